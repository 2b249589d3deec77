/* An open table: the owner of a heap's file, with a tree in another file for each index. */
#ifndef MINIDB_RM_TABLE_H
#define MINIDB_RM_TABLE_H

#include "db_registry.h"
#include "db_text.h"
#include "rm_catalog.h"
#include "table_admin.h"

typedef struct rm_Scan rm_Scan;

typedef struct {
    db_Registered registered;
    tx_Store *store;    /* NULL once the table is closed, or has lost its file */
    tx_Store *ownStore; /* set for a handle from openTable, which commits and closes it */
    char *name;
    rm_Heap heap;
    rm_Catalog catalog;
    db_Text catalogSeen; /* the stored catalog, when it was last found to agree */
    rm_RowFormat format;
    rm_Holder given;    /* what getRow gave last */
    rm_Scan *scans;     /* those that are open */
    rm_Scan *spareScan; /* the last one closed, so that the next needs no allocation */
    int opens;          /* a connection may open one table several times */
    RC failure;         /* what its calls return once it has lost its file */
    const char *reason;
} rm_Table;

/* Every public call on an open table starts with this, or with one of the two below. */
DB_INLINE RC rm_enter(const RM_TableData *rel, rm_Table **table)
{
    if (DB_UNLIKELY(!rel))
        return DB_FAIL_FAST(RC_INVALID_ARGUMENT, "the table's handle is NULL");
    *table = rel->mgmtData;
    if (DB_UNLIKELY(!*table || !(*table)->store))
        return *table && (*table)->failure
                   ? DB_FAIL_FAST((*table)->failure, (*table)->reason)
                   : DB_FAIL_FAST(RC_FILE_HANDLE_NOT_INIT, "the table is not open");
    return RC_OK;
}

DB_INLINE RC rm_enterToRead(const RM_TableData *rel, rm_Table **table)
{
    DB_TRY(rm_enter(rel, table));
    return tx_mayRead((*table)->heap.file);
}

/* Comes before a change, a rollback or a close. See rm_warnOfChange in rm_query.h. */
void rm_warnScans(rm_Table *table);

DB_INLINE RC rm_enterToChange(const RM_TableData *rel, rm_Table **table)
{
    DB_TRY(rm_enter(rel, table));
    if (DB_UNLIKELY((*table)->scans))
        rm_warnScans(*table);
    return tx_mayChange((*table)->heap.file);
}

#define RM_REQUIRE_RECORD(table, record)                                                           \
    do {                                                                                           \
        DB_REQUIRE(record);                                                                        \
        DB_REQUIRE((record)->data);                                                                \
        if (DB_UNLIKELY(!(table)->format.layout->recordSize))                                      \
            return ex_refuseRecords();                                                             \
    } while (0)

/* Refuses a handle whose transactions are its database connection's. */
RC rm_requireOwnTransaction(const rm_Table *table);

/* ---- Opening. Each of these that succeeds needs an rm_releaseTable, or an rm_handOver. ---- */

/* Whether such a table can be made in the store. Changes nothing. `options` may be NULL. */
RC rm_checkNewTable(tx_Store *store, const Schema *schema, const RM_Options *options);
/* Makes an empty table, which has passed that check, in a file that has only its header page. */
RC rm_createTable(tx_File *file, const char *name, const Schema *schema, const RM_Options *options,
                  rm_Table **table);
/*
 * Opens the table in a file. If it is already open on this connection, and its columns have not
 * changed, that same table is given again.
 */
RC rm_openTable(tx_File *file, const char *name, rm_Table **table);
/* For a file that is not open as a table. The first reads no catalog, and the second no index. */
RC rm_openHeapOnly(tx_File *file, const char *name, rm_Table **table);
RC rm_openWithoutIndexes(tx_File *file, const char *name, rm_Table **table);

/* Undoes one open, and commits nothing. NULL is ignored. */
void rm_releaseTable(rm_Table *table);
/* Fills in a client's handle. With `ownsStore`, closeTable also commits and closes the store. */
void rm_handOver(rm_Table *table, bool ownsStore, RM_TableData *rel);

/* ---- Keeping in step with the store (rm_owner.c) ---- */

extern const tx_OwnerCalls rm_ownerCalls;

/* The table gives up its file. Its calls return `failure` from now on; `reason` is a literal. */
void rm_detachTable(rm_Table *table, RC failure, const char *reason);

/* Comes before a change to the table's catalog in memory, which a failure must then undo. */
void rm_willReshape(rm_Table *table);

/* ---- Upkeep, within the open transaction (rm_admin.c, rm_copy.c, rm_salvage.c) ---- */

typedef RC rm_RowVisitor(rm_Table *table, const rm_Row *row, void *context);
/* In the order of their RIDs. The visitor may update the row. */
RC rm_visitRows(rm_Table *table, rm_RowVisitor *visit, void *context);

/* Removes all rows without visiting them. */
RC rm_emptyTable(rm_Table *table);
RC rm_verifyTable(rm_Table *table);
RC rm_compactTable(rm_Table *table);
/* For a table that was opened without its indexes. */
RC rm_rebuildIndexes(rm_Table *table);

/* Copies the last commit's pages, with the indexes, into a file that has just been added. */
RC rm_copyTable(rm_Table *table, tx_File *copy);

/* As rm_openWithoutIndexes. `schema` may be NULL, and is used only if the table's own is lost. */
RC rm_openDamaged(tx_File *file, const Schema *schema, rm_Table **table);
/* The options for a new table that is to take the rows of this one. */
RM_Options rm_optionsForCopy(const rm_Table *table);
/* Inserts every row of an intact page into a new table in another store, and indexes it alike. */
RC rm_salvageRows(rm_Table *from, rm_Table *to, RM_SalvageReport *report);

/* ---- The format of rows ---- */

/* Frees the table's format and takes this one in its place. Open scans can then only be closed. */
void rm_replaceFormat(rm_Table *table, rm_RowFormat format);
/* Exchanges the table's schema and format for these. The schema keeps its address. */
void rm_swapSchema(rm_Table *table, Schema *schema, rm_RowFormat *format);

/* How many bytes of memory a sort may take, besides the cache. */
size_t rm_workMemory(const rm_Table *table);

DB_INLINE RC rm_unpack(rm_Table *table, const rm_Row *row, Record *record)
{
    db_Bytes packed;
    DB_TRY(rm_packRow(&table->format, row, rm_allColumns(&table->format), &packed));
    if (DB_UNLIKELY(!ex_unpackRow(table->format.layout, packed, record->data)))
        return rm_damagedRow(&table->heap, row->rid);
    record->id = row->rid;
    return RC_OK;
}

#endif
