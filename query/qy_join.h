/* What the four join algorithms share: the keys of both sides, and the making of a joined row. */
#ifndef MINIDB_QY_JOIN_H
#define MINIDB_QY_JOIN_H

#include "qy_source.h"

typedef enum { QY_LEFT, QY_RIGHT } qy_Side;

/* The first member of each algorithm's struct. */
typedef struct {
    QY_Query query;
    qy_Source sides[2];
    size_t budget;
} qy_Join;

typedef struct {
    qy_Kind kind;
    /* Called last when the join is opened. */
    RC (*setUp)(qy_Join *join);
} qy_JoinKind;

extern const qy_JoinKind qy_hashJoin;
extern const qy_JoinKind qy_mergeJoin;
extern const qy_JoinKind qy_nestedJoin;
extern const qy_JoinKind qy_indexJoin;

RC qy_joinRows(qy_Join *join, db_Bytes left, db_Bytes right, db_Bytes *row);

/* Each algorithm's release ends with this. */
void qy_releaseJoin(qy_Join *join);

#endif
