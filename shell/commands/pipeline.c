#include "pipeline.h"

#include <inttypes.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "columns.h"
#include "database_work.h"
#include "query_plan.h"
#include "query_rows.h"
#include "table_inspect.h"

enum { DEFAULT_CACHE_BYTES = 64 << 20 };

typedef struct {
    Format format;
    int64_t limit;
    int64_t offset;
} Presentation;

/* ---- For builders ---- */

Status scanTables(Pipeline *pipeline, const Expr *condition)
{
    TRY_RC(openQueryScan(&pipeline->root, &pipeline->tables[0], condition));
    if (pipeline->tableCount > 1)
        TRY_RC(openQueryScan(&pipeline->second, &pipeline->tables[1], NULL));
    pipeline->scans[0] = pipeline->root;
    pipeline->scans[1] = pipeline->second;
    return STATUS_OK;
}

Status scanWhere(Pipeline *pipeline)
{
    Expr *condition;
    TRY(optionCondition(pipeline->call, "where", pipeline->tables[0].schema, &condition));
    const Status status = scanTables(pipeline, condition);
    freeExpr(condition);
    return status;
}

Status filterBy(Pipeline *pipeline, const char *option)
{
    Expr *condition;
    TRY(optionCondition(pipeline->call, option, getQuerySchema(pipeline->root), &condition));
    if (!condition)
        return STATUS_OK;
    const Status status = statusOf(openQueryFilter(&pipeline->root, pipeline->root, condition));
    freeExpr(condition);
    return status;
}

QY_Query *takeSecond(Pipeline *pipeline)
{
    QY_Query *second = pipeline->second;
    pipeline->second = NULL;
    return second;
}

/* ---- Sorting and choosing columns ---- */

/* Cuts a word such as " desc" or ":desc" off the end. */
static bool cutWord(char *text, const char *word)
{
    size_t length = strlen(text);
    if (length <= strlen(word) + 1 || strcasecmp(text + length - strlen(word), word) != 0)
        return false;
    length -= strlen(word);
    if (!strchr(" :", text[length - 1]))
        return false;
    for (length--; length > 0 && text[length - 1] == ' ';)
        length--;
    text[length] = '\0';
    return true;
}

static Status parseSortKey(const Schema *schema, char *text, QY_SortKey *key)
{
    if (matchColumn(schema, text, strlen(text)) < 0 && !cutWord(text, "asc")) {
        key->descending = text[0] == '-' || cutWord(text, "desc");
        text += text[0] == '-';
    }
    return findColumn(schema, text, &key->column);
}

static Status sortRows(Pipeline *pipeline, const char *order)
{
    const Schema *schema = getQuerySchema(pipeline->root);
    List list = {0};
    splitColumnList(order, schema, &list);
    QY_SortKey *keys = allocate((size_t)list.count, sizeof *keys);
    Status status = STATUS_OK;
    for (int i = 0; i < list.count && status == STATUS_OK; i++)
        status = parseSortKey(schema, list.items[i], &keys[i]);
    if (status == STATUS_OK)
        status = statusOf(
            openQuerySort(&pipeline->root, pipeline->root, keys, list.count, &pipeline->memory));
    free(keys);
    freeList(&list);
    return status;
}

static Status chooseColumns(Pipeline *pipeline, const char *names)
{
    int *columns;
    int count;
    Status status = findColumns(getQuerySchema(pipeline->root), names, &columns, &count);
    if (status == STATUS_OK)
        status = statusOf(openQueryProject(&pipeline->root, pipeline->root, columns, count));
    free(columns);
    return status;
}

/* ---- Printing ---- */

static bool showQueryProgress(void *context, const QY_Stats *stats)
{
    /* Once rows flow to a terminal or a pager, a line of progress would garble them. */
    const Printer *printer = context;
    struct stat output;
    if (!printer->hasWritten || (fstat(STDOUT_FILENO, &output) == 0 && S_ISREG(output.st_mode)))
        showProgress("working", stats->rowsScanned, 0, "rows read");
    return true;
}

