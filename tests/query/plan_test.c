/* Each plan, proved by its words and by the pages that it visits; and what it must not change. */
#include <sys/stat.h>

#include "db_memory.h"
#include "engine.h"
#include "minidb.h"

enum { ROWS = 20000, PEOPLE = 2000, EVERY_PAGE = 150 };
enum { ID, PERSON, TIME, STATUS, COUPON, AMOUNT, NOTE, COLUMNS };
enum { W, D, O };

static RM_TableData orders;
static RM_TableData people;
static RM_TableData lines;

/* Notes come in runs of 4 that agree for longer than any key is. */
static ValueView noteOf(int id, char text[1200])
{
    const int length = id % 1000 < 4 ? 1100 : 0;
    snprintf(text, 12, "%05d", length ? id / 1000 : id);
    memset(text + 5, 'x', (size_t)length);
    snprintf(text + 5 + length, 8, "%d", 9 - id % 10);
    return viewOfText(text);
}

static void create(RM_TableData *table, const char *name, const Schema *schema)
{
    EXPECT_OK(createAndOpenTable(table, name, schema, NULL, &(DB_Options){.noSync = true}));
}

static void openTables(void)
{
    create(&orders, "orders",
           &(Schema){COLUMNS,
                     (char *[]){"id", "person", "time", "status", "coupon", "amount", "note"},
                     (DataType[]){DT_INT, DT_INT, DT_LONG, DT_INT, DT_OR_NULL(DT_INT), DT_DOUBLE,
                                  DT_STRING},
                     (int[COLUMNS]){0}, (int[]){ID}, 1});
    create(&people, "people",
           &(Schema){2, (char *[]){"who", "age"}, (DataType[]){DT_INT, DT_INT}, (int[2]){0},
                     (int[]){0}, 1});
    create(&lines, "lines",
           &(Schema){4, (char *[]){"w", "d", "o", "n"},
                     (DataType[]){DT_INT, DT_INT, DT_INT, DT_INT}, (int[4]){0}, (int[]){W, D, O},
                     3});
    for (int i = 0; i < ROWS; i++) {
        char text[1200];
        const ValueView order[] = {viewOfInt(i),
                                   viewOfInt(i % PEOPLE),
                                   viewOfInt(i * 7919 % ROWS),
                                   viewOfInt(i % 3),
                                   i % 5000 == 9 ? viewOfNull() : viewOfInt(i % 100),
                                   viewOfReal(i % 977),
                                   noteOf(i, text)};
        const ValueView line[] = {viewOfInt(i % 2), viewOfInt(i / 2 % 10), viewOfInt(i / 20),
                                  viewOfInt(i)};
        EXPECT_OK(insertRow(&orders, order, COLUMNS));
        EXPECT_OK(insertRow(&lines, line, 4));
        if (i < PEOPLE)
            EXPECT_OK(insertRow(&people, (ValueView[]){viewOfInt(i), viewOfInt(i % 80)}, 2));
    }
    EXPECT_OK(createIndexOn(&orders, (int[]){PERSON, TIME}, 2, false));
    for (int column = TIME; column < COLUMNS; column++) {
        if (column != AMOUNT)
            EXPECT_OK(createIndex(&orders, column));
    }
}

static void closeTables(void)
{
    EXPECT_OK(shutdownRecordManager());
}

/* ---- Building queries ---- */

static QY_Query *filter(QY_Query *query, const char *text)
{
    Expr *condition;
    EXPECT_OK(parseCondition(text, getQuerySchema(query), &condition, NULL));
    EXPECT_OK(openQueryFilter(&query, query, condition));
    freeExpr(condition);
    return query;
}

static QY_Query *sorted(QY_Query *query, int column, bool descending)
{
    EXPECT_OK(openQuerySort(&query, query, &(QY_SortKey){column, descending}, 1, NULL));
    return query;
}

static QY_Query *first(QY_Query *query, int limit)
{
    EXPECT_OK(openQueryLimit(&query, query, limit, 0));
    return query;
}

static QY_Query *only(QY_Query *query, int column)
{
    EXPECT_OK(openQueryProject(&query, query, &column, 1));
    return query;
}

static QY_Query *total(QY_Query *query, QY_Function function, int column)
{
    EXPECT_OK(openQueryGroup(&query, query, NULL, 0, &(QY_Aggregate){function, column, NULL}, 1,
                             QY_GROUP_HASH, NULL));
    return query;
}

