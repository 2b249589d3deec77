/* The calls of btree_inspect.h. */
#include <math.h>

#include "trees.h"

static bool near(double a, double b)
{
    return fabs(a - b) < 1e-9;
}

/* With n = 2 and the keys 0 to 4, the root [2 4] stands over the leaves [0 1], [2 3] and [4]. */
static BTreeHandle *smallTree(void)
{
    BTreeHandle *tree = newTree((BT_Options){.n = 2}, 0);
    insertInts(tree, 0, 5);
    return tree;
}

static int leafOf(BTreeHandle *tree, int key)
{
    int page;
    int position;
    EXPECT_OK(findKeyNaively(tree, INT_KEY(key), &page, &position));
    BT_Node *node = nodeOf(tree, page);
    EXPECT(node->kind == BT_LEAF && node->entries[position].key->v.intV == key);
    freeTreeNode(node);
    return page;
}

static DB_IoCounts countsOf(BTreeHandle *tree)
{
    DB_IoCounts counts;
    EXPECT_OK(getTreeIoCounts(tree, &counts));
    return counts;
}

START_TEST(infoKeepsTheOptionsAcrossReopening)
{
    const BT_Options forms[] = {
        {.keyType = DT_DOUBLE, .n = 7, .duplicates = true},
        {.keyType = DT_STRING, .pageSize = 65536, .clustered = true, .dataSize = 30000},
        {.pageSize = 64, .halfFull = true}};
    const BT_Options *made = &forms[_i];
    BTreeHandle *tree = newTree(*made, 0);
    const BT_Info info = infoOf(tree);
    const BT_Options *kept = &info.options;
    EXPECT(kept->keyType == made->keyType && kept->n == made->n);
    EXPECT(kept->pageSize == (made->pageSize ? made->pageSize : 4096));
    EXPECT(kept->duplicates == made->duplicates && kept->clustered == made->clustered);
    EXPECT(kept->halfFull == made->halfFull && kept->dataSize == made->dataSize);
    EXPECT(info.height == 1 && info.root == 1 && info.firstLeaf == 1 && info.pages == 2);
    EXPECT(info.leaves == 1 && info.innerNodes == 0 && info.entries == 0);

    BT_Stats stats;
    EXPECT_OK(getTreeStats(tree, &stats));
    EXPECT(stats.separators == 0 && stats.leaves.greatest == 0);
    EXPECT(stats.innerNodes.mean == 0 && stats.innerNodes.least == 0);
    dropTree(tree);
}
END_TEST

START_TEST(statisticsOfASmallTree)
{
    BTreeHandle *tree = smallTree();
    const BT_Info info = infoOf(tree);
    EXPECT(info.height == 2 && info.pages == 5 && info.entries == 5);
    EXPECT(info.leaves == 3 && info.innerNodes == 1 && info.firstLeaf == leafOf(tree, 0));
    BT_Stats stats;
    EXPECT_OK(getTreeStats(tree, &stats));
    EXPECT(stats.separators == 2 && near(stats.innerNodes.mean, 1));
    EXPECT(near(stats.leaves.mean, 2.5 / 3));
    EXPECT(near(stats.leaves.least, 0.5) && near(stats.leaves.greatest, 1));
    dropTree(tree);
}
END_TEST

