/* FIFO: the page that was loaded first goes first, however much it is used. */
#include "bm_strategy.h"

static void rankByLoad(bm_Pool *pool, uint32_t index)
{
    pool->ranking->ranks[index] = (bm_Rank){.major = ++pool->ranking->now};
}

const bm_Strategy bm_fifo = {.loaded = rankByLoad, .victim = bm_lowestRanked};
