#include <inttypes.h>

#include "csv/plan.h"

enum { MAX_COLUMNS_REPORTED = 10 };

typedef struct {
    ImportPlan *plan;
    ValueView *row;
    RowSink *sink;
    void *context;
    Buffer *rooms; /* one for each column of the file, for its converted date or its bytes */
} Conversion;

typedef enum { FITS, DOES_NOT_FIT, WOULD_CHANGE, NEEDS_CONVERTING, IS_MISSING, IS_NOT_HEX } Verdict;

/* ---- One cell ---- */

static Verdict takeNumber(const ColumnPlan *column, const Number *number, ValueView *value)
{
    if (!convertNumber(number, column->type, value))
        return DOES_NOT_FIT;
    /* An inferred type is known to fit. */
    if (!column->isTyped || column->isForced)
        return FITS;
    const bool isLabel = number->isCode || (number->isDoubtful && !column->holdsQuantities);
    return isLabel || !fitsExactly(number, column->type) ? WOULD_CHANGE : FITS;
}

static Verdict takeTruth(const ColumnPlan *column, const CsvCell *cell, ValueView *value)
{
    bool truth;
    if (parseValueView(DT_BOOL, cell->text, cell->length, value) != RC_OK)
        return DOES_NOT_FIT;
    return column->isForced || readTruth(cell, &truth) ? FITS : WOULD_CHANGE;
}

/* For a trimmed cell that is not blank, in a column that is not text. */
static Verdict takeValue(const ImportPlan *plan, int position, const CsvCell *cell,
                         ValueView *value)
{
    const ColumnPlan *column = &plan->columns[position];
    Number number;
    Amount amount;
    if (column->type == DT_BOOL)
        return takeTruth(column, cell, value);
    if (readCellNumber(cell, column->mark, &number))
        return takeNumber(column, &number, value);
    if (isNumber(cell))
        return DOES_NOT_FIT;
    if (readAmount(cell, &amount) && readCellNumber(&amount.number, column->mark, &number)) {
        if (amount.unit[0] && strcmp(amount.unit, plan->surveys[position].amounts.unit) != 0)
            return DOES_NOT_FIT;
        return plan->converts ? takeNumber(column, &number, value) : NEEDS_CONVERTING;
    }
    /* What is left for the library to read: inf and nan. */
    return parseValueView(column->type, cell->text, cell->length, value) == RC_OK ? FITS
                                                                                  : DOES_NOT_FIT;
}

static bool takeGap(ColumnPlan *column, const CsvCell *cell, ValueView *value)
{
    if (column->gaps == GAPS_KEEP || (column->gaps == GAPS_UNQUOTED && cell->quoted))
        return false;
    const int gap = findGap(cell);
    /* Whoever asks for reals gets NaN as the real that it is. */
    if (gap == NO_GAP || (column->isForced && column->type != DT_STRING &&
                          parseValueView(column->type, cell->text, cell->length, value) == RC_OK))
        return false;
    column->nulls |= (GapSet)1 << gap;
    value->dt = DT_NULL;
    return true;
}

/* The survey has found that whatever is no date in this column is blank. */
static void takeDate(const ColumnPlan *column, const CsvCell *cell, Buffer *room, ValueView *value)
{
    Moment moment;
    char *text = reserve(room, DATE_TEXT_SIZE);
    value->v.chars = text;
    value->length = readMoment(cell, &moment) ? formatMoment(&moment, column->dates, text) : 0;
    value->dt = value->length > 0 ? DT_STRING : DT_NULL;
}

static Verdict takeText(const Conversion *conversion, int position, const CsvCell *cell,
                        ValueView *value)
{
    ColumnPlan *column = &conversion->plan->columns[position];
    Buffer *room = &conversion->rooms[position];
    value->v.chars = cell->text;
    value->length = cell->length;
    if (cell->length == 0 && !(cell->quoted && conversion->plan->quotes == QUOTES_TEXT))
        value->dt = DT_NULL;
    if (column->gaps != GAPS_KEEP || column->convertsDates) {
        CsvCell copy;
        const CsvCell *trimmed = trimmedCell(cell, &copy);
        if (!takeGap(column, trimmed, value) && column->convertsDates)
            takeDate(column, trimmed, room, value);
    }
    if (column->holdsBytes && value->dt != DT_NULL &&
        !parseBytesLiteral(value->v.chars, value->length, room, value))
        return IS_NOT_HEX;
    return FITS;
}

static Verdict takeCell(const Conversion *conversion, int position, const CsvCell *cell,
                        ValueView *value)
{
    ColumnPlan *column = &conversion->plan->columns[position];
    value->dt = column->type;
    if (column->type == DT_STRING)
        return takeText(conversion, position, cell, value);
    if (column->type == DT_LONG && readPlainInteger(cell, &value->v.integer))
        return FITS;
    CsvCell copy;
    const CsvCell *trimmed = trimmedCell(cell, &copy);
    if (trimmed->length == 0)
        value->dt = DT_NULL;
    else if (!takeGap(column, trimmed, value))
        return takeValue(conversion->plan, position, trimmed, value);
    return FITS;
}

/* ---- Rows ---- */

