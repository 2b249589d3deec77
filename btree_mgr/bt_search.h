/*
 * Searching: from the root down to a leaf. bt_descendWith is the whole algorithm. It is inline
 * because nearly every call on a tree starts with it.
 */
#ifndef MINIDB_BT_SEARCH_H
#define MINIDB_BT_SEARCH_H

#include "bt_tree.h"

/*
 * A place in a leaf. The leaf is not pinned: it stays in its frame only until the pool is next
 * asked for a page.
 */
typedef struct {
    bm_Frame *frame;
    uint8_t *node;
    bt_Place place;
} bt_Leaf;

/* Tells the pool that a frame was used, as a pin would have. Returns `index`. */
DB_INLINE uint32_t bt_useFrame(tx_Store *store, uint32_t index)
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

/* Gives the index of the root's frame, and loads the root if it has to. */
DB_INLINE RC bt_enterRoot(bt_Tree *tree, uint32_t *index)
{
    uint32_t loaded;
    if (DB_UNLIKELY(!(tree->root & BT_SWIZZLED))) {
        DB_TRY(bt_loadRoot(tree, &loaded));
        *index = loaded;
    } else {
        *index = bt_useFrame(tree->store, tree->root & ~BT_SWIZZLED);
    }
    return RC_OK;
}

/*
 * Searches one node. It leaves the node's count as the frame's hint, so that the next descent knows
 * how much to prefetch before it has read anything of the node.
 */
DB_INLINE bt_Place bt_searchFrame(bt_Tree *tree, const bt_Format *format, uint32_t index,
                                  const uint8_t *node, db_Bytes key, bt_Guess guess)
{
    bm_Pool *pool = &tree->store->pool;
    bt_visit(tree, &pool->frames[index]);
    pool->hints[index] = (uint16_t)bt_count(node);
    return bt_nodeSearchNear(format, node, key, guess);
}

/*
 * Keys that come in clusters are not where an even spread would put them, and a wrong guess costs a
 * wait for memory. So a tree keeps a running mean of how many guesses in 1024 miss in its leaves,
 * and does not use them while it is this high.
 */
enum { BT_TOO_MANY_BAD_GUESSES = 300 };

DB_INLINE void bt_judgeGuess(bt_Tree *tree, bt_Guess guess, bt_Place place)
{
    const bool missed = place.position - guess >= BT_GUESS_WINDOW;
    tree->badGuesses += (missed ? 16U : 0U) - tree->badGuesses / 64;
}

/*
 * On each level it searches the node, and follows the link to the child where the key belongs. A
 * key that equals a separator belongs to the right of it. The rest is for speed: before it reads a
 * child, it guesses where the key lies there, and prefetches that part.
 */
DB_INLINE RC bt_descendWith(bt_Tree *tree, const bt_Format *inner, const bt_Format *leaves,
                            db_Bytes key, bt_Path *path, bt_Leaf *leaf)
{
    bm_Pool *pool = &tree->store->pool;
    uint32_t index;
    DB_TRY(bt_enterRoot(tree, &index));
    uint8_t *node = bm_frameData(pool, index);
    bt_Guess guess = BT_NO_GUESS;
    bt_Guess offered = BT_NO_GUESS; /* the guess for the leaf, which is judged even if unused */
    if (path)
        path->atEnd = true;

    for (unsigned level = tree->height - 1; level > 0; level--) {
        const bt_Place place = bt_searchFrame(tree, inner, index, node, key, guess);
        const uint32_t child = place.position + place.found;
        if (path)
            bt_recordStep(path, level, pool->frames[index].page, node, child);
        const uint32_t link = db_load32(node + bt_childAt(inner, node, child));
        if (DB_UNLIKELY(!(link & BT_SWIZZLED))) {
            uint32_t loaded;
            DB_TRY(bt_loadChild(tree, index, child, &loaded));
            index = loaded;
        } else {
            index = bt_useFrame(tree->store, link & ~BT_SWIZZLED);
        }
        const size_t count = pool->hints[index];
        guess = bt_nodeGuess(inner, node, child, key, count);
        if (level == 1) {
            offered = guess;
            guess = tree->badGuesses < BT_TOO_MANY_BAD_GUESSES ? guess : BT_NO_GUESS;
        }
        node = bm_frameData(pool, index);
        if (level == 1)
            bt_nodePrefetch(leaves, node, count, guess, path != NULL);
        else if (guess != BT_NO_GUESS || (level == 2 && !bt_isFixed(inner)))
            bt_nodePrefetch(inner, node, count, guess, false);
    }

    *leaf = (bt_Leaf){&pool->frames[index], node,
                      bt_searchFrame(tree, leaves, index, node, key, guess)};
    if (offered != BT_NO_GUESS)
        bt_judgeGuess(tree, offered, leaf->place);
    if (path)
        bt_recordStep(path, 0, leaf->frame->page, node, leaf->place.position);
    return RC_OK;
}

