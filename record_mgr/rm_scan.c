#include "rm_scan.h"

#include "db_memory.h"
#include "rm_index.h"
#include "rm_plan.h"
#include "rm_rows.h"
#include "sm_sorter.h"

enum { LIST_MEMORY = 256 * 1024 };

/* Where the next row comes from. A retired scan reads as zeros, and so as closed. */
typedef enum { CLOSED, FROM_HEAP, FROM_LOOKUP, FROM_CURSOR, FROM_LIST, ENDED, BROKEN } Source;

struct rm_Scan {
    Source source;
    rm_Table *table; /* NULL once that is closed */
    rm_Scan *nextOpen;
    RM_ScanPlan plan;
    ex_Predicate *filter; /* NULL selects all */

    rm_HeapCursor inHeap;
    bt_Cursor *cursor;
    sm_Sorter *list; /* RIDs under empty keys, which it gives back in the order they came */
    RC failure;
    const char *reason;

    uint8_t *probed; /* a probe's value, with room for any of its attribute; else NULL */
    size_t probedSize;
    int probedAttr;

    size_t keySize; /* of the key that a lookup has yet to find */
    uint8_t key[BT_MAX_KEY_BYTES];
};

static void closeSources(rm_Scan *scan)
{
    if (scan->cursor)
        bt_closeCursor(scan->cursor);
    if (scan->list)
        sm_closeSorter(scan->list);
    scan->cursor = NULL;
    scan->list = NULL;
}

static void breakScan(rm_Scan *scan, RC failure, const char *reason)
{
    closeSources(scan);
    scan->source = BROKEN;
    scan->failure = failure;
    scan->reason = reason;
}

/* ---- News from the table ---- */

static RC listRemainingRids(rm_Scan *scan)
{
    DB_TRY(bm_mayRead(scan->table->store));
    DB_TRY(sm_openSorter(&scan->list, LIST_MEMORY, NULL));
    RID rid;
    RC rc = RC_OK;
    while ((rc = bt_nextRid(scan->cursor, &rid)) == RC_OK) {
        uint8_t link[RM_LINK_BYTES];
        rm_storeLink(link, rid);
        DB_TRY(sm_addToSorter(scan->list, (db_Bytes){link, 0}, (db_Bytes){link, sizeof link}));
    }
    return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
}

RC rm_releaseIndex(rm_Table *table, const rm_Index *index)
{
    RC result = RC_OK;
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen) {
        if (scan->source != FROM_CURSOR || scan->plan.attr != index->attr)
            continue;
        scan->source = FROM_LIST;
        const RC rc = listRemainingRids(scan);
        if (rc != RC_OK) {
            breakScan(scan, rc, "the scan lost its place in the index to an earlier failure");
            result = rc;
        }
    }
    return result;
}

void rm_breakScans(rm_Table *table, const char *reason)
{
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen)
        breakScan(scan, RC_FILE_HANDLE_NOT_INIT, reason);
}

void rm_detachScans(rm_Table *table)
{
    rm_breakScans(table, "the scan's table has been closed");
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen)
        scan->table = NULL;
    if (table->spareScan)
        db_retireHandle(table->spareScan, sizeof *table->spareScan);
}

/* ---- Opening and closing ---- */

/* Fills in the handle with a scan that has ended. */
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
    scan->source = ENDED;
    scan->table = table;
    scan->nextOpen = table->scans;
    table->scans = scan;
    *handle = (RM_ScanHandle){rel, scan};
    *opened = scan;
    return RC_OK;
}

DB_INLINE RC scanOf(const RM_ScanHandle *handle, rm_Scan **scan)
{
    if (DB_UNLIKELY(!handle))
        return DB_FAIL_FAST(RC_INVALID_ARGUMENT, "the scan's handle is NULL");
    *scan = handle->mgmtData;
    if (DB_UNLIKELY(!*scan || (*scan)->source == CLOSED))
        return DB_FAIL_FAST(RC_FILE_HANDLE_NOT_INIT, "the scan is not open");
    return RC_OK;
}

