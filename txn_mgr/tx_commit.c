/*
 * A commit has two parts. First it writes and syncs what no earlier commit refers to: new files,
 * and new pages at the end of a file if there are many. These go *directly* to their place. Then it
 * logs the other changed pages, and the headers of the files that it has changed.
 *
 * The commit has happened when its mark is on the disk. A small commit has only the second part,
 * and so costs one sync, however many files it changes.
 */
#include "tx_internal.h"

#include "db_bytes.h"
#include "db_memory.h"

/* From this size on, writing new pages once rather than twice is worth a sync of their own. */
enum { BULK_BYTES = 256 << 10 };

void tx_touch(tx_File *file)
{
    tx_Store *store = file->store;
    file->changedAt = ++store->changes;
    if (file->touched)
        return;
    file->touched = true;
    file->nextTouched = store->touched;
    store->touched = file;
}

void tx_clearTouched(tx_Store *store)
{
    while (store->touched) {
        tx_File *file = store->touched;
        store->touched = file->nextTouched;
        file->status = TX_FILE_LIVE;
        file->touched = file->writtenDirectly = file->unsynced = false;
        file->directFrom = file->mostPages = 0;
        tx_forgetIfUnused(file);
    }
    store->spilled = false;
    store->originals.next = 0; /* so that small transactions use the same few */
}

/* ---- The headers ---- */

static RC updateRollEntry(tx_File *file)
{
    tx_RollEntry entry = {0};
    if (file->status != TX_FILE_DROPPED) {
        DB_TRY(tx_readRoll(file->store, file->number, &entry));
        entry.generation = file->header.generation;
        entry.pageCount = file->header.pageCount;
    }
    return tx_writeRoll(file->store, file->number, entry);
}

static void updateHeader(tx_File *file, uint32_t generation)
{
    if (file->calls && file->lag == TX_IN_STEP)
        file->calls->saveState(file->owner, file->header.state);
    file->header.generation = generation;
    file->header.version = SM_FORMAT_VERSION;
    if (file->status == TX_FILE_ADDED)
        file->committed.generation = generation;
}

/* Each changed file gets the generation that it will have once this segment is checkpointed. */
static RC updateHeaders(tx_Store *store)
{
    const uint32_t generation =
        tx_isPublished(store) ? store->log.current.nextGeneration : store->main->header.generation;
    for (tx_File *file = store->touched; file; file = file->nextTouched) {
        updateHeader(file, generation);
        if (store->kind == TX_DATABASE && !tx_isMain(file))
            DB_TRY(updateRollEntry(file));
    }
    /* A reader of a lone table looks at the indexes again only if the main file has changed. */
    if (store->kind != TX_DATABASE)
        tx_touch(store->main);
    if (store->main->touched)
        updateHeader(store->main, generation);
    return RC_OK;
}

/* ---- The pages ---- */

typedef struct {
    uint64_t key;
    bm_Frame *frame;
    bool direct;
} DirtyPage;

static int compareKeys(const void *left, const void *right)
{
    const DirtyPage *a = left;
    const DirtyPage *b = right;
    return (a->key > b->key) - (a->key < b->key);
}

static bool isNew(const bm_Frame *frame)
{
    return frame->page >= frame->file->committed.pageCount;
}

/* Decides for the dirty pages of one file which go directly to it, and which to the log. */
static void chooseWays(DirtyPage *pages, size_t count)
{
    tx_File *file = pages->frame->file;
    size_t newBytes = 0;
    for (size_t i = 0; i < count; i++)
        newBytes += isNew(pages[i].frame) ? file->store->pageSize : 0;
    if (!file->writtenDirectly && file->status != TX_FILE_ADDED && newBytes < BULK_BYTES)
        return;
    for (size_t i = 0; i < count; i++)
        pages[i].direct = tx_isBeyondAllCommits(file, pages[i].frame->page);
}

/* The dirty pages in file order, each with its way to the disk. */
static DirtyPage *planWrites(const tx_Store *store)
{
    const bm_Pool *pool = &store->pool;
    DirtyPage *pages = db_malloc(pool->dirtyCount * sizeof *pages);
    if (!pages)
        return NULL;
    for (uint32_t i = 0; i < pool->dirtyCount; i++) {
        bm_Frame *frame = &pool->frames[pool->dirty[i]];
        pages[i] = (DirtyPage){tx_pageKey(frame->file->number, frame->page), frame, false};
    }
    qsort(pages, pool->dirtyCount, sizeof *pages, compareKeys);
    for (size_t first = 0, end = 0; first < pool->dirtyCount; first = end) {
        while (end < pool->dirtyCount && pages[end].frame->file == pages[first].frame->file)
            end++;
        chooseWays(pages + first, end - first);
    }
    return pages;
}

