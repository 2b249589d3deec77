/*
 * Databases: many tables and trees in one folder, changed together by one transaction.
 *
 *     DB_Database *db;
 *     RM_TableData orders;
 *     createDatabase("shop", NULL);
 *     openDatabase(&db, "shop", NULL);
 *     beginWrite(db);
 *     createTableIn(db, "orders", schema, NULL);
 *     openTableIn(db, &orders, "orders");
 *     insertRecord(&orders, record);
 *     commitDatabase(db);
 *
 * A DB_Database is a connection, for one thread at a time. Any number of connections, in threads or
 * processes, may read while one writes. Each has one cache for all of its tables and trees.
 *
 * Tables, trees and their names can be reached only inside a transaction. Outside one, such a call
 * returns RC_DB_NO_TRANSACTION, and a change inside a read transaction returns RC_READ_ONLY. A call
 * that is refused changes nothing. After an I/O or memory failure half-way through a change or a
 * commit, calls return RC_TRANSACTION_FAILED until rollbackDatabase. A connection that is NULL or
 * closed gives RC_FILE_HANDLE_NOT_INIT. No call keeps a pointer to a name, a schema or options.
 */
#ifndef MINIDB_DATABASE_H
#define MINIDB_DATABASE_H

#include "btree_mgr.h"
#include "record_mgr.h"

DB_BEGIN_PUBLIC

typedef struct DB_Database DB_Database;

/* Zero is the default of every field, and a NULL pointer stands for all defaults. */
typedef struct DB_DatabaseOptions {
    int pageSize;       /* of all its files: a power of two from 64 to 65536; 4096 by default */
    size_t reserved[4]; /* leave zero */
} DB_DatabaseOptions;

/* ---- Connections ---- */

/*
 * Creates a database without tables, atomically. It makes the folder, or takes one that is empty.
 * Returns RC_FILE_EXISTS if anything is in the folder, RC_FILE_NOT_FOUND if its parent is missing,
 * and RC_FILE_LOCKED if another thread or process is creating the same database at this moment.
 */
RC createDatabase(const char *folder, const DB_DatabaseOptions *options);

/*
 * Whether the folder holds a database, even a damaged one. It reads only the first bytes of a file
 * or two, and keeps nobody out. It is false if the folder cannot be examined.
 */
bool isDatabase(const char *folder);

/*
 * Opens a connection, which closeDatabase frees, and recovers from a crash if there was one. After
 * a failure `*db` is NULL. With the option `snapshot` the connection can only read, and needs no
 * right to write. The same goes for `readOnly`, which also keeps all writers out until the close.
 *
 * Returns RC_FILE_NOT_FOUND if there is no such folder, and RC_WRONG_FILE_TYPE if it is no
 * database. It may also return RC_FILE_LOCKED, RC_FILE_DAMAGED, RC_FORMAT_TOO_NEW or
 * RC_PERMISSION_DENIED.
 */
RC openDatabase(DB_Database **db, const char *folder, const DB_Options *options);

/*
 * Rolls back what is not committed, and frees the connection even if it returns an error. Tables
 * and trees that are still open on it can then only be closed.
 */
RC closeDatabase(DB_Database *db);

/* ---- Transactions. Beginning one inside another gives RC_DB_IN_TRANSACTION. ---- */

/*
 * Begins a transaction that sees all tables as of the latest commit, whatever is committed while it
 * lasts. It never waits for a writer.
 */
RC beginRead(DB_Database *db);

/*
 * Begins a transaction that may change the database. Only one connection writes at a time, so this
 * waits for up to DB_Options.waitMilliseconds, and then returns RC_FILE_LOCKED. A connection that
 * can only read gets RC_READ_ONLY.
 */
RC beginWrite(DB_Database *db);

/*
 * These end the transaction: one makes all its changes durable, and the other undoes them. Either
 * will do to end a read transaction. After a commit that has failed, call rollbackDatabase.
 */
RC commitDatabase(DB_Database *db);
RC rollbackDatabase(DB_Database *db);

