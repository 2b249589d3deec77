/* The public searches that need no exact match, or take no help from the separators. */
#include "bt_handle.h"

#include "bt_search.h"

RC findNearestKey(BTreeHandle *tree, const Value *key, Value **nearest)
{
    bt_Tree *opened;
    bt_ClientKey encoded;
    bt_Key found;
    bt_Leaf leaf;
    DB_REQUIRE(nearest);
    *nearest = NULL;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_TRY(bt_encodeBound(opened, key, &encoded));
    DB_TRY(bt_seekFirst(opened, encoded.bytes, &leaf));
    if (bt_count(leaf.node) == 0)
        return DB_FAIL(RC_IM_KEY_NOT_FOUND, "the tree is empty");
    bt_nodeKey(&opened->leaf, leaf.node, db_min(leaf.place.position, bt_count(leaf.node) - 1),
               &found);
    return bt_decodeKey(opened, bt_bytesOf(&found), nearest);
}

RC findKeyNaively(BTreeHandle *tree, const Value *key, int *page, int *position)
{
    bt_Tree *opened;
    bt_ClientKey encoded;
    bt_Key sought;
    bt_Leaf leaf;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_TRY(bt_encodeKey(opened, key, &encoded));
    DB_REQUIRE(page);
    DB_REQUIRE(position);

    bt_lowEnd(opened, (bt_Bound){0}, &sought); /* which leads down the leftmost children */
    DB_TRY(bt_descend(opened, bt_bytesOf(&sought), NULL, &leaf));
    bt_lowEnd(opened, (bt_Bound){.key = encoded.bytes}, &sought);
    DB_TRY(bt_searchRightwards(opened, bt_bytesOf(&sought), &leaf));
    if (!bt_isAtKey(opened, &leaf, encoded.bytes, &sought))
        return BT_NOT_FOUND();
    *page = (int)leaf.frame->page;
    *position = (int)leaf.place.position;
    return RC_OK;
}
