/* Helpers for calls on buffer pools. */
#ifndef MINIDB_GRADE_BUFFER_H
#define MINIDB_GRADE_BUFFER_H

#include "grade_storage.h"

#include "buffer_mgr.h"

enum { PAGES_AT_FIRST = 8, PAGES_AT_MOST = 14, FRAMES_AT_MOST = 8 };

SOMETIMES_UNUSED static BM_BufferPool pool1, pool2;
static BM_PageHandle newHandle;
static BM_PageHandle pinnedHandles[2][PAGES_AT_MOST];

/* Makes a file in which page p holds letters(first + p). */
static inline RC makePages(char *name, int first)
{
    SM_FileHandle made;
    RC rc = createPageFile(name);
    rc = rc != RC_OK ? rc : openPageFile(name, &made);
    rc = rc != RC_OK ? rc : ensureCapacity(PAGES_AT_FIRST, &made);
    rc = rc != RC_OK ? rc : closePageFile(&made);
    rc = rc != RC_OK ? rc : openPageFile(name, &made);
    for (int i = 0; i < PAGES_AT_FIRST && rc == RC_OK; i++)
        rc = writeBlock(i, &made, letters(first + i));
    return rc != RC_OK ? rc : closePageFile(&made);
}

/* Reads a page of a file that no pool has open. */
static inline RC readFromFile(char *name, int number)
{
    SM_FileHandle opened;
    RC rc = openPageFile(name, &opened);
    rc = rc != RC_OK ? rc : readBlock(number, &opened, blankPage());
    return rc != RC_OK ? rc : closePageFile(&opened);
}

/* A copy of the handle that pinPage last gave for the page. */
static inline BM_PageHandle *handleOf(const BM_BufferPool *owner, int number)
{
    static BM_PageHandle copy;
    copy = pinnedHandles[owner == &pool2][number];
    return &copy;
}

static inline BM_PageHandle *overwrite(BM_PageHandle *handle, const char *bytes)
{
    memcpy(handle->data, bytes, PAGE_SIZE);
    return handle;
}

/* For a page past the end of the file, which may hold any bytes. */
static inline const char *sayPinnedNew(RC rc, const BM_BufferPool *owner, int number)
{
    pinnedHandles[owner == &pool2][number] = newHandle;
    if (rc == RC_OK && newHandle.pageNum != number)
        return sayAnew("a handle whose pageNum is %d", newHandle.pageNum);
    return sayCode(rc);
}

static inline const char *sayPinned(RC rc, const BM_BufferPool *owner, int number)
{
    sayPinnedNew(rc, owner, number);
    return rc == RC_OK && newHandle.pageNum == number ? sayBytes(newHandle.data) : answerText;
}

/* An engine may put a page in any frame, so these list pages in order of their numbers. */
static inline const char *sayFrames(const PageNumber *contents, const BM_BufferPool *owner)
{
    int empty = 0;
    if (!contents)
        return "NULL";
    sayAnew("pages");
    for (int number = NO_PAGE; number < PAGES_AT_MOST; number++)
        for (int i = 0; i < owner->numPages; i++)
            if (contents[i] == number && number == NO_PAGE)
                empty++;
            else if (contents[i] == number)
                sayMore(" %d", number);
    return empty == 0 ? answerText : sayMore(", and %d of the frames empty", empty);
}

/* Lists the frames whose figure is not zero, with that figure if there is a `unit` for it. */
static inline const char *sayByPage(const int *figures, BM_BufferPool *owner, const char *unit)
{
    const PageNumber *contents = getFrameContents(owner);
    if (!contents)
        return "NULL from getFrameContents";
    answerText[0] = '\0';
    for (int number = NO_PAGE; number < PAGES_AT_MOST; number++) {
        for (int i = 0; i < owner->numPages; i++) {
            if (contents[i] != number || figures[i] == 0)
                continue;
            sayMore("%spage %d ", answerText[0] ? ", " : "", number);
            if (unit)
                sayMore("has %s %d", unit, figures[i]);
            else
                sayMore("is dirty");
        }
    }
    return answerText[0] ? answerText : unit ? "no page is pinned" : "no page is dirty";
}

static inline const char *sayFixCounts(const int *counts, BM_BufferPool *owner)
{
    return counts ? sayByPage(counts, owner, "fix count") : "NULL";
}

static inline const char *sayDirtyFlags(const bool *flags, BM_BufferPool *owner)
{
    int dirty[FRAMES_AT_MOST] = {0};
    for (int i = 0; flags && i < owner->numPages && i < FRAMES_AT_MOST; i++)
        dirty[i] = flags[i] != 0;
    return flags ? sayByPage(dirty, owner, NULL) : "NULL";
}

#endif
