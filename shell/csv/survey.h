/* The first pass of an import: what every cell of each column has in common. */
#ifndef MINIDB_CSV_SURVEY_H
#define MINIDB_CSV_SURVEY_H

#include "csv/amount.h"
#include "csv/date.h"
#include "csv/file.h"
#include "csv/gap.h"

/* A column's numbers, read with one of the decimal marks. Each Example is the first such cell. */
typedef struct {
    Example misfit;    /* needs the other mark */
    Example code;      /* such as 007 */
    Example doubtful;  /* such as +41 */
    Example inexact;   /* has more digits than a double */
    Example respelled; /* would be printed in another way, which is `printed` */
    char printed[VALUE_TEXT_SIZE];
    bool needsDouble;
    bool hasFraction;
    bool needsReal;  /* some number is not whole */
    bool isQuantity; /* some number is plainly no label */
} Reading;

/* Those of a column's numbers that are written as amounts. */
typedef struct {
    int64_t count;
    Example first;
    char unit[UNIT_SIZE]; /* the first that occurs */
    Example otherUnit;
    bool someLackUnit; /* some number of the column, other than 0, has no unit */
} AmountSurvey;

typedef struct {
    Example first;
    Example unsorted;               /* would not sort as text among the others */
    Example misfits[ORDER_UNKNOWN]; /* for each order, a cell that is then no valid date */
    Example ambiguous;              /* means different days in different orders */
    bool needsOrder;
    bool hasShortYear;
    bool endsInYear; /* so that ORDER_YMD is not guessed */
    bool hasDate;    /* rather than times of day alone */
    char joiner;     /* between the date and the time, in the first cell that has both */
    int precision;   /* the finest */
    bool hasTime;
    bool hasZone;
    int zone;
    bool zonesDiffer;
} DateSurvey;

/* What a cell that is not blank can be. */
typedef enum { KIND_NUMBER, KIND_TRUTH, KIND_DATE, KIND_GAP, KIND_OTHER, KIND_COUNT } CellKind;

typedef struct {
    size_t longest;
    int64_t counts[KIND_COUNT]; /* once a column is plainly text, all but gaps count as other */
    Example firsts[KIND_COUNT];
    GapSet gaps;
    bool hasBareCell; /* some cell that is not a gap has no quotes */
    Example oddTruth; /* not in lower case */

    int64_t infinities; /* among the numbers */
    bool hasNegative;   /* among all numbers; `readings` leaves out the plain integers */
    bool exceedsInt;    /* some number is, or is long enough to be, beyond 32 bits */
    int64_t rises;      /* how many plain integers are no less than the one before them */
    int64_t lastInteger;
    Example nines;       /* such as -9999, which instruments write for a gap */
    Example marked;      /* a number with a point or a comma */
    bool hasComma;       /* in a number */
    Reading readings[2]; /* by DecimalMark */
    AmountSurvey amounts;
    DateSurvey dates;
} ColumnSurvey;

/* The cells that are neither blank nor gaps. */
int64_t countValues(const ColumnSurvey *survey);
/* Whether the column has cells of this kind, and no others but gaps. */
bool holdsOnly(const ColumnSurvey *survey, CellKind kind);
/* Whether more than half of its values are of this kind. */
bool holdsMostly(const ColumnSurvey *survey, CellKind kind);
/* The first cell of another kind, or NULL. */
const Example *findStray(const ColumnSurvey *survey, CellKind kind, bool gapsCount);

/* `surveys` has a zeroed element for each column. Sets `*totalLine` if the last row is a total. */
Status surveyCsvFile(CsvFile *file, ColumnSurvey *surveys, int64_t *totalLine);

#endif
