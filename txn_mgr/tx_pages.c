/* A store's pages on their way between the pool and the disk, and its free list. */
#include "tx_internal.h"

#include "db_bytes.h"
#include "db_memory.h"

enum { DEFAULT_CACHE_BYTES = 64 << 20, STORE_K = 2 };

RC tx_assemblePage(tx_File *file, uint32_t page, size_t logFrames, uint8_t *bytes, bool *whole)
{
    tx_Store *store = file->store;
    const tx_LogFrame *logged = tx_findFrame(&store->log.index, logFrames, file->number, page);
    size_t got = store->pageSize;
    if (!logged || !tx_coversPage(&store->log, logged)) {
        DB_TRY(tx_reachDisk(file));
        DB_TRY(sm_read(&file->disk, bytes, store->pageSize, tx_offsetOf(store, page), &got));
        memset(bytes + got, 0, store->pageSize - got);
    }
    store->counts.reads++;
    *whole = got == store->pageSize;
    return logged ? tx_applyFrames(&store->log, logged, bytes) : RC_OK;
}

RC tx_readPage(tx_File *file, uint32_t page, size_t logFrames, uint8_t *bytes)
{
    bool whole;
    DB_TRY(tx_assemblePage(file, page, logFrames, bytes, &whole));
    if (!whole)
        return TX_DAMAGED(file, page, "it is cut short");
    if (!sm_isChecksumRight(bytes, file->store->pageSize, file->number, page))
        return TX_DAMAGED(file, page, "its checksum is wrong");
    return RC_OK;
}

/* What the owner finds wrong with a page, or NULL. */
static const char *flawOf(const bm_Frame *frame)
{
    const tx_File *file = frame->file;
    const uint8_t kind = frame->data[TX_PAGE_KIND];
    const bool isOwners = kind != TX_FREE_PAGE && kind != TX_LONG_PAGE && file->calls;
    return isOwners ? file->calls->checkPage(file->owner, frame->data) : NULL;
}

static RC loadFrame(void *context, bm_Frame *frame)
{
    const tx_Store *store = context;
    DB_TRY(tx_readPage(frame->file, frame->page, store->log.index.count, frame->data));
    const char *flaw = flawOf(frame);
    return flaw ? TX_DAMAGED(frame->file, frame->page, "%s", flaw) : RC_OK;
}

static void unlinkFrame(void *context, bm_Frame *frame)
{
    (void)context;
    if (frame->linkedFrom || frame->linksHeld)
        frame->file->calls->unlinkFrame(frame->file->owner, frame);
}

/* Pages stay cached when their owner leaves, and the next owner trusts that they were checked. */
static bool canCheckPages(const tx_File *file)
{
    return file->calls || file->header.kind == TX_DATABASE; /* the roll has no owner */
}

/* The result is checked like any page that is read. If it is wrong, the next read will say so. */
void tx_updateOrDiscard(bm_Frame *cached, const tx_LogFrame *change)
{
    const tx_File *file = cached->file;
    tx_Store *store = file->store;
    unlinkFrame(store, cached);
    const bool updated =
        file->lag < TX_FILE_BEHIND && canCheckPages(file) &&
        tx_applyFrameAtHand(&store->log, change, cached->data) &&
        sm_isChecksumRight(cached->data, store->pageSize, file->number, cached->page) &&
        !flawOf(cached);
    if (!updated)
        bm_poolDiscard(&store->pool, cached);
}

/* The last commit's length is not enough: a snapshot may see one in which the file was longer. */
bool tx_isBeyondAllCommits(tx_File *file, uint32_t page)
{
    const tx_Log *log = &file->store->log;
    if (page < file->committed.pageCount)
        return false;
    if (file->directFrom == 0)
        file->directFrom =
            (uint32_t)db_max(file->committed.pageCount,
                             tx_mostPagesSince(log, tx_findHeaderFrame(log, file->number), 0));
    return page >= file->directFrom;
}

RC tx_stagePage(bm_Frame *frame, bool direct)
{
    tx_File *file = frame->file;
    tx_Store *store = file->store;
    if (frame->linksHeld)
        unlinkFrame(store, frame);
    sm_setChecksum(frame->data, store->pageSize, file->number, frame->page);
    store->counts.writes++;
    if (!direct)
        return tx_logPage(&store->log, &store->batch, file->number, frame->page, frame->data,
                          tx_changedChunks(store, frame));
    DB_TRY(tx_reachDisk(file));
    file->writtenDirectly = file->unsynced = true;
    return sm_batchWrite(&store->batch, &file->disk, tx_offsetOf(store, frame->page), frame->data,
                         store->pageSize);
}

/*
 * A *spill*: a dirty page has to leave the pool before its commit. It is written whole, as it may
 * change again.
 */
static RC spillFrame(void *context, bm_Frame *frame)
{
    tx_Store *store = context;
    DB_TRY(tx_prepareLog(store));
    store->spilled = true;
    frame->changed = TX_WHOLE_PAGE;
    const bool direct = tx_isBeyondAllCommits(frame->file, frame->page);
    const RC rc = sm_endBatch(&store->batch, tx_stagePage(frame, direct));
    if (rc != RC_OK)
        tx_fail(store); /* who knows what part of the page was written */
    return rc;
}

