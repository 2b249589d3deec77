/* Damaged files give an error that names the page, never a wrong answer; and they can be mended. */
#include "bt_slotted.h"
#include "btree_inspect.h"
#include "forgery.h"
#include "judge.h"
#include "scenarios.h"
#include "table_admin.h"
#include "testing.h"

typedef struct {
    const char *name;
    uint32_t number;
} Member;

static const Member members[] = {
    {STORE_NAME, SM_MAIN_FILE}, {KEY_INDEX_NAME, 0}, {NAME_INDEX_NAME, 4}};

/* One file of a sound store, and a copy of that store to damage. */
typedef struct {
    Run sound;
    Run run;
    Member member;
    size_t pageSize;
    size_t pages;
    bool readable[KEYS]; /* in spite of the damage */
} Target;

/* The files of the table, and then each tree. */
enum { TARGETS = 3 + DATABASE - 1 };

static void makeTarget(Target *target, int which)
{
    const Subject *subject = &subjects[which < 3 ? TABLE : FIXED_TREE + which - 3];
    setUpRun(&target->sound, subject, (DB_Options){.cacheFrames = 16}, filledAndClosed, 1);
    target->member = members[which < 3 ? which : 0];
    target->pageSize = (size_t)subject->shape.pageSize;
    target->pages = contentOf(target->sound.disk, target->member.name)->size / target->pageSize;
}

static Content *startDamage(Target *target)
{
    branchRun(&target->run, &target->sound, afterKill(target->sound.disk));
    return contentOf(target->run.disk, target->member.name);
}

static bool namesPage(size_t page)
{
    char words[32];
    const int length = snprintf(words, sizeof words, "page %zu", page);
    for (const char *at = RC_message; (at = strstr(at, words)); at++)
        if (at[length] < '0' || at[length] > '9')
            return true;
    return false;
}

/* As it was given, or with its folder. */
static bool namesFile(const char *name)
{
    const size_t length = strlen(name);
    for (const char *at = RC_message; (at = strstr(at, name)); at++)
        if ((at == RC_message || strchr(" /", at[-1])) && strchr(" :", at[length]))
            return true;
    return false;
}

static void expectBlame(const Target *target, RC rc, size_t page, size_t otherPage)
{
    const bool unknown = rc == RC_WRONG_FILE_TYPE || rc == RC_FORMAT_TOO_NEW;
    const char *name = target->member.name;
    if ((rc != RC_FILE_DAMAGED && !(unknown && page == 0)) || !namesFile(name) ||
        !(namesPage(page) || namesPage(otherPage)))
        ck_abort_msg("%s: damage to page %zu of %s gave %d: %s", target->run.subject->name, page,
                     name, rc, RC_message);
}

/* Reading either fails or is right. */
static void readDamaged(Target *target, size_t page, size_t otherPage)
{
    Run *run = &target->run;
    for (int key = 0; key < KEYS; key++) {
        uint8_t version;
        const RC rc = run->subject->calls->find(&run->handle, key, &version);
        target->readable[key] = rc == RC_OK;
        if (rc == RC_OK)
            EXPECT(version == run->committed.versions[key]);
        else
            expectBlame(target, rc, page, otherPage);
    }
    State seen;
    const RC rc = readState(&run->handle, &seen);
    if (rc == RC_OK)
        EXPECT(sameState(&seen, &run->committed));
    else
        expectBlame(target, rc, page, otherPage);
}

static void expectDamageFound(Target *target, size_t page, size_t otherPage)
{
    Run *run = &target->run;
    const SubjectCalls *calls = run->subject->calls;
    memset(target->readable, 0, sizeof target->readable);
    const RC opened = runStep(run, OPEN);
    if (opened != RC_OK) {
        expectBlame(target, opened, page, otherPage);
        return;
    }
    readDamaged(target, page, otherPage);
    expectBlame(target, calls->verify(&run->handle), page, otherPage);
    const RC changed = runStep(run, CHANGE_MANY);
    if (changed != RC_OK)
        expectBlame(target, changed, page, otherPage);
    EXPECT_OK(runScript(run, SCRIPT(ROLLBACK, CLOSE)));
}

/* Salvage invents nothing, and saves at least whatever could still be read. */
static void expectSalvage(Target *target, int64_t pagesLost)
{
    const Run *run = &target->run;
    RM_SalvageReport report;
    State copy;
    EXPECT_OK(salvageTable(STORE_NAME, COPY_NAME, schemaOf(run->subject), NULL, &report));
    EXPECT_OK(readStateOf(run->subject, COPY_NAME, true, &copy));
    int64_t saved = 0;
    for (int key = 0; key < KEYS; key++) {
        saved += copy.versions[key] != 0;
        EXPECT(copy.versions[key] == run->committed.versions[key] ||
               (!copy.versions[key] && !target->readable[key] && pagesLost > 0));
    }
    EXPECT(report.recordsSaved == saved);
    EXPECT(report.pagesLost == pagesLost);
}

