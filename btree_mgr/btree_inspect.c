/* The public calls that describe a tree and its pages. */
#include "bt_handle.h"

#include "db_memory.h"

RC getTreeInfo(BTreeHandle *tree, BT_Info *info)
{
    bt_Tree *opened;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_REQUIRE(info);
    *info = (BT_Info){.options = opened->shape.options,
                      .height = (int)opened->height,
                      .root = (int)bt_pageOf(opened, opened->root),
                      .firstLeaf = BT_FIRST_LEAF,
                      .pages = (int)opened->file->header.pageCount,
                      .leaves = (int)opened->leaves,
                      .innerNodes = (int)opened->innerNodes,
                      .maxKeyBytes = (int)opened->maxKeyBytes,
                      .entries = (int64_t)opened->entries};
    return RC_OK;
}

RC getTreeIoCounts(BTreeHandle *tree, DB_IoCounts *counts)
{
    bt_Tree *opened;
    DB_TRY(bt_treeOf(tree, &opened));
    DB_REQUIRE(counts);
    *counts = opened->store->counts;
    return RC_OK;
}

typedef struct {
    const bt_Tree *tree;
    BT_Stats stats;
    uint32_t leaves;
    uint32_t innerNodes;
} Survey;

static void addFill(BT_Fill *fills, uint32_t *nodes, double fill)
{
    if (*nodes == 0 || fill < fills->least)
        fills->least = fill;
    if (fill > fills->greatest)
        fills->greatest = fill;
    fills->mean += (fill - fills->mean) / ++*nodes;
}

static RC surveyNode(void *context, const bt_Visit *visit)
{
    Survey *survey = context;
    const unsigned level = bt_level(visit->node);
    const double fill = bt_nodeFill(bt_formatAt(survey->tree, level), visit->node);
    if (level == 0) {
        addFill(&survey->stats.leaves, &survey->leaves, fill);
    } else {
        addFill(&survey->stats.innerNodes, &survey->innerNodes, fill);
        survey->stats.separators += bt_count(visit->node);
    }
    return RC_OK;
}

RC getTreeStats(BTreeHandle *tree, BT_Stats *stats)
{
    bt_Tree *opened;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_REQUIRE(stats);
    Survey survey = {.tree = opened};
    DB_TRY(bt_walk(opened, surveyNode, &survey));
    *stats = survey.stats;
    return RC_OK;
}

/* A BT_Node, and after it the copy of the page that its entries' data point into. */
typedef struct {
    BT_Node node;
    uint8_t page[];
} NodeCopy;

static RC describeEntry(const bt_Tree *tree, const uint8_t *node, size_t position,
                        BT_NodeEntry *entry)
{
    bt_Key key;
    bt_nodeKey(bt_formatAt(tree, bt_level(node)), node, position, &key);
    const tx_LongValue longValue = bt_nodeLong(bt_formatAt(tree, bt_level(node)), node, position);
    if (longValue.size > 0) {
        entry->rid = (RID){(int)longValue.page, (int)longValue.size};
    } else if (bt_level(node) == 0 && tree->shape.options.clustered) {
        const db_Bytes data = bt_nodeValue(&tree->leaf, node, position);
        entry->data = data.data;
        entry->size = data.size;
    } else if (bt_level(node) == 0) {
        bt_decodeRids(tree, node, position, position + 1, &entry->rid);
    } else if (tree->shape.options.duplicates) {
        entry->rid = bt_separatorRid(tree, bt_bytesOf(&key));
    }
    return bt_decodeKey(tree, bt_bytesOf(&key), &entry->key);
}

static RC describeNode(const bt_Tree *tree, const uint8_t *page, BT_Node *node)
{
    const size_t count = bt_count(page);
    const bool isLeaf = bt_level(page) == 0;
    node->kind = isLeaf ? BT_LEAF : BT_INNER;
    node->level = (int)bt_level(page);
    node->next = isLeaf && bt_link(page) ? (int)bt_link(page) : -1;
    node->fill = bt_nodeFill(bt_formatAt(tree, bt_level(page)), page);
    node->entries = db_calloc(count, sizeof *node->entries);
    node->children = isLeaf ? NULL : db_calloc(count + 1, sizeof *node->children);
    if (!node->entries || (!isLeaf && !node->children))
        return RC_NO_MEMORY;
    node->count = (int)count;
    for (size_t i = 0; !isLeaf && i <= count; i++)
        node->children[i] = (int)bt_childPage(tree, page, i);
    for (size_t i = 0; i < count; i++)
        DB_TRY(describeEntry(tree, page, i, &node->entries[i]));
    return RC_OK;
}

static RC describeFrame(const bt_Tree *tree, const bm_Frame *frame, BT_Node **node)
{
    NodeCopy *copy = db_malloc(sizeof *copy + tree->store->pageSize);
    if (!copy)
        return RC_NO_MEMORY;
    memcpy(copy->page, frame->data, tree->store->pageSize);
    copy->node = (BT_Node){.page = (int)frame->page, .kind = BT_FREE};
    RC rc = RC_OK;
    if (frame->data[TX_PAGE_KIND] == TX_LONG_PAGE) {
        const uint32_t next = db_load32(frame->data + TX_LONG_NEXT);
        copy->node.level = -1;
        copy->node.next = next ? (int)next : -1;
    } else if (frame->data[TX_PAGE_KIND] == TX_FREE_PAGE) {
        uint32_t next;
        rc = tx_nextFreePage(tree->file, frame, &next);
        copy->node.next = next ? (int)next : -1;
    } else {
        rc = describeNode(tree, copy->page, &copy->node);
    }
    if (rc == RC_OK)
        *node = &copy->node;
    else
        freeTreeNode(&copy->node);
    return rc;
}

RC readTreeNode(BTreeHandle *tree, int page, BT_Node **node)
{
    bt_Tree *opened;
    bm_Frame *frame;
    DB_REQUIRE(node);
    *node = NULL;
    DB_TRY(bt_treeToRead(tree, &opened));
    const tx_File *file = opened->file;
    if (page < 1 || (uint32_t)page >= file->header.pageCount)
        return DB_FAIL(RC_READ_NON_EXISTING_PAGE,
                       "%s has no node on page %d: nodes are on pages 1 to %u", file->path, page,
                       file->header.pageCount - 1);
    DB_TRY(tx_pin(opened->file, (uint32_t)page, &frame));
    bt_countPage(opened, (uint32_t)page);
    const RC rc = describeFrame(opened, frame, node);
    tx_unpin(opened->file, &frame);
    return rc;
}

RC readVisitedNode(BTreeHandle *tree, BT_Node **node)
{
    bt_Tree *opened;
    DB_REQUIRE(node);
    *node = NULL;
    DB_TRY(bt_treeOf(tree, &opened));
    if (!opened->watch.visited)
        return DB_FAIL(RC_INVALID_ARGUMENT, "readVisitedNode is for an observer, during a visit");
    return describeFrame(opened, opened->watch.visited, node);
}

void freeTreeNode(BT_Node *node)
{
    if (!node)
        return;
    for (int i = 0; i < node->count; i++)
        freeVal(node->entries[i].key);
    free(node->entries);
    free(node->children);
    free(node);
}
