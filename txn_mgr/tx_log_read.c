/*
 * Reading commits, while another connection may be writing the next.
 *
 * A mark can be read before it is synced, and if that sync fails it is cut off again. So its
 * writer locks a byte for as long as the mark is in doubt, and readers take a locked mark for the
 * end. They only test that lock and never take it, so they cannot hold a writer up.
 */
#include "tx_log_format.h"

#include <errno.h>

/* Reads the mark or the end at this place. It has to continue `chain`. */
static RC readMark(tx_Log *log, uint64_t offset, uint64_t chain, tx_Mark *mark, bool *found)
{
    const uint8_t *bytes;
    DB_TRY(tx_fetch(log, &log->current, offset, TX_MARK_BYTES, &bytes));
    *found = bytes && tx_decodeMark(bytes, log->current.generation, mark) &&
             mark->chainBefore == chain && mark->size < (uint64_t)1 << 47;
    return RC_OK;
}

static uint64_t endOfCommit(const tx_Log *log, const tx_Mark *mark)
{
    return tx_markOffset(&log->current) + TX_MARK_BYTES + mark->size;
}

/* A commit is beyond doubt if another follows it, or if its writer has noted that it is synced. */
static RC isConfirmed(tx_Log *log, const tx_Mark *mark, bool *confirmed)
{
    const uint64_t end = endOfCommit(log, mark);
    tx_Mark next;
    DB_TRY(readMark(log, end, mark->chain, &next, confirmed));
    *confirmed = *confirmed && (next.type == TX_COMMIT_MARK || next.synced == end);
    return RC_OK;
}

typedef enum { STANDS, IN_DOUBT, REPLACED } Standing;

/* The mark is read again after the test, since it may have been cut off and unlocked before it. */
static RC testDoubt(tx_Log *log, const tx_Mark *mark, Standing *standing)
{
    const tx_Segment *segment = &log->current;
    bool locked;
    bool found;
    tx_Mark again;
    DB_TRY(sm_isByteLocked(&segment->file, tx_doubtByte(segment), &locked));
    *standing = IN_DOUBT;
    if (locked)
        return RC_OK;
    tx_dropWindow(log);
    DB_TRY(readMark(log, tx_markOffset(segment), segment->chain, &again, &found));
    *standing = found && again.chain == mark->chain ? STANDS : REPLACED;
    return RC_OK;
}

/*
 * A mark that is neither locked nor confirmed may be that of a writer who was killed before its
 * sync. We sync for it, so that no power loss takes back a commit that we have shown.
 */
static RC syncIfOrphaned(tx_Log *log, const tx_Mark *mark)
{
    const sm_File *file = &log->current.file;
    bool confirmed = !(mark->flags & TX_DURABLE);
    if (!confirmed)
        DB_TRY(isConfirmed(log, mark, &confirmed));
    const int error = confirmed ? 0 : sm_system->sync(file->fd);
    /* Other errors only say that this file system, or this descriptor, cannot be synced. */
    return error == EIO ? sm_systemError(error, RC_WRITE_FAILED, "sync", file->path) : RC_OK;
}

/*
 * The files of a killed writer are closed one by one, so we may get its turn before its mark is
 * unlocked. Readers take that lock to mean that nothing follows, so we may add nothing until it
 * goes.
 */
static RC outwaitKilledWriter(const tx_Segment *segment)
{
    enum { PAUSE = 100, LONGEST_WAIT = 2000000 }; /* in microseconds */
    for (uint64_t waited = 0; waited < LONGEST_WAIT; waited += sm_system->pause(PAUSE)) {
        bool locked;
        DB_TRY(sm_isByteLocked(&segment->file, tx_doubtByte(segment), &locked));
        if (!locked)
            return RC_OK;
    }
    return DB_FAIL(RC_FILE_LOCKED, "%s is locked by a writer that has not finished its commit",
                   segment->file.path);
}

static RC judgeMark(tx_Log *log, const tx_Mark *mark, bool alone, Standing *standing)
{
    bool confirmed;
    DB_TRY(isConfirmed(log, mark, &confirmed));
    if (!confirmed && !alone)
        DB_TRY(testDoubt(log, mark, standing));
    else if (!confirmed && mark->flags & TX_DURABLE)
        DB_TRY(outwaitKilledWriter(&log->current));
    return !confirmed && *standing == STANDS ? syncIfOrphaned(log, mark) : RC_OK;
}

