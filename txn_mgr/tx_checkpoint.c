/*
 * A checkpoint copies the sealed segment into the files, in two steps with syncs after each:
 *
 *   1. the pages of every file that the segment has changed, and the headers of the members;
 *   2. the header of the main file, with the next generation.
 *
 * Until step 2 is on the disk the segment still applies, and a crash just means doing it all again.
 * It does not matter how a write is torn, to recovery or to a reader at that very moment: the bytes
 * that differ between the old page and the new are exactly those that the segment supplies.
 */
#include "tx_internal.h"

#include "db_bytes.h"
#include "db_memory.h"

/* The pages that the segment has changed, each as its tx_pageKey, in order. */
typedef struct {
    uint64_t *keys;
    size_t count;
} Changes;

static uint32_t fileAt(const Changes *changes, size_t at)
{
    return (uint32_t)(changes->keys[at] >> 32);
}

static int compareKeys(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left;
    const uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static RC listChanges(const tx_Log *log, Changes *changes)
{
    *changes = (Changes){db_malloc(log->sealedFrames * sizeof(uint64_t)), 0};
    if (!changes->keys)
        return RC_NO_MEMORY;
    for (size_t at = 0; at < log->sealedFrames; at++) {
        const tx_LogFrame *frame = &log->index.frames[at];
        if (!frame->older)
            changes->keys[changes->count++] = tx_pageKey(frame->file, frame->page);
    }
    qsort(changes->keys, changes->count, sizeof(uint64_t), compareKeys);
    return RC_OK;
}

/* The cached page, if it is just as the sealed segment leaves it. */
static const uint8_t *cachedPage(const tx_File *file, uint32_t page)
{
    const tx_Store *store = file->store;
    const tx_Log *log = &store->log;
    const bm_Frame *frame = bm_poolFind(&store->pool, file, page);
    if (!frame || frame->dirtyAt || frame->linksHeld || file->lag == TX_FILE_BEHIND)
        return NULL;
    const tx_LogFrame *newest = tx_findFrame(&log->index, log->index.count, file->number, page);
    return tx_segmentOf(log, newest) == &log->sealed ? frame->data : NULL;
}

/* A page that is damaged in its file stays so, and must not keep the others from being copied. */
static RC copyPage(tx_File *file, uint32_t page)
{
    tx_Store *store = file->store;
    const uint8_t *cached = cachedPage(file, page);
    uint8_t *room;
    bool whole;
    DB_TRY(
        sm_batchAdd(&store->batch, &file->disk, tx_offsetOf(store, page), store->pageSize, &room));
    file->unsynced = true;
    store->counts.writes++;
    if (!cached)
        return tx_assemblePage(file, page, store->log.sealedFrames, room, &whole);
    memcpy(room, cached, store->pageSize);
    return RC_OK;
}

static RC copyPages(tx_File *file, Changes changes, uint32_t pageCount)
{
    for (size_t at = 0; at < changes.count; at++) {
        const uint32_t page = (uint32_t)changes.keys[at];
        if (page > 0 && page < pageCount)
            DB_TRY(copyPage(file, page));
    }
    return RC_OK;
}

/* The file is not cut below what later commits need: they may have written pages directly to it. */
static RC writePages(tx_File *file, Changes changes, const sm_Header *header)
{
    const tx_Log *log = &file->store->log;
    const uint32_t later =
        tx_mostPagesSince(log, tx_findHeaderFrame(log, file->number), log->sealedFrames);
    DB_TRY(sm_endBatch(&file->store->batch, copyPages(file, changes, header->pageCount)));
    return tx_trimFile(file, (uint32_t)db_max(header->pageCount, later));
}

/* A lone table shares its folder, so something else may have taken an index's name by now. */
static bool mayBeAnothers(const tx_File *file)
{
    bool taken;
    return file->store->kind != TX_DATABASE &&
           (tx_isNameTaken(file->store, file->number, &taken) != RC_OK || taken);
}

/* The file is cut down first, or an idle connection's descriptor would keep its space in use. */
static void removeMember(tx_File *file)
{
    sm_Header found;
    const bool isSound = tx_openDisk(file, 0, &found) == RC_OK;
    if (isSound)
        (void)sm_system->truncate(file->disk.fd, file->store->pageSize);
    tx_closeDisk(file);
    if (isSound || !mayBeAnothers(file))
        (void)sm_system->remove(file->path);
    tx_fallBehind(file, TX_FILE_BEHIND);
}

/* The file is opened anew, so that nothing goes into one that has been removed or replaced. */
static RC writeMember(tx_File *file, Changes changes, const sm_Header *header)
{
    sm_Header found;
    const RC rc = tx_openDisk(file, 0, &found);
    /* An index can be rebuilt. The commits of a table stay in the log until its file is back. */
    if (rc == RC_FILE_DAMAGED &&
        (header->kind == TX_INDEX ||
         tx_dropsFile(tx_findHeaderFrame(&file->store->log, file->number)))) {
        /* If the file is in use it stays so, and fails at the first page that is not cached. */
        if (!file->calls && !file->touched)
            tx_fallBehind(file, TX_FILE_BEHIND);
        return RC_OK;
    }
    DB_TRY(rc);
    DB_TRY(writePages(file, changes, header));
    DB_TRY(tx_writeHeader(file, header));
    return tx_syncFile(file);
}

static RC writeMain(tx_File *main, Changes changes, const sm_Header *header)
{
    DB_TRY(writePages(main, changes, header));
    DB_TRY(tx_syncFile(main));
    main->store->headerSynced = false;
    DB_TRY(tx_writeHeader(main, header));
    return tx_syncFile(main);
}

static RC writeFile(tx_File *file, Changes changes)
{
    tx_Log *log = &file->store->log;
    const tx_LogFrame *last = tx_findFrame(&log->index, log->sealedFrames, file->number, 0);
    sm_Header header;
    /* Version 1 may have logged pages of an index and then dropped it. */
    if (!last && !tx_isMain(file))
        return RC_OK;
    if (last && tx_dropsFile(last) && !tx_isMain(file)) {
        removeMember(file);
        return RC_OK;
    }
    if (!last)
        return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: it lacks page 0", log->sealed.file.path);
    DB_TRY(tx_readHeaderFrame(log, last, &header));
    header.version = SM_FORMAT_VERSION;
    return tx_isMain(file) ? writeMain(file, changes, &header)
                           : writeMember(file, changes, &header);
}

/* The main file has the highest number, and so comes last. */
static RC writeFiles(tx_Store *store, const Changes *all)
{
    for (size_t first = 0, end = 0; first < all->count; first = end) {
        while (end < all->count && fileAt(all, end) == fileAt(all, first))
            end++;
        const bool wasListed = tx_findFile(store, fileAt(all, first)) != NULL;
        tx_File *file;
        DB_TRY(tx_listFile(store, fileAt(all, first), store->main->path, &file));
        const RC rc = writeFile(file, (Changes){all->keys + first, end - first});
        file->unsynced = false;
        if (!wasListed)
            tx_forgetIfUnused(file);
        DB_TRY(rc);
    }
    if (all->count == 0 || fileAt(all, all->count - 1) != SM_MAIN_FILE)
        return writeFile(store->main, (Changes){0});
    return RC_OK;
}

/*
 * Most segments are left for a later one to write over, which is quicker than growing a file. Three
 * kinds are emptied: a huge one, one whose commits have freed space, and the empty one that starts
 * a log, since an older copy of the files would match it.
 */
static void emptySealedFile(tx_Store *store)
{
    const tx_Segment *sealed = &store->log.sealed;
    bool inUse;
    if ((sealed->end > 2 * store->log.limit || sealed->freesSpace ||
         tx_sealedIsEmpty(&store->log)) &&
        tx_isHeldByOthers(&store->locks, TX_SEALED_LOCK, &inUse) == RC_OK && !inUse)
        (void)sm_system->truncate(sealed->file.fd, 0);
}

RC tx_checkpoint(tx_Store *store)
{
    Changes changes;
    DB_TRY(tx_syncSegment(&store->log, &store->log.sealed, &store->batch));
    DB_TRY(listChanges(&store->log, &changes));
    const RC rc = writeFiles(store, &changes);
    free(changes.keys);
    DB_TRY(rc);
    store->headerSynced = true;
    emptySealedFile(store);
    tx_forgetSealed(&store->log);
    return RC_OK;
}
