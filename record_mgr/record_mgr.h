/*
 * Tables: records on slotted pages, with a B+-tree on the key and on any other attribute.
 *
 *     db_file.h         transactions, locks and threads
 *     table_rows.h      rows as views, at their true size
 *     table_alter.h     indexes on several columns, and changing columns
 *     table_admin.h     upkeep and repair
 *     table_inspect.h   statistics and pages
 *
 * Names, schemas, records, values and conditions stay the caller's, and no call keeps a pointer to
 * one. A record's `data` has getRecordSize(rel->schema) bytes. Any change to a read-only table
 * gives RC_READ_ONLY. A closed or zeroed handle gives RC_FILE_HANDLE_NOT_INIT. A handle that holds
 * garbage may only be passed to a call that opens it.
 */
#ifndef MINIDB_RECORD_MGR_H
#define MINIDB_RECORD_MGR_H

#include "db_file.h"
#include "dberror.h"
#include "expr.h"
#include "tables.h"

DB_BEGIN_PUBLIC

typedef struct RM_ScanHandle {
    RM_TableData *rel;
    void *mgmtData;
} RM_ScanHandle;

/* Zero is the default of every field, and a NULL pointer stands for all defaults. */
typedef struct RM_Options {
    int pageSize;       /* a power of two from 64 to 65536; 4096 by default */
    bool repeatingKey;  /* many records may have the same key */
    bool shortRids;     /* indexes store a RID in four bytes, and the table ends at page 65535 */
    size_t reserved[3]; /* leave zero */
    /* If not 0, an index has at most n keys a node, and the textbook's shape (btree_mgr.h). */
    int n;
} RM_Options;

/* Where a call names an index by its attribute, this names the index on the key. */
#define RM_KEY_INDEX (-1)

/* ---- Tables ---- */

/* Optional and repeatable; the argument is ignored. */
RC initRecordManager(void *mgmtData);
/* Commits and closes every table that is still open, and returns the first error. */
RC shutdownRecordManager(void);

/*
 * Creates an empty table, atomically, with an index on its key if the schema has one. Returns
 * RC_FILE_EXISTS if the name is taken, a code of validateSchema for a bad schema, and
 * RC_IM_KEY_TOO_LONG if no key of this schema would fit such pages.
 */
RC createTable(const char *name, const Schema *schema);
RC createTableWith(const char *name, const Schema *schema, const RM_Options *options);

/*
 * Creates a table and opens it as openTableWith does, so that creating and filling it are one
 * transaction. The table appears under its name at the first commit. After a rollback before that
 * it can only be closed, which succeeds and leaves nothing behind.
 */
RC createAndOpenTable(RM_TableData *rel, const char *name, const Schema *schema,
                      const RM_Options *tableOptions, const DB_Options *options);

/*
 * Opens a table, and recovers from a crash if there was one. It overwrites `rel`, whatever that
 * held: after a failure `rel` is zeroed, and so counts as closed. `rel->name` and `rel->schema`
 * belong to the table, and last until it is closed. `rel` may be copied or moved.
 *
 * Returns RC_FILE_NOT_FOUND, RC_FILE_LOCKED, RC_WRONG_FILE_TYPE, RC_FORMAT_TOO_NEW,
 * RC_PERMISSION_DENIED or RC_FILE_DAMAGED. The last may also mean that an index is missing or out
 * of date, which rebuildIndexes mends.
 */
RC openTable(RM_TableData *rel, const char *name);
RC openTableWith(RM_TableData *rel, const char *name, const DB_Options *options);

/* Commits, and closes the table even if that fails. Scans still open can then only be closed. */
RC closeTable(RM_TableData *rel);

/*
 * Removes the table, its indexes and its log. Returns RC_FILE_LOCKED while the table is open, and
 * RC_WRONG_FILE_TYPE for a file that is no table.
 */
RC deleteTable(const char *name);

/* Makes every change since the last commit durable, or undoes them all. Scans stay open. */
RC commitTable(RM_TableData *rel);
RC rollbackTable(RM_TableData *rel);

/*
 * Checks every page of the table and its indexes, and matches records with index entries.
 * RC_FILE_DAMAGED names the file and the page.
 */
RC verifyTable(RM_TableData *rel);

/*
 * The number of records, in constant time. Returns -1 on an error, and if the number is too large
 * for an int; getTableInfo has it in 64 bits.
 */
int getNumTuples(RM_TableData *rel);

/* ---- Records ----
 *
 * A record keeps its RID until it is deleted, and then another record may get that RID. These
 * refusals change nothing, and the transaction goes on:
 *
 *     RC_RM_RECORD_NOT_FOUND     the RID names no record
 *     RC_IM_KEY_ALREADY_EXISTS   another record has this key, or this value in a unique index
 *     RC_IM_KEY_TOO_LONG         the key, or such a value, is too long for the table's pages
 *     RC_RM_NULL_NOT_ALLOWED     the key is NULL
 *     RC_INVALID_ARGUMENT        the key is NaN
 */

