/*
 * The public cursor: a scan (bt_cursor.h) that remembers its range, and is started anew whenever it
 * seeks or turns round.
 */
#include "btree_data.h"

#include "bt_data.h"
#include "bt_handle.h"
#include "db_memory.h"

typedef enum { FORWARDS, BACKWARDS } Direction;

struct BT_Cursor {
    bt_Scan scan;
    bool keysOnly;
    bool isNew;       /* it has not moved yet, and its first move starts from an end */
    bt_End starts[2]; /* where the range starts in each Direction: its low and high end */
};

static void copyEnd(bt_End *to, const bt_End *from)
{
    to->exclusive = from->exclusive;
    to->isOpen = from->isOpen;
    bt_setKey(&to->key, bt_bytesOf(&from->key));
}

/* If `start` comes before `limit` in this direction, moves it there. */
static void keepWithin(bt_End *start, const bt_End *limit, Direction direction)
{
    if (limit->isOpen)
        return;
    const int order = db_compareBytes(bt_bytesOf(&start->key), bt_bytesOf(&limit->key));
    const bool before = direction == FORWARDS ? order < 0 : order > 0;
    if (start->isOpen || before || (order == 0 && limit->exclusive))
        copyEnd(start, limit);
}

static void setStart(const bt_Tree *tree, bt_Bound bound, Direction direction, bt_End *start)
{
    (direction == FORWARDS ? bt_setLowEnd : bt_setHighEnd)(tree, bound, start);
}

/* ---- Opening and closing ---- */

static RC setRangeEnd(const bt_Tree *tree, const ValueView *view, bool exclusive,
                      Direction direction, BT_Cursor *cursor)
{
    bt_ClientKey key = {0};
    if (view)
        DB_TRY(bt_encodeViewBound(tree, view, &key));
    setStart(tree, (bt_Bound){key.bytes, exclusive}, direction, &cursor->starts[direction]);
    return RC_OK;
}

/* The keys that start with "ab" are those from "ab" up to, but not including, "ac". */
static RC narrowToPrefix(const bt_Tree *tree, const ValueView *view, BT_Cursor *cursor)
{
    bt_ClientKey prefix;
    bt_Key beyond;
    bt_End limit;
    if (!ex_hasLength(tree->shape.options.keyType))
        return DB_FAIL(RC_INVALID_ARGUMENT, "the keys of %s are numbers, which have no prefix",
                       tree->file->path);
    DB_TRY(bt_encodeViewBound(tree, view, &prefix));
    prefix.bytes.size = db_min(prefix.bytes.size, tree->maxKeyBytes + 1);
    bt_setLowEnd(tree, (bt_Bound){.key = prefix.bytes}, &limit);
    keepWithin(&cursor->starts[FORWARDS], &limit, FORWARDS);

    bt_setKey(&beyond, prefix.bytes);
    while (beyond.size > 0 && beyond.bytes[beyond.size - 1] == UINT8_MAX)
        beyond.size--;
    if (beyond.size == 0)
        return RC_OK;
    beyond.bytes[beyond.size - 1]++;
    bt_setHighEnd(tree, (bt_Bound){bt_bytesOf(&beyond), true}, &limit);
    keepWithin(&cursor->starts[BACKWARDS], &limit, BACKWARDS);
    return RC_OK;
}

static RC applyOptions(const bt_Tree *tree, const BT_CursorOptions *options, BT_Cursor *cursor)
{
    DB_TRY(DB_CHECK_RESERVED(options));
    DB_TRY(bt_requireSingleKeys(tree));
    cursor->keysOnly = options->keysOnly;
    cursor->isNew = true;
    DB_TRY(setRangeEnd(tree, options->low, options->excludeLow, FORWARDS, cursor));
    DB_TRY(setRangeEnd(tree, options->high, options->excludeHigh, BACKWARDS, cursor));
    return options->prefix ? narrowToPrefix(tree, options->prefix, cursor) : RC_OK;
}

RC openCursor(BTreeHandle *tree, const BT_CursorOptions *options, BT_Cursor **cursor)
{
    bt_Tree *opened;
    DB_REQUIRE(cursor);
    *cursor = NULL;
    DB_TRY(bt_treeToRead(tree, &opened));
    BT_Cursor *made = db_malloc(sizeof *made);
    if (!made)
        return RC_NO_MEMORY;
    RC rc = applyOptions(opened, options ? options : &(BT_CursorOptions){0}, made);
    if (rc == RC_OK)
        rc = bt_attachScan(tree, &made->scan);
    if (rc == RC_OK)
        *cursor = made;
    else
        free(made);
    return rc;
}

RC closeCursor(BT_Cursor *cursor)
{
    if (!cursor || !cursor->scan.visible.tree)
        return BT_CLOSED(cursor, "cursor");
    return closeTreeScan(&cursor->scan.visible);
}

/* ---- Moving ---- */

static RC checkMove(const BT_Cursor *cursor, const BT_Entry *entry)
{
    if (DB_UNLIKELY(!cursor || !cursor->scan.visible.mgmtData))
        return BT_CLOSED(cursor, "cursor");
    return entry ? RC_OK : DB_FAIL(RC_INVALID_ARGUMENT, "the cursor's entry is a NULL pointer");
}

