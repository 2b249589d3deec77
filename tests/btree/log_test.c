/* How much the log takes for changes to a tree, and that it still has all of them. */
#include "bt_handle.h"
#include "btree_data.h"
#include "trees.h"

enum { DATA_BYTES = 100 };

static const tx_Log *logOf(BTreeHandle *tree)
{
    bt_Tree *opened;
    EXPECT_OK(bt_treeToRead(tree, &opened));
    return &opened->store->log;
}

static void putVersion(BTreeHandle *tree, int key, uint8_t version, size_t size)
{
    static uint8_t data[PAGE_SIZE];
    memset(data, version, size);
    EXPECT_OK(putData(tree, (const ValueView[]){viewOfInt(key)}, data, size));
}

static BTreeHandle *filledTree(int keys, size_t size, int pageSize)
{
    BTreeHandle *tree = newTree((BT_Options){DT_INT, .clustered = true, .pageSize = pageSize}, 0);
    for (int key = 0; key < keys; key++)
        putVersion(tree, key, 0, size);
    EXPECT_OK(commitBtree(tree));
    return tree;
}

/* A new connection has nothing cached, so it puts each page together from file and log. */
static void expectVersions(const uint8_t *versions, int keys)
{
    BTreeHandle *reader;
    EXPECT_OK(openBtreeWith(&reader, TREE_FILE, &(DB_Options){.snapshot = true}));
    for (int key = 0; key < keys; key++) {
        const void *data;
        size_t size;
        EXPECT_OK(getData(reader, (const ValueView[]){viewOfInt(key)}, &data, &size));
        EXPECT(size > 0 && ((const uint8_t *)data)[size - 1] == versions[key]);
    }
    EXPECT_OK(verifyBtree(reader));
    EXPECT_OK(closeBtree(reader));
}

/* Each page is changed three times, each time long after the store has dropped its copy of it. */
START_TEST(aLargeTransactionLogsOnlyWhatItChanges)
{
    enum { KEYS = 30000, STRIDE = 50, ROUNDS = 3, UPDATES = ROUNDS * KEYS / STRIDE };
    static uint8_t versions[KEYS];
    BTreeHandle *tree = filledTree(KEYS, DATA_BYTES, 0);
    const uint64_t before = logOf(tree)->current.end;
    for (int round = 0; round < ROUNDS; round++)
        for (int key = round; key < KEYS; key += STRIDE)
            putVersion(tree, key, ++versions[key], DATA_BYTES);
    EXPECT_OK(commitBtree(tree));
    const uint64_t logged = logOf(tree)->current.end - before;
    EXPECT(logged > UPDATES * DATA_BYTES && logged < 3 * UPDATES * DATA_BYTES);
    expectVersions(versions, KEYS);
    dropTree(tree);
}
END_TEST

/* On the smallest pages a chunk is shorter than the checksum. */
START_TEST(pagesThatChangeOftenComeBackRight)
{
    enum { KEYS = 4000 };
    static const int pageSizes[] = {64, 128, 1024, 4096};
    static uint8_t versions[KEYS];
    const size_t most = (size_t)pageSizes[_i] / 16;
    Random random = {(uint64_t)_i + 1};
    memset(versions, 0, sizeof versions);
    BTreeHandle *tree = filledTree(KEYS, most, pageSizes[_i]);
    for (int commit = 0; commit < 6; commit++) {
        for (int updates = randomBelow(&random, 3 * KEYS); updates > 0; updates--) {
            const int key = randomBelow(&random, 1 + randomBelow(&random, KEYS));
            putVersion(tree, key, ++versions[key], most - (size_t)randomBelow(&random, 2));
        }
        EXPECT_OK(commitBtree(tree));
        expectVersions(versions, KEYS);
    }
    dropTree(tree);
}
END_TEST

/* With 8 MiB of pages in the cache, and with 40. */
START_TEST(aSegmentGrowsWithThePagesInUse)
{
    enum { SIZE = 2000, EACH_COMMIT = 100 };
    const int keys = _i ? 20000 : 4000;
    const uint64_t limit = _i ? 2 * TX_LOG_LIMIT : TX_LOG_LIMIT;
    BTreeHandle *tree = filledTree(keys, SIZE, 0);
    uint64_t largest = 0;
    for (int i = 0; i < 6000; i++) {
        putVersion(tree, i % keys, (uint8_t)(1 + i / keys), SIZE);
        if (i % EACH_COMMIT == 0)
            EXPECT_OK(commitBtree(tree));
        largest = db_max(largest, logOf(tree)->current.end);
    }
    EXPECT(largest > limit - EACH_COMMIT * PAGE_SIZE && largest <= limit);
    dropTree(tree);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, aLargeTransactionLogsOnlyWhatItChanges);
    tcase_add_loop_test(tests, pagesThatChangeOftenComeBackRight, 0, 4);
    tcase_add_loop_test(tests, aSegmentGrowsWithThePagesInUse, 0, 2);
}
