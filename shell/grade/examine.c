#include "examine.h"

#include "host.h"
#include "trial.h"

enum { GREATEST_SIZE = 120 };
/* In milliseconds. They keep a slow or badly broken engine's grading under a minute. */
enum { TIME_A_CASE = 50, TIME_TO_SHRINK = 2500, HURRY_AFTER = 30000, TIME_IN_A_HURRY = 700 };

static const char memoryTopic[] = "memory";

typedef struct {
    Workshop *workshop;
    Engine *engine;
    const ExamOptions *options;
    Results *results;
    Status status;
    Limits limits;           /* tight, until the engine proves slow but sound */
    const char *noSanitizer; /* why there is no sanitized build; NULL if there is one */
} Exam;

static Trial trialOf(Exam *exam, const Topic *topic, BuildKind build)
{
    return (Trial){exam->workshop, exam->engine, topic, build, exam->limits, &exam->status};
}

/* ---- Results ---- */

static void addResult(Exam *exam, const char *topic, Verdict verdict, char *reason)
{
    Results *results = exam->results;
    results->topics =
        reallocate(results->topics, (size_t)results->topicCount + 1, sizeof(TopicResult));
    results->topics[results->topicCount++] =
        (TopicResult){exam->engine->layer, topic, verdict, results->failureCount, reason};
}

static void addFailure(Exam *exam, const Failure *failure)
{
    Results *results = exam->results;
    results->failures =
        reallocate(results->failures, (size_t)results->failureCount + 1, sizeof(Failure));
    results->failures[results->failureCount++] = *failure;
    addResult(exam, failure->topic, TOPIC_FAILED, NULL);
}

static Verdict verdictOn(const Exam *exam, const char *topic)
{
    for (int i = 0; i < exam->results->topicCount; i++) {
        const TopicResult *result = &exam->results->topics[i];
        if (result->layer == exam->engine->layer && strcmp(result->topic, topic) == 0)
            return result->verdict;
    }
    return TOPIC_NOT_TRIED;
}

/* A bit for each call that does more than watch, and the top one for a second handle. */
static uint64_t callsIn(const Failure *failure)
{
    uint64_t calls = 0;
    for (int i = 0; i < failure->steps.count; i++) {
        const Step *step = &failure->steps.steps[i];
        if (!hasFlag(failure->layer, step, WATCHES))
            calls |= UINT64_C(1) << step->call | (uint64_t)step->second << 63;
    }
    return calls;
}

/*
 * One bug shows in many topics, and is reported only once. This gives the number of an earlier
 * failure that seems to be the same bug, or 0. The two must fail alike. Besides:
 *    - a shrunk failure uses no call that the earlier one lacks, or it gives the same wrong answer
 *      after the same number of steps;
 *    - a failure that is not shrunk yet uses every call of the earlier one.
 */
static int earlierFailureLike(const Exam *exam, const Failure *failure, bool shrunk)
{
    for (int i = 0; i < exam->results->failureCount; i++) {
        const Failure *earlier = &exam->results->failures[i];
        const uint64_t extra =
            shrunk ? callsIn(failure) & ~callsIn(earlier) : callsIn(earlier) & ~callsIn(failure);
        if (!failAlike(earlier, failure))
            continue;
        if (extra == 0 || (shrunk && earlier->steps.count == failure->steps.count &&
                           strcmp(earlier->got, failure->got) == 0))
            return i + 1;
    }
    return 0;
}

/*
 * A failure at the same place in the source as an earlier one is the same bug, whichever call led
 * there. Gives the earlier one's number, or 0.
 */
static int earlierFailureAt(const Exam *exam, const Failure *failure)
{
    for (int i = 0; i < exam->results->failureCount; i++) {
        const Failure *earlier = &exam->results->failures[i];
        if (earlier->layer != failure->layer || earlier->kind != failure->kind)
            continue;
        if (failure->kind == FAILURE_NO_FUNCTION && strcmp(earlier->got, failure->got) == 0)
            return i + 1;
        if (failure->culprit && earlier->culprit && strcmp(earlier->culprit, failure->culprit) == 0)
            return i + 1;
    }
    return 0;
}

