/* The classic calls on one Record. They turn it into views, and leave the work to rm_change.c. */
#include "rm_change.h"
#include "rm_index.h"

DB_INLINE const ValueView *valuesOf(rm_Table *table, const Record *record)
{
    const ex_Layout *layout = table->format.layout;
    ValueView *values = table->format.newValues;
    for (int i = 0; i < layout->attrCount; i++)
        ex_setView(&values[i], ex_readRecord(&layout->attrs[i], record->data));
    return values;
}

static RC startChange(rm_Table *table, RID rid)
{
    rm_Row row;
    DB_TRY(rm_readRow(&table->heap, rid, &row));
    return rm_startChange(table, row);
}

RC insertRecord(RM_TableData *rel, Record *record)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    RM_REQUIRE_RECORD(table, record);
    const uint64_t before = table->store->changes;
    return tx_endChange(table->store, before,
                        rm_insert(table, valuesOf(table, record), &record->id));
}

RC updateRecord(RM_TableData *rel, const Record *record)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    RM_REQUIRE_RECORD(table, record);
    DB_TRY(startChange(table, record->id));
    const uint64_t before = table->store->changes;
    return tx_endChange(table->store, before,
                        rm_update(table, record->id, valuesOf(table, record)));
}

RC deleteRecord(RM_TableData *rel, RID id)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(startChange(table, id));
    const uint64_t before = table->store->changes;
    return tx_endChange(table->store, before, rm_delete(table, id));
}

RC getRecord(RM_TableData *rel, RID id, Record *record)
{
    rm_Table *table = NULL;
    rm_Row row;
    DB_TRY(rm_enterToRead(rel, &table));
    RM_REQUIRE_RECORD(table, record);
    DB_TRY(rm_readRow(&table->heap, id, &row));
    return rm_unpack(table, &row, record);
}

static RC viewOfKeyValue(const ex_Layout *layout, int attr, const Value *given, ValueView *value)
{
    DB_TRY(valueToView(given, value));
    if (value->dt != DT_NULL && value->dt != layout->attrs[attr].type)
        return DB_FAIL(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, "%s has the type %s, not %s",
                       layout->names[attr], getDataTypeName(layout->attrs[attr].type),
                       getDataTypeName(value->dt));
    return RC_OK;
}

RC getRecordByKey(RM_TableData *rel, const Value *key, Record *record)
{
    rm_Table *table = NULL;
    rm_Index *index = NULL;
    rm_Row row;
    DB_TRY(rm_enterToRead(rel, &table));
    DB_REQUIRE(key);
    RM_REQUIRE_RECORD(table, record);
    DB_TRY(rm_namedIndex(table, RM_KEY_INDEX, &index));
    ValueView *values = table->format.newValues;
    for (int i = 0; i < index->columns.count; i++)
        DB_TRY(viewOfKeyValue(table->format.layout, index->columns.list[i], &key[i], &values[i]));
    DB_TRY(rm_findByKey(table, values, &row));
    return rm_unpack(table, &row, record);
}
