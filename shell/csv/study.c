#include "csv/study.h"

#include <inttypes.h>

#include "csv/likely_encoding.h"

/* ---- Quoting: the file is read in each way, and the best reading wins ---- */

/* Tabs and bars are rare in text, so files with those often have no quoting at all. */
static bool needsNoQuoting(const CsvFile *file)
{
    return file->dialect.delimiter == '\t' || file->dialect.delimiter == '|';
}

/* Whether quotes seem misread, though no row may be bad. */
static bool looksMisread(const CsvFile *file)
{
    return file->headerHasSingleQuotes || (file->tally.mergedLine && needsNoQuoting(file));
}

static bool doubtsQuoting(const CsvFile *file)
{
    return file->tally.blamesQuotes || looksMisread(file);
}

/* `file` is as the options left it. The copy that comes back holds no memory. */
static CsvFile tryQuoting(CsvFile file, CsvUnknowns unknown, Quoting quoting, int64_t maxRows)
{
    file.dialect.quoting = quoting;
    if (sniffDialect(&file, unknown) == STATUS_OK && readCsvHeader(&file) == STATUS_OK)
        forEachCsvRow(&file, (CsvPass){"reading", .maxRows = maxRows});
    const int columns = file.columns;
    freeCsvHeader(&file);
    file.columns = columns;
    return file;
}

static bool isPlausible(const CsvFile *trial, const CsvFile *standard)
{
    if (trial->columns == 0 || (trial->columns == 1 && standard->columns > 1))
        return false;
    switch (trial->dialect.quoting) {
    case QUOTING_LOOSE:
        return !needsNoQuoting(trial) || trial->headerQuotesAll;
    case QUOTING_SINGLE:
        return standard->headerHasSingleQuotes || !standard->tally.metQuote;
    case QUOTING_NONE:
        return needsNoQuoting(trial) && !standard->headerQuotesAll;
    default:
        return true;
    }
}

/* Of two readings that fail, the one that gets further has met the real culprit. */
static bool readsBetter(const CsvFile *trial, const CsvFile *best)
{
    const int64_t stop = trial->tally.complaintLine;
    const int64_t bestStop = best->tally.complaintLine;
    if (stop || bestStop)
        return bestStop && (!stop || stop > bestStop);
    if (trial->tally.badRows != best->tally.badRows)
        return trial->tally.badRows < best->tally.badRows;
    return looksMisread(best) && !looksMisread(trial);
}

static Quoting findQuoting(const CsvFile *given, CsvUnknowns unknown, int64_t maxRows)
{
    const CsvFile standard = tryQuoting(*given, unknown, QUOTING_STANDARD, maxRows);
    CsvFile best = standard;
    for (Quoting other = QUOTING_BACKSLASH; other <= QUOTING_NONE && doubtsQuoting(&best);
         other++) {
        const CsvFile trial = tryQuoting(*given, unknown, other, maxRows);
        if (isPlausible(&trial, &standard) && readsBetter(&trial, &best))
            best = trial;
    }
    return best.dialect.quoting;
}

/* ---- Reporting ---- */

static void reportDelimiter(const CsvFile *file)
{
    const char delimiter = file->dialect.delimiter;
    if (delimiter != ',' && delimiter != NO_DELIMITER)
        note("guessed that %s separate the columns (--delimiter)", delimiter == ';' ? "semicolons"
                                                                   : delimiter == '\t' ? "tabs"
                                                                   : delimiter == '|'  ? "bars"
                                                                                       : "spaces");
    else if (file->spacedColumns > 1)
        note("guessed that there is one column, though spaces could separate %d (--delimiter "
             "spaces)",
             file->spacedColumns);
}

static void reportQuoting(const CsvFile *file)
{
    static const char *const guesses[] = {
        [QUOTING_BACKSLASH] = "a backslash marks a quote or a delimiter inside a cell",
        [QUOTING_LOOSE] = "quotes inside cells are written once",
        [QUOTING_SINGLE] = "cells are in single quotes",
        [QUOTING_NONE] = "quotes are ordinary characters"};
    if (guesses[file->dialect.quoting])
        note("guessed that %s (--quoting)", guesses[file->dialect.quoting]);
    if (file->tally.mergedLine)
        note("guessed that quotes join line %" PRId64 " to the next, though each could be a row "
             "(--quoting none)",
             file->tally.mergedLine);
}

