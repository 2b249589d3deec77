/*
 * The external sorter, behind a small buffer. Most sorts in an application are of a few rows, or
 * want only the first few, and would take less time than it takes to map the sorter's memory. Those
 * never leave the buffer. Pairs with equal keys keep their order either way.
 */
#ifndef MINIDB_QY_SORTER_H
#define MINIDB_QY_SORTER_H

#include "qy_memory.h"
#include "so_sorter.h"
#include "so_sorter_radix.h"

/* Starts with the first three fields set, and the others zero. */
typedef struct {
    size_t budget;
    so_SpillWatch *watch;
    uint64_t wanted; /* if not 0, only so many of the least pairs need come out */

    db_Room pairs;
    size_t count;
    db_Room entries; /* of so_SortEntry, once the pairs are sorted */
    size_t nextEntry;
    db_Room spare;
    db_Room cutoff; /* if there is one, `wanted` pairs so far have keys no greater */
    bool hasCutoff;
    so_Sorter *large; /* takes over when the buffer is full */
} qy_Sorter;

/* False for a key that comes too late to be wanted. Its pair need not be made. */
DB_INLINE bool qy_isWanted(const qy_Sorter *sorter, db_Bytes key)
{
    return !sorter->hasCutoff || db_compareBytes(key, qy_contents(&sorter->cutoff)) < 0;
}

RC qy_addToSorter(qy_Sorter *sorter, const so_Pair *pair);

/* The pair is valid until the next call. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
RC qy_nextSorted(qy_Sorter *sorter, so_Pair *pair);

/* Makes it ready for another sort. */
void qy_clearSorter(qy_Sorter *sorter);

void qy_freeSorter(qy_Sorter *sorter);

#endif
