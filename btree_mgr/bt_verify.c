/* Checking a whole tree. Each page has been checked for itself as it was read (bt_nodeCheck). */
#include "bt_tree.h"

typedef struct {
    bt_Tree *tree;
    tx_Census census;
    uint64_t entries;
    uint32_t leaves;
    uint32_t innerNodes;
    uint32_t lastLeaf;
    uint32_t nextLeaf; /* what the last leaf links to */
} Check;

static const char *flawInOrder(const bt_Format *format, const bt_Visit *visit)
{
    bt_Key keys[2];
    for (uint32_t i = 0; i < bt_count(visit->node); i++) {
        bt_nodeKey(format, visit->node, i, &keys[i % 2]);
        const db_Bytes key = bt_bytesOf(&keys[i % 2]);
        if (i > 0 && db_compareBytes(bt_bytesOf(&keys[(i - 1) % 2]), key) >= 0)
            return "its keys are out of order";
        if ((visit->low && db_compareBytes(key, bt_bytesOf(visit->low)) < 0) ||
            (visit->high && db_compareBytes(key, bt_bytesOf(visit->high)) >= 0))
            return "a key lies outside the range that the separators above give it";
    }
    return bt_isFixed(format) || bt_slottedHeadsMatch(format, visit->node)
               ? NULL
               : "a key differs from the head that its slot has";
}

/*
 * The fewest keys that a node on this level may have. If nodes were split by their bytes, or where
 * keys were appended, all that is promised is one key in each.
 */
static uint32_t fewestKeys(const bt_Tree *tree, unsigned level)
{
    if (level == tree->height - 1)
        return level > 0;
    const uint32_t minKeys = bt_formatAt(tree, level)->minKeys;
    return minKeys == 0 || tree->irregular || tree->fillsPages ? 1 : minKeys;
}

static RC checkLeafLink(const Check *check, uint32_t page)
{
    if (check->nextLeaf == page)
        return RC_OK;
    return TX_DAMAGED(check->tree->file, check->lastLeaf,
                      "its link to the next leaf is %u, and should be %u", check->nextLeaf, page);
}

static RC claimLongData(Check *check, const uint8_t *leaf)
{
    for (uint32_t i = 0; i < bt_count(leaf); i++) {
        const tx_LongValue longValue = bt_nodeLong(&check->tree->leaf, leaf, i);
        if (longValue.size > 0)
            DB_TRY(tx_claimLong(&check->census, longValue));
    }
    return RC_OK;
}

static bool hasKeyWithoutTerminator(const bt_Tree *tree, const uint8_t *leaf)
{
    for (uint32_t i = 0; tree->shape.options.duplicates && i < bt_count(leaf); i++) {
        bt_Key key;
        bt_nodeKey(&tree->leaf, leaf, i, &key);
        if (bt_lacksTerminator(tree, bt_bytesOf(&key)))
            return true;
    }
    return false;
}

static RC checkNode(void *context, const bt_Visit *visit)
{
    Check *check = context;
    const bt_Tree *tree = check->tree;
    const unsigned level = bt_level(visit->node);
    const uint32_t count = bt_count(visit->node);
    DB_TRY(tx_claimPage(&check->census, visit->page));
    const char *flaw = flawInOrder(bt_formatAt(tree, level), visit);
    if (flaw)
        return TX_DAMAGED(tree->file, visit->page, "%s", flaw);
    if (count < fewestKeys(tree, level))
        return TX_DAMAGED(tree->file, visit->page, "it has %u keys, and should have at least %u",
                          count, fewestKeys(tree, level));
    if (level > 0) {
        check->innerNodes++;
        return RC_OK;
    }
    if (hasKeyWithoutTerminator(tree, visit->node))
        return TX_DAMAGED(tree->file, visit->page, "a key is not parted from its RID");
    DB_TRY(checkLeafLink(check, visit->page));
    check->lastLeaf = visit->page;
    check->nextLeaf = bt_link(visit->node);
    check->leaves++;
    check->entries += count;
    return claimLongData(check, visit->node);
}

static RC checkTree(Check *check)
{
    bt_Tree *tree = check->tree;
    DB_TRY(bt_walk(tree, checkNode, check));
    DB_TRY(checkLeafLink(check, 0));
    if (check->entries != tree->entries || check->leaves != tree->leaves ||
        check->innerNodes != tree->innerNodes)
        return TX_DAMAGED(
            tree->file, 0,
            "it counts %llu entries, %u leaves and %u inner nodes, but there are %llu, %u and %u",
            (unsigned long long)tree->entries, tree->leaves, tree->innerNodes,
            (unsigned long long)check->entries, check->leaves, check->innerNodes);
    return RC_OK;
}

RC bt_verify(bt_Tree *tree)
{
    Check check = {.tree = tree, .nextLeaf = BT_FIRST_LEAF};
    DB_TRY(tx_beginCensus(&check.census, tree->file));
    return tx_endCensus(&check.census, checkTree(&check));
}