static Status refuseCell(CsvFile *file, const ColumnPlan *column, const CsvCell *cell,
                         Verdict verdict)
{
    const CsvCell trimmed = trimCell(*cell);
    const Example example = exampleOf(&trimmed, file->line);
    const char *type = typeName(column->type);
    if (verdict == IS_MISSING)
        return refuseRow(file, "column %s is empty, but %s cannot be NULL", column->name,
                         column->isKey ? "a key" : "it");
    if (verdict == IS_NOT_HEX)
        return refuseRow(file, "column %s takes bytes as pairs of hexadecimal digits",
                         column->name);
    if (verdict == WOULD_CHANGE)
        return refuseRow(file, "'%s' would change in the %s column %s (--type %s=%s allows that)",
                         example.text, type, column->name, column->name, type);
    return refuseRow(file, "'%s' does not fit the %s column %s%s", example.text, type, column->name,
                     verdict == NEEDS_CONVERTING ? " (--convert takes its number)" : "");
}

/* In a file that quotes everything, an empty row is a row of "". */
static bool isQuotedFiller(const ImportPlan *plan, const CsvCell *cells)
{
    if (plan->quotes != QUOTES_PLAIN || plan->file.emptyRows == EMPTY_ROWS_KEEP ||
        (plan->file.emptyRows == EMPTY_ROWS_GUESS && plan->file.columns == 1))
        return false;
    for (int i = 0; i < plan->file.columns; i++)
        if (cells[i].length > 0 || !cells[i].quoted)
            return false;
    return true;
}

static Status convertRow(void *context, const CsvCell *cells)
{
    const Conversion *conversion = context;
    ImportPlan *plan = conversion->plan;
    if (isQuotedFiller(plan, cells)) {
        plan->file.tally.rowsSkipped++;
        return STATUS_OK;
    }
    for (int i = 0; i < plan->file.columns; i++) {
        const ColumnPlan *column = &plan->columns[i];
        if (column->attr == NO_ATTR)
            continue;
        ValueView *value = &conversion->row[column->attr];
        Verdict verdict = takeCell(conversion, i, &cells[i], value);
        if (verdict == FITS && value->dt == DT_NULL && column->refusesNull)
            verdict = IS_MISSING;
        if (verdict != FITS)
            return refuseCell(&plan->file, column, &cells[i], verdict);
    }
    return conversion->sink(conversion->context);
}

/* ---- Reporting ---- */

/* The marks that a column has kept, if they are all it has or are NULL in other columns. */
static GapSet keptGaps(const ImportPlan *plan, int position, GapSet nulls)
{
    const ColumnPlan *column = &plan->columns[position];
    const ColumnSurvey *survey = &plan->surveys[position];
    if (column->type != DT_STRING || column->gaps != GAPS_KEEP || column->isForced ||
        column->refusesNull || plan->gaps != GAPS_GUESS)
        return 0;
    return countValues(survey) == 0 ? survey->gaps : survey->gaps & nulls;
}

/* Tells of the marks that became NULL, or with `kept` of those that did not. Returns them. */
static GapSet reportGaps(const ImportPlan *plan, bool kept, GapSet nulls)
{
    Buffer names = {0};
    Buffer marks = {0};
    GapSet all = 0;
    int count = 0;
    for (int i = 0; i < plan->file.columns; i++) {
        const GapSet gaps = kept ? keptGaps(plan, i, nulls) : plan->columns[i].nulls;
        all |= gaps;
        if (gaps && ++count <= MAX_COLUMNS_REPORTED)
            appendFormat(&names, "%s%s", count > 1 ? ", " : "", plan->columns[i].name);
    }
    if (count > MAX_COLUMNS_REPORTED)
        appendFormat(&names, " and %d more", count - MAX_COLUMNS_REPORTED);
    appendGaps(&marks, all);
    if (count > 0)
        note(kept ? "kept %s as text in column%s %s (--null, --gaps null)"
                  : "took %s for NULL in column%s %s (--gaps keep)",
             bufferText(&marks), plural(count), bufferText(&names));
    freeBuffer(&names);
    freeBuffer(&marks);
    return all;
}

static void reportEmptyRows(const CsvFile *file)
{
    const CsvTally *tally = &file->tally;
    if (tally->rowsSkipped > 0)
        note("skipped %" PRId64 " empty row%s (--empty-rows)", tally->rowsSkipped,
             plural(tally->rowsSkipped));
    if (tally->emptyRowsKept > 0 && file->emptyRows == EMPTY_ROWS_GUESS)
        note("took %" PRId64 " empty row%s for NULLs (--empty-rows)", tally->emptyRowsKept,
             plural(tally->emptyRowsKept));
}

Status convertRows(ImportPlan *plan, ValueView *row, RowSink *sink, void *context)
{
    const size_t columns = (size_t)plan->file.columns;
    Conversion conversion = {plan, row, sink, context, allocate(columns, sizeof(Buffer))};
    const Status status =
        forEachCsvRow(&plan->file, (CsvPass){"importing", convertRow, &conversion, 0});
    for (size_t i = 0; i < columns; i++)
        freeBuffer(&conversion.rooms[i]);
    free(conversion.rooms);
    TRY(reportComplaint(&plan->file, status));
    if (plan->gaps == GAPS_GUESS)
        reportGaps(plan, true, reportGaps(plan, false, 0));
    reportEmptyRows(&plan->file);
    return STATUS_OK;
}
