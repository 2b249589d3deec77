/* What query.h promises, case by case: results worked out on paper, names, and every refusal. */
#include <float.h>
#include <math.h>

#include "engine.h"
#include "query_left_join.h"
#include "qy_sum.h"

static RM_TableData people;
static RM_TableData pets;

/* Fills a table from rows of stringToValue texts. Its first column is the key. */
static void makeTable(RM_TableData *table, const char *name, const Schema *schema,
                      const char *const *texts)
{
    Record *record;
    EXPECT_OK(createAndOpenTable(table, name, schema, NULL, &(DB_Options){.noSync = true}));
    EXPECT_OK(createRecord(&record, schema));
    while (*texts) {
        for (int i = 0; i < schema->numAttr; i++) {
            Value *value = stringToValue(*texts++);
            EXPECT_OK(setAttr(record, schema, i, value));
            freeVal(value);
        }
        EXPECT_OK(insertRecord(table, record));
    }
    freeRecord(record);
}

static void openTables(void)
{
    int key = 0;
    makeTable(&people, "people",
              &(Schema){3, (char *[]){"id", "name", "height"},
                        (DataType[]){DT_INT, DT_STRING, DT_OR_NULL(DT_DOUBLE)}, (int[]){0, 8, 0},
                        &key, 1},
              (const char *[]){"i1", "sAda", "d1.5", "i2", "sBo", "n", "i3", "sCy", "d2", NULL});
    makeTable(&pets, "pets",
              &(Schema){3, (char *[]){"NAME", "owner", "name_2"},
                        (DataType[]){DT_STRING, DT_OR_NULL(DT_LONG), DT_BOOL}, (int[]){20, 0, 0},
                        &key, 1},
              (const char *[]){"sRex", "l3", "bt", "sStray", "n", "bf", "sTom", "l1", "bf", "sFar",
                               "l4294967297", "bf", NULL});
}

static void closeTables(void)
{
    EXPECT_OK(shutdownRecordManager());
}

/* Expects the rows as serializeRecord writes them, without their ids, and closes the query. */
static void expectText(QY_Query *query, const char *expected)
{
    char text[1024] = "";
    Record *record;
    RC rc;
    EXPECT_OK(createRecord(&record, getQuerySchema(query)));
    for (size_t length = 0; (rc = nextQueryRecord(query, record)) == RC_OK; length = strlen(text)) {
        char *row = serializeRecord(record, getQuerySchema(query));
        snprintf(text + length, sizeof text - length, "%s", strchr(row, '('));
        free(row);
    }
    EXPECT_RC(RC_RM_NO_MORE_TUPLES, rc);
    ck_assert_str_eq(text, expected);
    freeRecord(record);
    EXPECT_OK(closeQuery(query));
}

START_TEST(joinsAnIntWithALongAndRenamesWhatClashes)
{
    QY_Query *query;
    EXPECT_OK(openQueryJoin(&query, scan(&pets, NULL), scan(&people, NULL), &(QY_JoinKey){1, 0}, 1,
                            (QY_JoinAlgorithm)_i, NULL));
    EXPECT_OK(openQuerySort(&query, query, &(QY_SortKey){0, false}, 1, NULL));
    expectText(query, "(NAME:Rex,owner:3,name_2:true,id:3,name_3:Cy,height:2)"
                      "(NAME:Tom,owner:1,name_2:false,id:1,name_3:Ada,height:1.5)");
}
END_TEST

START_TEST(aLeftJoinKeepsRowsWithoutAPartner)
{
    QY_Query *query;
    EXPECT_OK(openQueryLeftJoin(&query, scan(&pets, NULL), scan(&people, "name != 'Ada'"),
                                &(QY_JoinKey){1, 0}, 1, (QY_JoinAlgorithm)_i, NULL));
    EXPECT_OK(openQuerySort(&query, query, &(QY_SortKey){0, false}, 1, NULL));
    EXPECT_OK(openQueryProject(&query, query, (int[]){0, 3}, 2));
    expectText(query, "(NAME:Far,id:NULL)(NAME:Rex,id:3)(NAME:Stray,id:NULL)(NAME:Tom,id:NULL)");
}
END_TEST

