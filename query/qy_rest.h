/*
 * A sort has read all of its input before it gives a row, so its caller may go on to change the
 * table, or even close it, and the result stays as it was. A query whose sort the planner has left
 * out must behave the same. So before any of its tables changes, it works out the rest of its rows
 * and keeps them. That costs no more than the sort would have.
 */
#ifndef MINIDB_QY_REST_H
#define MINIDB_QY_REST_H

#include "qy_operator.h"

/* For a root that has just been planned: asks its tables for a warning, if it needs one. */
void qy_watchForChanges(QY_Query *root);

/* Takes the place of qy_next once the root has a `rest`. */
RC qy_nextOfRest(QY_Query *root);

/* Safe to repeat. */
void qy_freeRest(QY_Query *root);

#endif
