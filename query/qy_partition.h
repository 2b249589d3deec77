/*
 * What a hash table cannot hold is split by its hash into partitions, each a run, which wait on a
 * stack for their turn. A partition that is still too large is split again.
 */
#ifndef MINIDB_QY_PARTITION_H
#define MINIDB_QY_PARTITION_H

#include "qy_operator.h"

typedef struct {
    so_Run runs[2]; /* a join has one for each side, and an aggregate uses the first */
    unsigned level; /* how many splits it has come through */
    bool whole;     /* it got all pairs of the last split, so they probably have one key */
} qy_Partition;

typedef struct {
    so_Spill spill;
    size_t mostWays;
    so_RunWriter *writers;
    size_t ways; /* how many partitions the split in progress makes, a power of two; else 0 */
    qy_Partition current;
    qy_Partition *waiting;
    size_t waitingCount;
    size_t waitingCapacity;
} qy_Partitioner;

/* Returns what its buffers leave of the budget. */
size_t qy_initPartitioner(qy_Partitioner *partitioner, QY_Query *owner, size_t budget);
/* Accepts {0}. */
void qy_freePartitioner(qy_Partitioner *partitioner);

/*
 * To split the current partition, or at first the input: start, then for each side deal its pairs
 * and finish it, and then finish the split. `tables` guesses how many tables the pairs would fill.
 */
#define QY_SIZE_UNKNOWN UINT64_MAX
RC qy_startSplit(qy_Partitioner *partitioner, uint64_t tables);

DB_INLINE RC qy_deal(qy_Partitioner *partitioner, const so_Pair *pair, uint64_t hash)
{
    /* The processor cannot follow so many streams by itself. */
    enum { PREFETCH_BYTES = 128 };
    so_RunWriter *writer = &partitioner->writers[hash & (partitioner->ways - 1)];
    if (writer->room > PREFETCH_BYTES)
        __builtin_prefetch(so_writingAt(writer) + PREFETCH_BYTES, 1);
    return so_writePair(writer, pair);
}

RC qy_finishSide(qy_Partitioner *partitioner, int side);
void qy_finishSplit(qy_Partitioner *partitioner);

/* Drops the current partition, and makes a waiting one current. False if there is none. */
bool qy_takePartition(qy_Partitioner *partitioner);

#endif