START_TEST(joinsIntegersWithRealsExactly)
{
    RM_TableData table;
    makeTable(
        &table, "numbers",
        &(Schema){2, (char *[]){"n", "x"}, (DataType[]){DT_LONG, DT_DOUBLE}, (int[2]){0}, NULL, 0},
        (const char *[]){"l9007199254740993", "d9007199254740992", "l9223372036854775807",
                         "d9223372036854775808", "l-9223372036854775808", "d2.5", "l2",
                         "d-9223372036854775808", "l0", "d-0", "l-9007199254740993", "dnan", NULL});
    EXPECT_OK(createIndex(&table, 0));
    EXPECT_OK(createIndex(&table, 1));
    for (int left = 0; left < 2; left++) {
        QY_Query *query;
        EXPECT_OK(openQueryJoin(&query, scan(&table, NULL), scan(&table, NULL),
                                &(QY_JoinKey){left, !left}, 1, (QY_JoinAlgorithm)_i, NULL));
        EXPECT_OK(openQuerySort(&query, query, &(QY_SortKey){left, false}, 1, NULL));
        EXPECT_OK(openQueryProject(&query, query, (int[]){2 * left}, 1));
        expectText(query,
                   left ? "(n_2:-9223372036854775808)(n_2:0)" : "(n:-9223372036854775808)(n:0)");
    }
}
END_TEST

START_TEST(countsDistinctValuesBesideOtherAggregates)
{
    static const QY_Aggregate list[] = {
        {QY_COUNT_DISTINCT, 2, NULL}, {QY_COUNT_ROWS, 0, NULL}, {QY_COUNT_DISTINCT, 1, "owners"}};
    QY_Query *query;
    EXPECT_OK(
        openQueryGroup(&query, scan(&pets, NULL), NULL, 0, list, 3, (QY_GroupAlgorithm)_i, NULL));
    expectText(query, "(count(distinct name_2):2,count:4,owners:3)");
}
END_TEST

START_TEST(aResultBeyondARecordDeclaresNoWidths)
{
    RM_TableData table;
    QY_Query *query;
    makeTable(&table, "wide",
              &(Schema){1, (char *[]){"s"}, (DataType[]){DT_STRING}, (int[]){600000}, NULL, 0},
              (const char *[]){"sa", NULL});
    EXPECT_OK(openQueryJoin(&query, scan(&table, NULL), scan(&table, NULL), &(QY_JoinKey){0, 0}, 1,
                            QY_JOIN_AUTO, NULL));
    EXPECT(getQuerySchema(query)->typeLength[0] == 0 && getQuerySchema(query)->typeLength[1] == 0);
    EXPECT_OK(openQueryProject(&query, query, (int[]){1}, 1));
    EXPECT(getQuerySchema(query)->typeLength[0] == 600000);
    expectText(query, "(s_2:a)");
}
END_TEST

START_TEST(mergeAndIndexJoinsKeepAnOrder)
{
    QY_Query *query;
    EXPECT_OK(openQuerySort(&query, scan(&pets, NULL), &(QY_SortKey){1, true}, 1, NULL));
    EXPECT_OK(openQueryJoin(&query, query, scan(&people, NULL), &(QY_JoinKey){1, 0}, 1,
                            _i ? QY_JOIN_INDEX : QY_JOIN_MERGE, NULL));
    EXPECT_OK(openQueryProject(&query, query, (int[]){3}, 1));
    expectText(query, _i ? "(id:3)(id:1)" : "(id:1)(id:3)");
}
END_TEST

START_TEST(anIndexJoinOfATableWithItselfKeepsTheRightCondition)
{
    QY_Query *query;
    EXPECT_OK(openQueryJoin(&query, scan(&people, NULL), scan(&people, "name <> 'Bo'"),
                            (QY_JoinKey[]){{1, 1}, {0, 0}}, 2, QY_JOIN_INDEX, NULL));
    EXPECT_OK(openQueryProject(&query, query, (int[]){0, 4, 0, 0}, 4));
    expectText(query, "(id:1,name_2:Ada,id_2:1,id_3:1)(id:3,name_2:Cy,id_2:3,id_3:3)");
}
END_TEST

START_TEST(sortsNullsAsTheLeast)
{
    QY_Query *query;
    EXPECT_OK(openQuerySort(&query, scan(&people, NULL), &(QY_SortKey){2, _i}, 1, NULL));
    EXPECT_OK(openQueryProject(&query, query, (int[]){2}, 1));
    expectText(query,
               _i ? "(height:2)(height:1.5)(height:NULL)" : "(height:NULL)(height:1.5)(height:2)");
}
END_TEST