RC closeScan(RM_ScanHandle *handle)
{
    rm_Scan *scan = NULL;
    DB_TRY(scanOf(handle, &scan));
    handle->mgmtData = NULL;
    closeSources(scan);
    if (scan->filter || scan->probed) {
        free(scan->filter);
        free(scan->probed);
        scan->filter = NULL;
        scan->probed = NULL;
    }
    scan->source = CLOSED;

    rm_Table *table = scan->table;
    if (table) {
        rm_Scan **link = &table->scans;
        while (*link != scan)
            link = &(*link)->nextOpen;
        *link = scan->nextOpen;
    }
    if (table && !table->spareScan)
        table->spareScan = scan;
    else
        db_retireHandle(scan, sizeof *scan);
    return RC_OK;
}

/* Ends each call that starts a scan. */
static RC keepIfStarted(RM_ScanHandle *handle, RC rc)
{
    if (rc != RC_OK)
        closeScan(handle);
    return rc;
}

/* ---- Starting ---- */

/* The key is looked up by the first call of `next`, so no change can come in between. */
DB_INLINE void startLookup(rm_Scan *scan, const rm_Index *index, db_Bytes key)
{
    scan->plan = (RM_ScanPlan){RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX};
    scan->source = key.size <= index->maxKeyBytes ? FROM_LOOKUP : ENDED;
    if (scan->source == FROM_LOOKUP) {
        sm_putBytes(scan->key, key);
        scan->keySize = key.size;
    }
}

static RC startOnRange(rm_Scan *scan, const rm_Index *index, const rm_Range *range)
{
    scan->plan.path = range->point ? RM_PATH_INDEX_LOOKUP : RM_PATH_INDEX_RANGE;
    scan->plan.attr = index->attr;
    scan->source = ENDED;
    if (range->empty)
        return RC_OK;
    if (range->point && index->unique) {
        startLookup(scan, index, range->low.key);
        return RC_OK;
    }
    if (scan->cursor)
        bt_moveCursor(scan->cursor, index->tree);
    else
        DB_TRY(bt_openCursor(index->tree, &scan->cursor));
    bt_startCursor(scan->cursor, range->low, range->high);
    scan->source = FROM_CURSOR;
    return RC_OK;
}

/* The constant, if the condition is exactly `attr = constant` or `constant = attr`; else NULL. */
DB_INLINE const Value *equatedValue(const Expr *cond, int attr)
{
    if (!cond || cond->type != EXPR_OP || !cond->expr.op || cond->expr.op->type != OP_COMP_EQUAL ||
        !cond->expr.op->args)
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
    if (table->catalog.indexCount == 0 || !index->unique || index->composite)
        return false;
    const Value *value = equatedValue(cond, index->leadingAttr);
    uint8_t buffer[8];
    db_Bytes key;
    if (!value || value->dt != table->format.layout->attrs[index->leadingAttr].type ||
        ex_encodeKey(value, buffer, &key) != RC_OK)
        return false;
    startLookup(scan, index, key);
    return true;
}

static DB_NOINLINE RC startPlanned(rm_Scan *scan, const Expr *cond)
{
    rm_Table *table = scan->table;
    if (cond) {
        const rm_Index *index = NULL;
        rm_Range range;
        DB_TRY(ex_compilePredicate(table->format.layout, cond, &scan->filter));
        DB_TRY(rm_choosePath(table, scan->filter, &index, &range));
        if (index)
            return startOnRange(scan, index, &range);
    }
    scan->plan = (RM_ScanPlan){RM_PATH_HEAP, 0};
    scan->inHeap = rm_heapStart(&table->heap);
    scan->source = FROM_HEAP;
    return RC_OK;
}

RC startScan(RM_TableData *rel, RM_ScanHandle *handle, const Expr *cond)
{
    rm_Scan *scan = NULL;
    DB_TRY(openScan(rel, handle, &scan));
    return startIfByKey(scan, cond) ? RC_OK : keepIfStarted(handle, startPlanned(scan, cond));
}

/* The nodes of an operator, for a condition that lives on the stack. */
typedef struct {
    Expr *args[2];
    Operator op;
    Expr expr;
} Node;

static Expr *node(Node *at, OpType type, Expr *left, Expr *right)
{
    at->args[0] = left;
    at->args[1] = right;
    at->op = (Operator){type, at->args};
    at->expr = (Expr){EXPR_OP, .expr.op = &at->op};
    return &at->expr;
}

