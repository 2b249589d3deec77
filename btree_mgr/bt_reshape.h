/*
 * The one mechanism behind split, borrow and merge. The entries of one or two nodes are taken out
 * into a list, the tree's run. Then a point in the run is chosen, and the entries on either side of
 * it are packed into a node each.
 *
 * Take the run 1 3 4 5 and the point 2, where the key is 4. As leaves, the nodes become [1 3] and
 * [4 5], and a copy of 4 is their separator. As inner nodes they become [1 3] and [5]: the key 4
 * moves up as the separator, and its child becomes the right node's first.
 */
#ifndef MINIDB_BT_RESHAPE_H
#define MINIDB_BT_RESHAPE_H

#include "bt_tree.h"

/*
 * Whether a separator between leaves is cut as short as it can be. A number cannot be, and a tree
 * with a given n copies keys up whole. Nor is a key cut if a short RID follows its parts, since
 * only the key's size tells that RID from another part.
 */
static inline bool bt_cutsSeparators(const bt_Tree *tree)
{
    const bt_Shape *shape = &tree->shape;
    return shape->options.n == 0 && !bt_isFixed(&tree->inner) &&
           !(shape->composite && shape->options.duplicates && shape->shortRids);
}

/* Empties the run. */
void bt_startRun(bt_Tree *tree);
/* Appends the entries of a pinned node, which stays as it is. */
void bt_takeNode(bt_Tree *tree, bm_Frame *frame);
/* Inserts one entry into the run. Its key and value are not copied, and must outlive the run. */
void bt_addToRun(bt_Tree *tree, unsigned level, size_t position, db_Bytes key, db_Bytes value);

bool bt_runFitsOneNode(const bt_Tree *tree, unsigned level);
/* Whether both sides of the point have a key, and fit their pages. */
bool bt_runFitsTwoNodes(const bt_Tree *tree, unsigned level, size_t point);
/* The point that leaves the two sides nearest in size. */
size_t bt_evenPoint(const bt_Tree *tree, unsigned level);

/*
 * Each packs the run into pinned nodes, and marks them dirty. The links between leaves are left to
 * the caller.
 */
RC bt_packOne(bt_Tree *tree, bm_Frame *frame);
RC bt_packTwo(bt_Tree *tree, size_t point, bm_Frame *left, bm_Frame *right, bt_Key *separator);

#endif
