/* Rows as views: what is refused, what a long value costs, and changing a table's shape. */
#include <stdlib.h>
#include <unistd.h>

#include "database.h"
#include "fixture.h"
#include "rm_scan_state.h"
#include "table_alter.h"
#include "table_rows.h"

#define ROW(...)                                                                                   \
    (const ValueView[]){__VA_ARGS__}, (int)(sizeof((ValueView[]){__VA_ARGS__}) / sizeof(ValueView))
#define KEY(number)                                                                                \
    (const ValueView[])                                                                            \
    {                                                                                              \
        viewOfInt(number)                                                                          \
    }
#define COLUMNS(...) (const int[]){__VA_ARGS__}, (int)(sizeof((int[]){__VA_ARGS__}) / sizeof(int))

static ValueView valueAt(RM_TableData *rel, int key, int column)
{
    ValueView value;
    EXPECT_OK(getRow(rel, KEY(key), &column, &value, 1));
    return value;
}

static bool isText(ValueView value, const char *text)
{
    return value.dt == DT_STRING && value.length == strlen(text) &&
           memcmp(value.v.chars, text, value.length) == 0;
}

START_TEST(aRefusedRowChangesNothing)
{
    Table table = makeTable("*id:i name:s3 data:x0?", (RM_Options){0}, 0);
    RM_TableData *rel = &table.rel;
    const ValueView zero = {DT_STRING, .v.chars = "a\0b", .length = 3};
    ValueView found[4];
    EXPECT_OK(insertRow(rel, ROW(viewOfInt(1), viewOfText("one"))));
    EXPECT_OK(createIndexOn(rel, COLUMNS(1), true));
    EXPECT_ERROR(RC_RM_OVERFLOW, "id", insertRow(rel, ROW(viewOfInt(1LL << 31), viewOfText("a"))));
    EXPECT_ERROR(RC_RM_STRING_TOO_LONG, "name", putRow(rel, ROW(viewOfInt(1), viewOfText("four"))));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "zero byte", putRow(rel, ROW(viewOfInt(1), zero)));
    EXPECT_ERROR(RC_RM_NULL_NOT_ALLOWED, "name", insertRow(rel, ROW(viewOfInt(2))));
    EXPECT_ERROR(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, "data",
                 insertRow(rel, ROW(viewOfInt(2), viewOfText("two"), viewOfText("x"))));
    EXPECT_ERROR(RC_IM_KEY_ALREADY_EXISTS, "name is unique",
                 insertRow(rel, ROW(viewOfInt(2), viewOfText("one"))));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "3 columns, not 4", getRow(rel, KEY(1), NULL, found, 4));
    EXPECT_RC(RC_INVALID_ARGUMENT, getRow(rel, KEY(1), (const int[]){3}, found, 1));
    EXPECT_RC(RC_INVALID_ARGUMENT, deleteRow(rel, NULL));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "getRow",
                 getRecord(rel, (RID){2, 0}, &(Record){.data = (char[99]){0}}));
    EXPECT_OK(getRowAt(rel, (RID){2, 0}, NULL, found, 3));
    EXPECT(isText(found[1], "one") && found[2].dt == DT_NULL && infoOf(&table).records == 1);
    finish(&table);
}
END_TEST

START_TEST(anUpdateOfManyRowsKeepsAUniqueIndexWhole)
{
    Table table = makeTable("*id:i group:i? name:s8", (RM_Options){0}, 0);
    const Value three = intValue(3);
    const Value null = {.dt = DT_NULL};
    insertRange(&table, 0, 10);
    EXPECT_OK(createIndexOn(&table.rel, COLUMNS(1), true));
    Expr *late = conditionFrom(&table, "id > 5");
    EXPECT_RC(RC_IM_KEY_ALREADY_EXISTS,
              updateRecordsWhere(&table.rel, late, &(RM_Assignment){1, &three}, 1, NULL));
    EXPECT_OK(updateRecordsWhere(&table.rel, late, &(RM_Assignment){1, &null}, 1, NULL));
    EXPECT(countWhere(&table, "\"group\" IS NULL") == 4 && infoOf(&table).indexes == 2);
    freeExpr(late);
    finish(&table);
}
END_TEST

