/* Writes cells so that reading them again gives the same values. */
#ifndef MINIDB_CSV_WRITER_H
#define MINIDB_CSV_WRITER_H

#include "csv/reader.h"

/* Whether text without quotes could be read as something else: NULL, a number, several cells. */
bool needsQuotes(const char *text, size_t length);

void appendCsvText(Buffer *out, const char *text, size_t length);

/* The same, with an apostrophe before text that a spreadsheet would run as a formula. */
void appendSpreadsheetText(Buffer *out, const char *text, size_t length);

#endif
