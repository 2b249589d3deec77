/*
 * The current entry of minidb console index. It is known by its key and its leaf, so that the next
 * one is found without a descent. The tree's events tell when it moves to another leaf.
 */
#include "index_console.h"

void watchIndex(void *context, const BT_Event *event)
{
    IndexConsole *index = context;
    showIndexEvent(index, event);
    if (event->level != 0)
        return;
    const bool otherIsLeft = event->kind == BT_BORROW_LEFT || event->kind == BT_MERGE_LEFT;
    if (event->kind == BT_VISIT)
        index->lastVisited = event->page;
    else if (otherIsLeft)
        index->reshaped = (LeafPair){event->other, event->page};
    else
        index->reshaped = (LeafPair){event->page, event->other};
}

/*
 * After a split, borrow or merge, finds out which of the two leaves holds the current entry. The
 * change has just touched both, so this adds nothing to the count of pages.
 */
static RC followEntry(IndexConsole *index)
{
    BT_Node *right;
    const RC rc = readTreeNode(index->tree, index->reshaped.right, &right);
    if (rc != RC_OK)
        return rc;
    const bool inRight = right->count > 0 && right->entries[0].key->v.intV <= index->current.key;
    index->current.leaf = inRight ? index->reshaped.right : index->reshaped.left;
    freeTreeNode(right);
    return RC_OK;
}

RC insertIndexEntry(IndexConsole *index, int key, int value)
{
    unsigned char data[INT_BYTES];
    const Value keyValue = intKey(key);
    storeInt(data, value);
    index->reshaped = (LeafPair){0};
    const RC rc = insertKeyData(index->tree, &keyValue, data, sizeof data);
    if (rc != RC_OK)
        return rc;
    index->current = (Place){key, index->lastVisited};
    return index->reshaped.right ? followEntry(index) : RC_OK;
}

RC deleteIndexEntry(IndexConsole *index, int key)
{
    const Value keyValue = intKey(key);
    index->reshaped = (LeafPair){0};
    const RC rc = deleteKey(index->tree, &keyValue);
    const int leaf = index->current.leaf;
    const bool moved = leaf == index->reshaped.left || leaf == index->reshaped.right;
    return rc == RC_OK && moved ? followEntry(index) : rc;
}

/* Prints the leaf's first entry from `least` on. If it has none, gives the next leaf or NONE. */
static Status searchLeaf(IndexConsole *index, int *page, int64_t least, bool *found)
{
    BT_Node *leaf;
    TRY(checked(&index->console, readTreeNode(index->tree, *page, &leaf)));
    const bool isLeaf = leaf->kind == BT_LEAF;
    for (int i = 0; isLeaf && !*found && i < leaf->count; i++) {
        const BT_NodeEntry *entry = &leaf->entries[i];
        *found = entry->key->v.intV >= least;
        if (*found) {
            index->current = (Place){entry->key->v.intV, leaf->page};
            printf("key %d value %d\n", index->current.key, loadInt(entry->data));
        }
    }
    if (isLeaf)
        *page = leaf->next;
    freeTreeNode(leaf);
    if (!isLeaf)
        return refuse(&index->console, "the file is damaged: block %d is out of place", *page);
    return STATUS_OK;
}

Status goToEntry(IndexConsole *index, int leaf, int64_t least, const char *otherwise)
{
    bool found = false;
    TRY(searchLeaf(index, &leaf, least, &found));
    if (!found && leaf != NONE)
        TRY(searchLeaf(index, &leaf, least, &found));
    if (!found)
        puts(otherwise);
    return STATUS_OK;
}
