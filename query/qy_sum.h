/* Sums that do not depend on the order of their terms. Each starts as zeros. */
#ifndef MINIDB_QY_SUM_H
#define MINIDB_QY_SUM_H

#include <stdbool.h>
#include <stdint.h>

#include "db_fail.h"

/* A signed number of 128 bits: enough for more 64-bit terms than can ever be counted. */
typedef struct {
    uint64_t low;
    uint64_t high;
} qy_Wide;

DB_INLINE void qy_addWide(qy_Wide *sum, qy_Wide term)
{
    sum->low += term.low;
    sum->high += term.high + (sum->low < term.low);
}

DB_INLINE qy_Wide qy_widen(int64_t integer)
{
    return (qy_Wide){(uint64_t)integer, integer < 0 ? UINT64_MAX : 0};
}

/* False if it is beyond 64 bits. */
bool qy_narrow(qy_Wide wide, int64_t *integer);

double qy_divideWide(qy_Wide wide, int64_t divisor);

/*
 * Every double is a whole multiple of 2^-1074. Cut into digits of 64 bits at fixed places, such
 * numbers add up exactly, in one wide counter a place. Only the three highest places that any term
 * reached are kept. No counter carries into another before the end, so what is lost of each term is
 * the same in any order; and it is less than 2^-128 of the largest term.
 */
enum { QY_KEPT_PLACES = 3 };

typedef struct {
    qy_Wide places[QY_KEPT_PLACES]; /* lowest first */
    int32_t highestPlace;
    bool plusInfinity; /* a NaN sets both */
    bool minusInfinity;
} qy_RealSum;

void qy_addReal(qy_RealSum *sum, double term);

/* Rounds the sum to the nearest, and divides it. False if finite terms give an infinite result. */
bool qy_divideReal(const qy_RealSum *sum, int64_t divisor, double *quotient);

#endif
