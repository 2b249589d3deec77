/* The calls of the classic buffer pool, one behaviour at a time. */
#include <limits.h>
#include <pthread.h>
#include <sched.h>

#include "buffer_mgr_stat.h"
#include "capture.h"
#include "storage_mgr.h"
#include "testing.h"

#define EXPECT_POOL(expected) EXPECT_PRINTED(expected, sprintPoolContent(&pool))
#define EXPECT_IO(reads, writes)                                                                   \
    EXPECT(getNumReadIO(&pool) == (reads) && getNumWriteIO(&pool) == (writes))

static const char FILE_NAME[] = "pages";
static BM_BufferPool pool;

static void openPool(int frames, ReplacementStrategy strategy, int *k)
{
    memset(&pool, 0xAB, sizeof pool);
    EXPECT_OK(createPageFile(FILE_NAME));
    EXPECT_OK(initBufferPool(&pool, FILE_NAME, frames, strategy, k));
}

/* A handle with no data pointer, since calls go by the number alone. */
#define PAGE(number) (&(BM_PageHandle){.pageNum = (number)})

static char *pin(PageNumber number)
{
    BM_PageHandle page;
    EXPECT_OK(pinPage(&pool, &page, number));
    EXPECT(page.pageNum == number);
    return page.data;
}

static void pinAndChange(PageNumber number, char byte)
{
    memset(pin(number), byte, PAGE_SIZE);
    EXPECT_OK(markDirty(&pool, PAGE(number)));
}

/* Pins and unpins the pages that the digits name. */
static void use(const char *digits)
{
    for (; *digits; digits++) {
        pin(*digits - '0');
        EXPECT_OK(unpinPage(&pool, PAGE(*digits - '0')));
    }
}

static bool diskHas(size_t number, char byte)
{
    size_t size;
    char *bytes = readFile(FILE_NAME, &size);
    const char *page = bytes + number * PAGE_SIZE;
    const bool has = size >= (number + 1) * PAGE_SIZE && page[0] == byte &&
                     memcmp(page, page + 1, PAGE_SIZE - 1) == 0;
    free(bytes);
    return has;
}

static void expectClosed(BM_BufferPool *closed)
{
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, shutdownBufferPool(closed));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, forceFlushPool(closed));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, pinPage(closed, PAGE(0), 0));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, unpinPage(closed, PAGE(0)));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, markDirty(closed, PAGE(0)));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, forcePage(closed, PAGE(0)));
    EXPECT(!getFrameContents(closed) && !getDirtyFlags(closed) && !getFixCounts(closed));
    EXPECT(getNumReadIO(closed) == -1 && getNumWriteIO(closed) == -1);
    EXPECT(!sprintPoolContent(closed));
}

START_TEST(newPoolIsEmpty)
{
    openPool(3, RS_LFU, NULL);
    ck_assert_str_eq(pool.pageFile, FILE_NAME);
    EXPECT(pool.pageFile != FILE_NAME && pool.numPages == 3 && pool.strategy == RS_LFU);
    EXPECT_POOL("[-1 0],[-1 0],[-1 0]");
    EXPECT_IO(0, 0);
    EXPECT_RC(RC_FILE_LOCKED, createPageFile(FILE_NAME));
    EXPECT_OK(shutdownBufferPool(&pool));
    expectClosed(&pool);
    expectClosed(NULL);

    BM_BufferPool *fresh = MAKE_POOL();
    expectClosed(fresh);
    memset(fresh, 0xAB, sizeof *fresh);
    expectClosed(fresh);
    free(fresh);
}
END_TEST

static void expectInitGives(RC expected, const char *name, int frames, int strategy, int *k)
{
    memset(&pool, 0xAB, sizeof pool);
    EXPECT_RC(expected, initBufferPool(&pool, name, frames, (ReplacementStrategy)strategy, k));
    expectClosed(&pool);
}

