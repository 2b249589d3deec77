/*
 * Choosing algorithms. An operator that would sort first asks its input for that order. The request
 * travels down through whatever keeps an order, and a scan grants it if an index has it and that is
 * cheaper than the sort. A limit travels with it, since ten rows of an index cost next to nothing.
 */
#include "qy_plan.h"

#include "qy_aggregate.h"
#include "qy_rest.h"
#include "qy_scan.h"

/* There are no statistics, so these are guesses. */
enum { ROWS_A_GROUP = 10, FEW_ROWS = 1000 };

bool qy_startsOrder(qy_Order start, qy_Order whole)
{
    for (int i = 0; i < start.count; i++) {
        if (i == whole.count || start.keys[i].column != whole.keys[i].column ||
            start.keys[i].descending != whole.keys[i].descending)
            return false;
    }
    return true;
}

/* ---- Operators that hold one row ---- */

static RC chooseProjection(QY_Query *query, qy_Demand demand, bool *granted)
{
    const qy_Order asked = demand.order;
    QY_ALLOCATE(query, demand.order.keys, asked.count);
    for (int i = 0; i < asked.count; i++)
        demand.order.keys[i] =
            (QY_SortKey){query->projected[asked.keys[i].column], asked.keys[i].descending};
    query->algorithm = &qy_project;
    return qy_choose(query->inputs[0], &demand, granted);
}

/* The order of its input decides which rows a limit gives, so that order must stay. */
static RC chooseLimit(QY_Query *query)
{
    const uint64_t most = (uint64_t)query->limit.rows + (uint64_t)query->limit.offset;
    const qy_Demand demand = {.keepsOrder = true,
                              .most = most,
                              .likely = (double)most,
                              .skipped = (uint64_t)query->limit.offset};
    query->algorithm = &qy_limit;
    return qy_choose(query->inputs[0], &demand, &(bool){false});
}

/* The first n rows of a sorted union are among the first n of its two inputs. */
static RC chooseUnion(QY_Query *query, qy_Demand demand)
{
    if (demand.order.count > 0 && demand.most == 0)
        demand = qy_demandAll(demand.keepsOrder);
    demand.skipped = 0;
    for (int side = QY_LEFT; side <= QY_RIGHT; side++) {
        bool sorted;
        DB_TRY(qy_choose(query->inputs[side], &demand, &sorted));
        query->united.enough[side] = sorted ? demand.most : 0;
    }
    query->algorithm = &qy_concatenate;
    return RC_OK;
}

/* ---- Sorts ---- */

static RC chooseSort(QY_Query *query, qy_Demand demand, bool *granted)
{
    *granted = qy_startsOrder(demand.order, query->sort);
    if (!*granted)
        demand = qy_demandAll(demand.keepsOrder);
    demand.order = query->sort;
    demand.onePerKey = false;
    demand.saving = demand.most > 0 && demand.most < FEW_ROWS ? QY_FIRST_ROWS_COST : QY_SORT_COST;
    demand.budget = query->budget;
    bool sorted;
    DB_TRY(qy_choose(query->inputs[0], &demand, &sorted));
    query->rowsWanted = demand.most;
    query->algorithm = sorted ? &qy_passOn : &qy_externalSort;
    return RC_OK;
}

/* ---- Totals: groups without columns ---- */

int qy_columnOfEnds(const QY_Query *group)
{
    const qy_Aggregates *aggregates = group->group.aggregates;
    const bool onlyEnds = (aggregates->functions & ~(1U << QY_MIN | 1U << QY_MAX)) == 0;
    return group->group.columns.count == 0 && onlyEnds && aggregates->arguments.count == 1
               ? aggregates->arguments.numbers[0]
               : -1;
}

static RC tryCountInTree(QY_Query *query, bool *possible)
{
    const qy_Aggregates *aggregates = query->group.aggregates;
    *possible = aggregates->functions == 1U << QY_COUNT_ROWS;
    const QY_Query *below = query->inputs[0];
    QY_Query *scan = qy_scanUnder(query->inputs[0]);
    for (; *possible && below; below = below->inputs[0])
        *possible = scan && !below->filter;
    if (*possible)
        DB_TRY(rm_planCount(&scan->scan->handle, possible));
    query->algorithm = &qy_countInTree;
    return *possible ? qy_chooseDriven(query->inputs[0]) : RC_OK;
}

/* min is the first row in ascending order, and max in descending. Only a scan can give both. */
static RC tryEnds(QY_Query *query, bool *possible)
{
    const unsigned functions = query->group.aggregates->functions;
    const bool both = functions == (1U << QY_MIN | 1U << QY_MAX);
    *possible = qy_columnOfEnds(query) >= 0 && (!both || qy_scanUnder(query->inputs[0]));
    if (!*possible)
        return RC_OK;
    qy_Demand demand = {
        .order.count = 1, .saving = 1, .budget = query->budget, .most = 1, .likely = 1};
    QY_ALLOCATE(query, demand.order.keys, 1);
    demand.order.keys[0] = (QY_SortKey){qy_columnOfEnds(query), functions == 1U << QY_MAX};
    query->algorithm = &qy_readEnds;
    return qy_choose(query->inputs[0], &demand, possible);
}

/* ---- Groups ---- */

static void addIfNew(qy_Order *order, QY_SortKey key)
{
    for (int i = 0; i < order->count; i++) {
        if (order->keys[i].column == key.column)
            return;
    }
    order->keys[order->count++] = key;
}

