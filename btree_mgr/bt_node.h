/* A node, whichever its layout. The algorithms of the tree use nothing but these calls. */
#ifndef MINIDB_BT_NODE_H
#define MINIDB_BT_NODE_H

#include "bt_fixed.h"
#include "bt_slotted.h"

DB_INLINE bool bt_isFixed(const bt_Format *format)
{
    return format->headSize != 0;
}

/* The first entry whose key is not below `key`. */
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

/* Where the key may be in a child of this node that has about `count` entries. */
DB_INLINE bt_Guess bt_nodeGuess(const bt_Format *format, const uint8_t *parent, size_t child,
                                db_Bytes key, size_t count)
{
    return bt_isFixed(format) ? bt_fixedGuess(format, parent, child, key, count) : BT_NO_GUESS;
}

/*
 * Asks at once for all that a search, and perhaps a change, will read of a node with about `count`
 * entries. A node that is not in the processor's cache then costs one wait rather than five.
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

/* Whether the key is above all of a node that has some. */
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

/* The offset of the link to child 0 to `count` of an inner node. */
DB_INLINE size_t bt_childAt(const bt_Format *format, const uint8_t *node, size_t child)
{
    return child == 0 ? BT_LINK : bt_valueAt(format, node, child - 1);
}

/* Returns false, having changed nothing, if the node has to be packed anew or split for it. */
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

/* An entry, in the two pieces that the layout would keep it in. */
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

/* Lists the entries of a copy of a node. They point into it, and it is no longer a node. */
void bt_nodeUnpack(const bt_Format *format, uint8_t *copy, bt_Entry *entries);

/* The bytes that a node of these entries would take, and whether that can be. */
size_t bt_packedSize(const bt_Format *format, const bt_Entry *entries, size_t count);
bool bt_entriesFit(const bt_Format *format, const bt_Entry *entries, size_t count);

/* Replaces a node's entries by some that fit. If they prove out of order: false, and it is empty.
 */
bool bt_nodePack(const bt_Format *format, uint8_t *node, const bt_Entry *entries, size_t count);

/* From 0 to 1. */
double bt_nodeFill(const bt_Format *format, const uint8_t *node);

/* NULL if every call above is safe on this page, else what is wrong with it. */
const char *bt_nodeCheck(const bt_Format *format, const uint8_t *node);

#endif
