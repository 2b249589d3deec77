/*
 * The aggregates of a query, and their state for one group. A state is `stateBytes` bytes, aligned
 * to 8, that start as zeros. Only the least or greatest string is held outside it, on the heap.
 */
#ifndef MINIDB_QY_AGGREGATE_H
#define MINIDB_QY_AGGREGATE_H

#include "qy_key.h"
#include "qy_schema.h"

/* Starts as {0}. */
typedef struct {
    struct qy_Aggregate *list;
    int count;
    qy_Encoder arguments; /* each column that some aggregate reads, once */
    ValueView *values;    /* those columns of the row at hand */
    size_t stateBytes;
    bool keepsStrings;
    size_t stringBytes; /* the heap that all states hold */
} qy_Aggregates;

RC qy_initAggregates(qy_Aggregates *aggregates, const QY_Query *query, const QY_Aggregate *list,
                     int count);
void qy_freeAggregates(qy_Aggregates *aggregates);

qy_Column qy_aggregateColumn(const qy_Aggregates *aggregates, int number);

/* Adds a row, given as its encoded arguments. */
RC qy_accumulate(qy_Aggregates *aggregates, uint8_t *state, db_Bytes arguments);

/* A value for each aggregate. Strings are the state's. RC_RM_OVERFLOW. */
RC qy_aggregateResults(const qy_Aggregates *aggregates, const uint8_t *state, ValueView *results);

/* Frees the state's strings, and leaves it as new. */
void qy_clearState(qy_Aggregates *aggregates, uint8_t *state);

/* Appends a state with its strings to a buffer; and makes a new state the same as that one. */
RC qy_saveState(const qy_Aggregates *aggregates, const uint8_t *state, qy_Buffer *saved);
RC qy_loadState(qy_Aggregates *aggregates, uint8_t *state, db_Bytes saved);

#endif
