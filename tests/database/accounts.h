/* Tables of accounts, for the tests of databases: an id, which is the key, a balance and a note. */
#ifndef MINIDB_ACCOUNTS_H
#define MINIDB_ACCOUNTS_H

#include "minidb.h"
#include "testing.h"

#define FOLDER "shop"

enum { ID, BALANCE, NOTE, NOTE_BYTES = 40 };

extern const Schema accountSchema;

typedef struct {
    int id;
    int balance;
    char note[NOTE_BYTES];
} Account;

/* Inserts it, or replaces the one with this id. */
RC putAccount(RM_TableData *table, int id, int balance);
RC getAccount(RM_TableData *table, int id, int *balance);
RC removeAccount(RM_TableData *table, int id);
/* Scans the table. `count` and `total` may be NULL. */
RC sumAccounts(RM_TableData *table, int *count, int64_t *total);

/* Creates FOLDER and connects to it. `pageSize` may be 0. */
DB_Database *newDatabase(int pageSize, const DB_Options *options);
DB_Database *connectWith(const DB_Options *options);
/* Creates and opens a table, inside a write transaction. Its ids go from 0 to `count` - 1. */
RM_TableData newAccounts(DB_Database *db, const char *name, int count, int balance);

/* The size of the files in a folder whose names contain `part`. */
int64_t bytesIn(const char *folder, const char *part);
int filesIn(const char *folder);

#endif
