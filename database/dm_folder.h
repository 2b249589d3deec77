/* A database as a folder: telling one from other folders, and making one. */
#ifndef MINIDB_DM_FOLDER_H
#define MINIDB_DM_FOLDER_H

#include "tx_store.h"

/* The store's main file. The names of its members and of its log start with it. */
#define DM_MAIN_NAME "minidb.db"

/*
 * Whether a name starts with DM_MAIN_NAME, in any letter case, since a file system may ignore that.
 */
bool dm_isOwnFile(const char *name);

RC dm_isDatabase(const char *folder, bool *is);

RC dm_openFolder(const char *folder, const DB_Options *options, tx_Purpose purpose,
                 tx_Store **store);

/* Gives a new database its members, the catalog among them. */
typedef RC dm_Filler(tx_Store *store, void *context);

/*
 * Creates a database and has `fill` fill it. It appears whole, or not at all. Returns
 * RC_FILE_EXISTS if the folder is not empty.
 */
RC dm_createFolder(const char *folder, int pageSize, const DB_Options *options, dm_Filler *fill,
                   void *context);

#endif
