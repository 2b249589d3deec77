/* A tree as the index of a table: bt_index.h. */
#include "bt_index.h"
#include "ex_key.h"
#include "trees.h"

static const bt_Bound OPEN_END;
static tx_Store *store;
static tx_File *member;
static bt_Tree *tree;

static void createIndexTree(bt_Shape shape, int pageSize)
{
    EXPECT_OK(tx_createStore(TREE_FILE, TX_TABLE, pageSize,
                             &(DB_Options){.noSync = true, .cacheFrames = 3}, &store));
    EXPECT_OK(tx_addMember(store, 0, TX_INDEX, 0, &member));
    EXPECT_OK(bt_createTree(member, &shape, &tree));
}

static void closeIndexTree(void)
{
    EXPECT_OK(bt_verify(tree));
    EXPECT_OK(tx_closeStore(store));
    bt_closeTree(tree);
}

/* Valid until the end of the enclosing block. */
#define ENCODED(number) encode((uint8_t[4]){0}, number)

static db_Bytes encode(uint8_t bytes[4], int number)
{
    db_storeBig32(bytes, ex_orderInt(number));
    return (db_Bytes){bytes, 4};
}

/* ---- Keys of two parts: a name and a number ---- */

static const char *const NAMES[] = {"", "a", "a\1", "ab", "abc", "b", "\377", "\377\377"};
static const int NUMBERS[] = {INT32_MIN, -1, 0, 255, 256, INT32_MAX};
enum { PAIRS = COUNT_OF(NAMES) * COUNT_OF(NUMBERS), MAX_COPIES = 3 };

/* Pair p has the name p / 6 and the number p % 6. With one part, it stands for its whole name. */
static db_Bytes pairKey(uint8_t *buffer, int pair, int parts)
{
    const char *name = NAMES[pair / COUNT_OF(NUMBERS)];
    uint8_t *end = ex_putPart(buffer, DT_STRING, (db_Bytes){(const uint8_t *)name, strlen(name)});
    if (parts == 2)
        end = ex_putPart(end, DT_INT, ENCODED(NUMBERS[pair % COUNT_OF(NUMBERS)]));
    return (db_Bytes){buffer, (size_t)(end - buffer)};
}

typedef struct {
    int pair;
    int parts; /* 0 leaves the end open */
    bool exclusive;
    uint8_t buffer[16];
} End;

static End randomEnd(Random *random)
{
    End end = {.pair = randomBelow(random, PAIRS)};
    end.parts = randomBelow(random, 3);
    end.exclusive = randomBelow(random, 2);
    return end;
}

static bt_Bound boundOf(End *end)
{
    return end->parts ? (bt_Bound){pairKey(end->buffer, end->pair, end->parts), end->exclusive}
                      : OPEN_END;
}

/* `side` is 1 for a lower end and -1 for an upper one. */
static bool admits(const End *end, int side, int pair)
{
    const int unit = end->parts == 1 ? COUNT_OF(NUMBERS) : 1;
    const int distance = (pair / unit - end->pair / unit) * side;
    return !end->parts || distance > 0 || (distance == 0 && !end->exclusive);
}

static void scanRandomRange(bt_Cursor *cursor, Random *random, int copies)
{
    End low = randomEnd(random);
    End high = randomEnd(random);
    const bool backwards = randomBelow(random, 2);
    (backwards ? bt_startCursorBackwards : bt_startCursor)(cursor, boundOf(&low), boundOf(&high));
    memset(low.buffer, 0, sizeof low.buffer); /* the cursor has its own copies */
    memset(high.buffer, 0, sizeof high.buffer);
    RID rid;
    uint8_t buffer[16];
    uint64_t given = 0;
    for (int step = 0; step < PAIRS * copies; step++) {
        const int entry = backwards ? PAIRS * copies - 1 - step : step;
        const int pair = entry / copies;
        if (!admits(&low, 1, pair) || !admits(&high, -1, pair))
            continue;
        EXPECT_OK(bt_nextRid(cursor, &rid));
        EXPECT(sameRid(rid, RID_OF(entry % copies, pair)));
        EXPECT(db_compareBytes(bt_cursorKey(cursor), pairKey(buffer, pair, 2)) == 0);
        given++;
    }
    uint64_t counted;
    EXPECT_OK(bt_countRange(tree, boundOf(&low), boundOf(&high), &counted));
    EXPECT(counted == given);
    EXPECT_RC(RC_IM_NO_MORE_ENTRIES, bt_nextRid(cursor, &rid));
    EXPECT_RC(RC_IM_NO_MORE_ENTRIES, bt_nextRid(cursor, &rid));
}

