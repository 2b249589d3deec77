/* A scan that has started: moving on, and closing. */
#include "ex_rewrite.h"
#include "rm_index.h"
#include "rm_scan_state.h"

/* ---- Closing ---- */

/* A table's spare scan keeps its cursor and its stretches, unless those are many. */
enum { MOST_BYTES_KEPT = 16 << 10 };

/* A query's scan polls its watch after rejecting so many rows, or so many pages of them. */
enum { MISSES_BETWEEN_POLLS = 4096, PAGES_BETWEEN_POLLS = 64 };

void rm_retireScan(rm_Scan *scan)
{
    rm_freeHolder(&scan->given);
    rm_freeStretches(&scan->stretches);
    bt_closeCursor(scan->cursor);
    free(scan->hidden);
    db_retireHandle(scan, sizeof *scan);
}

static DB_NOINLINE void freePlanned(rm_Scan *scan)
{
    const rm_Stretches *all = &scan->stretches;
    if (all->byteCapacity + all->capacity * sizeof *all->list +
            all->intervals.capacity * sizeof(ex_Interval) >
        MOST_BYTES_KEPT)
        rm_freeStretches(&scan->stretches);
    rm_closeList(scan);
    free(scan->filter);
    free(scan->ownFilter);
    free(scan->between);
    free((void *)scan->filtered.list);
    scan->filter = scan->ownFilter = NULL;
    scan->between = NULL;
    scan->filtered = (rm_Columns){0};
    scan->watch = NULL;
    scan->warn = NULL;
    scan->isNarrowed = false;
}

RC closeScan(RM_ScanHandle *handle)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_scanOf(handle, &scan));
    handle->mgmtData = NULL;
    if (scan->filter || scan->between || scan->watch)
        freePlanned(scan);
    if (DB_UNLIKELY(scan->given.longValues.data))
        rm_freeHolder(&scan->given);
    scan->source = RM_SCAN_CLOSED;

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
        rm_retireScan(scan);
    return RC_OK;
}

/* ---- Testing a row ---- */

static RC listFiltered(rm_Scan *scan)
{
    const int all = scan->table->format.layout->attrCount;
    int *list = db_malloc((size_t)all * sizeof *list);
    if (!list)
        return RC_NO_MEMORY;
    scan->filtered = (rm_Columns){list, 0};
    for (int i = 0; i < all; i++)
        if (ex_namesAttr(scan->filter, i))
            list[scan->filtered.count++] = i;
    return RC_OK;
}

/* Reading a long value may take the row's page out of the cache, so such a row is read again. */
DB_INLINE RC testRow(rm_Scan *scan, rm_Row *row, bool *matches)
{
    rm_Table *table = scan->table;
    const bool hasLongValues = rm_longValueCount(row) > 0;
    *matches = true;
    if (scan->between) {
        DB_TRY(rm_isBetween(table, scan->between, row, matches));
    } else if (scan->filter) {
        db_Bytes packed;
        if (DB_UNLIKELY(hasLongValues && !scan->filtered.list))
            DB_TRY(listFiltered(scan));
        DB_TRY(rm_packRow(&table->format, row, scan->filtered, &packed));
        const ex_Verdict verdict = ex_testRow(scan->filter, packed);
        if (DB_UNLIKELY(verdict == EX_DAMAGED_ROW))
            return rm_damagedRow(&table->heap, row->rid);
        *matches = verdict == EX_MATCH;
    }
    return DB_UNLIKELY(hasLongValues) && *matches ? rm_readRow(&table->heap, row->rid, row) : RC_OK;
}

/* ---- Moving on ---- */

enum { ROWS_PREFETCHED = 8 };

/* Each of these three gives the next row that may match, or RC_IM_NO_MORE_ENTRIES. */
DB_INLINE RC fetchByLookup(rm_Scan *scan, rm_Row *row)
{
    const rm_Index *index = scan->table->catalog.indexes;
    RID rid;
    const RC rc = bt_findRid(index->tree, (db_Bytes){scan->key, scan->keySize}, &rid);
    if (rc != RC_OK)
        return rc == RC_IM_KEY_NOT_FOUND ? RC_IM_NO_MORE_ENTRIES : rc;
    DB_TRY(rm_readIndexedRow(scan->table, index, rid, row));
    scan->source = RM_SCAN_ENDED;
    return RC_OK;
}

DB_INLINE RC readRowOfEntry(rm_Scan *scan, rm_Row *row)
{
    rm_Table *table = scan->table;
    const RC rc = rm_readRow(&table->heap, scan->walk.last, row);
    if (DB_UNLIKELY(rc == RC_RM_RECORD_NOT_FOUND))
        return rm_indexMismatch(table, rm_findMember(&table->catalog, scan->walk.current),
                                scan->walk.last);
    return rc;
}