/* Starts the scan anew at its `from`, or where the range starts if that is further on. */
static void aim(BT_Cursor *cursor, Direction direction)
{
    bt_Cursor *scan = &cursor->scan.cursor;
    const bt_End *end = &cursor->starts[direction == FORWARDS ? BACKWARDS : FORWARDS];
    keepWithin(&scan->from, &cursor->starts[direction], direction);
    scan->to.isOpen = true;
    if (!end->isOpen)
        copyEnd(&scan->to, end);
    bt_restartCursor(scan, direction == BACKWARDS);
}

/* Sets the direction. A new cursor, or one that has run off an end, starts at the range's edge. */
static void turn(BT_Cursor *cursor, Direction direction)
{
    bt_Cursor *scan = &cursor->scan.cursor;
    if (cursor->isNew || scan->state == BT_FINISHED) {
        copyEnd(&scan->from, &cursor->starts[direction]);
    } else {
        bt_leaveCopy(scan);
        scan->from.exclusive = true;
    }
    aim(cursor, direction);
}

static RC giveEntry(BT_Cursor *cursor, BT_Entry *entry)
{
    bt_Cursor *scan = &cursor->scan.cursor;
    const bt_Tree *tree = scan->tree;
    const uint32_t position = bt_currentPosition(scan);
    db_Bytes data = {0};
    RID rid = {0, 0};
    if (!tree->shape.options.clustered)
        bt_decodeRids(tree, scan->leaf, position, position + 1, &rid);
    else if (cursor->keysOnly)
        data.size = bt_dataSize(tree, scan->leaf, position);
    else
        DB_TRY(bt_currentData(scan, &data));
    const db_Bytes key = bt_cursorKey(scan);
    scan->key.bytes[key.size] = 0;
    const DataType type = tree->shape.options.keyType;
    if (ex_hasLength(type)) /* the common case, without a call */
        entry->key = ex_charsView(type, (const char *)key.data, key.size);
    else
        entry->key = ex_viewOfKey(type, key);
    entry->data = data.data;
    entry->size = data.size;
    entry->rid = rid;
    return RC_OK;
}

static RC step(BT_Cursor *cursor, Direction direction, BT_Entry *entry)
{
    DB_TRY(checkMove(cursor, entry));
    if (cursor->isNew || cursor->scan.cursor.backwards != (direction == BACKWARDS))
        turn(cursor, direction);
    RC rc = bt_stepCursor(&cursor->scan.cursor);
    if (rc == RC_OK)
        rc = giveEntry(cursor, entry);
    cursor->isNew &= rc != RC_OK && rc != RC_IM_NO_MORE_ENTRIES;
    return rc;
}

RC nextCursorEntry(BT_Cursor *cursor, BT_Entry *entry)
{
    return step(cursor, FORWARDS, entry);
}

RC previousCursorEntry(BT_Cursor *cursor, BT_Entry *entry)
{
    return step(cursor, BACKWARDS, entry);
}

static void startAt(BT_Cursor *cursor, bt_Bound bound, Direction direction)
{
    setStart(cursor->scan.cursor.tree, bound, direction, &cursor->scan.cursor.from);
    cursor->isNew = false;
    aim(cursor, direction);
}

static RC seekExactly(BT_Cursor *cursor, db_Bytes key, BT_Entry *entry)
{
    bt_Cursor *scan = &cursor->scan.cursor;
    bt_Key sought; /* the key may lie in the entry that this move replaces */
    bt_setKey(&sought, (db_Bytes){key.data, db_min(key.size, scan->tree->maxKeyBytes + 1)});
    startAt(cursor, (bt_Bound){.key = bt_bytesOf(&sought)}, FORWARDS);
    const RC rc = bt_stepCursor(scan);
    if (rc == RC_OK && db_compareBytes(bt_cursorKey(scan), bt_bytesOf(&sought)) == 0)
        return giveEntry(cursor, entry);
    if (rc != RC_OK && rc != RC_IM_NO_MORE_ENTRIES)
        return rc;
    startAt(cursor, (bt_Bound){bt_bytesOf(&sought), true}, FORWARDS);
    return BT_NOT_FOUND();
}

RC seekCursor(BT_Cursor *cursor, BT_Seek where, const ValueView *key, BT_Entry *entry)
{
    bt_ClientKey encoded = {0};
    DB_TRY(checkMove(cursor, entry));
    bt_Tree *tree = cursor->scan.cursor.tree;
    DB_TRY(tx_mayRead(tree->file));
    if ((unsigned)where > BT_BEFORE)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%d is no BT_Seek", (int)where);
    if (key || where == BT_AT)
        DB_TRY(bt_encodeViewBound(tree, key, &encoded));
    if (where == BT_AT)
        return seekExactly(cursor, encoded.bytes, entry);
    const Direction direction = where <= BT_AFTER ? FORWARDS : BACKWARDS;
    startAt(cursor, (bt_Bound){encoded.bytes, where == BT_AFTER || where == BT_BEFORE}, direction);
    return step(cursor, direction, entry);
}
