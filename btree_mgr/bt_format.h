/*
 * What the two layouts of a node have in common. A node starts with
 *
 *   offset  size
 *        0     4  checksum
 *        4     1  TX_LEAF_PAGE or TX_INNER_PAGE
 *        5     1  level; 0 for a leaf
 *        6     2  number of entries
 *        8     4  link: in a leaf the next leaf or 0, in an inner node the first child
 *
 * and holds entries in ascending order, each a key and a value. In an inner node the value is the
 * page of the child whose keys are not below that key.
 */
#ifndef MINIDB_BT_FORMAT_H
#define MINIDB_BT_FORMAT_H

#include "bt_index.h"
#include "db_cpu.h"
#include "tx_long.h"

enum { BT_LEVEL = 5, BT_COUNT = 6, BT_LINK = 8, BT_CHILD_BYTES = 4 };

/* The layout and the limits of a tree's leaves, or those of its inner nodes. */
typedef struct {
    uint32_t pageSize;
    uint32_t maxKeys;
    uint32_t minKeys;     /* a node with fewer underflows; 0 if its bytes decide that */
    uint32_t minKeyBytes; /* for checking pages */
    uint32_t maxKeyBytes;
    uint32_t valueSize;
    bool valueVaries;
    /* The sizes of the fixed layout (bt_fixed.h). headSize is 0 in the slotted layout. */
    uint32_t headSize;
    uint32_t tailSize;
    uint32_t cellSize;
    uint32_t cellsAt;
} bt_Format;

/* A whole key, with room for a terminator and a RID after the longest. */
typedef struct {
    size_t size;
    uint8_t bytes[BT_MAX_KEY_BYTES + 16];
} bt_Key;

/*
 * An entry outside of any node. Its key is `front` followed by `back`, because both layouts keep a
 * key in two pieces: head and tail, or prefix and suffix.
 */
typedef struct {
    const uint8_t *front;
    const uint8_t *back;
    const uint8_t *value;
    uint16_t frontSize;
    uint16_t backSize;
    uint16_t valueSize;
    bool isLong; /* the value only refers to the data, which is a long value (tx_long.h) */
} bt_Entry;

/* Where a key is, or would go. */
typedef struct {
    uint32_t position;
    bool found;
} bt_Place;

/*
 * Where in a node a key is likely to be: the first of BT_GUESS_WINDOW positions. A wrong guess
 * costs only time.
 */
typedef size_t bt_Guess;

#define BT_NO_GUESS SIZE_MAX

static inline db_Bytes bt_bytesOf(const bt_Key *key)
{
    return (db_Bytes){key->bytes, key->size};
}

static inline void bt_setKey(bt_Key *key, db_Bytes bytes)
{
    key->size = bytes.size;
    memmove(key->bytes, bytes.data, bytes.size);
}

static inline void bt_entryKey(const bt_Entry *entry, bt_Key *key)
{
    key->size = (size_t)entry->frontSize + entry->backSize;
    memcpy(key->bytes, entry->front, entry->frontSize);
    memcpy(key->bytes + entry->frontSize, entry->back, entry->backSize);
}

/* The length of the prefix that two keys have in common. */
static inline size_t bt_sharedBytes(const bt_Key *a, const bt_Key *b)
{
    size_t shared = 0;
    while (shared < a->size && shared < b->size && a->bytes[shared] == b->bytes[shared])
        shared++;
    return shared;
}

/* A memcpy that needs no call for a RID or a child. */
DB_INLINE void bt_copyValue(uint8_t *to, const uint8_t *from, size_t size)
{
    if (size == sizeof(RID))
        memcpy(to, from, sizeof(RID));
    else if (size == BT_CHILD_BYTES)
        memcpy(to, from, BT_CHILD_BYTES);
    else if (size > 0)
        memcpy(to, from, size);
}

/* Copies some bytes of a node to the same place in another. */
DB_INLINE void bt_copyAt(uint8_t *to, const uint8_t *node, size_t offset, size_t size)
{
    db_putBytes(to + offset, (db_Bytes){node + offset, size});
}

static inline unsigned bt_level(const uint8_t *node)
{
    return node[BT_LEVEL];
}

static inline uint32_t bt_count(const uint8_t *node)
{
    return db_load16(node + BT_COUNT);
}

static inline void bt_setCount(uint8_t *node, size_t count)
{
    db_store16(node + BT_COUNT, (uint16_t)count);
}

static inline uint32_t bt_link(const uint8_t *node)
{
    return db_load32(node + BT_LINK);
}

static inline void bt_setLink(uint8_t *node, uint32_t link)
{
    db_store32(node + BT_LINK, link);
}

#endif
