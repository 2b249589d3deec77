/* The sorter's work on disk: merging sorted runs through a tree of losers. */
#ifndef MINIDB_SO_SORTER_MERGE_H
#define MINIDB_SO_SORTER_MERGE_H

#include "so_spill.h"

/* Starts as {0}. */
typedef struct {
    struct so_MergeSource *sources;
    struct so_MergePlayer *tree;
    size_t count;
    bool started;
} so_Merge;

/* If keys are equal, the earlier run's comes first. Close the merge even if this fails. */
RC so_openMerge(so_Merge *merge, so_Spill *spill, const so_Run *runs, size_t count);

/* The pair is valid until the next call. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
RC so_nextMerged(so_Merge *merge, so_Pair *pair);

/* Safe to repeat. */
void so_closeMerge(so_Merge *merge);

#endif
