/*
 * The operations on one node. Each passes the work on to the node's layout, fixed or slotted, so
 * that the tree's algorithms are written once for both.
 */
#ifndef MINIDB_BT_NODE_H
#define MINIDB_BT_NODE_H

#include "bt_fixed.h"
#include "bt_slotted.h"

DB_INLINE bool bt_isFixed(const bt_Format *format)
{
    return format->headSize != 0;
}

/* Finds the first entry whose key is not below `key`. It looks near the guess first. */
DB_INLINE bt_Place bt_nodeSearchNear(const bt_Format *format, const uint8_t *node, db_Bytes key,
                                     bt_Guess guess)
{
    return bt_isFixed(format) ? bt_fixedSearch(format, node, key, guess)
                              : bt_slottedSearch(*format, node, key);
}

static inline bt_Place bt_nodeSearch(const bt_Format *format, const uint8_t *node, db_Bytes key)
{
    return bt_nodeSearchNear(format, node, key, BT_NO_GUESS);
}

/*
 * Guesses where the key is in the parent's child number `child`, which has about `count` entries.
 */
DB_INLINE bt_Guess bt_nodeGuess(const bt_Format *format, const uint8_t *parent, size_t child,
                                db_Bytes key, size_t count)
{
    return bt_isFixed(format) ? bt_fixedGuess(format, parent, child, key, count) : BT_NO_GUESS;
}

/*
 * Prefetches all that a search, and perhaps a change, will read of a node with about `count`
 * entries. If the node is not in the processor's cache, the search then waits for memory once
 * rather than five times.
 */
DB_INLINE void bt_nodePrefetch(const bt_Format *format, const uint8_t *node, size_t count,
                               bt_Guess guess, bool toChange)
{
    __builtin_prefetch(node);
    if (bt_isFixed(format))
        bt_fixedPrefetch(format, node, count, guess, toChange);
    else
        bt_slottedPrefetch(format, node, count);
}

static inline void bt_nodeKey(const bt_Format *format, const uint8_t *node, size_t position,
                              bt_Key *key)
{
    if (bt_isFixed(format))
        bt_fixedKey(format, node, position, key);
    else
        bt_slottedKey(format, node, position, key);
}

/* Whether the key is above every key of the node, which must not be empty. */
DB_INLINE bool bt_isAfterLast(const bt_Format *format, const uint8_t *node, db_Bytes key)
{
    const size_t last = bt_count(node) - 1;
    if (bt_isFixed(format) && bt_headOfKey(format, key) != bt_head(format, node, last))
        return bt_headOfKey(format, key) > bt_head(format, node, last);
    bt_Key lastKey;
    bt_nodeKey(format, node, last, &lastKey);
    return db_compareBytes(key, bt_bytesOf(&lastKey)) > 0;
}

/* The offset of an entry's value. */
DB_INLINE size_t bt_valueAt(const bt_Format *format, const uint8_t *node, size_t position)
{
    return bt_isFixed(format) ? bt_fixedCellAt(format, position) + format->tailSize
                              : bt_slottedCellAt(node, position) + bt_cellHeaderSize(format);
}

DB_INLINE db_Bytes bt_nodeValue(const bt_Format *format, const uint8_t *node, size_t position)
{
    const size_t size = format->valueVaries
                            ? bt_cellValueSize(format, node + bt_slottedCellAt(node, position))
                            : format->valueSize;
    return (db_Bytes){node + bt_valueAt(format, node, position), size};
}

/* The long value that a leaf's entry refers to. Its size is 0 if there is none. */
DB_INLINE tx_LongValue bt_nodeLong(const bt_Format *format, const uint8_t *node, size_t position)
{
    if (!format->valueVaries || !bt_cellIsLong(format, node + bt_slottedCellAt(node, position)))
        return (tx_LongValue){0};
    return tx_loadLong(node + bt_valueAt(format, node, position));
}

/* The offset of an inner node's link to a child. With n keys, the children are 0 to n. */
DB_INLINE size_t bt_childAt(const bt_Format *format, const uint8_t *node, size_t child)
{
    return child == 0 ? BT_LINK : bt_valueAt(format, node, child - 1);
}

/*
 * Inserts an entry if there is room for it as the node stands. Otherwise it changes nothing and
 * returns false, and the node has to be packed anew or split.
 */
DB_INLINE bool bt_nodeInsert(const bt_Format *format, uint8_t *node, size_t position, db_Bytes key,
                             db_Bytes value)
{
    if (bt_count(node) >= format->maxKeys)
        return false;
    if (!bt_isFixed(format))
        return bt_slottedInsert(format, node, position, key, value);
    bt_fixedInsert(format, node, position, key, value);
    return true;
}

DB_INLINE void bt_nodeRemove(const bt_Format *format, uint8_t *node, size_t position)
{
    if (bt_isFixed(format))
        bt_fixedRemove(format, node, position);
    else
        bt_slottedRemove(format, node, position);
}

/* Makes an entry whose key is cut where the layout would cut it. */
static inline bt_Entry bt_makeEntry(const bt_Format *format, db_Bytes key, db_Bytes value)
{
    return (bt_Entry){key.data,
                      key.data + format->headSize,
                      value.data,
                      (uint16_t)format->headSize,
                      (uint16_t)(key.size - format->headSize),
                      (uint16_t)value.size,
                      false};
}

/* Copies the header and `count` entries to the same places in `to`, where they can be read. */
static inline void bt_nodeCopyPart(const bt_Format *format, uint8_t *to, const uint8_t *node,
                                   size_t first, size_t count)
{
    if (bt_isFixed(format))
        bt_fixedCopyPart(format, to, node, first, count);
    else
        bt_slottedCopyPart(format, to, node, first, count);
}

/*
 * Lists the entries of a copy of a node. They point into the copy, which is changed by this and can
 * no longer be read as a node.
 */
void bt_nodeUnpack(const bt_Format *format, uint8_t *copy, bt_Entry *entries);

/* How many bytes a node of these entries would take, and whether one node can hold them. */
size_t bt_packedSize(const bt_Format *format, const bt_Entry *entries, size_t count);
bool bt_entriesFit(const bt_Format *format, const bt_Entry *entries, size_t count);

/*
 * Replaces a node's entries by these, which must fit. If they turn out to be out of order, which
 * only damage can cause, it leaves the node empty and returns false.
 */
bool bt_nodePack(const bt_Format *format, uint8_t *node, const bt_Entry *entries, size_t count);

/* How full the node is, from 0 to 1. */
double bt_nodeFill(const bt_Format *format, const uint8_t *node);

/* Returns NULL if every call above is safe on this page, and otherwise what is wrong with it. */
const char *bt_nodeCheck(const bt_Format *format, const uint8_t *node);

#endif
