/* minidb pool */
#include "commands.h"
#include "pool_picture.h"
#include "scratch_file.h"
#include "slides.h"
#include "storage_mgr.h"

typedef enum { FORMAT_TEXT, FORMAT_HTML } PoolFormat;

enum { DEFAULT_FRAMES = 3, MOST_FRAMES = 4096, DEFAULT_K = 2, ALL_POLICIES = POLICIES };

static const char *const strategyNames[] = {"fifo",  "lru", "clock", "lfu",
                                            "lru-k", "opt", "all",   NULL};

/* The requests, with one run of them or, for --strategy all, a run for each strategy. */
typedef struct {
    Requests requests;
    PoolRun runs[POLICIES];
    int count;
} Show;

static RC openRuns(const char *path, void *context)
{
    Show *show = context;
    SM_FileHandle file;
    RC rc = createPageFile(path);
    if (rc != RC_OK || (rc = openPageFile(path, &file)) != RC_OK)
        return rc;
    /* The runs share the file, so none of them may have to grow it. */
    rc = ensureCapacity(show->requests.pages, &file);
    closePageFile(&file);
    for (int i = 0; rc == RC_OK && i < show->count; i++)
        rc = openRun(&show->runs[i], path);
    return rc;
}

static Status takeStep(Show *show)
{
    for (int i = 0; i < show->count; i++)
        TRY(takeRequest(&show->runs[i]));
    return STATUS_OK;
}

static char *titleOf(const Show *show)
{
    char name[POLICY_NAME_BYTES];
    Buffer title = {0};
    appendFormat(&title, "%s with %d frame%s",
                 show->count > 1 ? "Each strategy" : policyName(show->runs, name),
                 show->runs->frameCount, plural(show->runs->frameCount));
    return bufferText(&title);
}

/* ---- Text ---- */

/* As sprintPoolContent gives them, but with the pages' names. */
static void appendFrames(Buffer *text, const PoolRun *run)
{
    for (const PoolFrame *frame = run->frames; frame < run->frames + run->frameCount; frame++)
        appendFormat(text, "%s[%s%c%d]", frame == run->frames ? "" : ",",
                     pageName(run, frame->page), frame->dirty ? 'x' : ' ', frame->pins);
}

static void printRow(const PoolRun *run, const char *step, const char *request, const char *frames)
{
    const int name = run->requests->widestName > 2 ? run->requests->widestName : 2;
    printf("%4s  %-*s  %-*s  ", step, (int)strlen("unpin ") + name, request,
           run->frameCount * (name + (int)strlen("[x0],")) - 1, frames);
}

static void printStep(const PoolRun *run)
{
    char step[PAGE_NAME_BYTES];
    Buffer request = {0};
    Buffer frames = {0};
    snprintf(step, sizeof step, "%d", run->step);
    appendRequest(&request, run->requests, run->step);
    appendFrames(&frames, run);
    printRow(run, step, bufferText(&request), bufferText(&frames));
    printf("%s: %s\n", run->explanation.remarks->rule,
           bufferText(&run->explanation.remarks->reason));
    freeBuffer(&request);
    freeBuffer(&frames);
}

static void printCounts(PoolRun *run, bool named)
{
    char name[POLICY_NAME_BYTES];
    Buffer counts = {0};
    int dirty = 0;
    for (int i = 0; i < run->frameCount; i++)
        dirty += run->frames[i].dirty;
    if (named)
        printf("%-7s", policyName(run, name));
    else if (dirty > 0)
        printf("still dirty, and not counted as written: %d page%s\n", dirty, plural(dirty));
    appendCounts(&counts, run);
    puts(bufferText(&counts));
    freeBuffer(&counts);
}

static Status printText(Show *show, const char *title)
{
    printf("%s\n\n", title);
    if (show->count == 1) {
        printRow(show->runs, "step", "request", "frames");
        puts("result");
    }
    while (show->runs->step < show->requests.count && !ferror(stdout)) {
        TRY(takeStep(show));
        if (show->count == 1)
            printStep(show->runs);
    }
    if (show->count == 1)
        putchar('\n');
    for (int i = 0; i < show->count; i++)
        printCounts(&show->runs[i], show->count > 1);
    return STATUS_OK;
}

/* ---- Slides ---- */

/* When runs are compared, their reasons stand beside the picture. */
static void appendReasons(Buffer *text, const Show *show)
{
    char name[POLICY_NAME_BYTES];
    for (const PoolRun *run = show->runs; run < show->runs + show->count && run->step > 0; run++)
        appendFormat(text, "%s, %s: %s\n\n", policyName(run, name), run->explanation.remarks->rule,
                     bufferText(&run->explanation.remarks->reason));
}

