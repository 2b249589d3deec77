/* Scans: the path that they take, and how they fare while the table changes. */
#include "db_memory.h"
#include "ex_key.h"
#include "fixture.h"
#include "rm_query.h"

enum { ID, GROUP, NAME, ROWS = 20000, HEAP = -2 };

static Table filledTable(const char *schema, int rows)
{
    Table table = makeTable(schema, (RM_Options){0}, 0);
    insertRange(&table, 0, rows);
    return table;
}

static const struct {
    const char *condition;
    RM_ScanPath path;
    int attr;
    int records;
    int mostReads;
} plans[] = {
    {"id = 777", RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX, 1, 3},
    {"777 = id", RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX, 1, 3},
    {"id = 777.0", RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX, 1, 3},
    {"name <> 'x' AND (777 = id AND tag = 77)", RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX, 1, 3},
    {"id = 777 AND tag = 78", RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX, 0, 3},
    {"id = -1", RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX, 0, 2},
    {"id BETWEEN 1000 AND 1099", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 100, 6},
    {"NOT id < 19990", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 10, 5},
    {"id < 2.5", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 3, 4},
    {"id IN (5, 9)", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 2, 4},
    {"id > 5 AND id < 3", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 0, 0},
    {"tag = 7", RM_PATH_INDEX_LOOKUP, GROUP, 200, 120},
    {"tag < 2 AND id > 100", RM_PATH_INDEX_RANGE, GROUP, 397, 120},
    {"tag < 5 AND id < 50", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 5, 8},
    {"id >= 5000", RM_PATH_HEAP, HEAP, 15000, 120},
    {"tag <> 7", RM_PATH_HEAP, HEAP, 19800, 120},
    {"id IN (5, 9000, 19000)", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 3, 7},
    {"id < 5 OR id > 19995", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 9, 5},
    {"id = 5 OR tag = 7", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 201, 120},
    {"id = 5 OR name = 'nobody'", RM_PATH_HEAP, HEAP, 1, 120},
    {"name = 'nobody'", RM_PATH_HEAP, HEAP, 0, 120},
    {NULL, RM_PATH_HEAP, HEAP, ROWS, 120},
};

/* Returns the pages that the scan read into an empty cache. */
static int64_t expectPlan(Table *table, const char *condition, RM_ScanPath path, int attr,
                          int records)
{
    RM_ScanHandle scan;
    RM_ScanPlan plan;
    reopen(table);
    const int64_t before = countsOf(table).reads;
    startWhere(table, &scan, condition);
    EXPECT_OK(getScanPlan(&scan, &plan));
    ck_assert_msg(plan.path == path && (attr == HEAP || plan.attr == attr), "%s", condition);
    ck_assert_int_eq(drain(table, &scan), records);
    return countsOf(table).reads - before;
}

START_TEST(picksItsPath)
{
    Table table = filledTable("*id:i tag:i name:s20", ROWS);
    EXPECT_OK(createIndex(&table.rel, GROUP));
    for (size_t i = 0; i < sizeof plans / sizeof *plans; i++) {
        const int64_t reads =
            expectPlan(&table, plans[i].condition, plans[i].path, plans[i].attr, plans[i].records);
        ck_assert_int_le(reads, plans[i].mostReads);
        EXPECT(plans[i].path != RM_PATH_HEAP || reads >= infoOf(&table).dataPages);
    }
    finish(&table);
}
END_TEST

START_TEST(usesTheLeadingPartsOfAKey)
{
    Schema *schema = schemaFrom("*id:i *tag:i name:s20");
    schema->keyAttrs[0] = GROUP;
    schema->keyAttrs[1] = ID;
    EXPECT_OK(createTable("r", schema));
    freeSchema(schema);
    Table table = useTable("r", 0);
    insertRange(&table, 0, ROWS);
    EXPECT(expectPlan(&table, "id = 707 AND tag = 7", RM_PATH_INDEX_LOOKUP, RM_KEY_INDEX, 1) <= 3);
    EXPECT(expectPlan(&table, "tag = 7 AND id < 207", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 2) <= 5);
    expectPlan(&table, "tag = 7 AND id > 19807", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 1);
    expectPlan(&table, "tag = 7", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 200);
    expectPlan(&table, "tag > 97", RM_PATH_INDEX_RANGE, RM_KEY_INDEX, 400);
    expectPlan(&table, "id = 707", RM_PATH_HEAP, HEAP, 1);
    finish(&table);
}
END_TEST

