/* Probes (rm_query.h): a scan that an index join restarts for each of its outer rows. */
#include "rm_scan_state.h"

/* How well an index suits the probes. */
typedef struct {
    const rm_Index *index;
    int parts; /* how many of its first columns a probe knows, from its keys or the condition */
    int keys;  /* how many of those are keys */
} Fit;

static const ex_Node *conditionOf(const rm_Scan *scan)
{
    return scan->filter ? scan->filter->root : NULL;
}

static RC findFit(rm_Scan *scan, const rm_Index *index, rm_Columns keys, Fit *fit)
{
    *fit = (Fit){.index = index};
    for (; fit->parts < index->columns.count; fit->parts++) {
        const int column = index->columns.list[fit->parts];
        bool known = rm_hasColumn(keys, column);
        fit->keys += known;
        if (!known)
            DB_TRY(rm_isFixed(scan->table, conditionOf(scan), column, &scan->stretches, &known));
        if (!known)
            break;
    }
    return RC_OK;
}

static bool findsOneRow(const Fit *fit)
{
    return fit->index && fit->index->unique && fit->parts == fit->index->columns.count;
}

/* `best->index` is NULL if no index serves. */
static RC chooseIndex(rm_Scan *scan, rm_Columns keys, Fit *best)
{
    const rm_Catalog *catalog = &scan->table->catalog;
    *best = (Fit){0};
    for (int i = 0; i < catalog->indexCount && !findsOneRow(best); i++) {
        Fit fit;
        if (catalog->indexes[i].role == RM_ON_GAPS)
            continue;
        DB_TRY(findFit(scan, &catalog->indexes[i], keys, &fit));
        if (fit.keys > 0 && (findsOneRow(&fit) || fit.keys > best->keys ||
                             (fit.keys == best->keys && fit.parts > best->parts)))
            *best = fit;
    }
    return RC_OK;
}

/* Guesses how many entries one probe finds, by trying the values of the index's first entry. */
static RC sampleEntries(const Fit *fit, double *entries)
{
    bt_Cursor *cursor;
    double share = 0;
    DB_TRY(bt_openCursor(fit->index->tree, &cursor));
    RC rc = bt_nextRid(cursor, &(RID){0});
    if (rc == RC_OK) {
        bt_Bound start = {bt_cursorKey(cursor), false};
        db_Bytes rest = start.key;
        for (int i = 0; fit->index->composite && i < fit->parts && rest.size > 0; i++)
            ex_takePart(&rest, &(db_Bytes){0});
        start.key.size -= fit->index->composite ? rest.size : 0;
        rc = bt_estimateRange(fit->index->tree, start, start, &share);
    }
    bt_closeCursor(cursor);
    *entries = share * (double)bt_entryCount(fit->index->tree);
    return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
}

/* An index that lacks some of the keys may find far more rows than the join keeps. */
static RC findCost(rm_Scan *scan, rm_Columns keys, double matches, double *cost)
{
    Fit fit;
    double entries = 1;
    DB_TRY(chooseIndex(scan, keys, &fit));
    *cost = INFINITY;
    if (!fit.index)
        return RC_OK;
    if (!findsOneRow(&fit) && fit.keys < keys.count)
        DB_TRY(sampleEntries(&fit, &entries));
    if (!findsOneRow(&fit) && matches > entries)
        entries = matches;
    /* Probes come in no order, so a table beyond the cache costs reads. */
    const double cached =
        (double)scan->table->store->pool.capacity / (scan->table->heap.state.dataPages + 1.0);
    const double fetch = RM_FETCH_COST + (cached < 1 ? (1 - cached) * RM_READ_COST : 0);
    *cost =
        rm_costOfPath(scan->table, &(rm_Path){fit.index, .count = 1, .entries = entries}, fetch);
    return RC_OK;
}

RC rm_costOfProbe(RM_ScanHandle *handle, rm_Columns keys, double matches, double *cost)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    return rm_endWork(scan, findCost(scan, keys, matches, cost));
}

