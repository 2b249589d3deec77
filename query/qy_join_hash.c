/*
 * Hash join: put the rows of one input (the build side) into a hash table, and look each row of the
 * other input up in it (a probe).
 *
 * If the build side does not fit, both inputs are split into partitions (the Grace join), and each
 * partition builds on whichever of its sides is smaller. No split can separate rows with the same
 * key. Those fill one table after another, and the other side probes each in turn.
 *
 * A left join has to find the left rows without a partner. If all right rows are in the table,
 * those are the probes that find nothing. A partition may not fit, so it builds on its left side
 * instead. Probes mark the rows that they find, and the unmarked rows are given at the end.
 */
#include "qy_hash_feed.h"
#include "qy_join.h"
#include "qy_partition.h"

typedef struct {
    qy_Source sides[2];
    bool keepsLeft;
    qy_HashTable table;
    qy_Partitioner partitioner;

    qy_Side buildSide;
    qy_Feed feeds[2];
    bool moreToBuild; /* the table is full, and the build side has not ended */
    const qy_Hashed *probe;
    qy_Entry *match; /* the probe's next partner */
    bool probesEnded;
    size_t nextUnmatched; /* the offset of an entry */
} HashJoin;

static void startSide(HashJoin *self, qy_Side side)
{
    const qy_Partition *partition = &self->partitioner.current;
    qy_Source *source = &self->sides[side];
    if (partition->level > 0)
        qy_readFromRun(source, &self->partitioner.spill, &partition->runs[side]);
    qy_startFeed(&self->feeds[side], source, &self->table, partition->level);
}

/* Fills the table with as many rows as fit, and starts the other side. */
static RC build(HashJoin *self)
{
    qy_Feed *feed = &self->feeds[self->buildSide];
    qy_clearTable(&self->table, self->partitioner.current.runs[self->buildSide].pairs);
    startSide(self, qy_otherSide(self->buildSide));
    self->moreToBuild = self->probesEnded = false;
    self->nextUnmatched = 0;
    const qy_Hashed *item;
    RC rc;
    while ((rc = qy_nextHashed(feed, &item)) == RC_OK) {
        qy_Entry *entry = qy_findEntry(&self->table, item->pair.key, item->hash);
        DB_TRY(qy_addEntry(&self->table, &item->pair, item->hash, entry, &entry));
        if (!entry) {
            qy_putBack(feed);
            self->moreToBuild = true;
            return RC_OK;
        }
    }
    return db_unlessEnd(rc);
}

/* ---- Partitions ---- */

static RC dealTable(HashJoin *self)
{
    qy_Entry *entry;
    for (size_t offset = 0; (entry = qy_nextEntry(&self->table, &offset));) {
        const so_Pair pair = qy_entryPair(&self->table, entry);
        DB_TRY(qy_deal(&self->partitioner, &pair, qy_hash(pair.key, 0)));
    }
    qy_clearTable(&self->table, 0);
    return RC_OK;
}

static RC dealSide(HashJoin *self, qy_Side side)
{
    const qy_Hashed *item;
    RC rc;
    while ((rc = qy_nextHashed(&self->feeds[side], &item)) == RC_OK)
        DB_TRY(qy_deal(&self->partitioner, &item->pair, item->hash));
    DB_TRY(db_unlessEnd(rc));
    return qy_finishSide(&self->partitioner, (int)side);
}

/* Splits the rows that the first build took, if any, and what is left of both sides. */
static RC split(HashJoin *self, uint64_t tables)
{
    DB_TRY(qy_startSplit(&self->partitioner, tables));
    DB_TRY(dealTable(self));
    DB_TRY(dealSide(self, self->buildSide));
    DB_TRY(dealSide(self, qy_otherSide(self->buildSide)));
    qy_finishSplit(&self->partitioner);
    return RC_OK;
}