START_TEST(aRangeScanIsInOrder)
{
    Table table = makeTable("*id:i tag:i? name:s20", (RM_Options){.pageSize = 512}, 3);
    const Value low = intValue(10);
    const Value high = intValue(989);
    const Value text = stringValue("ten");
    RM_ScanHandle scan;
    for (int i = 0; i < 1000; i++) {
        setValue(&table, GROUP, i % 2 ? intValue(i) : (Value){.dt = DT_NULL});
        insertId(&table, i * 7 % 1000);
    }
    EXPECT_OK(startRangeScan(&table.rel, &scan, RM_KEY_INDEX, &low, &high));
    for (int id = 10; id <= 989; id++) {
        EXPECT_OK(next(&scan, table.record));
        EXPECT(intOf(&table, ID) == id);
    }
    EXPECT(drain(&table, &scan) == 0);
    EXPECT_OK(startRangeScan(&table.rel, &scan, ID, NULL, &low));
    EXPECT(drain(&table, &scan) == 11);
    EXPECT_OK(startRangeScan(&table.rel, &scan, ID, &high, NULL));
    EXPECT(drain(&table, &scan) == 11);
    EXPECT_OK(startRangeScan(&table.rel, &scan, ID, &high, &low));
    EXPECT(drain(&table, &scan) == 0);

    EXPECT_RC(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
              startRangeScan(&table.rel, &scan, ID, &text, NULL));
    EXPECT_ERROR(RC_RM_INDEX_NOT_FOUND, "tag",
                 startRangeScan(&table.rel, &scan, GROUP, NULL, NULL));
    EXPECT_OK(createIndex(&table.rel, GROUP));
    EXPECT_OK(startRangeScan(&table.rel, &scan, GROUP, NULL, NULL));
    EXPECT(drain(&table, &scan) == 500);
    finish(&table);
}
END_TEST

/* So many that the scan's list of RIDs goes to a temporary file. */
START_TEST(anUpdatedKeyDoesNotComeRoundAgain)
{
    enum { MANY = 100000 };
    Table table = filledTable("*id:i tag:i name:s20", MANY);
    RM_ScanHandle scan;
    EXPECT_OK(startRangeScan(&table.rel, &scan, RM_KEY_INDEX, NULL, NULL));
    for (int id = 0; id < MANY; id++) {
        EXPECT_OK(next(&scan, table.record));
        EXPECT(intOf(&table, ID) == id);
        setValue(&table, ID, intValue(id + MANY));
        EXPECT_OK(updateRecord(&table.rel, table.record));
    }
    EXPECT(drain(&table, &scan) == 0);
    finish(&table);
}
END_TEST

START_TEST(aScanEndsThoughEachRecordIsCopied)
{
    Table table = filledTable("*id:i tag:i name:s20", 3000);
    RM_ScanHandle scan;
    int given = 0;
    EXPECT_OK(_i ? startRangeScan(&table.rel, &scan, ID, NULL, NULL)
                 : startScan(&table.rel, &scan, NULL));
    while (next(&scan, table.record) == RC_OK && given < 6000)
        insertId(&table, 3000 + given++);
    EXPECT(given >= 3000 && given < 3300 && drain(&table, &scan) == 0);
    finish(&table);
}
END_TEST

START_TEST(outlivesItsIndex)
{
    Table table = filledTable("*id:i tag:i name:s20", 3000);
    RM_ScanHandle scan;
    EXPECT_OK(commitTable(&table.rel));
    EXPECT_OK(createIndex(&table.rel, GROUP));
    startWhere(&table, &scan, "tag = 3");
    EXPECT_OK(next(&scan, table.record));
    EXPECT_OK(_i ? rollbackTable(&table.rel) : dropIndex(&table.rel, GROUP));
    EXPECT(drain(&table, &scan) == 29 && infoOf(&table).indexes == 1);
    reopen(&table);
    EXPECT(fileSize("r.4") < 0);
    finish(&table);
}
END_TEST

