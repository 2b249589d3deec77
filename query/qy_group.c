#include "qy_group.h"

/* ---- Running ---- */

RC qy_startGrouper(QY_Query *query, qy_Grouper *grouper)
{
    grouper->aggregates = query->group.aggregates;
    grouper->source = (qy_Source){query->inputs[0], query->group.columns,
                                  .payload = grouper->aggregates->arguments};
    QY_ALLOCATE(query, grouper->arguments, qy_width(query->inputs[0]));
    return RC_OK;
}

RC qy_decodeGroup(QY_Query *query, qy_Grouper *grouper, db_Bytes key, size_t *size)
{
    return qy_decodeKey(query->group.columns, query->inputs[0]->schema, key, &grouper->unescaped,
                        query->values, size);
}

RC qy_finishGroup(QY_Query *query, qy_Grouper *grouper, db_Bytes key, uint8_t *state)
{
    grouper->finished = state;
    DB_TRY(qy_decodeGroup(query, grouper, key, &(size_t){0}));
    return qy_aggregateResults(grouper->aggregates, state,
                               query->values + query->group.columns.count);
}

void qy_clearFinished(qy_Grouper *grouper)
{
    if (grouper->finished)
        qy_clearState(grouper->aggregates, grouper->finished);
    grouper->finished = NULL;
}

void qy_freeGrouper(qy_Grouper *grouper)
{
    qy_freeSource(&grouper->source);
    db_freeRoom(&grouper->unescaped);
}

/* ---- Opening ---- */

static RC describeGrouped(const QY_Query *query, int column, qy_Column *description)
{
    const qy_Order columns = query->group.columns;
    *description = column < columns.count
                       ? qy_columnOf(query->inputs[0], columns.keys[column].column)
                       : qy_aggregateColumn(query->group.aggregates, column - columns.count);
    return RC_OK;
}

static RC setUpGroup(QY_Query *query, const int *columns, int columnCount,
                     const QY_Aggregate *aggregates, int aggregateCount, const QY_Options *options)
{
    qy_Group *group = &query->group;
    if (group->asked != QY_GROUP_HASH && group->asked != QY_GROUP_SORT)
        return QY_REFUSE(query, "there is no algorithm %d", group->asked);
    DB_TRY(qy_setBudget(&query->budget, options));
    DB_TRY(qy_checkList(query, "columns", columns, columnCount, 0));
    QY_ALLOCATE(query, group->columns.keys, columnCount);
    for (int i = 0; i < columnCount; i++)
        DB_TRY(qy_addKey(query, query->inputs[0], &group->columns,
                         (QY_SortKey){.column = columns[i]}));
    QY_ALLOCATE(query, group->aggregates, 1);
    DB_TRY(qy_initAggregates(group->aggregates, query, aggregates, aggregateCount));
    if (columnCount + aggregateCount == 0)
        return QY_REFUSE(query, "%s", "there are neither columns nor aggregates");
    return qy_describeColumns(query, columnCount + aggregateCount, describeGrouped);
}

RC openQueryGroup(QY_Query **query, QY_Query *input, const int *columns, int columnCount,
                  const QY_Aggregate *aggregates, int aggregateCount, QY_GroupAlgorithm algorithm,
                  const QY_Options *options)
{
    DB_TRY(qy_create(query, QY_IS_GROUP, __func__, input, NULL));
    (*query)->group = (qy_Group){.asked = algorithm};
    return qy_finishOpen(
        query, setUpGroup(*query, columns, columnCount, aggregates, aggregateCount, options));
}
