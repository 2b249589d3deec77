#include "trial.h"

#include <signal.h>

#include "host.h"
#include "sanitizer.h"
#include "shrink.h"

enum { PRINTED_BYTES = 200 };

static const char memoryRule[] =
    "A program may touch only memory that it owns. An access outside it may do no harm today, and "
    "damage data or crash tomorrow.";

static bool runEngine(const Trial *trial, const Sequence *sequence, Run *run)
{
    *run = (Run){0};
    if (*trial->status == STATUS_OK)
        *trial->status =
            runSteps(trial->workshop->scratch, trial->engine->layer,
                     trial->engine->programs[trial->build], trial->limits, sequence, run);
    return *trial->status == STATUS_OK;
}

/* No topic expects these answers, so from minidb they mean that the machine has a problem. */
static bool isMishap(const char *answer)
{
    return strstr(answer, "code ") || strstr(answer, "RC_WRITE_FAILED");
}

static Status checkMinidb(const Trial *trial, const Sequence *sequence, const Run *run)
{
    int at = 0;
    while (at < run->answerCount && !isMishap(run->answers[at]))
        at++;
    if (at == sequence->count)
        return STATUS_OK;
    Buffer call = {0};
    showCall(&call, trial->engine->layer, &sequence->steps[at]);
    note("minidb itself gave %s for %s in %s, so nothing can be judged; is the disk full?",
         at < run->answerCount ? run->answers[at] : "no answer", bufferText(&call),
         trial->workshop->minidbScratch);
    freeBuffer(&call);
    return STATUS_FAILED;
}

static bool runMinidb(const Trial *trial, const Sequence *sequence, Run *run)
{
    *run = (Run){0};
    if (*trial->status == STATUS_OK)
        *trial->status = runSteps(trial->workshop->minidbScratch, trial->engine->layer, NULL,
                                  LIMITS_AMPLE, sequence, run);
    if (*trial->status == STATUS_OK)
        *trial->status = checkMinidb(trial, sequence, run);
    return *trial->status == STATUS_OK;
}

/* ---- Putting a failure into words ---- */

static char *lastLineOf(Buffer *output)
{
    const char *text = bufferText(output);
    size_t end = output->length;
    while (end > 0 && strchr(" \r\n", text[end - 1]))
        end--;
    size_t start = end;
    while (start > 0 && text[start - 1] != '\n' && text[start - 1] != '\0' &&
           end - start < PRINTED_BYTES)
        start--;
    return start < end ? copyText(text + start, end - start) : NULL;
}

/* What the engine printed before the report may hold zero bytes. */
static const char *reportIn(Run *run)
{
    char *text = bufferText(&run->output);
    for (size_t i = 0; i < run->output.length; i++)
        if (text[i] == '\0')
            text[i] = ' ';
    return lastReport(text);
}

static void setWords(Failure *failure, FailureKind kind, char *got)
{
    failure->kind = kind;
    failure->got = got;
}

static void describeReport(Run *run, Failure *failure)
{
    char *kind = reportedKind(reportIn(run));
    if (isSignalKind(kind)) {
        setWords(failure, FAILURE_CRASH, formatted("a crash: %s", kind));
    } else {
        setWords(failure, FAILURE_MEMORY, formatted("%s, says AddressSanitizer", kind));
        failure->rule = memoryRule;
    }
    free(kind);
}

static void describeEnding(Run *run, Failure *failure)
{
    switch (run->ending) {
    case RUN_REPORTED:
        describeReport(run, failure);
        return;
    case RUN_NO_FUNCTION:
        setWords(failure, FAILURE_NO_FUNCTION, lastLineOf(&run->output));
        failure->got = failure->got ? failure->got : formatted("a function is missing");
        return;
    case RUN_SIGNALLED:
        setWords(failure, FAILURE_CRASH, formatted("a crash: %s", strsignal(run->number)));
        break;
    case RUN_SPUN:
        setWords(failure, FAILURE_HANG,
                 formatted("no return after %d s of computing", CPU_SECONDS_A_CALL));
        break;
    case RUN_WAITED:
        setWords(failure, FAILURE_HANG,
                 formatted("no return after %d s of waiting", SECONDS_A_CALL));
        break;
    case RUN_OUT_OF_MEMORY:
        setWords(failure, FAILURE_RUNAWAY, formatted("over %d MiB of memory", MEMORY_MIB));
        break;
    case RUN_FILLED_FILE:
        setWords(failure, FAILURE_RUNAWAY, formatted("a file of over %d MiB", FILE_MIB));
        break;
    case RUN_FILLED_OUTPUT:
        setWords(failure, FAILURE_RUNAWAY, formatted("over %d MiB of output", FILE_MIB));
        return;
    default:
        setWords(failure, FAILURE_EXIT, formatted("the engine called exit(%d)", run->number));
    }
    /* Only exit and abort leave the last line trustworthy: other endings lose what stdio held. */
    if (run->ending == RUN_EXITED || (run->ending == RUN_SIGNALLED && run->number == SIGABRT))
        failure->printed = lastLineOf(&run->output);
}

