/* Creating and opening a store: its locks, the upgrade of its format, and recovery. */
#include "tx_internal.h"

#include <string.h>

#include "db_memory.h"

static RC checkOptions(const DB_Options *options)
{
    const size_t flags =
        (size_t)(options->reservedFlags[0] | options->reservedFlags[1] | options->reservedFlags[2]);
    DB_TRY(DB_CHECK_RESERVED(options));
    return db_checkReserved(&flags, 1);
}

static RC newStore(const char *path, tx_FileKind kind, const DB_Options *options,
                   tx_Purpose purpose, tx_Store **made)
{
    if (options)
        DB_TRY(checkOptions(options));
    tx_Store *store = *made = db_calloc(1, sizeof *store);
    if (!store)
        return RC_NO_MEMORY;
    if (options)
        store->options = *options;
    store->state = TX_IDLE;
    store->kind = kind;
    store->purpose = purpose;
    store->readerLock = TX_UNSEALED_LOCK;
    DB_TRY(tx_listFile(store, SM_MAIN_FILE, path, &store->main));
    store->locks = (tx_Locks){&store->main->disk, store->options.waitMilliseconds, false};
    store->log = (tx_Log){.mainPath = store->main->path,
                          .counts = &store->counts,
                          .limit = TX_LOG_LIMIT,
                          .writable = !store->options.readOnly && !store->options.snapshot,
                          .salt = (uint32_t)sm_system->random()};
    return RC_OK;
}

static RC finishOpening(RC rc, tx_Store **store)
{
    if (rc != RC_OK && *store) {
        tx_freeStore(*store);
        *store = NULL;
    }
    return rc;
}

RC tx_reserveScratch(tx_Store *store, size_t size)
{
    if (size <= store->scratchSize)
        return RC_OK;
    uint8_t *scratch = db_realloc(store->scratch, size);
    if (!scratch)
        return RC_NO_MEMORY;
    store->scratch = scratch;
    store->scratchSize = size;
    return RC_OK;
}

/* ---- Locks ---- */

static sm_LockMode modeOf(const tx_Store *store)
{
    return store->log.writable ? SM_EXCLUSIVE : SM_SHARED;
}

/* Takes the locks that a connection to a file of version 2 holds for as long as it is open. */
static RC takeLocks(tx_Store *store)
{
    tx_Locks *locks = &store->locks;
    const bool writable = store->log.writable;
    const bool keepsTurn = writable ? store->purpose == TX_FOR_HANDLE : !store->options.snapshot;
    DB_TRY(tx_lockOpen(locks, SM_SHARED, modeOf(store)));
    if (keepsTurn)
        DB_TRY(writable ? tx_takeTurn(locks) : tx_shareTurn(locks));
    store->keepsTurn = keepsTurn || locks->wholeFile;
    return writable ? tx_lock(locks, TX_WRITABLE_LOCK, SM_SHARED) : RC_OK;
}

/*
 * While it is being made, the main file is locked as a whole. We take the usual locks before we
 * give that one up, so that nobody gets in between. On systems where the two kinds conflict that
 * fails, and so we take them again afterwards.
 */
RC tx_nameNewStore(tx_Store *store)
{
    tx_Locks *locks = &store->locks;
    locks->waitMilliseconds = 0;
    (void)takeLocks(store);
    DB_TRY(tx_giveName(store->main));
    if (locks->wholeFile)
        return RC_OK;
    DB_TRY(tx_lockWholeFile(locks, SM_UNLOCKED));
    return takeLocks(store);
}

static RC peekVersion(const tx_Store *store, unsigned *version)
{
    sm_Header header = {0};
    bool intact;
    const RC rc = sm_peekHeader(&store->main->disk, SM_MAIN_FILE, &header, &intact);
    *version = header.version;
    return store->purpose == TX_FOR_SALVAGE ? RC_OK : rc;
}

/* Each version has its own locks, and the version can be trusted only under those of version 1. */
static RC lockByVersion(tx_Store *store)
{
    unsigned version;
    DB_TRY(peekVersion(store, &version));
    if (version == 1) {
        DB_TRY(tx_lockWholeFile(&store->locks, modeOf(store)));
        DB_TRY(peekVersion(store, &version));
        store->keepsTurn = version == 1;
        if (version == 1)
            return RC_OK;
        DB_TRY(tx_lockWholeFile(&store->locks, SM_UNLOCKED));
    }
    return takeLocks(store);
}

static RC openAndLock(tx_Store *store)
{
    tx_File *main = store->main;
    DB_TRY(
        sm_openFile(&main->disk, main->path, store->log.writable ? SM_OPEN_WRITE : SM_OPEN_READ));
    DB_TRY(lockByVersion(store));
    return sm_checkNameAfterLock(&main->disk);
}

/* ---- Creating ---- */

static RC createStore(const char *name, tx_FileKind kind, int pageSize, const DB_Options *options,
                      tx_Store **made)
{
    if (pageSize != 0 && !sm_isPageSize(pageSize))
        return DB_FAIL(RC_INVALID_ARGUMENT,
                       "the page size must be a power of two from %d to %d, not %d",
                       SM_MIN_PAGE_SIZE, SM_MAX_PAGE_SIZE, pageSize);
    if (options && (options->readOnly || options->snapshot))
        return DB_FAIL(RC_READ_ONLY, "cannot create %s read-only", name);
    sm_Path path;
    sm_Path scratch;
    bool triedBefore;
    DB_TRY(sm_resolveNew(name, &path));
    DB_TRY(tx_checkNameIsNew(path.text));
    DB_TRY(newStore(path.text, kind, options, TX_FOR_HANDLE, made));
    tx_Store *store = *made;
    store->pageSize = pageSize ? (uint32_t)pageSize : PAGE_SIZE;
    store->state = TX_WRITING;
    store->keepsTurn = true;
    DB_TRY(tx_startPool(store));
    DB_TRY(sm_joinPath(path.text, TX_SCRATCH_ENDING, &scratch));
    DB_TRY(sm_nameExists(scratch.text, &triedBefore));
    DB_TRY(tx_startFile(store->main, kind, sm_system->random()));
    store->main->header.generation = (uint32_t)sm_system->random();
    /* Again, now that the lock on the scratch file keeps other creators out. */
    DB_TRY(tx_checkNameIsNew(path.text));
    if (triedBefore)
        tx_sweepScratchFiles(path.text);
    return RC_OK;
}

