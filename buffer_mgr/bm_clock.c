/*
 * CLOCK: a hand goes round the frames and takes the first whose bit is clear, clearing bits as it
 * passes. A hit sets the bit; bm_poolHit does that inline, as it is on every search's path.
 */
#include "bm_strategy.h"

static uint32_t after(const bm_Pool *pool, uint32_t index)
{
    return index + 1 < pool->capacity ? index + 1 : 0;
}

static void passLoaded(bm_Pool *pool, uint32_t index)
{
    pool->referenced[index] = 0;
    pool->hand = after(pool, index);
}

/* One round clears the bit of every unpinned frame, so two rounds are always enough. */
static bm_Frame *sweep(bm_Pool *pool)
{
    for (uint32_t steps = 0; steps < 2 * pool->capacity; steps++) {
        bm_Frame *frame = &pool->frames[pool->hand];
        if (frame->pins == 0) {
            if (!pool->referenced[pool->hand])
                return frame;
            pool->referenced[pool->hand] = 0;
        }
        pool->hand = after(pool, pool->hand);
    }
    return NULL;
}

const bm_Strategy bm_clock = {.loaded = passLoaded, .victim = sweep};
