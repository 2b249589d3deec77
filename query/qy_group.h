/* What all ways of grouping share. Each row becomes a pair: its group's key, and its arguments. */
#ifndef MINIDB_QY_GROUP_H
#define MINIDB_QY_GROUP_H

#include "qy_aggregate.h"
#include "qy_source.h"

/* The first member of each algorithm's struct. */
typedef struct {
    qy_Source source;
    qy_Aggregates *aggregates;
    ValueView *arguments; /* those of one pair, each in the place of its column */
    db_Room unescaped;
    uint8_t *finished; /* the state whose strings the current row points at, or NULL */
} qy_Grouper;

RC qy_startGrouper(QY_Query *query, qy_Grouper *grouper);

/* Sets the grouping columns from the start of a key, and tells how much of the key that was. */
RC qy_decodeGroup(QY_Query *query, qy_Grouper *grouper, db_Bytes key, size_t *size);

/* Makes the row of a finished group. */
RC qy_finishGroup(QY_Query *query, qy_Grouper *grouper, db_Bytes key, uint8_t *state);

/* Clears the state of the group that was finished last. Its row is then no longer valid. */
void qy_clearFinished(qy_Grouper *grouper);

/* Each algorithm's release ends with this. */
void qy_freeGrouper(qy_Grouper *grouper);

#endif