START_TEST(compositeBoundsAgreeWithTheParts)
{
    const int copies = _i & 1 ? MAX_COPIES : 1;
    const BT_Options options = {.keyType = DT_STRING, .duplicates = _i & 1, .n = _i & 2 ? 3 : 0};
    createIndexTree((bt_Shape){options, .composite = true, .shortRids = _i & 4}, 256);
    Random random = {(uint64_t)_i};
    uint8_t buffer[16];
    int *order = shuffledNumbers(&random, PAIRS * copies);
    for (int i = 0; i < PAIRS * copies; i++) {
        const int pair = order[i] / copies;
        EXPECT_OK(bt_insertRid(tree, pairKey(buffer, pair, 2), RID_OF(order[i] % copies, pair)));
    }
    free(order);
    RID rid;
    EXPECT_RC(RC_IM_KEY_NOT_FOUND, bt_findRid(tree, pairKey(buffer, 7, 1), &rid));
    EXPECT_OK(bt_findRid(tree, pairKey(buffer, 7, 2), &rid));
    EXPECT(sameRid(rid, RID_OF(0, 7)) && bt_entryCount(tree) == (uint64_t)(PAIRS * copies));

    bt_Cursor *cursor;
    EXPECT_OK(bt_openCursor(tree, &cursor));
    for (int i = 0; i < 1000; i++)
        scanRandomRange(cursor, &random, copies);
    closeIndexTree();
    bt_closeCursor(cursor);
}
END_TEST

/* ---- Keys of one part ---- */

/* Ends are ranks among `keys`, of which every other one is in the tree. */
static void scanBetween(bt_Cursor *cursor, const Keys *keys, Random *random, int copies)
{
    int ends[2];
    bt_Bound bounds[2];
    uint8_t buffers[2][8];
    for (int i = 0; i < 2; i++) {
        ends[i] = randomBelow(random, keys->count);
        bounds[i].exclusive = randomBelow(random, 2);
        EXPECT_OK(ex_encodeKey(&keys->values[ends[i]], buffers[i], &bounds[i].key));
    }
    bt_startCursor(cursor, bounds[0], bounds[1]);
    RID rid;
    for (int key = ends[0] + bounds[0].exclusive; key <= ends[1] - bounds[1].exclusive; key++)
        for (int copy = 0; key % 2 == 0 && copy < copies; copy++)
            EXPECT(bt_nextRid(cursor, &rid) == RC_OK && sameRid(rid, RID_OF(copy * 32767, key)));
    EXPECT_RC(RC_IM_NO_MORE_ENTRIES, bt_nextRid(cursor, &rid));

    bt_startCursorBackwards(cursor, bounds[0], bounds[1]);
    for (int key = ends[1] - bounds[1].exclusive; key >= ends[0] + bounds[0].exclusive; key--)
        for (int copy = copies - 1; key % 2 == 0 && copy >= 0; copy--)
            EXPECT(bt_nextRid(cursor, &rid) == RC_OK && sameRid(rid, RID_OF(copy * 32767, key)));
    EXPECT_RC(RC_IM_NO_MORE_ENTRIES, bt_nextRid(cursor, &rid));
}

START_TEST(exclusiveBoundsLeaveOutJustTheirKey)
{
    const BT_Options options = {.keyType = (DataType)(_i / 2), .duplicates = _i % 2};
    const int copies = options.duplicates ? MAX_COPIES : 1;
    createIndexTree((bt_Shape){options, .shortRids = true}, 128);
    Random random = {(uint64_t)_i};
    Keys keys = randomKeys(&random, options.keyType, 60, (int)bt_maxKeyBytes(tree));
    for (int entry = 0; entry < (keys.count + 1) / 2 * copies; entry++) {
        const int rank = entry / copies * 2;
        uint8_t buffer[8];
        db_Bytes key;
        EXPECT_OK(ex_encodeKey(&keys.values[rank], buffer, &key));
        EXPECT_OK(bt_insertRid(tree, key, RID_OF(entry % copies * 32767, rank)));
    }
    bt_Cursor *cursor;
    EXPECT_OK(bt_openCursor(tree, &cursor));
    for (int i = 0; i < 2000; i++)
        scanBetween(cursor, &keys, &random, copies);
    bt_closeCursor(cursor);
    closeIndexTree();
    freeKeys(&keys);
}
END_TEST

