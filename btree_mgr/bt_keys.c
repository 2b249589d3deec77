/* Joining keys and RIDs into the tree's byte strings, and taking them apart again. */
#include "bt_keys.h"

#include <limits.h>

RC bt_keyTooLong(const bt_Tree *tree, size_t size)
{
    return DB_FAIL(RC_IM_KEY_TOO_LONG,
                   "the key is too long: it has %zu bytes, and %s takes at most %zu", size,
                   tree->file->path, tree->maxKeyBytes);
}

/* Starts the tree's key for an entry with duplicates, and returns where its RID goes. */
static uint8_t *startDuplicate(const bt_Tree *tree, db_Bytes key, bt_Key *joined)
{
    if (bt_escapesKeys(tree))
        joined->size = (size_t)(ex_escape(joined->bytes, key) - joined->bytes);
    else
        bt_setKey(joined, key);
    if (bt_hasPlainStrings(tree))
        joined->bytes[joined->size++] = 0;
    joined->size += tree->ridSize;
    return joined->bytes + joined->size - tree->ridSize;
}

void bt_joinKeyAndRid(const bt_Tree *tree, db_Bytes key, RID rid, bt_Key *joined)
{
    uint8_t *tail = startDuplicate(tree, key, joined);
    if (tree->shape.shortRids)
        db_storeBig32(tail, (uint32_t)rid.page << 16 | (uint32_t)rid.slot);
    else
        db_storeBig64(tail, (uint64_t)ex_orderInt(rid.page) << 32 | ex_orderInt(rid.slot));
}

/* Reads the RID that bt_joinKeyAndRid has put at the end of a key. */
static RID ridInTail(const bt_Tree *tree, const uint8_t *tail)
{
    const uint32_t first = db_loadBig32(tail);
    if (tree->shape.shortRids)
        return (RID){(int)(first >> 16), (int)(first & 0xFFFF)};
    return (RID){(int32_t)(first ^ EX_SIGN32), (int32_t)(db_loadBig32(tail + 4) ^ EX_SIGN32)};
}

typedef enum { LEAST = 0, GREATEST = 0xFF } Extreme;

/*
 * Many of the tree's keys may match one encoded key: with duplicates it can have any RID, and the
 * leading parts of a composite key can have any other parts after them. This gives the least or the
 * greatest that such a key can be. With no key, it gives the extreme of the whole tree.
 */
static void widen(const bt_Tree *tree, db_Bytes key, Extreme extreme, bt_Key *wide)
{
    if (!key.data) {
        wide->size = extreme == LEAST && !bt_isFixed(&tree->inner) ? 0 : tree->leaf.maxKeyBytes;
        memset(wide->bytes, (int)extreme, wide->size);
        return;
    }
    /* A longer bound is cut. One byte beyond the longest key keeps its order with all keys. */
    key.size = db_min(key.size, tree->maxKeyBytes + 1);
    /* A further part starts with its type, which is below 0xFF, so the same filling serves. */
    const bool goesOn =
        tree->shape.composite ? extreme == GREATEST : tree->shape.options.duplicates;
    if (goesOn)
        memset(startDuplicate(tree, key, wide), (int)extreme, tree->ridSize);
    else
        bt_setKey(wide, key);
}

void bt_lowEnd(const bt_Tree *tree, bt_Bound low, bt_Key *key)
{
    widen(tree, low.key, low.key.data && low.exclusive ? GREATEST : LEAST, key);
}

void bt_highEnd(const bt_Tree *tree, bt_Bound high, bt_Key *key)
{
    widen(tree, high.key, high.key.data && high.exclusive ? LEAST : GREATEST, key);
}

static bool isShortRid(const bt_Tree *tree, db_Bytes restOfKey)
{
    return tree->shape.shortRids && restOfKey.size == tree->ridSize;
}

/*
 * Where the RID starts in a key of a tree with duplicates, even in one that is cut short. In a
 * composite key it starts where the parts end. A table's RID of eight bytes never begins like a
 * part. A short one may, and is known by being the last four bytes (see bt_cutsSeparators).
 */
static size_t ridOffset(const bt_Tree *tree, db_Bytes key)
{
    if (bt_hasPlainStrings(tree))
        return strnlen((const char *)key.data, key.size) + 1;
    if (!tree->shape.composite)
        return ex_keyWidth(tree->shape.options.keyType);
    db_Bytes rest = key;
    for (db_Bytes part; ex_startsWithPart(rest) && !isShortRid(tree, rest);)
        ex_takePart(&rest, &part);
    return key.size - rest.size;
}

RID bt_separatorRid(const bt_Tree *tree, db_Bytes separator)
{
    const size_t at = ridOffset(tree, separator);
    if (at >= separator.size)
        return (RID){INT_MIN, INT_MIN};
    uint8_t tail[sizeof(uint64_t)] = {0};
    memcpy(tail, separator.data + at, db_min(separator.size - at, tree->ridSize));
    return ridInTail(tree, tail);
}

RC bt_decodeKey(const bt_Tree *tree, db_Bytes key, Value **value)
{
    bt_Key room;
    if (tree->shape.options.duplicates)
        key.size = db_min(key.size, ridOffset(tree, key) - bt_hasPlainStrings(tree));
    if (bt_escapesKeys(tree))
        key = (db_Bytes){room.bytes, (size_t)(ex_unescape(room.bytes, key) - room.bytes)};
    if (!tree->shape.composite)
        return ex_decodeKey(tree->shape.options.keyType, key, value);
    char *text = ex_formatParts(key);
    *value = text ? minidb_newString(text) : NULL;
    free(text);
    return *value ? RC_OK : RC_NO_MEMORY;
}

void bt_decodeRids(const bt_Tree *tree, const uint8_t *leaf, size_t first, size_t end,
                   RID *restrict rids)
{
    const bt_Format *format = &tree->leaf;
    if (tree->shape.options.duplicates) {
        for (size_t i = first; i < end; i++) {
            bt_Key key;
            bt_nodeKey(format, leaf, i, &key);
            *rids++ = ridInTail(tree, key.bytes + key.size - tree->ridSize);
        }
    } else if (DB_IS_LITTLE_ENDIAN && format->cellSize == sizeof(RID)) {
        memcpy(rids, leaf + bt_valueAt(format, leaf, first), (end - first) * sizeof(RID));
    } else {
        for (size_t i = first; i < end; i++)
            *rids++ = bt_loadRid(tree, leaf + bt_valueAt(format, leaf, i));
    }
}
