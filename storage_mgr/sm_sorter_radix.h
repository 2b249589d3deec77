/* The sorter's work in memory: a stable radix sort on cached pieces of the keys. */
#ifndef MINIDB_SM_SORTER_RADIX_H
#define MINIDB_SM_SORTER_RADIX_H

#include "sm_pair.h"

typedef struct {
    uint64_t piece;
    const uint8_t *pair; /* as sm_storePair wrote it */
} sm_SortEntry;

/* The entries come with their keys' first pieces. `scratch` has room for as many. */
void sm_sortEntries(sm_SortEntry *entries, sm_SortEntry *scratch, size_t count);

#endif
