/* A column gets the narrowest of bool, long, double and text that keeps all of its values. */
#include <inttypes.h>

#include "csv/plan.h"

/* For each mark, whether some column can only be read with it. */
typedef struct {
    bool shown[2];
} Evidence;

/* Quotes tell text from numbers only in a file that does not put them around everything. */
static void settleQuotes(ImportPlan *plan)
{
    if (plan->quotes != QUOTES_GUESS)
        return;
    bool quotesAll = plan->file.headerQuotesAll;
    for (int i = 0; i < plan->file.columns; i++)
        quotesAll &= !plan->surveys[i].hasBareCell;
    plan->quotes = quotesAll ? QUOTES_PLAIN : QUOTES_TEXT;
    if (quotesAll)
        note("every cell is quoted, so guessed that quotes do not mean text (--quotes)");
}

static bool isQuotedText(const ImportPlan *plan, int column)
{
    /* A number with a comma has to be quoted. With --decimal or --convert it is still a number. */
    const ColumnSurvey *survey = &plan->surveys[column];
    return plan->quotes == QUOTES_TEXT && !survey->hasBareCell &&
           !(survey->hasComma && (plan->mark != MARK_UNKNOWN || plan->converts)) &&
           !(survey->amounts.count > 0 && plan->converts);
}

static bool mayHaveGaps(const ImportPlan *plan, int column)
{
    return plan->gaps != GAPS_KEEP && !plan->columns[column].refusesNull;
}

static bool mayHoldNumbers(const ImportPlan *plan, int column)
{
    const ColumnPlan *planned = &plan->columns[column];
    const ColumnSurvey *survey = &plan->surveys[column];
    if (planned->isTyped)
        return planned->type != DT_STRING && planned->type != DT_BOOL;
    return holdsOnly(survey, KIND_NUMBER) && !isQuotedText(plan, column) &&
           (!survey->gaps || mayHaveGaps(plan, column)) &&
           (survey->amounts.count == 0 || (plan->converts && !survey->amounts.otherUnit.line));
}

/* ---- Decimal marks ---- */

/* The mark that a column's numbers allow, if they allow just one. */
static DecimalMark onlyMark(const ColumnSurvey *survey)
{
    const bool point = !survey->readings[MARK_POINT].misfit.line;
    const bool comma = !survey->readings[MARK_COMMA].misfit.line;
    return point == comma ? MARK_UNKNOWN : point ? MARK_POINT : MARK_COMMA;
}

static Evidence gatherEvidence(const ImportPlan *plan)
{
    Evidence evidence = {{false, false}};
    for (int i = 0; i < plan->file.columns; i++) {
        const DecimalMark mark = onlyMark(&plan->surveys[i]);
        if (mark != MARK_UNKNOWN && mayHoldNumbers(plan, i) &&
            plan->surveys[i].readings[mark].hasFraction)
            evidence.shown[mark] = true;
    }
    /* A file has one decimal mark. Among points, 2,2 is more likely a list. */
    evidence.shown[MARK_COMMA] &=
        !evidence.shown[MARK_POINT] || plan->file.dialect.delimiter == ';';
    return evidence;
}

/* For a column such as 1,234 and 5,678, which either mark can read. */
static DecimalMark likelyMark(const ImportPlan *plan, const ColumnSurvey *survey, Evidence evidence)
{
    const char delimiter = plan->file.dialect.delimiter;
    if (!survey->marked.line || (delimiter == ',' && !survey->hasComma))
        return MARK_POINT;
    if (evidence.shown[MARK_POINT] != evidence.shown[MARK_COMMA])
        return evidence.shown[MARK_POINT] ? MARK_POINT : MARK_COMMA;
    /* Where the comma is the decimal mark, spreadsheets save semicolons. */
    if (delimiter == ',')
        return MARK_POINT;
    return delimiter != ';' && !survey->hasComma ? MARK_POINT : MARK_UNKNOWN;
}

static Status chooseMark(ImportPlan *plan, int column, Evidence evidence)
{
    const ColumnSurvey *survey = &plan->surveys[column];
    const int64_t pointMisfit = survey->readings[MARK_POINT].misfit.line;
    const int64_t commaMisfit = survey->readings[MARK_COMMA].misfit.line;
    ColumnPlan *planned = &plan->columns[column];
    if (plan->mark != MARK_UNKNOWN)
        planned->mark = plan->mark;
    else if (pointMisfit && commaMisfit) /* Neither fits; take the one that reads more rows. */
        planned->mark = commaMisfit > pointMisfit ? MARK_COMMA : MARK_POINT;
    else if (pointMisfit || commaMisfit)
        planned->mark = onlyMark(survey);
    else if (mayHoldNumbers(plan, column))
        planned->mark = likelyMark(plan, survey, evidence);
    if (planned->mark != MARK_UNKNOWN)
        return STATUS_OK;
    return failAtLine(&plan->file, survey->marked.line,
                      "%s in column %s could be a fraction or thousands; give --decimal point, "
                      "--decimal comma or --type %s=text",
                      survey->marked.text, planned->name, planned->name);
}

