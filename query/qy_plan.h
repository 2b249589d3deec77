/*
 * The planner. It goes over the tree three times, each from the root down:
 *
 *   qy_plan_filters.c   moves each part of a condition as near to the tables as it can go
 *   qy_plan_columns.c   works out which columns each operator has to fill in
 *   qy_plan.c           chooses the algorithms, and asks each input for the order that would help
 *
 * qy_plan_joins.c has the guesses about sizes that the automatic join needs. How one table is read
 * is the record manager's choice (rm_plan.h), which startScan shares.
 *
 * The tree keeps its shape, so a handle on any operator stays good. One that has nothing left to
 * do, such as a sort of rows that come sorted, just passes them on.
 */
#ifndef MINIDB_QY_PLAN_H
#define MINIDB_QY_PLAN_H

#include "qy_operator.h"

/*
 * What an operator asks of an input. A sort under "limit 10", say, asks for its own order and says
 * that 10 rows will be read. If the input *grants* that order, the sort has nothing left to do.
 */
typedef struct {
    /* An order that would save the operator work, or none. */
    qy_Order order;
    double saving; /* the cost for each row that the order would save */
    size_t budget; /* the memory that the input may use to finish an order that is nearly right */

    /*
     * The result shows the order that the input would have without a planner, so that order must be
     * kept. If `order` is granted, this applies only to rows with equal keys.
     */
    bool keepsOrder;
    bool onePerKey; /* of rows that are equal in `order`, any one is enough */
    bool isDriven;  /* the input is a scan that its parent plans and restarts for itself */

    /* How many rows will be read, provided that `order` is granted or there is none. */
    uint64_t most;    /* at most; 0 if that is unknown */
    double likely;    /* a guess; INFINITY for all */
    uint64_t skipped; /* this many come before an offset, and so need no values */
} qy_Demand;

/* Plans a whole query. After an error it can only be closed. */
RC qy_plan(QY_Query *root);

/* ---- Between the planner's files ---- */

RC qy_pushFilters(QY_Query *query);

/* `wanted` has a flag for each column, or is NULL for all. */
RC qy_pruneColumns(QY_Query *query, const bool *wanted);

/* Plans an operator and all below it. It may be called again, and the last call counts. */
RC qy_choose(QY_Query *query, const qy_Demand *demand, bool *granted);
/* The same for an input that is read to its end, and for one that is driven (see qy_Demand). */
RC qy_chooseForAll(QY_Query *query, bool keepsOrder);
RC qy_chooseDriven(QY_Query *query);

/* The part of qy_choose that plans a join. */
RC qy_chooseJoin(QY_Query *query, qy_Demand demand, bool *granted);

/* Guessed costs for each row, where reading one from a heap costs 1. */
enum { QY_HASH_COST = 5, QY_SORT_COST = 16, QY_FIRST_ROWS_COST = 3 };

/* The demand on an input that is read to its end, in whatever order it has. */
static inline qy_Demand qy_demandAll(bool keepsOrder)
{
    return (qy_Demand){.keepsOrder = keepsOrder, .likely = INFINITY};
}

/* Whether rows in the order of `whole` are also in that of `start`. */
bool qy_startsOrder(qy_Order start, qy_Order whole);

/* For totals that are only the min or max of one column, that column. Otherwise -1. */
int qy_columnOfEnds(const QY_Query *group);

#endif
