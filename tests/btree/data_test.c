/* The limits, refusals and traps of btree_data.h. */
#include <math.h>

#include "bt_node.h"
#include "btree_data.h"
#include "database.h"
#include "db_memory.h"
#include "db_salvage.h"
#include "sm_header.h"
#include "trees.h"

#define VIEW(view) ((ValueView[]){view})

static const uint8_t zeros[600];

static BTreeHandle *newStore(int pageSize, int frames)
{
    return newTree((BT_Options){.keyType = DT_STRING, .clustered = true, .pageSize = pageSize},
                   frames);
}

START_TEST(theLongestDataReusesItsPages)
{
    BTreeHandle *tree = newStore(65536, 0);
    const ValueView key = viewOfText("film");
    uint8_t *film = calloc(RM_MAX_VALUE_SIZE + 1, 1);
    EXPECT(film != NULL);
    for (size_t at = 0; at < RM_MAX_VALUE_SIZE; at += 4099)
        film[at] = (uint8_t)(at / 4099);
    EXPECT_ERROR(RC_IM_DATA_TOO_LONG, "67108864", putData(tree, &key, film, RM_MAX_VALUE_SIZE + 1));
    EXPECT_OK(putData(tree, &key, film, RM_MAX_VALUE_SIZE));
    const int pages = infoOf(tree).pages;
    const void *data;
    size_t size;
    EXPECT_OK(getData(tree, &key, &data, &size));
    EXPECT(size == RM_MAX_VALUE_SIZE && memcmp(data, film, size) == 0);
    EXPECT_OK(putData(tree, &key, film, 1 << 20));
    EXPECT_OK(putData(tree, VIEW(viewOfText("other")), film, 1 << 20));
    EXPECT(infoOf(tree).pages == pages);
    EXPECT_OK(rollbackBtree(tree));
    dropTree(tree);
    free(film);
}
END_TEST

START_TEST(theClassicCallsWorkWithLongData)
{
    BTreeHandle *tree = newStore(128, 3);
    char text[300];
    const void *data;
    size_t size;
    BT_ScanHandle *scan;
    memset(text, 'x', sizeof text);
    EXPECT_RC(RC_IM_DATA_TOO_LONG, insertKeyData(tree, STRING_KEY("a"), text, sizeof text));
    EXPECT_OK(putData(tree, VIEW(viewOfText("a")), text, sizeof text));
    EXPECT_OK(putData(tree, VIEW(viewOfText("b")), text, 200));
    EXPECT_RC(RC_IM_KEY_ALREADY_EXISTS, insertKeyData(tree, STRING_KEY("a"), text, 1));
    EXPECT_TREE("(0)[#300,a,#200,b]\n", tree);
    EXPECT_OK(findKeyData(tree, STRING_KEY("a"), &data, &size));
    EXPECT(size == sizeof text && memcmp(data, text, size) == 0);

    BT_Node *leaf = nodeOf(tree, 1);
    BT_Node *part = nodeOf(tree, 2);
    EXPECT(!leaf->entries->data && leaf->entries->size == 0);
    EXPECT(sameRid(leaf->entries->rid, RID_OF(2, 300)));
    EXPECT(part->kind == BT_FREE && part->level == -1 && part->next == 3);
    freeTreeNode(leaf);
    freeTreeNode(part);

    EXPECT_OK(openTreeScan(tree, &scan));
    EXPECT_OK(nextEntryData(scan, &data, &size));
    EXPECT_OK(deleteScanEntry(scan));
    EXPECT(size == sizeof text && memcmp(data, text, size) == 0);
    EXPECT_OK(closeTreeScan(scan));
    EXPECT_OK(deleteKey(tree, STRING_KEY("b")));
    expectSound(tree, 0); /* which accounts for every page */
    dropTree(tree);
}
END_TEST

/* Each entry's data is the next one's key, and three frames keep no page for long. */
START_TEST(foundDataServesAsTheNextKey)
{
    BTreeHandle *tree = newStore(64, 3);
    char names[2][16];
    for (int i = 0; i < 200; i++) {
        (void)sprintf(names[0], "%d", i);
        (void)sprintf(names[1], "%d", (i + 67) % 200);
        EXPECT_OK(putData(tree, VIEW(viewOfText(names[0])), names[1], strlen(names[1]) + 1));
    }
    const void *data = "0";
    size_t size;
    for (int i = 1; i <= 200; i++) {
        EXPECT_OK(i % 2 ? getData(tree, VIEW(viewOfText(data)), &data, &size)
                        : findKeyData(tree, STRING_KEY((char *)data), &data, &size));
        EXPECT(strtol(data, NULL, 10) == i * 67 % 200);
    }
    dropTree(tree);
}
END_TEST

