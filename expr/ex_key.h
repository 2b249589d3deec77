/*
 * Values as byte strings that memcmp puts in the values' own order.
 *
 *   DT_INT, DT_BOOL   4 bytes, big-endian, with the sign bit flipped
 *   DT_LONG           the same in 8 bytes
 *   DT_FLOAT, DOUBLE  the IEEE bits in 4 or 8 bytes, big-endian: all flipped for a negative number,
 *                     else only the sign; -0.0 is stored as 0.0
 *   DT_STRING         its bytes
 *
 * A key of several attributes is a series of parts. Each is a byte with its DataType, the bytes
 * above and, after a string, a zero. So it can be printed without its schema.
 */
#ifndef MINIDB_EX_KEY_H
#define MINIDB_EX_KEY_H

#include "ex_value.h"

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
    if (number != 0)
        memcpy(&bits, &number, sizeof bits);
    return bits & EX_SIGN32 ? ~bits : bits | EX_SIGN32;
}

static inline uint64_t ex_orderDouble(double number)
{
    uint64_t bits = 0;
    if (number != 0)
        memcpy(&bits, &number, sizeof bits);
    return bits & EX_SIGN64 ? ~bits : bits | EX_SIGN64;
}

/* 4 or 8, or 0 for a string. */
static inline size_t ex_keyWidth(DataType type)
{
    if (type == DT_STRING)
        return 0;
    return type == DT_LONG || type == DT_DOUBLE ? 8 : 4;
}

/* Encodes a number into `buffer`; a string's key points at the string. Refuses NaN and NULL. */
RC ex_encodeKey(const Value *value, uint8_t buffer[8], db_Bytes *key);

/* The same for a view that is neither NULL nor NaN. */
DB_INLINE db_Bytes ex_encodeView(const ValueView *value, uint8_t buffer[8])
{
    if (value->dt == DT_STRING)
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

/* A new heap value. `key` has the width of its type. */
RC ex_decodeKey(DataType type, db_Bytes key, Value **value);

/* The size of `key` as a part, and the writing of it; returns the end. */
static inline size_t ex_partSize(DataType type, db_Bytes key)
{
    return 1 + key.size + (type == DT_STRING);
}
uint8_t *ex_putPart(uint8_t *to, DataType type, db_Bytes key);

/* A key of parts as "(1,abc)", malloc'd. It may be cut short, as separators are. */
char *ex_formatParts(db_Bytes key);

#endif