RC rm_planProbes(RM_ScanHandle *handle, rm_Columns keys, rm_Columns columns)
{
    rm_Scan *scan = NULL;
    Fit fit;
    DB_TRY(rm_beginWork(handle, &scan));
    DB_TRY(chooseIndex(scan, keys, &fit));
    if (!fit.index)
        return DB_FAIL(RC_RM_INDEX_NOT_FOUND,
                       "an index join needs an index on %s of the right table",
                       scan->table->format.layout->names[keys.list[0]]);
    scan->hasChoice = scan->isCounted = false;
    scan->probed = keys;
    scan->wanted = columns;
    const rm_Manner manner = {.coversColumns = rm_coversColumns(scan, fit.index, columns),
                              .isExact = !scan->filter};
    scan->probesKey = rm_isUniqueKey(fit.index) && findsOneRow(&fit) &&
                      fit.parts <= RM_MOST_PARTS && !manner.coversColumns;
    DB_TRY(rm_startPath(scan, &(rm_Path){.index = fit.index}, manner));
    scan->plan.path = RM_PATH_INDEX_LOOKUP;
    scan->source = RM_SCAN_ENDED;
    return RC_OK;
}

RC rm_probe(RM_ScanHandle *handle, const ValueView *values)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    const rm_Index *index = rm_findMember(&scan->table->catalog, scan->walk.member);
    rm_Path path = {.lacksGaps = true};
    rm_closeList(scan);
    rm_clearStretches(&scan->stretches);
    scan->source = RM_SCAN_ENDED;
    if (index && index->role != RM_ON_GAPS)
        DB_TRY(rm_findStretches(scan->table, index, conditionOf(scan),
                                &(rm_Given){scan->probed, values}, &scan->stretches, &path));
    rm_Manner manner = scan->walk.manner;
    if (path.lacksGaps || (manner.coversColumns && !rm_coversColumns(scan, index, scan->wanted)))
        return DB_FAIL(RC_RM_INDEX_NOT_FOUND, "the index of an index join has been dropped");
    rm_startWalk(scan, &path, manner);
    return RC_OK;
}

/* ---- Many at a time ---- */

bool rm_canFindAhead(const RM_ScanHandle *handle)
{
    return ((const rm_Scan *)handle->mgmtData)->probesKey;
}

static RC findAhead(rm_Scan *scan, const ValueView *values, size_t count, RID *found)
{
    const rm_Index *index = scan->table->catalog.indexes;
    rm_Stretches *all = &scan->stretches;
    size_t probeOf[RM_PROBES_AHEAD] = {0}; /* for each stretch; values that no key has get none */
    rm_clearStretches(all);
    scan->source = RM_SCAN_ENDED;
    for (size_t i = 0; i < count; i++) {
        const rm_Given given = {scan->probed, values + i * (size_t)scan->probed.count};
        rm_Path path;
        probeOf[all->count] = i;
        found[i] = (RID){0, 0};
        DB_TRY(rm_findStretches(scan->table, index, conditionOf(scan), &given, all, &path));
    }
    db_Bytes keys[RM_PROBES_AHEAD] = {{0}};
    RID rids[RM_PROBES_AHEAD];
    bool exists[RM_PROBES_AHEAD];
    for (size_t i = 0; i < all->count; i++)
        keys[i] = rm_boundOf(all, all->list[i].low).key;
    DB_TRY(bt_findRids(index->tree, keys, all->count, rids, exists));
    for (size_t i = 0; i < all->count; i++) {
        if (exists[i]) {
            found[probeOf[i]] = rids[i];
            rm_prefetchRow(&scan->table->heap, rids[i]);
        }
    }
    return RC_OK;
}

RC rm_findAhead(RM_ScanHandle *handle, const ValueView *values, size_t count, RID *found)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    return rm_endWork(scan, findAhead(scan, values, count, found));
}

/* The scan reads a list of one RID, and so copes with a row that has changed or gone meanwhile. */
RC rm_probeAt(RM_ScanHandle *handle, RID found)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    rm_clearRidList(&scan->list);
    scan->source = RM_FROM_LIST;
    return found.page ? rm_addRid(&scan->list, found) : RC_OK;
}
