/* A gap is a cell with a mark that stands for a missing value: NA, \N, #DIV/0! and so on. */
#ifndef MINIDB_CSV_GAP_H
#define MINIDB_CSV_GAP_H

#include "csv/reader.h"

enum { NO_GAP = -1 };

/* A bit for each mark. */
typedef uint64_t GapSet;

/* If a trimmed cell is a mark, in any letter case, gives its bit in a GapSet. Else NO_GAP. */
int findGap(const CsvCell *cell);

/* Appends the marks in quotes, with commas between them. */
void appendGaps(Buffer *out, GapSet gaps);

#endif
