/* The results as one page without scripts, in which trees that differ are drawn side by side. */
#include "pictures/drawing.h"
#include "pictures/markup.h"
#include "pictures/text_reader.h"
#include "results.h"
#include "text.h"

static const char style[] =
    "body { max-width: 76rem; margin: 0 auto; padding: 1rem 2rem; color: " INK ";\n"
    "  background: #fff; font: 1rem/1.45 system-ui, sans-serif }\n"
    "h1, dd { overflow-wrap: anywhere }\n"
    "h1 { font-size: 1.4rem } h2 { margin: 1rem 0 .4rem; font-size: 1.15rem }\n"
    "a { color: " LINK_INK " }\n"
    ".layers { columns: 21rem } .layers div { break-inside: avoid; padding-top: 1px }\n"
    "td { padding: 0 .6rem 0 0; vertical-align: top } td:first-child { white-space: nowrap }\n"
    ".ok { color: " NEW_INK " } .failed { color: " BROKEN_INK "; font-weight: bold }\n"
    ".not, small { color: " FAINT_INK " }\n"
    "section { margin-top: 1.5rem; border-top: 1px solid #d1d5db }\n"
    "pre { margin: 0; white-space: pre-wrap } section > pre { padding: .6rem; "
    "background: " PAYLOAD_FILL " }\n"
    "dl { display: grid; grid-template-columns: 5.5rem 1fr; gap: .3rem }\n"
    "dt { color: " FAINT_INK " } dd { margin: 0 }\n"
    ".trees { display: grid; grid-template-columns: 1fr 1fr; gap: 1rem }\n"
    "figure { margin: 0; padding: .5rem; border: 1px solid #d1d5db; min-width: 0 }\n"
    "figcaption { font-weight: bold } svg { max-width: 100%; height: auto }\n";

/* An engine's answers may hold any bytes. */
static void printSafely(const char *text)
{
    Buffer line = {0};
    while (*text) {
        const size_t length = strcspn(text, "\n");
        line.length = 0;
        appendVisible(&line, text, length);
        printEscaped(bufferText(&line));
        text += length;
        if (*text == '\n')
            putchar(*text++);
    }
    freeBuffer(&line);
}

static void printBetween(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    printSafely(text);
    fputs(after, stdout);
}

static void printField(const char *label, const char *text, bool isCode)
{
    if (!text)
        return;
    printf("<dt>%s</dt>", label);
    printBetween(isCode ? "<dd><pre>" : "<dd>", text, isCode ? "</pre></dd>\n" : "</dd>\n");
}

static void printOwnedField(const char *label, char *text, bool isCode)
{
    printField(label, text, isCode);
    free(text);
}

static void printTrees(const Failure *failure)
{
    static const char *const captions[] = {"Expected", "Got"};
    const char *texts[] = {failure->trees.expected, failure->trees.got};
    Picture pictures[2];
    Faults faults[2];
    bool drawn[2];
    for (int i = 0; i < 2; i++)
        drawn[i] = readTreeText(texts[i], &(TreeRules){0}, &pictures[i], &faults[i]);
    if (drawn[0] && drawn[1])
        markDifferences(&pictures[0], &pictures[1]);
    printBetween("<p>The two trees part after <code>", failure->trees.after,
                 "</code>.</p>\n<div class=\"trees\">\n");
    for (int i = 0; i < 2; i++) {
        printf("<figure><figcaption>%s</figcaption>\n", captions[i]);
        if (drawn[i] && pictures[i].info.entries > MOST_ENTRIES_DRAWN)
            cutToOutline(&pictures[i]);
        if (drawn[i])
            printSvg(&pictures[i], SVG_INLINE);
        else
            printBetween("<pre>", texts[i], "</pre>\n");
        for (int fault = 0; fault < faults[i].count; fault++)
            printBetween("<p>", faults[i].kept[fault].message, "</p>\n");
        puts("</figure>");
        freePicture(&pictures[i]);
        freeFaults(&faults[i]);
    }
    puts("</div>");
}

static void printFailure(int number, const Failure *failure)
{
    printf("<section id=\"failure%d\">\n<h2>Failure %d. %s, %s: %s</h2>\n", number, number,
           failure->layer->name, failure->topic, kindName(failure->kind));
    char *calls = callsOf(failure);
    if (*calls)
        printBetween("<pre>", calls, "</pre>\n");
    free(calls);
    puts("<dl>");
    printOwnedField("expected", failure->expected ? shownAnswer(failure->expected) : NULL, true);
    printOwnedField("got", shownAnswer(failure->got), true);
    printField("printed", failure->printed, true);
    printField("where", failure->where, false);
    printOwnedField("rule", rulesOf(failure), false);
    printField("file", failure->file, true);
    puts("</dl>");
    if (failure->trees.after)
        printTrees(failure);
    puts("</section>");
}

static void printTopic(const TopicResult *result)
{
    const char *verdict = verdictName(result->verdict);
    printf("<tr><td class=\"%s\">%s</td><td>", verdict, verdict);
    if (result->verdict == TOPIC_FAILED)
        printf("<a href=\"#failure%d\">%s</a>", result->failure, result->topic);
    else
        fputs(result->topic, stdout);
    if (result->reason)
        printBetween("<br><small>", result->reason, "</small>");
    puts("</td></tr>");
}

void printResultsHtml(const Results *results)
{
    printBetween("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                 "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                 "<title>minidb grade ",
                 results->folder, "</title>\n");
    printf("<style>\n%s</style>\n</head>\n<body>\n", style);
    printBetween("<h1>", results->folder, "</h1>\n");
    printf("<p>%d ok, %d failed, %d not tried</p>\n<div class=\"layers\">\n",
           countVerdicts(results, TOPIC_HOLDS), countVerdicts(results, TOPIC_FAILED),
           countVerdicts(results, TOPIC_NOT_TRIED));
    for (int layer = 0; layer < LAYER_COUNT; layer++) {
        if (!results->sources[layer])
            continue;
        printf("<div><h2>%s</h2>\n<table>\n", layers[layer]->name);
        for (int i = 0; i < results->topicCount; i++)
            if (results->topics[i].layer == layers[layer])
                printTopic(&results->topics[i]);
        puts("</table></div>");
    }
    puts("</div>");
    for (int i = 0; i < results->failureCount; i++)
        printFailure(i + 1, &results->failures[i]);
    puts("</body>\n</html>");
}
