/* Records of every size, and the space that they take and give back. */
#include "fixture.h"

static void expectLetters(Table *table, RID rid, int length, int seed)
{
    const size_t size = (size_t)getRecordSize(table->rel.schema);
    Record *stored = NULL;
    EXPECT_OK(createRecord(&stored, table->rel.schema));
    EXPECT_OK(getRecord(&table->rel, rid, stored));
    setLetters(table, 0, length, seed);
    EXPECT(memcmp(stored->data, table->record->data, size) == 0);
    freeRecord(stored);
}

/* Each record is inserted at one size, and then updated to another. */
START_TEST(takesEverySizeAroundAPage)
{
    enum { AROUND = 60, COUNT = 3 * AROUND };
    const int pageSize = 64 << _i;
    const int piece = pageSize < 16384 ? pageSize : 16384;
    const int limits[] = {piece, 2 * piece, pageSize > piece ? pageSize : AROUND - 5};
    char schema[32];
    snprintf(schema, sizeof schema, "text:s%d", 2 * pageSize + AROUND);
    Table table = makeTable(schema, (RM_Options){.pageSize = pageSize}, 3);
    RID rids[COUNT];
    int lengths[COUNT];
    for (int i = 0; i < COUNT; i++) {
        lengths[i] = limits[i % 3] + 4 - i / 3 - (i % 3 == 1 ? AROUND / 2 : 0);
        setLetters(&table, 0, lengths[i], i);
        EXPECT_OK(insertRecord(&table.rel, table.record));
        rids[i] = table.record->id;
    }
    reopen(&table);
    for (int i = 0; i < COUNT; i++) {
        expectLetters(&table, rids[i], lengths[i], i);
        setLetters(&table, 0, lengths[COUNT - 1 - i], i + 1);
        table.record->id = rids[i];
        EXPECT_OK(updateRecord(&table.rel, table.record));
    }
    EXPECT_OK(verifyTable(&table.rel));
    for (int i = 0; i < COUNT; i++) {
        expectLetters(&table, rids[i], lengths[COUNT - 1 - i], i + 1);
        EXPECT_OK(deleteRecord(&table.rel, rids[i]));
    }
    EXPECT(infoOf(&table).dataPages == 0);
    finish(&table);
}
END_TEST

START_TEST(takesTheLargestRecord)
{
    Table table = makeTable("text:s1048576", (RM_Options){.pageSize = _i ? 4096 : 64}, 3);
    setLetters(&table, 0, 1 << 20, 7);
    EXPECT_OK(insertRecord(&table.rel, table.record));
    reopen(&table);
    expectLetters(&table, table.record->id, 1 << 20, 7);
    finish(&table);
}
END_TEST

START_TEST(takesTheMostAttributes)
{
    static char text[RM_MAX_ATTRS][24];
    static char *names[RM_MAX_ATTRS];
    static DataType types[RM_MAX_ATTRS];
    static int lengths[RM_MAX_ATTRS];
    for (int i = 0; i < RM_MAX_ATTRS; i++) {
        names[i] = text[i];
        snprintf(text[i], sizeof text[i], "column %d", i);
    }
    const Schema schema = {RM_MAX_ATTRS, names, types, lengths, &(int){RM_MAX_ATTRS - 1}, 1};
    EXPECT_OK(createTableWith("r", &schema, &(RM_Options){.pageSize = _i ? 4096 : 64}));
    Table table = useTable("r", 3);
    EXPECT(strcmp(table.rel.schema->attrNames[1999], "column 1999") == 0);
    insertId(&table, 5);
    EXPECT_OK(createIndex(&table.rel, 0));
    reopen(&table);
    EXPECT(countWhere(&table, "\"column 0\" = 5") == 1 && fileSize("r.7996") > 0);
    finish(&table);
}
END_TEST

START_TEST(fileSizeLevelsOff)
{
    Table table = makeTable("*id:i name:s1500", (RM_Options){.pageSize = 512}, 16);
    int64_t firstSize = 0;
    for (int round = 0; round < 8; round++) {
        for (int id = 0; id < 1000; id++) {
            setLetters(&table, 1, id % 50 ? id % 70 : 1500, id);
            insertId(&table, round * 1000 + id);
        }
        EXPECT_OK(deleteRecordsWhere(&table.rel, RM_ALL_RECORDS, NULL));
        reopen(&table);
        const int64_t size = fileSize("r") + fileSize("r.0");
        firstSize = round ? firstSize : size;
        EXPECT(size <= firstSize && infoOf(&table).dataPages == 0);
    }
    finish(&table);
}
END_TEST

/* No page ever empties here, so only the room lists can keep the file from growing. */
START_TEST(holesAreFilledWithoutASearch)
{
    enum { ROWS = 5000, CHANGES = 30000 };
    Table table = makeTable("id:i name:s100", (RM_Options){.pageSize = 1024}, 0);
    static RID rids[ROWS];
    Random random = {1};
    for (int i = 0; i < ROWS; i++) {
        setLetters(&table, 1, randomBelow(&random, 100), i);
        rids[i] = insertId(&table, i);
        EXPECT(i == 0 || rids[i].page > rids[i - 1].page || rids[i].slot == rids[i - 1].slot + 1);
    }
    const int pagesAtFirst = infoOf(&table).pages;
    const int64_t before = countsOf(&table).accesses;
    for (int i = 0; i < CHANGES; i++) {
        RID *rid = &rids[randomBelow(&random, ROWS)];
        EXPECT_OK(deleteRecord(&table.rel, *rid));
        setLetters(&table, 1, randomBelow(&random, 100), i);
        *rid = insertId(&table, i);
    }
    EXPECT(infoOf(&table).pages < pagesAtFirst * 11 / 10);
    EXPECT(countsOf(&table).accesses - before < 10 * CHANGES);
    finish(&table);
}
END_TEST

START_TEST(grownRecordsSharePages)
{
    Table table = makeTable("*id:i group:i name:s40", (RM_Options){0}, 0);
    const Value longer = stringValue("a name that has grown a good deal longer");
    RM_TableStats stats;
    insertRange(&table, 0, 5000);
    const int pagesAtFirst = infoOf(&table).dataPages;
    EXPECT_OK(
        updateRecordsWhere(&table.rel, RM_ALL_RECORDS, &(RM_Assignment){2, &longer}, 1, NULL));
    EXPECT_OK(getTableStats(&table.rel, &stats));
    EXPECT(stats.chainedRecords > 2500 && stats.fill > 0.9);
    EXPECT(infoOf(&table).dataPages < 4 * pagesAtFirst);
    finish(&table);
}
END_TEST

START_TEST(shortRidsEndAtTheirLastPage)
{
    Table table = makeTable("*id:i name:s30", (RM_Options){.pageSize = 64, .shortRids = true}, 0);
    setLetters(&table, 1, 30, 0);
    for (int id = 2; id <= UINT16_MAX; id++)
        insertId(&table, id);
    setValue(&table, 0, intValue(0));
    EXPECT_ERROR(RC_LIMIT_EXCEEDED, "full", insertRecord(&table.rel, table.record));
    EXPECT_OK(commitTable(&table.rel));
    finish(&table);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, takesEverySizeAroundAPage, 0, 11);
    tcase_add_loop_test(tests, takesTheLargestRecord, 0, 2);
    tcase_add_loop_test(tests, takesTheMostAttributes, 0, 2);
    tcase_add_test(tests, fileSizeLevelsOff);
    tcase_add_test(tests, holesAreFilledWithoutASearch);
    tcase_add_test(tests, grownRecordsSharePages);
    tcase_add_test(tests, shortRidsEndAtTheirLastPage);
}
