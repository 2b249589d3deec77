/*
 * Planning a join. One that names its algorithm gets it. The automatic join guesses the size of
 * each input, and takes the cheapest of three ways: look the left rows up in the right table, look
 * the right rows up in the left table, or hash the smaller input.
 */
#include "qy_join.h"
#include "qy_plan.h"
#include "qy_scan.h"

/* Guesses: the share of rows that pass a filter, and the number of groups for each row. */
static const double FILTER_SHARE = 0.25;
static const double GROUP_SHARE = 0.1;

static double least(double a, double b)
{
    return a < b ? a : b;
}

static double atLeastOne(double rows)
{
    return rows > 1 ? rows : 1;
}

/* ---- Guessing sizes ---- */

/* Most joins follow a reference to the key of the smaller table, which has that many values. */
static qy_Estimate estimateJoin(const qy_Join *join, qy_Estimate left, qy_Estimate right)
{
    const double values = atLeastOne(least(left.unfiltered, right.unfiltered));
    const double rows = left.rows * right.rows / values;
    return (qy_Estimate){.rows = join->keepsLeft && rows < left.rows ? left.rows : rows,
                         .unfiltered = left.unfiltered + right.unfiltered - values,
                         .cost = left.cost + right.cost + (left.rows + right.rows) * QY_HASH_COST};
}

static qy_Estimate estimateFrom(const QY_Query *query, qy_Estimate first, qy_Estimate second)
{
    if (query->type == QY_IS_JOIN)
        return estimateJoin(&query->join, first, second);
    if (query->type == QY_IS_LIMIT)
        first.rows = least(first.rows, (double)query->limit.rows);
    else if (query->type == QY_IS_GROUP)
        first.rows = query->group.columns.count > 0 ? first.rows * GROUP_SHARE : 1;
    return (qy_Estimate){.rows = first.rows + second.rows,
                         .unfiltered = first.unfiltered + second.unfiltered,
                         .cost = first.cost + second.cost};
}

static RC estimate(QY_Query *query)
{
    if (query->estimate.known)
        return RC_OK;
    qy_Estimate below[2] = {{0}};
    for (int side = QY_LEFT; side <= QY_RIGHT && query->inputs[side]; side++) {
        DB_TRY(estimate(query->inputs[side]));
        below[side] = query->inputs[side]->estimate;
    }
    if (query->type == QY_IS_SCAN) {
        rm_Guess guess;
        DB_TRY(rm_guessScan(&query->scan->handle, &guess));
        query->estimate = (qy_Estimate){.rows = guess.matches, guess.rows, guess.cost};
    } else {
        query->estimate = estimateFrom(query, below[QY_LEFT], below[QY_RIGHT]);
    }
    if (query->filter)
        query->estimate.rows *= FILTER_SHARE;
    query->estimate.known = true;
    return RC_OK;
}

/* The share of the join's rows that will be read. */
static double shareWanted(const QY_Query *query, qy_Demand demand)
{
    return least(1, demand.likely / atLeastOne(query->estimate.rows));
}

/* ---- Index joins ---- */

/* The join's keys as columns of the table under this input. */
static RC keysInTable(QY_Query *query, qy_Side side, qy_Order *keys)
{
    keys->count = query->join.keys[side].count;
    QY_ALLOCATE(query, keys->keys, keys->count);
    for (int i = 0; i < keys->count; i++)
        keys->keys[i].column =
            qy_columnInScan(query->inputs[side], query->join.keys[side].keys[i].column);
    return RC_OK;
}

/* The cost of looking up every outer row, or INFINITY if the inner input has no index for that. */
static RC costOfLookUps(QY_Query *query, qy_Side inner, double *cost)
{
    QY_Query *scan = qy_scanUnder(query->inputs[inner]);
    const qy_Estimate outer = query->inputs[qy_otherSide(inner)]->estimate;
    *cost = INFINITY;
    if (!scan || (query->join.keepsLeft && inner == QY_LEFT))
        return RC_OK;
    qy_Order keys;
    double each;
    DB_TRY(keysInTable(query, inner, &keys));
    DB_TRY(qy_costOfLookUp(scan, keys, scan->estimate.unfiltered / atLeastOne(outer.unfiltered),
                           &each));
    if (!isinf(each))
        *cost = outer.cost + outer.rows * each;
    return RC_OK;
}

/* The same order in this input's column numbers. It is empty if it names a column of the other. */
static RC orderOfSide(QY_Query *query, qy_Order order, qy_Side side, qy_Order *own)
{
    *own = (qy_Order){0};
    QY_ALLOCATE(query, own->keys, order.count);
    for (int i = 0; i < order.count; i++) {
        own->keys[i] = order.keys[i];
        own->keys[i].column -= qy_firstColumnOf(query, side);
        if (own->keys[i].column < 0 || own->keys[i].column >= qy_width(query->inputs[side]))
            return RC_OK;
    }
    own->count = order.count;
    return RC_OK;
}

