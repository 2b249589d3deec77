/* Reading a query as views, as table_rows.h reads a table. Any schema will do. */
#ifndef MINIDB_QUERY_ROWS_H
#define MINIDB_QUERY_ROWS_H

#include "query.h"

DB_BEGIN_PUBLIC

/*
 * As nextQueryRecord, for the first `count` columns. Text and bytes are not terminated. They are
 * valid until the query moves on or is closed, and may be passed to any call.
 */
RC nextQueryRow(QY_Query *query, ValueView *values, int count);

DB_END_PUBLIC

#endif
