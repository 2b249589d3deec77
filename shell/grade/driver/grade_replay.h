/* What a failure's C file needs in place of the driver. It is included last. */
#ifndef MINIDB_GRADE_REPLAY_H
#define MINIDB_GRADE_REPLAY_H

#include <limits.h>

#include "grade_answers.h"

/* The command line renames any main that the engine's own files have. */
#undef main

void gradeNextCall(void)
{
}

/* The sanitizer reads its options from here. Leaks are not judged. */
const char *__asan_default_options(void)
{
    return "detect_leaks=0:detect_stack_use_after_return=1:allocator_may_return_null=1";
}

static char ownPath[PATH_MAX];
static int reachedTheEnd;

/* An engine that calls exit(0) has not passed. */
static void failIfCutShort(void)
{
    if (reachedTheEnd)
        return;
    puts("\nThe engine called exit.\nFAILED");
    fflush(NULL);
    _exit(1);
}

/* Gives the number of this process, from 1. The first moves to a new, empty folder. */
static inline int startReplay(int argc, char **argv)
{
    char folder[] = "files.XXXXXX";
    if (!realpath(argv[0], ownPath) || (argc == 1 && (!mkdtemp(folder) || chdir(folder) != 0))) {
        perror(argv[0]);
        exit(2);
    }
    atexit(failIfCutShort);
    return argc == 1 ? 1 : (int)strtol(argv[1], NULL, 10);
}

/* Starts this program again, so that only what the engine wrote to its files is left. */
static inline void becomeProcess(const char *number)
{
    fflush(NULL);
    execl(ownPath, ownPath, number, (char *)NULL);
    perror(ownPath);
    _exit(2);
}

/* The exit status: 0 once the failure is mended. */
static inline int expectAnswer(const char *expected, const char *got)
{
    const int same = gradeSameAnswer(expected, got);
    printf("\nexpected: %s\ngot:      %s\n%s\n", expected, got, same ? "OK" : "FAILED");
    reachedTheEnd = 1;
    return !same;
}

#endif
