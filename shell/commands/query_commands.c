/* minidb get, scan, join, group and union. */
#include <strings.h>

#include "columns.h"
#include "commands.h"
#include "pipeline.h"
#include "query_left_join.h"

/* ---- get ---- */

/* Adds "AND attribute = value" to the condition. */
static Status requireEqual(const Schema *schema, int attr, const char *text, Expr **condition)
{
    Value *value;
    TRY(parseColumnValue(schema, attr, text, &value));
    Expr *column;
    Expr *constant;
    Expr *equal;
    MAKE_ATTRREF(column, attr);
    MAKE_CONS(constant, value);
    MAKE_BINOP_EXPR(equal, column, constant, OP_COMP_EQUAL);
    if (*condition)
        MAKE_BINOP_EXPR(equal, *condition, equal, OP_BOOL_AND);
    *condition = equal;
    return equal ? STATUS_OK : statusOf(RC_NO_MEMORY);
}

static Status scanByKey(Pipeline *pipeline, const char *const *values, int count)
{
    const RM_TableData *table = &pipeline->tables[0];
    const Schema *schema = table->schema;
    if (schema->keySize == 0)
        return fail("%s has no key; use minidb scan with --where", table->name);
    if (count != schema->keySize)
        return failUsage("the key of %s has %d column%s; give a value for each", table->name,
                         schema->keySize, plural(schema->keySize));
    Expr *condition = NULL;
    Status status = STATUS_OK;
    for (int i = 0; i < count && status == STATUS_OK; i++)
        status = requireEqual(schema, schema->keyAttrs[i], values[i], &condition);
    if (status == STATUS_OK)
        status = scanTables(pipeline, condition);
    freeExpr(condition);
    return status;
}

static Status buildGet(Pipeline *pipeline)
{
    const Invocation *call = pipeline->call;
    pipeline->needsRow = true;
    if (call->argumentCount > 2 || pipeline->tables[0].schema->keySize == 1)
        return scanByKey(pipeline, call->arguments + 1, call->argumentCount - 1);
    List values = {0};
    splitList(call->arguments[1], &values);
    const Status status = scanByKey(pipeline, (const char *const *)values.items, values.count);
    freeList(&values);
    return status;
}

static Status runGet(const Invocation *call)
{
    return runPipeline(call, 1, 0, buildGet);
}

const Command getCommand = {
    .name = "get",
    .summary = "print the row with a key",
    .usage = "TABLE KEY...",
    .description = "Give a value for each column of the key. If no row has it, the status is 1.",
    .options = (const Option[]){COLUMNS_OPTION, FORMAT_OPTION, EXPLAIN_OPTIONS, {0}},
    .examples = "minidb get cities Zurich\nminidb get people 1 --format json",
    .minArguments = 2,
    .maxArguments = ANY_NUMBER,
    .run = runGet,
};

/* ---- scan ---- */

static Status runScan(const Invocation *call)
{
    return runPipeline(call, 1, 0, scanWhere);
}

const Command scanCommand = {
    .name = "scan",
    .summary = "print a table's rows, or those that meet a condition",
    .usage = "TABLE [--where COND] [--columns COLS] [--order-by COLS] [--limit N]",
    .description =
        "A condition is written as in SQL, with = != < <= > >= BETWEEN IN LIKE, IS NULL,\n"
        "AND, OR and NOT. Text goes in 'single quotes', an odd name in \"double quotes\".\n"
        "The scan uses indexes where they save reading or sorting; --plan shows how.",
    .options = (const Option[]){{"where", "COND", "only the rows that meet this condition", false},
                                RESULT_OPTIONS,
                                {0}},
    .examples = "minidb scan cities --where \"country = 'CH' AND population > 100000\"\n"
                "minidb scan cities --columns name --order-by 'population desc' --limit 3\n"
                "minidb scan cities --format csv > copy.csv",
    .minArguments = 1,
    .maxArguments = 1,
    .run = runScan,
};

/* ---- join ---- */

static Status optionJoinAlgorithm(const Invocation *call, int *algorithm)
{
    static const char *const names[] = {"hash", "merge", "nested", "index", "auto", NULL};
    *algorithm = QY_JOIN_AUTO;
    return optionChoice(call, "algorithm", names, algorithm);
}

