/* The files that a connection has in use, and the few descriptors that its members share. */
#include "tx_internal.h"

#include "db_bytes.h"
#include "db_memory.h"

/* ---- The list ---- */

static size_t placeOf(const tx_Store *store, uint32_t number)
{
    size_t low = 0;
    for (size_t high = store->fileCount; low < high;) {
        const size_t middle = (low + high) / 2;
        if (store->files[middle]->number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

tx_File *tx_findFile(const tx_Store *store, uint32_t number)
{
    const size_t place = placeOf(store, number);
    return place < store->fileCount && store->files[place]->number == number ? store->files[place]
                                                                             : NULL;
}

RC tx_listFile(tx_Store *store, uint32_t number, const char *mainPath, tx_File **file)
{
    *file = tx_findFile(store, number);
    if (*file)
        return RC_OK;
    sm_Path path;
    DB_TRY(tx_memberPath(mainPath, number, &path));
    tx_File **files = (tx_File **)db_grow((void *)store->files, &store->fileCapacity,
                                          store->fileCount + 1, sizeof(tx_File *));
    if (!files)
        return RC_NO_MEMORY;
    store->files = files;
    tx_File *made = db_malloc(sizeof *made);
    char *copy = made ? db_strdup(path.text) : NULL;
    if (!copy) {
        free(made);
        return RC_NO_MEMORY;
    }
    *made = (tx_File){
        .store = store, .lag = TX_FILE_BEHIND, .number = number, .path = copy, .named = true};
    const size_t place = placeOf(store, number);
    memmove(files + place + 1, files + place, (store->fileCount++ - place) * sizeof(tx_File *));
    *file = files[place] = made;
    return RC_OK;
}

static void untouch(tx_File *file)
{
    tx_File **link = &file->store->touched;
    while (*link != file)
        link = &(*link)->nextTouched;
    *link = file->nextTouched;
}

void tx_forgetFile(tx_File *file)
{
    tx_Store *store = file->store;
    tx_discardPages(file);
    if (file->calls)
        file->calls->loseFile(file->owner);
    if (file->touched)
        untouch(file);
    tx_closeDisk(file);
    const size_t place = placeOf(store, file->number);
    memmove(store->files + place, store->files + place + 1,
            (--store->fileCount - place) * sizeof(tx_File *));
    free(file->path);
    free(file);
}

void tx_forgetIfUnused(tx_File *file)
{
    if (!tx_isMain(file) && !file->calls && !file->touched && file->lag == TX_FILE_BEHIND)
        tx_forgetFile(file);
}

/* ---- Descriptors ---- */

unsigned tx_openMemberLimit = TX_OPEN_MEMBERS;

void tx_closeDisk(tx_File *file)
{
    for (size_t i = 0; file->disk.path && i < TX_OPEN_MEMBERS; i++)
        if (file->store->openMembers[i] == file)
            file->store->openMembers[i] = NULL;
    sm_closeFile(&file->disk);
}

/*
 * Finds a place among the open members. If all are taken, they give up their descriptors in turn.
 */
static RC findSlot(tx_Store *store, tx_File ***slot)
{
    for (size_t i = 0; i < tx_openMemberLimit; i++) {
        *slot = &store->openMembers[i];
        if (!**slot)
            return RC_OK;
    }
    do {
        if (store->nextToClose >= tx_openMemberLimit)
            store->nextToClose = 0;
        *slot = &store->openMembers[store->nextToClose++];
    } while (store->batch.size > 0 && store->batch.file == &(**slot)->disk);

    /* The sync comes now, since a later descriptor might never hear that these writes failed. */
    const RC rc = tx_syncFile(**slot);
    tx_closeDisk(**slot);
    if (rc != RC_OK)
        tx_fail(store);
    return rc;
}

static RC openUnchecked(tx_File *file, sm_OpenMode mode)
{
    sm_Path path;
    tx_File **slot = NULL;
    DB_TRY(sm_joinPath(file->path, file->named ? "" : TX_SCRATCH_ENDING, &path));
    if (!tx_isMain(file))
        DB_TRY(findSlot(file->store, &slot));
    DB_TRY(mode == SM_OPEN_CREATE ? sm_openLocked(&file->disk, path.text, mode)
                                  : sm_openFile(&file->disk, path.text, mode));
    if (slot)
        *slot = file;
    return RC_OK;
}

/* A checkpoint may have begun on the file, so it can have any generation that the log tells of. */
static bool isInStep(const tx_Log *log, const tx_LogFrame *newest, uint32_t generation)
{
    for (const tx_LogFrame *frame = newest; frame; frame = tx_olderFrame(&log->index, frame))
        if (generation == frame->earlierGeneration ||
            generation == tx_segmentOf(log, frame)->nextGeneration)
            return true;
    return false;
}

static RC checkIdentity(tx_File *file, uint32_t generation, sm_Header *found)
{
    const tx_Log *log = &file->store->log;
    const tx_LogFrame *logged = tx_findHeaderFrame(log, file->number);
    const char *whole = file->store->kind == TX_DATABASE ? "database" : "table";
    bool intact;
    const RC rc = sm_readHeader(&file->disk, file->number, found, &intact);
    if (rc != RC_OK && rc != RC_WRONG_FILE_TYPE && rc != RC_FORMAT_TOO_NEW)
        return rc;
    if (rc != RC_OK || !(intact || logged))
        return TX_DAMAGED(file, 0, "it is not the header that its %s has for this file", whole);
    if (found->id != log->id)
        return TX_DAMAGED(file, 0, "the file is another %s's", whole);
    if (intact &&
        !(logged ? isInStep(log, logged, found->generation) : found->generation == generation))
        return TX_DAMAGED(file, 0, "the file is older or newer than its %s", whole);
    return RC_OK;
}

RC tx_openDisk(tx_File *file, uint32_t generation, sm_Header *found)
{
    tx_closeDisk(file);
    RC rc = openUnchecked(file, file->store->log.writable ? SM_OPEN_WRITE : SM_OPEN_READ);
    if (rc == RC_FILE_NOT_FOUND || rc == RC_WRONG_FILE_TYPE)
        return RC_FILE_DAMAGED;
    if (rc == RC_OK)
        rc = checkIdentity(file, generation, found);
    if (rc != RC_OK)
        tx_closeDisk(file);
    return rc;
}

RC tx_reachDisk(tx_File *file)
{
    sm_Header found;
    if (file->disk.path)
        return RC_OK;
    if (file->status == TX_FILE_ADDED)
        return openUnchecked(file, SM_OPEN_WRITE);
    if (file->store->purpose == TX_FOR_SALVAGE)
        return openUnchecked(file, SM_OPEN_READ);
    return tx_openDisk(file, file->committed.generation, &found);
}

/* ---- Writing ---- */

/*
 * The scratch file may be the main file of a store whose deletion was killed. Its new name is
 * synced first, or else a power loss could bring the store back with its main file emptied.
 */
static RC emptyScratch(const sm_File *scratch)
{
    uint64_t size;
    DB_TRY(sm_fileSize(scratch, &size));
    if (size == 0)
        return RC_OK;
    DB_TRY(sm_syncFolderOf(scratch->path));
    return sm_truncate(scratch, 0);
}

RC tx_startFile(tx_File *file, tx_FileKind kind, uint64_t id)
{
    tx_discardPages(file);
    tx_closeDisk(file);
    file->named = false;
    const RC rc = openUnchecked(file, SM_OPEN_CREATE);
    file->named = rc != RC_OK;
    DB_TRY(rc);
    file->status = TX_FILE_ADDED;
    file->lag = TX_IN_STEP;
    file->header = file->committed = (sm_Header){.id = id,
                                                 .pageCount = 1,
                                                 .pageSize = file->store->pageSize,
                                                 .kind = (uint8_t)kind,
                                                 .version = SM_FORMAT_VERSION};
    tx_touch(file);
    return emptyScratch(&file->disk);
}

RC tx_giveName(tx_File *file)
{
    DB_TRY(tx_reachDisk(file));
    DB_TRY(sm_renameFile(&file->disk, file->path));
    file->named = true;
    return RC_OK;
}

void tx_removeAdded(tx_File *file)
{
    sm_Path path;
    if (file->disk.path)
        sm_removeName(&file->disk);
    else if (sm_joinPath(file->path, file->named ? "" : TX_SCRATCH_ENDING, &path) == RC_OK)
        sm_system->remove(path.text);
    tx_forgetFile(file);
}

RC tx_syncFile(tx_File *file)
{
    if (!file->unsynced)
        return RC_OK;
    /* A failed sync is never retried: what it was for is written anew, or given up. */
    file->unsynced = false;
    file->store->counts.syncs++;
    return sm_sync(&file->disk);
}

RC tx_writeHeader(tx_File *file, const sm_Header *header)
{
    tx_Store *store = file->store;
    uint8_t *page;
    DB_TRY(tx_reachDisk(file));
    DB_TRY(sm_batchAdd(&store->batch, &file->disk, 0, store->pageSize, &page));
    memset(page, 0, store->pageSize);
    sm_encodeHeader(header, file->number, page);
    file->unsynced = true;
    store->counts.writes++;
    return sm_endBatch(&store->batch, RC_OK);
}

RC tx_trimFile(tx_File *file, uint32_t pages)
{
    uint64_t size;
    DB_TRY(tx_reachDisk(file));
    DB_TRY(sm_fileSize(&file->disk, &size));
    if (size <= tx_offsetOf(file->store, pages))
        return RC_OK;
    file->unsynced = true;
    return sm_truncate(&file->disk, tx_offsetOf(file->store, pages));
}
