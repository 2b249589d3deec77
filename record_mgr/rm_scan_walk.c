/*
 * Walking the stretches of a path, an entry at a time.
 *
 * The entries that agree in the columns of an order are *ties*, and together they are a *run*. A
 * stable sort keeps ties as they came, even when it sorts in descending order. So a walk that
 * stands in for such a sort goes backwards from run to run, but forwards within each.
 */
#include "rm_scan_state.h"

/*
 * A walk that wants one entry a run passes the rest of a short run by steps, and of a long one by a
 * search from the root. It searches past the first few runs and then tries steps. Whenever those do
 * not reach the end of a run, it searches past the next few again.
 */
enum { MOST_STEPS_TO_SKIP = 24, RUNS_TAKEN_FOR_LONG = 6 };

void rm_startWalk(rm_Scan *scan, const rm_Path *path, rm_Manner manner)
{
    const rm_Index *index = path->index;
    const rm_Index *gaps = index->knowsGaps ? rm_findGapIndex(&scan->table->catalog, index) : NULL;
    const rm_Stretch *list = scan->stretches.list;
    const bool readsGaps = gaps && path->count > 0 &&
                           (list[path->first].member == gaps->member ||
                            list[path->first + path->count - 1].member == gaps->member);
    scan->walk = (rm_Walk){.manner = manner,
                           .first = path->first,
                           .count = path->count,
                           .member = index->member,
                           .gapMember = readsGaps ? gaps->member : index->member,
                           .keepsKeys = manner.coversColumns || manner.toSkip > 0 ||
                                        manner.hasRuns || manner.tiesForwards || manner.onePerRun};
    scan->hiddenCount = 0;
    scan->source = RM_FROM_INDEX;
}

/* ---- Keys and runs ---- */

/* How much of a key its first columns take. */
static size_t sizeOfRun(const rm_Walk *walk, db_Bytes key)
{
    db_Bytes rest = key;
    db_Bytes part;
    if (!walk->hasLaterParts)
        return key.size;
    for (int i = 0; i < walk->manner.runParts && rest.size > 0; i++)
        ex_takePart(&rest, &part);
    return key.size - rest.size;
}

static void keepKey(rm_Scan *scan, db_Bytes key)
{
    scan->keySize = db_min(key.size, sizeof scan->key);
    db_putBytes(scan->key, (db_Bytes){key.data, scan->keySize});
    scan->walk.runSize = sizeOfRun(&scan->walk, (db_Bytes){scan->key, scan->keySize});
}

static bt_Bound boundAtRun(const rm_Scan *scan, bool exclusive)
{
    return (bt_Bound){{scan->key, scan->walk.runSize}, exclusive};
}

/* Whether the cursor's entry is in the run of the key that was kept. */
static bool staysInRun(rm_Scan *scan)
{
    const db_Bytes key = bt_cursorKey(scan->cursor);
    const db_Bytes run = {key.data, sizeOfRun(&scan->walk, key)};
    return db_compareBytes(run, boundAtRun(scan, false).key) == 0;
}

/* ---- Within a stretch ---- */

static const rm_Stretch *currentStretch(const rm_Scan *scan)
{
    const rm_Walk *walk = &scan->walk;
    return &scan->stretches.list[walk->first + (walk->manner.backwards ? walk->count - walk->begun
                                                                       : walk->begun - 1)];
}

DB_INLINE RC step(rm_Scan *scan)
{
    DB_TRY(bt_nextRid(scan->cursor, &scan->walk.last));
    if (scan->walk.keepsKeys)
        keepKey(scan, bt_cursorKey(scan->cursor));
    return RC_OK;
}

static RC stepWithTiesForwards(rm_Scan *scan)
{
    rm_Walk *walk = &scan->walk;
    for (;;) {
        if (walk->inTies) {
            const RC rc = step(scan);
            if (rc != RC_IM_NO_MORE_ENTRIES)
                return rc;
            walk->inTies = false;
            bt_startCursorBackwards(scan->cursor,
                                    rm_boundOf(&scan->stretches, currentStretch(scan)->low),
                                    boundAtRun(scan, true));
        }
        DB_TRY(step(scan));
        const RC rc = bt_nextRid(scan->cursor, &(RID){0});
        if (rc != RC_OK)
            return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
        if (!staysInRun(scan)) {
            bt_unreadEntry(scan->cursor);
            return RC_OK;
        }
        walk->inTies = true;
        bt_startCursor(scan->cursor, boundAtRun(scan, false), boundAtRun(scan, false));
    }
}

