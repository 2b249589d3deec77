#define _DARWIN_C_SOURCE /* for ru_maxrss */
#include "grade_driver.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum { TICK_MILLISECONDS = 10, MOST_STEPS = 4096, CALLS_BETWEEN_DISCARDS = 256 };
/* An engine that closes a descriptor twice should not hit the driver's. */
enum { HIGH_DESCRIPTOR = 200 };

#ifdef __APPLE__
enum { RSS_UNITS_A_MIB = 1024 * 1024 };
#else
enum { RSS_UNITS_A_MIB = 1024 };
#endif

/* The driver allocates nothing, so an engine that damages the heap harms only itself. */
static GradeOrders orders;
static GradeStep steps[MOST_STEPS];
static int output; /* a copy of standard output, which the engine may close */
static time_t deadline;
static long inheritedMib; /* a process starts with its parent's peak */
static volatile sig_atomic_t ticks;

static void stopAtLimit(int status)
{
    if (orders.abortAtLimit)
        abort();
    _exit(status);
}

static long peakMib(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? usage.ru_maxrss / RSS_UNITS_A_MIB : 0;
}

static void onTick(int number)
{
    (void)number;
    if (peakMib() - inheritedMib > orders.memoryMib)
        stopAtLimit(GRADE_OUT_OF_MEMORY);
    if (++ticks > orders.cpuMilliseconds / TICK_MILLISECONDS)
        stopAtLimit(GRADE_SPUN);
}

static void onAlarm(int number)
{
    (void)number;
    stopAtLimit(GRADE_WAITED);
}

/* Each timer waits for the other's handler, so that it cannot cut the sanitizer's report short. */
static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaddset(&action.sa_mask, SIGPROF);
    sigaddset(&action.sa_mask, SIGALRM);
    sigaction(number, &action, NULL);
}

static struct timeval lengthOf(int milliseconds)
{
    return (struct timeval){milliseconds / 1000, milliseconds % 1000 * 1000};
}

/* Only what the last call printed is of interest. */
static void discardOutput(void)
{
    fflush(stdout);
    if (lseek(output, 0, SEEK_END) > 0 && ftruncate(output, 0) != 0)
        _exit(EXIT_FAILURE);
}

void gradeNextCall(void)
{
    static unsigned calls;
    if (++calls % CALLS_BETWEEN_DISCARDS == 0)
        discardOutput();
    if (time(NULL) > deadline)
        _exit(GRADE_TOO_SLOW);
    ticks = 0;
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = lengthOf(orders.waitMilliseconds)},
              NULL);
}

static int readSteps(void)
{
    const int file = open("../" GRADE_STEPS_FILE, O_RDONLY);
    if (file < 0)
        return 0;
    const int whole = read(file, &orders, sizeof orders) == sizeof orders &&
                      read(file, steps, sizeof steps) == orders.stepCount * (ssize_t)sizeof *steps;
    close(file);
    return whole;
}

int gradeDrive(GradePerform *perform)
{
    const int opened = open("../" GRADE_ANSWERS_FILE, O_WRONLY | O_APPEND);
    const int answers = opened < 0 ? -1 : fcntl(opened, F_DUPFD, HIGH_DESCRIPTOR);
    output = fcntl(STDOUT_FILENO, F_DUPFD, HIGH_DESCRIPTOR);
    if (answers < 0 || output < 0 || close(opened) != 0 || !readSteps())
        return EXIT_FAILURE;
    inheritedMib = peakMib();
    deadline = time(NULL) + orders.runSeconds;
    handle(SIGPROF, onTick);
    handle(SIGALRM, onAlarm);
    const struct timeval tick = lengthOf(TICK_MILLISECONDS);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_interval = tick, .it_value = tick}, NULL);

    for (int i = 0; i < orders.stepCount; i++) {
        discardOutput();
        gradeNextCall();
        const char *answer = perform(&steps[i]);
        if (write(answers, answer, strlen(answer) + 1) < 0)
            return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