/* Changes come in bursts, so that between them the cursor gets through whole leaves. */
START_TEST(aBackwardCursorSurvivesChanges)
{
    enum { KEYS = 3000 };
    createIndexTree((bt_Shape){.options = {.n = _i % 2 ? 2 : 0, .duplicates = _i / 2 % 2}},
                    _i / 4 ? 4096 : 128);
    Random random = {(uint64_t)_i};
    bool present[KEYS] = {0};
    bt_Cursor *cursor;
    RID rid;
    EXPECT_OK(bt_openCursor(tree, &cursor));
    for (int round = 0; round < 4; round++) {
        bt_startCursorBackwards(cursor, OPEN_END, OPEN_END);
        for (int last = KEYS; last >= 0;) {
            const int changes = last == KEYS ? KEYS : randomBelow(&random, 100) ? 0 : 100;
            for (int i = 0; i < changes; i++) {
                const int key = randomBelow(&random, KEYS);
                EXPECT_OK((present[key] ? bt_removeRid : bt_insertRid)(tree, ENCODED(key),
                                                                       RID_OF(key, 1)));
                present[key] = !present[key];
            }
            do
                last--;
            while (last >= 0 && !present[last]);
            EXPECT_RC(last < 0 ? RC_IM_NO_MORE_ENTRIES : RC_OK, bt_nextRid(cursor, &rid));
            EXPECT(last < 0 || (sameRid(rid, RID_OF(last, 1)) &&
                                db_compareBytes(bt_cursorKey(cursor), ENCODED(last)) == 0));
        }
    }
    bt_closeCursor(cursor);
    closeIndexTree();
}
END_TEST

START_TEST(shortRidsHoldSixteenBitsEach)
{
    createIndexTree((bt_Shape){{.duplicates = _i}, .shortRids = true}, 64);
    const RID largest = {65535, 65535};
    const RID beyond[] = {{65536, 0}, {0, 65536}, {-1, 0}, {0, -1}, {131071, 65535}};
    EXPECT_OK(bt_insertRid(tree, ENCODED(1), largest));
    for (int i = 0; i < COUNT_OF(beyond); i++) {
        EXPECT_RC(RC_LIMIT_EXCEEDED, bt_insertRid(tree, ENCODED(2), beyond[i]));
        EXPECT(bt_removeRid(tree, ENCODED(1), beyond[i]) != RC_OK);
    }
    RID rid;
    EXPECT_OK(bt_findRid(tree, ENCODED(1), &rid));
    EXPECT(sameRid(rid, largest) && bt_entryCount(tree) == 1);
    EXPECT_OK(bt_removeRid(tree, ENCODED(1), largest));
    EXPECT_RC(RC_IM_KEY_NOT_FOUND, bt_removeRid(tree, ENCODED(1), largest));
    closeIndexTree();
}
END_TEST

static double shareOf(bt_Bound low, bt_Bound high)
{
    double share;
    EXPECT_OK(bt_estimateRange(tree, low, high, &share));
    EXPECT(share >= 0 && share <= 1);
    return share;
}

/* Nodes are between half full and full, so an estimate from two paths can be off by twofold. */
static bool withinTwofold(double share, int keysInRange, int keys)
{
    const double truth = keysInRange > 0 ? (double)keysInRange / keys : 0;
    return share >= truth / 2 && share <= truth * 2;
}

