/* Writing the log: beginning a segment, adding frames, and committing or dropping them. */
#include "tx_log_format.h"

enum {
    MOST_ALLOCATED_AHEAD = 1 << 20,
    /*
     * After this many partial frames a page is logged whole, which bounds the cost of reading it.
     */
    MOST_PARTIAL_FRAMES = 16
};

/* ---- Beginning a segment ---- */

static void encodeLogHeader(const tx_Log *log, uint8_t header[TX_LOG_HEADER_BYTES])
{
    db_store64(header, db_load64((const uint8_t *)TX_LOG_MAGIC));
    db_store16(header + TX_LOG_VERSION, SM_FORMAT_VERSION);
    db_store16(header + TX_LOG_PAGE_SHIFT, (uint16_t)__builtin_ctz(log->pageSize));
    db_store32(header + TX_LOG_GENERATION, log->current.generation);
    db_store64(header + TX_LOG_ID, log->id);
    db_store32(header + TX_LOG_NEXT_GENERATION, log->current.nextGeneration);
    db_store32(header + TX_LOG_CRC, tx_crc(header, TX_LOG_CRC));
}

/* A file is written over rather than cut, unless a huge transaction has blown it up. */
static void shrinkIfHuge(tx_Log *log)
{
    tx_Segment *segment = &log->current;
    const uint64_t size = tx_markOffset(segment) + log->limit;
    if (segment->fileSize > size + log->limit && sm_system->truncate(segment->file.fd, size) == 0)
        segment->fileSize = size;
}

/*
 * An empty file may be new, so its name is synced before anything is written to it. Whoever finds
 * bytes in a log's file can therefore count on its name being durable.
 */
static RC prepareFile(tx_Log *log, const sm_File *model)
{
    tx_Segment *segment = &log->current;
    DB_TRY(sm_fileSize(&segment->file, &segment->fileSize));
    shrinkIfHuge(log);
    if (segment->fileSize > 0)
        return RC_OK;
    sm_copyAccess(model, &segment->file);
    log->counts->syncs++;
    return sm_syncFolderOf(segment->file.path);
}

RC tx_openSegment(tx_Log *log, const sm_File *model)
{
    tx_Segment *segment = &log->current;
    sm_Path path;
    segment->which = tx_hasBegun(&log->sealed) ? 1 - log->sealed.which : 0;
    segment->version = SM_FORMAT_VERSION;
    DB_TRY(tx_logPath(log->mainPath, segment->which, &path));
    DB_TRY(sm_openFile(&segment->file, path.text, SM_OPEN_CREATE));
    DB_TRY(prepareFile(log, model));
    do
        segment->nextGeneration = (uint32_t)sm_system->random();
    while (segment->nextGeneration == segment->generation ||
           segment->nextGeneration == log->sealed.generation);

    uint8_t header[TX_LOG_HEADER_BYTES];
    encodeLogHeader(log, header);
    segment->chain = db_load32(header + TX_LOG_CRC);
    return RC_OK;
}

/* ---- Frames ---- */

static RC addMark(const tx_Segment *segment, sm_Batch *batch, uint64_t offset, const tx_Mark *mark)
{
    uint8_t *room;
    DB_TRY(sm_batchAdd(batch, &segment->file, offset, TX_MARK_BYTES, &room));
    tx_encodeMark(mark, segment->generation, room);
    return RC_OK;
}

static tx_Mark endMark(uint64_t chain, uint64_t synced)
{
    return (tx_Mark){.type = TX_END_MARK, .synced = synced, .chainBefore = chain};
}

/*
 * The old end block is written again where the mark will go. That leaves no gap in the batch, and
 * so a small commit goes out in a single write.
 */
static RC startCommit(tx_Log *log, sm_Batch *batch)
{
    const tx_Segment *segment = &log->current;
    if (log->tail > 0)
        return RC_OK;
    if (!tx_hasBegun(segment)) {
        uint8_t *header;
        DB_TRY(sm_batchAdd(batch, &segment->file, 0, TX_LOG_HEADER_BYTES, &header));
        encodeLogHeader(log, header);
    }
    const tx_Mark end = endMark(segment->chain, segment->synced);
    DB_TRY(addMark(segment, batch, tx_markOffset(segment), &end));
    log->tail = tx_markOffset(segment) + TX_MARK_BYTES;
    return RC_OK;
}

static RC appendFrame(tx_Log *log, sm_Batch *batch, tx_LogFrame frame, tx_LogFrame **added)
{
    DB_TRY(startCommit(log, batch));
    frame.offset = log->tail + TX_FRAME_BYTES;
    DB_TRY(tx_indexFrame(&log->index, frame));
    log->tail = frame.offset + tx_frameSize(log, &frame);
    *added = &log->index.frames[log->index.count - 1];
    return RC_OK;
}

static void packChunks(const tx_Log *log, uint64_t mask, const uint8_t *page, uint8_t *to,
                       size_t size)
{
    const size_t chunkSize = log->pageSize / TX_CHUNKS;
    db_store64(to + size - TX_RECORD_ALIGNMENT, 0);
    for (; mask; mask &= mask - 1, to += chunkSize)
        memcpy(to, page + (size_t)__builtin_ctzll(mask) * chunkSize, chunkSize);
}

