/* Bringing a file in step with the transaction: its header comes from the log, else from page 0. */
#include "tx_internal.h"

RC tx_noSuchMember(const tx_File *file)
{
    if (file->store->kind == TX_DATABASE)
        return DB_FAIL(RC_FILE_NOT_FOUND, "the table or tree in %s has been dropped", file->path);
    return DB_FAIL(RC_FILE_NOT_FOUND, "%s is not an index of the table", file->path);
}

uint32_t tx_mostPagesSince(const tx_Log *log, const tx_LogFrame *newest, size_t firstFrame)
{
    uint32_t most = 0;
    for (const tx_LogFrame *frame = newest; frame && frame >= log->index.frames + firstFrame;
         frame = tx_olderFrame(&log->index, frame))
        most = frame->mostPages > most ? frame->mostPages : most;
    return most;
}

/* The generation that a member must have if the log has nothing on it. */
static RC expectedGeneration(tx_File *file, uint32_t *generation)
{
    tx_Store *store = file->store;
    if (store->kind == TX_DATABASE) {
        tx_RollEntry entry;
        DB_TRY(tx_readRoll(store, file->number, &entry));
        *generation = entry.generation;
        return entry.pageCount > 0 ? RC_OK : tx_noSuchMember(file);
    }
    /* All files of a lone table have one generation, and each segment has the headers of all. */
    DB_TRY(tx_loadHeader(store->main));
    *generation = store->main->committed.generation;
    if (tx_findHeaderFrame(&store->log, SM_MAIN_FILE))
        return TX_DAMAGED(file, 0, "the table's log does not know this file");
    return RC_OK;
}

static RC readPageZero(tx_File *file, sm_Header *header)
{
    if (!tx_isMain(file)) {
        uint32_t generation;
        DB_TRY(expectedGeneration(file, &generation));
        return tx_openDisk(file, generation, header);
    }
    bool intact;
    DB_TRY(sm_readHeader(&file->disk, SM_MAIN_FILE, header, &intact));
    return intact ? RC_OK : TX_DAMAGED(file, 0, "its checksum or length is wrong");
}

/* Fails if a page of the commit is neither in the file nor in the log. */
static RC checkLength(tx_File *file, const sm_Header *header)
{
    const tx_Log *log = &file->store->log;
    uint64_t size;
    DB_TRY(tx_reachDisk(file));
    DB_TRY(sm_fileSize(&file->disk, &size));
    for (uint64_t page = size / header->pageSize; page < header->pageCount; page++)
        if (!tx_findFrame(&log->index, log->committedFrames, file->number, (uint32_t)page))
            return TX_DAMAGED(file, (uint32_t)page,
                              "the file is cut short there, but should have %u pages",
                              header->pageCount);
    return RC_OK;
}

static RC checkFit(const tx_File *file, const sm_Header *header)
{
    const tx_Store *store = file->store;
    if (tx_isMain(file))
        DB_TRY(tx_checkKind(file->path, (tx_FileKind)header->kind, store->kind));
    const bool kindFits =
        tx_isMain(file) || header->kind == TX_INDEX ||
        (store->kind == TX_DATABASE && (header->kind == TX_TABLE || header->kind == TX_TREE));
    if (!kindFits || (store->pageSize && header->pageSize != store->pageSize))
        return TX_DAMAGED(file, 0, "its kind or page size does not suit the other files");
    return RC_OK;
}

static RC findHeader(tx_File *file, sm_Header *header)
{
    tx_Log *log = &file->store->log;
    const tx_LogFrame *logged = tx_findHeaderFrame(log, file->number);
    if (logged && tx_dropsFile(logged))
        return tx_noSuchMember(file);
    DB_TRY(logged ? tx_readHeaderFrame(log, logged, header) : readPageZero(file, header));
    return checkFit(file, header);
}

RC tx_loadHeader(tx_File *file)
{
    if (file->lag < TX_HEADER_BEHIND)
        return RC_OK;
    sm_Header header;
    const RC rc = findHeader(file, &header);
    if (file->store->purpose == TX_FOR_SALVAGE)
        DB_TRY(tx_mendHeader(file, rc, &header));
    else if (rc != RC_OK)
        return rc;
    else if (file->lag == TX_FILE_BEHIND)
        DB_TRY(checkLength(file, &header));

    /* Each segment gives its generation to the files that it changes, and to no others. */
    if (file->lag == TX_FILE_BEHIND && header.generation != file->committed.generation)
        tx_discardPages(file);
    file->header = file->committed = header;
    file->lag = TX_OWNER_BEHIND;
    return RC_OK;
}

RC tx_refresh(tx_File *file)
{
    if (file->status == TX_FILE_DROPPED)
        return tx_noSuchMember(file);
    DB_TRY(tx_loadHeader(file));
    if (file->lag == TX_IN_STEP)
        return RC_OK;
    file->changedAt = file->store->changes;
    if (file->calls)
        DB_TRY(file->calls->loadState(file->owner, file->header.state));
    file->lag = TX_IN_STEP;
    return RC_OK;
}
