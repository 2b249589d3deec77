#include "bt_cursor.h"

#include "bt_data.h"
#include "bt_search.h"
#include "db_memory.h"

/*
 * After a search, only FIRST_COPY entries of the leaf are copied, since many cursors are asked for
 * no more, and one whose tree keeps changing has to search again anyway. Each further part is
 * larger. Once a part would have more than LARGEST_PART entries, the whole page is copied.
 */
enum { FIRST_COPY = 4, LARGEST_PART = 16 };
/* RIDs are decoded this many at a time. With each batch, a part of the next leaf is prefetched. */
enum { RID_BATCH = 64 };
/* How many leaves a scan prefetches at once, when it starts and when it has gone on for long. */
enum { FEWEST_AHEAD = 3, MOST_AHEAD = 16 };

RC bt_initCursor(bt_Tree *tree, bt_Cursor *cursor)
{
    const size_t pageSize = tree->store->pageSize;
    cursor->leaf = db_malloc(pageSize + tree->leaf.maxKeys * sizeof(RID));
    if (!cursor->leaf)
        return RC_NO_MEMORY;
    cursor->rids = (RID *)(cursor->leaf + pageSize);
    cursor->longData = (db_Room){0};
    cursor->tree = tree;
    cursor->changes = &tree->store->changes;
    bt_startCursor(cursor, (bt_Bound){0}, (bt_Bound){0});
    return RC_OK;
}

void bt_releaseCursor(bt_Cursor *cursor)
{
    free(cursor->leaf);
    cursor->leaf = NULL;
    db_freeRoom(&cursor->longData);
}

RC bt_openCursor(bt_Tree *tree, bt_Cursor **cursor)
{
    *cursor = db_malloc(sizeof **cursor);
    if (*cursor && bt_initCursor(tree, *cursor) == RC_OK)
        return RC_OK;
    free(*cursor);
    *cursor = NULL;
    return RC_NO_MEMORY;
}

void bt_closeCursor(bt_Cursor *cursor)
{
    if (cursor)
        bt_releaseCursor(cursor);
    free(cursor);
}

void bt_setLowEnd(const bt_Tree *tree, bt_Bound low, bt_End *end)
{
    end->isOpen = !low.key.data;
    end->exclusive = !end->isOpen && low.exclusive;
    bt_lowEnd(tree, low, &end->key);
}

void bt_setHighEnd(const bt_Tree *tree, bt_Bound high, bt_End *end)
{
    end->isOpen = !high.key.data;
    end->exclusive = !end->isOpen && high.exclusive;
    bt_highEnd(tree, high, &end->key);
}

void bt_restartCursor(bt_Cursor *cursor, bool backwards)
{
    cursor->first = cursor->next = cursor->decoded = cursor->copied = cursor->end = 0;
    cursor->backwards = backwards;
    cursor->state = BT_UNPLACED;
}

void bt_startCursor(bt_Cursor *cursor, bt_Bound low, bt_Bound high)
{
    bt_setLowEnd(cursor->tree, low, &cursor->from);
    bt_setHighEnd(cursor->tree, high, &cursor->to);
    bt_restartCursor(cursor, false);
}

void bt_startCursorBackwards(bt_Cursor *cursor, bt_Bound low, bt_Bound high)
{
    bt_setHighEnd(cursor->tree, high, &cursor->from);
    bt_setLowEnd(cursor->tree, low, &cursor->to);
    bt_restartCursor(cursor, true);
}

size_t bt_cursorRoom(const bt_Tree *tree)
{
    return tree->leaf.maxKeys;
}

size_t bt_ridsAhead(const bt_Cursor *cursor, const RID **rids)
{
    *rids = cursor->rids + cursor->next;
    return cursor->decoded > cursor->next ? cursor->decoded - cursor->next : 0;
}

void bt_unreadEntry(bt_Cursor *cursor)
{
    cursor->next--;
}

void bt_moveCursor(bt_Cursor *cursor, bt_Tree *tree)
{
    cursor->tree = tree;
    cursor->changesSeen = tree->store->changes - 1;
}

db_Bytes bt_currentKey(bt_Cursor *cursor)
{
    bt_nodeKey(&cursor->tree->leaf, cursor->leaf, bt_currentPosition(cursor), &cursor->key);
    return bt_bytesOf(&cursor->key);
}

RC bt_currentData(bt_Cursor *cursor, db_Bytes *data)
{
    bt_Tree *tree = cursor->tree;
    const tx_LongValue longValue =
        bt_nodeLong(&tree->leaf, cursor->leaf, bt_currentPosition(cursor));
    if (longValue.size == 0) {
        *data = bt_nodeValue(&tree->leaf, cursor->leaf, bt_currentPosition(cursor));
        return RC_OK;
    }
    const RC rc = bt_readLongData(tree, longValue, &cursor->longData, data);
    cursor->next -= rc != RC_OK;
    return rc;
}

