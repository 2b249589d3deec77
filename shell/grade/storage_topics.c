/* What the first assignment fixes about page files. */
#include "driver/grade_storage.h"
#include "layer.h"

#include "driver/grade_blanks.h"

#define READ_RULE "A page reads as it was last written, and as zeros if it never was."
#define RELATIVE_RULE                                                                              \
    "readPreviousBlock, readCurrentBlock and readNextBlock go by curPagePos, which is 0 after "    \
    "the open and moves to each page that is read. " READ_RULE
#define OUTSIDE_RULE                                                                               \
    "Reading before the first page or after the last gives RC_READ_NON_EXISTING_PAGE."
#define WRITE_RULE "A page of the file can be written, and all PAGE_SIZE bytes of it count."

/* clang-format off */
#define STORAGE_CALLS(X) \
    X(INIT, STARTS, sayNothing(initStorageManager()), "initStorageManager returns.") \
    X(RESTART, RESTARTS, "", "") \
    X(CREATE, PLAIN, sayCode(createPageFile(EITHER(name))), \
      "createPageFile makes a file of one page of zeros.") \
    X(OPEN, OPENS | CHANGES, sayCode(openPageFile(EITHER(name), &EITHER(file))), \
      "openPageFile opens a file that exists.") \
    X(OPEN_MISSING, PLAIN, sayCode(openPageFile(EITHER(name), &EITHER(file))), \
      "openPageFile gives RC_FILE_NOT_FOUND for a file that does not exist.") \
    X(CLOSE, CLOSES, sayCode(closePageFile(&EITHER(file))), "An open file can be closed.") \
    X(DESTROY, PLAIN, sayRemoved(destroyPageFile(EITHER(name)), EITHER(name)), \
      "destroyPageFile deletes the file.") \
    X(TOTAL, WATCHES, sayNumber(EITHER(file).totalNumPages), \
      "totalNumPages is the number of pages in the file. A new file has one, appendEmptyBlock " \
      "adds one, ensureCapacity adds those that are lacking, and overwriting a page adds none.") \
    X(POSITION, PLAIN, sayNumber(getBlockPos(&EITHER(file))), \
      "The position is 0 after the open, and a read moves it to the page that was read.") \
    X(READ, NAMES_A, sayRead(readBlock(A, &EITHER(file), blankPage())), READ_RULE) \
    X(READ_FIRST, PLAIN, sayRead(readFirstBlock(&EITHER(file), blankPage())), \
      "readFirstBlock reads page 0. " READ_RULE) \
    X(READ_LAST, PLAIN, sayRead(readLastBlock(&EITHER(file), blankPage())), \
      "readLastBlock reads page totalNumPages - 1. " READ_RULE) \
    X(READ_PREVIOUS, PLAIN, sayRead(readPreviousBlock(&EITHER(file), blankPage())), RELATIVE_RULE) \
    X(READ_CURRENT, PLAIN, sayRead(readCurrentBlock(&EITHER(file), blankPage())), RELATIVE_RULE) \
    X(READ_NEXT, PLAIN, sayRead(readNextBlock(&EITHER(file), blankPage())), RELATIVE_RULE) \
    X(READ_OUTSIDE, PLAIN, sayCode(readBlock(A, &EITHER(file), blankPage())), OUTSIDE_RULE) \
    X(READ_BEFORE, PLAIN, sayCode(readPreviousBlock(&EITHER(file), blankPage())), OUTSIDE_RULE) \
    X(READ_AFTER, PLAIN, sayCode(readNextBlock(&EITHER(file), blankPage())), OUTSIDE_RULE) \
    X(WRITE, NAMES_A | CHANGES, sayCode(writeBlock(A, &EITHER(file), letters(B))), WRITE_RULE) \
    X(WRITE_BYTES, NAMES_A, sayCode(writeBlock(A, &EITHER(file), anyBytes(B))), WRITE_RULE) \
    X(WRITE_CURRENT, CHANGES, sayCode(writeCurrentBlock(&EITHER(file), letters(B))), \
      "writeCurrentBlock writes the page at curPagePos.") \
    X(APPEND, CHANGES, sayCode(appendEmptyBlock(&EITHER(file))), \
      "appendEmptyBlock adds one page of zeros to the end of the file.") \
    X(ENSURE, CHANGES, sayCode(ensureCapacity(A, &EITHER(file))), \
      "ensureCapacity adds pages until the file has at least that many.")
