/*
 * The one mechanism behind split, borrow and merge: take the entries of one or two nodes out into
 * the tree's run, choose a point, and pack them again on either side of it.
 *
 * Between leaves, the entry at the point is the right node's first. Between inner nodes it leaves
 * the level: its key is the separator, and its child becomes the right node's first.
 */
#ifndef MINIDB_BT_RESHAPE_H
#define MINIDB_BT_RESHAPE_H

#include "bt_tree.h"

void bt_startRun(bt_Tree *tree);
/* Appends the entries of a pinned node, which stays as it is. */
void bt_takeNode(bt_Tree *tree, bm_Frame *frame);
/* The key and the value must outlive the run. */
void bt_addToRun(bt_Tree *tree, unsigned level, size_t position, db_Bytes key, db_Bytes value);

bool bt_runFitsOneNode(const bt_Tree *tree, unsigned level);
/* Whether both sides of the point have a key, and fit their pages. */
bool bt_runFitsTwoNodes(const bt_Tree *tree, unsigned level, size_t point);
/* The point that leaves the two sides nearest in size. */
size_t bt_evenPoint(const bt_Tree *tree, unsigned level);

/* Each packs the run into pinned nodes, and marks them dirty. Links between leaves are left alone.
 */
RC bt_packOne(bt_Tree *tree, bm_Frame *frame);
RC bt_packTwo(bt_Tree *tree, size_t point, bm_Frame *left, bm_Frame *right, bt_Key *separator);

#endif
