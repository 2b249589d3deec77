/* Damage, and what verifies, copies, compacts, rebuilds and salvages a table. */
#include <unistd.h>

#include "db_memory.h"
#include "fixture.h"
#include "rm_page.h"

enum { ID, GROUP, NAME, ROWS = 300, PAGE = 256 };

#define SCHEMA "*id:i tag:i name:s700"

/* The table has two indexes, holes, free pages, and rows that are whole, moved or in pieces. */
static void makeVariedTable(void)
{
    Table table = makeTable(SCHEMA, (RM_Options){.pageSize = PAGE}, 0);
    insertRange(&table, 0, ROWS + 40);
    EXPECT_OK(createIndex(&table.rel, GROUP));
    for (int id = 0; id < ROWS + 40; id++) {
        const Value key = intValue(id);
        EXPECT_OK(getRecordByKey(&table.rel, &key, table.record));
        setLetters(&table, NAME, id % 100 == 50 ? 700 : 60, id);
        if (id >= ROWS)
            EXPECT_OK(deleteRecord(&table.rel, table.record->id));
        else if (id % 10 == 0)
            EXPECT_OK(updateRecord(&table.rel, table.record));
    }
    finish(&table);
}

/* A page of the file r, to be changed and written back. */
typedef struct {
    char *file;
    size_t size;
    uint32_t page;
    uint8_t *bytes;
} Patch;

static Patch beginPatch(uint32_t page)
{
    Patch patch = {.page = page};
    patch.file = readFile("r", &patch.size);
    patch.bytes = (uint8_t *)patch.file + (size_t)page * PAGE;
    return patch;
}

static void endPatch(Patch *patch, bool validChecksum)
{
    if (validChecksum)
        sm_setChecksum(patch->bytes, PAGE, SM_MAIN_FILE, patch->page);
    writeFile("r", patch->file, patch->size);
    free(patch->file);
}

static void destroyPage(uint32_t page)
{
    Patch patch = beginPatch(page);
    memset(patch.bytes, 0xEE, PAGE);
    endPatch(&patch, false);
}

/* Finds the first cell of a kind, and gives its bytes. */
static uint8_t *patchCell(Patch *patch, rm_CellKind kind, RID *rid)
{
    for (uint32_t page = 2;; page++) {
        *patch = beginPatch(page);
        EXPECT((size_t)page * PAGE < patch->size);
        for (uint32_t slot = 0; slot < rm_slotCount(patch->bytes); slot++) {
            const rm_Cell cell = rm_cellAt(patch->bytes, slot);
            *rid = rm_rid(page, slot);
            if (cell.kind == kind &&
                (kind != RM_LATER_PIECE || db_load32(patch->bytes + cell.offset)))
                return patch->bytes + cell.offset;
        }
        free(patch->file);
    }
}

static void expectDamage(int page, const char *words)
{
    char named[32];
    Table table = useTable("r", 3);
    snprintf(named, sizeof named, "page %d ", page);
    EXPECT_ERROR(RC_FILE_DAMAGED, words, verifyTable(&table.rel));
    expectMessage(__FILE__, __LINE__, named);
    expectNoPins(&table);
    EXPECT_OK(closeTable(&table.rel));
    freeRecord(table.record);
}

START_TEST(verifyNamesThePage)
{
    Patch patch;
    RID rid;
    makeVariedTable();
    uint8_t *cell = patchCell(&patch,
                              _i == 0   ? RM_LATER_PIECE
                              : _i == 1 ? RM_FORWARD
                                        : RM_ROW,
                              &rid);
    const char *const words[] = {"record",     "no piece", "r.0",   "r.4",
                                 "free bytes", "overlap",  "schema"};
    if (_i <= 1)
        rm_storeLink(cell, rid); /* a chain that loops */
    else if (_i <= 3)
        cell[_i == 2 ? 3 : 7] ^= 0x80; /* the id, or the tag */
    else if (_i == 4)
        patch.bytes[RM_AT_FREE_BYTES] ^= 1;
    else if (_i == 5)
        db_store16(patch.bytes + rm_slotOffset((uint32_t)rid.slot + 1),
                   (uint16_t)(cell - patch.bytes));
    else
        cell[10] = 0; /* inside the name */
    endPatch(&patch, true);
    expectDamage(rid.page, words[_i]);
}
END_TEST

static void expectOkIf(bool sound, RC rc)
{
    if (sound)
        EXPECT_OK(rc);
}

/*
 * However damaged the table is, each call must return and leave no pin. If it verifies, each must
 * also succeed.
 */
static void exercise(void)
{
    Table table = {.options = {.noSync = true, .cacheFrames = 3}};
    RM_TableStats stats;
    if (openTableWith(&table.rel, "r", &table.options) != RC_OK)
        return;
    const bool sound = verifyTable(&table.rel) == RC_OK;
    const Value name = stringValue("a longer name than most records have at first");
    free(serializeTableContent(&table.rel));
    expectOkIf(sound, getTableStats(&table.rel, &stats));
    expectOkIf(sound, updateRecordsWhere(&table.rel, RM_ALL_RECORDS, &(RM_Assignment){NAME, &name},
                                         1, NULL));
    expectOkIf(sound, deleteRecordsWhere(&table.rel, RM_ALL_RECORDS, NULL));
    expectNoPins(&table);
    EXPECT_OK(rollbackTable(&table.rel));
    EXPECT_OK(closeTable(&table.rel));
}

