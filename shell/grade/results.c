#include "results.h"

#include <stdlib.h>

#include "host.h"

void freeFailure(Failure *failure)
{
    char *texts[] = {failure->expected,    failure->got,       failure->printed,
                     failure->where,       failure->culprit,   failure->file,
                     failure->trees.after, failure->trees.got, failure->trees.expected};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        free(texts[i]);
    freeSequence(&failure->steps);
    *failure = (Failure){0};
}

void freeResults(Results *results)
{
    for (int i = 0; i < LAYER_COUNT; i++)
        free(results->sources[i]);
    for (int i = 0; i < results->topicCount; i++)
        free(results->topics[i].reason);
    for (int i = 0; i < results->failureCount; i++)
        freeFailure(&results->failures[i]);
    free(results->topics);
    free(results->failures);
}

const char *kindName(FailureKind kind)
{
    static const char *const names[] = {
        [FAILURE_ANSWER] = "wrong answer", [FAILURE_SHAPE] = "wrong shape",
        [FAILURE_CRASH] = "crash",         [FAILURE_EXIT] = "exit",
        [FAILURE_MEMORY] = "memory error", [FAILURE_NO_FUNCTION] = "missing function",
        [FAILURE_HANG] = "hang",           [FAILURE_RUNAWAY] = "runaway",
        [FAILURE_BUILD] = "does not build"};
    return names[kind];
}

const char *verdictName(Verdict verdict)
{
    return verdict == TOPIC_HOLDS ? "ok" : verdict == TOPIC_FAILED ? "failed" : "not tried";
}

int countVerdicts(const Results *results, Verdict verdict)
{
    int count = 0;
    for (int i = 0; i < results->topicCount; i++)
        count += results->topics[i].verdict == verdict;
    return count;
}

char *callsOf(const Failure *failure)
{
    Buffer calls = {0};
    for (int i = 0; i < failure->steps.count; i++) {
        const Step *step = &failure->steps.steps[i];
        if (hasFlag(failure->layer, step, RESTARTS)) {
            appendText(&calls, "/* The program ends, and a new one starts. */\n");
        } else if (!hasFlag(failure->layer, step, WATCHES) || i == failure->steps.count - 1) {
            showCall(&calls, failure->layer, step);
            appendText(&calls, ";\n");
        }
    }
    return bufferText(&calls);
}

char *rulesOf(const Failure *failure)
{
    bool reopens = false;
    bool second = false;
    for (int i = 0; i < failure->steps.count; i++) {
        const Step *step = &failure->steps.steps[i];
        reopens |= hasFlag(failure->layer, step, CLOSES) && i < failure->steps.count - 1;
        second |= step->second != 0;
    }
    const char *context = second    ? failure->layer->secondRule
                          : reopens ? failure->layer->closedRule
                                    : NULL;
    if (!context || failure->kind == FAILURE_MEMORY)
        return formatted("%s", failure->rule);
    return formatted("%s %s", context, failure->rule);
}

char *shownAnswer(const char *answer)
{
    if (!*answer)
        return formatted("that it returns");
    const int length = (int)strcspn(answer, (char[]){GRADE_REMARK, '\0'});
    const char *remark = answer + length + (answer[length] != '\0');
    return formatted("%.*s%s%s", length, answer, *remark && *remark != '\n' ? " " : "", remark);
}

size_t foldedLength(const char *text, size_t columns)
{
    const size_t length = strcspn(text, "\n");
    for (size_t cut = columns; length > columns && cut > 0; cut--)
        if (text[cut] == ' ')
            return cut;
    return length;
}