/* LEFT=RIGHT, or one name for both. */
static Status parseJoinKey(const Pipeline *pipeline, const char *text, QY_JoinKey *key)
{
    const Schema *left = pipeline->tables[0].schema;
    const char *rightName = text;
    if (matchColumn(left, text, strlen(text)) >= 0 || !strchr(text, '='))
        TRY(findColumn(left, text, &key->left));
    else
        TRY(findAssignment(left, text, "--on COL=COL", &key->left, &rightName));
    return findColumn(pipeline->tables[1].schema, rightName, &key->right);
}

static Status joinOn(Pipeline *pipeline, const List *pairs, QY_JoinKey *keys)
{
    int algorithm;
    TRY(optionJoinAlgorithm(pipeline->call, &algorithm));
    const char *left = pipeline->tables[0].name;
    const char *right = pipeline->tables[1].name;
    for (int i = 0; i < pairs->count; i++)
        if (parseJoinKey(pipeline, pairs->items[i], &keys[i]) != STATUS_OK)
            return fail("--on takes a column of %s, then one of %s, without the tables' names",
                        left, right);
    TRY(scanTables(pipeline, NULL));
    const RC rc = (hasOption(pipeline->call, "left") ? openQueryLeftJoin : openQueryJoin)(
        &pipeline->root, pipeline->root, takeSecond(pipeline), keys, pairs->count,
        (QY_JoinAlgorithm)algorithm, &pipeline->memory);
    if (rc == RC_RM_INDEX_NOT_FOUND)
        return fail("an index join needs an index on %s in %s; make one with minidb index, or "
                    "leave out --algorithm",
                    pipeline->tables[1].schema->attrNames[keys[0].right], right);
    TRY_RC(rc);
    pipeline->join = pipeline->root;
    return filterBy(pipeline, "where");
}

static Status buildJoin(Pipeline *pipeline)
{
    List pairs = {0};
    int position = 0;
    for (const char *text; (text = nextOptionValue(pipeline->call, "on", &position));)
        splitColumnList(text, pipeline->tables[0].schema, &pairs);
    QY_JoinKey *keys = allocate((size_t)pairs.count, sizeof *keys);
    const Status status = joinOn(pipeline, &pairs, keys);
    free(keys);
    freeList(&pairs);
    return status;
}

static Status runJoin(const Invocation *call)
{
    int algorithm;
    TRY(optionJoinAlgorithm(call, &algorithm));
    if (!hasOption(call, "on"))
        return failUsage("say which columns must be equal, with --on COL=COL");
    return runPipeline(call, 2, 1, buildJoin);
}

const Command joinCommand = {
    .name = "join",
    .summary = "pair the rows of two tables that agree on columns",
    .usage = "A B --on COL=COL [--left] [--algorithm auto|hash|index|merge|nested]",
    .description =
        "Prints all of A's columns, then B's; a name that repeats gets the suffix _2. A\n"
        "NULL joins nothing. By default the algorithm is chosen by the tables' sizes and\n"
        "indexes. If you choose hash, make B the smaller table. If you choose index, B\n"
        "needs an index on its column.",
    .options =
        (const Option[]){
            {"on", "COL=COL", "a column of A and one of B; may be repeated", true},
            {"left", NULL, "also print the rows of A that have no partner", false},
            {"algorithm", "NAME", "auto (the default), hash, index, merge or nested", false},
            {"where", "COND", "only the joined rows that meet this condition", false},
            RESULT_OPTIONS,
            {0}},
    .examples = "minidb join cities countries --on country=code\n"
                "minidb join cities countries --on country=code --left --where 'code IS NULL'",
    .minArguments = 2,
    .maxArguments = 2,
    .run = runJoin,
};

/* ---- group ---- */

static Status optionGroupAlgorithm(const Invocation *call, int *algorithm)
{
    *algorithm = QY_GROUP_HASH;
    return optionChoice(call, "algorithm", (const char *[]){"hash", "sort", NULL}, algorithm);
}

static char *cutSpaces(char *start, char *end)
{
    while (end > start && end[-1] == ' ')
        end--;
    *end = '\0';
    return start + strspn(start, " ");
}