START_TEST(indexesComeAndGoWithTheTransaction)
{
    Table table = filledTable("*id:i tag:i name:s20", 3000);
    BTreeHandle *tree = NULL;
    BT_Stats stats;
    EXPECT_RC(RC_RM_INDEX_EXISTS, createIndex(&table.rel, ID));
    EXPECT_RC(RC_INVALID_ARGUMENT, createIndex(&table.rel, 3));
    EXPECT_RC(RC_INVALID_ARGUMENT, dropIndex(&table.rel, ID));
    EXPECT_RC(RC_RM_INDEX_NOT_FOUND, dropIndex(&table.rel, NAME));
    writeFile("r.4", "somebody's notes", 16);
    EXPECT_RC(RC_FILE_EXISTS, createIndex(&table.rel, GROUP));
    EXPECT_OK(createIndex(&table.rel, NAME));
    EXPECT_RC(RC_RM_INDEX_EXISTS, createIndex(&table.rel, NAME));
    EXPECT_OK(commitTable(&table.rel));

    EXPECT_OK(openTableIndex(&table.rel, NAME, &tree));
    EXPECT_OK(getTreeStats(tree, &stats));
    EXPECT(stats.leaves.mean > 0.85);
    EXPECT_RC(RC_READ_ONLY, deleteKey(tree, &(Value){DT_STRING, {.stringV = "abcdefgh"}}));
    EXPECT_OK(dropIndex(&table.rel, NAME));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, getTreeStats(tree, &stats));
    EXPECT_OK(closeBtree(tree));
    EXPECT_OK(deleteRecordsWhere(&table.rel, RM_ALL_RECORDS, NULL));
    EXPECT_OK(createIndex(&table.rel, NAME));
    EXPECT_OK(rollbackTable(&table.rel));
    expectPlan(&table, "name = 'abcdefgh'", RM_PATH_INDEX_LOOKUP, NAME, 116);
    finish(&table);
}
END_TEST

static bool alwaysFail(void)
{
    return true;
}

START_TEST(aConditionThatCouldNotBeBuiltChangesNothing)
{
    Table table = filledTable("*id:i *tag:i name:s20", 300);
    const Value name = stringValue("changed");
    Expr *condition = conditionFrom(&table, "id > 0");
    db_allocationFault = alwaysFail;
    MAKE_UNOP_EXPR(condition, condition, OP_BOOL_NOT);
    db_allocationFault = NULL;

    int64_t changed = -1;
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "RM_ALL_RECORDS",
                 updateRecordsWhere(&table.rel, condition, &(RM_Assignment){NAME, &name}, 1, NULL));
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "RM_ALL_RECORDS",
                 deleteRecordsWhere(&table.rel, condition, &changed));
    EXPECT(changed == 0 && countWhere(&table, "name != 'changed'") == 300);
    EXPECT_OK(deleteRecordsWhere(&table.rel, RM_ALL_RECORDS, &changed));
    EXPECT(changed == 300 && getNumTuples(&table.rel) == 0);
    finish(&table);
}
END_TEST

START_TEST(aRefusedUpdateChangesNothing)
{
    Table table = filledTable("*id:i *tag:i name:s20", 300);
    const Value zero = intValue(0);
    const Value tooLong = stringValue("more than twenty characters");
    int64_t changed = -1;
    setValue(&table, GROUP, intValue(5));
    insertId(&table, 299);
    EXPECT_ERROR(RC_IM_KEY_ALREADY_EXISTS, "(299,0)",
                 updateRecordsWhere(&table.rel, RM_ALL_RECORDS, &(RM_Assignment){GROUP, &zero}, 1,
                                    &changed));
    EXPECT_RC(RC_RM_STRING_TOO_LONG, updateRecordsWhere(&table.rel, RM_ALL_RECORDS,
                                                        &(RM_Assignment){NAME, &tooLong}, 1, NULL));
    EXPECT_RC(RC_INVALID_ARGUMENT,
              updateRecordsWhere(&table.rel, RM_ALL_RECORDS, &(RM_Assignment){9, &zero}, 1, NULL));
    EXPECT_RC(RC_INVALID_ARGUMENT,
              updateRecordsWhere(&table.rel, RM_ALL_RECORDS, &(RM_Assignment){0}, 1, NULL));
    reopen(&table);
    EXPECT(changed == 0 && countWhere(&table, "tag = 0") == 3 && getNumTuples(&table.rel) == 301);
    finish(&table);
}
END_TEST

