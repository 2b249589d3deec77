/*
 * Deletion. An entry is removed from its leaf. A node that is left too empty is said to underflow,
 * and is mended: it borrows from a sibling, or merges with one. A merge takes a separator out of
 * the parent, which may underflow in turn. A root that is left with one child gives way to it: that
 * is the only way in which a tree grows lower.
 *
 * Start reading at bt_remove, at the end.
 */
#include "bt_reshape.h"
#include "bt_search.h"

/* In the order in which they are tried. EVEN_OUT borrows until both nodes are about as full. */
typedef enum { BORROW_ONE, MERGE, EVEN_OUT } Remedy;
typedef enum { LEFT, RIGHT } Side;

/* A node that underflows, one of its siblings and their parent, all pinned. */
typedef struct {
    bm_Frame *parent;
    bm_Frame *left;
    bm_Frame *right;
    Side sibling;     /* which of the two is the sibling; the other underflows */
    uint32_t between; /* the position of their separator in the parent */
    uint32_t rightPage;
    bt_Key separator;
} Family;

/* SHIFTED: entries moved from one node to the other, and both remain. */
typedef enum { UNCHANGED, SHIFTED, MERGED } Outcome;

DB_INLINE bool underflows(const bt_Tree *tree, const bt_Format *format, const uint8_t *node)
{
    if (format->minKeys > 0)
        return bt_count(node) < format->minKeys;
    const size_t share = tree->shape.options.halfFull ? 2 : 4;
    return bt_count(node) == 0 || bt_slottedUsed(node) * share < format->pageSize - BT_PREFIX;
}

static void freeNode(bt_Tree *tree, bm_Frame *frame)
{
    --*(bt_level(frame->data) == 0 ? &tree->leaves : &tree->innerNodes);
    tx_freePage(tree->file, frame);
}

/*
 * Takes both nodes into the run. Between inner nodes their separator comes down into it too, with
 * the right node's first child as its value.
 */
static void takeBoth(bt_Tree *tree, Family *family, uint8_t firstChild[BT_CHILD_BYTES])
{
    const unsigned level = bt_level(family->left->data);
    bt_startRun(tree);
    bt_takeNode(tree, family->left);
    bt_takeNode(tree, family->right);
    if (level == 0)
        return;
    bt_nodeKey(&tree->inner, family->parent->data, family->between, &family->separator);
    db_store32(firstChild, bt_link(family->right->data));
    bt_addToRun(tree, level, bt_count(family->left->data), bt_bytesOf(&family->separator),
                (db_Bytes){firstChild, BT_CHILD_BYTES});
}

static void removeSeparator(bt_Tree *tree, Family *family)
{
    bt_unlinkFromParent(tree, family->right);
    tx_willChange(tree->file, family->parent);
    bt_nodeRemove(&tree->inner, family->parent->data, family->between);
}

static void reportRemedy(bt_Tree *tree, const Family *family, BT_EventKind withLeft,
                         BT_EventKind withRight)
{
    const unsigned level = bt_level(family->left->data);
    if (family->sibling == LEFT)
        bt_report(tree, withLeft, family->right->page, family->left->page, level);
    else
        bt_report(tree, withRight, family->left->page, family->right->page, level);
}

static RC merge(bt_Tree *tree, Family *family)
{
    DB_TRY(bt_packOne(tree, family->left));
    if (bt_level(family->left->data) == 0)
        bt_setLink(family->left->data, bt_link(family->right->data));
    removeSeparator(tree, family);
    freeNode(tree, family->right);
    reportRemedy(tree, family, BT_MERGE_LEFT, BT_MERGE_RIGHT);
    return RC_OK;
}

/*
 * Divides the run anew between the two nodes. Their new separator may be longer than the old one,
 * and split the parent. So it is left in the family, for mendChild to insert once no page is
 * pinned.
 */
static RC shift(bt_Tree *tree, Family *family, size_t point)
{
    DB_TRY(bt_packTwo(tree, point, family->left, family->right, &family->separator));
    family->rightPage = family->right->page;
    removeSeparator(tree, family);
    reportRemedy(tree, family, BT_BORROW_LEFT, BT_BORROW_RIGHT);
    return RC_OK;
}

/* Leaves `*outcome` alone if the remedy cannot be applied. */
static RC tryRemedy(bt_Tree *tree, Family *family, Remedy remedy, Outcome *outcome)
{
    const unsigned level = bt_level(family->left->data);
    const size_t boundary = bt_count(family->left->data);
    const bm_Frame *sibling = family->sibling == LEFT ? family->left : family->right;
    if (remedy == BORROW_ONE && bt_count(sibling->data) <= bt_formatAt(tree, level)->minKeys)
        return RC_OK;

    uint8_t firstChild[BT_CHILD_BYTES];
    takeBoth(tree, family, firstChild);
    if (remedy == MERGE && bt_runFitsOneNode(tree, level)) {
        *outcome = MERGED;
        return merge(tree, family);
    }
    if (remedy != MERGE) {
        const size_t oneOver = family->sibling == LEFT ? boundary - 1 : boundary + 1;
        const size_t point = remedy == BORROW_ONE ? oneOver : bt_evenPoint(tree, level);
        const bool gains = family->sibling == LEFT ? point < boundary : point > boundary;
        if (gains && bt_runFitsTwoNodes(tree, level, point)) {
            *outcome = SHIFTED;
            return shift(tree, family, point);
        }
    }
    /* With a given n, only the size of the entries can have stood in the way. */
    tree->irregular |= tree->shape.options.n > 0;
    return RC_OK;
}

