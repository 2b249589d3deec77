/* Writing the log. */
#include "sm_log_format.h"

enum { MOST_ALLOCATED_AHEAD = 1 << 20 };

static void encodeLogHeader(const sm_Log *log, uint8_t block[SM_BLOCK_BYTES])
{
    db_store64(block, db_load64((const uint8_t *)SM_LOG_MAGIC));
    db_store16(block + SM_LOG_VERSION, SM_FORMAT_VERSION);
    db_store16(block + SM_LOG_PAGE_SHIFT, (uint16_t)__builtin_ctz(log->pageSize));
    db_store32(block + SM_LOG_GENERATION, log->generation);
    db_store64(block + SM_LOG_ID, log->id);
    db_store32(block + SM_LOG_NEXT_GENERATION, log->nextGeneration);
    db_store32(block + SM_BLOCK_CRC, sm_blockCrc(block));
}

void sm_beginLog(sm_Log *log, const sm_Header *main)
{
    /* The file is written over rather than cut, unless one huge transaction has blown it up. */
    if (log->fileSize > 2 * SM_LOG_LIMIT && sm_system->truncate(log->file.fd, 0) == 0)
        log->fileSize = 0;
    sm_freeLogIndex(&log->index);
    *log = (sm_Log){.file = log->file,
                    .fileSize = log->fileSize,
                    .id = main->id,
                    .pageSize = main->pageSize,
                    .generation = main->generation};
    do
        log->nextGeneration = (uint32_t)sm_system->random();
    while (log->nextGeneration == log->generation);

    uint8_t header[SM_BLOCK_BYTES];
    encodeLogHeader(log, header);
    log->chain = sm_blockCrc(header);
}

/* The log's header goes out with its first record. */
static RC addRecord(sm_Log *log, sm_Batch *batch, uint64_t offset, size_t size, sm_RecordType type,
                    uint8_t **record)
{
    if (offset == SM_BLOCK_BYTES) {
        DB_TRY(sm_batchAdd(batch, &log->file, 0, SM_BLOCK_BYTES, record));
        encodeLogHeader(log, *record);
    }
    DB_TRY(sm_batchAdd(batch, &log->file, offset, size, record));
    db_store32(*record, log->generation);
    db_store32(*record + SM_RECORD_TYPE, type);
    return RC_OK;
}

static uint64_t offsetOf(const sm_Log *log, const sm_LogFrame *frame)
{
    return sm_logOffset(log, (size_t)(frame - log->index.frames), frame->markBytes);
}

RC sm_logPage(sm_Log *log, sm_Batch *batch, uint32_t file, uint32_t page, const uint8_t *bytes)
{
    sm_LogIndex *index = &log->index;
    sm_LogFrame *frame = sm_findFrame(index, index->count, file, page);
    if (!frame || frame < index->frames + log->committedFrames) {
        DB_TRY(sm_indexFrame(
            index, (sm_LogFrame){.file = file, .page = page, .markBytes = log->markBytes}));
        frame = &index->frames[index->count - 1];
    }
    frame->checksum = db_load32(bytes);

    uint8_t *record;
    DB_TRY(addRecord(log, batch, offsetOf(log, frame), SM_FRAME_BYTES + log->pageSize,
                     SM_FRAME_RECORD, &record));
    db_store32(record + SM_FRAME_FILE, file);
    db_store32(record + SM_FRAME_PAGE, page);
    memcpy(record + SM_FRAME_BYTES, bytes, log->pageSize);
    return RC_OK;
}

/* Returns the chain that ends in this mark. */
static uint64_t encodeMark(const sm_Log *log, const sm_MarkedFile *files, size_t count,
                           uint8_t *mark)
{
    uint64_t chain = log->chain;
    for (size_t at = log->committedFrames; at < log->index.count; at++)
        chain = sm_chainFrame(chain, &log->index.frames[at]);
    for (size_t i = 0; i < count; i++) {
        uint8_t *entry = mark + SM_BLOCK_BYTES + i * SM_MARKED_FILE_BYTES;
        db_store64(entry, files[i].number);
        sm_encodeHeader(&files[i].header, files[i].number, entry + SM_MARKED_HEADER);
        chain = sm_chainFile(chain, entry);
    }
    db_store32(mark + SM_MARK_FILES, (uint32_t)count);
    db_store64(mark + SM_MARK_SYNCED, log->syncedSize);
    db_store64(mark + SM_MARK_CHAIN, chain);
    db_store32(mark + SM_BLOCK_CRC, sm_blockCrc(mark));
    return chain;
}

