/* SQLite with prepared statements, INTEGER PRIMARY KEY or WITHOUT ROWID, and one transaction a
 * phase. */
#include "keys.h"

static void bindKey(sqlite3_stmt *statement, const Item *item)
{
    if (item->text)
        sqlite3_bind_text(statement, 1, item->text, item->number, SQLITE_STATIC);
    else
        sqlite3_bind_int(statement, 1, item->number);
}

/* A RID as one integer, which is cheaper for SQLite than two columns. */
static sqlite3_int64 valueOf(int id)
{
    const RID rid = ridOf(id);
    return (sqlite3_int64)rid.page << 32 | (uint32_t)rid.slot;
}

static void insertAll(sqlite3 *db, const Keys *keys)
{
    sqlite3_stmt *insert = prepareSql(db, "INSERT INTO keys VALUES (?, ?)");
    startPhase();
    runSql(db, keys->commitEach ? "" : "BEGIN");
    for (int i = 0; i < keys->count; i++) {
        bindKey(insert, &keys->inserts[i]);
        sqlite3_bind_int64(insert, 2, valueOf(keys->inserts[i].id));
        finishStatement(insert);
    }
    runSql(db, keys->commitEach ? "" : "COMMIT");
    endPhase(keys->count);
}

static void findAll(sqlite3 *db, const Keys *keys)
{
    sqlite3_stmt *find = prepareSql(db, "SELECT rid FROM keys WHERE key = ?");
    startPhase();
    runSql(db, "BEGIN");
    for (int i = 0; i < keys->count; i++) {
        bindKey(find, &keys->finds[i]);
        MUST(sqlite3_step(find) == SQLITE_ROW &&
             sqlite3_column_int64(find, 0) == valueOf(keys->finds[i].id));
        sqlite3_reset(find);
    }
    runSql(db, "COMMIT");
    endPhase(keys->count);
}

static void scanAll(sqlite3 *db, const Keys *keys)
{
    sqlite3_stmt *scan = prepareSql(db, "SELECT rid FROM keys ORDER BY key");
    startPhase();
    for (int pass = 0; pass < SCAN_PASSES; pass++) {
        int seen = 0;
        while (sqlite3_step(scan) == SQLITE_ROW)
            MUST(sqlite3_column_int64(scan, 0) == valueOf(seen++));
        MUST(seen == keys->count);
        sqlite3_reset(scan);
    }
    endPhase((int64_t)keys->count * SCAN_PASSES);
}

static void deleteHalf(sqlite3 *db, const Keys *keys)
{
    sqlite3_stmt *removal = prepareSql(db, "DELETE FROM keys WHERE key = ?");
    startPhase();
    runSql(db, "BEGIN");
    for (int i = 0; i < keys->count / 2; i++) {
        bindKey(removal, &keys->deletes[i]);
        finishStatement(removal);
        MUST(sqlite3_changes(db) == 1);
    }
    runSql(db, "COMMIT");
    endPhase(keys->count / 2);
}

void runKeysOnSqlite(const void *input, const void *variant)
{
    (void)variant;
    const Keys *keys = input;
    sqlite3 *db = openSqlite("keys", keys->cacheBytes);
    runSql(db, keys->inserts->text
                   ? "CREATE TABLE keys (key TEXT PRIMARY KEY, rid INTEGER) WITHOUT ROWID"
                   : "CREATE TABLE keys (key INTEGER PRIMARY KEY, rid INTEGER)");
    insertAll(db, keys);
    if (keys->finds)
        findAll(db, keys);
    if (keys->deletes) {
        scanAll(db, keys);
        deleteHalf(db, keys);
    }
    closeSqlite(db);
}
