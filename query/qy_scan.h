/* How the index join turns a scan into a series of look-ups. */
#ifndef MINIDB_QY_SCAN_H
#define MINIDB_QY_SCAN_H

#include "qy_operator.h"

bool qy_isScan(const QY_Query *query);

/* Moves the scan to the index on a column, and leaves it empty. RC_RM_INDEX_NOT_FOUND. */
RC qy_useIndex(QY_Query *query, int column);

/* Restarts it on the rows that have this key (ex_key.h) there, and that meet its condition. */
RC qy_lookUp(QY_Query *query, db_Bytes key);

#endif