RC tx_startPool(tx_Store *store)
{
    const DB_Options *options = &store->options;
    if (options->cacheFrames != 0 && options->cacheFrames < TX_MIN_FRAMES)
        return DB_FAIL(RC_INVALID_ARGUMENT,
                       "cacheFrames is %d, but a cache needs %d frames or more",
                       options->cacheFrames, TX_MIN_FRAMES);
    const size_t bytes = options->cacheBytes ? options->cacheBytes : DEFAULT_CACHE_BYTES;
    const size_t fitting = db_min(bytes / (store->pageSize + BM_FRAME_OVERHEAD), BM_MAX_FRAMES);
    const size_t frames =
        options->cacheFrames ? (size_t)options->cacheFrames : db_max(fitting, TX_MIN_FRAMES);
    const bm_PoolShape shape = {(uint32_t)frames, store->pageSize, options->strategy, STORE_K,
                                .mayStaySmaller = options->cacheFrames == 0};
    DB_TRY(
        bm_openPool(&store->pool, shape, (bm_PoolIo){loadFrame, spillFrame, unlinkFrame, store}));
    return store->log.writable ? tx_startOriginals(store) : RC_OK;
}

/* Goes through the file's pages or through the pool's frames, whichever are fewer. */
void tx_forEachFrame(tx_File *file, tx_FrameAction *act)
{
    bm_Pool *pool = &file->store->pool;
    if (file->header.pageCount < pool->used) {
        for (uint32_t page = 1; page < file->header.pageCount; page++) {
            bm_Frame *frame = bm_poolFind(pool, file, page);
            if (frame)
                act(file, frame);
        }
        return;
    }
    for (uint32_t i = pool->used; i-- > 0;)
        if (pool->frames[i].occupied && pool->frames[i].file == file)
            act(file, &pool->frames[i]);
}

static void discardFrame(tx_File *file, bm_Frame *frame)
{
    bm_poolDiscard(&file->store->pool, frame);
}

void tx_discardPages(tx_File *file)
{
    tx_forEachFrame(file, discardFrame);
}

RC tx_pin(tx_File *file, uint32_t page, bm_Frame **frame)
{
    *frame = NULL;
    if (DB_UNLIKELY(page == 0 || page >= file->header.pageCount))
        return DB_FAIL(RC_FILE_DAMAGED,
                       "%s is damaged: a link leads to page %u, outside pages 1 to %u", file->path,
                       page, file->header.pageCount - 1);
    file->store->counts.accesses++;
    return bm_poolPin(&file->store->pool, file, page, true, frame);
}

static void resetPage(tx_File *file, bm_Frame *frame, tx_PageKind kind)
{
    unlinkFrame(file->store, frame);
    tx_willChange(file, frame);
    memset(frame->data, 0, file->store->pageSize);
    frame->data[TX_PAGE_KIND] = (uint8_t)kind;
}

RC tx_nextFreePage(tx_File *file, const bm_Frame *frame, uint32_t *next)
{
    *next = db_load32(frame->data + TX_NEXT_FREE);
    if (frame->data[TX_PAGE_KIND] != TX_FREE_PAGE)
        return TX_DAMAGED(file, frame->page, "it is on the free list, but in use");
    if (*next >= file->header.pageCount)
        return TX_DAMAGED(file, frame->page, "the free list goes on to page %u, past the end",
                          *next);
    return RC_OK;
}

static RC pinFirstFree(tx_File *file, bm_Frame **frame)
{
    uint32_t next;
    DB_TRY(tx_pin(file, file->header.firstFree, frame));
    const RC rc = tx_nextFreePage(file, *frame, &next);
    if (rc == RC_OK)
        file->header.firstFree = next;
    else
        tx_unpin(file, frame);
    return rc;
}

static RC pinBeyondEnd(tx_File *file, bm_Frame **frame)
{
    if (file->header.pageCount == SM_MAX_PAGES)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "%s has the most pages that a file can have", file->path);
    file->store->counts.accesses++;
    DB_TRY(bm_poolPin(&file->store->pool, file, file->header.pageCount, false, frame));
    file->header.pageCount++;
    tx_willChangeWhole(file, *frame);
    return RC_OK;
}

RC tx_pinNew(tx_File *file, tx_PageKind kind, bm_Frame **frame)
{
    *frame = NULL;
    DB_TRY(file->header.firstFree ? pinFirstFree(file, frame) : pinBeyondEnd(file, frame));
    resetPage(file, *frame, kind);
    return RC_OK;
}

void tx_freePage(tx_File *file, bm_Frame *frame)
{
    resetPage(file, frame, TX_FREE_PAGE);
    db_store32(frame->data + TX_NEXT_FREE, file->header.firstFree);
    file->header.firstFree = frame->page;
}
