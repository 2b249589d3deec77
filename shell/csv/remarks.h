/* Remarks are the lines that are not rows: comments, lines of dashes, and footers below a table. */
#ifndef MINIDB_CSV_REMARKS_H
#define MINIDB_CSV_REMARKS_H

#include "csv/file.h"

/* What a line could be, by its looks alone. It may still be a row. */
typedef enum {
    REMARK_NONE,
    REMARK_DECLARED, /* it starts with what --comment names, and is never a row */
    REMARK_COMMENT,  /* # moved to the roof */
    REMARK_RULE,     /* ----+---- */
    REMARK_ROW_COUNT /* (2 rows affected) */
} RemarkKind;

RemarkKind remarkKind(const CsvFile *file, const CsvReader *reader);

/* Whether a comment reads as a sentence: a space follows its # and one of its delimiters. */
bool readsAsProse(const CsvReader *reader);

/* What the rows so far tell about the lines to come. It starts with only `file` set. */
typedef struct {
    CsvFile *file;
    int64_t rows;
    bool rowsStartWithNumber; /* as the first one does */
    bool rowsStartWithHash;
    bool afterEmptyRow;
    bool inFooter;
} Remarks;

/* Call it for every row below the header. If the row is a remark, counts it and returns true. */
bool takeRemark(Remarks *remarks, CsvReader *reader);

/* Whether the row has as many cells as the file's rules ask for, or more that are blank. */
bool fitsHeader(const CsvFile *file, const CsvReader *reader);

#endif
