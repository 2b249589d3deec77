/* This has a file of its own, so that a program which defines the same name still links. */
#include "query_left_join.h"
#include "qy_join.h"

RC openQueryLeftJoin(QY_Query **query, QY_Query *left, QY_Query *right, const QY_JoinKey *keys,
                     int count, QY_JoinAlgorithm algorithm, const QY_Options *options)
{
    return qy_openJoin(query, __func__, left, right, keys, count, algorithm, true, options);
}