/* ---- Types ---- */

static DataType textBecause(const ColumnPlan *column, const Example *example, const char *reason,
                            const char *option)
{
    note("column %s is text, as '%s' on line %" PRId64 " %s (%s)", column->name, example->text,
         example->line, reason, option);
    return DT_STRING;
}

/* Whether the amounts in a column let it be numbers. Says why not. */
static bool amountsAreNumbers(const ImportPlan *plan, int column)
{
    const ColumnPlan *planned = &plan->columns[column];
    const ColumnSurvey *survey = &plan->surveys[column];
    const AmountSurvey *amounts = &survey->amounts;
    if (amounts->otherUnit.line)
        textBecause(planned, &amounts->otherUnit, "has another unit", "--null");
    else if (amounts->unit[0] && amounts->someLackUnit)
        textBecause(planned, &amounts->first, "has a unit that other numbers lack",
                    "--convert with --type");
    else if (!amounts->unit[0] && amounts->count == countValues(survey) && !survey->marked.line &&
             amounts->first.text[0] == '(')
        textBecause(planned, &amounts->first, "need not be a number", "--convert with --type");
    else if (!plan->converts)
        note("column %s has amounts such as '%s', and will sort as text (--convert)", planned->name,
             amounts->first.text);
    else
        return true;
    return false;
}

/* Whether the decimal mark that a column needs is one to believe in. Says why not. */
static bool markIsLikely(const ImportPlan *plan, int column, Evidence evidence)
{
    const ColumnPlan *planned = &plan->columns[column];
    const ColumnSurvey *survey = &plan->surveys[column];
    if (!survey->marked.line || plan->mark != MARK_UNKNOWN || evidence.shown[planned->mark])
        return true;
    if (planned->mark == MARK_COMMA && evidence.shown[MARK_POINT]) {
        textBecause(planned, &survey->marked, "has a comma where other columns have points",
                    "--decimal");
        return false;
    }
    /* 1,234,567 groups thousands, but 192.168.100.200 is as likely an address. */
    if (survey->readings[planned->mark].hasFraction || survey->amounts.count > 0 ||
        (planned->mark == MARK_POINT && (plan->file.dialect.delimiter == ',' || plan->converts)))
        return true;
    textBecause(planned, &survey->marked, "need not be a number", "--decimal");
    return false;
}

/* For a column that is mostly numbers. Says why, if it is text all the same. */
static DataType inferNumberType(const ImportPlan *plan, int column, Evidence evidence)
{
    const ColumnPlan *planned = &plan->columns[column];
    const ColumnSurvey *survey = &plan->surveys[column];
    const Reading *reading = &survey->readings[planned->mark];
    const Example *stray = findStray(survey, KIND_NUMBER, !mayHaveGaps(plan, column));
    if (stray)
        return textBecause(planned, stray, "is no number", "--null, --type");
    if (reading->misfit.line)
        return textBecause(planned, &reading->misfit, "has the other decimal mark", "--decimal");
    if (reading->code.line)
        return textBecause(planned, &reading->code, "would change as a number", "--type");
    if (reading->doubtful.line && !planned->holdsQuantities)
        return textBecause(planned, &reading->doubtful, "would change as a number", "--type");
    if (reading->needsDouble && reading->inexact.line)
        return textBecause(planned, &reading->inexact, "would lose digits", "--type");
    if (survey->amounts.count > 0 && !amountsAreNumbers(plan, column))
        return DT_STRING;
    if (isQuotedText(plan, column)) {
        note("column %s is text, as its numbers are quoted (%s, --type)", planned->name,
             survey->hasComma ? "--decimal, --convert" : "--quotes");
        return DT_STRING;
    }
    if (!markIsLikely(plan, column, evidence))
        return DT_STRING;
    if (planned->isKey && reading->respelled.line && survey->amounts.count == 0)
        return textBecause(planned, &reading->respelled, "would change as a number", "--type");
    return reading->needsDouble ? DT_DOUBLE : DT_LONG;
}

