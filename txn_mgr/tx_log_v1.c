/*
 * Reading a log of format version 1, which has the same header. Its frames are whole pages, and a
 * mark follows the frames that it commits.
 *
 *   Frame                     Mark
 *    0  4  generation          0  4  generation          20  8  chain
 *    4  4  1                   4  4  2                   28  4  CRC-32C of bytes 0 to 27
 *    8  4  file number         8  4  number of files     32     for every file of the store: its
 *   12  4  page number        12  8  size known to be           number (8) and its header (64)
 *   16     the page                  synced
 */
#include "tx_log_format.h"

enum {
    AT_TYPE = 4,
    FRAME_FILE = 8,
    FRAME_PAGE = 12,
    FRAME_BYTES = 16,
    MARK_FILES = 8,
    MARK_SYNCED = 12,
    MARK_CHAIN = 20,
    MARK_CRC = 28,
    MARK_BYTES = 32,
    FILE_HEADER = 8,
    FILE_BYTES = FILE_HEADER + SM_HEADER_BYTES
};

typedef enum { FRAME_RECORD = 1, MARK_RECORD } RecordType;

typedef struct {
    tx_Log *log;
    uint64_t offset; /* of the next record; 0 after the last */
    uint64_t chain;
    uint32_t files; /* how many the last commit lists */
} Replay;

static bool isRecord(const uint8_t *record, uint32_t generation, RecordType type)
{
    return db_load32(record) == generation && db_load32(record + AT_TYPE) == type;
}

bool tx_isVersion1Mark(const uint8_t *bytes, uint32_t generation, uint64_t *synced)
{
    *synced = db_load64(bytes + MARK_SYNCED);
    return isRecord(bytes, generation, MARK_RECORD) &&
           db_load32(bytes + MARK_CRC) == tx_crc(bytes, MARK_CRC);
}

static RC replayFrame(Replay *replay, uint64_t offset, const uint8_t *record)
{
    tx_Log *log = replay->log;
    tx_LogFrame frame = {.offset = offset + FRAME_BYTES,
                         .mask = TX_WHOLE_PAGE,
                         .file = db_load32(record + FRAME_FILE),
                         .page = db_load32(record + FRAME_PAGE)};
    const uint8_t *page;
    DB_TRY(tx_fetch(log, &log->current, frame.offset, log->pageSize, &page));
    if (!page || frame.page == 0 ||
        !sm_isChecksumRight(page, log->pageSize, frame.file, frame.page))
        return RC_OK;
    frame.checksum = tx_frameChecksum(&frame, page, log->pageSize);
    replay->chain =
        db_mix(db_mix(replay->chain ^ tx_pageKey(frame.file, frame.page)) + db_load32(page));
    replay->offset = frame.offset + log->pageSize;
    return tx_indexFrame(&log->index, frame);
}

static RC replayMark(Replay *replay, uint64_t offset, const uint8_t *mark, uint64_t synced)
{
    tx_Log *log = replay->log;
    tx_Segment *segment = &log->current;
    const uint32_t files = db_load32(mark + MARK_FILES);
    const uint64_t expected = db_load64(mark + MARK_CHAIN);
    const uint64_t end = offset + MARK_BYTES + (uint64_t)files * FILE_BYTES;
    for (uint64_t at = offset + MARK_BYTES; at < end; at += sizeof(uint64_t)) {
        const uint8_t *word;
        DB_TRY(tx_fetch(log, segment, at, sizeof(uint64_t), &word));
        if (!word)
            return RC_OK;
        replay->chain = db_mix(replay->chain + db_load64(word));
    }
    if (files == 0 || replay->chain != expected)
        return RC_OK;
    replay->offset = segment->end = segment->foreignEnd = end;
    replay->files = files;
    segment->chain = expected;
    segment->chainOffset = offset + MARK_CHAIN;
    segment->synced = synced < end ? synced : end;
    log->committedFrames = log->index.count;
    return RC_OK;
}

static RC replayRecord(Replay *replay)
{
    tx_Log *log = replay->log;
    const uint64_t offset = replay->offset;
    const uint8_t *record;
    uint64_t synced;
    replay->offset = 0;
    DB_TRY(tx_fetch(log, &log->current, offset, MARK_BYTES, &record));
    if (record && isRecord(record, log->current.generation, FRAME_RECORD))
        return replayFrame(replay, offset, record);
    if (record && tx_isVersion1Mark(record, log->current.generation, &synced))
        return replayMark(replay, offset, record, synced);
    return RC_OK;
}

static uint32_t mostPagesOf(const tx_Log *log, uint32_t file, uint32_t pages)
{
    for (size_t at = 0; at < log->committedFrames; at++)
        if (log->index.frames[at].file == file && log->index.frames[at].page >= pages)
            pages = log->index.frames[at].page + 1;
    return pages;
}

/* The last mark lists the files that there are. Each of its headers becomes a frame. */
static RC indexHeaders(tx_Log *log, uint32_t files)
{
    const tx_Segment *segment = &log->current;
    for (uint64_t at = segment->end - (uint64_t)files * FILE_BYTES; at < segment->end;
         at += FILE_BYTES) {
        const uint8_t *entry;
        sm_Header header;
        DB_TRY(tx_fetch(log, segment, at, FILE_BYTES, &entry));
        if (!entry || !sm_decodeHeader(entry + FILE_HEADER, db_load32(entry), &header))
            return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: its last commit has a bad page 0",
                           segment->file.path);
        tx_LogFrame frame = {.offset = at + FILE_HEADER, .file = db_load32(entry)};
        frame.checksum = tx_frameChecksum(&frame, entry + FILE_HEADER, SM_HEADER_BYTES);
        frame.earlierGeneration = segment->generation;
        frame.mostPages = mostPagesOf(log, frame.file, header.pageCount);
        DB_TRY(tx_indexFrame(&log->index, frame));
    }
    log->committedFrames = log->index.count;
    return RC_OK;
}

RC tx_readVersion1(tx_Log *log, tx_Commit *commit)
{
    /* A second call finds nothing more. The caller then looks for damage, and seals the segment. */
    if (tx_hasBegun(&log->current))
        return RC_OK;
    Replay replay = {log, TX_LOG_HEADER_BYTES, log->current.chain, 0};
    while (replay.offset > 0)
        DB_TRY(replayRecord(&replay));
    tx_keepFrames(&log->index, log->committedFrames);
    if (!tx_hasBegun(&log->current))
        return RC_OK;
    commit->finding = TX_FOUND_COMMIT;
    return indexHeaders(log, replay.files);
}
