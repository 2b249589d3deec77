/* Reading a damaged file: what to take for a header that is lost, and which pages are left. */
#include "tx_internal.h"

#include "db_bytes.h"
#include "db_memory.h"

enum { PAGES_TO_TRY = 16 };

RC tx_hasIntactPage(const sm_File *disk, uint32_t number, uint32_t pageSize, bool *found)
{
    uint8_t *bytes = db_malloc(pageSize);
    if (!bytes)
        return RC_NO_MEMORY;
    *found = false;
    size_t got = pageSize;
    const uint32_t last = SM_MAX_PAGE_SIZE / pageSize * PAGES_TO_TRY;
    for (uint32_t page = 1; page <= last && got == pageSize && !*found; page++) {
        if (sm_read(disk, bytes, pageSize, (uint64_t)page * pageSize, &got) == RC_OK)
            *found = got == pageSize && sm_isChecksumRight(bytes, pageSize, number, page);
        else
            got = pageSize;
    }
    free(bytes);
    return RC_OK;
}

/*
 * Finds the page size at which one of the first pages has a valid checksum. Failing that, a
 * database has the page size of its catalog.
 */
static RC findPageSize(const tx_File *main, uint32_t *pageSize)
{
    sm_Header catalog;
    bool hasCatalog = false;
    for (*pageSize = SM_MIN_PAGE_SIZE; *pageSize <= SM_MAX_PAGE_SIZE; *pageSize *= 2) {
        bool found;
        DB_TRY(tx_hasIntactPage(&main->disk, SM_MAIN_FILE, *pageSize, &found));
        if (found)
            return RC_OK;
    }
    if (main->store->kind == TX_DATABASE)
        DB_TRY(tx_peekCatalog(main->path, &catalog, &hasCatalog));
    if (hasCatalog) {
        *pageSize = catalog.pageSize;
        return RC_OK;
    }
    return DB_FAIL(RC_WRONG_FILE_TYPE, "%s has neither a header nor an intact page of minidb's",
                   main->path);
}

/*
 * Version 1 has no second copy of a file's committed length. So the one in the damaged header is
 * believed, unless putting the file's own length in its place makes the checksum right.
 */
static void leaveOutTailOfVersion1(tx_File *main, sm_Header *guess)
{
    const size_t checksumAt = SM_HEADER_BYTES - sizeof(uint32_t);
    uint8_t stored[SM_HEADER_BYTES] = {0};
    uint8_t mended[SM_HEADER_BYTES];
    size_t got;
    sm_Header found;
    if (sm_read(&main->disk, stored, sizeof stored, 0, &got) != RC_OK)
        return;
    (void)sm_decodeHeader(stored, SM_MAIN_FILE, &found);
    const uint32_t claimed = found.pageCount;
    if (found.version == SM_FORMAT_VERSION || claimed < 2 || claimed >= guess->pageCount)
        return;
    found.pageCount = guess->pageCount;
    found.pageSize = guess->pageSize;
    sm_encodeHeader(&found, SM_MAIN_FILE, mended);
    if (db_load32(mended + checksumAt) == db_load32(stored + checksumAt))
        return;
    main->pagesInDoubt = guess->pageCount - claimed;
    guess->pageCount = claimed;
}

/*
 * A file may be longer than its last commit, so its size is the last resort. A member's committed
 * length is on the roll. A main file of version 2 is longer only while the log has its header, and
 * then nothing needs to be guessed.
 */
static RC guessHeader(tx_File *file, const tx_RollEntry *entry, sm_Header *header)
{
    tx_Store *store = file->store;
    uint64_t size = 0;
    *header = (sm_Header){.pageSize = store->pageSize, .version = SM_FORMAT_VERSION};
    if (tx_isMain(file)) {
        DB_TRY(findPageSize(file, &header->pageSize));
        header->kind = (uint8_t)store->kind;
    }
    if (!entry)
        DB_TRY(sm_fileSize(&file->disk, &size));
    size /= header->pageSize;
    const uint32_t pagesInFile = size > 0 && size < SM_MAX_PAGES ? (uint32_t)size : 1;
    header->pageCount = entry ? entry->pageCount : pagesInFile;
    if (tx_isMain(file))
        leaveOutTailOfVersion1(file, header);
    file->headerGuessed = true;
    return RC_OK;
}

