#include "qy_partition.h"

#include "db_memory.h"

/*
 * A split makes some number of partitions, its *ways*. The blocks of their writers take up to a
 * quarter of the budget, and it aims at partitions that fill a quarter of a table each.
 */
enum { BUDGET_SHARE = 4, MOST_WAYS = 256, FEWEST_WAYS = 8, WAYS_A_TABLE = 4 };

size_t qy_initPartitioner(qy_Partitioner *partitioner, QY_Query *owner, size_t budget)
{
    so_initSpill(&partitioner->spill, budget / BUDGET_SHARE, &owner->watch);
    const size_t blockBytes = partitioner->spill.blockBytes;
    size_t ways = MOST_WAYS;
    while (ways * blockBytes > budget / BUDGET_SHARE)
        ways /= 2;
    partitioner->mostWays = ways;
    /* Each side has a reader, and the feed's batch takes no more than two more blocks. */
    return budget - (ways + 4) * blockBytes;
}

void qy_freePartitioner(qy_Partitioner *partitioner)
{
    for (size_t way = 0; way < partitioner->ways; way++)
        so_closeRunWriter(&partitioner->writers[way]);
    free(partitioner->writers);
    free(partitioner->waiting);
    so_closeSpill(&partitioner->spill);
}

/* The partitions that a split makes lie just above the top of the stack until it is finished. */
static qy_Partition *newPartitions(const qy_Partitioner *partitioner)
{
    return partitioner->waiting + partitioner->waitingCount;
}

RC qy_startSplit(qy_Partitioner *partitioner, uint64_t tables)
{
    size_t ways = partitioner->mostWays;
    while (ways > FEWEST_WAYS && ways / 2 / WAYS_A_TABLE >= tables)
        ways /= 2;
    if (!partitioner->writers)
        partitioner->writers = db_calloc(partitioner->mostWays, sizeof *partitioner->writers);
    if (!partitioner->writers)
        return RC_NO_MEMORY;
    qy_Partition *waiting = db_grow(partitioner->waiting, &partitioner->waitingCapacity,
                                    partitioner->waitingCount + ways, sizeof *waiting);
    if (!waiting)
        return RC_NO_MEMORY;
    partitioner->waiting = waiting;
    partitioner->ways = ways;
    for (size_t way = 0; way < ways; way++) {
        partitioner->writers[way].spill = &partitioner->spill;
        newPartitions(partitioner)[way] = (qy_Partition){.level = partitioner->current.level + 1};
    }
    return RC_OK;
}

RC qy_finishSide(qy_Partitioner *partitioner, int side)
{
    qy_Partition *made = newPartitions(partitioner);
    for (size_t way = 0; way < partitioner->ways; way++)
        DB_TRY(so_finishRun(&partitioner->writers[way], &made[way].runs[side]));
    return RC_OK;
}

static uint64_t pairsIn(const qy_Partition *partition)
{
    return partition->runs[0].pairs + partition->runs[1].pairs;
}

void qy_finishSplit(qy_Partitioner *partitioner)
{
    qy_Partition *made = newPartitions(partitioner);
    for (size_t way = 0; way < partitioner->ways; way++) {
        made[way].whole = pairsIn(&made[way]) == pairsIn(&partitioner->current);
        if (pairsIn(&made[way]) > 0)
            partitioner->waiting[partitioner->waitingCount++] = made[way];
    }
    partitioner->ways = 0;
}

bool qy_takePartition(qy_Partitioner *partitioner)
{
    for (int side = 0; side < 2; side++)
        so_dropRun(&partitioner->spill, &partitioner->current.runs[side]);
    if (partitioner->waitingCount == 0)
        return false;
    partitioner->current = partitioner->waiting[--partitioner->waitingCount];
    return true;
}