START_TEST(poolCountsAsClosedAfterAFailedInit)
{
    expectInitGives(RC_FILE_NOT_FOUND, FILE_NAME, 3, RS_FIFO, NULL);
    EXPECT(fileSize(FILE_NAME) == -1);
    writeFile("notes", "hello", 5);
    expectInitGives(RC_WRONG_FILE_TYPE, "notes", 3, RS_FIFO, NULL);
    EXPECT_OK(createPageFile(FILE_NAME));
    expectInitGives(RC_INVALID_ARGUMENT, NULL, 3, RS_FIFO, NULL);
    expectInitGives(RC_INVALID_ARGUMENT, FILE_NAME, 0, RS_FIFO, NULL);
    expectInitGives(RC_INVALID_ARGUMENT, FILE_NAME, -1, RS_FIFO, NULL);
    expectInitGives(RC_INVALID_ARGUMENT, FILE_NAME, 3, 5, NULL);
    expectInitGives(RC_INVALID_ARGUMENT, FILE_NAME, 3, -1, NULL);
    expectInitGives(RC_INVALID_ARGUMENT, FILE_NAME, 3, RS_LRU_K, &(int){0});
    expectInitGives(RC_INVALID_ARGUMENT, FILE_NAME, 3, RS_LRU_K, &(int){-2});
    EXPECT(initBufferPool(NULL, FILE_NAME, 3, RS_FIFO, NULL) != RC_OK);
    EXPECT_OK(createPageFile(FILE_NAME)); /* none of them left the file open */
}
END_TEST

START_TEST(pinningPastTheEndGrowsTheFile)
{
    openPool(1, RS_FIFO, NULL);
    memset(pin(0), 'x', PAGE_SIZE); /* not marked dirty, so it is lost */
    EXPECT_OK(unpinPage(&pool, PAGE(0)));
    const char *data = pin(9);
    EXPECT(data[0] == 0 && memcmp(data, data + 1, PAGE_SIZE - 1) == 0);
    EXPECT_IO(2, 0);
    EXPECT(fileSize(FILE_NAME) == 10 * PAGE_SIZE && diskHas(0, 0));
    EXPECT_OK(shutdownBufferPool(&pool));
}
END_TEST

START_TEST(refusedCallsChangeNothing)
{
    openPool(2, (ReplacementStrategy)_i, NULL);
    pin(0);
    use("1");
    EXPECT_ERROR(RC_READ_NON_EXISTING_PAGE, "-1", pinPage(&pool, PAGE(0), NO_PAGE));
    EXPECT_RC(RC_READ_NON_EXISTING_PAGE, pinPage(&pool, PAGE(0), INT_MIN));
    EXPECT(pinPage(&pool, PAGE(0), INT_MAX) != RC_OK); /* the page count would not fit an int */
    EXPECT_ERROR(RC_BM_PAGE_NOT_PINNED, "1", unpinPage(&pool, PAGE(1)));
    EXPECT_POOL("[0 1],[1 0]");
    pin(1);
    EXPECT_ERROR(RC_BM_ALL_FRAMES_PINNED, "pinned", pinPage(&pool, PAGE(0), 7));
    EXPECT(pin(1) == pin(1));

    RC (*const calls[])(BM_BufferPool *, BM_PageHandle *) = {unpinPage, markDirty, forcePage};
    for (int i = 0; i < 3; i++) {
        EXPECT_ERROR(RC_BM_PAGE_NOT_IN_POOL, "7", calls[i](&pool, PAGE(7)));
        EXPECT_RC(RC_BM_PAGE_NOT_IN_POOL, calls[i](&pool, PAGE(NO_PAGE)));
        EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", calls[i](&pool, NULL));
    }
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", pinPage(&pool, NULL, 0));
    EXPECT_POOL("[0 1],[1 3]");
    EXPECT_IO(2, 0);
    EXPECT(fileSize(FILE_NAME) == 2 * PAGE_SIZE);
    EXPECT_OK(shutdownBufferPool(&pool));
}
END_TEST

START_TEST(flushSkipsPinnedPagesAndForceDoesNot)
{
    openPool(3, RS_LRU, NULL);
    pinAndChange(0, 'a');
    pinAndChange(1, 'b');
    use("2");
    EXPECT_OK(unpinPage(&pool, PAGE(1)));
    EXPECT_OK(forceFlushPool(&pool));
    EXPECT_POOL("[0x1],[1 0],[2 0]");
    EXPECT_IO(3, 1);
    EXPECT(diskHas(0, 0) && diskHas(1, 'b'));

    EXPECT_OK(forcePage(&pool, PAGE(0)));
    EXPECT_OK(forcePage(&pool, PAGE(2)));
    EXPECT_POOL("[0 1],[1 0],[2 0]");
    EXPECT_IO(3, 3);
    EXPECT(diskHas(0, 'a'));
    EXPECT_OK(shutdownBufferPool(&pool));
}
END_TEST

