/*
 * The views of a row last only until the next row. An operator that holds on to a row packs the
 * columns that it needs into bytes. Each is a byte with its DataType, and then:
 *
 *   NULL                 nothing
 *   bool                 1 byte
 *   int                  4 bytes
 *   long, float, double  8 bytes
 *   string, bytes        the length in one byte, or 255 and four bytes; and then the contents
 */
#ifndef MINIDB_QY_ROW_H
#define MINIDB_QY_ROW_H

#include "qy_operator.h"

#define QY_DAMAGED_ROW() DB_FAIL(RC_FILE_DAMAGED, "a stored row does not match its schema")

/* Replaces the buffer's contents, and leaves room for one more byte. */
RC qy_pack(qy_Columns columns, const ValueView *values, db_Room *packed);

/* Strings point into `packed`. Any bytes after the last column are ignored. */
RC qy_unpack(qy_Columns columns, db_Bytes packed, ValueView *values);

DB_INLINE void qy_copyViews(qy_Columns columns, const ValueView *from, ValueView *to)
{
    for (int i = 0; i < columns.count; i++)
        ex_setView(&to[columns.numbers[i]], from[columns.numbers[i]]);
}

#endif