/* `pagesLost` does not count page 0, which holds no records. */
static void mendAndFinish(Target *target, int64_t pagesLost)
{
    Run *run = &target->run;
    if (target->member.number != SM_MAIN_FILE)
        EXPECT_OK(runScript(run, SCRIPT(REBUILD, OPEN, READ, CLOSE)));
    else if (isTable(run->subject))
        expectSalvage(target, pagesLost);
    EXPECT(run->disk->held == 0);
    endRun(run);
}

static void flipBit(Target *target, size_t offset, int bit)
{
    const size_t page = offset / target->pageSize;
    startDamage(target)->bytes[offset] ^= (uint8_t)(1U << bit);
    expectDamageFound(target, page, page);
    mendAndFinish(target, page > 0);
}

START_TEST(aFlippedBitOnAnyPage)
{
    Random random = {1};
    Target target;
    makeTarget(&target, _i);
    for (int bit = 0; bit < 8 * (SM_HEADER_BYTES + 1); bit++)
        flipBit(&target, (size_t)bit / 8, bit % 8);
    for (int round = 0; round < faultRounds(); round++) {
        for (size_t page = 1; page < target.pages; page++)
            flipBit(&target, page * target.pageSize + randomNext(&random) % target.pageSize,
                    randomBelow(&random, 8));
    }
    endRun(&target.sound);
}
END_TEST

START_TEST(aFileCutShortAnywhere)
{
    Target target;
    makeTarget(&target, _i);
    /* With no intact page left, there would be nothing to salvage. */
    const size_t first = _i == 0 ? target.pageSize : 0;
    for (size_t size = first; size < target.pages * target.pageSize; size += target.pageSize / 2) {
        const size_t page = size / target.pageSize;
        startDamage(&target)->size = size;
        expectDamageFound(&target, page, page);
        mendAndFinish(&target, (int64_t)(target.pages - page));
    }
    endRun(&target.sound);
}
END_TEST

START_TEST(twoPagesSwapped)
{
    Random random = {2};
    Target target;
    makeTarget(&target, _i);
    for (size_t second = 1; second < target.pages; second++) {
        const size_t first = randomNext(&random) % second;
        uint8_t *bytes = startDamage(&target)->bytes;
        const uint8_t *sound = contentOf(target.sound.disk, target.member.name)->bytes;
        const size_t size = target.pageSize;
        memcpy(bytes + first * size, sound + second * size, size);
        memcpy(bytes + second * size, sound + first * size, size);
        expectDamageFound(&target, first, second);
        mendAndFinish(&target, first > 0 ? 2 : 1);
    }
    endRun(&target.sound);
}
END_TEST

START_TEST(aPageFromAnotherFileOfTheTable)
{
    Target target;
    makeTarget(&target, 1);
    const size_t size = target.pageSize;
    memcpy(startDamage(&target)->bytes + size,
           contentOf(target.sound.disk, NAME_INDEX_NAME)->bytes + size, size);
    expectDamageFound(&target, 1, 1);
    mendAndFinish(&target, 0);
    endRun(&target.sound);
}
END_TEST

START_TEST(salvageCountsWhatItCannotRead)
{
    Target target;
    makeTarget(&target, 0);
    const Run *run = &target.run;
    int losses = 0;
    for (long call = 1, struck = true; struck; call++) {
        RM_SalvageReport report;
        State copy;
        startDamage(&target);
        run->disk->fault = (Fault){.kind = READ_CALL, .countdown = call};
        const RC rc = salvageTable(STORE_NAME, COPY_NAME, NULL, NULL, &report);
        struck = run->disk->fault.struck;
        run->disk->fault = (Fault){0};
        EXPECT_OK(readStateOf(run->subject, COPY_NAME, true, &copy));
        EXPECT(copy.exists == (rc == RC_OK));
        if (rc == RC_OK && !sameState(&copy, &run->committed)) {
            EXPECT(report.pagesLost + report.recordsLost > 0);
            losses++;
        }
        endRun(&target.run);
    }
    EXPECT(losses > 0);
    endRun(&target.sound);
}
END_TEST

/* Makes the links of a node to `from` lead to `to`, under a valid checksum. */
static void redirect(Target *target, int page, int from, int to)
{
    uint8_t *node = startDamage(target)->bytes + (size_t)page * target->pageSize;
    const size_t last = bt_level(node) == 0 ? BT_LINK : target->pageSize - BT_CHILD_BYTES;
    for (size_t at = BT_LINK; at <= last; at++)
        if (db_load32(node + at) == (uint32_t)from)
            db_store32(node + at, (uint32_t)to);
    sm_setChecksum(node, (uint32_t)target->pageSize, target->member.number, (uint32_t)page);
    expectDamageFound(target, (size_t)page, (size_t)to);
    mendAndFinish(target, 0);
    useDisk(target->sound.disk);
}

