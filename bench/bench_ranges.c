/*
 * Ranges of keys from a cold cache: what suits minidb least. Its rows lie in a heap in the order of
 * their arrival, so each row of a range may be on another page. SQLite keeps rows in key order.
 */
#include <dirent.h>
#include <fcntl.h>
#include <unistd.h>

#include "harness.h"
#include "minidb.h"

enum { ROWS = 1000000, BODY_BYTES = 100, RANGES = 20, RANGE_ROWS = 1000 };

typedef struct {
    void (*load)(const int *ids);
    /* Opens the table, sums the ids from `first` on, and closes it. */
    int64_t (*sumRange)(int first);
} Engine;

static const char body[BODY_BYTES] = "any";

static void loadMinidb(const int *ids)
{
    const Schema schema = {
        2, (char *[]){"id", "body"}, (DataType[]){DT_INT, DT_BYTES}, (int[2]){0}, &(int){0}, 1};
    RM_TableData table;
    MUST_OK(createAndOpenTable(&table, "rows", &schema, NULL, NULL));
    for (int i = 0; i < ROWS; i++) {
        const ValueView row[] = {viewOfInt(ids ? ids[i] : i), viewOfBytes(body, sizeof body)};
        MUST_OK(insertRow(&table, row, 2));
    }
    MUST_OK(closeTable(&table));
}

static int64_t sumInMinidb(int first)
{
    const Value low = {DT_INT, {.intV = first}};
    const Value high = {DT_INT, {.intV = first + RANGE_ROWS - 1}};
    RM_TableData table;
    RM_ScanHandle scan;
    ValueView row[2];
    int64_t sum = 0;
    MUST_OK(openTableWith(&table, "rows", &(DB_Options){.readOnly = true}));
    MUST_OK(startRangeScan(&table, &scan, 0, &low, &high));
    while (nextRow(&scan, NULL, row, 2, NULL) == RC_OK) {
        MUST(row[1].length == sizeof body);
        sum += row[0].v.integer;
    }
    MUST_OK(closeScan(&scan));
    MUST_OK(closeTable(&table));
    return sum;
}

static void loadSqlite(const int *ids)
{
    sqlite3 *db = openSqlite("rows", 256 << 20);
    runSql(db, "CREATE TABLE t (id INTEGER PRIMARY KEY, body BLOB); BEGIN");
    sqlite3_stmt *insert = prepareSql(db, "INSERT INTO t VALUES (?, ?)");
    for (int i = 0; i < ROWS; i++) {
        sqlite3_bind_int(insert, 1, ids ? ids[i] : i);
        sqlite3_bind_blob(insert, 2, body, sizeof body, SQLITE_STATIC);
        finishStatement(insert);
    }
    /* Without a log, a reader opens the file soonest. */
    runSql(db, "COMMIT; PRAGMA journal_mode = DELETE");
    closeSqlite(db);
}

static int64_t sumInSqlite(int first)
{
    sqlite3 *db;
    int64_t sum = 0;
    MUST(sqlite3_open_v2("rows", &db, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK);
    sqlite3_stmt *select = prepareSql(db, "SELECT id, body FROM t WHERE id BETWEEN ? AND ?");
    sqlite3_bind_int(select, 1, first);
    sqlite3_bind_int(select, 2, first + RANGE_ROWS - 1);
    while (sqlite3_step(select) == SQLITE_ROW) {
        MUST(sqlite3_column_blob(select, 1) && sqlite3_column_bytes(select, 1) == sizeof body);
        sum += sqlite3_column_int(select, 0);
    }
    closeSqlite(db);
    return sum;
}

/* Where the system cannot be asked to do this, both phases measure the same. */
static void dropFromSystemCache(void)
{
#ifdef POSIX_FADV_DONTNEED
    DIR *folder = opendir(".");
    MUST(folder != NULL);
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const int fd = open(entry->d_name, O_RDONLY);
        MUST(fd >= 0 && posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED) == 0 && close(fd) == 0);
    }
    closedir(folder);
#endif
}

static void readRanges(const Engine *engine, bool fromDisk)
{
    uint64_t seed = 1;
    startPhase();
    for (int i = 0; i < RANGES; i++) {
        const int64_t first = (int64_t)(nextRandom(&seed) % (ROWS - RANGE_ROWS));
        pausePhase();
        if (fromDisk)
            dropFromSystemCache();
        resumePhase();
        MUST(engine->sumRange((int)first) == (2 * first + RANGE_ROWS - 1) * RANGE_ROWS / 2);
    }
    endPhase((int64_t)RANGES * RANGE_ROWS);
}

static void run(const void *ids, const void *variant)
{
    const Engine *engine = variant;
    engine->load(ids);
    readRanges(engine, false);
    readRanges(engine, true);
}

static void compareRanges(const char *title, const int *ids)
{
    static const Engine minidb = {loadMinidb, sumInMinidb};
    static const Engine sqlite = {loadSqlite, sumInSqlite};
    compare(&(Workload){.title = title,
                        .input = ids,
                        .phases = {{"just opened", 0}, {"from the disk", 0}},
                        .contenders = {{"minidb", run, &minidb}, {"SQLite", run, &sqlite}}});
}

int main(int argc, char **argv)
{
    startBench(argc, argv);
    int *shuffled = shuffledNumbers(ROWS, 1);
    compareRanges("Cold key ranges, rows in order", NULL);
    compareRanges("Cold key ranges, rows out of order", shuffled);
    free(shuffled);
    return 0;
}
