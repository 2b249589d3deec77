/*
 * Commit and rollback.
 *
 * A commit first puts in place what no earlier state refers to: many new pages at the end of a
 * file, and new files. Then it logs the other changed pages and a mark. The commit has happened
 * when the mark is on the disk. A small commit has only that second part, and so one sync.
 */
#include "bm_internal.h"

#include "db_memory.h"

/* New pages are worth a sync of their own, to be written once rather than twice, from here on. */
enum { BULK_BYTES = 256 << 10 };

RC bm_refuse(const bm_Store *store)
{
    if (store->state == BM_READ_ONLY)
        return DB_FAIL(RC_READ_ONLY, "%s is open read-only", store->main->path);
    if (!bm_isPublished(store))
        return DB_FAIL(RC_TRANSACTION_FAILED, "%s was not created: close the handle",
                       store->main->path);
    return DB_FAIL(RC_TRANSACTION_FAILED, "a change to %s failed half-way: roll back",
                   store->main->path);
}

typedef enum { LAST_COMMIT, THIS_TRANSACTION } State;

static RC writeMark(bm_Store *store, State state, bool sync)
{
    size_t count = 1;
    for (const bm_File *file = store->main->next; file; file = file->next)
        count++;
    sm_MarkedFile *files = db_malloc(count * sizeof *files);
    if (!files)
        return RC_NO_MEMORY;
    count = 0;
    for (const bm_File *file = store->main; file; file = file->next) {
        if (state == LAST_COMMIT && file->status != BM_FILE_ADDED)
            files[count++] = (sm_MarkedFile){file->number, file->committed};
        if (state == THIS_TRANSACTION && file->status != BM_FILE_DROPPED)
            files[count++] = (sm_MarkedFile){file->number, file->header};
    }
    store->counts.syncs += sync;
    const RC rc = sm_logCommit(&store->log, &store->batch, files, count, sync);
    free(files);
    return rc;
}

/*
 * A handle's first write moves the store to a new generation, so that the log that follows can
 * never be applied to a copy made before. An empty commit and a checkpoint do just that.
 */
static RC startLog(bm_Store *store)
{
    sm_Path path;
    DB_TRY(sm_joinPath(store->main->path, SM_LOG_ENDING, &path));
    sm_closeLog(&store->log);
    DB_TRY(sm_openFile(&store->log.file, path.text, SM_OPEN_CREATE));
    sm_copyAccess(&store->main->disk, &store->log.file);
    sm_beginLog(&store->log, &store->main->committed);
    RC rc = sm_endBatch(&store->batch, writeMark(store, LAST_COMMIT, true));
    if (rc == RC_OK) {
        store->counts.syncs++;
        rc = sm_syncFolderOf(path.text);
    }
    if (rc != RC_OK) {
        sm_discardFile(&store->log.file);
        sm_closeLog(&store->log);
    }
    store->logStarted = store->checkpointDue = rc == RC_OK;
    return rc;
}

RC bm_prepareLog(bm_Store *store)
{
    if (!bm_isPublished(store))
        return RC_OK;
    if (!store->logStarted)
        DB_TRY(startLog(store));
    return store->checkpointDue ? bm_checkpoint(store) : RC_OK;
}

typedef struct {
    uint64_t place; /* file, then page */
    bm_Frame *frame;
    bool direct;
} DirtyPage;

static int comparePlaces(const void *left, const void *right)
{
    const DirtyPage *a = left;
    const DirtyPage *b = right;
    return (a->place > b->place) - (a->place < b->place);
}

static bool isBeyondEnd(const bm_Frame *frame)
{
    return frame->page >= frame->file->committed.pageCount;
}

/* The dirty pages in file order, each with its way to the disk. */
static DirtyPage *planWrites(const bm_Store *store)
{
    const bm_Pool *pool = &store->pool;
    DirtyPage *pages = db_malloc(pool->dirtyCount * sizeof *pages);
    if (!pages)
        return NULL;
    size_t newBytes = 0;
    for (uint32_t i = 0; i < pool->dirtyCount; i++)
        newBytes += isBeyondEnd(&pool->frames[pool->dirty[i]]) ? store->pageSize : 0;
    for (uint32_t i = 0; i < pool->dirtyCount; i++) {
        bm_Frame *frame = &pool->frames[pool->dirty[i]];
        const bm_File *file = frame->file;
        const bool syncedAnyway = file->writtenDirectly || file->status == BM_FILE_ADDED;
        pages[i] = (DirtyPage){(uint64_t)file->number << 32 | frame->page, frame,
                               isBeyondEnd(frame) && (syncedAnyway || newBytes >= BULK_BYTES)};
    }
    qsort(pages, pool->dirtyCount, sizeof *pages, comparePlaces);
    return pages;
}

static RC stagePages(const bm_Store *store, const DirtyPage *pages, bool direct)
{
    for (uint32_t i = 0; i < store->pool.dirtyCount; i++)
        if (pages[i].direct == direct)
            DB_TRY(bm_stagePage(pages[i].frame, direct));
    return RC_OK;
}

