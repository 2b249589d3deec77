/* Rollback: nothing is undone. What the transaction has changed is forgotten, and read again. */
#include "tx_internal.h"

static void warnOwners(const tx_Store *store)
{
    for (const tx_File *file = store->touched; file; file = file->nextTouched)
        if (file->calls && file->calls->beforeRollback && file->status != TX_FILE_DROPPED)
            file->calls->beforeRollback(file->owner);
}

/* A call that failed half-way may have changed an owner's state, though none of its pages. */
static void touchOwnedFiles(tx_Store *store)
{
    for (size_t i = 0; i < store->fileCount; i++)
        if (store->files[i]->calls)
            tx_touch(store->files[i]);
}

static void discardChangedPages(tx_Store *store)
{
    bm_Pool *pool = &store->pool;
    /* A page that was spilled and read back is clean, but changed all the same. */
    for (uint32_t i = store->spilled ? pool->used : 0; i-- > 0;)
        if (pool->frames[i].occupied && pool->frames[i].file->touched)
            bm_poolDiscard(pool, &pool->frames[i]);
    while (pool->dirtyCount > 0)
        bm_poolDiscard(pool, &pool->frames[pool->dirty[pool->dirtyCount - 1]]);
}

static void restoreFiles(tx_Store *store)
{
    for (tx_File *file = store->touched; file; file = file->nextTouched)
        file->unsynced = false;
    for (tx_File *file = store->touched, *next; file; file = next) {
        next = file->nextTouched;
        if (file->status == TX_FILE_ADDED) {
            tx_removeAdded(file);
            continue;
        }
        file->header = file->committed;
        tx_fallBehind(file, TX_OWNER_BEHIND);
        if (file->writtenDirectly)
            (void)tx_trimFile(file, file->directFrom);
        file->unsynced = false;
    }
    tx_clearTouched(store);
}

static RC undoChanges(tx_Store *store)
{
    if (store->state == TX_FAILED)
        touchOwnedFiles(store);
    warnOwners(store);
    tx_fail(store);
    /* The log comes first, since a mark in doubt counts on the pages and files removed below. */
    DB_TRY(tx_logRollback(&store->log));
    discardChangedPages(store);
    restoreFiles(store);
    return RC_OK;
}

RC tx_rollback(tx_Store *store)
{
    if (store->state == TX_IDLE && store->purpose == TX_FOR_CONNECTION)
        return tx_refuse(store);
    if (!tx_isPublished(store)) {
        tx_fail(store);
        return RC_OK;
    }
    if (store->touched || store->state == TX_FAILED)
        DB_TRY(undoChanges(store));
    return tx_endTransaction(store);
}
