#include "trace.h"

#include "scratch_tree.h"

enum { ENTRY_OVERHEAD = 32 };

static void recordEvent(void *context, const BT_Event *event)
{
    Reports *reports = context;
    if (event->kind != BT_VISIT) {
        reports->events =
            reallocate(reports->events, (size_t)reports->eventCount + 1, sizeof *event);
        reports->events[reports->eventCount++] = *event;
    } else if (reports->pageCount == 0 || reports->pages[reports->pageCount - 1] != event->page) {
        reports->pages = reallocate(reports->pages, (size_t)reports->pageCount + 1, sizeof(int));
        reports->pages[reports->pageCount++] = event->page;
    }
}

static void forgetReports(Trace *trace)
{
    trace->reports.eventCount = trace->reports.pageCount = 0;
}

/* Appends KEY, or KEY=PAGE.SLOT. */
static void appendEntry(Buffer *text, const Value *key, const RID *rid)
{
    appendValue(text, key);
    if (rid)
        appendFormat(text, "=%d.%d", rid->page, rid->slot);
}

/* ---- insert and delete ---- */

static Status showChange(Trace *trace, const Step *step, const RID *rid, bool done)
{
    Buffer title = {0};
    appendFormat(&title, "%s ", stepNames[step->kind]);
    const size_t verbLength = title.length;
    appendEntry(&title, step->key, trace->duplicates ? rid : NULL);
    Picture before = trace->picture;
    Status status = takeWholePicture(trace->tree, &trace->picture);
    if (status == STATUS_OK) {
        const Change change = {.inserts = step->kind == STEP_INSERT,
                               .done = done,
                               .key = bufferText(&title) + verbLength,
                               .before = &before,
                               .after = &trace->picture,
                               .events = trace->reports.events,
                               .eventCount = trace->reports.eventCount};
        Frame *frames;
        const int count = makeFrames(&change, &frames);
        status = showStep(trace, bufferText(&title), frames, count, true);
        freeFrames(frames, count);
    }
    freePicture(&before);
    freeBuffer(&title);
    return status;
}

/* A repeated insert or a missing key is part of many exercises, so it is no failure. */
static Status endChange(Trace *trace, const Step *step, const RID *rid, RC rc)
{
    if (rc != RC_IM_KEY_ALREADY_EXISTS && rc != RC_IM_KEY_NOT_FOUND)
        TRY_RC(rc);
    return showChange(trace, step, rid, rc == RC_OK);
}

static Status insert(Trace *trace, const Step *step)
{
    const RID rid = step->hasRid ? step->rid : (RID){1, trace->inserted};
    const RC rc = insertKey(trace->tree, step->key, rid);
    trace->inserted += rc == RC_OK;
    return endChange(trace, step, &rid, rc);
}

/* With duplicates, a key without a RID stands for all of its entries, and each is a step. */
static Status removeEntries(Trace *trace, const Step *step)
{
    if (!trace->duplicates)
        return endChange(trace, step, NULL, deleteKey(trace->tree, step->key));
    if (step->hasRid)
        return endChange(trace, step, &step->rid,
                         deleteKeyEntry(trace->tree, step->key, step->rid));
    RID *rids;
    int count;
    const RC rc = findAllEntries(trace->tree, step->key, &rids, &count);
    Status status = rc == RC_OK ? STATUS_OK : endChange(trace, step, NULL, rc);
    for (int i = 0; rc == RC_OK && status == STATUS_OK && i < count; i++) {
        forgetReports(trace);
        status = endChange(trace, step, &rids[i], deleteKeyEntry(trace->tree, step->key, rids[i]));
    }
    free(rids);
    return status;
}

/* ---- find and range ---- */

static void addFound(Search *search, const Value *key, RID rid)
{
    Buffer entry = {0};
    appendEntry(&entry, key, &rid);
    search->found = reallocate(search->found, (size_t)search->foundCount + 1, sizeof(char *));
    search->found[search->foundCount++] = bufferText(&entry);
}

static RC findOne(BTreeHandle *tree, const Value *key, Search *search)
{
    RID rid;
    const RC rc = findKey(tree, key, &rid);
    if (rc == RC_OK)
        addFound(search, key, rid);
    return rc == RC_IM_KEY_NOT_FOUND ? RC_OK : rc;
}

