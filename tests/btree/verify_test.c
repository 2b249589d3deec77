/*
 * verifyBtree catches each kind of fault. A forgery changes a sound file and gives every page a
 * valid checksum again, so that only the checks on structure can notice.
 */
#include "bt_node.h"
#include "sm_header.h"
#include "trees.h"

enum { PAGE = 256, NEXT_FREE = 8, ENTRIES_MADE = 40, ENTRIES_LEFT = 30 };
/* Offsets in the header's state. */
enum { ENTRIES = 0, ROOT = 8, LEAVES = 12, INNER_NODES = 16, HEIGHT = 20, KEY_TYPE = 21, N = 22 };

/* A tree with n = 4, three levels and some free pages. */
static struct {
    uint8_t *bytes;
    size_t size;
    sm_Header header;
    bool slotted;
    uint32_t root;
    uint32_t inner;     /* the root's first child */
    uint32_t leaves[3]; /* its children */
    uint32_t lastLeaf;
} file;

static uint8_t *at(uint32_t page)
{
    return file.bytes + (size_t)page * PAGE;
}

/* The least significant byte of a key. */
static uint8_t *keyByte(uint32_t page, size_t position)
{
    uint8_t *node = at(page);
    if (!file.slotted)
        return node + BT_HEADS + position * 4;
    uint8_t *cell = node + bt_slottedCellAt(node, position);
    return cell + 2 + (bt_level(node) ? BT_CHILD_BYTES : sizeof(RID)) + db_load16(cell) - 1;
}

static uint8_t *slotOffset(uint32_t page, size_t position)
{
    return at(page) + bt_slottedOffsetsAt(at(page)) + position * BT_OFFSET_BYTES;
}

static uint32_t childOf(BTreeHandle *tree, uint32_t page, int position)
{
    BT_Node *node = nodeOf(tree, (int)page);
    const int child = node->children[position < 0 ? node->count : position];
    freeTreeNode(node);
    return (uint32_t)child;
}

static Value keyOf(int number, char text[3])
{
    (void)sprintf(text, "k%c", 'A' + number);
    return file.slotted ? *STRING_KEY(text) : *INT_KEY('A' + number);
}

static void makeSoundFile(bool slotted)
{
    file.slotted = slotted;
    BTreeHandle *tree =
        newTree((BT_Options){.keyType = slotted ? DT_STRING : DT_INT, .n = 4, .pageSize = PAGE}, 0);
    char text[3];
    for (int number = 0; number < ENTRIES_MADE; number++) {
        const Value key = keyOf(number, text);
        EXPECT_OK(insertKey(tree, &key, RID_OF(1, 1)));
    }
    for (int number = ENTRIES_LEFT; number < ENTRIES_MADE; number++) {
        const Value key = keyOf(number, text);
        EXPECT_OK(deleteKey(tree, &key));
    }
    EXPECT(infoOf(tree).height == 3);
    file.root = (uint32_t)infoOf(tree).root;
    file.inner = childOf(tree, file.root, 0);
    for (int i = 0; i < 3; i++)
        file.leaves[i] = childOf(tree, file.inner, i);
    file.lastLeaf = childOf(tree, childOf(tree, file.root, -1), -1);
    EXPECT_OK(closeBtree(tree));
    file.bytes = (uint8_t *)readFile(TREE_FILE, &file.size);
    EXPECT(sm_decodeHeader(file.bytes, SM_MAIN_FILE, &file.header) && file.header.firstFree);
}

static void setChecksums(void)
{
    sm_encodeHeader(&file.header, SM_MAIN_FILE, file.bytes);
    for (uint32_t page = 1; page < file.size / PAGE; page++)
        sm_setChecksum(at(page), PAGE, SM_MAIN_FILE, page);
}

/* Opens and verifies the bytes as they are now. */
static RC verdict(void)
{
    writeFile(TREE_FILE, file.bytes, file.size);
    BTreeHandle *tree;
    RC rc = openBtreeWith(&tree, TREE_FILE, &(DB_Options){.readOnly = true, .cacheFrames = 3});
    if (rc != RC_OK)
        return rc;
    rc = verifyBtree(tree);
    EXPECT_OK(closeBtree(tree));
    return rc;
}

static void expectDamageAt(uint32_t page, RC rc)
{
    char words[64];
    (void)sprintf(words, TREE_FILE ": page %u is damaged", page);
    EXPECT_ERROR(RC_FILE_DAMAGED, words, rc);
}

/* ---- Forgeries. Each returns the page that has to be blamed. ---- */

typedef uint32_t Forgery(void);

static uint32_t relink(uint32_t page, uint32_t link)
{
    bt_setLink(at(page), link);
    return page;
}

static uint32_t keyOutOfOrder(void)
{
    *keyByte(file.leaves[1], 0) += 2;
    return file.leaves[1];
}

static uint32_t keyRepeated(void)
{
    *keyByte(file.leaves[1], 0) += 1;
    return file.leaves[1];
}

