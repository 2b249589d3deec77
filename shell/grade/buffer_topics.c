/* What the second assignment fixes about buffer pools. */
#include "driver/grade_buffer.h"
#include "layer.h"

#include "driver/grade_blanks.h"

#define START_RULE "initBufferPool makes a pool of empty frames for a file that exists."
#define BYTES_RULE                                                                                 \
    "its bytes as they were last changed and marked dirty, or else as the file has them."

/* clang-format off */
#define BUFFER_CALLS(X) \
    X(INIT, STARTS, sayNothing(initStorageManager()), "initStorageManager returns.") \
    X(RESTART, RESTARTS, "", "") \
    X(MAKE_FILE, PLAIN, sayCode(makePages(EITHER(name), B)), \
      "The storage manager can make a file, grow it to 8 pages and write them.") \
    X(READ_FILE, NAMES_A, sayRead(readFromFile(EITHER(name), A)), \
      "While no pool is open, the file has for each page " BYTES_RULE) \
    X(START_FIFO, PLAIN, \
      sayCode(initBufferPool(&EITHER(pool), EITHER(name), A, RS_FIFO, NULL)), START_RULE) \
    X(START_LRU, PLAIN, \
      sayCode(initBufferPool(&EITHER(pool), EITHER(name), A, RS_LRU, NULL)), START_RULE) \
    X(START_CLOCK, PLAIN, \
      sayCode(initBufferPool(&EITHER(pool), EITHER(name), A, RS_CLOCK, NULL)), START_RULE) \
    X(START_LFU, PLAIN, \
      sayCode(initBufferPool(&EITHER(pool), EITHER(name), A, RS_LFU, NULL)), START_RULE) \
    X(START_LRU_K, PLAIN, \
      sayCode(initBufferPool(&EITHER(pool), EITHER(name), A, RS_LRU_K, NULL)), START_RULE) \
    X(START_MISSING, PLAIN, \
      sayRefused(initBufferPool(&EITHER(pool), EITHER(name), 3, RS_FIFO, NULL)), \
      "The page file must exist already: initBufferPool does not make one.") \
    X(SHUT_DOWN, CLOSES, sayCode(shutdownBufferPool(&EITHER(pool))), \
      "A pool with no pinned page can be shut down.") \
    X(PIN, NAMES_A | CHANGES, sayPinned(pinPage(&EITHER(pool), &newHandle, A), &EITHER(pool), A), \
      "pinPage sets the handle to the page's number and to " BYTES_RULE) \
    X(PIN_NEW, NAMES_A, sayPinnedNew(pinPage(&EITHER(pool), &newHandle, A), &EITHER(pool), A), \
      "Pinning the page after the last one adds it to the file. The course's tests rely on that.") \
    X(PIN_IN_VAIN, NAMES_A, sayRefused(pinPage(&EITHER(pool), &newHandle, A)), \
      "Only a page with fix count 0 may be evicted, so with every frame pinned pinPage must fail.") \
    X(LOOK, NAMES_A, sayBytes(handleOf(&EITHER(pool), A)->data), \
      "A pinned page is never evicted, so its handle goes on pointing to its bytes.") \
    X(CHANGE, NAMES_A | CHANGES, \
      sayCode(markDirty(&EITHER(pool), overwrite(handleOf(&EITHER(pool), A), letters(B)))), \
      "A pinned page can be changed and marked dirty.") \
    X(UNPIN, NAMES_A | CHANGES, sayCode(unpinPage(&EITHER(pool), handleOf(&EITHER(pool), A))), \
      "A pinned page can be unpinned.") \
    X(FORCE, NAMES_A | CHANGES, sayCode(forcePage(&EITHER(pool), handleOf(&EITHER(pool), A))), \
      "forcePage writes a dirty page to the file.") \
    X(FLUSH, CHANGES, sayCode(forceFlushPool(&EITHER(pool))), \
      "forceFlushPool writes the dirty pages whose fix count is 0.") \
    X(FRAMES, WATCHES, sayFrames(getFrameContents(&EITHER(pool)), &EITHER(pool)), \
      "getFrameContents gives the page in each frame, or NO_PAGE. No page is evicted while a " \
      "frame is empty.") \
    X(FIX_COUNTS, WATCHES, sayFixCounts(getFixCounts(&EITHER(pool)), &EITHER(pool)), \
      "Each pin adds one to a page's fix count, and each unpin takes one away.") \
    X(DIRTY_FLAGS, WATCHES, sayDirtyFlags(getDirtyFlags(&EITHER(pool)), &EITHER(pool)), \
      "A page is dirty from markDirty until it is written with fix count 0. forceFlushPool " \
      "leaves pinned pages alone.") \
    X(READS, WATCHES, sayNumber(getNumReadIO(&EITHER(pool))), \
      "getNumReadIO counts the pages read since initBufferPool: one for each pin of a page that " \
      "is not in the pool.") \
    X(WRITES, WATCHES, sayNumber(getNumWriteIO(&EITHER(pool))), \
      "getNumWriteIO counts the pages written since initBufferPool. A dirty page is written when " \
      "it is evicted, forced or flushed, and a clean one never.")
