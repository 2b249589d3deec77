#include "shrink.h"

#include <ctype.h>
#include <limits.h>

#include "host.h"

/* The costlier passes run only on a sequence of up to FEW_STEPS steps. */
enum { FEW_STEPS = 24, NUMBERS_A_STEP = 3 };

static bool isImplied(const Shrinker *shrinker, const Step *step)
{
    return hasFlag(shrinker->layer, step, STARTS | STOPS | WATCHES);
}

/* The steps that were drawn, without those that makeLegal adds. */
static Sequence drawnSteps(const Shrinker *shrinker, const Sequence *sequence)
{
    Sequence drawn = {0};
    for (int i = 0; i < sequence->count; i++)
        if (!isImplied(shrinker, &sequence->steps[i]))
            addStep(&drawn, sequence->steps[i]);
    return drawn;
}

static int drawnCount(const Shrinker *shrinker, const Sequence *sequence)
{
    int count = 0;
    for (int i = 0; i < sequence->count; i++)
        count += !isImplied(shrinker, &sequence->steps[i]);
    return count;
}

static bool startsWithAll(const Sequence *longer, const Sequence *start)
{
    return longer->count >= start->count &&
           memcmp(longer->steps, start->steps, (size_t)start->count * sizeof(Step)) == 0;
}

/* If the edited steps fail too, they replace `best`. It releases `edited` in either case. */
static bool tryEdit(const Shrinker *shrinker, Sequence *best, Sequence *edited)
{
    Sequence candidate = makeLegal(shrinker->layer, shrinker->watch, edited);
    freeSequence(edited);
    const bool taken = candidate.count > 0 && !startsWithAll(&candidate, best) &&
                       millisecondsNow() < shrinker->deadline &&
                       shrinker->stillFails(shrinker->context, &candidate);
    freeSequence(taken ? best : &candidate);
    if (taken)
        *best = candidate;
    return taken;
}

/* ---- Fewer steps ---- */

/* Leaves out `length` of the drawn steps from `first` on, and also the one at `extra`. */
static bool tryWithout(const Shrinker *shrinker, Sequence *best, int first, int length, int extra)
{
    Sequence edited = drawnSteps(shrinker, best);
    int kept = 0;
    for (int i = 0; i < edited.count; i++)
        if ((i < first || i >= first + length) && i != extra)
            edited.steps[kept++] = edited.steps[i];
    edited.count = kept;
    return tryEdit(shrinker, best, &edited);
}

static bool dropRuns(const Shrinker *shrinker, Sequence *best)
{
    bool changed = false;
    for (int length = (drawnCount(shrinker, best) + 1) / 2; length > 0;
         length = length > 4 ? length / 2 : length - 1) {
        const int stride = drawnCount(shrinker, best) > FEW_STEPS ? length : 1;
        for (int first = drawnCount(shrinker, best) - length; first >= 0; first -= stride)
            changed |= tryWithout(shrinker, best, first, length, -1);
    }
    return changed;
}

/* One key fewer in a tree often moves the split, where two fewer bring it back. */
static bool dropPairs(const Shrinker *shrinker, Sequence *best)
{
    const int count = drawnCount(shrinker, best);
    for (int one = 0; count <= FEW_STEPS && one < count; one++)
        for (int other = one + 2; other < count - 1; other++)
            if (tryWithout(shrinker, best, one, 1, other))
                return true;
    return false;
}

static bool useOneHandle(const Shrinker *shrinker, Sequence *best)
{
    Sequence edited = copySequence(best);
    for (int i = 0; i < edited.count; i++)
        edited.steps[i].second = 0;
    return tryEdit(shrinker, best, &edited);
}

/* ---- Smaller numbers ---- */

static int *numberOf(Step *step, int which)
{
    return which == 0 ? &step->a : which == 1 ? &step->b : &step->c;
}

static bool isName(const Shrinker *shrinker, const Step *step, int which)
{
    return hasFlag(shrinker->layer, step, (unsigned)NAMES_A << which);
}

/* Whether the call's text has the blank A, B or C, as `which` is 0, 1 or 2. */
static bool isUsed(const Shrinker *shrinker, const Step *step, int which)
{
    const char *text = shrinker->layer->calls[step->call].text;
    for (const char *at = text; (at = strchr(at + 1, 'A' + which)) != NULL;)
        if (strchr("([ ", at[-1]) && !isalpha((unsigned char)at[1]))
            return true;
    return false;
}

static bool tryNumber(const Shrinker *shrinker, Sequence *best, int at, int which, int number)
{
    if (at >= best->count)
        return false;
    Sequence edited = copySequence(best);
    *numberOf(&edited.steps[at], which) = number;
    return tryEdit(shrinker, best, &edited);
}

/*
 * Seeks the least number that still fails. It doubles from zero at first, since small counts are
 * quick to run, and then bisects.
 */
