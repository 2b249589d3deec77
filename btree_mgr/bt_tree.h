/*
 * The B+-tree itself. It maps unique byte strings, in the order of memcmp, to values. Typed keys,
 * RIDs and duplicates are built on top of it, in bt_keys.c and bt_index.c.
 *
 * All entries lie in the leaves, which are linked from left to right. An inner node holds only
 * separators: keys that tell a search which child to take. A good order to read in:
 *
 *     bt_format.h, bt_node.h   what a node holds
 *     bt_search.h              from the root to a leaf
 *     bt_reshape.h             how entries move between nodes
 *     bt_insert.c              insertion, and splits
 *     bt_delete.c              deletion, borrowing and merging
 *     bt_cursor.h              scans
 *
 * No call leaves a page pinned. Searching, inserting and deleting allocate no memory.
 */
#ifndef MINIDB_BT_TREE_H
#define MINIDB_BT_TREE_H

#include "bt_node.h"
#include "btree_inspect.h"
#include "db_memory.h"

/* Every inner node has two children or more, so no file has room for a higher tree. */
enum { BT_MAX_HEIGHT = 32 };

/*
 * The first leaf is always page 1, because a split keeps the left half in its page and a merge
 * keeps the left page.
 */
enum { BT_FIRST_LEAF = 1 };

/*
 * A run: the entries of one or two nodes, taken out to be packed again (bt_reshape.h). It lies in
 * the store's scratch memory.
 */
typedef struct {
    bt_Entry *entries;
    size_t count;
    uint8_t *copies; /* of those nodes; the entries point into them */
    size_t copied;
} bt_Run;

/*
 * Where the latest inserts into a leaf went. It only helps to choose a split point, so it does no
 * harm if it is wrong.
 */
typedef struct {
    uint16_t position;
    int16_t streak; /* inserts in a row, each right after the last; negative if right before it */
} bt_Trend;

enum { BT_TRENDS = 256 };

/* Who is told of the tree's work (bt_watch.c). */
typedef struct {
    bool active;
    BT_Observer *observer;
    void *context;
    const BTreeHandle *setBy; /* closing this handle removes the observer */
    const bm_Frame *visited;  /* set only while the observer is told of a visit */
    bool counting;
    bool countFailed;
    uint8_t *counted; /* a bit a page */
    size_t countedBytes;
    int pages;
} bt_Watch;

struct bt_Tree {
    tx_Store *store;
    tx_File *file; /* NULL once the file is gone */
    bt_Format leaf;
    bt_Format inner;

    /* Kept in the file's header. */
    bt_Shape shape;
    uint32_t root; /* a link, which may be swizzled like any other */
    unsigned height;
    uint64_t entries;
    uint32_t leaves;
    uint32_t innerNodes;
    bool irregular; /* some node was shaped by the size of its keys, and not by n */

    size_t maxKeyBytes; /* of a key as callers see it, without the RID that duplicates add */
    size_t ridSize;
    bool fillsPages;     /* ascending inserts leave full nodes behind */
    unsigned badGuesses; /* see bt_judgeGuess */
    bm_Link lastLeaf;    /* the frame where the last insert went to the very end of the tree */
    bt_Run run;
    bt_Watch watch;
    struct bt_Handle *handles;
    bool keptByHandles; /* no table owns it, so it is closed with its last handle or its file */
    db_Room found;      /* a copy of the data that was last found */
    bt_Trend trends[BT_TRENDS]; /* indexed by page number modulo BT_TRENDS */
};

DB_INLINE const bt_Format *bt_formatAt(const bt_Tree *tree, unsigned level)
{
    return level == 0 ? &tree->leaf : &tree->inner;
}

/* Whether a key is one string, or one run of bytes. */
static inline bool bt_hasPlainStrings(const bt_Tree *tree)
{
    const DataType type = tree->shape.options.keyType;
    return (type == DT_STRING || type == DT_BYTES) && !tree->shape.composite;
}

/* With duplicates, a zero ends the key before its RID. So the zeros in DT_BYTES are escaped. */
static inline bool bt_escapesKeys(const bt_Tree *tree)
{
    return tree->shape.options.keyType == DT_BYTES && tree->shape.options.duplicates;
}

/*
 * Whether a leaf's key lacks the zero that belongs before its RID. That is damage: a scan would
 * give the entry, but no search would find it.
 */
static inline bool bt_lacksTerminator(const bt_Tree *tree, db_Bytes key)
{
    return tree->shape.options.duplicates && bt_hasPlainStrings(tree) &&
           (key.size <= tree->ridSize || key.data[key.size - tree->ridSize - 1] != 0);
}

#define BT_NOT_FOUND() DB_FAIL_FAST(RC_IM_KEY_NOT_FOUND, "the key was not found")

/* ---- Shape and state (bt_shape.c, bt_tree.c) ---- */

/* Checks tree->shape, and works out the formats and limits that follow from it. */
RC bt_applyShape(bt_Tree *tree);
/* Makes a tree of this shape the owner of the file. It has no root yet. */
RC bt_newTree(tx_File *file, const bt_Shape *shape, bt_Tree **tree);