/*
 * A sync is much cheaper when the file need not grow for it, so a log that takes one small commit
 * after another is doubled with zeros. That is only a help, and a full disk may well refuse it.
 */
static void allocateAhead(sm_Log *log, sm_Batch *batch, uint64_t end)
{
    if (end <= log->fileSize)
        return;
    const size_t ahead =
        log->markBytes && end < SM_LOG_LIMIT ? db_min(end, MOST_ALLOCATED_AHEAD) : 0;
    const RC rc = sm_endBatch(batch, sm_batchWrite(batch, &log->file, end, NULL, ahead));
    log->fileSize = rc == RC_OK ? end + ahead : end;
}

uint64_t sm_committedLogSize(const sm_Log *log)
{
    return log->markBytes ? sm_logOffset(log, log->committedFrames, log->markBytes) : 0;
}

bool sm_logIsSynced(const sm_Log *log)
{
    return log->syncedSize == sm_committedLogSize(log);
}

static RC refuseIfBroken(const sm_Log *log)
{
    if (!log->broken)
        return RC_OK;
    return DB_FAIL(RC_WRITE_FAILED,
                   "a sync of %s failed, and recent commits may not be on the disk: "
                   "close the handle and open it again",
                   log->file.path);
}

/*
 * After a failed sync the kernel may have dropped the pages, and would report a second sync as a
 * success. If they held only the open transaction, that can be rolled back; else the log is broken.
 */
static RC syncUpTo(sm_Log *log, uint64_t size)
{
    DB_TRY(refuseIfBroken(log));
    const RC rc = sm_sync(&log->file);
    if (rc == RC_OK)
        log->syncedSize = size;
    else
        log->broken = !sm_logIsSynced(log);
    return rc;
}

RC sm_syncLog(sm_Log *log)
{
    return syncUpTo(log, sm_committedLogSize(log));
}

RC sm_logCommit(sm_Log *log, sm_Batch *batch, const sm_MarkedFile *files, size_t count, bool sync)
{
    const size_t size = SM_BLOCK_BYTES + count * SM_MARKED_FILE_BYTES;
    const uint64_t end = sm_logEnd(log) + size;
    uint8_t *mark;
    DB_TRY(addRecord(log, batch, sm_logEnd(log), size, SM_MARK_RECORD, &mark));
    const uint64_t chain = encodeMark(log, files, count, mark);

    log->markInDoubt = true;
    DB_TRY(sm_endBatch(batch, RC_OK));
    allocateAhead(log, batch, end);
    if (sync)
        DB_TRY(syncUpTo(log, end));
    log->markInDoubt = false;

    log->chain = chain;
    log->committedFrames = log->index.count;
    log->markBytes += (uint32_t)size;
    return RC_OK;
}

RC sm_logRollback(sm_Log *log)
{
    sm_keepFrames(&log->index, log->committedFrames);
    if (log->markInDoubt) {
        DB_TRY(sm_truncate(&log->file, sm_committedLogSize(log)));
        log->fileSize = sm_committedLogSize(log);
        DB_TRY(sm_syncLog(log));
        log->markInDoubt = false;
    }
    return refuseIfBroken(log);
}

RC sm_readFrame(const sm_Log *log, const sm_LogFrame *frame, uint8_t *bytes, size_t *got)
{
    return sm_read(&log->file, bytes, log->pageSize, offsetOf(log, frame) + SM_FRAME_BYTES, got);
}

void sm_closeLog(sm_Log *log)
{
    sm_closeFile(&log->file);
    sm_freeLogIndex(&log->index);
    *log = (sm_Log){0};
}
