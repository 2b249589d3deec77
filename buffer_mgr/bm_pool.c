#include "bm_strategy.h"

#include <errno.h>

#include "db_cpu.h"
#include "sm_file.h"

static const bm_Strategy *const strategies[] = {[DB_CLOCK] = &bm_clock,
                                                [DB_FIFO] = &bm_fifo,
                                                [DB_LRU] = &bm_lru,
                                                [DB_LFU] = &bm_lfu,
                                                [DB_LRU_K] = &bm_lruK};

/* Counts in 64 bits, as the arrays of a large pool may be more than a size_t can hold. */
typedef struct {
    uint8_t *memory;
    uint64_t size;
} Arena;

/* Takes the next piece of the arena or, while it has no memory yet, only counts its size. */
static void *carve(Arena *arena, uint64_t count, size_t size)
{
    const uint64_t start = arena->size;
    arena->size += (count * size + DB_CACHE_LINE - 1) / DB_CACHE_LINE * DB_CACHE_LINE;
    return arena->memory ? arena->memory + start : NULL;
}

static uint64_t bytesOfPages(const bm_Pool *pool)
{
    return (uint64_t)pool->capacity << pool->pageShift;
}

/*
 * Places the pool's arrays in its memory, and returns their size. It is first called without that
 * memory, to learn the size. The small arrays come first, where huge pages are not asked for.
 */
static uint64_t layOut(bm_Pool *pool, bm_PoolShape shape)
{
    const uint32_t frames = shape.frames;
    Arena arena = {pool->memory, 0};
    pool->slabs = carve(&arena, bytesOfPages(pool) / BM_SLAB_BYTES + 1, sizeof(uint8_t *));
    pool->referenced = carve(&arena, frames, 1);
    pool->hints = carve(&arena, frames, sizeof(uint16_t));
    pool->buckets = carve(&arena, (uint64_t)pool->bucketMask + 1, sizeof(bm_Link));
    pool->dirty = carve(&arena, frames, sizeof(uint32_t));
    pool->frames = carve(&arena, frames, sizeof(bm_Frame));
    if (shape.strategy != DB_CLOCK) {
        bm_Ranking ranking = {.k = shape.k};
        ranking.ranks = carve(&arena, frames, sizeof(bm_Rank));
        ranking.queue = carve(&arena, frames, sizeof(bm_QueueEntry));
        ranking.places = carve(&arena, frames, sizeof(uint32_t));
        if (shape.strategy == DB_LRU_K)
            ranking.history = carve(&arena, frames, ((size_t)shape.k + 1) * sizeof(uint64_t));
        pool->ranking = carve(&arena, 1, sizeof ranking);
        if (pool->ranking)
            *pool->ranking = ranking;
    }
    return arena.size;
}

static RC noMemory(int error)
{
    return sm_systemError(error, RC_NO_MEMORY, "reserve memory for", "the cache");
}

static uint64_t bytesOfSlabs(const bm_Pool *pool)
{
    return (uint64_t)pool->slabCount * BM_SLAB_BYTES;
}

/*
 * The first slab does not ask for a huge page, so that a small database does not cost a whole one.
 */
static int addSlab(bm_Pool *pool)
{
    const uint64_t missing = bytesOfPages(pool) - bytesOfSlabs(pool);
    const size_t size = missing < BM_SLAB_BYTES ? (size_t)missing : BM_SLAB_BYTES;
    void *slab;
    const int error = sm_system->reserve(size, &slab);
    if (error)
        return error;
    if (pool->slabCount > 0 && sm_system->willFill)
        sm_system->willFill(slab, size);
    pool->slabs[pool->slabCount++] = slab;
    pool->lastSlabBytes = size;
    return 0;
}

static int reserveFirstMemory(bm_Pool *pool, bm_PoolShape shape)
{
    const uint64_t size = layOut(pool, shape);
    if (size > PTRDIFF_MAX)
        return ENOMEM;
    pool->memorySize = (size_t)size;
    const int error = sm_system->reserve(pool->memorySize, &pool->memory);
    if (error)
        return error;
    layOut(pool, shape);
    return addSlab(pool);
}

RC bm_openPool(bm_Pool *pool, bm_PoolShape shape, bm_PoolIo io)
{
    if ((unsigned)shape.strategy > DB_LRU_K)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%d is not a replacement strategy",
                       (int)shape.strategy);
    if (shape.frames > BM_MAX_FRAMES)
        return DB_FAIL(RC_INVALID_ARGUMENT, "a pool has at most %d frames", BM_MAX_FRAMES);
    *pool = (bm_Pool){.strategy = strategies[shape.strategy],
                      .pageShift = (unsigned)__builtin_ctz(shape.pageSize),
                      .capacity = shape.frames,
                      .mayStaySmaller = shape.mayStaySmaller,
                      .io = io};
    while (pool->bucketMask < shape.frames)
        pool->bucketMask = 2 * pool->bucketMask + 1;

    const int error = reserveFirstMemory(pool, shape);
    if (!error)
        return RC_OK;
    bm_closePool(pool);
    return noMemory(error);
}

