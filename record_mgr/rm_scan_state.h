/* The inside of a scan, for the files that start and run one. */
#ifndef MINIDB_RM_SCAN_STATE_H
#define MINIDB_RM_SCAN_STATE_H

#include "rm_between.h"
#include "rm_plan.h"
#include "rm_rid_list.h"

/* Where the next row comes from. A freed scan reads as zeros for a while, and so as closed. */
typedef enum {
    RM_SCAN_CLOSED,
    RM_FROM_HEAP,
    RM_FROM_LOOKUP, /* the condition is just "key = constant", so one search will do */
    RM_FROM_INDEX,
    RM_FROM_LIST,
    RM_SCAN_ENDED,
    RM_SCAN_BROKEN
} rm_Source;

/*
 * How the stretches of a path are walked. {0} goes forwards, and visits and tests each row.
 * rm_scan_walk.c explains runs and ties.
 */
typedef struct {
    int runParts; /* how many of the index's columns give the order that is wanted, or 0 */
    bool backwards;
    bool tiesForwards;  /* though it goes backwards from run to run */
    bool sortsRuns;     /* the caller sorts every run, and not just those of keys that were cut */
    bool hasRuns;       /* the caller will ask which run each row is in */
    bool onePerRun;     /* the first entry of each run is enough */
    bool coversColumns; /* the values come from the keys, and no row is visited */
    bool isExact;       /* every entry meets the condition, so none is tested */
    uint64_t toSkip;    /* so many more entries of an exact path are only counted */
} rm_Manner;

/* A walk along a path: first what it is to do, and then how far it has come. */
typedef struct {
    rm_Manner manner;
    size_t first; /* of its stretches */
    size_t count;
    uint32_t member;    /* of the index that it reads */
    uint32_t gapMember; /* of the index of gaps if it reads that too, and else `member` */
    bool isUnion;
    bool sortsRids;
    bool keepsKeys; /* the key of each entry is copied to the scan's */

    size_t begun;       /* how many stretches it has begun */
    uint32_t current;   /* the member of the current stretch's index */
    size_t cutSize;     /* a key of this size in that index may be cut short */
    bool hasLaterParts; /* its keys go on after the columns of a run */
    bool inStretch;
    bool inTies;       /* it is going forwards through a run */
    bool skipsRun;     /* the next step leaves the current run */
    int searches;      /* runs that it has skipped by a search since it last tried steps */
    RID last;          /* of the entry that it gave last */
    size_t prefetched; /* how many of the rows after that one have been prefetched */
    size_t runSize;    /* how many bytes of the last key its whole run shares */
} rm_Walk;

struct rm_Scan {
    rm_Source source;
    rm_Table *table; /* NULL once that is closed */
    rm_Scan *nextOpen;
    RM_ScanPlan plan;
    ex_Predicate *filter; /* NULL selects all */
    rm_Between *between;  /* the range of startRangeScan or startIndexScan, else NULL */
    rm_Columns filtered;  /* the columns that the filter names; listed at the first long value */
    rm_Holder given;      /* what it gave last */

    rm_HeapCursor inHeap;
    uint32_t heapEnd; /* the table's number of pages when the scan was opened */
    rm_Stretches stretches;
    rm_Walk walk;
    bt_Cursor *cursor;
    size_t cursorRoom;
    rm_RidList list;
    uint64_t *hidden; /* the RIDs of entries that are newer than the scan, in order */
    size_t hiddenCount;
    size_t hiddenCapacity;
    RC failure; /* what a broken scan returns, with `reason` for its message */
    const char *reason;

    /* Only a query's scan uses these (rm_query.h). */
    so_SpillWatch *watch;
    void (*warn)(so_SpillWatch *watch);
    ex_Predicate *ownFilter; /* the filter before it was narrowed */
    bool isNarrowed;
    bool isCounted;
    bool hasChoice;
    rm_Choice choice;
    rm_Columns wanted;
    rm_Columns probed; /* the columns that its probes give values for; else it has no list */
    bool probesKey;    /* each probe is for the table's whole key, and visits its row */
    unsigned misses;
    int64_t pagesVisited;
    int64_t accessesBefore;

    size_t keySize; /* of the key that a lookup has yet to find, or that a walk has kept */
    uint8_t key[BT_MAX_KEY_BYTES];
};

