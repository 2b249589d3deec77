#include "csv/survey.h"

#include <float.h>
#include <strings.h>

/* Once text cells outnumber numbers and dates by so many, the survey stops looking for those. */
enum { PLAINLY_TEXT = 100 };

typedef struct {
    const CsvFile *file;
    ColumnSurvey *surveys;
    int64_t totalLine;
} Pass;

int64_t countValues(const ColumnSurvey *survey)
{
    int64_t count = 0;
    for (CellKind kind = 0; kind < KIND_COUNT; kind++)
        count += kind == KIND_GAP ? 0 : survey->counts[kind];
    return count;
}

bool holdsOnly(const ColumnSurvey *survey, CellKind kind)
{
    return survey->counts[kind] > 0 && survey->counts[kind] == countValues(survey);
}

bool holdsMostly(const ColumnSurvey *survey, CellKind kind)
{
    return 2 * survey->counts[kind] > countValues(survey);
}

const Example *findStray(const ColumnSurvey *survey, CellKind kind, bool gapsCount)
{
    const Example *first = NULL;
    for (CellKind other = 0; other < KIND_COUNT; other++) {
        const Example *example = &survey->firsts[other];
        if (other != kind && (other != KIND_GAP || gapsCount) && example->line &&
            (!first || example->line < first->line))
            first = example;
    }
    return first;
}

/* ---- Numbers ---- */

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

static void readWithMark(Reading *reading, const Number *number, const CsvCell *cell, int64_t line)
{
    const bool isLong =
        !number->hasFraction && !number->hasExponent && fitsExactly(number, DT_LONG);
    reading->needsDouble |= !isLong;
    reading->hasFraction |= number->hasFraction;
    ValueView whole;
    reading->needsReal |= !isLong && !reading->needsReal && !convertNumber(number, DT_LONG, &whole);
    reading->isQuantity |= number->isQuantity;
    if (number->isCode)
        remember(&reading->code, cell, line);
    if (number->isDoubtful)
        remember(&reading->doubtful, cell, line);
    if (!reading->inexact.line && !fitsExactly(number, DT_DOUBLE))
        remember(&reading->inexact, cell, line);
    if (!reading->respelled.line && (number->isUnusual || number->digits > DBL_DIG))
        checkSpelling(reading, number, isLong ? DT_LONG : DT_DOUBLE, cell, line);
}

static bool isNines(const CsvCell *cell)
{
    CsvCell rest = *cell;
    if (!takeFromCell(&rest, "-999") && !takeFromCell(&rest, "-99.9"))
        return false;
    while (takeFromCell(&rest, "9") || takeFromCell(&rest, "."))
        continue;
    while (cellHas(cell, '.') && takeFromCell(&rest, "0"))
        continue;
    return rest.length == 0;
}

static void surveyNegative(ColumnSurvey *survey, const CsvCell *cell, int64_t line)
{
    survey->hasNegative = true;
    if (isNines(cell))
        remember(&survey->nines, cell, line);
}

/* `digits` is the cell, or the part of it that is a number. False if it is none. */
static bool surveyNumber(ColumnSurvey *survey, const CsvCell *digits, const CsvCell *cell,
                         int64_t line)
{
    Reading *readings = survey->readings;
    const bool bothPossible =
        !readings[MARK_POINT].misfit.line && !readings[MARK_COMMA].misfit.line;
    bool fits[MARK_UNKNOWN];
    for (DecimalMark mark = 0; mark < MARK_UNKNOWN; mark++) {
        Number number;
        fits[mark] = !readings[mark].misfit.line && readCellNumber(digits, mark, &number);
        if (fits[mark])
            readWithMark(&readings[mark], &number, cell, line);
    }
    if (!fits[MARK_POINT] && !fits[MARK_COMMA] && (bothPossible || !isNumber(digits)))
        return false;
    for (DecimalMark mark = 0; mark < MARK_UNKNOWN; mark++)
        if (!fits[mark])
            remember(&readings[mark].misfit, cell, line);
    if (bothPossible) {
        survey->hasComma |= cellHas(digits, ',');
        if (survey->hasComma || cellHas(digits, '.'))
            remember(&survey->marked, cell, line);
    }
    return true;
}

