/*
 * How keys and RIDs become the tree's byte strings. An encoded key is a value as bytes that memcmp
 * puts in order (ex_key.h).
 *
 * Without duplicates, the tree's key is the encoded key, and its value is the RID: page and slot,
 * little-endian.
 *
 * With duplicates, the RID becomes a part of the tree's key, which makes every entry unique, and
 * there is no value. The tree's key is then the encoded key, a zero if that is a string or bytes,
 * and the RID, encoded to keep its order. Bytes are escaped first, so that they contain no zero.
 */
#ifndef MINIDB_BT_KEYS_H
#define MINIDB_BT_KEYS_H

#include "bt_tree.h"
#include "ex_key.h"

/*
 * Each turns an end of a range into a key of the tree. That key is exclusive if the bound is. An
 * open end becomes the least or the greatest key that there can be.
 */
void bt_lowEnd(const bt_Tree *tree, bt_Bound low, bt_Key *key);
void bt_highEnd(const bt_Tree *tree, bt_Bound high, bt_Key *key);

/* Sets the message, and returns RC_IM_KEY_TOO_LONG. */
RC bt_keyTooLong(const bt_Tree *tree, size_t size);

/* Turns a key of the tree, from a leaf or an inner node, into a new value for freeVal. */
RC bt_decodeKey(const bt_Tree *tree, db_Bytes key, Value **value);

/* The encoded key within the key of a leaf's entry. Escaped bytes are unescaped into `room`. */
DB_INLINE db_Bytes bt_withoutRid(const bt_Tree *tree, db_Bytes key, uint8_t *room)
{
    if (tree->shape.options.duplicates)
        key.size -= bt_hasPlainStrings(tree) + tree->ridSize;
    if (DB_UNLIKELY(bt_escapesKeys(tree)))
        return (db_Bytes){room, (size_t)(ex_unescape(room, key) - room)};
    return key;
}

/*
 * The RID in a separator of a tree with duplicates. Bytes that were cut off count as zeros, which
 * gives the least RID that lies to the right of the separator.
 */
RID bt_separatorRid(const bt_Tree *tree, db_Bytes separator);

/* The RIDs of a leaf's entries from `first` up to `end`. */
void bt_decodeRids(const bt_Tree *tree, const uint8_t *leaf, size_t first, size_t end,
                   RID *restrict rids);

DB_INLINE RID bt_loadRid(const bt_Tree *tree, const uint8_t *value)
{
    if (DB_UNLIKELY(tree->shape.shortRids))
        return (RID){db_load16(value), db_load16(value + 2)};
    return (RID){(int32_t)db_load32(value), (int32_t)db_load32(value + 4)};
}

/* An entry as the tree stores it. It may point into itself, so it is not to be copied. */
typedef struct {
    db_Bytes key;
    db_Bytes value;
    bt_Key room;
} bt_RidEntry;

/* Makes the tree's key for an entry of a tree with duplicates. */
void bt_joinKeyAndRid(const bt_Tree *tree, db_Bytes key, RID rid, bt_Key *joined);

/* The caller has checked that the key is not too long, and that the tree can hold the RID. */
DB_INLINE void bt_encodeEntry(const bt_Tree *tree, db_Bytes key, RID rid, bt_RidEntry *entry)
{
    uint8_t *room = entry->room.bytes;
    entry->key = key;
    entry->value = (db_Bytes){room, tree->leaf.valueSize};
    if (tree->shape.options.duplicates) {
        bt_joinKeyAndRid(tree, key, rid, &entry->room);
        entry->key = bt_bytesOf(&entry->room);
    } else if (DB_UNLIKELY(tree->shape.shortRids)) {
        db_store32(room, (uint32_t)rid.slot << 16 | (uint32_t)rid.page);
    } else {
        db_store64(room, (uint64_t)(uint32_t)rid.slot << 32 | (uint32_t)rid.page);
    }
}

#endif