START_TEST(aValueMayHave64MiB)
{
    Table table = makeTable("*id:i data:x0", (RM_Options){.pageSize = 65536}, 3);
    char *bytes = calloc(RM_MAX_VALUE_SIZE + 1, 1);
    EXPECT(bytes);
    bytes[RM_MAX_VALUE_SIZE - 1] = 7;
    EXPECT_RC(RC_RM_STRING_TOO_LONG,
              putRow(&table.rel, ROW(viewOfInt(1), viewOfBytes(bytes, RM_MAX_VALUE_SIZE + 1))));
    EXPECT_OK(putRow(&table.rel, ROW(viewOfInt(1), viewOfBytes(bytes, RM_MAX_VALUE_SIZE))));
    const ValueView found = valueAt(&table.rel, 1, 1);
    EXPECT(found.length == RM_MAX_VALUE_SIZE && memcmp(found.v.chars, bytes, found.length) == 0);
    EXPECT_OK(rollbackTable(&table.rel));
    free(bytes);
    finish(&table);
}
END_TEST

START_TEST(aLongValueIsLeftAloneUnlessItIsWanted)
{
    enum { ROWS = 20, BYTES = 100000 };
    static char bytes[BYTES];
    Table table = makeTable("*id:i data:x0 hits:i", (RM_Options){0}, 0);
    for (int i = 0; i < ROWS; i++)
        EXPECT_OK(
            insertRow(&table.rel, ROW(viewOfInt(i), viewOfBytes(bytes, BYTES), viewOfInt(0))));
    reopen(&table);
    const int pages = infoOf(&table).pages;
    const int64_t opening = countsOf(&table).reads;
    EXPECT_OK(updateRow(&table.rel, KEY(3), (const int[]){2}, ROW(viewOfInt(9))));
    EXPECT(valueAt(&table.rel, 3, 2).v.integer == 9 && countsOf(&table).reads - opening == 2);
    EXPECT(countWhere(&table, "hits = 9") == 1 && countsOf(&table).reads - opening == 2 + ROWS);
    for (int i = 0; i < ROWS; i++)
        EXPECT_OK(
            putRow(&table.rel, ROW(viewOfInt(i), viewOfBytes(bytes, BYTES - 1), viewOfInt(0))));
    EXPECT(infoOf(&table).pages == pages && infoOf(&table).freePages == 0);
    finish(&table);
}
END_TEST

START_TEST(addingAColumnAndEmptyingVisitNoRow)
{
    Table table = makeTable("*id:i group:i name:s8", (RM_Options){.pageSize = 256}, 0);
    RM_ScanHandle scans[2];
    int64_t deleted;
    insertRange(&table, 0, 3000);
    EXPECT_OK(commitTable(&table.rel));
    int64_t before = countsOf(&table).accesses;
    EXPECT_OK(addColumn(&table.rel, "note", DT_OR_NULL(DT_STRING), 0));
    EXPECT(countsOf(&table).accesses - before < 10);
    EXPECT(valueAt(&table.rel, 7, 3).dt == DT_NULL);
    EXPECT_OK(rollbackTable(&table.rel));
    EXPECT(table.rel.schema->numAttr == 3);

    startWhere(&table, &scans[0], NULL);
    EXPECT_OK(startIndexScan(&table.rel, &scans[1], NULL));
    EXPECT_OK(next(&scans[0], table.record));
    EXPECT_OK(next(&scans[1], table.record));
    before = countsOf(&table).accesses;
    EXPECT_OK(deleteRecordsWhere(&table.rel, RM_ALL_RECORDS, &deleted));
    EXPECT(deleted == 3000 && countsOf(&table).accesses - before < 10 && infoOf(&table).pages == 2);
    EXPECT(drain(&table, &scans[0]) == 0 && drain(&table, &scans[1]) == 0);
    EXPECT_OK(rollbackTable(&table.rel));
    EXPECT(countWhere(&table, "id >= 0") == 3000);
    finish(&table);
}
END_TEST