static bool isZero(const CsvCell *digits)
{
    for (size_t i = 0; i < digits->length; i++)
        if (digits->text[i] >= '1' && digits->text[i] <= '9')
            return false;
    return true;
}

static bool surveyPlainNumber(ColumnSurvey *survey, const CsvCell *cell, int64_t line)
{
    if (!surveyNumber(survey, cell, cell, line))
        return false;
    survey->amounts.someLackUnit = survey->amounts.someLackUnit || !isZero(cell);
    if (cell->text[0] == '-' && !isZero(cell))
        surveyNegative(survey, cell, line);
    return true;
}

static bool surveyInfinity(ColumnSurvey *survey, const CsvCell *cell)
{
    if (!isInfinity(cell))
        return false;
    survey->infinities++;
    survey->readings[MARK_POINT].needsDouble = survey->readings[MARK_COMMA].needsDouble = true;
    return true;
}

static bool surveyAmount(ColumnSurvey *survey, const CsvCell *cell, int64_t line)
{
    AmountSurvey *amounts = &survey->amounts;
    Amount amount;
    if (!readAmount(cell, &amount) || !surveyNumber(survey, &amount.number, cell, line))
        return false;
    amounts->count++;
    remember(&amounts->first, cell, line);
    if (!amount.unit[0])
        amounts->someLackUnit |= !isZero(&amount.number);
    else if (!amounts->unit[0])
        memcpy(amounts->unit, amount.unit, UNIT_SIZE);
    else if (strcmp(amounts->unit, amount.unit) != 0)
        remember(&amounts->otherUnit, cell, line);
    return true;
}

/* ---- Dates ---- */

/* False if no order of day, month and year makes it a valid date. */
static bool surveyOrders(DateSurvey *dates, const Moment *moment, const CsvCell *cell, int64_t line)
{
    Date found[ORDER_UNKNOWN];
    bool fits[ORDER_UNKNOWN];
    if (!moment->needsOrder)
        return findDate(moment, ORDER_UNKNOWN, found);
    for (DateOrder order = 0; order < ORDER_UNKNOWN; order++)
        fits[order] = findDate(moment, order, &found[order]);
    if (!fits[ORDER_DMY] && !fits[ORDER_MDY] && !fits[ORDER_YMD])
        return false;
    for (DateOrder order = 0; order < ORDER_UNKNOWN; order++)
        if (!fits[order])
            remember(&dates->misfits[order], cell, line);
    if (moment->fields[0] != moment->fields[1] || moment->mayStartWithYear)
        remember(&dates->ambiguous, cell, line);
    dates->needsOrder = true;
    dates->endsInYear |= !moment->mayStartWithYear;
    return true;
}

/* Returns whether this time, as it is written, sorts correctly among the earlier ones. */
static bool surveyTime(DateSurvey *dates, const Moment *moment)
{
    if (!dates->hasTime) {
        dates->hasTime = true;
        dates->joiner = moment->joiner;
        dates->precision = moment->precision;
    }
    if (moment->hasZone && !dates->hasZone)
        dates->zone = moment->zone;
    dates->hasZone |= moment->hasZone;
    dates->zonesDiffer |= moment->hasZone && moment->zone != dates->zone;
    const bool sorts = moment->joiner == dates->joiner && !dates->zonesDiffer &&
                       (moment->precision == dates->precision || !moment->hasZone);
    if (moment->precision > dates->precision)
        dates->precision = moment->precision;
    return sorts;
}

