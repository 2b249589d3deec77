/* Cases on which B+-trees are known to go wrong. Most run in both a small and a large pool. */
#include <pthread.h>

#include "db_memory.h"
#include "trees.h"

static const int POOLS[] = {3, 0};

START_TEST(oneDeleteCascadesToTheRoot)
{
    BTreeHandle *tree = newTree((BT_Options){.n = 2}, POOLS[_i]);
    insertInts(tree, 0, 200);
    /* Thins the tree to 32 leaves of one key, under nodes of two children. */
    int end = 200;
    while (infoOf(tree).leaves > 32)
        EXPECT_OK(deleteKey(tree, INT_KEY(--end)));
    for (int key = 1; key < end; key += 2)
        EXPECT_OK(deleteKey(tree, INT_KEY(key)));
    EXPECT(infoOf(tree).height == 6 && infoOf(tree).innerNodes == 31);
    expectSound(tree, 32);

    int events[EVENT_KINDS] = {0};
    EXPECT_OK(observeTree(tree, countEvent, events));
    EXPECT_OK(deleteKey(tree, INT_KEY(20)));
    EXPECT(events[BT_MERGE_LEFT] + events[BT_MERGE_RIGHT] == 5 && events[BT_DROP_ROOT] == 1);
    EXPECT(infoOf(tree).height == 5);
    expectSound(tree, 31);
    dropTree(tree);
}
END_TEST

START_TEST(everyKeyIsRefusedAgainAfterManySplits)
{
    enum { COUNT = 3000 };
    Random random = {1};
    int *keys = shuffledNumbers(&random, COUNT);
    const int ns[] = {0, 2, 3};
    for (int i = 0; i < COUNT_OF(ns); i++) {
        BTreeHandle *tree = newTree((BT_Options){.n = ns[i], .pageSize = 128}, POOLS[_i]);
        for (int k = 0; k < COUNT; k++)
            insertInts(tree, keys[k], keys[k] + 1);
        const int pages = infoOf(tree).pages;
        for (int key = 0; key < COUNT; key++)
            EXPECT_RC(RC_IM_KEY_ALREADY_EXISTS, insertKey(tree, INT_KEY(key), RID_OF(7, 7)));
        EXPECT(infoOf(tree).pages == pages);
        expectInts(tree, 0, COUNT);
        dropTree(tree);
    }
    free(keys);
}
END_TEST

static int pagesToRemove(BTreeHandle *tree, int key, RID rid)
{
    int pages;
    EXPECT_OK(startPageCount(tree));
    EXPECT_OK(deleteKeyEntry(tree, INT_KEY(key), rid));
    EXPECT_OK(endPageCount(tree, &pages));
    return pages;
}

START_TEST(fortyThousandEntriesShareTenKeys)
{
    enum { KEYS = 10, EACH = 4000 };
    Random random = {2};
    BTreeHandle *tree = newTree((BT_Options){.duplicates = true, .pageSize = 512}, POOLS[_i]);
    int *order = shuffledNumbers(&random, KEYS * EACH);
    for (int i = 0; i < KEYS * EACH; i++)
        EXPECT_OK(insertKey(tree, INT_KEY(order[i] % KEYS), RID_OF(order[i] / KEYS, 0)));
    free(order);
    expectSound(tree, KEYS * EACH);

    for (int step = 0; step < KEYS; step++) {
        const int key = step * 7 % KEYS;
        RID *rids;
        int count;
        EXPECT_OK(findAllEntries(tree, INT_KEY(key), &rids, &count));
        EXPECT(count == EACH);
        for (int i = 0; i < EACH; i++)
            EXPECT(rids[i].page == i);
        EXPECT(pagesToRemove(tree, key, rids[EACH - 100]) <= 3 * infoOf(tree).height);
        free(rids);
        EXPECT_OK(deleteKey(tree, INT_KEY(key)));
        expectSound(tree, (KEYS - 1 - step) * EACH);
    }
    EXPECT_TREE("(0)[]\n", tree);
    dropTree(tree);
}
END_TEST