START_TEST(survivesDamageUnderValidChecksums)
{
    static const char *const files[][2] = {{"r", "a"}, {"r.0", "b"}, {"r.4", "c"}};
    Random random = {7};
    RM_SalvageReport report;
    makeVariedTable();
    for (int i = 0; i < 3; i++)
        copyFile(files[i][0], files[i][1]);
    for (int round = 0; round < 300; round++) {
        for (int i = 0; i < 3; i++)
            copyFile(files[i][1], files[i][0]);
        Patch patch = beginPatch(
            round % 10 ? 1U + (uint32_t)randomBelow(&random, (int)(fileSize("r") / PAGE) - 1) : 1);
        const int at =
            round % 2 ? 4 + randomBelow(&random, 40) : PAGE - 1 - randomBelow(&random, 80);
        patch.bytes[at] ^= (uint8_t)(1 << randomBelow(&random, 8));
        endPatch(&patch, true);
        exercise();
        if (round % 10 < 2 && salvageTable("r", "s", NULL, NULL, &report) == RC_OK)
            EXPECT_OK(deleteTable("s"));
    }
}
END_TEST

START_TEST(aBackupHoldsTheLastCommit)
{
    makeVariedTable();
    Table table = useTable("r", 3);
    insertRange(&table, 1000, 1100);
    EXPECT_OK(commitTable(&table.rel));
    EXPECT_OK(dropIndex(&table.rel, GROUP));
    EXPECT_OK(deleteRecordsWhere(&table.rel, RM_ALL_RECORDS, NULL));
    EXPECT_OK(backupTable(&table.rel, "copy"));
    EXPECT_RC(RC_FILE_EXISTS, backupTable(&table.rel, "copy"));
    finish(&table);

    table = useTable("copy", 3);
    EXPECT(countWhere(&table, NULL) == ROWS + 100 && infoOf(&table).indexes == 2);
    finish(&table);
}
END_TEST

START_TEST(compactionGivesSpaceBack)
{
    makeVariedTable();
    Table table = useTable("r", 3);
    RM_ScanHandle scan;
    RM_TableStats stats;
    insertRange(&table, 1000, 9000);
    reopen(&table);
    const int64_t before[] = {fileSize("r"), fileSize("r.0"), fileSize("r.4")};
    Expr *most = conditionFrom(&table, "tag <> 50");
    EXPECT_OK(deleteRecordsWhere(&table.rel, most, NULL));
    freeExpr(most);

    startWhere(&table, &scan, NULL);
    EXPECT_OK(compactTable(&table.rel));
    EXPECT_ERROR(RC_FILE_HANDLE_NOT_INIT, "compacted", next(&scan, table.record));
    EXPECT_OK(closeScan(&scan));
    EXPECT(fileSize("r") < before[0] / 20 && fileSize("r.0") < before[1] / 20 &&
           fileSize("r.4") < before[2] / 20);
    EXPECT_OK(rollbackTable(&table.rel));
    EXPECT_OK(getTableStats(&table.rel, &stats));
    EXPECT(countWhere(&table, "tag = 50") == 83 && stats.chainedRecords == 3);
    finish(&table);
}
END_TEST

START_TEST(rebuildsAnIndexWhateverBecameOfIt)
{
    RM_TableData rel;
    makeVariedTable();
    copyFile("r.4", "older");
    Table table = useTable("r", 3);
    insertRange(&table, 1000, 1100);
    finish(&table);
    if (_i == 0)
        EXPECT(unlink("r.0") == 0);
    else if (_i == 1)
        copyFile("older", "r.4");
    else if (_i == 2)
        writeFile("r.0", "rubbish", 7);
    else if (_i == 3)
        EXPECT(truncate("r.4", PAGE * 2) == 0);
    if (_i < 4)
        EXPECT_ERROR(RC_FILE_DAMAGED, "rebuild", openTable(&rel, "r"));

    EXPECT_RC(RC_READ_ONLY, rebuildIndexes("r", &(DB_Options){.readOnly = true}));
    EXPECT_OK(rebuildIndexes("r", &table.options));
    table = useTable("r", 3);
    EXPECT(countWhere(&table, "tag = 7") == 4 && countWhere(&table, "id = 1007") == 1);
    finish(&table);
}
END_TEST

/* The records that have bytes on a page. A forward cell has none. */
static int recordsOn(Table *table, int number)
{
    RM_Page *page = NULL;
    int records = 0;
    EXPECT_OK(readTablePage(&table->rel, number, &page));
    for (int slot = 0; slot < page->numSlots; slot++)
        records +=
            page->slots[slot].kind == RM_SLOT_RECORD || page->slots[slot].kind == RM_SLOT_PIECE;
    freeTablePage(page);
    return records;
}

