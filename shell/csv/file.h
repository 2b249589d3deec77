/*
 * A CSV file as a table: a header of names, and rows of as many cells.
 *
 * A file may be read in several ways before one is chosen. So whatever finds fault with it prints
 * nothing, but leaves a complaint, which reportComplaint prints once that reading is final.
 */
#ifndef MINIDB_CSV_FILE_H
#define MINIDB_CSV_FILE_H

#include "csv/example.h"
#include "csv/rejects.h"

typedef enum { EMPTY_ROWS_SKIP, EMPTY_ROWS_KEEP, EMPTY_ROWS_GUESS } EmptyRows;

enum { WHOLE_FILE = -1 };

/* What one pass over the file has met. */
typedef struct {
    int64_t complaintLine; /* 0 if there is no complaint; it may also be WHOLE_FILE */
    char complaint[512];
    int64_t badRows;
    bool blamesQuotes;  /* a bad row has a quote or a backslash in it */
    bool metQuote;      /* at the start of a cell */
    int64_t mergedLine; /* where quotes first join lines that could each be a row */
    int64_t rowsSkipped;
    int64_t emptyRowsKept;
    int64_t remarks; /* comments, rules and footers */
    Example firstRemark;
    bool guessedEncoding;
    Encoding encoding;
} CsvTally;

typedef struct {
    /* Set by the caller. */
    CsvInput input;
    CsvDialect dialect;
    bool hasHeader;
    bool padsRows;    /* short rows are filled up with NULLs */
    int leastColumns; /* the first row is then filled up to so many */
    bool skipsBadRows;
    Rejects *rejects; /* where bad rows go; NULL while they are only counted */
    EmptyRows emptyRows;
    const char *comment;    /* what a comment starts with; "" for none, and NULL to guess */
    const char **nullTexts; /* cells that mean NULL, besides the empty one */
    int nullTextCount;

    /* Set by sniffDialect. */
    bool namesDelimiter; /* in a first line such as "sep=;" */
    bool hasRowNames;    /* the header has no cell for the first column */
    bool hasTitle;       /* lines above the header were found, and dialect.skip covers them */
    bool hasComments;    /* some of those lines are comments */
    int spacedColumns;   /* how many a file of one column would have if spaces separated them */

    /* Set by readCsvHeader. */
    int columns;
    int namedColumns; /* up to the last that has a name; rows may leave out the others */
    char **names;     /* trimmed; may be blank, and may repeat */
    bool *nameIsBareNumber;
    char *firstRow;       /* as it is written */
    bool headerQuotesAll; /* every name is quoted, even one that need not be */
    bool headerHasSingleQuotes;
    bool headerEndsInCrLf;
    int64_t headerLine;

    /* Set by each pass. */
    int64_t line;       /* of the current row */
    const CsvCell *raw; /* that row as it is written */
    CsvTally tally;
} CsvFile;

Status readCsvHeader(CsvFile *file);
/* Frees what readCsvHeader has set, so that it can be called again. */
void freeCsvHeader(CsvFile *file);

/* Gets a cell for each column. A NULL is an empty cell that is not quoted. */
typedef Status RowVisitor(void *context, const CsvCell *cells);

typedef struct {
    const char *activity;
    RowVisitor *visit; /* may be NULL */
    void *context;
    int64_t maxRows; /* 0 for all */
} CsvPass;

/* One pass over the rows below the header. It shows progress, and stops at Ctrl-C. */
Status forEachCsvRow(CsvFile *file, CsvPass pass);

/* For the current row: passes over it if bad rows are skipped, and else fails with a complaint. */
Status refuseRow(CsvFile *file, const char *format, ...) PRINTF_LIKE(2);

/* Fails, and keeps the message for reportComplaint. */
Status complain(CsvFile *file, int64_t line, const char *format, ...) PRINTF_LIKE(3);
/* Prints the complaint, if there is one, and passes the status on. */
Status reportComplaint(const CsvFile *file, Status status);

/* Reports a message after the file's name and the line. */
void noteAtLine(const CsvFile *file, int64_t line, const char *format, ...) PRINTF_LIKE(3);
#define failAtLine(...) (noteAtLine(__VA_ARGS__), failedWith(STATUS_FAILED))

#endif
