/*
 * A path for a query, which knows more than its condition. Each index is weighed against the path
 * that the condition alone would take, for two things that it may have to offer:
 *
 *   its order   saves a sort and, under a limit, all but the first few entries
 *   its keys    may hold every column that is needed, so that no row is visited
 *
 * Neither may change an order that the query's caller could see. That is the order of the *usual*
 * path: the one that startScan would take for the scan's own condition, without what the planner
 * has added to it. rm_query.h explains runs.
 */
#include "ex_rewrite.h"
#include "rm_scan_state.h"

/* If runs have to be sorted, a limit ends the scan only after a whole run: this share of all. */
static const double RUN_SHARE = 0.01;

enum {
    RUN_SORT_COST = 4,     /* for each row */
    WORTH_A_SAMPLE = 1000, /* before so many fetches, see how scattered their rows are */
    SAMPLED_ENTRIES = 64,
    FEW_ROWS = 100 /* for so few, look for an obvious plan before estimating any */
};

typedef struct {
    rm_Scan *scan;
    const rm_Table *table;
    const rm_Request *request;
    const ex_Node *condition;
    rm_Choice choice; /* for the whole condition */
    /* Rows that tie must come by RID, or as they lie in this index. With neither, in any order. */
    bool tiesByRid;
    const rm_Index *tiesByIndex;
} Planner;

typedef struct {
    rm_Path path;
    rm_Manner manner;
    rm_Grant grant;
    double cost;
} Plan;

static double least(double a, double b)
{
    return a < b ? a : b;
}

/* ---- Costs ---- */

bool rm_coversColumns(const rm_Scan *scan, const rm_Index *index, rm_Columns columns)
{
    for (int i = 0; i < columns.count; i++) {
        if (!rm_hasColumn(index->columns, columns.list[i]))
            return false;
    }
    return !scan->filter || ex_namesOnly(scan->filter, index->columns.list, index->columns.count);
}

/* The share of a path's first entries whose row is on another page than the one before. */
static RC sampleScatter(Planner *planner, const rm_Path *path, double *scatter)
{
    rm_Scan *scan = planner->scan;
    int moves = 0;
    RC rc = RC_OK;
    rm_startWalk(scan, path, (rm_Manner){0});
    for (int i = 0, page = 0; i < SAMPLED_ENTRIES && (rc = rm_nextEntry(scan)) == RC_OK; i++) {
        moves += scan->walk.last.page != page;
        page = scan->walk.last.page;
    }
    *scatter = (double)moves / SAMPLED_ENTRIES;
    return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
}

/* Rows fetched in no order from a table beyond the cache cost a read each, far more than a sort. */
static RC costOfFetch(Planner *planner, const rm_Path *path, double fetches, double *cost)
{
    const double pages = planner->table->heap.state.dataPages;
    const double frames = planner->table->store->pool.capacity;
    double scatter = 0;
    if (pages > frames && fetches > WORTH_A_SAMPLE)
        DB_TRY(sampleScatter(planner, path, &scatter));
    *cost = RM_FETCH_COST + (scatter > 0 ? scatter * (1 - frames / pages) * RM_READ_COST : 0);
    return RC_OK;
}

static RC findCost(Planner *planner, Plan *plan)
{
    const rm_Request *request = planner->request;
    const rm_Path *path = &plan->path;
    const double matches = planner->choice.matches;
    const bool endsEarly = plan->grant.granted || request->orderCount == 0;
    double share = endsEarly && request->likely < matches ? request->likely / matches : 1;
    double fetch = 0;
    if (plan->manner.sortsRuns)
        share = least(1, share + RUN_SHARE);
    plan->manner.coversColumns = path->index && !path->sortsRids &&
                                 rm_coversColumns(planner->scan, path->index, request->columns);
    if (path->index && !plan->manner.coversColumns && !path->sortsRids)
        DB_TRY(costOfFetch(planner, path, share * path->entries, &fetch));
    plan->cost = path->sortsRids
                     ? rm_costOfPath(planner->table, path, RM_ENTRY_COST + share * RM_FETCH_COST)
                     : share * rm_costOfPath(planner->table, path, fetch);
    if (!endsEarly)
        plan->cost += matches * request->saving;
    else if (plan->manner.sortsRuns)
        plan->cost += share * matches * RUN_SORT_COST;
    return RC_OK;
}

/* ---- What an index makes of the order ---- */

typedef struct {
    int parts; /* how many of the index's columns it takes, up to the last in the order */
    bool backwards;
    bool isWhole;   /* the index gives all of the order, and not just its start */
    bool restFixed; /* no later column of the index varies, so ties are in the order of RIDs */
} Match;

static RC isFixed(Planner *planner, int column, bool *fixed)
{
    *fixed = false;
    if (!planner->condition)
        return RC_OK;
    return rm_isFixed(planner->table, planner->condition, column, &planner->scan->stretches, fixed);
}

