/*
 * What tables and trees have in common: how they are opened, and how their transactions behave.
 *
 * A handle is always inside a transaction, which begins at open and after each commit or rollback.
 * A call that fails changes nothing. If an I/O or memory failure strikes half-way through a change
 * or a commit, the handle answers RC_TRANSACTION_FAILED until it is rolled back; closing it then
 * commits nothing and returns the same code.
 *
 * A handle that may write keeps other writers and `readOnly` handles out until it is closed, and a
 * `readOnly` handle keeps writers out: they get RC_FILE_LOCKED. A `snapshot` handle works beside
 * any of them. A handle, with its scans, is for one thread at a time. Separate handles may be used
 * from separate threads.
 *
 * Wherever a call takes the name of a table or a tree, "FOLDER/NAME" names one in a database. Such
 * a handle is a connection of its own, and the rules above then hold for the whole database.
 * database.h has the calls that use several tables in one transaction.
 */
#ifndef MINIDB_DB_FILE_H
#define MINIDB_DB_FILE_H

#include <stddef.h>
#include <stdint.h>

#include "db_strategy.h"
#include "dberror.h"
#include "dt.h"

DB_BEGIN_PUBLIC

/* Zero is the default of every field, and a NULL pointer stands for all defaults. */
typedef struct DB_Options {
    size_t cacheBytes;    /* 64 MiB by default, taken as needed; never fewer than 3 pages */
    bool readOnly;        /* shares the file with other readers, and creates and changes nothing */
    bool noSync;          /* a power loss may take the latest commits, though never part of one */
    bool noSwizzling;     /* tree nodes find their children through the page table */
    DB_Strategy strategy; /* DB_CLOCK by default */
    int cacheFrames;      /* an exact number of pages, 3 or more, in place of cacheBytes */
    size_t reserved[4 - 8 / sizeof(size_t)]; /* leave zero */
    /*
     * How long to wait for a lock before RC_FILE_LOCKED: not at all by default, and for ever if it
     * is negative.
     */
    int waitMilliseconds;
    /*
     * Opens for reading only, without keeping writers out. The handle sees the data as of one
     * commit, until a commit or a rollback on it moves it on to the newest. While it stays on an
     * old commit, the log grows. On a file of format version 1 this acts as readOnly.
     */
    bool snapshot;
    bool reservedFlags[3]; /* leave zero */
} DB_Options;

/* Totals since a handle or its connection was opened, over all of its files and their log. */
typedef struct DB_IoCounts {
    int64_t accesses; /* pages asked for, whether cached or not */
    int64_t reads;    /* pages read */
    int64_t writes;   /* pages written */
    int64_t syncs;
} DB_IoCounts;

typedef enum DB_FileKind {
    DB_FILE_TABLE = 1,
    DB_FILE_TREE, /* made by createBtree */
    DB_FILE_INDEX /* a tree that belongs to a table */
} DB_FileKind;

/*
 * Tells what a file is from its first bytes, or from the catalog of its database. It checks no more
 * than that, and keeps nobody out.
 * RC_FILE_NOT_FOUND, RC_WRONG_FILE_TYPE, RC_FORMAT_TOO_NEW.
 */
RC getFileKind(const char *name, DB_FileKind *kind);

DB_END_PUBLIC

#endif
