/* The command as a child process, on a terminal or on pipes, for tests that talk with it. */
#ifndef MINIDB_TESTS_CHILD_H
#define MINIDB_TESTS_CHILD_H

#include <sys/types.h>

typedef enum { ON_TERMINAL, ON_PIPES } Wiring;

typedef struct {
    pid_t pid;
    int input;
    int output; /* errors too */
    char heard[1 << 16];
} Child;

/* `arguments` follow "minidb" in a line for sh. The child's TMPDIR is the new folder "tmp". */
void startChild(Child *child, Wiring wiring, const char *arguments);

void type(Child *child, const char *text);

/* Reads up to the end of `text`, and gives all that it read. */
const char *awaitText(Child *child, const char *text);

/* Sends the signal, or with 0 none, and gives the exit status or minus the signal it died of. */
int endChild(Child *child, int signalNumber);

/* Runs the command to its end, and gives its output, malloc'd. */
char *outputOf(const char *arguments, int expectedStatus);

#endif
