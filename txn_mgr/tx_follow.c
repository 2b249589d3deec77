/*
 * Following the log to its newest commit. This is how a reader gets its snapshot, how a writer
 * learns what others have done, and how a store recovers from a crash.
 *
 * The cache keeps every page that the commits on the way have not changed, and small commits are
 * applied to it. A connection that was idle for long may find that the log has moved on without it.
 * It then starts over from the main file, and keeps the pages of the files that are unchanged.
 */
#include "tx_internal.h"

/* Under a reader's lock the log can move on twice at most, so only damage leads to this many. */
enum { MOST_FRESH_STARTS = 8 };

static RC replaced(const tx_Store *store)
{
    return DB_FAIL(
        RC_FILE_NOT_FOUND,
        "%s has been removed or replaced since it was opened: close it, and open it again",
        store->main->path);
}

static bool needsOurLog(const tx_Log *log, const sm_Header *main, bool intact)
{
    return tx_segmentApplies(log, &log->current, main, intact) ||
           (tx_hasBegun(&log->sealed) && tx_segmentApplies(log, &log->sealed, main, intact));
}

RC tx_checkStillOurs(tx_Store *store)
{
    bool named;
    bool intact;
    sm_Header main;
    DB_TRY(sm_hasItsName(&store->main->disk, &named));
    DB_TRY(sm_peekHeader(&store->main->disk, SM_MAIN_FILE, &main, &intact));
    /* Mere damage to page 0 is mended by the next checkpoint. */
    const bool upToDate = store->keepsTurn || store->state == TX_WRITING;
    const bool same =
        intact && upToDate ? needsOurLog(&store->log, &main, true) : main.id == store->log.id;
    return named && same ? RC_OK : replaced(store);
}

/* ---- What a commit means for the cache ---- */

static void distrust(tx_File *file)
{
    tx_fallBehind(file, TX_FILE_BEHIND);
    if (!tx_isMain(file))
        tx_closeDisk(file);
}

static void noteFrame(tx_Store *store, const tx_LogFrame *frame, bool reshapes)
{
    tx_File *file = tx_findFile(store, frame->file);
    if (!file)
        return;
    if (frame->page > 0 && frame->page < file->header.pageCount) {
        bm_Frame *cached = bm_poolFind(&store->pool, file, frame->page);
        if (cached)
            tx_updateOrDiscard(cached, frame);
    }
    tx_fallBehind(file, TX_HEADER_BEHIND);
    /* If the file is new or has shrunk, pages may come back that never pass through the log. */
    if (frame->page == 0 && reshapes) {
        tx_discardPages(file);
        distrust(file);
        tx_forgetIfUnused(file);
    }
}

static RC readCommits(tx_Store *store, bool alone, tx_Finding *last)
{
    tx_Log *log = &store->log;
    for (;;) {
        tx_Commit commit;
        DB_TRY(tx_readCommit(log, alone, &commit));
        *last = commit.finding;
        if (commit.finding != TX_FOUND_COMMIT)
            return RC_OK;
        for (size_t at = commit.firstFrame; at < log->committedFrames; at++)
            noteFrame(store, &log->index.frames[at],
                      commit.flags & (TX_ADDS_FILES | TX_FREES_SPACE));
        if (commit.flags & TX_SEALS)
            tx_turnSegment(log);
    }
}

/* ---- Starting over ---- */

/*
 * A file's cached pages are kept if it turns out to have the same generation as before. In two
 * cases that would prove nothing, and so they are dropped now:
 *
 *   - We have applied commits to them since we read the header. A failed sync may have taken those
 *     commits back.
 *   - The file got its generation from a segment that we were still reading. Later commits of that
 *     segment may have changed it again.
 */
static void distrustAll(tx_Store *store)
{
    const tx_Log *log = &store->log;
    for (size_t i = 0; i < store->fileCount; i++) {
        tx_File *file = store->files[i];
        if (file->lag == TX_HEADER_BEHIND ||
            file->committed.generation == log->current.nextGeneration ||
            file->committed.generation == log->sealed.nextGeneration)
            tx_discardPages(file);
        distrust(file);
    }
}

static RC readMainHeader(tx_Store *store, sm_Header *header, bool *intact)
{
    const bool salvaging = store->purpose == TX_FOR_SALVAGE;
    *header = (sm_Header){0};
    *intact = false;
    const RC rc = sm_readHeader(&store->main->disk, SM_MAIN_FILE, header, intact);
    if (salvaging && rc != RC_OK && !(rc == RC_FORMAT_TOO_NEW && *intact)) {
        *intact = false;
        return RC_OK;
    }
    DB_TRY(rc);
    /* A member's checksum is not a main file's, so it never counts as intact here. */
    if (*intact || (header->kind == TX_INDEX && !salvaging))
        return tx_checkKind(store->main->path, (tx_FileKind)header->kind, store->kind);
    return RC_OK;
}

