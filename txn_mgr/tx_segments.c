/* When the writer begins a segment of the log, seals it and has it checkpointed. */
#include "tx_internal.h"

#include "db_bytes.h"

/* A segment's limit is TX_LOG_LIMIT for every 16 MiB of pages in the cache, up to 64 MiB. */
enum { CACHE_PER_STEP = 16 << 20, MOST_STEPS = 16, FRAMES_PER_CACHED_PAGE = 4 };

uint64_t tx_segmentLimit = TX_LOG_LIMIT;

/*
 * A segment is *dead* once page 0 of the main file has its next generation. Whoever wrote that page
 * may have been killed before the sync. So it is made durable before the dead segment is removed,
 * or the one after it is sealed.
 */
static RC settleMainHeader(tx_Store *store)
{
    uint8_t bytes[SM_HEADER_BYTES];
    size_t got;
    tx_File *main = store->main;
    if (store->headerSynced)
        return RC_OK;
    DB_TRY(sm_read(&main->disk, bytes, sizeof bytes, 0, &got));
    DB_TRY(sm_write(&main->disk, bytes, got, 0));
    main->unsynced = true;
    DB_TRY(tx_syncFile(main));
    store->headerSynced = true;
    return RC_OK;
}

/* Readers that still use the old files keep them through their descriptors. */
static RC removeDeadLog(tx_Store *store)
{
    bool exists;
    DB_TRY(tx_logExists(store->main->path, &exists));
    if (!exists) {
        store->headerSynced = true; /* or the log would not have been removed */
        return RC_OK;
    }
    DB_TRY(settleMainHeader(store));
    return tx_removeLog(store->main->path);
}

/*
 * Ends a commit that begins or seals a segment. If it has failed it is rolled back here, since it
 * is no part of the caller's transaction.
 */
static RC finishOwnCommit(tx_Store *store, RC rc)
{
    if (sm_endBatch(&store->batch, rc) == RC_OK)
        return RC_OK;
    db_SavedMessage message;
    db_saveMessage(&message);
    (void)tx_logRollback(&store->log);
    db_restoreMessage(&message);
    return rc;
}

/* ---- Beginning a segment ---- */

/* Whether the first commit of every segment has the file's header. */
static bool opensEverySegment(const tx_File *file)
{
    return tx_isMain(file) || (file->store->kind != TX_DATABASE && file->status != TX_FILE_ADDED &&
                               file->lag <= TX_OWNER_BEHIND);
}

static RC writeFirstCommit(tx_Store *store, unsigned flags, uint32_t *generation)
{
    tx_Log *log = &store->log;
    DB_TRY(tx_openSegment(log, &store->main->disk));
    *generation = log->current.nextGeneration;
    for (size_t i = 0; i < store->fileCount; i++) {
        const tx_File *file = store->files[i];
        sm_Header header = file->committed;
        header.generation = *generation;
        header.version = SM_FORMAT_VERSION;
        if (opensEverySegment(file))
            DB_TRY(tx_logHeader(log, &store->batch, file->number, &file->committed, &header));
    }
    return tx_logCommit(log, &store->batch, TX_DURABLE | flags);
}

/*
 * A segment's first commit changes nothing but generations. It gives page 0 of the main file a
 * durable copy, before a checkpoint can tear that page, and before a transaction writes beyond the
 * length that it records.
 */
static RC beginSegment(tx_Store *store, unsigned flags)
{
    tx_Log *log = &store->log;
    uint32_t generation = 0;
    DB_TRY(tx_syncSegment(log, &log->sealed, &store->batch));
    DB_TRY(finishOwnCommit(store, writeFirstCommit(store, flags, &generation)));
    for (size_t i = 0; i < store->fileCount; i++) {
        tx_File *file = store->files[i];
        if (opensEverySegment(file)) {
            file->header.generation = file->committed.generation = generation;
            file->header.version = file->committed.version = SM_FORMAT_VERSION;
        }
    }
    return RC_OK;
}

/* ---- Moving on, as far as the readers allow ---- */

static RC sealIfAllowed(tx_Store *store)
{
    bool inUse;
    DB_TRY(tx_isHeldByOthers(&store->locks, TX_SEALED_LOCK, &inUse));
    if (inUse)
        return RC_OK;
    DB_TRY(settleMainHeader(store));
    return finishOwnCommit(store, tx_logCommit(&store->log, &store->batch, TX_DURABLE | TX_SEALS));
}

