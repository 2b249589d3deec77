/* Starting a scan: by key, by a plan, or on a range. */
#include "db_memory.h"
#include "ex_node.h"
#include "rm_index.h"
#include "rm_scan_state.h"

DB_INLINE RC openScan(RM_TableData *rel, RM_ScanHandle *handle, rm_Scan **opened)
{
    rm_Table *table = NULL;
    if (DB_UNLIKELY(!handle))
        return DB_FAIL_FAST(RC_INVALID_ARGUMENT, "the scan's handle is NULL");
    *handle = (RM_ScanHandle){0};
    DB_TRY(rm_enterToRead(rel, &table));
    rm_Scan *scan = table->spareScan ? table->spareScan : db_calloc(1, sizeof *scan);
    if (!scan)
        return RC_NO_MEMORY;
    table->spareScan = NULL;
    scan->source = RM_SCAN_ENDED;
    scan->table = table;
    scan->heapEnd = table->heap.file->header.pageCount;
    scan->nextOpen = table->scans;
    table->scans = scan;
    *handle = (RM_ScanHandle){rel, scan};
    *opened = scan;
    return RC_OK;
}

RC rm_openScan(RM_TableData *rel, RM_ScanHandle *handle, rm_Scan **opened)
{
    return openScan(rel, handle, opened);
}

RC rm_keepIfStarted(RM_ScanHandle *handle, RC rc)
{
    if (rc != RC_OK)
        closeScan(handle);
    return rc;
}

/* The key is only noted here. The first `next` looks it up, and so sees any change before it. */
DB_INLINE void startLookup(rm_Scan *scan, const rm_Index *index, db_Bytes key)
{
    scan->plan = (RM_ScanPlan){RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX};
    scan->source = key.size <= index->maxKeyBytes ? RM_FROM_LOOKUP : RM_SCAN_ENDED;
    if (scan->source == RM_FROM_LOOKUP) {
        db_putBytes(scan->key, key);
        scan->keySize = key.size;
    }
}

RC rm_startPath(rm_Scan *scan, const rm_Path *path, rm_Manner manner)
{
    rm_closeList(scan);
    if (!path->index) {
        scan->plan = (RM_ScanPlan){RM_PATH_HEAP, 0};
        scan->walk = (rm_Walk){0};
        scan->inHeap = rm_heapStart(&scan->table->heap);
        scan->inHeap.endPage = scan->watch ? scan->inHeap.page : scan->heapEnd;
        scan->source = RM_FROM_HEAP;
        return RC_OK;
    }
    const bool isLookup =
        path->count == 1 && !path->isUnion && scan->stretches.list[path->first].isPoint;
    scan->plan = (RM_ScanPlan){isLookup ? RM_PATH_INDEX_LOOKUP : RM_PATH_INDEX_RANGE,
                               rm_attrOf(path->index)};
    rm_startWalk(scan, path, manner);
    scan->walk.isUnion = path->isUnion;
    scan->walk.sortsRids = path->sortsRids;
    return path->sortsRids ? rm_unlessLost(scan, rm_listRemainingRids(scan, true)) : RC_OK;
}

/* ---- By a condition ---- */

/* The constant, if the condition is exactly `attr = constant` or `constant = attr`; else NULL. */
DB_INLINE const Value *equatedValue(const Expr *cond, int attr)
{
    if (!cond || cond->type != EXPR_OP || !cond->expr.op || !cond->expr.op->args ||
        (cond->expr.op->type != OP_COMP_EQUAL && cond->expr.op->type != OP_COMP_NUMERIC_EQUAL))
        return NULL;
    Expr *const *args = cond->expr.op->args;
    if (!args[0] || !args[1])
        return NULL;
    const bool attrFirst = args[0]->type == EXPR_ATTRREF;
    const Expr *named = args[!attrFirst];
    const Expr *constant = args[attrFirst];
    if (named->type != EXPR_ATTRREF || named->expr.attrRef != attr || constant->type != EXPR_CONST)
        return NULL;
    return constant->expr.cons;
}

