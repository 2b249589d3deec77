/* The first rows are read once with each likely delimiter, and the readings are compared. */
#include "csv/sniff.h"

#include <ctype.h>
#include <inttypes.h>

#include "csv/sample.h"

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
        /* The fewer lines are taken for a title the better, unless an empty row ends it. */
        const Shape *first = &earlier->rows[earlier->header];
        const Shape *second = &later->rows[later->header];
        lead = (first->line > second->line) - (first->line < second->line);
        lead = (lead > 0 ? first : second)->followsEmptyRow ? -lead : lead;
    }
    if (lead != 0 || earlier->delimiter != ';' || later->delimiter != ',')
        return lead ? lead : -1;
    /* Commas are common inside cells and semicolons rare, so commas need a clear lead. */
    if (columnsOf(later) > 2 * columnsOf(earlier))
        return 1;
    return columnsOf(earlier) > columnsOf(later) ? -1 : 0;
}

/* Whether every line is one value, such as 1,5. If some comma is quoted, the others delimit. */
static bool commasAreInValues(const Sample *sample)
{
    for (int i = sample->header + 1; i < sample->count; i++)
        if (!sample->rows[i].isValue || sample->rows[i].hasQuotedComma)
            return false;
    return sample->count > sample->header + 1;
}

/* Spaces are common inside cells, so they separate only what has the marks of R's tables. */
static bool isSpacedTable(const Sample *sample)
{
    const Shape *header = &sample->rows[0];
    return sample->hasRowNames || (header->count > 1 && !header->hasBareCell);
}

/* For a file in which none of the usual delimiters makes columns. */
static void chooseSpacesOrNothing(CsvFile *file, CsvUnknowns unknown, Sample *sample)
{
    readSample(file, unknown, ' ', sample);
    if (isSpacedTable(sample))
        return;
    if (sample->count > 1 && sample->rows[1].numbers > 1 && misfitsBelow(sample, 0) == 0)
        file->spacedColumns = columnsOf(sample);
    /* One column. A comma in it is part of a value, or else the sign of a bad row. */
    readSample(file, unknown, NO_DELIMITER, sample);
    sample->delimiter = commasAreInValues(sample) && file->leastColumns < 2 ? NO_DELIMITER : ',';
}

static Status chooseDelimiter(CsvFile *file, CsvUnknowns unknown, Sample *best)
{
    Sample sample;
    bool found = false;
    for (const char *delimiter = "\t;,|"; *delimiter; delimiter++) {
        readSample(file, unknown, *delimiter, &sample);
        /* A bar in the first line may be chance, unless most rows bear it out. */
        const bool expectsMisfits = file->hasHeader || file->skipsBadRows;
        const int allowed =
            expectsMisfits && sample.header == 0 && !sample.followsRemark ? HALF_OF_ROWS : 0;
        if (columnsOf(&sample) < 2 ||
            (*delimiter == '|' && misfitsBelow(&sample, sample.header) > allowed))
            continue;
        const int lead = found ? compareSamples(best, &sample) : 1;
        if (lead == 0)
            return complain(file, best->rows[best->header].line,
                            "both commas and semicolons could separate the columns; give "
                            "--delimiter , or --delimiter ';'");
        if (lead > 0)
            *best = sample;
        found = true;
    }
    if (!found)
        chooseSpacesOrNothing(file, unknown, best);
    file->dialect.delimiter = best->delimiter;
    file->dialect.mergesSpaces = best->delimiter == ' ';
    return STATUS_OK;
}

/* Excel lets a first line such as "sep=;" name the delimiter. */
static void takeSeparatorLine(CsvFile *file, CsvUnknowns *unknown)
{
    CsvReader reader;
    CsvDialect *dialect = &file->dialect;
    openCsvReader(&reader, &file->input, &(CsvDialect){dialect->encoding, .quoting = QUOTING_NONE});
    if (readCsvRow(&reader) && !reader.flaw && reader.raw.length == 5) {
        const char *text = reader.raw.text;
        if (memcmp(text, "sep=", 4) == 0 && !isalnum((unsigned char)text[4]) && text[4] != '"') {
            if (unknown->delimiter)
                dialect->delimiter = text[4];
            unknown->delimiter = false;
            dialect->skip = dialect->skip ? dialect->skip : 1;
            file->namesDelimiter = true;
        }
    }
    closeCsvReader(&reader);
}

Status sniffDialect(CsvFile *file, CsvUnknowns unknown)
{
    Sample sample;
    takeSeparatorLine(file, &unknown);
    if (unknown.delimiter)
        TRY(chooseDelimiter(file, unknown, &sample));
    else
        readSample(file, unknown, file->dialect.delimiter, &sample);

    const Shape *header = &sample.rows[sample.header];
    if (sample.doubtful)
        return complain(file, header->line,
                        "this could be a title, or a header with blank names; give --skip %" PRId64
                        " or --skip %" PRId64,
                        header->line, header->line - 1);
    file->hasRowNames = sample.hasRowNames;
    file->hasComments = sample.followsRemark;
    file->hasTitle = sample.header > 0 || sample.followsRemark;
    if (file->hasTitle)
        file->dialect.skip = header->line - 1;
    if (unknown.trimming)
        file->dialect.trims = header->spaced || (header->hasPadding && sample.isUnderlined);
    return STATUS_OK;
}
