/* Numbers and truth values as people write them, and whether a column would keep them intact. */
#ifndef MINIDB_CSV_NUMBER_H
#define MINIDB_CSV_NUMBER_H

#include "csv/reader.h"
#include "tables.h"

/* Whichever is not the decimal mark may group the thousands. */
typedef enum { MARK_POINT, MARK_COMMA, MARK_UNKNOWN } DecimalMark;

enum { MAX_NUMBER_BYTES = 100 };

/*
 * A cell that reads as a number. It may be a quantity, or a label such as a postal code or a phone
 * number, which must stay text because its spelling matters.
 */
typedef struct {
    char plain[MAX_NUMBER_BYTES + 1]; /* with a point, and without groups */
    size_t length;
    int digits; /* before the exponent */
    bool hasFraction;
    bool hasExponent;
    bool isCode;     /* 007, 3. or +41791234567: a label */
    bool isDoubtful; /* +41, -0 or 1e5: taken for a label, unless its column has quantities */
    bool isQuantity; /* -7 or 0.4: no label is spelled like that */
    bool isUnusual;  /* 1,000, 1.10, .5 or 1.5E3: it may be printed in another spelling */
} Number;

/* The common case, quickly: up to 18 digits, spelled as they would be printed. */
static inline bool readPlainInteger(const CsvCell *cell, int64_t *integer)
{
    const size_t first = cell->length > 0 && cell->text[0] == '-';
    if (cell->length - first - 1 >= 18 || (cell->text[first] == '0' && cell->length > 1))
        return false;
    int64_t value = 0;
    for (size_t i = first; i < cell->length; i++) {
        const unsigned digit = (unsigned)cell->text[i] - '0';
        if (digit > 9)
            return false;
        value = value * 10 + digit;
    }
    *integer = first ? -value : value;
    return true;
}

/* The cell is trimmed already. False if it is no number with this mark. */
bool readCellNumber(const CsvCell *cell, DecimalMark mark, Number *number);
bool isNumber(const CsvCell *cell);

/* "inf" or "infinity" in any letter case, with or without a sign. */
bool isInfinity(const CsvCell *cell);

/* "true" or "false" in any letter case. */
bool readTruth(const CsvCell *cell, bool *truth);

/* False if the number is beyond the type's range or, for an integer type, is not whole. */
bool convertNumber(const Number *number, DataType type, ValueView *value);

/* Whether the type keeps every digit: 0.1 fits a double, but 0.12345678901234567890 does not. */
bool fitsExactly(const Number *number, DataType type);

#endif
