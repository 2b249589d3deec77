/* The contracts in btree_mgr.h on a tree's options, file, locks, backups and compaction. */
#include <limits.h>
#include <sys/stat.h>

#include "sm_header.h"
#include "storage_mgr.h"
#include "trees.h"

/* Places for results that nobody keeps. */
static BTreeHandle *anyTree;
static RID anyRid;

START_TEST(badOptionsCreateNothing)
{
    const struct {
        RC code;
        BT_Options options;
    } cases[] = {
        {RC_INVALID_ARGUMENT, {.n = 1}},
        {RC_INVALID_ARGUMENT, {.n = -1}},
        {RC_INVALID_ARGUMENT, {.pageSize = 32}},
        {RC_INVALID_ARGUMENT, {.pageSize = 1000}},
        {RC_INVALID_ARGUMENT, {.pageSize = 131072}},
        {RC_INVALID_ARGUMENT, {.pageSize = -4096}},
        {RC_INVALID_ARGUMENT, {.clustered = true, .duplicates = true}},
        {RC_INVALID_ARGUMENT, {.clustered = true, .dataSize = -1}},
        {RC_INVALID_ARGUMENT, {.dataSize = 4}},
        {RC_INVALID_ARGUMENT, {.reserved = {1}}},
        {RC_IM_DATA_TOO_LONG, {.clustered = true, .dataSize = 2048}},
        {RC_IM_DATA_TOO_LONG, {.clustered = true, .dataSize = INT_MAX}},
        {RC_IM_N_TO_LAGE, {.n = 342}},
        {RC_IM_N_TO_LAGE, {.n = 65536 + 2}},
        {RC_IM_N_TO_LAGE, {.n = INT_MAX}},
        {RC_IM_N_TO_LAGE, {.n = 6, .pageSize = 64}},
        {RC_IM_N_TO_LAGE, {.n = 1000, .keyType = DT_STRING}},
        {RC_RM_UNKOWN_DATATYPE, {.keyType = DT_NULL}},
        {RC_RM_UNKOWN_DATATYPE, {.keyType = DT_OR_NULL(DT_INT)}},
        {RC_RM_UNKOWN_DATATYPE, {.keyType = (DataType)-1}},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        ck_assert_msg(createBtreeWith(TREE_FILE, &cases[i].options) == cases[i].code, "case %d: %s",
                      i, RC_message);
    EXPECT_RC(RC_INVALID_ARGUMENT, createBtree(TREE_FILE, DT_INT, 0));
    EXPECT(fileSize(TREE_FILE) == -1);

    EXPECT_OK(createBtreeWith(TREE_FILE, NULL));
    const DB_Options pools[] = {{.cacheFrames = 2},
                                {.cacheFrames = -1},
                                {.strategy = DB_LRU_K + 1},
                                {.reserved = {0, 1}},
                                {.reservedFlags = {0, 0, 1}}};
    for (int i = 0; i < COUNT_OF(pools); i++)
        EXPECT_RC(RC_INVALID_ARGUMENT, openBtreeWith(&anyTree, TREE_FILE, &pools[i]));
    EXPECT_OK(openBtreeWith(&anyTree, TREE_FILE, &(DB_Options){.cacheBytes = 1}));
    insertInts(anyTree, 0, 2000);
    dropTree(anyTree);
}
END_TEST

START_TEST(theLargestNIsReached)
{
    BT_Options options = {.pageSize = 64 << _i % 4 * 2, .duplicates = _i / 4};
    options.n = options.pageSize / 12 + 1;
    while (createBtreeWith(TREE_FILE, &options) == RC_IM_N_TO_LAGE)
        options.n--;
    BTreeHandle *tree = openTree(0);
    const int n = options.n;
    insertInts(tree, 0, n);
    EXPECT(infoOf(tree).height == 1);
    int end = n;
    for (; infoOf(tree).height < 3; end++) {
        EXPECT(infoOf(tree).leaves <= n + 1);
        insertInts(tree, end, end + 1);
    }
    EXPECT(infoOf(tree).leaves == n + 2);
    expectInts(tree, 0, end);
    dropTree(tree);
}
END_TEST

START_TEST(filesThatAreNotOursAreLeftAlone)
{
    writeFile("empty", "", 0);
    writeFile("notes", "minidb is a small database, and this is a note about it that runs on", 68);
    writeFile("short", "hello", 5);
    EXPECT_OK(createPageFile("pages"));
    EXPECT(mkdir("folder", 0777) == 0);
    const char *const names[] = {"empty", "notes", "short", "pages", "folder"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const int64_t size = fileSize(names[i]);
        EXPECT_ERROR(RC_WRONG_FILE_TYPE, names[i], openBtree(&anyTree, names[i]));
        EXPECT_ERROR(RC_WRONG_FILE_TYPE, names[i], deleteBtree(names[i]));
        EXPECT_ERROR(RC_WRONG_FILE_TYPE, names[i], getFileKind(names[i], &(DB_FileKind){0}));
        EXPECT_ERROR(RC_FILE_EXISTS, names[i], createBtree(names[i], DT_INT, 2));
        EXPECT(fileSize(names[i]) == size);
    }
    EXPECT_ERROR(RC_FILE_NOT_FOUND, "missing", openBtree(&anyTree, "missing"));
    EXPECT_ERROR(RC_FILE_NOT_FOUND, "missing", deleteBtree("missing"));
    EXPECT_ERROR(RC_FILE_NOT_FOUND, "nowhere", createBtree("nowhere/tree", DT_INT, 2));
    EXPECT(createBtree("", DT_INT, 2) != RC_OK);
    static char longName[10000];
    EXPECT(createBtree(memset(longName, 'n', sizeof longName - 1), DT_INT, 2) != RC_OK);
}
END_TEST

START_TEST(aNewerFormatIsRefusedByName)
{
    EXPECT_OK(createBtree(TREE_FILE, DT_INT, 2));
    DB_FileKind kind;
    EXPECT_OK(getFileKind(TREE_FILE, &kind));
    EXPECT(kind == DB_FILE_TREE);
    size_t size;
    char *bytes = readFile(TREE_FILE, &size);
    bytes[6] = SM_FORMAT_VERSION + 1;
    writeFile(TREE_FILE, bytes, size);
    free(bytes);
    EXPECT_ERROR(RC_FORMAT_TOO_NEW, "version", openBtree(&anyTree, TREE_FILE));
}
END_TEST

START_TEST(oneWriterOrManyReaders)
{
    const DB_Options readOnly = {.readOnly = true};
    BTreeHandle *tree = newTree((BT_Options){.n = 3}, 0);
    insertInts(tree, 0, 50);
    EXPECT_ERROR(RC_FILE_LOCKED, TREE_FILE, openBtree(&anyTree, TREE_FILE));
    EXPECT_RC(RC_FILE_LOCKED, openBtreeWith(&anyTree, TREE_FILE, &readOnly));
    EXPECT_RC(RC_FILE_LOCKED, deleteBtree(TREE_FILE));
    EXPECT_RC(RC_FILE_EXISTS, createBtree(TREE_FILE, DT_INT, 2));
    EXPECT_OK(closeBtree(tree));

    BTreeHandle *other;
    BT_ScanHandle *scan;
    EXPECT_OK(openBtreeWith(&tree, TREE_FILE, &readOnly));
    EXPECT_OK(openBtreeWith(&other, TREE_FILE, &readOnly));
    EXPECT_RC(RC_FILE_LOCKED, openBtree(&anyTree, TREE_FILE));
    EXPECT_RC(RC_FILE_LOCKED, deleteBtree(TREE_FILE));
    EXPECT_ERROR(RC_READ_ONLY, "read", insertKey(tree, INT_KEY(99), anyRid));
    EXPECT_RC(RC_READ_ONLY, deleteKey(tree, INT_KEY(1)));
    EXPECT_RC(RC_READ_ONLY, deleteKeyEntry(tree, INT_KEY(1), RID_OF(1, -1)));
    EXPECT_RC(RC_READ_ONLY, compactBtree(tree));
    EXPECT_OK(openTreeScan(tree, &scan));
    EXPECT_OK(nextEntry(scan, &anyRid));
    EXPECT_RC(RC_READ_ONLY, deleteScanEntry(scan));
    EXPECT_OK(closeTreeScan(scan));
    expectInts(tree, 0, 50);
    EXPECT_OK(closeBtree(other));
    dropTree(tree);
}
END_TEST

START_TEST(aBackupHoldsTheLastCommit)
{
    BTreeHandle *tree = newTree((BT_Options){.pageSize = 128}, _i ? 3 : 0);
    insertInts(tree, 0, 3000);
    EXPECT_OK(commitBtree(tree));
    deleteInts(tree, 0, 1000);
    EXPECT_OK(commitBtree(tree));
    deleteInts(tree, 1000, 2000);
    insertInts(tree, 3000, 9000);
    EXPECT_OK(backupBtree(tree, "copy"));
    EXPECT_ERROR(RC_FILE_EXISTS, "copy", backupBtree(tree, "copy"));
    EXPECT_RC(RC_FILE_EXISTS, backupBtree(tree, TREE_FILE));
    expectInts(tree, 2000, 9000);
    dropTree(tree);

    EXPECT_OK(openBtree(&tree, "copy"));
    expectInts(tree, 1000, 3000);
    EXPECT_OK(closeBtree(tree));
}
END_TEST

START_TEST(compactionGivesSpaceBack)
{
    BTreeHandle *tree = newTree((BT_Options){.n = _i / 2 * 4, .pageSize = 128}, _i % 2 ? 3 : 0);
    insertInts(tree, 0, 5000);
    EXPECT_OK(closeBtree(tree));
    const int64_t before = fileSize(TREE_FILE);
    tree = openTree(_i % 2 ? 3 : 0);
    deleteInts(tree, 0, 4500);
    EXPECT_OK(compactBtree(tree));
    const BT_Info info = infoOf(tree);
    EXPECT(info.pages == 1 + info.leaves + info.innerNodes);
    EXPECT(fileSize(TREE_FILE) == info.pages * 128 && fileSize(TREE_FILE) < before / 8);
    EXPECT_OK(rollbackBtree(tree)); /* too late: it has committed */
    expectInts(tree, 4500, 5000);

    deleteInts(tree, 4500, 5000);
    EXPECT_OK(compactBtree(tree));
    EXPECT(fileSize(TREE_FILE) == 2 * 128);
    insertInts(tree, 0, 100);
    expectInts(tree, 0, 100);
    dropTree(tree);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, badOptionsCreateNothing);
    tcase_add_loop_test(tests, theLargestNIsReached, 0, 8);
    tcase_add_test(tests, filesThatAreNotOursAreLeftAlone);
    tcase_add_test(tests, aNewerFormatIsRefusedByName);
    tcase_add_test(tests, oneWriterOrManyReaders);
    tcase_add_loop_test(tests, aBackupHoldsTheLastCommit, 0, 2);
    tcase_add_loop_test(tests, compactionGivesSpaceBack, 0, 4);
}
