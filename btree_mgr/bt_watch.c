/* Telling an observer what the tree does, and counting the distinct pages that it visits. */
#include "bt_handle.h"

#include "db_memory.h"

void bt_countPage(bt_Tree *tree, uint32_t page)
{
    bt_Watch *watch = &tree->watch;
    if (!watch->counting)
        return;
    const size_t known = watch->countedBytes;
    uint8_t *counted = db_grow(watch->counted, &watch->countedBytes, page / 8 + 1, 1);
    if (!counted) {
        watch->countFailed = true;
        return;
    }
    memset(counted + known, 0, watch->countedBytes - known);
    watch->counted = counted;
    watch->pages += !(counted[page / 8] >> page % 8 & 1);
    counted[page / 8] |= (uint8_t)(1U << page % 8);
}

void bt_report(bt_Tree *tree, BT_EventKind kind, uint32_t page, uint32_t other, unsigned level)
{
    const BT_Event event = {kind, (int)page, kind == BT_VISIT ? -1 : (int)other, (int)level};
    if (tree->watch.observer)
        tree->watch.observer(tree->watch.context, &event);
}

void bt_reportVisit(bt_Tree *tree, const bm_Frame *frame)
{
    bt_countPage(tree, frame->page);
    tree->watch.visited = frame;
    bt_report(tree, BT_VISIT, frame->page, 0, bt_level(frame->data));
    tree->watch.visited = NULL;
}

RC observeTree(BTreeHandle *tree, BT_Observer *observer, void *context)
{
    bt_Tree *opened;
    DB_TRY(bt_treeOf(tree, &opened));
    bt_Watch *watch = &opened->watch;
    watch->observer = observer;
    watch->context = context;
    watch->setBy = tree;
    watch->active = observer || watch->counting;
    return RC_OK;
}

static void setCounting(bt_Watch *watch, bool counting)
{
    free(watch->counted);
    *watch = (bt_Watch){.active = watch->observer || counting,
                        .observer = watch->observer,
                        .context = watch->context,
                        .setBy = watch->setBy,
                        .counting = counting};
}

RC startPageCount(BTreeHandle *tree)
{
    bt_Tree *opened;
    DB_TRY(bt_treeOf(tree, &opened));
    setCounting(&opened->watch, true);
    return RC_OK;
}

RC endPageCount(BTreeHandle *tree, int *pages)
{
    bt_Tree *opened;
    DB_TRY(bt_treeOf(tree, &opened));
    DB_REQUIRE(pages);
    const bool failed = opened->watch.countFailed;
    *pages = opened->watch.pages;
    setCounting(&opened->watch, false);
    return failed ? DB_NO_MEMORY() : RC_OK;
}
