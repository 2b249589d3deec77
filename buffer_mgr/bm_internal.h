/* What the parts of a store share. */
#ifndef MINIDB_BM_INTERNAL_H
#define MINIDB_BM_INTERNAL_H

#include "bm_store.h"
#include "sm_path.h"

/* ---- Names (bm_names.c) ---- */

/* A file is made under its name with this ending, and renamed once it is whole. */
#define BM_SCRATCH_ENDING "-minidb-new"

RC bm_memberPath(const char *mainPath, uint32_t number, sm_Path *path);
/* Whether `path` is named like a member. If so, gives its number and where its ending starts. */
bool bm_isMemberPath(const char *path, uint32_t *number, size_t *mainLength);
/* Whether the file is a member of some store, by its first bytes. */
RC bm_isMemberFile(const char *path, bool *member);
/* Whether a new store may take this name. */
RC bm_checkNameIsNew(const char *path);
RC bm_checkKind(const char *path, DB_FileKind found, DB_FileKind wanted);

typedef enum { BM_SCRATCH_ONLY, BM_ALL_MEMBERS } bm_Sweep;
/* Removes what crashes left beside a locked store, as far as it can, but for the files in `keep`.
 */
void bm_sweepMembers(const char *mainPath, bm_Sweep sweep, const sm_MarkedFile *keep, size_t count);

/*
 * A store is gone, all at once, when its main file takes the scratch name. That also keeps anyone
 * from creating a store of this name until the other files have followed.
 */
RC bm_unpublish(sm_File *main);

/* ---- The list of files (bm_files.c) ---- */

/* Appends a file that is not open yet. */
RC bm_listFile(bm_Store *store, uint32_t number, const char *path, bm_File **listed);
/* Takes a file off the list, closes it and frees it. It has no page in the pool. */
void bm_forgetFile(bm_File *file);
/* Opens a listed file, empty, under its scratch name. */
RC bm_startFile(bm_File *file, DB_FileKind kind, uint64_t id);
RC bm_syncFile(bm_File *file);
/* Fails if a page of the last commit is neither in the file nor in the log. */
RC bm_checkLength(const bm_File *file);
/* Cuts off what lies beyond the committed end, if it can. */
void bm_trimFile(const bm_File *file);
RC bm_writeHeader(bm_File *file, sm_Header header, uint32_t generation);
/* Opens a member that the pending log names. One that is missing or foreign is left out. */
RC bm_openLoggedMember(bm_Store *store, const sm_MarkedFile *marked);

static inline uint64_t bm_offsetOf(const bm_Store *store, uint32_t page)
{
    return (uint64_t)page * store->pageSize;
}

static inline bool bm_isPublished(const bm_Store *store)
{
    return store->main->status != BM_FILE_ADDED;
}

/* ---- Pages (bm_pages.c) ---- */

RC bm_startPool(bm_Store *store);
/* Reads a page and checks its checksum. Only the first `logFrames` frames of the log count. */
RC bm_readPage(const bm_File *file, uint32_t page, size_t logFrames, uint8_t *bytes);
/* Seals a frame and adds it to the batch, bound for its own file or else for the log. */
RC bm_stagePage(bm_Frame *frame, bool direct);
/* Drops the pages of a file, or with NULL of all files, from the pool. */
void bm_discardPages(bm_Store *store, const bm_File *file);

/* ---- The log's life (bm_commit.c, bm_checkpoint.c) ---- */

/* Comes before anything that a transaction writes. */
RC bm_prepareLog(bm_Store *store);
/* Moves all commits from the log into the files, and the store on to its next generation. */
RC bm_checkpoint(bm_Store *store);
RC bm_syncLog(bm_Store *store);

#endif