/*
 * A copy of a fixed format, with sizes that are constants to the compiler. They stay so only as
 * long as the copy's address is passed to nothing but inline functions.
 */
DB_INLINE bt_Format bt_knownFormat(const bt_Format *format, uint32_t headSize, uint32_t valueSize)
{
    return (bt_Format){.valueSize = valueSize,
                       .headSize = headSize,
                       .cellSize = valueSize,
                       .cellsAt = format->cellsAt};
}

DB_INLINE RC bt_descendNumbers(bt_Tree *tree, uint32_t headSize, db_Bytes key, bt_Path *path,
                               bt_Leaf *leaf)
{
    const bt_Format inner = bt_knownFormat(&tree->inner, headSize, BT_CHILD_BYTES);
    const bt_Format leaves = bt_knownFormat(&tree->leaf, headSize, sizeof(RID));
    return bt_descendWith(tree, &inner, &leaves, key, path, leaf);
}

/*
 * Finds the leaf where the key belongs, and its place there. `path` may be NULL. The commonest
 * trees, from numbers to RIDs, get the same code compiled with their sizes as constants.
 */
DB_INLINE RC bt_descendInline(bt_Tree *tree, db_Bytes key, bt_Path *path, bt_Leaf *leaf)
{
    const bool toRids = tree->leaf.valueSize == sizeof(RID);
    if (toRids && tree->leaf.headSize == 4)
        return bt_descendNumbers(tree, 4, key, path, leaf);
    if (toRids && tree->leaf.headSize == 8)
        return bt_descendNumbers(tree, 8, key, path, leaf);
    return bt_descendWith(tree, &tree->inner, &tree->leaf, key, path, leaf);
}

/* The same, but not inline. All but bt_find, bt_insert and bt_remove use this one. */
RC bt_descend(bt_Tree *tree, db_Bytes key, bt_Path *path, bt_Leaf *leaf);

/*
 * Walks right from this leaf to the first entry that is not below `key`. If there is none, it stops
 * at the end of the last leaf.
 */
RC bt_searchRightwards(bt_Tree *tree, db_Bytes key, bt_Leaf *leaf);

/* The same from the root, for an encoded key (bt_keys.h). Of duplicates it finds the first. */
RC bt_seekFirst(bt_Tree *tree, db_Bytes key, bt_Leaf *leaf);

/* Pins the leaf to the left of the one where the key belongs. There must be such a leaf. */
RC bt_pinLeafBefore(bt_Tree *tree, db_Bytes key, bm_Frame **frame);

/*
 * Whether the entry at the leaf's place has this encoded key. `found` gets the entry's whole key,
 * which with duplicates includes its RID.
 */
bool bt_isAtKey(const bt_Tree *tree, const bt_Leaf *leaf, db_Bytes key, bt_Key *found);

/* Finds a key's value. That lies in the pool, and is valid until the next call on the store. */
DB_INLINE RC bt_find(bt_Tree *tree, db_Bytes key, db_Bytes *value)
{
    bt_Leaf leaf;
    DB_TRY(bt_descendInline(tree, key, NULL, &leaf));
    if (!leaf.place.found)
        return BT_NOT_FOUND();
    *value = bt_nodeValue(&tree->leaf, leaf.node, leaf.place.position);
    return RC_OK;
}

#endif
