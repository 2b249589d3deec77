/*
 * The external sorter: add (key, payload) pairs, then take them in the order of db_compareBytes on
 * their keys. Pairs with equal keys keep the order in which they were added.
 *
 * It keeps to its memory, plus room for three of its largest pairs, and opens at most one temporary
 * file. After an error it can only be closed.
 */
#ifndef MINIDB_SM_SORTER_H
#define MINIDB_SM_SORTER_H

#include "sm_spill.h"

typedef struct sm_Sorter sm_Sorter;

/* Memory is taken as it is needed, and may be 16 KiB however little is asked. `watch` may be NULL.
 */
RC sm_openSorter(sm_Sorter **sorter, size_t memoryBytes, sm_SpillWatch *watch);

/*
 * Promises, before the first pair is added, that no more than `count` will be taken; 0 stands for
 * all. The sorter then drops the pairs that it knows to come later.
 */
void sm_wantOnlyFirst(sm_Sorter *sorter, uint64_t count);

/* Copies the bytes. Not after the first sm_nextSorted. */
RC sm_addToSorter(sm_Sorter *sorter, db_Bytes key, db_Bytes payload);

/* The pair is valid until the next call. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
RC sm_nextSorted(sm_Sorter *sorter, sm_Pair *pair);

/* Accepts NULL. */
void sm_closeSorter(sm_Sorter *sorter);

#endif