START_TEST(aCursorDeletesEverything)
{
    const BT_Options forms[] = {
        {.n = 2}, {.n = 5, .duplicates = true}, {.pageSize = 64}, {.halfFull = true}, {0}};
    for (int form = 0; form < COUNT_OF(forms); form++) {
        BTreeHandle *tree = newTree(forms[form], POOLS[_i]);
        insertInts(tree, 0, 1500);
        BT_ScanHandle *scan;
        RID rid;
        EXPECT_OK(openTreeScan(tree, &scan));
        for (int key = 0; key < 1500; key++) {
            EXPECT_OK(nextEntry(scan, &rid));
            EXPECT(rid.page == key);
            EXPECT_OK(deleteScanEntry(scan));
            EXPECT_RC(RC_IM_KEY_NOT_FOUND, deleteScanEntry(scan));
        }
        EXPECT_RC(RC_IM_NO_MORE_ENTRIES, nextEntry(scan, &rid));
        EXPECT_OK(closeTreeScan(scan));
        EXPECT_TREE("(0)[]\n", tree);
        expectSound(tree, 0);
        dropTree(tree);
    }
}
END_TEST

enum { FAMILIES = 60, FAMILY_SIZE = 6, MIXED_KEYS = FAMILIES * FAMILY_SIZE };

/* A family is a key of one byte and longest keys that differ only in their last. */
static char *mixedKey(char *text, int number, int longest)
{
    const int member = number % FAMILY_SIZE;
    memset(text, '0' + number / FAMILY_SIZE, (size_t)longest);
    text[longest - 1] = (char)('a' + member);
    text[member ? longest : 1] = 0;
    return text;
}

/* Returns how often a delete split a node. */
static int churnMixedKeys(BTreeHandle *tree, Random *random)
{
    const int longest = infoOf(tree).maxKeyBytes;
    char text[1100];
    int *order = shuffledNumbers(random, MIXED_KEYS);
    for (int i = 0; i < MIXED_KEYS; i++)
        EXPECT_OK(
            insertKey(tree, STRING_KEY(mixedKey(text, order[i], longest)), RID_OF(order[i], 0)));
    free(order);

    int events[EVENT_KINDS] = {0};
    EXPECT_OK(observeTree(tree, countEvent, events));
    order = shuffledNumbers(random, MIXED_KEYS);
    for (int i = 0; i < MIXED_KEYS; i++) {
        const Value *key = STRING_KEY(mixedKey(text, order[i], longest));
        EXPECT_OK(deleteKeyEntry(tree, key, RID_OF(order[i], 0)));
        if (i % 30 == 0)
            expectSound(tree, MIXED_KEYS - 1 - i);
    }
    free(order);
    EXPECT_OK(observeTree(tree, NULL, NULL));
    return events[BT_SPLIT];
}

START_TEST(aNewSeparatorMayNotFitItsParent)
{
    const BT_Options forms[] = {{.n = 4}, {.n = 9}, {.halfFull = true}, {.duplicates = true}, {0}};
    Random random = {3};
    int splitsByDeletes = 0;
    for (int i = 0; i < 3 * COUNT_OF(forms); i++) {
        BT_Options options = forms[i / 3];
        options.keyType = DT_STRING;
        options.pageSize = 256 << 2 * (i % 3);
        BTreeHandle *tree = newTree(options, POOLS[_i]);
        splitsByDeletes += churnMixedKeys(tree, &random);
        EXPECT_TREE("(0)[]\n", tree);
        dropTree(tree);
    }
    EXPECT(splitsByDeletes > 0);
}
END_TEST

