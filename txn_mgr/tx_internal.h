/* What the parts of a store share. */
#ifndef MINIDB_TX_INTERNAL_H
#define MINIDB_TX_INTERNAL_H

#include "tx_store.h"

static inline uint64_t tx_offsetOf(const tx_Store *store, uint32_t page)
{
    return (uint64_t)page * store->pageSize;
}

/* A new store is *published* by its first commit, which gives the main file its real name. */
static inline bool tx_isPublished(const tx_Store *store)
{
    return store->main->status != TX_FILE_ADDED;
}

static inline bool tx_isMain(const tx_File *file)
{
    return file->number == SM_MAIN_FILE;
}

static inline void tx_fallBehind(tx_File *file, tx_Lag lag)
{
    if (file->lag < lag)
        file->lag = lag;
}

/* Whether the error is about a file's contents or absence, and would come again. */
static inline bool tx_isUnusable(RC rc)
{
    return rc == RC_FILE_NOT_FOUND || rc == RC_FILE_DAMAGED || rc == RC_WRONG_FILE_TYPE;
}

/* ---- Names (tx_names.c) ---- */

RC tx_memberPath(const char *mainPath, uint32_t number, sm_Path *path);
/* Whether `path` is named like a member. If so, gives its number and where its ending starts. */
bool tx_isMemberPath(const char *path, uint32_t *number, size_t *mainLength);
/* Whether a new store may take this name. */
RC tx_checkNameIsNew(const char *path);

/* Removes the scratch files of members, beside a main file that is locked. */
void tx_sweepScratchFiles(const char *mainPath);

/*
 * A store is gone, all at once, when its main file takes the scratch name. That also keeps anyone
 * from creating a store of this name until the other files have followed.
 */
RC tx_unpublish(sm_File *main);

/* ---- The files that a connection has in use (tx_files.c) ---- */

/*
 * This is TX_OPEN_MEMBERS, unless a test lowers it so that members share descriptors. At least 2.
 */
extern unsigned tx_openMemberLimit;

tx_File *tx_findFile(const tx_Store *store, uint32_t number);
/* The same, but adds the file to the list if need be, with nothing known of it yet. */
RC tx_listFile(tx_Store *store, uint32_t number, const char *mainPath, tx_File **file);
/* Takes a file off the list and frees it, after telling its owner. */
void tx_forgetFile(tx_File *file);
/*
 * The same, but only if the file has no owner, no changes and nothing cached that can be trusted.
 */
void tx_forgetIfUnused(tx_File *file);

/*
 * Opens a member anew, and checks that it is the file that the log applies to or, if the log has
 * nothing on it, that it has this generation. `found` gets its page 0.
 */
RC tx_openDisk(tx_File *file, uint32_t generation, sm_Header *found);
/* Comes before each use of file->disk, which may have been closed to spare a descriptor. */
RC tx_reachDisk(tx_File *file);
void tx_closeDisk(tx_File *file);

/* Opens a listed file, empty, under its scratch name. */
RC tx_startFile(tx_File *file, tx_FileKind kind, uint64_t id);
RC tx_giveName(tx_File *file);
/* Removes a file that this transaction has added, and forgets it. */
void tx_removeAdded(tx_File *file);
RC tx_syncFile(tx_File *file);
RC tx_writeHeader(tx_File *file, const sm_Header *header);
/* Cuts the file down to this many pages, if it is longer. */
RC tx_trimFile(tx_File *file, uint32_t pages);

/* ---- Headers (tx_headers.c, tx_salvage.c) ---- */

/* Reads the header as of the transaction's commit, if it lags. The owner is not told. */
RC tx_loadHeader(tx_File *file);
/* RC_FILE_NOT_FOUND, for a member that the store does not have. */
RC tx_noSuchMember(const tx_File *file);
/*
 * The greatest length that a file has had, by its header frames from `firstFrame` up to `newest`.
 */
uint32_t tx_mostPagesSince(const tx_Log *log, const tx_LogFrame *newest, size_t firstFrame);

