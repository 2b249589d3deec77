/* minidb create, index and drop. */
#include <time.h>

#include "columns.h"
#include "commands.h"
#include "database_work.h"
#include "index_work.h"
#include "table_admin.h"
#include "table_work.h"

/* ---- create ---- */

static Status defineColumn(Schema *schema, const char *text)
{
    char *name;
    DataType type;
    TRY(parseDefinition(text, &name, &type, &schema->typeLength[schema->numAttr]));
    const bool isKnown = matchColumn(schema, name, strlen(name)) >= 0;
    schema->attrNames[schema->numAttr] = name;
    schema->dataTypes[schema->numAttr++] = DT_OR_NULL(type);
    if (isKnown)
        return failUsage("column %s is given twice", name);
    return STATUS_OK;
}

/* Makes the columns that an option lists refuse NULL. The caller frees `*columns`. */
static Status requireValues(Schema *schema, const char *names, int **columns, int *count)
{
    if (names)
        TRY(findColumns(schema, names, columns, count));
    for (int i = 0; i < *count; i++)
        schema->dataTypes[(*columns)[i]] = DT_BASE_TYPE(schema->dataTypes[(*columns)[i]]);
    return STATUS_OK;
}

static Status createFrom(const Invocation *call, const List *definitions, Schema *schema)
{
    for (int i = 0; i < definitions->count; i++)
        TRY(defineColumn(schema, definitions->items[i]));
    int *required = NULL;
    int count = 0;
    const Status status = requireValues(schema, optionValue(call, "not-null"), &required, &count);
    free(required);
    TRY(status);
    TRY(requireValues(schema, optionValue(call, "key"), &schema->keyAttrs, &schema->keySize));

    RM_TableData table;
    Buffer summary = {0};
    TRY(createForChange(call, schema, &table));
    appendFormat(&summary, "created %s", call->arguments[0]);
    return endChange(&table, addRequestedIndexes(call, &table), &summary);
}

static Status runCreate(const Invocation *call)
{
    List definitions = {0};
    for (int i = 1; i < call->argumentCount; i++)
        splitList(call->arguments[i], &definitions);
    const size_t count = (size_t)definitions.count;
    Schema schema = {.attrNames = allocate(count, sizeof(char *)),
                     .dataTypes = allocate(count, sizeof(DataType)),
                     .typeLength = allocate(count, sizeof(int))};
    const Status status = createFrom(call, &definitions, &schema);
    freeList(&(List){schema.attrNames, schema.numAttr});
    free(schema.dataTypes);
    free(schema.typeLength);
    free(schema.keyAttrs);
    freeList(&definitions);
    return status;
}

const Command createCommand = {
    .name = "create",
    .summary = "make an empty table",
    .usage = "TABLE COL=TYPE... [--key COLS] [--index COL]",
    .description = "The types are int (32 bits), long (64 bits), float, double, bool, text and\n"
                   "bytes. Text grows as needed; text(N) starts with room for N bytes, for C\n"
                   "programs that use records. Any column outside the key may be NULL.",
    .options = (const Option[]){NEW_TABLE_OPTIONS,
                                {"not-null", "COLS", "other columns that refuse NULL", false},
                                {0}},
    .examples = "minidb create people id=long name=text height=double --key id\n"
                "minidb create visits day=text page=text hits=long --key day,page",
    .minArguments = 2,
    .maxArguments = ANY_NUMBER,
    .changes = true,
    .run = runCreate,
};

/* ---- index ---- */

/* The newest index is the last. */
static Status describeLastIndex(RM_TableData *table, Buffer *summary)
{
    RM_Index *indexes;
    int count;
    TRY_RC(listIndexes(table, &indexes, &count));
    const RM_Index *index = &indexes[count - 1];
    appendText(summary, "indexed ");
    appendNames(summary, table->schema, index->columns, index->columnCount);
    appendFormat(summary, " in %s", fileOfIndex(index));
    free(indexes);
    return STATUS_OK;
}

static Status addIndex(const Invocation *call, RM_TableData *table, Buffer *summary)
{
    int *columns;
    int count;
    Status status = findColumns(table->schema, call->arguments[1], &columns, &count);
    showBusy("indexing");
    if (status == STATUS_OK)
        status = statusOf(createIndexOn(table, columns, count, hasOption(call, "unique")));
    free(columns);
    return status == STATUS_OK ? describeLastIndex(table, summary) : status;
}

static Status runIndex(const Invocation *call)
{
    if (hasOption(call, "rebuild") == (call->argumentCount == 2))
        return failUsage("give either a column or --rebuild");
    if (call->argumentCount == 2)
        return changeTable(call, addIndex);
    if (hasOption(call, "unique"))
        return failUsage("--unique is for a new index");
    showBusy("rebuilding");
    TRY_RC(rebuildIndexes(call->arguments[0], &call->writing));
    reportChange("rebuilt the indexes of %s", call->arguments[0]);
    return STATUS_OK;
}

