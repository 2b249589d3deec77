#include "run.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host.h"

enum { SANITIZER_STATUS = GRADE_NO_FUNCTION + 1, OPEN_FILES = 1024, OUTPUT_KEPT = 64 << 10 };

static const GradeOrders ordersFor[] = {
    [LIMITS_TIGHT] = {100, 300, SECONDS_A_RUN, MEMORY_MIB, false, 0},
    [LIMITS_FULL] = {CPU_SECONDS_A_CALL * 1000, SECONDS_A_CALL * 1000, SECONDS_A_RUN, MEMORY_MIB,
                     false, 0},
    [LIMITS_EXPLAINING] = {400, SECONDS_A_CALL * 1000, SECONDS_A_RUN, MEMORY_MIB, true, 0},
    [LIMITS_PRESSING_ON] = {400, SECONDS_A_CALL * 1000, SECONDS_A_RUN, MEMORY_MIB, true, 0},
    [LIMITS_AMPLE] = {60000, 120000, 300, 16 * MEMORY_MIB, false, 0},
};

typedef struct {
    const Layer *layer;
    const char *program;
    Limits limits;
    char *folder; /* the engine's working folder */
    char *steps;
    char *answers;
    char *output;
} Stage;

static void lowerLimit(int resource, rlim_t value)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0)
        return;
    limit.rlim_cur = limit.rlim_max = value < limit.rlim_max ? value : limit.rlim_max;
    setrlimit(resource, &limit);
}

static int driveStage(const void *context)
{
    const Stage *stage = context;
    lowerLimit(RLIMIT_CORE, 0);
    lowerLimit(RLIMIT_NOFILE, OPEN_FILES);
    lowerLimit(RLIMIT_FSIZE, (rlim_t)FILE_MIB << 20);
    if (!stage->program)
        return gradeDrive(stage->layer->perform);
    /* Looking up line numbers takes far longer than a run. */
    char *options =
        formatted("exitcode=%d:symbolize=%d:halt_on_error=%d:abort_on_error=0:handle_abort=1:"
                  "detect_leaks=0:detect_odr_violation=0:allocator_may_return_null=1:"
                  "detect_stack_use_after_return=1:quarantine_size_mb=32:color=never",
                  SANITIZER_STATUS, ordersFor[stage->limits].abortAtLimit,
                  stage->limits != LIMITS_PRESSING_ON);
    setenv("ASAN_OPTIONS", options, 1);
    free(options);
    execl(stage->program, stage->program, (char *)NULL);
    perror(stage->program);
    return EXIT_FAILURE;
}

static Ending endingOf(const Stage *stage, int status)
{
    struct stat output;
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXFSZ)
        return stat(stage->output, &output) == 0 && output.st_size >> 20 >= FILE_MIB
                   ? RUN_FILLED_OUTPUT
                   : RUN_FILLED_FILE;
    if (WIFSIGNALED(status))
        return WTERMSIG(status) == SIGKILL ? RUN_WAITED : RUN_SIGNALLED;
    switch (WEXITSTATUS(status)) {
    case GRADE_SPUN:
        return RUN_SPUN;
    case GRADE_WAITED:
        return RUN_WAITED;
    case GRADE_TOO_SLOW:
        return RUN_TOO_SLOW;
    case GRADE_OUT_OF_MEMORY:
        return RUN_OUT_OF_MEMORY;
    case GRADE_NO_FUNCTION:
        return RUN_NO_FUNCTION;
    case SANITIZER_STATUS:
        return RUN_REPORTED;
    default:
        return RUN_EXITED;
    }
}

static void readAnswers(const Stage *stage, int most, Run *run)
{
    Buffer *text = &run->answerText;
    text->length = 0;
    appendFileEnd(text, stage->answers, (size_t)FILE_MIB << 20);
    const char *at = bufferText(text);
    const char *end = at + text->length;
    for (run->answerCount = 0; run->answerCount < most && at + strlen(at) < end;
         at += strlen(at) + 1)
        run->answers[run->answerCount++] = at;
}

/* Gives the steps from `first` to before `end` to one process. */
static Status runProcess(const Stage *stage, const Sequence *sequence, int first, int end, Run *run)
{
    GradeOrders orders = ordersFor[stage->limits];
    orders.stepCount = end - first;
    Buffer file = {0};
    appendBytes(&file, (const char *)&orders, sizeof orders);
    for (int i = first; i < end; i++)
        appendBytes(&file, (const char *)&sequence->steps[i], sizeof(Step));
    const Status written = writeWholeFile(stage->steps, file.bytes, file.length);
    freeBuffer(&file);
    TRY(written);

    pid_t child;
    TRY(startChild(stage->folder, stage->output, driveStage, stage, &child));
    const int status =
        awaitChild(child, (unsigned)(orders.runSeconds + orders.waitMilliseconds / 1000 + 2));
    if (interrupted())
        return STATUS_FAILED;
    readAnswers(stage, end, run);
    if (run->answerCount < end || (end == 0 && status != 0)) {
        run->ending = endingOf(stage, status);
        run->number = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status);
        appendFileEnd(&run->output, stage->output, OUTPUT_KEPT);
    }
    return STATUS_OK;
}

static Status runProcesses(const Stage *stage, const Sequence *sequence, Run *run)
{
    if (mkdir(stage->folder, 0700) != 0)
        return fail("cannot make %s: %s", stage->folder, strerror(errno));
    TRY(writeWholeFile(stage->answers, "", 0));
    int end = 0;
    do {
        const int first = end;
        while (end < sequence->count && !hasFlag(stage->layer, &sequence->steps[end++], RESTARTS))
            continue;
        TRY(runProcess(stage, sequence, first, end, run));
    } while (end < sequence->count && run->ending == RUN_FINISHED);
    return STATUS_OK;
}

Status runSteps(const char *scratch, const Layer *layer, const char *program, Limits limits,
                const Sequence *sequence, Run *run)
{
    *run = (Run){.answers = allocate((size_t)sequence->count + 1, sizeof(char *))};
    const Stage stage = {layer,
                         program,
                         limits,
                         formatted("%s/case", scratch),
                         formatted("%s/" GRADE_STEPS_FILE, scratch),
                         formatted("%s/" GRADE_ANSWERS_FILE, scratch),
                         formatted("%s/output", scratch)};
    const Status status = runProcesses(&stage, sequence, run);
    removeFolder(stage.folder);
    free(stage.folder);
    free(stage.steps);
    free(stage.answers);
    free(stage.output);
    return status;
}

void freeRun(Run *run)
{
    free(run->answers);
    freeBuffer(&run->output);
    freeBuffer(&run->answerText);
}