/* Indexes the frame at `*offset` and moves past it, or sets `*offset` to 0 if it is not intact. */
static RC readFrame(tx_Log *log, uint64_t *offset)
{
    const uint8_t *bytes;
    const uint64_t start = *offset;
    *offset = 0;
    DB_TRY(tx_fetch(log, &log->current, start, TX_FRAME_BYTES, &bytes));
    if (!bytes || db_load32(bytes + TX_FRAME_ZEROS) != 0)
        return RC_OK;
    tx_LogFrame frame = {.offset = start + TX_FRAME_BYTES,
                         .mask = db_load64(bytes + TX_FRAME_MASK),
                         .file = db_load32(bytes),
                         .page = db_load32(bytes + TX_FRAME_PAGE),
                         .checksum = db_load32(bytes + TX_FRAME_CRC)};
    if (frame.page == 0) {
        frame.earlierGeneration = db_load32(bytes + TX_FRAME_MASK);
        frame.mostPages = db_load32(bytes + TX_FRAME_MASK + 4);
    }
    const size_t size = tx_frameSize(log, &frame);
    DB_TRY(tx_fetch(log, &log->current, frame.offset, size, &bytes));
    if (!bytes || tx_frameChecksum(&frame, bytes, size) != frame.checksum)
        return RC_OK;
    *offset = frame.offset + size;
    return tx_indexFrame(&log->index, frame);
}

static RC readFrames(tx_Log *log, const tx_Mark *mark, tx_Commit *commit)
{
    const uint64_t end = endOfCommit(log, mark);
    uint64_t offset = end - mark->size;
    while (offset > 0 && offset < end)
        DB_TRY(readFrame(log, &offset));
    if (offset != end || tx_chainOfCommit(log, mark->salt) != mark->chain)
        return RC_OK;
    tx_acceptCommit(log, mark);
    log->current.foreignEnd = end;
    commit->finding = TX_FOUND_COMMIT;
    commit->flags = mark->flags;
    return RC_OK;
}

static void noteSynced(tx_Segment *segment, const tx_Mark *mark)
{
    if (mark->synced > segment->synced && mark->synced <= segment->end)
        segment->synced = mark->synced;
}

static RC readVersion2(tx_Log *log, bool alone, tx_Commit *commit)
{
    tx_Segment *segment = &log->current;
    tx_Mark mark;
    for (Standing standing = REPLACED; standing != STANDS;) {
        bool found;
        DB_TRY(readMark(log, tx_markOffset(segment), segment->chain, &mark, &found));
        if (!found)
            return RC_OK;
        noteSynced(segment, &mark);
        standing = STANDS;
        if (mark.type == TX_COMMIT_MARK)
            DB_TRY(judgeMark(log, &mark, alone, &standing));
        if (mark.type == TX_END_MARK || standing == IN_DOUBT) {
            log->awaitsSync = standing == IN_DOUBT && mark.flags & TX_DURABLE;
            /* Before a segment's first commit, only the main file can say where the log stands. */
            commit->finding = tx_hasBegun(segment) ? TX_FOUND_END : TX_FOUND_NOTHING;
            return RC_OK;
        }
    }
    return readFrames(log, &mark, commit);
}

/*
 * One sync outlasts many short read transactions. For as long as the mark that we last saw is
 * locked, there can be nothing new, and so the log need not be read. A connection that is alone
 * has to read on, since the lock can then only be that of a killed writer.
 */
static RC isStillSyncing(tx_Log *log, bool alone, bool *syncing)
{
    const tx_Segment *segment = &log->current;
    *syncing = false;
    if (log->awaitsSync && !alone && tx_hasBegun(segment))
        DB_TRY(sm_isByteLocked(&segment->file, tx_doubtByte(segment), syncing));
    log->awaitsSync = *syncing;
    return RC_OK;
}

/* An error in reading is never taken for the end of the log. */
RC tx_readCommit(tx_Log *log, bool alone, tx_Commit *commit)
{
    tx_Segment *segment = &log->current;
    *commit = (tx_Commit){.finding = TX_FOUND_NOTHING, .firstFrame = log->committedFrames};
    bool syncing;
    DB_TRY(isStillSyncing(log, alone, &syncing));
    if (syncing) {
        commit->finding = TX_FOUND_END;
        return RC_OK;
    }
    if (!segment->file.path)
        DB_TRY(tx_findSegment(log, TX_MATCH_EXACTLY));
    if (!segment->file.path)
        return RC_OK;
    const RC rc =
        segment->version == 1 ? tx_readVersion1(log, commit) : readVersion2(log, alone, commit);
    tx_keepFrames(&log->index, log->committedFrames);
    log->endIsMissing = commit->finding == TX_FOUND_NOTHING && tx_hasBegun(segment);
    if (!tx_hasBegun(segment)) {
        log->unreadableStart = true;
        tx_abandonSegment(log);
    }
    return rc;
}
