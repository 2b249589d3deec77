/* minidb insert, update and delete. */
#include <inttypes.h>

#include "columns.h"
#include "commands.h"
#include "table_rows.h"
#include "table_work.h"

/* Values for some columns. */
typedef struct {
    RM_Assignment *items;
    int count;
} Assignments;

static Assignments newAssignments(const Schema *schema)
{
    return (Assignments){.items = allocate((size_t)schema->numAttr, sizeof(RM_Assignment))};
}

static void freeAssignments(Assignments *assignments)
{
    for (int i = 0; i < assignments->count; i++)
        freeVal((Value *)assignments->items[i].value);
    free(assignments->items);
}

static bool assigns(const Assignments *assignments, int attr)
{
    for (int i = 0; i < assignments->count; i++)
        if (assignments->items[i].attr == attr)
            return true;
    return false;
}

static Status assign(Assignments *assignments, RM_TableData *table, int attr, const char *text)
{
    if (assigns(assignments, attr))
        return failUsage("column %s is given twice", table->schema->attrNames[attr]);
    Value *value;
    TRY(parseColumnValue(table->schema, attr, text, &value));
    assignments->items[assignments->count++] = (RM_Assignment){attr, value};
    if (value->dt == DT_STRING)
        TRY(makeRoom(table, attr, strlen(value->v.stringV)));
    return STATUS_OK;
}

static Status assignByName(Assignments *assignments, RM_TableData *table, const char *text)
{
    int attr;
    const char *value;
    TRY(findAssignment(table->schema, text, "COL=VALUE", &attr, &value));
    return assign(assignments, table, attr, value);
}

static void summarize(Buffer *summary, const char *verb, int64_t rows)
{
    appendFormat(summary, "%s %" PRId64 " row%s", verb, rows, plural(rows));
}

/* ---- insert ---- */

static Status takeRow(const Invocation *call, RM_TableData *table, Assignments *assignments)
{
    const Schema *schema = table->schema;
    const char **values = call->arguments + 1;
    const int count = call->argumentCount - 1;
    bool named = false;
    bool allHaveSigns = true;
    for (int i = 0, attr; i < count; i++) {
        named |= matchAssignment(schema, values[i], &attr) != NULL;
        allHaveSigns &= strchr(values[i], '=') != NULL;
    }
    named |= allHaveSigns;
    if (!named && count != schema->numAttr)
        return fail("%s has %d column%s; give a value for each, or write COL=VALUE", table->name,
                    schema->numAttr, plural(schema->numAttr));
    for (int i = 0; i < count; i++)
        TRY(named ? assignByName(assignments, table, values[i])
                  : assign(assignments, table, i, values[i]));
    for (int attr = 0; attr < schema->numAttr; attr++)
        if (!assigns(assignments, attr) && !DT_IS_NULLABLE(schema->dataTypes[attr]))
            return fail("column %s needs a value", schema->attrNames[attr]);
    return STATUS_OK;
}

static Status insertAssigned(RM_TableData *table, const Assignments *assignments, ValueView *row)
{
    for (int i = 0; i < table->schema->numAttr; i++)
        row[i] = viewOfNull();
    for (int i = 0; i < assignments->count; i++)
        TRY_RC(valueToView(assignments->items[i].value, &row[assignments->items[i].attr]));
    bool repeatsKey = false;
    const RC rc = insertRow(table, row, table->schema->numAttr);
    if (rc == RC_IM_KEY_ALREADY_EXISTS)
        TRY(tableHasKeyOf(table, row, &repeatsKey));
    if (!repeatsKey)
        return statusOf(rc);
    Buffer key = {0};
    appendKey(&key, table->schema, row);
    note("duplicate key %s", bufferText(&key));
    freeBuffer(&key);
    return STATUS_FAILED;
}

static Status insertGiven(const Invocation *call, RM_TableData *table, Buffer *summary)
{
    Assignments assignments = newAssignments(table->schema);
    ValueView *row = allocate((size_t)table->schema->numAttr, sizeof *row);
    Status status = takeRow(call, table, &assignments);
    if (status == STATUS_OK)
        status = insertAssigned(table, &assignments, row);
    summarize(summary, "inserted", 1);
    free(row);
    freeAssignments(&assignments);
    return status;
}