/* `source` is the whole page, or the header. */
static RC writeFrame(tx_Log *log, sm_Batch *batch, tx_LogFrame *frame, const uint8_t *source)
{
    const size_t size = tx_frameSize(log, frame);
    uint8_t *record;
    tx_dropWindow(log);
    DB_TRY(sm_batchAdd(batch, &log->current.file, frame->offset - TX_FRAME_BYTES,
                       TX_FRAME_BYTES + size, &record));
    uint8_t *bytes = record + TX_FRAME_BYTES;
    if (frame->page == 0 || frame->mask == TX_WHOLE_PAGE)
        memcpy(bytes, source, size);
    else
        packChunks(log, frame->mask, source, bytes, size);
    frame->checksum = tx_frameChecksum(frame, bytes, size);
    db_store32(record, frame->file);
    db_store32(record + TX_FRAME_PAGE, frame->page);
    db_store64(record + TX_FRAME_MASK, tx_storedMask(frame));
    db_store32(record + TX_FRAME_CRC, frame->checksum);
    db_store32(record + TX_FRAME_ZEROS, 0);
    return RC_OK;
}

static bool mayBePartial(const tx_Log *log, const tx_LogFrame *newest)
{
    size_t partial = 0;
    for (const tx_LogFrame *frame = newest; frame && frame->mask != TX_WHOLE_PAGE;
         frame = tx_olderFrame(&log->index, frame))
        if (++partial == MOST_PARTIAL_FRAMES)
            return false;
    return true;
}

RC tx_logPage(tx_Log *log, sm_Batch *batch, uint32_t file, uint32_t page, const uint8_t *bytes,
              uint64_t changed)
{
    tx_LogFrame *frame = tx_findFrame(&log->index, log->index.count, file, page);
    if (!frame || frame < log->index.frames + log->committedFrames) {
        const uint64_t mask = mayBePartial(log, frame) ? changed : TX_WHOLE_PAGE;
        DB_TRY(appendFrame(log, batch, (tx_LogFrame){.mask = mask, .file = file, .page = page},
                           &frame));
    }
    return writeFrame(log, batch, frame, bytes);
}

RC tx_logHeader(tx_Log *log, sm_Batch *batch, uint32_t file, const sm_Header *before,
                const sm_Header *after)
{
    uint8_t bytes[SM_HEADER_BYTES] = {0};
    tx_LogFrame frame = {.file = file};
    tx_LogFrame *added;
    frame.earlierGeneration = before->generation;
    if (after) {
        frame.mostPages = (uint32_t)db_max(before->pageCount, after->pageCount);
        sm_encodeHeader(after, file, bytes);
    }
    DB_TRY(appendFrame(log, batch, frame, &added));
    return writeFrame(log, batch, added, bytes);
}

/* ---- Syncing ---- */

static RC refuseIfBroken(const tx_Log *log)
{
    if (!log->broken)
        return RC_OK;
    return DB_FAIL(RC_WRITE_FAILED,
                   "a sync of the log of %s failed, and recent commits may not be on the disk: "
                   "close the handle and open it again",
                   log->mainPath);
}

/*
 * Writes again those commits of others that are not known to be synced. If their writer's sync has
 * failed, the kernel may go on showing bytes that no later sync would put on the disk.
 */
static RC rewriteUnsynced(const tx_Segment *segment, sm_Batch *batch)
{
    for (uint64_t at = segment->synced; at < segment->foreignEnd; at += SM_BATCH_BYTES) {
        const uint64_t left = segment->foreignEnd - at;
        const size_t size = left < SM_BATCH_BYTES ? (size_t)left : SM_BATCH_BYTES;
        uint8_t *room;
        size_t got;
        DB_TRY(sm_batchAdd(batch, &segment->file, at, size, &room));
        DB_TRY(sm_read(&segment->file, room, size, at, &got));
        if (got < size)
            return DB_FAIL(RC_FILE_DAMAGED, "%s has been cut short", segment->file.path);
    }
    return RC_OK;
}

/*
 * After a failed sync the kernel may have dropped the pages, and would report a second sync as a
 * success. If they held only the open transaction, that can be rolled back; else the log is broken.
 */
static RC syncFile(tx_Log *log, const tx_Segment *segment)
{
    DB_TRY(refuseIfBroken(log));
    log->counts->syncs++;
    const RC rc = sm_sync(&segment->file);
    log->broken = rc != RC_OK && segment->synced < segment->end;
    return rc;
}

/*
 * Notes in the end block that the last commit stands and is durable. That only helps others, so a
 * failure is ignored.
 */
static void writeEnd(const tx_Segment *segment)
{
    const tx_Mark end = endMark(segment->chain, segment->synced);
    uint8_t bytes[TX_MARK_BYTES];
    tx_encodeMark(&end, segment->generation, bytes);
    if (segment->version > 1)
        (void)sm_system->write(segment->file.fd, bytes, sizeof bytes, segment->end);
}