static RC pinChild(bt_Tree *tree, const bm_Frame *parent, size_t child, bm_Frame **frame)
{
    return bt_pinNode(tree, parent->page, bt_childPage(tree, parent->data, child),
                      bt_level(parent->data) - 1, frame);
}

static RC tryWithSibling(bt_Tree *tree, Family *family, uint32_t child, Remedy remedy,
                         Outcome *outcome)
{
    const bm_Frame *parent = family->parent;
    if (child == (family->sibling == LEFT ? 0 : bt_count(parent->data)))
        return RC_OK;
    family->between = family->sibling == LEFT ? child - 1 : child;
    RC rc;
    DB_TRY_DONE(pinChild(tree, parent, family->between, &family->left));
    DB_TRY_DONE(pinChild(tree, parent, family->between + 1, &family->right));
    if (family->left == family->right)
        rc = TX_DAMAGED(tree->file, parent->page, "two of its links lead to page %u",
                        family->left->page);
    else
        rc = tryRemedy(tree, family, remedy, outcome);
done:
    tx_unpin(tree->file, &family->left);
    tx_unpin(tree->file, &family->right);
    return rc;
}

/*
 * With a given n the order is the textbook's: borrow from the left, borrow from the right, merge
 * with the left, merge with the right. A tree with n = 0 starts with the merges. If none of these
 * fits the pages, the node evens out with a sibling.
 */
static RC tryRemedies(bt_Tree *tree, Family *family, uint32_t child, Outcome *outcome)
{
    *outcome = UNCHANGED;
    for (Remedy remedy = tree->shape.options.n > 0 ? BORROW_ONE : MERGE; remedy <= EVEN_OUT;
         remedy++) {
        for (Side side = LEFT; side <= RIGHT && *outcome == UNCHANGED; side++) {
            family->sibling = side;
            DB_TRY(tryWithSibling(tree, family, child, remedy, outcome));
        }
    }
    return RC_OK;
}

static void dropRoot(bt_Tree *tree, bm_Frame *root)
{
    const uint32_t child = bt_childPage(tree, root->data, 0);
    freeNode(tree, root);
    tree->root = child;
    tree->height--;
    bt_report(tree, BT_DROP_ROOT, root->page, child, tree->height);
}

/* Mends the path's node below `parentLevel`, and tells whether its parent underflows in turn. */
static RC mendChild(bt_Tree *tree, bt_Path *path, unsigned parentLevel, bool *parentUnderflows)
{
    Family family;
    family.left = family.right = NULL;
    DB_TRY(bt_pinNode(tree, 0, path->steps[parentLevel].page, parentLevel, &family.parent));
    Outcome outcome;
    const RC rc = tryRemedies(tree, &family, path->steps[parentLevel].position, &outcome);
    const bool merged = rc == RC_OK && outcome == MERGED;
    const bool isRoot = parentLevel == tree->height - 1;
    *parentUnderflows = merged && !isRoot && underflows(tree, &tree->inner, family.parent->data);
    if (merged && isRoot && bt_count(family.parent->data) == 0)
        dropRoot(tree, family.parent);
    tx_unpin(tree->file, &family.parent);
    if (rc != RC_OK || outcome != SHIFTED)
        return rc;
    path->steps[parentLevel].position = family.between;
    path->atEnd = false;
    return bt_insertSeparator(tree, path, parentLevel, &family.separator, family.rightPage);
}

RC bt_mend(bt_Tree *tree, bt_Path *path, unsigned level)
{
    for (bool underflow = true; underflow; level++)
        DB_TRY(mendChild(tree, path, level + 1, &underflow));
    return RC_OK;
}

RC bt_mendLeaf(bt_Tree *tree, bt_Path *path, const uint8_t *leaf)
{
    return underflows(tree, &tree->leaf, leaf) ? bt_mend(tree, path, 0) : RC_OK;
}

RC bt_remove(bt_Tree *tree, db_Bytes key, const db_Bytes *expected)
{
    bt_Path path;
    bt_Leaf leaf;
    const bool leafIsRoot = tree->height == 1;
    DB_TRY(bt_descendInline(tree, key, &path, &leaf));
    if (!leaf.place.found)
        return BT_NOT_FOUND();
    if (expected &&
        db_compareBytes(*expected, bt_nodeValue(&tree->leaf, leaf.node, leaf.place.position)) != 0)
        return DB_FAIL_FAST(RC_IM_KEY_NOT_FOUND, "the key was found, but with another RID");
    const tx_LongValue longValue = bt_nodeLong(&tree->leaf, leaf.node, leaf.place.position);
    tx_willChange(tree->file, leaf.frame);
    bt_nodeRemove(&tree->leaf, leaf.node, leaf.place.position);
    tree->entries--;
    if (!leafIsRoot)
        DB_TRY(bt_mendLeaf(tree, &path, leaf.node));
    return longValue.size > 0 ? tx_freeLong(tree->file, longValue) : RC_OK;
}
