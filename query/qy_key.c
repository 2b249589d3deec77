#include "qy_key.h"

#include "ex_key.h"
#include "qy_row.h"

enum { TAG_VALUE = 0x01, TAG_ZERO = 0x80, TAG_MINUS_ONE = 0x7F, NUMBER_BYTES = 8, REST_BYTES = 2 };

/* ---- Encoding ---- */

/* Always writes nine bytes, and returns the end of those that count. */
DB_INLINE uint8_t *putInteger(uint8_t *to, int64_t integer)
{
    const uint64_t magnitude = integer < 0 ? ~(uint64_t)integer : (uint64_t)integer;
    const int size = (70 - __builtin_clzll(magnitude << 1 | 1)) / 8;
    const uint64_t tag = (uint64_t)(integer < 0 ? TAG_MINUS_ONE - size : TAG_ZERO + size);
    const uint64_t digits = (uint64_t)integer << ((64 - 8 * size) & 63);
    /* The key is read back at once, and a load that spans two fresh stores has to wait for both. */
    db_storeBig64(to, tag << 56 | digits >> 8);
    to[NUMBER_BYTES] = (uint8_t)digits;
    return to + 1 + size;
}

DB_INLINE uint8_t *putValue(uint8_t *to, const ValueView *value)
{
    if (ex_isIntegral(value->dt))
        return putInteger(to, value->v.integer);
    *to++ = value->dt == DT_NULL ? QY_TAG_NULL : TAG_VALUE;
    if (value->dt == DT_NULL)
        return to;
    if (ex_isReal(value->dt)) {
        db_storeBig64(to, ex_orderDouble(value->v.real));
        return to + NUMBER_BYTES;
    }
    to = value->dt == DT_STRING ? db_putBytes(to, ex_stringBytes(value))
                                : ex_escape(to, ex_stringBytes(value));
    *to = 0;
    return to + 1;
}

static DB_NOINLINE uint8_t *putMixed(uint8_t *to, const ValueView *value)
{
    ValueView number = *value;
    uint64_t rest = 0;
    if (ex_isIntegral(number.dt)) {
        /* A double holds the first 53 bits of a number. */
        const int64_t integer = number.v.integer;
        const uint64_t magnitude = integer < 0 ? ~(uint64_t)integer : (uint64_t)integer;
        const int extraBits = 64 - __builtin_clzll(magnitude | 1) - 53;
        if (extraBits > 0)
            rest = (uint64_t)integer & ((UINT64_C(1) << extraBits) - 1);
        number = ex_realView(DT_DOUBLE, (double)(integer - (int64_t)rest));
    }
    to = putValue(to, &number);
    to[0] = (uint8_t)(rest >> 8);
    to[1] = (uint8_t)rest;
    return to + REST_BYTES;
}

RC qy_appendKey(db_Room *bytes, qy_Order order, const bool *mixed, const ValueView *values)
{
    for (int i = 0; i < order.count; i++) {
        const ValueView *value = &values[order.keys[i].column];
        /* Escaping can double the length of bytes. */
        DB_TRY(qy_reserve(bytes, 1 + NUMBER_BYTES + REST_BYTES + 2 * value->length));
        uint8_t *start = bytes->data + bytes->size;
        const uint8_t *end =
            DB_UNLIKELY(mixed && mixed[i]) ? putMixed(start, value) : putValue(start, value);
        bytes->size = (size_t)(end - bytes->data);
        if (order.keys[i].descending) {
            for (uint8_t *at = start; at < end; at++)
                *at = (uint8_t) ~*at;
        }
    }
    return qy_reserve(bytes, 0);
}

/* ---- Decoding. Each returns the size of the part, or 0 if it is not one. ---- */

DB_INLINE size_t takeInteger(db_Bytes from, DataType type, ValueView *value)
{
    const uint8_t tag = from.data[0];
    const size_t size = (size_t)(tag >= TAG_ZERO ? tag - TAG_ZERO : TAG_MINUS_ONE - tag);
    if (size >= from.size)
        return 0;
    uint64_t bits = tag >= TAG_ZERO ? 0 : UINT64_MAX;
    for (size_t i = 1; i <= size; i++)
        bits = bits << 8 | from.data[i];
    *value = ex_integerView(type, (int64_t)bits);
    return 1 + size;
}

DB_INLINE size_t takeReal(db_Bytes from, DataType type, ValueView *value)
{
    if (from.size <= NUMBER_BYTES)
        return 0;
    const ValueView real = ex_viewOfKey(DT_DOUBLE, (db_Bytes){from.data + 1, NUMBER_BYTES});
    ex_setView(value, ex_realView(type, real.v.real));
    return 1 + NUMBER_BYTES;
}

DB_INLINE size_t takeString(db_Bytes from, ValueView *value)
{
    const char *chars = (const char *)from.data + 1;
    *value = ex_stringView(chars, strnlen(chars, from.size - 1));
    return value->length + 2 <= from.size ? value->length + 2 : 0;
}

DB_INLINE size_t takeValue(db_Bytes from, DataType type, ValueView *value)
{
    if (from.size == 0)
        return 0;
    if (from.data[0] == QY_TAG_NULL) {
        *value = ex_nullView();
        return 1;
    }
    if (ex_isIntegral(type))
        return takeInteger(from, type, value);
    return ex_hasLength(type) ? takeString(from, value) : takeReal(from, type, value);
}

/* The scratch buffer gets room for the whole key, so that it cannot move under an earlier value. */
static RC unescape(ValueView *value, size_t keySize, db_Room *scratch)
{
    if (scratch->size == 0)
        DB_TRY(qy_reserve(scratch, keySize));
    uint8_t *start = scratch->data + scratch->size;
    const size_t length = (size_t)(ex_unescape(start, ex_stringBytes(value)) - start);
    *value = ex_charsView(DT_BYTES, (const char *)start, length);
    scratch->size += length;
    return RC_OK;
}

RC qy_decodeKey(qy_Order order, const Schema *schema, db_Bytes key, db_Room *scratch,
                ValueView *values, size_t *size)
{
    *size = scratch->size = 0;
    for (int i = 0; i < order.count; i++) {
        const DataType type = DT_BASE_TYPE(schema->dataTypes[order.keys[i].column]);
        const size_t taken =
            takeValue((db_Bytes){key.data + *size, key.size - *size}, type, &values[i]);
        if (DB_UNLIKELY(taken == 0))
            return QY_DAMAGED_ROW();
        if (type == DT_BYTES && values[i].dt != DT_NULL)
            DB_TRY(unescape(&values[i], key.size, scratch));
        *size += taken;
    }
    return RC_OK;
}