/* Rows that are scattered each cost a wait for memory, so several are asked for at once. */
static void prefetchRows(rm_Scan *scan)
{
    const RID *rids;
    const size_t ahead = bt_ridsAhead(scan->cursor, &rids);
    const bool lieTogether =
        ahead > 0 && (unsigned)rids[ahead - 1].page - (unsigned)scan->walk.last.page <= 1;
    scan->walk.prefetched = lieTogether ? ahead : db_min(ahead, ROWS_PREFETCHED);
    for (size_t i = 0; !lieTogether && i < scan->walk.prefetched; i++)
        rm_prefetchRow(&scan->table->heap, rids[i]);
}

static RC fetchByWalk(rm_Scan *scan, rm_Row *row)
{
    DB_TRY(rm_nextEntry(scan));
    if (scan->walk.prefetched > 0)
        scan->walk.prefetched--;
    else if (scan->walk.inStretch)
        prefetchRows(scan);
    return readRowOfEntry(scan, row);
}

static RC fetchByList(rm_Scan *scan, rm_Row *row)
{
    RC rc = RC_RM_RECORD_NOT_FOUND; /* as for a row that was deleted since the list was made */
    while (rc == RC_RM_RECORD_NOT_FOUND) {
        RID rid;
        DB_TRY(rm_takeRid(&scan->list, &rid));
        rc = rm_readRow(&scan->table->heap, rid, row);
    }
    return rc;
}

RC rm_fetchEntry(rm_Scan *scan, rm_Row *row, bool *matches)
{
    DB_TRY(readRowOfEntry(scan, row));
    return testRow(scan, row, matches);
}

RC rm_noteMiss(rm_Scan *scan)
{
    return scan->watch && ++scan->misses % MISSES_BETWEEN_POLLS == 0
               ? scan->watch->poll(scan->watch)
               : RC_OK;
}

DB_INLINE RC nextByIndex(rm_Scan *scan, rm_Row *row)
{
    while (scan->source != RM_SCAN_ENDED) {
        bool matches;
        const RC rc = scan->source == RM_FROM_LOOKUP  ? fetchByLookup(scan, row)
                      : scan->source == RM_FROM_INDEX ? fetchByWalk(scan, row)
                                                      : fetchByList(scan, row);
        if (rc == RC_IM_NO_MORE_ENTRIES)
            break;
        DB_TRY(rm_unlessLost(scan, rc));
        DB_TRY(rm_unlessLost(scan, testRow(scan, row, &matches)));
        if (matches)
            return RC_OK;
        DB_TRY(rm_noteMiss(scan));
    }
    return rm_endScan(scan);
}

/* The heap itself tests the rows that are simply packed, where they lie. */
DB_INLINE RC nextInHeap(rm_Scan *scan, rm_Row *row)
{
    rm_Table *table = scan->table;
    const bool plainIsPacked = table->format.plainColumns == table->format.layout->attrCount;
    for (bool matches = false; !matches;) {
        DB_TRY(
            rm_nextInHeap(&table->heap, &scan->inHeap, plainIsPacked ? scan->filter : NULL, row));
        if (plainIsPacked && !row->headSize)
            break;
        DB_TRY(rm_unlessLost(scan, testRow(scan, row, &matches)));
    }
    return RC_OK;
}

/* A query's scan is let into the heap some pages at a time, so that it can poll in between. */
static DB_NOINLINE RC nextInMorePages(rm_Scan *scan, rm_Row *row)
{
    rm_HeapCursor *cursor = &scan->inHeap;
    RC rc = RC_RM_NO_MORE_TUPLES;
    for (bool missedAll = false; rc == RC_RM_NO_MORE_TUPLES && cursor->endPage < scan->heapEnd;
         missedAll = true) {
        if (missedAll)
            DB_TRY(scan->watch->poll(scan->watch));
        cursor->endPage += (uint32_t)db_min(PAGES_BETWEEN_POLLS, scan->heapEnd - cursor->endPage);
        rc = nextInHeap(scan, row);
    }
    return rc == RC_RM_NO_MORE_TUPLES ? rm_endScan(scan) : rc;
}

DB_INLINE RC nextMatch(rm_Scan *scan, rm_Row *row)
{
    if (scan->source != RM_FROM_HEAP)
        return nextByIndex(scan, row);
    const RC rc = nextInHeap(scan, row);
    return DB_UNLIKELY(rc == RC_RM_NO_MORE_TUPLES) ? nextInMorePages(scan, row) : rc;
}

RC rm_nextMatch(rm_Scan *scan, rm_Row *row)
{
    return nextMatch(scan, row);
}

RC next(RM_ScanHandle *handle, Record *record)
{
    rm_Scan *scan = NULL;
    rm_Row row;
    DB_TRY(rm_scanOf(handle, &scan));
    DB_REQUIRE(record);
    DB_TRY(rm_mayGoOn(scan));
    RM_REQUIRE_RECORD(scan->table, record);
    DB_TRY(nextMatch(scan, &row));
    return rm_unlessLost(scan, rm_unpack(scan->table, &row, record));
}
