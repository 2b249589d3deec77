/*
 * Byte strings, and integers at any alignment. Files are little-endian (db_load32); keys are
 * big-endian (db_loadBig32), so that memcmp orders them.
 */
#ifndef MINIDB_DB_BYTES_H
#define MINIDB_DB_BYTES_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "db_compiler.h"

/* A view of bytes that somebody else owns. */
typedef struct {
    const uint8_t *data;
    size_t size;
} db_Bytes;

#define DB_IS_LITTLE_ENDIAN (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)

#if DB_IS_LITTLE_ENDIAN
#define DB_LITTLE(bits, value) (value)
#define DB_BIG(bits, value) __builtin_bswap##bits(value)
#else
#define DB_LITTLE(bits, value) __builtin_bswap##bits(value)
#define DB_BIG(bits, value) (value)
#endif

/* Defines a pair such as db_load32 and db_store32, or db_loadBig32 and db_storeBig32. */
#define DB_DEFINE_ACCESSORS(name, bits, ORDER)                                                     \
    static inline uint##bits##_t db_load##name(const uint8_t *from)                                \
    {                                                                                              \
        uint##bits##_t value;                                                                      \
        memcpy(&value, from, sizeof value);                                                        \
        return ORDER(bits, value);                                                                 \
    }                                                                                              \
    static inline void db_store##name(uint8_t *to, uint##bits##_t value)                           \
    {                                                                                              \
        value = ORDER(bits, value);                                                                \
        memcpy(to, &value, sizeof value);                                                          \
    }

DB_DEFINE_ACCESSORS(16, 16, DB_LITTLE)
DB_DEFINE_ACCESSORS(32, 32, DB_LITTLE)
DB_DEFINE_ACCESSORS(64, 64, DB_LITTLE)
DB_DEFINE_ACCESSORS(Big32, 32, DB_BIG)
DB_DEFINE_ACCESSORS(Big64, 64, DB_BIG)

static inline size_t db_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t db_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* As memcmp; a string comes before those that it is a prefix of. */
static inline int db_compareBytes(db_Bytes a, db_Bytes b)
{
    const size_t shared = db_min(a.size, b.size);
    const int order = shared ? memcmp(a.data, b.data, shared) : 0;
    return order ? order : (a.size > b.size) - (a.size < b.size);
}

/*
 * As memcpy, but returns the end of the copy. Most keys and rows are short, and are copied without
 * a call, as two pieces of a fixed size that may overlap.
 */
DB_INLINE uint8_t *db_putBytes(uint8_t *to, db_Bytes bytes)
{
    const uint8_t *from = bytes.data;
    const size_t size = bytes.size;
    if (size > 32) {
        memcpy(to, from, size);
    } else if (size >= 16) {
        memcpy(to, from, 16);
        memcpy(to + size - 16, from + size - 16, 16);
    } else if (size >= 8) {
        memcpy(to, from, 8);
        memcpy(to + size - 8, from + size - 8, 8);
    } else if (size >= 4) {
        memcpy(to, from, 4);
        memcpy(to + size - 4, from + size - 4, 4);
    } else if (size > 0) {
        to[0] = from[0];
        to[size / 2] = from[size / 2];
        to[size - 1] = from[size - 1];
    }
    return to + size;
}

/* Scatters the bits of a number (the finalizer of SplitMix64). */
static inline uint64_t db_mix(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

#endif