/* Compiles NOT attr < low AND NOT high < attr. For an open end, attr = attr keeps NULL out. */
static RC compileRange(rm_Scan *scan, int attr, const Value *low, const Value *high)
{
    Expr named = {EXPR_ATTRREF, .expr.attrRef = attr};
    Expr lowEnd = {EXPR_CONST, .expr.cons = (Value *)low};
    Expr highEnd = {EXPR_CONST, .expr.cons = (Value *)high};
    Node at[5];
    Expr *fromLow =
        low ? node(&at[0], OP_BOOL_NOT, node(&at[1], OP_COMP_SMALLER, &named, &lowEnd), NULL)
            : node(&at[0], OP_COMP_EQUAL, &named, &named);
    Expr *cond = fromLow;
    if (high) {
        Expr *toHigh =
            node(&at[2], OP_BOOL_NOT, node(&at[3], OP_COMP_SMALLER, &highEnd, &named), NULL);
        cond = low ? node(&at[4], OP_BOOL_AND, fromLow, toHigh) : toHigh;
    }
    return ex_compilePredicate(scan->table->format.layout, cond, &scan->filter);
}

static RC startBetween(rm_Scan *scan, int attr, const Value *low, const Value *high)
{
    rm_Index *index = NULL;
    rm_Range range;
    DB_TRY(rm_namedIndex(scan->table, attr, &index));
    DB_TRY(compileRange(scan, index->leadingAttr, low, high));
    rm_findRange(scan->table, index, scan->filter, &range);
    return startOnRange(scan, index, &range);
}

RC startRangeScan(RM_TableData *rel, RM_ScanHandle *handle, int attr, const Value *low,
                  const Value *high)
{
    rm_Scan *scan = NULL;
    DB_TRY(openScan(rel, handle, &scan));
    return keepIfStarted(handle, startBetween(scan, attr, low, high));
}

RC getScanPlan(RM_ScanHandle *handle, RM_ScanPlan *plan)
{
    rm_Scan *scan = NULL;
    DB_TRY(scanOf(handle, &scan));
    DB_REQUIRE(plan);
    *plan = scan->plan;
    return RC_OK;
}

/* ---- Probes ---- */

static RC indexLedBy(const rm_Table *table, int attr, rm_Index **index)
{
    const Schema *schema = table->catalog.schema;
    const bool leadsKey = schema->keySize > 0 && schema->keyAttrs[0] == attr;
    return rm_namedIndex(table, leadsKey ? RM_KEY_INDEX : attr, index);
}

static RC prepareProbe(rm_Scan *scan, int attr)
{
    const ex_Layout *layout = scan->table->format.layout;
    rm_Index *index = NULL;
    DB_TRY(ex_checkAttrNum(attr, layout->attrCount));
    DB_TRY(indexLedBy(scan->table, attr, &index));
    scan->plan = (RM_ScanPlan){RM_PATH_INDEX_LOOKUP, index->attr};
    scan->probedAttr = attr;
    scan->probed = db_malloc(db_max(layout->attrs[attr].size, sizeof(uint64_t)));
    return scan->probed ? RC_OK : RC_NO_MEMORY;
}

RC rm_startProbe(RM_TableData *rel, RM_ScanHandle *handle, int attr)
{
    rm_Scan *scan = NULL;
    DB_TRY(openScan(rel, handle, &scan));
    return keepIfStarted(handle, prepareProbe(scan, attr));
}

RC rm_probe(RM_ScanHandle *handle, db_Bytes key)
{
    rm_Scan *scan = NULL;
    rm_Index *index = NULL;
    DB_TRY(scanOf(handle, &scan));
    if (scan->source == BROKEN)
        return DB_FAIL_FAST(scan->failure, scan->reason);
    DB_TRY(bm_mayRead(scan->table->store));
    DB_TRY(indexLedBy(scan->table, scan->probedAttr, &index));
    if (scan->list)
        closeSources(scan);
    scan->source = ENDED;
    if (key.size >
        db_max(scan->table->format.layout->attrs[scan->probedAttr].size, sizeof(uint64_t)))
        return RC_OK;

    rm_Range range;
    sm_putBytes(scan->probed, key);
    scan->probedSize = key.size;
    rm_rangeOfValue(scan->table, index, (db_Bytes){scan->probed, key.size}, &range);
    return startOnRange(scan, index, &range);
}

static ex_Verdict testProbed(const rm_Scan *scan, db_Bytes row)
{
    const ex_Layout *layout = scan->table->format.layout;
    ValueView value;
    uint8_t buffer[8];
    if (!ex_readRow(layout->shape, &layout->attrs[scan->probedAttr], row, &value))
        return EX_DAMAGED_ROW;
    const db_Bytes probed = {scan->probed, scan->probedSize};
    return rm_isIndexable(&value) && db_compareBytes(rm_encodeValue(&value, buffer), probed) == 0
               ? EX_MATCH
               : EX_NO_MATCH;
}