static uint32_t separatorsOutOfOrder(void)
{
    *keyByte(file.inner, 0) += 4;
    return file.inner;
}

static void moveKey(uint32_t page, size_t position, int distance)
{
    *keyByte(page, position) += distance;
    if (file.slotted) /* the suffix is one byte, the top one of its head */
        at(page)[bt_slottedHeadsAt(at(page)) + position * BT_HEAD_BYTES + 3] += distance;
}

static uint32_t keyBelowItsSeparator(void)
{
    moveKey(file.leaves[1], 0, -1);
    return file.leaves[1];
}

static uint32_t keyBeyondTheRootsSeparator(void)
{
    moveKey(file.leaves[2], 2, 1);
    return file.leaves[2];
}

static uint32_t leafUnderfull(void)
{
    uint8_t *node = at(file.leaves[1]);
    for (int i = 0; file.slotted && i < 2; i++)
        bt_slottedRemove(&(bt_Format){.pageSize = PAGE, .valueSize = sizeof(RID)}, node, 0);
    bt_setCount(node, 1);
    file.header.state[ENTRIES] -= 2;
    return file.leaves[1];
}

static uint32_t leafOverfull(void)
{
    bt_setCount(at(file.leaves[1]), 5);
    return file.leaves[1];
}

static uint32_t leafLinkSkips(void)
{
    return relink(file.leaves[0], file.leaves[2]);
}

static uint32_t leafLinkEndsEarly(void)
{
    return relink(file.leaves[1], 0);
}

static uint32_t leafLinkLoops(void)
{
    return relink(file.lastLeaf, file.leaves[0]);
}

static uint32_t childLoopsBack(void)
{
    return relink(file.inner, file.root);
}

static uint32_t childSkipsALevel(void)
{
    return relink(file.root, file.leaves[0]);
}

static uint32_t childShared(void)
{
    relink(file.inner, file.leaves[1]);
    return file.leaves[1];
}

static uint32_t childIsFree(void)
{
    return relink(file.inner, file.header.firstFree);
}

static uint32_t childIsTheHeader(void)
{
    return relink(file.inner, 0);
}

static uint32_t childIsPastTheEnd(void)
{
    return relink(file.inner, file.header.pageCount);
}

static uint32_t childLooksSwizzled(void)
{
    return relink(file.inner, 0x80000001);
}

static uint32_t pageOfAnotherKind(void)
{
    at(file.leaves[1])[TX_PAGE_KIND] = TX_DATA_PAGE;
    return file.leaves[1];
}

static uint32_t freePagesLost(void)
{
    uint32_t lowest = file.header.firstFree;
    for (uint32_t page = lowest; page; page = db_load32(at(page) + NEXT_FREE))
        lowest = page < lowest ? page : lowest;
    file.header.firstFree = 0;
    return lowest;
}

static uint32_t freeListLoops(void)
{
    db_store32(at(file.header.firstFree) + NEXT_FREE, file.header.firstFree);
    return file.header.firstFree;
}

static uint32_t freeListHoldsALeaf(void)
{
    db_store32(at(file.header.firstFree) + NEXT_FREE, file.lastLeaf);
    return file.lastLeaf;
}

static uint32_t headDisagreesWithKey(void)
{
    at(file.leaves[1])[bt_slottedHeadsAt(at(file.leaves[1]))]++;
    return file.leaves[1];
}

static uint32_t cellPastThePage(void)
{
    db_store16(slotOffset(file.leaves[1], 1), PAGE - 1);
    return file.leaves[1];
}

static uint32_t cellsShared(void)
{
    memcpy(slotOffset(file.inner, 1), slotOffset(file.inner, 0), BT_OFFSET_BYTES);
    return file.inner;
}

static uint32_t heapTooLarge(void)
{
    db_store16(at(file.leaves[1]) + BT_HEAP_SIZE, PAGE - BT_PREFIX);
    return file.leaves[1];
}

static uint32_t deadBytesMiscounted(void)
{
    at(file.leaves[1])[BT_DEAD_BYTES]++;
    return file.leaves[1];
}

static Forgery *const OF_ANY_NODE[] = {keyOutOfOrder,
                                       keyRepeated,
                                       separatorsOutOfOrder,
                                       keyBelowItsSeparator,
                                       keyBeyondTheRootsSeparator,
                                       leafUnderfull,
                                       leafOverfull,
                                       leafLinkSkips,
                                       leafLinkEndsEarly,
                                       leafLinkLoops,
                                       childLoopsBack,
                                       childSkipsALevel,
                                       childShared,
                                       childIsFree,
                                       childIsTheHeader,
                                       childIsPastTheEnd,
                                       childLooksSwizzled,
                                       pageOfAnotherKind,
                                       freePagesLost,
                                       freeListLoops,
                                       freeListHoldsALeaf};
