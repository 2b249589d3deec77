/*
 * minidb import. The file is read twice: once to learn each column's type and width, and once to
 * load it. Neither pass holds more than a row. These are the steps:
 *
 *   csv/study.c       guesses the delimiter, header and quoting (sniff.c) and names the columns
 *   csv/survey.c      the first pass, which notes what kinds of cell each column has
 *   csv/infer.c       chooses each column's type from that
 *   import_table.c    creates the table, or fits an existing one to the file
 *   csv/convert.c     the second pass, which turns cells into values
 *   import_rows.c     inserts those
 *
 * Both passes get their rows from csv/file.c, which has the text split by csv/reader.c.
 */
#include "commands.h"
#include "csv/study.h"
#include "import_options.h"
#include "import_table.h"
#include "table_inspect.h"
#include "table_work.h"

/* ---- What the options say about columns ---- */

static void freeColumnList(Schema *schema)
{
    free(schema->attrNames);
    free(schema->dataTypes);
    free(schema->typeLength);
    free(schema->keyAttrs);
    *schema = (Schema){0};
}

static void listColumns(Import *import)
{
    const size_t count = (size_t)import->plan.file.columns;
    Schema *schema = &import->schema;
    freeColumnList(schema);
    schema->attrNames = allocate(count, sizeof *schema->attrNames);
    schema->dataTypes = allocate(count, sizeof *schema->dataTypes);
    schema->typeLength = allocate(count, sizeof *schema->typeLength);
    schema->numAttr = (int)count;
    /* Without names, the columns of an append are the table's, in order. */
    const bool takesNames =
        import->appends && !import->plan.file.hasHeader && import->plan.names.count == 0;
    for (int i = 0; i < schema->numAttr; i++) {
        char **name = &import->plan.columns[i].name;
        if (takesNames && i < import->table.schema->numAttr) {
            const char *own = import->table.schema->attrNames[i];
            free(*name);
            *name = copyText(own, strlen(own));
        }
        schema->attrNames[i] = *name;
    }
}

static Status takeType(Import *import, const char *text)
{
    int column;
    const char *type;
    TRY(findAssignment(&import->schema, text, "--type COL=TYPE", &column, &type));
    ColumnPlan *planned = &import->plan.columns[column];
    planned->isTyped = planned->isForced = true;
    DataType parsed;
    TRY(parseType(type, &parsed, &planned->length));
    setColumnType(planned, parsed);
    return STATUS_OK;
}

static Status takeTypes(Import *import, const char *text)
{
    List list = {0};
    splitList(text, &list);
    const bool isList = list.count > 1 && strchr(list.items[0], '=');
    Status status = isList ? STATUS_OK : takeType(import, text);
    for (int i = 0; isList && i < list.count && status == STATUS_OK; i++)
        status = takeType(import, list.items[i]);
    freeList(&list);
    return status;
}

/* A misspelled name should not wait for the end of a long import. */
static Status checkIndexNames(const Import *import, const char *names)
{
    int *columns;
    int count;
    const Schema *schema = import->appends ? import->table.schema : &import->schema;
    if (hasOption(import->call, "add-columns"))
        return STATUS_OK; /* the names are not settled yet */
    const Status status = findColumns(schema, names, &columns, &count);
    free(columns);
    return status;
}

static Status takeColumnOptions(void *context)
{
    Import *import = context;
    listColumns(import);
    Schema *schema = &import->schema;
    const char *text = optionValue(import->call, "key");
    if (text)
        TRY(findColumns(schema, text, &schema->keyAttrs, &schema->keySize));
    for (int i = 0; i < schema->keySize; i++) {
        ColumnPlan *column = &import->plan.columns[schema->keyAttrs[i]];
        column->isKey = column->refusesNull = true;
    }
    for (int position = 0; (text = nextOptionValue(import->call, "type", &position));)
        TRY(takeTypes(import, text));
    for (int position = 0; (text = nextOptionValue(import->call, "index", &position));)
        TRY(checkIndexNames(import, text));

    /* In a table with a key, an empty row cannot be a row of NULLs. */
    CsvFile *file = &import->plan.file;
    const int keySize = import->appends ? import->table.schema->keySize : schema->keySize;
    if (keySize > 0 && file->emptyRows == EMPTY_ROWS_GUESS)
        file->emptyRows = EMPTY_ROWS_SKIP;
    return STATUS_OK;
}

/* ---- The whole ---- */

static Status takeConflictOption(Import *import)
{
    const Invocation *call = import->call;
    int choice = CONFLICT_REFUSE;
    TRY(optionChoice(call, "on-conflict", (const char *[]){"ignore", "replace", NULL}, &choice));
    import->onConflict = (OnConflict)choice;
    if (choice == CONFLICT_REFUSE)
        return STATUS_OK;
    if (!import->appends)
        return hasOption(call, "key") && !hasOption(call, "repeating-key")
                   ? STATUS_OK
                   : failUsage("--on-conflict needs a --key that does not repeat");
    RM_TableInfo info;
    TRY_RC(getTableInfo(&import->table, &info));
    return import->table.schema->keySize > 0 && !info.options.repeatingKey
               ? STATUS_OK
               : fail("--on-conflict needs a unique key, and %s has none", import->table.name);
}

