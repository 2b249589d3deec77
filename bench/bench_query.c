/*
 * Sorting, joining and grouping beside SQLite, and how they scale.
 *
 *   orders(id, item, customer, amount, code)   items(id, weight, name), with as many rows
 *
 * minidb has a budget of 16 MiB and a cache of 4 MiB for each table. SQLite has all 24 MiB as its
 * cache, lets its sorter take as much again, and joins on the items' INTEGER PRIMARY KEY.
 */
#include <string.h>

#include "harness.h"
#include "query.h"

enum {
    MIB = 1 << 20,
    BUDGET = 16 * MIB,
    TABLE_CACHE = 4 * MIB,
    MOST_MEMORY = 64 * MIB,
    MOST_GROWTH = 13,
    ORDERS_A_CUSTOMER = 10,
    TEXT_LENGTH = 16,
    MOST_COLUMNS = 8
};

enum { ID, ITEM, CUSTOMER, AMOUNT, CODE, ORDER_COLUMNS };
enum { ITEM_COLUMNS = 3 };

typedef enum {
    SORT_NUMBERS,
    SORT_TEXTS,
    HASH_JOIN,
    MERGE_JOIN,
    HASH_GROUP,
    SORT_GROUP,
    TASKS
} Task;

/* ---- The data, which is worked out from a row's number ---- */

typedef struct {
    ValueView values[MOST_COLUMNS];
    char text[TEXT_LENGTH];
} Row;

static ValueView integer(int64_t number)
{
    return (ValueView){.dt = DT_INT, .v.integer = number};
}

static ValueView randomText(uint64_t *seed, char text[TEXT_LENGTH])
{
    uint64_t bits = nextRandom(seed);
    const size_t length = 8 + bits % 6;
    for (size_t i = 0; i < length; i++, bits /= 26)
        text[i] = (char)('a' + bits % 26);
    return (ValueView){DT_STRING, {.chars = text}, length};
}

static void makeOrder(int id, int rows, Row *row)
{
    uint64_t seed = (uint64_t)id;
    const uint64_t customer = nextRandom(&seed) % (uint64_t)(rows / ORDERS_A_CUSTOMER);
    row->values[ID] = integer(id);
    row->values[ITEM] = integer((int64_t)(nextRandom(&seed) % (uint64_t)rows));
    /* Every customer has at least one order. */
    row->values[CUSTOMER] =
        integer(id % ORDERS_A_CUSTOMER ? (int64_t)customer : id / ORDERS_A_CUSTOMER);
    row->values[AMOUNT] =
        (ValueView){DT_DOUBLE, {.real = (double)(nextRandom(&seed) % 40000) / 4}, 0};
    row->values[CODE] = randomText(&seed, row->text);
}

static void makeItem(int id, int rows, Row *row)
{
    uint64_t seed = (uint64_t)id + (uint64_t)rows;
    row->values[0] = integer(id);
    row->values[1] = integer((int64_t)(nextRandom(&seed) % 1000));
    row->values[2] = randomText(&seed, row->text);
}

typedef struct {
    const char *name;
    Schema schema;
    void (*makeRow)(int id, int rows, Row *row);
    const char *createSql;
    const char *insertSql;
} Table;

static const Table tables[2] = {
    {"orders",
     {ORDER_COLUMNS, (char *[]){"id", "item", "customer", "amount", "code"},
      (DataType[]){DT_INT, DT_INT, DT_INT, DT_DOUBLE, DT_STRING}, (int[]){0, 0, 0, 0, TEXT_LENGTH},
      (int[]){0}, 1},
     makeOrder,
     "CREATE TABLE orders(id INTEGER PRIMARY KEY, item INT, customer INT, amount REAL, code TEXT)",
     "INSERT INTO orders VALUES(?, ?, ?, ?, ?)"},
    {"items",
     {ITEM_COLUMNS, (char *[]){"id", "weight", "name"}, (DataType[]){DT_INT, DT_INT, DT_STRING},
      (int[]){0, 0, TEXT_LENGTH}, (int[]){0}, 1},
     makeItem,
     "CREATE TABLE items(id INTEGER PRIMARY KEY, weight INT, name TEXT)",
     "INSERT INTO items VALUES(?, ?, ?)"}};

/* ---- Checking the answers ---- */

typedef struct {
    int64_t rows;
    uint64_t sum; /* of the rows' fingerprints */
    uint64_t lastKey;
} Answer;

typedef struct {
    int rows;
    Answer expected[TASKS];
} Input;

/* It keeps the order of the values that are sorted here: a string counts by its first 8 bytes. */
static uint64_t numberOf(const ValueView *value)
{
    if (value->dt != DT_STRING)
        return value->dt == DT_DOUBLE ? (uint64_t)(value->v.real * 4) : (uint64_t)value->v.integer;
    const unsigned char *bytes = (const unsigned char *)value->v.chars;
    uint64_t number = 0;
    for (int i = 0; i < 8; i++)
        number = number << 8 | bytes[i];
    return number;
}

