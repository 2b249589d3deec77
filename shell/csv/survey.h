/* The first pass of an import: what every cell of each column has in common. */
#ifndef MINIDB_CSV_SURVEY_H
#define MINIDB_CSV_SURVEY_H

#include "csv/file.h"
#include "csv/number.h"

enum { EXCERPT_SIZE = 44 };

/* The first cell of some kind, for messages. Line 0 means that there was none. */
typedef struct {
    int64_t line;
    char text[EXCERPT_SIZE];
} Example;

/* The start of a cell, with "..." if there is more. */
Example exampleOf(const CsvCell *cell, int64_t line);

/* A column's cells, read as numbers with one of the decimal marks. */
typedef struct {
    Example misfit;    /* no number at all */
    Example code;      /* such as 007 */
    Example inexact;   /* has more digits than a double */
    Example respelled; /* would be printed in another way, which is `printed` */
    char printed[VALUE_TEXT_SIZE];
    bool needsDouble;
    bool hasFraction;
} Reading;

typedef struct {
    size_t longest;
    int64_t longestLine;
    int64_t numbers; /* with either mark. These three stop once the column is plainly text */
    int64_t truths;
    int64_t others;
    bool hasBareCell;
    Example marked;      /* a number with a point or a comma */
    bool hasComma;       /* in a number */
    Example oddTruth;    /* not in lower case */
    Reading readings[2]; /* by DecimalMark */
} ColumnSurvey;

/* `surveys` has a zeroed element for each column. */
Status surveyCsvFile(CsvFile *file, ColumnSurvey *surveys);

#endif