START_TEST(aggregatesSkipNulls)
{
    static const QY_Aggregate list[] = {{QY_COUNT_ROWS, -7, NULL}, {QY_COUNT, 2, NULL},
                                        {QY_SUM, 0, NULL},         {QY_AVG, 2, "mean"},
                                        {QY_MIN, 1, NULL},         {QY_MAX, 2, NULL}};
    const QY_GroupAlgorithm algorithm = (QY_GroupAlgorithm)_i;
    QY_Query *query;
    EXPECT_OK(openQueryGroup(&query, scan(&people, NULL), NULL, 0, list, 6, algorithm, NULL));
    expectText(query, "(count:3,count(height):2,sum(id):6,mean:1.75,min(name):Ada,max(height):2)");
    EXPECT_OK(openQueryGroup(&query, scan(&people, "id > 9"), NULL, 0, list, 4, algorithm, NULL));
    expectText(query, "(count:0,count(height):0,sum(id):NULL,mean:NULL)");
    EXPECT_OK(
        openQueryGroup(&query, scan(&people, "id > 9"), (int[]){1}, 1, list, 4, algorithm, NULL));
    expectText(query, "");
}
END_TEST

START_TEST(onlyASumThatEndsOutOfRangeOverflows)
{
    RM_TableData table;
    makeTable(&table, "large",
              &(Schema){3, (char *[]){"g", "n", "x"}, (DataType[]){DT_INT, DT_LONG, DT_DOUBLE},
                        (int[3]){0}, NULL, 0},
              (const char *[]){"i1", "l9223372036854775807", "d1.5e308", "i1",
                               "l9223372036854775807", "d1.5e308", "i1", "l-9223372036854775808",
                               "d-1.5e308", NULL});
    static const QY_Aggregate list[] = {
        {QY_SUM, 1, NULL}, {QY_SUM, 2, NULL}, {QY_AVG, 1, NULL}, {QY_AVG, 2, NULL}};
    const QY_GroupAlgorithm algorithm = (QY_GroupAlgorithm)_i;
    const int by = 0;
    QY_Query *query;
    EXPECT_OK(openQueryGroup(&query, scan(&table, NULL), &by, 1, list, 2, algorithm, NULL));
    expectText(query, "(g:1,sum(n):9223372036854775806,sum(x):1.5e+308)");
    EXPECT_OK(openQueryGroup(&query, scan(&table, "n > 0"), &by, 1, list + 2, 2, algorithm, NULL));
    expectText(query, "(g:1,avg(n):9.223372036854776e+18,avg(x):1.5e+308)");
    for (int i = 0; i < 2; i++) {
        char data[32];
        EXPECT_OK(openQueryGroup(&query, scan(&table, "n > 0"), &by, 1, list + i, 1, algorithm, 0));
        EXPECT_ERROR(RC_RM_OVERFLOW, i ? "sum(x) overflows" : "sum(n) overflows",
                     nextQueryRecord(query, &(Record){.data = data}));
        EXPECT_RC(RC_RM_OVERFLOW, nextQueryRecord(query, &(Record){.data = data}));
        EXPECT_OK(closeQuery(query));
    }
}
END_TEST

static double sumOf(const double *terms, int count)
{
    qy_RealSum sum = {0};
    double result;
    for (int i = 0; i < count; i++)
        qy_addReal(&sum, terms[i]);
    return qy_divideReal(&sum, 1, &result) ? result : copysign(INFINITY, result);
}

static double randomReal(Random *random, int exponent)
{
    const double fraction = (double)(randomNext(random) >> 11) * 0x1p-53;
    return ldexp(randomBelow(random, 2) ? fraction : -fraction, exponent);
}