static RC stagePages(const tx_Store *store, const DirtyPage *pages, bool direct)
{
    for (uint32_t i = 0; i < store->pool.dirtyCount; i++)
        if (pages[i].direct == direct)
            DB_TRY(tx_stagePage(pages[i].frame, direct));
    return RC_OK;
}

/* ---- The files ---- */

static RC syncFiles(tx_Store *store)
{
    for (tx_File *file = store->touched; file; file = file->nextTouched) {
        if (file->status == TX_FILE_ADDED) {
            DB_TRY(tx_trimFile(file, file->header.pageCount));
            DB_TRY(tx_writeHeader(file, &file->header));
        }
        DB_TRY(tx_syncFile(file));
    }
    return RC_OK;
}

static RC syncNames(tx_Store *store)
{
    store->counts.syncs++;
    return sm_syncFolderOf(store->main->path);
}

static RC nameMembers(tx_Store *store)
{
    bool renamed = false;
    for (tx_File *file = store->touched; file; file = file->nextTouched) {
        if (file->status == TX_FILE_ADDED && !tx_isMain(file)) {
            DB_TRY(tx_giveName(file));
            renamed = true;
        }
    }
    return renamed ? syncNames(store) : RC_OK;
}

/* A new store has no log. It appears all at once, when its main file gets its name. */
static RC publish(tx_Store *store)
{
    DB_TRY(tx_checkNameIsNew(store->main->path));
    DB_TRY(tx_nameNewStore(store));
    DB_TRY(syncNames(store));
    tx_resetLog(&store->log, &store->main->header);
    return RC_OK;
}

static RC logHeadersAndCommit(tx_Store *store)
{
    unsigned flags = 0;
    for (const tx_File *file = store->touched; file; file = file->nextTouched) {
        const bool dropped = file->status == TX_FILE_DROPPED;
        if (file->status == TX_FILE_ADDED)
            flags |= TX_ADDS_FILES;
        if (dropped || file->header.pageCount < file->committed.pageCount)
            flags |= TX_FREES_SPACE;
        sm_Header before = file->committed;
        /*
         * Before it was emptied, the file may have been longer than it was or will be at a commit.
         */
        before.pageCount = (uint32_t)db_max(before.pageCount, file->mostPages);
        DB_TRY(tx_logHeader(&store->log, &store->batch, file->number, &before,
                            dropped ? NULL : &file->header));
    }
    /*
     * Files are added and removed on the log's word, so such a commit is synced even with noSync.
     */
    if (flags || !store->options.noSync)
        flags |= TX_DURABLE;
    return tx_logCommit(&store->log, &store->batch, flags);
}

static RC writePlanned(tx_Store *store, const DirtyPage *pages)
{
    DB_TRY(sm_endBatch(&store->batch, stagePages(store, pages, true)));
    DB_TRY(syncFiles(store));
    DB_TRY(nameMembers(store));
    if (!tx_isPublished(store))
        return publish(store);
    DB_TRY(stagePages(store, pages, false));
    return logHeadersAndCommit(store);
}

static RC writeTransaction(tx_Store *store)
{
    DB_TRY(store->spilled && tx_isPublished(store) ? tx_checkStillOurs(store)
                                                   : tx_prepareLog(store));
    /*
     * Updating the roll may push a page out of the pool. That must not prepare the log again, as
     * the headers are about to get this segment's next generation.
     */
    store->spilled = true;
    DB_TRY(updateHeaders(store));
    DirtyPage *pages = planWrites(store);
    const RC rc = sm_endBatch(&store->batch, pages ? writePlanned(store, pages) : RC_NO_MEMORY);
    free(pages);
    return rc;
}

static void finishCommit(tx_Store *store)
{
    bm_Pool *pool = &store->pool;
    while (pool->dirtyCount > 0)
        bm_poolMarkClean(pool, &pool->frames[pool->dirty[pool->dirtyCount - 1]]);
    for (tx_File *file = store->touched; file; file = file->nextTouched) {
        file->committed = file->header;
        if (file->status == TX_FILE_DROPPED)
            tx_fallBehind(file, TX_FILE_BEHIND);
    }
    tx_clearTouched(store);
}

RC tx_commit(tx_Store *store)
{
    if (store->state == TX_FAILED ||
        (store->state == TX_IDLE && store->purpose == TX_FOR_CONNECTION))
        return tx_refuse(store);
    const bool changed = store->touched != NULL;
    if (changed) {
        const RC rc = writeTransaction(store);
        if (rc != RC_OK) {
            tx_fail(store);
            return rc;
        }
        finishCommit(store);
    }
    /* The commit stands whatever happens now. A failed checkpoint stays due, for the next write. */
    const tx_Log *log = &store->log;
    const bool wasPutOff = tx_hasBegun(&log->sealed) || log->current.freesSpace;
    if (changed || (store->state == TX_WRITING && wasPutOff && tx_checkStillOurs(store) == RC_OK))
        (void)tx_tendLog(store);
    return tx_endTransaction(store);
}
