/* The columns of an operator's result, and which types go together. */
#ifndef MINIDB_QY_SCHEMA_H
#define MINIDB_QY_SCHEMA_H

#include "qy_operator.h"

typedef struct {
    char *name;
    DataType type; /* with DT_NULLABLE */
    int length;
} qy_Column;

static inline qy_Column qy_columnOf(const QY_Query *query, int column)
{
    const DataType type = query->schema->dataTypes[column];
    const int length = ex_hasLength(DT_BASE_TYPE(type)) ? query->widths[column] : 0;
    return (qy_Column){query->schema->attrNames[column], type, length};
}

static inline DataType qy_typeOf(const QY_Query *query, int column)
{
    return DT_BASE_TYPE(query->schema->dataTypes[column]);
}

/* Refuses a column that the input does not have. */
RC qy_checkColumn(const QY_Query *query, const QY_Query *input, int column);

/* The same for a key, which is then appended to an order that has room for it. */
RC qy_addKey(const QY_Query *query, const QY_Query *input, qy_Order *order, QY_SortKey key);

/* The narrowest column that holds every value of both, with the first one's name. */
RC qy_widerColumn(const QY_Query *query, qy_Column a, qy_Column b, qy_Column *wider);

/* Compiles a condition on the operator's own columns. */
RC qy_compileCondition(QY_Query *query, const Expr *condition, ex_Predicate **predicate);

/* ---- Three ways to give an operator its schema and its `values` ---- */

/* It shares those of its input. */
void qy_shareColumns(QY_Query *query);

/* It gets a copy of a table's columns. */
RC qy_copyColumns(QY_Query *query, const Schema *schema, const ex_Layout *layout);

/* A function describes each column. Names that clash are made distinct. */
typedef RC qy_Describe(const QY_Query *query, int column, qy_Column *description);
RC qy_describeColumns(QY_Query *query, int count, qy_Describe *describe);

#endif
