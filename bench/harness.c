#include "harness.h"

#include <dirent.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MOST_ROUNDS = 25, MIB = 1 << 20 };

static const char *selection = "";
static int rounds = 3;
static clockid_t timer = CLOCK_MONOTONIC;

/* Of the run that this process is. */
static Result result;
static int phase;
static double phaseStart;

void benchFailed(const char *file, int line, const char *what)
{
    fprintf(stderr, "%s:%d: the benchmark failed: %s\n", file, line, what);
    _exit(EXIT_FAILURE);
}

void *allocate(size_t count, size_t size)
{
    void *block = calloc(count, size);
    MUST(block != NULL);
    return block;
}

uint64_t nextRandom(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    const uint64_t bits = (*state ^ *state >> 32) * 0xD6E8FEB86659FD93U;
    return bits ^ bits >> 32;
}

int *shuffledNumbers(int count, uint64_t seed)
{
    int *numbers = allocate((size_t)count, sizeof *numbers);
    for (int i = 0; i < count; i++) {
        const uint64_t other = nextRandom(&seed) % ((uint64_t)i + 1);
        numbers[i] = numbers[other];
        numbers[other] = i;
    }
    return numbers;
}

void startBench(int argc, char **argv)
{
    const char *wanted = getenv("ROUNDS");
    if (wanted)
        rounds = (int)strtol(wanted, NULL, 10);
    MUST(rounds >= 1 && rounds <= MOST_ROUNDS);
    if (getenv("CPU_TIME"))
        timer = CLOCK_PROCESS_CPUTIME_ID;
    if (argc > 1)
        selection = argv[1];
}

bool isSelected(const char *title)
{
    return strstr(title, selection) != NULL;
}

