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
    /* A number with a comma has to be quoted, and --decimal says that there are such numbers. */
    const ColumnSurvey *survey = &plan->surveys[column];
    return plan->quotes == QUOTES_TEXT && !survey->hasBareCell &&
           !(survey->hasComma && plan->mark != MARK_UNKNOWN);
}

static bool mayHoldNumbers(const ImportPlan *plan, int column)
{
    const ColumnPlan *planned = &plan->columns[column];
    const ColumnSurvey *survey = &plan->surveys[column];
    if (planned->isTyped)
        return planned->type != DT_STRING && planned->type != DT_BOOL;
    return survey->numbers > 0 && survey->others + survey->truths == 0 &&
           !isQuotedText(plan, column);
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
    else if (pointMisfit && commaMisfit) /* The one that gets further meets the real culprit. */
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

/* For a column that is mostly numbers. Says why, if it is text all the same. */
static DataType inferNumberType(const ImportPlan *plan, int column, Evidence evidence)
{
    const ColumnPlan *planned = &plan->columns[column];
    const ColumnSurvey *survey = &plan->surveys[column];
    const Reading *reading = &survey->readings[planned->mark];
    if (reading->misfit.line)
        return survey->others + survey->truths > 0
                   ? textBecause(planned, &reading->misfit, "is no number", "--null, --type")
                   : textBecause(planned, &reading->misfit, "has the other decimal mark",
                                 "--decimal");
    if (reading->code.line)
        return textBecause(planned, &reading->code, "would change as a number", "--type");
    if (reading->needsDouble && reading->inexact.line)
        return textBecause(planned, &reading->inexact, "would lose digits", "--type");
    if (isQuotedText(plan, column)) {
        note("column %s is text, as its numbers are quoted (%s, --type)", planned->name,
             survey->hasComma ? "--decimal" : "--quotes");
        return DT_STRING;
    }
    if (survey->marked.line && !reading->hasFraction && plan->mark == MARK_UNKNOWN &&
        !evidence.shown[planned->mark])
        return textBecause(planned, &survey->marked, "need not be a number", "--decimal");
    if (planned->isKey && reading->respelled.line)
        return textBecause(planned, &reading->respelled, "would change as a number", "--type");
    return reading->needsDouble ? DT_DOUBLE : DT_LONG;
}

static DataType inferType(const ImportPlan *plan, int column, Evidence evidence)
{
    const ColumnSurvey *survey = &plan->surveys[column];
    if (survey->truths > 0 && survey->numbers + survey->others == 0 && !isQuotedText(plan, column))
        return DT_BOOL;
    if (survey->numbers > survey->others + survey->truths)
        return inferNumberType(plan, column, evidence);
    return DT_STRING;
}

static void reportRespelling(const ColumnPlan *column, const ColumnSurvey *survey)
{
    const Reading *reading = &survey->readings[column->mark];
    const Example *example = column->type == DT_BOOL ? &survey->oddTruth : &reading->respelled;
    const char *truth = strlen(example->text) == strlen("true") ? "true" : "false";
    if (example->line && column->type != DT_STRING && !column->isForced)
        note("column %s keeps values, not their spelling: %s on line %" PRId64 " becomes %s%s",
             column->name, example->text, example->line,
             column->type == DT_BOOL ? truth : reading->printed,
             column->isTyped ? "" : " (--type)");
}

Status inferTypes(ImportPlan *plan)
{
    settleQuotes(plan);
    const Evidence evidence = gatherEvidence(plan);
    bool usesComma = false;
    for (int i = 0; i < plan->file.columns; i++) {
        ColumnPlan *column = &plan->columns[i];
        TRY(chooseMark(plan, i, evidence));
        if (!column->isTyped)
            column->type = inferType(plan, i, evidence);
        reportRespelling(column, &plan->surveys[i]);
        usesComma |= column->type != DT_STRING && column->mark == MARK_COMMA;
    }
    if (usesComma && plan->mark == MARK_UNKNOWN)
        note("guessed that numbers have a decimal comma (--decimal)");
    return STATUS_OK;
}
