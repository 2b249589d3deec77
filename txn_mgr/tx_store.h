/*
 * A *store* is a set of page files that share one pool, one log and one set of locks, and are
 * changed by transactions. It has a *main file*, NAME, and any number of *members*, NAME.NUMBER,
 * all with the same page size. "Lone" means outside any database.
 *
 *     store           main file              members
 *     a lone tree     the tree               none
 *     a lone table    the heap               its indexes
 *     a database      the roll (tx_roll.c)   the catalog, and all heaps, indexes and trees
 *
 * A tx_Store is one connection to a store. It looks after page 0 of each file, the checksums, the
 * free list and long values. Everything else in a file belongs to its *owner*, which is a heap or a
 * tree. An owner changes a page like this, and the store does the rest at the commit:
 *
 *     DB_TRY(tx_mayChange(file));
 *     DB_TRY(tx_pin(file, page, &frame));
 *     tx_willChange(file, frame);
 *     frame->data[at] = value;
 *     tx_unpin(file, &frame);
 *
 * An owner holds at most TX_MIN_FRAMES pins at a time, and none between calls.
 *
 * To see how it works, read docs/durability.md, and then tx_log.h, tx_commit.c, tx_checkpoint.c,
 * tx_begin.c and tx_follow.c.
 */
#ifndef MINIDB_TX_STORE_H
#define MINIDB_TX_STORE_H

#include "bm_pool.h"
#include "db_fail.h"
#include "db_file.h"
#include "tx_locks.h"
#include "tx_log.h"

enum { TX_MIN_FRAMES = 3 };

/* At most this many members have a file descriptor at one time. */
enum { TX_OPEN_MEMBERS = 32 };

typedef enum {
    TX_TABLE = DB_FILE_TABLE,
    TX_TREE = DB_FILE_TREE,
    TX_INDEX = DB_FILE_INDEX,
    TX_DATABASE
} tx_FileKind;

/* Every page but page 0 starts with its checksum and its kind. The rest is the owner's. */
enum { TX_PAGE_KIND = 4 };

typedef enum {
    TX_FREE_PAGE = 1,
    TX_LEAF_PAGE,
    TX_INNER_PAGE,
    TX_CATALOG_PAGE,
    TX_DATA_PAGE,
    TX_ROLL_PAGE,
    TX_LONG_PAGE
} tx_PageKind;

/* A free page holds the number of the next free page, or 0, and otherwise only zeros. */
enum { TX_NEXT_FREE = 8, TX_FREE_HEADER_BYTES = TX_NEXT_FREE + 4 };

typedef struct tx_Store tx_Store;

/* What the store asks of a file's owner. */
typedef struct {
    /* One of the owner's pages was read. Returns NULL if it is safe to use, else what is wrong. */
    const char *(*checkPage)(void *owner, const uint8_t *page);
    /* Before a commit: write the owner's state into the file's header. */
    void (*saveState)(void *owner, uint8_t state[SM_STATE_BYTES]);
    /* After a rollback, or another connection's commit: take this state. RC_FILE_DAMAGED. */
    RC (*loadState)(void *owner, const uint8_t state[SM_STATE_BYTES]);
    /* The file's creation was rolled back, or the store is closed: the tx_File is about to go. */
    void (*loseFile)(void *owner);
    /* Optional. The file is about to be rolled back. */
    void (*beforeRollback)(void *owner);
    /* Optional. The frame is about to be written or given up: undo its swizzled links. */
    void (*unlinkFrame)(void *owner, bm_Frame *frame);
} tx_OwnerCalls;

typedef enum {
    TX_FILE_LIVE,
    TX_FILE_ADDED,  /* by this transaction; it lies under a scratch name until the commit */
    TX_FILE_DROPPED /* by this transaction; it stays on the disk until a checkpoint */
} tx_FileStatus;

/*
 * What a connection knows of a file goes out of date with a rollback, or with another connection's
 * commit. The file then *lags*, and catches up when it is next used. Each degree of lag includes
 * those before it.
 */
typedef enum {
    TX_IN_STEP,
    TX_OWNER_BEHIND,  /* the owner has yet to load the header's state */
    TX_HEADER_BEHIND, /* and the header has to be read */
    TX_FILE_BEHIND    /* and the file has to be checked, and its cached pages may be out of date */
} tx_Lag;