START_TEST(aLinkThatLoopsBack)
{
    Target target;
    makeTarget(&target, _i);
    BTreeHandle *tree;
    BT_Info info;
    EXPECT_OK(openBtreeWith(&tree, target.member.name, &(DB_Options){.readOnly = true}));
    EXPECT_OK(getTreeInfo(tree, &info));
    EXPECT(info.height > 1);
    for (int page = 1; page < info.pages; page++) {
        BT_Node *node;
        EXPECT_OK(readTreeNode(tree, page, &node));
        const int backTo[] = {page, info.root, info.firstLeaf};
        for (int i = 0; i < 3 && node->kind == BT_LEAF; i++)
            redirect(&target, page, node->next < 0 ? 0 : node->next, backTo[i]);
        for (int i = 0; i < 4 && node->kind == BT_INNER; i++)
            redirect(&target, page, node->children[i % 2 ? node->count : 0], backTo[i / 2]);
        freeTreeNode(node);
    }
    EXPECT_OK(closeBtree(tree));
    endRun(&target.sound);
}
END_TEST

/* A search can get past a wrong head, and find the key all the same. */
START_TEST(aWrongHeadInASlot)
{
    Target target;
    State seen;
    makeTarget(&target, 2);
    for (size_t page = 1; page < target.pages; page++) {
        const size_t offset = page * target.pageSize;
        const uint8_t *sound = contentOf(target.sound.disk, NAME_INDEX_NAME)->bytes + offset;
        for (size_t i = 0; sound[TX_PAGE_KIND] != TX_FREE_PAGE && i < bt_count(sound); i++) {
            uint8_t *node = startDamage(&target)->bytes + offset;
            node[bt_slottedHeadsAt(node) + i * BT_HEAD_BYTES] ^= 1;
            sm_setChecksum(node, (uint32_t)target.pageSize, target.member.number, (uint32_t)page);
            expectBlame(&target, readStateOf(&subjects[TABLE], STORE_NAME, true, &seen), page,
                        page);
            mendAndFinish(&target, 0);
        }
    }
    endRun(&target.sound);
}
END_TEST

/* What the fuzzers do, with seeded inputs. Each aborts on a failure. */
START_TEST(forgedFilesDoNoHarm)
{
    static Forger *const forgers[] = {forgeTree, forgeTable, forgeLog};
    Random random = {(uint64_t)_i};
    for (int i = 0; i < 150 * faultRounds(); i++) {
        uint8_t input[32];
        for (size_t at = 0; at < sizeof input; at++)
            input[at] = (uint8_t)(randomNext(&random) % (i % 2 ? 256 : 24));
        forgers[_i]((db_Bytes){input, 9 + 8 * (size_t)randomBelow(&random, 3)}, ALL_USES);
    }
}
END_TEST

/* An owner does not check such a page when it is loaded, so it must never take one for its own. */
START_TEST(aPageThatClaimsToBeTheStoresOwn)
{
    enum { SET_FOUR_BYTES = 2 };
    const uint8_t pages = 32;
    for (uint8_t choices = 0; choices < 3; choices++) {
        for (uint8_t page = 1; page < pages; page++) {
            const uint8_t kind = _i ? TX_LONG_PAGE : TX_FREE_PAGE;
            const uint8_t input[] = {choices, 0, page, TX_PAGE_KIND, SET_FOUR_BYTES,
                                     kind,    0, 0xFF, 0xFF};
            forgeTree((db_Bytes){input, sizeof input}, ALL_USES);
            if (choices < 2)
                forgeTable((db_Bytes){input, sizeof input}, ALL_USES);
        }
    }
}
END_TEST

/* The edit falls on the zero between a name and its RID, in the index on names. */
START_TEST(aKeyThatRunsIntoItsRidFailsVerification)
{
    static const uint8_t input[] = {0xF5, 0x34, 0x07, 0x6E, 0xF5, 0x34, 0x07, 0x97, 0xFC};
    forgeTable((db_Bytes){input, sizeof input}, ALL_USES);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, aFlippedBitOnAnyPage, 0, TARGETS);
    tcase_add_loop_test(tests, aFileCutShortAnywhere, 0, TARGETS);
    tcase_add_loop_test(tests, twoPagesSwapped, 0, TARGETS);
    tcase_add_test(tests, aPageFromAnotherFileOfTheTable);
    tcase_add_test(tests, salvageCountsWhatItCannotRead);
    tcase_add_loop_test(tests, aLinkThatLoopsBack, 1, TARGETS);
    tcase_add_test(tests, aWrongHeadInASlot);
    tcase_add_test(tests, aKeyThatRunsIntoItsRidFailsVerification);
    tcase_add_loop_test(tests, forgedFilesDoNoHarm, 0, 3);
    tcase_add_loop_test(tests, aPageThatClaimsToBeTheStoresOwn, 0, 2);
}