/* clang-format on */

/* NOLINTNEXTLINE(bugprone-branch-clone): one call may stand twice, under two rules. */
DEFINE_CALLS(STORAGE_CALLS)

/* ---- The model ---- */

enum { MOST_PAGES = 12, FREE_POSITION = -2 };

typedef struct {
    int pages; /* 0 if there is no file */
    bool open;
    int position; /* FREE_POSITION after a write or a failed read: the engine may choose */
} FileModel;

static bool moveTo(FileModel *file, int page)
{
    if (page < 0 || page >= file->pages)
        return false;
    file->position = page;
    return true;
}

static bool losePositionIf(FileModel *file, bool admitted)
{
    if (admitted)
        file->position = FREE_POSITION;
    return admitted;
}

static bool admitsWhileOpen(FileModel *file, const Step *step)
{
    const bool placed = file->position != FREE_POSITION;
    const bool inside = A >= 0 && A < file->pages;
    switch (step->call) {
    case CLOSE:
        file->open = false;
        return true;
    case POSITION:
    case READ_CURRENT:
        return placed;
    case READ:
        return moveTo(file, A);
    case READ_FIRST:
        return moveTo(file, 0);
    case READ_LAST:
        return moveTo(file, file->pages - 1);
    case READ_PREVIOUS:
        return placed && moveTo(file, file->position - 1);
    case READ_NEXT:
        return placed && moveTo(file, file->position + 1);
    case READ_OUTSIDE:
        return losePositionIf(file, !inside);
    case READ_BEFORE:
        return losePositionIf(file, file->position == 0);
    case READ_AFTER:
        return losePositionIf(file, file->position == file->pages - 1);
    case WRITE:
    case WRITE_BYTES:
        return losePositionIf(file, inside);
    case WRITE_CURRENT:
        return losePositionIf(file, placed);
    case APPEND:
        if (file->pages >= MOST_PAGES)
            return false;
        file->pages++;
        return losePositionIf(file, true);
    case ENSURE:
        file->pages = A > file->pages ? A : file->pages;
        return losePositionIf(file, A > 0);
    default:
        return false;
    }
}

static bool admits(void *model, Step *step)
{
    FileModel *files = model;
    FileModel *file = &files[step->second];
    if (file->open)
        return admitsWhileOpen(file, step);
    const bool exists = file->pages > 0;
    if (step->call == CREATE && !exists)
        file->pages = 1;
    else if (step->call == DESTROY && exists)
        file->pages = 0;
    else if (step->call == OPEN && exists)
        *file = (FileModel){.pages = file->pages, .open = true};
    else if (step->call == RESTART)
        return !files[0].open && !files[1].open;
    else
        return step->call == OPEN_MISSING && !exists;
    return true;
}

/* ---- Moves. `chosen` is the greatest page number that they draw. ---- */

static int drawPage(Maker *maker)
{
    return drawNumber(maker, 0, maker->chosen);
}

static int drawPattern(Maker *maker)
{
    return drawNumber(maker, 0, PAGE_PATTERNS - 1);
}

static void openNewFile(Maker *maker)
{
    maker->chosen = drawNumber(maker, 1, 5);
    emit(maker, CREATE, 0, 0, 0);
    emit(maker, OPEN, 0, 0, 0);
}

static void openGrownFile(Maker *maker)
{
    openNewFile(maker);
    emit(maker, ENSURE, maker->chosen + 1, 0, 0);
}

static void openWrittenFile(Maker *maker)
{
    openGrownFile(maker);
    for (int page = 0; page <= maker->chosen; page++)
        emit(maker, WRITE, page, page + 1, 0);
    reopen(maker);
}

static void openTwoFiles(Maker *maker)
{
    openGrownFile(maker);
    maker->second = 1;
    openGrownFile(maker);
}

static void handleFile(Maker *maker)
{
    static const int choices[] = {CREATE, OPEN, OPEN_MISSING, POSITION, READ_FIRST, CLOSE, DESTROY};
    for (size_t i = 0; i < COUNT_OF(choices); i++)
        if (drawNumber(maker, 0, 2) > 0)
            emit(maker, choices[i], 0, 0, 0);
}

