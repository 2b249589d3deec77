/* Temporary runs and the external sorter, against qsort. */
#include "so_sorter.h"
#include "testing.h"

typedef struct {
    uint8_t *key;
    size_t keySize;
    uint32_t number; /* the order of adding, which is also the payload */
} Item;

typedef enum { RANDOM_BYTES, FEW_LETTERS, SHARED_START, NESTED, HUGE_KEYS, KEY_KINDS } KeyKind;

static size_t makeKeySize(Random *random, KeyKind kind)
{
    static const int longest[KEY_KINDS] = {12, 18, 60, 600, 300};
    const bool huge = kind == HUGE_KEYS && randomBelow(random, 200) == 0;
    return (size_t)randomBelow(random, huge ? 100000 : longest[kind]);
}

static uint8_t makeKeyByte(Random *random, KeyKind kind, size_t at)
{
    static const uint8_t letters[] = {0, 0, 1, 255};
    if (kind == NESTED || (kind == SHARED_START && at < 40))
        return 'a';
    return kind == FEW_LETTERS ? letters[randomBelow(random, 4)] : (uint8_t)randomNext(random);
}

static Item makeItem(Random *random, KeyKind kind, uint32_t number)
{
    Item item = {.keySize = makeKeySize(random, kind), .number = number};
    item.key = malloc(item.keySize + 1);
    EXPECT(item.key != NULL);
    for (size_t at = 0; at < item.keySize; at++)
        item.key[at] = makeKeyByte(random, kind, at);
    return item;
}

static db_Bytes keyOf(const Item *item)
{
    return (db_Bytes){item->key, item->keySize};
}

static db_Bytes payloadOf(const Item *item)
{
    return (db_Bytes){(const uint8_t *)&item->number, sizeof item->number};
}

static int compareItems(const void *left, const void *right)
{
    const Item *a = left;
    const Item *b = right;
    const int order = db_compareBytes(keyOf(a), keyOf(b));
    return order ? order : (a->number > b->number) - (a->number < b->number);
}

static void expectItem(const Item *item, const so_Pair *pair)
{
    EXPECT(db_compareBytes(pair->key, keyOf(item)) == 0);
    EXPECT(db_compareBytes(pair->payload, payloadOf(item)) == 0);
}

static void expectSorted(so_Sorter *sorter, KeyKind kind, size_t count, size_t wanted)
{
    Random random = {count + kind};
    Item *items = calloc(count + 1, sizeof *items);
    EXPECT(items != NULL);
    for (size_t i = 0; i < count; i++) {
        items[i] = makeItem(&random, kind, (uint32_t)i);
        EXPECT_OK(so_addToSorter(sorter, keyOf(&items[i]), payloadOf(&items[i])));
    }
    qsort(items, count, sizeof *items, compareItems);
    so_Pair pair;
    for (size_t i = 0; i < count; i++) {
        if (wanted == 0 || i < wanted) {
            EXPECT_OK(so_nextSorted(sorter, &pair));
            expectItem(&items[i], &pair);
        }
        free(items[i].key);
    }
    for (int again = 0; wanted == 0 && again < 2; again++)
        EXPECT_RC(RC_RM_NO_MORE_TUPLES, so_nextSorted(sorter, &pair));
    free(items);
}

static so_SpillWatch checkSort(KeyKind kind, size_t count, size_t memoryBytes, size_t wanted)
{
    so_SpillWatch watch = {0};
    so_Sorter *sorter;
    EXPECT_OK(so_openSorter(&sorter, memoryBytes, &watch));
    so_wantOnlyFirst(sorter, wanted);
    expectSorted(sorter, kind, count, wanted);
    so_closeSorter(sorter);
    return watch;
}

START_TEST(sortsInMemory)
{
    static const size_t counts[] = {0, 1, 2, 24, 25, 300, 20000};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        EXPECT(checkSort((KeyKind)_i, counts[i], SIZE_MAX, 0).bytesWritten == 0);
}
END_TEST

START_TEST(sortsInOnePassAndInSeveral)
{
    const so_SpillWatch one = checkSort((KeyKind)_i, 20000, 512 << 10, 0);
    const so_SpillWatch several = checkSort((KeyKind)_i, 20000, 0, 0);
    EXPECT(one.runsWritten > 1);
    EXPECT(several.bytesWritten > one.bytesWritten);
}
END_TEST

START_TEST(dropsWhatCannotBeAmongTheFirst)
{
    for (size_t wanted = 1; wanted < 5000; wanted *= 7) {
        checkSort((KeyKind)_i, 5000, 0, wanted);
        checkSort((KeyKind)_i, 5000, SIZE_MAX, wanted);
    }
    EXPECT(checkSort((KeyKind)_i, 5000, 0, 3).runsWritten < 10);
}
END_TEST

START_TEST(aClearedSorterStartsAfresh)
{
    static const size_t counts[] = {30, 5000, 0, 700, 3000, 2};
    for (size_t wanted = 0; wanted <= 300; wanted += 150) {
        so_Sorter *sorter;
        EXPECT_OK(so_openSorter(&sorter, 64 << 10, NULL));
        so_wantOnlyFirst(sorter, wanted);
        for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
            expectSorted(sorter, (KeyKind)_i, counts[i], wanted);
            so_clearSorter(sorter);
        }
        so_closeSorter(sorter);
    }
}
END_TEST

