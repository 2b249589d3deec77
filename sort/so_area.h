/*
 * An area is the memory in which a sorter, a hash table or a join holds its pairs, up to a budget.
 *
 * Mapping the whole budget takes longer than a small query does, so an area starts as a few KiB
 * from malloc and grows in steps. The last step maps the budget from the system, which supplies
 * only the pages that are touched, and takes them all back when the area is freed.
 */
#ifndef MINIDB_SO_AREA_H
#define MINIDB_SO_AREA_H

#include "db_fail.h"
#include "so_pair.h"

/* Starts as {.budget = bytes}, and is filled from the front. Setting `used` to 0 empties it. */
typedef struct {
    size_t budget;
    uint8_t *bytes;
    size_t capacity; /* a multiple of 8 */
    size_t used;
    bool isMapped;
} so_Area;

static inline bool so_canGrowArea(const so_Area *area)
{
    return area->capacity < area->budget / 8 * 8;
}

/*
 * Makes the capacity at least `size`, which may move the bytes that are in use. It goes beyond the
 * budget if it is asked to, since an operator that could not hold one row would never finish.
 */
RC so_growArea(so_Area *area, size_t size);

/* Safe to repeat. The area may be used again. */
void so_freeArea(so_Area *area);

/* Appends a copy of the pair if there is room for it. An empty area takes a pair of any size. */
RC so_keepPair(so_Area *area, const so_Pair *pair, bool *kept);

/* Gives the pair at `*offset`, and moves the offset past it. False after the last pair. */
DB_INLINE bool so_nextKeptPair(const so_Area *area, size_t *offset, so_Pair *pair)
{
    if (*offset >= area->used)
        return false;
    *pair = so_loadPair(area->bytes + *offset);
    *offset = (size_t)(so_pairEnd(pair) - area->bytes);
    return true;
}

#endif
