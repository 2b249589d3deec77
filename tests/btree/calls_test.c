/* The contracts in btree_mgr.h: the handles, keys and data that each call refuses. */
#include <limits.h>
#include <math.h>

#include "trees.h"

#define EXPECT_NULL_REFUSED(call) EXPECT_ERROR(RC_INVALID_ARGUMENT, "NULL", call)

/* Places for results that nobody looks at. */
static struct {
    BTreeHandle *tree;
    BT_ScanHandle *scan;
    RID rid;
    RID *rids;
    int number;
    const void *data;
    size_t size;
    Value *key;
    DataType type;
    BT_Info info;
    BT_Stats stats;
    BT_Node *node;
    DB_IoCounts counts;
} out;

/* Every call that takes a key, but for the ends of a range, on a tree of RIDs. */
static void expectKeyRefused(RC expected, const char *words, BTreeHandle *tree, const Value *key)
{
    EXPECT_ERROR(expected, words, insertKey(tree, key, RID_OF(1, 1)));
    EXPECT_ERROR(expected, words, findKey(tree, key, &out.rid));
    EXPECT_ERROR(expected, words, findAllEntries(tree, key, &out.rids, &out.number));
    EXPECT_ERROR(expected, words, deleteKey(tree, key));
    EXPECT_ERROR(expected, words, deleteKeyEntry(tree, key, RID_OF(1, 1)));
    EXPECT_ERROR(expected, words, findKeyNaively(tree, key, &out.number, &out.number));
}

static void expectBoundRefused(RC expected, BTreeHandle *tree, const Value *key)
{
    EXPECT_RC(expected, openTreeRangeScan(tree, key, NULL, &out.scan));
    EXPECT_RC(expected, openTreeRangeScan(tree, NULL, key, &out.scan));
    EXPECT_RC(expected, findNearestKey(tree, key, &out.key));
}

static void expectScanClosed(BT_ScanHandle *scan)
{
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, nextEntry(scan, &out.rid));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, nextEntryData(scan, &out.data, &out.size));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, getScanKey(scan, &out.key));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, deleteScanEntry(scan));
}

static void expectTreeClosed(BTreeHandle *tree)
{
    const RC closed = RC_FILE_HANDLE_NOT_INIT;
    expectKeyRefused(closed, "", tree, INT_KEY(1));
    expectBoundRefused(closed, tree, INT_KEY(1));
    EXPECT_RC(closed, insertKeyData(tree, INT_KEY(1), "", 0));
    EXPECT_RC(closed, findKeyData(tree, INT_KEY(1), &out.data, &out.size));
    EXPECT_RC(closed, openTreeScan(tree, &out.scan));
    EXPECT_RC(closed, getNumNodes(tree, &out.number));
    EXPECT_RC(closed, getNumEntries(tree, &out.number));
    EXPECT_RC(closed, getKeyType(tree, &out.type));
    EXPECT_RC(closed, commitBtree(tree));
    EXPECT_RC(closed, rollbackBtree(tree));
    EXPECT_RC(closed, verifyBtree(tree));
    EXPECT_RC(closed, backupBtree(tree, "copy"));
    EXPECT_RC(closed, compactBtree(tree));
    EXPECT_RC(closed, getTreeInfo(tree, &out.info));
    EXPECT_RC(closed, getTreeStats(tree, &out.stats));
    EXPECT_RC(closed, getTreeIoCounts(tree, &out.counts));
    EXPECT_RC(closed, readTreeNode(tree, 1, &out.node));
    EXPECT_RC(closed, readVisitedNode(tree, &out.node));
    EXPECT_RC(closed, observeTree(tree, NULL, NULL));
    EXPECT_RC(closed, startPageCount(tree));
    EXPECT_RC(closed, endPageCount(tree, &out.number));
    EXPECT_RC(closed, closeBtree(tree));
    EXPECT(printTree(tree) == NULL);
}

