/* A keyed table beside SQLite: inserting rows, a scan by key, and a filter on another attribute. */
#include <string.h>

#include "harness.h"
#include "record_mgr.h"

enum { ID, CATEGORY, PRICE, NAME, ATTRIBUTES };
enum { ROWS = 1000000, CATEGORIES = 1000, FILTERS = 20, NAME_BYTES = 24 };

/* Each is the ids from 0 to ROWS - 1, in a random order. */
typedef struct {
    const int *inserts;
    const int *finds;
} Orders;

/* The same bytes as a record of the table. */
typedef struct {
    int id;
    int category;
    double price;
    char name[NAME_BYTES];
} Item;

static int nameLength(int id)
{
    return 8 + id % 13;
}

static Item itemOf(int id)
{
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzabcdefghijklmnopqrstuvwxyz";
    Item item = {id, id % CATEGORIES, id * 0.25 + 0.125, {0}};
    memcpy(item.name, letters + id % 26, (size_t)nameLength(id));
    return item;
}

/* Both engines hand over every attribute of each row that they find. */
static void checkItem(const Item *found, int id)
{
    const Item wanted = itemOf(id);
    MUST(found->id == id && found->category == wanted.category && found->price == wanted.price &&
         strcmp(found->name, wanted.name) == 0);
}

/* ---- minidb ---- */

static void insertIntoMinidb(RM_TableData *table, const int *ids)
{
    startPhase();
    for (int i = 0; i < ROWS; i++) {
        Item item = itemOf(ids[i]);
        MUST_OK(insertRecord(table, &(Record){.data = (char *)&item}));
    }
    MUST_OK(commitTable(table));
    endPhase(ROWS);
}

/* Scans for `attr = number`, checks the rows and returns how many there were. */
static int selectFromMinidb(RM_TableData *table, int attr, int number)
{
    Value value = {DT_INT, {.intV = number}};
    Expr *operands[] = {&(Expr){EXPR_ATTRREF, {.attrRef = attr}},
                        &(Expr){EXPR_CONST, {.cons = &value}}};
    const Expr condition = {EXPR_OP, {.op = &(Operator){OP_COMP_EQUAL, operands}}};
    RM_ScanHandle scan;
    Item item;
    Record record = {.data = (char *)&item};
    int rows = 0;
    RC rc = RC_OK;
    MUST_OK(startScan(table, &scan, &condition));
    for (; (rc = next(&scan, &record)) == RC_OK; rows++) {
        checkItem(&item, attr == ID ? number : item.id);
        MUST(attr == ID || item.category == number);
    }
    MUST(rc == RC_RM_NO_MORE_TUPLES);
    MUST_OK(closeScan(&scan));
    return rows;
}

static void runOnMinidb(const void *input, const void *variant)
{
    (void)variant;
    const Orders *orders = input;
    char *names[ATTRIBUTES] = {"id", "category", "price", "name"};
    DataType types[ATTRIBUTES] = {DT_INT, DT_INT, DT_DOUBLE, DT_STRING};
    int lengths[ATTRIBUTES] = {[NAME] = NAME_BYTES};
    const Schema schema = {ATTRIBUTES, names, types, lengths, &(int){ID}, 1};
    RM_TableData table;
    MUST(getRecordSize(&schema) == sizeof(Item));
    MUST_OK(createTable("items", &schema));
    MUST_OK(openTable(&table, "items"));
    insertIntoMinidb(&table, orders->inserts);

    startPhase();
    for (int i = 0; i < ROWS; i++)
        MUST(selectFromMinidb(&table, ID, orders->finds[i]) == 1);
    endPhase(ROWS);

    startPhase();
    for (int category = 0; category < FILTERS; category++)
        MUST(selectFromMinidb(&table, CATEGORY, category) == ROWS / CATEGORIES);
    endPhase((int64_t)ROWS * FILTERS);
    MUST_OK(closeTable(&table));
}

/* ---- SQLite ---- */

static void insertIntoSqlite(sqlite3 *db, const int *ids)
{
    sqlite3_stmt *insert = prepareSql(db, "INSERT INTO items VALUES (?, ?, ?, ?)");
    startPhase();
    runSql(db, "BEGIN");
    for (int i = 0; i < ROWS; i++) {
        const Item item = itemOf(ids[i]);
        sqlite3_bind_int(insert, 1 + ID, item.id);
        sqlite3_bind_int(insert, 1 + CATEGORY, item.category);
        sqlite3_bind_double(insert, 1 + PRICE, item.price);
        sqlite3_bind_text(insert, 1 + NAME, item.name, nameLength(item.id), SQLITE_STATIC);
        finishStatement(insert);
    }
    runSql(db, "COMMIT");
    endPhase(ROWS);
}

static int selectFromSqlite(sqlite3_stmt *select, int attr, int number)
{
    int rows = 0;
    int status = SQLITE_OK;
    sqlite3_bind_int(select, 1, number);
    for (; (status = sqlite3_step(select)) == SQLITE_ROW; rows++) {
        Item item = {sqlite3_column_int(select, ID),
                     sqlite3_column_int(select, CATEGORY),
                     sqlite3_column_double(select, PRICE),
                     {0}};
        /* As a blob, which spares SQLite a copy for the terminator. */
        const void *name = sqlite3_column_blob(select, NAME);
        memcpy(item.name, name, (size_t)sqlite3_column_bytes(select, NAME) % NAME_BYTES);
        checkItem(&item, attr == ID ? number : item.id);
        MUST(attr == ID || item.category == number);
    }
    MUST(status == SQLITE_DONE);
    sqlite3_reset(select);
    return rows;
}

static void runOnSqlite(const void *input, const void *variant)
{
    (void)variant;
    const Orders *orders = input;
    sqlite3 *db = openSqlite("items", DEFAULT_CACHE);
    runSql(db, "CREATE TABLE items (id INTEGER PRIMARY KEY, category INT, price REAL, name TEXT)");
    insertIntoSqlite(db, orders->inserts);
    sqlite3_stmt *byKey = prepareSql(db, "SELECT * FROM items WHERE id = ?");
    sqlite3_stmt *filter = prepareSql(db, "SELECT * FROM items WHERE category = ?");
    runSql(db, "BEGIN");

    startPhase();
    for (int i = 0; i < ROWS; i++)
        MUST(selectFromSqlite(byKey, ID, orders->finds[i]) == 1);
    endPhase(ROWS);

    startPhase();
    for (int category = 0; category < FILTERS; category++)
        MUST(selectFromSqlite(filter, CATEGORY, category) == ROWS / CATEGORIES);
    endPhase((int64_t)ROWS * FILTERS);
    runSql(db, "COMMIT");
    closeSqlite(db);
}

int main(int argc, char **argv)
{
    startBench(argc, argv);
    int *inserts = shuffledNumbers(ROWS, 1);
    int *finds = shuffledNumbers(ROWS, 2);
    compare(
        &(Workload){.title = "1M keyed rows",
                    .input = &(Orders){inserts, finds},
                    .phases = {{"insertRecord", 3}, {"scan by key", 3.5}, {"filter", 3}},
                    .contenders = {{"minidb", runOnMinidb, NULL}, {"SQLite", runOnSqlite, NULL}}});
    free(inserts);
    free(finds);
    return 0;
}
