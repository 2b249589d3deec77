/* Messages, progress, the exit status, and Ctrl-C. */
#ifndef MINIDB_SHELL_REPORT_H
#define MINIDB_SHELL_REPORT_H

#include <stdbool.h>
#include <stdint.h>

#include "buffer.h"
#include "dberror.h"

/* The exit status. The function that meets a failure reports it; its callers only pass it on. */
typedef enum { STATUS_OK, STATUS_FAILED, STATUS_USAGE } Status;

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const Status tried = (call);                                                               \
        if (tried != STATUS_OK)                                                                    \
            return tried;                                                                          \
    } while (0)

/* The same for a call into the library. */
#define TRY_RC(call) TRY(statusOf(call))

/* Prints a line to standard output, with control characters made visible. */
void printLine(const char *format, ...) PRINTF_LIKE(1);

/* Prints "minidb: " and such a line to standard error. */
void note(const char *format, ...) PRINTF_LIKE(1);

/* The same, followed by a line that points to the help of the command that setHelpTopic named. */
void noteUsage(const char *format, ...) PRINTF_LIKE(1);
void setHelpTopic(const char *commandName);
/* Prints such a line to any stream, after a prefix. */
void printLineTo(FILE *stream, const char *prefix, const char *format, va_list arguments);

/* These report a failure and give its status. As macros they let the analyser see that status. */
#define fail(...) (note(__VA_ARGS__), failedWith(STATUS_FAILED))
#define failUsage(...) (noteUsage(__VA_ARGS__), failedWith(STATUS_USAGE))

static inline Status failedWith(Status status)
{
    return status;
}

void noteLibraryError(void);

/* Reports the library's message unless the code is RC_OK. */
static inline Status statusOf(RC rc)
{
    if (rc == RC_OK)
        return STATUS_OK;
    noteLibraryError();
    return STATUS_FAILED;
}

/* The status of work that was followed by its clean-up: the first failure counts. */
static inline Status firstFailure(Status work, Status cleanUp)
{
    return work != STATUS_OK ? work : cleanUp;
}

/* "" for 1 and "s" for any other count. */
const char *plural(int64_t count);

/*
 * Shows "activity: N units", or a percentage if `total` is positive, on a line that rewrites
 * itself. It does so only on a terminal, and only once the work has taken a moment. It reads the
 * clock, so call it every few thousand rows. Any message clears the line.
 */
void showProgress(const char *activity, int64_t done, int64_t total, const char *units);
/* For one long call into the library: counts the seconds on that line, until it is cleared. */
void showBusy(const char *activity);
void clearProgress(void);

/*
 * By default a signal ends the program on the spot, which is safe but may leave a log to recover.
 * After catchInterrupts, the first SIGINT, SIGTERM or SIGHUP only makes interrupted() true and ends
 * a blocked read with EINTR, so that the command can tidy up. A second one ends the program.
 */
void catchInterrupts(void);
bool interrupted(void);

/* For a change that is not yet committed: fails, and says so, after an interrupt. */
Status checkInterrupt(void);

/*
 * Prints the summary of a change that has been made. From here on the status is 0 whatever happens,
 * since a script would otherwise make the change again.
 */
void reportChange(const char *format, ...) PRINTF_LIKE(1);

/* Flushes standard output and gives the exit status; after an interrupt, dies of that signal. */
int finishProgram(Status status);

#endif
