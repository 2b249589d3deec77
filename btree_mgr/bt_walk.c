/*
 * Visits every node of a tree, depth first. It works on copies of the nodes, so it needs only one
 * pin whatever the height.
 */
#include "bt_tree.h"

#include "db_memory.h"

typedef struct {
    bt_Tree *tree;
    bt_Visitor *visitor;
    void *context;
    uint8_t *copies; /* a page a level */
    uint32_t visitsLeft;
} Walk;

static RC copyNode(Walk *walk, uint32_t from, uint32_t page, unsigned level, const uint8_t **copy)
{
    bt_Tree *tree = walk->tree;
    bm_Frame *frame;
    DB_TRY(bt_pinQuietly(tree, from, page, level, &frame));
    bt_unlinkChildren(tree, frame);
    *copy = memcpy(walk->copies + (size_t)level * tree->store->pageSize, frame->data,
                   tree->store->pageSize);
    tx_unpin(tree->file, &frame);
    if (walk->visitsLeft-- == 0)
        return TX_DAMAGED(tree->file, from,
                          "its links, or others, lead to the same nodes again and again");
    return RC_OK;
}

static RC walkSubtree(Walk *walk, uint32_t from, bt_Visit visit, unsigned level)
{
    DB_TRY(copyNode(walk, from, visit.page, level, &visit.node));
    DB_TRY(walk->visitor(walk->context, &visit));
    const size_t count = bt_count(visit.node);
    bt_Key separators[2]; /* in turn, the one before a child and the one after */
    for (size_t i = 0; level > 0 && i <= count; i++) {
        if (i < count)
            bt_nodeKey(&walk->tree->inner, visit.node, i, &separators[i % 2]);
        const bt_Visit child = {.page = bt_childPage(walk->tree, visit.node, i),
                                .low = i == 0 ? visit.low : &separators[(i - 1) % 2],
                                .high = i == count ? visit.high : &separators[i % 2]};
        DB_TRY(walkSubtree(walk, visit.page, child, level - 1));
    }
    return RC_OK;
}

RC bt_walk(bt_Tree *tree, bt_Visitor *visitor, void *context)
{
    Walk walk = {tree, visitor, context, db_malloc((size_t)tree->height * tree->store->pageSize),
                 tree->file->header.pageCount};
    if (!walk.copies)
        return RC_NO_MEMORY;
    const RC rc =
        walkSubtree(&walk, 0, (bt_Visit){.page = bt_pageOf(tree, tree->root)}, tree->height - 1);
    free(walk.copies);
    return rc;
}