START_TEST(shutdownIsRefusedOnlyForAPinnedDirtyPage)
{
    openPool(3, RS_CLOCK, NULL);
    pin(0);
    pinAndChange(4, 'a');
    EXPECT_ERROR(RC_BM_PAGE_PINNED, "4", shutdownBufferPool(&pool));
    EXPECT_POOL("[0 1],[4x1],[-1 0]");
    EXPECT_OK(unpinPage(&pool, PAGE(4)));
    EXPECT_OK(shutdownBufferPool(&pool));
    EXPECT(diskHas(4, 'a'));
}
END_TEST

START_TEST(poolsAndPagesPrint)
{
    const char *const lines[] = {"{FIFO 2}: [3x1],[-1 0]\n", "{LRU 2}: [3x1],[-1 0]\n",
                                 "{CLOCK 2}: [3x1],[-1 0]\n", "{LFU 2}: [3x1],[-1 0]\n",
                                 "{LRU-K 2}: [3x1],[-1 0]\n"};
    openPool(2, (ReplacementStrategy)_i, NULL);
    BM_PageHandle *page = MAKE_PAGE_HANDLE();
    EXPECT(!sprintPageContent(page) && !sprintPageContent(NULL));
    EXPECT_OK(pinPage(&pool, page, 3));
    EXPECT_OK(markDirty(&pool, page));
    beginCapture();
    printPoolContent(&pool);
    EXPECT_PRINTED(lines[_i], endCapture());

    for (int i = 0; i < PAGE_SIZE; i++)
        page->data[i] = (char)(i * 7);
    char *text = sprintPageContent(page);
    EXPECT(strncmp(text, "[Page 3]\n", 9) == 0);
    const char *at = text + 9;
    for (int i = 0; i < PAGE_SIZE; i++, at += 2) {
        at += strspn(at, " \n");
        EXPECT(strtol((char[]){at[0], at[1], 0}, NULL, 16) == i * 7 % 256);
    }
    EXPECT(at[strspn(at, " \n")] == 0);
    beginCapture();
    printPageContent(page);
    EXPECT_PRINTED(text, endCapture());
    free(text);
    EXPECT_OK(unpinPage(&pool, page));
    free(page);
    EXPECT_OK(shutdownBufferPool(&pool));
}
END_TEST

/* Sequences short enough to follow on paper. */
static const struct {
    ReplacementStrategy strategy;
    int k;
    int frames;
    int reads;
    const char *pages;
    const char *content;
} SEQUENCES[] = {
    /* Belady's anomaly: a fourth frame costs FIFO a read more. */
    {RS_FIFO, 0, 3, 9, "123412512345", "[5 0],[3 0],[4 0]"},
    {RS_FIFO, 0, 4, 10, "123412512345", "[4 0],[5 0],[2 0],[3 0]"},
    {RS_FIFO, 0, 3, 15, "70120304230321201701", "[7 0],[0 0],[1 0]"},
    {RS_LRU, 0, 3, 12, "70120304230321201701", "[1 0],[0 0],[7 0]"},
    {RS_LRU, 0, 5, 10, "012343402156789", "[7 0],[9 0],[8 0],[5 0],[6 0]"},
    {RS_LRU_K, 0, 5, 10, "012343402156789", "[7 0],[9 0],[8 0],[5 0],[6 0]"},
    {RS_CLOCK, 0, 3, 4, "01203", "[0 0],[3 0],[2 0]"},
    {RS_CLOCK, 0, 3, 5, "01221034", "[3 0],[4 0],[2 0]"},
    {RS_CLOCK, 0, 4, 8, "3208420983", "[8 0],[3 0],[0 0],[9 0]"},
    {RS_LFU, 0, 3, 5, "0011234", "[0 0],[1 0],[4 0]"},
    {RS_LFU, 0, 3, 4, "0122103", "[3 0],[1 0],[2 0]"},
    /* A scan does not push out the pages that were used twice. */
    {RS_LRU_K, 2, 3, 7, "010123456", "[0 0],[1 0],[6 0]"},
    {RS_LRU_K, 2, 2, 3, "01102", "[2 0],[1 0]"},
    /* The example in docs/trees.md, on which all five differ. */
    {RS_FIFO, 0, 3, 5, "0100233214", "[3 0],[4 0],[2 0]"},
    {RS_LRU, 0, 3, 6, "0100233214", "[1 0],[4 0],[2 0]"},
    {RS_CLOCK, 0, 3, 6, "0100233214", "[1 0],[3 0],[4 0]"},
    {RS_LFU, 0, 3, 6, "0100233214", "[0 0],[3 0],[4 0]"},
    {RS_LRU_K, 2, 3, 6, "0100233214", "[4 0],[3 0],[2 0]"},
};

