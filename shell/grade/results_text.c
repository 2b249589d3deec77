/* The results for a terminal. */
#include "host.h"
#include "results.h"

enum { COLUMNS = 100, LABEL_WIDTH = 10, CALLS_AT_EACH_END = 20 };

/* Prints the text beside its label, keeping its lines and folding the long ones at spaces. */
static void printField(const char *label, const char *text, bool fold)
{
    const size_t room = COLUMNS - LABEL_WIDTH - 2;
    for (; text && *text; label = "") {
        const size_t length = foldedLength(text, fold ? room : SIZE_MAX);
        printLine("  %-*s%.*s", LABEL_WIDTH, label, (int)length, text);
        text += length + (text[length] != '\0');
    }
}

static void printOwned(const char *label, char *text, bool fold)
{
    printField(label, text, fold);
    free(text);
}

static void printCalls(const Failure *failure)
{
    char *calls = callsOf(failure);
    int count = 0;
    for (const char *at = calls; *at; at++)
        count += *at == '\n';
    const char *line = calls;
    for (int i = 0; i < count; i++, line = strchr(line, '\n') + 1) {
        if (i < CALLS_AT_EACH_END || i >= count - CALLS_AT_EACH_END)
            printLine("    %.*s", (int)strcspn(line, "\n"), line);
        else if (i == CALLS_AT_EACH_END)
            printLine("    /* The file has %d more here. */", count - 2 * CALLS_AT_EACH_END);
    }
    free(calls);
}

static void printFailure(int number, const Failure *failure)
{
    putchar('\n');
    printLine("Failure %d. %s, %s: %s", number, failure->layer->name, failure->topic,
              kindName(failure->kind));
    printCalls(failure);
    if (failure->expected)
        printOwned("expected:", shownAnswer(failure->expected), true);
    printOwned("got:", shownAnswer(failure->got), failure->kind != FAILURE_BUILD);
    printField("printed:", failure->printed, true);
    printField("where:", failure->where, true);
    printOwned("rule:", rulesOf(failure), true);
    printField("file:", failure->file, false);
}

static void printSources(const char *layer, const char *sources)
{
    enum { NAMED = 8 };
    Buffer line = {0};
    int count = 0;
    for (const char *at = sources; *at; at = strchr(at, '\n') + 1)
        if (count++ < NAMED)
            appendFormat(&line, " %.*s", (int)strcspn(at, "\n"), at);
    if (count > NAMED)
        appendFormat(&line, " and %d more", count - NAMED);
    printLine("%s, from%s", layer, bufferText(&line));
    freeBuffer(&line);
}

static void printTopic(const TopicResult *result)
{
    if (result->verdict == TOPIC_HOLDS)
        printLine("  ok         %s", result->topic);
    else if (result->verdict == TOPIC_FAILED)
        printLine("  FAILED     %s: see failure %d", result->topic, result->failure);
    else
        printLine("  not tried  %s: %s", result->topic, result->reason);
}

void printResultsText(const Results *results)
{
    for (int layer = 0; layer < LAYER_COUNT; layer++) {
        if (results->sources[layer])
            printSources(layers[layer]->name, results->sources[layer]);
        for (int i = 0; i < results->topicCount; i++)
            if (results->topics[i].layer == layers[layer])
                printTopic(&results->topics[i]);
    }
    for (int i = 0; i < results->failureCount; i++)
        printFailure(i + 1, &results->failures[i]);
    printf("\n%d ok, %d failed, %d not tried\n", countVerdicts(results, TOPIC_HOLDS),
           countVerdicts(results, TOPIC_FAILED), countVerdicts(results, TOPIC_NOT_TRIED));
}
