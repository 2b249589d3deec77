/*
 * Insertion. An entry goes into the leaf where its key belongs. A node that has no room is split in
 * two, and a separator for the new half goes into its parent, which may split in turn. When the
 * root splits, a new root is put above it: that is the only way in which a tree grows higher.
 *
 * Start reading at bt_insert, near the end.
 */
#include "bt_reshape.h"
#include "bt_search.h"

/* What a split hands to the level above: a separator and the new node's page, or 0 if no split. */
typedef struct {
    bt_Key *separator;
    uint32_t right;
} Split;

static RC pinNewNode(bt_Tree *tree, unsigned level, bm_Frame **frame)
{
    DB_TRY(tx_pinNew(tree->file, level == 0 ? TX_LEAF_PAGE : TX_INNER_PAGE, frame));
    (*frame)->data[BT_LEVEL] = (uint8_t)level;
    ++*(level == 0 ? &tree->leaves : &tree->innerNodes);
    return RC_OK;
}

static bt_Trend *trendOf(bt_Tree *tree, uint32_t page)
{
    return &tree->trends[page % BT_TRENDS];
}

/* Ascending keys each land one position after the last. Descending keys land on the same one. */
DB_INLINE void noteInsert(bt_Trend *trend, uint32_t position)
{
    const int step = position == trend->position + 1U ? 1 : position == trend->position ? -1 : 0;
    const bool goesOn = step * trend->streak > 0;
    if (!goesOn || abs(trend->streak) < INT16_MAX)
        trend->streak = (int16_t)(step + (goesOn ? trend->streak : 0));
    trend->position = (uint16_t)position;
}

/*
 * A stream is a series of keys that arrive in order, at any place in the tree. If its leaf were
 * split in halves, the half that it leaves behind would never fill. So the leaf is split where the
 * keys arrive, and they go on in a leaf that is nearly empty. Returns 0 if there is no stream.
 */
static size_t pointOfStream(bt_Tree *tree, const bt_Path *path)
{
    const size_t count = tree->run.count;
    const size_t position = path->steps[0].position;
    const int streak = trendOf(tree, path->steps[0].page)->streak;
    if ((size_t)abs(streak) < db_max(count / 3, 3))
        return 0;
    if (streak > 0)
        return db_min(position + 1, count - 1);
    /*
     * A descending stream stays in the right leaf only while its keys are not below the separator,
     * so that should be well below them. A separator that is cut short is. Where separators are
     * whole, one of the lower keys goes into the stream's leaf to become the separator.
     */
    const size_t kept = !bt_cutsSeparators(tree);
    return position > kept ? position - kept : position + 1;
}

/* After a split, a stream goes on in whichever leaf got the new key. */
static void handOnTrend(bt_Tree *tree, uint32_t left, uint32_t right, size_t point)
{
    const bt_Trend trend = *trendOf(tree, left);
    if (trend.position >= point)
        *trendOf(tree, right) = (bt_Trend){(uint16_t)(trend.position - point), trend.streak};
}

/*
 * A tree that fills its pages splits where the keys arrive, if they arrive in order. A tree with a
 * given n splits by count, as a textbook does. If neither rule applies, or a side would not fit its
 * page, the two sides get about the same number of bytes.
 */
static size_t chooseSplitPoint(bt_Tree *tree, const bt_Path *path, unsigned level)
{
    const size_t count = tree->run.count;
    const size_t n = (size_t)tree->shape.options.n;
    size_t point = 0;
    if (tree->fillsPages && path->atEnd)
        point = count - (level == 0 ? 1 : 2);
    else if (tree->fillsPages && level == 0)
        point = pointOfStream(tree, path);
    else if (n > 0 && count > n)
        point = level == 0 ? (n + 2) / 2 : (n + 1) / 2;
    const bool fits = bt_runFitsTwoNodes(tree, level, point);
    tree->irregular |= n > 0 && (count <= n || !fits);
    return fits ? point : bt_evenPoint(tree, level);
}