static RC checkpointIfAllowed(tx_Store *store)
{
    bool inUse;
    if (!tx_hasBegun(&store->log.sealed))
        return RC_OK;
    DB_TRY(tx_isHeldByOthers(&store->locks, TX_UNSEALED_LOCK, &inUse));
    return inUse ? RC_OK : tx_checkpoint(store);
}

static RC finishSealed(tx_Store *store)
{
    if (tx_hasBegun(&store->log.sealed) && !tx_hasBegun(&store->log.current))
        DB_TRY(beginSegment(store, 0));
    return checkpointIfAllowed(store);
}

/*
 * A checkpoint writes whole pages to scattered places, which costs far more than logging their
 * changes did. The more pages are in use, the more commits it takes until the same ones change
 * again and share a write. So the segments grow with the part of the cache that is filled.
 */
static size_t stepsOfCache(const tx_Store *store)
{
    const size_t steps = store->pool.used / (CACHE_PER_STEP / store->pageSize);
    return db_min(db_max(steps, 1), MOST_STEPS);
}

/* Frames take memory in the log's index, however small they are. So their number counts too. */
static bool isSegmentFull(const tx_Store *store)
{
    const tx_Log *log = &store->log;
    const size_t mostFrames = (size_t)FRAMES_PER_CACHED_PAGE * store->pool.used;
    const size_t steps = log->committedFrames > mostFrames ? 1 : stepsOfCache(store);
    return log->current.end > steps * tx_segmentLimit;
}

static RC tend(tx_Store *store)
{
    const tx_Log *log = &store->log;
    DB_TRY(tx_settleEnd(&store->log));
    DB_TRY(finishSealed(store));
    if (tx_hasBegun(&log->sealed) || !(isSegmentFull(store) || log->current.freesSpace))
        return RC_OK;
    DB_TRY(sealIfAllowed(store));
    return finishSealed(store);
}

RC tx_tendLog(tx_Store *store)
{
    store->log.limit = stepsOfCache(store) * TX_LOG_LIMIT;
    const RC rc = tend(store);
    store->checkpointDue = rc != RC_OK;
    return rc;
}

/*
 * A new log starts with an empty segment and its checkpoint. That moves the files to a generation
 * of their own, so that the log can never be applied to a copy that was made before.
 */
static RC startLog(tx_Store *store)
{
    bool inUse;
    DB_TRY(removeDeadLog(store));
    DB_TRY(tx_isHeldByOthers(&store->locks, TX_SEALED_LOCK, &inUse));
    return beginSegment(store, inUse ? 0 : TX_SEALS);
}

static bool dropsAFile(const tx_Store *store)
{
    const tx_File *file = store->touched;
    while (file && file->status != TX_FILE_DROPPED)
        file = file->nextTouched;
    return file != NULL;
}

RC tx_prepareLog(tx_Store *store)
{
    const tx_Log *log = &store->log;
    if (!tx_isPublished(store) || store->spilled)
        return RC_OK;
    DB_TRY(tx_checkStillOurs(store));
    store->hasWritten = true;
    DB_TRY(tx_settleEnd(&store->log));
    if (!tx_hasBegun(&log->sealed) && !tx_hasBegun(&log->current))
        DB_TRY(startLog(store));
    if (!store->checkpointDue && tx_hasBegun(&log->current) && !tx_sealedIsEmpty(log))
        return RC_OK;
    const RC rc = tx_tendLog(store);
    /* No checkpoint succeeds while a table's file is missing, and a drop is the way out of that. */
    return rc == RC_FILE_DAMAGED && tx_hasBegun(&log->current) && dropsAFile(store) ? RC_OK : rc;
}

RC tx_drainLog(tx_Store *store)
{
    const tx_Log *log = &store->log;
    bool reading;
    DB_TRY(tx_settleEnd(&store->log));
    DB_TRY(checkpointIfAllowed(store));
    DB_TRY(tx_isHeldByOthers(&store->locks, TX_UNSEALED_LOCK, &reading));
    if (!tx_hasBegun(&log->sealed) && tx_hasBegun(&log->current) && !reading) {
        DB_TRY(sealIfAllowed(store));
        DB_TRY(checkpointIfAllowed(store));
    }
    return tx_hasBegun(&log->sealed) || tx_hasBegun(&log->current) ? RC_OK : removeDeadLog(store);
}
