/*
 * The pool keeps pages in memory, each in a *frame*. A hash table, the *page table*, finds the
 * frame of a page. A user *pins* a page to keep it in its frame, and marks it *dirty* if it has to
 * be written. When all frames are taken, a replacement strategy chooses an unpinned page to leave.
 *
 * The pool serves both the classic buffer manager and the stores, which each tell it how to read
 * and write a page. It takes no locks.
 */
#ifndef MINIDB_BM_POOL_H
#define MINIDB_BM_POOL_H

#include <stdbool.h>
#include <stdint.h>

#include "db_cpu.h"
#include "db_strategy.h"

/* Links between frames are indexes plus one, so that zeroed memory is a valid empty state. */
typedef uint32_t bm_Link;

/* The pool only compares these pointers, to tell the pages of different files apart. */
struct tx_File;

/*
 * A link between two pages is *swizzled* while it holds the index of a frame in place of the number
 * of a page. Trees do that (bt_links.c); the pool only keeps the fields for it.
 */
typedef struct bm_Frame {
    _Alignas(DB_CACHE_LINE) uint8_t *data;
    struct tx_File *file; /* with `page`, what the frame holds; NULL in a classic pool */
    uint32_t page;
    uint32_t pins;
    bm_Link next;       /* in its bucket of the page table, or in the list of empty frames */
    uint32_t dirtyAt;   /* its place in the dirty list plus one, or 0 if it is clean */
    bm_Link linkedFrom; /* the frame whose page holds a swizzled link to this one */
    uint16_t linkedAs;  /* which of that page's links it was, when it was made */
    uint16_t linksHeld; /* the swizzled links in this frame's page */
    bool occupied;
    bool parked; /* the strategy found it pinned, and wants to hear when it no longer is */

    /* For a store, while the page is dirty. See tx_changes.c. */
    uint8_t original; /* the place of its copy from before the latest changes, plus one */
    uint8_t copies;   /* how often it has been copied */
    uint64_t changed; /* a bit for each chunk that is known to have changed */
} bm_Frame;

typedef struct {
    RC (*read)(void *context, bm_Frame *frame);
    RC (*write)(void *context, bm_Frame *frame);
    /* Optional. The page is about to leave its frame. */
    void (*evicting)(void *context, bm_Frame *frame);
    void *context;
} bm_PoolIo;

typedef struct bm_Strategy bm_Strategy;
typedef struct bm_Ranking bm_Ranking;

typedef struct bm_Pool {
    uint8_t **slabs; /* the memory for the pages, in pieces of BM_SLAB_BYTES, reserved as needed */
    bm_Frame *frames;
    uint8_t *referenced; /* CLOCK's bit for each frame, in a byte of its own */
    uint16_t *hints;     /* for the pool's user: a number for each frame, to guide prefetching */
    bm_Ranking *ranking; /* the state of every other strategy; NULL for CLOCK */
    const bm_Strategy *strategy;
    unsigned pageShift;
    uint32_t capacity;
    uint32_t slabCount;
    size_t lastSlabBytes;
    bool mayStaySmaller;
    uint32_t used;    /* frames from here on have never been touched */
    uint32_t hand;    /* the frame that CLOCK looks at next */
    bm_Link empty;    /* the list of empty frames */
    bm_Link *buckets; /* the page table */
    uint32_t bucketMask;
    uint32_t *dirty; /* the indexes of the dirty frames, in no order */
    uint32_t dirtyCount;
    bm_PoolIo io;
    void *memory; /* of all the arrays above */
    size_t memorySize;
} bm_Pool;

typedef struct {
    uint32_t frames;
    uint32_t pageSize;
    DB_Strategy strategy;
    uint32_t k;          /* for LRU-K */
    bool mayStaySmaller; /* if memory runs out, it makes do with the frames that it has by then */
} bm_PoolShape;

/* What a frame costs beyond its page, at most. */
enum { BM_FRAME_OVERHEAD = 148, BM_MAX_FRAMES = 1 << 28 };

/* One huge page, and a multiple of every page size. */
enum { BM_SLAB_BYTES = 2 << 20 };

RC bm_openPool(bm_Pool *pool, bm_PoolShape shape, bm_PoolIo io);
/* Frees the pool without writing its pages. It is safe on a pool that is all zeros. */
void bm_closePool(bm_Pool *pool);

/* The frame that holds the page, or NULL. This does not count as a use. */
bm_Frame *bm_poolFind(const bm_Pool *pool, const struct tx_File *file, uint32_t page);

/* Where the page probably lies, without touching its frame. Good for nothing but prefetching. */
const uint8_t *bm_poolGuess(const bm_Pool *pool, const struct tx_File *file, uint32_t page);

/* Pins a page. If it is not there it is read or, with `read` false, left for the caller to fill. */
RC bm_poolPin(bm_Pool *pool, struct tx_File *file, uint32_t page, bool read, bm_Frame **frame);

/* Empties an unpinned frame without writing it. */
void bm_poolDiscard(bm_Pool *pool, bm_Frame *frame);

void bm_poolMarkClean(bm_Pool *pool, bm_Frame *frame);

/* For the functions below. */
void bm_rankHit(bm_Pool *pool, uint32_t index);
void bm_rankUnpark(bm_Pool *pool, bm_Frame *frame);

static inline uint32_t bm_frameIndex(const bm_Pool *pool, const bm_Frame *frame)
{
    return (uint32_t)(frame - pool->frames);
}

static inline uint8_t *bm_frameData(const bm_Pool *pool, uint32_t index)
{
    const uint64_t offset = (uint64_t)index << pool->pageShift;
    return pool->slabs[offset / BM_SLAB_BYTES] + offset % BM_SLAB_BYTES;
}

/* Tells the strategy that a cached page was used again. */
static inline void bm_poolHit(bm_Pool *pool, uint32_t index)
{
    if (DB_UNLIKELY(pool->ranking))
        bm_rankHit(pool, index);
    else
        pool->referenced[index] = 1;
}

static inline void bm_poolUnpin(bm_Pool *pool, bm_Frame *frame)
{
    if (--frame->pins == 0 && DB_UNLIKELY(frame->parked))
        bm_rankUnpark(pool, frame);
}

static inline void bm_poolMarkDirty(bm_Pool *pool, bm_Frame *frame)
{
    if (frame->dirtyAt)
        return;
    pool->dirty[pool->dirtyCount++] = bm_frameIndex(pool, frame);
    frame->dirtyAt = pool->dirtyCount;
}

#endif
