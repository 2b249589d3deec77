/* minidb trace */
#include "commands.h"
#include "drawing.h"
#include "scratch_tree.h"
#include "trace_html.h"
#include "trace_steps.h"

typedef enum { FORMAT_TEXT, FORMAT_HTML } TraceFormat;

enum { DEFAULT_ORDER = 2, ENTRY_OVERHEAD = 32 };

typedef struct {
    TraceFormat format;
    BTreeHandle *tree;
    Picture picture; /* of the tree as it is */
    int inserted;
    BT_Event *events; /* of the step in hand */
    int eventCount;
} Trace;

static void recordEvent(void *context, const BT_Event *event)
{
    Trace *trace = context;
    if (event->kind == BT_VISIT)
        return;
    trace->events = reallocate(trace->events, (size_t)trace->eventCount + 1, sizeof *event);
    trace->events[trace->eventCount++] = *event;
}

/* A repeated insert or a missing key is part of many exercises, so it is no failure. */
static Status apply(Trace *trace, const Step *step, bool *done)
{
    const RID rid = step->hasRid ? step->rid : (RID){1, trace->inserted};
    trace->eventCount = 0;
    const RC rc =
        step->inserts ? insertKey(trace->tree, step->key, rid) : deleteKey(trace->tree, step->key);
    *done = rc == RC_OK;
    trace->inserted += *done && step->inserts;
    return rc == RC_IM_KEY_ALREADY_EXISTS || rc == RC_IM_KEY_NOT_FOUND ? STATUS_OK : statusOf(rc);
}

static Status printTextStep(const Trace *trace, const char *title, const Explanation *explanation)
{
    printf("\n%s\n", title);
    for (int i = 0; i < explanation->count; i++) {
        Remark *remark = &explanation->remarks[i];
        printf("  %s: %s\n", remark->rule, bufferText(&remark->reason));
    }
    return printTreeText(trace->tree);
}

static Status printStep(const Trace *trace, const Step *step, const Picture *before, bool done)
{
    Buffer title = {0};
    appendText(&title, step->inserts ? "insert " : "delete ");
    const size_t verbLength = title.length;
    appendValue(&title, step->key);
    const Change change = {.inserts = step->inserts,
                           .done = done,
                           .key = bufferText(&title) + verbLength,
                           .before = before,
                           .after = &trace->picture,
                           .events = trace->events,
                           .eventCount = trace->eventCount};
    Explanation explanation;
    explainChange(&change, &explanation);
    Status status = STATUS_OK;
    if (trace->format == FORMAT_HTML)
        printHtmlStep(bufferText(&title), &explanation, &trace->picture);
    else
        status = printTextStep(trace, bufferText(&title), &explanation);
    freeExplanation(&explanation);
    freeBuffer(&title);
    return status;
}

static Status takeStep(Trace *trace, const Step *step)
{
    bool done;
    TRY(apply(trace, step, &done));
    Picture before = trace->picture;
    Status status = takeWholePicture(trace->tree, &trace->picture);
    if (status == STATUS_OK) {
        markChanges(&trace->picture, &before);
        for (int i = 0; i < trace->eventCount; i++) {
            markInvolved(&trace->picture, trace->events[i].page);
            markInvolved(&trace->picture, trace->events[i].other);
        }
        status = printStep(trace, step, &before, done);
    }
    freePicture(&before);
    return status;
}

static void printOpening(const Trace *trace, const StepList *list)
{
    const int n = trace->picture.info.options.n;
    Buffer title = {0};
    appendFormat(&title, "B+-tree with n = %d and %s keys", n, list->keyTypeName);
    if (trace->format == FORMAT_HTML) {
        Remark remark = {.rule = "empty tree"};
        appendFormat(&remark.reason, "A node holds up to %d keys. Step with the arrow keys.", n);
        startHtmlTrace(bufferText(&title));
        printHtmlStep("start", &(Explanation){&remark, 1}, &trace->picture);
        freeBuffer(&remark.reason);
    } else {
        puts(bufferText(&title));
    }
    freeBuffer(&title);
}

static Status takeSteps(Trace *trace, const StepList *list)
{
    TRY_RC(observeTree(trace->tree, recordEvent, trace));
    TRY(takeWholePicture(trace->tree, &trace->picture));
    const int longest = trace->picture.info.maxKeyBytes;
    if (list->keyType == DT_STRING && list->longestKey > (size_t)longest)
        return fail("a key has %zu bytes, and the limit is %d", list->longestKey, longest);
    printOpening(trace, list);
    for (int i = 0; i < list->count && !ferror(stdout); i++)
        TRY(takeStep(trace, &list->steps[i]));
    if (trace->format == FORMAT_HTML)
        endHtmlTrace();
    return STATUS_OK;
}

/* On paper only n limits a node, so pages get room to spare for n of the longest key. */
static int pageSizeFor(int64_t n, size_t longestKey)
{
    int size = PAGE_SIZE;
    while (size < GREATEST_PAGE_SIZE && size < 2 * (n + 1) * ((int64_t)longestKey + ENTRY_OVERHEAD))
        size *= 2;
    return size;
}

static Status traceList(const Invocation *call, const StepList *list)
{
    static const char *const formats[] = {"text", "html", NULL};
    int format = FORMAT_TEXT;
    int64_t n = DEFAULT_ORDER;
    TRY(optionChoice(call, "format", formats, &format));
    TRY(optionInteger(call, "n", 2, INT_MAX, &n));

    Trace trace = {.format = (TraceFormat)format};
    const BT_Options shape = {
        .keyType = list->keyType, .n = (int)n, .pageSize = pageSizeFor(n, list->longestKey)};
    TRY_RC(openScratchTree(shape, &call->writing, &trace.tree));
    const Status status = takeSteps(&trace, list);
    closeScratchTree(trace.tree);
    freePicture(&trace.picture);
    free(trace.events);
    return status;
}

static Status runTrace(const Invocation *call)
{
    StepList list;
    Status status = readSteps(call, &list);
    if (status == STATUS_OK)
        status = traceList(call, &list);
    freeSteps(&list);
    return status;
}

static const Option traceOptions[] = {
    {"n", "N", "the most keys in a node (default 2)", false},
    {"type", "TYPE", "int, long, double, float, bool or string (else inferred)", false},
    {"format", "FORMAT", "text (the default), or html to step through in a browser", false},
    {0},
};

const Command traceCommand = {
    .name = "trace",
    .summary = "show a B+-tree step by step, with the rule that applied",
    .usage = "[-n N] insert|delete KEY... [insert|delete KEY...]... [--format text|html]",
    .description = "Starts with an empty tree, and leaves no file behind. The i-th key inserted,\n"
                   "from 0, has the RID 1.i unless it is written KEY=PAGE.SLOT. A key that is\n"
                   "there already, or a missing one, changes nothing, and the trace goes on.",
    .options = traceOptions,
    .examples = "minidb trace -n 2 insert 1 11 13 17 23 52 delete 13\n"
                "minidb trace -n 3 insert fig=4.2 pear plum lime --format html > fruit.html",
    .minArguments = 1,
    .maxArguments = ANY_NUMBER,
    .run = runTrace,
};