/* Each step puts one row ahead of the scan, and moves there the one that it has just given. */
START_TEST(aScanNeedsNoListForAFewInsertsAndStillEnds)
{
    enum { ROWS = 3000, FEW = 1000 };
    Table table = makeTable("*id:i group:i name:s8", (RM_Options){0}, 0);
    RM_ScanHandle scan;
    insertRange(&table, 0, ROWS);
    EXPECT_OK(startRangeScan(&table.rel, &scan, RM_KEY_INDEX, NULL, NULL));
    for (int id = 0; id < ROWS; id++) {
        EXPECT_OK(next(&scan, table.record));
        EXPECT(intOf(&table, 0) == id);
        setValue(&table, 0, intValue(ROWS + 2 * id));
        EXPECT_OK(updateRecord(&table.rel, table.record));
        insertId(&table, ROWS + 2 * id + 1);
        EXPECT(id > FEW || ((const rm_Scan *)scan.mgmtData)->source != RM_FROM_LIST);
    }
    EXPECT(drain(&table, &scan) == 0);
    finish(&table);
}
END_TEST

START_TEST(aColumnIsRetypedOnlyWithoutLoss)
{
    Table table = makeTable("*id:i code:s5? size:d", (RM_Options){0}, 0);
    RM_TableData *rel = &table.rel;
    EXPECT_OK(insertRow(rel, ROW(viewOfInt(1), viewOfText("01"), viewOfReal(2.5))));
    EXPECT_OK(insertRow(rel, ROW(viewOfInt(2), viewOfNull(), viewOfReal(0.1))));
    EXPECT_OK(createIndexOn(rel, COLUMNS(1), true));
    EXPECT_ERROR(RC_RM_OVERFLOW, "exactly 2.5", retypeColumn(rel, 2, DT_LONG, 0));
    EXPECT_ERROR(RC_RM_OVERFLOW, "exactly 0.1", retypeColumn(rel, 2, DT_FLOAT, 0));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "01 would not", retypeColumn(rel, 1, DT_OR_NULL(DT_INT), 0));
    EXPECT_RC(RC_RM_NULL_NOT_ALLOWED, retypeColumn(rel, 1, DT_STRING, 5));
    EXPECT_RC(RC_RM_STRING_TOO_LONG, retypeColumn(rel, 1, DT_OR_NULL(DT_STRING), 1));
    EXPECT_RC(RC_RM_NULL_NOT_ALLOWED, retypeColumn(rel, 0, DT_OR_NULL(DT_INT), 0));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "indexes on it", dropColumn(rel, 1));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "key", dropColumn(rel, 0));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "already", renameColumn(rel, 1, "SIZE"));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "already", addColumn(rel, "id", DT_INT, 0));

    EXPECT_OK(retypeColumn(rel, 2, DT_STRING, 0));
    EXPECT_OK(retypeColumn(rel, 1, DT_OR_NULL(DT_BYTES), 0));
    EXPECT_OK(renameColumn(rel, 1, "Code"));
    reopen(&table);
    EXPECT(isText(valueAt(rel, 2, 2), "0.1") && valueAt(rel, 1, 1).dt == DT_BYTES);
    ck_assert_str_eq(rel->schema->attrNames[1], "Code");
    finish(&table);
}
END_TEST

