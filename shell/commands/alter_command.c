/* minidb alter. */
#include "columns.h"
#include "commands.h"
#include "table_alter.h"
#include "table_work.h"

/* Carries out one option, whose value is `text`, and adds what it did to the summary. */
typedef Status Step(RM_TableData *table, const char *text, Buffer *summary);

static Status addStep(RM_TableData *table, const char *text, Buffer *summary)
{
    char *name;
    DataType type;
    int length;
    TRY(parseDefinition(text, &name, &type, &length));
    const Status status = addNullableColumn(table, name, type, length);
    appendFormat(summary, "added %s", name);
    free(name);
    return status;
}

static Status renameStep(RM_TableData *table, const char *text, Buffer *summary)
{
    int column;
    const char *rest;
    TRY(findAssignment(table->schema, text, "--rename OLD=NEW", &column, &rest));
    char *name = unquotedName(rest, strlen(rest));
    appendFormat(summary, "renamed %s to %s", table->schema->attrNames[column], name);
    const RC rc = renameColumn(table, column, name);
    free(name);
    return statusOf(rc);
}

static Status dropStep(RM_TableData *table, const char *text, Buffer *summary)
{
    int column;
    TRY(findColumn(table->schema, text, &column));
    appendFormat(summary, "dropped %s", table->schema->attrNames[column]);
    return statusOf(dropColumn(table, column));
}

/* For a type given without a width. A number or a bool that becomes text needs VALUE_TEXT_SIZE. */
static int widthAfter(const Schema *schema, int column, DataType type)
{
    const DataType old = DT_BASE_TYPE(schema->dataTypes[column]);
    if (type != DT_STRING)
        return 0;
    return old == DT_STRING || old == DT_BYTES ? schema->typeLength[column] : VALUE_TEXT_SIZE;
}

static Status retypeStep(RM_TableData *table, const char *text, Buffer *summary)
{
    const Schema *schema = table->schema;
    int column;
    const char *rest;
    DataType type;
    int length;
    TRY(findAssignment(schema, text, "--retype COL=TYPE", &column, &rest));
    TRY(parseType(rest, &type, &length));
    if (!strpbrk(rest, "(["))
        length = widthAfter(schema, column, type);
    appendFormat(summary, "made %s %s", schema->attrNames[column], typeName(type));
    const bool nullable = DT_IS_NULLABLE(schema->dataTypes[column]);
    return statusOf(retypeColumn(table, column, nullable ? DT_OR_NULL(type) : type, length));
}

static Status setNullable(RM_TableData *table, int column, bool nullable)
{
    const DataType type = DT_BASE_TYPE(table->schema->dataTypes[column]);
    return statusOf(retypeColumn(table, column, nullable ? DT_OR_NULL(type) : type,
                                 table->schema->typeLength[column]));
}

static Status notNullStep(RM_TableData *table, const char *text, Buffer *summary)
{
    int column;
    TRY(findColumn(table->schema, text, &column));
    appendFormat(summary, "made %s refuse NULL", table->schema->attrNames[column]);
    return setNullable(table, column, false);
}

static Status nullableStep(RM_TableData *table, const char *text, Buffer *summary)
{
    int column;
    TRY(findColumn(table->schema, text, &column));
    appendFormat(summary, "let %s be NULL", table->schema->attrNames[column]);
    return setNullable(table, column, true);
}

static Status keyStep(RM_TableData *table, const char *text, Buffer *summary)
{
    int *columns;
    int count;
    Status status = findColumns(table->schema, text, &columns, &count);
    for (int i = 0; i < count && status == STATUS_OK; i++)
        status = setNullable(table, columns[i], false);
    if (status == STATUS_OK) {
        appendText(summary, "made the key ");
        appendNames(summary, table->schema, columns, count);
        status = statusOf(addKey(table, columns, count));
    }
    free(columns);
    return status;
}

static const Option options[] = {
    {"add", "COL=TYPE", "add a column, which is NULL in the rows that exist", true},
    {"rename", "OLD=NEW", "rename a column", true},
    {"drop", "COL", "remove a column", true},
    {"retype", "COL=TYPE", "convert a column, if every value allows that", true},
    {"not-null", "COL", "make a column refuse NULL", true},
    {"nullable", "COL", "let a column be NULL", true},
    {"key", "COLS", "give a key to a table that has none", false},
    {0},
};

/* In the order of `options`. */
static Step *const steps[] = {addStep,     renameStep,   dropStep, retypeStep,
                              notNullStep, nullableStep, keyStep};

static Step *stepOf(const GivenOption *given)
{
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        if (given->option == &options[i])
            return steps[i];
    return NULL;
}

static Status alterTable(const Invocation *call, RM_TableData *table, Buffer *summary)
{
    appendFormat(summary, "altered %s", call->arguments[0]);
    const char *joint = ": ";
    for (int i = 0; i < call->givenCount; i++) {
        Step *step = stepOf(&call->given[i]);
        if (!step)
            continue;
        showBusy("altering");
        appendText(summary, joint);
        joint = "; ";
        TRY(step(table, call->given[i].value, summary));
    }
    return STATUS_OK;
}

static Status runAlter(const Invocation *call)
{
    for (int i = 0; i < call->givenCount; i++)
        if (stepOf(&call->given[i]))
            return changeTable(call, alterTable);
    return failUsage("say what to alter, as in --add COL=TYPE");
}

const Command alterCommand = {
    .name = "alter",
    .summary = "add, rename, drop or retype columns",
    .usage = "TABLE OPTION...",
    .description =
        "The changes are made in the order given. If one fails, none is made. Adding and\n"
        "renaming take no longer for a large table; the others may read every row.",
    .options = options,
    .examples = "minidb alter people --add email=text\n"
                "minidb alter people --rename born=year --retype year=int --drop height",
    .minArguments = 1,
    .maxArguments = 1,
    .changes = true,
    .run = runAlter,
};
