/* The calls of bt_index.h on single entries, and the estimate of a range. */
#include "bt_keys.h"
#include "bt_search.h"

static bool canHold(const bt_Tree *tree, RID rid)
{
    return !tree->shape.shortRids ||
           ((unsigned)rid.page <= UINT16_MAX && (unsigned)rid.slot <= UINT16_MAX);
}

RC bt_keyTooLong(const bt_Tree *tree, size_t size)
{
    return DB_FAIL(RC_IM_KEY_TOO_LONG,
                   "the key is too long: it has %zu bytes, and %s takes at most %zu", size,
                   tree->file->path, tree->maxKeyBytes);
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

/* The path to the place before the first entry in a range, or after the last. */
static RC pathTo(bt_Tree *tree, const bt_Key *key, bool after, bt_Path *path)
{
    bt_Leaf leaf;
    DB_TRY(bt_descend(tree, bt_bytesOf(key), path, &leaf));
    path->steps[0].position += after && leaf.place.found;
    return RC_OK;
}

/* Counts what lies between two paths, taking each whole subtree to be as large as its neighbours.
 */
static double entriesBetween(const bt_Tree *tree, const bt_Path *low, const bt_Path *high)
{
    double entries = 0;
    double subtree = 1; /* the entries under one position of this level */
    for (unsigned level = 0; level < tree->height; level++) {
        const double onPath = level > 0; /* a child that a path goes through is counted below */
        const double first = low->steps[level].position + onPath;
        const double end = high->steps[level].position;
        if (low->steps[level].page == high->steps[level].page)
            return end < first ? 0 : entries + (end - first) * subtree;
        entries += (low->steps[level].count + onPath - first + end) * subtree;
        if (level == 0)
            subtree = (double)tree->entries / tree->leaves;
        else
            subtree *= (double)db_max(low->steps[level].count, high->steps[level].count) + 1;
    }
    return entries;
}

RC bt_estimateRange(bt_Tree *tree, bt_Bound low, bt_Bound high, double *share)
{
    bt_Key key;
    bt_Path lowPath;
    bt_Path highPath;
    bt_lowEnd(tree, low, &key);
    DB_TRY(pathTo(tree, &key, low.key.data && low.exclusive, &lowPath));
    bt_highEnd(tree, high, &key);
    DB_TRY(pathTo(tree, &key, !high.key.data || !high.exclusive, &highPath));
    const double entries = entriesBetween(tree, &lowPath, &highPath);
    *share = entries < (double)tree->entries ? entries / (double)tree->entries : tree->entries > 0;
    return RC_OK;
}