START_TEST(realSumsAreRoundedOnceAndIgnoreOrder)
{
    EXPECT(sumOf((double[]){1e30, 1, -1e30}, 3) == 1);
    EXPECT(sumOf((double[]){0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}, 10) == 1);
    EXPECT(sumOf((double[]){1, 0x1p-53, 0x1p-120}, 3) == 1 + 0x1p-52);
    EXPECT(sumOf((double[]){DBL_MIN, -DBL_TRUE_MIN}, 2) == DBL_MIN - DBL_TRUE_MIN);
    EXPECT(isnan(sumOf((double[]){INFINITY, 1, -INFINITY}, 3)));
    Random random = {5};
    for (int round = 0; round < 50000; round++) {
        enum { TERMS = 6 };
        const int exponent = randomBelow(&random, 2100) - 1076;
        double terms[TERMS];
        for (int i = 0; i < TERMS; i++)
            terms[i] = randomReal(&random, exponent - randomBelow(&random, i < 2 ? 70 : 300));
        /* The processor rounds the sum of two correctly too, unless it has wider registers. */
        EXPECT(FLT_EVAL_METHOD != 0 || sumOf(terms, 2) == terms[0] + terms[1]);
        terms[1] = -terms[0];
        const double reordered[TERMS] = {terms[5], terms[3], terms[0],
                                         terms[2], terms[1], terms[4]};
        EXPECT(sumOf(terms, TERMS) == sumOf(reordered, TERMS));
    }
}
END_TEST

START_TEST(unionsWidenTheirColumns)
{
    QY_Query *first;
    QY_Query *second;
    EXPECT_OK(openQueryProject(&first, scan(&people, NULL), (int[]){0}, 1));
    EXPECT_OK(openQueryProject(&second, scan(&pets, NULL), (int[]){1}, 1));
    EXPECT_OK(openQueryUnion(&first, first, second, NULL));
    EXPECT_OK(openQuerySort(&first, first, &(QY_SortKey){0, false}, 1, NULL));
    expectText(first, "(id:NULL)(id:1)(id:2)(id:3)(id:4294967297)");
}
END_TEST

START_TEST(aScanTellsItsPathAndItsRowsIds)
{
    QY_Query *leaf = scan(&people, "id = 2");
    QY_Query *query;
    Record *record;
    RM_ScanPlan plan;
    QY_Stats stats;
    EXPECT_OK(openQueryLimit(&query, leaf, 5, 0));
    EXPECT_OK(createRecord(&record, getQuerySchema(query)));
    EXPECT_OK(nextQueryRecord(query, record));
    EXPECT_OK(deleteRecord(&people, record->id));
    EXPECT_RC(RC_RM_NO_MORE_TUPLES, nextQueryRecord(query, record));
    EXPECT_OK(getScanPlan(getQueryScan(leaf), &plan));
    EXPECT(plan.path == RM_PATH_INDEX_LOOKUP && getQueryScan(query) == NULL);
    EXPECT_OK(getQueryStats(query, &stats));
    EXPECT(stats.rowsScanned == 1 && stats.bytesSpilled == 0);
    EXPECT_OK(closeQuery(query));

    EXPECT_OK(openQuerySort(&query, scan(&people, "name = 'Bo' OR id = 3"), &(QY_SortKey){0, false},
                            1, NULL));
    EXPECT_OK(nextQueryRecord(query, record));
    EXPECT(record->id.page == -1 && record->id.slot == -1);
    expectText(query, "");
    freeRecord(record);
}
END_TEST

static bool stopAtOnce(void *context, const QY_Stats *stats)
{
    *(int64_t *)context = stats->rowsScanned;
    return false;
}

START_TEST(workInMemoryCanBeCancelled)
{
    QY_Query *query = scan(&pets, NULL);
    int64_t rowsScanned = 0;
    char data[8];
    for (int i = 0; i < 9; i++)
        EXPECT_OK(openQueryJoin(&query, query, scan(&pets, NULL), &(QY_JoinKey){2, 2}, 1,
                                (QY_JoinAlgorithm)(i % 3), NULL));
    EXPECT_OK(openQueryGroup(&query, query, NULL, 0, &(QY_Aggregate){0}, 1, QY_GROUP_HASH, NULL));
    EXPECT_OK(setQueryProgress(query, stopAtOnce, &rowsScanned));
    EXPECT_ERROR(RC_CANCELLED, "cancelled", nextQueryRecord(query, &(Record){.data = data}));
    EXPECT(rowsScanned > 0);
    EXPECT_OK(closeQuery(query));
}
END_TEST

/* ---- Refusals. The leak checker sees that each one closes its inputs. ---- */

static QY_Query *refused;

#define EXPECT_REFUSAL(rc, words, opener, ...)                                                     \
    (refused = (QY_Query *)&refused, EXPECT_ERROR(rc, words, opener(&refused, __VA_ARGS__)),       \
     EXPECT(refused == NULL))