START_TEST(listsEveryIndexButTheHiddenOnes)
{
    Table table = makeTable("id:i group:i? name:s8", (RM_Options){0}, 0);
    RM_Index *indexes;
    int count;
    EXPECT_OK(listIndexes(&table.rel, &indexes, &count));
    EXPECT(count == 0);
    free(indexes);
    EXPECT_OK(createIndex(&table.rel, 1));
    EXPECT_OK(insertRow(&table.rel, ROW(viewOfInt(1), viewOfNull(), viewOfText("one"))));
    EXPECT_OK(createIndexOn(&table.rel, COLUMNS(2, 1), true));
    EXPECT_OK(addKey(&table.rel, COLUMNS(0)));
    reopen(&table);
    EXPECT_OK(listIndexes(&table.rel, &indexes, &count));
    EXPECT(count == 3 && infoOf(&table).indexes == 2);
    EXPECT(indexes[0].isKey && indexes[0].unique && indexes[0].columns[0] == 0);
    EXPECT(!indexes[1].isKey && !indexes[1].unique && indexes[1].columns[0] == 1);
    EXPECT(indexes[2].unique && indexes[2].columnCount == 2 && indexes[2].columns[0] == 2);
    EXPECT(fileSize(indexes[2].fileName) > 0);
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "key", dropIndexOn(&table.rel, NULL, 0));
    free(indexes);
    finish(&table);
}
END_TEST

START_TEST(anIntegerOfEitherWidthServesIfItFits)
{
    Table table = makeTable("*id:i big:l flag:b", (RM_Options){0}, 0);
    RM_TableData *rel = &table.rel;
    const ValueView narrow = {DT_INT, {-7}, 0};
    const ValueView yes = viewOfBool(true);
    EXPECT_OK(insertRow(rel, ROW(viewOfInt(INT32_MIN), narrow, yes)));
    EXPECT_OK(insertRow(rel, ROW(viewOfInt(INT32_MAX), viewOfInt(INT64_MIN), yes)));
    EXPECT(valueAt(rel, INT32_MIN, 1).v.integer == -7 && valueAt(rel, INT32_MIN, 1).dt == DT_LONG);
    EXPECT(valueAt(rel, INT32_MAX, 1).v.integer == INT64_MIN);
    EXPECT_RC(RC_RM_OVERFLOW, insertRow(rel, ROW(viewOfInt(INT32_MIN - 1LL), narrow, yes)));
    EXPECT_RC(RC_RM_OVERFLOW, deleteRow(rel, KEY(INT32_MAX + 1LL)));
    EXPECT_RC(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, insertRow(rel, ROW(narrow, yes, yes)));
    EXPECT_RC(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
              insertRow(rel, ROW(narrow, narrow, narrow)));
    EXPECT_ERROR(RC_RM_NULL_NOT_ALLOWED, "id", deleteRow(rel, (const ValueView[]){viewOfNull()}));
    finish(&table);
}
END_TEST

START_TEST(aKeyCanComeLast)
{
    Table table = makeTable("id:i group:i name:s8?", (RM_Options){0}, 0);
    insertRange(&table, 0, 300);
    EXPECT_OK(createIndex(&table.rel, 2));
    EXPECT_ERROR(RC_IM_KEY_ALREADY_EXISTS, "the key 0 repeats", addKey(&table.rel, COLUMNS(1)));
    EXPECT_RC(RC_RM_NULL_NOT_ALLOWED, addKey(&table.rel, COLUMNS(0, 2)));
    EXPECT_RC(RC_RM_INDEX_NOT_FOUND, deleteRow(&table.rel, KEY(1)));
    EXPECT_OK(addKey(&table.rel, COLUMNS(0)));
    EXPECT_RC(RC_RM_INDEX_EXISTS, addKey(&table.rel, COLUMNS(0, 1)));
    reopen(&table);
    EXPECT(valueAt(&table.rel, 207, 1).v.integer == 7 && infoOf(&table).indexes == 2);
    finish(&table);
}
END_TEST

