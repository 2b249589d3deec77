/*
 * What a condition says about the values of one attribute, for the choice of an index: a sorted
 * list of intervals that holds the value of every row that matches. "a IN (1, 5) OR a > 9" gives
 * [1, 1], [5, 5] and [10, ...].
 *
 * Values lie here as they do in a sort: NULL first, and NaN last.
 */
#ifndef MINIDB_EX_BOUNDS_H
#define MINIDB_EX_BOUNDS_H

#include "ex_predicate.h"

/* A place between values: just before or just after one, or after all of them. */
typedef struct {
    enum { EX_BEFORE, EX_AFTER, EX_AFTER_ALL } side;
    /* Of the attribute's type, or NULL, and never NaN. A string lives in the predicate. */
    ValueView value;
} ex_Cut;

/* It is never empty. For an int, a long or a bool, "a > 2" is always written as "a >= 3". */
typedef struct {
    ex_Cut low;
    ex_Cut high;
} ex_Interval;

static inline ex_Interval ex_pointAt(ValueView value)
{
    return (ex_Interval){{EX_BEFORE, value}, {EX_AFTER, value}};
}

/* Whether it holds just one value, which may be NULL. */
bool ex_isPoint(const ex_Interval *interval);

/* Whether it starts before NULL, or reaches beyond all numbers to NaN. */
static inline bool ex_holdsNull(const ex_Interval *interval)
{
    return interval->low.value.dt == DT_NULL && interval->low.side == EX_BEFORE;
}

static inline bool ex_holdsNan(const ex_Interval *interval)
{
    return interval->high.side == EX_AFTER_ALL;
}

/* Starts as {0}. Its owner frees `list`. */
typedef struct {
    ex_Interval *list;
    size_t count;
    size_t capacity;
} ex_Intervals;

RC ex_addInterval(ex_Intervals *intervals, ex_Interval interval);

/* Appends the intervals that a condition, or a part of one, leaves to `attr`. NULL leaves all. */
RC ex_findIntervals(const ex_Node *condition, const ex_Attr *attr, ex_Intervals *intervals);

/*
 * Whether a conjunct (ex_rewrite.h) is true for exactly the values in its intervals, so that a row
 * found by them needs no test. If so, `*attrNum` is the attribute that it is about.
 */
bool ex_isDecidedByIntervals(const ex_Node *conjunct, int *attrNum);

/* Goes through the parts of an OR, from NULL. Gives NULL after the last, or if it is no OR. */
const ex_Node *ex_nextAlternative(const ex_Node *conjunct, const ex_Node *previous);

#endif
