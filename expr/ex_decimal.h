/*
 * Decimal numbers to binary and back, exactly. The C library does the hard cases, but is never
 * shown a decimal point, which is the only part of a number that a locale changes.
 */
#ifndef MINIDB_EX_DECIMAL_H
#define MINIDB_EX_DECIMAL_H

#include "ex_value.h"

/* A number as it was written. */
typedef struct {
    bool negative;
    bool plain; /* without a point or an exponent */
    const char *whole;
    size_t wholeCount;
    const char *fraction;
    size_t fractionCount;
    int64_t exponent;
    uint64_t digits; /* whole and fraction as one number, which wraps if they are many */
} ex_Decimal;

/* Reads the number that the text starts with, as in -1.5e3, and returns its length or else 0. */
size_t ex_scanDecimal(const char *text, size_t length, ex_Decimal *decimal);

/*
 * As ex_fitNumber. For an int or a long, the side is exact. For a float or a double, rounding to
 * the nearest counts as EX_EQUAL; a number that would round to zero or infinity lies to one side of
 * it.
 */
ex_Fitted ex_fitDecimal(const ex_Decimal *decimal, DataType type);

/* Each writes a number and a terminator, and returns the length. */
size_t ex_formatInteger(int64_t integer, char buffer[VALUE_TEXT_SIZE]);
/* The fewest digits that read back as this float or double. */
size_t ex_formatReal(double real, DataType type, char buffer[VALUE_TEXT_SIZE]);

#endif