/* ---- Moving on ---- */

/* Each of these three gives the next row that may match, or RC_IM_NO_MORE_ENTRIES. */
DB_INLINE RC fetchByLookup(rm_Scan *scan, db_Bytes *row, RID *rid)
{
    const rm_Index *index = scan->table->catalog.indexes;
    const RC rc = bt_findRid(index->tree, (db_Bytes){scan->key, scan->keySize}, rid);
    if (rc != RC_OK)
        return rc == RC_IM_KEY_NOT_FOUND ? RC_IM_NO_MORE_ENTRIES : rc;
    DB_TRY(rm_readIndexedRow(scan->table, index, *rid, row));
    scan->source = ENDED;
    return RC_OK;
}

static RC fetchByCursor(rm_Scan *scan, db_Bytes *row, RID *rid)
{
    rm_Table *table = scan->table;
    DB_TRY(bt_nextRid(scan->cursor, rid));
    return rm_readIndexedRow(table, rm_findIndex(&table->catalog, scan->plan.attr), *rid, row);
}

static RC fetchByList(rm_Scan *scan, db_Bytes *row, RID *rid)
{
    RC rc = RC_RM_RECORD_NOT_FOUND; /* as for a row that was deleted since the list was made */
    while (rc == RC_RM_RECORD_NOT_FOUND) {
        sm_Pair pair;
        rc = sm_nextSorted(scan->list, &pair);
        if (rc != RC_OK)
            return rc == RC_RM_NO_MORE_TUPLES ? RC_IM_NO_MORE_ENTRIES : rc;
        *rid = rm_loadLink(pair.payload.data);
        rc = rm_readRow(&scan->table->heap, *rid, row);
    }
    return rc;
}

DB_INLINE RC nextByIndex(rm_Scan *scan, db_Bytes *row, RID *rid)
{
    while (scan->source != ENDED) {
        const RC rc = scan->source == FROM_LOOKUP   ? fetchByLookup(scan, row, rid)
                      : scan->source == FROM_CURSOR ? fetchByCursor(scan, row, rid)
                                                    : fetchByList(scan, row, rid);
        if (rc == RC_IM_NO_MORE_ENTRIES)
            break;
        if (DB_UNLIKELY(rc != RC_OK)) {
            /* Its RID has been passed, so going on would silently skip a row. */
            breakScan(scan, rc, "the scan lost its place in the index to an earlier failure");
            return rc;
        }
        const ex_Verdict verdict = scan->filter   ? ex_testRow(scan->filter, *row)
                                   : scan->probed ? testProbed(scan, *row)
                                                  : EX_MATCH;
        if (verdict != EX_NO_MATCH)
            return verdict == EX_MATCH ? RC_OK : rm_damagedRow(&scan->table->heap, *rid);
    }
    return DB_FAIL_FAST(RC_RM_NO_MORE_TUPLES, "the scan has no more records");
}

DB_INLINE RC nextRow(rm_Scan *scan, db_Bytes *row, RID *rid)
{
    if (DB_UNLIKELY(scan->source == BROKEN))
        return DB_FAIL_FAST(scan->failure, scan->reason);
    DB_TRY(bm_mayRead(scan->table->store));
    const RC rc = scan->source == FROM_HEAP
                      ? rm_nextInHeap(&scan->table->heap, &scan->inHeap, scan->filter, row, rid)
                      : nextByIndex(scan, row, rid);
    if (rc == RC_RM_NO_MORE_TUPLES)
        scan->source = ENDED;
    return rc;
}

RC rm_nextRow(RM_ScanHandle *handle, db_Bytes *row, RID *id)
{
    rm_Scan *scan = NULL;
    DB_TRY(scanOf(handle, &scan));
    return nextRow(scan, row, id);
}

RC next(RM_ScanHandle *handle, Record *record)
{
    rm_Scan *scan = NULL;
    db_Bytes row;
    RID rid;
    DB_TRY(scanOf(handle, &scan));
    DB_REQUIRE(record);
    DB_REQUIRE(record->data);
    DB_TRY(nextRow(scan, &row, &rid));
    return rm_unpack(scan->table, row, rid, record);
}
