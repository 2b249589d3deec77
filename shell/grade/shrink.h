/* Makes a failing sequence as short, and its numbers as small, as will still fail. */
#ifndef MINIDB_SHELL_GRADE_SHRINK_H
#define MINIDB_SHELL_GRADE_SHRINK_H

#include "layer.h"

typedef struct {
    const Layer *layer;
    int watch;
    /* If the candidate fails in the same way, this cuts it after the step that failed. */
    bool (*stillFails)(void *context, Sequence *candidate);
    void *context;
    int64_t deadline; /* from millisecondsNow */
} Shrinker;

/* Unless time runs out, it goes on until leaving out any one call makes the failure disappear. */
void shrink(const Shrinker *shrinker, Sequence *failing);

#endif
