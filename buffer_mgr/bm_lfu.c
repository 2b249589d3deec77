/*
 * LFU: the page with the fewest uses since it was loaded goes first. Among equals, the one that was
 * loaded first goes.
 */
#include "bm_strategy.h"

static void startCount(bm_Pool *pool, uint32_t index)
{
    pool->ranking->ranks[index] = (bm_Rank){.major = 1, .minor = ++pool->ranking->now};
}

static void countUse(bm_Pool *pool, uint32_t index)
{
    pool->ranking->ranks[index].major++;
}

const bm_Strategy bm_lfu = {.loaded = startCount, .hit = countUse, .victim = bm_lowestRanked};
