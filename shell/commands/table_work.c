#include "table_work.h"

#include <strings.h>

#include "columns.h"
#include "database.h"
#include "table_admin.h"
#include "table_alter.h"
#include "table_rows.h"
#include "text.h"

enum { MAX_MESSAGE_BYTES = 1024 };

Status refuseDatabase(const char *name)
{
    return fail("%s is a database: name a table in it, as %s/TABLE; 'minidb schema %s' lists them",
                name, name, name);
}

Status kindOfFile(const char *name, DB_FileKind *kind)
{
    return isDatabase(name) ? refuseDatabase(name) : statusOf(getFileKind(name, kind));
}

Status openNamedTable(RM_TableData *table, const char *name, const DB_Options *options)
{
    if (isDatabase(name))
        return refuseDatabase(name);
    const RC rc = openTableWith(table, name, options);
    const char *suffix = strrchr(name, '.');
    if (rc == RC_WRONG_FILE_TYPE && suffix && strcasecmp(suffix, ".csv") == 0)
        return fail("%s is no table; make one of it with minidb import TABLE %s", name, name);
    return statusOf(rc);
}

static Status useTable(const Invocation *call, const DB_Options *options, TableWork *work)
{
    RM_TableData table;
    TRY(openNamedTable(&table, call->arguments[0], options));
    const Status status = work(call, &table);
    return firstFailure(status, statusOf(closeTable(&table)));
}

Status readTable(const Invocation *call, TableWork *work)
{
    return useTable(call, &call->reading, work);
}

Status useFile(const Invocation *call, const DB_Options *options, TableWork *onTable,
               TreeWork *onTree)
{
    DB_FileKind kind;
    TRY(kindOfFile(call->arguments[0], &kind));
    if (kind == DB_FILE_TABLE)
        return useTable(call, options, onTable);
    BTreeHandle *tree;
    TRY_RC(openBtreeWith(&tree, call->arguments[0], options));
    const Status status = onTree(call, tree);
    return firstFailure(status, statusOf(closeBtree(tree)));
}

Status endChange(RM_TableData *table, Status status, Buffer *summary)
{
    if (status == STATUS_OK)
        status = checkInterrupt();
    if (status == STATUS_OK) {
        showBusy("committing");
        status = statusOf(commitTable(table));
    }
    if (status == STATUS_OK) {
        reportChange("%s", bufferText(summary));
        status = statusOf(closeTable(table));
    } else {
        /* Closing would commit, so roll back first. The cause of the failure is reported already.
         */
        rollbackTable(table);
        closeTable(table);
    }
    freeBuffer(summary);
    return status;
}

Status changeTable(const Invocation *call, TableChange *change)
{
    RM_TableData table;
    Buffer summary = {0};
    TRY(openNamedTable(&table, call->arguments[0], &call->writing));
    catchInterrupts();
    return endChange(&table, change(call, &table, &summary), &summary);
}

Status optionPageSize(const Invocation *call, int *pageSize)
{
    int64_t given = 0;
    TRY(optionInteger(call, "page-size", LEAST_PAGE_SIZE, GREATEST_PAGE_SIZE, &given));
    *pageSize = (int)given;
    return given & (given - 1) ? failUsage("--page-size must be a power of two") : STATUS_OK;
}

void fitWidths(Schema *schema)
{
    while (validateSchema(schema) == RC_LIMIT_EXCEEDED) {
        int widest = 0;
        for (int i = 1; i < schema->numAttr; i++)
            widest = schema->typeLength[i] > schema->typeLength[widest] ? i : widest;
        if (schema->typeLength[widest] == 0 || schema->numAttr > RM_MAX_ATTRS)
            return;
        schema->typeLength[widest] = 0;
    }
}

