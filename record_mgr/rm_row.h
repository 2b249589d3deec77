/*
 * Between a row's values and the bytes that the heap stores.
 *
 * Most rows are stored as a packed row (ex_row.h) of the table's schema. But a row may be older
 * than some column, or have a head (rm_heap.h), or have long values on pages of their own. These
 * calls hide the difference.
 *
 * In their arrays of views a long value may be *apart*, which means that it has not been read. Such
 * a view has RM_APART in its type, the value's true length, and its first page and CRC in
 * v.integer.
 */
#ifndef MINIDB_RM_ROW_H
#define MINIDB_RM_ROW_H

#include "db_memory.h"
#include "ex_row.h"
#include "rm_heap.h"

enum { RM_APART = 0x200 };

/* Some of a table's columns. If `list` is NULL, they are the first `count`. */
typedef struct {
    const int *list;
    int count;
} rm_Columns;

DB_INLINE int rm_columnAt(rm_Columns columns, int at)
{
    return columns.list ? columns.list[at] : at;
}

bool rm_hasColumn(rm_Columns columns, int column);

/* All that depends on a table's schema, and is replaced as a whole when that changes. */
typedef struct {
    rm_Heap *heap;
    ex_Layout *layout;
    const Schema *schema;
    int plainColumns;    /* how many a row without a head has; the others were added later */
    ex_Layout **earlier; /* earlier[n] is for rows with only n columns; made on demand */

    /* Each of these has a view for each column. */
    ValueView *oldValues; /* of the row that is being changed */
    ValueView *newValues; /* that it is to get */
    ValueView *values;    /* for use within one call */

    db_Room stored;     /* the row that is being written */
    db_Room packed;     /* what rm_packRow gave last */
    db_Room oldRow;     /* the copy that oldValues point into */
    db_Room longValues; /* those that were read last */
} rm_RowFormat;

/* The schema must outlast the format. After an error there is nothing to free. */
RC rm_makeFormat(rm_Heap *heap, const Schema *schema, int plainColumns, rm_RowFormat *format);
void rm_freeFormat(rm_RowFormat *format);

DB_INLINE rm_Columns rm_allColumns(const rm_RowFormat *format)
{
    return (rm_Columns){NULL, format->layout->attrCount};
}

/* Whether the row's bytes are a packed row of the table's schema, as most are. */
DB_INLINE bool rm_isPacked(const rm_RowFormat *format, const rm_Row *row)
{
    return row->headSize == 0 && format->plainColumns == format->layout->attrCount;
}

DB_INLINE bool rm_isApart(const ValueView *value)
{
    return ((int)value->dt & RM_APART) != 0;
}

DB_INLINE tx_LongValue rm_longValueOf(const ValueView *apart)
{
    return (tx_LongValue){(uint32_t)apart->v.integer, (uint32_t)apart->length,
                          (uint32_t)((uint64_t)apart->v.integer >> 32)};
}

/* ---- Reading ---- */

/* Copies a row out of the cache, so that it outlasts other pins. */
DB_INLINE RC rm_keepRow(rm_Row *row, db_Room *room)
{
    DB_TRY(db_makeRoom(room, row->bytes.size));
    db_putBytes(room->data, row->bytes);
    row->bytes.data = room->data;
    return RC_OK;
}

/* Gives a view for each of the columns. They point into the row, and long values stay apart. */
RC rm_viewRow(rm_RowFormat *format, const rm_Row *row, rm_Columns columns, ValueView *values);

/* Reads the values that are apart into `room`. The other views must not point into the cache. */
RC rm_fetchLongValues(rm_Heap *heap, ValueView *values, int count, db_Room *room);

/* The memory behind the views that a client was given. It starts as {0}. */
typedef struct {
    db_Room row;
    db_Room longValues;
} rm_Holder;

void rm_freeHolder(rm_Holder *holder);

/* Gives views that outlast other calls: rm_keepRow, rm_viewRow and rm_fetchLongValues in one. */
RC rm_holdValues(rm_RowFormat *format, rm_Row row, rm_Columns columns, rm_Holder *holder,
                 ValueView *values);

/* The rare case of rm_packRow. */
RC rm_repackRow(rm_RowFormat *format, const rm_Row *row, rm_Columns wanted, db_Bytes *packed);

/*
 * Gives any row as a packed row of the table's schema, in which long values that are not `wanted`
 * are empty. It is valid until the next call of this, or the store's next pin. The call may itself
 * pin pages.
 */
DB_INLINE RC rm_packRow(rm_RowFormat *format, const rm_Row *row, rm_Columns wanted,
                        db_Bytes *packed)
{
    *packed = row->bytes;
    return DB_UNLIKELY(!rm_isPacked(format, row)) ? rm_repackRow(format, row, wanted, packed)
                                                  : RC_OK;
}

/*
 * Checks that the row is exactly what its values would be stored as, and leaves those in
 * format->oldValues, long ones too.
 */
RC rm_checkRow(rm_RowFormat *format, const rm_Row *row);

/* ---- Writing. `values` is as in rm_change.h. ---- */

/*
 * Makes the row's bytes in format->stored, and changes no page. A new long value gets its pages
 * only from rm_storeLongValues. Returns RC_LIMIT_EXCEEDED for a row beyond RM_MAX_ROW_SIZE.
 */
RC rm_encodeRow(rm_RowFormat *format, const ValueView *values, rm_Row *row);
RC rm_storeLongValues(rm_RowFormat *format, const ValueView *values, const rm_Row *row);

/* Frees the long values among `old`, except those that are still among `kept`. */
RC rm_freeLongValues(rm_Heap *heap, const ValueView *old, int oldCount, const ValueView *kept,
                     int keptCount);

/*
 * Inserts an encoded row at its place, with its long values. The row goes in first, because the
 * place may be the next free page, which a long value would take.
 */
DB_INLINE RC rm_insertEncoded(rm_RowFormat *format, rm_Place place, const ValueView *values,
                              rm_Row *row)
{
    row->rid = place.rid;
    DB_TRY(rm_insertRow(format->heap, place, row));
    if (DB_UNLIKELY(rm_longValueCount(row) > 0)) {
        DB_TRY(rm_storeLongValues(format, values, row));
        return rm_updateRow(format->heap, row);
    }
    return RC_OK;
}

#endif
