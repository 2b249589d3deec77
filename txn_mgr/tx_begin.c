/*
 * Beginning and ending transactions: which locks they hold, and when.
 *
 * A writer holds the turn (tx_locks.h). A reader holds one of two shared locks: TX_SEALED_LOCK if
 * the log had a sealed segment when it began, and TX_UNSEALED_LOCK if not. The log alternates
 * between those two states, and the writer moves it on only when no reader is left from the state
 * before:
 *
 *     none sealed --- seal ---> one sealed --- checkpoint ---> none sealed
 *
 * A checkpoint is put off for the readers whose snapshots lie within the sealed segment, as it
 * would put newer pages under them. After a seal, the next segment overwrites the file of the one
 * that was sealed before. So a seal is put off for the readers that still use that file. The writer
 * never waits for either: it just tries again after its next commit.
 */
#include "tx_internal.h"

RC tx_refuse(const tx_Store *store)
{
    const char *path = store->main->path;
    const bool isHandle = store->purpose != TX_FOR_CONNECTION;
    if (store->state == TX_IDLE && isHandle)
        return DB_FAIL(RC_TRANSACTION_FAILED, "%s could not move on to a new snapshot: roll back",
                       path);
    if (store->state == TX_IDLE)
        return DB_FAIL(RC_DB_NO_TRANSACTION,
                       "there is no transaction on %s: call beginRead or beginWrite first", path);
    if (store->state == TX_READING && !store->log.writable)
        return DB_FAIL(RC_READ_ONLY, "%s is open read-only", path);
    if (store->state == TX_READING)
        return DB_FAIL(RC_READ_ONLY, "this transaction on %s only reads: use beginWrite", path);
    if (!tx_isPublished(store))
        return DB_FAIL(RC_TRANSACTION_FAILED, "%s was not created: close the handle", path);
    return DB_FAIL(RC_TRANSACTION_FAILED, "a change to %s failed half-way: roll back", path);
}

static RC checkIdle(const tx_Store *store)
{
    if (store->state == TX_IDLE)
        return RC_OK;
    return DB_FAIL(RC_DB_IN_TRANSACTION,
                   "a transaction on %s has already begun: commit it or roll it back first",
                   store->main->path);
}

static tx_Lock readerLockFor(bool sealed)
{
    return sealed ? TX_SEALED_LOCK : TX_UNSEALED_LOCK;
}

/*
 * A new connection has the whole log to read. If it did that under the wrong lock, a stream of new
 * connections would put the checkpoint off for ever, each for longer as the log grew.
 */
static RC guessReaderLock(tx_Store *store)
{
    sm_Header main;
    bool intact;
    bool sealed;
    DB_TRY(sm_peekHeader(&store->main->disk, SM_MAIN_FILE, &main, &intact));
    DB_TRY(tx_looksSealed(&store->log, main.generation, &sealed));
    store->readerLock = readerLockFor(sealed);
    return RC_OK;
}

/*
 * The lock comes first, and then the look at the log. If that shows the other state, the writer may
 * have moved on without seeing us, so the look is repeated under the right lock.
 */
static RC takeSnapshot(tx_Store *store)
{
    if (store->lostTrack)
        DB_TRY(guessReaderLock(store));
    DB_TRY(tx_lock(&store->locks, store->readerLock, SM_SHARED));
    for (;;) {
        DB_TRY(tx_catchUp(store, false));
        const tx_Lock held = store->readerLock;
        const tx_Lock needed = readerLockFor(tx_hasBegun(&store->log.sealed));
        if (needed == held)
            return RC_OK;
        DB_TRY(tx_lock(&store->locks, needed, SM_SHARED));
        store->readerLock = needed;
        tx_unlock(&store->locks, held);
    }
}

/* Nothing can have changed under a connection that keeps all other writers out. */
static RC catchUpAlone(tx_Store *store)
{
    return store->keepsTurn && !store->lostTrack ? RC_OK : tx_catchUp(store, true);
}

RC tx_beginRead(tx_Store *store)
{
    DB_TRY(checkIdle(store));
    const RC rc = store->keepsTurn ? catchUpAlone(store) : takeSnapshot(store);
    if (rc == RC_OK)
        store->state = TX_READING;
    else if (!store->keepsTurn)
        tx_unlock(&store->locks, store->readerLock);
    return rc;
}

RC tx_beginWrite(tx_Store *store)
{
    DB_TRY(checkIdle(store));
    if (!store->log.writable)
        return DB_FAIL(RC_READ_ONLY, "%s is open read-only", store->main->path);
    if (!store->keepsTurn)
        DB_TRY(tx_takeTurn(&store->locks));
    RC rc = catchUpAlone(store);
    if (rc == RC_OK)
        rc = tx_loadHeader(store->main);
    if (rc == RC_OK)
        store->state = TX_WRITING;
    else if (!store->keepsTurn)
        tx_unlock(&store->locks, TX_TURN_LOCK);
    return rc;
}

/*
 * If the mark of a failed commit could not be cut off, the next writer will accept that commit. We
 * then have to read the log anew, like anybody else.
 */
static void giveUpTurn(tx_Store *store)
{
    if (store->log.markInDoubt) {
        tx_endDoubt(&store->log);
        store->lostTrack = true;
    }
    tx_unlock(&store->locks, TX_TURN_LOCK);
}

RC tx_endTransaction(tx_Store *store)
{
    if (!store->keepsTurn && store->state == TX_READING)
        tx_unlock(&store->locks, store->readerLock);
    else if (!store->keepsTurn && store->state != TX_IDLE)
        giveUpTurn(store);
    store->state = TX_IDLE;
    store->changes++;
    if (store->purpose == TX_FOR_CONNECTION)
        return RC_OK;
    return store->log.writable ? tx_beginWrite(store) : tx_beginRead(store);
}
