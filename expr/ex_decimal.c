#include "ex_decimal.h"

#include <float.h>
#include <inttypes.h>

#include "ex_letters.h"

enum {
    UINT64_DIGITS = 19,      /* any number of this many digits fits */
    DECISIVE_DIGITS = 780,   /* no halfway point between two doubles has more */
    EXACT_DOUBLE_POWER = 22, /* the last power of ten that the type holds exactly */
    EXACT_FLOAT_POWER = 10,
    LAST_PLAIN_POINT = 16, /* 1e+16 and 1e-07 are the first to be written with an exponent */
    FIRST_PLAIN_POINT = -5
};

static const int64_t HUGE_EXPONENT = INT64_C(1) << 48;

static const double powersOfTen[EXACT_DOUBLE_POWER + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* ---- Scanning ---- */

/* The digits are appended to *number on the way. */
static const char *skipDigits(const char *at, const char *end, uint64_t *number)
{
    uint64_t digits = *number;
    for (; at < end && ex_isDigit(*at); at++)
        digits = digits * 10 + (uint64_t)(*at - '0');
    *number = digits;
    return at;
}

static const char *skipSign(const char *at, const char *end, bool *negative)
{
    *negative = at < end && *at == '-';
    return at < end && (*at == '-' || *at == '+') ? at + 1 : at;
}

static const char *skipExponent(const char *at, const char *end, int64_t *exponent)
{
    if (at == end || (*at != 'e' && *at != 'E'))
        return at;
    bool negative;
    const char *first = skipSign(at + 1, end, &negative);
    const char *after = first;
    int64_t size = 0;
    for (; after < end && ex_isDigit(*after); after++)
        if (size < HUGE_EXPONENT)
            size = size * 10 + (*after - '0');
    if (after == first)
        return at;
    *exponent = negative ? -size : size;
    return after;
}

size_t ex_scanDecimal(const char *text, size_t length, ex_Decimal *decimal)
{
    const char *end = text + length;
    *decimal = (ex_Decimal){0};
    decimal->whole = skipSign(text, end, &decimal->negative);
    const char *wholeEnd = skipDigits(decimal->whole, end, &decimal->digits);
    decimal->wholeCount = (size_t)(wholeEnd - decimal->whole);
    decimal->fraction = wholeEnd < end && *wholeEnd == '.' ? wholeEnd + 1 : wholeEnd;
    const char *fractionEnd = skipDigits(decimal->fraction, end, &decimal->digits);
    decimal->fractionCount = (size_t)(fractionEnd - decimal->fraction);
    if (decimal->wholeCount + decimal->fractionCount == 0)
        return 0;
    const char *after = skipExponent(fractionEnd, end, &decimal->exponent);
    decimal->plain = after == wholeEnd;
    return (size_t)(after - text);
}

/* ---- From decimal to binary ---- */

/* The digits from the first to the last that is not zero, times ten to the `exponent`. */
typedef struct {
    const ex_Decimal *decimal;
    size_t first;
    size_t count;
    int64_t exponent;
} Significand;

static char digitAt(const ex_Decimal *decimal, size_t index)
{
    if (index < decimal->wholeCount)
        return decimal->whole[index];
    return decimal->fraction[index - decimal->wholeCount];
}

static Significand significandOf(const ex_Decimal *decimal)
{
    size_t first = 0;
    size_t end = decimal->wholeCount + decimal->fractionCount;
    while (first < end && digitAt(decimal, first) == '0')
        first++;
    while (first < end && digitAt(decimal, end - 1) == '0')
        end--;
    const int64_t exponent = decimal->exponent + (int64_t)decimal->wholeCount - (int64_t)end;
    return (Significand){decimal, first, end - first, first < end ? exponent : 0};
}

/* The first `count` digits, with zeros after the last, as a number. */
static uint64_t leadingDigits(const Significand *number, int64_t count)
{
    uint64_t digits = 0;
    for (size_t i = 0; (int64_t)i < count; i++) {
        digits *= 10;
        if (i < number->count)
            digits += (uint64_t)(digitAt(number->decimal, number->first + i) - '0');
    }
    return digits;
}

static ex_Fitted fitInteger(const ex_Decimal *decimal, DataType type)
{
    uint64_t size = decimal->digits;
    bool hasFraction = false;
    if (!decimal->plain || decimal->wholeCount > UINT64_DIGITS) {
        const Significand number = significandOf(decimal);
        const int64_t wholeCount = (int64_t)number.count + number.exponent;
        size = wholeCount <= UINT64_DIGITS ? leadingDigits(&number, wholeCount) : UINT64_MAX;
        hasFraction = number.exponent < 0;
    }
    const bool negative = decimal->negative;
    const uint64_t limit = (uint64_t)ex_greatest(type) + negative;
    const uint64_t kept = size < limit ? size : limit;
    const ex_Order outward = negative ? EX_LESS : EX_GREATER;
    return (ex_Fitted){ex_integerView(type, (int64_t)(negative ? 0 - kept : kept)),
                       hasFraction || size > limit ? outward : EX_EQUAL};
}

static double readWithLibrary(const char *text, DataType type)
{
    return type == DT_FLOAT ? strtof(text, NULL) : strtod(text, NULL);
}

/* digits * 10^exponent. Where both factors are exact, so is one rounded operation on them. */
static double nearestReal(uint64_t digits, int64_t exponent, DataType type)
{
    const int64_t power = exponent < 0 ? -exponent : exponent;
    const bool exact = type == DT_FLOAT
                           ? digits >> FLT_MANT_DIG == 0 && power <= EXACT_FLOAT_POWER
                           : digits >> DBL_MANT_DIG == 0 && power <= EXACT_DOUBLE_POWER;
    if (exact && FLT_EVAL_METHOD == 0) {
        const double real = exponent < 0 ? (double)digits / powersOfTen[power]
                                         : (double)digits * powersOfTen[power];
        /* A double has over twice a float's digits, so rounding twice does no harm. */
        return type == DT_FLOAT ? (float)real : real;
    }
    char text[2 * VALUE_TEXT_SIZE];
    snprintf(text, sizeof text, "%" PRIu64 "e%" PRId64, digits, exponent);
    return readWithLibrary(text, type);
}

static double nearestToManyDigits(const Significand *number, DataType type)
{
    char text[DECISIVE_DIGITS + VALUE_TEXT_SIZE];
    const size_t kept = db_min(number->count, DECISIVE_DIGITS);
    for (size_t i = 0; i < kept; i++)
        text[i] = digitAt(number->decimal, number->first + i);
    if (kept < number->count)
        text[kept - 1] = '1'; /* of the rest, all that counts is that it is not zero */
    snprintf(text + kept, VALUE_TEXT_SIZE, "e%" PRId64,
             number->exponent + (int64_t)(number->count - kept));
    return readWithLibrary(text, type);
}

static ex_Fitted fitReal(const ex_Decimal *decimal, DataType type)
{
    double size;
    bool isZero;
    if (decimal->wholeCount + decimal->fractionCount <= UINT64_DIGITS) {
        isZero = decimal->digits == 0;
        size =
            nearestReal(decimal->digits, decimal->exponent - (int64_t)decimal->fractionCount, type);
    } else {
        const Significand number = significandOf(decimal);
        isZero = number.count == 0;
        size = isZero ? 0 : nearestToManyDigits(&number, type);
    }
    const ex_Order side = isinf(size) ? EX_LESS : size == 0 && !isZero ? EX_GREATER : EX_EQUAL;
    if (decimal->negative)
        return (ex_Fitted){ex_realView(type, -size), (ex_Order)ex_mirror(side)};
    return (ex_Fitted){ex_realView(type, size), side};
}

ex_Fitted ex_fitDecimal(const ex_Decimal *decimal, DataType type)
{
    return ex_isReal(type) ? fitReal(decimal, type) : fitInteger(decimal, type);
}

/* ---- From binary to decimal ---- */

/* digits * 10^exponent */
typedef struct {
    int64_t digits;
    int exponent;
} Scaled;

size_t ex_formatInteger(int64_t integer, char buffer[VALUE_TEXT_SIZE])
{
    char text[VALUE_TEXT_SIZE];
    char *const end = text + sizeof text;
    char *start = end;
    uint64_t rest = integer < 0 ? 0 - (uint64_t)integer : (uint64_t)integer;
    do {
        *--start = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest);
    if (integer < 0)
        *--start = '-';
    const size_t length = (size_t)(end - start);
    memcpy(buffer, start, length);
    buffer[length] = '\0';
    return length;
}

static bool readsBack(Scaled number, double real, DataType type)
{
    return nearestReal((uint64_t)number.digits, number.exponent, type) == real;
}

static Scaled roundWithLibrary(double real, int digitCount)
{
    char text[2 * VALUE_TEXT_SIZE];
    snprintf(text, sizeof text, "%.*e", digitCount - 1, real);
    const char *mark = strrchr(text, 'e');
    Scaled number = {0, (int)strtol(mark + 1, NULL, 10) - (digitCount - 1)};
    for (const char *at = text; at < mark; at++)
        if (ex_isDigit(*at))
            number.digits = number.digits * 10 + (*at - '0');
    return number;
}

/*
 * `real` is positive and finite. No two numbers of `safeDigits` round to the same normal value, so
 * if one of them reads back it is the shortest, but for zeros at its end.
 */
static Scaled shortestDigits(double real, DataType type)
{
    const int safeDigits = type == DT_FLOAT ? FLT_DIG : DBL_DIG;
    int power = 0;
    while (power < EXACT_DOUBLE_POWER && real * powersOfTen[power + 1] < powersOfTen[safeDigits])
        power++;
    if (real < powersOfTen[safeDigits]) {
        const Scaled guess = {(int64_t)(2 * real * powersOfTen[power] + 1) / 2, -power};
        if (readsBack(guess, real, type))
            return guess;
    }
    const bool subnormal = real < (type == DT_FLOAT ? FLT_MIN : DBL_MIN);
    for (int digitCount = subnormal ? 1 : safeDigits;; digitCount++) {
        Scaled number = roundWithLibrary(real, digitCount);
        if (digitCount == DBL_DECIMAL_DIG || readsBack(number, real, type))
            return number;
        number.digits++; /* at a power of two, the gap above is twice the gap below */
        if (readsBack(number, real, type))
            return number;
    }
}

/* Writes the digits with a point after the first `point` of them, which may be none or fewer. */
static char *putWithPoint(char *to, const char *digits, int count, int point)
{
    if (point <= 0)
        *to++ = '0';
    for (int i = point < 0 ? point : 0; i < count; i++) {
        if (i == point)
            *to++ = '.';
        *to++ = (char)(i < 0 ? '0' : digits[i]);
    }
    *to = '\0';
    return to;
}

static char *putScaled(char *to, Scaled number)
{
    for (; number.digits % 10 == 0; number.digits /= 10)
        number.exponent++;
    char digits[VALUE_TEXT_SIZE] = "";
    const int count = (int)ex_formatInteger(number.digits, digits);
    const int point = count + number.exponent;
    if (point >= FIRST_PLAIN_POINT && point <= count && point <= LAST_PLAIN_POINT)
        return putWithPoint(to, digits, count, point);
    to = putWithPoint(to, digits, count, 1);
    return to + snprintf(to, sizeof "e+308", "e%+03d", (point - 1) % 1000);
}

size_t ex_formatReal(double real, DataType type, char buffer[VALUE_TEXT_SIZE])
{
    if (type == DT_FLOAT)
        real = (float)real;
    const double size = real < 0 ? -real : real;
    /* A whole number keeps its true digits: the float 123456792 is no shorter as 123456790. */
    if (size < powersOfTen[LAST_PLAIN_POINT] && real == (double)(int64_t)real)
        return ex_formatInteger((int64_t)real, buffer);
    char *to = buffer;
    if (real < 0)
        *to++ = '-';
    if (isfinite(size))
        to = putScaled(to, shortestDigits(size, type));
    else
        to = stpcpy(to, isnan(size) ? "nan" : "inf");
    return (size_t)(to - buffer);
}