static QY_Query *join(QY_Query *left, QY_Query *right, QY_JoinKey key, QY_JoinAlgorithm algorithm)
{
    EXPECT_OK(openQueryJoin(&left, left, right, &key, 1, algorithm, NULL));
    return left;
}

/* ---- Checking them ---- */

static int64_t visits(void)
{
    int64_t all = 0;
    for (RM_TableData **table = (RM_TableData *[]){&orders, &people, &lines, NULL}; *table;
         table++) {
        DB_IoCounts counts;
        EXPECT_OK(getTableIoCounts(*table, &counts));
        all += counts.accesses;
    }
    return all;
}

static RC nextFirstColumn(QY_Query *query, ValueView *value)
{
    return nextQueryRow(query, value, 1);
}

/* The first column of the first 12 rows, as "1 2 3". Reads them all. */
static void readRest(QY_Query *query, char text[256])
{
    ValueView value;
    RC rc;
    text[0] = '\0';
    for (int rows = 0; (rc = nextFirstColumn(query, &value)) == RC_OK; rows++) {
        char buffer[VALUE_TEXT_SIZE];
        size_t length;
        const char *written = formatValueView(&value, buffer, &length);
        if (rows < 12)
            snprintf(text + strlen(text), 16, "%s%.*s", rows ? " " : "", (int)length, written);
    }
    EXPECT_RC(RC_RM_NO_MORE_TUPLES, rc);
}

/* The plan has these words, and counts every visit to a page. Closes the query. */
static void expectPlan(QY_Query *query, const char *rows, const char *words, int mostPages)
{
    char text[256];
    char *plan;
    const int64_t before = visits();
    readRest(query, text);
    EXPECT_OK(describeQuery(query, &plan));
    const int64_t pages = visits() - before;
    char *afterRows;
    (void)strtol(strchr(plan, '\n'), &afterRows, 10);
    if (strcmp(text, rows) != 0 || !strstr(plan, words) || pages > mostPages ||
        strtol(afterRows, NULL, 10) != pages)
        ck_abort_msg("wanted %s by \"%s\" in %d pages, but got %s in %d:\n%s", rows, words,
                     mostPages, text, (int)pages, plan);
    free(plan);
    EXPECT_OK(closeQuery(query));
}

static void conditionsUseSeveralRangesAndIndexes(void)
{
    expectPlan(scan(&orders, "id IN (19000, 5, 9000)"), "5 9000 19000", "3 index ranges on the key",
               9);
    expectPlan(scan(&orders, "id < 2 OR id > 19997"), "0 1 19998 19999", "2 index ranges", 16);
    expectPlan(scan(&orders, "time = 7919 OR id = 7 OR id = 1"), "1 7",
               "union of index ranges on time and the key", 12);
    expectPlan(scan(&orders, "coupon IS NULL"), "9 5009 10009 15009", "index lookup on coupon", 8);
    expectPlan(scan(&orders, "note LIKE '1234%3'"), "12346", "index range on note", 22);
    expectPlan(only(scan(&lines, "w IN (0, 1) AND d = 3 AND o > 998"), 3), "19986 19987",
               "2 index ranges", 16);
    expectPlan(scan(&orders, "id = 7 OR amount = -1"), "7", "heap scan", 2 * EVERY_PAGE + 100);
}

static void anIndexStandsInForASort(void)
{
    expectPlan(first(sorted(scan(&orders, NULL), ID, false), 3), "0 1 2",
               "the key of orders, in order", 8);
    expectPlan(first(sorted(scan(&orders, "id < 15000"), ID, true), 2), "14999 14998", "backwards",
               10);
    expectPlan(first(only(sorted(scan(&orders, "time > 99"), TIME, false), TIME), 2), "100 101",
               "in order, index only", 7);
    expectPlan(first(sorted(scan(&orders, "person = 5"), TIME, true), 2), "5 2005",
               "(person, time) of orders, backwards", 12);
    expectPlan(first(sorted(scan(&orders, NULL), COUPON, false), 5), "9 5009 10009 15009 0",
               "in order", 12);
    expectPlan(first(sorted(scan(&orders, NULL), AMOUNT, true), 2), "976 1953",
               "sort by amount desc, keeping the first 2", 2 * EVERY_PAGE + 100);
}

static void anOffsetVisitsNoRows(void)
{
    QY_Query *query;
    EXPECT_OK(openQueryLimit(&query, sorted(scan(&orders, NULL), ID, true), 2, 1000));
    expectPlan(query, "18999 18998", "limit 2 after 1000", 24);
}

