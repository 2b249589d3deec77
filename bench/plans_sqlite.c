/* The queries of bench_plans.c in SQLite. */
#include "plans.h"

static const char CREATE_TABLES[] =
    "CREATE TABLE orders(id INTEGER PRIMARY KEY, customer INT NOT NULL, placed INT NOT NULL,"
    "  status INT NOT NULL, amount REAL NOT NULL, coupon INT, code TEXT NOT NULL);"
    "CREATE TABLE people(id INTEGER PRIMARY KEY, name TEXT NOT NULL, city INT NOT NULL);"
    "CREATE TABLE lines(w INT, d INT, o INT, quantity INT, PRIMARY KEY(w, d, o)) WITHOUT ROWID;"
    "CREATE TABLE picked(w INT, d INT, o INT)";

static void bindSqlite(sqlite3_stmt *statement, int number, ValueView value)
{
    if (value.dt == DT_STRING)
        sqlite3_bind_text(statement, number, value.v.chars, (int)value.length, SQLITE_STATIC);
    else if (value.dt == DT_DOUBLE)
        sqlite3_bind_double(statement, number, value.v.real);
    else if (value.dt == DT_NULL)
        sqlite3_bind_null(statement, number);
    else
        sqlite3_bind_int64(statement, number, value.v.integer);
}

static void loadSqlite(sqlite3 *db)
{
    char sql[128];
    runSql(db, CREATE_TABLES);
    runSql(db, "BEGIN");
    for (int table = 0; table < TABLES; table++) {
        const int width = planTables[table].schema.numAttr;
        snprintf(sql, sizeof sql, "INSERT INTO %s VALUES(%.*s)", planTables[table].name,
                 2 * width - 1, "?,?,?,?,?,?,?");
        sqlite3_stmt *insert = prepareSql(db, sql);
        for (int i = 0; i < planTables[table].rows; i++) {
            ValueView row[MOST_COLUMNS];
            char text[TEXT_BYTES];
            makePlanRow(table, i, row, text);
            for (int column = 0; column < width; column++)
                bindSqlite(insert, column + 1, row[column]);
            finishStatement(insert);
        }
    }
    for (int i = 0; i < INDEXES; i++) {
        char *const *names = planTables[planIndexes[i].table].schema.attrNames;
        const bool two = planIndexes[i].count == 2;
        snprintf(sql, sizeof sql, "CREATE INDEX i%d ON %s(%s%s%s)", i,
                 planTables[planIndexes[i].table].name, names[planIndexes[i].columns[0]],
                 two ? "," : "", two ? names[planIndexes[i].columns[1]] : "");
        runSql(db, sql);
    }
    runSql(db, "COMMIT; PRAGMA wal_checkpoint(TRUNCATE); ANALYZE");
}

static ValueView readSqlite(sqlite3_stmt *select, int column)
{
    sqlite3_value *value = sqlite3_column_value(select, column);
    switch (sqlite3_value_type(value)) {
    case SQLITE_INTEGER:
        return viewOfInt(sqlite3_value_int64(value));
    case SQLITE_FLOAT:
        return viewOfReal(sqlite3_value_double(value));
    case SQLITE_TEXT:
        return (ValueView){DT_STRING, {.chars = sqlite3_value_blob(value)}, 0};
    default:
        return viewOfNull();
    }
}

static void askSqlite(const void *input, const Query *asked, sqlite3 *db)
{
    sqlite3_stmt *select = prepareSql(db, asked->sql);
    const int width = sqlite3_column_count(select);
    Answer answer = {0};
    uint64_t seed = 1;
    startPhase();
    for (int repeat = 0; repeat < asked->repeats; repeat++) {
        char text[TEXT_BYTES];
        for (int i = 0; asked->parameters[i]; i++)
            bindSqlite(select, i + 1, drawParameter(asked->parameters[i], &seed, '\0', text));
        while (sqlite3_step(select) == SQLITE_ROW) {
            ValueView row[2 * MOST_COLUMNS];
            for (int i = 0; i < width; i++)
                row[i] = readSqlite(select, i);
            addToAnswer(&answer, asked, row, width);
        }
        MUST(sqlite3_reset(select) == SQLITE_OK);
    }
    endQuery(input, asked, answer);
}

void runPlansInSqlite(const void *input, const void *variant)
{
    (void)variant;
    sqlite3 *db = openSqlite("shop.db", CACHE);
    loadSqlite(db);
    runSql(db, "BEGIN");
    for (const Query *query = planQueries; query < planQueries + QUERIES; query++)
        askSqlite(input, query, db);
    runSql(db, "COMMIT");
    closeSqlite(db);
}
