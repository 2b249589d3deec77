/* What an import does with each column of its file. */
#ifndef MINIDB_CSV_PLAN_H
#define MINIDB_CSV_PLAN_H

#include "csv/survey.h"
#include "record_mgr.h"

typedef enum {
    QUOTES_TEXT,    /* "12" is text and "" is the empty string */
    QUOTES_PLAIN,   /* "12" is a number and "" is NULL, as if there were no quotes */
    QUOTES_LITERAL, /* a quote is a character like any other */
    QUOTES_GUESS
} QuoteMeaning;

enum { NO_ATTR = -1 };

typedef struct {
    char *name; /* unique and not blank */
    int attr;   /* in the table, or NO_ATTR for a column that is left out */
    bool isKey;
    bool isTyped;  /* by the table or the user, so there is nothing to infer */
    bool isForced; /* by the user, who thereby accepts rounding and the loss of leading zeros */
    DataType type;
    int length; /* of a string: the least to make room for */
    DecimalMark mark;
} ColumnPlan;

typedef struct {
    CsvFile file;
    QuoteMeaning quotes;
    DecimalMark mark;
    ColumnSurvey *surveys; /* one for each column of the file */
    ColumnPlan *columns;   /* likewise */
} ImportPlan;

/* names.c: gives each column a name of its own. */
void nameColumns(ImportPlan *plan);
/* Whether a column has neither a name in the header nor, by the survey, a value. */
bool isFillerColumn(const ImportPlan *plan, int column);
/* Reports the names that are not the header's, and a header that looks like data. */
void reportNames(const ImportPlan *plan);

/* infer.c: settles the quotes, and each column's type and mark. Fails if a mark is ambiguous. */
Status inferTypes(ImportPlan *plan);

/* load.c: the second pass, which converts the rows and inserts them. */
Status loadRows(ImportPlan *plan, RM_TableData *table, int64_t *rows);

#endif
