/*
 * The classic buffer pool, over a page file of storage_mgr.h.
 *
 * Any call on a pool that is closed or was never opened is RC_FILE_HANDLE_NOT_INIT. Between init
 * and shutdown, calls may come from several threads at once. Empty frames fill lowest first, a new
 * page takes its victim's frame, and a pinned frame is never a victim.
 */
#ifndef MINIDB_BUFFER_MGR_H
#define MINIDB_BUFFER_MGR_H

#include "dberror.h"
#include "dt.h"

DB_BEGIN_PUBLIC

typedef enum ReplacementStrategy {
    RS_FIFO = 0,  /* by time of loading */
    RS_LRU = 1,   /* by last pin */
    RS_CLOCK = 2, /* a page is loaded with its bit clear, and a hit sets it */
    RS_LFU = 3,   /* by pins since loading; of equals, the first loaded */
    RS_LRU_K = 4  /* by K-th last pin; pages with fewer pins go first, as in LRU */
} ReplacementStrategy;

typedef int PageNumber;
#define NO_PAGE (-1)

typedef struct BM_BufferPool {
    char *pageFile; /* a copy, which the pool owns */
    int numPages;
    ReplacementStrategy strategy;
    void *mgmtData;
} BM_BufferPool;

typedef struct BM_PageHandle {
    PageNumber pageNum;
    char *data; /* PAGE_SIZE bytes of the pool's, valid while the page is pinned */
} BM_PageHandle;

/* Each gives a zeroed struct, which the caller frees. */
#define MAKE_POOL() ((BM_BufferPool *)calloc(1, sizeof(BM_BufferPool)))
#define MAKE_PAGE_HANDLE() ((BM_PageHandle *)calloc(1, sizeof(BM_PageHandle)))

/*
 * Opens a pool of `numPages` frames on an existing file. `bm` may hold garbage, and after a failure
 * it counts as closed. For RS_LRU_K, `stratData` points to the int K; NULL means 1.
 * RC_FILE_NOT_FOUND, RC_WRONG_FILE_TYPE.
 */
RC initBufferPool(BM_BufferPool *bm, const char *pageFileName, int numPages,
                  ReplacementStrategy strategy, void *stratData);

/*
 * Writes the dirty pages and closes the pool; pins on clean pages are dropped. After an error the
 * pool is still open. RC_BM_PAGE_PINNED while a page is both pinned and dirty.
 */
RC shutdownBufferPool(BM_BufferPool *bm);

/* Writes the dirty pages that are not pinned. */
RC forceFlushPool(BM_BufferPool *bm);

/*
 * Fills in `page`. A page past the end grows the file, and counts as one read.
 * RC_READ_NON_EXISTING_PAGE if the number is negative; RC_BM_ALL_FRAMES_PINNED.
 */
RC pinPage(BM_BufferPool *bm, BM_PageHandle *page, PageNumber pageNum);

/* These three go by page->pageNum alone. RC_BM_PAGE_NOT_IN_POOL. */
RC unpinPage(BM_BufferPool *bm, BM_PageHandle *page); /* RC_BM_PAGE_NOT_PINNED too */
RC markDirty(BM_BufferPool *bm, BM_PageHandle *page);
RC forcePage(BM_BufferPool *bm, BM_PageHandle *page); /* writes it, pinned or not, dirty or not */

/*
 * Each gives an array with one element for each frame, or NULL on an error. The caller frees it. An
 * empty frame holds NO_PAGE.
 */
PageNumber *getFrameContents(BM_BufferPool *bm);
bool *getDirtyFlags(BM_BufferPool *bm);
int *getFixCounts(BM_BufferPool *bm);

/* Pages read and written since init; -1 if the pool is closed. */
int getNumReadIO(BM_BufferPool *bm);
int getNumWriteIO(BM_BufferPool *bm);

DB_END_PUBLIC

#endif
