/* A million rows of CSV into a keyed table: `minidb import` beside `.import` in SQLite's shell. */
#include <fcntl.h>
#include <limits.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness.h"
#include "record_mgr.h"

enum { ROWS = 1000000, CHECKED_EVERY = 997, TEXT_BYTES = 32 };
enum { ID, NAME, CITY, PRICE, QUANTITY };

typedef struct {
    char name[TEXT_BYTES];
    const char *city;
    int cents;
    int quantity;
} Order;

static Order orderOf(int id)
{
    static const char *const cities[] = {"Z\u00FCrich", "Lisbon", "Washington, D.C.", "Oslo",
                                         "Nairobi",     "Lima",   "Kuala Lumpur",     "Perth"};
    uint64_t state = (uint64_t)id;
    const uint64_t bits = nextRandom(&state);
    Order order = {.city = cities[bits % 8],
                   .cents = (int)((bits >> 8) % 100000),
                   .quantity = (int)((bits >> 32) % 500)};
    snprintf(order.name, sizeof order.name, "customer %d", (int)(bits >> 44));
    return order;
}

static void writeCsv(const char *path, const int *ids)
{
    FILE *file = fopen(path, "w");
    MUST(file != NULL);
    fputs("id,name,city,price,quantity\n", file);
    for (int i = 0; i < ROWS; i++) {
        const int id = ids ? ids[i] : i;
        const Order order = orderOf(id);
        const char *quote = strchr(order.city, ',') ? "\"" : "";
        fprintf(file, "%d,%s,%s%s%s,%d.%02d,%d\n", id, order.name, quote, order.city, quote,
                order.cents / 100, order.cents % 100, order.quantity);
    }
    MUST(fclose(file) == 0);
}

/* The phase is the whole life of the program, whose messages are dropped. */
static void timeProgram(const char *const *words)
{
    startPhase();
    const pid_t child = fork();
    if (child == 0) {
        const int nowhere = open("/dev/null", O_WRONLY);
        if (words[0] && nowhere >= 0 && dup2(nowhere, 1) >= 0 && dup2(nowhere, 2) >= 0)
            execvp(words[0], (char *const *)words);
        _exit(EXIT_FAILURE);
    }
    int status = 0;
    MUST(child > 0 && waitpid(child, &status, 0) == child);
    MUST(WIFEXITED(status) && WEXITSTATUS(status) == 0);
    endPhase(ROWS);
}

static void checkOrder(int id, const char *name, const char *city, double price, int64_t quantity)
{
    const Order order = orderOf(id);
    MUST(strcmp(name, order.name) == 0 && strcmp(city, order.city) == 0);
    MUST(price == order.cents / 100.0 && quantity == order.quantity);
}

static void runOnMinidb(const void *csv, const void *variant)
{
    (void)variant;
    timeProgram((const char *[]){getenv("MINIDB"), "import", "orders", csv, "--key", "id", NULL});

    RM_TableData table;
    Record *record;
    MUST_OK(openTable(&table, "orders"));
    MUST_OK(createRecord(&record, table.schema));
    MUST(getNumTuples(&table) == ROWS);
    for (int id = 0; id < ROWS; id += CHECKED_EVERY) {
        Value *values[QUANTITY + 1];
        MUST_OK(getRecordByKey(&table, &(Value){DT_LONG, .v.longV = id}, record));
        for (int attr = ID; attr <= QUANTITY; attr++)
            MUST_OK(getAttr(record, table.schema, attr, &values[attr]));
        checkOrder(id, values[NAME]->v.stringV, values[CITY]->v.stringV, values[PRICE]->v.doubleV,
                   values[QUANTITY]->v.longV);
        for (int attr = ID; attr <= QUANTITY; attr++)
            freeVal(values[attr]);
    }
    freeRecord(record);
    MUST_OK(closeTable(&table));
}

/*
 * SQLite is told the types, which minidb has to infer. It has the same cache and syncs as fully.
 * Its rollback journal writes a new page once and its WAL twice, so both get a turn.
 */
static void runOnSqlite(const void *csv, const void *journalMode)
{
    char settings[200];
    char import[PATH_MAX + 64];
    snprintf(settings, sizeof settings,
             "PRAGMA locking_mode=EXCLUSIVE; PRAGMA journal_mode=%s; PRAGMA synchronous=FULL;"
             "PRAGMA fullfsync=ON; PRAGMA cache_size=-%d;",
             (const char *)journalMode, DEFAULT_CACHE / 1024);
    snprintf(import, sizeof import, ".import --csv --skip 1 '%s' orders", (const char *)csv);
    const char *create = "CREATE TABLE orders (id INTEGER PRIMARY KEY, name TEXT, city TEXT, "
                         "price REAL, quantity INT)";
    timeProgram((const char *[]){"sqlite3", "-bail", "orders", settings, create, import, NULL});

    sqlite3 *db = openSqlite("orders", DEFAULT_CACHE);
    sqlite3_stmt *count = prepareSql(db, "SELECT count(*) FROM orders");
    MUST(sqlite3_step(count) == SQLITE_ROW && sqlite3_column_int(count, 0) == ROWS);
    sqlite3_stmt *select = prepareSql(db, "SELECT * FROM orders WHERE id = ?");
    for (int id = 0; id < ROWS; id += CHECKED_EVERY) {
        sqlite3_bind_int(select, 1, id);
        MUST(sqlite3_step(select) == SQLITE_ROW);
        checkOrder(id, (const char *)sqlite3_column_text(select, NAME),
                   (const char *)sqlite3_column_text(select, CITY),
                   sqlite3_column_double(select, PRICE), sqlite3_column_int(select, QUANTITY));
        sqlite3_reset(select);
    }
    closeSqlite(db);
}

static void compareImports(const char *title, bool shuffled)
{
    if (!isSelected(title))
        return;
    int *ids = shuffled ? shuffledNumbers(ROWS, 1) : NULL;
    writeCsv("orders.csv", ids);
    free(ids);
    char *csv = realpath("orders.csv", NULL);
    MUST(csv != NULL);
    compare(&(Workload){.title = title,
                        .input = csv,
                        .phases = {{"import", 2}},
                        .contenders = {{"minidb", runOnMinidb, NULL},
                                       {"SQLite", runOnSqlite, "DELETE"},
                                       {"SQLite WAL", runOnSqlite, "WAL"}}});
    MUST(remove(csv) == 0);
    free(csv);
}

int main(int argc, char **argv)
{
    startBench(argc, argv);
    compareImports("1M CSV rows, random keys", true);
    compareImports("1M CSV rows, ascending keys", false);
    return 0;
}
