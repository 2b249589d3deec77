/*
 * The fixed layout, for numeric keys with values of one size. After the common header:
 *
 *       16   heads: the number in each key, little-endian, 4 or 8 bytes; as many as fit the page
 *            cells: for each head the rest of its key (the RID, with duplicates), then the value
 *
 * The heads lie apart from the cells so that a search reads nothing else, and can use vectors.
 */
#ifndef MINIDB_BT_FIXED_H
#define MINIDB_BT_FIXED_H

#include "bt_format.h"

enum { BT_HEADS = 16 };

DB_INLINE size_t bt_fixedCellAt(const bt_Format *format, size_t position)
{
    return format->cellsAt + position * format->cellSize;
}

/* Among the entries from `first` on whose head equals the key's. */
bt_Place bt_fixedSearchTails(const bt_Format *format, const uint8_t *node, db_Bytes key,
                             uint32_t first);

DB_INLINE bt_Place bt_fixedSearch(const bt_Format *format, const uint8_t *node, db_Bytes key)
{
    const uint8_t *heads = node + BT_HEADS;
    const size_t count = bt_count(node);
    size_t at;
    bool found; /* reading the head after the last is safe, as the cells follow */
    if (format->headSize == 4) {
        const uint32_t head = db_loadBig32(key.data);
        at = db_kernels.countBelow32(heads, count, head);
        found = (at < count) & (db_load32(heads + at * 4) == head);
    } else {
        const uint64_t head = db_loadBig64(key.data);
        at = db_kernels.countBelow64(heads, count, head);
        found = (at < count) & (db_load64(heads + at * 8) == head);
    }
    if (format->tailSize && found)
        return bt_fixedSearchTails(format, node, key, (uint32_t)at);
    return (bt_Place){(uint32_t)at, found};
}

/* These do as their namesakes in bt_node.h. */
void bt_fixedKey(const bt_Format *format, const uint8_t *node, size_t position, bt_Key *key);
void bt_fixedInsert(const bt_Format *format, uint8_t *node, size_t position, db_Bytes key,
                    db_Bytes value);
void bt_fixedRemove(const bt_Format *format, uint8_t *node, size_t position);
void bt_fixedUnpack(const bt_Format *format, uint8_t *copy, bt_Entry *entries);
void bt_fixedPack(const bt_Format *format, uint8_t *node, const bt_Entry *entries, size_t count);

#endif