/* ---- Tables and trees ----
 *
 * Tables and trees share one set of names, in which letter case counts. A name has 1 to 255 bytes
 * (fewer on pages under 1024 bytes), no '/' and no control character. It is not "." or "..", and
 * does not start with "minidb.db" in any letter case. Any other name gives RC_INVALID_ARGUMENT.
 *
 * A call on a name that the database does not have returns RC_FILE_NOT_FOUND, and a new name that
 * is taken gives RC_FILE_EXISTS. Creating, dropping and renaming are part of the transaction.
 */

/*
 * As createTableWith and createBtreeWith. A page size, if the options give one, must be the
 * database's.
 */
RC createTableIn(DB_Database *db, const char *name, const Schema *schema,
                 const RM_Options *options);
RC createBtreeIn(DB_Database *db, const char *name, const BT_Options *options);

/*
 * Open a table or a tree. They return RC_WRONG_FILE_TYPE if the name is that of the other kind.
 * After a failure `*rel` is zeroed, or `*tree` is NULL.
 *
 * The handle outlives the transaction, and takes every call on rows, entries and queries inside any
 * later one. closeTable and closeBtree release it, and commit nothing. The calls that would commit
 * or roll back through it, such as commitTable and compactTable, return RC_INVALID_ARGUMENT.
 *
 * Calls on the handle return RC_FILE_NOT_FOUND while its table or tree is dropped. They return
 * RC_DB_SCHEMA_CHANGED once another connection or a rollback has changed the table's columns: close
 * the handle, and open it again.
 *
 * A scan may stay open from one transaction to the next. If it reads an index it goes on by key,
 * and so may miss or repeat a record whose indexed value another connection has changed in between.
 */
RC openTableIn(DB_Database *db, RM_TableData *rel, const char *name);
RC openBtreeIn(DB_Database *db, BTreeHandle **tree, const char *name);

/* Drops a table with its indexes, or a tree. It works on a damaged one too. */
RC dropIn(DB_Database *db, const char *name);

/* Gives a table or a tree another name. Handles that are open on it go on working. */
RC renameIn(DB_Database *db, const char *name, const char *newName);

typedef struct DB_Member {
    const char *name;
    DB_FileKind kind; /* DB_FILE_TABLE or DB_FILE_TREE */
} DB_Member;

/*
 * Lists the tables and trees in the order of their names. The array and the names are one block,
 * which the caller releases with free.
 */
RC listDatabase(DB_Database *db, DB_Member **members, int *count);

typedef struct DB_DatabaseInfo {
    int pageSize;
    int64_t logBytes;   /* of the commits that are not yet copied into the files */
    DB_IoCounts counts; /* of this connection */
    size_t reserved[4]; /* set to zero */
} DB_DatabaseInfo;

/*
 * Takes constant time. Between transactions it tells how things stood at the end of this
 * connection's last one.
 */
RC getDatabaseInfo(DB_Database *db, DB_DatabaseInfo *info);

/* ---- Upkeep. db_salvage.h has the repair of last resort. ---- */

/*
 * Checks every page of every file, and that the catalog accounts for all the files. Returns
 * RC_FILE_DAMAGED, with a message that says where. Between transactions it begins and ends a read
 * transaction of its own.
 */
RC verifyDatabase(DB_Database *db);

/*
 * Copies the commit that the transaction started from to a new database, while others go on
 * writing. Between transactions it copies the latest commit. `copyFolder` is made, or refused, as
 * by createDatabase.
 */
RC backupDatabase(DB_Database *db, const char *copyFolder);

/*
 * Compacts each table and tree, as compactTable and compactBtree do, so records GET NEW RIDS. Each
 * has a write transaction of its own, and inside a transaction the call returns
 * RC_DB_IN_TRANSACTION. After a failure, those that were already compacted stay so. The files
 * shrink once no reader needs their old pages.
 */
RC compactDatabase(DB_Database *db);

DB_END_PUBLIC

#endif
