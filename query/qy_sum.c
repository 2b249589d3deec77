#include "qy_sum.h"

#include <math.h>
#include <string.h>

enum {
    DIGIT_BITS = 64,
    FRACTION_BITS = 52,
    SPECIAL_EXPONENT = 0x7FF,
    LEAST_POWER = -1074,
    DIGITS = QY_KEPT_PLACES + 1
};

/* Multiplies by a power of two, exactly if the result can be. ldexp would need libm. */
static double scale(double number, int power)
{
    const int odd = (int)((unsigned)power % DIGIT_BITS);
    number *= (double)(UINT64_C(1) << odd);
    for (power -= odd; power < 0; power += DIGIT_BITS)
        number *= 0x1p-64;
    for (; power > 0; power -= DIGIT_BITS)
        number *= 0x1p64;
    return number;
}

static void negate(uint64_t digits[DIGITS])
{
    bool carry = true;
    for (int i = 0; i < DIGITS; i++) {
        digits[i] = ~digits[i] + carry;
        carry = carry && digits[i] == 0;
    }
}

/* digits * 2^power / divisor. The digits are a two's complement number, lowest first. */
static double divideDigits(uint64_t digits[DIGITS], int power, int64_t divisor)
{
    const bool negative = digits[DIGITS - 1] >> (DIGIT_BITS - 1);
    if (negative)
        negate(digits);
    int top = DIGITS - 1;
    while (top > 0 && digits[top] == 0)
        top--;
    uint64_t leading = digits[top];
    power += top * DIGIT_BITS;
    if (top > 0) {
        /* The leading 64 bits; the last also says if any after it is set, for the rounding. */
        const int shift = __builtin_clzll(leading);
        leading = leading << shift | digits[top - 1] >> 1 >> (DIGIT_BITS - 1 - shift);
        leading |= digits[top - 1] << shift != 0;
        for (int i = 0; i < top - 1; i++)
            leading |= digits[i] != 0;
        power -= shift;
    }
    const double quotient = scale((double)leading / (double)divisor, power);
    return negative ? -quotient : quotient;
}

bool qy_narrow(qy_Wide wide, int64_t *integer)
{
    *integer = (int64_t)wide.low;
    return wide.high == qy_widen(*integer).high;
}

double qy_divideWide(qy_Wide wide, int64_t divisor)
{
    const uint64_t sign = qy_widen((int64_t)wide.high).high;
    return divideDigits((uint64_t[DIGITS]){wide.low, wide.high, sign, sign}, 0, divisor);
}

static void raiseHighestPlace(qy_RealSum *sum, int place)
{
    const int rise = place - sum->highestPlace;
    for (int i = 0; i < QY_KEPT_PLACES; i++)
        sum->places[i] = i + rise < QY_KEPT_PLACES ? sum->places[i + rise] : (qy_Wide){0};
    sum->highestPlace = place;
}

static void addDigit(qy_RealSum *sum, int place, uint64_t digit, bool negative)
{
    const int kept = place - sum->highestPlace + QY_KEPT_PLACES - 1;
    if (digit != 0 && kept >= 0)
        qy_addWide(&sum->places[kept], (qy_Wide){negative ? -digit : digit, -(uint64_t)negative});
}

void qy_addReal(qy_RealSum *sum, double term)
{
    uint64_t bits;
    memcpy(&bits, &term, sizeof bits);
    const bool negative = bits >> (DIGIT_BITS - 1);
    const int exponent = (int)(bits >> FRACTION_BITS & SPECIAL_EXPONENT);
    if (exponent == SPECIAL_EXPONENT) {
        sum->plusInfinity |= !negative || isnan(term);
        sum->minusInfinity |= negative || isnan(term);
        return;
    }
    /* The term is significand * 2^lowestBit * 2^-1074. */
    const uint64_t hiddenBit = UINT64_C(1) << FRACTION_BITS;
    const uint64_t significand = (bits & (hiddenBit - 1)) | (exponent ? hiddenBit : 0);
    const int lowestBit = exponent ? exponent - 1 : 0;
    const int highestPlace = (lowestBit + FRACTION_BITS) / DIGIT_BITS;
    if (highestPlace > sum->highestPlace)
        raiseHighestPlace(sum, highestPlace);
    const int place = lowestBit / DIGIT_BITS;
    const int shift = lowestBit % DIGIT_BITS;
    addDigit(sum, place, significand << shift, negative);
    addDigit(sum, place + 1, significand >> 1 >> (DIGIT_BITS - 1 - shift), negative);
}

bool qy_divideReal(const qy_RealSum *sum, int64_t divisor, double *quotient)
{
    if (sum->plusInfinity || sum->minusInfinity) {
        *quotient = !sum->minusInfinity ? INFINITY : !sum->plusInfinity ? -INFINITY : NAN;
        return true;
    }
    uint64_t digits[DIGITS];
    qy_Wide carry = {0};
    for (int i = 0; i < QY_KEPT_PLACES; i++) {
        qy_addWide(&carry, sum->places[i]);
        digits[i] = carry.low;
        carry = qy_widen((int64_t)carry.high);
    }
    digits[QY_KEPT_PLACES] = carry.low;
    const int lowestPlace = sum->highestPlace - (QY_KEPT_PLACES - 1);
    *quotient = divideDigits(digits, lowestPlace * DIGIT_BITS + LEAST_POWER, divisor);
    return !isinf(*quotient);
}
