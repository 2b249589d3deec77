#include "qy_group.h"

#include "qy_row.h"

RC qy_finishGroup(qy_Group *group, db_Bytes key, uint8_t *state, db_Bytes *row)
{
    ValueView *values = group->query.values;
    DB_TRY(qy_decode(&group->source.key, key, values));
    DB_TRY(qy_aggregateResults(&group->aggregates, state, values + group->source.key.count));
    DB_TRY(qy_buildRow(&group->query, row));
    qy_clearState(&group->aggregates, state);
    return RC_OK;
}

void qy_releaseGroup(qy_Group *group)
{
    qy_freeSource(&group->source);
    qy_freeAggregates(&group->aggregates);
}

static RC describeGrouped(const QY_Query *query, int column, qy_Column *description)
{
    const qy_Group *group = (const qy_Group *)query;
    const qy_Encoder *key = &group->source.key;
    *description = column < key->count
                       ? qy_columnOf(query->inputs[0]->schema, key->parts[column].column)
                       : qy_aggregateColumn(&group->aggregates, column - key->count);
    return RC_OK;
}

static RC setUpGroup(qy_Group *group, const int *columns, int columnCount,
                     const QY_Aggregate *aggregates, int aggregateCount)
{
    QY_Query *query = &group->query;
    group->source = (qy_Source){.input = query->inputs[0], .payload = &group->aggregates.arguments};
    DB_TRY(qy_checkList(query, "columns", columns, columnCount, 0));
    for (int i = 0; i < columnCount; i++) {
        const QY_SortKey part = {.column = columns[i]};
        DB_TRY(qy_addKeyPart(&group->source.key, query, query->inputs[0], part));
    }
    DB_TRY(qy_initAggregates(&group->aggregates, query, aggregates, aggregateCount));
    if (columnCount + aggregateCount == 0)
        return QY_REFUSE(query, "%s", "there are neither columns nor aggregates");
    return qy_describeColumns(query, columnCount + aggregateCount, describeGrouped);
}

RC openQueryGroup(QY_Query **query, QY_Query *input, const int *columns, int columnCount,
                  const QY_Aggregate *aggregates, int aggregateCount, QY_GroupAlgorithm algorithm,
                  const QY_Options *options)
{
    /* Without columns there is one group and nothing to hash, and its rows count as sorted. */
    const bool hashes = algorithm == QY_GROUP_HASH && columnCount > 0;
    DB_TRY(qy_create(query, hashes ? &qy_hashGroup : &qy_sortGroup, input, NULL));
    if (algorithm != QY_GROUP_HASH && algorithm != QY_GROUP_SORT)
        return qy_finishOpen(query, QY_REFUSE(*query, "there is no algorithm %d", algorithm));
    qy_Group *group = (qy_Group *)*query;
    const RC rc = qy_setBudget(&group->budget, options);
    if (rc != RC_OK)
        return qy_finishOpen(query, rc);
    return qy_finishOpen(query,
                         setUpGroup(group, columns, columnCount, aggregates, aggregateCount));
}