#define EXPECT_INVALID(words, ...) EXPECT_REFUSAL(RC_INVALID_ARGUMENT, words, __VA_ARGS__)

static QY_Query *all(void)
{
    return scan(&people, NULL);
}

START_TEST(refusesMismatchedTypes)
{
    const RC mismatch = RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE;
    for (int algorithm = 0; algorithm <= QY_JOIN_AUTO; algorithm++)
        EXPECT_REFUSAL(mismatch, "name is STRING, but id is INT", openQueryJoin, all(), all(),
                       &(QY_JoinKey){1, 0}, 1, (QY_JoinAlgorithm)algorithm, NULL);
    EXPECT_REFUSAL(mismatch, "id is INT, but NAME is STRING", openQueryUnionAll, all(),
                   scan(&pets, NULL));
    EXPECT_REFUSAL(mismatch, "name is STRING", openQueryGroup, all(), NULL, 0,
                   &(QY_Aggregate){QY_SUM, 1, NULL}, 1, QY_GROUP_HASH, NULL);
    Expr *condition;
    EXPECT_OK(parseCondition("NAME = 'Rex'", pets.schema, &condition, NULL));
    EXPECT_REFUSAL(mismatch, "", openQueryFilter, all(), condition);
    EXPECT_REFUSAL(mismatch, "", openQueryScan, &people, condition);
    freeExpr(condition);
}
END_TEST

START_TEST(refusesBadArguments)
{
    const QY_JoinKey key = {0, 0};
    QY_Query *narrow;
    EXPECT_INVALID("table is NULL", openQueryScan, NULL, NULL);
    EXPECT_INVALID("condition is NULL", openQueryFilter, all(), NULL);
    EXPECT_INVALID("no column 3", openQueryProject, all(), (int[]){0, 3}, 2);
    EXPECT_INVALID("columns is NULL", openQueryProject, all(), NULL, 2);
    EXPECT_INVALID("not 0", openQueryProject, all(), (int[]){0}, 0);
    EXPECT_INVALID("limit is negative", openQueryLimit, all(), -1, 0);
    EXPECT_INVALID("offset is negative", openQueryLimit, all(), 0, -1);
    EXPECT_INVALID("no column -1", openQuerySort, all(), &(QY_SortKey){-1, false}, 1, NULL);
    EXPECT_INVALID("no column 9", openQueryJoin, all(), all(), &(QY_JoinKey){0, 9}, 1, 0, NULL);
    const QY_Options later = {.reserved = {0, 0, 1}};
    EXPECT_INVALID("reserved", openQuerySort, all(), &(QY_SortKey){0, false}, 1, &later);
    EXPECT_INVALID("reserved", openQueryJoin, all(), all(), &key, 1, 0, &later);
    EXPECT_INVALID("reserved", openQueryUnion, all(), all(), &later);
    EXPECT_INVALID("no algorithm 5", openQueryJoin, all(), all(), &key, 1, 5, NULL);
    EXPECT_INVALID("is NULL", openQueryJoin, NULL, all(), &key, 1, QY_JOIN_HASH, NULL);
    EXPECT_INVALID("no algorithm 2", openQueryGroup, all(), (int[]){0}, 1, NULL, 0, 2, NULL);
    EXPECT_INVALID("neither", openQueryGroup, all(), NULL, 0, NULL, 0, QY_GROUP_SORT, NULL);
    EXPECT_INVALID("no aggregate function 7", openQueryGroup, all(), NULL, 0,
                   &(QY_Aggregate){7, 0, NULL}, 1, QY_GROUP_SORT, NULL);
    EXPECT_OK(openQueryProject(&narrow, all(), (int[]){0}, 1));
    EXPECT_INVALID("has 3 columns, and the other 1", openQueryUnion, all(), narrow, NULL);
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "query is NULL", openQueryLimit(NULL, all(), 1, 0));

    EXPECT_REFUSAL(RC_RM_INDEX_NOT_FOUND, "index on name", openQueryJoin, all(), all(),
                   &(QY_JoinKey){1, 1}, 1, QY_JOIN_INDEX, NULL);
    EXPECT_OK(openQueryLimit(&narrow, all(), 1, 0));
    EXPECT_REFUSAL(RC_RM_INDEX_NOT_FOUND, "needs a scan", openQueryJoin, all(), narrow, &key, 1,
                   QY_JOIN_INDEX, NULL);
}
END_TEST

