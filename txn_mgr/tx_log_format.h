/*
 * The bytes of a segment of the log, and what the files that read and write them share.
 *
 *     | header | mark | frame | frame | mark | frame | end |
 *
 *   Header                        Mark, or end                   Frame
 *    0  8  "minidbwl"              0  4  generation               0  4  file number
 *    8  2  format version          4  2  3 for a mark, 4 an end   4  4  page number
 *   10  2  log2 of page size       6  2  tx_CommitFlags           8  8  mask
 *   12  4  generation              8  8  size of its frames      16  4  checksum of its bytes
 *   16  8  id of the store        16  8  size known to be synced 20  4  zeros
 *   24  4  next generation        24  8  chain before it         24     its bytes, filled up with
 *   28  4  CRC-32C of 0 to 27     32  8  chain after its frames         zeros to a multiple of 8
 *                                 40  4  salt
 *                                 44  4  CRC-32C of 0 to 43
 *
 * A commit's mark lies before its frames, but is written after them, over the `end` block that the
 * commit before it left. So one look at one place tells a reader whether there is anything new,
 * however many frames an open transaction has written.
 *
 * The *chain* is a running checksum. It starts from the header's CRC and takes in each commit's
 * salt and frames. A mark counts only if its chain matches, which proves that the whole commit
 * reached the disk.
 */
#ifndef MINIDB_TX_LOG_FORMAT_H
#define MINIDB_TX_LOG_FORMAT_H

#include "db_cpu.h"
#include "tx_locks.h"
#include "tx_log.h"

#define TX_LOG_MAGIC "minidbwl"

enum {
    TX_LOG_VERSION = 8,
    TX_LOG_PAGE_SHIFT = 10,
    TX_LOG_GENERATION = 12,
    TX_LOG_ID = 16,
    TX_LOG_NEXT_GENERATION = 24,
    TX_LOG_CRC = 28,
    TX_LOG_HEADER_BYTES = 32,

    TX_MARK_TYPE = 4,
    TX_MARK_FLAGS = 6,
    TX_MARK_SIZE = 8,
    TX_MARK_SYNCED = 16,
    TX_MARK_CHAIN_BEFORE = 24,
    TX_MARK_CHAIN = 32,
    TX_MARK_SALT = 40,
    TX_MARK_CRC = 44,
    TX_MARK_BYTES = 48,

    TX_FRAME_PAGE = 4,
    TX_FRAME_MASK = 8,
    TX_FRAME_CRC = 16,
    TX_FRAME_ZEROS = 20,
    TX_FRAME_BYTES = 24,

    TX_RECORD_ALIGNMENT = 8,
    TX_WINDOW_BYTES = 128 << 10 /* holds any frame */
};

/* Version 1 used the numbers before these. */
typedef enum { TX_COMMIT_MARK = 3, TX_END_MARK } tx_MarkType;

typedef struct {
    tx_MarkType type;
    unsigned flags;
    uint64_t size;
    uint64_t synced;
    uint64_t chainBefore;
    uint64_t chain;
    uint32_t salt; /* differs between two attempts at one commit */
} tx_Mark;

static inline uint32_t tx_crc(const uint8_t *bytes, size_t size)
{
    return db_kernels.crc(0, bytes, size);
}

static inline void tx_encodeMark(const tx_Mark *mark, uint32_t generation,
                                 uint8_t bytes[TX_MARK_BYTES])
{
    db_store32(bytes, generation);
    db_store16(bytes + TX_MARK_TYPE, (uint16_t)mark->type);
    db_store16(bytes + TX_MARK_FLAGS, (uint16_t)mark->flags);
    db_store64(bytes + TX_MARK_SIZE, mark->size);
    db_store64(bytes + TX_MARK_SYNCED, mark->synced);
    db_store64(bytes + TX_MARK_CHAIN_BEFORE, mark->chainBefore);
    db_store64(bytes + TX_MARK_CHAIN, mark->chain);
    db_store32(bytes + TX_MARK_SALT, mark->salt);
    db_store32(bytes + TX_MARK_CRC, tx_crc(bytes, TX_MARK_CRC));
}

