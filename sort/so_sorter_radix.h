/* The sorter's work in memory: a stable radix sort on cached pieces of the keys. */
#ifndef MINIDB_SO_SORTER_RADIX_H
#define MINIDB_SO_SORTER_RADIX_H

#include "so_pair.h"

typedef struct {
    uint64_t piece;
    const uint8_t *pair; /* as so_storePair wrote it */
} so_SortEntry;

/* Each entry must have the first piece of its key. `scratch` needs room for `count` entries. */
void so_sortEntries(so_SortEntry *entries, so_SortEntry *scratch, size_t count);

#endif
