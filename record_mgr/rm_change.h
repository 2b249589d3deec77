/*
 * Changing one row, with its index entries. `values` has a view for each column. Each has its
 * column's type, and none points into the cache. The caller ends the change with tx_endChange.
 */
#ifndef MINIDB_RM_CHANGE_H
#define MINIDB_RM_CHANGE_H

#include "rm_key.h"

/* Most values are integers that their column can hold, and those need no closer look. */
DB_INLINE bool rm_fitsAsInteger(const ex_Attr *attr, const ValueView *given, ValueView *value)
{
    const int64_t number = given->v.integer;
    const bool fits = (given->dt == DT_LONG || given->dt == DT_INT) &&
                      (attr->type == DT_LONG ||
                       (attr->type == DT_INT && number >= INT32_MIN && number <= INT32_MAX));
    if (fits)
        ex_setView(value, ex_integerView(attr->type, number));
    return fits;
}

/* Converts a client's view to the column's type, or refuses it as table_rows.h describes. */
DB_INLINE RC rm_fitValue(const ex_Layout *layout, int column, const ValueView *given,
                         ValueView *value)
{
    const ex_Attr *attr = &layout->attrs[column];
    if (rm_fitsAsInteger(attr, given, value))
        return RC_OK;
    DB_TRY(ex_fitView(attr->type, given, layout->names[column], value));
    return ex_checkFits(attr, layout->names[column], value);
}

RC rm_insert(rm_Table *table, const ValueView *values, RID *rid);

/* Puts a row's values in format.oldValues, where rm_update and rm_delete expect them. */
RC rm_startChange(rm_Table *table, rm_Row row);
/* A long value that is still apart (rm_row.h) keeps its pages, and is not written again. */
RC rm_update(rm_Table *table, RID rid, const ValueView *values);
RC rm_delete(rm_Table *table, RID rid);

/* Copies format.oldValues to format.newValues, and assigns a client's views to some columns. */
RC rm_assign(rm_Table *table, rm_Columns columns, const ValueView *given);

/* Refuses a key that the index cannot take for the row `rid`, or that another row has. */
RC rm_checkUnique(const rm_Table *table, const rm_Index *index, const rm_Key *key, RID rid);

#endif
