#include "csv/date.h"

#include <ctype.h>
#include <strings.h>

enum { MAX_DATE_BYTES = 64, MINUTES_A_DAY = 24 * 60, FIRST_SHORT_YEAR = 1969 };
enum { YEAR, MONTH, DAY };

/* ---- Pieces. Each leaves `rest` alone if it fails. ---- */

/* Returns the number of digits; 0 if there are none, or more than `most`. */
static int takeNumber(CsvCell *rest, int most, int *value)
{
    int count = 0;
    int number = 0;
    for (; (size_t)count < rest->length && isdigit((unsigned char)rest->text[count]); count++) {
        if (count == most)
            return 0;
        number = number * 10 + (rest->text[count] - '0');
    }
    *value = number;
    dropFromCell(rest, (size_t)count);
    return count;
}

/* Returns the character, or 0. */
static char takeOneOf(CsvCell *rest, const char *characters)
{
    if (rest->length == 0 || !strchr(characters, rest->text[0]))
        return '\0';
    dropFromCell(rest, 1);
    return rest->text[-1];
}

/* Some systems put a narrow no-break space before AM. */
static bool skipAll(CsvCell *rest, const char *characters)
{
    const size_t before = rest->length;
    while (takeOneOf(rest, characters) || takeFromCell(rest, "\u202F"))
        continue;
    return rest->length < before;
}

/* A word that is one of the names, or at least three letters of it. Counts from 1; 0 for none. */
static int takeName(CsvCell *rest, const char *const *names)
{
    size_t length = 0;
    while (length < rest->length && isalpha((unsigned char)rest->text[length]))
        length++;
    for (int i = 0; length > 0 && names[i]; i++) {
        if (strncasecmp(rest->text, names[i], length) == 0 && (length >= 3 || !names[i][length])) {
            dropFromCell(rest, length);
            return i + 1;
        }
    }
    return 0;
}

static int takeMonth(CsvCell *rest)
{
    static const char *const names[] = {"January",  "February", "March",  "April",     "May",
                                        "June",     "July",     "August", "September", "October",
                                        "November", "December", NULL};
    return takeName(rest, names);
}

static bool takeWeekday(CsvCell *rest)
{
    static const char *const names[] = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                                        "Friday", "Saturday", "Sunday",    NULL};
    return takeName(rest, names) > 0;
}

static void skipOrdinal(CsvCell *rest)
{
    static const char *const endings[] = {"st", "nd", "rd", "th", NULL};
    takeName(rest, endings);
}

/* ---- Times ---- */

static void takeZone(CsvCell *rest, Moment *moment)
{
    static const char *const names[] = {"Z", "UTC", "GMT", NULL};
    CsvCell after = *rest;
    const bool spaced = skipAll(&after, " ");
    const int name = takeName(&after, names);
    const char sign = takeOneOf(&after, "+-");
    int hours = 0;
    int minutes = 0;
    const int digits = sign ? takeNumber(&after, 4, &hours) : 0;
    if (digits == 4) {
        minutes = hours % 100;
        hours /= 100;
    } else if (sign && (digits == 0 || digits == 3 ||
                        (takeOneOf(&after, ":") && takeNumber(&after, 2, &minutes) != 2))) {
        return;
    }
    if ((!name && !sign) || hours > 14 || minutes > 59)
        return;
    moment->hasZone = true;
    moment->zone = (sign == '-' ? -1 : 1) * (hours * 60 + minutes);
    moment->isIso &= !spaced && name <= 1; /* of the names, ISO 8601 has only Z */
    *rest = after;
}

static bool takeSeconds(CsvCell *rest, Moment *moment)
{
    if (takeNumber(rest, 2, &moment->seconds) != 2 || moment->seconds > 60)
        return false;
    moment->precision = 0;
    if (!takeOneOf(rest, ".,"))
        return true;
    for (char digit; moment->precision < MAX_FRACTION_DIGITS &&
                     (digit = takeOneOf(rest, "0123456789")) != '\0';)
        moment->fraction[moment->precision++] = digit;
    return moment->precision > 0;
}

typedef enum { CLOCK_OF_24_HOURS, BEFORE_NOON, AFTER_NOON } HalfOfDay;

static HalfOfDay takeHalfOfDay(CsvCell *rest)
{
    CsvCell after = *rest;
    skipAll(&after, " ");
    const char half = takeOneOf(&after, "aApP");
    const bool dotted = takeOneOf(&after, ".") != '\0';
    if (!half || !takeOneOf(&after, "mM") || (dotted && !takeOneOf(&after, ".")))
        return CLOCK_OF_24_HOURS;
    *rest = after;
    return tolower(half) == 'a' ? BEFORE_NOON : AFTER_NOON;
}