static void reportLayout(const CsvFile *file, CsvUnknowns unknown)
{
    if (unknown.delimiter && !file->namesDelimiter)
        reportDelimiter(file);
    if (unknown.quoting)
        reportQuoting(file);
    if (file->hasTitle)
        note("guessed that the %s is line %" PRId64 ", below a title%s",
             file->hasHeader ? "header" : "first row", file->dialect.skip + 1,
             file->hasComments ? " or comments (--skip, --comment)" : " (--skip)");
    else if (unknown.firstLine && !file->comment && file->hasHeader && file->firstRow &&
             strncmp(file->firstRow, "# ", 2) == 0)
        note("guessed that line %" PRId64 " is the header, though it starts with # (--comment)",
             file->headerLine);
    if (file->hasRowNames)
        note("guessed that the header lacks a name for the first column, as R writes it (--skip, "
             "--names)");
    if (unknown.trimming && file->dialect.trims)
        note("guessed that spaces around cells are padding (--spaces)");
}

static Status reportEncoding(const CsvFile *file)
{
    const Encoding encoding = file->tally.encoding;
    if (!file->tally.guessedEncoding || encoding == ENCODING_UNKNOWN || encoding == ENCODING_UTF8)
        return STATUS_OK;
    if (encoding == ENCODING_WINDOWS_1252)
        return checkGuessedCodePage(&file->input, !file->tally.complaintLine);
    note("guessed that the encoding is %s (--encoding)", encodingName(encoding));
    return STATUS_OK;
}

static void reportOddLines(const CsvFile *file, int64_t totalLine)
{
    const CsvTally *tally = &file->tally;
    if (tally->remarks == 1)
        note("passed over line %" PRId64 ", '%s', as no row (--comment)", tally->firstRemark.line,
             tally->firstRemark.text);
    else if (tally->remarks > 1)
        note("passed over line %" PRId64 ", '%s', and %" PRId64 " more as no rows (--comment)",
             tally->firstRemark.line, tally->firstRemark.text, tally->remarks - 1);
    if (totalLine)
        note("line %" PRId64 " looks like a total, but is taken as a row", totalLine);
}

/* ---- The whole ---- */

typedef struct {
    ImportPlan *plan;
    CsvFile given; /* as the options left it */
    ColumnsNamed *onNamed;
    void *context;
    int64_t totalLine;
} Study;

static Status surveyWith(Study *study, Quoting quoting)
{
    ImportPlan *plan = study->plan;
    CsvFile *file = &plan->file;
    forgetColumns(plan);
    *file = study->given;
    file->dialect.quoting = quoting;
    TRY(sniffDialect(file, plan->unknown));
    TRY(readCsvHeader(file));
    plan->surveys = allocate((size_t)file->columns, sizeof *plan->surveys);
    plan->columns = allocate((size_t)file->columns, sizeof *plan->columns);
    TRY(nameColumns(plan));
    TRY(study->onNamed(study->context));
    return surveyCsvFile(file, plan->surveys, &study->totalLine);
}

/* The first rows mostly settle the quoting, so that most files are surveyed once. */
static Status survey(Study *study)
{
    const ImportPlan *plan = study->plan;
    if (!plan->unknown.quoting)
        return surveyWith(study, study->given.dialect.quoting);
    const Quoting early = findQuoting(&study->given, plan->unknown, SAMPLE_ROWS);
    const Status status = surveyWith(study, early);
    /* A failure without a complaint, such as a bad option, has printed its message already. */
    const bool isReported = status != STATUS_OK && !plan->file.tally.complaintLine;
    if (isReported || !doubtsQuoting(&plan->file))
        return status;
    const Quoting late = findQuoting(&study->given, plan->unknown, 0);
    return late == early ? status : surveyWith(study, late);
}

Status studyCsvFile(ImportPlan *plan, ColumnsNamed *onNamed, void *context)
{
    Study study = {plan, plan->file, onNamed, context, 0};
    const Status status = survey(&study);
    if (status != STATUS_OK && !plan->file.tally.complaintLine)
        return status;
    reportLayout(&plan->file, plan->unknown);
    TRY(reportEncoding(&plan->file));
    TRY(reportComplaint(&plan->file, status));
    reportOddLines(&plan->file, study.totalLine);
    reportNames(plan);
    return STATUS_OK;
}

void forgetColumns(ImportPlan *plan)
{
    for (int i = 0; plan->columns && i < plan->file.columns; i++)
        free(plan->columns[i].name);
    free(plan->surveys);
    free(plan->columns);
    plan->surveys = NULL;
    plan->columns = NULL;
    freeCsvHeader(&plan->file);
}
