#include "csv/sample.h"

#include "csv/amount.h"
#include "csv/date.h"
#include "csv/gap.h"

enum { MAX_TITLE_ROWS = 50 };

/* ---- Shapes ---- */

static uint64_t hashOf(CsvCell cell)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < cell.length; i++)
        hash = (hash + (unsigned char)cell.text[i]) * 0x9E3779B97F4A7C15U;
    return hash;
}

static bool isDigits(const CsvCell *cell)
{
    for (size_t i = 0; i < cell->length; i++)
        if (cell->text[i] < '0' || cell->text[i] > '9')
            return false;
    return cell->length > 0;
}

static void addToShape(Shape *shape, const CsvCell *raw, int position)
{
    const CsvCell cell = trimCell(*raw);
    shape->spaced &= position == 0 || (!raw->quoted && cell.length > 0 && raw->text[0] == ' ');
    if (cell.length == 0)
        return;
    const bool number = isNumber(&cell);
    shape->startsWithNumber |= number && shape->filled == 0;
    shape->numbers += number;
    shape->gaps += !number && (findGap(&cell) != NO_GAP || isInfinity(&cell));
    shape->filled++;
    shape->extent = position + 1;
    shape->hasQuotedCell |= cell.quoted;
    shape->hasBareCell |= !cell.quoted;
    shape->hasBareNumber |= number && !cell.quoted;
    shape->hasWords |= cellHas(&cell, ' ');
    shape->hasPadding |= !cell.quoted && cell.length < raw->length;
    shape->strayQuotes |= !cell.quoted && cellHas(&cell, '"');
}

static bool isValue(CsvCell cell)
{
    Amount amount;
    Moment moment;
    return isNumber(&cell) || findGap(&cell) != NO_GAP || readAmount(&cell, &amount) ||
           readMoment(&cell, &moment);
}

static Shape shapeOf(const CsvFile *file, const CsvReader *reader)
{
    const CsvCell *first = &reader->cells[0];
    const CsvCell *last = &reader->cells[reader->count - 1];
    Shape shape = {.line = reader->line,
                   .count = reader->count,
                   .firstHash = hashOf(*first),
                   .lastHash = hashOf(*last),
                   .remark = remarkKind(file, reader),
                   .isProse = readsAsProse(reader),
                   .isFlawed = reader->flaw != NULL,
                   .startsWithQuote = first->quoted,
                   .endsInIntegers = reader->count > 1 && isDigits(last - 1) && isDigits(last),
                   .spaced = reader->count > 1};
    if (reader->dialect.delimiter == NO_DELIMITER && !shape.isFlawed) {
        shape.isValue = isValue(trimCell(*first));
        shape.hasQuotedComma = first->quoted && cellHas(first, ',');
    }
    if (!readPlainInteger(first, &shape.ordinal))
        shape.ordinal = 0;
    for (int i = 0; i < reader->count; i++)
        addToShape(&shape, &reader->cells[i], i);
    return shape;
}

static void readShapes(const CsvFile *file, const CsvDialect *dialect, Sample *sample)
{
    CsvReader reader;
    openCsvReader(&reader, &file->input, dialect);
    for (bool wasEmpty = false; sample->count < SAMPLE_ROWS && readCsvRow(&reader);) {
        Shape shape = shapeOf(file, &reader);
        shape.followsEmptyRow = wasEmpty;
        wasEmpty = shape.filled == 0;
        /* A long run of comments must not fill the sample. Only its last lines can be a header. */
        const bool runsOn = sample->count == MAX_TITLE_ROWS && shape.remark == REMARK_COMMENT &&
                            sample->rows[0].remark && sample->rows[MAX_TITLE_ROWS - 1].remark;
        sample->count -= runsOn;
        if (shape.remark == REMARK_DECLARED)
            cutCsvRow(&reader);
        else if (!wasEmpty)
            sample->rows[sample->count++] = shape;
    }
    sample->broken = reader.problem[0] != '\0';
    closeCsvReader(&reader);
}

static bool fits(const Shape *header, const Shape *row)
{
    return !row->isFlawed && row->extent <= header->count && row->count >= header->extent;
}

int misfitsBelow(const Sample *sample, int header)
{
    int misfits = sample->broken;
    for (int i = header + 1; i < sample->count; i++)
        misfits += !fits(&sample->rows[header], &sample->rows[i]);
    return misfits ? misfits * ALL_ROWS / (sample->count - header - 1 + sample->broken) : 0;
}

/* ---- Titles ---- */

/* Whether the row has no numbers and the next one has, as is usual for a header. */
static bool headsNumbers(const Sample *sample, int row)
{
    return sample->rows[row].numbers == 0 && row + 1 < sample->count &&
           sample->rows[row + 1].numbers > 0;
}

