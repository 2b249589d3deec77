/* The leaf of every query, as the planner and the other operators see it. */
#ifndef MINIDB_QY_SCAN_H
#define MINIDB_QY_SCAN_H

#include "qy_plan.h"
#include "rm_query.h"

typedef struct qy_Scan {
    RM_TableData table;
    RM_ScanHandle handle;
    RID id;
    bool hasPath;   /* the record manager has chosen how to read the table */
    qy_Order order; /* these two are as in the demand that it was planned for */
    uint64_t skipped;
    rm_Grant grant;
} qy_Scan;

extern const qy_Algorithm qy_scanInRuns;

/* The scan whose rows these are, if only filters and projections lie between; else NULL. */
QY_Query *qy_scanUnder(QY_Query *query);
/* For such a query: the number that one of its columns has in that scan. */
int qy_columnInScan(const QY_Query *query, int column);
/* Lets such a query give rows again after it has ended. */
void qy_resume(QY_Query *query);

/* ---- Planning ---- */

/* Hands the operator's filter to the record manager, which tests rows within their pages. */
RC qy_absorbFilter(QY_Query *query);

/* Chooses the path, unless the demand says that the parent drives the scan. */
RC qy_planScan(QY_Query *query, const qy_Demand *demand, bool *granted);

/* The cost of one look-up that finds about `matches` rows, or INFINITY if no index serves it. */
RC qy_costOfLookUp(QY_Query *query, qy_Order keys, double matches, double *cost);

/* Turns the scan into look-ups by these columns, and leaves it empty. RC_RM_INDEX_NOT_FOUND. */
RC qy_planLookUps(QY_Query *query, qy_Order keys);

/* ---- Running ---- */

/* For a scan that was granted an order by one column: starts it again from the other end. */
RC qy_turnAround(QY_Query *query);

void qy_closeScan(QY_Query *query);

#endif
