/* A backup: the pages of the last commit, each checked, copied into a new store. */
#include "bm_internal.h"

#include <string.h>

static RC copyPages(const bm_File *from, bm_File *to)
{
    bm_Store *copy = to->store;
    for (uint32_t page = 1; page < from->committed.pageCount; page++) {
        uint8_t *room;
        DB_TRY(
            sm_batchAdd(&copy->batch, &to->disk, bm_offsetOf(copy, page), copy->pageSize, &room));
        DB_TRY(bm_readPage(from, page, from->store->log.committedFrames, room));
    }
    to->header.pageCount = from->committed.pageCount;
    to->header.firstFree = from->committed.firstFree;
    memcpy(to->header.state, from->committed.state, SM_STATE_BYTES);
    return RC_OK;
}

static RC copyFiles(const bm_Store *store, bm_Store *copy)
{
    for (const bm_File *from = store->main; from; from = from->next) {
        if (from->status == BM_FILE_ADDED)
            continue;
        bm_File *to = copy->main;
        if (from != store->main)
            DB_TRY(bm_addMember(copy, from->number, false, &to));
        DB_TRY(sm_endBatch(&copy->batch, copyPages(from, to)));
    }
    return RC_OK;
}

RC bm_backupStore(bm_Store *store, const char *name)
{
    DB_TRY(bm_mayRead(store));
    if (!bm_isPublished(store))
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s has no commit yet to back up", store->main->path);
    const DB_Options options = {.cacheFrames = BM_MIN_FRAMES};
    bm_Store *copy;
    DB_TRY(bm_createStore(name, (DB_FileKind)store->main->header.kind, (int)store->pageSize,
                          &options, &copy));
    sm_copyAccess(&store->main->disk, &copy->main->disk);
    const RC rc = copyFiles(store, copy);
    if (rc == RC_OK)
        return bm_closeStore(copy);
    bm_abandonStore(copy);
    return rc;
}
