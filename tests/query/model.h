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
    RID *ids;     /* of the rows, once they are stored */
    bool ordered; /* the query must give the rows in this very order */
} Relation;

ValueView *rowOf(const Relation *relation, int row);
ValueView *appendRow(Relation *relation);
void copyRow(Relation *to, const Relation *from, int row);
/* A relation with the same columns and no rows. */
Relation emptyLike(const Relation *relation);
/* The numbers from 0 to MOST_COLUMNS - 1. */
const int *everyColumn(void);

/* Whether it is a string or bytes. */
bool hasLength(DataType type);
/* The order of sorting: NULL first and NaN last. */
int compareValues(const ValueView *a, const ValueView *b);
bool typesGoTogether(DataType a, DataType b);
bool typesJoin(DataType a, DataType b);

typedef enum {
    EQUAL,
    SMALLER,
    GREATER,
    NOT_SMALLER,
    NOT_EQUAL,
    IS_NULL,
    NOT_NULL,
    STARTS_WITH
} Test;

/* A column compared with a value. Each term after the first is joined to it by AND, or else OR. */
typedef struct {
    int column;
    Test test;
    ValueView value;
    bool isAlternative;
} Term;

/* OR binds more tightly than AND here: the terms are a list of lists of alternatives. */
typedef struct {
    Term terms[12];
    int count;
} Condition;

bool meets(const ValueView *row, const Condition *condition);

/* These leave their inputs as they are. The caller frees the result's cells. */
Relation modelFilter(const Relation *input, const Condition *condition);
Relation modelProject(const Relation *input, const int *columns, int count);
Relation modelLimit(const Relation *input, int limit, int offset);
Relation modelSort(const Relation *input, const QY_SortKey *keys, int count);
Relation modelUnion(const Relation *first, const Relation *second, bool all);
/* In the order of the left rows, and then of the right. Gives up beyond `most` rows. */
Relation modelJoin(const Relation *left, const Relation *right, const QY_JoinKey *keys, int count,
                   bool keepsLeft, int most);
/* Sets `*overflowed` if a sum does. */
Relation modelGroup(const Relation *input, const int *columns, int columnCount,
                    const QY_Aggregate *aggregates, int aggregateCount, bool *overflowed);

bool isDistinctIn(const Relation *relation, int column);
bool haveSameRows(const Relation *a, const Relation *b, bool inSameOrder);

#endif
