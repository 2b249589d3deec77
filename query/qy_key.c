#include "qy_key.h"

#include "db_memory.h"
#include "ex_key.h"
#include "qy_row.h"
#include "qy_schema.h"

enum { TAG_NULL = 0x00, TAG_VALUE = 0x01, TAG_ZERO = 0x80, TAG_MINUS_ONE = 0x7F, NUMBER_BYTES = 8 };

RC qy_addKeyPart(qy_Encoder *encoder, const QY_Query *query, const QY_Query *input, QY_SortKey part)
{
    DB_TRY(qy_checkColumn(query, input, part.column));
    QY_SortKey *parts =
        db_grow(encoder->parts, &encoder->capacity, (size_t)encoder->count + 1, sizeof *parts);
    if (!parts)
        return RC_NO_MEMORY;
    parts[encoder->count++] = part;
    encoder->parts = parts;
    encoder->layout = input->layout;
    return RC_OK;
}

void qy_freeEncoder(qy_Encoder *encoder)
{
    free(encoder->parts);
    free(encoder->bytes.data);
}

/* ---- Encoding ---- */

/* Always writes nine bytes, and returns the end of those that count. */
DB_INLINE uint8_t *putInteger(uint8_t *to, int64_t integer)
{
    const uint64_t magnitude = integer < 0 ? ~(uint64_t)integer : (uint64_t)integer;
    const int size = (70 - __builtin_clzll(magnitude << 1 | 1)) / 8;
    to[0] = (uint8_t)(integer < 0 ? TAG_MINUS_ONE - size : TAG_ZERO + size);
    db_storeBig64(to + 1, (uint64_t)integer << ((64 - 8 * size) & 63));
    return to + 1 + size;
}

DB_INLINE uint8_t *putValue(uint8_t *to, const ValueView *value, bool *joinable)
{
    if (ex_isIntegral(value->dt))
        return putInteger(to, value->v.integer);
    if (value->dt == DT_NULL) {
        *joinable = false;
        *to = TAG_NULL;
        return to + 1;
    }
    *to++ = TAG_VALUE;
    if (value->dt == DT_STRING) {
        to = db_putBytes(to, ex_stringBytes(value));
        *to = 0;
        return to + 1;
    }
    if (isnan(value->v.real))
        *joinable = false;
    db_storeBig64(to, isnan(value->v.real) ? UINT64_MAX : ex_orderDouble(value->v.real));
    return to + NUMBER_BYTES;
}

RC qy_encode(qy_Encoder *encoder, db_Bytes row, db_Bytes *key)
{
    qy_Buffer *bytes = &encoder->bytes;
    bytes->size = 0;
    encoder->joinable = true;
    for (int i = 0; i < encoder->count; i++) {
        ValueView value;
        DB_TRY(qy_readColumn(encoder->layout, row, encoder->parts[i].column, &value));
        DB_TRY(qy_reserve(bytes, 1 + NUMBER_BYTES + value.length));
        uint8_t *start = bytes->data + bytes->size;
        const uint8_t *end = putValue(start, &value, &encoder->joinable);
        bytes->size = (size_t)(end - bytes->data);
        if (encoder->parts[i].descending) {
            for (uint8_t *at = start; at < end; at++)
                *at = (uint8_t) ~*at;
        }
    }
    *key = encoder->count ? qy_contents(bytes) : (db_Bytes){row.data, 0};
    return RC_OK;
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
    const uint64_t ordered = db_loadBig64(from.data + 1);
    const uint64_t bits = ordered & EX_SIGN64 ? ordered ^ EX_SIGN64 : ~ordered;
    ex_setView(value, ex_realView(type, ex_viewOfBits(DT_DOUBLE, bits).v.real));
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
    if (from.data[0] == TAG_NULL) {
        *value = ex_nullView();
        return 1;
    }
    if (ex_isIntegral(type))
        return takeInteger(from, type, value);
    return type == DT_STRING ? takeString(from, value) : takeReal(from, type, value);
}

RC qy_decode(const qy_Encoder *encoder, db_Bytes key, ValueView *values)
{
    for (int i = 0; i < encoder->count; i++) {
        const DataType type = encoder->layout->attrs[encoder->parts[i].column].type;
        const size_t size = takeValue(key, type, &values[i]);
        if (DB_UNLIKELY(size == 0))
            return QY_DAMAGED_ROW();
        key = (db_Bytes){key.data + size, key.size - size};
    }
    return key.size == 0 ? RC_OK : QY_DAMAGED_ROW();
}
