/*
 * A cursor reads from its own copy of a leaf. So it needs no pin, and the leaf may be evicted at
 * any time. When the tree has changed, the cursor finds its place again by the last key that it
 * gave.
 *
 * Going forwards, it follows the links between the leaves. Those lead only to the right, so going
 * backwards it reaches each leaf from the root.
 */
#ifndef MINIDB_BT_CURSOR_H
#define MINIDB_BT_CURSOR_H

#include "bt_keys.h"

/* An end of a range, as a key of the tree. */
typedef struct {
    bool exclusive;
    bool isOpen; /* there is no limit, and the key is the least or greatest possible */
    bt_Key key;
} bt_End;

void bt_setLowEnd(const bt_Tree *tree, bt_Bound low, bt_End *end);
void bt_setHighEnd(const bt_Tree *tree, bt_Bound high, bt_End *end);

struct bt_Cursor {
    /*
     * Places in the leaf are counted in steps, so that both directions share their code. Step 0 is
     * the leaf's first entry or, going backwards, its last. Always first <= next <= copied <= end.
     *
     * The fields that nextEntry reads come first, so that they lie close together.
     */
    uint32_t next;           /* the step of the entry to give next */
    uint32_t decoded;        /* `rids` is filled in up to here */
    const uint64_t *changes; /* the store's count of changes */
    uint64_t changesSeen;    /* the value of `*changes` when the copy was last known to be right */
    RID *rids;
    uint32_t first;  /* the step at which the cursor entered the leaf */
    uint32_t copied; /* the copy has the entries up to here */
    uint32_t end;    /* where the leaf ends, or the range if that ends first */
    bool backwards;
    bool inLastLeaf; /* no leaf beyond this one has entries in the range */

    bt_Tree *tree;
    uint8_t *leaf;        /* the copy */
    const uint8_t *ahead; /* where the next leaf was last seen; only ever prefetched */
    size_t prefetched;    /* how many of the leaves after this one have been prefetched */
    uint32_t page;
    uint32_t leavesLeft; /* counts down, so that a loop of damaged links ends */
    enum { BT_UNPLACED, BT_PLACED, BT_FINISHED } state;
    db_Room longData;
    bt_End from; /* where it goes on, unless it has given entries of the copy since */
    bt_End to;
    bt_Key key; /* for bt_cursorKey */
};

/*
 * As bt_openCursor and bt_closeCursor, for a cursor that is a member of another struct. Releasing
 * is safe to repeat.
 */
RC bt_initCursor(bt_Tree *tree, bt_Cursor *cursor);
void bt_releaseCursor(bt_Cursor *cursor);

/* Starts anew at cursor->from, towards cursor->to. The caller has set both. */
void bt_restartCursor(bt_Cursor *cursor, bool backwards);

/* Whether the next RID is decoded and up to date, as it is for all but the first of a batch. */
DB_INLINE bool bt_ridIsReady(const bt_Cursor *cursor)
{
    return !DB_UNLIKELY(cursor->next >= cursor->decoded) &&
           !DB_UNLIKELY(*cursor->changes != cursor->changesSeen);
}

/* Whether the cursor is on an entry: the one it gave last, at step next - 1 in the copy. */
static inline bool bt_hasCurrent(const bt_Cursor *cursor)
{
    return cursor->next > cursor->first;
}

/* The tree's own key of that entry, valid until the next call on the cursor. */
db_Bytes bt_currentKey(bt_Cursor *cursor);

/* Turns the steps from `first` up to `end` into positions in the leaf, and gives the lowest. */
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

/* Gives up the copy of the leaf. The cursor keeps its place as a key, in `from`. */
void bt_leaveCopy(bt_Cursor *cursor);

#endif