static DataType inferType(const ImportPlan *plan, int column, Evidence evidence)
{
    const ColumnSurvey *survey = &plan->surveys[column];
    if (holdsOnly(survey, KIND_TRUTH) && !isQuotedText(plan, column) &&
        (!survey->gaps || mayHaveGaps(plan, column)))
        return DT_BOOL;
    if (holdsMostly(survey, KIND_NUMBER) && survey->counts[KIND_NUMBER] > survey->infinities)
        return inferNumberType(plan, column, evidence);
    return DT_STRING;
}

/* ---- Gaps ---- */

static GapMeaning inferGaps(const ImportPlan *plan, int column)
{
    const ColumnPlan *planned = &plan->columns[column];
    const ColumnSurvey *survey = &plan->surveys[column];
    if (!survey->gaps || !mayHaveGaps(plan, column) ||
        (planned->isForced && planned->type == DT_STRING))
        return GAPS_KEEP;
    if (plan->gaps == GAPS_NULL || planned->type != DT_STRING || holdsOnly(survey, KIND_DATE))
        return GAPS_NULL;
    /* R and MySQL put all text in quotes, but never a gap. */
    return plan->file.headerQuotesAll && !survey->hasBareCell ? GAPS_UNQUOTED : GAPS_KEEP;
}

/* ---- The whole ---- */

static void reportRespelling(const ColumnPlan *column, const ColumnSurvey *survey)
{
    const Reading *reading = &survey->readings[column->mark];
    const Example *example = column->type == DT_BOOL ? &survey->oddTruth : &reading->respelled;
    const char *truth = strlen(example->text) == strlen("true") ? "true" : "false";
    if (example->line && !column->isForced)
        note("column %s keeps values, not their spelling: %s on line %" PRId64 " becomes %s%s",
             column->name, example->text, example->line,
             column->type == DT_BOOL ? truth : reading->printed,
             column->isTyped ? "" : " (--type)");
}

static void reportNumbers(const ImportPlan *plan, int position, Evidence evidence)
{
    const ColumnPlan *column = &plan->columns[position];
    const ColumnSurvey *survey = &plan->surveys[position];
    const AmountSurvey *amounts = &survey->amounts;
    if (amounts->count > 0 && plan->converts)
        note("column %s has amounts%s%s, such as '%s' on line %" PRId64
             ", and keeps their numbers%s",
             column->name, amounts->unit[0] ? " in " : "", amounts->unit, amounts->first.text,
             amounts->first.line, column->isTyped ? "" : " (--type)");
    else
        reportRespelling(column, survey);
    if (survey->hasComma && onlyMark(survey) == MARK_UNKNOWN && column->mark == MARK_POINT &&
        plan->mark == MARK_UNKNOWN && !evidence.shown[MARK_POINT])
        note("guessed that commas group thousands in column %s (--decimal)", column->name);
    if (survey->nines.line)
        note("column %s has %s on line %" PRId64 ", which is taken as a number but may mark a gap "
             "(--null)",
             column->name, survey->nines.text, survey->nines.line);
}

static DataType widenedType(const ColumnPlan *column, const ColumnSurvey *survey)
{
    const Reading *reading = &survey->readings[column->mark];
    const bool isInteger = column->type == DT_INT || column->type == DT_LONG;
    if (isInteger && reading->needsReal && !reading->inexact.line)
        return DT_DOUBLE;
    return column->type == DT_INT && survey->exceedsInt ? DT_LONG : column->type;
}

Status inferTypes(ImportPlan *plan)
{
    settleQuotes(plan);
    const Evidence evidence = gatherEvidence(plan);
    bool usesComma = false;
    for (int i = 0; i < plan->file.columns; i++) {
        ColumnPlan *column = &plan->columns[i];
        const ColumnSurvey *survey = &plan->surveys[i];
        TRY(chooseMark(plan, i, evidence));
        column->holdsQuantities = survey->hasNegative || survey->amounts.unit[0] ||
                                  survey->readings[column->mark].isQuantity;
        if (!column->isTyped)
            column->type = inferType(plan, i, evidence);
        else if (column->mayWiden)
            column->type = widenedType(column, survey);
        column->gaps = inferGaps(plan, i);
        if (column->type != DT_STRING)
            reportNumbers(plan, i, evidence);
        usesComma |= column->type != DT_STRING && column->mark == MARK_COMMA;
    }
    if (usesComma && plan->mark == MARK_UNKNOWN)
        note("guessed that numbers have a decimal comma (--decimal)");
    inferDates(plan);
    return STATUS_OK;
}
