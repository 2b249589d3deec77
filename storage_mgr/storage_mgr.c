/* The classic page files, on top of sm_file.h. */
#include "storage_mgr.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>

#include "db_fail.h"
#include "db_memory.h"
#include "db_registry.h"
#include "sm_file.h"

typedef struct {
    db_Registered registered;
    sm_File file;
    const char *givenName; /* never read, but handed back at the close */
    sm_Status identity;
    bool readOnly;
    atomic_bool destroyed;
} PageFile;

static db_Registry openFiles = DB_EMPTY_REGISTRY;
/* Keeps two handles from growing one file at once. */
static pthread_mutex_t growthLock = PTHREAD_MUTEX_INITIALIZER;

void initStorageManager(void)
{
}

/* The first handle on this file, from `from` on. The registry's lock is held. */
static PageFile *findOpen(db_Registered *from, const sm_Status *file)
{
    for (; from; from = from->next) {
        PageFile *pages = (PageFile *)from;
        if (pages->identity.device == file->device && pages->identity.inode == file->inode)
            return pages;
    }
    return NULL;
}

static RC resetToOnePage(const sm_File *file)
{
    static const uint8_t zeros[PAGE_SIZE];
    sm_Status identity;
    DB_TRY(sm_fileStatus(file, &identity));
    if (findOpen(openFiles.first, &identity))
        return DB_FAIL(RC_FILE_LOCKED, "cannot replace %s while it is open", file->path);
    DB_TRY(sm_write(file, zeros, PAGE_SIZE, 0));
    return sm_truncate(file, PAGE_SIZE);
}

RC createPageFile(const char *fileName)
{
    DB_REQUIRE(fileName);
    sm_File file;
    DB_TRY(sm_openLocked(&file, fileName, SM_OPEN_CREATE)); /* so never an open table */
    pthread_mutex_lock(&openFiles.lock);
    const RC rc = resetToOnePage(&file);
    pthread_mutex_unlock(&openFiles.lock);
    sm_closeFile(&file);
    return rc;
}

static RC openForPages(PageFile *pages, const char *fileName)
{
    RC rc = sm_openFile(&pages->file, fileName, SM_OPEN_WRITE);
    pages->readOnly = rc == RC_PERMISSION_DENIED;
    if (pages->readOnly)
        rc = sm_openFile(&pages->file, fileName, SM_OPEN_READ);
    DB_TRY(rc);
    DB_TRY(sm_fileStatus(&pages->file, &pages->identity));
    if (pages->identity.size % PAGE_SIZE != 0 || pages->identity.size / PAGE_SIZE > INT_MAX)
        return DB_FAIL(RC_WRONG_FILE_TYPE, "%s is not a page file: its size is %llu bytes",
                       fileName, (unsigned long long)pages->identity.size);
    return RC_OK;
}

RC openPageFile(const char *fileName, SM_FileHandle *fHandle)
{
    if (!fHandle)
        return DB_FAIL(RC_FILE_HANDLE_NOT_INIT, "openPageFile: the handle is NULL");
    DB_REQUIRE(fileName);
    PageFile *pages = db_calloc(1, sizeof *pages);
    if (!pages)
        return RC_NO_MEMORY;
    const RC rc = openForPages(pages, fileName);
    if (rc != RC_OK) {
        sm_closeFile(&pages->file);
        free(pages);
        return rc;
    }
    pages->givenName = fileName;
    db_register(&openFiles, &pages->registered);
    *fHandle = (SM_FileHandle){.fileName = pages->file.path,
                               .totalNumPages = (int)(pages->identity.size / PAGE_SIZE),
                               .mgmtInfo = pages};
    return RC_OK;
}

static RC fileOf(const SM_FileHandle *handle, PageFile **pages)
{
    *pages = handle ? handle->mgmtInfo : NULL;
    if (!*pages || !db_isRegistered(&openFiles, *pages))
        return DB_FAIL(RC_FILE_HANDLE_NOT_INIT, "the page file's handle is %s",
                       handle ? "not open" : "NULL");
    return RC_OK;
}

RC closePageFile(SM_FileHandle *fHandle)
{
    PageFile *pages;
    DB_TRY(fileOf(fHandle, &pages));
    db_unregister(&openFiles, &pages->registered);
    sm_closeFile(&pages->file);
    *fHandle = (SM_FileHandle){.fileName = (char *)pages->givenName};
    db_retireHandle(pages, sizeof *pages);
    return RC_OK;
}

RC destroyPageFile(const char *fileName)
{
    DB_REQUIRE(fileName);
    sm_Status identity;
    int error = sm_system->statusOfName(fileName, &identity);
    if (!error)
        error = sm_system->remove(fileName);
    if (error)
        return sm_systemError(error, RC_WRITE_FAILED, "remove", fileName);
    pthread_mutex_lock(&openFiles.lock);
    for (PageFile *pages = findOpen(openFiles.first, &identity); pages;
         pages = findOpen(pages->registered.next, &identity))
        pages->destroyed = true;
    pthread_mutex_unlock(&openFiles.lock);
    return RC_OK;
}

