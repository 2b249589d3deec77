/* Writes a failure as a small C program, for a debugger. */
#include <ctype.h>

#include "host.h"
#include "results.h"

enum { COMMENT_COLUMNS = 96 };

static char *nameFor(int number, const Failure *failure)
{
    Buffer name = {0};
    appendFormat(&name, "%02d-%s-", number, failure->layer->name);
    for (const char *at = failure->topic; *at; at++)
        if (*at != ',')
            appendChar(&name, isalnum((unsigned char)*at) ? *at : '-');
    return bufferText(&name);
}

static void appendParagraph(Buffer *out, const char *text)
{
    while (*text) {
        const size_t length = foldedLength(text, COMMENT_COLUMNS);
        appendFormat(out, " * %.*s\n", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

/* The text is minidb's answer, so it is plain ASCII. */
static void appendLiteral(Buffer *out, const char *text)
{
    appendChar(out, '"');
    for (; *text; text++) {
        if (*text == '\n')
            appendText(out, "\\n\"\n                        \"");
        else if (*text == GRADE_REMARK)
            appendText(out, "\\t");
        else
            appendFormat(out, "%s%c", *text == '"' ? "\\" : "", *text);
    }
    appendChar(out, '"');
}

/*
 * sayCode and sayNothing only name a result, so they are left out. The other say... functions stay,
 * since some also note a RID or a handle that a later call needs.
 */
static void appendStatement(Buffer *out, const Layer *layer, const Step *step)
{
    const char *text = layer->calls[step->call].text;
    if (strncmp(text, "sayCode(", 8) == 0 || strncmp(text, "sayNothing(", 11) == 0)
        showCall(out, layer, step);
    else
        showExpression(out, layer, step);
    appendText(out, ";\n");
}

static void appendSteps(Buffer *out, const Failure *failure)
{
    const Sequence *sequence = &failure->steps;
    int processes = 1;
    for (int i = 0; i < sequence->count; i++)
        processes += hasFlag(failure->layer, &sequence->steps[i], RESTARTS);
    appendFormat(out, "    %sstartReplay(argc, argv);\n",
                 processes > 1 ? "const int process = " : "");
    int process = 1;
    for (int i = 0; i < sequence->count - 1; i++) {
        const Step *step = &sequence->steps[i];
        if (process < processes && (i == 0 || hasFlag(failure->layer, step - 1, RESTARTS)))
            appendFormat(out, "    if (process == %d) {\n", process);
        appendText(out, process < processes ? "        " : "    ");
        if (hasFlag(failure->layer, step, RESTARTS))
            appendFormat(out, "becomeProcess(\"%d\");\n    }\n", ++process);
        else
            appendStatement(out, failure->layer, step);
    }
    appendText(out, "    const char *got = ");
    showExpression(out, failure->layer, &sequence->steps[sequence->count - 1]);
    appendText(out, ";\n    return expectAnswer(");
    appendLiteral(out, failure->expected);
    appendText(out, ", got);\n");
}

Status writeReplay(const char *place, const Folder *folder, const Engine *engine, int number,
                   Failure *failure)
{
    char *name = nameFor(number, failure);
    char *rules = rulesOf(failure);
    Buffer out = {0};
    appendFormat(&out, "/*\n * Failure %d. %s, %s: %s\n", number, failure->layer->name,
                 failure->topic, kindName(failure->kind));
    appendParagraph(&out, rules);
    appendFormat(&out,
                 " *\n * In this folder, build it with the next line, and run or debug\n"
                 " * ./%s\n\n",
                 name);
    appendBuildCommand(&out, folder, engine, failure->build, name);
    appendFormat(&out,
                 "\n\n */\n#include \"%s\"\n#include \"grade_replay.h\"\n\n"
                 "int main(int argc, char **argv)\n{\n",
                 failure->layer->helpers);
    appendSteps(&out, failure);
    appendText(&out, "}\n");
    failure->file = formatted("%s/%s.c", place, name);
    const Status status = writeWholeFile(failure->file, out.bytes, out.length);
    freeBuffer(&out);
    free(rules);
    free(name);
    return firstFailure(status, writeStandIns(place, engine));
}