DB_INLINE RC rm_scanOf(const RM_ScanHandle *handle, rm_Scan **scan)
{
    if (DB_UNLIKELY(!handle))
        return DB_FAIL_FAST(RC_INVALID_ARGUMENT, "the scan's handle is NULL");
    *scan = handle->mgmtData;
    if (DB_UNLIKELY(!*scan || (*scan)->source == RM_SCAN_CLOSED))
        return DB_FAIL_FAST(RC_FILE_HANDLE_NOT_INIT, "the scan is not open");
    return RC_OK;
}

/*
 * Checks that the scan may move on. It looks at `source` twice, because catching up with another
 * connection's commit may break the scan.
 */
DB_INLINE RC rm_mayGoOn(const rm_Scan *scan)
{
    if (scan->source != RM_SCAN_BROKEN)
        DB_TRY(tx_mayRead(scan->table->heap.file));
    return DB_UNLIKELY(scan->source == RM_SCAN_BROKEN) ? DB_FAIL_FAST(scan->failure, scan->reason)
                                                       : RC_OK;
}

/* A call of rm_query.h starts with this and, if it visits pages, ends with rm_endWork. */
DB_INLINE RC rm_beginWork(const RM_ScanHandle *handle, rm_Scan **scan)
{
    DB_TRY(rm_scanOf(handle, scan));
    DB_TRY(rm_mayGoOn(*scan));
    (*scan)->accessesBefore = (*scan)->table->store->counts.accesses;
    return RC_OK;
}

DB_INLINE RC rm_endWork(rm_Scan *scan, RC rc)
{
    scan->pagesVisited += scan->table->store->counts.accesses - scan->accessesBefore;
    return rc;
}

/* ---- Starting (rm_scan_start.c, rm_plan_request.c) ---- */

/* Fills in the handle with a scan that has no rows yet. */
RC rm_openScan(RM_TableData *rel, RM_ScanHandle *handle, rm_Scan **opened);
RC rm_startBetween(rm_Scan *scan, const rm_Index *index, const RM_IndexRange *given);
/* The path's stretches must be in scan->stretches. */
RC rm_startPath(rm_Scan *scan, const rm_Path *path, rm_Manner manner);
/* As rm_planScan and rm_guessScan. */
RC rm_startRequested(rm_Scan *scan, const rm_Request *request, rm_Grant *grant);
RC rm_guessFromChoice(rm_Scan *scan, rm_Guess *guess);
/* Whether the index has these columns, and all that the scan's filter names. */
bool rm_coversColumns(const rm_Scan *scan, const rm_Index *index, rm_Columns columns);
/* Ends each call that starts a scan: it closes the scan if `rc` is an error, and returns `rc`. */
RC rm_keepIfStarted(RM_ScanHandle *handle, RC rc);

/* ---- Walking an index (rm_scan_walk.c) ---- */

void rm_startWalk(rm_Scan *scan, const rm_Path *path, rm_Manner manner);
/* Sets walk.last to the next entry's RID. At the end it keeps returning RC_IM_NO_MORE_ENTRIES. */
RC rm_nextEntry(rm_Scan *scan);
/* Walks to the end, and has the scan go on from a list of what it has passed. */
RC rm_listRemainingRids(rm_Scan *scan, bool sorts);

/* ---- Running (rm_scan.c, rm_scan_changes.c) ---- */

/* Gives the next row, which is valid until the store's next pin. Call rm_mayGoOn first. */
RC rm_nextMatch(rm_Scan *scan, rm_Row *row);

/* Reads and tests the row of walk.last. */
RC rm_fetchEntry(rm_Scan *scan, rm_Row *row, bool *matches);
/* A row has been rejected. Now and then this polls a query's watch. */
RC rm_noteMiss(rm_Scan *scan);

DB_INLINE RC rm_endScan(rm_Scan *scan)
{
    scan->source = RM_SCAN_ENDED;
    return DB_FAIL_FAST(RC_RM_NO_MORE_TUPLES, "the scan has no more records");
}

/* Whether the scan is to pass over this entry of its index. */
bool rm_isHidden(const rm_Scan *scan, RID rid);

DB_INLINE void rm_closeList(rm_Scan *scan)
{
    if (scan->list.few)
        rm_freeRidList(&scan->list);
}

/* Frees a scan that is closed. */
void rm_retireScan(rm_Scan *scan);
/* The scan returns `failure` from now on. */
void rm_loseScan(rm_Scan *scan, RC failure);

/*
 * Returns `rc`. An error breaks the scan, which would otherwise silently skip the row that failed.
 */
DB_INLINE RC rm_unlessLost(rm_Scan *scan, RC rc)
{
    if (DB_UNLIKELY(rc != RC_OK))
        rm_loseScan(scan, rc);
    return rc;
}

#endif
