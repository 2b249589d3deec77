/* Upkeep: verifying, widening, emptying, compacting and rebuilding. */
#include "rm_index.h"
#include "rm_scan.h"
#include "so_sorter.h"
#include "table_admin.h"

RC rm_visitRows(rm_Table *table, rm_RowVisitor *visit, void *context)
{
    rm_HeapCursor cursor = rm_heapStart(&table->heap);
    rm_Row row;
    RC rc = RC_OK;
    while ((rc = rm_nextInHeap(&table->heap, &cursor, NULL, &row)) == RC_OK)
        DB_TRY(visit(table, &row, context));
    return db_unlessEnd(rc);
}

/* ---- Verifying ---- */

static RC checkRow(rm_Table *table, const rm_Row *row, void *context)
{
    (void)context;
    return rm_checkRow(&table->format, row);
}

RC rm_verifyTable(rm_Table *table)
{
    DB_TRY(rm_verifyHeap(&table->heap));
    DB_TRY(rm_visitRows(table, checkRow, NULL));
    for (int i = 0; i < table->catalog.indexCount; i++)
        DB_TRY(rm_verifyIndex(table, &table->catalog.indexes[i]));
    return RC_OK;
}

RC verifyTable(RM_TableData *rel)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToRead(rel, &table));
    return rm_verifyTable(table);
}

/* ---- Widening ---- */

RC widenAttribute(RM_TableData *rel, int attr, int length)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    Schema *schema = table->catalog.schema;
    DB_TRY(ex_checkAttrNum(attr, schema->numAttr));
    const int oldLength = schema->typeLength[attr];
    if (DT_BASE_TYPE(schema->dataTypes[attr]) != DT_STRING)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s is not a string", schema->attrNames[attr]);
    if (oldLength == 0)
        return RC_OK;
    if (length < oldLength)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s holds %d bytes, and cannot be narrowed to %d",
                       schema->attrNames[attr], oldLength, length);
    if (length == oldLength)
        return RC_OK;

    rm_RowFormat format;
    schema->typeLength[attr] = length;
    const RC rc = rm_makeFormat(&table->heap, schema, table->catalog.plainColumns, &format);
    if (rc != RC_OK) {
        schema->typeLength[attr] = oldLength;
        return rc;
    }
    rm_replaceFormat(table, format);
    const uint64_t before = table->store->changes;
    rm_willReshape(table);
    return tx_endChange(table->store, before, rm_saveCatalog(&table->heap, &table->catalog));
}

/* ---- Emptying and compacting ---- */

/* Rows from before an addColumn go with the rest, so new rows need no head any more. */
static RC emptyHeap(rm_Table *table)
{
    rm_Heap *heap = &table->heap;
    rm_willReshape(table);
    table->catalog.plainColumns = table->format.plainColumns = table->format.layout->attrCount;
    tx_emptyFile(heap->file);
    DB_TRY(rm_formatHeap(heap));
    return rm_saveCatalog(heap, &table->catalog);
}

RC rm_emptyTable(rm_Table *table)
{
    for (int i = 0; i < table->catalog.indexCount; i++)
        DB_TRY(bt_empty(table->catalog.indexes[i].tree));
    return emptyHeap(table);
}

/* Under empty keys, the sorter gives rows back in the order they came, from memory or a file. */
static RC setAside(rm_Table *table, const rm_Row *row, void *context)
{
    db_Bytes packed;
    DB_TRY(rm_packRow(&table->format, row, rm_allColumns(&table->format), &packed));
    return so_addToSorter(context, (db_Bytes){0}, packed);
}

static RC putBack(rm_RowFormat *format, db_Bytes packed)
{
    rm_Row row = {packed, 0, {0, 0}};
    rm_Place place;
    DB_TRY(rm_viewRow(format, &row, rm_allColumns(format), format->newValues));
    DB_TRY(rm_encodeRow(format, format->newValues, &row));
    DB_TRY(rm_placeRow(format->heap, &row, &place));
    return rm_insertEncoded(format, place, format->newValues, &row);
}

static RC refill(rm_Table *table, so_Sorter *rows)
{
    rm_breakScans(table, "the scan has ended because its table was compacted");
    table->catalog.compactions++;
    DB_TRY(emptyHeap(table));
    so_Pair pair;
    RC rc = RC_OK;
    while ((rc = so_nextSorted(rows, &pair)) == RC_OK)
        DB_TRY(putBack(&table->format, pair.payload));
    /* Rows that had grown into pieces may now start beyond the pages that four bytes can name. */
    table->catalog.options.shortRids = rm_optionsForCopy(table).shortRids;
    return db_unlessEnd(rc);
}

RC rm_compactTable(rm_Table *table)
{
    const uint64_t before = table->store->changes;
    so_Sorter *rows = NULL;
    DB_TRY(so_openSorter(&rows, rm_workMemory(table), NULL));
    RC rc = rm_visitRows(table, setAside, rows);
    if (rc == RC_OK)
        rc = tx_endChange(table->store, before, refill(table, rows));
    so_closeSorter(rows);
    DB_TRY(rc);
    return tx_endChange(table->store, before, rm_refillIndexes(table, RM_ALL_INDEXES));
}

RC compactTable(RM_TableData *rel)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(rm_requireOwnTransaction(table));
    DB_TRY(rm_compactTable(table));
    return tx_commit(table->store);
}

/* ---- Rebuilding ---- */

/*
 * The store keeps only open members in step with the main file. An index that was not open at the
 * first write would be out of date after a crash, even if it was sound before.
 */
static RC openSoundIndexes(rm_Table *table)
{
    for (int i = 0; i < table->catalog.indexCount; i++) {
        tx_File *file = NULL;
        const RC rc = tx_openMember(table->store, table->catalog.indexes[i].member, &file);
        if (rc != RC_FILE_NOT_FOUND && rc != RC_FILE_DAMAGED)
            DB_TRY(rc);
    }
    return RC_OK;
}

/* A lone table's index keeps its name if it can. In a database no number is used twice. */
RC rm_rebuildIndexes(rm_Table *table)
{
    DB_TRY(tx_mayChange(table->heap.file));
    DB_TRY(openSoundIndexes(table));
    rm_willReshape(table);
    for (int i = 0; i < table->catalog.indexCount; i++) {
        rm_Index *index = &table->catalog.indexes[i];
        if (table->store->kind == TX_DATABASE)
            DB_TRY(tx_dropMember(table->store, index->member));
        DB_TRY(rm_addIndexFile(table, index, index->member, true));
    }
    return rm_refillIndexes(table, RM_ALL_INDEXES);
}
