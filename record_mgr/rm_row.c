#include "rm_row.h"

/*
 * A value lies apart if it is longer than both of these. A shorter one would waste too much of its
 * last page, and stays in its row, in pieces if need be.
 */
enum { LONG_VALUE_PAGES = 2, LONG_VALUE_BYTES = 8192 };

bool rm_hasColumn(rm_Columns columns, int column)
{
    for (int i = 0; columns.list && i < columns.count; i++)
        if (columns.list[i] == column)
            return true;
    return !columns.list && column < columns.count;
}

/* ---- Formats ---- */

void rm_freeFormat(rm_RowFormat *format)
{
    for (int i = 0; format->earlier && i < format->layout->attrCount; i++)
        freeRecordLayout(format->earlier[i]);
    free((void *)format->earlier);
    freeRecordLayout(format->layout);
    free(format->values);
    db_freeRoom(&format->stored);
    db_freeRoom(&format->packed);
    db_freeRoom(&format->oldRow);
    db_freeRoom(&format->longValues);
    *format = (rm_RowFormat){0};
}

RC rm_makeFormat(rm_Heap *heap, const Schema *schema, int plainColumns, rm_RowFormat *format)
{
    *format = (rm_RowFormat){.heap = heap, .schema = schema, .plainColumns = plainColumns};
    DB_TRY(ex_makeLayout(schema, &format->layout));
    const size_t count = (size_t)schema->numAttr;
    format->values = db_calloc(3 * count, sizeof *format->values);
    if (!format->values) {
        rm_freeFormat(format);
        return RC_NO_MEMORY;
    }
    format->oldValues = format->values + count;
    format->newValues = format->oldValues + count;
    return RC_OK;
}

/* Columns are only ever added at the end, so their number says which a row has. */
static RC layoutOf(rm_RowFormat *format, const rm_Row *row, const ex_Layout **layout)
{
    const int all = format->layout->attrCount;
    const int count = row->headSize ? db_load16(row->bytes.data) : format->plainColumns;
    *layout = format->layout;
    if (count == all)
        return RC_OK;
    if (count < format->plainColumns || count > all)
        return rm_damagedRow(format->heap, row->rid);
    if (!format->earlier)
        format->earlier = (ex_Layout **)db_calloc((size_t)all, sizeof(ex_Layout *));
    if (!format->earlier)
        return RC_NO_MEMORY;
    Schema shorter = *format->schema;
    shorter.numAttr = count;
    shorter.keySize = 0;
    if (!format->earlier[count])
        DB_TRY(ex_makeLayout(&shorter, &format->earlier[count]));
    *layout = format->earlier[count];
    return RC_OK;
}

/* ---- Reading ---- */

static db_Bytes packedPart(const rm_Row *row)
{
    return (db_Bytes){row->bytes.data + row->headSize, row->bytes.size - row->headSize};
}

/* What a row has in a column that was added after it was written. */
static ValueView valueOfAddedColumn(const ex_Attr *attr)
{
    if (attr->nullMask)
        return ex_nullView();
    return attr->hasLength ? ex_charsView(attr->type, "", 0) : ex_viewOfBits(attr->type, 0);
}

/*
 * If the head lists the attribute, makes `value` a view that is apart. In the packed part such a
 * value is empty. Returns false if the row is damaged.
 */
static bool findIfApart(const rm_Row *row, const ex_Attr *attr, ValueView *value)
{
    for (uint32_t i = 0; i < rm_longValueCount(row); i++) {
        const uint8_t *entry = row->bytes.data + rm_longEntryAt(i);
        if (db_load16(entry) != attr->number)
            continue;
        const tx_LongValue apart = tx_loadLong(entry + RM_LONG_REFERENCE);
        const bool isEmpty = ex_hasLength(value->dt) && value->length == 0;
        *value = (ValueView){(DataType)((int)attr->type | RM_APART),
                             {(int64_t)((uint64_t)apart.crc << 32 | apart.page)},
                             apart.size};
        return isEmpty && apart.size > LONG_VALUE_BYTES && apart.size <= attr->size;
    }
    return true;
}

/* For a row that has a head, or that is older than some column. */
static DB_NOINLINE RC viewIrregularRow(rm_RowFormat *format, const rm_Row *row, rm_Columns columns,
                                       ValueView *values)
{
    const ex_Layout *layout;
    DB_TRY(layoutOf(format, row, &layout));
    for (int i = 0; i < columns.count; i++) {
        const int column = rm_columnAt(columns, i);
        if (column >= layout->attrCount)
            values[i] = valueOfAddedColumn(&format->layout->attrs[column]);
        else if (!ex_readRow(layout->shape, &layout->attrs[column], packedPart(row), &values[i]) ||
                 !findIfApart(row, &layout->attrs[column], &values[i]))
            return rm_damagedRow(format->heap, row->rid);
    }
    return RC_OK;
}