/* ---- From a failing case to a finding ---- */

/* Whether the failing call came back, with a wrong answer. */
static bool returned(const Failure *failure)
{
    return failure->kind == FAILURE_ANSWER || failure->kind == FAILURE_SHAPE;
}

static Outcome tryCase(const Exam *exam, const Trial *trial, int number, int size, Failure *failure)
{
    Sequence sequence = drawCase(exam->engine->layer, trial->topic,
                                 exam->options->seed << 20 | (unsigned)number, size);
    const Outcome outcome = runTrial(trial, &sequence, failure);
    freeSequence(&sequence);
    return outcome;
}

static int64_t shrinkingDeadline(const Exam *exam)
{
    const int64_t now = millisecondsNow();
    return now + (now - exam->options->startedAt < HURRY_AFTER ? TIME_TO_SHRINK : TIME_IN_A_HURRY);
}

static int lengthOf(const Failure *failure)
{
    int calls = 0;
    for (int i = 0; i < failure->steps.count; i++)
        calls += !hasFlag(failure->layer, &failure->steps.steps[i], WATCHES);
    return calls;
}

/*
 * Shrinking can get stuck at a long sequence, so a few other cases that fail alike are tried too.
 */
static void shorten(const Exam *exam, const Trial *trial, Failure *failure)
{
    enum { SHORT_ENOUGH = 8, OTHER_CASES = 60, OTHERS_SHRUNK = 3 };
    const int64_t deadline = shrinkingDeadline(exam);
    shrinkFailure(trial, deadline, failure);
    for (int i = 1, shrunk = 0; i <= OTHER_CASES && shrunk < OTHERS_SHRUNK; i++) {
        if (!trial->topic->moves[0] || lengthOf(failure) <= SHORT_ENOUGH ||
            millisecondsNow() > deadline)
            return;
        Failure other;
        if (tryCase(exam, trial, exam->options->cases + i, 2 + i / 2, &other) != TRIAL_FAILED)
            continue;
        if (failAlike(&other, failure)) {
            shrinkFailure(trial, deadline, &other);
            shrunk++;
        }
        const bool better = failAlike(&other, failure) && lengthOf(&other) < lengthOf(failure);
        freeFailure(better ? failure : &other);
        if (better)
            *failure = other;
    }
}

/*
 * The search runs under tight limits, to save time. An engine that meets one may only be slow, so
 * the failure counts only if it happens again under the full limits.
 */
static bool confirm(Exam *exam, Trial trial, Failure *failure)
{
    if (!metALimit(failure) || trial.limits == LIMITS_FULL)
        return true;
    Failure again;
    trial.limits = LIMITS_FULL;
    const bool confirmed = runTrial(&trial, &failure->steps, &again) == TRIAL_FAILED;
    freeFailure(failure);
    if (confirmed)
        *failure = again;
    else
        exam->limits = LIMITS_FULL;
    return confirmed;
}

/*
 * Shrinks the failure, takes ownership of it, and records the topic's result. Returns false, with
 * no result, if the tight limits alone caused it.
 */
static bool settle(Exam *exam, const Trial *trial, const char *topic, Failure *failure)
{
    int earlier = returned(failure) ? 0 : earlierFailureLike(exam, failure, false);
    if (!earlier) {
        shorten(exam, trial, failure);
        earlier = earlierFailureLike(exam, failure, true);
    }
    if (!earlier) {
        if (!confirm(exam, *trial, failure))
            return false;
        if (!exam->noSanitizer && (failure->kind == FAILURE_CRASH ||
                                   failure->kind == FAILURE_MEMORY || metALimit(failure)))
            locateFailure(trial, failure);
        earlier = earlierFailureAt(exam, failure);
    }
    if (earlier) {
        freeFailure(failure);
        addResult(exam, topic, TOPIC_NOT_TRIED, formatted("failure %d gets in the way", earlier));
        return true;
    }
    if (exam->options->wantsTrees && failure->layer->pictureCall && !trial->topic->large)
        findPartingTrees(trial, failure);
    failure->topic = topic;
    addFailure(exam, failure);
    return true;
}

