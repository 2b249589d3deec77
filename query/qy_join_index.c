/*
 * Index nested-loop join: for each row of the outer input, one look-up in an index of the inner
 * one's table. The index may cover only some of the keys, so all are compared afterwards. It holds
 * few rows, and never spills.
 *
 * Each look-up waits for memory several times. So once an automatic join has shown that it goes on,
 * it reads its outer rows a batch ahead, and their look-ups wait together. A named index join does
 * not: its caller may count on each left row being read only when its turn comes.
 */
#include "qy_join.h"
#include "qy_scan.h"

/* A batch ends with the row that takes it beyond these bytes. */
enum { ROWS_BEFORE_BATCHES = 64, BATCH_BYTES = 16 << 10 };

typedef struct {
    db_Room rows; /* packed, end to end */
    size_t ends[RM_PROBES_AHEAD];
    ValueView *sought; /* for each row, as in IndexJoin */
    RID found[RM_PROBES_AHEAD];
    size_t count;
    size_t next;
    db_Room packed;
} Batch;

typedef struct {
    RM_ScanHandle *scan; /* the one under the inner input */
    QY_Query *outer;
    qy_Order outerKeys;
    ValueView *outerValues; /* that input's part of the joined row */
    ValueView *sought;      /* the outer row's value for each key */
    Batch *batch;           /* NULL until there are batches */
    bool lookingUp;
    bool matched;
} IndexJoin;

static RC start(QY_Query *query)
{
    IndexJoin *self = query->state;
    const qy_Side side = qy_otherSide(query->join.inner);
    self->scan = &qy_scanUnder(query->inputs[query->join.inner])->scan->handle;
    self->outer = query->inputs[side];
    self->outerKeys = query->join.keys[side];
    self->outerValues = query->values + qy_firstColumnOf(query, side);
    QY_ALLOCATE(query, self->sought, self->outerKeys.count);
    return RC_OK;
}

static void copyKeys(const IndexJoin *self, ValueView *sought)
{
    for (int i = 0; i < self->outerKeys.count; i++)
        ex_setView(&sought[i], self->outerValues[self->outerKeys.keys[i].column]);
}

/* ---- Batches ---- */

static RC unpackFromBatch(IndexJoin *self, size_t row)
{
    const Batch *batch = self->batch;
    const size_t start = row ? batch->ends[row - 1] : 0;
    return qy_unpack(self->outer->needed,
                     (db_Bytes){batch->rows.data + start, batch->ends[row] - start},
                     self->outerValues);
}

static RC readBatch(IndexJoin *self)
{
    Batch *batch = self->batch;
    RC rc = RC_OK;
    batch->rows.size = batch->count = batch->next = 0;
    while (batch->count < RM_PROBES_AHEAD && batch->rows.size < BATCH_BYTES &&
           (rc = qy_next(self->outer)) == RC_OK) {
        DB_TRY(qy_pack(self->outer->needed, self->outer->values, &batch->packed));
        DB_TRY(qy_appendBytes(&batch->rows, qy_contents(&batch->packed)));
        batch->ends[batch->count++] = batch->rows.size;
    }
    DB_TRY(batch->count > 0 ? db_unlessEnd(rc) : rc);
    for (size_t row = 0; row < batch->count; row++) {
        DB_TRY(unpackFromBatch(self, row));
        copyKeys(self, batch->sought + row * (size_t)self->outerKeys.count);
    }
    return rm_findAhead(self->scan, batch->sought, batch->count, batch->found);
}

static RC lookUpFromBatch(IndexJoin *self)
{
    Batch *batch = self->batch;
    if (batch->next == batch->count)
        DB_TRY(readBatch(self));
    DB_TRY(unpackFromBatch(self, batch->next));
    copyKeys(self, self->sought);
    return rm_probeAt(self->scan, batch->found[batch->next++]);
}

/* ---- Joining ---- */

static RC lookUpNextOuterRow(QY_Query *query, IndexJoin *self)
{
    if (!self->batch && self->outer->rowsGiven == ROWS_BEFORE_BATCHES &&
        query->join.asked == QY_JOIN_AUTO && rm_canFindAhead(self->scan)) {
        QY_ALLOCATE(query, self->batch, 1);
        QY_ALLOCATE(query, self->batch->sought, RM_PROBES_AHEAD * self->outerKeys.count);
    }
    self->lookingUp = true;
    self->matched = false;
    qy_resume(query->inputs[query->join.inner]);
    if (self->batch)
        return lookUpFromBatch(self);
    DB_TRY(qy_next(self->outer));
    qy_copyViews(self->outer->needed, self->outer->values, self->outerValues);
    copyKeys(self, self->sought);
    return rm_probe(self->scan, self->sought);
}

static bool hasSoughtKeys(const IndexJoin *self, qy_Order keys, const ValueView *values)
{
    for (int i = 0; i < keys.count; i++) {
        if (ex_compare(&self->sought[i], &values[keys.keys[i].column]) != EX_EQUAL)
            return false;
    }
    return true;
}

static RC nextJoined(QY_Query *query)
{
    IndexJoin *self = query->state;
    const qy_Join *join = &query->join;
    QY_Query *inner = query->inputs[join->inner];
    for (;;) {
        if (!self->lookingUp)
            DB_TRY(lookUpNextOuterRow(query, self));
        const RC rc = qy_next(inner);
        DB_TRY(db_unlessEnd(rc));
        self->lookingUp = rc == RC_OK;
        if (self->lookingUp && hasSoughtKeys(self, join->keys[join->inner], inner->values)) {
            qy_copyViews(join->carried[join->inner], inner->values,
                         query->values + qy_firstColumnOf(query, join->inner));
            self->matched = true;
            return RC_OK;
        }
        if (!self->lookingUp && !self->matched && join->keepsLeft) {
            qy_fillRightWithNulls(query);
            return RC_OK;
        }
    }
}

static void release(QY_Query *query)
{
    const IndexJoin *self = query->state;
    if (self->batch) {
        db_freeRoom(&self->batch->rows);
        db_freeRoom(&self->batch->packed);
    }
}

const qy_Algorithm qy_indexJoin = {"index join", sizeof(IndexJoin), nextJoined, start, release};