static bool noMemory(void)
{
    return true;
}

START_TEST(aCursorAllocatesOnlyForLongDataAndMayTryAgain)
{
    BTreeHandle *tree = newStore(128, 3);
    BT_Cursor *cursor;
    BT_Entry entry;
    for (char name[] = "a"; *name <= 'z'; ++*name)
        EXPECT_OK(putData(tree, VIEW(viewOfText(name)), zeros, *name == 'z' ? 500 : 20));
    EXPECT_OK(openCursor(tree, NULL, &cursor));
    db_allocationFault = noMemory;
    EXPECT_OK(putData(tree, VIEW(viewOfText("z")), zeros, 600));
    EXPECT_OK(seekCursor(cursor, BT_BEFORE, VIEW(viewOfText("c")), &entry));
    for (int name = 'c'; name < 'z'; name++)
        EXPECT(nextCursorEntry(cursor, &entry) == RC_OK && *entry.key.v.chars == name);
    EXPECT_RC(RC_NO_MEMORY, nextCursorEntry(cursor, &entry));
    db_allocationFault = NULL;
    EXPECT(nextCursorEntry(cursor, &entry) == RC_OK && entry.size == 600);
    dropTree(tree);
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, previousCursorEntry(cursor, &entry));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, seekCursor(cursor, BT_AFTER, NULL, &entry));
    EXPECT_OK(closeCursor(cursor));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, closeCursor(cursor));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, closeCursor(NULL));
}
END_TEST

START_TEST(badArgumentsChangeNothing)
{
    BTreeHandle *tree = newStore(64, 0);
    BT_Cursor *cursor;
    BT_Entry entry;
    RID rid;
    bool found;
    const ValueView key = viewOfText("key");
    const ValueView zero = {DT_STRING, {.chars = "a\0b"}, 3};
    EXPECT_RC(RC_INVALID_ARGUMENT, putData(tree, NULL, "", 0));
    EXPECT_RC(RC_INVALID_ARGUMENT, putData(tree, &key, NULL, 1));
    EXPECT_RC(RC_INVALID_ARGUMENT, putData(tree, &zero, "", 0));
    EXPECT_RC(RC_RM_NULL_NOT_ALLOWED, putData(tree, VIEW(viewOfNull()), "", 0));
    EXPECT_RC(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, deleteData(tree, VIEW(viewOfInt(1))));
    EXPECT_RC(RC_IM_KEY_TOO_LONG, putData(tree, VIEW(viewOfText("twelve bytes")), "", 0));
    EXPECT_ERROR(RC_IM_DATA_TOO_LONG, "with this key",
                 putData(tree, VIEW(viewOfText("sixsix")), zeros, 8));
    EXPECT_RC(RC_INVALID_ARGUMENT, getData(tree, &key, NULL, NULL));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "clustered", findKeys(tree, &key, 1, &rid, &found));
    EXPECT_RC(RC_INVALID_ARGUMENT, openCursor(tree, &(BT_CursorOptions){.reserved = {1}}, &cursor));
    EXPECT_OK(putData(tree, &key, NULL, 0));
    EXPECT_OK(openCursor(tree, NULL, &cursor));
    EXPECT_RC(RC_INVALID_ARGUMENT, seekCursor(cursor, BT_AT, NULL, &entry));
    EXPECT_RC(RC_INVALID_ARGUMENT, seekCursor(cursor, (BT_Seek)5, &key, &entry));
    EXPECT_RC(RC_INVALID_ARGUMENT, nextCursorEntry(cursor, NULL));
    EXPECT_OK(seekCursor(cursor, BT_BEFORE, VIEW(viewOfText("key, and more than fits")), &entry));
    EXPECT_OK(closeCursor(cursor));
    expectSound(tree, 1);
    dropTree(tree);

    tree = newTree((BT_Options){.keyType = DT_INT, .clustered = true, .dataSize = 2}, 0);
    EXPECT_RC(RC_RM_OVERFLOW, putData(tree, VIEW(viewOfInt(INT64_C(1) << 31)), "ab", 2));
    EXPECT_RC(RC_INVALID_ARGUMENT, putData(tree, VIEW(viewOfInt(1)), "abc", 3));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "prefix",
                 openCursor(tree, &(BT_CursorOptions){.prefix = VIEW(viewOfInt(1))}, &cursor));
    dropTree(tree);

    tree = newTree((BT_Options){.keyType = DT_FLOAT}, 0);
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "not clustered", putData(tree, VIEW(viewOfReal(1)), "", 0));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "NaN",
                 findKeys(tree, VIEW(viewOfReal(NAN)), 1, &rid, &found));
    EXPECT_OK(findKeys(tree, NULL, 0, NULL, NULL));
    dropTree(tree);
}
END_TEST