/* A new member is a generation ahead, so that it counts only if the log's mark vouches for it. */
static RC syncFiles(bm_Store *store)
{
    const uint32_t generation = store->main->header.generation;
    const uint32_t onDisk = bm_isPublished(store) ? store->log.nextGeneration : generation;
    for (bm_File *file = store->main; file; file = file->next) {
        if (file->status == BM_FILE_ADDED) {
            file->header.generation = generation;
            DB_TRY(bm_writeHeader(file, file->header, onDisk));
        }
        DB_TRY(bm_syncFile(file));
    }
    return RC_OK;
}

/* Gives the new files from `first` up to `end` their real names. */
static RC publish(bm_Store *store, bm_File *first, const bm_File *end)
{
    bool renamed = false;
    for (bm_File *file = first; file != end; file = file->next) {
        if (file->status == BM_FILE_ADDED) {
            DB_TRY(sm_renameFile(&file->disk, file->path));
            renamed = true;
        }
    }
    store->counts.syncs += renamed;
    return renamed ? sm_syncFolderOf(store->main->path) : RC_OK;
}

/* Whether files come, go or shrink. The log must not outlive that, nor the commit be lost. */
static bool changesFiles(const bm_Store *store)
{
    for (const bm_File *file = store->main; file; file = file->next)
        if (file->status != BM_FILE_LIVE || file->header.pageCount < file->committed.pageCount)
            return true;
    return false;
}

static RC writeTransaction(bm_Store *store, const DirtyPage *pages)
{
    DB_TRY(bm_prepareLog(store));
    DB_TRY(sm_endBatch(&store->batch, stagePages(store, pages, true)));
    DB_TRY(syncFiles(store));
    DB_TRY(publish(store, store->main->next, NULL));
    if (!bm_isPublished(store)) {
        DB_TRY(bm_checkNameIsNew(store->main->path));
        return publish(store, store->main, store->main->next);
    }
    DB_TRY(stagePages(store, pages, false));
    return writeMark(store, THIS_TRANSACTION, !store->options.noSync || changesFiles(store));
}

static void beginTransaction(bm_Store *store)
{
    for (bm_File *file = store->main; file; file = file->next) {
        file->status = BM_FILE_LIVE;
        file->writtenDirectly = false;
    }
    store->spilled = false;
    store->changesAtCommit = store->changes;
}

static void removeFiles(bm_Store *store, bm_FileStatus status)
{
    for (bm_File *file = store->main->next, *next; file; file = next) {
        next = file->next;
        if (file->status == status) {
            sm_discardFile(&file->disk);
            bm_forgetFile(file);
        }
    }
}

static void finishCommit(bm_Store *store)
{
    bm_Pool *pool = &store->pool;
    const bool checkpoint =
        bm_isPublished(store) &&
        (changesFiles(store) || sm_committedLogSize(&store->log) > SM_LOG_LIMIT);
    while (pool->dirtyCount > 0)
        bm_poolMarkClean(pool, &pool->frames[pool->dirty[pool->dirtyCount - 1]]);
    removeFiles(store, BM_FILE_DROPPED);
    for (bm_File *file = store->main; file; file = file->next) {
        file->committed = file->header;
        if (file->status == BM_FILE_ADDED)
            bm_trimFile(file);
    }
    beginTransaction(store);
    /* The commit stands whatever happens now. A failed checkpoint stays due, for the next write. */
    if (checkpoint)
        (void)bm_checkpoint(store);
}

static void saveOwnersState(bm_File *file)
{
    if (file->calls)
        file->calls->saveState(file->owner, file->header.state);
}

RC bm_commit(bm_Store *store)
{
    DB_TRY(bm_mayRead(store));
    if (store->changes == store->changesAtCommit)
        return RC_OK;
    saveOwnersState(store->main);
    for (bm_File *member = store->main->next; member; member = member->next)
        saveOwnersState(member);

    DirtyPage *pages = planWrites(store);
    const RC rc = sm_endBatch(&store->batch, pages ? writeTransaction(store, pages) : RC_NO_MEMORY);
    free(pages);
    if (rc == RC_OK)
        finishCommit(store);
    else
        bm_fail(store);
    return rc;
}

static void discardChangedPages(bm_Store *store)
{
    bm_Pool *pool = &store->pool;
    /* A page that was spilled and read back is clean, but changed all the same. */
    if (store->spilled)
        bm_discardPages(store, NULL);
    while (pool->dirtyCount > 0)
        bm_poolDiscard(pool, &pool->frames[pool->dirty[pool->dirtyCount - 1]]);
}

RC bm_rollback(bm_Store *store)
{
    if (store->changes == store->changesAtCommit)
        return RC_OK;
    bm_fail(store);
    if (!bm_isPublished(store))
        return RC_OK;
    /* First, since a mark in doubt counts on the pages and files that are removed below. */
    DB_TRY(sm_logRollback(&store->log));
    discardChangedPages(store);
    removeFiles(store, BM_FILE_ADDED);
    for (bm_File *file = store->main; file; file = file->next) {
        file->header = file->committed;
        file->unsynced = false;
        if (file->calls)
            file->calls->loadState(file->owner, file->header.state);
        if (file->writtenDirectly)
            bm_trimFile(file);
    }
    store->state = BM_WRITABLE;
    beginTransaction(store);
    return RC_OK;
}
