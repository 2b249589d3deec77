/* UNION ALL reads one input after the other. UNION is that, grouped by all of its columns. */
#include "db_memory.h"
#include "qy_row.h"
#include "qy_schema.h"

typedef struct {
    QY_Query query;
    int current;
    bool repacks[2]; /* whether an input's rows are packed in another way than the result's */
} Union;

static RC nextOfEither(QY_Query *query, db_Bytes *row)
{
    Union *both = (Union *)query;
    RC rc = qy_next(query->inputs[both->current], row);
    if (rc == RC_RM_NO_MORE_TUPLES && both->current == 0)
        rc = qy_next(query->inputs[++both->current], row);
    if (rc != RC_OK || !both->repacks[both->current])
        return rc;
    DB_TRY(qy_readColumns(query->inputs[both->current]->layout, *row, query->values));
    return qy_buildRow(query, row);
}

static RC describeEither(const QY_Query *query, int column, qy_Column *description)
{
    return qy_widerColumn(query, qy_columnOf(query->inputs[0]->schema, column),
                          qy_columnOf(query->inputs[1]->schema, column), description);
}

static bool packAlike(const ex_Layout *a, const ex_Layout *b)
{
    for (int column = 0; column < a->attrCount; column++) {
        if (a->attrs[column].type != b->attrs[column].type)
            return false;
    }
    return a->bitmapSize == b->bitmapSize;
}

static RC setUpUnion(QY_Query *query)
{
    const int count = query->inputs[0]->schema->numAttr;
    const int otherCount = query->inputs[1]->schema->numAttr;
    if (count != otherCount)
        return QY_REFUSE(query, "one input has %d columns, and the other %d", count, otherCount);
    DB_TRY(qy_describeColumns(query, count, describeEither));
    for (int i = 0; i < 2; i++)
        ((Union *)query)->repacks[i] = !packAlike(query->layout, query->inputs[i]->layout);
    return RC_OK;
}

static RC openUnion(QY_Query **query, const qy_Kind *kind, QY_Query *first, QY_Query *second)
{
    DB_TRY(qy_create(query, kind, first, second));
    return qy_finishOpen(query, setUpUnion(*query));
}

RC openQueryUnionAll(QY_Query **query, QY_Query *first, QY_Query *second)
{
    static const qy_Kind kind = {__func__, sizeof(Union), 2, nextOfEither, NULL};
    return openUnion(query, &kind, first, second);
}

RC openQueryUnion(QY_Query **query, QY_Query *first, QY_Query *second, const QY_Options *options)
{
    static const qy_Kind kind = {__func__, sizeof(Union), 2, nextOfEither, NULL};
    DB_TRY(openUnion(query, &kind, first, second));
    const int count = (*query)->schema->numAttr;
    int *columns = db_calloc((size_t)count, sizeof *columns);
    if (!columns)
        return qy_finishOpen(query, RC_NO_MEMORY);
    for (int i = 0; i < count; i++)
        columns[i] = i;
    const RC rc = openQueryGroup(query, *query, columns, count, NULL, 0, QY_GROUP_HASH, options);
    free(columns);
    return rc;
}