START_TEST(bytesWithDuplicatesShowAsTheyWereGiven)
{
    BTreeHandle *tree = newTree((BT_Options){.keyType = DT_BYTES, .duplicates = true, .n = 2}, 0);
    const ValueView views[] = {viewOfBytes("\0\1", 2), viewOfBytes(NULL, 0),
                               viewOfBytes(zeros, 512), viewOfBytes(zeros, 513)};
    Value *keys[COUNT_OF(views)];
    for (int i = 0; i < COUNT_OF(views); i++)
        EXPECT_OK(viewToValue(&views[i], &keys[i]));
    for (int i = 0; i < 3; i++)
        EXPECT_OK(insertKey(tree, keys[i % 2], RID_OF(i, 0)));
    EXPECT_TREE("(0)[1,x'0001',2]\n(1)[1.0,x'',0.0,x'0001',2]\n(2)[2.0,x'0001']\n", tree);
    EXPECT_OK(insertKey(tree, keys[2], RID_OF(0, 0)));
    EXPECT_RC(RC_IM_KEY_TOO_LONG, insertKey(tree, keys[3], RID_OF(0, 0)));
    EXPECT_OK(deleteKey(tree, keys[0]));
    expectSound(tree, 2);
    for (int i = 0; i < COUNT_OF(views); i++)
        freeVal(keys[i]);
    dropTree(tree);
}
END_TEST

typedef enum { FLIPPED_BIT, LOOP, SHARED_CHAIN, LINK_TO_LEAF, WRONG_SIZE, HARMS } Harm;

/*
 * Page 1 is the leaf, "a" has the pages 2 to 4, and "b" has 5 to 7. Every harm but FLIPPED_BIT
 * leaves valid checksums, so that only the checks on structure can notice it.
 */
static void harmEntryB(Harm harm)
{
    enum { PAGE = 128 };
    size_t size;
    uint8_t *bytes = (uint8_t *)readFile(TREE_FILE, &size);
    uint8_t *reference =
        bytes + PAGE + bt_valueAt(&(bt_Format){.valueVaries = true}, bytes + PAGE, 1);
    uint8_t *middle = bytes + (size_t)6 * PAGE;
    if (harm == LOOP || harm == LINK_TO_LEAF)
        db_store32(middle + TX_LONG_NEXT, harm == LOOP ? 5 : 1);
    else if (harm != FLIPPED_BIT)
        tx_storeLong(
            reference,
            harm == SHARED_CHAIN
                ? (tx_LongValue){3, 200, db_load32(bytes + (size_t)3 * PAGE + TX_LONG_STAMP)}
                : (tx_LongValue){5, 200, db_load32(middle + TX_LONG_STAMP)});
    for (uint32_t page = 1; page < size / PAGE; page++)
        sm_setChecksum(bytes + (size_t)page * PAGE, PAGE, SM_MAIN_FILE, page);
    middle[100] ^= harm == FLIPPED_BIT;
    writeFile(TREE_FILE, bytes, size);
    free(bytes);
}