START_TEST(everyRecordSizeAroundTheLimit)
{
    const int pageSize = 64 << _i;
    BTreeHandle *tree = newTree((BT_Options){.clustered = true, .pageSize = pageSize}, 3);
    static char data[65536];
    for (size_t i = 0; i < sizeof data; i++)
        data[i] = (char)(i % 251);
    /* Keys ascend and descend by turns, so that each record lands between the last two. */
    const int first = pageSize > 256 ? pageSize / 2 - 100 : 0;
    int size = first;
    RC rc;
    while ((rc = insertKeyData(tree, INT_KEY(size % 2 ? size : pageSize - size), data + size,
                               (size_t)size)) == RC_OK)
        size++;
    EXPECT_RC(RC_IM_DATA_TOO_LONG, rc);
    EXPECT(size > pageSize / 2 - 28 && size <= pageSize / 2);
    for (int more = 0; more < 40; more++)
        EXPECT_RC(RC_IM_DATA_TOO_LONG, insertKeyData(tree, INT_KEY(-1), data, (size_t)size + more));
    EXPECT_RC(RC_IM_DATA_TOO_LONG, insertKeyData(tree, INT_KEY(-1), data, SIZE_MAX));
    expectSound(tree, size - first);

    while (size-- > first) {
        const Value *key = INT_KEY(size % 2 ? size : pageSize - size);
        const void *found;
        size_t foundSize;
        EXPECT_OK(findKeyData(tree, key, &found, &foundSize));
        EXPECT(foundSize == (size_t)size && memcmp(found, data + size, foundSize) == 0);
        EXPECT_OK(deleteKey(tree, key));
    }
    expectSound(tree, 0);
    dropTree(tree);
}
END_TEST

START_TEST(fileSizeLevelsOffUnderFillAndEmpty)
{
    BTreeHandle *tree = newTree((BT_Options){.n = _i ? 3 : 0, .pageSize = 256}, POOLS[_i]);
    int64_t firstSize = 0;
    for (int round = 0; round < 6; round++) {
        insertInts(tree, round * 2000, round * 2000 + 2000);
        EXPECT_OK(commitBtree(tree));
        deleteInts(tree, round * 2000, round * 2000 + 2000);
        EXPECT_OK(closeBtree(tree));
        firstSize = round ? firstSize : fileSize(TREE_FILE);
        EXPECT(fileSize(TREE_FILE) == firstSize);
        tree = openTree(POOLS[_i]);
        expectSound(tree, 0);
    }
    dropTree(tree);
}
END_TEST

static char *urlOf(char *text, int number)
{
    (void)sprintf(text, "https://example.org/%0300d/%06d", 0, number);
    return text;
}

START_TEST(aSharedPrefixIsStoredOnceUntilAStrangerComes)
{
    enum { COUNT = 4000 };
    Random random = {4};
    BTreeHandle *tree = newTree((BT_Options){.keyType = DT_STRING}, POOLS[_i]);
    char text[400];
    int *order = shuffledNumbers(&random, COUNT);
    for (int i = 0; i < COUNT; i++)
        EXPECT_OK(insertKey(tree, STRING_KEY(urlOf(text, order[i])), RID_OF(order[i], 0)));
    free(order);
    EXPECT(infoOf(tree).leaves < COUNT / 50); /* a page has room for 12 whole keys */

    /* Each of these shares less with its neighbours, whose keys then take more room. */
    int entries = COUNT;
    for (int length = 326; length > 0; length -= 25, entries += 2) {
        urlOf(text, length * 12)[length] = 0;
        EXPECT_OK(insertKey(tree, STRING_KEY(text), RID_OF(-1, 0)));
        text[length - 1] = '~';
        EXPECT_OK(insertKey(tree, STRING_KEY(text), RID_OF(-1, 0)));
    }
    expectSound(tree, entries);
    for (int i = 0; i < COUNT; i++)
        EXPECT_OK(deleteKeyEntry(tree, STRING_KEY(urlOf(text, i)), RID_OF(i, 0)));
    expectSound(tree, entries - COUNT);
    dropTree(tree);
}
END_TEST

static int allocations;

static bool countAllocation(void)
{
    allocations++;
    return false;
}

