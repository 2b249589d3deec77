/*
 * A *place* is where a table or a tree lies: in a database under a name or, if it is a *lone* one,
 * as the main file of its own store. All calls that create, open and drop one go through here, the
 * classic ones as well.
 */
#ifndef MINIDB_DM_PLACE_H
#define MINIDB_DM_PLACE_H

#include "dm_catalog.h"
#include "rm_table.h"

typedef struct {
    tx_Store *store;
    const char *name; /* NULL for a lone one */
} dm_Place;

/* ---- From a classic call's name, which is a file's or "FOLDER/NAME" (dm_place.c) ---- */

/* Splits "shop/orders" into its folder and "orders". `*member` is NULL if that is no database. */
RC dm_splitName(const char *name, sm_Path *folder, const char **member);

/* Opens the store that the name leads to. It is the caller's own, which the caller closes. */
RC dm_openPlace(const char *name, tx_FileKind kind, const DB_Options *options, tx_Purpose purpose,
                dm_Place *place);
/* The same for a table or tree that is to be made. `pageSize` counts only for a lone one. */
RC dm_openNewPlace(const char *name, tx_FileKind kind, int pageSize, const DB_Options *options,
                   dm_Place *place);
/* The same for a copy of `original`. NULL options take the cache and the wait from its store. */
RC dm_openCopy(const char *name, const tx_File *original, tx_FileKind kind,
               const DB_Options *options, dm_Place *place);
/* Commits if `rc` is RC_OK, and closes the store. Returns the outcome of the whole. */
RC dm_closePlace(dm_Place place, RC rc);

RC dm_deleteNamed(const char *name, tx_FileKind kind);

/* ---- Inside a transaction (dm_place.c) ---- */

/*
 * Gives the file at a place, or returns RC_FILE_NOT_FOUND or RC_WRONG_FILE_TYPE. `entry` may be
 * NULL. Otherwise it gets the catalog's entry, or {0} for a lone table or tree.
 */
RC dm_findFile(dm_Place place, tx_FileKind kind, tx_File **file, dm_Entry *entry);
/* The file of an entry of the catalog. */
RC dm_openEntry(tx_Store *store, const dm_Entry *entry, tx_File **file);
/*
 * Gives the place an empty file. `shape` is NULL for a table. `pageSize` is what the client asked
 * for, or 0.
 */
RC dm_addFile(dm_Place place, const bt_Shape *shape, int pageSize, tx_File **file);
RC dm_dropNamed(tx_Store *store, const char *name);

/* ---- Tables and trees there (dm_tables.c, dm_trees.c) ---- */

/* `label` is what messages and the handle call it. */
RC dm_createTable(dm_Place place, const char *label, const Schema *schema,
                  const RM_Options *options, rm_Table **table);
RC dm_openTable(dm_Place place, const char *label, rm_Table **table);
RC dm_createTree(dm_Place place, const bt_Shape *shape, bt_Tree **tree);

/* These make a new table or tree at `place`, from what is on the intact pages of another. */
RC dm_refillTable(rm_Table *from, dm_Place place, const char *label, RM_SalvageReport *report);
RC dm_refillTree(bt_Tree *from, dm_Place place, bt_Salvaged *salvaged);

/*
 * A backup to another page size cannot copy pages, and goes through the two calls above. Those read
 * the transaction's state, and merely count what they lose. So these checks come before and after.
 */
RC dm_checkCommitted(const tx_File *file, dm_Place copy);
RC dm_checkAllCopied(const tx_File *file, dm_Place copy, int64_t recordsLost, int64_t pagesLost);

/* For opening a store to salvage it. */
extern const DB_Options dm_salvageOptions;

/* How much of the store's log salvage could not read, in pages. */
int64_t dm_logPagesLost(const tx_Store *store);

#endif