static bool isOnGroupingColumns(qy_Order order, const qy_Group *group)
{
    for (int i = 0; i < order.count; i++) {
        if (order.keys[i].column >= group->columns.count)
            return false;
    }
    return true;
}

/* An order of the input that keeps each group together, and gives the groups in the order asked. */
static RC orderForGroups(QY_Query *query, qy_Order asked, qy_Order *order)
{
    const qy_Order columns = query->group.columns;
    const qy_Order distinct = query->group.aggregates->distinct;
    QY_ALLOCATE(query, order->keys, columns.count + distinct.count);
    for (int i = 0; i < asked.count; i++)
        addIfNew(order,
                 (QY_SortKey){columns.keys[asked.keys[i].column].column, asked.keys[i].descending});
    for (int i = 0; i < columns.count; i++)
        addIfNew(order, columns.keys[i]);
    for (int i = 0; i < distinct.count; i++)
        addIfNew(order, distinct.keys[i]);
    return RC_OK;
}

static bool ascendsByFirstColumns(qy_Order order)
{
    for (int i = 0; i < order.count; i++) {
        if (order.keys[i].column != i || order.keys[i].descending)
            return false;
    }
    return true;
}

static RC chooseGroup(QY_Query *query, qy_Demand demand, bool *granted)
{
    qy_Group *group = &query->group;
    const int distinctCounts = group->aggregates->distinct.count;
    const bool hashes =
        group->asked == QY_GROUP_HASH && group->columns.count > 0 && !distinctCounts;
    const bool serves = isOnGroupingColumns(demand.order, group);
    if (!serves)
        demand = qy_demandAll(false);

    /* No total depends on the order of the rows, so the input need not keep its own. */
    qy_Demand below = {.saving = hashes ? QY_HASH_COST : QY_SORT_COST,
                       .budget = query->budget,
                       .onePerKey =
                           (group->aggregates->functions & ~(1U << QY_COUNT_DISTINCT)) == 0,
                       .likely = group->columns.count ? demand.likely * ROWS_A_GROUP : INFINITY};
    if (distinctCounts <= 1)
        DB_TRY(orderForGroups(query, demand.order, &below.order));
    if (below.order.count == 0)
        below = qy_demandAll(false);
    DB_TRY(qy_choose(query->inputs[0], &below, &group->sorted));
    group->sorted |= group->columns.count + distinctCounts == 0;
    query->algorithm = hashes && !group->sorted ? &qy_hashGroup : &qy_sortGroup;
    *granted = serves && (group->sorted || (!hashes && ascendsByFirstColumns(demand.order)));
    return RC_OK;
}

/* ---- Any operator ---- */

static RC chooseTotalsOrGroup(QY_Query *query, const qy_Demand *demand, bool *granted)
{
    bool done = false;
    if (query->group.columns.count == 0 && !qy_rootOf(query)->isLiteral) {
        DB_TRY(tryCountInTree(query, &done));
        if (!done)
            DB_TRY(tryEnds(query, &done));
    }
    return done ? RC_OK : chooseGroup(query, *demand, granted);
}

static RC chooseByType(QY_Query *query, const qy_Demand *demand, bool *granted)
{
    switch (query->type) {
    case QY_IS_SCAN:
        return qy_planScan(query, demand, granted);
    case QY_IS_PROJECTION:
        return chooseProjection(query, *demand, granted);
    case QY_IS_LIMIT:
        return chooseLimit(query);
    case QY_IS_SORT:
        return chooseSort(query, *demand, granted);
    case QY_IS_JOIN:
        return qy_chooseJoin(query, *demand, granted);
    case QY_IS_GROUP:
        return chooseTotalsOrGroup(query, demand, granted);
    case QY_IS_UNION:
        return chooseUnion(query, *demand);
    default:
        query->algorithm = &qy_passOn;
        return qy_choose(query->inputs[0], demand, granted);
    }
}

RC qy_choose(QY_Query *query, const qy_Demand *demand, bool *granted)
{
    qy_Demand weaker;
    if (qy_rootOf(query)->isLiteral && !demand->isDriven) {
        weaker = qy_demandAll(true);
        demand = &weaker;
    } else if (query->filter) { /* nobody knows which rows the filter will drop */
        weaker = *demand;
        weaker.most = weaker.skipped = 0;
        weaker.onePerKey = false;
        demand = &weaker;
    }
    *granted = false;
    DB_TRY(chooseByType(query, demand, granted));
    *granted &= demand->order.count > 0;
    query->savesSort = *granted;
    return RC_OK;
}

RC qy_chooseForAll(QY_Query *query, bool keepsOrder)
{
    const qy_Demand all = qy_demandAll(keepsOrder);
    return qy_choose(query, &all, &(bool){false});
}

RC qy_chooseDriven(QY_Query *query)
{
    return qy_choose(query, &(qy_Demand){.isDriven = true, .likely = INFINITY}, &(bool){false});
}

RC qy_plan(QY_Query *root)
{
    RC rc = root->isLiteral ? RC_OK : qy_pushFilters(root);
    if (rc == RC_OK)
        rc = qy_pruneColumns(root, NULL);
    if (rc == RC_OK)
        rc = qy_chooseForAll(root, true);
    if (rc == RC_OK)
        qy_watchForChanges(root);
    else
        qy_stop(root, rc);
    return rc;
}
