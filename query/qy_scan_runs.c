/*
 * To order by (a, b) with an index on a alone, it is enough to sort the rows of each value of a.
 * This scan does that wherever the index has only the start of the order: the first of its columns,
 * or the beginning of a long string. The rows that agree that far are a *run* (rm_rows.h). Runs are
 * sorted one at a time, so a limit still ends the scan early.
 */
#include "qy_key.h"
#include "qy_row.h"
#include "qy_scan.h"
#include "so_sorter.h"

typedef struct {
    ValueView *ahead; /* the row that the scan is on, which is the first after the sorted run */
    RID aheadId;
    bool hasAhead;
    bool ended;
    db_Room run;       /* what that run's rows share */
    so_Sorter *sorter; /* NULL until a run needs sorting */
    bool hasSorted;    /* rows are coming from the sorter */
    db_Room key;
    db_Room payload;
} Runs;

static RC start(QY_Query *query)
{
    Runs *self = query->state;
    QY_ALLOCATE(query, self->ahead, qy_width(query));
    return RC_OK;
}

static RC readAhead(QY_Query *query, Runs *self)
{
    const RC rc = rm_nextValues(&query->scan->handle, self->ahead, &self->aheadId);
    self->hasAhead = rc == RC_OK;
    self->ended = rc == RC_RM_NO_MORE_TUPLES;
    return db_unlessEnd(rc);
}

static RC addAhead(QY_Query *query, Runs *self)
{
    self->key.size = 0;
    DB_TRY(qy_appendKey(&self->key, query->scan->order, NULL, self->ahead));
    if (query->scan->grant.tiesByRid) {
        uint8_t rid[8];
        db_storeBig32(rid, (uint32_t)self->aheadId.page);
        db_storeBig32(rid + 4, (uint32_t)self->aheadId.slot);
        DB_TRY(qy_appendBytes(&self->key, (db_Bytes){rid, sizeof rid}));
    }
    if (!so_isWanted(self->sorter, qy_contents(&self->key)))
        return RC_OK;
    DB_TRY(qy_pack(query->needed, self->ahead, &self->payload));
    return so_addToSorter(self->sorter, qy_contents(&self->key), qy_contents(&self->payload));
}

static bool isInRun(const QY_Query *query, const Runs *self)
{
    const db_Bytes run = rm_runOfRow(&query->scan->handle);
    return self->hasAhead && run.data && db_compareBytes(run, qy_contents(&self->run)) == 0;
}

static RC sortRun(QY_Query *query, Runs *self, db_Bytes run)
{
    if (!self->sorter) {
        DB_TRY(so_openSorter(&self->sorter, query->budget, &query->watch));
        so_wantOnlyFirst(self->sorter, query->rowsWanted);
    }
    so_clearSorter(self->sorter);
    self->hasSorted = true;
    DB_TRY(qy_copyBytes(&self->run, run));
    for (int64_t rows = 1; isInRun(query, self); rows++) {
        DB_TRY(addAhead(query, self));
        DB_TRY(readAhead(query, self));
        if (rows % QY_ROWS_BETWEEN_POLLS == 0)
            DB_TRY(qy_poll(query));
    }
    return RC_OK;
}

static RC nextOfRun(QY_Query *query, Runs *self)
{
    so_Pair pair;
    DB_TRY(so_nextSorted(self->sorter, &pair));
    return qy_unpack(query->needed, pair.payload, query->values);
}

static RC nextInOrder(QY_Query *query)
{
    Runs *self = query->state;
    if (self->hasSorted) {
        const RC rc = nextOfRun(query, self);
        if (rc != RC_RM_NO_MORE_TUPLES)
            return rc;
        self->hasSorted = false;
    }
    if (!self->hasAhead && !self->ended)
        DB_TRY(readAhead(query, self));
    if (self->ended)
        return SO_END();
    const db_Bytes run = rm_runOfRow(&query->scan->handle);
    if (run.data) {
        DB_TRY(sortRun(query, self, run));
        return nextOfRun(query, self);
    }
    /* This row needs no sorting. If an offset skips it, the scan has not read its values. */
    if ((uint64_t)query->rowsMade >= query->scan->skipped)
        qy_copyViews(query->needed, self->ahead, query->values);
    self->hasAhead = false;
    return RC_OK;
}

static void release(QY_Query *query)
{
    Runs *self = query->state;
    so_closeSorter(self->sorter);
    db_freeRoom(&self->run);
    db_freeRoom(&self->key);
    db_freeRoom(&self->payload);
}

const qy_Algorithm qy_scanInRuns = {"scan", sizeof(Runs), nextInOrder, start, release};

RC qy_turnAround(QY_Query *query)
{
    if (query->algorithm == &qy_scanInRuns) {
        Runs *self = query->state;
        self->hasSorted = self->hasAhead = self->ended = false;
        query->scan->order.keys[0].descending ^= true;
    }
    return rm_turnAround(&query->scan->handle);
}
