/* Copying files: the pages of the last commit, each checked, go into a new file. */
#include "tx_internal.h"

#include <string.h>

void tx_copyAccess(const tx_Store *from, const tx_Store *to)
{
    sm_copyAccess(&from->main->disk, &to->main->disk);
}

static RC copyPages(tx_File *from, tx_File *to)
{
    tx_Store *copy = to->store;
    DB_TRY(tx_reachDisk(to));
    for (uint32_t page = 1; page < from->committed.pageCount; page++) {
        uint8_t *room;
        DB_TRY(
            sm_batchAdd(&copy->batch, &to->disk, tx_offsetOf(copy, page), copy->pageSize, &room));
        to->writtenDirectly = to->unsynced = true;
        DB_TRY(tx_readPage(from, page, from->store->log.committedFrames, room));
        if (to->number != from->number)
            sm_setChecksum(room, copy->pageSize, to->number, page);
    }
    return RC_OK;
}

RC tx_copyFile(tx_File *from, tx_File *to)
{
    if (!tx_isPublished(from->store) || from->status == TX_FILE_ADDED)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s has no commit yet to back up", from->path);
    to->store->spilled = true;
    DB_TRY(sm_endBatch(&to->store->batch, copyPages(from, to)));
    to->header.pageCount = from->committed.pageCount;
    to->header.firstFree = from->committed.firstFree;
    memcpy(to->header.state, from->committed.state, SM_STATE_BYTES);
    return RC_OK;
}

/* The roll of an open transaction lists what it has added, and still lists what it has dropped. */
RC tx_copyMembers(tx_Store *from, tx_Store *to)
{
    uint32_t end;
    DB_TRY(tx_nextNumber(from, &end));
    for (uint32_t number = 0; number < end; number++) {
        tx_RollEntry entry;
        tx_File *original = tx_findFile(from, number);
        tx_File *copy;
        DB_TRY(tx_readRoll(from, number, &entry));
        if (entry.pageCount == 0 || (original && original->status == TX_FILE_ADDED))
            continue;
        DB_TRY(tx_committedMember(from, number, &original));
        DB_TRY(
            tx_addMember(to, number, (tx_FileKind)original->committed.kind, entry.parent, &copy));
        DB_TRY(tx_copyFile(original, copy));
    }
    return RC_OK;
}
