/*
 * Whatever can refuse a row is asked before the first change, so that a refusal leaves nothing to
 * undo. Only the key's index is not asked beforehand. It is the first to be changed, so its tree
 * can still refuse then, and that saves a search.
 */
#include "rm_change.h"

#include "rm_index.h"
#include "rm_scan.h"

/* ---- Refusals ---- */

RC rm_checkUnique(const rm_Table *table, const rm_Index *index, const rm_Key *key, RID rid)
{
    RID holder;
    DB_TRY(rm_checkKey(table, index, key));
    if (!index->unique || key->hasGap)
        return RC_OK;
    const RC rc = bt_findRid(index->tree, key->bytes, &holder);
    if (rc == RC_OK && !rm_sameRid(holder, rid))
        return rm_repeatedKey(table, index, key->bytes, "already exists");
    return rc == RC_IM_KEY_NOT_FOUND ? RC_OK : rc;
}

/* Compares the views, not what they point to: true for columns that an update has left alone. */
static bool sameViews(const rm_Index *index, const ValueView *a, const ValueView *b)
{
    for (int part = 0; part < index->columns.count; part++) {
        const int at = index->columns.list[part];
        if (a[at].dt != b[at].dt || a[at].length != b[at].length ||
            (ex_hasLength(a[at].dt) ? a[at].v.chars != b[at].v.chars
                                    : a[at].v.integer != b[at].v.integer))
            return false;
    }
    return true;
}

/* `old` is NULL for a new row. */
DB_INLINE RC askUniqueIndexes(const rm_Table *table, const ValueView *old, const ValueView *values,
                              RID rid)
{
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const rm_Index *index = &table->catalog.indexes[i];
        rm_Key key;
        if (index->role == RM_ON_KEY || !index->unique || (old && sameViews(index, old, values)))
            continue;
        DB_TRY(rm_keyOfValues(table, index, values, false, &key));
        DB_TRY(rm_checkUnique(table, index, &key, rid));
    }
    return RC_OK;
}

/* ---- Entries ---- */

/* `leftOut` is set if the row belongs in an index of gaps. */
DB_INLINE RC addEntry(rm_Table *table, const rm_Index *index, const rm_Key *key, RID rid,
                      bool *leftOut)
{
    DB_TRY(rm_checkKey(table, index, key));
    if (key->absent) {
        *leftOut |= key->hasGap;
        return RC_OK;
    }
    const RC rc = bt_insertRid(index->tree, key->bytes, rid);
    if (DB_UNLIKELY(rc == RC_IM_KEY_ALREADY_EXISTS))
        return rm_isUniqueKey(index) ? rm_repeatedKey(table, index, key->bytes, "already exists")
                                     : rm_indexMismatch(table, index, rid);
    return DB_UNLIKELY(table->scans) && rc == RC_OK ? rm_hideEntry(table, index, rid) : rc;
}

static RC removeEntry(const rm_Table *table, const rm_Index *index, const rm_Key *key, RID rid)
{
    const RC rc = key->absent ? RC_OK : bt_removeRid(index->tree, key->bytes, rid);
    return rc == RC_IM_KEY_NOT_FOUND ? rm_indexMismatch(table, index, rid) : rc;
}

static RC moveEntry(rm_Table *table, const rm_Index *index, const ValueView *values, RID rid,
                    bool *leftOut)
{
    rm_Key oldKey;
    rm_Key newKey;
    DB_TRY(rm_keyOfValues(table, index, table->format.oldValues, false, &oldKey));
    DB_TRY(rm_keyOfValues(table, index, values, false, &newKey));
    DB_TRY(rm_checkKey(table, index, &newKey));
    if (rm_sameKey(&oldKey, &newKey))
        return RC_OK;
    if (table->scans)
        DB_TRY(rm_willMoveEntry(table, index, rid, !oldKey.absent));
    DB_TRY(addEntry(table, index, &newKey, rid, leftOut));
    return removeEntry(table, index, &oldKey, rid);
}