START_TEST(closedHandlesAreRefused)
{
    BTreeHandle *tree = newTree((BT_Options){0}, 0);
    insertInts(tree, 0, 10);
    BT_ScanHandle *closedFirst;
    BT_ScanHandle *leftOpen;
    EXPECT_OK(openTreeScan(tree, &closedFirst));
    EXPECT_OK(openTreeScan(tree, &leftOpen));
    EXPECT(leftOpen->tree == tree);
    EXPECT_OK(nextEntry(leftOpen, &out.rid));
    EXPECT_OK(closeTreeScan(closedFirst));
    EXPECT_OK(closeBtree(tree));

    BTreeHandle *trees[] = {tree, NULL, &(BTreeHandle){0}};
    BT_ScanHandle *scans[] = {closedFirst, NULL, &(BT_ScanHandle){0}};
    for (int i = 0; i < 3; i++) {
        expectTreeClosed(trees[i]);
        expectScanClosed(scans[i]);
        EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, closeTreeScan(scans[i]));
    }
    expectScanClosed(leftOpen);
    EXPECT_OK(closeTreeScan(leftOpen));
}
END_TEST

START_TEST(nullArgumentsAreRefused)
{
    BTreeHandle *tree = newTree((BT_Options){.keyType = DT_STRING}, 0);
    const Value *key = STRING_KEY("a");
    EXPECT_OK(insertKey(tree, key, RID_OF(1, 1)));
    expectKeyRefused(RC_INVALID_ARGUMENT, "NULL", tree, NULL);
    expectKeyRefused(RC_INVALID_ARGUMENT, "NULL", tree, STRING_KEY(NULL));
    expectBoundRefused(RC_INVALID_ARGUMENT, tree, STRING_KEY(NULL));
    EXPECT_NULL_REFUSED(createBtree(NULL, DT_INT, 2));
    EXPECT_NULL_REFUSED(createBtreeWith(NULL, NULL));
    EXPECT_NULL_REFUSED(openBtree(NULL, TREE_FILE));
    EXPECT_NULL_REFUSED(openBtree(&out.tree, NULL));
    EXPECT_NULL_REFUSED(deleteBtree(NULL));
    EXPECT_NULL_REFUSED(backupBtree(tree, NULL));
    EXPECT_NULL_REFUSED(getFileKind(NULL, &(DB_FileKind){0}));
    EXPECT_NULL_REFUSED(getFileKind(TREE_FILE, NULL));
    EXPECT_NULL_REFUSED(getNumNodes(tree, NULL));
    EXPECT_NULL_REFUSED(getNumEntries(tree, NULL));
    EXPECT_NULL_REFUSED(getKeyType(tree, NULL));
    EXPECT_NULL_REFUSED(findKey(tree, key, NULL));
    EXPECT_NULL_REFUSED(findAllEntries(tree, key, NULL, &out.number));
    EXPECT_NULL_REFUSED(findAllEntries(tree, key, &out.rids, NULL));
    EXPECT_NULL_REFUSED(findNearestKey(tree, NULL, &out.key));
    EXPECT_NULL_REFUSED(findNearestKey(tree, key, NULL));
    EXPECT_NULL_REFUSED(findKeyNaively(tree, key, NULL, &out.number));
    EXPECT_NULL_REFUSED(findKeyNaively(tree, key, &out.number, NULL));
    EXPECT_NULL_REFUSED(getTreeInfo(tree, NULL));
    EXPECT_NULL_REFUSED(getTreeStats(tree, NULL));
    EXPECT_NULL_REFUSED(getTreeIoCounts(tree, NULL));
    EXPECT_NULL_REFUSED(readTreeNode(tree, 1, NULL));
    EXPECT_NULL_REFUSED(endPageCount(tree, NULL));
    EXPECT_NULL_REFUSED(openTreeScan(tree, NULL));
    EXPECT_NULL_REFUSED(openTreeRangeScan(tree, key, key, NULL));

    BT_ScanHandle *scan;
    EXPECT_OK(openTreeScan(tree, &scan));
    EXPECT_NULL_REFUSED(nextEntry(scan, NULL));
    EXPECT_OK(nextEntry(scan, &out.rid)); /* the refused call did not use up the entry */
    EXPECT_NULL_REFUSED(getScanKey(scan, NULL));
    EXPECT_OK(closeTreeScan(scan));
    expectSound(tree, 1);
    dropTree(tree);
}
END_TEST