static uint64_t fingerprint(const ValueView *values, int count)
{
    uint64_t print = 0;
    for (int i = 0; i < count; i++)
        print = (print ^ print >> 29 ^ numberOf(&values[i])) * 0x9E3779B97F4A7C15U;
    return print;
}

/* Linear in count and sum, so that a customer's orders add up to the same as their group. */
static uint64_t groupFingerprint(const ValueView *customer, uint64_t count, const ValueView *sum)
{
    return fingerprint(customer, 1) * ((count << 32) + numberOf(sum));
}

static void checkRow(Answer *answer, Task task, const ValueView *values, int count)
{
    answer->rows++;
    answer->sum += task >= HASH_GROUP
                       ? groupFingerprint(&values[0], numberOf(&values[1]), &values[2])
                       : fingerprint(values, count);
    if (task == SORT_NUMBERS || task == SORT_TEXTS) {
        const uint64_t key = numberOf(&values[task == SORT_TEXTS ? CODE : ITEM]);
        MUST(key >= answer->lastKey);
        answer->lastKey = key;
    }
}

static void endTask(const Input *input, Task task, const Answer *answer)
{
    endPhase(input->rows);
    MUST(answer->rows == input->expected[task].rows && answer->sum == input->expected[task].sum);
}

static Input makeInput(int rows)
{
    Answer sorted = {.rows = rows};
    Answer joined = {.rows = rows};
    Answer grouped = {.rows = rows / ORDERS_A_CUSTOMER};
    for (int id = 0; id < rows; id++) {
        Row order;
        Row item;
        makeOrder(id, rows, &order);
        makeItem((int)order.values[ITEM].v.integer, rows, &item);
        memcpy(order.values + ORDER_COLUMNS, item.values, ITEM_COLUMNS * sizeof(ValueView));
        sorted.sum += fingerprint(order.values, ORDER_COLUMNS);
        joined.sum += fingerprint(order.values, ORDER_COLUMNS + ITEM_COLUMNS);
        grouped.sum += groupFingerprint(&order.values[CUSTOMER], 1, &order.values[AMOUNT]);
    }
    return (Input){rows, {sorted, sorted, joined, joined, grouped, grouped}};
}

/* ---- minidb ---- */

static void loadMinidb(RM_TableData *opened, const Table *table, int rows)
{
    Record *record;
    RecordLayout *layout;
    MUST_OK(createAndOpenTable(opened, table->name, &table->schema, NULL,
                               &(DB_Options){.cacheBytes = TABLE_CACHE}));
    MUST_OK(createRecord(&record, opened->schema));
    MUST_OK(createRecordLayout(&layout, opened->schema));
    for (int id = 0; id < rows; id++) {
        Row row;
        table->makeRow(id, rows, &row);
        for (int i = 0; i < table->schema.numAttr; i++)
            MUST_OK(setAttrView(record, layout, i, &row.values[i]));
        MUST_OK(insertRecord(opened, record));
    }
    MUST_OK(commitTable(opened));
    freeRecordLayout(layout);
    freeRecord(record);
}

static QY_Query *openTask(Task task, RM_TableData opened[2])
{
    static const QY_Options options = {.memoryBytes = BUDGET};
    static const QY_Aggregate aggregates[] = {{QY_COUNT_ROWS, 0, NULL}, {QY_SUM, AMOUNT, NULL}};
    QY_Query *query;
    MUST_OK(openQueryScan(&query, &opened[0], NULL));
    if (task == SORT_NUMBERS || task == SORT_TEXTS) {
        const QY_SortKey key = {.column = task == SORT_TEXTS ? CODE : ITEM};
        MUST_OK(openQuerySort(&query, query, &key, 1, &options));
    } else if (task == HASH_JOIN || task == MERGE_JOIN) {
        QY_Query *items;
        MUST_OK(openQueryScan(&items, &opened[1], NULL));
        MUST_OK(openQueryJoin(&query, query, items, &(QY_JoinKey){ITEM, 0}, 1,
                              task == HASH_JOIN ? QY_JOIN_HASH : QY_JOIN_MERGE, &options));
    } else {
        MUST_OK(openQueryGroup(&query, query, (int[]){CUSTOMER}, 1, aggregates, 2,
                               task == HASH_GROUP ? QY_GROUP_HASH : QY_GROUP_SORT, &options));
    }
    return query;
}

static Answer readMinidb(QY_Query *query, Task task)
{
    const Schema *schema = getQuerySchema(query);
    Answer answer = {0};
    ValueView values[MOST_COLUMNS] = {0};
    Record *record;
    RecordLayout *layout;
    RC rc;
    MUST_OK(createRecord(&record, schema));
    MUST_OK(createRecordLayout(&layout, schema));
    while ((rc = nextQueryRecord(query, record)) == RC_OK) {
        for (int i = 0; i < schema->numAttr; i++)
            MUST_OK(getAttrView(record, layout, i, &values[i]));
        checkRow(&answer, task, values, schema->numAttr);
    }
    MUST_OK(rc == RC_RM_NO_MORE_TUPLES ? closeQuery(query) : rc);
    freeRecordLayout(layout);
    freeRecord(record);
    return answer;
}