static Status importInput(Import *import)
{
    TRY(studyCsvFile(&import->plan, takeColumnOptions, import));
    if (import->appends) /* for a new table, createForChange does it */
        catchInterrupts();
    TRY(prepareTable(import));
    TRY(storeRows(import));
    /* An index on rows that are all there is built from a sort, which is faster. */
    return addRequestedIndexes(import->call, &import->table);
}

static Status importFile(Import *import)
{
    const Invocation *call = import->call;
    TRY(takeReadingOptions(call, &import->plan));
    if (import->appends &&
        (hasOption(call, "page-size") || hasOption(call, "repeating-key") || hasOption(call, "n")))
        return failUsage(
            "-n, --page-size and --repeating-key are for a new table, not for --append");
    if (hasOption(call, "add-columns") && !import->appends)
        return failUsage("--add-columns is for --append");
    TRY(openTarget(import));
    TRY(takeConflictOption(import));
    TRY(startRejects(&import->rejects, optionValue(call, "rejects"), call->arguments[0]));
    TRY(openCsvInput(&import->plan.file.input, call->arguments[1]));
    const Status status = importInput(import);
    closeCsvInput(&import->plan.file.input);
    return status;
}

static Status runImport(const Invocation *call)
{
    Import import = {.call = call, .appends = hasOption(call, "append")};
    Status status = importFile(&import);
    if (status == STATUS_FAILED && import.plan.file.input.name && !interrupted())
        note("nothing was imported");
    /* The rejects stay even if endChange fails, since the rows may have been committed by then. */
    closeRejects(&import.rejects, status == STATUS_OK && !interrupted());
    if (import.tableIsOpen)
        status = endChange(&import.table, status, &import.summary);
    forgetColumns(&import.plan);
    freeReadingOptions(&import.plan);
    freeColumnList(&import.schema);
    return status;
}

const Command importCommand = {
    .name = "import",
    .summary = "load a CSV file into a table",
    .usage = "TABLE FILE|- [--key COLS] [--index COL] [--type COL=TYPE] [--append]",
    .description =
        "Types are inferred from the whole file. An empty cell is NULL, and so is a mark\n"
        "such as NA among numbers or dates. Each guess is reported, with the option that\n"
        "overrides it. If a row is bad, repeats a key or is ambiguous, the message names\n"
        "its line and nothing is imported.",
    .options =
        (const Option[]){
            NEW_TABLE_OPTIONS,
            {"type", "COL=TYPE", "int, long, float, double, bool, text or bytes", true},
            {"append", NULL, "add to an existing table, matching columns by name", false},
            {"add-columns", NULL, "with --append, add the columns that the table lacks", false},
            {"on-conflict", "ACTION", "ignore or replace: for a row whose key exists already",
             false},
            {"skip-bad-rows", NULL, "go on after bad rows; save them in TABLE.rejects.csv", false},
            {"rejects", "FILE", "the same, but save them in this file", false},
            {"convert", NULL, "turn dates into ISO 8601, and $9.50 or 45% into numbers", false},
            {"date-order", "ORDER", "the same, reading 1/5/20 as dmy, mdy or ymd", false},
            {"encoding", "NAME", "utf-8, utf-16le, windows-1250, macroman, cp850, ...", false},
            {"delimiter", "CHAR", "one character, or tab, spaces or none", false},
            {"decimal", "MARK", "point or comma; the other may group thousands", false},
            {"skip", "N", "pass over the first N lines, such as a title", false},
            {"comment", "TEXT|none", "pass over lines that start with TEXT; none keeps all", false},
            {"no-header", NULL, "the first row is data; name columns column1, ...", false},
            {"names", "NAMES", "the same, with these names", false},
            {"null", "TEXT", "read this cell as NULL, such as -999; may be repeated", true},
            {"gaps", "keep|null", "keep marks such as NA as text, or make them all NULL", false},
            {"quotes", "MEANING", "text (\"12\" is text), plain (a number) or literal", false},
            {"quoting", "STYLE", "standard, backslash, loose, single or none", false},
            {"spaces", "keep|trim", "what to do with spaces around cells", false},
            {"empty-rows", "skip|keep", "leave empty rows out, or keep them as rows of NULLs",
             false},
            {"pad", NULL, "fill rows that are too short with NULL", false},
            {0},
        },
    .examples = "minidb import cities cities.csv --key name --index country\n"
                "minidb import cities more.csv --append --on-conflict replace\n"
                "minidb import prices preise.csv --decimal comma --type code=text\n"
                "minidb import sales statement.csv --convert --skip-bad-rows\n"
                "gzip -dc log.csv.gz | minidb import log - --names time,level,text",
    .minArguments = 2,
    .maxArguments = 2,
    .changes = true,
    .run = runImport,
};
