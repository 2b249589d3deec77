#include "csv/file.h"

#include <inttypes.h>

#include "csv/number.h"
#include "csv/writer.h"

enum { ROWS_BETWEEN_LOOKS = 1024 };

void noteAtLine(const CsvFile *file, int64_t line, const char *format, ...)
{
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    appendFormatList(&message, format, arguments);
    va_end(arguments);
    note("%s, line %" PRId64 ": %s", file->input.name, line, bufferText(&message));
    freeBuffer(&message);
}

static Status statusOfReader(const CsvFile *file, const CsvReader *reader)
{
    return reader->problem[0] ? failAtLine(file, reader->line, "%s", reader->problem) : STATUS_OK;
}

/* Whether the row has nothing in it from this cell on. */
static bool isBlankFrom(const CsvReader *reader, int first, bool quotesCount)
{
    for (int i = first; i < reader->count; i++)
        if (isPlainlyTrimmed(&reader->cells[i]) || trimCell(reader->cells[i]).length > 0 ||
            (quotesCount && reader->cells[i].quoted))
            return false;
    return true;
}

/* ---- The header ---- */

static bool readFirstRow(CsvReader *reader)
{
    while (readCsvRow(reader))
        if (!isBlankFrom(reader, 0, false))
            return true;
    return false;
}

static void takeHeader(CsvFile *file, const CsvReader *reader)
{
    bool allQuoted = true;
    bool needlessly = false;
    file->columns = reader->count;
    file->headerLine = reader->line;
    file->headerEndsInCrLf = reader->endsInCrLf;
    file->names = allocate((size_t)file->columns, sizeof *file->names);
    file->nameIsBareNumber = allocate((size_t)file->columns, sizeof(bool));
    for (int i = 0; i < file->columns; i++) {
        const CsvCell *cell = &reader->cells[i];
        const CsvCell name = trimCell(*cell);
        file->names[i] = copyText(name.text, file->hasHeader ? name.length : 0);
        file->nameIsBareNumber[i] = file->hasHeader && !cell->quoted && isNumber(&name);
        if (name.length > 0 || !file->hasHeader)
            file->namedColumns = i + 1;
        allQuoted &= cell->quoted || cell->length == 0;
        needlessly |= !file->hasHeader || !needsQuotes(cell->text, cell->length);
    }
    file->headerQuotesAll = allQuoted && needlessly;
}

Status readCsvHeader(CsvFile *file)
{
    CsvReader reader;
    openCsvReader(&reader, &file->input, &file->dialect);
    const bool found = readFirstRow(&reader);
    if (found)
        takeHeader(file, &reader);
    const Status status = statusOfReader(file, &reader);
    closeCsvReader(&reader);
    TRY(status);
    return found ? STATUS_OK
                 : fail("%s is empty%s", file->input.name,
                        file->dialect.skip ? " below the lines that are skipped" : "");
}

void freeCsvHeader(CsvFile *file)
{
    for (int i = 0; i < file->columns; i++)
        free(file->names[i]);
    free(file->names);
    free(file->nameIsBareNumber);
}

/* ---- Rows ---- */

/*
 * An empty row is mostly a spreadsheet's filler. But it is a NULL if there is only one column; and
 * minidb's own output marks a row of NULLs by ending it in CR LF where all others end in LF.
 */
static bool keepsEmptyRow(const CsvFile *file, const CsvReader *reader)
{
    if (file->emptyRows != EMPTY_ROWS_GUESS)
        return file->emptyRows == EMPTY_ROWS_KEEP;
    return file->columns == 1 ||
           (reader->count == file->columns && reader->endsInCrLf && !file->headerEndsInCrLf);
}

/*
 * Blank cells too many are let pass only as a habit, which the first row sets. In a single row
 * they more likely mean that an unquoted delimiter has shifted the cells.
 */
static Status checkWidth(const CsvFile *file, const CsvReader *reader, int firstRowCount)
{
    const int count = reader->count;
    const char *advice = "--pad fills short rows with NULL";
    if (count < file->columns && (file->padsRows || count >= file->namedColumns))
        return STATUS_OK;
    if (count > file->columns) {
        if ((count == firstRowCount || file->padsRows) && isBlankFrom(reader, file->columns, false))
            return STATUS_OK;
        advice = file->columns == 1
                     ? "--skip passes over a title; --delimiter none reads whole lines"
                     : "a cell that holds the delimiter needs quotes; --skip passes over a title";
    }
    return failAtLine(file, reader->line, "%d cell%s, but line %" PRId64 " has %d (%s)", count,
                      plural(count), file->headerLine, file->columns, advice);
}

static void clearNullTexts(const CsvFile *file, CsvCell *cells)
{
    for (int n = 0; n < file->nullTextCount; n++) {
        const size_t length = strlen(file->nullTexts[n]);
        for (int i = 0; i < file->columns; i++)
            if (cells[i].length == length && memcmp(cells[i].text, file->nullTexts[n], length) == 0)
                cells[i] = (CsvCell){.text = cells[i].text};
    }
}

static Status visitRows(CsvFile *file, CsvReader *reader, const char *activity, RowVisitor *visit,
                        void *context)
{
    int firstRowCount = 0;
    bool more = readFirstRow(reader) && (!file->hasHeader || readCsvRow(reader));
    for (int64_t rows = 0; more; more = readCsvRow(reader), rows++) {
        file->line = reader->line;
        if (rows % ROWS_BETWEEN_LOOKS == 0) {
            TRY(checkInterrupt());
            showProgress(activity, reader->decoder->bytesRead, file->input.size, "bytes");
        }
        if (isBlankFrom(reader, 0, true)) {
            if (!keepsEmptyRow(file, reader)) {
                file->rowsSkipped++;
                continue;
            }
            file->emptyRowsKept++;
        } else {
            firstRowCount = firstRowCount ? firstRowCount : reader->count;
            if (reader->count != file->columns)
                TRY(checkWidth(file, reader, firstRowCount));
        }
        padCsvRow(reader, file->columns);
        clearNullTexts(file, reader->cells);
        TRY(visit(context, reader->cells));
    }
    return statusOfReader(file, reader);
}

Status forEachCsvRow(CsvFile *file, const char *activity, RowVisitor *visit, void *context)
{
    CsvReader reader;
    file->rowsSkipped = file->emptyRowsKept = 0;
    openCsvReader(&reader, &file->input, &file->dialect);
    const Status status = visitRows(file, &reader, activity, visit, context);
    file->encoding = reader.decoder->encoding;
    file->guessedEncoding = reader.decoder->guessed;
    closeCsvReader(&reader);
    return status;
}
