/*
 * A tree as an index: from encoded keys (ex_key.h) to RIDs. Stand-alone trees and the indexes of
 * tables both go through these calls. The caller has asked tx_mayRead or tx_mayChange, and passes
 * the result of a change through tx_endChange.
 */
#ifndef MINIDB_BT_INDEX_H
#define MINIDB_BT_INDEX_H

#include "btree_mgr.h"
#include "db_bytes.h"
#include "tx_store.h"

/* No tree takes a longer key, whatever its page size. */
enum { BT_MAX_KEY_BYTES = 1024 };

typedef struct bt_Tree bt_Tree;
typedef struct bt_Cursor bt_Cursor;

/* All that is fixed when a tree is created. */
typedef struct {
    BT_Options options; /* the page size is the store's */
    bool composite;     /* keys are series of parts, and options.keyType is DT_STRING */
    bool shortRids;     /* a RID is stored in 2 + 2 bytes; a larger one is RC_LIMIT_EXCEEDED */
} bt_Shape;

enum { BT_SHAPE_BYTES = 6 };
void bt_storeShape(const bt_Shape *shape, uint8_t bytes[BT_SHAPE_BYTES]);
bt_Shape bt_loadShape(const uint8_t bytes[BT_SHAPE_BYTES]);
/* Checks that the store's pages can hold such a tree, and gives its longest key. */
RC bt_checkShape(tx_Store *store, const bt_Shape *shape, size_t *maxKeyBytes);

/* Makes an empty tree in a file that has only its header page, and becomes the file's owner. */
RC bt_createTree(tx_File *file, const bt_Shape *shape, bt_Tree **tree);
RC bt_openTree(tx_File *file, bt_Tree **tree);
/* Gives up the file, with the tree's state saved in its header. Takes NULL. */
void bt_closeTree(bt_Tree *tree);

/* The tree that owns the file, or NULL. */
bt_Tree *bt_ownerOf(const tx_File *file);
/* NULL if `tree` is NULL, or if its file is gone. Such a tree can only be closed. */
tx_File *bt_fileOf(const bt_Tree *tree);
const bt_Shape *bt_shapeOf(const bt_Tree *tree);
uint64_t bt_entryCount(const bt_Tree *tree);
size_t bt_maxKeyBytes(const bt_Tree *tree);

/*
 * As insertKey, findKey and deleteKeyEntry. Entries that are inserted in order (by key, then page,
 * then slot) are appended without a search and leave full nodes: that builds a tree bottom-up.
 */
RC bt_insertRid(bt_Tree *tree, db_Bytes key, RID rid);
RC bt_findRid(bt_Tree *tree, db_Bytes key, RID *rid);
RC bt_removeRid(bt_Tree *tree, db_Bytes key, RID rid);

/*
 * As bt_findRid for each key; where found[i] is false, rids[i] is left alone. BT_GROUP searches go
 * down the tree together, so give that many or more. With duplicates they go one by one.
 */
enum { BT_GROUP = 32 };
RC bt_findRids(bt_Tree *tree, const db_Bytes *keys, size_t count, RID *rids, bool *found);

/*
 * An end of a range. The key may have any length, or be the leading parts of a composite key. A
 * bound of {0} leaves the end open.
 */
typedef struct {
    db_Bytes key;
    bool exclusive;
} bt_Bound;

/* Estimates, from two descents, what share of the entries lies in the range (bt_count.c). */
RC bt_estimateRange(bt_Tree *tree, bt_Bound low, bt_Bound high, double *share);

/* Counts them exactly, by adding up the counts of the leaves in the range. */
RC bt_countRange(bt_Tree *tree, bt_Bound low, bt_Bound high, uint64_t *count);

/*
 * A cursor (bt_cursor.c) can be started any number of times, which allocates nothing. It copies the
 * bounds.
 */
RC bt_openCursor(bt_Tree *tree, bt_Cursor **cursor);
void bt_startCursor(bt_Cursor *cursor, bt_Bound low, bt_Bound high);
/* The same range, from `high` down to `low`. Entries with one key come by descending RID. */
void bt_startCursorBackwards(bt_Cursor *cursor, bt_Bound low, bt_Bound high);
/*
 * Moves the cursor to another bt_Tree of the same store. If that is the same file, opened again,
 * the cursor goes on from its place. Otherwise it has to be started anew.
 */
void bt_moveCursor(bt_Cursor *cursor, bt_Tree *tree);
/* Ends, and stays, at RC_IM_NO_MORE_ENTRIES. */
RC bt_nextRid(bt_Cursor *cursor, RID *rid);
/*
 * Shows the RIDs that are already decoded and should come next, and returns their number. They are
 * only good for prefetching, since the tree may have changed.
 */
size_t bt_ridsAhead(const bt_Cursor *cursor, const RID **rids);
/* Steps back, so that the entry that bt_nextRid has just given is given again. */
void bt_unreadEntry(bt_Cursor *cursor);
/*
 * The room that a cursor needs for this tree. A cursor can be moved only to a tree that needs no
 * more than the one it was opened on.
 */
size_t bt_cursorRoom(const bt_Tree *tree);
/* The key of the entry last given, valid until the next call on the cursor. */
db_Bytes bt_cursorKey(bt_Cursor *cursor);
/* Takes NULL, and a cursor whose tree is gone. */
void bt_closeCursor(bt_Cursor *cursor);

/* As verifyBtree (bt_verify.c). */
RC bt_verify(bt_Tree *tree);

/* Removes all entries without visiting them. Cursors and handles stay. */
RC bt_empty(bt_Tree *tree);

/* Rebuilds the tree from full nodes, in the open transaction (bt_compact.c). */
RC bt_compact(bt_Tree *tree);

/* ---- Salvage (bt_salvage.c), which reads each page by itself and trusts no link ---- */

/* As bt_openTree. `shape` may be NULL, and is used only if the file's header is lost. */
RC bt_openDamaged(tx_File *file, const bt_Shape *shape, bt_Tree **tree);

typedef struct {
    int64_t saved;
    int64_t lost;      /* entries that were found, but not whole, or that could not be inserted */
    int64_t pagesLost; /* how many entries these held is unknown */
} bt_Salvaged;

/* Inserts every entry of an intact leaf into a tree of the same shape, in another store. */
RC bt_salvage(bt_Tree *from, bt_Tree *to, bt_Salvaged *salvaged);

typedef RC bt_EntryVisitor(void *context, db_Bytes key, db_Bytes value);
/*
 * Visits every entry of the intact leaves, in no order. Adds the pages that cannot be read to
 * `*pagesLost`.
 */
RC bt_visitIntactEntries(bt_Tree *tree, bt_EntryVisitor *visit, void *context, int64_t *pagesLost);

/* ---- Handles for clients (btree_mgr.c), who close them with closeBtree ---- */

/*
 * A read-only handle on a tree that somebody else owns. If the tree is closed first, the handle
 * answers RC_FILE_HANDLE_NOT_INIT.
 */
RC bt_lendHandle(bt_Tree *tree, BTreeHandle **handle);

/* A handle on the tree in this file. If it `ownsStore`, its close commits and closes the store. */
RC bt_openHandle(tx_File *file, const char *name, bool ownsStore, BTreeHandle **handle);

#endif