START_TEST(everydayCallsAllocateNothing)
{
    const DataType type = _i % 2 ? DT_STRING : DT_INT;
    Random random = {5};
    BTreeHandle *tree =
        newTree((BT_Options){.keyType = type, .duplicates = _i / 2, .pageSize = 512}, 0);
    Keys keys = randomKeys(&random, type, 5000, 40);
    int *order = shuffledNumbers(&random, keys.count);
    BT_ScanHandle *scan;
    RID rid;
    EXPECT_OK(openTreeScan(tree, &scan));

    db_allocationFault = countAllocation;
    for (int i = 0; i < keys.count; i++)
        EXPECT_OK(insertKey(tree, &keys.values[order[i]], RID_OF(i, 0)));
    for (int i = 0; i < keys.count; i++) {
        EXPECT_OK(findKey(tree, &keys.values[i], &rid));
        EXPECT_RC(RC_IM_KEY_ALREADY_EXISTS, insertKey(tree, &keys.values[i], rid));
        EXPECT_OK(nextEntry(scan, &rid));
        EXPECT_OK(i % 2 ? deleteScanEntry(scan) : deleteKey(tree, &keys.values[i]));
        EXPECT_RC(RC_IM_KEY_NOT_FOUND, findKey(tree, &keys.values[i], &rid));
    }
    EXPECT(allocations == 0);
    free(printTree(tree));
    EXPECT(allocations > 0); /* so the counter does work */

    EXPECT_OK(closeTreeScan(scan));
    dropTree(tree);
    free(order);
    freeKeys(&keys);
}
END_TEST

static void *writeOwnTreeAndReadSharedOne(void *name)
{
    for (int round = 0; round < 3; round++) {
        BTreeHandle *own;
        BTreeHandle *shared;
        EXPECT_OK(createBtreeWith(name, &(BT_Options){.pageSize = 128}));
        EXPECT_OK(openBtreeWith(&own, name, &(DB_Options){.noSync = true, .cacheFrames = 20}));
        EXPECT_OK(openBtreeWith(&shared, TREE_FILE, &(DB_Options){.readOnly = true}));
        insertInts(own, 0, 2000);
        EXPECT_OK(commitBtree(own));
        deleteInts(own, 0, 1000);
        expectInts(own, 1000, 2000);
        expectInts(shared, 0, 2000);
        EXPECT_OK(closeBtree(shared));
        EXPECT_OK(closeBtree(own));
        EXPECT_OK(deleteBtree(name));
    }
    return NULL;
}

START_TEST(separateHandlesWorkOnSeparateThreads)
{
    BTreeHandle *tree = newTree((BT_Options){.pageSize = 128}, 0);
    insertInts(tree, 0, 2000);
    EXPECT_OK(closeBtree(tree));
    char names[][2] = {"a", "b", "c", "d"};
    pthread_t threads[COUNT_OF(names)];
    for (int i = 0; i < COUNT_OF(names); i++)
        EXPECT(pthread_create(&threads[i], NULL, writeOwnTreeAndReadSharedOne, names[i]) == 0);
    for (int i = 0; i < COUNT_OF(names); i++)
        EXPECT(pthread_join(threads[i], NULL) == 0);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, oneDeleteCascadesToTheRoot, 0, 2);
    tcase_add_loop_test(tests, everyKeyIsRefusedAgainAfterManySplits, 0, 2);
    tcase_add_loop_test(tests, fortyThousandEntriesShareTenKeys, 0, 2);
    tcase_add_loop_test(tests, aCursorDeletesEverything, 0, 2);
    tcase_add_loop_test(tests, aNewSeparatorMayNotFitItsParent, 0, 2);
    tcase_add_loop_test(tests, everyRecordSizeAroundTheLimit, 0, 11);
    tcase_add_loop_test(tests, fileSizeLevelsOffUnderFillAndEmpty, 0, 2);
    tcase_add_loop_test(tests, aSharedPrefixIsStoredOnceUntilAStrangerComes, 0, 2);
    tcase_add_loop_test(tests, everydayCallsAllocateNothing, 0, 4);
    tcase_add_test(tests, separateHandlesWorkOnSeparateThreads);
}
