/* No portable call waits for a lock with a time limit, so we wait by pausing and trying again. */
#include "tx_locks.h"

#include <errno.h>

#include "db_fail.h"

enum { SHORTEST_PAUSE = 20, QUEUE_PAUSE = 500, LONGEST_PAUSE = 2000 }; /* in microseconds */

/*
 * Every second byte is used. The kernel would join locks on neighbours, only to split them again.
 */
static uint64_t byteOf(tx_Lock lock)
{
    return TX_FIRST_LOCK_BYTE + 2 * (uint64_t)lock;
}

/* A pause that gets longer as the wait goes on. */
static uint32_t growingPause(uint64_t waited)
{
    const uint64_t pause = SHORTEST_PAUSE + waited / 16;
    return pause < LONGEST_PAUSE ? (uint32_t)pause : LONGEST_PAUSE;
}

/* Pauses, unless the time is up. */
static bool keepWaiting(const tx_Locks *locks, uint32_t pause, uint64_t *waited)
{
    if (locks->waitMilliseconds >= 0 && *waited >= (uint64_t)locks->waitMilliseconds * 1000)
        return false;
    *waited += sm_system->pause(pause);
    return true;
}

/*
 * All who wait for TX_QUEUE_LOCK try equally often. With growing pauses, a newcomer would overtake
 * those who have waited long.
 */
static int waitForByte(tx_Locks *locks, tx_Lock lock, sm_LockMode mode, uint64_t *waited)
{
    const uint64_t start = *waited;
    for (;;) {
        const int error = sm_lockByte(locks->file, byteOf(lock), mode);
        const uint32_t pause = lock == TX_QUEUE_LOCK ? QUEUE_PAUSE : growingPause(*waited - start);
        if (error != EWOULDBLOCK || !keepWaiting(locks, pause, waited))
            return error;
    }
}

/* A busy writer is without the turn only for a moment, but it gives way to whoever is queued. */
static int queueForTurn(tx_Locks *locks, sm_LockMode mode)
{
    uint64_t waited = 0;
    if (locks->waitMilliseconds == 0)
        return EWOULDBLOCK;
    int error = waitForByte(locks, TX_QUEUE_LOCK, mode, &waited);
    if (error)
        return error;
    error = waitForByte(locks, TX_TURN_LOCK, mode, &waited);
    tx_unlock(locks, TX_QUEUE_LOCK);
    return error;
}

static RC outcome(const tx_Locks *locks, int error, const char *cause)
{
    if (error == EWOULDBLOCK)
        return DB_FAIL(RC_FILE_LOCKED, "%s is locked: it is %s, in this process or another",
                       locks->file->path, cause);
    return error ? sm_systemError(error, RC_READ_FAILED, "lock", locks->file->path) : RC_OK;
}

static const char *obstacleTo(sm_LockMode mode)
{
    return mode == SM_SHARED ? "open for writing" : "open";
}

RC tx_lockWholeFile(tx_Locks *locks, sm_LockMode mode)
{
    uint64_t waited = 0;
    int error;
    do
        error = sm_lockWhole(locks->file, mode);
    while (error == EWOULDBLOCK && keepWaiting(locks, growingPause(waited), &waited));
    locks->wholeFile = !error && mode != SM_UNLOCKED;
    return outcome(locks, error, obstacleTo(mode));
}

RC tx_lockOpen(tx_Locks *locks, sm_LockMode mode, sm_LockMode wholeFileMode)
{
    uint64_t waited = 0;
    const int error = waitForByte(locks, TX_OPEN_LOCK, mode, &waited);
    if (error == ENOTSUP)
        return tx_lockWholeFile(locks, wholeFileMode);
    return outcome(locks, error, mode == SM_SHARED ? "being created or deleted" : "open");
}

RC tx_lock(tx_Locks *locks, tx_Lock lock, sm_LockMode mode)
{
    uint64_t waited = 0;
    if (locks->wholeFile)
        return RC_OK;
    return outcome(locks, waitForByte(locks, lock, mode, &waited), obstacleTo(mode));
}

void tx_unlock(tx_Locks *locks, tx_Lock lock)
{
    if (!locks->wholeFile)
        (void)sm_lockByte(locks->file, byteOf(lock), SM_UNLOCKED);
}

RC tx_isHeldByOthers(const tx_Locks *locks, tx_Lock lock, bool *held)
{
    *held = false;
    return locks->wholeFile ? RC_OK : sm_isByteLocked(locks->file, byteOf(lock), held);
}

RC tx_tryTurn(tx_Locks *locks, bool *taken)
{
    bool queued;
    *taken = locks->wholeFile;
    DB_TRY(tx_isHeldByOthers(locks, TX_QUEUE_LOCK, &queued));
    if (queued || *taken)
        return RC_OK;
    const int error = sm_lockByte(locks->file, byteOf(TX_TURN_LOCK), SM_EXCLUSIVE);
    *taken = !error;
    return error == EWOULDBLOCK ? RC_OK : outcome(locks, error, "");
}

RC tx_takeTurn(tx_Locks *locks)
{
    bool taken;
    DB_TRY(tx_tryTurn(locks, &taken));
    return outcome(locks, taken ? 0 : queueForTurn(locks, SM_EXCLUSIVE),
                   "being written or held read-only");
}

RC tx_shareTurn(tx_Locks *locks)
{
    if (locks->wholeFile)
        return RC_OK;
    const int error = sm_lockByte(locks->file, byteOf(TX_TURN_LOCK), SM_SHARED);
    return outcome(locks, error == EWOULDBLOCK ? queueForTurn(locks, SM_SHARED) : error,
                   obstacleTo(SM_SHARED));
}
