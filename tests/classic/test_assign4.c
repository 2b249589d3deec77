/*
 * The B+-tree through the classic calls, one topic a test. Each check prints a line; a check over
 * many keys counts its mistakes and prints one.
 */
#include <limits.h>

#include "btree_mgr.h"
#include "dberror.h"
#include "tables.h"
#include "test_helper.h"

#define INDEX "test_assign4.idx"
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

char *testName;

/* ---- Helpers ---- */

static Value intKey(int number)
{
    return (Value){.dt = DT_INT, .v.intV = number};
}

static bool sameRid(RID a, RID b)
{
    return a.page == b.page && a.slot == b.slot;
}

static BTreeHandle *newTree(DataType keyType, int n)
{
    BTreeHandle *tree;
    CHECK(createBtree(INDEX, keyType, n));
    CHECK(openBtree(&tree, INDEX));
    return tree;
}

static void finishTest(BTreeHandle *tree)
{
    TEST_CHECK(verifyBtree(tree));
    CHECK(closeBtree(tree));
    CHECK(deleteBtree(INDEX));
    TEST_DONE();
}

/* Key k gets the RID 1.k. */
static void insertInt(BTreeHandle *tree, int number)
{
    Value key = intKey(number);
    CHECK(insertKey(tree, &key, (RID){1, number}));
}

static void deleteInt(BTreeHandle *tree, int number)
{
    Value key = intKey(number);
    CHECK(deleteKey(tree, &key));
}

static bool hasInt(BTreeHandle *tree, int number)
{
    Value key = intKey(number);
    RID rid;
    return findKey(tree, &key, &rid) == RC_OK && sameRid(rid, (RID){1, number});
}

static int numEntries(BTreeHandle *tree)
{
    int entries;
    CHECK(getNumEntries(tree, &entries));
    return entries;
}

static void assertShape(BTreeHandle *tree, const char *expected, const char *rule)
{
    char *shape = printTree(tree);
    const bool same = shape && strcmp(shape, expected) == 0;
    if (!same)
        printf("expected:\n%sbut the tree is:\n%s", expected, shape ? shape : RC_message);
    free(shape);
    ASSERT_TRUE(same, rule);
}

/* Runs the scan to its end and closes it. `expected` lists the slots of its RIDs. */
static void assertScan(BT_ScanHandle *scan, const char *expected, const char *message)
{
    char slots[200] = "";
    RID rid;
    RC rc;
    while ((rc = nextEntry(scan, &rid)) == RC_OK) {
        const size_t used = strlen(slots);
        (void)snprintf(slots + used, sizeof slots - used, used ? " %d" : "%d", rid.slot);
    }
    if (rc != RC_IM_NO_MORE_ENTRIES)
        CHECK(rc);
    CHECK(closeTreeScan(scan));
    ASSERT_EQUALS_STRING(expected, slots, message);
}

/* ---- Tests ---- */

static void testInsertAndFind(void)
{
    testName = "insert and find";
    const int keys[] = {1, 11, 13, 17, 23, 52};
    const RID rids[] = {{1, 1}, {2, 3}, {1, 2}, {3, 5}, {4, 4}, {3, 2}};
    BTreeHandle *tree = newTree(DT_INT, 2);
    assertShape(tree, "(0)[]\n", "a new tree is one empty leaf");

    for (int i = 0; i < COUNT_OF(keys); i++) {
        Value key = intKey(keys[i]);
        CHECK(insertKey(tree, &key, rids[i]));
    }
    assertShape(tree,
                "(0)[1,13,2,23,3]\n"
                "(1)[1.1,1,2.3,11,2]\n"
                "(2)[1.2,13,3.5,17,3]\n"
                "(3)[4.4,23,3.2,52]\n",
                "a split copies the right leaf's first key up");
    int nodes;
    CHECK(getNumNodes(tree, &nodes));
    ASSERT_EQUALS_INT(4, nodes, "nodes");
    ASSERT_EQUALS_INT(6, numEntries(tree), "entries");

    Value key = intKey(13);
    RID rid = {9, 9};
    ASSERT_EQUALS_INT(RC_IM_KEY_ALREADY_EXISTS, insertKey(tree, &key, rid), "a key is unique");
    for (int i = 0; i < COUNT_OF(keys); i++) {
        key = intKey(keys[i]);
        ASSERT_TRUE(findKey(tree, &key, &rid) == RC_OK && sameRid(rid, rids[i]), "found its RID");
    }
    key = intKey(12);
    ASSERT_EQUALS_INT(RC_IM_KEY_NOT_FOUND, findKey(tree, &key, &rid), "find a missing key");
    ASSERT_EQUALS_INT(RC_IM_KEY_NOT_FOUND, deleteKey(tree, &key), "delete a missing key");
    finishTest(tree);
}