START_TEST(nodesShowTheirEntriesAndLinks)
{
    BTreeHandle *tree = smallTree();
    BT_Node *root = nodeOf(tree, infoOf(tree).root);
    EXPECT(root->page == infoOf(tree).root && root->kind == BT_INNER && root->level == 1);
    EXPECT(root->count == 2 && root->next == -1);
    EXPECT(root->entries[0].key->v.intV == 2 && root->entries[1].key->v.intV == 4);
    for (int i = 0; i < 3; i++) {
        BT_Node *leaf = nodeOf(tree, root->children[i]);
        EXPECT(leaf->kind == BT_LEAF && leaf->level == 0 && leaf->children == NULL);
        EXPECT(leaf->next == (i < 2 ? root->children[i + 1] : -1));
        EXPECT(leaf->count == (i < 2 ? 2 : 1) && near(leaf->fill, leaf->count / 2.0));
        EXPECT(sameRid(leaf->entries[0].rid, RID_OF(2 * i, -2 * i)));
        freeTreeNode(leaf);
    }

    deleteInts(tree, 0, 5);
    EXPECT(root->entries[1].key->v.intV == 4); /* it is a copy */
    int freePages = 0;
    int listEnds = 0;
    for (int page = 1; page < 5; page++) {
        BT_Node *node = nodeOf(tree, page);
        freePages += node->kind == BT_FREE;
        listEnds += node->kind == BT_FREE && node->next == -1;
        EXPECT(node->count == 0);
        freeTreeNode(node);
    }
    EXPECT(freePages == 3 && listEnds == 1);
    freeTreeNode(root);
    freeTreeNode(NULL);
    EXPECT_RC(RC_READ_NON_EXISTING_PAGE, readTreeNode(tree, 0, &root));
    EXPECT_RC(RC_READ_NON_EXISTING_PAGE, readTreeNode(tree, -1, &root));
    EXPECT_ERROR(RC_READ_NON_EXISTING_PAGE, "5", readTreeNode(tree, 5, &root));
    dropTree(tree);
}
END_TEST

START_TEST(clusteredNodesShowWholeKeysAndData)
{
    BTreeHandle *tree =
        newTree((BT_Options){.keyType = DT_STRING, .clustered = true, .pageSize = 256}, 0);
    char text[40];
    for (int i = 0; i < 40; i++) {
        (void)sprintf(text, "shared-%02d-with-a-tail", i);
        EXPECT_OK(insertKeyData(tree, STRING_KEY(text), text, (size_t)i % 10));
    }
    int seen = 0;
    for (int page = infoOf(tree).firstLeaf; page != -1;) {
        BT_Node *leaf = nodeOf(tree, page);
        for (const BT_NodeEntry *entry = leaf->entries; entry < leaf->entries + leaf->count;
             entry++, seen++) {
            (void)sprintf(text, "shared-%02d-with-a-tail", seen);
            ck_assert_str_eq(entry->key->v.stringV, text);
            EXPECT(entry->size == (size_t)seen % 10);
            EXPECT(!entry->size || memcmp(entry->data, text, entry->size) == 0);
        }
        page = leaf->next;
        freeTreeNode(leaf);
    }
    EXPECT(seen == 40);
    BT_Node *root = nodeOf(tree, infoOf(tree).root);
    EXPECT(root->kind == BT_INNER && strlen(root->entries[0].key->v.stringV) <= 9); /* cut short */
    freeTreeNode(root);
    dropTree(tree);
}
END_TEST

START_TEST(ascendingKeysLeaveFullPagesUnlessHalfFull)
{
    const bool halfFull = _i / 2;
    const DataType type = _i % 2 ? DT_STRING : DT_INT;
    BTreeHandle *tree =
        newTree((BT_Options){.keyType = type, .pageSize = 1024, .halfFull = halfFull}, 0);
    char text[16];
    for (int i = 0; i < 30000; i++) {
        (void)sprintf(text, "%08d", i);
        EXPECT_OK(insertKey(tree, type == DT_INT ? INT_KEY(i) : STRING_KEY(text), RID_OF(i, 0)));
    }
    BT_Stats stats;
    EXPECT_OK(getTreeStats(tree, &stats));
    EXPECT(halfFull ? fabs(stats.leaves.mean - 0.5) < 0.1 : stats.leaves.mean > 0.9);
    EXPECT(stats.separators == infoOf(tree).leaves - 1);
    dropTree(tree);
}
END_TEST

START_TEST(halfFullNodesStayHalfFull)
{
    Random random = {1};
    BTreeHandle *tree = newTree((BT_Options){.pageSize = 256, .halfFull = true}, 0);
    insertInts(tree, 0, 5000);
    int *order = shuffledNumbers(&random, 5000);
    for (int i = 0; i < 4900; i++) {
        EXPECT_OK(deleteKey(tree, INT_KEY(order[i])));
        BT_Stats stats;
        if (i % 100 == 0)
            EXPECT(getTreeStats(tree, &stats) == RC_OK && stats.leaves.least > 0.45);
    }
    free(order);
    dropTree(tree);
}
END_TEST

