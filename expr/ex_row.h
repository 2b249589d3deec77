/*
 * The packed form of a record, in which a table stores it. Its parts are, in this order:
 *
 *   null bitmap   as in a record; absent if no attribute is nullable
 *   fixed part    the attributes that are not strings, in order, little-endian; zeros for NULL
 *   string ends   for each string but the last, the offset in the row at which it ends
 *   strings       in order, at their true lengths; the last ends where the row does
 *
 * Bytes are stored just as strings are. An end takes 1 byte in a row of up to 255 bytes, 2 up to
 * 65,535, and else 4. So whoever stores a row must keep its exact size. Nothing depends on the
 * strings' declared lengths, and records with equal values give equal rows.
 */
#ifndef MINIDB_EX_ROW_H
#define MINIDB_EX_ROW_H

#include "ex_layout.h"

/* Fills all of a record's data. False, with no message, if the row is not one of this layout. */
bool ex_unpackRow(const ex_Layout *layout, db_Bytes row, char *data);

DB_INLINE size_t ex_endCount(ex_RowShape shape)
{
    return shape.stringCount ? shape.stringCount - 1 : 0;
}

/* The width of a string's end in a row of this size. */
DB_INLINE size_t ex_endWidth(size_t rowSize)
{
    return rowSize <= UINT8_MAX ? 1 : rowSize <= UINT16_MAX ? 2 : 4;
}

/* The size of a row whose other parts take `size` bytes, with the narrowest ends that will do. */
DB_INLINE size_t ex_sizeWithEnds(ex_RowShape shape, size_t size)
{
    const size_t ends = ex_endCount(shape);
    if (size + ends <= UINT8_MAX)
        return size + ends;
    return size + 2 * ends <= UINT16_MAX ? size + 2 * ends : size + 4 * ends;
}

/* An unsigned little-endian number of 1, 2, 4 or 8 bytes. */
DB_INLINE uint64_t ex_loadUnsigned(const uint8_t *from, size_t width)
{
    if (width == 1)
        return *from;
    if (width == 4)
        return db_load32(from);
    return width == 8 ? db_load64(from) : db_load16(from);
}

DB_INLINE void ex_storeUnsigned(uint8_t *to, size_t width, uint64_t number)
{
    if (width == 1)
        *to = (uint8_t)number;
    else if (width == 4)
        db_store32(to, (uint32_t)number);
    else if (width == 8)
        db_store64(to, number);
    else
        db_store16(to, (uint16_t)number);
}

/* The row must have at least shape.fixedSize bytes. */
DB_INLINE bool ex_isNullInRow(const ex_Attr *attr, const uint8_t *row)
{
    return attr->nullMask && (row[attr->number / 8] & attr->nullMask);
}

/* Finds a string or bytes. False if the row is damaged. */
DB_INLINE bool ex_findString(ex_RowShape shape, const ex_Attr *attr, db_Bytes row, ValueView *view)
{
    const size_t place = attr->place;
    const size_t width = ex_endWidth(row.size);
    const size_t last = shape.stringCount - 1;
    const size_t first = shape.fixedSize + last * width;
    if (DB_UNLIKELY(first > row.size))
        return false;
    const uint8_t *end = row.data + shape.fixedSize + place * width;
    const size_t from = place == 0 ? first : ex_loadUnsigned(end - width, width);
    const size_t to = place == last ? row.size : ex_loadUnsigned(end, width);
    if (DB_UNLIKELY(from < first || from > to || to > row.size))
        return false;
    ex_setView(view, ex_charsView(attr->type, (const char *)row.data + from, to - from));
    return true;
}

/*
 * Reads one attribute in constant time; a string points into the row, and is no longer than the
 * attribute. False, with no message, if the row is damaged.
 */
DB_INLINE bool ex_readRow(ex_RowShape shape, const ex_Attr *attr, db_Bytes row, ValueView *view)
{
    if (DB_UNLIKELY(row.size < shape.fixedSize))
        return false;
    if (DB_UNLIKELY(ex_isNullInRow(attr, row.data)))
        ex_setView(view, ex_nullView());
    else if (attr->type == DT_INT)
        ex_setView(view, ex_viewOfBits(DT_INT, db_load32(row.data + attr->place)));
    else if (attr->hasLength)
        return ex_findString(shape, attr, row, view) && view->length <= attr->size;
    else if (attr->size == 8) /* a view holds the very bits of a long or a double */
        ex_setView(view, ex_integerView(attr->type, (int64_t)db_load64(row.data + attr->place)));
    else
        ex_setView(view,
                   ex_viewOfBits(attr->type, ex_loadUnsigned(row.data + attr->place, attr->size)));
    return true;
}

/* ---- Packing a view for each attribute. An int serves for a long, a float for a double. ---- */

DB_INLINE size_t ex_sizeOfValues(const ex_Layout *layout, const ValueView *values)
{
    size_t size = layout->shape.fixedSize;
    for (int i = 0; i < layout->attrCount; i++)
        size += values[i].length;
    return ex_sizeWithEnds(layout->shape, size);
}

/* `size` is what ex_sizeOfValues gave. */
DB_INLINE void ex_packValues(const ex_Layout *layout, const ValueView *values, uint8_t *row,
                             size_t size)
{
    const size_t ends = ex_endCount(layout->shape);
    const size_t endWidth = ex_endWidth(size);
    uint8_t *nextEnd = row + layout->shape.fixedSize;
    uint8_t nulls = 0;
    uint8_t *nextString = nextEnd + ends * endWidth;
    for (int i = 0; i < layout->attrCount; i++) {
        const ex_Attr *attr = &layout->attrs[i];
        ValueView value;
        ex_setView(&value, values[i]);
        nulls = (uint8_t)((i % 8 ? nulls : 0) | (value.dt == DT_NULL ? attr->nullMask : 0));
        if (layout->bitmapSize)
            row[i / 8] = nulls;
        if (value.dt != DT_NULL)
            value.dt = attr->type;
        if (!attr->hasLength) {
            ex_storeUnsigned(row + attr->place, attr->size, ex_bitsOfView(&value));
            continue;
        }
        nextString = db_putBytes(nextString, ex_stringBytes(&value));
        if (attr->place < ends) {
            ex_storeUnsigned(nextEnd, endWidth, (uint64_t)(nextString - row));
            nextEnd += endWidth;
        }
    }
}

#endif