static void testLeafUnderflow(void)
{
    testName = "leaves borrow and merge";
    BTreeHandle *tree = newTree(DT_INT, 3); /* a leaf needs 2 keys */
    const int keys[] = {1, 2, 4, 5, 7, 8, 3, 6, 9};
    for (int i = 0; i < COUNT_OF(keys); i++)
        insertInt(tree, keys[i]);

    deleteInt(tree, 4);
    assertShape(tree,
                "(0)[1,4,2,7,3]\n"
                "(1)[1.1,1,1.2,2,1.3,3,2]\n"
                "(2)[1.5,5,1.6,6,3]\n"
                "(3)[1.7,7,1.8,8,1.9,9]\n",
                "a deleted key stays as a separator");
    deleteInt(tree, 5);
    assertShape(tree,
                "(0)[1,3,2,7,3]\n"
                "(1)[1.1,1,1.2,2,2]\n"
                "(2)[1.3,3,1.6,6,3]\n"
                "(3)[1.7,7,1.8,8,1.9,9]\n",
                "first choice: borrow from the left");
    deleteInt(tree, 6);
    assertShape(tree,
                "(0)[1,3,2,8,3]\n"
                "(1)[1.1,1,1.2,2,2]\n"
                "(2)[1.3,3,1.7,7,3]\n"
                "(3)[1.8,8,1.9,9]\n",
                "second choice: borrow from the right");
    deleteInt(tree, 7);
    assertShape(tree,
                "(0)[1,8,2]\n"
                "(1)[1.1,1,1.2,2,1.3,3,2]\n"
                "(2)[1.8,8,1.9,9]\n",
                "third choice: merge with the left");
    deleteInt(tree, 1);
    deleteInt(tree, 2);
    assertShape(tree, "(0)[1.3,3,1.8,8,1.9,9]\n",
                "last choice: merge with the right; the root gives way to its only child");
    finishTest(tree);
}

static void testInnerNodes(void)
{
    testName = "inner nodes split, borrow and merge";
    BTreeHandle *tree = newTree(DT_INT, 2);
    for (int number = 1; number <= 7; number++)
        insertInt(tree, number);
    assertShape(tree,
                "(0)[1,5,4]\n"
                "(1)[2,3,3]\n"
                "(2)[1.1,1,1.2,2,3]\n"
                "(3)[1.3,3,1.4,4,5]\n"
                "(4)[5,7,6]\n"
                "(5)[1.5,5,1.6,6,6]\n"
                "(6)[1.7,7]\n",
                "an inner split moves its middle key up");

    insertInt(tree, 8);
    insertInt(tree, 9);
    for (int number = 1; number <= 3; number++)
        deleteInt(tree, number);
    assertShape(tree,
                "(0)[1,7,4]\n"
                "(1)[2,5,3]\n"
                "(2)[1.4,4,3]\n"
                "(3)[1.5,5,1.6,6,5]\n"
                "(4)[5,9,6]\n"
                "(5)[1.7,7,1.8,8,6]\n"
                "(6)[1.9,9]\n",
                "an inner borrow rotates through the parent");

    deleteInt(tree, 6);
    deleteInt(tree, 5);
    assertShape(tree,
                "(0)[1,7,2,9,3]\n"
                "(1)[1.4,4,2]\n"
                "(2)[1.7,7,1.8,8,3]\n"
                "(3)[1.9,9]\n",
                "an inner merge pulls the separator down");
    finishTest(tree);
}

