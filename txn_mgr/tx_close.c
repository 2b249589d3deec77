/* Closing a store. The last connection that may write leaves the files whole, and no log. */
#include "tx_internal.h"

#include <string.h>

/*
 * A first commit that failed may have given the main file its real name. This takes the name back.
 * If that fails, the store may be visible, and so has to stay whole.
 */
static bool takeNameBack(tx_File *main)
{
    return !main->named || tx_unpublish(&main->disk) == RC_OK;
}

void tx_freeStore(tx_Store *store)
{
    const bool discard = store->main && !tx_isPublished(store) && takeNameBack(store->main);
    tx_closeLog(&store->log);
    /* The pool goes first, so that nobody has to undo the links in it. */
    bm_closePool(&store->pool);
    for (size_t i = 0; i < store->fileCount; i++)
        store->files[i]->touched = false;
    /* The main file ends the list. It holds the locks, so the members before it go first. */
    void (*const release)(tx_File * file) = discard ? tx_removeAdded : tx_forgetFile;
    while (store->fileCount > 1)
        release(store->files[store->fileCount - 2]);
    if (store->fileCount > 0)
        release(store->main);
    sm_freeBatch(&store->batch);
    free((void *)store->files);
    free(store->originals.pages);
    free(store->scratch);
    free(store);
}

static RC tidyUpInTurn(tx_Store *store, bool afterCrash)
{
    if (!store->keepsTurn)
        DB_TRY(tx_catchUp(store, true));
    DB_TRY(tx_checkStillOurs(store));
    if (afterCrash)
        tx_sweepStore(store);
    return tx_drainLog(store);
}

RC tx_tidyUp(tx_Store *store, bool afterCrash)
{
    bool othersMayWrite;
    bool hasTurn;
    DB_TRY(tx_isHeldByOthers(&store->locks, TX_WRITABLE_LOCK, &othersMayWrite));
    if (othersMayWrite)
        return RC_OK;
    if (store->keepsTurn)
        return tidyUpInTurn(store, afterCrash);
    DB_TRY(tx_tryTurn(&store->locks, &hasTurn));
    if (!hasTurn)
        return RC_OK;
    store->state = TX_WRITING;
    const RC rc = tidyUpInTurn(store, afterCrash);
    (void)tx_endTransaction(store);
    return rc;
}

static RC syncCommits(tx_Store *store)
{
    if (!store->hasWritten)
        return RC_OK;
    /* Only files that are really gone are an error. The commits stand even if the check fails. */
    if (tx_checkStillOurs(store) == RC_FILE_NOT_FOUND)
        return RC_FILE_NOT_FOUND;
    return store->options.noSync ? tx_syncOwnCommits(&store->log) : RC_OK;
}

/*
 * We give up our own lock before we look for others, so that of two who leave together at least one
 * sees that it is the last. If the checkpoint fails, the log stays, with every commit in it for the
 * next open.
 */
static void leave(tx_Store *store)
{
    bool logExists;
    db_SavedMessage message;
    db_saveMessage(&message);
    if (store->log.writable) {
        tx_unlock(&store->locks, TX_WRITABLE_LOCK);
        if (tx_logExists(store->main->path, &logExists) == RC_OK && logExists)
            (void)tx_tidyUp(store, false);
    }
    tx_freeStore(store);
    db_restoreMessage(&message);
}

static bool isWriting(const tx_Store *store)
{
    return store->state == TX_WRITING || store->state == TX_FAILED;
}

/* Leaves the store idle, or for a handle inside a transaction that has changed nothing. */
static RC dropTransaction(tx_Store *store)
{
    if (isWriting(store))
        return tx_rollback(store);
    return store->state == TX_READING && store->log.writable ? tx_endTransaction(store) : RC_OK;
}

void tx_abandonStore(tx_Store *store)
{
    if (!store)
        return;
    db_SavedMessage message;
    db_saveMessage(&message);
    if (dropTransaction(store) == RC_OK && tx_isPublished(store))
        leave(store);
    else
        tx_freeStore(store);
    db_restoreMessage(&message);
}

static RC finishTransaction(tx_Store *store)
{
    if (store->purpose == TX_FOR_CONNECTION || !isWriting(store))
        return dropTransaction(store);
    if (store->state == TX_WRITING)
        return tx_commit(store);
    return DB_FAIL(RC_TRANSACTION_FAILED,
                   "%s was closed after a failed change: nothing since the last commit was kept",
                   store->main->path);
}

RC tx_closeStore(tx_Store *store)
{
    RC rc = finishTransaction(store);
    if (rc == RC_OK)
        rc = syncCommits(store);
    if (rc == RC_OK)
        leave(store);
    else
        tx_abandonStore(store);
    return rc;
}