/* Splits the run between `left`, which is pinned, and a new node. */
static RC splitRun(bt_Tree *tree, const bt_Path *path, bm_Frame *left, Split *split)
{
    const unsigned level = bt_level(left->data);
    const size_t point = chooseSplitPoint(tree, path, level);
    if (!bt_runFitsTwoNodes(tree, level, point))
        return TX_DAMAGED(tree->file, left->page, "its entries cannot be split in two");
    bm_Frame *right;
    DB_TRY(pinNewNode(tree, level, &right));
    if (level == 0) {
        bt_setLink(right->data, bt_link(left->data));
        bt_setLink(left->data, right->page);
        handOnTrend(tree, left->page, right->page, point);
    }
    const RC rc = bt_packTwo(tree, point, left, right, split->separator);
    split->right = right->page;
    if (rc == RC_OK) {
        bt_visit(tree, right);
        bt_report(tree, BT_SPLIT, left->page, right->page, level);
    }
    tx_unpin(tree->file, &right);
    return rc;
}

/*
 * Inserts into a pinned node that has no room as it stands. Packing it anew may be enough, since
 * that wins back the bytes of removed entries and finds a new prefix. If not, the node is split.
 */
static RC insertIntoFull(bt_Tree *tree, const bt_Path *path, bm_Frame *frame, db_Bytes key,
                         db_Bytes value, Split *split)
{
    const unsigned level = bt_level(frame->data);
    bt_startRun(tree);
    bt_takeNode(tree, frame);
    bt_addToRun(tree, level, path->steps[level].position, key, value);
    return bt_runFitsOneNode(tree, level) ? bt_packOne(tree, frame)
                                          : splitRun(tree, path, frame, split);
}

DB_INLINE bool insertInPlace(bt_Tree *tree, const bt_Format *format, bm_Frame *frame, uint8_t *node,
                             size_t position, db_Bytes key, db_Bytes value)
{
    tx_willChange(tree->file, frame);
    return bt_nodeInsert(format, node, position, key, value);
}

/* Puts an empty root above the old one. */
static RC pinNewRoot(bt_Tree *tree, bm_Frame **root)
{
    if (tree->height == BT_MAX_HEIGHT)
        return TX_DAMAGED(tree->file, 0, "the tree is higher than its file has pages for");
    DB_TRY(pinNewNode(tree, tree->height, root));
    bt_unlinkRoot(tree);
    bt_setLink((*root)->data, tree->root);
    tree->root = (*root)->page;
    tree->height++;
    return RC_OK;
}

static RC growRoot(bt_Tree *tree, db_Bytes separator, db_Bytes right)
{
    bm_Frame *root;
    DB_TRY(pinNewRoot(tree, &root));
    bt_nodeInsert(&tree->inner, root->data, 0, separator, right);
    bt_visit(tree, root);
    bt_report(tree, BT_NEW_ROOT, root->page, bt_link(root->data), bt_level(root->data));
    tx_unpin(tree->file, &root);
    return RC_OK;
}

/* No pin is held from one level to the next, so that three frames are enough. */
RC bt_insertSeparator(bt_Tree *tree, const bt_Path *path, unsigned level, bt_Key *key,
                      uint32_t child)
{
    for (Split split = {key, child}; split.right != 0; level++) {
        uint8_t link[BT_CHILD_BYTES];
        const db_Bytes value = {link, sizeof link};
        db_store32(link, split.right);
        split.right = 0;
        if (level == tree->height)
            return growRoot(tree, bt_bytesOf(key), value);

        bm_Frame *frame;
        DB_TRY(bt_pinNode(tree, 0, path->steps[level].page, level, &frame));
        RC rc = RC_OK;
        if (!insertInPlace(tree, &tree->inner, frame, frame->data, path->steps[level].position,
                           bt_bytesOf(key), value))
            rc = insertIntoFull(tree, path, frame, bt_bytesOf(key), value, &split);
        tx_unpin(tree->file, &frame);
        DB_TRY(rc);
    }
    return RC_OK;
}

