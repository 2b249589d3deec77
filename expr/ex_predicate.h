/* A condition, checked and compiled once, to be tested on many rows without allocating. */
#ifndef MINIDB_EX_PREDICATE_H
#define MINIDB_EX_PREDICATE_H

#include "ex_row.h"
#include "expr.h"

typedef struct ex_Node ex_Node;

/* The commonest condition is a range of one number, as in "a > 3 AND a < 9". It has a fast test. */
typedef struct {
    bool applies; /* the whole condition is such a range */
    ex_Attr attr;
    uint64_t flip; /* see ex_rank */
    uint64_t low;  /* a rank */
    uint64_t span; /* the highest rank minus the lowest */
} ex_Range;

/*
 * A number's rank is an integer that ascends with it: its bits, sign-extended. For a negative float
 * or double all bits but the sign are flipped. NaN then lies beyond the infinities.
 */
DB_INLINE int64_t ex_rank(const ex_Range *range, uint64_t bits)
{
    const int64_t extended = range->attr.size == 4 ? (int32_t)(uint32_t)bits : (int64_t)bits;
    return extended ^ (int64_t)(extended < 0 ? range->flip : 0);
}

/* It is one block, for `free`, and does not refer to its Expr or layout once it is made. */
typedef struct {
    ex_RowShape shape;
    const ex_Node *root;
    ex_Range range;
} ex_Predicate;

/*
 * Makes one allocation. The codes are those of evalExpr, and RC_RM_EXPR_RESULT_IS_NOT_BOOLEAN.
 * `condition` is not NULL.
 */
RC ex_compilePredicate(const ex_Layout *layout, const Expr *condition, ex_Predicate **predicate);

/* Unknown counts as no match. No message is set for a damaged row. */
typedef enum { EX_NO_MATCH, EX_MATCH, EX_DAMAGED_ROW } ex_Verdict;

/* The general case of ex_testRow. */
ex_Verdict ex_interpretRow(const ex_Predicate *predicate, db_Bytes row);

DB_INLINE ex_Verdict ex_testRow(const ex_Predicate *predicate, db_Bytes row)
{
    const ex_Range *range = &predicate->range;
    if (!range->applies || DB_UNLIKELY(row.size < predicate->shape.fixedSize))
        return ex_interpretRow(predicate, row);
    const uint8_t *at = row.data + range->attr.place;
    const int64_t rank = ex_rank(range, range->attr.size == 4 ? db_load32(at) : db_load64(at));
    const bool within = (uint64_t)rank - range->low <= range->span;
    return within && !ex_isNullInRow(&range->attr, row.data) ? EX_MATCH : EX_NO_MATCH;
}

/* The same on a view for each attribute, of which only those that it names are read. */
bool ex_testValues(const ex_Predicate *predicate, const ValueView *values);

#endif