static void printSlide(Show *show, const Moment *past)
{
    const PoolRun *first = show->runs;
    Buffer title = {0};
    Buffer reasons = {0};
    Explanation own = {0};
    if (first->step == 0) {
        appendText(&title, "start");
        appendText(addRemark(&own, "empty pool"), "Step with the arrow keys.");
    } else {
        appendRequest(&title, &show->requests, first->step);
    }
    appendReasons(&reasons, show);
    const bool alone = show->count == 1;
    startSlide(&(Slide){bufferText(&title), first->step, 1, 1,
                        alone && first->step > 0 ? &first->explanation : &own});
    printPoolSvg(show->runs, show->count, past);
    endSlide(alone ? NULL : &(Aside){"why", bufferText(&reasons), .wraps = true});
    freeBuffer(&title);
    freeBuffer(&reasons);
    freeExplanation(&own);
}

static Status printSlides(Show *show, const char *title)
{
    Moment *past = allocate((size_t)show->requests.count, sizeof *past);
    Status status = STATUS_OK;
    startSlides(title);
    printSlide(show, past);
    for (int i = 0; i < show->requests.count && !ferror(stdout); i++) {
        if ((status = takeStep(show)) != STATUS_OK)
            break;
        past[i] = momentOf(show->runs);
        printSlide(show, past);
    }
    endSlides();
    free(past);
    return status;
}

/* ---- The command ---- */

static Status planRuns(const Invocation *call, PoolFormat format, Show *show)
{
    int policy = BY_LRU;
    int64_t frames = DEFAULT_FRAMES;
    int64_t k = DEFAULT_K;
    TRY(optionChoice(call, "strategy", strategyNames, &policy));
    TRY(optionInteger(call, "frames", 1, MOST_FRAMES, &frames));
    TRY(optionInteger(call, "k", 1, MOST_K, &k));
    if (hasOption(call, "k") && policy != BY_LRU_K && policy != ALL_POLICIES)
        return failUsage("-k is for --strategy lru-k");
    if (hasOption(call, "cache"))
        return failUsage("pool takes no --cache: --frames is its size");
    if (format == FORMAT_HTML && frames > MOST_FRAMES_DRAWN)
        return failUsage("slides show up to %d frames", MOST_FRAMES_DRAWN);
    for (Policy each = BY_FIFO; each < POLICIES; each++)
        if (policy == ALL_POLICIES || policy == (int)each)
            show->runs[show->count++] = (PoolRun){.requests = &show->requests,
                                                  .policy = each,
                                                  .k = (int)k,
                                                  .frameCount = (int)frames};
    return STATUS_OK;
}

static Status runShow(Show *show, PoolFormat format)
{
    char *title = titleOf(show);
    const RC rc = makeScratchFile(openRuns, show);
    Status status = statusOf(rc);
    if (status == STATUS_OK)
        status = format == FORMAT_HTML ? printSlides(show, title) : printText(show, title);
    for (int i = 0; i < show->count; i++)
        closeRun(&show->runs[i]);
    if (rc == RC_OK)
        discardScratchFile();
    free(title);
    return status;
}

static Status runPool(const Invocation *call)
{
    int format = FORMAT_TEXT;
    Show show = {0};
    TRY(optionChoice(call, "format", (const char *[]){"text", "html", NULL}, &format));
    TRY(planRuns(call, (PoolFormat)format, &show));
    Status status = readRequests(call, &show.requests);
    if (status == STATUS_OK)
        status = runShow(&show, (PoolFormat)format);
    freeRequests(&show.requests);
    return status;
}

static const Option poolOptions[] = {
    {"frames", "N", "the size of the pool (default 3)", false},
    {"strategy", "NAME", "fifo, lru (the default), clock, lfu, lru-k, opt or all", false},
    {"k", "K", "for lru-k (default 2)", false},
    {"format", "FORMAT", "text (the default), or html for slides", false},
    {0},
};

const Command poolCommand = {
    .name = "pool",
    .summary = "show a buffer pool step by step, with each victim and why",
    .usage = "[--frames N] [--strategy NAME] [--format text|html] REQUEST...",
    .description =
        "The request 7 reads page 7: it pins and unpins it. 7w also marks it dirty. A\n"
        "page is a number or a capital letter. The words read, write, pin, unpin, dirty\n"
        "and force apply to the pages after them, and flush takes no page. With -, the\n"
        "requests come from standard input.\n"
        "\n"
        "The strategy opt knows the future, so no strategy reads fewer pages.\n"
        "--strategy all runs the requests under every strategy, and compares them.",
    .options = poolOptions,
    .examples = "minidb pool --frames 3 --strategy fifo 1 2 3 4 1 2 5\n"
                "minidb pool --strategy clock pin 1 read 2w 3 2 4 unpin 1 --format html > a.html\n"
                "minidb pool --strategy all 7,0,1,2,0,3,0,4,2,3,0,3,2",
    .minArguments = 1,
    .maxArguments = ANY_NUMBER,
    .hasNoCache = true,
    .run = runPool,
};
