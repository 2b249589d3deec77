/* The sorter's work in memory: a stable radix sort on cached pieces of the keys. */
#ifndef MINIDB_SM_SORTER_RADIX_H
#define MINIDB_SM_SORTER_RADIX_H

#include "sm_spill.h"

enum { SM_PIECE_BYTES = 7 };

/*
 * Seven bytes of a key from `depth` on, padded with zeros, and then how many are left (8 for more).
 * Pieces order as their keys do. Where two are equal, so are the keys, unless sm_keyGoesOn.
 */
DB_INLINE uint64_t sm_keyPiece(db_Bytes key, size_t depth)
{
    const uint8_t *from = key.data + depth;
    const size_t left = key.size - depth;
    if (left > SM_PIECE_BYTES)
        return (db_loadBig64(from) & ~(uint64_t)0xFF) | (SM_PIECE_BYTES + 1);
    if (left >= 4)
        return (uint64_t)db_loadBig32(from) << 32 |
               (uint64_t)db_loadBig32(from + left - 4) << (64 - 8 * left) | left;
    uint64_t piece = left;
    for (size_t i = 0; i < left; i++)
        piece |= (uint64_t)from[i] << (56 - 8 * i);
    return piece;
}

DB_INLINE bool sm_keyGoesOn(uint64_t piece)
{
    return (piece & 0xFF) > SM_PIECE_BYTES;
}

typedef struct {
    uint64_t piece;
    const uint8_t *pair; /* as sm_storePair wrote it */
} sm_SortEntry;

/* The entries come with their keys' first pieces. `scratch` has room for as many. */
void sm_sortEntries(sm_SortEntry *entries, sm_SortEntry *scratch, size_t count);

#endif