/* Names do not come again as values, but the items of lists such as red;blue do. */
static bool recurs(const Sample *sample, int header)
{
    const Shape *names = &sample->rows[header];
    if (names->count > 3 || names->filled < names->count)
        return false;
    for (int i = 1; i < sample->count; i++) {
        const Shape *row = &sample->rows[i];
        const bool first = row->firstHash == names->firstHash;
        const bool last = row->lastHash == names->lastHash;
        /* If both ends match, this is the header itself or a repetition of it. */
        if (first != last || row->firstHash == names->lastHash || row->lastHash == names->firstHash)
            return true;
    }
    return false;
}

/* Whether the file could as well be one column, some of whose cells are lists. */
static bool couldBeLists(const Sample *sample, int header)
{
    const Shape *names = &sample->rows[header];
    if (names->hasQuotedCell || sample->delimiter == '\t')
        return false;
    /* Lists differ in length, and are short. */
    if (sample->delimiter != ',' && misfitsBelow(sample, header) > FIFTH_OF_ROWS)
        return true;
    const bool isScant = sample->delimiter == '|' && !sample->rows[header - 1].hasWords &&
                         (header > 1 || (names->count == 2 && sample->count - header <= 3));
    return isScant || recurs(sample, header);
}

/* Whether the lone cells above `row` are a title. A spreadsheet pads them with delimiters. */
static bool followsTitle(Sample *sample, int row)
{
    const Shape *title = &sample->rows[0];
    const Shape *header = &sample->rows[row];
    if (header->startsWithNumber || misfitsBelow(sample, row) > HALF_OF_ROWS)
        return false;
    if (header->followsEmptyRow || headsNumbers(sample, row))
        return sample->delimiter != '|' || !recurs(sample, row);
    if (header->numbers > 0 || row > sample->count - row)
        return title->hasWords && header->count > 2 && row == 1;
    if (title->count == 1)
        return !header->spaced && !couldBeLists(sample, row);
    sample->doubtful = !title->hasWords && title->extent == 1;
    return title->hasWords;
}

/* Whether `row` is a better header than `header`, which is then a line like "Exported,Monday". */
static bool outranks(const Sample *sample, int row, int header)
{
    const Shape *shape = &sample->rows[row];
    if (shape->numbers > 0 || misfitsBelow(sample, row) > 0 || row + 1 == sample->count)
        return false;
    for (int i = header; i < row; i++)
        if (sample->rows[i].filled >= shape->filled)
            return false;
    /* The line is unlike a header if it is too short, or half blank, as merged cells leave it. */
    const Shape *above = &sample->rows[header];
    const bool unlike = !fits(above, &sample->rows[row + 1]) || 2 * above->filled <= shape->count;
    if (shape->followsEmptyRow)
        return unlike || headsNumbers(sample, row);
    return unlike && row == header + 1 && headsNumbers(sample, row) &&
           shape->filled == shape->count;
}

/* In a single column a title shows only as words, an empty row, a name, and then numbers. */
static bool titlesOneColumn(const Sample *sample)
{
    for (int i = 2; i < sample->count; i++)
        if (sample->rows[i].numbers == 0 || sample->rows[i].hasQuotedCell)
            return false;
    return sample->rows[0].hasWords && sample->rows[1].followsEmptyRow && headsNumbers(sample, 1);
}

static void findHeader(Sample *sample)
{
    const int limit = sample->count < MAX_TITLE_ROWS ? sample->count : MAX_TITLE_ROWS;
    int first = 0;
    while (first < limit && sample->rows[first].filled < 2 && !sample->rows[first].isFlawed)
        first++;
    /* A line whose quotes are misread may well be the header. */
    if (first < limit && sample->rows[first].isFlawed)
        return;
    if (first == limit) {
        sample->header = titlesOneColumn(sample);
        return;
    }
    for (int row = first + 1; row < limit; row++) {
        if (outranks(sample, row, first)) {
            sample->header = row;
            return;
        }
    }
    if (first > 0 && followsTitle(sample, first))
        sample->header = first;
}

/* ---- Remarks ---- */

/* Whether a remark could be the header of some row. It may be one cell only if every row is. */
static bool isAsWideAsRows(const Sample *sample, const Shape *remark)
{
    bool allLone = true;
    for (const Shape *row = sample->rows; row < sample->rows + sample->count; row++) {
        if (row->remark || row->count == 1)
            continue;
        if (!remark->isFlawed && fits(remark, row))
            return true;
        allLone = false;
    }
    return allLone && remark->extent == 1;
}