static int pagesToFind(BTreeHandle *tree, int key, bool naively)
{
    int pages;
    RID rid;
    EXPECT_OK(startPageCount(tree));
    for (int twice = 0; twice < 2; twice++)
        EXPECT_OK(naively ? findKeyNaively(tree, INT_KEY(key), &rid.page, &rid.slot)
                          : findKey(tree, INT_KEY(key), &rid));
    EXPECT_OK(endPageCount(tree, &pages));
    return pages;
}

START_TEST(pageCountsAreOfDistinctPages)
{
    BTreeHandle *tree = newTree((BT_Options){.n = 2}, 0);
    insertInts(tree, 0, 100);
    const BT_Info info = infoOf(tree);
    for (int key = 0; key < 100; key++) {
        EXPECT(pagesToFind(tree, key, false) == info.height);
        EXPECT(pagesToFind(tree, key, true) == info.height + key / 2);
    }
    int pages;
    EXPECT_RC(RC_IM_KEY_NOT_FOUND, findKeyNaively(tree, INT_KEY(-1), &pages, &pages));
    EXPECT_RC(RC_IM_KEY_NOT_FOUND, findKeyNaively(tree, INT_KEY(100), &pages, &pages));

    EXPECT_OK(startPageCount(tree));
    freeTreeNode(nodeOf(tree, 1));
    freeTreeNode(nodeOf(tree, 2));
    EXPECT_OK(endPageCount(tree, &pages));
    EXPECT(pages == 2);

    EXPECT_OK(startPageCount(tree)); /* pages that are made while it counts */
    deleteInts(tree, 0, 100);
    insertInts(tree, 0, 1000);
    EXPECT_OK(endPageCount(tree, &pages));
    EXPECT(pages == infoOf(tree).pages - 1);
    EXPECT_OK(startPageCount(tree)); /* left running, for the close to clean up */
    dropTree(tree);
}
END_TEST

typedef struct {
    BTreeHandle *tree;
    BT_Event changes[8];
    int changeCount;
    int visits;
    int lastLevel;
} Watch;

static void watchEvent(void *context, const BT_Event *event)
{
    Watch *watch = context;
    if (event->kind != BT_VISIT) {
        EXPECT(watch->changeCount < COUNT_OF(watch->changes));
        watch->changes[watch->changeCount++] = *event;
        return;
    }
    BT_Node *node;
    EXPECT_OK(readVisitedNode(watch->tree, &node));
    EXPECT(node->page == event->page && node->level == event->level && event->other == -1);
    freeTreeNode(node);
    watch->visits++;
    watch->lastLevel = event->level;
}

/* Takes the oldest change that was reported. */
static void expectChange(Watch *watch, BT_EventKind kind, int page, int other, int level)
{
    const BT_Event *event = watch->changes;
    EXPECT(watch->changeCount-- > 0 && event->kind == kind);
    EXPECT(event->page == page && event->other == other && event->level == level);
    memmove(watch->changes, watch->changes + 1, sizeof watch->changes - sizeof *event);
}

START_TEST(eventsNameTheirPages)
{
    BTreeHandle *tree = newTree((BT_Options){.n = 2}, 3);
    Watch watch = {.tree = tree};
    EXPECT_OK(observeTree(tree, watchEvent, &watch));
    insertInts(tree, 0, 5);
    const int root = infoOf(tree).root;
    const int left = leafOf(tree, 0);
    const int middle = leafOf(tree, 2);
    const int right = leafOf(tree, 4);
    expectChange(&watch, BT_SPLIT, left, middle, 0);
    expectChange(&watch, BT_NEW_ROOT, root, left, 1);
    expectChange(&watch, BT_SPLIT, middle, right, 0);
    deleteInts(tree, 4, 5); /* [0 1] [2] [3] */
    expectChange(&watch, BT_BORROW_LEFT, right, middle, 0);
    deleteInts(tree, 3, 4); /* [0 1] [2] */
    expectChange(&watch, BT_MERGE_LEFT, right, middle, 0);
    insertInts(tree, 3, 4);
    deleteInts(tree, 0, 2); /* [2] [3] */
    expectChange(&watch, BT_BORROW_RIGHT, left, middle, 0);
    deleteInts(tree, 2, 3);
    expectChange(&watch, BT_MERGE_RIGHT, left, middle, 0);
    expectChange(&watch, BT_DROP_ROOT, root, left, 1);
    EXPECT(watch.changeCount == 0);
    dropTree(tree);
}
END_TEST

