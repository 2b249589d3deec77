#include "harness.h"

#define MUST_SQL(db, condition)                                                                    \
    ((condition) ? (void)0 : benchFailed(__FILE__, __LINE__, sqlite3_errmsg(db)))

static const char *pragmas;

void setPragmas(const char *sql)
{
    pragmas = sql;
}

void runSql(sqlite3 *db, const char *sql)
{
    MUST_SQL(db, sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK);
}

static sqlite3 *openWith(const char *name, size_t cacheBytes, const char *locking)
{
    /* These are refused, harmlessly, once SQLite is in use. */
    sqlite3_config(SQLITE_CONFIG_SINGLETHREAD);
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    sqlite3 *db;
    MUST(sqlite3_open_v2(name, &db,
                         SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX,
                         NULL) == SQLITE_OK);
    char settings[256];
    snprintf(settings, sizeof settings,
             "PRAGMA locking_mode = %s; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
             "PRAGMA fullfsync = ON; PRAGMA secure_delete = OFF; PRAGMA cache_size = -%zu;",
             locking, cacheBytes / 1024);
    sqlite3_busy_timeout(db, 60000);
    runSql(db, pragmas ? pragmas : "");
    runSql(db, settings);
    return db;
}

sqlite3 *openSqlite(const char *name, size_t cacheBytes)
{
    return openWith(name, cacheBytes, "EXCLUSIVE");
}

sqlite3 *openSharedSqlite(const char *name, size_t cacheBytes)
{
    return openWith(name, cacheBytes, "NORMAL");
}

sqlite3_stmt *prepareSql(sqlite3 *db, const char *sql)
{
    sqlite3_stmt *statement;
    MUST_SQL(db, sqlite3_prepare_v2(db, sql, -1, &statement, NULL) == SQLITE_OK);
    return statement;
}

void finishStatement(sqlite3_stmt *statement)
{
    MUST_SQL(sqlite3_db_handle(statement), sqlite3_step(statement) == SQLITE_DONE);
    sqlite3_reset(statement);
}

void closeSqlite(sqlite3 *db)
{
    for (sqlite3_stmt *statement; (statement = sqlite3_next_stmt(db, NULL));)
        sqlite3_finalize(statement);
    MUST(sqlite3_close(db) == SQLITE_OK);
}