static bool takeTime(CsvCell *rest, Moment *moment)
{
    int hour = 0;
    int minute = 0;
    const int digits = takeNumber(rest, 2, &hour);
    const bool hasMinutes = takeOneOf(rest, ":") != '\0';
    if (digits == 0 || (hasMinutes && (takeNumber(rest, 2, &minute) != 2 || minute > 59)))
        return false;
    if (hasMinutes && takeOneOf(rest, ":") && !takeSeconds(rest, moment))
        return false;
    const HalfOfDay half = takeHalfOfDay(rest);
    const bool hasHalf = half != CLOCK_OF_24_HOURS;
    if (hasHalf ? hour > 12 : !hasMinutes)
        return false;
    moment->hasTime = true;
    moment->minutes = (hasHalf ? hour % 12 + (half == AFTER_NOON ? 12 : 0) : hour) * 60 + minute;
    moment->isIso &= digits == 2 && !hasHalf;
    if (moment->hasDate)
        takeZone(rest, moment);
    return moment->minutes < MINUTES_A_DAY ||
           (moment->minutes == MINUTES_A_DAY && moment->seconds == 0);
}

/* ---- Dates ---- */

static bool takeYear(CsvCell *rest, Moment *moment)
{
    const int digits = takeNumber(rest, 4, &moment->fields[YEAR]);
    moment->hasShortYear = digits == 2;
    return digits == 2 || digits == 4;
}

/* Jan 5, 2020; January 2020; and C's Jan  5 10:00:00 2020. The month is taken already. */
static bool takeAfterMonth(CsvCell *rest, Moment *moment)
{
    int number = 0;
    skipAll(rest, " ,./-");
    const int digits = takeNumber(rest, 4, &number);
    moment->isWholeMonth = digits == 4;
    moment->fields[moment->isWholeMonth ? YEAR : DAY] = number;
    if (digits == 0 || digits > 2)
        return moment->isWholeMonth;
    skipOrdinal(rest);
    skipAll(rest, " ,/-");
    if (rest->length > 2 && rest->text[2] == ':' && !(takeTime(rest, moment) && skipAll(rest, " ")))
        return false;
    return takeYear(rest, moment);
}

/* 5 Jan 2020, 05-JAN-20, 5th of January 2020 and 2020-Jan-05. The first number is taken already. */
static bool takeNamedMonth(CsvCell *rest, int first, int digits, Moment *moment)
{
    skipOrdinal(rest);
    skipAll(rest, " ./-");
    takeFromCell(rest, "of ");
    moment->fields[MONTH] = takeMonth(rest);
    skipAll(rest, " ,./-");
    moment->fields[digits == 4 ? YEAR : DAY] = first;
    return moment->fields[MONTH] &&
           (digits == 4 ? takeNumber(rest, 2, &moment->fields[DAY]) > 0 : takeYear(rest, moment));
}

/* 2020年1月5日. The year is taken already. */
static bool takeEastAsianDate(CsvCell *rest, Moment *moment)
{
    return takeNumber(rest, 2, &moment->fields[MONTH]) && takeFromCell(rest, "\u6708") &&
           takeNumber(rest, 2, &moment->fields[DAY]) && takeFromCell(rest, "\u65E5");
}

/* 2020-01-05, 1/5/2020, 5. 1. 2020 and 2020-01. The first number is taken already. */
static bool takeNumericDate(CsvCell *rest, int firstDigits, Moment *moment)
{
    const char separator[] = {takeOneOf(rest, "-/."), '\0'};
    const char *const padding = separator[0] == '.' ? " " : "";
    skipAll(rest, padding);
    const int second = separator[0] ? takeNumber(rest, 2, &moment->fields[1]) : 0;
    const bool isoSoFar = firstDigits == 4 && separator[0] == '-' && second == 2;
    if (second == 0 || !takeOneOf(rest, separator))
        return moment->isIso = moment->isWholeMonth = isoSoFar && rest->length == 0;
    skipAll(rest, padding);
    const int third = takeNumber(rest, firstDigits == 4 ? 2 : 4, &moment->fields[2]);
    moment->isIso = isoSoFar && third == 2;
    if (firstDigits == 4)
        return third > 0;
    moment->needsOrder = true;
    moment->hasShortYear = third == 2;
    moment->mayStartWithYear = third == 2 && separator[0] == '-' && firstDigits == 2;
    /* 1.2.10 is a version. */
    return third == 4 || (third == 2 && (separator[0] != '.' || firstDigits + second == 4));
}

static bool takeDate(CsvCell *rest, Moment *moment)
{
    moment->fields[MONTH] = takeMonth(rest);
    if (moment->fields[MONTH])
        return takeAfterMonth(rest, moment);
    const int digits = takeNumber(rest, 4, &moment->fields[0]);
    if (digits == 0 || digits == 3)
        return false;
    if (digits == 4 && takeFromCell(rest, "\u5E74"))
        return takeEastAsianDate(rest, moment);
    const CsvCell afterNumber = *rest;
    if (takeNumericDate(rest, digits, moment))
        return true;
    *rest = afterNumber;
    return takeNamedMonth(rest, moment->fields[0], digits, moment);
}

