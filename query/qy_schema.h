/* The columns of an operator's result, and which types go together. */
#ifndef MINIDB_QY_SCHEMA_H
#define MINIDB_QY_SCHEMA_H

#include "qy_operator.h"

typedef struct {
    const char *name;
    DataType type; /* with DT_NULLABLE */
    int length;
} qy_Column;

qy_Column qy_columnOf(const Schema *schema, int column);

/* Refuses a column that the input does not have. */
RC qy_checkColumn(const QY_Query *query, const QY_Query *input, int column);

/* The narrowest column that holds every value of both, with the first one's name. */
RC qy_widerColumn(const QY_Query *query, qy_Column a, qy_Column b, qy_Column *wider);

/* Gives the query a schema and a layout: the columns of another schema as they are, or ... */
RC qy_copyColumns(QY_Query *query, const Schema *schema);

/* ... those that a function describes, with names that clash made distinct. */
typedef RC qy_Describe(const QY_Query *query, int column, qy_Column *description);
RC qy_describeColumns(QY_Query *query, int count, qy_Describe *describe);

#endif
