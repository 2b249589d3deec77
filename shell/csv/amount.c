#include "csv/amount.h"

#include <ctype.h>

#include "text.h"

enum { MAX_PREFIX_BYTES = 7, MAX_SUFFIX_BYTES = UNIT_SIZE - MAX_PREFIX_BYTES - 1 };

/* What is left of a cell, and what has been made of the part before it. */
typedef struct {
    CsvCell rest;
    char sign;
    bool inParentheses;
} Scan;

static bool startsWithDigit(const CsvCell *cell)
{
    return cell->length > 0 && isdigit((unsigned char)cell->text[0]);
}

static bool takeSpace(CsvCell *rest)
{
    return takeFromCell(rest, " ") || takeFromCell(rest, "\u00A0") || takeFromCell(rest, "\u202F");
}

static void skipSpaces(CsvCell *rest)
{
    while (takeSpace(rest))
        continue;
}

/* A sign may stand on either side of a currency, but only once. */
static void takeSign(Scan *scan)
{
    CsvCell *rest = &scan->rest;
    if (!scan->sign) {
        scan->inParentheses = takeFromCell(rest, "(");
        if (scan->inParentheses || takeFromCell(rest, "-") || takeFromCell(rest, "\u2212"))
            scan->sign = '-';
        else if (takeFromCell(rest, "+"))
            scan->sign = '+';
    }
    skipSpaces(rest);
}

static bool isCurrencySign(uint32_t character)
{
    return character == '$' || (character >= 0xA2 && character <= 0xA5) || character == 0xE3F ||
           (character >= 0x20A0 && character <= 0x20C0) || character == 0xFFE5;
}

/* Only a currency comes before its number, as other letters there make an id: A12, INV 7. */
static size_t currencyLength(const CsvCell *rest)
{
    static const char *const names[] = {"USD", "EUR", "GBP", "CHF", "JPY", "CNY", "CAD", "AUD",
                                        "NZD", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "INR",
                                        "BRL", "MXN", "ZAR", "SGD", "HKD", "KRW", "Fr.", "Rs."};
    size_t letters = 0;
    while (letters < 3 && letters < rest->length && isupper((unsigned char)rest->text[letters]))
        letters++;
    uint32_t character = 0;
    const size_t size = decodeUtf8(rest->text + letters, rest->length - letters, &character);
    if (isCurrencySign(character))
        return letters + size;
    for (size_t i = 0; letters > 0 && i < COUNT_OF(names); i++)
        if (cellStartsWith(rest, names[i]))
            return strlen(names[i]);
    return 0;
}

/* One word without digits, such as %, kg, km/h or a currency. */
static size_t suffixLength(const CsvCell *rest)
{
    size_t length = 0;
    for (; length < rest->length; length++) {
        const unsigned char byte = (unsigned char)rest->text[length];
        if (byte < 0x80 && !isalpha(byte) && byte != '%' && byte != '$' &&
            !(length > 0 && (byte == '/' || byte == '.')))
            break;
    }
    return length;
}

static void takeUnit(Scan *scan, size_t length, Amount *amount)
{
    strncat(amount->unit, scan->rest.text, length);
    dropFromCell(&scan->rest, length);
    skipSpaces(&scan->rest);
}

/* A space that groups digits is copied as an apostrophe, which readCellNumber takes for that. */
static size_t takeDigits(CsvCell *rest, char *out)
{
    for (size_t length = 0;; length++) {
        CsvCell after = *rest;
        if (startsWithDigit(rest) || (rest->length > 0 && strchr(".,'", rest->text[0]))) {
            out[length] = rest->text[0];
            dropFromCell(rest, 1);
        } else if ((takeSpace(&after) || takeFromCell(&after, "\u2019")) &&
                   startsWithDigit(&after)) {
            out[length] = '\'';
            *rest = after;
        } else {
            skipSpaces(rest);
            return length;
        }
    }
}

/* The closing parenthesis, or a minus behind the number. It may stand on either side of a unit. */
static void takeEnd(Scan *scan)
{
    if (scan->inParentheses && takeFromCell(&scan->rest, ")"))
        scan->inParentheses = false;
    else if (!scan->sign && takeFromCell(&scan->rest, "-"))
        scan->sign = '-';
    skipSpaces(&scan->rest);
}

bool readAmount(const CsvCell *cell, Amount *amount)
{
    if (cell->length > MAX_NUMBER_BYTES)
        return false;
    Scan scan = {.rest = *cell};
    char *digits = amount->text + 1;
    amount->unit[0] = '\0';
    takeSign(&scan);
    takeUnit(&scan, currencyLength(&scan.rest), amount);
    /* A spreadsheet's accounting format writes zero as a currency and a dash. */
    if (amount->unit[0] && scan.rest.length == 1 && scan.rest.text[0] == '-') {
        digits[0] = '0';
        amount->number = (CsvCell){digits, 1, .quoted = false};
        return true;
    }
    takeSign(&scan);
    const size_t length = takeDigits(&scan.rest, digits);
    takeEnd(&scan);
    if (length == 0 || !isdigit((unsigned char)digits[length - 1]) ||
        suffixLength(&scan.rest) > MAX_SUFFIX_BYTES)
        return false;
    takeUnit(&scan, suffixLength(&scan.rest), amount);
    takeEnd(&scan);
    const bool isSigned = scan.sign != '\0';
    amount->text[0] = scan.sign;
    amount->number = (CsvCell){digits - isSigned, length + isSigned, .quoted = false};
    return scan.rest.length == 0 && !scan.inParentheses && isNumber(&amount->number);
}
