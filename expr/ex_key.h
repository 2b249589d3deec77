/*
 * Values as byte strings that memcmp puts in the values' own order.
 *
 *   DT_INT, DT_BOOL   4 bytes, big-endian, with the sign bit flipped
 *   DT_LONG           the same in 8 bytes
 *   DT_FLOAT, DOUBLE  the IEEE bits in 4 or 8 bytes, big-endian: all flipped for a negative number,
 *                     else only the sign; -0.0 is stored as 0.0
 *   DT_STRING, BYTES  its bytes
 *
 * A key of several attributes is a series of parts. Each is a byte with its DataType, the bytes
 * above and, after a string, a zero. So it can be printed without its schema. Bytes are escaped
 * first, so that they have no zero. In a column that may be NULL, a NULL is the byte DT_NULL alone
 * and other values have EX_NOT_NULL added to their type, which puts them after it.
 */
#ifndef MINIDB_EX_KEY_H
#define MINIDB_EX_KEY_H

#include "ex_value.h"

enum { EX_NOT_NULL = 0x10 };

#define EX_SIGN32 0x80000000U
#define EX_SIGN64 0x8000000000000000U

static inline uint32_t ex_orderInt(int32_t number)
{
    return (uint32_t)number ^ EX_SIGN32;
}

static inline uint64_t ex_orderLong(int64_t number)
{
    return (uint64_t)number ^ EX_SIGN64;
}

static inline uint32_t ex_orderFloat(float number)
{
    uint32_t bits = 0;
    if (isnan(number))
        return UINT32_MAX;
    if (number != 0)
        memcpy(&bits, &number, sizeof bits);
    return bits & EX_SIGN32 ? ~bits : bits | EX_SIGN32;
}

static inline uint64_t ex_orderDouble(double number)
{
    uint64_t bits = 0;
    if (isnan(number))
        return UINT64_MAX;
    if (number != 0)
        memcpy(&bits, &number, sizeof bits);
    return bits & EX_SIGN64 ? ~bits : bits | EX_SIGN64;
}

/* 4 or 8, or 0 for a string or bytes. */
static inline size_t ex_keyWidth(DataType type)
{
    if (ex_hasLength(type))
        return 0;
    return type == DT_LONG || type == DT_DOUBLE ? 8 : 4;
}

/* Encodes a number into `buffer`; a string's key points at the string. Refuses NaN and NULL. */
RC ex_encodeKey(const Value *value, uint8_t buffer[8], db_Bytes *key);

/* The same for a view that is not NULL. A NaN comes after all numbers. */
DB_INLINE db_Bytes ex_encodeView(const ValueView *value, uint8_t buffer[8])
{
    if (ex_hasLength(value->dt))
        return ex_stringBytes(value);
    if (value->dt == DT_LONG)
        db_storeBig64(buffer, ex_orderLong(value->v.integer));
    else if (value->dt == DT_DOUBLE)
        db_storeBig64(buffer, ex_orderDouble(value->v.real));
    else if (value->dt == DT_FLOAT)
        db_storeBig32(buffer, ex_orderFloat((float)value->v.real));
    else
        db_storeBig32(buffer, ex_orderInt((int32_t)value->v.integer));
    return (db_Bytes){buffer, ex_keyWidth(value->dt)};
}

/* The reverse. `key` has the width of its type, and a string or bytes point into it. */
ValueView ex_viewOfKey(DataType type, db_Bytes key);
/* The same as a new heap value. */
RC ex_decodeKey(DataType type, db_Bytes key, Value **value);

/*
 * Escaping rids bytes of their zeros and keeps their order: 0 becomes 1 1, and 1 becomes 1 2.
 * ex_escape and ex_unescape return the end of what they wrote.
 */
size_t ex_escapedSize(db_Bytes bytes);
uint8_t *ex_escape(uint8_t *to, db_Bytes bytes);
uint8_t *ex_unescape(uint8_t *to, db_Bytes escaped);

/* The size of `key` as a part. `type` may have DT_NULLABLE, or be DT_NULL. */
static inline size_t ex_partSize(DataType type, db_Bytes key)
{
    type = DT_BASE_TYPE(type);
    return 1 + (type == DT_BYTES ? ex_escapedSize(key) : key.size) + ex_hasLength(type);
}

/* Writes that part, and returns its end. */
uint8_t *ex_putPart(uint8_t *to, DataType type, db_Bytes key);

/* False at the end of a key, and at the RID that may follow it. */
static inline bool ex_startsWithPart(db_Bytes key)
{
    return key.size > 0 && (key.data[0] & ~(EX_NOT_NULL | DT_BYTES)) == 0;
}

/*
 * Takes the first part off such a key, and returns its type. Bytes are still escaped,
 * and a part that is cut short is given as far as it goes.
 */
DataType ex_takePart(db_Bytes *key, db_Bytes *part);

/* A key of parts as "(1,abc)", malloc'd. It may be cut short, as separators are. */
char *ex_formatParts(db_Bytes key);

#endif