static bool lowerNumber(const Shrinker *shrinker, Sequence *best, int at, int which)
{
    const int former = *numberOf(&best->steps[at], which);
    if (former < 0)
        return tryNumber(shrinker, best, at, which, 0) ||
               (former < -1 && tryNumber(shrinker, best, at, which, -1));
    int passes = -1;
    int fails = former;
    while (fails - 1 > passes) {
        const int middle = passes + 1 + (fails - 1 - passes) / 2;
        const int doubled = passes < 1 ? passes + 1 : passes < INT_MAX / 2 ? 2 * passes : middle;
        const int number = doubled < middle ? doubled : middle;
        *(tryNumber(shrinker, best, at, which, number) ? &fails : &passes) = number;
    }
    return fails != former;
}

/*
 * A name in A is left to closeAllGaps. One in B or C refers to what an earlier step made, and may
 * just as well refer to something else.
 */
static bool lowerNumbers(const Shrinker *shrinker, Sequence *best)
{
    bool changed = false;
    for (int at = 0; at < best->count; at++)
        for (int which = 0; which < NUMBERS_A_STEP && at < best->count; which++)
            if (isUsed(shrinker, &best->steps[at], which) &&
                (which > 0 || !isName(shrinker, &best->steps[at], which)))
                changed |= lowerNumber(shrinker, best, at, which);
    return changed;
}

/*
 * Lowers a number and drops a call at once, since a pool with one frame fewer, or a tree with a
 * smaller n, often fails only with fewer calls as well.
 */
static bool lowerAndDrop(const Shrinker *shrinker, Sequence *best)
{
    const int count = drawnCount(shrinker, best);
    for (int at = 0; count <= FEW_STEPS && at < count; at++) {
        for (int dropped = at + 1; dropped < count - 1; dropped++) {
            Sequence edited = drawnSteps(shrinker, best);
            Step *step = &edited.steps[at];
            if (step->a <= 2 || isName(shrinker, step, 0) || !isUsed(shrinker, step, 0)) {
                freeSequence(&edited);
                break;
            }
            step->a--;
            edited.steps[dropped].call = 0;
            if (tryEdit(shrinker, best, &edited))
                return true;
        }
    }
    return false;
}

/* The least name from `least` on; INT_MAX if there is none. */
static int nextName(const Shrinker *shrinker, Sequence *sequence, int least)
{
    int found = INT_MAX;
    for (Step *step = sequence->steps; step < sequence->steps + sequence->count; step++) {
        for (int which = 0; which < NUMBERS_A_STEP; which++) {
            const int name = *numberOf(step, which);
            if (isName(shrinker, step, which) && name >= least && name < found)
                found = name;
        }
    }
    return found;
}

static void renameIn(const Shrinker *shrinker, Sequence *sequence, int former, int name)
{
    for (Step *step = sequence->steps; step < sequence->steps + sequence->count; step++)
        for (int which = 0; which < NUMBERS_A_STEP; which++)
            if (isName(shrinker, step, which) && *numberOf(step, which) == former)
                *numberOf(step, which) = name;
}

/* Turns the keys 7, 30 and 12 into 1, 3 and 2. */
static bool closeAllGaps(const Shrinker *shrinker, Sequence *best)
{
    Sequence edited = copySequence(best);
    int unused = shrinker->layer->leastName;
    for (int name; (name = nextName(shrinker, &edited, unused)) != INT_MAX; unused++)
        renameIn(shrinker, &edited, name, unused);
    return tryEdit(shrinker, best, &edited);
}

/* Does the same one name at a time, for a failure that needs some of the names as they are. */
static bool closeSomeGaps(const Shrinker *shrinker, Sequence *best)
{
    bool changed = false;
    int unused = shrinker->layer->leastName;
    for (int name; (name = nextName(shrinker, best, unused)) != INT_MAX; unused++) {
        Sequence edited = copySequence(best);
        renameIn(shrinker, &edited, name, unused);
        if (tryEdit(shrinker, best, &edited))
            changed = true;
        else
            unused = name;
    }
    return changed;
}

void shrink(const Shrinker *shrinker, Sequence *failing)
{
    for (bool changed = true; changed;) {
        changed = drawnCount(shrinker, failing) <= FEW_STEPS && lowerNumbers(shrinker, failing);
        changed |= dropRuns(shrinker, failing);
        changed |= useOneHandle(shrinker, failing);
        changed |= closeAllGaps(shrinker, failing) || closeSomeGaps(shrinker, failing);
        changed = changed || lowerAndDrop(shrinker, failing) || dropPairs(shrinker, failing) ||
                  lowerNumbers(shrinker, failing);
    }
    /* Even when time is up, this one trial is worth it to the reader. */
    Shrinker patient = *shrinker;
    patient.deadline = INT64_MAX;
    closeAllGaps(&patient, failing);
}