/* clang-format on */

DEFINE_CALLS(BUFFER_CALLS)

/* ---- The model ---- */

typedef struct {
    int pages;  /* how many have known bytes; 0 if there is no file */
    int frames; /* 0 if there is no pool */
    bool lru;
    int pins[PAGES_AT_MOST];
    bool changed[PAGES_AT_MOST]; /* marked dirty since its fix count was last 0 */
    int framesPinned;
    int lastPinned;
    int forcible; /* a page that is surely dirty, unpinned and still in the pool; or NO_PAGE */
} PoolModel;

static bool admitsPin(PoolModel *pool, int page)
{
    if (pool->pins[page] == 0 && pool->framesPinned == pool->frames)
        return false;
    pool->framesPinned += pool->pins[page]++ == 0;
    pool->lastPinned = page;
    pool->forcible = NO_PAGE;
    return true;
}

/*
 * An engine's LRU may go by a page's last pin or by its last unpin. The two orders agree as long as
 * a page's fix count drops to 0 only while it is the page that was pinned last.
 */
static bool admitsUnpin(PoolModel *pool, int page)
{
    if (pool->pins[page] == 0 || (pool->lru && pool->pins[page] == 1 && pool->lastPinned != page))
        return false;
    if (--pool->pins[page] == 0) {
        pool->framesPinned--;
        pool->forcible = pool->changed[page] ? page : NO_PAGE;
        pool->changed[page] = false;
    }
    return true;
}

static bool admitsWhileOpen(PoolModel *pool, const Step *step)
{
    if (A < 0 || A >= PAGES_AT_MOST)
        return false;
    switch (step->call) {
    case PIN:
        return A < pool->pages && admitsPin(pool, A);
    case PIN_NEW:
        return A == pool->pages && admitsPin(pool, A);
    case PIN_IN_VAIN:
        return A < pool->pages && pool->pins[A] == 0 && pool->framesPinned == pool->frames;
    case LOOK:
        return A < pool->pages && pool->pins[A] > 0;
    case CHANGE:
        pool->changed[A] = pool->pins[A] > 0;
        pool->pages += pool->changed[A] && A == pool->pages;
        return pool->changed[A];
    case UNPIN:
        return admitsUnpin(pool, A);
    case FORCE:
    case FLUSH:
        if (step->call == FORCE && pool->forcible != A)
            return false;
        pool->forcible = NO_PAGE;
        return true;
    case SHUT_DOWN:
        pool->frames = pool->framesPinned == 0 ? 0 : pool->frames;
        return pool->frames == 0;
    default:
        return false;
    }
}

static bool admits(void *model, Step *step)
{
    PoolModel *pools = model;
    PoolModel *pool = &pools[step->second];
    if (pool->frames > 0)
        return admitsWhileOpen(pool, step);
    const bool starts = step->call >= START_FIFO && step->call <= START_LRU_K;
    if (starts && pool->pages > 0 && A >= 2) {
        *pool = (PoolModel){pool->pages, A, step->call == START_LRU, .forcible = NO_PAGE};
        return true;
    }
    if (step->call == MAKE_FILE && pool->pages == 0) {
        pool->pages = PAGES_AT_FIRST;
        step->b = step->second ? 50 : 0;
        return true;
    }
    return (step->call == READ_FILE && A < pool->pages) ||
           (step->call == START_MISSING && pool->pages == 0) ||
           (step->call == RESTART && pools[!step->second].frames == 0);
}

