#include "csv/file.h"

#include <inttypes.h>

#include "csv/gap.h"
#include "csv/number.h"
#include "csv/remarks.h"
#include "csv/writer.h"

enum { ROWS_BETWEEN_LOOKS = 1024, MAX_BAD_ROWS_REPORTED = 20 };

/* ---- Messages ---- */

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

Status complain(CsvFile *file, int64_t line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(file->tally.complaint, sizeof file->tally.complaint, format, arguments);
    va_end(arguments);
    file->tally.complaintLine = line;
    return STATUS_FAILED;
}

Status reportComplaint(const CsvFile *file, Status status)
{
    if (file->tally.complaintLine > 0)
        noteAtLine(file, file->tally.complaintLine, "%s", file->tally.complaint);
    else if (file->tally.complaintLine == WHOLE_FILE)
        note("%s %s", file->input.name, file->tally.complaint);
    return status;
}

static Status saveBadRow(CsvFile *file, const char *cause)
{
    if (file->tally.badRows <= MAX_BAD_ROWS_REPORTED)
        noteAtLine(file, file->line, "skipped: %s", cause);
    return saveReject(file->rejects, file->hasHeader ? file->firstRow : NULL, file->raw);
}

Status refuseRow(CsvFile *file, const char *format, ...)
{
    char cause[sizeof file->tally.complaint];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    file->tally.badRows++;
    if (!file->skipsBadRows)
        return complain(file, file->line, "%s", cause);
    return file->rejects ? saveBadRow(file, cause) : STATUS_OK;
}

static Status closeReader(CsvFile *file, CsvReader *reader, Status status)
{
    if (status == STATUS_OK && reader->problem[0])
        status = complain(file, reader->line, "%s", reader->problem);
    file->tally.metQuote = reader->metQuote;
    file->tally.encoding = reader->decoder->encoding;
    file->tally.guessedEncoding = reader->decoder->guessed;
    closeCsvReader(reader);
    return status;
}

/* ---- The header ---- */

static bool readFirstRow(const CsvFile *file, CsvReader *reader)
{
    while (readCsvRow(reader)) {
        if (remarkKind(file, reader) == REMARK_DECLARED)
            cutCsvRow(reader);
        else if (!isBlankFrom(reader, 0, false))
            return true;
    }
    return false;
}

static bool isInSingleQuotes(const CsvCell *cell)
{
    return !cell->quoted && cell->length > 2 && cell->text[0] == '\'' &&
           cell->text[cell->length - 1] == '\'';
}

static void judgeQuotes(CsvFile *file, const CsvReader *reader)
{
    bool allQuoted = true;
    bool needlessly = false;
    file->headerHasSingleQuotes = reader->count > 1;
    for (int i = 0; i < reader->count; i++) {
        const CsvCell *cell = &reader->cells[i];
        allQuoted &=
            cell->quoted || cell->length == 0 || (!file->hasHeader && findGap(cell) != NO_GAP);
        needlessly |= cell->quoted && (!file->hasHeader || !needsQuotes(cell->text, cell->length));
        file->headerHasSingleQuotes &= isInSingleQuotes(cell);
    }
    file->headerQuotesAll = allQuoted && needlessly;
}

static void takeHeader(CsvFile *file, const CsvReader *reader)
{
    const int unnamed = file->hasRowNames;
    file->columns = unnamed + reader->count;
    if (file->padsRows && file->leastColumns > file->columns)
        file->columns = file->leastColumns;
    file->headerLine = reader->line;
    file->headerEndsInCrLf = reader->endsInCrLf;
    file->firstRow = copyText(reader->raw.text, reader->raw.length);
    file->names = allocate((size_t)file->columns, sizeof *file->names);
    file->nameIsBareNumber = allocate((size_t)file->columns, sizeof(bool));
    for (int i = 0; i < file->columns; i++) {
        const CsvCell name = i < unnamed || i - unnamed >= reader->count
                                 ? (CsvCell){.text = reader->raw.text}
                                 : trimCell(reader->cells[i - unnamed]);
        file->names[i] = copyText(name.text, file->hasHeader ? name.length : 0);
        file->nameIsBareNumber[i] = file->hasHeader && !name.quoted && isNumber(&name);
        if (name.length > 0 || !file->hasHeader)
            file->namedColumns = i + 1;
    }
    judgeQuotes(file, reader);
}

Status readCsvHeader(CsvFile *file)
{
    CsvReader reader;
    Status status = STATUS_OK;
    openCsvReader(&reader, &file->input, &file->dialect);
    if (!readFirstRow(file, &reader)) {
        if (!reader.problem[0])
            status = complain(file, WHOLE_FILE, "is empty%s",
                              file->dialect.skip ? " below the lines that are skipped" : "");
    } else if (reader.flaw) {
        file->tally.blamesQuotes = true;
        status = complain(file, reader.line, "%s", reader.flaw);
    } else {
        takeHeader(file, &reader);
    }
    return closeReader(file, &reader, status);
}