START_TEST(keysOfAnotherTypeAreRefused)
{
    BTreeHandle *tree = newTree((BT_Options){.keyType = (DataType)_i}, 0);
    EXPECT_OK(getKeyType(tree, &out.type));
    EXPECT((int)out.type == _i && (int)tree->keyType == _i);
    const RC mismatch = RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE;
    for (int type = -1; type <= DT_NULL + 1; type++) {
        if (type == _i)
            continue;
        const Value key = {.dt = (DataType)type, .v.stringV = "a"};
        expectKeyRefused(mismatch, getDataTypeName(tree->keyType), tree, &key);
        expectBoundRefused(mismatch, tree, &key);
    }
    expectSound(tree, 0);
    dropTree(tree);
}
END_TEST

static Value real(DataType type, double number)
{
    return type == DT_FLOAT ? (Value){.dt = type, .v.floatV = (float)number}
                            : (Value){.dt = type, .v.doubleV = number};
}

START_TEST(zerosAreEqualAndNanIsRefused)
{
    const DataType type = _i ? DT_DOUBLE : DT_FLOAT;
    BTreeHandle *tree = newTree((BT_Options){.keyType = type}, 0);
    const Value keys[] = {real(type, -0.0), real(type, 0.0), real(type, NAN)};
    EXPECT_OK(insertKey(tree, &keys[0], RID_OF(1, 1)));
    EXPECT_RC(RC_IM_KEY_ALREADY_EXISTS, insertKey(tree, &keys[1], RID_OF(2, 2)));
    expectKeyRefused(RC_INVALID_ARGUMENT, "NaN", tree, &keys[2]);
    expectBoundRefused(RC_INVALID_ARGUMENT, tree, &keys[2]);
    EXPECT_RC(RC_IM_KEY_NOT_FOUND, deleteKeyEntry(tree, &keys[1], RID_OF(2, 2)));
    EXPECT_OK(deleteKeyEntry(tree, &keys[1], RID_OF(1, 1)));
    dropTree(tree);
}
END_TEST

static int entriesBetween(BTreeHandle *tree, const Value *low, const Value *high)
{
    BT_ScanHandle *scan;
    int entries = 0;
    EXPECT_OK(openTreeRangeScan(tree, low, high, &scan));
    while (nextEntry(scan, &out.rid) == RC_OK)
        entries++;
    EXPECT_OK(closeTreeScan(scan));
    return entries;
}

START_TEST(overLongKeysAreRefusedButMayBoundARange)
{
    const int pageSize = 64 << _i / 2;
    BTreeHandle *tree =
        newTree((BT_Options){.keyType = DT_STRING, .pageSize = pageSize, .duplicates = _i % 2}, 3);
    const int longest = infoOf(tree).maxKeyBytes;
    EXPECT(longest >= (pageSize >= 4096 ? 1000 : 1));
    static char text[100000];
    const Value *key = STRING_KEY(text);
    memset(text, 'k', (size_t)longest);
    EXPECT_OK(insertKey(tree, key, RID_OF(1, 1)));

    const size_t lengths[] = {(size_t)longest + 1, sizeof text - 1};
    for (int i = 0; i < COUNT_OF(lengths); i++) {
        memset(text, 'k', lengths[i]);
        expectKeyRefused(RC_IM_KEY_TOO_LONG, "bytes", tree, key);
        EXPECT(entriesBetween(tree, NULL, key) == 1 && entriesBetween(tree, key, NULL) == 0);
    }
    expectSound(tree, 1);
    dropTree(tree);
}
END_TEST