const Command indexCommand = {
    .name = "index",
    .summary = "index columns, or rebuild a table's indexes",
    .usage = "TABLE COLS [--unique]\nTABLE --rebuild",
    .description = "An index is kept up through every change, and scans and joins use it.",
    .options =
        (const Option[]){
            {"unique", NULL, "refuse two rows that are equal in all these columns", false},
            {"rebuild", NULL, "make all indexes anew, even if damaged or missing", false},
            {0}},
    .examples = "minidb index cities population\nminidb index cities country,name --unique\n"
                "minidb index cities --rebuild",
    .minArguments = 1,
    .maxArguments = 2,
    .changes = true,
    .run = runIndex,
};

/* ---- drop ---- */

static Status dropIndexOf(RM_TableData *table, const int *columns, int count, Buffer *summary)
{
    appendText(summary, "dropped the index on ");
    appendNames(summary, table->schema, columns, count);
    return statusOf(dropIndexOn(table, columns, count));
}

static Status dropIndexByColumn(const Invocation *call, RM_TableData *table, Buffer *summary)
{
    int *columns;
    int count;
    Status status = findColumns(table->schema, optionValue(call, "index"), &columns, &count);
    if (status == STATUS_OK)
        status = dropIndexOf(table, columns, count, summary);
    free(columns);
    return status;
}

typedef struct {
    const char *suffix;
    Buffer *summary;
} FileToDrop;

static Status dropIfInFile(RM_TableData *table, const RM_Index *index, void *context)
{
    const FileToDrop *file = context;
    if (index->isKey || strcmp(strrchr(index->fileName, '.'), file->suffix) != 0)
        return STATUS_OK;
    return dropIndexOf(table, index->columns, index->columnCount, file->summary);
}

/* The second argument is the index's file. */
static Status dropIndexByFile(const Invocation *call, RM_TableData *table, Buffer *summary)
{
    TRY(forEachIndex(table, dropIfInFile,
                     &(FileToDrop){strrchr(call->arguments[1], '.'), summary}));
    if (summary->length > 0)
        return STATUS_OK;
    return fail("%s is no secondary index of %s, and a key's index goes only with its table",
                call->arguments[1], table->name);
}

static Status dropIndexFile(const Invocation *call)
{
    char *owner = tableOfIndex(call->arguments[0]);
    Invocation onTable = *call;
    onTable.arguments = (const char *[]){owner, call->arguments[0]};
    const Status status = changeTable(&onTable, dropIndexByFile);
    free(owner);
    return status;
}

/* deleteTable and deleteBtree take no options, so --wait is carried out here. */
static RC deleteWhenFree(const Invocation *call, DB_FileKind kind)
{
    enum { PAUSE_MILLISECONDS = 10 };
    const char *name = call->arguments[0];
    const int patience = call->writing.waitMilliseconds;
    for (int64_t waited = 0;; waited += PAUSE_MILLISECONDS) {
        const RC rc = kind == DB_FILE_TABLE ? deleteTable(name) : deleteBtree(name);
        if (rc != RC_FILE_LOCKED || (patience >= 0 && waited >= patience))
            return rc;
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_MILLISECONDS * 1000000L}, NULL);
    }
}

static Status dropFromDatabase(const Invocation *call, const char *folder, const char *name)
{
    DB_Database *db;
    TRY(beginInDatabase(folder, &call->writing, &db));
    return endInDatabase(db, statusOf(dropIn(db, name)));
}

static Status dropWhole(const Invocation *call, const char *folder, const char *name)
{
    DB_FileKind kind;
    TRY(kindOfFile(call->arguments[0], &kind));
    if (kind == DB_FILE_INDEX && folder)
        return fail("drop an index of a database with 'minidb drop %s/TABLE --index COL'", folder);
    if (kind == DB_FILE_INDEX)
        return dropIndexFile(call);
    TRY(folder ? dropFromDatabase(call, folder, name) : statusOf(deleteWhenFree(call, kind)));
    reportChange("dropped %s", call->arguments[0]);
    return STATUS_OK;
}

static Status runDrop(const Invocation *call)
{
    if (hasOption(call, "index"))
        return changeTable(call, dropIndexByColumn);
    const char *name;
    char *folder = databaseOf(call->arguments[0], &name);
    const Status status = dropWhole(call, folder, name);
    free(folder);
    return status;
}

const Command dropCommand = {
    .name = "drop",
    .summary = "remove a table, an index or a tree",
    .usage = "FILE\nTABLE --index COLS",
    .description = "A table goes with its indexes and its log. Other programs' files are refused.",
    .options =
        (const Option[]){{"index", "COLS", "remove only the index on these columns", false}, {0}},
    .examples = "minidb drop cities --index country\nminidb drop cities",
    .minArguments = 1,
    .maxArguments = 1,
    .changes = true,
    .run = runDrop,
};
