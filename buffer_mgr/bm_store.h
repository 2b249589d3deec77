/*
 * A store: the files of one table or tree, behind one pool and one log, changed by transactions.
 * It has a main file, NAME, and any number of members, NAME.NUMBER, all with the same page size.
 *
 * The store looks after page 0 of each file, the checksums and the free list. Everything else in a
 * file belongs to its owner, a heap or a tree, which works on pinned frames and holds at most
 * BM_MIN_FRAMES pins at a time, and none between calls.
 */
#ifndef MINIDB_BM_STORE_H
#define MINIDB_BM_STORE_H

#include "bm_pool.h"
#include "db_fail.h"
#include "db_file.h"
#include "sm_header.h"
#include "sm_log.h"

enum { BM_MIN_FRAMES = 3 };

/* Every page but page 0 starts with its checksum and its kind. The rest is the owner's. */
enum { BM_PAGE_KIND = 4 };

typedef enum {
    BM_FREE_PAGE = 1,
    BM_LEAF_PAGE,
    BM_INNER_PAGE,
    BM_CATALOG_PAGE,
    BM_DATA_PAGE
} bm_PageKind;

/* A free page has the next one, or 0, here; all else after its kind is zeros. */
enum { BM_NEXT_FREE = 8, BM_FREE_HEADER_BYTES = BM_NEXT_FREE + 4 };

typedef struct bm_Store bm_Store;

typedef struct {
    /* A page that is not free was read. Returns NULL if it is safe to use, else what is wrong. */
    const char *(*checkPage)(void *owner, const uint8_t *page);
    /* Before a commit: write the owner's state into the file's header. */
    void (*saveState)(void *owner, uint8_t state[SM_STATE_BYTES]);
    /* After a rollback: go back to this state, which was saved or checked earlier. */
    void (*loadState)(void *owner, const uint8_t state[SM_STATE_BYTES]);
    /* Optional. The frame is about to be written or given up: undo swizzled links to and from it.
     */
    void (*unlinkFrame)(void *owner, bm_Frame *frame);
} bm_OwnerCalls;

typedef enum {
    BM_FILE_LIVE,
    BM_FILE_ADDED,  /* by this transaction; it lies under a scratch name until the commit */
    BM_FILE_DROPPED /* by this transaction; it stays on disk until the commit */
} bm_FileStatus;

typedef struct bm_File {
    bm_Store *store;
    uint32_t number;     /* SM_MAIN_FILE, SM_KEY_MEMBER, or the number in a member's name */
    char *path;          /* for messages too */
    sm_Header header;    /* as this transaction sees it */
    sm_Header committed; /* as of the last commit */
    const bm_OwnerCalls *calls;
    void *owner;

    /* The store's own. */
    sm_File disk;
    bm_FileStatus status;
    bool writtenDirectly; /* this transaction has put pages beyond the committed end */
    bool unsynced;
    struct bm_File *next;
} bm_File;

typedef enum { BM_WRITABLE, BM_READ_ONLY, BM_FAILED } bm_StoreState;

struct bm_Store {
    bm_Pool pool;
    bm_StoreState state;
    uint64_t changes; /* goes up with every change, failure and rollback; scans watch it */
    uint32_t pageSize;
    DB_Options options;
    DB_IoCounts counts;
    bm_File *main; /* the head of the list of files */

    /* The store's own. */
    sm_Log log;
    sm_Batch batch;
    uint64_t changesAtCommit;
    bool salvaging;
    bool logStarted;    /* the log is this handle's, and names a generation of its own making */
    bool checkpointDue; /* nothing more may be written before a checkpoint */
    bool spilled;       /* this transaction has written pages out */
};

/* ---- Opening and closing ---- */

/*
 * Starts a new store, whose main file has only its header page. Nothing appears under `name` until
 * the first commit; after a rollback before that, the store can only be closed.
 * `pageSize` 0 is the default. RC_FILE_EXISTS.
 */
RC bm_createStore(const char *name, DB_FileKind kind, int pageSize, const DB_Options *options,
                  bm_Store **store);

/* Locks the main file and recovers from a pending log. A writer must then open every member. */
RC bm_openStore(const char *name, DB_FileKind kind, const DB_Options *options, bm_Store **store);

/*
 * Read-only, and puts up with a short file, a damaged log and a damaged header. In the last case
 * the page size is found by trial, the page count is the file's, and the owner's state is zeros.
 */
RC bm_openForSalvage(const char *name, DB_FileKind kind, bm_Store **store);

/* Opens, read-only, the store that the member file `name` belongs to, and that member. */
RC bm_openByMember(const char *name, const DB_Options *options, bm_Store **store, bm_File **file);