static const char DISTINCT[] = "distinct ";

static bool findFunction(const char *name, size_t length, QY_Function *function)
{
    static const char *const names[] = {[QY_COUNT] = "count",
                                        [QY_SUM] = "sum",
                                        [QY_MIN] = "min",
                                        [QY_MAX] = "max",
                                        [QY_AVG] = "avg"};
    for (int i = QY_COUNT; i <= QY_AVG; i++) {
        if (strlen(names[i]) == length && strncasecmp(name, names[i], length) == 0) {
            *function = (QY_Function)i;
            return true;
        }
    }
    return false;
}

/* FUNCTION(COL), count(distinct COL) or count, and then perhaps "as NAME". Cuts the text up. */
static Status parseAggregate(const Schema *schema, char *text, QY_Aggregate *aggregate)
{
    const size_t length = strcspn(text, "( ");
    const bool isKnown = findFunction(text, length, &aggregate->function);
    char *open = text + length + strspn(text + length, " ");
    char *close = *open == '(' ? strrchr(open, ')') : NULL;
    const char *rest = close ? close + 1 + strspn(close + 1, " ") : open;
    if (!isKnown || (!close && aggregate->function != QY_COUNT) ||
        (*rest && strncasecmp(rest, "as ", 3) != 0))
        return failUsage("'%s' is none of count, count(COL), count(distinct COL), sum(COL), "
                         "min(COL), max(COL) and avg(COL)",
                         text);
    if (*rest)
        aggregate->name = rest + 3 + strspn(rest + 3, " ");
    const char *column = close ? cutSpaces(open + 1, close) : "*";
    if (aggregate->function == QY_COUNT && strncasecmp(column, DISTINCT, strlen(DISTINCT)) == 0 &&
        matchColumn(schema, column, strlen(column)) < 0) {
        aggregate->function = QY_COUNT_DISTINCT;
        column += strlen(DISTINCT) + strspn(column + strlen(DISTINCT), " ");
    }
    if (aggregate->function != QY_COUNT || strcmp(column, "*") != 0)
        return findColumn(schema, column, &aggregate->column);
    aggregate->function = QY_COUNT_ROWS;
    return STATUS_OK;
}

static Status groupBy(Pipeline *pipeline, const List *texts, QY_Aggregate *aggregates,
                      int **columns)
{
    const Schema *schema = pipeline->tables[0].schema;
    int algorithm;
    int count = 0;
    TRY(optionGroupAlgorithm(pipeline->call, &algorithm));
    if (hasOption(pipeline->call, "by"))
        TRY(findColumns(schema, optionValue(pipeline->call, "by"), columns, &count));
    for (int i = 0; i < texts->count; i++)
        TRY(parseAggregate(schema, texts->items[i], &aggregates[i]));
    TRY(scanWhere(pipeline));
    pipeline->groups = true;
    TRY_RC(openQueryGroup(&pipeline->root, pipeline->root, *columns, count, aggregates,
                          texts->count, (QY_GroupAlgorithm)algorithm, &pipeline->memory));
    return filterBy(pipeline, "having");
}

static Status buildGroup(Pipeline *pipeline)
{
    List texts = {0};
    int position = 0;
    for (const char *text; (text = nextOptionValue(pipeline->call, "agg", &position));)
        splitList(text, &texts);
    if (texts.count == 0)
        splitList("count", &texts);
    QY_Aggregate *aggregates = allocate((size_t)texts.count, sizeof *aggregates);
    int *columns = NULL;
    const Status status = groupBy(pipeline, &texts, aggregates, &columns);
    free(columns);
    free(aggregates);
    freeList(&texts);
    return status;
}

static Status runGroup(const Invocation *call)
{
    int algorithm;
    TRY(optionGroupAlgorithm(call, &algorithm));
    return runPipeline(call, 1, 1, buildGroup);
}

