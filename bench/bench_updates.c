/* Changing one small column by key: in durable transactions, and in rows that have a long value. */
#include "harness.h"
#include "minidb.h"

enum { ID, BODY, COUNT, COLUMNS };
enum { FILTERS = 20 };

typedef struct {
    int rows;
    size_t bodyBytes;
    int transactions;
    int updatesEach;
    bool filters;
} Load;

typedef struct {
    void (*open)(void);
    void (*insert)(int id, const char *body, size_t size);
    void (*commit)(void); /* and begins the next */
    void (*update)(int id, int count);
    int (*countOf)(int id);
    int (*rowsWith)(int count);
    void (*close)(void);
} Engine;

/* ---- minidb ---- */

static RM_TableData table;

static void openMinidb(void)
{
    const Schema schema = {COLUMNS,
                           (char *[]){"id", "body", "count"},
                           (DataType[]){DT_INT, DT_BYTES, DT_INT},
                           (int[COLUMNS]){0},
                           &(int){ID},
                           1};
    MUST_OK(createAndOpenTable(&table, "rows", &schema, NULL, NULL));
}

static void insertIntoMinidb(int id, const char *body, size_t size)
{
    MUST_OK(insertRow(&table,
                      (const ValueView[]){viewOfInt(id), viewOfBytes(body, size), viewOfInt(0)},
                      COLUMNS));
}

static void commitMinidb(void)
{
    MUST_OK(commitTable(&table));
}

static void updateInMinidb(int id, int count)
{
    MUST_OK(updateRow(&table, (const ValueView[]){viewOfInt(id)}, &(int){COUNT},
                      (const ValueView[]){viewOfInt(count)}, 1));
}

static int countInMinidb(int id)
{
    ValueView count;
    MUST_OK(getRow(&table, (const ValueView[]){viewOfInt(id)}, &(int){COUNT}, &count, 1));
    return (int)count.v.integer;
}

static int filterMinidb(int count)
{
    char text[32];
    Expr *condition;
    RM_ScanHandle scan;
    ValueView id;
    int rows = 0;
    snprintf(text, sizeof text, "count = %d", count);
    MUST_OK(parseCondition(text, table.schema, &condition, NULL));
    MUST_OK(startScan(&table, &scan, condition));
    while (nextRow(&scan, NULL, &id, 1, NULL) == RC_OK)
        rows++;
    MUST_OK(closeScan(&scan));
    freeExpr(condition);
    return rows;
}

static void closeMinidb(void)
{
    MUST_OK(closeTable(&table));
}

/*
 * SQLite has the long value last, where it need not be read to reach the others. Its counts start
 * high, so that an update keeps the size of its row, which it then changes in place.
 */

static sqlite3 *db;
static sqlite3_stmt *insert, *update, *get, *filter, *commit, *begin;

static void openPeer(void)
{
    db = openSqlite("rows", DEFAULT_CACHE);
    runSql(db, "CREATE TABLE t (id INTEGER PRIMARY KEY, count INT, body BLOB); BEGIN");
    insert = prepareSql(db, "INSERT INTO t VALUES (?, 1000000, ?)");
    update = prepareSql(db, "UPDATE t SET count = ? + 1000000 WHERE id = ?");
    get = prepareSql(db, "SELECT count - 1000000 FROM t WHERE id = ?");
    filter = prepareSql(db, "SELECT id FROM t WHERE count = ? + 1000000");
    commit = prepareSql(db, "COMMIT");
    begin = prepareSql(db, "BEGIN");
}

static void insertIntoPeer(int id, const char *body, size_t size)
{
    sqlite3_bind_int(insert, 1, id);
    sqlite3_bind_blob(insert, 2, body, (int)size, SQLITE_STATIC);
    finishStatement(insert);
}

static void commitPeer(void)
{
    finishStatement(commit);
    finishStatement(begin);
}

static void updateInPeer(int id, int count)
{
    sqlite3_bind_int(update, 1, count);
    sqlite3_bind_int(update, 2, id);
    finishStatement(update);
}

static int countInPeer(int id)
{
    sqlite3_bind_int(get, 1, id);
    MUST(sqlite3_step(get) == SQLITE_ROW);
    const int count = sqlite3_column_int(get, 0);
    sqlite3_reset(get);
    return count;
}

static int filterPeer(int count)
{
    int rows = 0;
    sqlite3_bind_int(filter, 1, count);
    while (sqlite3_step(filter) == SQLITE_ROW)
        rows++;
    sqlite3_reset(filter);
    return rows;
}

static void closePeer(void)
{
    closeSqlite(db);
}

/* ---- The workload ---- */

static void filterRows(const Load *load, const Engine *engine, const int *counts)
{
    int expected[FILTERS] = {0};
    for (int id = 0; id < load->rows; id++)
        expected[counts[id] % FILTERS] += counts[id] < FILTERS;
    startPhase();
    for (int count = 0; count < FILTERS; count++)
        MUST(engine->rowsWith(count) == expected[count]);
    endPhase((int64_t)FILTERS * load->rows);
}

static void run(const void *input, const void *variant)
{
    const Load *load = input;
    const Engine *engine = variant;
    char *body = allocate(load->bodyBytes, 1);
    int *counts = allocate((size_t)load->rows, sizeof *counts);
    uint64_t state = 1;
    for (size_t i = 0; i < load->bodyBytes; i++)
        body[i] = (char)nextRandom(&state);
    engine->open();
    for (int id = 0; id < load->rows; id++)
        engine->insert(id, body, load->bodyBytes);
    engine->commit();

    startPhase();
    for (int i = 0; i < load->transactions; i++) {
        for (int done = 0; done < load->updatesEach; done++) {
            const int id = (int)(nextRandom(&state) % (uint64_t)load->rows);
            engine->update(id, ++counts[id]);
        }
        engine->commit();
    }
    endPhase((int64_t)load->transactions * load->updatesEach);
    if (load->filters)
        filterRows(load, engine, counts);
    for (int id = 0; id < load->rows; id++)
        MUST(engine->countOf(id) == counts[id]);
    engine->close();
}

static void runWithLongWal(const void *input, const void *variant)
{
    setPragmas(LONG_WAL);
    run(input, variant);
}

int main(int argc, char **argv)
{
    static const Engine minidb = {openMinidb,    insertIntoMinidb, commitMinidb, updateInMinidb,
                                  countInMinidb, filterMinidb,     closeMinidb};
    static const Engine sqlite = {openPeer,    insertIntoPeer, commitPeer, updateInPeer,
                                  countInPeer, filterPeer,     closePeer};
    startBench(argc, argv);
    /* Enough of them to take in several checkpoints of each engine. */
    compare(&(Workload){.title = "Durable transactions of 100 updates",
                        .input = &(Load){400000, 100, 3000, 100, false},
                        .phases = {{"update", 2}},
                        .contenders = {{"minidb", run, &minidb},
                                       {"SQLite", run, &sqlite},
                                       {"long WAL", runWithLongWal, &sqlite}}});
    compare(&(Workload){.title = "A small column in rows of 100 KB",
                        .input = &(Load){2000, 100000, 100, 100, true},
                        .phases = {{"update", 1}, {"filter", 1}},
                        .contenders = {{"minidb", run, &minidb},
                                       {"SQLite", run, &sqlite},
                                       {"long WAL", runWithLongWal, &sqlite}}});
    return 0;
}
