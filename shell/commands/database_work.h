/* Using a database for a command: as a whole, or for a table named DIR/TABLE. */
#ifndef MINIDB_SHELL_DATABASE_WORK_H
#define MINIDB_SHELL_DATABASE_WORK_H

#include "database.h"
#include "table_work.h"

typedef Status DatabaseWork(const Invocation *call, DB_Database *db);

/* Does the work in one read transaction on the database that the first argument names. */
Status readDatabase(const Invocation *call, DatabaseWork *work);

/* What to do with each member of a database, that is, with each of its tables and trees. */
typedef struct {
    Status (*onTable)(const char *name, RM_TableData *table, void *context);
    Status (*onTree)(const char *name, BTreeHandle *tree, void *context);
    void *context;
} MemberWork;

/* Opens each in turn. It goes on after a failure, so that a damaged one does not hide the rest. */
Status forEachMember(DB_Database *db, MemberWork work);

/* The same for the work of a command, which gets DIR/NAME as its first argument. */
Status useMembers(const Invocation *call, DB_Database *db, TableWork *onTable, TreeWork *onTree);

/*
 * Splits "shop/orders" into "shop", which the caller frees, and `*member`, which is "orders".
 * Returns NULL if that folder is not a database.
 */
char *databaseOf(const char *name, const char **member);
void appendMemberPath(Buffer *path, const char *folder, const char *member);

/* Whether both names lead to one file or folder. */
bool isSameFile(const char *a, const char *b);

/* Opens the database, inside a transaction. After an error there is nothing to close. */
Status beginInDatabase(const char *folder, const DB_Options *options, DB_Database **db);

/* Commits if `status` is STATUS_OK, and closes. */
Status endInDatabase(DB_Database *db, Status status);

#endif
