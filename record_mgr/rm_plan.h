/*
 * The choice of a path. rm_plan.c goes by the condition alone, which is all that startScan and the
 * calls that change records have. rm_plan_request.c starts from that choice, and looks for a better
 * one given what a query knows besides: the columns, the order and the number of rows it wants.
 */
#ifndef MINIDB_RM_PLAN_H
#define MINIDB_RM_PLAN_H

#include "rm_path.h"
#include "rm_query.h"

/* Guessed costs. The unit is what it costs a scan of the heap to pass one row. */
enum {
    RM_HEAP_PAGE_COST = 4,
    RM_ENTRY_COST = 2,
    RM_FETCH_COST = 8, /* a row by its RID, from the cache */
    RM_DESCENT_COST = 12,
    RM_READ_COST = 200 /* a page that is not in the cache */
};

typedef struct {
    rm_Path path;
    rm_Path narrowest; /* through the best index, even if the heap is better; else {0} */
    double matches;    /* a guess at how many rows meet the condition */
} rm_Choice;

/* `filter` may be NULL. The path's stretches are appended to `all`. */
RC rm_choosePath(const rm_Table *table, const ex_Predicate *filter, rm_Stretches *all,
                 rm_Choice *choice);

/* The cost of following a path to its end. `fetchCost` is that of visiting one entry's row. */
double rm_costOfPath(const rm_Table *table, const rm_Path *path, double fetchCost);

#endif