static Status printRows(Pipeline *pipeline, Printer *printer, ValueView *values)
{
    RC rc;
    TRY_RC(setQueryProgress(pipeline->root, showQueryProgress, printer));
    while ((rc = nextQueryRow(pipeline->root, values, printer->schema->numAttr)) == RC_OK)
        TRY(printRow(printer, values));
    if (rc != RC_RM_NO_MORE_TUPLES)
        return statusOf(rc);
    return pipeline->needsRow && printer->rows == 0 ? STATUS_OK : finishPrinter(printer);
}

static Status printResult(Pipeline *pipeline, Format format, int64_t *rows)
{
    const Schema *schema = getQuerySchema(pipeline->root);
    ValueView *values = allocate((size_t)schema->numAttr, sizeof *values);
    Printer printer;
    startPrinter(&printer, format, schema);
    const Status status = printRows(pipeline, &printer, values);
    *rows = printer.rows;
    freePrinter(&printer);
    free(values);
    return status;
}

/* ---- --explain and --plan ---- */

/* Prints a line to standard error, with control characters made visible. */
PRINTF_LIKE(1) static void tell(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printLineTo(stderr, "", format, arguments);
    va_end(arguments);
}

static const char *nextLine(const char *line)
{
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

/* `plan` is the text of describeQuery, in which each line has two counts and then a step. */
static bool hasStep(const char *plan, const char *step)
{
    for (const char *line = plan; *line; line = nextLine(line))
        if (strncmp(line + strspn(line, " 0123456789"), step, strlen(step)) == 0)
            return true;
    return false;
}

static Status explainTable(Pipeline *pipeline, const char *plan, int position, bool isLookedUpIn)
{
    RM_TableData *table = &pipeline->tables[position];
    RM_ScanPlan scan = {RM_PATH_HEAP, RM_KEY_INDEX};
    DB_IoCounts counts;
    TRY_RC(getTableIoCounts(table, &counts));
    TRY_RC(getScanPlan(getQueryScan(pipeline->scans[position]), &scan));
    if (isLookedUpIn)
        tell("path: index lookups in %s", table->name);
    else if (scan.path == RM_PATH_HEAP)
        tell("path: %s of %s", hasStep(plan, "row count") ? "row count" : "heap scan", table->name);
    else
        tell("path: index %s on %s of %s", scan.path == RM_PATH_INDEX_LOOKUP ? "lookup" : "range",
             scan.attr == RM_KEY_INDEX ? "the key" : table->schema->attrNames[scan.attr],
             table->name);
    tell("pages read: %" PRId64, counts.reads);
    return STATUS_OK;
}

/* The planner may have found a cheaper way to group than the one asked for, and may spare a sort.
 */
static void explainGroupingAndSort(const Pipeline *pipeline, const char *plan)
{
    static const char *const groupings[] = {"hash aggregate", "sorting aggregate",
                                            "running aggregate", "count without reading rows",
                                            "first in order"};
    for (size_t i = 0; pipeline->groups && i < COUNT_OF(groupings); i++)
        if (hasStep(plan, groupings[i]))
            tell("then: %s", groupings[i]);
    if (hasStep(plan, "sort by "))
        tell("then: sort");
}

static Status explain(Pipeline *pipeline, const char *plan, int64_t rows)
{
    static const char *const joins[] = {[QY_JOIN_HASH] = "hash join",
                                        [QY_JOIN_MERGE] = "merge join",
                                        [QY_JOIN_NESTED] = "nested-loop join",
                                        [QY_JOIN_INDEX] = "index nested-loop join"};
    QY_Stats stats;
    QY_JoinPlan join = {0};
    TRY_RC(getQueryStats(pipeline->root, &stats));
    if (pipeline->join) {
        TRY_RC(getQueryJoinPlan(pipeline->join, &join));
        pipeline->combination = joins[join.algorithm];
    }
    const int inner = join.swapped ? 0 : 1;
    for (int i = 0; i < pipeline->tableCount; i++)
        TRY(explainTable(pipeline, plan, i, join.algorithm == QY_JOIN_INDEX && i == inner));
    if (pipeline->combination)
        tell("then: %s", pipeline->combination);
    explainGroupingAndSort(pipeline, plan);
    if (stats.runsSpilled > 0)
        tell("spilled: %" PRId64 " bytes in %" PRId64 " run%s", stats.bytesSpilled,
             stats.runsSpilled, plural(stats.runsSpilled));
    tell("rows: %" PRId64, rows);
    return STATUS_OK;
}

static Status reportPlan(Pipeline *pipeline, int64_t rows)
{
    char *plan;
    TRY_RC(describeQuery(pipeline->root, &plan));
    const Status status =
        hasOption(pipeline->call, "explain") ? explain(pipeline, plan, rows) : STATUS_OK;
    if (hasOption(pipeline->call, "plan"))
        for (const char *line = plan; *line; line = nextLine(line))
            tell("%.*s", (int)strcspn(line, "\n"), line);
    free(plan);
    return status;
}

/* ---- The whole ---- */

static Status buildAndPrint(Pipeline *pipeline, QueryBuilder *build, Presentation presentation)
{
    const Invocation *call = pipeline->call;
    TRY(build(pipeline));
    if (hasOption(call, "order-by"))
        TRY(sortRows(pipeline, optionValue(call, "order-by")));
    if (hasOption(call, "limit") || hasOption(call, "offset"))
        TRY_RC(openQueryLimit(&pipeline->root, pipeline->root, presentation.limit,
                              presentation.offset));
    if (hasOption(call, "columns"))
        TRY(chooseColumns(pipeline, optionValue(call, "columns")));
    int64_t rows;
    TRY(printResult(pipeline, presentation.format, &rows));
    if (hasOption(call, "explain") || hasOption(call, "plan"))
        TRY(reportPlan(pipeline, rows));
    if (pipeline->needsRow && rows == 0)
        return fail("not found: %s has no row with that key", pipeline->tables[0].name);
    return STATUS_OK;
}

/* Two tables of one database, or one table named twice, are read as of the same commit. */
static Status openTables(Pipeline *pipeline, int count, const DB_Options *options)
{
    const char *const *names = pipeline->call->arguments;
    const char *members[MAX_TABLES];
    char *first = databaseOf(names[0], &members[0]);
    char *second = count > 1 ? databaseOf(names[1], &members[1]) : NULL;
    Status status = STATUS_OK;
    if (first && second && isSameFile(first, second))
        status = beginInDatabase(first, options, &pipeline->db);
    free(first);
    free(second);
    for (int i = 0; i < count && status == STATUS_OK; i++) {
        RM_TableData *table = &pipeline->tables[i];
        if (pipeline->db)
            status = statusOf(openTableIn(pipeline->db, table, members[i]));
        else if (i > 0 && isSameFile(names[0], names[i]))
            *table = pipeline->tables[0];
        else
            status = openNamedTable(table, names[i], options);
        pipeline->tableCount += status == STATUS_OK;
    }
    return status;
}

static Status closeTables(Pipeline *pipeline, Status status)
{
    if (!pipeline->db && pipeline->tableCount > 1 &&
        pipeline->tables[0].mgmtData == pipeline->tables[1].mgmtData)
        pipeline->tableCount--;
    for (int i = 0; i < pipeline->tableCount; i++)
        status = firstFailure(status, statusOf(closeTable(&pipeline->tables[i])));
    return pipeline->db ? endInDatabase(pipeline->db, status) : status;
}

Status runPipeline(const Invocation *call, int tables, int holders, QueryBuilder *build)
{
    Presentation presentation = {.limit = INT64_MAX};
    TRY(optionFormat(call, &presentation.format));
    TRY(optionInteger(call, "limit", 0, INT64_MAX, &presentation.limit));
    TRY(optionInteger(call, "offset", 0, INT64_MAX, &presentation.offset));

    /* The tables' caches and the operators that hold rows get equal shares of the memory. */
    DB_Options options = call->reading;
    const size_t total = options.cacheBytes ? options.cacheBytes : DEFAULT_CACHE_BYTES;
    options.cacheBytes = total / (size_t)(tables + holders + hasOption(call, "order-by"));
    Pipeline pipeline = {.call = call, .memory.memoryBytes = options.cacheBytes};

    Status status = openTables(&pipeline, tables, &options);
    if (status == STATUS_OK)
        status = buildAndPrint(&pipeline, build, presentation);
    closeQuery(pipeline.root);
    closeQuery(pipeline.second);
    return closeTables(&pipeline, status);
}
