/* minidb schema. */
#include "btree_inspect.h"
#include "columns.h"
#include "commands.h"
#include "database_work.h"
#include "db_views.h"
#include "index_work.h"
#include "printer.h"
#include "table_inspect.h"

typedef struct {
    int attr;
    Buffer files; /* of the secondary indexes that have the column */
    Buffer keyFile;
} ColumnIndexes;

static Status noteIndex(RM_TableData *table, const RM_Index *index, void *context)
{
    ColumnIndexes *found = context;
    Buffer *out = index->isKey ? &found->keyFile : &found->files;
    (void)table;
    for (int i = 0; i < index->columnCount; i++) {
        if (index->columns[i] != found->attr)
            continue;
        appendFormat(out, "%s%s", out->length ? ", " : "", fileOfIndex(index));
        if (!index->isKey && index->columnCount > 1)
            appendFormat(out, " (%d of %d)", i + 1, index->columnCount);
        appendText(out, !index->isKey && index->unique ? " unique" : "");
    }
    return STATUS_OK;
}

static Status printColumn(Printer *printer, RM_TableData *table, ColumnIndexes *indexes)
{
    const Schema *schema = table->schema;
    const int attr = indexes->attr;
    const DataType type = schema->dataTypes[attr];
    const int inKey = keyPosition(schema, attr);
    TRY(forEachIndex(table, noteIndex, indexes));
    Buffer *files = indexes->files.length ? &indexes->files : &indexes->keyFile;
    const bool hasWidth = (DT_BASE_TYPE(type) == DT_STRING || DT_BASE_TYPE(type) == DT_BYTES) &&
                          schema->typeLength[attr] > 0;
    char typeText[32];
    snprintf(typeText, sizeof typeText, hasWidth ? "%s(%d)" : "%s", typeName(type),
             schema->typeLength[attr]);
    ValueView row[] = {
        viewOfText(schema->attrNames[attr]),
        viewOfText(typeText),
        {DT_BOOL, .v.integer = DT_IS_NULLABLE(type)},
        {inKey >= 0 ? DT_INT : DT_NULL, .v.integer = inKey + 1},
        viewOfText(files->length ? bufferText(files) : NULL),
    };
    /* People read a blank more easily than a column of NULLs. */
    for (size_t i = 0; i < COUNT_OF(row); i++)
        if (row[i].dt == DT_NULL && printer->format == FORMAT_TABLE)
            row[i] = viewOfText("");
    return printRow(printer, row);
}

static Status printSchema(const Invocation *call, RM_TableData *table)
{
    const Schema columns = {5, (char *[]){"column", "type", "nullable", "key", "index"},
                            .dataTypes =
                                (DataType[]){DT_STRING, DT_STRING, DT_BOOL, DT_STRING, DT_STRING}};
    Format format;
    TRY(optionFormat(call, &format));
    Printer printer;
    startPrinter(&printer, format, &columns);
    Status status = STATUS_OK;
    for (int attr = 0; attr < table->schema->numAttr && status == STATUS_OK; attr++) {
        ColumnIndexes indexes = {.attr = attr};
        status = printColumn(&printer, table, &indexes);
        freeBuffer(&indexes.files);
        freeBuffer(&indexes.keyFile);
    }
    if (status == STATUS_OK)
        status = finishPrinter(&printer);
    freePrinter(&printer);
    return status;
}

/* ---- Of a database ---- */

enum { LISTED = 5 }; /* the columns of the list */

static Status listTable(const char *name, RM_TableData *table, void *printer)
{
    const Schema *schema = table->schema;
    RM_TableInfo info;
    TRY_RC(getTableInfo(table, &info));
    Buffer key = {0};
    Buffer columns = {0};
    appendNames(&key, schema, schema->keyAttrs, schema->keySize);
    for (int i = 0; i < schema->numAttr; i++)
        appendFormat(&columns, "%s%s %s", i ? ", " : "", schema->attrNames[i],
                     typeName(schema->dataTypes[i]));
    const ValueView row[LISTED] = {viewOfText(name),
                                   viewOfText("table"),
                                   {DT_LONG, .v.integer = info.records},
                                   viewOfText(bufferText(&key)),
                                   viewOfText(bufferText(&columns))};
    const Status status = printRow(printer, row);
    freeBuffer(&key);
    freeBuffer(&columns);
    return status;
}

static Status listTree(const char *name, BTreeHandle *tree, void *printer)
{
    BT_Info info;
    TRY_RC(getTreeInfo(tree, &info));
    const ValueView row[LISTED] = {viewOfText(name),
                                   viewOfText("tree"),
                                   {DT_LONG, .v.integer = info.entries},
                                   viewOfText(typeName(tree->keyType)),
                                   viewOfText("")};
    return printRow(printer, row);
}

static Status listMembers(const Invocation *call, DB_Database *db)
{
    const Schema columns = {LISTED, (char *[]){"name", "kind", "rows", "key", "columns"},
                            .dataTypes =
                                (DataType[]){DT_STRING, DT_STRING, DT_LONG, DT_STRING, DT_STRING}};
    Format format;
    TRY(optionFormat(call, &format));
    Printer printer;
    startPrinter(&printer, format, &columns);
    Status status = forEachMember(db, (MemberWork){listTable, listTree, &printer});
    if (status == STATUS_OK)
        status = finishPrinter(&printer);
    freePrinter(&printer);
    return status;
}

static Status runSchema(const Invocation *call)
{
    return isDatabase(call->arguments[0]) ? readDatabase(call, listMembers)
                                          : readTable(call, printSchema);
}

const Command schemaCommand = {
    .name = "schema",
    .summary = "list a table's columns, or a database's tables",
    .usage = "TABLE|DIR [--format FORMAT]",
    .description = "'key' is a column's place in the key, and 'index' the file of its index.",
    .options = (const Option[]){FORMAT_OPTION, {0}},
    .examples = "minidb schema cities\nminidb schema shop",
    .minArguments = 1,
    .maxArguments = 1,
    .run = runSchema,
};
