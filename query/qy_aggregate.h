/*
 * The aggregates of a query, and their state for one group. A state is `stateBytes` bytes, aligned
 * to 8, that start as zeros. Only the least or greatest string is held outside it, on the heap.
 */
#ifndef MINIDB_QY_AGGREGATE_H
#define MINIDB_QY_AGGREGATE_H

#include "qy_schema.h"

/* Starts as {0}, and lives in its operator's arena. */
typedef struct qy_Aggregates {
    struct qy_Aggregate *list;
    int count;
    unsigned functions;   /* a bit for each QY_Function that is worked out */
    qy_Columns arguments; /* each column that qy_accumulate reads, once */
    qy_Order distinct;    /* the column of each count of distinct values */
    size_t stateBytes;
    bool keepsStrings;
    size_t stringBytes; /* the heap that all states hold */
} qy_Aggregates;

RC qy_initAggregates(qy_Aggregates *aggregates, QY_Query *query, const QY_Aggregate *list,
                     int count);

qy_Column qy_aggregateColumn(const qy_Aggregates *aggregates, int number);

/* Adds a row of the input to all aggregates but the counts of distinct values. */
RC qy_accumulate(qy_Aggregates *aggregates, uint8_t *state, const ValueView *row);

/* Adds one to such a count, which is named by its place in `distinct`. */
void qy_countDistinct(const qy_Aggregates *aggregates, uint8_t *state, int which);

/* Gives a value for each aggregate. Strings point into the state. RC_RM_OVERFLOW. */
RC qy_aggregateResults(const qy_Aggregates *aggregates, const uint8_t *state, ValueView *results);

/* Frees the state's strings, and leaves it as new. */
void qy_clearState(qy_Aggregates *aggregates, uint8_t *state);

/* Appends a state, with its strings, to a buffer. */
RC qy_saveState(const qy_Aggregates *aggregates, const uint8_t *state, db_Room *saved);
/* Makes a new state equal to one that was saved. */
RC qy_loadState(qy_Aggregates *aggregates, uint8_t *state, db_Bytes saved);

#endif