/* Reads page 0 of a member that is open, and refuses the file if it is another store's. */
static RC peekMember(const tx_File *file, sm_Header *found, bool *intact)
{
    const tx_Store *store = file->store;
    *intact = false;
    (void)sm_peekHeader(&file->disk, file->number, found, intact);
    if (*intact && !store->main->headerGuessed && found->id != store->log.id)
        return TX_DAMAGED(file, 0, "the file is another database's");
    return RC_OK;
}

/* A header in the log says nothing of the file, from which most pages will come. */
static RC checkFileUnderLog(tx_File *file)
{
    sm_Header found;
    bool intact;
    if (tx_isMain(file) || !tx_findHeaderFrame(&file->store->log, file->number))
        return RC_OK;
    const RC rc = tx_openDisk(file, 0, &found);
    if (rc != RC_FILE_DAMAGED)
        return tx_isLoss(rc) ? RC_OK : rc;
    /* If the file is missing, its pages will be counted as lost one by one. */
    if (tx_reachDisk(file) != RC_OK)
        return RC_OK;
    DB_TRY(peekMember(file, &found, &intact));
    file->pagesInDoubt = intact;
    return RC_OK;
}

static RC mendMember(tx_File *file, sm_Header *header)
{
    tx_Store *store = file->store;
    tx_RollEntry entry;
    sm_Header found;
    bool intact;
    const bool onRoll = tx_readRoll(store, file->number, &entry) == RC_OK && entry.pageCount > 0;
    if (tx_reachDisk(file) != RC_OK)
        return RC_FILE_DAMAGED;
    DB_TRY(peekMember(file, &found, &intact));
    /* With the roll lost there is nothing to contradict page 0. */
    if (intact && (!onRoll || found.generation == entry.generation) &&
        found.pageSize == store->pageSize) {
        *header = found;
        return RC_OK;
    }
    file->pagesInDoubt = intact;
    return guessHeader(file, onRoll ? &entry : NULL, header);
}

RC tx_mendHeader(tx_File *file, RC found, sm_Header *header)
{
    if (found == RC_OK)
        return checkFileUnderLog(file);
    if (!tx_isLoss(found) &&
        !(tx_isMain(file) && (found == RC_WRONG_FILE_TYPE || found == RC_FORMAT_TOO_NEW)))
        return found;
    return tx_isMain(file) ? guessHeader(file, NULL, header) : mendMember(file, header);
}

RC tx_visitIntactPages(tx_File *file, tx_PageVisitor *visit, void *context, int64_t *pagesLost)
{
    /* Past the file's end only the log can have pages, and the header's count may be wild. */
    enum { MOST_MISSES_PAST_END = 1 << 16 };
    uint64_t size = 0;
    if (tx_reachDisk(file) == RC_OK)
        DB_TRY(sm_fileSize(&file->disk, &size));
    *pagesLost += file->pagesInDoubt;
    uint32_t page = 1;
    for (uint32_t misses = 0; page < file->header.pageCount && misses < MOST_MISSES_PAST_END;
         page++) {
        bm_Frame *frame;
        RC rc = tx_pin(file, page, &frame);
        if (tx_isLoss(rc) || rc == RC_FILE_NOT_FOUND) {
            ++*pagesLost;
            misses += tx_offsetOf(file->store, page + 1) > size;
            continue;
        }
        DB_TRY(rc);
        rc = visit(context, frame);
        tx_unpin(file, &frame);
        DB_TRY(rc);
    }
    if (page < file->header.pageCount)
        *pagesLost += file->header.pageCount - page;
    return RC_OK;
}