RC tx_syncSegment(tx_Log *log, tx_Segment *segment, sm_Batch *batch)
{
    if (segment->synced == segment->end)
        return RC_OK;
    DB_TRY(sm_endBatch(batch, rewriteUnsynced(segment, batch)));
    DB_TRY(syncFile(log, segment));
    segment->synced = segment->end;
    writeEnd(segment);
    return RC_OK;
}

/* A sealed segment is synced, so only the current one can hold commits that are not. */
RC tx_syncOwnCommits(tx_Log *log)
{
    tx_Segment *segment = &log->current;
    if (segment->synced == segment->end)
        return RC_OK;
    DB_TRY(syncFile(log, segment));
    if (segment->foreignEnd <= segment->synced)
        segment->synced = segment->end;
    return RC_OK;
}

/* ---- Committing ---- */

/*
 * A write, and even more a sync, is cheaper when the file need not grow for it. So a log that takes
 * one small commit after another is doubled with zeros. That is only a help, and a full disk may
 * well refuse it.
 */
static void allocateAhead(tx_Log *log, sm_Batch *batch, uint64_t end)
{
    tx_Segment *segment = &log->current;
    sm_Status status;
    if (end <= segment->fileSize || sm_system->status(segment->file.fd, &status) != 0)
        return;
    segment->fileSize = status.size;
    if (end < status.size || end >= log->limit)
        return;
    const size_t ahead = db_min((size_t)end, MOST_ALLOCATED_AHEAD);
    if (sm_endBatch(batch, sm_batchWrite(batch, &segment->file, end, NULL, ahead)) == RC_OK)
        segment->fileSize += ahead;
}

static RC beginDoubt(tx_Log *log)
{
    tx_Segment *segment = &log->current;
    DB_TRY(refuseIfBroken(log));
    DB_TRY(sm_lockByteIfAble(&segment->file, tx_doubtByte(segment)));
    log->markInDoubt = true;
    return RC_OK;
}

void tx_endDoubt(tx_Log *log)
{
    sm_unlockBytes(&log->current.file);
    log->markInDoubt = false;
}

static RC writeCommit(tx_Log *log, sm_Batch *batch, const tx_Mark *mark)
{
    tx_Segment *segment = &log->current;
    const tx_Mark end = endMark(mark->chain, segment->synced);
    DB_TRY(addMark(segment, batch, log->tail, &end));
    DB_TRY(beginDoubt(log));
    DB_TRY(addMark(segment, batch, tx_markOffset(segment), mark));
    DB_TRY(sm_endBatch(batch, RC_OK));
    allocateAhead(log, batch, log->tail + TX_MARK_BYTES);
    if (!(mark->flags & TX_DURABLE))
        return RC_OK;
    DB_TRY(rewriteUnsynced(segment, batch));
    DB_TRY(sm_endBatch(batch, RC_OK));
    return syncFile(log, segment);
}

RC tx_logCommit(tx_Log *log, sm_Batch *batch, unsigned flags)
{
    tx_Segment *segment = &log->current;
    tx_dropWindow(log);
    DB_TRY(startCommit(log, batch));
    const uint32_t salt = log->salt++;
    const tx_Mark mark = {.type = TX_COMMIT_MARK,
                          .flags = flags,
                          .size = log->tail - tx_markOffset(segment) - TX_MARK_BYTES,
                          .synced = segment->synced,
                          .chainBefore = segment->chain,
                          .chain = tx_chainOfCommit(log, salt),
                          .salt = salt};
    DB_TRY(writeCommit(log, batch, &mark));
    tx_acceptCommit(log, &mark);
    log->tail = 0;
    if (flags & TX_DURABLE) {
        segment->synced = segment->end;
        writeEnd(segment);
    }
    tx_endDoubt(log);
    if (flags & TX_SEALS)
        tx_turnSegment(log);
    return RC_OK;
}

static RC cutOffMark(tx_Log *log)
{
    tx_Segment *segment = &log->current;
    DB_TRY(sm_truncate(&segment->file, segment->end));
    segment->fileSize = segment->end;
    DB_TRY(syncFile(log, segment));
    if (tx_hasBegun(segment))
        writeEnd(segment);
    tx_endDoubt(log);
    return RC_OK;
}

RC tx_settleEnd(tx_Log *log)
{
    if (log->markInDoubt || log->broken)
        DB_TRY(tx_logRollback(log));
    if (!log->endIsMissing)
        return RC_OK;
    DB_TRY(cutOffMark(log));
    log->endIsMissing = false;
    return RC_OK;
}

RC tx_logRollback(tx_Log *log)
{
    tx_Segment *segment = &log->current;
    tx_keepFrames(&log->index, log->committedFrames);
    tx_dropWindow(log);
    if (log->tail > segment->fileSize)
        segment->fileSize = log->tail;
    log->tail = 0;
    if (log->markInDoubt)
        DB_TRY(cutOffMark(log));
    if (tx_hasBegun(segment))
        shrinkIfHuge(log);
    else
        tx_abandonSegment(log);
    return refuseIfBroken(log);
}
