/*
 * What the four consoles share: lines, prompts, errors, and when to commit.
 *
 * On a terminal every change is committed before its answer appears. A script commits when its
 * input ends or pauses, or on Ctrl-C, so that it pays for one sync in all and not for one on each
 * line.
 */
#ifndef MINIDB_SHELL_CONSOLE_H
#define MINIDB_SHELL_CONSOLE_H

#include "command.h"
#include "line_reader.h"
#include "words.h"

/* What a console works on: its own state, and how to commit or roll back its open files. */
typedef struct {
    void *state;
    RC (*commit)(void *state);
    RC (*rollback)(void *state);
} Work;

typedef struct {
    LineReader *input;
    bool interactive;
    FILE *screen;       /* for prompts and menus, which do not belong among redirected results */
    int64_t line;       /* the line number that an error names */
    bool repeatLine;    /* set it to get the last line once more */
    bool stopped;       /* set it to end the input */
    bool answersErrors; /* set it to have errors on standard output too */
    bool failed;
    bool codePageNoted;
    Work work;
    int64_t firstUnsavedLine; /* 0 if all is committed */
} Console;

void startConsole(Console *console, Work work);

/* Commits, and gives the exit status. The caller then closes its files. */
Status endConsole(Console *console);

/* The next line that is not blank, valid until the next call; NULL at the end. */
const char *nextLine(Console *console, const char *prompt);

/* Prints only for a person at a terminal. */
void tell(const Console *console, const char *format, ...) PRINTF_LIKE(2);

/* Prints "error: line N: " and the cause. */
void noteError(Console *console, const char *format, ...) PRINTF_LIKE(2);
#define refuse(console, ...) (noteError(console, __VA_ARGS__), failedWith(STATUS_FAILED))

/* Refuses the line with the library's message, unless the code is RC_OK. */
static inline Status checked(Console *console, RC rc)
{
    return rc == RC_OK ? STATUS_OK : refuse(console, "%s", RC_message);
}

/* Says that this line has changed a file. */
void noteChange(Console *console);

/*
 * After a change that failed: commits the earlier lines if the transaction is still sound, and else
 * rolls back. It always returns STATUS_FAILED.
 */
Status recoverWork(Console *console);

/*
 * As checked, for a call that changes a file: noteChange follows a success, recoverWork a failure.
 */
Status checkedChange(Console *console, RC rc);

/* saveWork commits, and undoWork rolls back. If earlier lines are lost, the console stops. */
Status saveWork(Console *console);
void undoWork(Console *console);

/* Reads a whole number from `least` up. `name` is what an error calls it. */
Status readNumber(Console *console, Word word, const char *name, int least, int *number);

/* Refuses the line if anything is left of it. */
Status expectEnd(Console *console, const char *rest);

Status runIndexConsole(const Invocation *call);
Status runRelationsConsole(const Invocation *call);
Status runWorkbenchConsole(const Invocation *call);
Status runSeminarsConsole(const Invocation *call);

#endif
