/* Splits CSV text into rows and cells. It holds one row at a time, and prints nothing. */
#ifndef MINIDB_CSV_READER_H
#define MINIDB_CSV_READER_H

#include "csv/input.h"
#include "decoder.h"

enum { NO_DELIMITER = '\0', MAX_ROW_BYTES = 65 << 20, MAX_ROW_CELLS = 1 << 15 };

/* How a cell holds a delimiter or a quote. */
typedef enum {
    QUOTING_STANDARD,  /* "say ""hi"", then go" */
    QUOTING_BACKSLASH, /* "say \"hi\", then go", or without quotes: say "hi"\, then go */
    QUOTING_LOOSE,     /* "say "hi", then go" */
    QUOTING_SINGLE,    /* 'say "hi", then go' */
    QUOTING_NONE       /* a quote is a character like any other */
} Quoting;

typedef struct {
    Encoding encoding;
    char delimiter;
    Quoting quoting;
    bool trims;            /* spaces around a cell are not part of it */
    bool mergesSpaces;     /* the delimiter is a space, and a run of them counts as one */
    bool passesStrayBytes; /* a byte that is not UTF-8 spoils only its row */
    int64_t skip;          /* lines to pass over before the first row */
} CsvDialect;

typedef struct {
    char *text; /* UTF-8 with no zero byte in it, and none after it */
    size_t length;
    bool quoted;
    bool escaped; /* it had doubled quotes or backslashes */
} CsvCell;

typedef struct {
    /* The row last read, valid until the next. An empty line is one empty cell. */
    CsvCell *cells;
    CsvCell raw;      /* the whole row as it is written, without its line end */
    int64_t line;     /* where it starts, from 1; after a problem, where that is */
    const char *flaw; /* why it is not valid CSV, or NULL. If so, it may be cut to one line */
    int count;
    bool endsInCrLf;

    bool metQuote;     /* some cell so far has started with a quote */
    char problem[256]; /* why reading stopped early; empty if it did not */

    /* The rest is the reader's own. */
    bool stops[256];    /* the bytes that end a cell without quotes */
    bool hasPlainCells; /* a cell without quotes is simply all that lies before the next stop */
    char quote;
    bool ended;
    int capacity;
    CsvDialect dialect;
    Decoder *decoder;
    Buffer text;
    Buffer unescaped;
    size_t rowStart;
    size_t position;
    size_t mark;
    int64_t markedLine; /* 0 if there is no mark */
    int64_t nextLine;
} CsvReader;

/* Starts at the input's start. An input has one reader at a time. */
void openCsvReader(CsvReader *reader, const CsvInput *input, const CsvDialect *dialect);
void closeCsvReader(CsvReader *reader);

/* False at the end, or at a problem. */
bool readCsvRow(CsvReader *reader);

/* Makes the first line of the current row the whole row, as one cell. False at a problem. */
bool cutCsvRow(CsvReader *reader);

/* For looking ahead: after any further rows, returnToCsvMark reads the marked row again. */
void markCsvRow(CsvReader *reader);
void returnToCsvMark(CsvReader *reader);

/* Whether the row has nothing in it from this cell on. With `quotesCount`, "" is something. */
bool isBlankFrom(const CsvReader *reader, int first, bool quotesCount);

/* Adds empty cells until the row has so many. */
void padCsvRow(CsvReader *reader, int count);

/* The cell without the spaces, tabs and no-break spaces around it. */
CsvCell trimCell(CsvCell cell);

static inline bool cellHas(const CsvCell *cell, char character)
{
    return memchr(cell->text, character, cell->length) != NULL;
}

static inline bool cellStartsWith(const CsvCell *cell, const char *start)
{
    return cell->length >= strlen(start) && memcmp(cell->text, start, strlen(start)) == 0;
}

static inline void dropFromCell(CsvCell *cell, size_t bytes)
{
    cell->text += bytes;
    cell->length -= bytes;
}

/* If the cell starts with this text, drops that from it and returns true. */
static inline bool takeFromCell(CsvCell *cell, const char *start)
{
    if (!cellStartsWith(cell, start))
        return false;
    dropFromCell(cell, strlen(start));
    return true;
}

/* True for most cells that have nothing to trim, and cheaper than trimming them. */
static inline bool isPlainlyTrimmed(const CsvCell *cell)
{
    return cell->length > 0 && (signed char)cell->text[0] > ' ' &&
           (signed char)cell->text[cell->length - 1] > ' ';
}

/* trimCell for the passes over every cell: gives the cell itself, or else its trimmed `copy`. */
static inline const CsvCell *trimmedCell(const CsvCell *cell, CsvCell *copy)
{
    if (isPlainlyTrimmed(cell))
        return cell;
    *copy = trimCell(*cell);
    return copy;
}

#endif
