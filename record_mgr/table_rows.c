/* The calls of table_rows.h. They check the views, and leave the work to rm_change.c and scans. */
#include "table_rows.h"

#include "rm_change.h"
#include "rm_index.h"
#include "rm_scan_state.h"

DB_INLINE RC checkColumns(const rm_Table *table, rm_Columns columns, const ValueView *values)
{
    const int all = table->format.layout->attrCount;
    if (columns.count != 0)
        DB_REQUIRE(values);
    if (DB_UNLIKELY(columns.count < 0 || (!columns.list && columns.count > all)))
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s has %d columns, not %d", table->name, all,
                       columns.count);
    for (int i = 0; columns.list && i < columns.count; i++)
        DB_TRY(ex_checkAttrNum(columns.list[i], all));
    return RC_OK;
}

/* Converts a client's row to the columns' types, in format.newValues. */
static RC fitRow(rm_Table *table, const ValueView *values, int count)
{
    const rm_RowFormat *format = &table->format;
    const ValueView missing = ex_nullView();
    DB_TRY(checkColumns(table, (rm_Columns){NULL, count}, values));
    for (int i = 0; i < format->layout->attrCount; i++)
        DB_TRY(rm_fitValue(format->layout, i, i < count ? &values[i] : &missing,
                           &format->newValues[i]));
    return RC_OK;
}

static RC insertFitted(rm_Table *table)
{
    const uint64_t before = table->store->changes;
    RID rid;
    return tx_endChange(table->store, before, rm_insert(table, table->format.newValues, &rid));
}

static RC updateFitted(rm_Table *table, RID rid)
{
    const uint64_t before = table->store->changes;
    return tx_endChange(table->store, before, rm_update(table, rid, table->format.newValues));
}

RC insertRow(RM_TableData *rel, const ValueView *values, int count)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(fitRow(table, values, count));
    return insertFitted(table);
}

/* ---- By key ---- */

/* `key` has a view for each column of the key or, with `inRow`, for each column of the table. */
DB_INLINE RC findRow(rm_Table *table, const ValueView *key, bool inRow, rm_Row *row)
{
    const ex_Layout *layout = table->format.layout;
    ValueView *fitted = table->format.oldValues;
    rm_Index *index = NULL;
    DB_REQUIRE(key);
    DB_TRY(rm_namedIndex(table, RM_KEY_INDEX, &index));
    if (DB_UNLIKELY(!index->unique))
        return DB_FAIL(RC_RM_INDEX_NOT_FOUND, "the key of %s may repeat: use a scan", table->name);
    for (int i = 0; i < index->columns.count; i++) {
        const int column = index->columns.list[i];
        const ValueView *given = &key[inRow ? column : i];
        if (!rm_fitsAsInteger(&layout->attrs[column], given, &fitted[i]))
            DB_TRY(
                ex_fitView(layout->attrs[column].type, given, layout->names[column], &fitted[i]));
    }
    return rm_findByKey(table, fitted, row);
}

RC putRow(RM_TableData *rel, const ValueView *values, int count)
{
    rm_Table *table = NULL;
    rm_Row row;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(fitRow(table, values, count));
    const RC rc = findRow(table, table->format.newValues, true, &row);
    if (rc == RC_IM_KEY_NOT_FOUND)
        return insertFitted(table);
    DB_TRY(rc);
    DB_TRY(rm_startChange(table, row));
    return updateFitted(table, row.rid);
}

RC getRow(RM_TableData *rel, const ValueView *key, const int *columns, ValueView *values, int count)
{
    const rm_Columns wanted = {columns, count};
    rm_Table *table = NULL;
    rm_Row row;
    DB_TRY(rm_enterToRead(rel, &table));
    DB_TRY(checkColumns(table, wanted, values));
    DB_TRY(findRow(table, key, false, &row));
    return rm_holdValues(&table->format, row, wanted, &table->given, values);
}

RC getRowAt(RM_TableData *rel, RID id, const int *columns, ValueView *values, int count)
{
    const rm_Columns wanted = {columns, count};
    rm_Table *table = NULL;
    rm_Row row;
    DB_TRY(rm_enterToRead(rel, &table));
    DB_TRY(checkColumns(table, wanted, values));
    DB_TRY(rm_readRow(&table->heap, id, &row));
    return rm_holdValues(&table->format, row, wanted, &table->given, values);
}

RC updateRow(RM_TableData *rel, const ValueView *key, const int *columns, const ValueView *values,
             int count)
{
    const rm_Columns changed = {columns, count};
    rm_Table *table = NULL;
    rm_Row row;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(checkColumns(table, changed, values));
    DB_TRY(findRow(table, key, false, &row));
    DB_TRY(rm_startChange(table, row));
    DB_TRY(rm_assign(table, changed, values));
    return updateFitted(table, row.rid);
}

RC deleteRow(RM_TableData *rel, const ValueView *key)
{
    rm_Table *table = NULL;
    rm_Row row;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(findRow(table, key, false, &row));
    DB_TRY(rm_startChange(table, row));
    const uint64_t before = table->store->changes;
    return tx_endChange(table->store, before, rm_delete(table, row.rid));
}

/* ---- Scans ---- */

static RC startOnIndex(rm_Scan *scan, const RM_IndexRange *range)
{
    rm_Index *index = NULL;
    DB_TRY(DB_CHECK_RESERVED(range));
    DB_TRY(rm_indexOn(scan->table, (rm_Columns){range->columns, range->columnCount}, &index));
    return rm_startBetween(scan, index, range);
}

RC startIndexScan(RM_TableData *rel, RM_ScanHandle *handle, const RM_IndexRange *range)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_openScan(rel, handle, &scan));
    return rm_keepIfStarted(handle, startOnIndex(scan, range ? range : &(RM_IndexRange){0}));
}

RC nextRow(RM_ScanHandle *handle, const int *columns, ValueView *values, int count, RID *id)
{
    const rm_Columns wanted = {columns, count};
    rm_Scan *scan = NULL;
    rm_Row row;
    DB_TRY(rm_scanOf(handle, &scan));
    DB_TRY(rm_mayGoOn(scan));
    DB_TRY(checkColumns(scan->table, wanted, values));
    DB_TRY(rm_nextMatch(scan, &row));
    if (id)
        *id = row.rid;
    return rm_unlessLost(scan,
                         rm_holdValues(&scan->table->format, row, wanted, &scan->given, values));
}