/* Stores a new record, and sets `record->id` to its RID. */
RC insertRecord(RM_TableData *rel, Record *record);
/* Replaces the record that has `record->id`. */
RC updateRecord(RM_TableData *rel, const Record *record);
RC deleteRecord(RM_TableData *rel, RID id);
/* Fills in `record->data` and `record->id`. */
RC getRecord(RM_TableData *rel, RID id, Record *record);

/*
 * Finds a record by its key, and fills in `record` as getRecord does. `key` is an array with a
 * value for each attribute of the key, of that attribute's type. If several records have the key,
 * it gives the one with the least RID. Returns RC_IM_KEY_NOT_FOUND if none has, and
 * RC_RM_INDEX_NOT_FOUND if the table has no key.
 */
RC getRecordByKey(RM_TableData *rel, const Value *key, Record *record);

typedef struct RM_Assignment {
    int attr;
    const Value *value; /* as for setAttr */
} RM_Assignment;

/* A condition that every record meets. It is the library's, and is never freed. */
#define RM_ALL_RECORDS minidb_allRecords()
const Expr *minidb_allRecords(void);

/*
 * These change every record that meets the condition, or else none: a refused value or key is found
 * before the first change. `changed`, which may be NULL, gets the number of records. To change them
 * all, pass RM_ALL_RECORDS. A NULL condition gives RC_INVALID_ARGUMENT, because NULL is what a
 * failed attempt to build a condition leaves behind.
 */
RC updateRecordsWhere(RM_TableData *rel, const Expr *cond, const RM_Assignment *assignments,
                      int numAssignments, int64_t *changed);
RC deleteRecordsWhere(RM_TableData *rel, const Expr *cond, int64_t *changed);

/* ---- Secondary indexes ---- */

/*
 * Indexes an attribute, as part of the transaction, and keeps the index up from then on. The index
 * never refuses a record: values may repeat, NULL and NaN are left out, and a long string is
 * indexed by its beginning. Returns RC_RM_INDEX_EXISTS if the attribute has an index, or is the
 * whole key.
 */
RC createIndex(RM_TableData *rel, int attr);

/*
 * Drops the index on an attribute, as part of the transaction. Returns RC_RM_INDEX_NOT_FOUND if
 * there is none, and RC_INVALID_ARGUMENT for the key's index.
 */
RC dropIndex(RM_TableData *rel, int attr);

/* ---- Scans ----
 *
 * A scan pins no page and survives changes, commits, rollbacks and the dropping of its index. It
 * gives each record at most once, as it is at that moment, and skips none that met the condition
 * all along. It may or may not give a record that was inserted, or came to meet the condition,
 * after it began. A scan of an index cannot go on after a transaction that failed half-way.
 */

/*
 * Starts a scan for the records that meet the condition; NULL selects all. It overwrites `handle`,
 * whatever that held: after a failure the handle counts as closed. A condition with mismatched
 * types is refused here, and not by `next`.
 *
 * The scan uses an index where the condition confines the key, its leading attributes or an indexed
 * attribute to a small part of the table. So the order of the records is not fixed.
 */
RC startScan(RM_TableData *rel, RM_ScanHandle *handle, const Expr *cond);

/*
 * As startScan, but always scans the index on `attr`, in its order, from `low` to `high`, both
 * included. NULL for either means that there is no such limit. With RM_KEY_INDEX the limits apply
 * to the key's first attribute. Where a secondary index holds only the beginnings of long strings,
 * they come in the order of those beginnings. Returns RC_RM_INDEX_NOT_FOUND if there is no index.
 */
RC startRangeScan(RM_TableData *rel, RM_ScanHandle *handle, int attr, const Value *low,
                  const Value *high);

/*
 * Fills in `record->data` and `record->id` with the next record. After the last one, every call
 * returns RC_RM_NO_MORE_TUPLES.
 */
RC next(RM_ScanHandle *handle, Record *record);

/* Frees the scan. It works after the table has been closed, too. */
RC closeScan(RM_ScanHandle *handle);

typedef enum RM_ScanPath {
    RM_PATH_HEAP,         /* every data page, in order */
    RM_PATH_INDEX_LOOKUP, /* the entries with one value */
    RM_PATH_INDEX_RANGE
} RM_ScanPath;

typedef struct RM_ScanPlan {
    RM_ScanPath path;
    int attr; /* of the index that it reads, or RM_KEY_INDEX; unused for RM_PATH_HEAP */
} RM_ScanPlan;

/* Tells the path that the scan chose when it began. */
RC getScanPlan(RM_ScanHandle *handle, RM_ScanPlan *plan);

DB_END_PUBLIC

#endif
