/* Each strategy against a naive pool that searches all of its frames for a victim. */
#include "buffer_mgr.h"
#include "storage_mgr.h"
#include "testing.h"

enum { MAX_FRAMES = 40, MAX_PAGES = 3 * MAX_FRAMES, MAX_K = 4, STEPS = 4000 };

typedef struct {
    PageNumber page;
    int pins;
    bool dirty;
    bool referenced;
    int loadedAt;
    int uses;
    int usedAt[MAX_K]; /* the latest first; 0 if there was no such use */
} Frame;

typedef struct {
    BM_BufferPool real;
    int k;
    Frame frames[MAX_FRAMES];
    int hand;
    int now;
    int reads;
    int writes;
    int stamps[MAX_PAGES]; /* what was last written at the end of each page */
} Model;

static Frame *frameOf(Model *model, PageNumber page)
{
    for (int i = 0; i < model->real.numPages; i++)
        if (model->frames[i].page == page)
            return &model->frames[i];
    return NULL;
}

static bool leavesBefore(const Model *model, const Frame *a, const Frame *b)
{
    const int kth = model->k - 1;
    if (model->real.strategy == RS_LFU && a->uses != b->uses)
        return a->uses < b->uses;
    if (model->real.strategy == RS_LFU || model->real.strategy == RS_FIFO)
        return a->loadedAt < b->loadedAt;
    if (model->real.strategy == RS_LRU_K && a->usedAt[kth] != b->usedAt[kth])
        return a->usedAt[kth] < b->usedAt[kth];
    return a->usedAt[0] < b->usedAt[0];
}

static Frame *sweepClock(Model *model)
{
    for (int i = model->hand;; i = (i + 1) % model->real.numPages) {
        Frame *frame = &model->frames[i];
        if (frame->pins > 0)
            continue;
        if (!frame->referenced)
            return frame;
        frame->referenced = false;
    }
}

static Frame *chooseVictim(Model *model)
{
    Frame *victim = frameOf(model, NO_PAGE);
    if (victim)
        return victim;
    for (Frame *frame = model->frames; frame < model->frames + model->real.numPages; frame++)
        if (frame->pins == 0 && (!victim || leavesBefore(model, frame, victim)))
            victim = frame;
    return victim && model->real.strategy == RS_CLOCK ? sweepClock(model) : victim;
}

static void writeOut(Model *model, Frame *frame)
{
    model->writes++;
    frame->dirty = false;
}

/* NULL if every frame is pinned. */
static Frame *pinInModel(Model *model, PageNumber page)
{
    Frame *frame = frameOf(model, page);
    if (frame) {
        frame->referenced = true;
    } else {
        frame = chooseVictim(model);
        if (!frame)
            return NULL;
        if (frame->dirty)
            writeOut(model, frame);
        model->reads++;
        *frame = (Frame){.page = page, .loadedAt = model->now};
        model->hand = (int)(frame - model->frames + 1) % model->real.numPages;
    }
    memmove(frame->usedAt + 1, frame->usedAt, (MAX_K - 1) * sizeof(int));
    frame->usedAt[0] = model->now;
    frame->uses++;
    frame->pins++;
    return frame;
}

static void pin(Model *model, PageNumber page, bool change)
{
    BM_PageHandle handle;
    Frame *frame = pinInModel(model, page);
    EXPECT_RC(frame ? RC_OK : RC_BM_ALL_FRAMES_PINNED, pinPage(&model->real, &handle, page));
    if (!frame)
        return;
    char *stamp = handle.data + PAGE_SIZE - sizeof(int);
    EXPECT(memcmp(stamp, &model->stamps[page], sizeof(int)) == 0);
    if (change) {
        model->stamps[page] = model->now;
        memcpy(stamp, &model->now, sizeof(int));
        frame->dirty = true;
        EXPECT_OK(markDirty(&model->real, &handle));
    }
}

