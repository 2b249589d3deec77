/*
 * Hash aggregate: a table with the state of each group. Once it is full, the groups that it has go
 * on in memory, and the rows of all others are split into partitions for later passes. So a key
 * with many rows costs no more memory than a key with one.
 *
 * A state that keeps a least or greatest string can grow. If that breaks the budget, its group is
 * evicted: the state goes to the group's partition, ahead of the rows that will follow it there.
 */
#include "qy_group.h"
#include "qy_hash_feed.h"
#include "qy_partition.h"

/* Starts the payload of an evicted state. No packed argument starts so. */
static const uint8_t SAVED_STATE = 0xFF;

/* Where groups can be evicted, this follows each state. */
typedef struct {
    _Alignas(8) bool evicted;
} Trailer;

typedef struct {
    qy_Grouper grouper;
    qy_HashTable table;
    size_t stringBudget;
    size_t nextResult; /* the offset of an entry */
    qy_Feed feed;
    qy_Partitioner partitioner;
    db_Room saved;
} HashGroup;

static Trailer *trailerOf(const HashGroup *self, qy_Entry *entry)
{
    return (Trailer *)(qy_entryState(entry) + self->grouper.aggregates->stateBytes);
}

static bool isEvicted(const HashGroup *self, qy_Entry *entry)
{
    return self->grouper.aggregates->keepsStrings && trailerOf(self, entry)->evicted;
}

/* From the first pair that is put off, a pass takes no new group: it might have missed a row. */
static bool isSplitting(const HashGroup *self)
{
    return self->partitioner.ways > 0;
}

static RC putOff(HashGroup *self, const so_Pair *pair, uint64_t hash)
{
    qy_Partitioner *partitioner = &self->partitioner;
    if (DB_UNLIKELY(!isSplitting(self))) {
        const qy_Partition *current = &partitioner->current;
        const bool known = current->level > 0 && !self->grouper.aggregates->keepsStrings;
        DB_TRY(qy_startSplit(partitioner, known ? qy_tablesFor(&self->table, &current->runs[0])
                                                : QY_SIZE_UNKNOWN));
    }
    return qy_deal(partitioner, pair, hash);
}

static RC evict(HashGroup *self, qy_Entry *entry, const qy_Hashed *item)
{
    DB_TRY(qy_copyBytes(&self->saved, (db_Bytes){&SAVED_STATE, 1}));
    DB_TRY(qy_saveState(self->grouper.aggregates, qy_entryState(entry), &self->saved));
    qy_clearState(self->grouper.aggregates, qy_entryState(entry));
    trailerOf(self, entry)->evicted = true;
    return putOff(self, &(so_Pair){item->pair.key, qy_contents(&self->saved)}, item->hash);
}

DB_INLINE RC addPair(HashGroup *self, const qy_Hashed *item)
{
    qy_Aggregates *aggregates = self->grouper.aggregates;
    const db_Bytes payload = item->pair.payload;
    qy_Entry *entry = qy_findEntry(&self->table, item->pair.key, item->hash);
    if (!entry && !isSplitting(self))
        DB_TRY(
            qy_addEntry(&self->table, &(so_Pair){.key = item->pair.key}, item->hash, NULL, &entry));
    if (!entry || isEvicted(self, entry))
        return putOff(self, &item->pair, item->hash);

    if (aggregates->keepsStrings && payload.size > 0 && payload.data[0] == SAVED_STATE) {
        DB_TRY(qy_loadState(aggregates, qy_entryState(entry),
                            (db_Bytes){payload.data + 1, payload.size - 1}));
    } else {
        DB_TRY(qy_unpack(aggregates->arguments, payload, self->grouper.arguments));
        DB_TRY(qy_accumulate(aggregates, qy_entryState(entry), self->grouper.arguments));
    }
    /* The first group always stays, so that every pass finishes at least one. */
    if (aggregates->stringBytes > self->stringBudget && entry != qy_entryAt(&self->table, 0))
        return evict(self, entry, item);
    return RC_OK;
}

static RC readAllPairs(HashGroup *self)
{
    qy_startFeed(&self->feed, &self->grouper.source, &self->table, self->partitioner.current.level);
    const qy_Hashed *item;
    RC rc;
    while ((rc = qy_nextHashed(&self->feed, &item)) == RC_OK)
        DB_TRY(addPair(self, item));
    DB_TRY(db_unlessEnd(rc));
    if (isSplitting(self)) {
        DB_TRY(qy_finishSide(&self->partitioner, 0));
        qy_finishSplit(&self->partitioner);
    }
    return RC_OK;
}

static RC start(QY_Query *query)
{
    HashGroup *self = query->state;
    DB_TRY(qy_startGrouper(query, &self->grouper));
    const qy_Aggregates *aggregates = self->grouper.aggregates;
    const size_t budget = qy_initPartitioner(&self->partitioner, query, query->budget);
    self->stringBudget = aggregates->keepsStrings ? budget / 2 : 0;
    self->table.area.budget = budget - self->stringBudget;
    self->table.stateBytes =
        aggregates->stateBytes + (aggregates->keepsStrings ? sizeof(Trailer) : 0);
    return readAllPairs(self);
}

static RC readNextPartition(HashGroup *self)
{
    qy_Partitioner *partitioner = &self->partitioner;
    if (!qy_takePartition(partitioner))
        return SO_END();
    /* Partitions are much alike, so the last one tells how many groups to expect. */
    const uint64_t likely = self->table.keyCount + self->table.keyCount / 2;
    const so_Run *run = &partitioner->current.runs[0];
    qy_clearTable(&self->table, likely < run->pairs ? likely : run->pairs);
    self->nextResult = 0;
    qy_readFromRun(&self->grouper.source, &partitioner->spill, run);
    return readAllPairs(self);
}

static RC nextGroup(QY_Query *query)
{
    HashGroup *self = query->state;
    qy_clearFinished(&self->grouper);
    for (;;) {
        qy_Entry *entry = qy_nextEntry(&self->table, &self->nextResult);
        if (!entry)
            DB_TRY(readNextPartition(self));
        else if (!isEvicted(self, entry))
            return qy_finishGroup(query, &self->grouper, qy_entryPair(&self->table, entry).key,
                                  qy_entryState(entry));
    }
}

static void release(QY_Query *query)
{
    HashGroup *self = query->state;
    qy_Aggregates *aggregates = self->grouper.aggregates;
    qy_Entry *entry;
    for (size_t offset = 0;
         aggregates->stringBytes > 0 && (entry = qy_nextEntry(&self->table, &offset));)
        qy_clearState(aggregates, qy_entryState(entry));
    so_freeArea(&self->table.area);
    qy_freePartitioner(&self->partitioner);
    db_freeRoom(&self->feed.copies);
    db_freeRoom(&self->saved);
    qy_freeGrouper(&self->grouper);
}

const qy_Algorithm qy_hashGroup = {"hash aggregate", sizeof(HashGroup), nextGroup, start, release};
