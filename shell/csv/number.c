#include "csv/number.h"

#include <float.h>
#include <strings.h>

/* The fewest digits of a phone number, with its country's code and without. */
enum { PHONE_DIGITS = 10, LOCAL_PHONE_DIGITS = 7 };

/*
 * What is left of a cell, and the number that is being made of it. The functions on it are inline,
 * so that it can stay in registers.
 */
typedef struct {
    const char *at;
    const char *end;
    char *out; /* in number->plain */
    Number *number;
} Scan;

static inline bool take(Scan *scan, char character)
{
    if (scan->at == scan->end || *scan->at != character)
        return false;
    scan->at++;
    return true;
}

/* For a character of several bytes. */
static inline bool takeWide(Scan *scan, const char *character)
{
    const size_t length = strlen(character);
    if ((size_t)(scan->end - scan->at) < length || memcmp(scan->at, character, length) != 0)
        return false;
    scan->at += length;
    return true;
}

static inline void put(Scan *scan, char character)
{
    *scan->out++ = character;
}

static inline int copyDigits(Scan *scan)
{
    const char *first = scan->at;
    while (scan->at < scan->end && *scan->at >= '0' && *scan->at <= '9')
        put(scan, *scan->at++);
    return (int)(scan->at - first);
}

/* The other mark, an apostrophe of either kind, or a no-break space of either width. */
static inline bool takeGroupMark(Scan *scan, DecimalMark mark)
{
    return take(scan, mark == MARK_POINT ? ',' : '.') || take(scan, '\'') ||
           takeWide(scan, "\u2019") || takeWide(scan, "\u00A0") || takeWide(scan, "\u202F");
}

static inline bool scanWholePart(Scan *scan, DecimalMark mark)
{
    Number *number = scan->number;
    const bool startsWithZero = scan->at < scan->end && *scan->at == '0';
    const int first = number->digits = copyDigits(scan);
    number->isCode |= startsWithZero && first > 1;
    number->isUnusual |= first == 0;
    while (takeGroupMark(scan, mark)) {
        if (first < 1 || first > 3 || startsWithZero || copyDigits(scan) != 3)
            return false;
        number->digits += 3;
        number->isUnusual = true;
    }
    return true;
}

static inline void scanFraction(Scan *scan)
{
    Number *number = scan->number;
    put(scan, '.');
    const bool tiny = scan->end - scan->at > 4 && memcmp(scan->at, "0000", 4) == 0;
    const int digits = copyDigits(scan);
    number->digits += digits;
    number->hasFraction = true;
    number->isCode |= digits == 0;
    number->isUnusual |= tiny || scan->at[-1] == '0';
}

/* Without a sign or a fraction it is as likely a part number or hexadecimal: 12E345. */
static inline bool scanExponent(Scan *scan)
{
    Number *number = scan->number;
    put(scan, 'e');
    if (take(scan, '+') || take(scan, '-'))
        put(scan, scan->at[-1]);
    else
        number->isDoubtful |= !number->hasFraction;
    number->hasExponent = number->isUnusual = true;
    return copyDigits(scan) > 0;
}

/* Phone numbers have a plus too, as +41791234567 or +1.4155551234. */
static void judgeSign(Number *number, bool hasPlus, int wholeDigits)
{
    const bool isMinusZero = number->length == 2 && memcmp(number->plain, "-0", 2) == 0;
    const bool mayBePhone = hasPlus && number->plain[0] != '0' && !number->hasExponent &&
                            number->digits - wholeDigits >= LOCAL_PHONE_DIGITS;
    number->isCode |= hasPlus && !number->hasFraction && wholeDigits >= PHONE_DIGITS;
    number->isDoubtful |= hasPlus || isMinusZero;
    number->isUnusual |= number->isDoubtful;
    number->isQuantity =
        number->plain[0] == '-' ? !isMinusZero : number->hasFraction && !mayBePhone;
}

