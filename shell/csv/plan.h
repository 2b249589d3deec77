/* What an import does with each column of its file. */
#ifndef MINIDB_CSV_PLAN_H
#define MINIDB_CSV_PLAN_H

#include "columns.h"
#include "csv/sniff.h"
#include "csv/survey.h"

typedef enum {
    QUOTES_TEXT,    /* "12" is text and "" is the empty string */
    QUOTES_PLAIN,   /* "12" is a number and "" is NULL, as if there were no quotes */
    QUOTES_LITERAL, /* a quote is a character like any other */
    QUOTES_GUESS
} QuoteMeaning;

/* What becomes of marks such as NA. */
typedef enum {
    GAPS_KEEP,
    GAPS_NULL,
    GAPS_GUESS,   /* only for a whole file */
    GAPS_UNQUOTED /* only for a column: NA is NULL, and "NA" is text */
} GapMeaning;

enum { NO_ATTR = -1 };

typedef struct {
    char *name; /* unique and not blank */
    int attr;   /* in the table, or NO_ATTR for a column that is left out */
    bool isKey;
    bool refusesNull; /* as a key does, and some columns of an existing table */
    bool isTyped;     /* the table or the user has given the type, so it is not inferred */
    bool isForced;    /* the user has given it, and so accepts rounding and the loss of zeros */
    bool holdsBytes;  /* its cells are surveyed as text, and then decoded from hexadecimal */
    bool mayWiden; /* its type is the table's, but inferTypes may choose a wider kind of number */
    DataType type;
    int length; /* the least width of a text column */

    /* Set by inferTypes. */
    DecimalMark mark;
    bool holdsQuantities; /* so that +5 and 1e5 are numbers */
    GapMeaning gaps;
    bool convertsDates;
    DateStyle dates;

    GapSet nulls; /* the marks that convertRows has made NULL */
} ColumnPlan;

typedef struct {
    /* From the options. */
    CsvFile file;
    CsvUnknowns unknown;
    List names; /* for the columns of a file without a header */
    QuoteMeaning quotes;
    DecimalMark mark;
    GapMeaning gaps;
    bool converts; /* dates and amounts */
    DateOrder dateOrder;

    ColumnSurvey *surveys; /* one for each column of the file */
    ColumnPlan *columns;   /* likewise */
} ImportPlan;

static inline void setColumnType(ColumnPlan *column, DataType type)
{
    column->holdsBytes = type == DT_BYTES;
    column->type = column->holdsBytes ? DT_STRING : type;
}

static inline DataType storedType(const ColumnPlan *column)
{
    return column->holdsBytes ? DT_BYTES : column->type;
}

/* names.c: gives each column a name of its own. Complains if the user's are too few or many. */
Status nameColumns(ImportPlan *plan);
/* Whether a column has neither a name in the header nor, by the survey, a value. */
bool isFillerColumn(const ImportPlan *plan, int column);
/* Reports the names that are not the header's, and a header that looks like data. */
void reportNames(const ImportPlan *plan);

/* infer.c: settles each column's type and how its cells are read. Fails if a mark is ambiguous. */
Status inferTypes(ImportPlan *plan);

/* The bytes that a text column must hold, once its cells are converted. */
static inline size_t neededLength(const ImportPlan *plan, int column)
{
    const size_t least = (size_t)plan->columns[column].length;
    const size_t longest = plan->columns[column].convertsDates ? 0 : plan->surveys[column].longest;
    return longest > least ? longest : least;
}

/* infer_dates.c: the part of inferTypes that finds the dates among the text columns. */
void inferDates(ImportPlan *plan);

/* Is called for each converted row, whose text is valid until it returns. It may call refuseRow. */
typedef Status RowSink(void *context);

/*
 * convert.c: the second pass. It turns each cell into the value `row[attr]`, by its column's plan,
 * and then calls the sink. At the end it reports what it made NULL.
 */
Status convertRows(ImportPlan *plan, ValueView *row, RowSink *sink, void *context);

#endif
