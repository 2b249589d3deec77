/*
 * Replacement strategies, each in a file of its own. All but CLOCK just give each frame a rank;
 * bm_ranking.c then finds the unpinned frame with the lowest.
 */
#ifndef MINIDB_BM_STRATEGY_H
#define MINIDB_BM_STRATEGY_H

#include "bm_pool.h"

struct bm_Strategy {
    /* A page has come into the frame. */
    void (*loaded)(bm_Pool *pool, uint32_t index);
    /* Optional. The page was used again: that may raise its rank, but never lower it. */
    void (*hit)(bm_Pool *pool, uint32_t index);
    /* In a full pool, the frame to empty next; NULL if all are pinned. */
    bm_Frame *(*victim)(bm_Pool *pool);
};

extern const bm_Strategy bm_clock, bm_fifo, bm_lru, bm_lfu, bm_lruK;

typedef struct {
    uint64_t major;
    uint64_t minor; /* breaks ties */
} bm_Rank;

typedef struct {
    bm_Rank rank; /* as it was when the entry was last placed */
    uint32_t frame;
} bm_QueueEntry;

struct bm_Ranking {
    uint64_t now;         /* ticks with every load and hit */
    bm_Rank *ranks;       /* one for each frame */
    bm_QueueEntry *queue; /* a binary heap, lowest first */
    uint32_t *places;     /* for each frame, where it is in the queue */
    uint32_t queued;
    uint32_t k;
    uint64_t *history; /* for LRU-K: k + 1 numbers for each frame */
};

/* A frame enters the queue once it has its first rank, and leaves when it is emptied. */
void bm_enqueue(bm_Pool *pool, uint32_t index);
void bm_dequeue(bm_Pool *pool, uint32_t index);
bm_Frame *bm_lowestRanked(bm_Pool *pool);

#endif