static RC startOver(tx_Store *store)
{
    tx_Log *log = &store->log;
    sm_Header header;
    bool intact;
    DB_TRY(readMainHeader(store, &header, &intact));
    if (store->pageSize && intact && (header.id != log->id || header.pageSize != store->pageSize))
        return replaced(store);
    distrustAll(store);
    store->headerSynced = false;
    if (store->pageSize) {
        header.id = log->id;
        header.pageSize = store->pageSize;
    }
    tx_resetLog(log, &header);
    if (!intact)
        DB_TRY(
            tx_findSegment(log, store->purpose == TX_FOR_SALVAGE ? TX_MATCH_ANY : TX_MATCH_TORN));
    if (store->pageSize && log->pageSize != store->pageSize)
        return replaced(store);
    /* If the generations differ, salvage cannot tell whether the log is current or a leftover. */
    if (store->purpose == TX_FOR_SALVAGE && log->current.generation != header.generation)
        store->logBytesLost += log->pageSize;
    store->lostTrack = false;
    return RC_OK;
}

/* ---- Where the log ends ---- */

typedef struct {
    bool alone;
    bool done;
    bool sawTornHeader;
    bool suspectsLoss;
    uint64_t suspectedAt; /* where in the log: the sum of the chain and the generation */
} Progress;

/*
 * The main file's generation tells whether the sealed segment has been checkpointed, and whether
 * the log that we know still applies at all.
 *
 * A torn header does not tell which segment's checkpoint is writing it. It may be our current
 * segment, if that was sealed after we read its end. One more look at the log then finds the seal.
 */
static RC compareWithMain(tx_Store *store, Progress *progress, bool *lookAgain)
{
    tx_Log *log = &store->log;
    sm_Header main;
    bool intact;
    DB_TRY(sm_peekHeader(&store->main->disk, SM_MAIN_FILE, &main, &intact));
    const bool sealedIsGone =
        tx_hasBegun(&log->sealed) && intact && tx_segmentApplies(log, &log->current, &main, true);
    if (sealedIsGone) {
        tx_forgetSealed(log);
        store->headerSynced = false;
    }
    store->lostTrack = !needsOurLog(log, &main, intact);
    *lookAgain = store->lostTrack || sealedIsGone || (!intact && !progress->sawTornHeader);
    progress->sawTornHeader |= !intact;
    return RC_OK;
}

/* A live writer may finish a commit between our looks, so it takes a second look to find damage. */
static RC checkNothingLost(tx_Store *store, Progress *progress)
{
    tx_Log *log = &store->log;
    const bool salvaging = store->purpose == TX_FOR_SALVAGE;
    const uint64_t place = log->current.chain + log->current.generation;
    uint64_t lost;
    DB_TRY(tx_measureLoss(log, salvaging, &lost));
    if (lost > 0 && !salvaging) {
        if (progress->suspectsLoss && progress->suspectedAt == place)
            return tx_reportLoss(log);
        progress->suspectsLoss = true;
        progress->suspectedAt = place;
        return RC_OK;
    }
    store->logBytesLost += lost;
    /* Nothing is ever added to a log of version 1. */
    progress->done = log->current.version != 1;
    if (!progress->done)
        tx_turnSegment(log);
    return RC_OK;
}

/*
 * Reads commits for as long as there are any. An end block proves that the last was the newest.
 * Without one, the log may have moved on without us, or a crash or damage may have cut it short.
 */
static RC followOnce(tx_Store *store, Progress *progress)
{
    tx_Log *log = &store->log;
    tx_Finding last;
    bool lookAgain = false;
    bool stillThere;
    tx_dropWindow(log);
    DB_TRY(readCommits(store, progress->alone, &last));
    if ((last == TX_FOUND_NOTHING || tx_hasBegun(&log->sealed)) && store->purpose != TX_FOR_SALVAGE)
        DB_TRY(compareWithMain(store, progress, &lookAgain));
    progress->done = last == TX_FOUND_END && !lookAgain;
    if (progress->done || lookAgain)
        return RC_OK;
    DB_TRY(tx_isLastCommitThere(log, &stillThere));
    store->lostTrack = !stillThere;
    return stillThere ? checkNothingLost(store, progress) : RC_OK;
}

static RC follow(tx_Store *store, bool alone)
{
    Progress progress = {.alone = alone};
    for (int freshStarts = 0; !progress.done;) {
        if (store->lostTrack && freshStarts++ == MOST_FRESH_STARTS)
            return TX_DAMAGED(store->main, 0, "its checksum or length is wrong");
        if (store->lostTrack)
            DB_TRY(startOver(store));
        DB_TRY(followOnce(store, &progress));
    }
    return RC_OK;
}

RC tx_catchUp(tx_Store *store, bool alone)
{
    const RC rc = follow(store, alone);
    store->lostTrack |= rc != RC_OK;
    return rc;
}
