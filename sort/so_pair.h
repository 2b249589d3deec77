/*
 * A pair is what gets sorted, hashed and written to temporary files: a key, which is compared, and
 * a payload, which only travels with it. It is stored in the same way in memory and in a file.
 */
#ifndef MINIDB_SO_PAIR_H
#define MINIDB_SO_PAIR_H

#include <stdbool.h>

#include "db_bytes.h"

/* Each part is shorter than 4 GiB. */
typedef struct {
    db_Bytes key;
    db_Bytes payload;
} so_Pair;

/*
 * A stored pair is a header, the key and the payload. The header has their two sizes in a byte each
 * or, if either is too large for that, the byte SO_LONG_PAIR and then four bytes for each.
 */
enum { SO_LONG_PAIR = 255, SO_SHORT_HEADER = 2, SO_LONG_HEADER = 9 };

DB_INLINE bool so_isShortPair(const so_Pair *pair)
{
    return pair->key.size < SO_LONG_PAIR && pair->payload.size < SO_LONG_PAIR;
}

DB_INLINE size_t so_pairSize(const so_Pair *pair)
{
    const size_t header = so_isShortPair(pair) ? SO_SHORT_HEADER : SO_LONG_HEADER;
    return header + pair->key.size + pair->payload.size;
}

/* Returns the end of the header. */
DB_INLINE uint8_t *so_storePairHeader(uint8_t *to, const so_Pair *pair)
{
    if (so_isShortPair(pair)) {
        to[0] = (uint8_t)pair->key.size;
        to[1] = (uint8_t)pair->payload.size;
        return to + SO_SHORT_HEADER;
    }
    to[0] = SO_LONG_PAIR;
    db_store32(to + 1, (uint32_t)pair->key.size);
    db_store32(to + 5, (uint32_t)pair->payload.size);
    return to + SO_LONG_HEADER;
}

/* Writes so_pairSize bytes, and returns their end. */
DB_INLINE uint8_t *so_storePair(uint8_t *to, const so_Pair *pair)
{
    return db_putBytes(db_putBytes(so_storePairHeader(to, pair), pair->key), pair->payload);
}

/* Reads only the header. */
DB_INLINE so_Pair so_loadPair(const uint8_t *from)
{
    const bool isLong = from[0] == SO_LONG_PAIR;
    const uint8_t *key = from + (isLong ? SO_LONG_HEADER : SO_SHORT_HEADER);
    const size_t keySize = DB_UNLIKELY(isLong) ? db_load32(from + 1) : from[0];
    const size_t payloadSize = DB_UNLIKELY(isLong) ? db_load32(from + 5) : from[1];
    return (so_Pair){{key, keySize}, {key + keySize, payloadSize}};
}

/* Where a pair that was loaded ends. */
DB_INLINE const uint8_t *so_pairEnd(const so_Pair *pair)
{
    return pair->payload.data + pair->payload.size;
}

/* ---- Keys, a machine word at a time ---- */

enum { SO_PIECE_BYTES = 7 };

/*
 * A piece is seven bytes of a key from `depth` on, padded with zeros. Its last byte tells how many
 * the key has from there, with 8 for any more. Comparing two pieces as numbers compares their keys.
 * If the pieces are equal then so are the keys, unless they go on.
 */
DB_INLINE uint64_t so_keyPiece(db_Bytes key, size_t depth)
{
    const uint8_t *from = key.data + depth;
    const size_t left = key.size - depth;
    if (left > SO_PIECE_BYTES)
        return (db_loadBig64(from) & ~(uint64_t)0xFF) | (SO_PIECE_BYTES + 1);
    if (left >= 4)
        return (uint64_t)db_loadBig32(from) << 32 |
               (uint64_t)db_loadBig32(from + left - 4) << (64 - 8 * left) | left;
    uint64_t piece = left;
    for (size_t i = 0; i < left; i++)
        piece |= (uint64_t)from[i] << (56 - 8 * i);
    return piece;
}

DB_INLINE bool so_keyGoesOn(uint64_t piece)
{
    return (piece & 0xFF) > SO_PIECE_BYTES;
}

/*
 * Whether the rest of two keys has to be compared. Equal keys are common but come without a
 * pattern, so `&` spares the processor a branch on them that it could not predict.
 */
DB_INLINE bool so_needsWholeKeys(uint64_t a, uint64_t b)
{
    return (a == b) & so_keyGoesOn(a);
}

#endif
