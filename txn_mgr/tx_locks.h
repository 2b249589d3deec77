/*
 * The locks between the connections of a store. Each is a byte of the main file, far beyond its
 * data. So they need no file of their own, work in a read-only folder, and end with their process.
 * docs/file-format.md has the protocol, which is part of the format.
 *
 * Only one connection writes at a time, and that one is said to have the *turn*.
 */
#ifndef MINIDB_TX_LOCKS_H
#define MINIDB_TX_LOCKS_H

#include "sm_file.h"

#define TX_FIRST_LOCK_BYTE ((uint64_t)1 << 47)

typedef enum {
    TX_OPEN_LOCK,     /* shared by all connections; a deletion takes it alone */
    TX_WRITABLE_LOCK, /* shared by those that may write, so that the last one knows to tidy up */
    TX_QUEUE_LOCK,    /* held by whoever is next, so that a busy writer cannot starve them */
    TX_TURN_LOCK,     /* held by the one writer, or shared by `readOnly` connections */
    /* A reader shares one of these two, by whether the log had a sealed segment when it began. */
    TX_UNSEALED_LOCK,
    TX_SEALED_LOCK
} tx_Lock;

typedef struct {
    sm_File *file;
    int waitMilliseconds;
    /*
     * The whole file is locked, in place of all the above: one writer or many readers. That is
     * how version 1 files are shared, and all files on a system without locks on bytes.
     */
    bool wholeFile;
} tx_Locks;

/* These wait as long as they are allowed to. RC_FILE_LOCKED. */
RC tx_lockWholeFile(tx_Locks *locks, sm_LockMode mode);
/* Takes TX_OPEN_LOCK in `mode`. A system without locks on bytes locks the whole file instead. */
RC tx_lockOpen(tx_Locks *locks, sm_LockMode mode, sm_LockMode wholeFileMode);
RC tx_lock(tx_Locks *locks, tx_Lock lock, sm_LockMode mode);
/* Takes TX_TURN_LOCK alone, after any writer that was already waiting. */
RC tx_takeTurn(tx_Locks *locks);
/* Shares TX_TURN_LOCK, and so keeps all writers out. */
RC tx_shareTurn(tx_Locks *locks);

/* These never wait. */
RC tx_tryTurn(tx_Locks *locks, bool *taken);
RC tx_isHeldByOthers(const tx_Locks *locks, tx_Lock lock, bool *held);
void tx_unlock(tx_Locks *locks, tx_Lock lock);

#endif
