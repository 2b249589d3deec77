/* A look inside a B+-tree: its statistics, its pages, and what it does as it works. */
#ifndef MINIDB_BTREE_INSPECT_H
#define MINIDB_BTREE_INSPECT_H

#include "btree_mgr.h"

DB_BEGIN_PUBLIC

typedef struct BT_Info {
    BT_Options options; /* as the tree was made, with its page size filled in */
    int height;         /* 1 if the root is a leaf */
    int root;           /* a page number */
    int firstLeaf;
    int pages; /* in the file: the header, the nodes, long data and the free pages */
    int leaves;
    int innerNodes;
    int maxKeyBytes; /* the length of the longest string or bytes key that it takes */
    int64_t entries;
} BT_Info;

/* Constant time. */
RC getTreeInfo(BTreeHandle *tree, BT_Info *info);

/* How full nodes are, from 0 to 1. That goes by keys if their number is bounded, else by bytes. */
typedef struct BT_Fill {
    double mean;
    double least;
    double greatest;
} BT_Fill;

typedef struct BT_Stats {
    int64_t separators; /* keys in inner nodes */
    BT_Fill leaves;
    BT_Fill innerNodes; /* zeros if there are none */
} BT_Stats;

/* Reads every node. */
RC getTreeStats(BTreeHandle *tree, BT_Stats *stats);

/* For a table's index these are the table's counts. */
RC getTreeIoCounts(BTreeHandle *tree, DB_IoCounts *counts);

/* ---- Pages ---- */

typedef enum BT_NodeKind { BT_LEAF, BT_INNER, BT_FREE } BT_NodeKind;

/*
 * An entry of a leaf, or a separator of an inner node. `rid` has two further uses.
 *
 * In a tree with duplicates, a separator has a RID too. Entries with the separator's key lie to its
 * right if their RID is at least that one. If the separator is cut short, a page or slot that it
 * lacks is INT_MIN.
 *
 * Data that is too long for its leaf is not read. `data` is then NULL and `size` is 0, while
 * `rid.page` is the data's first page and `rid.slot` its size in bytes.
 */
typedef struct BT_NodeEntry {
    Value *key;       /* as getScanKey gives it; with n = 0 a separator may be cut short */
    RID rid;          /* in a leaf of a tree that is not clustered, and see above */
    const void *data; /* in a leaf of a clustered tree; unaligned */
    size_t size;
} BT_NodeEntry;

/* A copy of a page. A page that holds a part of long data has the kind BT_FREE and the level -1. */
typedef struct BT_Node {
    int page;
    BT_NodeKind kind;
    int level; /* 0 for a leaf */
    int count; /* of keys */
    int next;  /* the next leaf, free page or part of long data; -1 if there is none */
    double fill;
    BT_NodeEntry *entries;
    int *children; /* count + 1 pages in an inner node, else NULL */
} BT_Node;

/*
 * Copies a page, for freeTreeNode to release. Returns RC_READ_NON_EXISTING_PAGE unless the page is
 * from 1 to BT_Info.pages - 1.
 */
RC readTreeNode(BTreeHandle *tree, int page, BT_Node **node);
/* Takes NULL. */
void freeTreeNode(BT_Node *node);

/* ---- Other ways to find a key ---- */

/*
 * Gives the least key that is not below `key` or, if there is none, the greatest key, as a new
 * value for freeVal. Returns RC_IM_KEY_NOT_FOUND if the tree is empty.
 */
RC findNearestKey(BTreeHandle *tree, const Value *key, Value **nearest);

/*
 * Finds a key without the separators' help: down the leftmost children, then along the leaves.
 * `*page` is its leaf and `*position` its place there. RC_IM_KEY_NOT_FOUND.
 */
RC findKeyNaively(BTreeHandle *tree, const Value *key, int *page, int *position);

/* ---- Watching a tree work ---- */

typedef enum BT_EventKind {
    BT_VISIT,        /* `page` was read, changed or made */
    BT_SPLIT,        /* `page` was split, and `other` is its new right half */
    BT_BORROW_LEFT,  /* `page` took entries from its left sibling `other` */
    BT_BORROW_RIGHT, /* or from its right sibling `other` */
    BT_MERGE_LEFT,   /* `page` went into its left sibling `other`, and is free */
    BT_MERGE_RIGHT,  /* `page` took in its right sibling `other`, which is free */
    BT_NEW_ROOT,     /* `page` is the new root above the old one, `other` */
    BT_DROP_ROOT     /* the root `page` gave way to its only child `other`, and is free */
} BT_EventKind;

typedef struct BT_Event {
    BT_EventKind kind;
    int page;
    int other; /* -1 for a visit */
    int level; /* of `page`; 0 for a leaf */
} BT_Event;

/* Runs in the middle of a call, so the only function it may use on the tree is readVisitedNode. */
typedef void BT_Observer(void *context, const BT_Event *event);

/*
 * Has the observer called for every event, until it is replaced, set to NULL, or this handle is
 * closed. Verifying, printing, statistics and readTreeNode report nothing.
 */
RC observeTree(BTreeHandle *tree, BT_Observer *observer, void *context);

/* For an observer, during a BT_VISIT: as readTreeNode on that page, at no cost in I/O. */
RC readVisitedNode(BTreeHandle *tree, BT_Node **node);

/* Starts, from zero, to count the distinct pages that are visited or given by readTreeNode. */
RC startPageCount(BTreeHandle *tree);
/* Stops counting, and gives the count. */
RC endPageCount(BTreeHandle *tree, int *pages);

DB_END_PUBLIC

#endif
