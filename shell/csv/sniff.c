/* The first rows are read once with each likely delimiter, and the readings are compared. */
#include "csv/sniff.h"

#include <ctype.h>
#include <inttypes.h>

#include "csv/number.h"

enum { SAMPLE_ROWS = 200, MAX_TITLE_ROWS = 50 };

/* The outline of a row that is not empty. */
typedef struct {
    int64_t line;
    int count;  /* of cells */
    int filled; /* cells that are not blank */
    int extent; /* cells up to the last filled one */
    int numbers;
    bool startsWithNumber;
    bool hasQuotedCell;
    bool hasWords;    /* some cell has a space inside */
    bool spaced;      /* a space follows every delimiter */
    bool followsGap;  /* the row before it is empty */
    bool strayQuotes; /* in a cell that is not quoted */
} Shape;

typedef struct {
    char delimiter;
    Shape rows[SAMPLE_ROWS];
    int count;
    bool broken;   /* the reader stopped at a problem */
    int header;    /* a position in `rows` */
    bool doubtful; /* the first row is as likely a title as a header with blank names */
} Sample;

static Shape shapeOf(const CsvReader *reader)
{
    Shape shape = {.line = reader->line, .count = reader->count, .spaced = reader->count > 1};
    for (int i = 0; i < reader->count; i++) {
        const CsvCell *raw = &reader->cells[i];
        const CsvCell cell = trimCell(*raw);
        shape.spaced &= i == 0 || (!raw->quoted && cell.length > 0 && raw->text[0] == ' ');
        if (cell.length == 0)
            continue;
        const bool number = isNumber(&cell);
        shape.startsWithNumber |= number && shape.filled == 0;
        shape.numbers += number;
        shape.filled++;
        shape.hasQuotedCell |= cell.quoted;
        shape.extent = i + 1;
        shape.hasWords |= memchr(cell.text, ' ', cell.length) != NULL;
        shape.strayQuotes |= !cell.quoted && memchr(cell.text, '"', cell.length) != NULL;
    }
    return shape;
}

static void readSample(const CsvInput *input, CsvDialect dialect, char delimiter, Sample *sample)
{
    CsvReader reader;
    dialect.delimiter = delimiter;
    *sample = (Sample){.delimiter = delimiter};
    openCsvReader(&reader, input, &dialect);
    for (bool gap = false; sample->count < SAMPLE_ROWS && readCsvRow(&reader);) {
        Shape shape = shapeOf(&reader);
        shape.followsGap = gap;
        gap = shape.filled == 0;
        if (!gap)
            sample->rows[sample->count++] = shape;
    }
    sample->broken = reader.problem[0] != '\0';
    closeCsvReader(&reader);
}

/* ---- Titles ---- */

static bool fits(const Shape *header, const Shape *row)
{
    return row->extent <= header->count && row->count >= header->extent;
}

/* The share of the rows below a header that do not fit it, in thousandths. */
static int misfitsBelow(const Sample *sample, int header)
{
    int misfits = sample->broken;
    for (int i = header + 1; i < sample->count; i++)
        misfits += !fits(&sample->rows[header], &sample->rows[i]);
    return misfits ? misfits * 1000 / (sample->count - header - 1 + sample->broken) : 0;
}

/* Names, with numbers below them. */
static bool headsNumbers(const Sample *sample, int row)
{
    return sample->rows[row].numbers == 0 && row + 1 < sample->count &&
           sample->rows[row + 1].numbers > 0;
}

/* Whether the lone cells above `row` are a title. A spreadsheet pads them with delimiters. */
static bool followsTitle(Sample *sample, int row)
{
    const Shape *title = &sample->rows[0];
    const Shape *header = &sample->rows[row];
    if (header->startsWithNumber || misfitsBelow(sample, row) > 500)
        return false;
    if (header->followsGap || headsNumbers(sample, row))
        return true;
    if (header->numbers > 0 || row > sample->count - row)
        return title->hasWords && header->count > 2 && row == 1;
    if (title->count == 1)
        return !header->spaced;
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
    if (shape->followsGap)
        return unlike || headsNumbers(sample, row);
    return unlike && row == header + 1 && headsNumbers(sample, row) &&
           shape->filled == shape->count;
}

/* In a single column a title shows only as words, a gap, a name, and then nothing but numbers. */
static bool titlesOneColumn(const Sample *sample)
{
    for (int i = 2; i < sample->count; i++)
        if (sample->rows[i].numbers == 0 || sample->rows[i].hasQuotedCell)
            return false;
    return sample->rows[0].hasWords && sample->rows[1].followsGap && headsNumbers(sample, 1);
}

