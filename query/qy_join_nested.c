/*
 * Block nested-loop join: fill memory with left rows, and compare every right row with each. An
 * input can be read only once, so if more blocks will follow, the first pass saves the right rows
 * in a run. A left join ends each pass with the rows of the block that found no partner.
 */
#include "qy_join.h"

enum { COMPARED_BYTES_BETWEEN_POLLS = 16 << 20 };

typedef struct {
    qy_Source sides[2];
    so_Area block;
    size_t nextInBlock;
    size_t comparedBytes;
    bool passEnded;
    db_Room leftOver; /* the left pair that did not fit in the block, if there is one */
    so_Pair right;    /* the pair that is being compared with the block */
    so_Spill spill;
    so_RunWriter writer;
    so_Run rightRows;
} NestedJoin;

/* Leaves the block empty after the last. */
static RC fillBlock(NestedJoin *self)
{
    so_Pair pair;
    bool kept = true;
    self->block.used = 0;
    if (self->leftOver.size > 0) {
        pair = so_loadPair(self->leftOver.data);
        DB_TRY(so_keepPair(&self->block, &pair, &kept));
        self->leftOver.size = 0;
    }
    while (kept) {
        const RC rc = qy_nextPair(&self->sides[QY_LEFT], &pair);
        if (rc != RC_OK)
            return db_unlessEnd(rc);
        DB_TRY(so_keepPair(&self->block, &pair, &kept));
    }
    return qy_appendPair(&self->leftOver, &pair);
}

static RC takeRightRow(QY_Query *query, NestedJoin *self)
{
    qy_Source *right = &self->sides[QY_RIGHT];
    const RC rc = qy_nextPair(right, &self->right);
    self->nextInBlock = 0;
    self->passEnded = rc != RC_OK;
    if (self->passEnded)
        return db_unlessEnd(rc);
    if (right->input && self->leftOver.size > 0)
        DB_TRY(so_writePair(&self->writer, &self->right));

    self->comparedBytes += self->block.used;
    if (self->comparedBytes < COMPARED_BYTES_BETWEEN_POLLS)
        return RC_OK;
    self->comparedBytes = 0;
    return qy_poll(query);
}

static RC start(QY_Query *query)
{
    NestedJoin *self = query->state;
    self->sides[QY_LEFT] = qy_sourceOfSide(query, QY_LEFT);
    self->sides[QY_RIGHT] = qy_sourceOfSide(query, QY_RIGHT);
    so_initSpill(&self->spill, query->budget, &query->watch);
    self->writer.spill = &self->spill;
    self->block.budget = query->budget - self->spill.blockBytes;
    DB_TRY(fillBlock(self));
    return self->block.used > 0 ? takeRightRow(query, self) : SO_END();
}

static RC startNextPass(QY_Query *query, NestedJoin *self)
{
    qy_Source *right = &self->sides[QY_RIGHT];
    if (self->leftOver.size == 0)
        return SO_END();
    if (right->input)
        DB_TRY(so_finishRun(&self->writer, &self->rightRows));
    if (self->rightRows.pairs == 0 && !query->join.keepsLeft)
        return SO_END();
    qy_readFromRun(right, &self->spill, &self->rightRows);
    return fillBlock(self);
}

static bool findPartner(NestedJoin *self, so_Pair *left)
{
    const db_Bytes key = self->right.key;
    for (size_t offset = self->nextInBlock; so_nextKeptPair(&self->block, &offset, left);) {
        if (qy_sameKey(left->key, key)) {
            self->nextInBlock = offset;
            return true;
        }
    }
    return false;
}

static bool findUnmatched(NestedJoin *self, so_Pair *left)
{
    while (so_nextKeptPair(&self->block, &self->nextInBlock, left)) {
        if (!qy_wasMatched(left->payload))
            return true;
    }
    return false;
}

static RC nextJoined(QY_Query *query)
{
    NestedJoin *self = query->state;
    const bool keepsLeft = query->join.keepsLeft;
    so_Pair left;
    while (self->passEnded || !findPartner(self, &left)) {
        if (self->passEnded && keepsLeft && findUnmatched(self, &left))
            return qy_joinWithNulls(query, left.payload);
        if (self->passEnded)
            DB_TRY(startNextPass(query, self));
        DB_TRY(takeRightRow(query, self));
    }
    if (keepsLeft)
        qy_markMatched(left.payload);
    return qy_joinRows(query, left.payload, self->right.payload);
}

static void release(QY_Query *query)
{
    NestedJoin *self = query->state;
    so_freeArea(&self->block);
    db_freeRoom(&self->leftOver);
    qy_freeSource(&self->sides[QY_LEFT]);
    qy_freeSource(&self->sides[QY_RIGHT]);
    so_closeRunWriter(&self->writer);
    so_closeSpill(&self->spill);
}

const qy_Algorithm qy_nestedJoin = {"nested-loop join", sizeof(NestedJoin), nextJoined, start,
                                    release};