db_Bytes bt_cursorKey(bt_Cursor *cursor)
{
    return bt_withoutRid(cursor->tree, bt_currentKey(cursor), cursor->key.bytes);
}

void bt_leaveCopy(bt_Cursor *cursor)
{
    if (bt_hasCurrent(cursor)) {
        bt_nodeKey(&cursor->tree->leaf, cursor->leaf, bt_currentPosition(cursor),
                   &cursor->from.key);
        cursor->from.exclusive = true;
        cursor->from.isOpen = false;
    }
    bt_restartCursor(cursor, cursor->backwards);
}

/* How many steps come before a key's place in a leaf. With `passed`, the key's own counts too. */
static uint32_t stepsBefore(const bt_Cursor *cursor, const uint8_t *leaf, bt_Place place,
                            bool passed)
{
    const uint32_t before =
        cursor->backwards ? bt_count(leaf) - place.position - place.found : place.position;
    return before + (place.found && passed);
}

/*
 * Checks that the entry at `step` lies beyond those already given. In a damaged tree it may not,
 * and the scan would then repeat entries or never end.
 */
static RC checkProgress(bt_Cursor *cursor, const bm_Frame *frame, uint32_t step)
{
    if (step == bt_count(frame->data))
        return RC_OK;
    bt_nodeKey(&cursor->tree->leaf, frame->data, bt_positionOf(cursor, frame->data, step, step + 1),
               &cursor->key);
    const db_Bytes from = bt_bytesOf(&cursor->from.key);
    const db_Bytes key = bt_bytesOf(&cursor->key);
    if ((cursor->backwards ? db_compareBytes(from, key) : db_compareBytes(key, from)) >=
        cursor->from.exclusive)
        return RC_OK;
    return TX_DAMAGED(cursor->tree->file, cursor->page,
                      "it leads a scan back to keys already passed, on page %u", frame->page);
}

/* Adds `wanted` entries to the copy or, if that is more than a few, all the rest. */
static void copyEntries(bt_Cursor *cursor, const uint8_t *leaf, uint32_t wanted)
{
    const uint32_t count = (uint32_t)db_min(wanted, cursor->end - cursor->copied);
    if (count > LARGEST_PART) {
        memcpy(cursor->leaf, leaf, cursor->tree->store->pageSize);
        cursor->copied = cursor->end;
        return;
    }
    bt_nodeCopyPart(&cursor->tree->leaf, cursor->leaf, leaf,
                    bt_positionOf(cursor, leaf, cursor->copied, cursor->copied + count), count);
    cursor->copied += count;
}

/* Puts the cursor at `step` of this leaf, finds where it has to stop, and starts the copy. */
static RC enterLeaf(bt_Cursor *cursor, const bm_Frame *frame, uint32_t step, uint32_t wanted)
{
    const uint8_t *leaf = frame->data;
    DB_TRY(checkProgress(cursor, frame, step));
    uint32_t end = bt_count(leaf);
    cursor->inLastLeaf = cursor->backwards ? frame->page == BT_FIRST_LEAF : bt_link(leaf) == 0;
    if (!cursor->to.isOpen) {
        const bt_Place last = bt_nodeSearch(&cursor->tree->leaf, leaf, bt_bytesOf(&cursor->to.key));
        /* If the range ends here, the next leaf need not be read to learn that. */
        cursor->inLastLeaf |= stepsBefore(cursor, leaf, last, false) < end;
        end = stepsBefore(cursor, leaf, last, !cursor->to.exclusive);
    }
    cursor->first = cursor->next = cursor->decoded = cursor->copied = step;
    cursor->end = (uint32_t)db_max(end, step);
    copyEntries(cursor, leaf, wanted);
    cursor->page = frame->page;
    cursor->changesSeen = *cursor->changes;
    cursor->state = BT_PLACED;
    cursor->ahead = NULL;
    return RC_OK;
}

static RC seek(bt_Cursor *cursor)
{
    bt_Leaf leaf;
    DB_TRY(bt_descend(cursor->tree, bt_bytesOf(&cursor->from.key), NULL, &leaf));
    cursor->page = leaf.frame->page;
    cursor->prefetched = 0;
    cursor->leavesLeft = cursor->tree->file->header.pageCount;
    return enterLeaf(cursor, leaf.frame,
                     stepsBefore(cursor, leaf.node, leaf.place, cursor->from.exclusive),
                     FIRST_COPY);
}

/*
 * Prefetches the start of the leaves that follow, and notes where the next one lies for
 * prefetchAhead. The longer a scan has gone on, the more leaves it prefetches at once.
 */
static void lookAhead(bt_Cursor *cursor, const bm_Frame *frame)
{
    const bt_Tree *tree = cursor->tree;
    if (cursor->backwards || cursor->inLastLeaf)
        return;
    if (cursor->prefetched == 0) {
        const size_t passed = tree->file->header.pageCount - cursor->leavesLeft;
        cursor->prefetched =
            bt_prefetchSiblings(tree, frame, db_min(FEWEST_AHEAD + passed, MOST_AHEAD));
    }
    cursor->ahead = bm_poolGuess(&tree->store->pool, tree->file, bt_link(cursor->leaf));
}

