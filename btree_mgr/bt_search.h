/* From the root to a leaf. It is inline, because every call on a tree starts here. */
#ifndef MINIDB_BT_SEARCH_H
#define MINIDB_BT_SEARCH_H

#include "bt_tree.h"

/* A leaf that is not pinned. It stays in its frame until the pool is next asked for a page. */
typedef struct {
    bm_Frame *frame;
    uint8_t *node;
    bt_Place place;
} bt_Leaf;

/* A frame that is reached without a pin is used all the same, and the pool has to know. */
DB_INLINE uint32_t bt_useFrame(bm_Store *store, uint32_t index)
{
    store->counts.accesses++;
    bm_poolHit(&store->pool, index);
    return index;
}

DB_INLINE void bt_recordStep(bt_Path *path, unsigned level, uint32_t page, const uint8_t *node,
                             uint32_t position)
{
    path->steps[level].page = page;
    path->steps[level].position = position;
    path->steps[level].count = bt_count(node);
    path->atEnd &= position == bt_count(node);
}

/* Finds the leaf where the key belongs, and its place there. `path` may be NULL. */
DB_INLINE RC bt_descend(bt_Tree *tree, db_Bytes key, bt_Path *path, bt_Leaf *leaf)
{
    bm_Store *store = tree->store;
    bm_Pool *pool = &store->pool;
    uint32_t loaded;
    uint32_t index;
    if (DB_UNLIKELY(!(tree->root & BT_SWIZZLED))) {
        DB_TRY(bt_loadRoot(tree, &loaded));
        index = loaded;
    } else {
        index = bt_useFrame(store, tree->root & ~BT_SWIZZLED);
    }
    if (path)
        path->atEnd = true;
    bt_Guess guess = BT_NO_GUESS;

    for (unsigned level = tree->height - 1; level > 0; level--) {
        const uint8_t *node = bm_frameData(pool, index);
        bt_visit(tree, &pool->frames[index]);
        const bt_Place place = bt_nodeSearchNear(&tree->inner, node, key, guess);
        pool->hints[index] = (uint16_t)bt_count(node);
        const uint32_t child = place.position + place.found;
        if (path)
            bt_recordStep(path, level, pool->frames[index].page, node, child);
        const size_t linkAt = bt_childAt(&tree->inner, node, child);
        const uint32_t link = db_load32(node + linkAt);
        if (DB_UNLIKELY(!(link & BT_SWIZZLED))) {
            DB_TRY(bt_loadChild(tree, index, linkAt, &loaded));
            index = loaded;
            guess = BT_NO_GUESS;
        } else {
            index = bt_useFrame(store, link & ~BT_SWIZZLED);
            const size_t count = pool->hints[index];
            guess = bt_nodeGuess(&tree->inner, node, child, key, count);
            if (level == 1)
                bt_nodePrefetch(&tree->leaf, bm_frameData(pool, index), count, guess, path != NULL);
            else
                bt_nodePrefetch(&tree->inner, bm_frameData(pool, index), count, guess, false);
        }
    }

    leaf->frame = &pool->frames[index];
    leaf->node = bm_frameData(pool, index);
    bt_visit(tree, leaf->frame);
    leaf->place = bt_nodeSearchNear(&tree->leaf, leaf->node, key, guess);
    pool->hints[index] = (uint16_t)bt_count(leaf->node);
    if (path)
        bt_recordStep(path, 0, leaf->frame->page, leaf->node, leaf->place.position);
    return RC_OK;
}

/* From this leaf on, finds the first entry that is not below `key`, else the end of the last leaf.
 */
RC bt_searchRightwards(bt_Tree *tree, db_Bytes key, bt_Leaf *leaf);

/* The same from the root, for an encoded key (bt_keys.h) that may have duplicates. */
RC bt_seekFirst(bt_Tree *tree, db_Bytes key, bt_Leaf *leaf);

/* Whether the entry at the leaf's place has this encoded key. `found` gets the tree's form of it.
 */
bool bt_isAtKey(const bt_Tree *tree, const bt_Leaf *leaf, db_Bytes key, bt_Key *found);

#define BT_NOT_FOUND() DB_FAIL_FAST(RC_IM_KEY_NOT_FOUND, "the key was not found")

/* The value lies in the pool, and is valid until the next call on the store. */
DB_INLINE RC bt_find(bt_Tree *tree, db_Bytes key, db_Bytes *value)
{
    bt_Leaf leaf;
    DB_TRY(bt_descend(tree, key, NULL, &leaf));
    if (!leaf.place.found)
        return BT_NOT_FOUND();
    *value = bt_nodeValue(&tree->leaf, leaf.node, leaf.place.position);
    return RC_OK;
}

#endif
