/* The public calls that read a query of any type as records, and follow its progress. */
#include "qy_read.h"

#include "qy_row.h"

Schema *getQuerySchema(const QY_Query *query)
{
    return qy_checkOpen(query, __func__) == RC_OK ? query->schema : NULL;
}

RC nextQueryRecord(QY_Query *query, Record *record)
{
    DB_TRY(qy_checkRoot(query, __func__));
    DB_REQUIRE(record);
    DB_REQUIRE(record->data);
    if (DB_UNLIKELY(!query->layout) && query->status == RC_OK)
        DB_TRY(qy_stopOnError(query, ex_makeLayout(query->schema, &query->layout)));
    if (DB_UNLIKELY(query->layout && !query->layout->recordSize))
        return ex_refuseRecords();
    DB_TRY(qy_nextForClient(query));
    if (DB_UNLIKELY(!ex_fillRecord(query->layout, query->values, record->data)))
        return qy_stopOnError(query, QY_DAMAGED_ROW());
    record->id = query->id ? *query->id : (RID){-1, -1};
    return RC_OK;
}

/* ---- Progress ---- */

static void addStats(const QY_Query *query, QY_Stats *stats)
{
    if (query->type == QY_IS_SCAN)
        stats->rowsScanned += query->rowsMade;
    stats->bytesSpilled += (int64_t)query->watch.bytesWritten;
    stats->runsSpilled += (int64_t)query->watch.runsWritten;
    for (int i = 0; i < 2 && query->inputs[i]; i++)
        addStats(query->inputs[i], stats);
}

RC getQueryStats(const QY_Query *query, QY_Stats *stats)
{
    DB_TRY(qy_checkOpen(query, __func__));
    DB_REQUIRE(stats);
    *stats = (QY_Stats){0};
    addStats(query, stats);
    return RC_OK;
}

RC setQueryProgress(QY_Query *query, QY_Progress *progress, void *context)
{
    DB_TRY(qy_checkRoot(query, __func__));
    query->progress = progress;
    query->progressContext = context;
    return RC_OK;
}

RC qy_poll(QY_Query *query)
{
    query = qy_rootOf(query);
    if (!query->progress)
        return RC_OK;
    QY_Stats stats = {0};
    addStats(query, &stats);
    if (query->progress(query->progressContext, &stats))
        return RC_OK;
    return DB_FAIL(RC_CANCELLED, "the query was cancelled");
}
