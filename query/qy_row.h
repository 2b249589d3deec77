/* Taking packed rows apart, and building new ones from the values. */
#ifndef MINIDB_QY_ROW_H
#define MINIDB_QY_ROW_H

#include "qy_operator.h"

#define QY_DAMAGED_ROW() DB_FAIL(RC_FILE_DAMAGED, "a stored row does not match its schema")

/* A string points into the row. */
DB_INLINE RC qy_readColumn(const ex_Layout *layout, db_Bytes row, int column, ValueView *value)
{
    if (DB_UNLIKELY(!ex_readRow(layout->shape, &layout->attrs[column], row, value)))
        return QY_DAMAGED_ROW();
    return RC_OK;
}

RC qy_readColumns(const ex_Layout *layout, db_Bytes row, ValueView *values);

/* Packs query->values, each of which has its column's type or the narrower one that goes with it.
 */
RC qy_buildRow(QY_Query *query, db_Bytes *row);

#endif