/* ---- Moves. `chosen` is the call that starts the pool. ---- */

enum { FEW_FRAMES = 4 };

static int drawPage(Maker *maker)
{
    return drawNumber(maker, 0, FEW_FRAMES + 1);
}

static void startAgain(Maker *maker)
{
    emit(maker, maker->chosen, drawNumber(maker, 2, FEW_FRAMES), 0, 0);
}

static void startWith(Maker *maker, int call)
{
    maker->chosen = call;
    emit(maker, MAKE_FILE, 0, 0, 0);
    startAgain(maker);
}

/* With so many frames that nothing is evicted. */
static void startRoomy(Maker *maker)
{
    emit(maker, MAKE_FILE, 0, 0, 0);
    emit(maker, drawNumber(maker, START_FIFO, START_LRU), FRAMES_AT_MOST, 0, 0);
}

static void startFifo(Maker *maker)
{
    startWith(maker, START_FIFO);
}

static void startLru(Maker *maker)
{
    startWith(maker, START_LRU);
}

static void startEither(Maker *maker)
{
    startWith(maker, drawNumber(maker, START_FIFO, START_LRU));
}

static void startTwo(Maker *maker)
{
    startFifo(maker);
    maker->second = 1;
    startFifo(maker);
}

static void startWithoutFile(Maker *maker)
{
    emit(maker, START_MISSING, 0, 0, 0);
}

static void usePageAt(Maker *maker, int page)
{
    emit(maker, PIN, page, 0, 0);
    emit(maker, UNPIN, page, 0, 0);
}

static void usePage(Maker *maker)
{
    usePageAt(maker, drawPage(maker));
}

static void changePageAt(Maker *maker, int pin, int page)
{
    emit(maker, pin, page, 0, 0);
    emit(maker, CHANGE, page, drawNumber(maker, PAGES_AT_MOST, 49), 0);
    emit(maker, UNPIN, page, 0, 0);
}

static void changePage(Maker *maker)
{
    changePageAt(maker, PIN, drawPage(maker));
}

static void changeAndForce(Maker *maker)
{
    const int page = drawPage(maker);
    changePageAt(maker, PIN, page);
    emit(maker, FORCE, page, 0, 0);
}

static void addPage(Maker *maker)
{
    changePageAt(maker, PIN_NEW, PAGES_AT_FIRST + drawNumber(maker, 0, maker->size / 4 % 6));
}

static void holdPage(Maker *maker)
{
    emit(maker, PIN, drawPage(maker), 0, 0);
}

static void releasePageAt(Maker *maker, int page)
{
    emit(maker, LOOK, page, 0, 0);
    usePageAt(maker, page);
    emit(maker, UNPIN, page, 0, 0);
}

static void releasePage(Maker *maker)
{
    releasePageAt(maker, drawPage(maker));
}

static void pinInVain(Maker *maker)
{
    emit(maker, PIN_IN_VAIN, drawPage(maker), 0, 0);
}

static void flushPool(Maker *maker)
{
    emit(maker, FLUSH, 0, 0, 0);
}

static void restartPool(Maker *maker)
{
    emit(maker, SHUT_DOWN, 0, 0, 0);
    startAgain(maker);
}

static void useAll(Maker *maker)
{
    for (int page = 0; page < PAGES_AT_MOST; page++)
        usePageAt(maker, page);
}

static void readFileInNewProcess(Maker *maker)
{
    emit(maker, SHUT_DOWN, 0, 0, 0);
    emit(maker, RESTART, 0, 0, 0);
    for (int page = 0; page < PAGES_AT_MOST; page++)
        emit(maker, READ_FILE, page, 0, 0);
}