/* Commits, removes the log and frees the store, whatever it returns. Free the owners afterwards. */
RC bm_closeStore(bm_Store *store);

/* The same, but commits nothing and leaves RC_message alone. Takes NULL. */
void bm_abandonStore(bm_Store *store);

/* Removes a store that nobody has open, even a damaged one, with its members and its log. */
RC bm_deleteStore(const char *name, DB_FileKind kind);

/* Copies the state of the last commit to a new store. */
RC bm_backupStore(bm_Store *store, const char *name);

/* ---- Files ---- */

/* Set this before the first pin. NULL, NULL takes the owner away; do so before freeing it. */
void bm_setOwner(bm_File *file, const bm_OwnerCalls *calls, void *owner);

/*
 * Gives the member, opening it if need be. RC_FILE_NOT_FOUND or RC_FILE_DAMAGED if it is missing,
 * damaged, another store's or out of date.
 */
RC bm_openMember(bm_Store *store, uint32_t number, bm_File **file);

/*
 * Adds an empty member as part of the transaction. A rollback frees the bm_File without a word to
 * its owner, so the caller closes the owners of members before it rolls back and reopens them
 * after. A file in the way is replaced if it is a leftover member or `replace` is set.
 */
RC bm_addMember(bm_Store *store, uint32_t number, bool replace, bm_File **added);

/* Drops a member that has no owner, as part of the transaction. `file` must not be used again. */
void bm_dropMember(bm_File *file);

/* Empties a file as part of the transaction. The space goes back to the file system. */
void bm_emptyFile(bm_File *file);

/* ---- Transactions ---- */

RC bm_commit(bm_Store *store);
RC bm_rollback(bm_Store *store);

/* Says why the store is read-only or failed. */
RC bm_refuse(const bm_Store *store);

/* Every public call that reads starts with this, */
static inline RC bm_mayRead(const bm_Store *store)
{
    return DB_UNLIKELY(store->state == BM_FAILED) ? bm_refuse(store) : RC_OK;
}

/* and every one that changes with this. */
static inline RC bm_mayChange(const bm_Store *store)
{
    return DB_UNLIKELY(store->state != BM_WRITABLE) ? bm_refuse(store) : RC_OK;
}

/* From now on the store can only be rolled back or closed. */
static inline void bm_fail(bm_Store *store)
{
    store->state = BM_FAILED;
    store->changes++;
}

/* Returns `rc`. If it is an error and `store->changes` has moved, the transaction has failed. */
static inline RC bm_endChange(bm_Store *store, uint64_t changesBefore, RC rc)
{
    if (DB_UNLIKELY(rc != RC_OK) && store->changes != changesBefore)
        bm_fail(store);
    return rc;
}

/* ---- Pages ---- */

/* Sets the message "PATH: page N is damaged: ..." and has the value RC_FILE_DAMAGED. */
#define BM_DAMAGED(file, page, ...)                                                                \
    (db_setMessage(__VA_ARGS__), sm_nameDamagedPage((file)->path, page), RC_FILE_DAMAGED)

/* Pins a page of any kind; the caller checks which. Page 0 or one past the end is damage. */
RC bm_pin(bm_File *file, uint32_t page, bm_Frame **frame);

/* Pins a zeroed, dirty page of this kind, from the free list or the end of the file. */
RC bm_pinNew(bm_File *file, bm_PageKind kind, bm_Frame **frame);

/* Puts a pinned page on the free list. It stays pinned. */
void bm_freePage(bm_File *file, bm_Frame *frame);

/* The page after this one in the free list, or 0. */
RC bm_nextFreePage(bm_File *file, const bm_Frame *frame, uint32_t *next);

/* Releases the pin and clears `*frame`, so it is safe to repeat. */
static inline void bm_unpin(bm_File *file, bm_Frame **frame)
{
    if (*frame)
        bm_poolUnpin(&file->store->pool, *frame);
    *frame = NULL;
}

/* Goes with every change to a frame. */
static inline void bm_markDirty(bm_File *file, bm_Frame *frame)
{
    file->store->changes++;
    bm_poolMarkDirty(&file->store->pool, frame);
}

/* ---- Accounting for every page of a file ---- */

typedef struct {
    bm_File *file;
    uint8_t *claimed; /* a bit a page */
} bm_Census;

/* Claims page 0 and the free list. Clean pages leave the cache, so that the disk gets checked. */
RC bm_beginCensus(bm_Census *census, bm_File *file);
/* Damage if the page is out of range or already claimed. */
RC bm_claimPage(bm_Census *census, uint32_t page);
/* Frees the census. Returns `rc` if that is an error, else damage if a page is unclaimed. */
RC bm_endCensus(bm_Census *census, RC rc);

#endif