START_TEST(callsOfTheOtherFormAreRefused)
{
    BTreeHandle *tree = newTree((BT_Options){0}, 0);
    BT_ScanHandle *scan;
    const Value *key = INT_KEY(1);
    const RC refused = RC_INVALID_ARGUMENT;
    insertInts(tree, 1, 2);
    EXPECT_OK(openTreeScan(tree, &scan));
    EXPECT_ERROR(refused, "clustered", insertKeyData(tree, INT_KEY(2), "12345678", 8));
    EXPECT_ERROR(refused, "clustered", findKeyData(tree, key, &out.data, &out.size));
    EXPECT_ERROR(refused, "clustered", nextEntryData(scan, &out.data, &out.size));
    EXPECT_OK(closeTreeScan(scan));
    dropTree(tree);

    tree = newTree((BT_Options){.clustered = true, .dataSize = 8}, 0);
    EXPECT_OK(insertKeyData(tree, key, "12345678", 8));
    EXPECT_OK(openTreeScan(tree, &scan));
    EXPECT_ERROR(refused, "clustered", insertKey(tree, INT_KEY(2), out.rid));
    EXPECT_ERROR(refused, "clustered", findKey(tree, key, &out.rid));
    EXPECT_ERROR(refused, "clustered", findAllEntries(tree, key, &out.rids, &out.number));
    EXPECT_ERROR(refused, "clustered", deleteKeyEntry(tree, key, out.rid));
    EXPECT_ERROR(refused, "clustered", nextEntry(scan, &out.rid));
    EXPECT_ERROR(refused, "8", insertKeyData(tree, INT_KEY(2), "1234567", 7));
    EXPECT(insertKeyData(tree, INT_KEY(2), "123456789", 9) != RC_OK);
    EXPECT_NULL_REFUSED(insertKeyData(tree, INT_KEY(2), NULL, 8));
    EXPECT_NULL_REFUSED(findKeyData(tree, key, NULL, &out.size));
    EXPECT_NULL_REFUSED(findKeyData(tree, key, &out.data, NULL));
    EXPECT_NULL_REFUSED(nextEntryData(scan, NULL, &out.size));
    EXPECT_NULL_REFUSED(nextEntryData(scan, &out.data, NULL));
    EXPECT_OK(closeTreeScan(scan));
    expectSound(tree, 1);
    dropTree(tree);
}
END_TEST

START_TEST(dataFromTheTreeMayBeInsertedIntoIt)
{
    BTreeHandle *tree = newTree((BT_Options){.clustered = true, .pageSize = 128}, 3);
    const char text[] = "a copy of a copy";
    EXPECT_OK(insertKeyData(tree, INT_KEY(0), text, sizeof text));
    for (int i = 0; i < 500; i++) {
        EXPECT_OK(findKeyData(tree, INT_KEY(i * 37 % 501), &out.data, &out.size));
        EXPECT(out.size == sizeof text && memcmp(out.data, text, sizeof text) == 0);
        EXPECT_OK(insertKeyData(tree, INT_KEY((i + 1) * 37 % 501), out.data, out.size));
    }
    dropTree(tree);
}
END_TEST

START_TEST(shutdownCommitsAndClosesOpenTrees)
{
    EXPECT_OK(shutdownIndexManager());
    EXPECT_OK(initIndexManager(NULL));
    EXPECT_OK(initIndexManager(&out));
    BTreeHandle *tree = newTree((BT_Options){0}, 0);
    ck_assert_str_eq(tree->idxId, TREE_FILE);
    insertInts(tree, 0, 100);
    EXPECT_OK(shutdownIndexManager());
    expectTreeClosed(tree);
    EXPECT(fileSize(TREE_FILE "-wal") == -1);
    tree = openTree(0);
    expectInts(tree, 0, 100);
    dropTree(tree);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, closedHandlesAreRefused);
    tcase_add_test(tests, nullArgumentsAreRefused);
    tcase_add_loop_test(tests, keysOfAnotherTypeAreRefused, 0, KEY_TYPES);
    tcase_add_loop_test(tests, zerosAreEqualAndNanIsRefused, 0, 2);
    tcase_add_loop_test(tests, overLongKeysAreRefusedButMayBoundARange, 0, 2 * 11);
    tcase_add_test(tests, callsOfTheOtherFormAreRefused);
    tcase_add_test(tests, dataFromTheTreeMayBeInsertedIntoIt);
    tcase_add_test(tests, shutdownCommitsAndClosesOpenTrees);
}
