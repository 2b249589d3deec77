#include "csv/survey.h"

#include <float.h>
#include <inttypes.h>
#include <strings.h>

#include "text.h"

/* Text cells that outnumber the numbers by so many are no stray remarks in a column of numbers. */
enum { PLAINLY_TEXT = 100 };

typedef struct {
    const CsvFile *file;
    ColumnSurvey *surveys;
    int64_t lastLine;
    bool endsInTotal;
} Pass;

Example exampleOf(const CsvCell *cell, int64_t line)
{
    Example example = {.line = line};
    const size_t length = clippedLength(cell->text, cell->length, EXCERPT_SIZE - sizeof "...");
    snprintf(example.text, EXCERPT_SIZE, "%.*s%s", (int)length, cell->text,
             length < cell->length ? "..." : "");
    return example;
}

static void remember(Example *example, const CsvCell *cell, int64_t line)
{
    if (example->line == 0)
        *example = exampleOf(cell, line);
}

static bool isPrintedAs(const CsvCell *cell, const char *printed, size_t length)
{
    if (cell->length != length)
        return false;
    for (size_t i = 0; i < length; i++)
        if (cell->text[i] != printed[i] && !(cell->text[i] == ',' && printed[i] == '.'))
            return false;
    return true;
}

static void checkSpelling(Reading *reading, const Number *number, DataType type,
                          const CsvCell *cell, int64_t line)
{
    ValueView value;
    size_t length;
    if (!convertNumber(number, type, &value))
        return;
    const char *printed = formatValueView(&value, reading->printed, &length);
    if (!isPrintedAs(cell, printed, length))
        remember(&reading->respelled, cell, line);
}

static bool surveyNumber(Reading *reading, DecimalMark mark, const CsvCell *cell, int64_t line)
{
    Number number;
    if (!readCellNumber(cell, mark, &number)) {
        remember(&reading->misfit, cell, line);
        return false;
    }
    const bool isLong = !number.hasFraction && !number.hasExponent && fitsExactly(&number, DT_LONG);
    reading->needsDouble |= !isLong;
    reading->hasFraction |= number.hasFraction;
    if (number.isCode)
        remember(&reading->code, cell, line);
    if (!reading->inexact.line && !fitsExactly(&number, DT_DOUBLE))
        remember(&reading->inexact, cell, line);
    if (!reading->respelled.line && (number.isUnusual || number.digits > DBL_DIG))
        checkSpelling(reading, &number, isLong ? DT_LONG : DT_DOUBLE, cell, line);
    return true;
}

/* For a cell that is trimmed and not blank. */
static void surveyValue(ColumnSurvey *survey, const CsvCell *cell, int64_t line)
{
    Reading *point = &survey->readings[MARK_POINT];
    Reading *comma = &survey->readings[MARK_COMMA];
    const bool bothPossible = !point->misfit.line && !comma->misfit.line;
    const bool withPoint = !point->misfit.line && surveyNumber(point, MARK_POINT, cell, line);
    const bool withComma = !comma->misfit.line && surveyNumber(comma, MARK_COMMA, cell, line);
    bool truth;
    if (withPoint || withComma || isNumber(cell)) {
        survey->numbers++;
        if (bothPossible) {
            survey->hasComma |= memchr(cell->text, ',', cell->length) != NULL;
            if (survey->hasComma || memchr(cell->text, '.', cell->length))
                remember(&survey->marked, cell, line);
        }
    } else if (readTruth(cell, &truth)) {
        survey->truths++;
        if (memcmp(cell->text, truth ? "true" : "false", cell->length) != 0)
            remember(&survey->oddTruth, cell, line);
    } else {
        survey->others++;
    }
}

static bool namesTotal(const CsvCell *cell)
{
    static const char *const words[] = {"total", "totals", "total:", "grand total", "sum", "summe"};
    if (cell->length == 0 || cell->text[0] < 'A')
        return false;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (cell->length == strlen(words[i]) &&
            strncasecmp(cell->text, words[i], cell->length) == 0)
            return true;
    return false;
}

static Status surveyRow(void *context, const CsvCell *cells)
{
    Pass *pass = context;
    const int64_t line = pass->file->line;
    for (int i = 0; i < pass->file->columns; i++) {
        ColumnSurvey *survey = &pass->surveys[i];
        const CsvCell *cell = &cells[i];
        if (cell->length > survey->longest) {
            survey->longest = cell->length;
            survey->longestLine = line;
        }
        if (cell->length == 0)
            continue;
        survey->hasBareCell |= !cell->quoted;
        if (survey->others > survey->numbers + PLAINLY_TEXT)
            continue;
        int64_t integer;
        if (cell->length <= DBL_DIG && readPlainInteger(cell, &integer)) {
            survey->numbers++;
            continue;
        }
        const CsvCell trimmed = isPlainlyTrimmed(cell) ? *cell : trimCell(*cell);
        if (trimmed.length > 0)
            surveyValue(survey, &trimmed, line);
    }
    pass->endsInTotal = namesTotal(&cells[0]);
    pass->lastLine = line;
    return STATUS_OK;
}

Status surveyCsvFile(CsvFile *file, ColumnSurvey *surveys)
{
    Pass pass = {.file = file, .surveys = surveys};
    TRY(forEachCsvRow(file, "reading", surveyRow, &pass));
    if (pass.endsInTotal)
        note("line %" PRId64 " looks like a total, but is taken as a row", pass.lastLine);
    return STATUS_OK;
}
