#include <unistd.h>

#include "drawing.h"
#include "text.h"

static void printVisibleLines(const char *text)
{
    Buffer line = {0};
    while (*text) {
        const size_t length = strcspn(text, "\n");
        line.length = 0;
        appendVisible(&line, text, length);
        puts(bufferText(&line));
        text += length + (text[length] == '\n');
    }
    freeBuffer(&line);
}

Status printTreeText(BTreeHandle *tree)
{
    char *text = printTree(tree);
    if (!text)
        return fail("%s", RC_message);
    if (isatty(STDOUT_FILENO))
        printVisibleLines(text);
    else
        fputs(text, stdout);
    free(text);
    return STATUS_OK;
}
