/* Updating and deleting the records that meet a condition. */
#include "rm_change.h"
#include "rm_scan_state.h"
#include "so_sorter.h"

/* Emptying a file costs a checkpoint, which only a large table makes up for. */
enum { PAGES_WORTH_EMPTYING = 64 };

typedef struct Job Job;
typedef RC RowAction(Job *job, RID rid);

struct Job {
    RM_TableData *rel;
    rm_Table *table;
    const Expr *cond;
    rm_Columns assigned;
    const ValueView *values;
    const rm_Index *index; /* whose new keys are being checked */
    so_Sorter *newKeys;
    int64_t matches;
};

const Expr *minidb_allRecords(void)
{
    static const Value truth = {DT_BOOL, {.boolV = true}};
    static const Expr always = {EXPR_CONST, {.cons = (Value *)&truth}};
    return &always;
}

static RC startJob(Job *job, int64_t *changed)
{
    if (changed)
        *changed = 0;
    DB_TRY(rm_enterToChange(job->rel, &job->table));
    if (!job->cond)
        return DB_FAIL(RC_INVALID_ARGUMENT, "the condition is NULL; RM_ALL_RECORDS selects all");
    return RC_OK;
}

/* The action finds the row's values in format.oldValues. */
static RC forEachMatch(Job *job, RowAction *action)
{
    RM_ScanHandle scan;
    rm_Row row;
    RC rc = RC_OK;
    DB_TRY(startScan(job->rel, &scan, job->cond));
    for (job->matches = 0;; job->matches++) {
        DB_TRY_DONE(rm_nextMatch(scan.mgmtData, &row));
        DB_TRY_DONE(rm_startChange(job->table, row));
        DB_TRY_DONE(action(job, row.rid));
    }
done:
    closeScan(&scan);
    return db_unlessEnd(rc);
}

static RC changeMatches(Job *job, RowAction *action, int64_t *changed)
{
    tx_Store *store = job->table->store;
    const uint64_t before = store->changes;
    DB_TRY(tx_endChange(store, before, forEachMatch(job, action)));
    if (changed)
        *changed = job->matches;
    return RC_OK;
}

static RC deleteMatch(Job *job, RID rid)
{
    return rm_delete(job->table, rid);
}

static bool isAlwaysTrue(const Expr *cond)
{
    return cond->type == EXPR_CONST && cond->expr.cons && cond->expr.cons->dt == DT_BOOL &&
           cond->expr.cons->v.boolV;
}

RC deleteRecordsWhere(RM_TableData *rel, const Expr *cond, int64_t *changed)
{
    Job job = {.rel = rel, .cond = cond};
    DB_TRY(startJob(&job, changed));
    const rm_HeapState state = job.table->heap.state;
    if (!isAlwaysTrue(cond) || state.dataPages < PAGES_WORTH_EMPTYING)
        return changeMatches(&job, deleteMatch, changed);
    const uint64_t before = job.table->store->changes;
    DB_TRY(tx_endChange(job.table->store, before, rm_emptyTable(job.table)));
    if (changed)
        *changed = (int64_t)state.rows;
    return RC_OK;
}

/* ---- Updating ---- */

static RC updateMatch(Job *job, RID rid)
{
    DB_TRY(rm_assign(job->table, job->assigned, job->values));
    return rm_update(job->table, rid, job->table->format.newValues);
}

/*
 * Refuses a new key that another record has now. That is right even if the other record is updated
 * too: all get the same constants, so its key would not change.
 */
static RC checkNewKey(Job *job, RID rid)
{
    rm_Table *table = job->table;
    rm_Key key;
    DB_TRY(rm_assign(table, job->assigned, job->values));
    DB_TRY(rm_keyOfValues(table, job->index, table->format.newValues, false, &key));
    DB_TRY(rm_checkUnique(table, job->index, &key, rid));
    return job->index->unique && !key.hasGap
               ? so_addToSorter(job->newKeys, key.bytes, (db_Bytes){0})
               : RC_OK;
}

static RC checkNewKeysDiffer(Job *job)
{
    uint8_t previous[BT_MAX_KEY_BYTES];
    db_Bytes last = {0};
    so_Pair pair;
    RC rc = RC_OK;
    while ((rc = so_nextSorted(job->newKeys, &pair)) == RC_OK) {
        if (last.data && db_compareBytes(last, pair.key) == 0)
            return rm_repeatedKey(job->table, job->index, pair.key,
                                  "would be given to several records");
        db_putBytes(previous, pair.key);
        last = (db_Bytes){previous, pair.key.size};
    }
    return db_unlessEnd(rc);
}

/* A pass that changes nothing, so that a refusal costs none of the transaction's earlier work. */
static RC checkNewKeys(Job *job)
{
    DB_TRY(so_openSorter(&job->newKeys, rm_workMemory(job->table), NULL));
    RC rc = forEachMatch(job, checkNewKey);
    if (rc == RC_OK)
        rc = checkNewKeysDiffer(job);
    so_closeSorter(job->newKeys);
    return rc;
}

static bool mayRefuse(const rm_Index *index, rm_Columns assigned)
{
    for (int i = 0; i < assigned.count; i++)
        if (rm_hasColumn(index->columns, assigned.list[i]))
            return index->unique || index->role == RM_ON_KEY;
    return false;
}

static RC viewAssignment(const ex_Layout *layout, const RM_Assignment *assignment, ValueView *value)
{
    DB_REQUIRE(assignment->value);
    DB_TRY(valueToView(assignment->value, value));
    DB_TRY(ex_checkAttrNum(assignment->attr, layout->attrCount));
    DB_TRY(ex_checkView(value));
    return ex_checkFits(&layout->attrs[assignment->attr], layout->names[assignment->attr], value);
}

RC updateRecordsWhere(RM_TableData *rel, const Expr *cond, const RM_Assignment *assignments,
                      int numAssignments, int64_t *changed)
{
    Job job = {.rel = rel, .cond = cond};
    DB_TRY(startJob(&job, changed));
    DB_REQUIRE(assignments);
    if (numAssignments < 1)
        return DB_FAIL(RC_INVALID_ARGUMENT, "an update needs at least one assignment");
    ValueView *values = db_calloc((size_t)numAssignments, sizeof *values + sizeof(int));
    if (!values)
        return RC_NO_MEMORY;
    int *columns = (int *)(values + numAssignments);
    job.values = values;
    job.assigned = (rm_Columns){columns, numAssignments};

    RC rc = RC_OK;
    for (int i = 0; i < numAssignments; i++) {
        columns[i] = assignments[i].attr;
        DB_TRY_DONE(viewAssignment(job.table->format.layout, &assignments[i], &values[i]));
    }
    for (int i = 0; i < job.table->catalog.indexCount; i++) {
        job.index = &job.table->catalog.indexes[i];
        if (mayRefuse(job.index, job.assigned))
            DB_TRY_DONE(checkNewKeys(&job));
    }
    rc = changeMatches(&job, updateMatch, changed);
done:
    free(values);
    return rc;
}