double secondsNow(void)
{
    struct timespec time;
    clock_gettime(timer, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

void startPhase(void)
{
    phaseStart = secondsNow();
}

void pausePhase(void)
{
    phaseStart -= secondsNow();
}

void resumePhase(void)
{
    phaseStart += secondsNow();
}

void endPhase(int64_t operations)
{
    MUST(phase < MOST_PHASES);
    result.seconds[phase] = secondsNow() - phaseStart;
    result.operations[phase++] = (double)operations;
}

/* Returns the size of the files in the current folder. */
static double sweepFolder(bool removeThem)
{
    DIR *folder = opendir(".");
    MUST(folder != NULL);
    double bytes = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        struct stat status;
        if (lstat(entry->d_name, &status) != 0 || S_ISDIR(status.st_mode))
            continue;
        /* With MDB_WRITEMAP, LMDB's file is as long as its map, and mostly a hole. */
        const double stored = (double)status.st_blocks * 512;
        bytes += stored < (double)status.st_size ? stored : (double)status.st_size;
        MUST(!removeThem || unlink(entry->d_name) == 0);
    }
    closedir(folder);
    return bytes;
}

void measureFiles(void)
{
    result.fileBytes = sweepFolder(false);
}

static double peakBytes(int who)
{
    struct rusage usage;
    getrusage(who, &usage);
#ifdef __APPLE__
    return (double)usage.ru_maxrss;
#else
    return (double)usage.ru_maxrss * 1024;
#endif
}

static _Noreturn void beTheRun(const Workload *workload, const Contender *contender, int output)
{
    const double inherited = peakBytes(RUSAGE_SELF);
    contender->run(workload->input, contender->variant);
    MUST(phase == MOST_PHASES || !workload->phases[phase].name);
    if (result.fileBytes == 0)
        measureFiles();
    const double own = peakBytes(RUSAGE_SELF) - inherited;
    result.peakBytes = own > peakBytes(RUSAGE_CHILDREN) ? own : peakBytes(RUSAGE_CHILDREN);
    MUST(write(output, &result, sizeof result) == sizeof result);
    _exit(EXIT_SUCCESS);
}

static Result runOnce(const Workload *workload, const Contender *contender)
{
    char folder[] = "run.XXXXXX";
    int ends[2];
    MUST(mkdtemp(folder) && chdir(folder) == 0 && pipe(ends) == 0);
    fflush(NULL);
    sync(); /* so that no run pays for what the one before left to be written */
    const pid_t child = fork();
    MUST(child >= 0);
    if (child == 0)
        beTheRun(workload, contender, ends[1]);
    close(ends[1]);
    Result measured;
    const bool finished = read(ends[0], &measured, sizeof measured) == sizeof measured;
    close(ends[0]);
    waitpid(child, NULL, 0);
    sweepFolder(true);
    MUST(chdir("..") == 0 && rmdir(folder) == 0 && finished);
    return measured;
}

static int compareNumbers(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median(double *numbers)
{
    qsort(numbers, (size_t)rounds, sizeof *numbers, compareNumbers);
    return (numbers[(rounds - 1) / 2] + numbers[rounds / 2]) / 2;
}

static Result medianOf(const Result *runs)
{
    Result middle = runs[0];
    double numbers[MOST_ROUNDS];
    for (int p = 0; p < MOST_PHASES; p++) {
        for (int round = 0; round < rounds; round++)
            numbers[round] = runs[round].seconds[p];
        middle.seconds[p] = median(numbers);
    }
    for (int round = 0; round < rounds; round++)
        numbers[round] = runs[round].peakBytes;
    middle.peakBytes = median(numbers);
    return middle;
}

static double timeEach(const Result *measured, int p)
{
    return measured->seconds[p] / measured->operations[p];
}

static void printTime(double seconds)
{
    const bool nano = seconds < 1e-5;
    const double number = seconds * (nano ? 1e9 : 1e6);
    printf(" %9.*f %s |", number < 100 ? 1 : 0, number, nano ? "ns" : "us");
}

/* The ratios also go to the file $RATIOS, from which the chart is drawn. */
static void keepRatio(const Workload *workload, const Phase *judged, double ratio)
{
    FILE *file = getenv("RATIOS") ? fopen(getenv("RATIOS"), "a") : NULL;
    if (file) {
        fprintf(file, "%s\t%s\t%.2f\t%g\n", workload->title, judged->name, ratio, judged->target);
        fclose(file);
    }
}

static void printTarget(const Phase *judged, double ratio)
{
    printf(" (target %g%s)", judged->target, ratio < judged->target ? ", missed" : "");
}

/* Returns its ratio. */
static double printPhase(const Workload *workload, int p, const Result *medians, int contenders)
{
    const Phase *judged = &workload->phases[p];
    double fastestPeer = 0;
    printf("| %-16s |", judged->name);
    for (int c = 0; c < contenders; c++) {
        printTime(timeEach(&medians[c], p));
        const bool counts = c > 0 && !(workload->lastIsOnlyShown && c == contenders - 1);
        if (counts && (c == 1 || timeEach(&medians[c], p) < fastestPeer))
            fastestPeer = timeEach(&medians[c], p);
    }
    const double ratio = round(100 * fastestPeer / timeEach(&medians[0], p)) / 100; /* as shown */
    const bool isJudged = contenders > 1 && judged->target > 0;
    if (contenders > 1)
        printf(" %5.2f", ratio);
    if (isJudged)
        printTarget(judged, ratio);
    if (isJudged && workload->meanTarget == 0)
        keepRatio(workload, judged, ratio);
    printf(" |\n");
    return ratio;
}

static void printMean(const Workload *workload, double ratio, int contenders)
{
    const Phase mean = {"geometric mean", workload->meanTarget};
    printf("| %-16s |", mean.name);
    for (int c = 0; c < contenders; c++)
        printf(" %12s |", "");
    printf(" %5.2f", ratio);
    printTarget(&mean, ratio);
    printf(" |\n");
    keepRatio(workload, &mean, ratio);
}

static void printTable(const Workload *workload, const Result *medians, int contenders)
{
    printf("\n%s\n\n| %-16s |", workload->title, "time of each");
    for (int c = 0; c < contenders; c++)
        printf(" %12s |", workload->contenders[c].name);
    printf(" ratio |\n|---|");
    for (int c = 0; c < contenders; c++)
        printf("--:|");
    printf("---|\n");
    double logSum = 0;
    int phases = 0;
    for (; phases < MOST_PHASES && workload->phases[phases].name; phases++)
        logSum += log(printPhase(workload, phases, medians, contenders));
    if (contenders > 1 && workload->meanTarget > 0)
        printMean(workload, exp(logSum / phases), contenders);
    printf("| %-16s |", "files");
    for (int c = 0; c < contenders; c++)
        printf(" %8.1f MiB |", medians[c].fileBytes / MIB);
    printf(" |\n| %-16s |", "peak memory");
    for (int c = 0; c < contenders; c++)
        printf(" %8.1f MiB |", medians[c].peakBytes / MIB);
    printf(" |\n");
    fflush(stdout);
}

Result compare(const Workload *workload)
{
    if (!isSelected(workload->title))
        return (Result){0};
    int contenders = 0;
    const int most = getenv("ALONE") ? 1 : MOST_CONTENDERS; /* without the peers, for a profiler */
    while (contenders < most && workload->contenders[contenders].name)
        contenders++;
    MUST(contenders > 0);

    Result runs[MOST_CONTENDERS][MOST_ROUNDS];
    Result medians[MOST_CONTENDERS];
    for (int round = 0; round < rounds; round++)
        for (int c = 0; c < contenders; c++)
            runs[c][round] = runOnce(workload, &workload->contenders[c]);
    for (int c = 0; c < contenders; c++)
        medians[c] = medianOf(runs[c]);
    printTable(workload, medians, contenders);
    return medians[0];
}
