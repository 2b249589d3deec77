/*
 * LRU-K: the page whose K-th last use lies furthest back goes first. Pages with fewer than K uses
 * since they were loaded go before all others, and among themselves as in LRU.
 */
#include "bm_strategy.h"

/* A frame's history is its number of uses, and then a ring with the times of the last K. */
static uint64_t *historyOf(const bm_Ranking *ranking, uint32_t index)
{
    return ranking->history + (size_t)index * (ranking->k + 1);
}

static void recordUse(bm_Pool *pool, uint32_t index)
{
    bm_Ranking *ranking = pool->ranking;
    uint64_t *uses = historyOf(ranking, index);
    uint64_t *times = uses + 1;
    times[(*uses)++ % ranking->k] = ++ranking->now;
    const uint64_t kthLast = *uses < ranking->k ? 0 : times[*uses % ranking->k];
    ranking->ranks[index] = (bm_Rank){.major = kthLast, .minor = ranking->now};
}

static void startHistory(bm_Pool *pool, uint32_t index)
{
    *historyOf(pool->ranking, index) = 0;
    recordUse(pool, index);
}

const bm_Strategy bm_lruK = {.loaded = startHistory, .hit = recordUse, .victim = bm_lowestRanked};
