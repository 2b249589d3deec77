/* Dates are text. With --convert they are rewritten so that they sort, if their order is clear. */
#include <inttypes.h>

#include "csv/plan.h"

/* The order that a column's dates allow, if they allow just one. */
static DateOrder onlyOrder(const DateSurvey *dates)
{
    DateOrder only = ORDER_UNKNOWN;
    int count = 0;
    for (DateOrder order = 0; order < ORDER_UNKNOWN; order++) {
        if (!dates->misfits[order].line && !(order == ORDER_YMD && dates->endsInYear)) {
            only = order;
            count++;
        }
    }
    return count == 1 ? only : ORDER_UNKNOWN;
}

/* The order of the columns that show one, if they agree. */
static DateOrder shownOrder(const ImportPlan *plan)
{
    DateOrder shown = ORDER_UNKNOWN;
    for (int i = 0; i < plan->file.columns; i++) {
        const DateOrder order = onlyOrder(&plan->surveys[i].dates);
        if (order == ORDER_UNKNOWN || !holdsOnly(&plan->surveys[i], KIND_DATE))
            continue;
        if (shown != ORDER_UNKNOWN && shown != order)
            return ORDER_UNKNOWN;
        shown = order;
    }
    return shown;
}

static DateOrder chooseOrder(const ImportPlan *plan, const DateSurvey *dates, DateOrder shown)
{
    if (plan->dateOrder != ORDER_UNKNOWN)
        return plan->dateOrder;
    if (!dates->ambiguous.line)
        return ORDER_DMY;
    if (onlyOrder(dates) != ORDER_UNKNOWN)
        return onlyOrder(dates);
    return shown != ORDER_UNKNOWN && !dates->misfits[shown].line ? shown : ORDER_UNKNOWN;
}

static void reportKept(const ColumnPlan *column, const Example *example, const char *reason,
                       const char *options)
{
    note("column %s is kept as typed and will sort as text, as '%s' on line %" PRId64 " %s (%s)",
         column->name, example->text, example->line, reason, options);
}

static void reportNoOrder(const ColumnPlan *column, const DateSurvey *dates)
{
    const Example *dayFirst = &dates->misfits[ORDER_MDY];
    const Example *monthFirst = &dates->misfits[ORDER_DMY];
    if (dayFirst->line && monthFirst->line && !dates->misfits[ORDER_YMD].line)
        reportKept(column, dayFirst, "may start with its year", "--date-order ymd");
    else if (dayFirst->line && monthFirst->line)
        reportKept(column, dayFirst->line > monthFirst->line ? dayFirst : monthFirst,
                   "has its day and month in another order than an earlier date", "--type");
    else
        reportKept(column, &dates->ambiguous, "could be read in more than one order",
                   dates->endsInYear ? "--date-order dmy or mdy" : "--date-order dmy, mdy or ymd");
}

static void startConverting(ColumnPlan *column, const DateSurvey *dates, DateOrder order)
{
    column->convertsDates = true;
    column->dates = (DateStyle){order, dates->precision, dates->zonesDiffer};
    /* The column must be as wide as the longest text that a cell can become. */
    const Moment fullest = {dates->hasDate,
                            {2000, 1, 1},
                            .hasTime = dates->hasTime,
                            .precision = TO_THE_MINUTE,
                            .hasZone = dates->hasZone,
                            .zone = dates->zonesDiffer ? 1 : dates->zone};
    char text[DATE_TEXT_SIZE];
    column->length = (int)formatMoment(&fullest, (DateStyle){order, dates->precision, false}, text);

    const Example *example = dates->ambiguous.line ? &dates->ambiguous : &dates->unsorted;
    const CsvCell cell = {(char *)example->text, strlen(example->text), .quoted = false};
    Moment moment;
    if (!readMoment(&cell, &moment) || !formatMoment(&moment, column->dates, text))
        snprintf(text, sizeof text, "ISO 8601");
    note("column %s has %s%s: '%s' on line %" PRId64 " becomes %s (%s--type)", column->name,
         dates->hasDate ? "dates" : "times",
         dates->zonesDiffer    ? " in several zones, which become UTC"
         : dates->hasShortYear ? ", with short years taken as 1969 to 2068"
                               : "",
         example->text, example->line, text, dates->needsOrder ? "--date-order, " : "");
}

static void inferColumn(ImportPlan *plan, int position, DateOrder shown)
{
    ColumnPlan *column = &plan->columns[position];
    const DateSurvey *dates = &plan->surveys[position].dates;
    const Example *stray =
        findStray(&plan->surveys[position], KIND_DATE, column->gaps == GAPS_KEEP);
    const DateOrder order = chooseOrder(plan, dates, shown);
    if (!plan->converts)
        note("column %s has %s such as '%s', and will sort as text (--convert%s)", column->name,
             dates->hasDate ? "dates" : "times", dates->unsorted.text,
             order == ORDER_UNKNOWN ? ", --date-order" : "");
    else if (stray)
        reportKept(column, stray, dates->hasDate ? "is no date" : "is no time", "--null");
    else if (order == ORDER_UNKNOWN)
        reportNoOrder(column, dates);
    else if (dates->misfits[order].line)
        reportKept(column, &dates->misfits[order], "is no date in that order", "--date-order");
    else
        startConverting(column, dates, order);
}

void inferDates(ImportPlan *plan)
{
    const DateOrder shown = shownOrder(plan);
    for (int i = 0; i < plan->file.columns; i++) {
        const ColumnPlan *column = &plan->columns[i];
        if (column->type == DT_STRING && !column->isForced &&
            plan->surveys[i].dates.unsorted.line && holdsMostly(&plan->surveys[i], KIND_DATE))
            inferColumn(plan, i, shown);
    }
}