/* ---- Links between nodes (bt_links.c) ---- */

/*
 * A link with this bit set is swizzled: it holds the index of a frame in place of a page number.
 * Such a link never reaches the disk.
 */
#define BT_SWIZZLED 0x80000000U

static inline uint32_t bt_pageOf(const bt_Tree *tree, uint32_t link)
{
    return link & BT_SWIZZLED ? tree->store->pool.frames[link & ~BT_SWIZZLED].page : link;
}

static inline uint32_t bt_childPage(const bt_Tree *tree, const uint8_t *node, size_t child)
{
    return bt_pageOf(tree, db_load32(node + bt_childAt(&tree->inner, node, child)));
}

/* Turns the links to and from this frame back into page numbers. */
void bt_unlinkFrame(void *tree, bm_Frame *frame);
/* Does so only for the links to its children. Call it before its entries move to another node. */
void bt_unlinkChildren(bt_Tree *tree, bm_Frame *frame);
/* Does so only for the link that leads to it. */
void bt_unlinkFromParent(bt_Tree *tree, bm_Frame *frame);
/* Makes tree->root a page number again, if it is swizzled. */
void bt_unlinkRoot(bt_Tree *tree);

/*
 * Pins a page, and checks that it is a node of this level. `from` is the page whose link leads to
 * it, which is blamed if the check fails.
 */
RC bt_pinQuietly(bt_Tree *tree, uint32_t from, uint32_t page, unsigned level, bm_Frame **frame);
/* The same, and tells the observer of the visit. */
RC bt_pinNode(bt_Tree *tree, uint32_t from, uint32_t page, unsigned level, bm_Frame **frame);

/* Each brings a node into the pool, swizzles the link to it, and gives its frame's index. */
RC bt_loadRoot(bt_Tree *tree, uint32_t *index);
RC bt_loadChild(bt_Tree *tree, uint32_t parentIndex, size_t position, uint32_t *index);

/*
 * Prefetches what it takes to pin up to `wanted` leaves after this one. It finds them through the
 * leaf's parent, and so stops at that node's last child. Returns how many it has prefetched.
 */
size_t bt_prefetchSiblings(const bt_Tree *tree, const bm_Frame *leaf, size_t wanted);

/* ---- Watching (bt_watch.c) ---- */

void bt_reportVisit(bt_Tree *tree, const bm_Frame *frame);
void bt_report(bt_Tree *tree, BT_EventKind kind, uint32_t page, uint32_t other, unsigned level);
void bt_countPage(bt_Tree *tree, uint32_t page);

DB_INLINE void bt_visit(bt_Tree *tree, const bm_Frame *frame)
{
    if (DB_UNLIKELY(tree->watch.active))
        bt_reportVisit(tree, frame);
}

/* ---- Changes (bt_insert.c, bt_delete.c) ---- */

/*
 * The way that a search took from the root to a leaf. steps[0] is the leaf. Nodes have no links to
 * their parents, so a split or a merge climbs back along this path.
 */
typedef struct {
    struct {
        uint32_t page;
        uint32_t position; /* the child that was taken or, in the leaf, the key's place */
        uint32_t count;
    } steps[BT_MAX_HEIGHT];
    bool atEnd; /* the place is after every key of the tree */
} bt_Path;

/* Adds an entry. Returns RC_IM_KEY_ALREADY_EXISTS if the key is there. */
RC bt_insert(bt_Tree *tree, db_Bytes key, db_Bytes value);
/* Adds an entry, or replaces the value of a key that is there and frees its old long value. */
RC bt_put(bt_Tree *tree, db_Bytes key, db_Bytes value);
/*
 * Inserts a separator, with the child to its right, at the path's place on this level. Splits nodes
 * from there upwards as far as it must, and overwrites `key` as it goes.
 */
RC bt_insertSeparator(bt_Tree *tree, const bt_Path *path, unsigned level, bt_Key *key,
                      uint32_t child);

/*
 * Removes an entry, and frees its long value if it has one. Returns RC_IM_KEY_NOT_FOUND if the key
 * is not there or, unless `expected` is NULL, has another value than that.
 */
RC bt_remove(bt_Tree *tree, db_Bytes key, const db_Bytes *expected);
/*
 * Mends the path's node on this level, which underflows, by borrowing or merging. If its parent
 * then underflows, mends that too, and so on upwards.
 */
RC bt_mend(bt_Tree *tree, bt_Path *path, unsigned level);
/* Mends the path's leaf if it underflows. The leaf must not be the root. */
RC bt_mendLeaf(bt_Tree *tree, bt_Path *path, const uint8_t *leaf);

/* ---- Every node, parents first (bt_walk.c) ---- */

typedef struct {
    uint32_t page;
    const uint8_t *node; /* a copy, with page numbers for links */
    const bt_Key *low;   /* its keys must be at least `low` and below `high`; NULL is no limit */
    const bt_Key *high;
} bt_Visit;

typedef RC bt_Visitor(void *context, const bt_Visit *visit);

RC bt_walk(bt_Tree *tree, bt_Visitor *visitor, void *context);

#endif
