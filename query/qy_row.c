#include "qy_row.h"

enum { LONG_LENGTH = 255, LONGEST_HEAD = 9 };

/* The size of a packed value, with the byte for its type. It is 0 where the value has a length. */
static const uint8_t PACKED_SIZES[] = {
    [DT_NULL] = 1,  [DT_BOOL] = 2,   [DT_INT] = 5,    [DT_LONG] = 9,
    [DT_FLOAT] = 9, [DT_DOUBLE] = 9, [DT_STRING] = 0, [DT_BYTES] = 0};

/* ---- Packing ---- */

/* Always writes nine bytes, and returns the end of those that count. */
DB_INLINE uint8_t *packNumber(uint8_t *to, DataType type, int64_t bits)
{
    to[0] = (uint8_t)type;
    db_store64(to + 1, (uint64_t)bits);
    return to + PACKED_SIZES[type];
}

DB_INLINE uint8_t *packString(uint8_t *to, DataType type, db_Bytes string)
{
    *to++ = (uint8_t)type;
    *to++ = (uint8_t)db_min(string.size, LONG_LENGTH);
    if (DB_UNLIKELY(string.size >= LONG_LENGTH)) {
        db_store32(to, (uint32_t)string.size);
        to += 4;
    }
    return db_putBytes(to, string);
}

RC qy_pack(qy_Columns columns, const ValueView *values, db_Room *packed)
{
    const size_t roomForHeads = (size_t)columns.count * LONGEST_HEAD;
    packed->size = 0;
    DB_TRY(qy_reserve(packed, roomForHeads));
    uint8_t *to = packed->data;
    for (int i = 0; i < columns.count; i++) {
        const ValueView *value = &values[columns.numbers[i]];
        if (PACKED_SIZES[value->dt]) {
            to = packNumber(to, value->dt, value->v.integer);
        } else {
            packed->size = (size_t)(to - packed->data);
            DB_TRY(qy_reserve(packed, value->length + roomForHeads));
            to = packString(packed->data + packed->size, value->dt, ex_stringBytes(value));
        }
    }
    packed->size = (size_t)(to - packed->data);
    return RC_OK;
}

/* ---- Unpacking. Each returns the end of the value, or NULL if it is cut short. ---- */

DB_INLINE const uint8_t *unpackString(const uint8_t *from, size_t left, ValueView *value)
{
    const size_t head = left > 1 && from[1] < LONG_LENGTH ? 2 : 6;
    if (left < head)
        return NULL;
    const size_t length = head == 2 ? from[1] : db_load32(from + 2);
    ex_setView(value, ex_charsView((DataType)from[0], (const char *)from + head, length));
    return length <= left - head ? from + head + length : NULL;
}

DB_INLINE const uint8_t *unpackValue(const uint8_t *from, size_t left, ValueView *value)
{
    if (left >= PACKED_SIZES[DT_INT] && from[0] == DT_INT) {
        ex_setView(value, ex_integerView(DT_INT, (int32_t)db_load32(from + 1)));
        return from + PACKED_SIZES[DT_INT];
    }
    if (left == 0)
        return NULL;
    const DataType type = (DataType)from[0];
    if (ex_hasLength(type))
        return unpackString(from, left, value);
    if (type > DT_BYTES || left < PACKED_SIZES[type])
        return NULL;
    const uint64_t bits = type == DT_NULL ? 0 : type == DT_BOOL ? from[1] : db_load64(from + 1);
    ex_setView(value, ex_integerView(type, (int64_t)bits));
    return from + PACKED_SIZES[type];
}

RC qy_unpack(qy_Columns columns, db_Bytes packed, ValueView *values)
{
    const uint8_t *at = packed.data;
    const uint8_t *const end = at + packed.size;
    for (int i = 0; i < columns.count; i++) {
        at = unpackValue(at, (size_t)(end - at), &values[columns.numbers[i]]);
        if (DB_UNLIKELY(!at))
            return QY_DAMAGED_ROW();
    }
    return RC_OK;
}