/* An index of gaps is made only when its first row comes, so most tables never have one. */
static DB_NOINLINE RC addGapIndexes(rm_Table *table, const ValueView *values, RID rid)
{
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const rm_Index *index = &table->catalog.indexes[i];
        const int column = index->columns.list[0];
        if (!index->knowsGaps || ex_isOrdered(&values[column]) ||
            rm_findGapIndex(&table->catalog, index))
            continue;
        rm_Index *gaps;
        rm_Key key;
        DB_TRY(rm_addGapIndex(table, column, &gaps));
        DB_TRY(rm_keyOfValues(table, gaps, values, false, &key));
        DB_TRY(bt_insertRid(gaps->tree, key.bytes, rid));
    }
    return RC_OK;
}

/* ---- Rows ---- */

RC rm_insert(rm_Table *table, const ValueView *values, RID *rid)
{
    rm_Row row;
    rm_Place place;
    bool leftOut = false;
    DB_TRY(rm_encodeRow(&table->format, values, &row));
    DB_TRY(rm_placeRow(&table->heap, &row, &place));
    if (DB_UNLIKELY(place.rid.page > UINT16_MAX) && table->catalog.options.shortRids)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "%s is full: its four-byte RIDs end at page %d",
                       table->name, UINT16_MAX);
    DB_TRY(askUniqueIndexes(table, NULL, values, place.rid));
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const rm_Index *index = &table->catalog.indexes[i];
        rm_Key key;
        DB_TRY(rm_keyOfValues(table, index, values, false, &key));
        DB_TRY(addEntry(table, index, &key, place.rid, &leftOut));
    }
    DB_TRY(rm_insertEncoded(&table->format, place, values, &row));
    *rid = place.rid;
    return DB_UNLIKELY(leftOut) ? addGapIndexes(table, values, place.rid) : RC_OK;
}

RC rm_startChange(rm_Table *table, rm_Row row)
{
    rm_RowFormat *format = &table->format;
    DB_TRY(rm_keepRow(&row, &format->oldRow));
    return rm_viewRow(format, &row, rm_allColumns(format), format->oldValues);
}

RC rm_assign(rm_Table *table, rm_Columns columns, const ValueView *given)
{
    rm_RowFormat *format = &table->format;
    memcpy(format->newValues, format->oldValues,
           (size_t)format->layout->attrCount * sizeof *format->newValues);
    for (int i = 0; i < columns.count; i++) {
        const int column = rm_columnAt(columns, i);
        DB_TRY(rm_fitValue(format->layout, column, &given[i], &format->newValues[column]));
    }
    return RC_OK;
}

RC rm_update(rm_Table *table, RID rid, const ValueView *values)
{
    rm_RowFormat *format = &table->format;
    const int count = format->layout->attrCount;
    rm_Row row = {.rid = rid};
    bool leftOut = false;
    DB_TRY(rm_encodeRow(format, values, &row));
    DB_TRY(askUniqueIndexes(table, format->oldValues, values, rid));
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const rm_Index *index = &table->catalog.indexes[i];
        if (!sameViews(index, format->oldValues, values))
            DB_TRY(moveEntry(table, index, values, rid, &leftOut));
    }
    DB_TRY(rm_freeLongValues(&table->heap, format->oldValues, count, values, count));
    DB_TRY(rm_storeLongValues(format, values, &row));
    DB_TRY(rm_updateRow(&table->heap, &row));
    return leftOut ? addGapIndexes(table, values, rid) : RC_OK;
}

RC rm_delete(rm_Table *table, RID rid)
{
    const rm_RowFormat *format = &table->format;
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const rm_Index *index = &table->catalog.indexes[i];
        rm_Key key;
        DB_TRY(rm_keyOfValues(table, index, format->oldValues, false, &key));
        DB_TRY(removeEntry(table, index, &key, rid));
    }
    DB_TRY(rm_freeLongValues(&table->heap, format->oldValues, format->layout->attrCount, NULL, 0));
    return rm_deleteRow(&table->heap, rid);
}