START_TEST(estimatesAreRoughlyRight)
{
    enum { ENTRIES = 20000 };
    const int copies = _i % 2 ? 50 : 1;
    const bool ascending = _i / 2;
    const int keys = ENTRIES / copies;
    createIndexTree((bt_Shape){.options.duplicates = copies > 1}, 512);
    shareOf(OPEN_END, OPEN_END);
    Random random = {1};
    int *order = shuffledNumbers(&random, ENTRIES);
    for (int i = 0; i < ENTRIES; i++)
        EXPECT_OK(bt_insertRid(tree, ENCODED((ascending ? i : order[i]) / copies), RID_OF(i, 0)));
    free(order);

    EXPECT(withinTwofold(shareOf(OPEN_END, OPEN_END), keys, keys));
    for (int i = 0; i < 200; i++) {
        const int low = randomBelow(&random, keys);
        const int high = randomBelow(&random, keys);
        const bt_Bound from = {ENCODED(low), false};
        const bt_Bound to = {ENCODED(high), false};
        EXPECT(withinTwofold(shareOf(from, to), high - low + 1, keys));
        EXPECT(withinTwofold(shareOf(from, OPEN_END), keys - low, keys));
        EXPECT(withinTwofold(shareOf(from, from), 1, keys));
    }
    closeIndexTree();
}
END_TEST

START_TEST(cursorsAndLentHandlesOutliveTheirTree)
{
    createIndexTree((bt_Shape){.options.n = 3}, 128);
    for (int key = 0; key < 100; key++)
        EXPECT_OK(bt_insertRid(tree, ENCODED(key), RID_OF(key, -key)));
    BTreeHandle *lent;
    EXPECT_OK(bt_lendHandle(tree, &lent));
    expectInts(lent, 0, 100);
    EXPECT_RC(RC_READ_ONLY, deleteKey(lent, INT_KEY(1)));
    EXPECT_RC(RC_READ_ONLY, insertKey(lent, INT_KEY(-1), RID_OF(1, 1)));
    EXPECT_RC(RC_READ_ONLY, compactBtree(lent));
    EXPECT_RC(RC_WRONG_FILE_TYPE, backupBtree(lent, "copy"));
    EXPECT_OK(rollbackBtree(lent)); /* does nothing: the transaction is the owner's */
    EXPECT_OK(closeBtree(lent));
    EXPECT(bt_entryCount(tree) == 100);

    bt_Cursor *cursor;
    RID rid;
    EXPECT_OK(bt_lendHandle(tree, &lent));
    EXPECT_OK(bt_openCursor(tree, &cursor));
    bt_startCursor(cursor, (bt_Bound){ENCODED(10), true}, (bt_Bound){ENCODED(60), true});
    for (int key = 11; key < 60; key++) {
        EXPECT(bt_nextRid(cursor, &rid) == RC_OK && rid.page == key);
        bt_closeTree(tree);
        EXPECT_OK(bt_openTree(member, &tree));
        bt_moveCursor(cursor, tree);
    }
    EXPECT_RC(RC_IM_NO_MORE_ENTRIES, bt_nextRid(cursor, &rid));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, findKey(lent, INT_KEY(1), &rid));
    EXPECT_OK(closeBtree(lent));
    bt_closeCursor(cursor);
    bt_closeCursor(NULL);
    bt_closeTree(NULL);
    bt_closeTree(NULL);
    closeIndexTree();
}
END_TEST

START_TEST(anObserverIsNotCalledAfterItsHandleIsClosed)
{
    createIndexTree((bt_Shape){0}, 0);
    BTreeHandle *watching;
    BTreeHandle *others[2];
    int events[EVENT_KINDS] = {0};
    EXPECT_OK(bt_lendHandle(tree, &watching));
    EXPECT_OK(bt_lendHandle(tree, &others[0]));
    EXPECT_OK(bt_lendHandle(tree, &others[1]));
    EXPECT_OK(observeTree(watching, countEvent, events));
    EXPECT_OK(closeBtree(others[0]));
    EXPECT_OK(bt_insertRid(tree, ENCODED(1), RID_OF(1, 1)));
    EXPECT(events[BT_VISIT] == 1);
    EXPECT_OK(closeBtree(watching));
    EXPECT_OK(bt_insertRid(tree, ENCODED(2), RID_OF(1, 1)));
    EXPECT(events[BT_VISIT] == 1);
    EXPECT_OK(closeBtree(others[1]));
    closeIndexTree();
}
END_TEST