static RC stepPastRun(rm_Scan *scan)
{
    rm_Walk *walk = &scan->walk;
    const bool triesSteps = walk->searches == RUNS_TAKEN_FOR_LONG;
    walk->skipsRun = false;
    for (int steps = 0; triesSteps && steps < MOST_STEPS_TO_SKIP; steps++) {
        DB_TRY(bt_nextRid(scan->cursor, &walk->last));
        if (!staysInRun(scan)) {
            keepKey(scan, bt_cursorKey(scan->cursor));
            return RC_OK;
        }
    }
    walk->searches = triesSteps ? 0 : walk->searches + 1;
    bt_startCursor(scan->cursor, boundAtRun(scan, true),
                   rm_boundOf(&scan->stretches, currentStretch(scan)->high));
    return step(scan);
}

/* ---- From stretch to stretch ---- */

/* A scan keeps its cursor from one use to the next, unless that has too little room. */
static RC aimCursor(rm_Scan *scan, bt_Tree *tree)
{
    if (scan->cursor && scan->cursorRoom >= bt_cursorRoom(tree)) {
        bt_moveCursor(scan->cursor, tree);
        return RC_OK;
    }
    bt_closeCursor(scan->cursor);
    scan->cursorRoom = bt_cursorRoom(tree);
    return bt_openCursor(tree, &scan->cursor);
}

/*
 * Starts on the next stretch. One value of a unique key needs no cursor: it is looked up at once,
 * and `*found` is set if it is there.
 */
static RC beginStretch(rm_Scan *scan, bool *found)
{
    rm_Walk *walk = &scan->walk;
    walk->begun++;
    const rm_Stretch *stretch = currentStretch(scan);
    const rm_Index *index = rm_findMember(&scan->table->catalog, stretch->member);
    const bt_Bound low = rm_boundOf(&scan->stretches, stretch->low);
    walk->current = stretch->member;
    walk->hasLaterParts = walk->manner.runParts < index->columns.count;
    walk->cutSize =
        !index->unique && rm_mayBeCut(index, index->maxKeyBytes) ? index->maxKeyBytes : SIZE_MAX;
    walk->skipsRun = walk->inTies = false;
    if (stretch->isPoint && rm_isUniqueKey(index)) {
        const RC rc = bt_findRid(index->tree, low.key, &walk->last);
        *found = rc == RC_OK;
        if (*found && walk->keepsKeys)
            keepKey(scan, low.key);
        return rc == RC_IM_KEY_NOT_FOUND ? RC_OK : rc;
    }
    DB_TRY(aimCursor(scan, index->tree));
    (walk->manner.backwards ? bt_startCursorBackwards : bt_startCursor)(
        scan->cursor, low, rm_boundOf(&scan->stretches, stretch->high));
    walk->inStretch = true;
    return RC_OK;
}

RC rm_nextEntry(rm_Scan *scan)
{
    rm_Walk *walk = &scan->walk;
    for (;;) {
        bool found = false;
        if (walk->inStretch) {
            const RC rc = walk->manner.tiesForwards ? stepWithTiesForwards(scan)
                          : walk->skipsRun          ? stepPastRun(scan)
                                                    : step(scan);
            if (DB_UNLIKELY(rc != RC_OK && rc != RC_IM_NO_MORE_ENTRIES))
                return rc;
            walk->inStretch = found = rc == RC_OK;
        } else if (walk->begun < walk->count) {
            DB_TRY(beginStretch(scan, &found));
        } else {
            return RC_IM_NO_MORE_ENTRIES;
        }
        if (found && !(DB_UNLIKELY(scan->hiddenCount > 0) && rm_isHidden(scan, walk->last)))
            return RC_OK;
    }
}

RC rm_listRemainingRids(rm_Scan *scan, bool sorts)
{
    RC rc;
    scan->list.sorts = sorts;
    while ((rc = rm_nextEntry(scan)) == RC_OK)
        DB_TRY(rm_addRid(&scan->list, scan->walk.last));
    scan->source = RM_FROM_LIST;
    return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
}
