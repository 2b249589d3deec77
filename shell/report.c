#include "report.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "text.h"

enum { QUIET_MILLISECONDS = 400, REDRAW_MILLISECONDS = 100 };

static const char *helpTopic;
static bool changeWasMade;
static const char *volatile busyWith;
static volatile sig_atomic_t busySeconds;
static volatile sig_atomic_t progressShown;
static volatile sig_atomic_t caughtSignal;

void printLineTo(FILE *stream, const char *prefix, const char *format, va_list arguments)
{
    Buffer message = {0};
    Buffer visible = {0};
    appendFormatList(&message, format, arguments);
    appendVisible(&visible, bufferText(&message), message.length);
    clearProgress();
    if (stream == stderr)
        fflush(stdout);
    fprintf(stream, "%s%s\n", prefix, bufferText(&visible));
    freeBuffer(&message);
    freeBuffer(&visible);
}

void printLine(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printLineTo(stdout, "", format, arguments);
    va_end(arguments);
}

void note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printLineTo(stderr, "minidb: ", format, arguments);
    va_end(arguments);
}

void noteUsage(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printLineTo(stderr, "minidb: ", format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try 'minidb %s%s--help'.\n", helpTopic ? helpTopic : "", helpTopic ? " " : "");
}

void noteLibraryError(void)
{
    /* The operators' messages start with the name of the call, which means nothing here. */
    const char *message = RC_message ? RC_message : "unknown error";
    const char *colon = strstr(message, ": ");
    note("%s", colon && strncmp(message, "openQuery", 9) == 0 ? colon + 2 : message);
}

void setHelpTopic(const char *commandName)
{
    helpTopic = commandName;
}

const char *plural(int64_t count)
{
    return count == 1 ? "" : "s";
}

static bool timeToDraw(void)
{
    static int64_t nextDraw;
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    const int64_t now = (int64_t)time.tv_sec * 1000 + time.tv_nsec / 1000000;
    if (nextDraw == 0)
        nextDraw = isatty(STDERR_FILENO) ? now + QUIET_MILLISECONDS : INT64_MAX;
    if (now < nextDraw)
        return false;
    nextDraw = now + REDRAW_MILLISECONDS;
    return true;
}

void showProgress(const char *activity, int64_t done, int64_t total, const char *units)
{
    if (!timeToDraw())
        return;
    if (total > 0)
        fprintf(stderr, "\r%s: %" PRId64 "%%\033[K", activity, done * 100 / total);
    else
        fprintf(stderr, "\r%s: %" PRId64 " %s\033[K", activity, done, units);
    progressShown = true;
}

/* A signal handler, and so without stdio. */
static void countSecond(int number)
{
    (void)number;
    const int savedErrno = errno;
    char line[80] = "\r";
    char digits[12] = {0};
    char *first = digits + sizeof digits - 1;
    for (int rest = ++busySeconds; rest > 0; rest /= 10)
        *--first = (char)('0' + rest % 10);
    const char *const parts[] = {busyWith, ": ", first, " s\033[K"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        strncat(line, parts[i], sizeof line - strlen(line) - 1);
    progressShown = write(STDERR_FILENO, line, strlen(line)) > 0;
    alarm(1);
    errno = savedErrno;
}

void showBusy(const char *activity)
{
    if (!isatty(STDERR_FILENO))
        return;
    struct sigaction action = {.sa_handler = countSecond, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGALRM, &action, NULL);
    busyWith = activity;
    busySeconds = 0;
    alarm(1);
}

void clearProgress(void)
{
    if (busyWith)
        alarm(0);
    busyWith = NULL;
    if (progressShown)
        fputs("\r\033[K", stderr);
    progressShown = false;
}

static void rememberSignal(int number)
{
    caughtSignal = number;
}

void catchInterrupts(void)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    /* Only once: a handler that a signal has used up must not come back to catch the next. */
    static bool isCatching;
    if (isCatching)
        return;
    isCatching = true;
    struct sigaction action = {.sa_handler = rememberSignal, .sa_flags = (int)SA_RESETHAND};
    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        /* A signal that the parent ignores, as nohup does, stays ignored. */
        struct sigaction before;
        if (sigaction(signals[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
    }
}

bool interrupted(void)
{
    return caughtSignal != 0;
}

Status checkInterrupt(void)
{
    return interrupted() ? fail("interrupted; nothing was changed") : STATUS_OK;
}

void reportChange(const char *format, ...)
{
    changeWasMade = true;
    signal(SIGPIPE, SIG_IGN);
    va_list arguments;
    va_start(arguments, format);
    printLineTo(stdout, "", format, arguments);
    va_end(arguments);
}

int finishProgram(Status status)
{
    clearProgress();
    errno = 0;
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == STATUS_OK)
        status = fail("cannot write to standard output: %s", strerror(errno ? errno : EIO));
    if (changeWasMade) {
        if (status != STATUS_OK || interrupted())
            note("the change was made all the same");
        return STATUS_OK;
    }
    /* The calling shell stops its script only if it sees the signal itself. */
    if (interrupted())
        raise(caughtSignal);
    return (int)status;
}