/*
 * Prefetches the next leaf bit by bit: for steps that cover a tenth of this leaf, a tenth of the
 * next. It has to be inline, because gcc thinks that a function that only prefetches has no effect,
 * and drops the call.
 */
DB_INLINE void prefetchAhead(const bt_Cursor *cursor, uint32_t steps)
{
    const size_t share = cursor->tree->store->pageSize / (cursor->end - cursor->first);
    db_prefetch(cursor->ahead + (cursor->next - cursor->first) * share, steps * share);
}

static RC copyMore(bt_Cursor *cursor)
{
    bm_Frame *frame;
    DB_TRY(bt_pinQuietly(cursor->tree, 0, cursor->page, 0, &frame));
    copyEntries(cursor, frame->data, FIRST_COPY * (cursor->copied - cursor->first));
    lookAhead(cursor, frame);
    tx_unpin(cursor->tree->file, &frame);
    return RC_OK;
}

static RC enterNextLeaf(bt_Cursor *cursor)
{
    bt_Tree *tree = cursor->tree;
    if (cursor->inLastLeaf) {
        cursor->state = BT_FINISHED;
        return RC_OK;
    }
    if (cursor->leavesLeft-- == 0)
        return TX_DAMAGED(tree->file, cursor->page, "the links between the leaves form a loop");
    bm_Frame *frame;
    DB_TRY(cursor->backwards ? bt_pinLeafBefore(tree, bt_bytesOf(&cursor->from.key), &frame)
                             : bt_pinNode(tree, cursor->page, bt_link(cursor->leaf), 0, &frame));
    const RC rc = enterLeaf(cursor, frame, 0, UINT32_MAX);
    cursor->prefetched -= cursor->prefetched > 0;
    if (rc == RC_OK)
        lookAhead(cursor, frame);
    tx_unpin(tree->file, &frame);
    return rc;
}

/*
 * Makes sure that the copy has the entry at `next`, and is up to date. For that it may copy more of
 * the leaf, go to the next leaf, or search from the root.
 */
static RC prepareNext(bt_Cursor *cursor)
{
    while (cursor->state != BT_FINISHED) {
        const bool upToDate = cursor->state == BT_PLACED && cursor->changesSeen == *cursor->changes;
        if (upToDate && cursor->next < cursor->copied)
            return RC_OK;
        tx_File *file = cursor->tree->file;
        DB_TRY(tx_mayRead(file));
        if (!upToDate && cursor->state == BT_PLACED && file->changedAt <= cursor->changesSeen) {
            cursor->changesSeen = *cursor->changes; /* only other files have changed */
        } else if (upToDate && cursor->copied < cursor->end) {
            DB_TRY(copyMore(cursor));
        } else {
            bt_leaveCopy(cursor);
            DB_TRY(upToDate ? enterNextLeaf(cursor) : seek(cursor));
        }
    }
    return DB_FAIL_FAST(RC_IM_NO_MORE_ENTRIES, "the scan has no more entries");
}

RC bt_stepCursor(bt_Cursor *cursor)
{
    if (DB_UNLIKELY(cursor->next >= cursor->copied || cursor->changesSeen != *cursor->changes))
        DB_TRY(prepareNext(cursor));
    if (cursor->ahead)
        prefetchAhead(cursor, 1);
    cursor->next++;
    return RC_OK;
}

RC bt_nextValue(bt_Cursor *cursor, db_Bytes *value)
{
    DB_TRY(bt_stepCursor(cursor));
    return bt_currentData(cursor, value);
}

static void reverse(RID *rids, uint32_t count)
{
    for (uint32_t i = 0; i < count / 2; i++) {
        const RID rid = rids[i];
        rids[i] = rids[count - 1 - i];
        rids[count - 1 - i] = rid;
    }
}

static RC decodeMoreRids(bt_Cursor *cursor)
{
    const bt_Tree *tree = cursor->tree;
    DB_TRY(prepareNext(cursor));
    const uint32_t count = (uint32_t)db_min(RID_BATCH, cursor->copied - cursor->next);
    cursor->decoded = cursor->next + count;
    if (cursor->ahead)
        prefetchAhead(cursor, count);
    const uint32_t position = bt_positionOf(cursor, cursor->leaf, cursor->next, cursor->decoded);
    bt_decodeRids(tree, cursor->leaf, position, position + count, cursor->rids + cursor->next);
    if (cursor->backwards)
        reverse(cursor->rids + cursor->next, count);
    return RC_OK;
}

RC bt_nextRid(bt_Cursor *cursor, RID *rid)
{
    if (!bt_ridIsReady(cursor))
        DB_TRY(decodeMoreRids(cursor));
    *rid = cursor->rids[cursor->next++];
    return RC_OK;
}
