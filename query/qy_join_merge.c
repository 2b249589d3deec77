/*
 * Sort-merge join: sort both inputs, unless they come sorted, and walk them in step. The right rows
 * that share a key are a group, which is gone through once for each left row with that key. What
 * does not fit in memory of a group goes to a run.
 */
#include "qy_join.h"

/* Of eight parts of the budget, three go to each sorter and the rest to the group. */
enum { BUDGET_PARTS = 8, SORTER_PARTS = 3 };

typedef struct {
    qy_Source source;
    so_Sorter *sorter; /* NULL if the input comes sorted */
    so_Pair pair;
    bool ended;
} Cursor;

typedef struct {
    Cursor left;
    Cursor right; /* on the first row after the group */
    bool inGroup; /* the left row has the group's key */

    so_Area group;
    size_t nextInGroup;
    so_Spill spill;
    so_RunWriter writer;
    so_Run overflow;
    so_RunReader reader;
} MergeJoin;

static RC advance(Cursor *cursor)
{
    const RC rc = cursor->sorter ? so_nextSorted(cursor->sorter, &cursor->pair)
                                 : qy_nextPair(&cursor->source, &cursor->pair);
    cursor->ended = rc != RC_OK;
    return db_unlessEnd(rc);
}

static RC sortSide(QY_Query *query, qy_Side side, Cursor *cursor)
{
    cursor->source = qy_sourceOfSide(query, side);
    if (query->join.sorted[side])
        return RC_OK;
    DB_TRY(
        so_openSorter(&cursor->sorter, query->budget / BUDGET_PARTS * SORTER_PARTS, &query->watch));
    return qy_sortSource(&cursor->source, cursor->sorter);
}

static RC start(QY_Query *query)
{
    MergeJoin *self = query->state;
    const size_t budget = query->budget / BUDGET_PARTS * (BUDGET_PARTS - 2 * SORTER_PARTS);
    so_initSpill(&self->spill, query->budget, &query->watch);
    self->writer.spill = &self->spill;
    self->group.budget = budget - 2 * self->spill.blockBytes;
    DB_TRY(sortSide(query, QY_LEFT, &self->left));
    DB_TRY(sortSide(query, QY_RIGHT, &self->right));
    return advance(&self->right);
}

static RC gatherGroup(MergeJoin *self)
{
    self->group.used = 0;
    so_dropRun(&self->spill, &self->overflow);
    bool kept = true;
    do {
        if (kept)
            DB_TRY(so_keepPair(&self->group, &self->right.pair, &kept));
        if (!kept)
            DB_TRY(so_writePair(&self->writer, &self->right.pair));
        DB_TRY(advance(&self->right));
    } while (!self->right.ended && qy_sameKey(self->right.pair.key, self->left.pair.key));
    return kept ? RC_OK : so_finishRun(&self->writer, &self->overflow);
}

/* Moves the right side on to the left row's key, and gathers the rows that have it. */
static RC findGroup(MergeJoin *self)
{
    int order = 1;
    while (!self->right.ended &&
           (order = db_compareBytes(self->left.pair.key, self->right.pair.key)) > 0)
        DB_TRY(advance(&self->right));
    self->inGroup = order == 0;
    return self->inGroup ? gatherGroup(self) : RC_OK;
}

/* Moves to the next left row and, if it has partners, to the start of their group. */
static RC takeLeftRow(MergeJoin *self)
{
    DB_TRY(advance(&self->left));
    if (self->left.ended)
        return SO_END();
    if (!self->inGroup || !qy_sameKey(self->left.pair.key, so_loadPair(self->group.bytes).key))
        DB_TRY(findGroup(self));
    self->nextInGroup = 0;
    if (self->overflow.pairs > 0)
        so_startRun(&self->reader, &self->spill, &self->overflow);
    return RC_OK;
}

static RC nextPartner(MergeJoin *self, so_Pair *right)
{
    if (self->inGroup && so_nextKeptPair(&self->group, &self->nextInGroup, right))
        return RC_OK;
    return self->inGroup && self->overflow.pairs > 0 ? so_readPair(&self->reader, right) : SO_END();
}

static RC nextJoined(QY_Query *query)
{
    MergeJoin *self = query->state;
    so_Pair right;
    RC rc;
    while ((rc = nextPartner(self, &right)) == RC_RM_NO_MORE_TUPLES) {
        DB_TRY(takeLeftRow(self));
        if (!self->inGroup && query->join.keepsLeft)
            return qy_joinWithNulls(query, self->left.pair.payload);
        if (!self->inGroup && self->right.ended)
            return SO_END();
    }
    DB_TRY(rc);
    return qy_joinRows(query, self->left.pair.payload, right.payload);
}

static void freeCursor(Cursor *cursor)
{
    so_closeSorter(cursor->sorter);
    qy_freeSource(&cursor->source);
}

static void release(QY_Query *query)
{
    MergeJoin *self = query->state;
    freeCursor(&self->left);
    freeCursor(&self->right);
    so_freeArea(&self->group);
    so_closeRunReader(&self->reader);
    so_closeRunWriter(&self->writer);
    so_closeSpill(&self->spill);
}

const qy_Algorithm qy_mergeJoin = {"merge join", sizeof(MergeJoin), nextJoined, start, release};
