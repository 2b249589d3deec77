/* LRU: the page whose last use lies furthest back goes first. */
#include "bm_strategy.h"

static void rankByUse(bm_Pool *pool, uint32_t index)
{
    pool->ranking->ranks[index] = (bm_Rank){.major = ++pool->ranking->now};
}

const bm_Strategy bm_lru = {.loaded = rankByUse, .hit = rankByUse, .victim = bm_lowestRanked};
