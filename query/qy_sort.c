/* Sorting: each row goes through the sorter behind its encoded key. */
#include "qy_schema.h"
#include "qy_source.h"

typedef struct {
    qy_Source source;
    so_Sorter *sorter;
} Sort;

static RC start(QY_Query *query)
{
    Sort *self = query->state;
    self->source =
        (qy_Source){.input = query->inputs[0], .key = query->sort, .payload = query->needed};
    DB_TRY(so_openSorter(&self->sorter, query->budget, &query->watch));
    so_wantOnlyFirst(self->sorter, query->rowsWanted);
    return qy_sortSource(&self->source, self->sorter);
}

static RC nextSorted(QY_Query *query)
{
    Sort *self = query->state;
    so_Pair pair;
    DB_TRY(so_nextSorted(self->sorter, &pair));
    return qy_unpack(query->needed, pair.payload, query->values);
}

static void release(QY_Query *query)
{
    Sort *self = query->state;
    so_closeSorter(self->sorter);
    qy_freeSource(&self->source);
}

const qy_Algorithm qy_externalSort = {"sort", sizeof(Sort), nextSorted, start, release};

static RC setUpSort(QY_Query *query, const QY_SortKey *keys, int count, const QY_Options *options)
{
    DB_TRY(qy_setBudget(&query->budget, options));
    DB_TRY(qy_checkList(query, "keys", keys, count, 1));
    QY_ALLOCATE(query, query->sort.keys, count);
    for (int i = 0; i < count; i++)
        DB_TRY(qy_addKey(query, query->inputs[0], &query->sort, keys[i]));
    qy_shareColumns(query);
    return RC_OK;
}

RC openQuerySort(QY_Query **query, QY_Query *input, const QY_SortKey *keys, int count,
                 const QY_Options *options)
{
    DB_TRY(qy_create(query, QY_IS_SORT, __func__, input, NULL));
    return qy_finishOpen(query, setUpSort(*query, keys, count, options));
}