static const char *ruleAt(const Trial *trial, const Step *step)
{
    const bool byTopic = step->call == trial->topic->watch && trial->topic->rule;
    return byTopic ? trial->topic->rule : trial->engine->layer->calls[step->call].rule;
}

static Failure failureAt(const Trial *trial, const Sequence *sequence, int at, const char *expected)
{
    return (Failure){.layer = trial->engine->layer,
                     .topic = trial->topic->name,
                     .steps = copySequence(&(Sequence){sequence->steps, at + 1}),
                     .build = trial->build,
                     .rule = ruleAt(trial, &sequence->steps[at]),
                     .expected = formatted("%s", expected)};
}

/* ---- Comparing ---- */

static Agreement judgeStep(const Trial *trial, const Step *step, const char *expected,
                           const char *got, const char **rule)
{
    const Topic *topic = trial->topic;
    if (strcmp(expected, got) == 0)
        return SAME_ANSWER;
    if (step->call == topic->watch && topic->judge) {
        const bool removed =
            topic->judgeRemoval && hasFlag(trial->engine->layer, step - 1, REMOVES);
        return (removed ? topic->judgeRemoval : topic->judge)(expected, got, rule);
    }
    return gradeSameAnswer(expected, got) ? SAME_ANSWER : WRONG_ANSWER;
}

static Outcome compareRuns(const Trial *trial, const Sequence *sequence, const Run *right,
                           Run *given, Failure *failure)
{
    bool parted = false;
    for (int i = 0; i < given->answerCount; i++) {
        const Step *step = &sequence->steps[i];
        const char *rule = ruleAt(trial, step);
        const Agreement agreement =
            parted && step->call == trial->topic->watch
                ? SAME_ANSWER
                : judgeStep(trial, step, right->answers[i], given->answers[i], &rule);
        parted |= agreement == FREE_DIFFERENCE;
        if (agreement != WRONG_ANSWER && agreement != WRONG_SHAPE)
            continue;
        *failure = failureAt(trial, sequence, i, right->answers[i]);
        failure->rule = rule;
        setWords(failure, agreement == WRONG_SHAPE ? FAILURE_SHAPE : FAILURE_ANSWER,
                 formatted("%s", given->answers[i]));
        return TRIAL_FAILED;
    }
    if (given->ending == RUN_FINISHED || given->ending == RUN_TOO_SLOW)
        return given->ending == RUN_FINISHED ? TRIAL_PASSED : TRIAL_TOO_SLOW;
    *failure = failureAt(trial, sequence, given->answerCount, right->answers[given->answerCount]);
    describeEnding(given, failure);
    return TRIAL_FAILED;
}

Outcome runTrial(const Trial *trial, const Sequence *sequence, Failure *failure)
{
    if (sequence->count == 0)
        return TRIAL_PASSED;
    Run given, right;
    runEngine(trial, sequence, &given);
    const Sequence reached = {sequence->steps, given.answerCount + (given.ending != RUN_FINISHED)};
    const Outcome outcome = runMinidb(trial, &reached, &right)
                                ? compareRuns(trial, sequence, &right, &given, failure)
                                : TRIAL_PASSED;
    freeRun(&given);
    freeRun(&right);
    return outcome;
}

/* ---- Shrinking ---- */

bool metALimit(const Failure *failure)
{
    return failure->kind == FAILURE_HANG || failure->kind == FAILURE_RUNAWAY;
}

static int lastCall(const Failure *failure)
{
    return failure->steps.count > 0 ? failure->steps.steps[failure->steps.count - 1].call : 0;
}

