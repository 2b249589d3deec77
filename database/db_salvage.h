/*
 * Saving what is left of a damaged tree or database, as salvageTable (table_admin.h) does for a
 * table. Salvage reads every page by itself, copies only what was committed, and leaves the damaged
 * files as they are. It keeps writers out while it runs.
 *
 * RC_OK means that a copy was made, and the report tells what it lacks. The copy is opened with
 * `options` while it is filled, and they may be NULL. RC_FILE_EXISTS means that its name is taken.
 */
#ifndef MINIDB_DB_SALVAGE_H
#define MINIDB_DB_SALVAGE_H

#include "btree_mgr.h"

DB_BEGIN_PUBLIC

/* The copy is complete if, and only if, all four counts of losses are 0. */
typedef struct DB_SalvageReport {
    int64_t recordsSaved; /* rows of tables and entries of trees */
    int64_t recordsLost;  /* seen on an intact page, but partly on a lost one, or not valid */
    int64_t pagesLost;    /* of the files and of the log; how many records they held is unknown */
    int64_t membersLost;  /* tables and trees of a database of which nothing could be saved */
    int64_t namesLost;    /* tables and trees that had to be saved as "unnamed-NUMBER" */
    size_t reserved[4];   /* set to zero */
} DB_SalvageReport;

/*
 * Copies the entries on the intact leaves of a tree to a new tree. `shape` stands for the options
 * that the tree was made with. It is used only if those are lost, and may be NULL; with neither,
 * the call returns RC_FILE_DAMAGED.
 */
RC salvageBtree(const char *idxId, const char *newName, const BT_Options *shape,
                const DB_Options *options, DB_SalvageReport *report);

/*
 * Salvages every table and tree of a database into a new one. If the catalog is damaged, those
 * whose names are lost are still saved, under made-up names.
 */
RC salvageDatabase(const char *folder, const char *newFolder, const DB_Options *options,
                   DB_SalvageReport *report);

DB_END_PUBLIC

#endif