/* The calls of version 1 never show the index of NULLs, and a copy without its file still opens. */
START_TEST(theIndexOfNullsStaysHidden)
{
    Table table = makeTable("*id:i group:i?", (RM_Options){0}, 0);
    RM_ScanHandle scan;
    EXPECT_OK(createIndex(&table.rel, 1));
    EXPECT_OK(insertRow(&table.rel, ROW(viewOfInt(1), viewOfInt(5))));
    reopen(&table);
    EXPECT(fileSize("r.2000004") < 0);
    EXPECT_OK(insertRow(&table.rel, ROW(viewOfInt(2))));
    EXPECT_OK(startRangeScan(&table.rel, &scan, 1, NULL, NULL));
    EXPECT(drain(&table, &scan) == 1 && infoOf(&table).indexes == 2);
    finish(&table);
    EXPECT(unlink("r.2000004") == 0);
    table = useTable("r", 0);
    EXPECT_OK(insertRow(&table.rel, ROW(viewOfInt(3))));
    EXPECT(countWhere(&table, "\"group\" IS NULL") == 2);
    EXPECT_OK(compactTable(&table.rel));
    EXPECT(fileSize("r.2000004") > 0 && countWhere(&table, "\"group\" IS NULL") == 2);
    finish(&table);
}
END_TEST

START_TEST(anotherConnectionHearsOfNewColumns)
{
    Schema *schema = schemaFrom("*id:i name:s0?");
    DB_Database *db[2];
    RM_TableData rel[2];
    RM_ScanHandle scan;
    EXPECT_OK(createDatabase("d", NULL));
    EXPECT_OK(createTable("d/t", schema));
    for (int i = 0; i < 2; i++) {
        EXPECT_OK(openDatabase(&db[i], "d", &(DB_Options){.noSync = true}));
        EXPECT_OK(beginWrite(db[i]));
        EXPECT_OK(openTableIn(db[i], &rel[i], "t"));
        EXPECT_OK(insertRow(&rel[i], ROW(viewOfInt(i), viewOfText("x"))));
        EXPECT_OK(i ? startIndexScan(&rel[1], &scan, NULL) : createIndex(&rel[0], 1));
        EXPECT_OK(commitDatabase(db[i]));
    }
    /* The first NULL adds a hidden index, which is no reason to end a scan. */
    EXPECT_OK(beginWrite(db[0]));
    EXPECT_OK(insertRow(&rel[0], ROW(viewOfInt(2))));
    EXPECT_OK(commitDatabase(db[0]));
    EXPECT_OK(beginRead(db[1]));
    EXPECT_OK(nextRow(&scan, NULL, NULL, 0, NULL));
    EXPECT_OK(beginWrite(db[0]));
    EXPECT_OK(addColumn(&rel[0], "size", DT_LONG, 0));
    EXPECT_OK(commitDatabase(db[0]));
    EXPECT_OK(verifyDatabase(db[1]));
    EXPECT_OK(commitDatabase(db[1]));
    EXPECT_OK(beginRead(db[1]));
    EXPECT_RC(RC_DB_SCHEMA_CHANGED, nextRow(&scan, NULL, NULL, 0, NULL));
    EXPECT_OK(closeScan(&scan));
    EXPECT_OK(closeTable(&rel[1]));
    EXPECT_OK(openTableIn(db[1], &rel[1], "t"));
    EXPECT(valueAt(&rel[1], 2, 2).dt == DT_LONG);
    for (int i = 0; i < 2; i++) {
        EXPECT_OK(closeTable(&rel[i]));
        EXPECT_OK(closeDatabase(db[i]));
    }
    freeSchema(schema);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, aRefusedRowChangesNothing);
    tcase_add_test(tests, anUpdateOfManyRowsKeepsAUniqueIndexWhole);
    tcase_add_test(tests, aValueMayHave64MiB);
    tcase_add_test(tests, aLongValueIsLeftAloneUnlessItIsWanted);
    tcase_add_test(tests, addingAColumnAndEmptyingVisitNoRow);
    tcase_add_test(tests, aScanNeedsNoListForAFewInsertsAndStillEnds);
    tcase_add_test(tests, aColumnIsRetypedOnlyWithoutLoss);
    tcase_add_test(tests, listsEveryIndexButTheHiddenOnes);
    tcase_add_test(tests, anIntegerOfEitherWidthServesIfItFits);
    tcase_add_test(tests, aKeyCanComeLast);
    tcase_add_test(tests, theIndexOfNullsStaysHidden);
    tcase_add_test(tests, anotherConnectionHearsOfNewColumns);
}
