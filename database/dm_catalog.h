/*
 * The catalog of a database: a clustered tree, which is member 0 of its store. Its keys are the
 * names of the tables and trees, and each has this value:
 *
 *   size
 *      1  kind: 1 for a table, 2 for a tree
 *      4  the number of its file
 *      6  for a tree: its shape, as in its header. Salvage needs it if that header is lost.
 *
 * A table's indexes are in the table's own catalog. No name ever becomes the name of a file.
 */
#ifndef MINIDB_DM_CATALOG_H
#define MINIDB_DM_CATALOG_H

#include "bt_index.h"

enum { DM_CATALOG_NUMBER = 0, DM_MAX_NAME_BYTES = 255 };

typedef struct {
    tx_FileKind kind;
    uint32_t number;
    bt_Shape shape;
} dm_Entry;

RC dm_createCatalog(tx_Store *store);

/* Returns RC_FILE_NOT_FOUND if the catalog does not have the name. */
RC dm_lookUp(tx_Store *store, const char *name, dm_Entry *entry);
/* Returns RC_INVALID_ARGUMENT if the name is not allowed, and RC_FILE_EXISTS if it is taken. */
RC dm_checkNewName(tx_Store *store, const char *name, tx_FileKind kind);

RC dm_addName(tx_Store *store, const char *name, const dm_Entry *entry);
RC dm_removeName(tx_Store *store, const char *name);

typedef RC dm_NameVisitor(void *context, const char *name, const dm_Entry *entry);
/* Visits the names in their order. The visitor must not use the catalog. */
RC dm_visitNames(tx_Store *store, dm_NameVisitor *visit, void *context);
/*
 * For salvage: visits the names on intact pages, in no order, and counts the pages that are lost.
 */
RC dm_visitIntactNames(tx_Store *store, dm_NameVisitor *visit, void *context, int64_t *pagesLost);

#endif
