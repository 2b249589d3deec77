/* A file that can be read from its start again and again, even if it came through a pipe. */
#ifndef MINIDB_CSV_INPUT_H
#define MINIDB_CSV_INPUT_H

#include <sys/types.h>

#include "report.h"

typedef struct {
    const char *name; /* for messages */
    int file;
    off_t start;
    int64_t size;
} CsvInput;

/* "-" is standard input. What cannot seek is copied to a nameless file in $TMPDIR. */
Status openCsvInput(CsvInput *input, const char *path);
void closeCsvInput(CsvInput *input);

#endif