/* A column that the condition fixes to one value is in every order, and so is passed over. */
static RC skipFixedKeys(Planner *planner, int *key)
{
    for (bool fixed = true; *key < planner->request->orderCount; ++*key) {
        DB_TRY(isFixed(planner, planner->request->order[*key].column, &fixed));
        if (!fixed)
            break;
    }
    return RC_OK;
}

/* Sees how much of the order an index gives. `key` is the first sort key that is not fixed. */
static RC matchOrder(Planner *planner, const rm_Index *index, int key, Match *match)
{
    const rm_SortKey *order = planner->request->order;
    const int count = planner->request->orderCount;
    *match = (Match){.backwards = order[key].descending, .restFixed = true};
    for (int part = 0; part < index->columns.count && match->restFixed; part++) {
        const int column = index->columns.list[part];
        if (key < count && order[key].column == column &&
            order[key].descending == match->backwards) {
            match->parts = part + 1;
            key++;
            DB_TRY(skipFixedKeys(planner, &key));
        } else {
            DB_TRY(isFixed(planner, column, &match->restFixed));
        }
    }
    match->isWhole = key == count;
    return RC_OK;
}

/* NULL and NaN may repeat in a unique index. */
static bool hasNoTies(const Planner *planner, const rm_Index *index)
{
    for (int part = 0; index->role != RM_ON_KEY && part < index->columns.count; part++) {
        const ex_Attr *attr = &planner->table->format.layout->attrs[index->columns.list[part]];
        if (attr->nullMask || ex_isReal(attr->type))
            return false;
    }
    return index->unique;
}

/* The key's index and unique ones refuse a value that is too long. Any other index cuts it. */
static bool mayCutKeys(const Planner *planner, const rm_Index *index)
{
    uint64_t longest = 0;
    for (int part = 0; part < index->columns.count; part++) {
        const ex_Attr *attr = &planner->table->format.layout->attrs[index->columns.list[part]];
        longest +=
            2 + (attr->hasLength ? (attr->type == DT_BYTES ? 2 : 1) * (uint64_t)attr->size : 8);
    }
    return !index->unique && index->role != RM_ON_KEY &&
           rm_mayBeCut(index, (size_t)db_min(longest, BT_MAX_KEY_BYTES));
}

/* Leaves the order ungranted if the index cannot give its ties as they must be. */
static void grantOrder(const Planner *planner, const Match *match, Plan *plan)
{
    const rm_Index *index = plan->path.index;
    const bool noTies = match->restFixed && hasNoTies(planner, index);
    const bool byRid = !noTies && planner->tiesByRid;
    const bool byIndex = !noTies && planner->tiesByIndex;
    const bool sortsRuns = !noTies && (!match->isWhole || (byRid && !match->restFixed));
    const bool tiesForwards = match->backwards && (byIndex || (byRid && !sortsRuns));
    if ((byIndex && planner->tiesByIndex != index) ||
        (tiesForwards && plan->path.bounded > match->parts && !match->restFixed))
        return;
    plan->manner =
        (rm_Manner){.backwards = match->backwards,
                    .tiesForwards = tiesForwards,
                    .sortsRuns = sortsRuns,
                    .onePerRun = planner->request->onePerKey && match->isWhole && !match->backwards,
                    .runParts = match->restFixed ? index->columns.count : match->parts};
    plan->grant = (rm_Grant){true, sortsRuns || mayCutKeys(planner, index), byRid};
}

/* ---- Choosing ---- */

static RC findPathIn(Planner *planner, const rm_Index *index, rm_Path *path)
{
    rm_Stretches *all = &planner->scan->stretches;
    *path = planner->choice.narrowest;
    if (path->index == index && !path->isUnion)
        return RC_OK;
    DB_TRY(rm_findStretches(planner->table, index, planner->condition, NULL, all, path));
    return path->lacksGaps ? RC_OK : rm_estimatePath(planner->table, all, path);
}

/*
 * Replaces `best` if this index is cheaper. `key` is as for matchOrder. If every sort key is fixed,
 * it is their count, and any path has the order.
 */
static RC tryIndex(Planner *planner, const rm_Index *index, int key, Plan *best)
{
    const bool tiesAreFree = !planner->tiesByRid && !planner->tiesByIndex;
    Match match = {0};
    Plan plan = {.grant.granted = key == planner->request->orderCount && key > 0};
    if (key < planner->request->orderCount)
        DB_TRY(matchOrder(planner, index, key, &match));
    if (match.parts == 0 &&
        !(tiesAreFree && rm_coversColumns(planner->scan, index, planner->request->columns)))
        return RC_OK;
    DB_TRY(findPathIn(planner, index, &plan.path));
    if (match.parts > 0)
        grantOrder(planner, &match, &plan);
    if (plan.path.lacksGaps || (!plan.manner.runParts && !tiesAreFree))
        return RC_OK;
    DB_TRY(findCost(planner, &plan));
    if (plan.cost < best->cost)
        *best = plan;
    return RC_OK;
}

/*
 * The plan to beat: the path for the whole condition, changed if need be to keep the usual order.
 */
