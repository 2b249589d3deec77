/* A line is passed over only if it both looks like a remark and is unlike the rows around it. */
#include "csv/remarks.h"

#include <ctype.h>

#include "csv/gap.h"
#include "csv/number.h"

enum { LOOK_AHEAD_ROWS = 30 };

/* ---- Looks ---- */

static bool isRule(const CsvCell *line)
{
    /* PostgreSQL ends a copy so. */
    if (line->length == 2 && cellStartsWith(line, "\\."))
        return true;
    bool hasStroke = false;
    for (size_t i = 0; i < line->length; i++) {
        const char character = line->text[i];
        if (!character || !strchr("-=`+|: \t,;", character))
            return false;
        hasStroke |= i > 0 && character == line->text[i - 1] && strchr("-=`", character);
    }
    return hasStroke;
}

/* The number in "(2 rows)", "2 rows selected." and their kin; -1 for any other line. */
static int64_t countedRows(CsvCell line)
{
    static const char *const endings[] = {")", " affected)", " selected", " in set"};
    int64_t count = 0;
    size_t at = cellStartsWith(&line, "(");
    const size_t first = at;
    for (; at < line.length && at < first + 18 && isdigit((unsigned char)line.text[at]); at++)
        count = count * 10 + (line.text[at] - '0');
    dropFromCell(&line, at);
    if (at == first || !takeFromCell(&line, " row"))
        return -1;
    if (!takeFromCell(&line, "s"))
        takeFromCell(&line, "(s)");
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (cellStartsWith(&line, endings[i]))
            return count;
    return -1;
}

static bool isDeclared(const CsvFile *file, const CsvReader *reader)
{
    return file->comment && *file->comment && cellStartsWith(&reader->raw, file->comment);
}

RemarkKind remarkKind(const CsvFile *file, const CsvReader *reader)
{
    if (isDeclared(file, reader))
        return REMARK_DECLARED;
    if (file->comment && !*file->comment)
        return REMARK_NONE;
    if (!file->comment && cellStartsWith(&reader->raw, "#"))
        return REMARK_COMMENT;
    if (isRule(&reader->raw))
        return REMARK_RULE;
    return countedRows(reader->raw) >= 0 ? REMARK_ROW_COUNT : REMARK_NONE;
}

bool readsAsProse(const CsvReader *reader)
{
    if (!cellStartsWith(&reader->raw, "# "))
        return false;
    for (int i = 1; i < reader->count; i++)
        if (!reader->cells[i].quoted && cellStartsWith(&reader->cells[i], " "))
            return true;
    return reader->dialect.delimiter == NO_DELIMITER && cellHas(&reader->raw, ',') &&
           !cellHas(&reader->raw, '"');
}

/* ---- Unlike a row ---- */

bool fitsHeader(const CsvFile *file, const CsvReader *reader)
{
    if (reader->flaw)
        return false;
    if (reader->count > file->columns)
        return isBlankFrom(reader, file->columns, false);
    return file->padsRows || reader->count >= file->namedColumns;
}

/* Whether it starts with words, where the first row has a number. */
static bool hasWordsForNumber(const Remarks *remarks, const CsvReader *reader)
{
    const CsvCell cell = trimCell(reader->cells[0]);
    return remarks->rowsStartWithNumber && cell.length > 0 && !isNumber(&cell) &&
           !isInfinity(&cell) && findGap(&cell) == NO_GAP;
}

static bool isUnlikeRow(const Remarks *remarks, const CsvReader *reader)
{
    return !fitsHeader(remarks->file, reader) || hasWordsForNumber(remarks, reader);
}

/* Colours, tags and ranks start with # too, but no space follows it there. */
static bool isComment(const Remarks *remarks, const CsvReader *reader)
{
    if (!cellStartsWith(&reader->raw, "# "))
        return !fitsHeader(remarks->file, reader) && !remarks->rowsStartWithHash;
    return isUnlikeRow(remarks, reader) || reader->count < remarks->file->namedColumns ||
           readsAsProse(reader);
}

/* Dashes between commas could be a row of gaps, but that is rarely as wide as the header. */
static bool underlinesHeader(const Remarks *remarks, const CsvReader *reader)
{
    const CsvFile *file = remarks->file;
    return remarks->rows == 0 && file->tally.remarks == 0 && file->hasHeader &&
           (file->dialect.delimiter == '|' ||
            reader->raw.length == displayWidth(file->firstRow, strlen(file->firstRow)));
}

/* ---- Footers ---- */

