/* What the four join algorithms share: the pairs of both sides, and the making of a joined row. */
#ifndef MINIDB_QY_JOIN_H
#define MINIDB_QY_JOIN_H

#include "qy_source.h"

/* Opens an inner join or a left join, for the public call of this name. */
RC qy_openJoin(QY_Query **query, const char *opener, QY_Query *left, QY_Query *right,
               const QY_JoinKey *keys, int count, QY_JoinAlgorithm algorithm, bool keepsLeft,
               const QY_Options *options);

/* The number that the first column of this input has in the result. */
static inline int qy_firstColumnOf(const QY_Query *query, qy_Side side)
{
    return side == QY_LEFT ? 0 : qy_width(query->inputs[QY_LEFT]);
}

/* Each pair is a row's key, and those of its columns that the result needs. */
qy_Source qy_sourceOfSide(const QY_Query *query, qy_Side side);

/* Makes the joined row from the payloads of two pairs. */
RC qy_joinRows(QY_Query *query, db_Bytes left, db_Bytes right);

/* Makes the row of a left pair that has no partner. */
RC qy_joinWithNulls(QY_Query *query, db_Bytes left);
/* Makes only the right half of such a row. */
void qy_fillRightWithNulls(QY_Query *query);

/* In a left join, the last byte of a left payload says whether that row has found a partner. */
static inline void qy_markMatched(db_Bytes left)
{
    ((uint8_t *)left.data)[left.size - 1] = true;
}

static inline bool qy_wasMatched(db_Bytes left)
{
    return left.data[left.size - 1];
}

#endif
