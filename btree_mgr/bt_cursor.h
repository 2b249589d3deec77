/*
 * A cursor reads from its own copy of a leaf. So it needs no pin, and evictions mean nothing to it.
 * When the tree has changed, it finds its place again by the last key that it gave.
 *
 * Forwards it follows the links between the leaves. Those lead one way only, so backwards it
 * reaches each leaf from the root.
 */
#ifndef MINIDB_BT_CURSOR_H
#define MINIDB_BT_CURSOR_H

#include "bt_keys.h"

/* An end of a range, as a key of the tree. */
typedef struct {
    bool exclusive;
    bool isOpen; /* the key is then the least or the greatest that can be */
    bt_Key key;
} bt_End;

void bt_setLowEnd(const bt_Tree *tree, bt_Bound low, bt_End *end);
void bt_setHighEnd(const bt_Tree *tree, bt_Bound high, bt_End *end);

struct bt_Cursor {
    /*
     * Steps through the leaf: first <= next <= decoded <= copied <= end. Step 0 is its first entry
     * or, backwards, its last.
     */
    uint32_t next;
    uint32_t decoded; /* `rids` is filled in up to here */
    const uint64_t *changes;
    uint64_t changesSeen; /* when the copy was made */
    RID *rids;
    uint32_t first;  /* where the cursor came in */
    uint32_t copied; /* the copy has the entries up to here */
    uint32_t end;    /* of the leaf, or of the range */
    bool backwards;
    bool inLastLeaf; /* of the range */

    bt_Tree *tree;
    uint8_t *leaf;
    const uint8_t *ahead;  /* where the next leaf was last seen; only ever prefetched */
    size_t prefetched; /* how many after this one have been prefetched */
    uint32_t page;
    uint32_t leavesLeft; /* bounds the walk from leaf to leaf */
    enum { BT_UNPLACED, BT_PLACED, BT_FINISHED } state;
    db_Room longData;
    bt_End from; /* where it goes on, unless it has given entries of the copy since */
    bt_End to;
    bt_Key key; /* for bt_cursorKey */
};

/* As bt_openCursor and bt_closeCursor, for one that lies within something else. Safe to repeat. */
RC bt_initCursor(bt_Tree *tree, bt_Cursor *cursor);
void bt_releaseCursor(bt_Cursor *cursor);

/* Starts anew at cursor->from, towards cursor->to. The caller has set both. */
void bt_restartCursor(bt_Cursor *cursor, bool backwards);

/* Whether the next RID is at hand, as it is for all but one entry in a leaf. */
DB_INLINE bool bt_ridIsReady(const bt_Cursor *cursor)
{
    return !DB_UNLIKELY(cursor->next >= cursor->decoded) &&
           !DB_UNLIKELY(*cursor->changes != cursor->changesSeen);
}

/* Whether there is an entry last given. It is at step next - 1 in the copy. */
static inline bool bt_hasCurrent(const bt_Cursor *cursor)
{
    return cursor->next > cursor->first;
}

/* The tree's own key of that entry, valid until the next call on the cursor. */
db_Bytes bt_currentKey(bt_Cursor *cursor);

/* The lowest position in a leaf of the steps from `first` up to `end`. */
static inline uint32_t bt_positionOf(const bt_Cursor *cursor, const uint8_t *leaf, uint32_t first,
                                     uint32_t end)
{
    return cursor->backwards ? bt_count(leaf) - end : first;
}

static inline uint32_t bt_currentPosition(const bt_Cursor *cursor)
{
    return bt_positionOf(cursor, cursor->leaf, cursor->next - 1, cursor->next);
}

/*
 * The data of the entry that the cursor has just moved to, in the copy or else in `longData`. If
 * that cannot be read, the move is undone.
 */
RC bt_currentData(bt_Cursor *cursor, db_Bytes *data);

/* Moves on by one entry. */
RC bt_stepCursor(bt_Cursor *cursor);
/* The same, and gives the entry's data. */
RC bt_nextValue(bt_Cursor *cursor, db_Bytes *value);

/* From here on the cursor's place is the key in `from`, and no longer a step in the copy. */
void bt_leaveCopy(bt_Cursor *cursor);

#endif