RC rm_viewRow(rm_RowFormat *format, const rm_Row *row, rm_Columns columns, ValueView *values)
{
    if (DB_UNLIKELY(!rm_isPacked(format, row)))
        return viewIrregularRow(format, row, columns, values);
    const ex_Attr *attrs = format->layout->attrs;
    const ex_RowShape shape = format->layout->shape;
    const db_Bytes packed = row->bytes;
    for (int i = 0; i < columns.count; i++)
        if (DB_UNLIKELY(!ex_readRow(shape, &attrs[rm_columnAt(columns, i)], packed, &values[i])))
            return rm_damagedRow(format->heap, row->rid);
    return RC_OK;
}

static DataType typeOfApart(const ValueView *value)
{
    return (DataType)((int)value->dt & ~RM_APART);
}

RC rm_fetchLongValues(rm_Heap *heap, ValueView *values, int count, db_Room *room)
{
    uint64_t size = 0;
    for (int i = 0; i < count; i++) {
        if (rm_isApart(&values[i])) {
            DB_TRY(tx_checkLong(heap->file, rm_longValueOf(&values[i])));
            size += values[i].length;
        }
    }
    DB_TRY(size <= SIZE_MAX / 2 ? db_makeRoom(room, (size_t)size) : DB_NO_MEMORY());
    uint8_t *to = room->data;
    for (int i = 0; i < count; i++) {
        if (rm_isApart(&values[i])) {
            DB_TRY(tx_readLong(heap->file, rm_longValueOf(&values[i]), to));
            values[i] = ex_charsView(typeOfApart(&values[i]), (const char *)to, values[i].length);
            to += values[i].length;
        }
    }
    return RC_OK;
}

void rm_freeHolder(rm_Holder *holder)
{
    db_freeRoom(&holder->row);
    db_freeRoom(&holder->longValues);
    *holder = (rm_Holder){0};
}

static bool includesString(const ex_Layout *layout, rm_Columns columns)
{
    for (int i = 0; i < columns.count; i++)
        if (layout->attrs[rm_columnAt(columns, i)].hasLength)
            return true;
    return false;
}

RC rm_holdValues(rm_RowFormat *format, rm_Row row, rm_Columns columns, rm_Holder *holder,
                 ValueView *values)
{
    if (!includesString(format->layout, columns))
        return rm_viewRow(format, &row, columns, values);
    DB_TRY(rm_keepRow(&row, &holder->row));
    DB_TRY(rm_viewRow(format, &row, columns, values));
    if (DB_UNLIKELY(rm_longValueCount(&row) > 0))
        return rm_fetchLongValues(format->heap, values, columns.count, &holder->longValues);
    return RC_OK;
}

/* `size` is what ex_sizeOfValues gives. */
DB_INLINE RC packValues(const ex_Layout *layout, const ValueView *values, size_t size,
                        db_Room *room, db_Bytes *packed)
{
    DB_TRY(db_makeRoom(room, size));
    *packed = (db_Bytes){room->data, size};
    ex_packValues(layout, values, room->data, size);
    return RC_OK;
}

static bool wantsLongValue(const rm_Row *row, rm_Columns wanted)
{
    for (uint32_t i = 0; i < rm_longValueCount(row); i++)
        if (rm_hasColumn(wanted, db_load16(row->bytes.data + rm_longEntryAt(i))))
            return true;
    return false;
}

RC rm_repackRow(rm_RowFormat *format, const rm_Row *row, rm_Columns wanted, db_Bytes *packed)
{
    const rm_Columns all = rm_allColumns(format);
    const bool fetches = wantsLongValue(row, wanted);
    ValueView *values = format->values;
    rm_Row kept = *row;
    *packed = packedPart(row);
    if (!fetches && row->headSize && db_load16(row->bytes.data) == all.count)
        return RC_OK;
    if (fetches)
        DB_TRY(rm_keepRow(&kept, &format->stored));
    DB_TRY(rm_viewRow(format, &kept, all, values));
    for (int i = 0; i < all.count; i++)
        if (rm_isApart(&values[i]) && !rm_hasColumn(wanted, i))
            values[i] = ex_charsView(typeOfApart(&values[i]), "", 0);
    if (fetches)
        DB_TRY(rm_fetchLongValues(format->heap, values, all.count, &format->longValues));
    return packValues(format->layout, values, ex_sizeOfValues(format->layout, values),
                      &format->packed, packed);
}

/* Equal values are stored as equal bytes, so packing a sound row again gives the same bytes. */
RC rm_checkRow(rm_RowFormat *format, const rm_Row *row)
{
    const rm_Columns all = rm_allColumns(format);
    const ex_Layout *layout;
    rm_Row kept = *row;
    db_Bytes again;
    uint32_t apart = 0;
    DB_TRY(layoutOf(format, row, &layout));
    DB_TRY(rm_keepRow(&kept, &format->oldRow));
    DB_TRY(rm_viewRow(format, &kept, all, format->oldValues));
    for (int i = 0; i < all.count; i++) {
        apart += rm_isApart(&format->oldValues[i]);
        format->values[i] =
            rm_isApart(&format->oldValues[i]) ? ex_stringView("", 0) : format->oldValues[i];
    }
    DB_TRY(packValues(layout, format->values, ex_sizeOfValues(layout, format->values),
                      &format->packed, &again));
    bool sound =
        apart == rm_longValueCount(&kept) && db_compareBytes(again, packedPart(&kept)) == 0;
    if (sound && apart > 0)
        DB_TRY(rm_fetchLongValues(format->heap, format->oldValues, all.count, &format->longValues));
    for (int i = 0; i < all.count; i++)
        sound = sound && ex_checkView(&format->oldValues[i]) == RC_OK;
    return sound ? RC_OK : rm_damagedRow(format->heap, row->rid);
}