START_TEST(runsShareOneFileAndReuseItsBlocks)
{
    enum { RUNS = 5, ITEMS = 3000 };
    so_Spill spill;
    so_initSpill(&spill, 0, NULL);
    uint32_t blocksOfFirstRound = 0;
    for (int round = 0; round < 3; round++) {
        static Item items[ITEMS];
        Random random = {7};
        so_RunWriter writers[RUNS];
        so_Run runs[RUNS];
        for (int i = 0; i < RUNS; i++)
            writers[i] = (so_RunWriter){.spill = &spill};
        for (uint32_t i = 0; i < ITEMS; i++) {
            items[i] = makeItem(&random, HUGE_KEYS, i);
            const so_Pair pair = {keyOf(&items[i]), payloadOf(&items[i])};
            EXPECT_OK(so_writePair(&writers[i % RUNS], &pair));
        }
        for (int i = 0; i < RUNS; i++)
            EXPECT_OK(so_finishRun(&writers[i], &runs[i]));
        for (int i = 0; i < RUNS; i++) {
            so_RunReader reader = {0};
            so_Pair pair;
            EXPECT(runs[i].pairs == ITEMS / RUNS);
            so_startRun(&reader, &spill, &runs[i]);
            for (int item = i; item < ITEMS; item += RUNS) {
                EXPECT_OK(so_readPair(&reader, &pair));
                expectItem(&items[item], &pair);
                free(items[item].key);
            }
            EXPECT_RC(RC_RM_NO_MORE_TUPLES, so_readPair(&reader, &pair));
            so_closeRunReader(&reader);
            so_dropRun(&spill, &runs[i]);
        }
        if (round == 0)
            blocksOfFirstRound = spill.blockCount;
        EXPECT(spill.blockCount == blocksOfFirstRound && spill.freeCount == spill.blockCount);
    }
    so_closeSpill(&spill);
}
END_TEST

typedef enum { FLIP_A_BIT, SWAP_IN_ANOTHER_BLOCK, CUT_SHORT, DAMAGE_KINDS } Damage;

static void damageBlock(const so_Spill *spill, Damage damage, uint64_t at, Random *random)
{
    const uint64_t start = at - at % spill->blockBytes;
    uint8_t bytes[64];
    size_t got;
    if (damage == FLIP_A_BIT) {
        EXPECT_OK(sm_read(&spill->file, bytes, 1, at, &got));
        bytes[0] ^= (uint8_t)(1 << randomBelow(random, 8));
        EXPECT_OK(sm_write(&spill->file, bytes, 1, at));
    } else if (damage == CUT_SHORT) {
        EXPECT_OK(sm_truncate(&spill->file, at));
    } else {
        for (size_t done = 0; done < spill->blockBytes; done += sizeof bytes) {
            const uint64_t other = start > 0 ? 0 : spill->blockBytes;
            EXPECT_OK(sm_read(&spill->file, bytes, sizeof bytes, other + done, &got));
            EXPECT_OK(sm_write(&spill->file, bytes, sizeof bytes, start + done));
        }
    }
}

START_TEST(aDamagedRunGivesAnErrorAndNoWrongPair)
{
    enum { PAIRS = 1000 };
    Random random = {(uint64_t)_i};
    for (int round = 0; round < 200; round++) {
        so_Spill spill;
        so_Run run;
        so_RunWriter writer = {.spill = &spill};
        so_initSpill(&spill, 0, NULL);
        for (uint32_t number = 0; number < PAIRS; number++) {
            const db_Bytes bytes = {(const uint8_t *)&number, sizeof number};
            EXPECT_OK(so_writePair(&writer, &(so_Pair){bytes, bytes}));
        }
        EXPECT_OK(so_finishRun(&writer, &run));
        const int at = round == 0 ? (int)run.bytes - 1 : randomBelow(&random, (int)run.bytes);
        damageBlock(&spill, (Damage)_i, (uint64_t)at, &random);

        so_RunReader reader = {0};
        so_Pair pair;
        RC rc;
        so_startRun(&reader, &spill, &run);
        for (uint32_t number = 0; (rc = so_readPair(&reader, &pair)) == RC_OK; number++)
            EXPECT(pair.key.size == sizeof number && pair.payload.size == sizeof number &&
                   memcmp(pair.key.data, &number, sizeof number) == 0 &&
                   memcmp(pair.payload.data, &number, sizeof number) == 0);
        EXPECT_ERROR(RC_FILE_DAMAGED, "$TMPDIR", rc);
        so_closeRunReader(&reader);
        so_closeSpill(&spill);
    }
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, sortsInMemory, 0, KEY_KINDS);
    tcase_add_loop_test(tests, sortsInOnePassAndInSeveral, 0, KEY_KINDS);
    tcase_add_loop_test(tests, dropsWhatCannotBeAmongTheFirst, 0, KEY_KINDS);
    tcase_add_loop_test(tests, aClearedSorterStartsAfresh, 0, KEY_KINDS);
    tcase_add_test(tests, runsShareOneFileAndReuseItsBlocks);
    tcase_add_loop_test(tests, aDamagedRunGivesAnErrorAndNoWrongPair, 0, DAMAGE_KINDS);
}