static void unpin(Model *model, Frame *frame)
{
    if (!frame || frame->pins == 0)
        return;
    frame->pins--;
    EXPECT_OK(unpinPage(&model->real, &(BM_PageHandle){.pageNum = frame->page}));
}

static void flush(Model *model)
{
    for (int i = 0; i < model->real.numPages; i++)
        if (model->frames[i].dirty && model->frames[i].pins == 0)
            writeOut(model, &model->frames[i]);
    EXPECT_OK(forceFlushPool(&model->real));
}

static void takeRandomStep(Model *model, Random *random)
{
    const int frames = model->real.numPages;
    const PageNumber page = randomBelow(random, 1 + randomBelow(random, 3 * frames));
    Frame *some = &model->frames[randomBelow(random, frames)];
    /* Spells in which pins pile up alternate with spells in which they drain. */
    const int keepPercent = model->now / 500 % 2 ? 70 : 5;
    const int choice = randomBelow(random, 100);
    if (choice < 60) {
        pin(model, page, choice < 20);
        if (randomBelow(random, 100) >= keepPercent)
            unpin(model, frameOf(model, page));
    } else if (choice < 96) {
        do
            unpin(model, some);
        while (some->pins > 0 && randomBelow(random, 4));
    } else if (choice < 99 && some->page != NO_PAGE) {
        writeOut(model, some);
        EXPECT_OK(forcePage(&model->real, &(BM_PageHandle){.pageNum = some->page}));
    } else {
        flush(model);
    }
}

static void expectSameFrames(Model *model)
{
    PageNumber *pages = getFrameContents(&model->real);
    bool *dirty = getDirtyFlags(&model->real);
    int *pins = getFixCounts(&model->real);
    for (int i = 0; i < model->real.numPages; i++) {
        EXPECT(pages[i] == model->frames[i].page);
        EXPECT(dirty[i] == model->frames[i].dirty);
        EXPECT(pins[i] == model->frames[i].pins);
    }
    EXPECT(getNumReadIO(&model->real) == model->reads);
    EXPECT(getNumWriteIO(&model->real) == model->writes);
    free(pages);
    free(dirty);
    free(pins);
}

static void expectShutdownSavesAll(Model *model)
{
    for (int i = 0; i < model->real.numPages; i++)
        while (model->frames[i].pins > 0)
            unpin(model, &model->frames[i]);
    EXPECT_OK(shutdownBufferPool(&model->real));
    size_t size;
    char *bytes = readFile("pages", &size);
    for (size_t page = 0; page < size / PAGE_SIZE; page++)
        EXPECT(memcmp(bytes + (page + 1) * PAGE_SIZE - sizeof(int), &model->stamps[page],
                      sizeof(int)) == 0);
    free(bytes);
}

/* The loop goes through the five strategies, and on through LRU-K with K = 2, 3 and 4. */
START_TEST(strategyAgreesWithTheModel)
{
    const ReplacementStrategy strategy = _i < RS_LRU_K ? (ReplacementStrategy)_i : RS_LRU_K;
    const int sizes[] = {1, 2, 3, 4, 7, 16, MAX_FRAMES};
    Random random = {(uint64_t)_i};
    for (size_t size = 0; size < sizeof sizes / sizeof *sizes; size++) {
        Model model = {.k = _i < RS_LRU_K ? 1 : _i - RS_LRU_K + 1};
        for (int i = 0; i < MAX_FRAMES; i++)
            model.frames[i].page = NO_PAGE;
        EXPECT_OK(createPageFile("pages"));
        EXPECT_OK(initBufferPool(&model.real, "pages", sizes[size], strategy, &model.k));
        for (model.now = 1; model.now <= STEPS; model.now++) {
            takeRandomStep(&model, &random);
            expectSameFrames(&model);
        }
        expectShutdownSavesAll(&model);
    }
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, strategyAgreesWithTheModel, 0, RS_LRU_K + MAX_K);
}