/* ---- Topics ---- */

/* Small cases come first, so that the first failure is short already. */
static Outcome tryCases(const Exam *exam, const Trial *trial, Failure *failure)
{
    const int64_t cases = trial->topic->moves[0] ? exam->options->cases : 1;
    const int64_t deadline = millisecondsNow() + exam->options->cases * (int64_t)TIME_A_CASE;
    Outcome outcome = TRIAL_PASSED;
    for (int64_t i = 1; i <= cases && outcome == TRIAL_PASSED && exam->status == STATUS_OK; i++) {
        i = millisecondsNow() > deadline ? cases : i;
        const int size = (int)(2 + (GREATEST_SIZE - 2) * i * i / (cases * cases));
        outcome = tryCase(exam, trial, (int)i, size, failure);
    }
    return outcome;
}

static bool failsProbe(Exam *exam, const Topic *topic)
{
    const Trial trial = trialOf(exam, topic, BUILD_PLAIN);
    Sequence probe = drawProbe(exam->engine->layer, topic);
    Failure failure;
    const bool failed = runTrial(&trial, &probe, &failure) == TRIAL_FAILED;
    if (failed)
        freeFailure(&failure);
    freeSequence(&probe);
    return failed;
}

static char *reasonToSkip(Exam *exam, const Topic *topic)
{
    if (topic->needs && verdictOn(exam, topic->needs) != TOPIC_HOLDS)
        return formatted("needs \"%s\"", topic->needs);
    if (topic->probe && failsProbe(exam, topic))
        return formatted("it is optional, and seems not to be there");
    return NULL;
}

/* Why the engine is not to blame for this failure, or NULL if it is. The caller frees it. */
static char *excuseFor(const Exam *exam, const Topic *topic, const Failure *failure)
{
    const Workshop *workshop = exam->workshop;
    if (topic->unless && returned(failure) &&
        isDefinedBy(workshop->folder, workshop->symbols, &exam->engine->choice, topic->unless))
        return formatted("an engine with %s may allow them", topic->unless);
    if (!topic->absence || failure->steps.steps[failure->steps.count - 1].call != topic->watch)
        return NULL;
    if (failure->kind == FAILURE_NO_FUNCTION)
        return formatted("%s", failure->got);
    return strcmp(failure->got, topic->absence) == 0 ? formatted("it returns %s", failure->got)
                                                     : NULL;
}

static void examineTopic(Exam *exam, const Topic *topic)
{
    char *reason = reasonToSkip(exam, topic);
    while (!reason) {
        const Trial trial = trialOf(exam, topic, BUILD_PLAIN);
        Failure failure;
        const Outcome outcome = tryCases(exam, &trial, &failure);
        if (outcome == TRIAL_PASSED)
            break;
        if (outcome == TRIAL_TOO_SLOW) {
            reason = formatted("nothing went wrong in %d s, but it did not finish", SECONDS_A_RUN);
        } else if ((reason = excuseFor(exam, topic, &failure)) != NULL) {
            freeFailure(&failure);
        } else if (settle(exam, &trial, topic->name, &failure)) {
            return;
        }
    }
    addResult(exam, topic->name, reason ? TOPIC_NOT_TRIED : TOPIC_HOLDS, reason);
}

/* ---- Memory: some of the same cases, under the sanitizer ---- */

/*
 * Whether the failure tells something that the plain build does not. It need not be a memory error:
 * the sanitizer also fills fresh memory, so an answer that was right by luck may now go wrong.
 */