/* An index join keeps the order of its outer input, so that one gets the demand. */
static RC chooseOuter(QY_Query *query, qy_Side inner, qy_Demand demand, bool *granted)
{
    const qy_Side side = qy_otherSide(inner);
    const qy_Order asked = demand.order;
    DB_TRY(orderOfSide(query, asked, side, &demand.order));
    if (demand.order.count < asked.count)
        demand = qy_demandAll(demand.keepsOrder);
    if (!isinf(demand.likely)) {
        DB_TRY(estimate(query));
        demand.likely = atLeastOne(shareWanted(query, demand) * query->inputs[side]->estimate.rows);
    }
    demand.most = demand.skipped = 0;
    demand.onePerKey = false;
    return qy_choose(query->inputs[side], &demand, granted);
}

static RC useLookUps(QY_Query *query, qy_Side inner)
{
    qy_Order keys;
    DB_TRY(keysInTable(query, inner, &keys));
    DB_TRY(qy_planLookUps(qy_scanUnder(query->inputs[inner]), keys));
    query->join.chosen = QY_JOIN_INDEX;
    query->join.inner = inner;
    return qy_chooseDriven(query->inputs[inner]);
}

/* ---- The other algorithms ---- */

static RC chooseMerge(QY_Query *query, qy_Demand demand, bool *granted)
{
    qy_Join *join = &query->join;
    *granted = qy_startsOrder(demand.order, join->keys[QY_LEFT]);
    if (!*granted)
        demand = qy_demandAll(demand.keepsOrder);
    for (int side = QY_LEFT; side <= QY_RIGHT; side++) {
        const qy_Demand below = {join->keys[side], QY_SORT_COST, .budget = query->budget / 3,
                                 .keepsOrder = demand.keepsOrder, .likely = demand.likely};
        DB_TRY(qy_choose(query->inputs[side], &below, &join->sorted[side]));
    }
    return RC_OK;
}

static RC readBothWhole(QY_Query *query, bool keepsOrder)
{
    DB_TRY(qy_chooseForAll(query->inputs[QY_LEFT], keepsOrder));
    return qy_chooseForAll(query->inputs[QY_RIGHT], keepsOrder);
}

/* ---- The automatic join, which promises no order of its own ---- */

/* Tries an index join whose outer input comes in the order asked, which would save the sort. */
static RC tryInOrder(QY_Query *query, qy_Demand demand, const double lookUps[2], double otherwise,
                     bool *granted)
{
    const bool onLeft = demand.order.keys[0].column < qy_firstColumnOf(query, QY_RIGHT);
    const qy_Side inner = onLeft ? QY_RIGHT : QY_LEFT;
    if (isinf(lookUps[inner]) || lookUps[inner] * shareWanted(query, demand) >
                                     otherwise + query->estimate.rows * demand.saving)
        return RC_OK;
    DB_TRY(chooseOuter(query, inner, demand, granted));
    return *granted ? useLookUps(query, inner) : RC_OK;
}

static RC chooseAutomatically(QY_Query *query, qy_Demand demand, bool *granted)
{
    double lookUps[2];
    DB_TRY(estimate(query));
    DB_TRY(costOfLookUps(query, QY_LEFT, &lookUps[QY_LEFT]));
    DB_TRY(costOfLookUps(query, QY_RIGHT, &lookUps[QY_RIGHT]));
    const qy_Side inner = lookUps[QY_LEFT] < lookUps[QY_RIGHT] ? QY_LEFT : QY_RIGHT;
    demand.keepsOrder = false;
    if (demand.order.count > 0) {
        DB_TRY(tryInOrder(query, demand, lookUps, least(lookUps[inner], query->estimate.cost),
                          granted));
        if (*granted)
            return RC_OK;
        demand = qy_demandAll(false);
    }
    if (!isinf(lookUps[inner]) &&
        lookUps[inner] * shareWanted(query, demand) < query->estimate.cost) {
        DB_TRY(chooseOuter(query, inner, demand, granted));
        return useLookUps(query, inner);
    }
    const bool leftIsSmaller =
        query->inputs[QY_LEFT]->estimate.rows < query->inputs[QY_RIGHT]->estimate.rows;
    query->join.chosen = QY_JOIN_HASH;
    query->join.inner = leftIsSmaller ? QY_LEFT : QY_RIGHT;
    return readBothWhole(query, false);
}

static RC chooseAsAsked(QY_Query *query, qy_Demand demand, bool *granted)
{
    query->join.chosen = query->join.asked;
    query->join.inner = QY_RIGHT;
    switch (query->join.asked) {
    case QY_JOIN_AUTO:
        return chooseAutomatically(query, demand, granted);
    case QY_JOIN_MERGE:
        return chooseMerge(query, demand, granted);
    case QY_JOIN_INDEX:
        DB_TRY(chooseOuter(query, QY_RIGHT, demand, granted));
        return useLookUps(query, QY_RIGHT);
    default:
        return readBothWhole(query, demand.keepsOrder);
    }
}

RC qy_chooseJoin(QY_Query *query, qy_Demand demand, bool *granted)
{
    static const qy_Algorithm *const algorithms[] = {[QY_JOIN_HASH] = &qy_hashJoin,
                                                     [QY_JOIN_MERGE] = &qy_mergeJoin,
                                                     [QY_JOIN_NESTED] = &qy_nestedJoin,
                                                     [QY_JOIN_INDEX] = &qy_indexJoin};
    DB_TRY(chooseAsAsked(query, demand, granted));
    query->algorithm = algorithms[query->join.chosen];
    return RC_OK;
}
