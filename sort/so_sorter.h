/*
 * The external sorter: add (key, payload) pairs, then take them in the order of db_compareBytes on
 * their keys. Pairs with equal keys keep the order in which they were added.
 *
 * It keeps to its memory, plus room for three of its largest pairs, and opens at most one temporary
 * file. After an error it can only be closed.
 */
#ifndef MINIDB_SO_SORTER_H
#define MINIDB_SO_SORTER_H

#include "so_spill.h"

typedef struct so_Sorter so_Sorter;

/* Memory is taken as it is needed. A limit below 16 KiB is raised to that. `watch` may be NULL. */
RC so_openSorter(so_Sorter **sorter, size_t memoryBytes, so_SpillWatch *watch);

/*
 * Promises, before the first pair is added, that no more than `count` will be taken; 0 stands for
 * all. The sorter then drops the pairs that it knows to come later.
 */
void so_wantOnlyFirst(so_Sorter *sorter, uint64_t count);

/* False if a pair with this key would be dropped, so that the caller need not make its payload. */
bool so_isWanted(const so_Sorter *sorter, db_Bytes key);

/* Copies the bytes. No pair may be added after the first so_nextSorted. */
RC so_addToSorter(so_Sorter *sorter, db_Bytes key, db_Bytes payload);

/* The pair is valid until the next call. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
RC so_nextSorted(so_Sorter *sorter, so_Pair *pair);

/* Empties the sorter for another sort, in which as many pairs are wanted as before. */
void so_clearSorter(so_Sorter *sorter);

/* Accepts NULL. */
void so_closeSorter(so_Sorter *sorter);

#endif