static void tiesAndLongStringsKeepTheirOrder(void)
{
    expectPlan(first(sorted(scan(&orders, NULL), STATUS, true), 3), "2 5 8", "backwards", 9);
    expectPlan(first(sorted(scan(&orders, NULL), NOTE, false), 5), "3 2 1 0 1003",
               "on note of orders, in order", 22);
    expectPlan(first(sorted(scan(&orders, NULL), PERSON, true), 3), "1999 3999 5999",
               "sorting each run", 18);
    expectPlan(filter(scan(&orders, NULL), "time < 4"), "0 13037 15358 17679", "by RID", 12);
}

static void totalsComeFromTheTree(void)
{
    QY_Query *query;
    expectPlan(total(scan(&orders, NULL), QY_COUNT_ROWS, 0), "20000", "row count of orders", 0);
    expectPlan(total(scan(&orders, "time >= 10000"), QY_COUNT_ROWS, 0), "10000",
               "count without reading rows", 50);
    expectPlan(total(scan(&orders, "coupon IS NULL OR coupon = 9"), QY_COUNT, ID), "200",
               "count without reading rows", 8);
    expectPlan(total(scan(&orders, NULL), QY_MAX, ID), "19999", "backwards, index only", 2);
    expectPlan(total(scan(&orders, NULL), QY_MIN, COUPON), "0", "first in order", 2);
    expectPlan(total(scan(&lines, "w = 1 AND d = 4"), QY_MAX, O), "999", "backwards, index only",
               9);
    expectPlan(total(scan(&orders, NULL), QY_COUNT_DISTINCT, STATUS), "3", "one row a value", 14);
    EXPECT_OK(openQueryGroup(&query, scan(&orders, NULL), NULL, 0,
                             (QY_Aggregate[]){{QY_MAX, TIME, NULL}, {QY_MIN, TIME, NULL}}, 2,
                             QY_GROUP_HASH, NULL));
    expectPlan(query, "19999", "first in order", 4);
    EXPECT_OK(openQueryGroup(&query, scan(&orders, NULL), (int[]){PERSON}, 1,
                             &(QY_Aggregate){QY_MAX, TIME, NULL}, 1, QY_GROUP_HASH, NULL));
    expectPlan(first(sorted(query, 0, true), 2), "1999 1998", "running aggregate", 6);
}

static void joinsChooseTheirWay(void)
{
    static const QY_JoinKey wholeKey[] = {{W, W}, {D, D}, {O, O}};
    const QY_JoinKey byPerson = {PERSON, 0};
    QY_Query *query;
    EXPECT_OK(openQueryJoin(&query, scan(&lines, "w = 1 AND d = 2 AND o < 2"), scan(&lines, NULL),
                            wholeKey, 3, QY_JOIN_INDEX, NULL));
    expectPlan(only(query, 7), "5 25", "index lookups on the key of lines", 17);
    expectPlan(
        filter(join(scan(&orders, NULL), scan(&people, NULL), byPerson, QY_JOIN_AUTO), "id = 7"),
        "7", "index lookups on the key of people", 6);
    expectPlan(total(filter(join(scan(&orders, NULL), scan(&people, NULL), byPerson, QY_JOIN_AUTO),
                            "who = 7"),
                     QY_COUNT_ROWS, 0),
               "10", "where person = 7", 12);
    expectPlan(first(sorted(join(scan(&orders, NULL), scan(&people, NULL), byPerson, QY_JOIN_AUTO),
                            ID, true),
                     2),
               "19999 19998", "index join", 12);
    expectPlan(
        total(join(scan(&people, NULL), scan(&orders, NULL), (QY_JoinKey){1, AMOUNT}, QY_JOIN_AUTO),
              QY_COUNT_ROWS, 0),
        "42000", "hashing the first", 2 * EVERY_PAGE + 100);
    expectPlan(
        first(join(scan(&orders, NULL), scan(&people, NULL), (QY_JoinKey){ID, 0}, QY_JOIN_MERGE),
              2),
        "0 1", "of people, in order", 12);
}