static void testScans(void)
{
    testName = "scans";
    BTreeHandle *tree = newTree(DT_INT, 2);
    BT_ScanHandle *scan;
    CHECK(openTreeScan(tree, &scan));
    assertScan(scan, "", "an empty tree");

    const int keys[] = {50, 20, 80, 10, 60, 30, 70, 40};
    for (int i = 0; i < COUNT_OF(keys); i++)
        insertInt(tree, keys[i]);
    CHECK(openTreeScan(tree, &scan));
    assertScan(scan, "10 20 30 40 50 60 70 80", "keys ascend");

    Value low = intKey(25);
    Value high = intKey(60);
    CHECK(openTreeRangeScan(tree, &low, &high, &scan));
    assertScan(scan, "30 40 50 60", "a range includes its ends");
    CHECK(openTreeRangeScan(tree, &high, NULL, &scan));
    assertScan(scan, "60 70 80", "NULL leaves an end open");
    CHECK(openTreeRangeScan(tree, &high, &low, &scan));
    assertScan(scan, "", "low above high");

    RID rid;
    CHECK(openTreeScan(tree, &scan));
    CHECK(nextEntry(scan, &rid));
    deleteInt(tree, 10);
    deleteInt(tree, 20);
    insertInt(tree, 5);
    insertInt(tree, 45);
    assertScan(scan, "30 40 45 50 60 70 80", "a scan goes on after the key it gave last");
    finishTest(tree);
}

/* `texts` are for stringToValue, and in ascending order. */
static void testKeyType(char *name, DataType type, const char *const texts[], int count,
                        const char *expected)
{
    testName = name;
    BTreeHandle *tree = newTree(type, 2);
    for (int i = count - 1; i >= 0; i--) {
        Value *key = stringToValue(texts[i]);
        CHECK(insertKey(tree, key, (RID){1, i}));
        freeVal(key); /* the tree keeps a copy */
    }
    DataType kept;
    CHECK(getKeyType(tree, &kept));
    ASSERT_EQUALS_INT(type, kept, "key type");
    BT_ScanHandle *scan;
    CHECK(openTreeScan(tree, &scan));
    assertScan(scan, expected, "keys are in the order of their type");
    finishTest(tree);
}

static void testKeyTypes(void)
{
    const char *const ints[] = {"i-2147483648", "i-1", "i0", "i256", "i2147483647"};
    const char *const floats[] = {"f-10.5", "f-0.25", "f0", "f0.25", "f1e30"};
    const char *const strings[] = {"s", "sZebra", "sapp", "sapple", "s\303\251clair"};
    const char *const bools[] = {"bfalse", "btrue"};
    testKeyType("integer keys", DT_INT, ints, COUNT_OF(ints), "0 1 2 3 4");
    testKeyType("float keys", DT_FLOAT, floats, COUNT_OF(floats), "0 1 2 3 4");
    testKeyType("string keys", DT_STRING, strings, COUNT_OF(strings), "0 1 2 3 4");
    testKeyType("boolean keys", DT_BOOL, bools, COUNT_OF(bools), "0 1");
}