START_TEST(refusesWhatIsTooWideOrTooDeep)
{
    static const int columns[RM_MAX_ATTRS];
    QY_Query *query;
    EXPECT_OK(openQueryProject(&query, all(), columns, RM_MAX_ATTRS));
    ck_assert_str_eq(getQuerySchema(query)->attrNames[RM_MAX_ATTRS - 1], "id_2000");
    EXPECT_REFUSAL(RC_LIMIT_EXCEEDED, "too wide", openQueryJoin, query, all(), &(QY_JoinKey){0, 0},
                   1, QY_JOIN_HASH, NULL);
    query = all();
    for (int height = 1; height < 500; height++)
        EXPECT_OK(openQueryLimit(&query, query, 1, 0));
    EXPECT_REFUSAL(RC_LIMIT_EXCEEDED, "500 deep", openQueryLimit, query, 1, 0);
}
END_TEST

START_TEST(refusesHandlesThatAreNotTheCallersToUse)
{
    char data[32];
    Record record = {.data = data};
    QY_Query *input = all();
    QY_Query *root;
    EXPECT_INVALID("the same query", openQueryUnionAll, input, input);
    EXPECT_ERROR(RC_FILE_HANDLE_NOT_INIT, "closed", nextQueryRecord(input, &record));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, closeQuery(input));
    EXPECT(!getQuerySchema(input) && !getQuerySchema(NULL) && !getQueryScan(input));

    input = all();
    EXPECT_OK(openQueryLimit(&root, input, 9, 0));
    EXPECT_INVALID("input of another", openQueryUnionAll, all(), input);
    EXPECT_ERROR(RC_INVALID_ARGUMENT, "input of another", closeQuery(input));
    EXPECT_RC(RC_INVALID_ARGUMENT, nextQueryRecord(input, &record));
    EXPECT_RC(RC_INVALID_ARGUMENT, nextQueryRecord(root, NULL));
    EXPECT_RC(RC_INVALID_ARGUMENT, getQueryStats(root, NULL));
    EXPECT_OK(nextQueryRecord(root, &record));
    EXPECT_INVALID("has been read", openQueryLimit, root, 1, 0);

    root = all();
    EXPECT_OK(closeTable(&people));
    EXPECT_RC(RC_FILE_HANDLE_NOT_INIT, nextQueryRecord(root, &record));
    EXPECT_OK(closeQuery(root));
    EXPECT_REFUSAL(RC_FILE_HANDLE_NOT_INIT, "", openQueryScan, &people, NULL);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_checked_fixture(tests, openTables, closeTables);
    tcase_add_loop_test(tests, joinsAnIntWithALongAndRenamesWhatClashes, 0, QY_JOIN_AUTO + 1);
    tcase_add_loop_test(tests, aLeftJoinKeepsRowsWithoutAPartner, 0, QY_JOIN_AUTO + 1);
    tcase_add_loop_test(tests, joinsIntegersWithRealsExactly, 0, QY_JOIN_AUTO + 1);
    tcase_add_loop_test(tests, countsDistinctValuesBesideOtherAggregates, 0, QY_GROUP_SORT + 1);
    tcase_add_test(tests, aResultBeyondARecordDeclaresNoWidths);
    tcase_add_loop_test(tests, mergeAndIndexJoinsKeepAnOrder, 0, 2);
    tcase_add_test(tests, anIndexJoinOfATableWithItselfKeepsTheRightCondition);
    tcase_add_loop_test(tests, sortsNullsAsTheLeast, 0, 2);
    tcase_add_loop_test(tests, aggregatesSkipNulls, 0, QY_GROUP_SORT + 1);
    tcase_add_loop_test(tests, onlyASumThatEndsOutOfRangeOverflows, 0, QY_GROUP_SORT + 1);
    tcase_add_test(tests, realSumsAreRoundedOnceAndIgnoreOrder);
    tcase_add_test(tests, unionsWidenTheirColumns);
    tcase_add_test(tests, aScanTellsItsPathAndItsRowsIds);
    tcase_add_test(tests, workInMemoryCanBeCancelled);
    tcase_add_test(tests, refusesMismatchedTypes);
    tcase_add_test(tests, refusesBadArguments);
    tcase_add_test(tests, refusesWhatIsTooWideOrTooDeep);
    tcase_add_test(tests, refusesHandlesThatAreNotTheCallersToUse);
}