static RC findRange(BTreeHandle *tree, const Value *low, const Value *high, Search *search)
{
    BT_ScanHandle *scan;
    RC rc = openTreeRangeScan(tree, low, high, &scan);
    if (rc != RC_OK)
        return rc;
    RID rid;
    Value *key;
    while ((rc = nextEntry(scan, &rid)) == RC_OK && (rc = getScanKey(scan, &key)) == RC_OK) {
        addFound(search, key, rid);
        freeVal(key);
    }
    closeTreeScan(scan);
    return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
}

static Status showSearch(Trace *trace, const Step *low, const Step *high, Search *search)
{
    Buffer from = {0};
    Buffer to = {0};
    Buffer title = {0};
    appendValue(&from, low->key);
    appendValue(&to, high->key);
    search->low = bufferText(&from);
    search->high = low != high ? bufferText(&to) : NULL;
    search->pages = trace->reports.pages;
    search->pageCount = trace->reports.pageCount;
    appendFormat(&title, "%s %s", stepNames[low->kind], search->low);
    if (search->high)
        appendFormat(&title, " %s", search->high);

    Frame *frame = allocate(1, sizeof *frame);
    copyPicture(&trace->picture, &frame->picture);
    numberFigures(&frame->picture);
    explainSearch(search, &frame->picture, &frame->explanation);
    const Status status = showStep(trace, bufferText(&title), frame, 1, false);
    freeFrames(frame, 1);
    freeBuffer(&from);
    freeBuffer(&to);
    freeBuffer(&title);
    return status;
}

/* A range has a step for each end. A find passes the same step as both. */
static Status find(Trace *trace, const Step *low, const Step *high)
{
    Search search = {0};
    Status status = statusOf(low == high && !trace->duplicates
                                 ? findOne(trace->tree, low->key, &search)
                                 : findRange(trace->tree, low->key, high->key, &search));
    if (status == STATUS_OK)
        status = showSearch(trace, low, high, &search);
    for (int i = 0; i < search.foundCount; i++)
        free(search.found[i]);
    free(search.found);
    return status;
}

/* ---- The trace ---- */

/* On paper only n limits a node, so pages get room to spare for n of the longest key. */
static int pageSizeFor(int64_t n, size_t longestKey)
{
    int size = PAGE_SIZE;
    while (size < GREATEST_PAGE_SIZE && size < 2 * (n + 1) * ((int64_t)longestKey + ENTRY_OVERHEAD))
        size *= 2;
    return size;
}

Status startTrace(Trace *trace, KeyType keyType, size_t longestKey)
{
    const BT_Options shape = {.keyType = keyType.type,
                              .n = trace->n,
                              .pageSize = pageSizeFor(trace->n, longestKey),
                              .duplicates = trace->duplicates};
    BTreeHandle *tree;
    TRY_RC(openScratchTree(shape, trace->options, &tree));
    trace->tree = tree;
    trace->keyType = keyType;
    TRY_RC(observeTree(tree, recordEvent, &trace->reports));
    return takeWholePicture(tree, &trace->picture);
}

bool keysFit(const Trace *trace, StepList *list)
{
    const int longest = trace->picture.info.maxKeyBytes;
    if (list->keyType.type != DT_STRING || list->longestKey <= (size_t)longest)
        return true;
    appendFormat(&list->problem, "a key has %zu bytes, and the limit is %d", list->longestKey,
                 longest);
    return false;
}

Status takeSteps(Trace *trace, const StepList *list)
{
    if (trace->stepsShown == 0)
        showOpening(trace);
    for (int i = 0; i < list->count && !ferror(stdout); i++) {
        const Step *step = &list->steps[i];
        forgetReports(trace);
        i += step->kind == STEP_RANGE;
        if (step->kind == STEP_INSERT)
            TRY(insert(trace, step));
        else if (step->kind == STEP_DELETE)
            TRY(removeEntries(trace, step));
        else
            TRY(find(trace, step, &list->steps[i]));
    }
    return STATUS_OK;
}

void endTrace(Trace *trace)
{
    if (trace->stepsShown > 0)
        showEnding(trace);
    closeScratchTree(trace->tree);
    freePicture(&trace->picture);
    free(trace->reports.events);
    free(trace->reports.pages);
}
