/* The searches that are not inline. */
#include "bt_search.h"

#include "bt_keys.h"

RC bt_descend(bt_Tree *tree, db_Bytes key, bt_Path *path, bt_Leaf *leaf)
{
    return bt_descendWith(tree, &tree->inner, &tree->leaf, key, path, leaf);
}

RC bt_searchRightwards(bt_Tree *tree, db_Bytes key, bt_Leaf *leaf)
{
    for (uint32_t leavesLeft = tree->leaves;; leavesLeft--) {
        leaf->place = bt_nodeSearch(&tree->leaf, leaf->node, key);
        if (leaf->place.position < bt_count(leaf->node) || bt_link(leaf->node) == 0)
            return RC_OK;
        if (leavesLeft == 0)
            return TX_DAMAGED(tree->file, leaf->frame->page,
                              "the links between the leaves form a loop");
        DB_TRY(bt_pinNode(tree, leaf->frame->page, bt_link(leaf->node), 0, &leaf->frame));
        bm_poolUnpin(&tree->store->pool, leaf->frame);
        leaf->node = leaf->frame->data;
    }
}

RC bt_seekFirst(bt_Tree *tree, db_Bytes key, bt_Leaf *leaf)
{
    bt_Key least;
    bt_lowEnd(tree, (bt_Bound){.key = key}, &least);
    DB_TRY(bt_descend(tree, bt_bytesOf(&least), NULL, leaf));
    if (leaf->place.position < bt_count(leaf->node))
        return RC_OK;
    return bt_searchRightwards(tree, bt_bytesOf(&least), leaf);
}

/*
 * It climbs the key's path to the first node that has a child left of the path. From that child it
 * goes down by the last child of every node.
 */
RC bt_pinLeafBefore(bt_Tree *tree, db_Bytes key, bm_Frame **frame)
{
    bt_Path path = {0};
    bt_Leaf leaf;
    DB_TRY(bt_descend(tree, key, &path, &leaf));
    unsigned fork = 1;
    while (fork < tree->height && path.steps[fork].position == 0)
        fork++;
    if (fork == tree->height)
        return TX_DAMAGED(tree->file, leaf.frame->page, "a search takes it for the first leaf");
    DB_TRY(bt_pinQuietly(tree, 0, path.steps[fork].page, fork, frame));
    for (unsigned level = fork; level > 0; level--) {
        const uint8_t *node = (*frame)->data;
        const uint32_t parent = (*frame)->page;
        const uint32_t child = bt_childPage(
            tree, node, level == fork ? path.steps[fork].position - 1 : bt_count(node));
        tx_unpin(tree->file, frame);
        DB_TRY(bt_pinNode(tree, parent, child, level - 1, frame));
    }
    return RC_OK;
}

bool bt_isAtKey(const bt_Tree *tree, const bt_Leaf *leaf, db_Bytes key, bt_Key *found)
{
    bt_Key room;
    if (leaf->place.position == bt_count(leaf->node))
        return false;
    bt_nodeKey(&tree->leaf, leaf->node, leaf->place.position, found);
    return db_compareBytes(bt_withoutRid(tree, bt_bytesOf(found), room.bytes), key) == 0;
}
