/*
 * Filters go down. The sooner a row is dropped the less it costs, and a condition that reaches a
 * scan may let it use an index. Each conjunct goes its own way: of "a.x = 1 AND a.y < b.y" above a
 * join, the first part goes to a's scan and the second stays with the join.
 */
#include "ex_rewrite.h"
#include "qy_aggregate.h"
#include "qy_join.h"
#include "qy_plan.h"
#include "qy_scan.h"

static void mapIfSameType(const QY_Query *query, qy_Side side, int column, int inputColumn,
                          int *map)
{
    if (qy_typeOf(query, column) == qy_typeOf(query->inputs[side], inputColumn))
        map[column] = inputColumn;
}

/*
 * Joined rows agree on their keys, so what is asked of one side's key can be asked of the other's.
 * In a left join nothing else may go to the right, since a row that it drops comes back as NULLs.
 */
static void mapJoin(const QY_Query *query, qy_Side side, int *map)
{
    const qy_Join *join = &query->join;
    const qy_Side other = qy_otherSide(side);
    if (!join->keepsLeft || side == QY_LEFT) {
        for (int i = 0; i < qy_width(query->inputs[side]); i++)
            map[qy_firstColumnOf(query, side) + i] = i;
    }
    if (!join->keepsLeft || side == QY_RIGHT) {
        for (int i = 0; i < join->keys[side].count; i++)
            mapIfSameType(query, side,
                          qy_firstColumnOf(query, other) + join->keys[other].keys[i].column,
                          join->keys[side].keys[i].column, map);
    }
}

/* Maps each column to the column of this input that a condition may test instead, or to -1. */
static void mapToInput(const QY_Query *query, qy_Side side, int *map)
{
    for (int i = 0; i < qy_width(query); i++) {
        map[i] = -1;
        if (query->type == QY_IS_FILTER || query->type == QY_IS_SORT)
            map[i] = i;
        else if (query->type == QY_IS_PROJECTION)
            map[i] = query->projected[i];
        else if (query->type == QY_IS_UNION)
            mapIfSameType(query, side, i, i, map);
        else if (query->type == QY_IS_GROUP && i < query->group.columns.count)
            map[i] = query->group.columns.keys[i].column;
    }
    if (query->type == QY_IS_JOIN)
        mapJoin(query, side, map);
}

/* A limit counts the rows that it is given, and totals over no rows are still a row. */
static bool stopsFilters(const QY_Query *query)
{
    return query->type == QY_IS_LIMIT ||
           (query->type == QY_IS_GROUP && query->group.columns.count == 0);
}

static RC handDown(QY_Query *query)
{
    int *maps[2] = {NULL, NULL};
    for (int side = QY_LEFT; side <= QY_RIGHT && query->inputs[side]; side++) {
        QY_ALLOCATE(query, maps[side], qy_width(query));
        mapToInput(query, (qy_Side)side, maps[side]);
        DB_TRY(ex_copyConjuncts(query->filter, maps[side], &query->inputs[side]->filter));
    }
    /* A union may drop a conjunct if both inputs took it, and an inner join if either did. */
    for (int i = 0; query->type == QY_IS_UNION && maps[QY_RIGHT] && i < qy_width(query); i++) {
        if (maps[QY_RIGHT][i] < 0)
            maps[QY_LEFT][i] = -1;
    }
    ex_dropConjuncts(&query->filter, maps[QY_LEFT]);
    if (query->type == QY_IS_JOIN && !query->join.keepsLeft)
        ex_dropConjuncts(&query->filter, maps[QY_RIGHT]);
    return RC_OK;
}

/* min and max skip NULLs. Said as a condition, that lets an index start at the first value. */
static RC leaveOutNulls(QY_Query *input, int column)
{
    if (!DT_IS_NULLABLE(input->schema->dataTypes[column]))
        return RC_OK;
    ex_Predicate *notNull;
    DB_TRY(ex_compileNotNull(column, &notNull));
    const RC rc = ex_copyConjuncts(notNull, NULL, &input->filter);
    free(notNull);
    return rc;
}

RC qy_pushFilters(QY_Query *query)
{
    if (query->type == QY_IS_SCAN)
        return query->filter ? qy_absorbFilter(query) : RC_OK;
    if (query->filter && !stopsFilters(query))
        DB_TRY(handDown(query));
    if (query->type == QY_IS_GROUP && qy_columnOfEnds(query) >= 0)
        DB_TRY(leaveOutNulls(query->inputs[0], qy_columnOfEnds(query)));
    for (int side = QY_LEFT; side <= QY_RIGHT && query->inputs[side]; side++)
        DB_TRY(qy_pushFilters(query->inputs[side]));
    return RC_OK;
}