static void expectPartOf(Table *whole, const char *name, int records, int indexes)
{
    Table part = useTable(name, 0);
    RM_ScanHandle scan;
    EXPECT(getNumTuples(&part.rel) == records && infoOf(&part).indexes == indexes);
    startWhere(&part, &scan, NULL);
    while (next(&scan, part.record) == RC_OK) {
        const Value key = intValue(intOf(&part, ID));
        EXPECT_OK(getRecordByKey(&whole->rel, &key, whole->record));
        EXPECT(!memcmp(whole->record->data, part.record->data,
                       (size_t)getRecordSize(part.rel.schema)));
    }
    EXPECT_OK(closeScan(&scan));
    finish(&part);
    EXPECT_OK(deleteTable(name));
}

START_TEST(salvagesAllButTheLostPage)
{
    RM_SalvageReport report;
    makeVariedTable();
    Table whole = useTable("r", 0);
    EXPECT_OK(backupTable(&whole.rel, "whole"));
    finish(&whole);
    whole = useTable("whole", 0);
    copyFile("r", "intact");
    EXPECT(unlink("r.0") == 0);

    for (int page = 2; page < infoOf(&whole).pages; page++) {
        copyFile("intact", "r");
        destroyPage((uint32_t)page);
        EXPECT_OK(salvageTable("r", "saved", NULL, NULL, &report));
        EXPECT(report.pagesLost == 1 && report.recordsSaved == ROWS - recordsOn(&whole, page));
        expectPartOf(&whole, "saved", (int)report.recordsSaved, 2);
    }

    copyFile("intact", "r");
    destroyPage(0);
    destroyPage(1);
    EXPECT_ERROR(RC_FILE_DAMAGED, "schema", salvageTable("r", "saved", NULL, NULL, &report));
    EXPECT_RC(RC_FILE_EXISTS, salvageTable("r", "whole", whole.rel.schema, NULL, &report));
    EXPECT_OK(salvageTable("r", "saved", whole.rel.schema, NULL, &report));
    EXPECT(report.pagesLost == 1 && report.recordsLost == 0);
    expectPartOf(&whole, "saved", ROWS, 1);

    copyFile("intact", "r");
    EXPECT(truncate("r", PAGE * 10 + 100) == 0);
    EXPECT_OK(salvageTable("r", "saved", NULL, NULL, &report));
    EXPECT(report.pagesLost == infoOf(&whole).pages - 10 && report.recordsLost > 0);
    EXPECT(report.recordsSaved > 70);
    expectPartOf(&whole, "saved", (int)report.recordsSaved, 2);
    finish(&whole);
}
END_TEST

static int allocationsLeft;

static bool failsNow(void)
{
    return --allocationsLeft == 0;
}

static RC reshape(Table *table, const Expr *few)
{
    const Value key = intValue(-1);
    RM_SalvageReport report;
    DB_TRY(createIndex(&table->rel, NAME));
    DB_TRY(dropIndex(&table->rel, GROUP));
    DB_TRY(updateRecordsWhere(&table->rel, few, &(RM_Assignment){ID, &key}, 1, NULL));
    DB_TRY(widenAttribute(&table->rel, NAME, 800));
    DB_TRY(verifyTable(&table->rel));
    DB_TRY(rollbackTable(&table->rel));
    DB_TRY(compactTable(&table->rel));
    DB_TRY(rebuildIndexes("copy", &table->options));
    return salvageTable("copy", "saved", NULL, NULL, &report);
}

START_TEST(reshapingSurvivesEachFailedAllocation)
{
    makeVariedTable();
    Table table = useTable("r", 8);
    Expr *few = conditionFrom(&table, "id > 6 AND id < 8");
    EXPECT_OK(backupTable(&table.rel, "copy"));
    RC rc = RC_NO_MEMORY;
    for (int nth = 1; rc != RC_OK; nth++) {
        allocationsLeft = nth;
        db_allocationFault = failsNow;
        rc = reshape(&table, few);
        db_allocationFault = NULL;
        EXPECT(rc == RC_OK || (rc == RC_NO_MEMORY && fileSize("saved") < 0));
        EXPECT_OK(rollbackTable(&table.rel));
        EXPECT_OK(verifyTable(&table.rel));
        EXPECT(countWhere(&table, "id >= 0") == ROWS && infoOf(&table).indexes == 2);
        EXPECT(table.rel.schema->typeLength[NAME] == 700);
    }
    freeExpr(few);
    finish(&table);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, verifyNamesThePage, 0, 7);
    tcase_add_test(tests, survivesDamageUnderValidChecksums);
    tcase_add_test(tests, aBackupHoldsTheLastCommit);
    tcase_add_test(tests, compactionGivesSpaceBack);
    tcase_add_loop_test(tests, rebuildsAnIndexWhateverBecameOfIt, 0, 5);
    tcase_add_test(tests, reshapingSurvivesEachFailedAllocation);
    tcase_add_test(tests, salvagesAllButTheLostPage);
}
