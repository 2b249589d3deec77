/*
 * What queries may use of a table beyond the public calls. A query prepares a scan, may add to its
 * condition, and then plans it in one of three ways: to be read, to be counted, or to be probed by
 * a join. Planning it again starts it afresh. closeScan and getScanPlan take it like any other
 * scan.
 */
#ifndef MINIDB_RM_QUERY_H
#define MINIDB_RM_QUERY_H

#include "record_mgr.h"
#include "rm_row.h"
#include "so_spill.h"

/*
 * As startScan, but chooses no path yet. While the scan rejects many rows it polls `watch` now and
 * then, so that the query can be interrupted.
 */
RC rm_prepareScan(RM_TableData *rel, RM_ScanHandle *handle, const Expr *cond, so_SpillWatch *watch);

/* The layout of the scan's table. Call it right after rm_prepareScan. */
const ex_Layout *rm_layoutOfScan(const RM_ScanHandle *handle);

/* Adds a further condition to the scan's own, with AND. */
RC rm_narrowScan(RM_ScanHandle *handle, const ex_Predicate *more);

/* The table's rows, and guesses at how many match and at the cost of finding them (rm_plan.h). */
typedef struct {
    double rows;
    double matches;
    double cost;
} rm_Guess;

/* The table must not change between this call and the planning. */
RC rm_guessScan(RM_ScanHandle *handle, rm_Guess *guess);

/* ---- Reading ---- */

typedef struct {
    int column;
    bool descending;
} rm_SortKey;

/* What a query wants of a scan. The lists must last as long as the scan. */
typedef struct {
    rm_Columns columns;      /* whose values it needs */
    const rm_SortKey *order; /* in which it would like the rows */
    int orderCount;
    double saving;  /* the cost for each row of the sort that this order would spare it */
    bool onePerKey; /* of rows that are equal in that order, any one is enough */
    /* Rows that tie, or all rows if there is no order, must come as startScan would give them. */
    bool keepsOrder;
    double likely;    /* how many rows it will read, if it gets its order or asks for none */
    uint64_t skipped; /* how many of the first rows it will pass over, and so needs no values of */
} rm_Request;

/*
 * Whether the scan gives the order that was asked for.
 *
 * An index on (a) has only the start of the order (a, b), and an index on long strings has only
 * their beginnings. The rows that agree as far as the index goes are a *run*. The runs come in
 * order, but the caller has to sort the rows within each.
 */
typedef struct {
    bool granted;
    bool hasRuns;
    bool tiesByRid; /* its sort orders ties by RID; else it keeps them as they came */
} rm_Grant;

RC rm_planScan(RM_ScanHandle *handle, const rm_Request *request, rm_Grant *grant);

/* Restarts a scan that is ordered by one column from the other end. Ties come in any order. */
RC rm_turnAround(RM_ScanHandle *handle);

/*
 * Moves to the next row, and fills in values[c] for each column c that was asked for. They are
 * valid until the scan moves on. After the last row, every call returns RC_RM_NO_MORE_TUPLES.
 */
RC rm_nextValues(RM_ScanHandle *handle, ValueView *values, RID *id);

/* The bytes that identify the run of the last row. `data` is NULL if that row needs no sorting. */
db_Bytes rm_runOfRow(const RM_ScanHandle *handle);

/* Has `warn` called once, with the scan's watch, before its table next changes or is closed. */
void rm_warnOfChange(RM_ScanHandle *handle, void (*warn)(so_SpillWatch *watch));

/* ---- Counting, which is possible if the table or one index knows the answer ---- */

RC rm_planCount(RM_ScanHandle *handle, bool *possible);
RC rm_countMatches(RM_ScanHandle *handle, int64_t *count);

/* ---- Probing ----
 *
 * An index join *probes* a table once for each of its outer rows, for the rows that have certain
 * values in the columns `keys`. That takes an index which starts with some of those columns.
 * Columns that the scan's condition fixes to one value may come before or between them.
 */

/* The cost of one probe that matches about `matches` rows. It is INFINITY if no index serves. */
RC rm_costOfProbe(RM_ScanHandle *handle, rm_Columns keys, double matches, double *cost);

/*
 * The scan has no rows until the first probe. Both lists must last as long as the scan. Returns
 * RC_RM_INDEX_NOT_FOUND if no index serves.
 */
RC rm_planProbes(RM_ScanHandle *handle, rm_Columns keys, rm_Columns columns);

/*
 * Restarts the scan on the rows that meet its condition and may have these values, one for each of
 * the keys. The index may lack some keys or cut them short, so the caller still compares them all.
 */
RC rm_probe(RM_ScanHandle *handle, const ValueView *values);

/*
 * Probes for the table's whole key are faster many at a time. If rm_canFindAhead is true,
 * rm_findAhead takes the values of up to RM_PROBES_AHEAD probes, one after another, and finds a RID
 * for each. rm_probeAt with such a RID then does what rm_probe would have done.
 */
enum { RM_PROBES_AHEAD = 32 };
bool rm_canFindAhead(const RM_ScanHandle *handle);
RC rm_findAhead(RM_ScanHandle *handle, const ValueView *values, size_t count, RID *found);
RC rm_probeAt(RM_ScanHandle *handle, RID found);

/* ---- Showing ---- */

/* `names` has the name of each column. These two also work after the table is closed. */
void rm_describeScan(const RM_ScanHandle *handle, char *const *names, db_Text *text);
int64_t rm_pagesVisited(const RM_ScanHandle *handle);

#endif
