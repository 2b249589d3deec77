/* Upkeep and repair of tables. */
#ifndef MINIDB_TABLE_ADMIN_H
#define MINIDB_TABLE_ADMIN_H

#include "record_mgr.h"

DB_BEGIN_PUBLIC

/*
 * Lets a string attribute hold `length` bytes, no fewer than now, as part of the transaction. No
 * stored record is rewritten. `rel->schema` changes in place, here and at a rollback, and the
 * record size changes with it, so make new records with createRecord. Scans still open can only be
 * closed. Returns RC_LIMIT_EXCEEDED if a record would exceed 1 MiB.
 */
RC widenAttribute(RM_TableData *rel, int attr, int length);

/*
 * Copies the state of the last commit, with the indexes, to a new table, which may be in a
 * database. The records keep their RIDs. Returns RC_FILE_EXISTS if the name is taken.
 *
 * If that database has another page size, the records get new RIDs, and a table with uncommitted
 * changes is refused with RC_INVALID_ARGUMENT.
 */
RC backupTable(RM_TableData *rel, const char *copyName);

/*
 * Rewrites the table and its indexes without unused space, and commits. The files shrink to what is
 * left. Records keep their order but GET NEW RIDS, and scans still open can only be closed.
 */
RC compactTable(RM_TableData *rel);

/*
 * Builds every index of a table anew from its records, in one transaction. The table must not be
 * open. Its index files may be sound, damaged, out of date or missing. If a file that is not the
 * table's has an index's name, that file is left alone and the index gets another name.
 */
RC rebuildIndexes(const char *name, const DB_Options *options);

typedef struct RM_SalvageReport {
    int64_t recordsSaved;
    /* Seen on an intact page, but partly on a lost one, or with a key that was already saved. */
    int64_t recordsLost;
    int64_t pagesLost; /* of the file and of its log; how many records they held is unknown */
} RM_SalvageReport;

/*
 * Copies every committed record that lies on intact pages to a new table, with the same indexes,
 * and leaves the damaged table as it is. The new table is opened with `options` while it is filled.
 * Returns RC_FILE_EXISTS if `newName` is taken.
 *
 * `schema` is used only if the table's own is lost, and may be NULL; with neither, the call returns
 * RC_FILE_DAMAGED. The key of a given schema counts as unique, and rows from before an addColumn
 * are lost or misread.
 */
RC salvageTable(const char *name, const char *newName, const Schema *schema,
                const DB_Options *options, RM_SalvageReport *report);

DB_END_PUBLIC

#endif
