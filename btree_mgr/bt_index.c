/* The calls of bt_index.h on single entries. */
#include "bt_keys.h"
#include "bt_search.h"

static bool canHold(const bt_Tree *tree, RID rid)
{
    return !tree->shape.shortRids ||
           ((unsigned)rid.page <= UINT16_MAX && (unsigned)rid.slot <= UINT16_MAX);
}

RC bt_insertRid(bt_Tree *tree, db_Bytes key, RID rid)
{
    if (DB_UNLIKELY(key.size > tree->maxKeyBytes))
        return bt_keyTooLong(tree, key.size);
    if (DB_UNLIKELY(!canHold(tree, rid)))
        return DB_FAIL(RC_LIMIT_EXCEEDED, "the RID %d.%d does not fit in four bytes", rid.page,
                       rid.slot);
    bt_RidEntry entry;
    bt_encodeEntry(tree, key, rid, &entry);
    return bt_insert(tree, entry.key, entry.value);
}

DB_NOINLINE static RC findLeastRid(bt_Tree *tree, db_Bytes key, RID *rid)
{
    bt_Leaf leaf;
    bt_Key found;
    DB_TRY(bt_seekFirst(tree, key, &leaf));
    if (!bt_isAtKey(tree, &leaf, key, &found))
        return BT_NOT_FOUND();
    bt_decodeRids(tree, leaf.node, leaf.place.position, leaf.place.position + 1, rid);
    return RC_OK;
}

RC bt_findRid(bt_Tree *tree, db_Bytes key, RID *rid)
{
    if (tree->shape.options.duplicates)
        return findLeastRid(tree, key, rid);
    db_Bytes value;
    DB_TRY(bt_find(tree, key, &value));
    *rid = bt_loadRid(tree, value.data);
    return RC_OK;
}

RC bt_removeRid(bt_Tree *tree, db_Bytes key, RID rid)
{
    if (key.size > tree->maxKeyBytes || !canHold(tree, rid))
        return BT_NOT_FOUND();
    bt_RidEntry entry;
    bt_encodeEntry(tree, key, rid, &entry);
    return bt_remove(tree, entry.key, &entry.value);
}