/* Readies a handle for I/O. Another handle may have grown the file, so its size is asked anew. */
static RC refresh(SM_FileHandle *handle, PageFile **pages)
{
    DB_TRY(fileOf(handle, pages));
    if ((*pages)->destroyed)
        return DB_FAIL(RC_FILE_NOT_FOUND, "%s has been destroyed", (*pages)->file.path);
    uint64_t size;
    DB_TRY(sm_fileSize(&(*pages)->file, &size));
    handle->totalNumPages = size / PAGE_SIZE > INT_MAX ? INT_MAX : (int)(size / PAGE_SIZE);
    return RC_OK;
}

typedef enum { FROM_START, FROM_POSITION, FROM_END } Origin;

static RC readRelative(SM_FileHandle *handle, Origin origin, int64_t page, SM_PageHandle memPage)
{
    PageFile *pages;
    DB_TRY(refresh(handle, &pages));
    DB_REQUIRE(memPage);
    if (origin != FROM_START)
        page += origin == FROM_END ? handle->totalNumPages : handle->curPagePos;
    size_t got = 0;
    if (page >= 0 && page < handle->totalNumPages)
        DB_TRY(sm_read(&pages->file, memPage, PAGE_SIZE, (uint64_t)page * PAGE_SIZE, &got));
    if (got < PAGE_SIZE)
        return DB_FAIL(RC_READ_NON_EXISTING_PAGE, "%s has no page %lld: it has %d pages",
                       pages->file.path, (long long)page, handle->totalNumPages);
    handle->curPagePos = (int)page;
    return RC_OK;
}

RC readBlock(int pageNum, SM_FileHandle *fHandle, SM_PageHandle memPage)
{
    return readRelative(fHandle, FROM_START, pageNum, memPage);
}

RC readFirstBlock(SM_FileHandle *fHandle, SM_PageHandle memPage)
{
    return readRelative(fHandle, FROM_START, 0, memPage);
}

RC readPreviousBlock(SM_FileHandle *fHandle, SM_PageHandle memPage)
{
    return readRelative(fHandle, FROM_POSITION, -1, memPage);
}

RC readCurrentBlock(SM_FileHandle *fHandle, SM_PageHandle memPage)
{
    return readRelative(fHandle, FROM_POSITION, 0, memPage);
}

RC readNextBlock(SM_FileHandle *fHandle, SM_PageHandle memPage)
{
    return readRelative(fHandle, FROM_POSITION, 1, memPage);
}

RC readLastBlock(SM_FileHandle *fHandle, SM_PageHandle memPage)
{
    return readRelative(fHandle, FROM_END, -1, memPage);
}

int getBlockPos(SM_FileHandle *fHandle)
{
    PageFile *pages;
    return fileOf(fHandle, &pages) == RC_OK ? fHandle->curPagePos : -1;
}

static RC refreshForWriting(SM_FileHandle *handle, PageFile **pages)
{
    DB_TRY(refresh(handle, pages));
    if ((*pages)->readOnly)
        return DB_FAIL(RC_PERMISSION_DENIED, "%s may only be read", (*pages)->file.path);
    return RC_OK;
}

/*
 * Grows the file to `count` pages or, with FROM_END, by that many. It does so in one step, so that
 * the file never ends in part of a page.
 */
static RC growLocked(SM_FileHandle *handle, Origin origin, int64_t count)
{
    PageFile *pages;
    DB_TRY(refresh(handle, &pages));
    if (origin == FROM_END)
        count += handle->totalNumPages;
    if (count <= handle->totalNumPages)
        return RC_OK;
    DB_TRY(refreshForWriting(handle, &pages));
    if (count > INT_MAX)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "%s cannot have more than %d pages", pages->file.path,
                       INT_MAX);
    DB_TRY(sm_truncate(&pages->file, (uint64_t)count * PAGE_SIZE));
    handle->totalNumPages = (int)count;
    return RC_OK;
}

static RC grow(SM_FileHandle *handle, Origin origin, int64_t count)
{
    pthread_mutex_lock(&growthLock);
    const RC rc = growLocked(handle, origin, count);
    pthread_mutex_unlock(&growthLock);
    return rc;
}

RC writeBlock(int pageNum, SM_FileHandle *fHandle, SM_PageHandle memPage)
{
    PageFile *pages;
    DB_TRY(refreshForWriting(fHandle, &pages));
    DB_REQUIRE(memPage);
    if (pageNum < 0 || pageNum > fHandle->totalNumPages)
        return DB_FAIL(RC_WRITE_FAILED, "cannot write page %d of %s: it has %d pages", pageNum,
                       pages->file.path, fHandle->totalNumPages);
    if (pageNum == fHandle->totalNumPages)
        DB_TRY(grow(fHandle, FROM_START, (int64_t)pageNum + 1));
    DB_TRY(sm_write(&pages->file, memPage, PAGE_SIZE, (uint64_t)pageNum * PAGE_SIZE));
    fHandle->curPagePos = pageNum;
    return RC_OK;
}

RC writeCurrentBlock(SM_FileHandle *fHandle, SM_PageHandle memPage)
{
    return writeBlock(getBlockPos(fHandle), fHandle, memPage);
}

RC appendEmptyBlock(SM_FileHandle *fHandle)
{
    return grow(fHandle, FROM_END, 1);
}

RC ensureCapacity(int numberOfPages, SM_FileHandle *fHandle)
{
    if (numberOfPages < 0)
        return DB_FAIL(RC_INVALID_ARGUMENT, "a file cannot have %d pages", numberOfPages);
    return grow(fHandle, FROM_START, numberOfPages);
}
