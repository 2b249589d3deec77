/* Relations as plain arrays, and each operator done in the most obvious way. */
#ifndef MINIDB_QUERY_MODEL_H
#define MINIDB_QUERY_MODEL_H

#include "query.h"
#include "testing.h"

enum { MOST_COLUMNS = 24 };

typedef struct {
    DataType type; /* with DT_NULLABLE */
    int length;
    bool rounded; /* holds averages, whose plain sum would depend on their order */
} Column;

/* Strings are borrowed, and outlive every relation. */
typedef struct {
    int width;
    Column columns[MOST_COLUMNS];
    int count;
    int capacity;
    ValueView *cells;
    bool ordered; /* the query must give the rows in this very order */
} Relation;

ValueView *rowOf(const Relation *relation, int row);
ValueView *appendRow(Relation *relation);
/* The order of sorting: NULL first and NaN last. */
int compareValues(const ValueView *a, const ValueView *b);
bool typesGoTogether(DataType a, DataType b);

/* A column compared with a value: OP_COMP_EQUAL, OP_COMP_SMALLER or OP_COMP_IS_NULL. */
typedef struct {
    int column;
    OpType test;
    ValueView value;
} Condition;

/* These leave their inputs as they are. The caller frees the result's cells. */
Relation modelFilter(const Relation *input, const Condition *condition);
Relation modelProject(const Relation *input, const int *columns, int count);
Relation modelLimit(const Relation *input, int limit, int offset);
Relation modelSort(const Relation *input, const QY_SortKey *keys, int count);
Relation modelUnion(const Relation *first, const Relation *second, bool all);
/* Gives up once the result has more than `most` rows. */
Relation modelJoin(const Relation *left, const Relation *right, const QY_JoinKey *keys, int count,
                   int most);
/* Sets `*overflowed` if a sum does. */
Relation modelGroup(const Relation *input, const int *columns, int columnCount,
                    const QY_Aggregate *aggregates, int aggregateCount, bool *overflowed);

/* Makes a table of the rows, with the columns c0, c1 and so on, and leaves it open. */
void storeRelation(RM_TableData *table, const char *name, const Relation *relation);

/* Reads the query to its end, and expects the relation's columns and rows. */
void expectRows(QY_Query *query, const Relation *expected);

#endif