static bool isNewUnderSanitizer(Exam *exam, const Topic *topic, const Failure *failure)
{
    if (metALimit(failure))
        return false;
    const Trial plain = trialOf(exam, topic, BUILD_PLAIN);
    Failure known;
    if (runTrial(&plain, &failure->steps, &known) != TRIAL_FAILED)
        return true;
    const bool isNew = failure->kind == FAILURE_MEMORY && returned(&known);
    freeFailure(&known);
    return isNew;
}

/* Tells the reader why a failure that is no memory error shows only in the sanitized build. */
static void noteLuck(Failure *failure)
{
    if (failure->kind == FAILURE_MEMORY)
        return;
    char *places = failure->where;
    failure->where =
        formatted("%s%sonly in the sanitizer's build, where malloc does not give zeros "
                  "and a pointer does not fit an int",
                  places ? places : "", places ? "; " : "");
    free(places);
}

static void examineMemory(Exam *exam)
{
    static const int sizes[] = {6, 40};
    bool anyPassed = false;
    for (const Topic *topic = exam->engine->layer->topics; topic->name; topic++) {
        if (topic->large || verdictOn(exam, topic->name) == TOPIC_NOT_TRIED)
            continue;
        const Trial trial = trialOf(exam, topic, BUILD_SANITIZED);
        for (size_t i = 0; i < (topic->moves[0] ? COUNT_OF(sizes) : 1); i++) {
            Failure failure;
            if (tryCase(exam, &trial, (int)i, sizes[i], &failure) != TRIAL_FAILED) {
                anyPassed = true;
            } else if (!isNewUnderSanitizer(exam, topic, &failure)) {
                freeFailure(&failure);
            } else if (settle(exam, &trial, memoryTopic, &failure)) {
                if (verdictOn(exam, memoryTopic) == TOPIC_FAILED)
                    noteLuck(&exam->results->failures[exam->results->failureCount - 1]);
                return;
            }
        }
    }
    addResult(exam, memoryTopic, anyPassed ? TOPIC_HOLDS : TOPIC_NOT_TRIED,
              anyPassed ? NULL : formatted("the other failures get in the way"));
}

/* Gives the reason why there is no sanitized build, or NULL if there is one. */
static const char *prepareSanitizer(Exam *exam)
{
    if (!exam->options->useSanitizer)
        return "--no-sanitizer was given";
    Engine *engine = exam->engine;
    exam->status = buildEngine(exam->workshop, engine, BUILD_SANITIZED);
    if (exam->status != STATUS_OK || !engine->programs[BUILD_SANITIZED])
        return "the compiler has no AddressSanitizer";
    Run run;
    exam->status = runSteps(exam->workshop->scratch, engine->layer,
                            engine->programs[BUILD_SANITIZED], LIMITS_TIGHT, &(Sequence){0}, &run);
    const bool starts = run.ending == RUN_FINISHED;
    freeRun(&run);
    return starts ? NULL : "the engine does not start under AddressSanitizer";
}

Status examineEngine(Workshop *workshop, Engine *engine, const ExamOptions *options,
                     Results *results)
{
    Exam exam = {workshop, engine, options, results, .limits = LIMITS_TIGHT};
    TRY(buildEngine(workshop, engine, BUILD_PLAIN));
    if (!engine->programs[BUILD_PLAIN]) {
        addFailure(&exam, &(Failure){FAILURE_BUILD, engine->layer, "building",
                                     .rule = "The sources compile and link, and the headers keep "
                                             "the classic names and types.",
                                     .got = formatted("%s", engine->complaint)});
        return STATUS_OK;
    }
    exam.noSanitizer = prepareSanitizer(&exam);
    for (const Topic *topic = engine->layer->topics; topic->name; topic++) {
        showProgress("grading", results->topicCount, 0, "topics");
        examineTopic(&exam, topic);
    }
    if (exam.noSanitizer)
        addResult(&exam, memoryTopic, TOPIC_NOT_TRIED, formatted("%s", exam.noSanitizer));
    else
        examineMemory(&exam);
    return exam.status;
}
