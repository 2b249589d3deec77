/*
 * The write-ahead log, as one connection knows it. tx_log_format.h has the bytes.
 *
 * A commit adds *frames* to the log: the changed parts of pages, and the headers of the files that
 * it changed. A page's latest state is what its file holds, with its frames laid over that.
 *
 * The log is written in *segments*, which take turns in two files. Commits go to the *current*
 * segment. When that is large it is *sealed*, and the next begins. A checkpoint then copies the
 * sealed one into the files, while readers and writers go on in the current one.
 *
 * A segment bears the generation that the main file has when all before it is checkpointed.
 */
#ifndef MINIDB_TX_LOG_H
#define MINIDB_TX_LOG_H

#include "db_file.h"
#include "sm_batch.h"
#include "sm_header.h"
#include "sm_path.h"
#include "tx_log_index.h"

/* Both end in "-wal", which no table's name may do. */
#define TX_LOG_ENDING "-wal"
#define TX_SECOND_LOG_ENDING ".second-wal"

enum { TX_LOG_FILES = 2, TX_LOG_LIMIT = 4 << 20 /* the least that `limit` below can be */ };

typedef enum {
    TX_DURABLE = 1,     /* the commit is synced before it is acknowledged */
    TX_ADDS_FILES = 2,  /* what others know of its files may be about earlier ones of that name */
    TX_FREES_SPACE = 4, /* files shrink or go, once it is checkpointed */
    TX_SEALS = 8        /* it is the last of its segment */
} tx_CommitFlags;

typedef struct {
    sm_File file;   /* closed until the segment has begun, which it does with its first commit */
    unsigned which; /* of the two files */
    unsigned version;
    uint32_t generation;
    uint32_t nextGeneration;
    uint64_t end;         /* of its last commit; 0 until it has begun */
    uint64_t chain;       /* as of that commit */
    uint64_t chainOffset; /* where that number lies in the file */
    uint64_t synced;      /* how much of it is known to be on the disk */
    uint64_t foreignEnd;  /* of the last commit that this connection read rather than wrote */
    uint64_t fileSize;    /* as far as this connection knows */
    bool freesSpace;
} tx_Segment;

/* The bytes that were last read from a segment, so that small records need no call each. */
typedef struct {
    uint8_t *bytes;
    uint32_t generation;
    uint64_t offset;
    size_t size;
    bool reachesEnd;
    size_t readAhead;
} tx_LogWindow;

typedef struct {
    const char *mainPath;
    DB_IoCounts *counts;
    bool writable;
    uint64_t id;
    uint32_t pageSize;
    tx_Segment sealed; /* {0} if there is none */
    tx_Segment current;
    tx_LogIndex index; /* the sealed segment's frames, the current one's, the open transaction's */
    size_t sealedFrames;
    size_t committedFrames;

    /* For reading. */
    tx_LogWindow window;
    bool unreadableStart; /* a file may hold the current segment, though it could not be read */
    bool endIsMissing;    /* the last commit is followed by neither a mark nor an end */
    bool awaitsSync;      /* at the last look, the next commit was being synced */
    bool endChecked;      /* nothing has been lost beyond the current end */

    /* For writing. */
    uint64_t limit; /* a commit that leaves the segment larger than this calls for a checkpoint */
    uint64_t tail;  /* where the open transaction's next frame goes; 0 before its first */
    uint32_t salt;
    bool markInDoubt; /* a commit failed, but its mark may be in the file */
    bool broken;      /* a sync failed with commits waiting for it */
} tx_Log;

static inline bool tx_hasBegun(const tx_Segment *segment)
{
    return segment->end > 0;
}

/* The newest committed frame with the header of this file, or NULL. */
static inline const tx_LogFrame *tx_findHeaderFrame(const tx_Log *log, uint32_t file)
{
    return tx_findFrame(&log->index, log->committedFrames, file, 0);
}

static inline const tx_Segment *tx_segmentOf(const tx_Log *log, const tx_LogFrame *frame)
{
    return frame < log->index.frames + log->sealedFrames ? &log->sealed : &log->current;
}

/* ---- Segments (tx_log_segments.c) ---- */

RC tx_logPath(const char *mainPath, unsigned which, sm_Path *path);

/* Forgets the log, and expects it to go on from the main file with this header. */
void tx_resetLog(tx_Log *log, const sm_Header *main);

/* How far to go in matching a segment with a main file whose header is not intact. */
typedef enum {
    TX_MATCH_EXACTLY,
    TX_MATCH_TORN, /* by the checkpoint of that segment, which a crash cut short or which goes on */
    TX_MATCH_ANY   /* for salvage */
} tx_Match;