void bm_closePool(bm_Pool *pool)
{
    for (uint32_t i = 0; i < pool->slabCount; i++)
        sm_system->release(pool->slabs[i],
                           i + 1 < pool->slabCount ? BM_SLAB_BYTES : pool->lastSlabBytes);
    if (pool->memory)
        sm_system->release(pool->memory, pool->memorySize);
    *pool = (bm_Pool){0};
}

/*
 * Neighbouring pages get neighbouring buckets. So a small file touches little of the page table,
 * and if a file fits the pool, no two of its pages share a bucket.
 */
static bm_Link *bucketOf(const bm_Pool *pool, const struct tx_File *file, uint32_t page)
{
    const uint64_t stretch = db_mix((uintptr_t)file + (page & ~pool->bucketMask));
    return &pool->buckets[(stretch + page) & pool->bucketMask];
}

bm_Frame *bm_poolFind(const bm_Pool *pool, const struct tx_File *file, uint32_t page)
{
    for (bm_Link link = *bucketOf(pool, file, page); link; link = pool->frames[link - 1].next) {
        bm_Frame *frame = &pool->frames[link - 1];
        if (frame->page == page && frame->file == file)
            return frame;
    }
    return NULL;
}

const uint8_t *bm_poolGuess(const bm_Pool *pool, const struct tx_File *file, uint32_t page)
{
    const bm_Link link = *bucketOf(pool, file, page);
    return bm_frameData(pool, link ? link - 1 : 0);
}

static void pushFrame(bm_Pool *pool, bm_Link *list, bm_Frame *frame)
{
    frame->next = *list;
    *list = bm_frameIndex(pool, frame) + 1;
}

void bm_poolMarkClean(bm_Pool *pool, bm_Frame *frame)
{
    if (!frame->dirtyAt)
        return;
    const uint32_t last = pool->dirty[--pool->dirtyCount];
    pool->dirty[frame->dirtyAt - 1] = last;
    pool->frames[last].dirtyAt = frame->dirtyAt;
    frame->dirtyAt = 0;
}

void bm_poolDiscard(bm_Pool *pool, bm_Frame *frame)
{
    if (pool->io.evicting)
        pool->io.evicting(pool->io.context, frame);
    bm_poolMarkClean(pool, frame);
    if (pool->ranking)
        bm_dequeue(pool, bm_frameIndex(pool, frame));

    bm_Link *link = bucketOf(pool, frame->file, frame->page);
    while (&pool->frames[*link - 1] != frame)
        link = &pool->frames[*link - 1].next;
    *link = frame->next;
    frame->occupied = false;
    pushFrame(pool, &pool->empty, frame);
}

/* Afterwards the next fresh frame has memory for its page, or else the pool counts as full. */
static RC prepareFreshFrame(bm_Pool *pool)
{
    const bool hasMemory = (uint64_t)pool->used << pool->pageShift < bytesOfSlabs(pool);
    const int error = hasMemory ? 0 : addSlab(pool);
    if (!error)
        return RC_OK;
    if (!pool->mayStaySmaller)
        return noMemory(error);
    pool->capacity = pool->used;
    pool->hand %= pool->capacity;
    return RC_OK;
}

/* Leaves at least one frame in the list of empty ones. */
static RC makeRoom(bm_Pool *pool)
{
    if (pool->empty)
        return RC_OK;
    if (pool->used < pool->capacity)
        DB_TRY(prepareFreshFrame(pool));
    if (pool->used < pool->capacity) {
        bm_Frame *fresh = &pool->frames[pool->used];
        fresh->data = bm_frameData(pool, pool->used++);
        pushFrame(pool, &pool->empty, fresh);
        return RC_OK;
    }
    bm_Frame *victim = pool->strategy->victim(pool);
    if (!victim)
        return DB_FAIL(RC_BM_ALL_FRAMES_PINNED, "all %u frames of the pool are pinned",
                       pool->capacity);
    if (victim->dirtyAt)
        DB_TRY(pool->io.write(pool->io.context, victim));
    bm_poolDiscard(pool, victim);
    return RC_OK;
}

static RC load(bm_Pool *pool, struct tx_File *file, uint32_t page, bool read, bm_Frame **loaded)
{
    DB_TRY(makeRoom(pool));
    const uint32_t index = pool->empty - 1;
    bm_Frame *frame = &pool->frames[index];
    frame->file = file;
    frame->page = page;
    if (read)
        DB_TRY(pool->io.read(pool->io.context, frame));

    pool->empty = frame->next;
    pushFrame(pool, bucketOf(pool, file, page), frame);
    frame->occupied = true;
    frame->pins = 1;
    pool->strategy->loaded(pool, index);
    if (pool->ranking)
        bm_enqueue(pool, index);
    *loaded = frame;
    return RC_OK;
}

RC bm_poolPin(bm_Pool *pool, struct tx_File *file, uint32_t page, bool read, bm_Frame **frame)
{
    bm_Frame *cached = bm_poolFind(pool, file, page);
    if (!cached)
        return load(pool, file, page, read, frame);
    cached->pins++;
    bm_poolHit(pool, bm_frameIndex(pool, cached));
    *frame = cached;
    return RC_OK;
}
