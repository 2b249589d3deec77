/* Guesses from a file's first rows how it is delimited and where its header is. */
#ifndef MINIDB_CSV_SNIFF_H
#define MINIDB_CSV_SNIFF_H

#include "csv/reader.h"

/* Which parts of a dialect are left to guess. */
typedef struct {
    bool delimiter;
    bool title;
    bool trimming;
} CsvUnknowns;

/* Fills those in, and reports each guess that departs from plain CSV. Fails if it cannot tell. */
Status sniffDialect(const CsvInput *input, CsvUnknowns unknown, CsvDialect *dialect);

#endif