START_TEST(sequencesEndAsOnPaper)
{
    int k = SEQUENCES[_i].k;
    openPool(SEQUENCES[_i].frames, SEQUENCES[_i].strategy, k ? &k : NULL);
    use(SEQUENCES[_i].pages);
    EXPECT_POOL(SEQUENCES[_i].content);
    EXPECT_IO(SEQUENCES[_i].reads, 0);
    EXPECT_OK(shutdownBufferPool(&pool));
}
END_TEST

enum { THREADS = 4, SHARED_PAGES = 12, ROUNDS = 200 * SHARED_PAGES };

/* Each thread counts in a word of its own, on pages that all of them fight over. */
static void *countOnEveryPage(void *argument)
{
    const int thread = *(int *)argument;
    const int strides[THREADS] = {1, 5, 7, 11};
    for (int round = 0; round < ROUNDS; round++) {
        const PageNumber number = round * strides[thread] % SHARED_PAGES;
        ((int *)(void *)pin(number))[thread]++;
        EXPECT_OK(markDirty(&pool, PAGE(number)));
        if (round % 16 == 0)
            sched_yield();
        EXPECT_OK(unpinPage(&pool, PAGE(number)));
        if (round % 64 == 0) {
            EXPECT_OK(forceFlushPool(&pool));
            free(sprintPoolContent(&pool));
            EXPECT(getNumReadIO(&pool) > 0);
        }
    }
    return NULL;
}

START_TEST(threadsShareAPoolAndLoseNoUpdate)
{
    openPool(THREADS, (ReplacementStrategy)_i, &(int){2});
    pthread_t threads[THREADS];
    int numbers[THREADS] = {0, 1, 2, 3};
    for (int i = 0; i < THREADS; i++)
        EXPECT(pthread_create(&threads[i], NULL, countOnEveryPage, &numbers[i]) == 0);
    for (int i = 0; i < THREADS; i++)
        EXPECT(pthread_join(threads[i], NULL) == 0);
    EXPECT_OK(shutdownBufferPool(&pool));

    EXPECT_OK(initBufferPool(&pool, FILE_NAME, SHARED_PAGES, RS_FIFO, NULL));
    for (int number = 0; number < SHARED_PAGES; number++)
        for (int i = 0; i < THREADS; i++)
            EXPECT(((int *)(void *)pin(number))[i] == ROUNDS / SHARED_PAGES);
    EXPECT_OK(shutdownBufferPool(&pool));
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, newPoolIsEmpty);
    tcase_add_test(tests, poolCountsAsClosedAfterAFailedInit);
    tcase_add_test(tests, pinningPastTheEndGrowsTheFile);
    tcase_add_loop_test(tests, refusedCallsChangeNothing, RS_FIFO, RS_LRU_K + 1);
    tcase_add_test(tests, flushSkipsPinnedPagesAndForceDoesNot);
    tcase_add_test(tests, shutdownIsRefusedOnlyForAPinnedDirtyPage);
    tcase_add_loop_test(tests, poolsAndPagesPrint, RS_FIFO, RS_LRU_K + 1);
    tcase_add_loop_test(tests, sequencesEndAsOnPaper, 0, sizeof SEQUENCES / sizeof *SEQUENCES);
    tcase_add_loop_test(tests, threadsShareAPoolAndLoseNoUpdate, RS_FIFO, RS_LRU_K + 1);
}