START_TEST(aFindVisitsOnePathAndLookingOnVisitsNothing)
{
    BTreeHandle *tree = newTree((BT_Options){.n = 2}, _i ? 3 : 0);
    insertInts(tree, 0, 100);
    Watch watch = {.tree = tree};
    EXPECT_OK(observeTree(tree, watchEvent, &watch));
    BT_Stats stats;
    EXPECT_OK(getTreeStats(tree, &stats));
    EXPECT_OK(verifyBtree(tree));
    free(printTree(tree));
    freeTreeNode(nodeOf(tree, 1));
    EXPECT(watch.visits == 0);

    const int height = infoOf(tree).height;
    const int64_t before = countsOf(tree).accesses;
    RID rid;
    EXPECT_OK(findKey(tree, INT_KEY(50), &rid));
    EXPECT(watch.visits == height && watch.lastLevel == 0);
    EXPECT(countsOf(tree).accesses == before + height);
    BT_Node *node;
    EXPECT_RC(RC_INVALID_ARGUMENT, readVisitedNode(tree, &node)); /* no visit is under way */

    EXPECT_OK(observeTree(tree, NULL, NULL));
    EXPECT_OK(findKey(tree, INT_KEY(50), &rid));
    EXPECT(watch.visits == height);
    dropTree(tree);
}
END_TEST

START_TEST(ioCountsFollowTheWork)
{
    BTreeHandle *tree = newTree((BT_Options){.n = 4}, 0);
    insertInts(tree, 0, 200);
    EXPECT_OK(closeBtree(tree));
    EXPECT_OK(openBtreeWith(&tree, TREE_FILE, &(DB_Options){.noSwizzling = _i}));
    const int height = infoOf(tree).height;
    const DB_IoCounts opened = countsOf(tree);
    RID rid;
    for (int finds = 1; finds <= 3; finds++) {
        EXPECT_OK(findKey(tree, INT_KEY(77), &rid));
        EXPECT(countsOf(tree).accesses == opened.accesses + finds * height);
        EXPECT(countsOf(tree).reads == opened.reads + height);
    }
    EXPECT_OK(commitBtree(tree));
    EXPECT(countsOf(tree).writes == 0 && countsOf(tree).syncs == 0);

    deleteInts(tree, 0, 1);
    EXPECT_OK(commitBtree(tree)); /* this one also starts the log */
    const DB_IoCounts started = countsOf(tree);
    insertInts(tree, 0, 1);
    EXPECT_OK(commitBtree(tree));
    EXPECT(countsOf(tree).syncs == started.syncs + 1);
    EXPECT(countsOf(tree).writes > started.writes && countsOf(tree).writes <= started.writes + 2);
    dropTree(tree);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, infoKeepsTheOptionsAcrossReopening, 0, 3);
    tcase_add_test(tests, statisticsOfASmallTree);
    tcase_add_test(tests, nodesShowTheirEntriesAndLinks);
    tcase_add_test(tests, clusteredNodesShowWholeKeysAndData);
    tcase_add_loop_test(tests, ascendingKeysLeaveFullPagesUnlessHalfFull, 0, 4);
    tcase_add_test(tests, halfFullNodesStayHalfFull);
    tcase_add_test(tests, pageCountsAreOfDistinctPages);
    tcase_add_test(tests, eventsNameTheirPages);
    tcase_add_loop_test(tests, aFindVisitsOnePathAndLookingOnVisitsNothing, 0, 2);
    tcase_add_loop_test(tests, ioCountsFollowTheWork, 0, 2);
}
