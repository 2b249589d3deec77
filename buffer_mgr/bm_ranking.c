/*
 * Finds the lowest rank without making hits pay for it. A hit only raises the frame's rank and
 * leaves the queue stale. An entry is put right when it comes to the top; and since ranks never
 * fall, a top entry that is right is the lowest of all.
 */
#include "bm_strategy.h"

static bool isLower(bm_Rank a, bm_Rank b)
{
    return a.major != b.major ? a.major < b.major : a.minor < b.minor;
}

static void put(bm_Ranking *ranking, uint32_t place, bm_QueueEntry entry)
{
    ranking->queue[place] = entry;
    ranking->places[entry.frame] = place;
}

/* Fills the hole at `place` with the entry, moving it up or down to where it belongs. */
static void settle(bm_Ranking *ranking, uint32_t place, bm_QueueEntry entry)
{
    const bm_QueueEntry *queue = ranking->queue;
    for (; place > 0 && isLower(entry.rank, queue[(place - 1) / 2].rank); place = (place - 1) / 2)
        put(ranking, place, queue[(place - 1) / 2]);
    for (uint32_t child = 2 * place + 1; child < ranking->queued; child = 2 * place + 1) {
        if (child + 1 < ranking->queued && isLower(queue[child + 1].rank, queue[child].rank))
            child++;
        if (!isLower(queue[child].rank, entry.rank))
            break;
        put(ranking, place, queue[child]);
        place = child;
    }
    put(ranking, place, entry);
}

void bm_enqueue(bm_Pool *pool, uint32_t index)
{
    bm_Ranking *ranking = pool->ranking;
    settle(ranking, ranking->queued++, (bm_QueueEntry){ranking->ranks[index], index});
}

void bm_dequeue(bm_Pool *pool, uint32_t index)
{
    bm_Ranking *ranking = pool->ranking;
    const uint32_t place = ranking->places[index];
    if (place < --ranking->queued)
        settle(ranking, place, ranking->queue[ranking->queued]);
}

bm_Frame *bm_lowestRanked(bm_Pool *pool)
{
    bm_Ranking *ranking = pool->ranking;
    while (ranking->queued > 0) {
        const bm_QueueEntry top = ranking->queue[0];
        bm_Frame *frame = &pool->frames[top.frame];
        if (frame->pins > 0) {
            /* Out of the way until it is unpinned, so that no later eviction looks at it. */
            bm_dequeue(pool, top.frame);
            frame->parked = true;
        } else if (isLower(top.rank, ranking->ranks[top.frame])) {
            settle(ranking, 0, (bm_QueueEntry){ranking->ranks[top.frame], top.frame});
        } else {
            return frame;
        }
    }
    return NULL;
}

void bm_rankHit(bm_Pool *pool, uint32_t index)
{
    if (pool->strategy->hit)
        pool->strategy->hit(pool, index);
}

void bm_rankUnpark(bm_Pool *pool, bm_Frame *frame)
{
    frame->parked = false;
    bm_enqueue(pool, bm_frameIndex(pool, frame));
}