START_TEST(damagedLongDataCostsOnlyItsEntry)
{
    BTreeHandle *tree = newStore(128, 3);
    const void *data;
    size_t size;
    DB_SalvageReport report;
    EXPECT_OK(putData(tree, VIEW(viewOfText("a")), zeros, 300));
    EXPECT_OK(putData(tree, VIEW(viewOfText("b")), zeros, 300));
    EXPECT_OK(closeBtree(tree));
    harmEntryB((Harm)_i);

    tree = openTree(3);
    EXPECT_RC(RC_FILE_DAMAGED, getData(tree, VIEW(viewOfText("b")), &data, &size));
    EXPECT(getData(tree, VIEW(viewOfText("a")), &data, &size) == RC_OK && size == 300);
    EXPECT_RC(RC_FILE_DAMAGED, verifyBtree(tree));
    EXPECT_RC(RC_FILE_DAMAGED, deleteData(tree, VIEW(viewOfText("b"))));
    EXPECT_OK(rollbackBtree(tree));
    EXPECT_OK(closeBtree(tree));

    EXPECT_OK(salvageBtree(TREE_FILE, "saved", NULL, NULL, &report));
    EXPECT(report.recordsSaved == 1 && report.recordsLost == 1);
    EXPECT_OK(openBtree(&tree, "saved"));
    EXPECT_TREE("(0)[#300,a]\n", tree);
    EXPECT_OK(closeBtree(tree));
}
END_TEST

/* The writer gives the pages of "c" to "e", which the reader's copy of the leaf does not know. */
START_TEST(aCursorFollowsItsConnectionFromOneCommitToTheNext)
{
    DB_Database *dbs[2];
    BTreeHandle *trees[2];
    BT_Cursor *cursor;
    BT_Entry entry;
    char text[400];
    EXPECT_OK(createDatabase("db", &(DB_DatabaseOptions){.pageSize = 128}));
    EXPECT_OK(createBtreeWith("db/t", &(BT_Options){.keyType = DT_STRING, .clustered = true}));
    for (int i = 0; i < 2; i++)
        EXPECT_OK(openDatabase(&dbs[i], "db", &(DB_Options){.noSync = true, .cacheFrames = 3}));
    EXPECT_OK(beginWrite(dbs[0]));
    EXPECT_OK(openBtreeIn(dbs[0], &trees[0], "t"));
    for (char name[] = "a"; *name <= 'd'; ++*name)
        EXPECT_OK(putData(trees[0], VIEW(viewOfText(name)), memset(text, *name, 400), 400));
    EXPECT_OK(commitDatabase(dbs[0]));

    EXPECT_OK(beginRead(dbs[1]));
    EXPECT_OK(openBtreeIn(dbs[1], &trees[1], "t"));
    EXPECT_OK(openCursor(trees[1], NULL, &cursor));
    EXPECT_OK(nextCursorEntry(cursor, &entry));
    EXPECT_OK(beginWrite(dbs[0]));
    for (char name[] = "b"; *name <= 'c'; ++*name)
        EXPECT_OK(deleteData(trees[0], VIEW(viewOfText(name))));
    EXPECT_OK(putData(trees[0], VIEW(viewOfText("e")), memset(text, 'e', 400), 400));
    EXPECT_OK(commitDatabase(dbs[0]));
    EXPECT(nextCursorEntry(cursor, &entry) == RC_OK &&
           !memcmp(entry.data, memset(text, 'b', 400), 400));

    EXPECT_OK(commitDatabase(dbs[1]));
    EXPECT(nextCursorEntry(cursor, &entry) != RC_OK);
    expectMessage(__FILE__, __LINE__, "transaction");
    EXPECT_OK(beginRead(dbs[1]));
    EXPECT(nextCursorEntry(cursor, &entry) == RC_OK &&
           !memcmp(entry.data, memset(text, 'd', 400), 400));
    EXPECT_OK(closeCursor(cursor));
    for (int i = 0; i < 2; i++) {
        EXPECT_OK(closeBtree(trees[i]));
        EXPECT_OK(closeDatabase(dbs[i]));
    }
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, theLongestDataReusesItsPages);
    tcase_add_test(tests, theClassicCallsWorkWithLongData);
    tcase_add_test(tests, foundDataServesAsTheNextKey);
    tcase_add_test(tests, aCursorAllocatesOnlyForLongDataAndMayTryAgain);
    tcase_add_loop_test(tests, damagedLongDataCostsOnlyItsEntry, 0, HARMS);
    tcase_add_test(tests, aCursorFollowsItsConnectionFromOneCommitToTheNext);
    tcase_add_test(tests, badArgumentsChangeNothing);
    tcase_add_test(tests, bytesWithDuplicatesShowAsTheyWereGiven);
}