Status createForChange(const Invocation *call, const Schema *schema, RM_TableData *table)
{
    int pageSize;
    TRY(optionPageSize(call, &pageSize));
    int64_t n = 0;
    TRY(optionInteger(call, "n", 2, INT_MAX, &n));
    const RM_Options options = {pageSize, .repeatingKey = hasOption(call, "repeating-key"),
                                .n = (int)n};
    if (options.repeatingKey && schema->keySize == 0)
        return failUsage("--repeating-key needs --key");
    /* While waiting for another writer there is nothing to tidy up, so Ctrl-C may end the program.
     */
    if (call->writing.waitMilliseconds == 0)
        catchInterrupts();
    TRY_RC(createAndOpenTable(table, call->arguments[0], schema, &options, &call->writing));
    catchInterrupts();
    return STATUS_OK;
}

Status addRequestedIndexes(const Invocation *call, RM_TableData *table)
{
    Status status = STATUS_OK;
    int position = 0;
    for (const char *names; !status && (names = nextOptionValue(call, "index", &position));) {
        int *columns;
        int count;
        status = findColumns(table->schema, names, &columns, &count);
        for (int i = 0; i < count && status == STATUS_OK; i++) {
            showBusy("indexing");
            const RC rc = createIndex(table, columns[i]);
            status = rc == RC_RM_INDEX_EXISTS ? STATUS_OK : statusOf(rc);
        }
        free(columns);
    }
    return status;
}

Status tableHasKeyOf(RM_TableData *table, const ValueView *row, bool *found)
{
    static char refusal[MAX_MESSAGE_BYTES];
    snprintf(refusal, sizeof refusal, "%s", RC_message);
    const Schema *schema = table->schema;
    ValueView *key = allocate((size_t)schema->keySize, sizeof *key);
    for (int i = 0; i < schema->keySize; i++)
        key[i] = row[schema->keyAttrs[i]];
    const RC rc = getRow(table, key, NULL, NULL, 0);
    free(key);
    *found = rc == RC_OK;
    if (rc != RC_IM_KEY_NOT_FOUND && rc != RC_RM_INDEX_NOT_FOUND)
        TRY_RC(rc);
    RC_message = refusal;
    return STATUS_OK;
}

Status addNullableColumn(RM_TableData *table, const char *name, DataType type, int width)
{
    RC rc = addColumn(table, name, DT_OR_NULL(type), width);
    if (rc == RC_LIMIT_EXCEEDED && width > 0)
        rc = addColumn(table, name, DT_OR_NULL(type), 0);
    return statusOf(rc);
}

Status makeRoom(RM_TableData *table, int attr, size_t length)
{
    const Schema *schema = table->schema;
    if (length <= (size_t)schema->typeLength[attr] || schema->typeLength[attr] == 0)
        return STATUS_OK;
    const RC rc = widenAttribute(table, attr, length < INT_MAX ? (int)length : INT_MAX);
    if (rc != RC_LIMIT_EXCEEDED)
        return statusOf(rc);
    note("column %s no longer has a declared width, so C programs must read it with getRow or "
         "nextRow",
         schema->attrNames[attr]);
    return statusOf(retypeColumn(table, attr, schema->dataTypes[attr], 0));
}

/* Shows a condition with a mark under the character at `column`, which counts from 1. */
static void pointAt(const char *text, int column)
{
    const size_t length = strlen(text);
    size_t offset = 0;
    for (uint32_t character; column > 1 && offset < length; column--) {
        const size_t size = decodeUtf8(text + offset, length - offset, &character);
        offset += size ? size : 1;
    }
    Buffer line = {0};
    appendVisible(&line, text, offset);
    const int indent = (int)displayWidth(bufferText(&line), line.length);
    appendVisible(&line, text + offset, length - offset);
    fprintf(stderr, "  %s\n  %*s^\n", bufferText(&line), indent, "");
    freeBuffer(&line);
}

Status optionCondition(const Invocation *call, const char *name, const Schema *schema,
                       Expr **condition)
{
    const char *text = optionValue(call, name);
    int column = 0;
    *condition = NULL;
    if (!text || parseCondition(text, schema, condition, &column) == RC_OK)
        return STATUS_OK;
    note("--%s, %s", name, RC_message);
    if (column > 0)
        pointAt(text, column);
    return STATUS_FAILED;
}