/* A lone cell of several words, or words for a number in a line of the wrong width. */
static bool isFootnote(const Remarks *remarks, const CsvReader *reader)
{
    if (remarks->file->columns == 1 || remarks->rows == 0)
        return false;
    const CsvCell first = trimCell(reader->cells[0]);
    if (isBlankFrom(reader, 1, true))
        return cellHas(&first, ' ') && isUnlikeRow(remarks, reader);
    return !fitsHeader(remarks->file, reader) && hasWordsForNumber(remarks, reader);
}

static bool isRowCount(const Remarks *remarks, const CsvReader *reader)
{
    const int64_t count = countedRows(reader->raw);
    return count >= 0 && isBlankFrom(reader, 1, true) &&
           (count == remarks->rows || reader->count < remarks->file->columns ||
            isUnlikeRow(remarks, reader));
}

/* A footer starts with a row count, or with a footnote below an empty row, and ends the file. */
static bool restIsFooter(const Remarks *remarks, CsvReader *reader)
{
    bool started = false;
    bool afterEmptyRow = false;
    for (int rows = 0; rows < LOOK_AHEAD_ROWS; rows++) {
        if (isBlankFrom(reader, 0, true))
            afterEmptyRow = true;
        else if (isRowCount(remarks, reader) || (afterEmptyRow && isFootnote(remarks, reader)))
            started = true;
        else if (!started || !(isFootnote(remarks, reader) || remarkKind(remarks->file, reader) ||
                               cellStartsWith(&reader->raw, "Completion time: ")))
            return false;
        if (!readCsvRow(reader))
            return started && !reader->problem[0];
    }
    return false;
}

static bool startsFooter(const Remarks *remarks, CsvReader *reader)
{
    markCsvRow(reader);
    const bool starts = restIsFooter(remarks, reader);
    returnToCsvMark(reader);
    return starts;
}

/* ---- A pass ---- */

static bool startsWithNumber(const CsvReader *reader)
{
    const CsvCell cell = trimCell(reader->cells[0]);
    return !cell.quoted && isNumber(&cell);
}

/* A comment above the first row has no earlier row to be compared with, so this reads ahead. */
static void lookAtFirstRow(Remarks *remarks, CsvReader *reader)
{
    markCsvRow(reader);
    for (int rows = 0; rows < LOOK_AHEAD_ROWS && readCsvRow(reader); rows++) {
        if (!remarkKind(remarks->file, reader) && !isBlankFrom(reader, 0, true)) {
            remarks->rowsStartWithNumber = startsWithNumber(reader);
            break;
        }
    }
    returnToCsvMark(reader);
}

static void learnFromRow(Remarks *remarks, const CsvReader *reader)
{
    if (remarks->rows++ == 0)
        remarks->rowsStartWithNumber = startsWithNumber(reader);
    remarks->rowsStartWithHash |= cellStartsWith(&reader->raw, "#");
}

static bool isRemark(Remarks *remarks, CsvReader *reader, bool isEmpty)
{
    const RemarkKind kind = remarkKind(remarks->file, reader);
    if (kind == REMARK_COMMENT && remarks->rows == 0)
        lookAtFirstRow(remarks, reader);
    if (kind == REMARK_DECLARED || (kind == REMARK_COMMENT && isComment(remarks, reader))) {
        cutCsvRow(reader);
        return true;
    }
    if (kind == REMARK_RULE)
        return !fitsHeader(remarks->file, reader) || underlinesHeader(remarks, reader);
    if (kind == REMARK_ROW_COUNT || (isEmpty && !remarks->afterEmptyRow))
        remarks->inFooter = startsFooter(remarks, reader);
    return remarks->inFooter;
}

/* A quick test that most rows pass, which spares them all the others. */
static bool isPlainlyRow(const Remarks *remarks, const CsvReader *reader)
{
    const char first = reader->raw.text[0];
    const int small = first | 0x20;
    return reader->count == remarks->file->columns && reader->count > 1 && remarks->rows > 0 &&
           !remarks->inFooter && !remarks->file->comment &&
           ((first >= '0' && first <= '9') || (small >= 'a' && small <= 'z'));
}

bool takeRemark(Remarks *remarks, CsvReader *reader)
{
    CsvFile *file = remarks->file;
    if (file->comment && !*file->comment)
        return false;
    if (isPlainlyRow(remarks, reader)) {
        remarks->rows++;
        remarks->afterEmptyRow = false;
        return false;
    }
    const bool isEmpty = isBlankFrom(reader, 0, true);
    if (!remarks->inFooter && !isRemark(remarks, reader, isEmpty)) {
        if (!isEmpty)
            learnFromRow(remarks, reader);
        remarks->afterEmptyRow = isEmpty;
        return false;
    }
    if (!isEmpty) {
        file->tally.remarks++;
        remember(&file->tally.firstRemark, &reader->raw, reader->line);
    }
    return true;
}