static bool surveyDate(DateSurvey *dates, const CsvCell *cell, int64_t line)
{
    Moment moment;
    if (!readMoment(cell, &moment) || (dates->first.line && moment.hasDate != dates->hasDate) ||
        !surveyOrders(dates, &moment, cell, line))
        return false;
    remember(&dates->first, cell, line);
    dates->hasDate = moment.hasDate;
    dates->hasShortYear |= moment.hasShortYear;
    if ((moment.hasTime && !surveyTime(dates, &moment)) || !moment.isIso)
        remember(&dates->unsorted, cell, line);
    return true;
}

/* ---- Rows ---- */

static bool surveyTruth(ColumnSurvey *survey, const CsvCell *cell, int64_t line)
{
    bool truth;
    if (!readTruth(cell, &truth))
        return false;
    if (memcmp(cell->text, truth ? "true" : "false", cell->length) != 0)
        remember(&survey->oddTruth, cell, line);
    return true;
}

/* For a cell that is trimmed and not blank. */
static CellKind surveyValue(ColumnSurvey *survey, const CsvCell *cell, int64_t line)
{
    const int64_t *counts = survey->counts;
    const bool isPlainlyText =
        counts[KIND_OTHER] > counts[KIND_NUMBER] + counts[KIND_DATE] + PLAINLY_TEXT;
    if (!isPlainlyText && surveyPlainNumber(survey, cell, line))
        return KIND_NUMBER;
    const int gap = findGap(cell);
    if (gap != NO_GAP) {
        survey->gaps |= (GapSet)1 << gap;
        return KIND_GAP;
    }
    if (isPlainlyText)
        return KIND_OTHER;
    if (surveyDate(&survey->dates, cell, line))
        return KIND_DATE;
    if (surveyTruth(survey, cell, line))
        return KIND_TRUTH;
    return surveyInfinity(survey, cell) || surveyAmount(survey, cell, line) ? KIND_NUMBER
                                                                            : KIND_OTHER;
}

static void surveyCell(ColumnSurvey *survey, const CsvCell *cell, int64_t line)
{
    int64_t integer;
    if (cell->length <= DBL_DIG && readPlainInteger(cell, &integer)) {
        if (survey->counts[KIND_NUMBER]++ == 0)
            survey->firsts[KIND_NUMBER] = exampleOf(cell, line);
        survey->hasBareCell |= !cell->quoted;
        survey->amounts.someLackUnit |= integer != 0;
        survey->rises += integer >= survey->lastInteger;
        survey->lastInteger = integer;
        survey->exceedsInt |= integer != (int32_t)integer;
        if (integer < 0)
            surveyNegative(survey, cell, line);
        return;
    }
    CsvCell copy;
    const CsvCell *trimmed = trimmedCell(cell, &copy);
    if (trimmed->length == 0) {
        survey->hasBareCell |= !cell->quoted;
        return;
    }
    const CellKind kind = surveyValue(survey, trimmed, line);
    survey->counts[kind]++;
    if (kind == KIND_NUMBER && trimmed->length >= strlen("2147483648"))
        survey->exceedsInt = true;
    if (kind != KIND_GAP && !cell->quoted)
        survey->hasBareCell = true;
    remember(&survey->firsts[kind], trimmed, line);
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
    const CsvCell *end = cells + pass->file->columns;
    ColumnSurvey *survey = pass->surveys;
    for (const CsvCell *cell = cells; cell < end; cell++, survey++) {
        if (cell->length > survey->longest)
            survey->longest = cell->length;
        if (cell->length > 0)
            surveyCell(survey, cell, line);
    }
    pass->totalLine = namesTotal(&cells[0]) ? line : 0;
    return STATUS_OK;
}

Status surveyCsvFile(CsvFile *file, ColumnSurvey *surveys, int64_t *totalLine)
{
    Pass pass = {.file = file, .surveys = surveys};
    const Status status = forEachCsvRow(file, (CsvPass){"reading", surveyRow, &pass, 0});
    *totalLine = pass.totalLine;
    return status;
}