START_TEST(refusesBadConditionsAndHandles)
{
    Table table = filledTable("*id:i tag:i name:s20", 10);
    Value text = stringValue("1");
    Expr named = {EXPR_ATTRREF, .expr.attrRef = ID};
    Expr constant = {EXPR_CONST, .expr.cons = &text};
    Expr *args[] = {&named, &constant};
    const Expr equal = {EXPR_OP, .expr.op = &(Operator){OP_COMP_EQUAL, args}};
    RM_ScanHandle scan;
    EXPECT_RC(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, startScan(&table.rel, &scan, &equal));
    EXPECT_RC(RC_RM_EXPR_RESULT_IS_NOT_BOOLEAN, startScan(&table.rel, &scan, &named));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, next(&scan, table.record));
    args[1] = NULL;
    EXPECT_RC(RC_INVALID_ARGUMENT, startScan(&table.rel, &scan, &equal));
    EXPECT_RC(RC_INVALID_ARGUMENT, startScan(&table.rel, NULL, NULL));

    startWhere(&table, &scan, NULL);
    RM_ScanHandle copy = scan;
    EXPECT_RC(RC_INVALID_ARGUMENT, next(&scan, NULL));
    EXPECT_OK(closeScan(&scan));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, closeScan(&scan));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, closeScan(&copy));
    finish(&table);
}
END_TEST

static int countProbe(RM_ScanHandle *scan, int column, Value value)
{
    ValueView sought;
    ValueView row[NAME + 1];
    RID id;
    int count = 0;
    EXPECT_OK(valueToView(&value, &sought));
    EXPECT_OK(rm_probe(scan, &sought));
    while (rm_nextValues(scan, row, &id) == RC_OK)
        count += ex_compare(&sought, &row[column]) == EX_EQUAL;
    return count;
}

static RC startProbes(Table *table, RM_ScanHandle *scan, const int *column)
{
    EXPECT_OK(rm_prepareScan(&table->rel, scan, NULL, NULL));
    const RC rc = rm_planProbes(scan, (rm_Columns){column, 1}, (rm_Columns){column, 1});
    if (rc != RC_OK)
        EXPECT_OK(closeScan(scan));
    return rc;
}

START_TEST(probesFindLongStrings)
{
    Table table = makeTable(_i ? "*id:i *tag:i name:s300" : "*id:i tag:i name:s300",
                            (RM_Options){.pageSize = 128}, 3);
    RM_ScanHandle scan;
    const int columns[] = {NAME, ID};
    char name[400] = {0};
    for (int id = 0; id < 600; id++) {
        name[id / 2] = '\0';
        setValue(&table, NAME, stringValue(memset(name, 'x', (size_t)id / 2)));
        insertId(&table, id);
    }
    EXPECT_RC(RC_RM_INDEX_NOT_FOUND, startProbes(&table, &scan, &columns[0]));
    EXPECT_OK(createIndex(&table.rel, NAME));
    EXPECT_OK(startProbes(&table, &scan, &columns[0]));
    memset(name, 0, sizeof name);
    for (size_t length = 0; length < sizeof name; length += 7)
        EXPECT(countProbe(&scan, NAME, stringValue(memset(name, 'x', length))) ==
               (length < 300 ? 2 : 0));
    EXPECT_OK(closeScan(&scan));

    EXPECT_OK(startProbes(&table, &scan, &columns[1]));
    for (int id = -5; id < 605; id++)
        EXPECT(countProbe(&scan, ID, intValue(id)) == (id >= 0 && id < 600));
    EXPECT_OK(closeScan(&scan));
    finish(&table);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, picksItsPath);
    tcase_add_test(tests, usesTheLeadingPartsOfAKey);
    tcase_add_test(tests, aRangeScanIsInOrder);
    tcase_add_test(tests, anUpdatedKeyDoesNotComeRoundAgain);
    tcase_add_loop_test(tests, aScanEndsThoughEachRecordIsCopied, 0, 2);
    tcase_add_loop_test(tests, outlivesItsIndex, 0, 2);
    tcase_add_test(tests, indexesComeAndGoWithTheTransaction);
    tcase_add_test(tests, aConditionThatCouldNotBeBuiltChangesNothing);
    tcase_add_test(tests, aRefusedUpdateChangesNothing);
    tcase_add_test(tests, refusesBadConditionsAndHandles);
    tcase_add_loop_test(tests, probesFindLongStrings, 0, 2);
}