typedef struct tx_File {
    tx_Store *store;
    tx_Lag lag;
    uint32_t number;     /* SM_MAIN_FILE, SM_KEY_MEMBER, or the number in a member's name */
    uint64_t changedAt;  /* the value of store->changes when it last changed */
    sm_Header header;    /* as this transaction sees it */
    sm_Header committed; /* as of the last commit */
    char *path;          /* for messages too */
    const tx_OwnerCalls *calls;
    void *owner;
    bool headerGuessed; /* salvage has made up a length, and zeros for the owner's state */
    /* Salvage counts these as lost: 1 for an outdated file, or an end that it leaves out. */
    uint32_t pagesInDoubt;

    /* The store's own. */
    sm_File disk;
    tx_FileStatus status;
    bool named;           /* it lies under its real name */
    bool unsynced;        /* it has been written since its last sync */
    bool writtenDirectly; /* this transaction has put pages straight into it */
    uint32_t directFrom;  /* the first page that no snapshot can need; 0 until it is asked for */
    uint32_t mostPages;   /* its length before this transaction emptied it */
    bool touched;         /* this transaction has changed it */
    struct tx_File *nextTouched;
} tx_File;

typedef enum { TX_WRITING, TX_READING, TX_IDLE, TX_FAILED } tx_StoreState;

/* What a store is opened for. */
typedef enum {
    TX_FOR_HANDLE,     /* a table or tree opened by name, which is always inside a transaction */
    TX_FOR_CONNECTION, /* a DB_Database, which begins each transaction, and is idle between them */
    TX_FOR_SALVAGE     /* like a read-only handle, but it puts up with damage */
} tx_Purpose;

/* Copies of the pages that were changed last, as they were before. See tx_changes.c. */
enum { TX_MOST_ORIGINALS = 64 };

typedef struct {
    uint8_t *pages;
    bm_Frame *frames[TX_MOST_ORIGINALS]; /* the frame that each was copied from */
    uint8_t count;
    uint8_t next; /* the copy to be replaced next */
} tx_Originals;

struct tx_Store {
    bm_Pool pool;
    tx_StoreState state;
    uint64_t changes; /* goes up with every change, failure and end of a transaction */
    uint32_t pageSize;
    tx_FileKind kind; /* of the main file */
    tx_Purpose purpose;
    DB_Options options;
    DB_IoCounts counts;
    tx_File *main;
    uint8_t *scratch; /* see tx_reserveScratch */
    size_t scratchSize;
    uint64_t logBytesLost; /* for salvage */

    /* The store's own. */
    tx_File **files; /* those in use, in the order of their numbers */
    size_t fileCount;
    size_t fileCapacity;
    tx_File *openMembers[TX_OPEN_MEMBERS];
    unsigned nextToClose;
    tx_Locks locks;
    bool keepsTurn;     /* no other connection can write while this one is open */
    tx_Lock readerLock; /* the reader's lock (tx_begin.c) that it holds, or held last */
    tx_Log log;
    bool lostTrack; /* it has to find the log anew, from the main file's header */
    sm_Batch batch;
    tx_File *touched; /* the head of the list of files that this transaction has changed */
    tx_Originals originals;
    bool spilled;       /* this transaction has begun to write pages out */
    bool checkpointDue; /* a checkpoint has failed, and must succeed before the next write */
    bool headerSynced;  /* the main file's page 0 is known to be durable */
    bool hasWritten;
};

/* ---- Opening and closing (tx_open.c, tx_close.c) ---- */

/*
 * Starts a new store for a handle. Its main file has only its header page. Nothing appears under
 * `name` until the first commit; after a rollback before that, the store can only be closed.
 * `pageSize` 0 is the default. RC_FILE_EXISTS.
 */
RC tx_createStore(const char *name, tx_FileKind kind, int pageSize, const DB_Options *options,
                  tx_Store **store);

/*
 * Takes the locks and reads the log. A writer upgrades the format, and recovers from a crash. The
 * writer of a lone table must then open every member.
 */
RC tx_openStore(const char *name, tx_FileKind kind, const DB_Options *options, tx_Purpose purpose,
                tx_Store **store);

/* Opens, for reading, the store that the member file `name` belongs to, and that member. */
RC tx_openByMember(const char *name, const DB_Options *options, tx_Store **store, tx_File **file);

/*
 * Commits the open transaction of a handle, but rolls back that of a TX_FOR_CONNECTION. The last
 * writer to leave checkpoints the log and removes it. Whatever this returns, it tells the owners
 * and frees the store.
 */
RC tx_closeStore(tx_Store *store);

/* The same, but commits nothing and leaves RC_message alone. Takes NULL. */
void tx_abandonStore(tx_Store *store);

/*
 * Makes store->scratch at least this large. All owners share it, so none may keep anything there
 * between calls.
 */
