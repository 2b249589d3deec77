/*
 * What the planner made of a query. It plans when the first row is asked for, or at either of these
 * calls; after that the query can no longer become an input. Plans may improve with any release, so
 * show them to people, and let no program depend on them.
 */
#ifndef MINIDB_QUERY_PLAN_H
#define MINIDB_QUERY_PLAN_H

#include "query.h"

DB_BEGIN_PUBLIC

/*
 * Sets `*text` to the plan of a whole query, malloc'd, or to NULL on failure. Each line is a step,
 * with its inputs indented below it. `rows` counts the rows that the step has given so far, and
 * `pages` the visits to pages by it and its inputs.
 *
 *     rows  pages  step
 *        3      5  limit 3
 *        3      5    index range on population of cities, backwards, in place of a sort
 */
RC describeQuery(QY_Query *query, char **text);

typedef struct QY_JoinPlan {
    QY_JoinAlgorithm algorithm; /* never QY_JOIN_AUTO */
    bool swapped;               /* the left input is hashed or looked up in, and not the right */
    size_t reserved[2];
} QY_JoinPlan;

/* Tells how a join runs. The join may have become an input, as long as the root is open. */
RC getQueryJoinPlan(QY_Query *join, QY_JoinPlan *plan);

DB_END_PUBLIC

#endif