const Command groupCommand = {
    .name = "group",
    .summary = "count, sum and average groups of rows",
    .usage = "TABLE [--by COLS] [--agg 'count,sum(COL)'] [--algorithm hash|sort]",
    .description =
        "The aggregates are count, count(COL), count(distinct COL), sum(COL), min(COL),\n"
        "max(COL) and avg(COL), each perhaps followed by 'as NAME'. All but count skip\n"
        "NULLs. Without --by, the whole table is one group.",
    .options =
        (const Option[]){{"by", "COLS", "the columns that a group's rows agree on", false},
                         {"agg", "LIST", "the aggregates (default count)", true},
                         {"algorithm", "NAME", "hash (the default) or sort", false},
                         {"where", "COND", "only the rows that meet this condition", false},
                         {"having", "COND", "only the groups that meet this condition", false},
                         RESULT_OPTIONS,
                         {0}},
    .examples = "minidb group cities --by country --agg 'count,sum(population)'\n"
                "minidb group cities --by country --agg 'count as n' --having 'n > 1'",
    .minArguments = 1,
    .maxArguments = 1,
    .run = runGroup,
};

/* ---- union ---- */

/* The first column of `schema` whose name does not occur in `other`, or -1. */
static int firstUnmatched(const Schema *schema, const Schema *other)
{
    for (int i = 0; i < schema->numAttr; i++)
        if (findSchemaAttr(other, schema->attrNames[i]) < 0)
            return i;
    return -1;
}

/* Puts the second table's columns in the order of the first's. */
static Status matchByName(Pipeline *pipeline)
{
    const RM_TableData *tables = pipeline->tables;
    for (int side = 0; side < 2; side++) {
        const int missing = firstUnmatched(tables[side].schema, tables[!side].schema);
        if (missing >= 0)
            return fail("--by-name needs the same columns in both tables, but %s has no '%s'",
                        tables[!side].name, tables[side].schema->attrNames[missing]);
    }
    const Schema *first = tables[0].schema;
    int *columns = allocate((size_t)first->numAttr, sizeof *columns);
    for (int i = 0; i < first->numAttr; i++)
        columns[i] = findSchemaAttr(tables[1].schema, first->attrNames[i]);
    const RC rc = openQueryProject(&pipeline->second, pipeline->second, columns, first->numAttr);
    free(columns);
    return statusOf(rc);
}

static void warnOfOtherOrder(const RM_TableData tables[2])
{
    const Schema *first = tables[0].schema;
    const Schema *second = tables[1].schema;
    if (first->numAttr != second->numAttr || firstUnmatched(first, second) >= 0)
        return;
    for (int i = 0; i < first->numAttr; i++) {
        if (!sameName(first->attrNames[i], second->attrNames[i])) {
            note("%s has the columns of %s in another order, so its %s goes under %s; add "
                 "--by-name to match them by name",
                 tables[1].name, tables[0].name, second->attrNames[i], first->attrNames[i]);
            return;
        }
    }
}

static Status buildUnion(Pipeline *pipeline)
{
    QY_Query **root = &pipeline->root;
    const bool all = hasOption(pipeline->call, "all");
    TRY(scanTables(pipeline, NULL));
    if (hasOption(pipeline->call, "by-name"))
        TRY(matchByName(pipeline));
    else
        warnOfOtherOrder(pipeline->tables);
    pipeline->combination = all ? "union all" : "union";
    TRY_RC(all ? openQueryUnionAll(root, *root, takeSecond(pipeline))
               : openQueryUnion(root, *root, takeSecond(pipeline), &pipeline->memory));
    return filterBy(pipeline, "where");
}

static Status runUnion(const Invocation *call)
{
    return runPipeline(call, 2, !hasOption(call, "all"), buildUnion);
}

const Command unionCommand = {
    .name = "union",
    .summary = "print the rows of two tables together",
    .usage = "A B [--all] [--by-name]",
    .description = "Columns are matched by position unless you say --by-name, and keep A's names.",
    .options = (const Option[]){{"all", NULL, "keep rows that repeat", false},
                                {"by-name", NULL, "match the columns by their names", false},
                                {"where", "COND", "only the rows that meet this condition", false},
                                RESULT_OPTIONS,
                                {0}},
    .examples = "minidb union cities towns --order-by name\nminidb union cities towns --all",
    .minArguments = 2,
    .maxArguments = 2,
    .run = runUnion,
};