static void readPage(Maker *maker)
{
    emit(maker, READ, drawPage(maker), 0, 0);
}

static void readAnEnd(Maker *maker)
{
    emit(maker, drawNumber(maker, 0, 1) ? READ_FIRST : READ_LAST, 0, 0, 0);
}

static void readNearby(Maker *maker)
{
    emit(maker, drawNumber(maker, READ_PREVIOUS, READ_NEXT), 0, 0, 0);
}

static void askPosition(Maker *maker)
{
    emit(maker, POSITION, 0, 0, 0);
}

static void readOutside(Maker *maker)
{
    const int pages[] = {-1, maker->chosen + 1, maker->chosen + 2, maker->chosen + 100};
    emit(maker, READ_OUTSIDE, pages[drawNumber(maker, 0, COUNT_OF(pages) - 1)], 0, 0);
}

static void stepOutside(Maker *maker)
{
    readAnEnd(maker);
    emit(maker, READ_BEFORE, 0, 0, 0);
    emit(maker, READ_AFTER, 0, 0, 0);
}

static void writePage(Maker *maker)
{
    const int page = drawPage(maker);
    emit(maker, WRITE, page, drawPattern(maker), 0);
}

static void writeAnyBytes(Maker *maker)
{
    const int page = drawPage(maker);
    emit(maker, WRITE_BYTES, page, drawPattern(maker), 0);
}

static void writeAtPosition(Maker *maker)
{
    emit(maker, WRITE_CURRENT, 0, drawPattern(maker), 0);
}

static void appendPage(Maker *maker)
{
    emit(maker, APPEND, 0, 0, 0);
}

static void ensurePages(Maker *maker)
{
    emit(maker, ENSURE, drawNumber(maker, 1, maker->chosen + 3), 0, 0);
}

static void readAll(Maker *maker)
{
    for (int page = 0; page < MOST_PAGES; page++)
        emit(maker, READ, page, 0, 0);
}

static void readAllInNewProcess(Maker *maker)
{
    reopenInNewProcess(maker);
    readAll(maker);
}

static const Topic topics[] = {
    {"creating and destroying", .moves = {handleFile}, .watch = TOTAL},
    {"reading and writing",
     openGrownFile,
     {writePage, writePage, readPage, readAnEnd},
     .ending = readAll},
    {"binary pages", openGrownFile, {writeAnyBytes, writePage, readPage}, .ending = readAll},
    {"appendEmptyBlock",
     openNewFile,
     {appendPage, writePage, readPage},
     .ending = readAll,
     .watch = TOTAL},
    {"ensureCapacity",
     openNewFile,
     {ensurePages, writePage, readPage},
     .ending = readAll,
     .watch = TOTAL},
    {"the position",
     openWrittenFile,
     {readNearby, readNearby, readNearby, askPosition, readPage, readAnEnd, writeAtPosition},
     .ending = readAll},
    {"reading outside the file", openGrownFile, .moves = {readOutside, stepOutside}},
    {"reopening",
     openNewFile,
     {writePage, writePage, appendPage, ensurePages, readPage, reopen},
     .ending = readAllInNewProcess,
     .watch = TOTAL},
    {"two files",
     openTwoFiles,
     {switchHandles, writePage, readPage, appendPage},
     .ending = readAll},
    {0},
};

static const char *const functions[] = {"createPageFile",
                                        "initStorageManager",
                                        "openPageFile",
                                        "closePageFile",
                                        "destroyPageFile",
                                        "readBlock",
                                        "getBlockPos",
                                        "readFirstBlock",
                                        "readPreviousBlock",
                                        "readCurrentBlock",
                                        "readNextBlock",
                                        "readLastBlock",
                                        "writeBlock",
                                        "writeCurrentBlock",
                                        "appendEmptyBlock",
                                        "ensureCapacity",
                                        NULL};

const Layer storageLayer = {
    .name = "storage",
    .header = "storage_mgr.h",
    .helpers = "grade_storage.h",
    .functions = functions,
    .calls = calls,
    .callCount = CALL_COUNT,
    .perform = perform,
    .modelSize = 2 * sizeof(FileModel),
    .admits = admits,
    .topics = topics,
    .closedRule = "What was written to a file is there when it is opened again.",
    .secondRule = "Each handle stands for its own file.",
};