/* False if the bytes are no mark or end of this generation. */
static inline bool tx_decodeMark(const uint8_t bytes[TX_MARK_BYTES], uint32_t generation,
                                 tx_Mark *mark)
{
    const unsigned type = db_load16(bytes + TX_MARK_TYPE);
    if (db_load32(bytes) != generation || (type != TX_COMMIT_MARK && type != TX_END_MARK) ||
        db_load32(bytes + TX_MARK_CRC) != tx_crc(bytes, TX_MARK_CRC))
        return false;
    *mark = (tx_Mark){.type = (tx_MarkType)type,
                      .flags = db_load16(bytes + TX_MARK_FLAGS),
                      .size = db_load64(bytes + TX_MARK_SIZE),
                      .synced = db_load64(bytes + TX_MARK_SYNCED),
                      .chainBefore = db_load64(bytes + TX_MARK_CHAIN_BEFORE),
                      .chain = db_load64(bytes + TX_MARK_CHAIN),
                      .salt = db_load32(bytes + TX_MARK_SALT)};
    return true;
}

/* A frame's mask as a number, for page 0 too. */
static inline uint64_t tx_storedMask(const tx_LogFrame *frame)
{
    return frame->page ? frame->mask : (uint64_t)frame->mostPages << 32 | frame->earlierGeneration;
}

/* The size of a frame's bytes, with the zeros that fill them up. */
static inline size_t tx_frameSize(const tx_Log *log, const tx_LogFrame *frame)
{
    if (frame->page == 0)
        return tx_dropsFile(frame) ? 0 : SM_HEADER_BYTES;
    const size_t size = (size_t)__builtin_popcountll(frame->mask) * (log->pageSize / TX_CHUNKS);
    return (size + TX_RECORD_ALIGNMENT - 1) / TX_RECORD_ALIGNMENT * TX_RECORD_ALIGNMENT;
}

/*
 * The CRC of a frame's bytes. A file's header ends in its own CRC, and so all headers of a file
 * have the same CRC as a whole. Their last word is added, to tell one from another.
 */
static inline uint32_t tx_frameChecksum(const tx_LogFrame *frame, const uint8_t *bytes, size_t size)
{
    return tx_crc(bytes, size) + (frame->page == 0 && size > 0 ? db_load32(bytes + size - 4) : 0);
}

/* The chain after a commit with this salt, whose frames are those not yet committed. */
static inline uint64_t tx_chainOfCommit(const tx_Log *log, uint32_t salt)
{
    uint64_t chain = db_mix(log->current.chain + salt);
    for (size_t at = log->committedFrames; at < log->index.count; at++) {
        const tx_LogFrame *frame = &log->index.frames[at];
        chain = db_mix(chain ^ tx_pageKey(frame->file, frame->page));
        chain = db_mix(db_mix(chain + tx_storedMask(frame)) + frame->checksum);
    }
    return chain;
}

/* Where the next commit's mark lies. */
static inline uint64_t tx_markOffset(const tx_Segment *segment)
{
    return tx_hasBegun(segment) ? segment->end : TX_LOG_HEADER_BYTES;
}

/*
 * The byte that a writer locks while the next mark is in doubt. It is chosen by the chain and not
 * by the mark's offset, because the same offset comes again when the file is reused.
 */
static inline uint64_t tx_doubtByte(const tx_Segment *segment)
{
    return TX_FIRST_LOCK_BYTE + segment->chain % ((uint64_t)1 << 46);
}

/* Moves the end past the commit with this mark, and counts all indexed frames as committed. */
static inline void tx_acceptCommit(tx_Log *log, const tx_Mark *mark)
{
    tx_Segment *segment = &log->current;
    segment->chainOffset = tx_markOffset(segment) + TX_MARK_CHAIN;
    segment->end = tx_markOffset(segment) + TX_MARK_BYTES + mark->size;
    segment->chain = mark->chain;
    segment->freesSpace |= (mark->flags & TX_FREES_SPACE) != 0;
    log->committedFrames = log->index.count;
    log->endChecked = false;
}

/* ---- Shared by the tx_log_*.c files ---- */

/* Points at `size` bytes, at most TX_WINDOW_BYTES, or at NULL if the file ends before them. */
RC tx_fetch(tx_Log *log, const tx_Segment *segment, uint64_t offset, size_t size,
            const uint8_t **bytes);

/* Opens one of the two files, if it is there, and tells whether it starts with an intact header. */
RC tx_openLogFile(const tx_Log *log, unsigned which, sm_File *file,
                  uint8_t header[TX_LOG_HEADER_BYTES], bool *intact);

/* Closes the file of a segment that has not begun after all. */
void tx_abandonSegment(tx_Log *log);

/* Reads all of a version 1 log, as if it were one commit (tx_log_v1.c). */
RC tx_readVersion1(tx_Log *log, tx_Commit *commit);
/* Whether these 32 bytes start a version 1 mark, and if so how much it says was synced. */
bool tx_isVersion1Mark(const uint8_t *bytes, uint32_t generation, uint64_t *synced);

#endif