static void findHeader(Sample *sample)
{
    const int limit = sample->count < MAX_TITLE_ROWS ? sample->count : MAX_TITLE_ROWS;
    int first = 0;
    while (first < limit && sample->rows[first].filled < 2)
        first++;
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

/* ---- Delimiters ---- */

static int columnsOf(const Sample *sample)
{
    return sample->rows[sample->header].count;
}

static int strayQuotesIn(const Sample *sample)
{
    int count = 0;
    for (int i = sample->header; i < sample->count; i++)
        count += sample->rows[i].strayQuotes;
    return count;
}

/* Positive if `later` is the better reading. They come in the order tab, semicolon, comma, bar. */
static int compareSamples(const Sample *earlier, const Sample *later)
{
    int lead = misfitsBelow(earlier, earlier->header) - misfitsBelow(later, later->header);
    if (lead == 0)
        lead = strayQuotesIn(earlier) - strayQuotesIn(later);
    if (lead == 0) {
        /* The fewer lines are taken for a title the better, unless a gap sets them apart. */
        const Sample *lower = earlier->header > later->header ? earlier : later;
        lead = earlier->header - later->header;
        lead = lower->rows[lower->header].followsGap ? -lead : lead;
    }
    if (lead != 0 || earlier->delimiter != ';' || later->delimiter != ',')
        return lead ? lead : -1;
    /* Commas are common inside cells and semicolons rare, so commas need a clear lead. */
    if (columnsOf(later) > 2 * columnsOf(earlier))
        return 1;
    return columnsOf(earlier) > columnsOf(later) ? -1 : 0;
}

static bool holdsOnlyNumbers(const Sample *sample)
{
    int numbers = 0;
    for (int i = sample->header + 1; i < sample->count; i++)
        numbers += sample->rows[i].numbers;
    return numbers > 0 && numbers == sample->count - sample->header - 1;
}

static Status chooseDelimiter(const CsvInput *input, const CsvDialect *dialect, bool findsTitle,
                              Sample *best)
{
    Sample sample;
    bool found = false;
    for (const char *delimiter = "\t;,|"; *delimiter; delimiter++) {
        readSample(input, *dialect, *delimiter, &sample);
        if (findsTitle)
            findHeader(&sample);
        if (columnsOf(&sample) < 2 || (*delimiter == '|' && misfitsBelow(&sample, sample.header)))
            continue;
        const int lead = found ? compareSamples(best, &sample) : 1;
        if (lead == 0)
            return fail("%s, line %" PRId64 ": both commas and semicolons could separate the "
                        "columns; give --delimiter , or --delimiter ';'",
                        input->name, best->rows[best->header].line);
        if (lead > 0)
            *best = sample;
        found = true;
    }
    if (!found) {
        /* One column. A comma in it is a decimal comma, or else the sign of a bad row. */
        readSample(input, *dialect, NO_DELIMITER, best);
        if (findsTitle)
            findHeader(best);
        best->delimiter = holdsOnlyNumbers(best) ? NO_DELIMITER : ',';
    }
    return STATUS_OK;
}

/* Excel lets a first line such as "sep=;" name the delimiter. */
static void takeSeparatorLine(const CsvInput *input, CsvUnknowns *unknown, CsvDialect *dialect)
{
    CsvReader reader;
    openCsvReader(&reader, input, &(CsvDialect){dialect->encoding, .literalQuotes = true});
    if (readCsvRow(&reader) && reader.cells[0].length == 5) {
        const char *text = reader.cells[0].text;
        if (memcmp(text, "sep=", 4) == 0 && !isalnum((unsigned char)text[4]) && text[4] != '"') {
            if (unknown->delimiter)
                dialect->delimiter = text[4];
            unknown->delimiter = false;
            dialect->skip = dialect->skip ? dialect->skip : 1;
        }
    }
    closeCsvReader(&reader);
}

static void reportDelimiter(char delimiter)
{
    if (delimiter != ',' && delimiter != NO_DELIMITER)
        note("guessed that %s separate the columns (--delimiter)", delimiter == ';' ? "semicolons"
                                                                   : delimiter == '\t' ? "tabs"
                                                                                       : "bars");
}

Status sniffDialect(const CsvInput *input, CsvUnknowns unknown, CsvDialect *dialect)
{
    Sample sample;
    takeSeparatorLine(input, &unknown, dialect);
    if (unknown.delimiter) {
        TRY(chooseDelimiter(input, dialect, unknown.title, &sample));
        dialect->delimiter = sample.delimiter;
        reportDelimiter(dialect->delimiter);
    } else {
        readSample(input, *dialect, dialect->delimiter, &sample);
        if (unknown.title)
            findHeader(&sample);
    }

    const Shape *header = &sample.rows[sample.header];
    if (sample.doubtful)
        return fail("%s, line %" PRId64 ": this could be a title, or a header with blank names; "
                    "give --skip %" PRId64 " or --skip %" PRId64,
                    input->name, header->line, header->line, header->line - 1);
    if (sample.header > 0) {
        dialect->skip = header->line - 1;
        note("guessed that the header is line %" PRId64 ", below a title (--skip)", header->line);
    }
    if (unknown.trimming && header->spaced) {
        dialect->trims = true;
        note("guessed that spaces around cells are padding (--spaces)");
    }
    return STATUS_OK;
}