void freeCsvHeader(CsvFile *file)
{
    for (int i = 0; i < file->columns; i++)
        free(file->names[i]);
    free(file->names);
    free(file->nameIsBareNumber);
    free(file->firstRow);
    file->columns = file->namedColumns = 0;
    file->names = NULL;
    file->nameIsBareNumber = NULL;
    file->firstRow = NULL;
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
 * A row may end in extra blank cells if the first row has as many. In a single row they more likely
 * mean that an unquoted delimiter has shifted the cells.
 */
static bool isSound(const CsvFile *file, const CsvReader *reader, int firstRowCount)
{
    return fitsHeader(file, reader) &&
           (reader->count <= file->columns || reader->count == firstRowCount || file->padsRows);
}

static Status refuseShape(CsvFile *file, const CsvReader *reader)
{
    const CsvCell *raw = &reader->raw;
    file->tally.blamesQuotes |= cellHas(raw, '"') || cellHas(raw, '\'') || cellHas(raw, '\\');
    if (reader->flaw)
        return refuseRow(file, "%s", reader->flaw);
    const char *advice = "a cell that holds the delimiter needs quotes; --skip passes over a title";
    if (reader->count < file->columns)
        advice = "--pad fills short rows with NULL";
    else if (file->columns == 1)
        advice = "--skip passes over a title; --delimiter none reads whole lines";
    return refuseRow(file, "%d cell%s, but line %" PRId64 " has %d (%s)", reader->count,
                     plural(reader->count), file->headerLine, file->columns, advice);
}

/* Two stray quotes turn the lines between them into one cell. Each still has all its delimiters. */
static bool mergesRows(const CsvFile *file, const CsvReader *reader)
{
    const CsvCell *raw = &reader->raw;
    int cells = 1;
    for (size_t i = 0; i < raw->length; i++) {
        cells += raw->text[i] == file->dialect.delimiter;
        if (raw->text[i] == '\n' || (raw->text[i] == '\r' && raw->text[i + 1] != '\n')) {
            if (cells != file->columns)
                return false;
            cells = 1;
        }
    }
    return cells == file->columns && cells > 1;
}

static void clearNullTexts(const CsvFile *file, CsvCell *cells)
{
    for (int n = 0; n < file->nullTextCount; n++) {
        const size_t length = strlen(file->nullTexts[n]);
        for (int i = 0; i < file->columns; i++) {
            const CsvCell cell =
                cells[i].length > length && !cells[i].quoted ? trimCell(cells[i]) : cells[i];
            if (cell.length == length && memcmp(cell.text, file->nullTexts[n], length) == 0)
                cells[i] = (CsvCell){.text = cell.text};
        }
    }
}

/* Checks a row that is not a remark against the header, and hands it to the pass's visitor. */
static Status visitRow(CsvFile *file, CsvReader *reader, const CsvPass *pass, int *firstRowCount)
{
    CsvTally *tally = &file->tally;
    file->line = reader->line;
    file->raw = &reader->raw;
    if (!isPlainlyTrimmed(&reader->cells[0]) && isBlankFrom(reader, 0, true)) {
        if (!keepsEmptyRow(file, reader)) {
            tally->rowsSkipped++;
            return STATUS_OK;
        }
        tally->emptyRowsKept++;
    } else {
        *firstRowCount = *firstRowCount ? *firstRowCount : reader->count;
        if ((reader->count != file->columns || reader->flaw) &&
            !isSound(file, reader, *firstRowCount))
            return refuseShape(file, reader);
    }
    if (reader->nextLine > reader->line + 1 && !tally->mergedLine && mergesRows(file, reader))
        tally->mergedLine = reader->line;
    if (reader->count < file->columns)
        padCsvRow(reader, file->columns);
    clearNullTexts(file, reader->cells);
    return pass->visit ? pass->visit(pass->context, reader->cells) : STATUS_OK;
}

static Status visitRows(CsvFile *file, CsvReader *reader, const CsvPass *pass)
{
    Remarks remarks = {.file = file};
    int firstRowCount = 0;
    bool more = readFirstRow(file, reader) && (!file->hasHeader || readCsvRow(reader));
    for (int64_t rows = 1; more; more = rows++ != pass->maxRows && readCsvRow(reader)) {
        if (rows % ROWS_BETWEEN_LOOKS == 1) {
            TRY(checkInterrupt());
            showProgress(pass->activity, reader->decoder->bytesRead, file->input.size, "bytes");
        }
        if (!takeRemark(&remarks, reader))
            TRY(visitRow(file, reader, pass, &firstRowCount));
    }
    return STATUS_OK;
}

Status forEachCsvRow(CsvFile *file, CsvPass pass)
{
    CsvReader reader;
    file->tally = (CsvTally){0};
    openCsvReader(&reader, &file->input, &file->dialect);
    return closeReader(file, &reader, visitRows(file, &reader, &pass));
}