static void testManyKeys(void)
{
    testName = "many keys, closed and opened again";
    enum { KEYS = 2000, STRIDE = 733 }; /* coprime, so the multiples reach every key */
    BTreeHandle *tree = newTree(DT_INT, 4);
    for (int i = 0; i < KEYS; i++)
        insertInt(tree, i * STRIDE % KEYS);
    for (int i = 0; i < KEYS; i++)
        if (i * STRIDE % KEYS % 3 != 0)
            deleteInt(tree, i * STRIDE % KEYS);
    TEST_CHECK(closeBtree(tree));
    TEST_CHECK(openBtree(&tree, INDEX));

    int mistakes = 0;
    for (int number = 0; number < KEYS; number++)
        mistakes += hasInt(tree, number) != (number % 3 == 0);
    ASSERT_EQUALS_INT(0, mistakes, "just the multiples of 3 are left");
    ASSERT_EQUALS_INT((KEYS + 2) / 3, numEntries(tree), "entries");
    TEST_CHECK(verifyBtree(tree));

    for (int number = 0; number < KEYS; number += 3)
        deleteInt(tree, number);
    assertShape(tree, "(0)[]\n", "an emptied tree is one leaf again");
    finishTest(tree);
}

static void testDuplicates(void)
{
    testName = "duplicates";
    BTreeHandle *tree;
    CHECK(createBtreeWith(INDEX, &(BT_Options){.keyType = DT_INT, .n = 2, .duplicates = true}));
    CHECK(openBtree(&tree, INDEX));
    insertInt(tree, 8);
    Value key = intKey(7);
    for (int slot = 5; slot >= 1; slot--)
        CHECK(insertKey(tree, &key, (RID){1, slot}));
    TEST_CHECK(deleteKeyEntry(tree, &key, (RID){1, 1}));

    RID *rids;
    int count;
    TEST_CHECK(findAllEntries(tree, &key, &rids, &count));
    ASSERT_EQUALS_INT(4, count, "entries of the key");
    ASSERT_TRUE(rids[0].slot == 2 && rids[3].slot == 5, "they come in RID order");
    free(rids);
    TEST_CHECK(deleteKey(tree, &key));
    assertShape(tree, "(0)[1.8,8]\n", "deleteKey removes all of them");
    finishTest(tree);
}

static void testRollback(void)
{
    testName = "commit and rollback";
    BTreeHandle *tree = newTree(DT_INT, 2);
    insertInt(tree, 1);
    TEST_CHECK(commitBtree(tree));
    for (int number = 2; number <= 20; number++)
        insertInt(tree, number);
    deleteInt(tree, 1);
    TEST_CHECK(rollbackBtree(tree));
    assertShape(tree, "(0)[1.1,1]\n", "the tree is as it was at the commit");
    finishTest(tree);
}

static void testErrors(void)
{
    testName = "errors";
    BTreeHandle *tree;
    ASSERT_EQUALS_INT(RC_FILE_NOT_FOUND, openBtree(&tree, INDEX), "open a missing tree");
    ASSERT_ERROR(createBtree(INDEX, DT_INT, 1), "n below 2");
    ASSERT_EQUALS_INT(RC_IM_N_TO_LAGE, createBtree(INDEX, DT_INT, INT_MAX), "n beyond a page");

    tree = newTree(DT_INT, 2);
    ASSERT_ERROR(createBtree(INDEX, DT_INT, 2), "create over an existing tree");
    ASSERT_ERROR(deleteBtree(INDEX), "delete an open tree");
    Value text = {.dt = DT_STRING, .v.stringV = "seven"};
    ASSERT_ERROR(insertKey(tree, &text, (RID){1, 1}), "a key of the wrong type");
    ASSERT_ERROR(insertKey(tree, NULL, (RID){1, 1}), "no key");
    ASSERT_EQUALS_INT(0, numEntries(tree), "a call that fails changes nothing");
    finishTest(tree);
}

int main(void)
{
    CHECK(initIndexManager(NULL));
    const RC leftOver = deleteBtree(INDEX); /* from a run that was cut short */
    if (leftOver != RC_FILE_NOT_FOUND)
        CHECK(leftOver);

    testInsertAndFind();
    testLeafUnderflow();
    testInnerNodes();
    testScans();
    testKeyTypes();
    testManyKeys();
    testDuplicates();
    testRollback();
    testErrors();

    CHECK(shutdownIndexManager());
    return 0;
}
