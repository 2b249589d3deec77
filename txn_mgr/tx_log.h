/*
 * The write-ahead log, as one connection knows it. tx_log_format.h has the bytes.
 *
 * A commit adds *frames* to the log: the changed parts of pages, and the headers of the files that
 * it changed. (They have nothing to do with the frames of the pool.) A page's latest state is what
 * its file holds, with its frames laid over that. The frames count once the commit's *mark* is
 * written. A mark is *in doubt* until its sync has returned, since a failed sync takes it back.
 *
 * The log is written in *segments*, which take turns in two files. Commits go to the *current*
 * segment. When that is large it is *sealed*, and the next begins. A *checkpoint* then copies the
 * sealed one into the files, while readers and writers go on in the current one.
 *
 * Each checkpoint gives the main file a new *generation*, which is a random number. A segment names
 * the generation that it applies to, and the one that its checkpoint will give. So a segment that
 * is left over, or belongs to another copy of the files, is never applied.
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

enum { TX_LOG_FILES = 2 };

/* The size at which a segment is full. With a large cache it is a multiple (tx_segments.c). */
enum { TX_LOG_LIMIT = 4 << 20 };

typedef enum {
    TX_DURABLE = 1,     /* the commit is synced before it is acknowledged */
    TX_ADDS_FILES = 2,  /* it adds files, which may have the names of earlier ones */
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
    uint64_t chain;       /* the running checksum of the segment, as of that commit */
    uint64_t chainOffset; /* where that number lies in the file */
    uint64_t synced;      /* how much of it is known to be on the disk */
    uint64_t foreignEnd;  /* the end of the last commit by another connection */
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
    bool endIsMissing;    /* neither a mark nor an end block follows the last commit */
    bool awaitsSync;      /* at the last look, the next commit was being synced */
    bool endChecked;      /* nothing has been lost beyond the current end */

    /* For writing. */
    uint64_t limit; /* the size at which this connection takes a segment for full */
    uint64_t tail;  /* where the open transaction's next frame goes; 0 before its first */
    uint32_t salt;
    bool markInDoubt; /* a commit failed, but its mark may be in the file */
    bool broken;      /* a sync has failed, and may have lost acknowledged commits */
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

/* How closely a segment has to match the main file, whose header may not be intact. */
typedef enum {
    TX_MATCH_EXACTLY,
    TX_MATCH_TORN, /* the segment's own checkpoint may have half written that header */
    TX_MATCH_ANY   /* for salvage */
} tx_Match;

/* Looks for the current segment, and opens it if it is there. It has not begun until it is read. */
RC tx_findSegment(tx_Log *log, tx_Match match);
/* Guesses from the two files' headers whether the segment of this generation is sealed. */
RC tx_looksSealed(const tx_Log *log, uint32_t generation, bool *sealed);
/* Whether a main file with this header still needs the segment. */
bool tx_segmentApplies(const tx_Log *log, const tx_Segment *segment, const sm_Header *main,
                       bool intact);

/* Goes on to the next segment, after a commit that seals the current one. */
void tx_turnSegment(tx_Log *log);
/* Whether there is a sealed segment, and it changes no page. */
bool tx_sealedIsEmpty(const tx_Log *log);
/* Forgets the sealed segment and its frames, once it has been checkpointed. */
void tx_forgetSealed(tx_Log *log);
/* Whether either file of the log is there, if only as a leftover. */
RC tx_logExists(const char *mainPath, bool *exists);
RC tx_removeLog(const char *mainPath);
void tx_closeLog(tx_Log *log);

/* ---- Reading commits (tx_log_read.c) ---- */

typedef enum {
    TX_FOUND_COMMIT,
    TX_FOUND_END,    /* an end block, or a mark that is still in doubt */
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
/* Lays just this frame over the page, if the window holds it. Returns whether it did. */
bool tx_applyFrameAtHand(tx_Log *log, const tx_LogFrame *frame, uint8_t *page);
/* Decodes the header in a frame for page 0. RC_FILE_DAMAGED. */
RC tx_readHeaderFrame(tx_Log *log, const tx_LogFrame *frame, sm_Header *header);

/* ---- Writing (tx_log_write.c). Only for the connection whose turn it is. ---- */

/* Opens the file for the next segment, which begins with the commit that follows. */
RC tx_openSegment(tx_Log *log, const sm_File *model);

/*
 * Adds the `changed` chunks of a page, or all of it. Its checksum must be set. A transaction has
 * one frame for each page, and writes over that if the page comes again.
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
 * Comes before any change to the files. If the log has no end block, somebody may have cut a commit
 * off without a sync. This makes the cut durable, or else a power loss could bring the commit back
 * after the pages and files that it counts on are gone.
 */
RC tx_settleEnd(tx_Log *log);

/* Unlocks the last mark, so that others accept it if it is still there. */
void tx_endDoubt(tx_Log *log);

/* Makes every commit of the segment durable. */
RC tx_syncSegment(tx_Log *log, tx_Segment *segment, sm_Batch *batch);
/* The same for this connection's own commits. It writes nothing, and so needs no turn. */
RC tx_syncOwnCommits(tx_Log *log);

#endif