RC tx_reserveScratch(tx_Store *store, size_t size);

/* ---- By name alone (tx_names.c) ---- */

/* A file is made under its name with this ending, and renamed once it is whole. */
#define TX_SCRATCH_ENDING "-minidb-new"

/* Tells the kind from the first bytes. RC_FILE_NOT_FOUND, RC_WRONG_FILE_TYPE, RC_FORMAT_TOO_NEW. */
RC tx_kindOfFile(const char *name, tx_FileKind *kind);
/*
 * Looks for a database's catalog beside this main file: a member 0 whose header is intact, and says
 * that it is a tree.
 */
RC tx_peekCatalog(const char *mainPath, sm_Header *header, bool *found);
/* RC_WRONG_FILE_TYPE unless the two are the same. */
RC tx_checkKind(const char *name, tx_FileKind found, tx_FileKind wanted);

typedef struct {
    uint32_t *list;
    size_t count;
} tx_Numbers;

/*
 * Removes a store that nobody has open, even a damaged one, with its log and with the members that
 * its folder lists or that `indexes` names.
 */
RC tx_deleteStore(const char *name, tx_FileKind kind, tx_Numbers indexes);

/*
 * Removes, as far as it can, the files that crashes have left. Call it in a write transaction that
 * has changed nothing.
 */
void tx_sweepStore(tx_Store *store);

/* ---- Members (tx_members.c) ---- */

/*
 * Gives a file its owner, before the first pin. With NULL, NULL it takes the owner away, which may
 * free `file`.
 */
void tx_setOwner(tx_File *file, const tx_OwnerCalls *calls, void *owner);

/*
 * Gives the member as the transaction sees it. It may have an owner already. RC_FILE_NOT_FOUND if
 * the store has no such member; RC_FILE_DAMAGED if its file is missing, damaged, out of date or
 * from another store.
 */
RC tx_openMember(tx_Store *store, uint32_t number, tx_File **file);
/* The same for the member as of the last commit, even if this transaction has dropped it. */
RC tx_committedMember(tx_Store *store, uint32_t number, tx_File **file);

/* For a lone table: whether the log still tells of an earlier member with this number. */
bool tx_isNumberInLog(const tx_Store *store, uint32_t number);
/* Whether no file at all has the member's name. */
bool tx_isMissing(const tx_Store *store, uint32_t number);
/* For a lone table: whether an unrelated file has the name that this member would get. */
RC tx_isNameTaken(const tx_Store *store, uint32_t number, bool *taken);

/*
 * Adds an empty member as part of the transaction. In a database it will be dropped together with
 * the member `parent`, unless that is 0. RC_FILE_EXISTS if its name is taken.
 */
RC tx_addMember(tx_Store *store, uint32_t number, tx_FileKind kind, uint32_t parent,
                tx_File **added);

/* Drops a member, even a damaged one, as part of the transaction. It may have an owner. */
RC tx_dropMember(tx_Store *store, uint32_t number);

/* Empties a file as part of the transaction. The space goes back to the file system. */
void tx_emptyFile(tx_File *file);

/* ---- The roll of a database (tx_roll.c) ---- */

typedef struct {
    uint32_t generation;
    uint32_t pageCount; /* 0 if there is no such member */
    uint32_t parent;
} tx_RollEntry;

RC tx_readRoll(tx_Store *store, uint32_t number, tx_RollEntry *entry);
/* The lowest number above all that members have ever had. */
RC tx_nextNumber(tx_Store *store, uint32_t *number);
/* Checks the roll's pages and that it agrees with the members, and counts the members. */
RC tx_verifyRoll(tx_Store *store, uint32_t *members);

/* ---- Copying (tx_backup.c) ---- */

/* Fills a file that has just been added with the last commit's state of another. */
RC tx_copyFile(tx_File *from, tx_File *to);
/* The same for every member of a database, into a new one. */
RC tx_copyMembers(tx_Store *from, tx_Store *to);
/* Gives a new store the user, group and permissions of another. Call it before adding members. */
void tx_copyAccess(const tx_Store *from, const tx_Store *to);

/* ---- Transactions (tx_begin.c, tx_commit.c, tx_rollback.c) ---- */

RC tx_beginRead(tx_Store *store);
RC tx_beginWrite(tx_Store *store);
/* Both of these end a transaction of either kind. For a handle, the next one then begins. */
RC tx_commit(tx_Store *store);
RC tx_rollback(tx_Store *store);

