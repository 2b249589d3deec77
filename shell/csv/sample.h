/* A sample is a file's first rows, read with one delimiter. The header is sought among them. */
#ifndef MINIDB_CSV_SAMPLE_H
#define MINIDB_CSV_SAMPLE_H

#include "csv/remarks.h"
#include "csv/sniff.h"

/* What the guesses need to know of a row that is not empty. */
typedef struct {
    int64_t line;
    int count;  /* of cells */
    int filled; /* cells that are not blank */
    int extent; /* cells up to the last filled one */
    int numbers;
    int gaps;
    uint64_t firstHash; /* of the first cell and of the last, to see whether they recur */
    uint64_t lastHash;
    int64_t ordinal; /* the first cell, if that is a plain integer */
    RemarkKind remark;
    bool isProse;
    bool isFlawed;
    bool startsWithNumber;
    bool startsWithQuote;
    bool endsInIntegers; /* the last two cells, which could be one number with a comma */
    bool hasQuotedCell;
    bool hasBareCell;
    bool hasBareNumber;
    bool hasWords;   /* some cell has a space inside */
    bool hasPadding; /* some cell has a space beside it */
    bool spaced;     /* a space follows every delimiter */
    bool followsEmptyRow;
    bool strayQuotes; /* in a cell that is not quoted */

    /* Only where whole lines are read. */
    bool isValue; /* a number, an amount, a date or a gap */
    bool hasQuotedComma;
} Shape;

typedef struct {
    char delimiter;
    Shape rows[SAMPLE_ROWS]; /* without the remarks */
    int count;
    bool broken;        /* the reader stopped at a problem */
    bool followsRemark; /* there are remarks above the first row */
    bool isUnderlined;  /* there is a line of dashes below the first row */
    int header;         /* a position in `rows` */
    bool doubtful;      /* the first row is as likely a title as a header with blank names */
    bool hasRowNames;   /* so the header counts as one cell longer than it is */
} Sample;

/* If the delimiter is a space and is only being tried, a run of spaces counts as one. */
void readSample(const CsvFile *file, CsvUnknowns unknown, char delimiter, Sample *sample);

enum { ALL_ROWS = 1000, HALF_OF_ROWS = ALL_ROWS / 2, FIFTH_OF_ROWS = ALL_ROWS / 5 };

/* The share of the rows below a header that do not fit it, from 0 to ALL_ROWS. */
int misfitsBelow(const Sample *sample, int header);

#endif