/* Whether the first line that is no remark must be the header, whatever is above it. */
static bool isPlainlyHeader(const Sample *sample, int row)
{
    const Shape *shape = &sample->rows[row];
    return headsNumbers(sample, row) && sample->rows[row + 1].hasBareNumber && shape->gaps == 0 &&
           shape->filled == shape->count;
}

/* Among the lines above `plain` that look like remarks, the one that starts the table. */
static int findStart(const Sample *sample, int plain, bool hasHeader)
{
    const Shape *below = &sample->rows[plain];
    if (hasHeader && isPlainlyHeader(sample, plain))
        return plain;
    int start = plain;
    for (int i = plain - 1; i >= 0; i--) {
        const Shape *shape = &sample->rows[i];
        const bool isProse = shape->isProse && (start < plain || !hasHeader ||
                                                (below->numbers == 0 && !below->spaced));
        if (!isProse && isAsWideAsRows(sample, shape))
            start = i;
    }
    return start;
}

/* Such a line may be a row, or a header below a title whose first name is #. */
static bool mayBeRow(const Sample *sample, int row)
{
    const Shape *shape = &sample->rows[row];
    if (shape->remark != REMARK_COMMENT)
        return shape->remark == REMARK_NONE;
    return !shape->isProse && shape->count > 1 &&
           (isAsWideAsRows(sample, shape) ||
            (shape->followsEmptyRow && row + 1 < sample->count && fits(shape, shape + 1)));
}

static void dropRemarks(Sample *sample, bool findsStart, bool hasHeader)
{
    const int count = sample->count;
    int plain = 0;
    while (plain < count && sample->rows[plain].remark)
        plain++;
    if (plain == count)
        return;
    const int start = findsStart ? findStart(sample, plain, hasHeader) : 0;
    sample->followsRemark = start > 0;
    sample->isUnderlined = start + 1 < count && sample->rows[start + 1].remark == REMARK_RULE;
    bool stays[SAMPLE_ROWS];
    for (int i = start; i < count; i++)
        stays[i] = i == start || mayBeRow(sample, i);
    sample->count = 0;
    for (int i = start; i < count; i++)
        if (stays[i])
            sample->rows[sample->count++] = sample->rows[i];
}

/* ---- Row names ---- */

/* A cell too many may come from a stray delimiter, so the first must look like a row's name. */
static bool looksNamed(const Sample *sample, int row)
{
    const Shape *shape = &sample->rows[row];
    if (shape->startsWithQuote && !sample->rows[0].hasBareCell)
        return true;
    if (sample->count < 3 || shape->hasPadding)
        return false;
    if (sample->delimiter == '\t' && sample->rows[0].count > 1)
        return true;
    const bool isLabelled =
        !shape->startsWithNumber && shape->numbers + shape->gaps + 1 == shape->count;
    return shape->ordinal == row || isLabelled;
}

/* R starts each row with a name of its own, and leaves that column out of the header. */
static bool hasRowNames(const Sample *sample)
{
    const Shape *header = &sample->rows[0];
    bool couldBeFractions = sample->delimiter == ',';
    bool lastIsBlank = true;
    for (int i = 1; i < sample->count; i++) {
        const Shape *row = &sample->rows[i];
        if (row->count != header->count + 1 || row->firstHash == 0 || !looksNamed(sample, i))
            return false;
        for (int earlier = 1; earlier < i; earlier++)
            if (sample->rows[earlier].firstHash == row->firstHash)
                return false;
        couldBeFractions &= row->endsInIntegers && !row->startsWithQuote;
        lastIsBlank &= row->extent < row->count;
    }
    return !lastIsBlank && !couldBeFractions && !header->isFlawed &&
           header->filled == header->count && (header->count > 1 || header->hasQuotedCell);
}

void readSample(const CsvFile *file, CsvUnknowns unknown, char delimiter, Sample *sample)
{
    CsvDialect dialect = file->dialect;
    dialect.delimiter = delimiter;
    dialect.mergesSpaces |= unknown.delimiter && delimiter == ' ';
    memset(sample, 0, sizeof *sample);
    sample->delimiter = delimiter;
    readShapes(file, &dialect, sample);
    dropRemarks(sample, unknown.firstLine, file->hasHeader);
    if (!file->hasHeader)
        return;
    /* A title has spaces too. */
    if (unknown.firstLine && !(unknown.delimiter && delimiter == ' '))
        findHeader(sample);
    sample->hasRowNames = sample->header == 0 && !sample->doubtful && hasRowNames(sample);
    sample->rows[0].count += sample->hasRowNames;
    sample->rows[0].extent += sample->hasRowNames;
}