DB_NOINLINE static RC insertIntoFullLeaf(bt_Tree *tree, const bt_Path *path, bm_Frame *leaf,
                                         db_Bytes key, db_Bytes value)
{
    bt_Key separator;
    Split split = {&separator, 0};
    leaf->pins++;
    const RC rc = insertIntoFull(tree, path, leaf, key, value, &split);
    tx_unpin(tree->file, &leaf);
    DB_TRY(rc);
    return bt_insertSeparator(tree, path, 1, &separator, split.right);
}

/*
 * A short cut for keys that arrive in order: it appends to the last leaf with no search, or returns
 * false. The remembered frame may hold another page by now. But if it holds a leaf of this tree
 * that has no next leaf, then that is the last.
 */
static bool appendToLastLeaf(bt_Tree *tree, db_Bytes key, db_Bytes value)
{
    bm_Frame *frame = &tree->store->pool.frames[tree->lastLeaf - 1];
    uint8_t *node = frame->data;
    if (!frame->occupied || frame->file != tree->file || node[TX_PAGE_KIND] != TX_LEAF_PAGE ||
        bt_link(node) != 0 || bt_count(node) == 0 || tree->watch.active)
        return false;
    if (!bt_isAfterLast(&tree->leaf, node, key) ||
        !insertInPlace(tree, &tree->leaf, frame, node, bt_count(node), key, value))
        return false;
    bt_useFrame(tree->store, tree->lastLeaf - 1);
    tree->entries++;
    return true;
}

DB_INLINE RC insertAt(bt_Tree *tree, const bt_Path *path, const bt_Leaf *leaf, db_Bytes key,
                      db_Bytes value)
{
    noteInsert(trendOf(tree, path->steps[0].page), leaf->place.position);
    tree->lastLeaf = path->atEnd ? bm_frameIndex(&tree->store->pool, leaf->frame) + 1 : 0;
    if (!insertInPlace(tree, &tree->leaf, leaf->frame, leaf->node, leaf->place.position, key,
                       value))
        DB_TRY(insertIntoFullLeaf(tree, path, leaf->frame, key, value));
    tree->entries++;
    return RC_OK;
}

RC bt_insert(bt_Tree *tree, db_Bytes key, db_Bytes value)
{
    bt_Path path;
    bt_Leaf leaf;
    if (tree->lastLeaf && appendToLastLeaf(tree, key, value))
        return RC_OK;
    DB_TRY(bt_descendInline(tree, key, &path, &leaf));
    if (leaf.place.found)
        return DB_FAIL_FAST(RC_IM_KEY_ALREADY_EXISTS, "the key already exists");
    return insertAt(tree, &path, &leaf, key, value);
}

/*
 * A value of another size needs a new cell. A larger one may split the leaf, and a smaller one may
 * make it underflow.
 */
static RC replaceAt(bt_Tree *tree, bt_Path *path, const bt_Leaf *leaf, db_Bytes key, db_Bytes value)
{
    const bt_Format *format = &tree->leaf;
    const size_t position = leaf->place.position;
    const tx_LongValue longValue = bt_nodeLong(format, leaf->node, position);
    const size_t oldSize = bt_nodeValue(format, leaf->node, position).size;
    tx_willChange(tree->file, leaf->frame);
    if (value.size == oldSize && longValue.size == 0) {
        bt_copyValue(leaf->node + bt_valueAt(format, leaf->node, position), value.data, value.size);
        return RC_OK;
    }
    bt_nodeRemove(format, leaf->node, position);
    if (!bt_nodeInsert(format, leaf->node, position, key, value))
        DB_TRY(insertIntoFullLeaf(tree, path, leaf->frame, key, value));
    else if (value.size < oldSize && tree->height > 1)
        DB_TRY(bt_mendLeaf(tree, path, leaf->node));
    return longValue.size > 0 ? tx_freeLong(tree->file, longValue) : RC_OK;
}

RC bt_put(bt_Tree *tree, db_Bytes key, db_Bytes value)
{
    bt_Path path;
    bt_Leaf leaf;
    if (tree->lastLeaf && appendToLastLeaf(tree, key, value))
        return RC_OK;
    DB_TRY(bt_descend(tree, key, &path, &leaf));
    return leaf.place.found ? replaceAt(tree, &path, &leaf, key, value)
                            : insertAt(tree, &path, &leaf, key, value);
}
