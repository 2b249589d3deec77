#include "qy_row.h"

RC qy_readColumns(const ex_Layout *layout, db_Bytes row, ValueView *values)
{
    for (int column = 0; column < layout->attrCount; column++)
        DB_TRY(qy_readColumn(layout, row, column, &values[column]));
    return RC_OK;
}

RC qy_buildRow(QY_Query *query, db_Bytes *row)
{
    const ex_Layout *layout = query->layout;
    const ValueView *values = query->values;
    const size_t ends = layout->shape.stringCount ? layout->shape.stringCount - 1 : 0;
    size_t size = layout->shape.fixedSize;
    for (int column = 0; column < layout->attrCount; column++)
        size += values[column].length;
    size = ex_sizeWithEnds(layout->shape, size);
    const size_t endWidth = ex_endWidth(size);

    DB_TRY(qy_reserve(&query->built, size));
    uint8_t *start = query->built.data;
    uint8_t *nextEnd = start + layout->shape.fixedSize;
    uint8_t *nextString = nextEnd + ends * endWidth;
    for (int column = 0; column < layout->attrCount; column++) {
        const ex_Attr *attr = &layout->attrs[column];
        ValueView value;
        ex_setView(&value, values[column]);
        if (layout->bitmapSize && column % 8 == 0)
            start[column / 8] = 0;
        if (value.dt == DT_NULL)
            start[column / 8] |= attr->nullMask;
        else
            value.dt = attr->type;
        if (attr->type != DT_STRING) {
            ex_storeUnsigned(start + attr->place, attr->size, ex_bitsOfView(&value));
            continue;
        }
        nextString = db_putBytes(nextString, ex_stringBytes(&value));
        if (attr->place < ends) {
            ex_storeUnsigned(nextEnd, endWidth, (uint64_t)(nextString - start));
            nextEnd += endWidth;
        }
    }
    *row = (db_Bytes){start, size};
    return RC_OK;
}
