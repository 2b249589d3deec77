/*
 * Between a row's values and the bytes that the heap stores.
 *
 * A row with long values, or from before or after a column was added, is not simply a packed row of
 * the table's schema. These calls hide that. In their arrays of views a long value may be *apart*:
 * it has RM_APART in its type, its first page and its CRC in v.integer, and has not been read.
 */
#ifndef MINIDB_RM_ROW_H
#define MINIDB_RM_ROW_H

#include "db_memory.h"
#include "ex_row.h"
#include "rm_heap.h"

enum { RM_APART = 0x200 };

/* Some of a table's columns. Without a list they are the first `count`. */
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
    int plainColumns;     /* that a row without a head has; the others were added later */
    ex_Layout **earlier;  /* for rows with fewer columns, by their number; made on demand */
    ValueView *oldValues; /* these two have a view for each column, for a change */
    ValueView *newValues;
    ValueView *values; /* and this one is rm_packRow's */
    db_Room stored;    /* the row that is being written */
    db_Room packed;    /* what rm_packRow gave last */
    db_Room oldRow;
    db_Room longValues;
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

/* A view for each of the columns. They point into the row, and long values stay apart. */
RC rm_viewRow(rm_RowFormat *format, const rm_Row *row, rm_Columns columns, ValueView *values);

/* Reads the values that are apart into `room`. The others must lie outside the cache. */
RC rm_fetchLongValues(rm_Heap *heap, ValueView *values, int count, db_Room *room);

/* Where the views that a client was given point. Starts as {0}. */
typedef struct {
    db_Room row;
    db_Room longValues;
} rm_Holder;

void rm_freeHolder(rm_Holder *holder);

/* The three steps above in one. */
RC rm_holdValues(rm_RowFormat *format, rm_Row row, rm_Columns columns, rm_Holder *holder,
                 ValueView *values);

RC rm_repackRow(rm_RowFormat *format, const rm_Row *row, rm_Columns wanted, db_Bytes *packed);

/*
 * As a packed row of the table's schema, in which long values that are not `wanted` are empty. It
 * is valid until the next call of this, or the store's next pin. It may itself pin pages.
 */
DB_INLINE RC rm_packRow(rm_RowFormat *format, const rm_Row *row, rm_Columns wanted,
                        db_Bytes *packed)
{
    *packed = row->bytes;
    return DB_UNLIKELY(!rm_isPacked(format, row)) ? rm_repackRow(format, row, wanted, packed)
                                                  : RC_OK;
}

/* Gives all values, in format->oldValues, if the row is exactly as they would be stored. */
RC rm_checkRow(rm_RowFormat *format, const rm_Row *row);

/* ---- Writing. `values` has one for each column, of its type, and outside the cache. ---- */

/*
 * Makes the row's bytes, and changes nothing. A long value that is not yet apart gets its pages
 * only from rm_storeLongValues. RC_LIMIT_EXCEEDED.
 */
RC rm_encodeRow(rm_RowFormat *format, const ValueView *values, rm_Row *row);
RC rm_storeLongValues(rm_RowFormat *format, const ValueView *values, const rm_Row *row);

/* Frees the long values among `old` but for those that `kept` has too. */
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
