/* The leaf of every query: a scan of the record manager, whose planner picks the path. */
#include "qy_scan.h"

#include "ex_predicate.h"
#include "qy_row.h"
#include "qy_schema.h"
#include "rm_rows.h"

typedef struct {
    QY_Query query;
    RM_TableData table;
    RM_ScanHandle handle;
    bool started;
    RID id;
    ex_Predicate *condition; /* the handle tests it, until that becomes one for look-ups */
    bool looksUp;
} Scan;

static RC nextScanned(QY_Query *query, db_Bytes *row)
{
    Scan *scan = (Scan *)query;
    for (;;) {
        DB_TRY(rm_nextRow(&scan->handle, row, &scan->id));
        if (!scan->looksUp || !scan->condition)
            return RC_OK;
        const ex_Verdict verdict = ex_testRow(scan->condition, *row);
        if (verdict != EX_NO_MATCH)
            return verdict == EX_MATCH ? RC_OK : QY_DAMAGED_ROW();
    }
}

static void releaseScan(QY_Query *query)
{
    Scan *scan = (Scan *)query;
    if (scan->started)
        closeScan(&scan->handle);
    free(scan->condition);
}

static const qy_Kind SCAN = {"openQueryScan", sizeof(Scan), 0, nextScanned, releaseScan};

static RC setUpScan(Scan *scan, const RM_TableData *table, const Expr *condition)
{
    if (!table)
        return QY_REFUSE(&scan->query, "%s is NULL", "table");
    scan->table = *table;
    scan->query.id = &scan->id;
    DB_TRY(startScan(&scan->table, &scan->handle, condition));
    scan->started = true;
    DB_TRY(qy_copyColumns(&scan->query, table->schema));
    return condition ? ex_compilePredicate(scan->query.layout, condition, &scan->condition) : RC_OK;
}

RC openQueryScan(QY_Query **query, RM_TableData *table, const Expr *condition)
{
    DB_TRY(qy_create(query, &SCAN, NULL, NULL));
    return qy_finishOpen(query, setUpScan((Scan *)*query, table, condition));
}

bool qy_isScan(const QY_Query *query)
{
    return query->kind == &SCAN;
}

RM_ScanHandle *getQueryScan(QY_Query *query)
{
    if (query && qy_isScan(query))
        return &((Scan *)query)->handle;
    db_setMessage("getQueryScan: the query is not an open scan");
    return NULL;
}

RC qy_useIndex(QY_Query *query, int column)
{
    Scan *scan = (Scan *)query;
    RM_ScanHandle probe;
    DB_TRY(rm_startProbe(&scan->table, &probe, column));
    closeScan(&scan->handle);
    scan->handle = probe;
    scan->looksUp = true;
    return RC_OK;
}

RC qy_lookUp(QY_Query *query, db_Bytes key)
{
    query->status = RC_OK;
    return rm_probe(&((Scan *)query)->handle, key);
}