static RC buildNextPartition(HashJoin *self)
{
    const qy_Partition *partition = &self->partitioner.current;
    while (qy_takePartition(&self->partitioner)) {
        const bool leftIsSmaller = partition->runs[QY_LEFT].bytes < partition->runs[QY_RIGHT].bytes;
        self->buildSide = self->keepsLeft || leftIsSmaller ? QY_LEFT : QY_RIGHT;
        const uint64_t tables = qy_tablesFor(&self->table, &partition->runs[self->buildSide]);
        if (tables == 0)
            continue;
        startSide(self, self->buildSide);
        /* Probing twice costs less than writing both sides again. */
        if (tables <= 2 || partition->whole)
            return build(self);
        startSide(self, qy_otherSide(self->buildSide));
        qy_clearTable(&self->table, 0);
        DB_TRY(split(self, tables));
    }
    return SO_END();
}

static RC start(QY_Query *query)
{
    HashJoin *self = query->state;
    self->sides[QY_LEFT] = qy_sourceOfSide(query, QY_LEFT);
    self->sides[QY_RIGHT] = qy_sourceOfSide(query, QY_RIGHT);
    self->keepsLeft = query->join.keepsLeft;
    self->table.area.budget = qy_initPartitioner(&self->partitioner, query, query->budget);
    self->buildSide = query->join.inner;
    startSide(self, self->buildSide);
    DB_TRY(build(self));
    if (self->table.keyCount == 0 && !(self->keepsLeft && self->buildSide == QY_RIGHT))
        return SO_END();
    if (!self->moreToBuild)
        return RC_OK;
    DB_TRY(split(self, QY_SIZE_UNKNOWN));
    return buildNextPartition(self);
}

/* ---- Probing ---- */

static bool findUnmatched(HashJoin *self, db_Bytes *left)
{
    qy_Entry *entry;
    while ((entry = qy_nextEntry(&self->table, &self->nextUnmatched))) {
        *left = qy_entryPair(&self->table, entry).payload;
        if (!qy_wasMatched(*left))
            return true;
    }
    return false;
}

static RC joinWithMatch(QY_Query *query, HashJoin *self)
{
    const db_Bytes built = qy_entryPair(&self->table, self->match).payload;
    const db_Bytes probe = self->probe->pair.payload;
    self->match = qy_nextSame(&self->table, self->match);
    if (self->buildSide == QY_RIGHT)
        return qy_joinRows(query, probe, built);
    if (self->keepsLeft)
        qy_markMatched(built);
    return qy_joinRows(query, built, probe);
}

static RC nextJoined(QY_Query *query)
{
    HashJoin *self = query->state;
    while (!self->match) {
        db_Bytes left;
        if (self->probesEnded) {
            if (self->keepsLeft && self->buildSide == QY_LEFT && findUnmatched(self, &left))
                return qy_joinWithNulls(query, left);
            DB_TRY(self->moreToBuild ? build(self) : buildNextPartition(self));
        }
        const RC rc = qy_nextHashed(&self->feeds[qy_otherSide(self->buildSide)], &self->probe);
        DB_TRY(db_unlessEnd(rc));
        self->probesEnded = rc != RC_OK;
        if (self->probesEnded)
            continue;
        self->match = qy_findEntry(&self->table, self->probe->pair.key, self->probe->hash);
        if (!self->match && self->keepsLeft && self->buildSide == QY_RIGHT)
            return qy_joinWithNulls(query, self->probe->pair.payload);
    }
    return joinWithMatch(query, self);
}

static void release(QY_Query *query)
{
    HashJoin *self = query->state;
    so_freeArea(&self->table.area);
    for (int side = QY_LEFT; side <= QY_RIGHT; side++) {
        db_freeRoom(&self->feeds[side].copies);
        qy_freeSource(&self->sides[side]);
    }
    qy_freePartitioner(&self->partitioner);
}

const qy_Algorithm qy_hashJoin = {"hash join", sizeof(HashJoin), nextJoined, start, release};