/* ---- Writing ---- */

static bool belongsApart(const rm_RowFormat *format, const ValueView *value)
{
    return (value->length > LONG_VALUE_BYTES &&
            value->length > (size_t)LONG_VALUE_PAGES * format->heap->pageSize) ||
           rm_isApart(value);
}

static DB_NOINLINE RC encodeWithHead(rm_RowFormat *format, const ValueView *values, rm_Row *row)
{
    const ex_Layout *layout = format->layout;
    uint32_t longCount = 0;
    for (int i = 0; i < layout->attrCount; i++) {
        const bool apart = belongsApart(format, &values[i]);
        format->values[i] = apart ? ex_stringView("", 0) : values[i];
        longCount += apart;
    }
    const size_t size = ex_sizeOfValues(layout, format->values);
    const uint32_t headSize = rm_longEntryAt(longCount);
    DB_TRY(db_makeRoom(&format->stored, headSize + size));
    uint8_t *head = format->stored.data;
    db_store16(head, (uint16_t)layout->attrCount);
    db_store16(head + RM_AT_LONG_COUNT, (uint16_t)longCount);
    uint8_t *entry = head + RM_HEAD_BYTES;
    for (int i = 0; i < layout->attrCount; i++) {
        if (belongsApart(format, &values[i])) {
            db_store16(entry, (uint16_t)i);
            tx_storeLong(entry + RM_LONG_REFERENCE,
                         rm_isApart(&values[i]) ? rm_longValueOf(&values[i]) : (tx_LongValue){0});
            entry += RM_LONG_ENTRY_BYTES;
        }
    }
    ex_packValues(layout, format->values, head + headSize, size);
    row->bytes = (db_Bytes){head, headSize + size};
    row->headSize = headSize;
    return RC_OK;
}

static bool hasLongValue(const rm_RowFormat *format, const ValueView *values)
{
    for (int i = 0; i < format->layout->attrCount; i++)
        if (belongsApart(format, &values[i]))
            return true;
    return false;
}

/* Most rows are shorter than any long value, and need no search for one. */
RC rm_encodeRow(rm_RowFormat *format, const ValueView *values, rm_Row *row)
{
    const ex_Layout *layout = format->layout;
    uint64_t total = 0;
    for (int i = 0; i < layout->attrCount; i++)
        total += values[i].length;
    if (DB_UNLIKELY(total > RM_MAX_ROW_SIZE))
        return DB_FAIL(RC_LIMIT_EXCEEDED,
                       "the values of a row take %llu bytes, and the limit is %d",
                       (unsigned long long)total, RM_MAX_ROW_SIZE);
    if (DB_UNLIKELY(format->plainColumns != layout->attrCount ||
                    (total > LONG_VALUE_BYTES && hasLongValue(format, values))))
        return encodeWithHead(format, values, row);
    row->headSize = 0;
    const size_t size = ex_sizeWithEnds(layout->shape, layout->shape.fixedSize + (size_t)total);
    return packValues(layout, values, size, &format->stored, &row->bytes);
}

RC rm_storeLongValues(rm_RowFormat *format, const ValueView *values, const rm_Row *row)
{
    for (uint32_t i = 0; i < rm_longValueCount(row); i++) {
        uint8_t *entry = format->stored.data + rm_longEntryAt(i);
        const ValueView *value = &values[db_load16(entry)];
        tx_LongValue written;
        if (rm_isApart(value))
            continue;
        DB_TRY(tx_writeLong(format->heap->file, ex_stringBytes(value), &written));
        tx_storeLong(entry + RM_LONG_REFERENCE, written);
        format->heap->state.dataPages += tx_pagesOfLong(format->heap->file, written);
    }
    return RC_OK;
}

static bool isAmong(const ValueView *apart, const ValueView *values, int count)
{
    for (int i = 0; i < count; i++)
        if (rm_isApart(&values[i]) && values[i].v.integer == apart->v.integer)
            return true;
    return false;
}

RC rm_freeLongValues(rm_Heap *heap, const ValueView *old, int oldCount, const ValueView *kept,
                     int keptCount)
{
    for (int i = 0; i < oldCount; i++) {
        if (rm_isApart(&old[i]) && !isAmong(&old[i], kept, keptCount)) {
            DB_TRY(tx_freeLong(heap->file, rm_longValueOf(&old[i])));
            heap->state.dataPages -= tx_pagesOfLong(heap->file, rm_longValueOf(&old[i]));
        }
    }
    return RC_OK;
}
