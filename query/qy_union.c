/* UNION ALL reads one input after the other. UNION is that, grouped by all of its columns. */
#include "qy_schema.h"

static RC nextOfSide(QY_Query *query, qy_Side side)
{
    QY_Query *input = query->inputs[side];
    const uint64_t enough = query->united.enough[side];
    if (enough > 0 && (uint64_t)input->rowsGiven == enough && input->status == RC_OK)
        qy_stop(input, SO_END());
    DB_TRY(qy_next(input));
    for (int i = 0; i < query->needed.count; i++) {
        const int column = query->needed.numbers[i];
        ex_setView(&query->values[column], input->values[column]);
        if (input->values[column].dt != DT_NULL) /* the result's type may be the wider */
            query->values[column].dt = DT_BASE_TYPE(query->schema->dataTypes[column]);
    }
    return RC_OK;
}

static RC nextOfEither(QY_Query *query)
{
    const RC rc = nextOfSide(query, QY_LEFT);
    return rc == RC_RM_NO_MORE_TUPLES ? nextOfSide(query, QY_RIGHT) : rc;
}

const qy_Algorithm qy_concatenate = {"union all", .next = nextOfEither};

static RC describeEither(const QY_Query *query, int column, qy_Column *description)
{
    return qy_widerColumn(query, qy_columnOf(query->inputs[0], column),
                          qy_columnOf(query->inputs[1], column), description);
}

static RC setUpUnion(QY_Query *query)
{
    const int count = qy_width(query->inputs[0]);
    const int otherCount = qy_width(query->inputs[1]);
    if (count != otherCount)
        return QY_REFUSE(query, "one input has %d columns, and the other %d", count, otherCount);
    return qy_describeColumns(query, count, describeEither);
}

static RC openUnion(QY_Query **query, const char *opener, QY_Query *first, QY_Query *second)
{
    DB_TRY(qy_create(query, QY_IS_UNION, opener, first, second));
    return qy_finishOpen(query, setUpUnion(*query));
}

RC openQueryUnionAll(QY_Query **query, QY_Query *first, QY_Query *second)
{
    return openUnion(query, __func__, first, second);
}

RC openQueryUnion(QY_Query **query, QY_Query *first, QY_Query *second, const QY_Options *options)
{
    DB_TRY(openUnion(query, __func__, first, second));
    const int count = qy_width(*query);
    int *columns = qy_allocate(&(*query)->arena, (size_t)count * sizeof *columns);
    if (!columns)
        return qy_finishOpen(query, RC_NO_MEMORY);
    for (int i = 0; i < count; i++)
        columns[i] = i;
    return openQueryGroup(query, *query, columns, count, NULL, 0, QY_GROUP_HASH, options);
}
