/* What both ways of grouping share. Each row becomes a pair: its group's key, and its arguments. */
#ifndef MINIDB_QY_GROUP_H
#define MINIDB_QY_GROUP_H

#include "qy_aggregate.h"
#include "qy_source.h"

/* The first member of each algorithm's struct. */
typedef struct {
    QY_Query query;
    qy_Source source;
    qy_Aggregates aggregates;
    size_t budget;
} qy_Group;

extern const qy_Kind qy_hashGroup;
extern const qy_Kind qy_sortGroup;

/* Makes the row of a finished group, and clears its state. */
RC qy_finishGroup(qy_Group *group, db_Bytes key, uint8_t *state, db_Bytes *row);

/* Each algorithm's release ends with this. */
void qy_releaseGroup(qy_Group *group);

#endif
