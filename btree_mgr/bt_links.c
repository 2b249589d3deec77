/*
 * Following links between nodes, and pointer swizzling.
 *
 * On disk a link is a page number, which has to be looked up in the pool's page table. Once a child
 * is in the pool, the link in its parent is swizzled: it is replaced by the index of the child's
 * frame. A search then gets there with no look-up, no pin and no check. The child's frame remembers
 * its parent's, so that the page number can be put back. The store calls bt_unlinkFrame for that
 * before either page is written or evicted.
 */
#include "bt_tree.h"

/* The root's link is not in a frame but in the bt_Tree. */
#define FROM_TREE UINT32_MAX

void bt_unlinkFromParent(bt_Tree *tree, bm_Frame *frame)
{
    bm_Pool *pool = &tree->store->pool;
    if (frame->linkedFrom == FROM_TREE) {
        tree->root = frame->page;
    } else if (frame->linkedFrom) {
        bm_Frame *parent = &pool->frames[frame->linkedFrom - 1];
        const uint32_t link = BT_SWIZZLED | bm_frameIndex(pool, frame);
        const size_t count = bt_count(parent->data);
        size_t child = db_min(frame->linkedAs, count); /* the link may have moved since */
        while (db_load32(parent->data + bt_childAt(&tree->inner, parent->data, child)) != link)
            child = child < count ? child + 1 : 0;
        db_store32(parent->data + bt_childAt(&tree->inner, parent->data, child), frame->page);
        parent->linksHeld--;
    }
    frame->linkedFrom = 0;
}

void bt_unlinkRoot(bt_Tree *tree)
{
    if (tree->root & BT_SWIZZLED)
        bt_unlinkFromParent(tree, &tree->store->pool.frames[tree->root & ~BT_SWIZZLED]);
}

void bt_unlinkChildren(bt_Tree *tree, bm_Frame *frame)
{
    for (size_t child = 0; frame->linksHeld > 0; child++) {
        uint8_t *link = frame->data + bt_childAt(&tree->inner, frame->data, child);
        if (db_load32(link) & BT_SWIZZLED) {
            bm_Frame *target = &tree->store->pool.frames[db_load32(link) & ~BT_SWIZZLED];
            db_store32(link, target->page);
            target->linkedFrom = 0;
            frame->linksHeld--;
        }
    }
}

void bt_unlinkFrame(void *tree, bm_Frame *frame)
{
    bt_unlinkFromParent(tree, frame);
    bt_unlinkChildren(tree, frame);
}

/* Free pages and those of long values are not checked as nodes when they are loaded. */
static bool isNode(const uint8_t *page)
{
    return page[TX_PAGE_KIND] == TX_LEAF_PAGE || page[TX_PAGE_KIND] == TX_INNER_PAGE;
}

/* Levels fall by one at each step down, so no chain of links can loop. */
RC bt_pinQuietly(bt_Tree *tree, uint32_t from, uint32_t page, unsigned level, bm_Frame **frame)
{
    *frame = NULL;
    if (page == 0 || page >= tree->file->header.pageCount)
        return TX_DAMAGED(tree->file, from, "it links to page %u, which is outside the tree's file",
                          page);
    DB_TRY(tx_pin(tree->file, page, frame));
    if (isNode((*frame)->data) && bt_level((*frame)->data) == level)
        return RC_OK;
    tx_unpin(tree->file, frame);
    return TX_DAMAGED(tree->file, from, "it links to page %u, which is not a node of level %u",
                      page, level);
}

RC bt_pinNode(bt_Tree *tree, uint32_t from, uint32_t page, unsigned level, bm_Frame **frame)
{
    DB_TRY(bt_pinQuietly(tree, from, page, level, frame));
    bt_visit(tree, *frame);
    return RC_OK;
}

/* At most one swizzled link leads to a frame. Only a damaged tree has two links to one page. */
static bool maySwizzle(const bt_Tree *tree, const bm_Frame *frame)
{
    return !tree->store->options.noSwizzling && !frame->linkedFrom;
}

RC bt_loadRoot(bt_Tree *tree, uint32_t *index)
{
    bm_Frame *root;
    DB_TRY(bt_pinQuietly(tree, 0, tree->root, tree->height - 1, &root));
    *index = bm_frameIndex(&tree->store->pool, root);
    if (maySwizzle(tree, root)) {
        tree->root = BT_SWIZZLED | *index;
        root->linkedFrom = FROM_TREE;
    }
    tx_unpin(tree->file, &root);
    return RC_OK;
}

RC bt_loadChild(bt_Tree *tree, uint32_t parentIndex, size_t position, uint32_t *index)
{
    bm_Pool *pool = &tree->store->pool;
    bm_Frame *parent = &pool->frames[parentIndex];
    const size_t linkAt = bt_childAt(&tree->inner, parent->data, position);
    bm_Frame *child;
    parent->pins++; /* so that loading the child cannot evict the parent */
    const RC rc = bt_pinQuietly(tree, parent->page, db_load32(parent->data + linkAt),
                                bt_level(parent->data) - 1, &child);
    bm_poolUnpin(pool, parent);
    DB_TRY(rc);
    *index = bm_frameIndex(pool, child);
    if (maySwizzle(tree, child)) {
        db_store32(parent->data + linkAt, BT_SWIZZLED | *index);
        child->linkedFrom = parentIndex + 1;
        child->linkedAs = (uint16_t)position;
        parent->linksHeld++;
    }
    tx_unpin(tree->file, &child);
    return RC_OK;
}

size_t bt_prefetchSiblings(const bt_Tree *tree, const bm_Frame *leaf, size_t wanted)
{
    const bm_Pool *pool = &tree->store->pool;
    if (!leaf->linkedFrom || leaf->linkedFrom == FROM_TREE || bt_count(leaf->data) == 0)
        return 0;
    const uint8_t *parent = bm_frameData(pool, leaf->linkedFrom - 1);
    bt_Key key;
    bt_nodeKey(&tree->leaf, leaf->data, 0, &key);
    const bt_Place place = bt_nodeSearch(&tree->inner, parent, bt_bytesOf(&key));
    const size_t first = (size_t)place.position + place.found + 1;
    const size_t end = db_min(first + wanted, bt_count(parent) + 1);
    for (size_t child = first; child < end; child++) {
        const uint32_t link = db_load32(parent + bt_childAt(&tree->inner, parent, child));
        if (link & BT_SWIZZLED) {
            __builtin_prefetch(&pool->frames[link & ~BT_SWIZZLED]);
            __builtin_prefetch(bm_frameData(pool, link & ~BT_SWIZZLED));
        }
    }
    /* A scan pins the leaves by page number, so it needs their entries in the page table too. */
    for (size_t child = first; child < end; child++)
        __builtin_prefetch(bm_poolGuess(pool, tree->file, bt_childPage(tree, parent, child)));
    return end - first;
}
