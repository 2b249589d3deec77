/*
 * Gives one sequence to both the engine and minidb, and finds where their answers differ and why.
 */
#ifndef MINIDB_SHELL_GRADE_TRIAL_H
#define MINIDB_SHELL_GRADE_TRIAL_H

#include "results.h"
#include "run.h"

typedef struct {
    const Workshop *workshop;
    const Engine *engine;
    const Topic *topic;
    BuildKind build;
    Limits limits;
    Status *status; /* after an error or an interrupt, every trial passes at once */
} Trial;

typedef enum { TRIAL_PASSED, TRIAL_FAILED, TRIAL_TOO_SLOW } Outcome;

/* Fills in `failure` only if the trial fails. */
Outcome runTrial(const Trial *trial, const Sequence *sequence, Failure *failure);

/* Whether a limit stopped the engine. Which limit it meets first depends on how tight they are. */
bool metALimit(const Failure *failure);
/* Whether both fail in the same call and in the same way. */
bool failAlike(const Failure *one, const Failure *other);

/* Stops at the deadline, which is a time from millisecondsNow. */
void shrinkFailure(const Trial *trial, int64_t deadline, Failure *failure);

/* For a call that did not return: asks the sanitized build where it was. */
void locateFailure(const Trial *trial, Failure *failure);

/* Keeps the two trees from the first step at which they differ, if there is one. */
void findPartingTrees(const Trial *trial, Failure *failure);

#endif