START_TEST(compositeKeysShowTheirParts)
{
    createIndexTree((bt_Shape){{.keyType = DT_STRING}, .composite = true}, 0);
    uint8_t buffer[16];
    EXPECT_OK(bt_insertRid(tree, pairKey(buffer, 4 * COUNT_OF(NUMBERS) + 1, 2), RID_OF(1, 2)));
    static const uint8_t tooLong[BT_MAX_KEY_BYTES + 1];
    EXPECT_RC(RC_IM_KEY_TOO_LONG,
              bt_insertRid(tree, (db_Bytes){tooLong, sizeof tooLong}, RID_OF(1, 2)));
    BTreeHandle *lent;
    BT_ScanHandle *scan;
    RID rid;
    Value *key;
    EXPECT_OK(bt_lendHandle(tree, &lent));
    EXPECT_TREE("(0)[1.2,(abc,-1)]\n", lent);
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "several", findKey(lent, STRING_KEY("abc"), &rid));
    EXPECT_OK(openTreeScan(lent, &scan));
    EXPECT_OK(nextEntry(scan, &rid));
    EXPECT_OK(getScanKey(scan, &key));
    expectKey(STRING_KEY("(abc,-1)"), key);
    closeIndexTree();
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, nextEntry(scan, &rid));
    EXPECT_OK(closeTreeScan(scan));
    EXPECT_OK(closeBtree(lent));
}
END_TEST

/* A separator's RID lies above every RID to its left, and not above the first to its right. */
static void expectSeparates(BTreeHandle *lent, const BT_Node *parent, int position)
{
    BT_Node *left = nodeOf(lent, parent->children[position]);
    BT_Node *right = nodeOf(lent, parent->children[position + 1]);
    const BT_NodeEntry *separator = &parent->entries[position];
    ck_assert_str_eq(separator->key->v.stringV, "(abc,-1)");
    EXPECT(separator->rid.page > left->entries[left->count - 1].rid.page);
    EXPECT(separator->rid.page <= right->entries[0].rid.page);
    freeTreeNode(left);
    freeTreeNode(right);
}

/* The first byte of a short RID on a low page is also one that a part can start with. */
START_TEST(aRidIsNotShownAsAPartOfItsKey)
{
    const BT_Options options = {.keyType = DT_STRING, .duplicates = true, .n = _i & 2 ? 8 : 0};
    createIndexTree((bt_Shape){options, .composite = true, .shortRids = _i & 1}, 512);
    uint8_t buffer[16];
    const db_Bytes parts = pairKey(buffer, 4 * COUNT_OF(NUMBERS) + 1, 2);
    for (int i = 0; i < (options.n ? 30 : 240); i++)
        EXPECT_OK(bt_insertRid(tree, parts, RID_OF(1 + i * 37, 1)));
    BTreeHandle *lent;
    BT_ScanHandle *scan;
    RID rid;
    Value *key;
    EXPECT_OK(bt_lendHandle(tree, &lent));
    EXPECT_OK(openTreeScan(lent, &scan));
    while (nextEntry(scan, &rid) == RC_OK) {
        EXPECT_OK(getScanKey(scan, &key));
        ck_assert_str_eq(key->v.stringV, "(abc,-1)");
        freeVal(key);
    }
    EXPECT_OK(closeTreeScan(scan));
    BT_Node *root = nodeOf(lent, infoOf(lent).root);
    EXPECT(root->level == 1);
    for (int i = 0; i < root->count; i++)
        expectSeparates(lent, root, i);
    freeTreeNode(root);
    EXPECT_OK(closeBtree(lent));
    closeIndexTree();
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, compositeBoundsAgreeWithTheParts, 0, 8);
    tcase_add_loop_test(tests, exclusiveBoundsLeaveOutJustTheirKey, 0, 2 * KEY_TYPES);
    tcase_add_loop_test(tests, aBackwardCursorSurvivesChanges, 0, 8);
    tcase_add_loop_test(tests, shortRidsHoldSixteenBitsEach, 0, 2);
    tcase_add_loop_test(tests, estimatesAreRoughlyRight, 0, 4);
    tcase_add_test(tests, cursorsAndLentHandlesOutliveTheirTree);
    tcase_add_test(tests, anObserverIsNotCalledAfterItsHandleIsClosed);
    tcase_add_test(tests, compositeKeysShowTheirParts);
    tcase_add_loop_test(tests, aRidIsNotShownAsAPartOfItsKey, 0, 4);
}