/* Of these 200 orders, one has no coupon and each of the others finds its row of `orders`. */
static void manyLookUpsGoInBatches(void)
{
    QY_Query *query;
    EXPECT_OK(openQueryLeftJoin(&query, scan(&orders, "id BETWEEN 4900 AND 5099"),
                                scan(&orders, NULL), &(QY_JoinKey){COUPON, ID}, 1, QY_JOIN_AUTO,
                                NULL));
    EXPECT_OK(openQueryProject(&query,
                               filter(query, "note_2 IS NULL OR person_2 = 98 AND note < '1'"),
                               (int[]){ID, NOTE}, 2));
    expectPlan(query, "4998 5009 5098", "left index join", 900);
}

static void filtersAndLimitsGoBelowAUnion(void)
{
    QY_Query *query;
    EXPECT_OK(
        openQueryUnion(&query, only(scan(&orders, NULL), ID), only(scan(&people, NULL), 0), NULL));
    expectPlan(filter(query, "id = 7"), "7", "index lookup on the key of people", 6);
    EXPECT_OK(
        openQueryUnionAll(&query, only(scan(&orders, NULL), ID), only(scan(&people, NULL), 0)));
    expectPlan(first(sorted(query, 0, false), 3), "0 0 1", "of people, in order", 4);
}

static void aLongValueThatIsNotWantedIsNotRead(void)
{
    enum { LENGTH = 1 << 20 };
    char *text = calloc(LENGTH + 1, 1);
    EXPECT(text != NULL);
    const ValueView id = viewOfInt(3);
    EXPECT_OK(updateRow(&orders, &id, (int[]){NOTE},
                        (ValueView[]){viewOfText(memset(text, 'y', LENGTH))}, 1));
    expectPlan(only(sorted(scan(&orders, "id < 5"), AMOUNT, true), ID), "4 3 2 1 0", "sort by", 16);
    free(text);
}

START_TEST(eachPlanVisitsFewPages)
{
    conditionsUseSeveralRangesAndIndexes();
    anIndexStandsInForASort();
    tiesAndLongStringsKeepTheirOrder();
    anOffsetVisitsNoRows();
    totalsComeFromTheTree();
    joinsChooseTheirWay();
    manyLookUpsGoInBatches();
    filtersAndLimitsGoBelowAUnion();
    aLongValueThatIsNotWantedIsNotRead();
}
END_TEST

/* ---- What no plan may change ---- */

static QY_Query *startedOnFirstFour(void)
{
    QY_Query *query = first(sorted(scan(&orders, NULL), ID, false), 4);
    EXPECT_OK(nextFirstColumn(query, &(ValueView){0}));
    return query;
}

static void expectRest(QY_Query *query, const char *rows)
{
    char text[256];
    readRest(query, text);
    ck_assert_str_eq(text, rows);
    EXPECT_OK(closeQuery(query));
}

static bool stopAtOnce(void *context, const QY_Stats *stats)
{
    (void)context;
    (void)stats;
    return false;
}

START_TEST(aScanThatRejectsEveryRowCanBeCancelled)
{
    QY_Query *query = filter(scan(&orders, NULL), "amount < 0");
    EXPECT_OK(setQueryProgress(query, stopAtOnce, NULL));
    EXPECT_RC(RC_CANCELLED, nextFirstColumn(query, &(ValueView){0}));
    EXPECT_OK(closeQuery(query));
}
END_TEST

START_TEST(aSortedQueryOutlastsChanges)
{
    ValueView note;
    QY_Query *query = only(first(sorted(scan(&orders, "id > 10"), ID, false), 9), NOTE);
    EXPECT_OK(nextQueryRow(query, &note, 1));
    EXPECT_OK(updateRow(&orders, (ValueView[]){viewOfInt(12)}, (int[]){NOTE}, &note, 1));
    EXPECT_OK(closeQuery(query));
    expectRest(scan(&orders, "note = '000118'"), "11 12");

    EXPECT_OK(commitTable(&orders));
    query = startedOnFirstFour();
    EXPECT_OK(deleteRow(&orders, (ValueView[]){viewOfInt(2)}));
    expectRest(query, "1 2 3");
    query = startedOnFirstFour();
    EXPECT_OK(rollbackTable(&orders));
    expectRest(query, "1 3 4");
    query = startedOnFirstFour();
    EXPECT_OK(closeTable(&orders));
    expectRest(query, "1 2 3");
}
END_TEST

/* The upper sort is left out because the join keeps the order of the lower one. No index has it. */
START_TEST(aSortThatAnotherSortReplacesOutlastsChanges)
{
    QY_Query *query = sorted(scan(&orders, "id < 4"), AMOUNT, true);
    query = join(query, scan(&people, NULL), (QY_JoinKey){PERSON, 0}, QY_JOIN_INDEX);
    query = sorted(query, AMOUNT, true);
    EXPECT_OK(nextFirstColumn(query, &(ValueView){0}));
    EXPECT_OK(deleteRow(&people, (ValueView[]){viewOfInt(1)}));
    expectRest(query, "2 1 0");
}
END_TEST