/* For salvage. `found` is the result of looking for the header. After damage, it guesses one. */
RC tx_mendHeader(tx_File *file, RC found, sm_Header *header);

/* Whether one of the first pages has the checksum that it would have in a file of this number. */
RC tx_hasIntactPage(const sm_File *disk, uint32_t number, uint32_t pageSize, bool *found);

/* ---- The roll (tx_roll.c) ---- */

RC tx_writeRoll(tx_Store *store, uint32_t number, tx_RollEntry entry);

/* ---- Pages (tx_pages.c) ---- */

RC tx_startPool(tx_Store *store);
/*
 * Puts a page together from its file and the first `logFrames` frames of the log, without checking
 * it. `*whole` is false if the file ended too soon.
 */
RC tx_assemblePage(tx_File *file, uint32_t page, size_t logFrames, uint8_t *bytes, bool *whole);
/* The same, and checks its checksum. */
RC tx_readPage(tx_File *file, uint32_t page, size_t logFrames, uint8_t *bytes);
/* Applies another connection's change to a cached page if that is cheap, or else drops the page. */
void tx_updateOrDiscard(bm_Frame *cached, const tx_LogFrame *change);
/* Whether no commit that anyone can see has this page, so that it may go straight to its file. */
bool tx_isBeyondAllCommits(tx_File *file, uint32_t page);
/* Sets the checksum, and adds the page to the batch: `direct` for its file, else for the log. */
RC tx_stagePage(bm_Frame *frame, bool direct);

typedef void tx_FrameAction(tx_File *file, bm_Frame *frame);
/* Calls `act` on each cached page of the file. It may discard that page. */
void tx_forEachFrame(tx_File *file, tx_FrameAction *act);
void tx_discardPages(tx_File *file);

/* ---- What has changed in a page (tx_changes.c) ---- */

RC tx_startOriginals(tx_Store *store);
/* Like tx_willChange, for a page that is going to be logged whole. */
void tx_willChangeWhole(tx_File *file, bm_Frame *frame);
/* A bit for each chunk of a dirty page that may differ from the last commit. */
uint64_t tx_changedChunks(const tx_Store *store, const bm_Frame *frame);

/* ---- Following the log (tx_follow.c) ---- */

/* Moves on to the newest commit. `alone` says that no other connection can be writing. */
RC tx_catchUp(tx_Store *store, bool alone);
/* Fails if the main file has been removed, replaced or written over since it was opened. */
RC tx_checkStillOurs(tx_Store *store);

/* ---- Transactions (tx_begin.c, tx_commit.c) ---- */

/* Comes after a commit or a rollback. It gives up the locks, or for a handle begins the next. */
RC tx_endTransaction(tx_Store *store);
/* Leaves no file touched. */
void tx_clearTouched(tx_Store *store);

/* ---- The log's life (tx_segments.c, tx_checkpoint.c). Only for the writer with the turn. ---- */

/* Tests set this below TX_LOG_LIMIT, to have a checkpoint after every few commits. */
extern uint64_t tx_segmentLimit;

/* Makes sure that there is a segment to write to. Comes before a transaction's first write. */
RC tx_prepareLog(tx_Store *store);
/* After a commit: seals and checkpoints, if that is due and the readers allow it. */
RC tx_tendLog(tx_Store *store);
/* Checkpoints everything and removes the log, if the readers allow it. */
RC tx_drainLog(tx_Store *store);
/* Copies the sealed segment into the files. No reader's snapshot may lie within it. */
RC tx_checkpoint(tx_Store *store);

/* ---- Locks for the life of a connection (tx_open.c), and its end (tx_close.c) ---- */

/* Gives the main file of a new store its name, and takes the locks of its writer. */
RC tx_nameNewStore(tx_Store *store);
/* If no other connection may write, finishes whatever is left in the log. */
RC tx_tidyUp(tx_Store *store, bool afterCrash);
/*
 * Frees the store and leaves the disk as a crash would, except that it removes a store that was
 * never published.
 */
void tx_freeStore(tx_Store *store);

#endif
