#include "qy_row.h"

enum { LONG_LENGTH = 255, LONGEST_HEAD = 9 };

DB_INLINE bool isNarrow(DataType type)
{
    return type == DT_INT || type == DT_BOOL;
}

DB_INLINE uint8_t *packValue(uint8_t *to, const ValueView *value)
{
    *to++ = (uint8_t)value->dt;
    if (!ex_hasLength(value->dt)) {
        db_store64(to,
                   isNarrow(value->dt) ? (uint32_t)value->v.integer : (uint64_t)value->v.integer);
        return to + (isNarrow(value->dt) ? 4 : value->dt == DT_NULL ? 0 : 8);
    }
    *to++ = (uint8_t)db_min(value->length, LONG_LENGTH);
    if (DB_UNLIKELY(value->length >= LONG_LENGTH)) {
        db_store32(to, (uint32_t)value->length);
        to += 4;
    }
    return db_putBytes(to, ex_stringBytes(value));
}

RC qy_pack(qy_Columns columns, const ValueView *values, db_Room *packed)
{
    uint64_t most = 1;
    for (int i = 0; i < columns.count; i++)
        most += LONGEST_HEAD + values[columns.numbers[i]].length;
    packed->size = 0;
    DB_TRY(qy_reserve(packed, most < QY_LARGEST_BUFFER ? (size_t)most : QY_LARGEST_BUFFER));
    uint8_t *to = packed->data;
    for (int i = 0; i < columns.count; i++)
        to = packValue(to, &values[columns.numbers[i]]);
    packed->size = (size_t)(to - packed->data);
    return RC_OK;
}

/* Returns the size of the value, or 0 if it is cut short. */
DB_INLINE size_t unpackValue(const uint8_t *from, size_t left, ValueView *value)
{
    const DataType type = (DataType)from[0];
    if (isNarrow(type) && left >= 5) {
        ex_setView(value, ex_integerView(type, (int32_t)db_load32(from + 1)));
        return 5;
    }
    if (type == DT_NULL) {
        ex_setView(value, ex_nullView());
        return 1;
    }
    if (!ex_hasLength(type) && left >= 9) {
        ex_setView(value, ex_integerView(type, (int64_t)db_load64(from + 1)));
        return 9;
    }
    const size_t head = left > 1 && from[1] < LONG_LENGTH ? 2 : 6;
    if (!ex_hasLength(type) || left < head)
        return 0;
    const size_t length = head == 2 ? from[1] : db_load32(from + 2);
    ex_setView(value, ex_charsView(type, (const char *)from + head, length));
    return length <= left - head ? head + length : 0;
}

RC qy_unpack(qy_Columns columns, db_Bytes packed, ValueView *values)
{
    size_t at = 0;
    for (int i = 0; i < columns.count; i++) {
        ValueView *value = &values[columns.numbers[i]];
        const size_t size =
            at < packed.size ? unpackValue(packed.data + at, packed.size - at, value) : 0;
        if (DB_UNLIKELY(size == 0))
            return QY_DAMAGED_ROW();
        at += size;
    }
    return RC_OK;
}