bool failAlike(const Failure *one, const Failure *other)
{
    return one->layer == other->layer && lastCall(one) == lastCall(other) &&
           one->rule == other->rule &&
           (one->kind == other->kind || (metALimit(one) && metALimit(other)));
}

typedef struct {
    const Trial *trial;
    Failure *best;
} Search;

static bool stillFails(void *context, Sequence *candidate)
{
    const Search *search = context;
    Failure failure;
    if (runTrial(search->trial, candidate, &failure) != TRIAL_FAILED)
        return false;
    const bool alike = failAlike(&failure, search->best);
    freeFailure(alike ? search->best : &failure);
    if (alike) {
        *search->best = failure;
        candidate->count = failure.steps.count;
    }
    return alike;
}

void shrinkFailure(const Trial *trial, int64_t deadline, Failure *failure)
{
    Search search = {trial, failure};
    Sequence steps = copySequence(&failure->steps);
    shrink(&(Shrinker){failure->layer, trial->topic->watch, stillFails, &search, deadline}, &steps);
    freeSequence(&steps);
}

/* ---- Explaining ---- */

/* What the sanitizer says of a failure's steps. */
typedef struct {
    char *kind; /* NULL if it says nothing of the folder's files */
    char *places;
    int step;
} Finding;

static Finding askSanitizer(const Trial *trial, Limits limits, const Failure *failure)
{
    Trial asking = *trial;
    asking.build = BUILD_SANITIZED;
    asking.limits = limits;
    Finding finding = {0};
    Run run;
    if (runEngine(&asking, &failure->steps, &run) && run.ending == RUN_REPORTED)
        finding.places = reportedPlaces(reportIn(&run), trial->workshop->folder->path);
    if (finding.places)
        finding.kind = reportedKind(reportIn(&run));
    finding.step = run.answerCount;
    freeRun(&run);
    return finding;
}

/* Whether the finding is the failure itself, and not a wrong access that came before it. */
static bool isTheFailure(const Finding *finding, const Failure *failure)
{
    return finding->kind && finding->step == failure->steps.count - 1 &&
           (failure->kind == FAILURE_MEMORY || isSignalKind(finding->kind));
}

void locateFailure(const Trial *trial, Failure *failure)
{
    const Finding first = askSanitizer(trial, LIMITS_EXPLAINING, failure);
    /* An earlier crash that only the sanitized build has is another bug. */
    const bool hasPrelude =
        first.kind && !isTheFailure(&first, failure) && !isSignalKind(first.kind);
    const Finding last = hasPrelude ? askSanitizer(trial, LIMITS_PRESSING_ON, failure) : first;
    Buffer where = {0};
    if (isTheFailure(&last, failure)) {
        appendText(&where, last.places);
        failure->culprit = copyText(last.places, strcspn(last.places, ",;"));
    }
    if (hasPrelude) {
        appendText(&where, where.length ? "\nIt may come from " : "It may come from ");
        showCall(&where, failure->layer, &failure->steps.steps[first.step]);
        appendFormat(&where, ": %s %s", first.kind, first.places);
        free(last.kind);
        free(last.places);
    }
    failure->where = where.length ? bufferText(&where) : NULL;
    free(first.kind);
    free(first.places);
}

void findPartingTrees(const Trial *trial, Failure *failure)
{
    const Layer *layer = failure->layer;
    Sequence watched = makeLegal(layer, layer->pictureCall, &failure->steps);
    Run given, right;
    runEngine(trial, &watched, &given);
    const int count = runMinidb(trial, &watched, &right) ? given.answerCount : 0;
    /* Before a wrong underflow, separators may differ freely. */
    const bool atTheEnd = failure->kind == FAILURE_SHAPE && trial->topic->judgeRemoval && count > 0;
    for (int i = atTheEnd ? count - 1 : 1; i < count; i++) {
        if (watched.steps[i].call != layer->pictureCall || given.answers[i][0] != '(' ||
            strcmp(right.answers[i], given.answers[i]) == 0)
            continue;
        Buffer call = {0};
        showCall(&call, layer, &watched.steps[i - 1]);
        failure->trees.after = bufferText(&call);
        failure->trees.expected = formatted("%s", right.answers[i]);
        failure->trees.got = formatted("%s", given.answers[i]);
        break;
    }
    freeRun(&given);
    freeRun(&right);
    freeSequence(&watched);
}
