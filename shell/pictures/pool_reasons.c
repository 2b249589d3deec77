/* Each replacement strategy in a learner's words. */
#include "pool_run.h"

const char *policyName(const PoolRun *run, char name[POLICY_NAME_BYTES])
{
    static const char *const names[POLICIES] = {"FIFO", "LRU", "CLOCK", "LFU", NULL, "OPT"};
    snprintf(name, POLICY_NAME_BYTES, "LRU-%d", run->k);
    return run->policy == BY_LRU_K ? name : names[run->policy];
}

const char *pageName(const PoolRun *run, int page)
{
    return page == NO_PAGE ? "-1" : run->requests->names[page].text;
}

void appendCounts(Buffer *text, PoolRun *run)
{
    appendFormat(text, "hits: %d, reads: %d, writes: %d", run->hits, getNumReadIO(&run->pool),
                 getNumWriteIO(&run->pool));
}

static const char *ordinalEnding(int number)
{
    return number == 2 ? "nd" : number == 3 ? "rd" : "th";
}

static void explainClock(PoolRun *run, int victim, Buffer *text)
{
    const char *joint = "The hand clears the bit of";
    for (; run->hand != victim || run->frames[victim].referenced;
         run->hand = (run->hand + 1) % run->frameCount) {
        PoolFrame *frame = &run->frames[run->hand];
        if (frame->pins > 0 || !frame->referenced)
            continue;
        frame->referenced = false;
        appendFormat(text, "%s %s", joint, pageName(run, frame->page));
        joint = ",";
    }
    appendFormat(text, "%s %s, whose bit is clear.",
                 *joint == ',' ? ", and evicts" : "The hand evicts",
                 pageName(run, run->frames[victim].page));
}

static void explainLfu(const PoolRun *run, const PoolFrame *victim, Buffer *text)
{
    int equals = 0;
    for (const PoolFrame *frame = run->frames; frame < run->frames + run->frameCount; frame++)
        equals += frame->pins == 0 && frame->uses == victim->uses;
    appendFormat(text, "has the fewest uses (%d)%s.", victim->uses,
                 equals > 1 ? " and, of such pages, was loaded first" : "");
}

static void explainLruK(const PoolRun *run, const PoolFrame *victim, Buffer *text)
{
    if (victim->uses < run->k)
        appendFormat(text,
                     "has fewer than %d uses and, of such pages, was used longest ago (step %d).",
                     run->k, victim->lastUses[0]);
    else
        appendFormat(text, "had its %d%s most recent use longest ago (step %d).", run->k,
                     ordinalEnding(run->k), victim->lastUses[run->k - 1]);
}

static void explainRank(const PoolRun *run, const PoolFrame *victim, Buffer *text)
{
    appendFormat(text, "Evicts %s, which ", pageName(run, victim->page));
    if (run->policy == BY_FIFO)
        appendFormat(text, "was loaded first (step %d).", victim->loaded);
    else if (run->policy == BY_LRU || (run->policy == BY_LRU_K && run->k == 1))
        appendFormat(text, "was used longest ago (step %d).", victim->lastUses[0]);
    else if (run->policy == BY_LFU)
        explainLfu(run, victim, text);
    else if (run->policy == BY_LRU_K)
        explainLruK(run, victim, text);
    else if (victim->nextPin == NEVER)
        appendText(text, "is never needed again.");
    else
        appendFormat(text, "is needed last (step %d).", victim->nextPin);
}

void explainVictim(PoolRun *run, int frame, Buffer *text)
{
    if (run->policy == BY_CLOCK)
        explainClock(run, frame, text);
    else
        explainRank(run, &run->frames[frame], text);
    if (run->frames[frame].dirty)
        appendText(text, " It is dirty, so it is written first.");
    const char *joint = " Pinned pages stay:";
    for (const PoolFrame *other = run->frames; other < run->frames + run->frameCount; other++) {
        if (other->pins > 0) {
            appendFormat(text, "%s %s", joint, pageName(run, other->page));
            joint = ",";
        }
    }
    appendText(text, *joint == ',' ? "." : "");
}

void appendStanding(Buffer *text, const PoolRun *run, const PoolFrame *frame)
{
    if (run->policy == BY_FIFO)
        appendFormat(text, "loaded at %d", frame->loaded);
    else if (run->policy == BY_LRU || (run->policy == BY_LRU_K && run->k == 1))
        appendFormat(text, "used at %d", frame->lastUses[0]);
    else if (run->policy == BY_CLOCK)
        appendFormat(text, "bit %d", frame->referenced);
    else if (run->policy == BY_LFU || (run->policy == BY_LRU_K && frame->uses < run->k))
        appendFormat(text, "%d use%s", frame->uses, plural(frame->uses));
    else if (run->policy == BY_LRU_K)
        appendFormat(text, "%d%s last at %d", run->k, ordinalEnding(run->k),
                     frame->lastUses[run->k - 1]);
    else if (frame->nextPin == NEVER)
        appendText(text, "never again");
    else
        appendFormat(text, "next at %d", frame->nextPin);
}