static void runMinidb(const void *given, const void *variant)
{
    (void)variant;
    const Input *input = given;
    RM_TableData opened[2];
    for (int i = 0; i < 2; i++)
        loadMinidb(&opened[i], &tables[i], input->rows);
    for (Task task = 0; task < TASKS; task++) {
        startPhase();
        const Answer answer = readMinidb(openTask(task, opened), task);
        endTask(input, task, &answer);
    }
    MUST_OK(shutdownRecordManager());
}

/* ---- SQLite, which has one way to join and one to group ---- */

static void loadSqlite(sqlite3 *db, const Table *table, int rows)
{
    runSql(db, table->createSql);
    runSql(db, "BEGIN");
    sqlite3_stmt *insert = prepareSql(db, table->insertSql);
    for (int id = 0; id < rows; id++) {
        Row row;
        table->makeRow(id, rows, &row);
        for (int i = 0; i < table->schema.numAttr; i++) {
            const ValueView *value = &row.values[i];
            if (value->dt == DT_STRING)
                sqlite3_bind_text(insert, i + 1, value->v.chars, (int)value->length, SQLITE_STATIC);
            else if (value->dt == DT_DOUBLE)
                sqlite3_bind_double(insert, i + 1, value->v.real);
            else
                sqlite3_bind_int64(insert, i + 1, value->v.integer);
        }
        finishStatement(insert);
    }
    runSql(db, "COMMIT; PRAGMA wal_checkpoint(TRUNCATE); ANALYZE");
}

/* `types` has a letter a column: i, d or s. */
static Answer readSqlite(sqlite3_stmt *select, const char *types, Task task)
{
    const int count = (int)strlen(types);
    Answer answer = {0};
    ValueView values[MOST_COLUMNS] = {0};
    while (sqlite3_step(select) == SQLITE_ROW) {
        for (int i = 0; i < count; i++) {
            if (types[i] == 's')
                values[i] = (ValueView){DT_STRING, {.chars = sqlite3_column_blob(select, i)}, 0};
            else if (types[i] == 'd')
                values[i] = (ValueView){DT_DOUBLE, {.real = sqlite3_column_double(select, i)}, 0};
            else
                values[i] = integer(sqlite3_column_int64(select, i));
        }
        checkRow(&answer, task, values, count);
    }
    MUST(sqlite3_finalize(select) == SQLITE_OK);
    return answer;
}

static void runSqlite(const void *given, const void *variant)
{
    static const char join[] = "SELECT * FROM orders JOIN items ON item = items.id";
    static const char group[] = "SELECT customer, count(*), sum(amount) FROM orders GROUP BY 1";
    static const char *const queries[TASKS][2] = {{"SELECT * FROM orders ORDER BY item", "iiids"},
                                                  {"SELECT * FROM orders ORDER BY code", "iiids"},
                                                  {join, "iiidsiis"},
                                                  {join, "iiidsiis"},
                                                  {group, "iid"},
                                                  {group, "iid"}};
    (void)variant;
    const Input *input = given;
    sqlite3 *db = openSqlite("shop.db", BUDGET + 2 * TABLE_CACHE);
    for (int i = 0; i < 2; i++)
        loadSqlite(db, &tables[i], input->rows);
    for (Task task = 0; task < TASKS; task++) {
        startPhase();
        const Answer answer = readSqlite(prepareSql(db, queries[task][0]), queries[task][1], task);
        endTask(input, task, &answer);
    }
    closeSqlite(db);
}

/* ---- The report ---- */

static const char *const taskNames[TASKS] = {"sort by number", "sort by text", "hash join",
                                             "merge join",     "hash group",   "sort group"};

static Result measure(const char *title, int rows, bool besideSqlite)
{
    if (!isSelected(title))
        return (Result){0};
    const Input input = makeInput(rows);
    Workload workload = {
        .title = title, .input = &input, .contenders = {{"minidb", runMinidb, NULL}}};
    if (besideSqlite)
        workload.contenders[1] = (Contender){"SQLite", runSqlite, NULL};
    for (int task = 0; task < TASKS; task++)
        workload.phases[task] = (Phase){taskNames[task], besideSqlite ? 2 : 0};
    return compare(&workload);
}

int main(int argc, char **argv)
{
    startBench(argc, argv);
    const Result one = measure("Operators on 1M rows", 1000000, true);
    const Result ten = measure("Operators on 10M rows", 10000000, false);
    if (one.seconds[0] == 0 || ten.seconds[0] == 0)
        return 0;
    printf("\nFrom 1M rows to 10M\n\n| %-16s | times as long |\n|---|---|\n", "");
    for (int task = 0; task < TASKS; task++) {
        const double growth = ten.seconds[task] / one.seconds[task];
        printf("| %-16s | %.1f (at most %d%s) |\n", taskNames[task], growth, MOST_GROWTH,
               growth > MOST_GROWTH ? ", missed" : "");
    }
    printf("\nPeak memory with 10M rows: %.1f MiB (under %d%s)\n", ten.peakBytes / MIB,
           MOST_MEMORY / MIB, ten.peakBytes >= MOST_MEMORY ? ", missed" : "");
    return 0;
}