static Forgery *const OF_SLOTTED_NODES[] = {headDisagreesWithKey, cellPastThePage, cellsShared,
                                            heapTooLarge, deadBytesMiscounted};

static void expectAnswerOrDamage(RC rc)
{
    if (rc != RC_OK && rc != RC_IM_KEY_NOT_FOUND && rc != RC_IM_KEY_ALREADY_EXISTS &&
        rc != RC_IM_NO_MORE_ENTRIES && rc != RC_TRANSACTION_FAILED)
        EXPECT_ERROR(RC_FILE_DAMAGED, "page", rc);
}

static void scanToAnEnd(BTreeHandle *tree)
{
    BT_ScanHandle *scan;
    RID rid;
    RC rc;
    EXPECT_OK(openTreeScan(tree, &scan));
    for (int given = 0; (rc = nextEntry(scan, &rid)) == RC_OK; given++)
        EXPECT(given < ENTRIES_LEFT);
    expectAnswerOrDamage(rc);
    EXPECT_OK(closeTreeScan(scan));
}

/* Everyday calls need not notice the fault, but they end, and compaction does not bury it. */
static void useDamagedTree(uint32_t page)
{
    BTreeHandle *tree = openTree(3);
    expectDamageAt(page, compactBtree(tree));
    scanToAnEnd(tree);
    free(printTree(tree));
    for (int step = 0; step < 3 * ENTRIES_MADE; step++) {
        char text[3];
        const Value key = keyOf(step % ENTRIES_MADE, text);
        RID rid = {1, 1};
        if (step < ENTRIES_MADE)
            expectAnswerOrDamage(findKeyNaively(tree, &key, &rid.page, &rid.slot));
        else if (step < 2 * ENTRIES_MADE)
            expectAnswerOrDamage(deleteKey(tree, &key));
        else
            expectAnswerOrDamage(insertKey(tree, &key, rid));
    }
    EXPECT_OK(rollbackBtree(tree));
    expectDamageAt(page, verifyBtree(tree));
    EXPECT_OK(closeBtree(tree));
}

static void expectCaught(Forgery *forge, bool slotted)
{
    makeSoundFile(slotted);
    setChecksums();
    EXPECT_OK(verdict());
    const uint32_t page = forge();
    setChecksums();
    expectDamageAt(page, verdict());
    useDamagedTree(page);
    free(file.bytes);
}

START_TEST(faultsOfEitherLayoutAreCaught)
{
    expectCaught(OF_ANY_NODE[_i / 2], _i % 2);
}
END_TEST

START_TEST(faultsOfTheSlottedLayoutAreCaught)
{
    expectCaught(OF_SLOTTED_NODES[_i], true);
}
END_TEST

START_TEST(aHeaderThatLiesIsCaught)
{
    const int changes[][2] = {{ENTRIES, 1}, {ENTRIES, -1}, {LEAVES, -1},   {INNER_NODES, 1},
                              {HEIGHT, 1},  {HEIGHT, -1},  {HEIGHT, 100},  {HEIGHT, -3},
                              {ROOT, 200},  {N, -3},       {KEY_TYPE, 50}, {N, 200}};
    makeSoundFile(false);
    for (int i = 0; i < COUNT_OF(changes); i++) {
        file.header.state[changes[i][0]] += changes[i][1];
        setChecksums();
        expectDamageAt(0, verdict());
        file.header.state[changes[i][0]] -= changes[i][1];
    }
    free(file.bytes);
}
END_TEST

START_TEST(aFlippedBitIsCaughtOnEveryPage)
{
    Random random = {1};
    makeSoundFile(false);
    for (uint32_t page = 1; page < file.header.pageCount; page++) {
        const int bit = randomBelow(&random, PAGE * 8);
        at(page)[bit / 8] ^= 1 << bit % 8;
        expectDamageAt(page, verdict());
        at(page)[bit / 8] ^= 1 << bit % 8;
    }
    free(file.bytes);
}
END_TEST

START_TEST(theDiskIsCheckedBehindAWarmCache)
{
    makeSoundFile(false);
    BTreeHandle *tree = openTree(0);
    expectSound(tree, ENTRIES_LEFT);
    const uint32_t page = _i ? file.lastLeaf : 0;
    at(page)[40] ^= 1;
    writeFile(TREE_FILE, file.bytes, file.size);
    expectDamageAt(page, verifyBtree(tree));
    EXPECT_OK(closeBtree(tree));
    free(file.bytes);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, faultsOfEitherLayoutAreCaught, 0, 2 * COUNT_OF(OF_ANY_NODE));
    tcase_add_loop_test(tests, faultsOfTheSlottedLayoutAreCaught, 0, COUNT_OF(OF_SLOTTED_NODES));
    tcase_add_test(tests, aHeaderThatLiesIsCaught);
    tcase_add_test(tests, aFlippedBitIsCaughtOnEveryPage);
    tcase_add_loop_test(tests, theDiskIsCheckedBehindAWarmCache, 0, 2);
}
