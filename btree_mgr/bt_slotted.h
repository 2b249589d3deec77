/*
 * The slotted layout, for keys or values that vary in size. It follows Müller, Benson and Leis,
 * "B-Trees Are Back" (SIGMOD 2025). After the common header:
 *
 *       12     2  size of the heap, which grows down from the end of the page
 *       14     2  bytes in the heap that removed entries left behind
 *       16     2  size of the prefix
 *       18        the prefix that all keys of the node share; the rest of a key is its suffix
 *                 heads: the first four bytes of each suffix as a number, filled up with zeros
 *                 offsets: where each entry's cell is (2 bytes)
 *
 * A cell in the heap: the suffix's size (2), the value's size if it varies (2), value, suffix.
 * The top bit of a value's size says that the value is a reference to a long value (tx_long.h).
 * Most comparisons are settled by the heads, without a look at a cell.
 */
#ifndef MINIDB_BT_SLOTTED_H
#define MINIDB_BT_SLOTTED_H

#include "bt_format.h"

enum {
    BT_HEAP_SIZE = 12,
    BT_DEAD_BYTES = 14,
    BT_PREFIX_SIZE = 16,
    BT_PREFIX = 18,
    BT_HEAD_BYTES = 4,
    BT_OFFSET_BYTES = 2,
    BT_SLOT_BYTES = BT_HEAD_BYTES + BT_OFFSET_BYTES,
    BT_LONG_FLAG = 0x8000
};

DB_INLINE size_t bt_slottedHeadsAt(const uint8_t *node)
{
    return (size_t)BT_PREFIX + db_load16(node + BT_PREFIX_SIZE);
}

DB_INLINE size_t bt_slottedOffsetsAt(const uint8_t *node)
{
    return bt_slottedHeadsAt(node) + (size_t)bt_count(node) * BT_HEAD_BYTES;
}

DB_INLINE size_t bt_slottedCellAt(const uint8_t *node, size_t position)
{
    return db_load16(node + bt_slottedOffsetsAt(node) + position * BT_OFFSET_BYTES);
}

DB_INLINE size_t bt_cellHeaderSize(const bt_Format *format)
{
    return format->valueVaries ? 4 : 2;
}

DB_INLINE size_t bt_cellValueSize(const bt_Format *format, const uint8_t *cell)
{
    return format->valueVaries ? db_load16(cell + 2) % BT_LONG_FLAG : format->valueSize;
}

DB_INLINE bool bt_cellIsLong(const bt_Format *format, const uint8_t *cell)
{
    return format->valueVaries && db_load16(cell + 2) >= BT_LONG_FLAG;
}

/* What an entry takes beyond its key and its value. */
static inline size_t bt_slottedOverhead(const bt_Format *format)
{
    return BT_SLOT_BYTES + bt_cellHeaderSize(format);
}

/* With no entry larger than this, a full node and one more can always be split in two. */
static inline size_t bt_slottedMaxEntry(const bt_Format *format)
{
    return (format->pageSize - BT_PREFIX) / 2;
}

/* The bytes in use after the header. */
static inline size_t bt_slottedUsed(const uint8_t *node)
{
    return db_load16(node + BT_PREFIX_SIZE) + (size_t)bt_count(node) * BT_SLOT_BYTES +
           db_load16(node + BT_HEAP_SIZE) - db_load16(node + BT_DEAD_BYTES);
}

/*
 * The slots come after a header and a prefix of some length. Which cells a search will need is not
 * known before they arrive, so on a small page the usual extent of the heap is asked for with them.
 */
DB_INLINE void bt_slottedPrefetch(const bt_Format *format, const uint8_t *node, size_t count)
{
    enum { LARGEST_PAGE = 4096 };
    const size_t heapSize = format->pageSize / 8 * 5;
    db_prefetch(node, 2 * DB_CACHE_LINE + count * BT_SLOT_BYTES);
    if (format->pageSize <= LARGEST_PAGE)
        db_prefetch(node + format->pageSize - heapSize, heapSize);
}

/* These do as their namesakes in bt_node.h. */
bt_Place bt_slottedSearch(bt_Format format, const uint8_t *node, db_Bytes key);
void bt_slottedKey(const bt_Format *format, const uint8_t *node, size_t position, bt_Key *key);
bool bt_slottedInsert(const bt_Format *format, uint8_t *node, size_t position, db_Bytes key,
                      db_Bytes value);
void bt_slottedRemove(const bt_Format *format, uint8_t *node, size_t position);
void bt_slottedCopyPart(const bt_Format *format, uint8_t *to, const uint8_t *node, size_t first,
                        size_t count);
void bt_slottedUnpack(const bt_Format *format, const uint8_t *copy, bt_Entry *entries);
size_t bt_slottedPackedSize(const bt_Format *format, const bt_Entry *entries, size_t count);
bool bt_slottedPack(const bt_Format *format, uint8_t *node, const bt_Entry *entries, size_t count);
const char *bt_slottedCheck(const bt_Format *format, const uint8_t *node);

/* Makes a value that has the size of a reference into one. */
void bt_slottedSetLong(const bt_Format *format, uint8_t *node, size_t position, tx_LongValue value);

/* A wrong head is safe, so only a verification looks for one. */
bool bt_slottedHeadsMatch(const bt_Format *format, const uint8_t *node);

#endif
