/* The sorter's work on disk: merging sorted runs through a tree of losers. */
#ifndef MINIDB_SM_SORTER_MERGE_H
#define MINIDB_SM_SORTER_MERGE_H

#include "sm_spill.h"

/* Starts as {0}. */
typedef struct {
    struct sm_MergeSource *sources;
    struct sm_MergePlayer *tree;
    size_t count;
    bool started;
} sm_Merge;

/* Of equal keys, that of the earlier run comes first. Close the merge even if this fails. */
RC sm_openMerge(sm_Merge *merge, sm_Spill *spill, const sm_Run *runs, size_t count);

/* The pair is valid until the next call. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
RC sm_nextMerged(sm_Merge *merge, sm_Pair *pair);

/* Safe to repeat. */
void sm_closeMerge(sm_Merge *merge);

#endif
