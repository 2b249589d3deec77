/* How open scans outlast the changes to their table: see rm_scan.h. */
#include "rm_scan.h"
#include "rm_scan_state.h"

/* A scan that has hidden so many entries lets go of its index. Spread over them, that is cheap. */
enum { MOST_HIDDEN = 4096 };

static void breakScan(rm_Scan *scan, RC failure, const char *reason)
{
    rm_freeRidList(&scan->list);
    scan->source = RM_SCAN_BROKEN;
    scan->failure = failure;
    scan->reason = reason;
}

void rm_loseScan(rm_Scan *scan, RC failure)
{
    breakScan(scan, failure, "the scan lost its place to an earlier failure");
}

static bool readsIndex(const rm_Scan *scan, const rm_Index *index)
{
    return scan->source == RM_FROM_INDEX &&
           (scan->walk.member == index->member || scan->walk.gapMember == index->member);
}

/* ---- Going on from a list ---- */

static RC letGo(rm_Scan *scan)
{
    tx_Store *store = scan->table->store;
    return rm_unlessLost(scan,
                         tx_canRead(store) ? rm_listRemainingRids(scan, false) : tx_refuse(store));
}

RC rm_releaseIndex(rm_Table *table, const rm_Index *index)
{
    RC result = RC_OK;
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen) {
        const RC rc = readsIndex(scan, index) ? letGo(scan) : RC_OK;
        result = rc == RC_OK ? result : rc;
    }
    return result;
}

/* ---- Hiding new entries ---- */

static size_t placeAmongHidden(const rm_Scan *scan, RID rid)
{
    size_t low = 0;
    for (size_t high = scan->hiddenCount; low < high;) {
        const size_t middle = (low + high) / 2;
        if (scan->hidden[middle] < rm_numberOfRid(rid))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool rm_isHidden(const rm_Scan *scan, RID rid)
{
    const size_t at = placeAmongHidden(scan, rid);
    return at < scan->hiddenCount && scan->hidden[at] == rm_numberOfRid(rid);
}

static RC hide(rm_Scan *scan, RID rid)
{
    const size_t at = placeAmongHidden(scan, rid);
    uint64_t *hidden =
        db_grow(scan->hidden, &scan->hiddenCapacity, scan->hiddenCount + 1, sizeof *hidden);
    if (!hidden)
        return rm_unlessLost(scan, RC_NO_MEMORY);
    memmove(hidden + at + 1, hidden + at, (scan->hiddenCount++ - at) * sizeof *hidden);
    hidden[at] = rm_numberOfRid(rid);
    scan->hidden = hidden;
    return scan->hiddenCount < MOST_HIDDEN ? RC_OK : letGo(scan);
}

RC rm_hideEntry(rm_Table *table, const rm_Index *index, RID rid)
{
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen)
        if (readsIndex(scan, index) && !rm_isHidden(scan, rid))
            DB_TRY(hide(scan, rid));
    return RC_OK;
}

/*
 * A scan need not let go for the row that it has just given, or for one that it hides: the new
 * entry will be hidden. The same goes for a row that had no entry because it was a gap, unless the
 * scan reads the index of gaps too.
 */
RC rm_willMoveEntry(rm_Table *table, const rm_Index *index, RID rid, bool hadEntry)
{
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen) {
        const rm_Walk *walk = &scan->walk;
        if (readsIndex(scan, index) && (hadEntry || walk->gapMember != walk->member) &&
            !rm_sameRid(walk->last, rid) && !rm_isHidden(scan, rid))
            DB_TRY(letGo(scan));
    }
    return RC_OK;
}

/* ---- Warning queries ---- */

void rm_warnScans(rm_Table *table)
{
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen) {
        void (*const warn)(so_SpillWatch *) = scan->warn;
        scan->warn = NULL;
        if (warn)
            warn(scan->watch);
    }
}

/* ---- Ending ---- */

void rm_breakScans(rm_Table *table, const char *reason)
{
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen)
        breakScan(scan, RC_FILE_HANDLE_NOT_INIT, reason);
}

void rm_breakIndexScans(rm_Table *table, const rm_Index *index, const char *reason)
{
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen)
        if (readsIndex(scan, index))
            breakScan(scan, RC_DB_SCHEMA_CHANGED, reason);
}

void rm_detachScans(rm_Table *table)
{
    rm_breakScans(table, "the scan's table has been closed");
    for (rm_Scan *scan = table->scans; scan; scan = scan->nextOpen)
        scan->table = NULL;
    if (table->spareScan)
        rm_retireScan(table->spareScan);
}
