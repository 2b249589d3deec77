/* Takes one layer of an engine through its topics. */
#ifndef MINIDB_SHELL_GRADE_EXAMINE_H
#define MINIDB_SHELL_GRADE_EXAMINE_H

#include "results.h"

typedef struct {
    uint64_t seed;
    int cases; /* for each topic */
    bool useSanitizer;
    bool wantsTrees;   /* keep the trees that differ, for the HTML report */
    int64_t startedAt; /* from millisecondsNow; shrinking hurries once grading has taken long */
} ExamOptions;

/* Builds the engine, and adds a result for each topic, and the failures. */
Status examineEngine(Workshop *workshop, Engine *engine, const ExamOptions *options,
                     Results *results);

#endif
