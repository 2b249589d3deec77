#include "pool_run.h"

RC openRun(PoolRun *run, const char *path)
{
    run->frames = allocate((size_t)run->frameCount, sizeof(PoolFrame));
    for (int i = 0; i < run->frameCount; i++)
        run->frames[i].page = NO_PAGE;
    run->touched = -1;
    run->victim = NO_PAGE;
    const ReplacementStrategy strategy =
        run->policy == BY_OPT ? RS_FIFO : (ReplacementStrategy)run->policy;
    return initBufferPool(&run->pool, path, run->frameCount, strategy, &run->k);
}

void closeRun(PoolRun *run)
{
    /* A pool does not shut down while a dirty page is pinned. */
    for (int i = 0; run->frames && i < run->frameCount; i++)
        while (run->frames[i].pins-- > 0)
            unpinPage(&run->pool, &(BM_PageHandle){.pageNum = run->frames[i].page});
    shutdownBufferPool(&run->pool);
    free(run->frames);
    freeExplanation(&run->explanation);
}

static int frameOf(const PoolRun *run, int page)
{
    for (int i = 0; i < run->frameCount; i++)
        if (run->frames[i].page == page)
            return i;
    return -1;
}

/* ---- OPT ---- */

/*
 * The frame whose page is needed last, or -1 if all are pinned. Among pages that are never needed
 * again it takes a clean one, which saves a write.
 */
static int neededLast(const PoolRun *run)
{
    const PoolFrame *best = NULL;
    for (const PoolFrame *frame = run->frames; frame < run->frames + run->frameCount; frame++)
        if (frame->pins == 0 && (!best || frame->nextPin > best->nextPin ||
                                 (frame->nextPin == best->nextPin && best->dirty && !frame->dirty)))
            best = frame;
    return best ? (int)(best - run->frames) : -1;
}

/*
 * The library has no OPT, since no pool can see the future. So this pins every page but OPT's
 * victim for a moment, which leaves the pool no other choice.
 */
static RC pinOptimally(PoolRun *run, BM_PageHandle *handle, int page)
{
    const int victim = neededLast(run);
    BM_PageHandle other;
    for (int i = 0; i < run->frameCount; i++)
        if (i != victim)
            pinPage(&run->pool, &other, run->frames[i].page);
    const RC rc = pinPage(&run->pool, handle, page);
    for (int i = 0; i < run->frameCount; i++)
        if (i != victim)
            unpinPage(&run->pool, &(BM_PageHandle){.pageNum = run->frames[i].page});
    return rc;
}

/* ---- One request ---- */

static RC pin(PoolRun *run, BM_PageHandle *handle, const Request *request)
{
    const bool evicts = frameOf(run, request->page) < 0 && frameOf(run, NO_PAGE) < 0;
    RC rc = run->policy == BY_OPT && evicts ? pinOptimally(run, handle, request->page)
                                            : pinPage(&run->pool, handle, request->page);
    if (rc == RC_OK && request->action == ACTION_WRITE)
        rc = markDirty(&run->pool, handle);
    return rc == RC_OK && request->action != ACTION_PIN ? unpinPage(&run->pool, handle) : rc;
}

static RC act(PoolRun *run, const Request *request)
{
    BM_PageHandle handle = {.pageNum = request->page};
    switch (request->action) {
    case ACTION_UNPIN:
        return unpinPage(&run->pool, &handle);
    case ACTION_DIRTY:
        return markDirty(&run->pool, &handle);
    case ACTION_FORCE:
        return forcePage(&run->pool, &handle);
    case ACTION_FLUSH:
        return forceFlushPool(&run->pool);
    default:
        return pin(run, &handle, request);
    }
}

static void noteMiss(PoolRun *run, const Request *request)
{
    PoolFrame *frame = &run->frames[run->touched];
    Buffer *text = addRemark(&run->explanation, "miss");
    run->victim = frame->page;
    if (frame->page == NO_PAGE)
        appendFormat(text, "Frame %d is empty.", run->touched);
    else
        explainVictim(run, run->touched, text);
    *frame = (PoolFrame){.page = request->page, .loaded = run->step};
    run->hand = (run->touched + 1) % run->frameCount;
}

static void notePin(PoolRun *run, const Request *request, bool wasRead)
{
    PoolFrame *frame = &run->frames[run->touched];
    run->outcome = wasRead ? OUTCOME_MISS : OUTCOME_HIT;
    run->hits += !wasRead;
    if (wasRead)
        noteMiss(run, request);
    else
        appendFormat(addRemark(&run->explanation, "hit"), "It is in frame %d.", run->touched);
    memmove(frame->lastUses + 1, frame->lastUses, (MOST_K - 1) * sizeof(int));
    frame->lastUses[0] = run->step;
    frame->uses++;
    frame->nextPin = request->nextPin;
    frame->referenced = !wasRead;
}

static void noteOther(PoolRun *run, const Request *request, int written)
{
    Buffer *text = addRemark(&run->explanation, "done");
    run->outcome = OUTCOME_DONE;
    if (request->action == ACTION_FLUSH)
        appendFormat(text, "It writes the dirty pages that are not pinned: %d.", written);
    else if (request->action == ACTION_FORCE)
        appendText(text, "It is written, and is now clean.");
    else if (request->action == ACTION_DIRTY)
        appendText(text, "It will be written before it leaves.");
    else if (run->frames[run->touched].pins > 1)
        appendText(text, "It is still pinned.");
    else
        appendText(text, "Its last pin is gone, so it may be evicted.");
}

static Status noteRefusal(PoolRun *run, RC rc)
{
    const char *reason = rc == RC_BM_ALL_FRAMES_PINNED  ? "Every frame is pinned."
                         : rc == RC_BM_PAGE_NOT_IN_POOL ? "It is not in the pool."
                         : rc == RC_BM_PAGE_NOT_PINNED  ? "It is not pinned."
                                                        : NULL;
    if (!reason)
        return statusOf(rc);
    run->outcome = OUTCOME_REFUSED;
    appendText(addRemark(&run->explanation, "refused"), reason);
    return STATUS_OK;
}

/* The notes are made while the frames still show the state before the request. */
static Status noteRequest(PoolRun *run, const Request *request, bool wasRead, int written)
{
    PageNumber *pages = getFrameContents(&run->pool);
    bool *dirty = getDirtyFlags(&run->pool);
    int *pins = getFixCounts(&run->pool);
    const bool known = pages && dirty && pins;
    for (int i = 0; known && request->page >= 0 && i < run->frameCount; i++)
        run->touched = pages[i] == request->page ? i : run->touched;
    if (known && pinsPage(request))
        notePin(run, request, wasRead);
    else if (known)
        noteOther(run, request, written);
    for (int i = 0; known && i < run->frameCount; i++) {
        run->frames[i].dirty = dirty[i];
        run->frames[i].pins = pins[i];
    }
    free(pages);
    free(dirty);
    free(pins);
    return statusOf(known ? RC_OK : RC_NO_MEMORY);
}

Status takeRequest(PoolRun *run)
{
    const Request *request = &run->requests->items[run->step++];
    const int reads = getNumReadIO(&run->pool);
    const int writes = getNumWriteIO(&run->pool);
    freeExplanation(&run->explanation);
    run->touched = -1;
    run->victim = NO_PAGE;
    const RC rc = act(run, request);
    if (rc != RC_OK)
        return noteRefusal(run, rc);
    return noteRequest(run, request, getNumReadIO(&run->pool) > reads,
                       getNumWriteIO(&run->pool) - writes);
}
