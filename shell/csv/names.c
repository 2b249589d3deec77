#include <inttypes.h>

#include "csv/plan.h"

enum { MAX_NAMES_REPORTED = 10 };

/* Letter case does not count, because it does not in conditions. */
static bool isGiven(const ImportPlan *plan, int columns, const char *name)
{
    for (int i = 0; i < columns; i++)
        if (plan->columns[i].name && sameName(plan->columns[i].name, name))
            return true;
    return false;
}

static char *inventName(const ImportPlan *plan, int column)
{
    const char *original = plan->file.names[column];
    int suffix = 1;
    for (int i = 0; *original && i < column; i++)
        suffix += sameName(plan->file.names[i], original);
    for (Buffer name = {0};; name.length = 0, suffix++) {
        if (*original)
            appendText(&name, original);
        else
            appendFormat(&name, "column%d", column + 1);
        if (suffix > 1)
            appendFormat(&name, "_%d", suffix);
        if (!isGiven(plan, plan->file.columns, bufferText(&name)))
            return name.bytes;
    }
}

/* The user's names stand in for those of a header. */
static Status takeGivenNames(ImportPlan *plan)
{
    CsvFile *file = &plan->file;
    const List *names = &plan->names;
    if (names->count != file->columns)
        return complain(file, file->headerLine, "%d cell%s, but --names has %d", file->columns,
                        plural(file->columns), names->count);
    for (int i = 0; i < file->columns; i++) {
        free(file->names[i]);
        file->names[i] = unquotedName(names->items[i], strlen(names->items[i]));
    }
    return STATUS_OK;
}

Status nameColumns(ImportPlan *plan)
{
    if (plan->names.count > 0)
        TRY(takeGivenNames(plan));
    /* The header's own names go first, so that no invented one takes them. */
    const CsvFile *file = &plan->file;
    for (int i = 0; i < file->columns; i++)
        if (*file->names[i] && !isGiven(plan, i, file->names[i]))
            plan->columns[i].name = copyText(file->names[i], strlen(file->names[i]));
    for (int i = 0; i < file->columns; i++)
        if (!plan->columns[i].name)
            plan->columns[i].name = inventName(plan, i);
    return STATUS_OK;
}

bool isFillerColumn(const ImportPlan *plan, int column)
{
    return plan->file.hasHeader && !*plan->file.names[column] &&
           plan->surveys[column].longest == 0 && !plan->columns[column].isKey &&
           !plan->columns[column].isForced;
}

static bool headerLooksLikeData(const ImportPlan *plan)
{
    int numeric = 0;
    for (int i = 0; i < plan->file.columns; i++) {
        const ColumnSurvey *survey = &plan->surveys[i];
        if (holdsOnly(survey, KIND_NUMBER) && survey->amounts.count == 0) {
            if (!plan->file.nameIsBareNumber[i])
                return false;
            numeric++;
        }
    }
    return numeric > 0;
}

/* Whether some column has its only word among numbers in the first row, or its own name. */
static bool firstRowLooksLikeHeader(const ImportPlan *plan)
{
    for (int i = 0; i < plan->file.columns; i++) {
        const ColumnSurvey *survey = &plan->surveys[i];
        const Example *word = &survey->firsts[KIND_OTHER];
        if (word->line == plan->file.headerLine &&
            (sameName(word->text, plan->columns[i].name) ||
             (survey->counts[KIND_OTHER] == 1 && survey->counts[KIND_NUMBER] > 0)))
            return true;
    }
    return false;
}

void reportNames(const ImportPlan *plan)
{
    const CsvFile *file = &plan->file;
    int renamed = 0;
    int dropped = 0;
    for (int i = 0; (file->hasHeader || plan->names.count > 0) && i < file->columns; i++) {
        const char *name = plan->columns[i].name;
        if (isFillerColumn(plan, i))
            dropped++;
        else if (strcmp(name, file->names[i]) != 0 && ++renamed <= MAX_NAMES_REPORTED)
            note("column %d %s, and is called %s", i + 1,
                 *file->names[i] ? "repeats a name" : "has no name", name);
    }
    if (renamed > MAX_NAMES_REPORTED)
        note("%d more columns are named in the same way", renamed - MAX_NAMES_REPORTED);
    if (dropped > 0)
        note("left out %d column%s with no name and no values", dropped, plural(dropped));
    if (file->hasHeader && headerLooksLikeData(plan))
        note("guessed that line %" PRId64 " is the header, though it has numbers (--no-header)",
             file->headerLine);
    if (plan->names.count > 0 && firstRowLooksLikeHeader(plan))
        note("line %" PRId64 " looks like a header, but is taken as a row (--skip %" PRId64 ")",
             file->headerLine, file->headerLine);
}
