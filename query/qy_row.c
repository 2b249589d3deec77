#include "qy_row.h"

RC qy_readColumns(const ex_Layout *layout, db_Bytes row, ValueView *values)
{
    for (int column = 0; column < layout->attrCount; column++)
        DB_TRY(qy_readColumn(layout, row, column, &values[column]));
    return RC_OK;
}

RC qy_buildRow(QY_Query *query, db_Bytes *row)
{
    const size_t size = ex_sizeOfValues(query->layout, query->values);
    DB_TRY(qy_reserve(&query->built, size));
    ex_packValues(query->layout, query->values, query->built.data, size);
    *row = (db_Bytes){query->built.data, size};
    return RC_OK;
}
