/* Splits CSV text into rows and cells. It holds one row at a time, and prints nothing. */
#ifndef MINIDB_CSV_READER_H
#define MINIDB_CSV_READER_H

#include "csv/input.h"
#include "decoder.h"

enum { NO_DELIMITER = '\0', MAX_ROW_BYTES = 4 << 20, MAX_ROW_CELLS = 1 << 15 };

typedef struct {
    Encoding encoding;
    char delimiter;
    bool trims;         /* spaces around a cell are not part of it */
    bool literalQuotes; /* a quote is a character like any other */
    int64_t skip;       /* lines to pass over before the first row */
} CsvDialect;

typedef struct {
    char *text; /* UTF-8 with no zero byte in it, and none after it */
    size_t length;
    bool quoted;
    bool escaped; /* it had doubled quotes */
} CsvCell;

typedef struct {
    /* The row last read, valid until the next. An empty line is one empty cell. */
    CsvCell *cells;
    int count;
    int64_t line; /* where it starts, from 1; after a problem, where that is */
    bool endsInCrLf;
    char problem[256]; /* why reading stopped early; empty if it did not */

    CsvDialect dialect;
    Decoder *decoder;
    bool stops[256]; /* the bytes that end a cell without quotes */
    Buffer text;
    size_t position;
    bool ended;
    int64_t nextLine;
    int capacity;
} CsvReader;

/* Starts at the input's start. An input has one reader at a time. */
void openCsvReader(CsvReader *reader, const CsvInput *input, const CsvDialect *dialect);
void closeCsvReader(CsvReader *reader);

/* False at the end, or at a problem. */
bool readCsvRow(CsvReader *reader);

/* Adds empty cells until the row has so many. */
void padCsvRow(CsvReader *reader, int count);

/* The cell without the spaces, tabs and no-break spaces around it. */
CsvCell trimCell(CsvCell cell);

/* True for most cells that have nothing to trim, and cheaper than trimming them. */
static inline bool isPlainlyTrimmed(const CsvCell *cell)
{
    return cell->length > 0 && (signed char)cell->text[0] > ' ' &&
           (signed char)cell->text[cell->length - 1] > ' ';
}

#endif