/* Returns the error for a call that the store's state does not allow. */
RC tx_refuse(const tx_Store *store);
/* Brings the file and its owner in step with the transaction. RC_FILE_NOT_FOUND if it is gone. */
RC tx_refresh(tx_File *file);

static inline bool tx_canRead(const tx_Store *store)
{
    return store->state <= TX_READING;
}

/* Every public call that reads a file starts with this. */
static inline RC tx_mayRead(tx_File *file)
{
    if (DB_UNLIKELY(!tx_canRead(file->store)))
        return tx_refuse(file->store);
    return DB_UNLIKELY(file->lag) ? tx_refresh(file) : RC_OK;
}

/* Every public call that changes a file starts with this. */
static inline RC tx_mayChange(tx_File *file)
{
    if (DB_UNLIKELY(file->store->state != TX_WRITING))
        return tx_refuse(file->store);
    return DB_UNLIKELY(file->lag) ? tx_refresh(file) : RC_OK;
}

/* From now on the write transaction can only be rolled back. */
static inline void tx_fail(tx_Store *store)
{
    store->state = TX_FAILED;
    store->changes++;
}

/* Returns `rc`. If it is an error and `store->changes` has moved, the transaction has failed. */
static inline RC tx_endChange(tx_Store *store, uint64_t changesBefore, RC rc)
{
    if (DB_UNLIKELY(rc != RC_OK) && store->changes != changesBefore)
        tx_fail(store);
    return rc;
}

/* Makes the file part of the commit, for a change to its owner's state alone. */
void tx_touch(tx_File *file);

/* ---- Pages (tx_pages.c) ---- */

/* Sets the message "PATH: page N is damaged: ..." and has the value RC_FILE_DAMAGED. */
#define TX_DAMAGED(file, page, ...)                                                                \
    (db_setMessage(__VA_ARGS__), sm_nameDamagedPage((file)->path, page), RC_FILE_DAMAGED)

/* Pins a page of any kind; the caller checks which. Page 0 or one past the end is damage. */
RC tx_pin(tx_File *file, uint32_t page, bm_Frame **frame);

/* Pins a zeroed, dirty page of this kind, from the free list or the end of the file. */
RC tx_pinNew(tx_File *file, tx_PageKind kind, bm_Frame **frame);

/* Puts a pinned page on the free list. It stays pinned. */
void tx_freePage(tx_File *file, bm_Frame *frame);

/* The page after this one in the free list, or 0. */
RC tx_nextFreePage(tx_File *file, const bm_Frame *frame, uint32_t *next);

/* Releases the pin and clears `*frame`, so it is safe to repeat. */
static inline void tx_unpin(tx_File *file, bm_Frame **frame)
{
    if (*frame)
        bm_poolUnpin(&file->store->pool, *frame);
    *frame = NULL;
}

/* For tx_willChange alone (tx_changes.c). */
void tx_keepOriginal(tx_File *file, bm_Frame *frame);

/*
 * Call this BEFORE changing a frame, so that the commit can tell which bytes have changed. One call
 * covers all changes for as long as the frame stays pinned. If it is not pinned, call it again once
 * any other page has been changed.
 */
static inline void tx_willChange(tx_File *file, bm_Frame *frame)
{
    if (!frame->dirtyAt || (frame->changed != TX_WHOLE_PAGE && !frame->original))
        tx_keepOriginal(file, frame);
    file->changedAt = ++file->store->changes;
}

typedef RC tx_PageVisitor(void *context, const bm_Frame *frame);

/*
 * For salvage (tx_salvage.c): pins and visits every page that can be read. It adds the others, and
 * the file's pagesInDoubt, to `*pagesLost`.
 */
RC tx_visitIntactPages(tx_File *file, tx_PageVisitor *visit, void *context, int64_t *pagesLost);

/* Whether an error means that something could not be read, and salvage should go on. */
static inline bool tx_isLoss(RC rc)
{
    return rc == RC_FILE_DAMAGED || rc == RC_READ_FAILED;
}

/* ---- Accounting for every page of a file (tx_census.c) ---- */

typedef struct {
    tx_File *file;
    uint8_t *claimed; /* one bit for each page */
} tx_Census;

/* Claims page 0 and the free list. Clean pages leave the cache, so that the disk gets checked. */
RC tx_beginCensus(tx_Census *census, tx_File *file);
/* Damage if the page is out of range or already claimed. */
RC tx_claimPage(tx_Census *census, uint32_t page);
/* Frees the census. Returns `rc` if that is an error, else damage if a page is unclaimed. */
RC tx_endCensus(tx_Census *census, RC rc);

#endif
