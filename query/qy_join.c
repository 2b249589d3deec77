#include "qy_join.h"

#include "qy_row.h"
#include "qy_schema.h"

RC qy_joinRows(qy_Join *join, db_Bytes left, db_Bytes right, db_Bytes *row)
{
    QY_Query *query = &join->query;
    const ex_Layout *leftLayout = query->inputs[QY_LEFT]->layout;
    DB_TRY(qy_readColumns(leftLayout, left, query->values));
    DB_TRY(qy_readColumns(query->inputs[QY_RIGHT]->layout, right,
                          query->values + leftLayout->attrCount));
    return qy_buildRow(query, row);
}

void qy_releaseJoin(qy_Join *join)
{
    qy_freeSource(&join->sides[QY_LEFT]);
    qy_freeSource(&join->sides[QY_RIGHT]);
}

static RC describeJoined(const QY_Query *query, int column, qy_Column *description)
{
    const Schema *left = query->inputs[QY_LEFT]->schema;
    const Schema *right = query->inputs[QY_RIGHT]->schema;
    *description = column < left->numAttr ? qy_columnOf(left, column)
                                          : qy_columnOf(right, column - left->numAttr);
    return RC_OK;
}

static RC addKey(qy_Join *join, QY_JoinKey key)
{
    const int columns[2] = {key.left, key.right};
    qy_Column described[2];
    for (int side = QY_LEFT; side <= QY_RIGHT; side++) {
        qy_Source *source = &join->sides[side];
        const QY_SortKey part = {.column = columns[side]};
        DB_TRY(qy_addKeyPart(&source->key, &join->query, source->input, part));
        described[side] = qy_columnOf(source->input->schema, part.column);
    }
    qy_Column common;
    return qy_widerColumn(&join->query, described[QY_LEFT], described[QY_RIGHT], &common);
}

static RC setUpJoin(qy_Join *join, const QY_JoinKey *keys, int count, const qy_JoinKind *kind)
{
    QY_Query *query = &join->query;
    int columnCount = 0;
    for (int side = QY_LEFT; side <= QY_RIGHT; side++) {
        join->sides[side] = (qy_Source){.input = query->inputs[side], .joinableOnly = true};
        columnCount += query->inputs[side]->schema->numAttr;
    }
    DB_TRY(qy_checkList(query, "keys", keys, count, 1));
    for (int i = 0; i < count; i++)
        DB_TRY(addKey(join, keys[i]));
    DB_TRY(qy_describeColumns(query, columnCount, describeJoined));
    return kind->setUp(join);
}

RC openQueryJoin(QY_Query **query, QY_Query *left, QY_Query *right, const QY_JoinKey *keys,
                 int count, QY_JoinAlgorithm algorithm, const QY_Options *options)
{
    static const qy_JoinKind *const kinds[] = {[QY_JOIN_HASH] = &qy_hashJoin,
                                               [QY_JOIN_MERGE] = &qy_mergeJoin,
                                               [QY_JOIN_NESTED] = &qy_nestedJoin,
                                               [QY_JOIN_INDEX] = &qy_indexJoin};
    const bool known = (size_t)algorithm <= QY_JOIN_INDEX;
    const qy_JoinKind *kind = kinds[known ? algorithm : QY_JOIN_HASH];
    DB_TRY(qy_create(query, &kind->kind, left, right));
    qy_Join *join = (qy_Join *)*query;
    const RC rc = qy_setBudget(&join->budget, options);
    if (rc != RC_OK)
        return qy_finishOpen(query, rc);
    return qy_finishOpen(query, known ? setUpJoin(join, keys, count, kind)
                                      : QY_REFUSE(*query, "there is no algorithm %d", algorithm));
}
