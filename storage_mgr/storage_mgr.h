/*
 * Classic page files: nothing but pages of PAGE_SIZE bytes, all of them the client's. They have no
 * header, checksum or log, and so none of a table's safety in a crash.
 *
 * A handle that is NULL, closed or was never opened is RC_FILE_HANDLE_NOT_INIT everywhere. A handle
 * is for one thread at a time. A call that fails leaves the position alone.
 */
#ifndef MINIDB_STORAGE_MGR_H
#define MINIDB_STORAGE_MGR_H

#include "dberror.h"

DB_BEGIN_PUBLIC

typedef struct SM_FileHandle {
    char *fileName; /* the handle's own copy; after the close, the pointer given at the open */
    int totalNumPages;
    int curPagePos;
    void *mgmtInfo;
} SM_FileHandle;

/* PAGE_SIZE bytes of the caller's. */
typedef char *SM_PageHandle;

/* Optional, and may be repeated. */
void initStorageManager(void);

/*
 * Makes a file of one zeroed page. It replaces an existing file, or gives RC_FILE_LOCKED if that is
 * open.
 */
RC createPageFile(const char *fileName);

/*
 * Opens at position 0. A file may be open twice, and each handle sees what the other wrote.
 * RC_FILE_NOT_FOUND; RC_WRONG_FILE_TYPE if the file is not a whole number of pages. A failed open
 * leaves the handle as it was, so a file that was open through it still is.
 */
RC openPageFile(const char *fileName, SM_FileHandle *fHandle);
RC closePageFile(SM_FileHandle *fHandle);

/* Succeeds on an open file too, whose handles then give RC_FILE_NOT_FOUND until they are closed. */
RC destroyPageFile(const char *fileName);

/* Each reads a page and moves the position to it. Out of range: RC_READ_NON_EXISTING_PAGE. */
RC readBlock(int pageNum, SM_FileHandle *fHandle, SM_PageHandle memPage);
RC readFirstBlock(SM_FileHandle *fHandle, SM_PageHandle memPage);
RC readPreviousBlock(SM_FileHandle *fHandle, SM_PageHandle memPage);
RC readCurrentBlock(SM_FileHandle *fHandle, SM_PageHandle memPage);
RC readNextBlock(SM_FileHandle *fHandle, SM_PageHandle memPage);
RC readLastBlock(SM_FileHandle *fHandle, SM_PageHandle memPage);

/* The position, or -1 if the handle is not open. */
int getBlockPos(SM_FileHandle *fHandle);

/*
 * Each writes a page and moves the position to it. Writing page totalNumPages grows the file; a
 * page further out, or a negative one, is RC_WRITE_FAILED.
 */
RC writeBlock(int pageNum, SM_FileHandle *fHandle, SM_PageHandle memPage);
RC writeCurrentBlock(SM_FileHandle *fHandle, SM_PageHandle memPage);

/* Each adds zeroed pages, one or as many as are lacking, and leaves the position alone. */
RC appendEmptyBlock(SM_FileHandle *fHandle);
RC ensureCapacity(int numberOfPages, SM_FileHandle *fHandle);

DB_END_PUBLIC

#endif