bool readCellNumber(const CsvCell *cell, DecimalMark mark, Number *number)
{
    if (cell->length > MAX_NUMBER_BYTES)
        return false;
    Scan scan = {cell->text, cell->text + cell->length, number->plain, number};
    number->hasFraction = number->hasExponent = number->isCode = number->isDoubtful = false;
    const bool hasPlus = take(&scan, '+');
    number->isUnusual = !hasPlus && takeWide(&scan, "\u2212");
    if (number->isUnusual || (!hasPlus && take(&scan, '-')))
        put(&scan, '-');
    if (!scanWholePart(&scan, mark))
        return false;
    const int wholeDigits = number->digits;
    if (take(&scan, mark == MARK_POINT ? '.' : ','))
        scanFraction(&scan);
    if (number->digits == 0 || ((take(&scan, 'e') || take(&scan, 'E')) && !scanExponent(&scan)))
        return false;
    number->length = (size_t)(scan.out - number->plain);
    put(&scan, '\0');
    number->isQuantity = number->hasFraction;
    if (hasPlus || number->plain[0] == '-')
        judgeSign(number, hasPlus, wholeDigits);
    return scan.at == scan.end;
}

bool isNumber(const CsvCell *cell)
{
    Number number;
    return readCellNumber(cell, MARK_POINT, &number) || readCellNumber(cell, MARK_COMMA, &number);
}

bool isInfinity(const CsvCell *cell)
{
    CsvCell word = *cell;
    if (!takeFromCell(&word, "-"))
        takeFromCell(&word, "+");
    return (word.length == 3 || word.length == 8) &&
           strncasecmp(word.text, "infinity", word.length) == 0;
}

bool readTruth(const CsvCell *cell, bool *truth)
{
    *truth = cell->length == 4 && strncasecmp(cell->text, "true", 4) == 0;
    return *truth || (cell->length == 5 && strncasecmp(cell->text, "false", 5) == 0);
}

static bool isIntegerType(DataType type)
{
    return type == DT_INT || type == DT_LONG;
}

bool convertNumber(const Number *number, DataType type, ValueView *value)
{
    size_t length = number->length;
    if (isIntegerType(type) && number->hasFraction && !number->hasExponent) {
        while (number->plain[length - 1] == '0')
            length--;
        length -= number->plain[length - 1] == '.';
    }
    if (parseValueView(type, number->plain, length, value) != RC_OK)
        return false;
    /* A record holds no negative zero. */
    if (!isIntegerType(type) && value->v.real == 0)
        value->v.real = 0;
    return true;
}

/* The digits before any exponent, without the zeros at either end. */
static void significantDigits(const char *text, char digits[MAX_NUMBER_BYTES + 1])
{
    size_t count = 0;
    for (; *text && *text != 'e'; text++)
        if ((*text > '0' && *text <= '9') || (*text == '0' && count > 0))
            digits[count++] = *text;
    while (count > 0 && digits[count - 1] == '0')
        count--;
    digits[count] = '\0';
}

bool fitsExactly(const Number *number, DataType type)
{
    if (!isIntegerType(type) && !number->hasExponent &&
        number->digits <= (type == DT_DOUBLE ? DBL_DIG : FLT_DIG))
        return true;
    ValueView value;
    if (!convertNumber(number, type, &value))
        return false;
    if (isIntegerType(type))
        return true;
    char printed[MAX_NUMBER_BYTES + VALUE_TEXT_SIZE];
    char before[MAX_NUMBER_BYTES + 1];
    char after[MAX_NUMBER_BYTES + 1];
    size_t length;
    significantDigits(number->plain, before);
    significantDigits(formatValueView(&value, printed, &length), after);
    if (strcmp(before, after) == 0)
        return true;
    /*
     * 0.10000000000000001 is the double 0.1, as a program prints it with 17 digits. A long whole
     * number gets no such allowance, since it is more likely an id.
     */
    if (!number->hasFraction || !*before)
        return false;
    snprintf(printed, sizeof printed, "%.*e", (int)strlen(before) - 1, value.v.real);
    significantDigits(printed, after);
    return strcmp(before, after) == 0;
}
