/* A CSV file as a table: a header of names, and rows of as many cells. */
#ifndef MINIDB_CSV_FILE_H
#define MINIDB_CSV_FILE_H

#include "csv/sniff.h"

typedef enum { EMPTY_ROWS_SKIP, EMPTY_ROWS_KEEP, EMPTY_ROWS_GUESS } EmptyRows;

typedef struct {
    /* Set by the caller. */
    CsvInput input;
    CsvDialect dialect;
    bool hasHeader;
    bool padsRows; /* short rows are filled up with NULLs */
    EmptyRows emptyRows;
    const char **nullTexts; /* besides the empty cell */
    int nullTextCount;

    /* Set by readCsvHeader. */
    int columns;
    int namedColumns; /* up to the last that has a name; rows may leave out the others */
    char **names;     /* trimmed; may be blank, and may repeat */
    bool *nameIsBareNumber;
    bool headerQuotesAll; /* even where there is no need */
    bool headerEndsInCrLf;
    int64_t headerLine;

    /* Set by each pass. */
    int64_t line; /* of the current row */
    int64_t rowsSkipped;
    int64_t emptyRowsKept;
    bool guessedEncoding;
    Encoding encoding;
} CsvFile;

Status readCsvHeader(CsvFile *file);
/* Frees the names. */
void freeCsvHeader(CsvFile *file);

/* Gets a cell for each column. A NULL is an empty cell that is not quoted. */
typedef Status RowVisitor(void *context, const CsvCell *cells);

/* One pass over the rows below the header. It shows progress, and stops at Ctrl-C. */
Status forEachCsvRow(CsvFile *file, const char *activity, RowVisitor *visit, void *context);

/* Reports a message after the file's name and the line. */
void noteAtLine(const CsvFile *file, int64_t line, const char *format, ...) PRINTF_LIKE(3);
#define failAtLine(...) (noteAtLine(__VA_ARGS__), failedWith(STATUS_FAILED))

#endif
