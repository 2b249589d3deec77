/* Accounting for every page of a file: each must be claimed exactly once. */
#include "tx_internal.h"

#include "db_memory.h"

static bool isClaimed(const tx_Census *census, uint32_t page)
{
    return census->claimed[page / 8] >> page % 8 & 1;
}

RC tx_claimPage(tx_Census *census, uint32_t page)
{
    if (page >= census->file->header.pageCount)
        return TX_DAMAGED(census->file, page, "a link leads to it, but it is past the end");
    if (isClaimed(census, page))
        return TX_DAMAGED(census->file, page, "two links lead to it");
    census->claimed[page / 8] |= (uint8_t)(1U << page % 8);
    return RC_OK;
}

static void discardIfClean(tx_File *file, bm_Frame *frame)
{
    if (!frame->dirtyAt && !frame->pins)
        bm_poolDiscard(&file->store->pool, frame);
}

/*
 * Page 0 is read only when a file is opened, so it is checked here. Not while the log has the
 * header, though: a checkpoint may then be writing that page.
 */
static RC checkHeader(tx_File *file)
{
    if (file->status != TX_FILE_LIVE || tx_findHeaderFrame(&file->store->log, file->number))
        return RC_OK;
    sm_Header header;
    bool intact;
    DB_TRY(tx_reachDisk(file));
    const RC rc = sm_readHeader(&file->disk, file->number, &header, &intact);
    if (rc == RC_WRONG_FILE_TYPE || rc == RC_FORMAT_TOO_NEW || (rc == RC_OK && !intact))
        return TX_DAMAGED(file, 0, "its checksum is wrong");
    return rc;
}

static RC claimFreeList(tx_Census *census)
{
    tx_File *file = census->file;
    for (uint32_t page = file->header.firstFree; page != 0;) {
        bm_Frame *frame;
        DB_TRY(tx_claimPage(census, page));
        DB_TRY(tx_pin(file, page, &frame));
        const RC rc = tx_nextFreePage(file, frame, &page);
        tx_unpin(file, &frame);
        DB_TRY(rc);
    }
    return RC_OK;
}

RC tx_beginCensus(tx_Census *census, tx_File *file)
{
    *census = (tx_Census){.file = file};
    DB_TRY(checkHeader(file));
    census->claimed = db_calloc(file->header.pageCount / 8 + 1, 1);
    if (!census->claimed)
        return RC_NO_MEMORY;
    census->claimed[0] = 1;
    tx_forEachFrame(file, discardIfClean);
    const RC rc = claimFreeList(census);
    return rc == RC_OK ? RC_OK : tx_endCensus(census, rc);
}

RC tx_endCensus(tx_Census *census, RC rc)
{
    for (uint32_t page = 1; rc == RC_OK && page < census->file->header.pageCount; page++)
        if (!isClaimed(census, page))
            rc = TX_DAMAGED(census->file, page, "it is neither in use nor free");
    free(census->claimed);
    census->claimed = NULL;
    return rc;
}
