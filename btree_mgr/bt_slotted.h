/*
 * The slotted layout, for keys or values that vary in size. It follows Müller, Benson and Leis,
 * "B-Trees Are Back" (SIGMOD 2025).
 *
 * A node with the keys "database" and "dataflows" stores their shared prefix "data" once. What is
 * left of a key is its suffix, here "base" and "flows". The first four bytes of a suffix are its
 * head, here "base" and "flow". Most comparisons are settled by the heads alone. After the common
 * header:
 *
 *   offset  size
 *       12     2  size of the heap, which grows down from the end of the page
 *       14     2  bytes in the heap that removed entries left behind
 *       16     2  size of the prefix
 *       18        the prefix
 *                 heads: 4 bytes each, as numbers; a short suffix is filled up with zeros
 *                 offsets: 2 bytes each, which tell where in the heap an entry's cell is
 *
 * An entry's head and offset together are its slot. Its cell holds the size of the suffix (2
 * bytes), the size of the value if that varies (2 bytes), the value, and the suffix. If the top bit
 * of the value's size is set, the value is a reference to a long value (tx_long.h).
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
 * Prefetches the slots, allowing two cache lines for the header and the prefix. Which cells a
 * search will need is not known until the slots have arrived. So on a small page it also prefetches
 * as much of the heap as a node usually fills.
 */
DB_INLINE void bt_slottedPrefetch(const bt_Format *format, const uint8_t *node, size_t count)
{
    enum { LARGEST_PAGE = 4096 };
    const size_t heapSize = format->pageSize / 8 * 5;
    db_prefetch(node, 2 * DB_CACHE_LINE + count * BT_SLOT_BYTES);
    if (format->pageSize <= LARGEST_PAGE)
        db_prefetch(node + format->pageSize - heapSize, heapSize);
}

/* bt_node.h describes these: bt_slottedKey is bt_nodeKey for this layout, and so on. */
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

/* Turns an entry's value into a reference to a long value. It must have that size already. */
void bt_slottedSetLong(const bt_Format *format, uint8_t *node, size_t position, tx_LongValue value);

/*
 * Whether each head agrees with its suffix. A wrong head can mislead a search but not make it read
 * outside the page, so only a verification checks this.
 */
bool bt_slottedHeadsMatch(const bt_Format *format, const uint8_t *node);

#endif