RC tx_createStore(const char *name, tx_FileKind kind, int pageSize, const DB_Options *options,
                  tx_Store **store)
{
    *store = NULL;
    return finishOpening(createStore(name, kind, pageSize, options, store), store);
}

/* ---- Opening ---- */

/* Leaves the store inside a read transaction. */
static RC readFirstSnapshot(tx_Store *store)
{
    store->lostTrack = true;
    DB_TRY(tx_beginRead(store));
    DB_TRY(tx_loadHeader(store->main));
    store->pageSize = store->main->header.pageSize;
    return tx_startPool(store);
}

/*
 * Version 1 leaves the pages of a killed transaction at the end of the file, where salvage could
 * take them for committed ones. If it has left commits in a log too, their checkpoint does this.
 */
static RC cutUncommittedPages(tx_Store *store)
{
    if (tx_hasBegun(&store->log.sealed))
        return RC_OK;
    DB_TRY(tx_trimFile(store->main, store->main->committed.pageCount));
    return tx_syncFile(store->main);
}

/*
 * The library of version 1 takes a record that it does not know for the end of the log, and removes
 * the log. So the file's version is raised, durably and under that library's own lock, before
 * anything of version 2 is written. If the upgrade is recent we repeat it, since whoever began it
 * may have been killed before the sync.
 */
static RC upgrade(tx_Store *store)
{
    sm_Header header;
    bool intact;
    DB_TRY(sm_peekHeader(&store->main->disk, SM_MAIN_FILE, &header, &intact));
    if (header.version != 1 && !header.justUpgraded && store->log.sealed.version != 1)
        return RC_OK;
    if (header.version == 1)
        DB_TRY(cutUncommittedPages(store));
    store->counts.syncs++;
    DB_TRY(sm_upgradeHeader(&store->main->disk));
    if (header.version != 1)
        return RC_OK;
    DB_TRY(tx_lockWholeFile(&store->locks, SM_UNLOCKED));
    store->lostTrack = true; /* another writer may get in between the two locks */
    return takeLocks(store);
}

/*
 * Every segment gives all files of a lone table a new generation. So its writer has to open each
 * member that the log mentions.
 */
static RC openLoggedMembers(tx_Store *store)
{
    const tx_Log *log = &store->log;
    for (size_t at = 0; store->kind != TX_DATABASE && at < log->committedFrames; at++) {
        const tx_LogFrame *frame = &log->index.frames[at];
        tx_File *file;
        if (frame->page > 0 || frame->older || frame->file == SM_MAIN_FILE)
            continue;
        const RC rc = tx_openMember(store, frame->file, &file);
        if (!tx_isUnusable(rc))
            DB_TRY(rc);
    }
    return RC_OK;
}

static RC prepareToWrite(tx_Store *store)
{
    bool logExists;
    DB_TRY(upgrade(store));
    DB_TRY(tx_endTransaction(store));
    DB_TRY(openLoggedMembers(store));
    DB_TRY(tx_logExists(store->main->path, &logExists));
    const RC rc = logExists ? tx_tidyUp(store, true) : RC_OK;
    /* A table's file may be missing, and the rest of its database can be read all the same. */
    return rc == RC_FILE_DAMAGED && store->kind == TX_DATABASE ? RC_OK : rc;
}

static RC openStore(const char *name, tx_FileKind kind, const DB_Options *options,
                    tx_Purpose purpose, tx_Store **made)
{
    sm_Path path;
    DB_TRY(sm_resolve(name, &path));
    DB_TRY(newStore(path.text, kind, options, purpose, made));
    tx_Store *store = *made;
    DB_TRY(openAndLock(store));
    DB_TRY(readFirstSnapshot(store));
    if (store->log.writable)
        DB_TRY(prepareToWrite(store));
    return purpose == TX_FOR_CONNECTION ? tx_endTransaction(store) : tx_refresh(store->main);
}

RC tx_openStore(const char *name, tx_FileKind kind, const DB_Options *options, tx_Purpose purpose,
                tx_Store **store)
{
    *store = NULL;
    return finishOpening(openStore(name, kind, options, purpose, store), store);
}

RC tx_openByMember(const char *name, const DB_Options *options, tx_Store **store, tx_File **file)
{
    *store = NULL;
    sm_Path path;
    uint32_t number;
    size_t mainLength;
    tx_FileKind kind;
    DB_TRY(sm_resolve(name, &path));
    if (!tx_isMemberPath(path.text, &number, &mainLength))
        return DB_FAIL(RC_WRONG_FILE_TYPE,
                       "page 0 of %s says that it is an index, but it is not named after a table",
                       name);
    path.text[mainLength] = '\0';
    DB_TRY(tx_kindOfFile(path.text, &kind));
    DB_Options reader = options ? *options : (DB_Options){0};
    reader.readOnly = true;
    DB_TRY(tx_openStore(path.text, kind == TX_DATABASE ? kind : TX_TABLE, &reader, TX_FOR_HANDLE,
                        store));
    return finishOpening(tx_openMember(*store, number, file), store);
}