START_TEST(aScanOfNullsSeesARowThatLeavesThem)
{
    RM_ScanHandle handle;
    Expr *condition;
    ValueView id;
    int seen = 0;
    EXPECT_OK(parseCondition("coupon IS NULL OR coupon < 0", orders.schema, &condition, NULL));
    EXPECT_OK(startScan(&orders, &handle, condition));
    for (; nextRow(&handle, NULL, &id, 1, NULL) == RC_OK; seen++) {
        const ValueView other = viewOfInt(15009);
        EXPECT_OK(updateRow(&orders, seen % 2 ? &id : &other, (int[]){COUPON},
                            (ValueView[]){viewOfInt(-1 - seen)}, 1));
    }
    EXPECT(seen == 4);
    EXPECT_OK(closeScan(&handle));
    freeExpr(condition);
}
END_TEST

/* Its index on score has neither the NULLs nor a list of them. */
START_TEST(aVersion1IndexIsNotAskedForNulls)
{
    static const char *const files[] = {"people", "people.0", "people.4", "people.716"};
    enum { SCORE = 3 };
    RM_TableData old;
    EXPECT(mkdir("old", 0700) == 0);
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        char from[1024];
        char to[32];
        snprintf(from, sizeof from, "%s/tests/formats/v1/%s", getenv("ROOT"), files[i]);
        snprintf(to, sizeof to, "old/%s", files[i]);
        copyFile(from, to);
    }
    EXPECT_OK(openTableWith(&old, "old/people", &(DB_Options){.readOnly = _i}));
    expectRest(scan(&old, "score IS NULL"), "1 13 19 25 49 55");
    expectRest(first(sorted(scan(&old, NULL), SCORE, false), 7), "1 13 19 25 49 55 0");
    expectRest(total(scan(&old, "score IS NULL"), QY_COUNT_ROWS, 0), "6");
    expectRest(first(sorted(scan(&old, "score > 1"), SCORE, true), 2), "59 58");
}
END_TEST

static int allocationsLeft;

static bool runsOut(void)
{
    return allocationsLeft-- == 0;
}

static QY_Query *oneOfManyPlans(int which)
{
    if (which == 0)
        return filter(scan(&orders, "time < 600 OR id = 7"), "note LIKE '1%' AND id > 5");
    if (which == 1)
        return first(sorted(scan(&orders, NULL), NOTE, false), 9);
    if (which == 2)
        return total(scan(&orders, "coupon IN (1, 2) OR id = 1"), QY_COUNT_DISTINCT, NOTE);
    return first(sorted(filter(join(scan(&orders, NULL), scan(&people, NULL),
                                    (QY_JoinKey){PERSON, 0}, QY_JOIN_AUTO),
                               "who > 9 AND age < id"),
                        TIME, true),
                 5);
}

START_TEST(planningMayRunOutOfMemory)
{
    for (int which = 0, allowed = 0; which < 4; allowed++) {
        QY_Query *query = oneOfManyPlans(which);
        RC rc;
        allocationsLeft = allowed;
        db_allocationFault = runsOut;
        while ((rc = nextFirstColumn(query, &(ValueView){0})) == RC_OK)
            continue;
        db_allocationFault = NULL;
        EXPECT_RC(allocationsLeft < 0 ? RC_NO_MEMORY : RC_RM_NO_MORE_TUPLES, rc);
        EXPECT_OK(closeQuery(query));
        if (rc == RC_RM_NO_MORE_TUPLES) {
            which++;
            allowed = -1;
        }
    }
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_checked_fixture(tests, openTables, closeTables);
    tcase_add_test(tests, eachPlanVisitsFewPages);
    tcase_add_test(tests, aScanThatRejectsEveryRowCanBeCancelled);
    tcase_add_test(tests, aSortedQueryOutlastsChanges);
    tcase_add_test(tests, aSortThatAnotherSortReplacesOutlastsChanges);
    tcase_add_test(tests, aScanOfNullsSeesARowThatLeavesThem);
    tcase_add_loop_test(tests, aVersion1IndexIsNotAskedForNulls, 0, 2);
    tcase_add_test(tests, planningMayRunOutOfMemory);
}
