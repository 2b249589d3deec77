/*
 * What queries may use beyond the public calls. A query prepares a scan, may add to its condition,
 * and then plans it in one of three ways: to be read, to be counted, or to be probed. Planning
 * again starts it afresh. closeScan and getScanPlan take it like any other.
 */
#ifndef MINIDB_RM_QUERY_H
#define MINIDB_RM_QUERY_H

#include "record_mgr.h"
#include "rm_row.h"
#include "so_spill.h"

/* As startScan, but chooses no path. `watch` is polled now and then while rows are being rejected.
 */
RC rm_prepareScan(RM_TableData *rel, RM_ScanHandle *handle, const Expr *cond, so_SpillWatch *watch);

/* That of its table, right after it was prepared. */
const ex_Layout *rm_layoutOfScan(const RM_ScanHandle *handle);

/* Joins a further condition to the scan's own. */
RC rm_narrowScan(RM_ScanHandle *handle, const ex_Predicate *more);

/* A cost of 1 is one row of the heap. */
typedef struct {
    double rows;
    double matches;
    double cost;
} rm_Guess;

/* The table must not change between this and the planning. */
RC rm_guessScan(RM_ScanHandle *handle, rm_Guess *guess);

/* ---- Reading ---- */

typedef struct {
    int column;
    bool descending;
} rm_SortKey;

/* Its lists must last as long as the scan. */
typedef struct {
    rm_Columns columns;
    const rm_SortKey *order; /* an order that is worth `saving` for each row */
    int orderCount;
    double saving;
    bool onePerKey; /* of rows that are equal in that order, any one is enough */
    /* Keep the order that startScan gives for the scan's own condition: among ties, or entirely. */
    bool keepsOrder;
    double likely;    /* the rows that will be read if the order is granted, or there is none */
    uint64_t skipped; /* and how many of the first of them need no values */
} rm_Request;

/*
 * An index may have only the start of the order, or of a long string. Its rows then come in *runs*,
 * which are in order among themselves, but each of which the caller has to sort.
 */
typedef struct {
    bool granted;
    bool hasRuns;
    bool tiesByRid; /* else ties keep the order they came in */
} rm_Grant;

RC rm_planScan(RM_ScanHandle *handle, const rm_Request *request, rm_Grant *grant);

/* Starts again from the other end of an order by one column, with ties in any order. */
RC rm_turnAround(RM_ScanHandle *handle);

/*
 * Fills in the views of the columns that were asked for, each at its own number. They are valid
 * until the scan moves on. Ends, and stays, at RC_RM_NO_MORE_TUPLES.
 */
RC rm_nextValues(RM_ScanHandle *handle, ValueView *values, RID *id);

/* What the rows in the run of the last one share. Its `data` is NULL if that row needs no sort. */
db_Bytes rm_runOfRow(const RM_ScanHandle *handle);

/* Has `warn` called once, with the scan's watch, before its table next changes or is closed. */
void rm_warnOfChange(RM_ScanHandle *handle, void (*warn)(so_SpillWatch *watch));

/* ---- Counting: possible if the table or one index knows the answer ---- */

RC rm_planCount(RM_ScanHandle *handle, bool *possible);
RC rm_countMatches(RM_ScanHandle *handle, int64_t *count);

/* ---- Probing, through an index that starts with some of the `keys`, or with fixed columns ---- */

/* Of one probe whose keys match about `matches` rows. INFINITY if there is no such index. */
RC rm_costOfProbe(RM_ScanHandle *handle, rm_Columns keys, double matches, double *cost);

/* Leaves the scan empty. Both lists must last as long as it. RC_RM_INDEX_NOT_FOUND. */
RC rm_planProbes(RM_ScanHandle *handle, rm_Columns keys, rm_Columns columns);

/*
 * Restarts it on the rows that meet its condition and may have these values, one for each key. The
 * index may lack some keys or cut them short, so the caller compares them all.
 */
RC rm_probe(RM_ScanHandle *handle, const ValueView *values);

/*
 * Probes for the table's whole key are faster many at a time. If this is true, rm_findAhead takes
 * the values of up to RM_PROBES_AHEAD, one after another, and rm_probeAt then stands for rm_probe.
 */
enum { RM_PROBES_AHEAD = 32 };
bool rm_canFindAhead(const RM_ScanHandle *handle);
RC rm_findAhead(RM_ScanHandle *handle, const ValueView *values, size_t count, RID *found);
RC rm_probeAt(RM_ScanHandle *handle, RID found);

/* ---- Showing ---- */

/* `names` are the columns'. These two also work after the table is closed. */
void rm_describeScan(const RM_ScanHandle *handle, char *const *names, db_Text *text);
int64_t rm_pagesVisited(const RM_ScanHandle *handle);

#endif