/* The commonest scan, for one value of a unique key, needs no compiled condition and no plan. */
DB_INLINE bool startIfByKey(rm_Scan *scan, const Expr *cond)
{
    const rm_Table *table = scan->table;
    const rm_Index *index = table->catalog.indexes;
    if (table->catalog.indexCount == 0 || !rm_isUniqueKey(index) || index->composite)
        return false;
    const Value *value = equatedValue(cond, index->columns.list[0]);
    uint8_t buffer[8];
    db_Bytes key;
    if (!value || value->dt != table->format.layout->attrs[index->columns.list[0]].type ||
        (cond->expr.op->type != OP_COMP_EQUAL && !ex_isNumber(value->dt)) ||
        ex_encodeKey(value, buffer, &key) != RC_OK)
        return false;
    startLookup(scan, index, key);
    return true;
}

static DB_NOINLINE RC startPlanned(rm_Scan *scan, const Expr *cond)
{
    rm_Choice choice;
    if (cond)
        DB_TRY(ex_compilePredicate(scan->table->format.layout, cond, &scan->filter));
    rm_clearStretches(&scan->stretches);
    DB_TRY(rm_choosePath(scan->table, scan->filter, &scan->stretches, &choice));
    return rm_startPath(scan, &choice.path, (rm_Manner){0});
}

RC startScan(RM_TableData *rel, RM_ScanHandle *handle, const Expr *cond)
{
    rm_Scan *scan = NULL;
    DB_TRY(openScan(rel, handle, &scan));
    return startIfByKey(scan, cond) ? RC_OK : rm_keepIfStarted(handle, startPlanned(scan, cond));
}

/* ---- On a range ---- */

RC rm_startBetween(rm_Scan *scan, const rm_Index *index, const RM_IndexRange *given)
{
    rm_Range range;
    DB_TRY(rm_makeBetween(scan->table, index, given, &scan->between, &range));
    rm_clearStretches(&scan->stretches);
    if (!range.empty)
        DB_TRY(rm_addStretch(&scan->stretches, index, range.low, range.high, range.point));
    return rm_startPath(scan, &(rm_Path){index, .count = !range.empty},
                        (rm_Manner){.backwards = given->backwards});
}

/* Unlike startIndexScan, startRangeScan refuses an int for a long column, and the like. */
static RC viewOfEnd(DataType type, const Value *end, ValueView *view, RM_Bound *bound)
{
    *view = ex_integerView(DT_INT, 0);
    if (!end)
        return RC_OK;
    DB_TRY(valueToView(end, view));
    *bound = (RM_Bound){view, 1};
    return ex_checkComparable(OP_COMP_SMALLER, type, view->dt);
}

static RC startBetween(rm_Scan *scan, int attr, const Value *low, const Value *high)
{
    rm_Index *index = NULL;
    RM_IndexRange given = {0};
    ValueView ends[2];
    DB_TRY(rm_namedIndex(scan->table, attr, &index));
    const DataType type = scan->table->format.layout->attrs[index->columns.list[0]].type;
    DB_TRY(viewOfEnd(type, low, &ends[0], &given.low));
    DB_TRY(viewOfEnd(type, high, &ends[1], &given.high));
    DB_TRY(rm_startBetween(scan, index, &given));
    if (!ex_isOrdered(&ends[0]) || !ex_isOrdered(&ends[1]))
        scan->source = RM_SCAN_ENDED;
    return RC_OK;
}

RC startRangeScan(RM_TableData *rel, RM_ScanHandle *handle, int attr, const Value *low,
                  const Value *high)
{
    rm_Scan *scan = NULL;
    DB_TRY(openScan(rel, handle, &scan));
    return rm_keepIfStarted(handle, startBetween(scan, attr, low, high));
}

RC getScanPlan(RM_ScanHandle *handle, RM_ScanPlan *plan)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_scanOf(handle, &scan));
    DB_REQUIRE(plan);
    *plan = scan->plan;
    return RC_OK;
}
