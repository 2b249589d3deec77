/* The queries of bench_plans.c in minidb. */
#include <string.h>

#include "plans.h"

static void loadMinidb(DB_Database *db, RM_TableData opened[TABLES])
{
    MUST_OK(beginWrite(db));
    for (int table = 0; table < TABLES; table++) {
        MUST_OK(createTableIn(db, planTables[table].name, &planTables[table].schema, NULL));
        MUST_OK(openTableIn(db, &opened[table], planTables[table].name));
        for (int i = 0; i < planTables[table].rows; i++) {
            ValueView row[MOST_COLUMNS];
            char text[TEXT_BYTES];
            makePlanRow(table, i, row, text);
            MUST_OK(insertRow(&opened[table], row, planTables[table].schema.numAttr));
        }
    }
    for (int i = 0; i < INDEXES; i++)
        MUST_OK(createIndexOn(&opened[planIndexes[i].table], planIndexes[i].columns,
                              planIndexes[i].count, false));
    MUST_OK(commitDatabase(db));
}

static QY_Query *openSource(const Query *asked, RM_TableData opened[TABLES], const Expr *where)
{
    static const QY_JoinKey wholeKey[] = {{W, W}, {D, D}, {O, O}};
    QY_Query *query;
    QY_Query *right;
    MUST_OK(openQueryScan(&query, &opened[asked->table], where));
    if (asked->join == NO_JOIN)
        return query;
    MUST_OK(openQueryScan(&right, &opened[asked->joined], NULL));
    MUST_OK((asked->join == LEFT ? openQueryLeftJoin : openQueryJoin)(
        &query, query, right, asked->join == ON_WHOLE_KEY ? wholeKey : &asked->on,
        asked->join == ON_WHOLE_KEY ? 3 : 1, QY_JOIN_AUTO, NULL));
    return query;
}

static QY_Query *openWhole(const Query *asked, RM_TableData opened[TABLES], const Expr *condition)
{
    QY_Query *query = openSource(asked, opened, asked->where ? condition : NULL);
    if (asked->thenWhere)
        MUST_OK(openQueryFilter(&query, query, condition));
    if (asked->groupCount + asked->aggregateCount > 0)
        MUST_OK(openQueryGroup(&query, query, &asked->groupBy, asked->groupCount, asked->aggregates,
                               asked->aggregateCount, QY_GROUP_HASH, NULL));
    if (asked->orderCount > 0)
        MUST_OK(openQuerySort(&query, query, &asked->orderBy, 1, NULL));
    if (asked->limit > 0)
        MUST_OK(openQueryLimit(&query, query, asked->limit, asked->offset));
    if (asked->columnCount > 0)
        MUST_OK(openQueryProject(&query, query, asked->columns, asked->columnCount));
    return query;
}

static PreparedCondition *prepareWhere(const Query *asked, RM_TableData opened[TABLES])
{
    const char *text = asked->where ? asked->where : asked->thenWhere;
    PreparedCondition *prepared = NULL;
    QY_Query *source = openSource(asked, opened, NULL);
    if (text)
        MUST_OK(prepareCondition(text, getQuerySchema(source), &prepared, NULL));
    MUST_OK(closeQuery(source));
    return prepared;
}

static void askMinidb(const void *input, const Query *asked, RM_TableData opened[TABLES])
{
    PreparedCondition *prepared = prepareWhere(asked, opened);
    const int count = (int)strlen(asked->parameters);
    Answer answer = {0};
    uint64_t seed = 1;
    startPhase();
    for (int repeat = 0; repeat < asked->repeats; repeat++) {
        ValueView values[MOST_PARAMETERS];
        char text[TEXT_BYTES];
        const Expr *condition = NULL;
        for (int i = 0; i < count; i++)
            values[i] = drawParameter(asked->parameters[i], &seed, '%', text);
        if (prepared)
            MUST_OK(bindCondition(prepared, values, count, &condition));
        QY_Query *query = openWhole(asked, opened, condition);
        const int width = getQuerySchema(query)->numAttr;
        ValueView row[2 * MOST_COLUMNS];
        RC rc;
        while ((rc = nextQueryRow(query, row, width)) == RC_OK)
            addToAnswer(&answer, asked, row, width);
        MUST_OK(rc == RC_RM_NO_MORE_TUPLES ? closeQuery(query) : rc);
    }
    endQuery(input, asked, answer);
    freePreparedCondition(prepared);
}

void runPlansInMinidb(const void *input, const void *variant)
{
    (void)variant;
    DB_Database *db;
    RM_TableData opened[TABLES];
    MUST_OK(createDatabase(".", NULL));
    MUST_OK(openDatabase(&db, ".", &(DB_Options){.cacheBytes = CACHE}));
    loadMinidb(db, opened);
    MUST_OK(beginRead(db));
    for (const Query *query = planQueries; query < planQueries + QUERIES; query++)
        askMinidb(input, query, opened);
    MUST_OK(closeDatabase(db));
}
