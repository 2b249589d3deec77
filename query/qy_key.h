/*
 * Some columns of a row as one byte string, so that sorting, hashing and comparing need not know
 * about types. Unlike the keys of an index (ex_key.h) these are the same for both widths of a type,
 * and are short for small integers. Each column is a tag byte and then:
 *
 *   NULL      0x00       nothing
 *   real      0x01       ex_orderDouble, big-endian; NaN comes after every number
 *   string    0x01       its bytes, and a zero
 *   bytes     0x01       the same, escaped so that they have no zero
 *   integer   0x80 + n   the n bytes that it needs, big-endian
 *   negative  0x7F - n   the same
 *
 * A column is *mixed* if it joins an integer with a real. Either number is then written as the
 * greatest double that is not above it, and the remainder in two bytes. All bytes of a descending
 * column are inverted.
 */
#ifndef MINIDB_QY_KEY_H
#define MINIDB_QY_KEY_H

#include "qy_operator.h"

enum { QY_TAG_NULL = 0x00 };

/* Appends the key of a row. `mixed` is as in qy_Join, or NULL. */
RC qy_appendKey(db_Room *bytes, qy_Order order, const bool *mixed, const ValueView *values);

/*
 * Decodes the first `order.count` columns of a key into values[0], values[1] and so on, and sets
 * `*size` to the bytes that they took. They must be ascending and not mixed. Strings point into the
 * key, and bytes into `scratch`.
 */
RC qy_decodeKey(qy_Order order, const Schema *schema, db_Bytes key, db_Room *scratch,
                ValueView *values, size_t *size);

/* A key with a NULL or a NaN equals no other. */
DB_INLINE bool qy_isJoinable(qy_Order order, const ValueView *values)
{
    for (int i = 0; i < order.count; i++) {
        if (!ex_isOrdered(&values[order.keys[i].column]))
            return false;
    }
    return true;
}

DB_INLINE bool qy_sameKey(db_Bytes a, db_Bytes b)
{
    if (a.size != b.size || so_keyPiece(a, 0) != so_keyPiece(b, 0))
        return false;
    return a.size <= SO_PIECE_BYTES || memcmp(a.data, b.data, a.size) == 0;
}

#endif
