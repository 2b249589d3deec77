/* Dates and times as people write them, and as ISO 8601 does, which sorts as text. */
#ifndef MINIDB_CSV_DATE_H
#define MINIDB_CSV_DATE_H

#include "csv/reader.h"

typedef enum { ORDER_DMY, ORDER_MDY, ORDER_YMD, ORDER_UNKNOWN } DateOrder;

enum { MAX_FRACTION_DIGITS = 9, DATE_TEXT_SIZE = sizeof "2020-01-05T10:00:00.123456789+01:00" };

/* The precision of a time without seconds. Any other is the number of their decimals. */
enum { TO_THE_MINUTE = -1 };

/* A date, a time of day, or both. */
typedef struct {
    bool hasDate;
    int fields[3];   /* as they are written if `needsOrder`, and else year, month and day */
    bool needsOrder; /* as in 1/5/2020 */
    bool hasShortYear;
    bool mayStartWithYear; /* as 20-01-05 does */
    bool isWholeMonth;

    bool hasTime;
    int minutes; /* since midnight */
    int seconds;
    int precision;
    char fraction[MAX_FRACTION_DIGITS];
    bool hasZone;
    int zone; /* in minutes east of Greenwich */

    bool isIso;  /* it is ISO 8601, perhaps with a space for the T, and so sorts as text */
    char joiner; /* between the date and the time */
} Moment;

typedef struct {
    int year;
    int month;
    int day;
} Date;

/* Reads a trimmed cell by its form alone. findDate tells whether there is such a day. */
bool readMoment(const CsvCell *cell, Moment *moment);

/* False if the calendar has no such day. A time of day alone always succeeds. */
bool findDate(const Moment *moment, DateOrder order, Date *date);

/* How all the cells of a column are written, so that they sort. */
typedef struct {
    DateOrder order;
    int precision; /* at least that of any cell */
    bool inUtc;
} DateStyle;

/* Returns the length, or 0 if findDate fails. */
size_t formatMoment(const Moment *moment, DateStyle style, char text[DATE_TEXT_SIZE]);

#endif
