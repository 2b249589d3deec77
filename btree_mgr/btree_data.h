/*
 * A tree as a key-value store, and cursors that walk any tree in either direction. docs/trees.md
 * has examples.
 *
 * Keys are given as views (db_views.h), and stay the caller's. A key is refused for the reasons
 * that btree_mgr.h lists. In addition, a view of NULL gives RC_RM_NULL_NOT_ALLOWED, a string that
 * contains a zero byte gives RC_INVALID_ARGUMENT, and an integer that does not fit the tree's key
 * type gives RC_RM_OVERFLOW.
 *
 * A key or data that one of these calls gives may be passed straight to the next call.
 */
#ifndef MINIDB_BTREE_DATA_H
#define MINIDB_BTREE_DATA_H

#include "btree_mgr.h"
#include "db_views.h"

DB_BEGIN_PUBLIC

/* ---- Entries of a clustered tree. Any other tree gives RC_INVALID_ARGUMENT. ---- */

/*
 * Stores a copy of the data under the key, in place of any data that the key had. `data` may be
 * NULL if `size` is 0.
 *
 * Returns RC_IM_DATA_TOO_LONG if the data has more than RM_MAX_VALUE_SIZE bytes. On pages under
 * 4096 bytes, the longest keys leave room for less (docs/trees.md). If the tree has a dataSize,
 * data of any other size gives RC_INVALID_ARGUMENT.
 */
RC putData(BTreeHandle *tree, const ValueView *key, const void *data, size_t size);

/*
 * Gives the key's data and its size, or returns RC_IM_KEY_NOT_FOUND. The tree owns `*data`, which
 * may be unaligned. It is valid until the next call on this tree returns, through any of its
 * handles.
 */
RC getData(BTreeHandle *tree, const ValueView *key, const void **data, size_t *size);

/* Removes the key and its data, or returns RC_IM_KEY_NOT_FOUND. */
RC deleteData(BTreeHandle *tree, const ValueView *key);

/* ---- Entries with RIDs. A clustered tree gives RC_INVALID_ARGUMENT. ---- */

/*
 * Looks up `count` keys, which may be in any order. This is faster than findKey on each, because
 * the searches wait for memory at the same time.
 *
 * found[i] tells whether keys[i] is in the tree. If it is, results[i] gets its RID, the least one
 * with duplicates; if not, results[i] is left alone. A missing key is no error. After an error, the
 * contents of both arrays are unspecified.
 */
RC findKeys(BTreeHandle *tree, const ValueView *keys, size_t count, RID *results, bool *found);

/* ---- Cursors ----
 *
 * A cursor pins no page, and survives any change, commit or rollback. It goes on from the last
 * entry that it gave, and never skips or repeats an entry that has stayed in the tree. Entries with
 * the same key are in the order of their RIDs.
 */

typedef struct BT_Cursor BT_Cursor;

/*
 * A cursor sees only the keys that meet all of these conditions. A field that is zero sets no
 * condition, and a NULL pointer for the options lets the cursor see every key. The three keys may
 * be longer than any that the tree can hold.
 */
typedef struct BT_CursorOptions {
    const ValueView *low;    /* the least key */
    const ValueView *high;   /* the greatest key */
    const ValueView *prefix; /* what keys must start with; only for strings and bytes */
    bool excludeLow;         /* leaves out `low` itself */
    bool excludeHigh;        /* leaves out `high` itself */
    bool keysOnly;           /* entries come with a size but no data, so long data is not read */
    size_t reserved[4];      /* leave zero */
} BT_CursorOptions;

/*
 * An entry that a cursor has moved to. The cursor owns the bytes of the key and the data. They are
 * valid until the next call on the cursor returns, or its tree is closed.
 */
typedef struct BT_Entry {
    ValueView key;    /* a string or bytes key is followed by a zero byte */
    const void *data; /* may be unaligned; NULL with keysOnly, or if the tree is not clustered */
    size_t size;      /* of the data */
    RID rid;          /* if the tree is not clustered */
} BT_Entry;

/*
 * Which entry seekCursor finds. Among the keys 10, 20 and 30:
 *
 *                       seeking 20   seeking 25
 *     BT_AT                 20          none
 *     BT_AT_OR_AFTER        20           30
 *     BT_AFTER              30           30
 *     BT_AT_OR_BEFORE       20           20
 *     BT_BEFORE             10           20
 */
typedef enum BT_Seek { BT_AT, BT_AT_OR_AFTER, BT_AFTER, BT_AT_OR_BEFORE, BT_BEFORE } BT_Seek;

/*
 * Allocates a cursor, for closeCursor to free. After an error `*cursor` is NULL. The options and
 * their keys are copied. Returns RC_INVALID_ARGUMENT for a prefix on numeric keys, and for a
 * table's index on several attributes.
 */
RC openCursor(BTreeHandle *tree, const BT_CursorOptions *options, BT_Cursor **cursor);

/*
 * Each moves by one entry, and gives that entry. On a new cursor, nextCursorEntry gives the first
 * entry that it sees, and previousCursorEntry the last.
 *
 * A move beyond either end returns RC_IM_NO_MORE_ENTRIES, and so do further moves in that
 * direction. A move the other way then gives the entry at that end. A move allocates memory only
 * for data that is too long for a leaf.
 */
RC nextCursorEntry(BT_Cursor *cursor, BT_Entry *entry);
RC previousCursorEntry(BT_Cursor *cursor, BT_Entry *entry);

/*
 * Moves to the entry that `where` asks for, among those that the cursor sees, and gives it. The key
 * may have any length. Of duplicates, BT_AT and the two "after" seeks find the first, and the two
 * "before" seeks the last. If `key` is a NULL pointer, the "after" seeks find the first entry of
 * all and the "before" seeks the last; BT_AT needs a key.
 *
 * If there is no such entry, BT_AT returns RC_IM_KEY_NOT_FOUND and leaves the cursor where the key
 * would be, so that a move gives the neighbour on either side. The other seeks return
 * RC_IM_NO_MORE_ENTRIES, and leave the cursor beyond that end.
 */
RC seekCursor(BT_Cursor *cursor, BT_Seek where, const ValueView *key, BT_Entry *entry);

/*
 * Frees the cursor. Closing a tree does not free its cursors: they still need this call, and every
 * other call on them returns RC_FILE_HANDLE_NOT_INIT.
 */
RC closeCursor(BT_Cursor *cursor);

DB_END_PUBLIC

#endif