static RC startFromUsual(Planner *planner, Plan *plan)
{
    rm_Scan *scan = planner->scan;
    rm_Choice usual = planner->choice;
    plan->path = usual.path;
    if (!planner->request->keepsOrder || rm_hasAtMostOneRow(&scan->stretches, &plan->path))
        return RC_OK;
    if (scan->isNarrowed)
        DB_TRY(rm_choosePath(planner->table, scan->ownFilter, &scan->stretches, &usual));
    planner->tiesByRid = rm_isInRidOrder(&scan->stretches, &usual.path);
    planner->tiesByIndex = planner->tiesByRid ? NULL : usual.path.index;
    if (planner->tiesByIndex)
        return findPathIn(planner, planner->tiesByIndex, &plan->path);
    plan->path.sortsRids |= !rm_isInRidOrder(&scan->stretches, &plan->path);
    return RC_OK;
}

static RC chooseByCondition(rm_Scan *scan)
{
    if (scan->hasChoice)
        return RC_OK;
    rm_clearStretches(&scan->stretches);
    DB_TRY(rm_choosePath(scan->table, scan->filter, &scan->stretches, &scan->choice));
    scan->hasChoice = true;
    return RC_OK;
}

static RC choose(Planner *planner, Plan *best)
{
    const rm_Catalog *catalog = &planner->table->catalog;
    const int count = planner->request->orderCount;
    DB_TRY(chooseByCondition(planner->scan));
    planner->choice = planner->scan->choice;
    DB_TRY(startFromUsual(planner, best));
    const bool isSingle = rm_hasAtMostOneRow(&planner->scan->stretches, &best->path);
    int key = isSingle ? count : 0;
    DB_TRY(skipFixedKeys(planner, &key));
    best->grant.granted = key == count && count > 0;
    DB_TRY(findCost(planner, best));
    for (int i = 0; i < catalog->indexCount && !isSingle && best->cost > RM_DESCENT_COST; i++) {
        if (catalog->indexes[i].role != RM_ON_GAPS)
            DB_TRY(tryIndex(planner, &catalog->indexes[i], key, best));
    }
    return RC_OK;
}

/*
 * If only a few rows are wanted, and an index has both their order and exactly the rows that match,
 * nothing can beat it. Then no tree need be asked for an estimate, unless ties have to keep the
 * usual order.
 */
static RC findObviousPlan(Planner *planner, Plan *plan)
{
    rm_Scan *scan = planner->scan;
    const rm_Catalog *catalog = &planner->table->catalog;
    int key = 0;
    DB_TRY(skipFixedKeys(planner, &key));
    for (int i = 0; i < catalog->indexCount && key < planner->request->orderCount; i++) {
        const rm_Index *index = &catalog->indexes[i];
        Match match;
        if (index->role == RM_ON_GAPS ||
            !rm_hasColumn(index->columns, planner->request->order[key].column))
            continue;
        DB_TRY(matchOrder(planner, index, key, &match));
        if (!match.isWhole ||
            (planner->request->keepsOrder && !(match.restFixed && hasNoTies(planner, index))))
            continue;
        rm_clearStretches(&scan->stretches);
        DB_TRY(rm_findStretches(planner->table, index, planner->condition, NULL, &scan->stretches,
                                &plan->path));
        if (plan->path.lacksGaps || !rm_isExact(&plan->path, scan->filter))
            continue;
        grantOrder(planner, &match, plan);
        plan->manner.isExact = true;
        plan->manner.coversColumns = rm_coversColumns(scan, index, planner->request->columns);
        break;
    }
    return RC_OK;
}

RC rm_guessFromChoice(rm_Scan *scan, rm_Guess *guess)
{
    /* The share of rows that is taken to meet a condition which no index narrows down. */
    static const double REST_SHARE = 0.25;
    DB_TRY(chooseByCondition(scan));
    const rm_Choice *choice = &scan->choice;
    const double rows = (double)scan->table->heap.state.rows;
    const bool unexplained = scan->filter && choice->matches == rows;
    *guess = (rm_Guess){rows, unexplained ? rows * REST_SHARE : choice->matches,
                        rm_costOfPath(scan->table, &choice->path, RM_FETCH_COST)};
    return RC_OK;
}

RC rm_startRequested(rm_Scan *scan, const rm_Request *request, rm_Grant *grant)
{
    Planner planner = {scan, scan->table, request, scan->filter ? scan->filter->root : NULL,
                       .tiesByRid = false};
    Plan plan = {0};
    if (request->orderCount > 0 && request->likely <= FEW_ROWS && !scan->hasChoice)
        DB_TRY(findObviousPlan(&planner, &plan));
    if (!plan.grant.granted)
        DB_TRY(choose(&planner, &plan));
    scan->hasChoice = false;
    plan.manner.isExact = plan.manner.isExact || rm_isExact(&plan.path, scan->filter);
    plan.manner.hasRuns = plan.grant.hasRuns;
    if (plan.manner.isExact && !plan.manner.sortsRuns &&
        (plan.grant.granted || request->orderCount == 0))
        plan.manner.toSkip = request->skipped;
    *grant = plan.grant;
    scan->wanted = request->columns;
    return rm_startPath(scan, &plan.path, plan.manner);
}