/* Looks for the current segment, and opens it if it is there. It has not begun until it is read. */
RC tx_findSegment(tx_Log *log, tx_Match match);
/* From the headers alone: whether the segment of this generation has another after it. */
RC tx_looksSealed(const tx_Log *log, uint32_t generation, bool *sealed);
/* Whether a main file with this header still needs the segment. */
bool tx_segmentApplies(const tx_Log *log, const tx_Segment *segment, const sm_Header *main,
                       bool intact);

/* Goes on to the next segment, after a commit that seals the current one. */
void tx_turnSegment(tx_Log *log);
/* Whether there is a sealed segment, and it changes no page. */
bool tx_sealedIsEmpty(const tx_Log *log);
/* After its checkpoint. */
void tx_forgetSealed(tx_Log *log);
/* Whether either file of the log is there, if only as a leftover. */
RC tx_logExists(const char *mainPath, bool *exists);
RC tx_removeLog(const char *mainPath);
void tx_closeLog(tx_Log *log);

/* ---- Reading commits (tx_log_read.c) ---- */

typedef enum {
    TX_FOUND_COMMIT,
    TX_FOUND_END,    /* or a commit that its writer may yet take back */
    TX_FOUND_NOTHING /* no segment, a torn or damaged commit, or a file that has been reused */
} tx_Finding;

typedef struct {
    tx_Finding finding;
    unsigned flags;    /* tx_CommitFlags */
    size_t firstFrame; /* its frames are those of the index from here on */
} tx_Commit;

/* Reads the commit at the current end. `alone` says that no other connection can be writing. */
RC tx_readCommit(tx_Log *log, bool alone, tx_Commit *commit);

/* ---- Telling damage from a crash (tx_log_check.c) ---- */

/* Whether the last commit that was read is still there. A failed sync can make it vanish. */
RC tx_isLastCommitThere(tx_Log *log, bool *there);

/*
 * After TX_FOUND_NOTHING: about how many bytes of commits lie beyond the end, unreadable. Only
 * those count that were certainly synced, unless `unsyncedToo` is set.
 */
RC tx_measureLoss(tx_Log *log, bool unsyncedToo, uint64_t *bytes);
/* RC_FILE_DAMAGED, with a message that says where. */
RC tx_reportLoss(const tx_Log *log);

/* ---- Reading frames (tx_log_frames.c) ---- */

/* The next read goes to the file, which may have changed. */
void tx_dropWindow(tx_Log *log);

/* Whether this frame and those before it give the whole page, so that its file is not needed. */
bool tx_coversPage(const tx_Log *log, const tx_LogFrame *newest);
/* Lays this frame and those before it over the page. RC_FILE_DAMAGED. */
RC tx_applyFrames(tx_Log *log, const tx_LogFrame *newest, uint8_t *page);
/* Lays this one frame over the page, if that takes no read. Returns whether it has. */
bool tx_applyFrameAtHand(tx_Log *log, const tx_LogFrame *frame, uint8_t *page);
/* RC_FILE_DAMAGED. */
RC tx_readHeaderFrame(tx_Log *log, const tx_LogFrame *frame, sm_Header *header);

/* ---- Writing (tx_log_write.c). Only for the connection whose turn it is. ---- */

/* Opens the file for the next segment, which begins with the commit that follows. */
RC tx_openSegment(tx_Log *log, const sm_File *model);

/*
 * Adds a page that has its checksum, or only the chunks that have `changed` since the last commit.
 * A transaction keeps one frame a page, and writes over it.
 */
RC tx_logPage(tx_Log *log, sm_Batch *batch, uint32_t file, uint32_t page, const uint8_t *bytes,
              uint64_t changed);
/* Adds a file's header, as it was and as it is to be. With `after` NULL the file is dropped. */
RC tx_logHeader(tx_Log *log, sm_Batch *batch, uint32_t file, const sm_Header *before,
                const sm_Header *after);

/* Commits the frames that were added, and ends the batch. */
RC tx_logCommit(tx_Log *log, sm_Batch *batch, unsigned flags);

/* Drops the open transaction, and makes sure that a mark in doubt can never count. */
RC tx_logRollback(tx_Log *log);

/*
 * Comes before any change to the files. Where the end is missing, a commit may have been cut off
 * without a sync, and a power loss must not bring it back once what it counts on is gone.
 */
RC tx_settleEnd(tx_Log *log);

/* Lets others accept the last mark, if it is there. */
void tx_endDoubt(tx_Log *log);

/* Makes every commit of the segment durable. */
RC tx_syncSegment(tx_Log *log, tx_Segment *segment, sm_Batch *batch);
/* The same for those of this connection. It writes nothing, and so needs no turn. */
RC tx_syncOwnCommits(tx_Log *log);

#endif