/* An engine counts as having a strategy if it can evict with it at all. It may pick any victim. */
#define OPTIONAL_STRATEGY(name, call)                                                              \
    static void start##name(Maker *maker)                                                          \
    {                                                                                              \
        startWith(maker, call);                                                                    \
    }                                                                                              \
    static void probe##name(Maker *maker)                                                          \
    {                                                                                              \
        startWith(maker, call);                                                                    \
        for (int page = 0; page <= FEW_FRAMES; page++)                                             \
            changePageAt(maker, PIN, page);                                                        \
        useAll(maker);                                                                             \
    }

OPTIONAL_STRATEGY(Clock, START_CLOCK)
OPTIONAL_STRATEGY(Lfu, START_LFU)
OPTIONAL_STRATEGY(LruK, START_LRU_K)

#define VICTIM_RULE(strategy, which)                                                               \
    strategy " evicts the page " which ", of those whose fix count is 0."
#define FIFO_RULE VICTIM_RULE("FIFO", "that was loaded first")
#define LRU_RULE VICTIM_RULE("LRU", "that was used longest ago")
#define HOLDING usePage, usePage, holdPage, releasePage, releasePage

static const Topic topics[] = {
    {"pinning", startRoomy, {usePage, holdPage, changePage, releasePage}, .watch = FRAMES},
    {"fix counts", startRoomy, {holdPage, releasePage}, .watch = FIX_COUNTS},
    {"dirty flags",
     startRoomy,
     {changePage, changeAndForce, holdPage, releasePage, flushPool},
     .watch = DIRTY_FLAGS},
    {"FIFO", startFifo, {usePage}, .watch = FRAMES, .rule = FIFO_RULE},
    {"LRU", startLru, {usePage}, .watch = FRAMES, .rule = LRU_RULE},
    {"FIFO with pinned pages",
     startFifo,
     {HOLDING},
     .watch = FRAMES,
     .rule = FIFO_RULE,
     .needs = "FIFO"},
    {"LRU with pinned pages",
     startLru,
     {HOLDING},
     .watch = FRAMES,
     .rule = LRU_RULE,
     .needs = "LRU"},
    {"every frame pinned", startEither, .moves = {holdPage, pinInVain}},
    {"writing back",
     startEither,
     {usePage, changePage, changeAndForce, flushPool},
     .ending = useAll},
    {"read count",
     startFifo,
     {usePage, usePage, changePage, restartPool},
     .watch = READS,
     .needs = "FIFO"},
    {"write count",
     startFifo,
     {usePage, usePage, changePage, changePage, changeAndForce, flushPool, restartPool},
     .watch = WRITES,
     .needs = "FIFO"},
    {"new pages", startEither, {addPage, addPage, usePage}, .ending = useAll},
    {"reopening",
     startEither,
     {usePage, changePage, changePage, restartPool},
     .ending = readFileInNewProcess},
    {"a missing file", .opening = startWithoutFile},
    {"two pools",
     startTwo,
     {switchHandles, usePage, changePage},
     .ending = useAll,
     .watch = READS,
     .needs = "read count"},
    {"CLOCK", startClock, {HOLDING, changePage}, .needs = "writing back", .probe = probeClock},
    {"LFU", startLfu, {HOLDING, changePage}, .needs = "writing back", .probe = probeLfu},
    {"LRU-K", startLruK, {HOLDING, changePage}, .needs = "writing back", .probe = probeLruK},
    {0},
};

static const char *const functions[] = {"initBufferPool",
                                        "shutdownBufferPool",
                                        "forceFlushPool",
                                        "markDirty",
                                        "unpinPage",
                                        "forcePage",
                                        "pinPage",
                                        "getFrameContents",
                                        "getDirtyFlags",
                                        "getFixCounts",
                                        "getNumReadIO",
                                        "getNumWriteIO",
                                        NULL};

const Layer bufferLayer = {
    .name = "buffer",
    .header = "buffer_mgr.h",
    .helpers = "grade_buffer.h",
    .functions = functions,
    .alsoCalls = &storageLayer,
    .calls = calls,
    .callCount = CALL_COUNT,
    .perform = perform,
    .modelSize = 2 * sizeof(PoolModel),
    .admits = admits,
    .topics = topics,
    .closedRule = "shutdownBufferPool writes the dirty pages, and a new pool starts afresh.",
    .secondRule = "Several pools may be open at once, each with its own file, frames and counts.",
};