bool readMoment(const CsvCell *cell, Moment *moment)
{
    CsvCell rest = *cell;
    if (cell->length > MAX_DATE_BYTES)
        return false;
    *moment = (Moment){.precision = TO_THE_MINUTE, .isIso = true};
    if (takeTime(&rest, moment))
        return rest.length == 0;

    rest = *cell;
    *moment = (Moment){.hasDate = true, .precision = TO_THE_MINUTE};
    const bool hasWeekday = takeWeekday(&rest) && skipAll(&rest, " ,.");
    if (!takeDate(&rest, moment))
        return false;
    moment->isIso &= !hasWeekday;
    if (rest.length == 0 || moment->hasTime || moment->isWholeMonth)
        return rest.length == 0;
    moment->joiner = takeOneOf(&rest, "T ,:");
    const size_t before = rest.length;
    skipAll(&rest, " ");
    takeFromCell(&rest, "at ");
    moment->isIso &= rest.length == before && (moment->joiner == 'T' || moment->joiner == ' ');
    return moment->joiner && takeTime(&rest, moment) && rest.length == 0;
}

/* ---- The calendar ---- */

static int daysInMonth(Date date)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const bool leaps = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
    return days[date.month - 1] + (date.month == 2 && leaps);
}

bool findDate(const Moment *moment, DateOrder order, Date *date)
{
    const int *fields = moment->fields;
    *date = (Date){fields[YEAR], fields[MONTH], moment->isWholeMonth ? 1 : fields[DAY]};
    if (!moment->hasDate)
        return true;
    if (moment->needsOrder && order == ORDER_DMY)
        *date = (Date){fields[2], fields[1], fields[0]};
    else if (moment->needsOrder && order == ORDER_MDY)
        *date = (Date){fields[2], fields[0], fields[1]};
    else if (moment->needsOrder && (order != ORDER_YMD || !moment->hasShortYear))
        return false;
    if (moment->hasShortYear)
        date->year += date->year >= FIRST_SHORT_YEAR % 100 ? 1900 : 2000;
    return date->year >= 1 && date->month >= 1 && date->month <= 12 && date->day >= 1 &&
           date->day <= daysInMonth(*date);
}

static Date dayAfter(Date date)
{
    if (date.day < daysInMonth(date))
        return (Date){date.year, date.month, date.day + 1};
    return date.month < 12 ? (Date){date.year, date.month + 1, 1} : (Date){date.year + 1, 1, 1};
}

static Date dayBefore(Date date)
{
    if (date.day > 1)
        return (Date){date.year, date.month, date.day - 1};
    date = date.month > 1 ? (Date){date.year, date.month - 1, 1} : (Date){date.year - 1, 12, 1};
    return (Date){date.year, date.month, daysInMonth(date)};
}

/* ---- Writing ---- */

/* The last two digits of the number, after the character unless that is 0. */
static char *putPair(char *out, char before, int number)
{
    if (before)
        *out++ = before;
    *out++ = (char)('0' + number / 10 % 10);
    *out++ = (char)('0' + number % 10);
    return out;
}

static char *putTime(char *out, const Moment *moment, int precision)
{
    out = putPair(out, moment->hasDate ? 'T' : '\0', moment->minutes / 60);
    out = putPair(out, ':', moment->minutes % 60);
    if (precision != TO_THE_MINUTE)
        out = putPair(out, ':', moment->seconds);
    if (precision > 0)
        *out++ = '.';
    for (int i = 0; i < precision; i++)
        *out++ = (char)(i < moment->precision ? moment->fraction[i] : '0');
    if (moment->hasZone && moment->zone == 0)
        *out++ = 'Z';
    if (moment->zone == 0)
        return out;
    out = putPair(out, moment->zone < 0 ? '-' : '+', abs(moment->zone) / 60);
    return putPair(out, ':', abs(moment->zone) % 60);
}

static void moveToUtc(Moment *moment, Date *date)
{
    const int minutes = moment->minutes - moment->zone;
    const Date moved = minutes < 0                ? dayBefore(*date)
                       : minutes >= MINUTES_A_DAY ? dayAfter(*date)
                                                  : *date;
    /* The last day of 9999 stands for "never", and there is no day after it. */
    if (moved.year > 9999)
        return;
    *date = moved;
    moment->minutes = (minutes + MINUTES_A_DAY) % MINUTES_A_DAY;
    moment->zone = 0;
}

size_t formatMoment(const Moment *moment, DateStyle style, char text[DATE_TEXT_SIZE])
{
    Moment shown = *moment;
    Date date;
    if (!findDate(moment, style.order, &date))
        return 0;
    if (style.inUtc && moment->hasZone)
        moveToUtc(&shown, &date);
    char *out = text;
    if (moment->hasDate) {
        out = putPair(putPair(out, '\0', date.year / 100), '\0', date.year);
        out = putPair(out, '-', date.month);
        out = moment->isWholeMonth ? out : putPair(out, '-', date.day);
    }
    if (moment->hasTime)
        out = putTime(out, &shown, style.precision);
    *out = '\0';
    return (size_t)(out - text);
}