static Status runInsert(const Invocation *call)
{
    return changeTable(call, insertGiven);
}

const Command insertCommand = {
    .name = "insert",
    .summary = "add a row",
    .usage = "TABLE COL=VALUE...\nTABLE VALUE...",
    .description =
        "Give values by name, or one for each column in order. A column that is left out\n"
        "or given as empty is NULL; '\"\"' is the empty string.",
    .examples = "minidb insert people id=1 name='Ada Lovelace'\nminidb insert people 2 Grace 1.68",
    .minArguments = 2,
    .maxArguments = ANY_NUMBER,
    .changes = true,
    .run = runInsert,
};

/* ---- update and delete ---- */

#define WHICH_ROWS_OPTIONS                                                                         \
    {"where", "COND", "the rows that meet this condition", false},                                 \
    {                                                                                              \
        "all", NULL, "every row", false                                                            \
    }

/* A forgotten condition must not change a whole table. */
static Status changeRows(const Invocation *call, TableChange *change)
{
    if (hasOption(call, "where") == hasOption(call, "all"))
        return failUsage("say which rows, with either --where COND or --all");
    return changeTable(call, change);
}

static Status updateWith(const Invocation *call, RM_TableData *table, Assignments *assignments,
                         int64_t *rows)
{
    for (int i = 1; i < call->argumentCount; i++)
        TRY(assignByName(assignments, table, call->arguments[i]));
    int position = 0;
    for (const char *text; (text = nextOptionValue(call, "set", &position));)
        TRY(assignByName(assignments, table, text));
    Expr *condition;
    TRY(optionCondition(call, "where", table->schema, &condition));
    showBusy("updating");
    const Status status =
        statusOf(updateRecordsWhere(table, condition ? condition : RM_ALL_RECORDS,
                                    assignments->items, assignments->count, rows));
    freeExpr(condition);
    return status;
}

static Status updateRows(const Invocation *call, RM_TableData *table, Buffer *summary)
{
    Assignments assignments = newAssignments(table->schema);
    int64_t rows = 0;
    const Status status = updateWith(call, table, &assignments, &rows);
    summarize(summary, "updated", rows);
    freeAssignments(&assignments);
    return status;
}

static Status runUpdate(const Invocation *call)
{
    if (call->argumentCount == 1 && !hasOption(call, "set"))
        return failUsage("say what to set, as COL=VALUE");
    return changeRows(call, updateRows);
}

const Command updateCommand = {
    .name = "update",
    .summary = "set columns in the rows that meet a condition",
    .usage = "TABLE COL=VALUE... --where COND|--all",
    .description =
        "A value is taken as it is, without SQL's quotes. An empty one is NULL, and '\"\"'\n"
        "is the empty string. If any row cannot be changed, none is.",
    .options = (const Option[]){WHICH_ROWS_OPTIONS,
                                {"set", "COL=VALUE", "the same as the argument COL=VALUE", true},
                                {0}},
    .examples = "minidb update people name='Grace Hopper' --where 'id = 2'\n"
                "minidb update people height= --all",
    .minArguments = 1,
    .maxArguments = ANY_NUMBER,
    .changes = true,
    .run = runUpdate,
};

static Status deleteRows(const Invocation *call, RM_TableData *table, Buffer *summary)
{
    Expr *condition;
    int64_t rows = 0;
    TRY(optionCondition(call, "where", table->schema, &condition));
    showBusy("deleting");
    const Status status =
        statusOf(deleteRecordsWhere(table, condition ? condition : RM_ALL_RECORDS, &rows));
    summarize(summary, "deleted", rows);
    freeExpr(condition);
    return status;
}

static Status runDelete(const Invocation *call)
{
    return changeRows(call, deleteRows);
}

const Command deleteCommand = {
    .name = "delete",
    .summary = "remove the rows that meet a condition",
    .usage = "TABLE --where COND|--all",
    .options = (const Option[]){WHICH_ROWS_OPTIONS, {0}},
    .examples = "minidb delete people --where \"name = 'Grace Hopper' OR height IS NULL\"",
    .minArguments = 1,
    .maxArguments = 1,
    .changes = true,
    .run = runDelete,
};
