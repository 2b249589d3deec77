/* Gives a sequence to an engine or to minidb, in an empty folder and under limits. */
#ifndef MINIDB_SHELL_GRADE_RUN_H
#define MINIDB_SHELL_GRADE_RUN_H

#include "layer.h"
#include "report.h"

typedef enum {
    LIMITS_TIGHT,       /* for searching; a failure that they cause is tried again under FULL */
    LIMITS_FULL,        /* those that the manual states; only they can fail an engine */
    LIMITS_EXPLAINING,  /* short of processor time, and the sanitizer says where the engine was */
    LIMITS_PRESSING_ON, /* as EXPLAINING, but it goes on after a wrong access, up to a crash */
    LIMITS_AMPLE        /* for minidb */
} Limits;

enum { CPU_SECONDS_A_CALL = 1, SECONDS_A_CALL = 5, SECONDS_A_RUN = 10 };
enum { MEMORY_MIB = 256, FILE_MIB = 128 };

typedef enum {
    RUN_FINISHED,
    RUN_SIGNALLED, /* `number` is the signal */
    RUN_EXITED,    /* `number` is the status */
    RUN_REPORTED,  /* the sanitizer stopped it, and its report is in the output */
    RUN_NO_FUNCTION,
    RUN_SPUN,   /* a call computed for too long */
    RUN_WAITED, /* a call took too long on the clock */
    RUN_OUT_OF_MEMORY,
    RUN_FILLED_FILE,
    RUN_FILLED_OUTPUT,
    RUN_TOO_SLOW /* no call hung, but all of them together took too long */
} Ending;

typedef struct {
    const char **answers;
    int answerCount; /* unless the run finished, it ended in the step after these */
    Ending ending;
    int number;
    Buffer output; /* the end of what that step printed */
    Buffer answerText;
} Run;

/* A NULL program stands for minidb. Release the run in either case. */
Status runSteps(const char *scratch, const Layer *layer, const char *program, Limits limits,
                const Sequence *sequence, Run *run);
void freeRun(Run *run);

#endif
