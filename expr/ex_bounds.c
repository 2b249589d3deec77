/* What a condition says about the range of one attribute, for the choice of an index. */
#include "ex_node.h"

static const ex_Bounds ANYTHING = {.exact = false};
static const ex_Bounds NOTHING = {.empty = true, .exact = true};

/*
 * Whether bound `a` lets in less than `b`. Both are at the same end of a range, whose inside lies
 * towards `inward`.
 */
static bool isTighter(const ex_Bound *a, const ex_Bound *b, ex_Order inward)
{
    if (!a->present || !b->present)
        return a->present;
    const ex_Order order = ex_compare(&a->value, &b->value);
    return order == inward || (order == EX_EQUAL && !a->inclusive);
}

static void intersect(ex_Bounds *bounds, const ex_Bounds *other)
{
    if (isTighter(&other->low, &bounds->low, EX_GREATER))
        bounds->low = other->low;
    if (isTighter(&other->high, &bounds->high, EX_LESS))
        bounds->high = other->high;
    bounds->exact &= other->exact;
    bounds->empty |= other->empty;
    if (bounds->low.present && bounds->high.present) {
        const ex_Order order = ex_compare(&bounds->low.value, &bounds->high.value);
        bounds->point = order == EX_EQUAL && bounds->low.inclusive && bounds->high.inclusive;
        bounds->empty |= order != EX_LESS && !bounds->point;
    }
}

/* Widens the bounds to take in the others, and any gap between the two. */
static void enclose(ex_Bounds *bounds, const ex_Bounds *other)
{
    if (other->empty)
        return;
    if (bounds->empty) {
        *bounds = *other;
        return;
    }
    if (isTighter(&bounds->low, &other->low, EX_GREATER))
        bounds->low = other->low;
    if (isTighter(&bounds->high, &other->high, EX_LESS))
        bounds->high = other->high;
    bounds->exact = bounds->point = false;
}

/* "a > 2" is "a >= 3". False if the type has no value beyond the bound. */
static bool makeInclusive(ex_Bound *bound, int64_t step, int64_t last)
{
    if (!bound->present || bound->inclusive)
        return true;
    if (bound->value.v.integer == last)
        return false;
    bound->value.v.integer += step;
    bound->inclusive = true;
    return true;
}

static ex_Bounds boundsOfTest(const ex_Node *test, int attrNum)
{
    if (ex_compare(&test->constant, &test->constant) == EX_UNORDERED)
        return NOTHING;
    if (test->attr.number != attrNum || test->orders == (EX_LESS | EX_GREATER))
        return ANYTHING;
    const bool inclusive = test->orders & EX_EQUAL;
    ex_Bounds bounds = {.low = {!(test->orders & EX_LESS), inclusive, test->constant},
                        .high = {!(test->orders & EX_GREATER), inclusive, test->constant},
                        .point = test->orders == EX_EQUAL,
                        .exact = true};
    const DataType type = test->attr.type;
    if (ex_isIntegral(type))
        bounds.empty = !makeInclusive(&bounds.low, 1, ex_greatest(type)) ||
                       !makeInclusive(&bounds.high, -1, ex_least(type));
    return bounds;
}

static ex_Bounds boundsOfSet(const ex_Node *set, int attrNum)
{
    if (set->attr.number != attrNum || set->orders != EX_EQUAL)
        return ANYTHING;
    const ex_Node *least = set - (set->span - 1);
    return (ex_Bounds){.low = {true, true, least->constant}, .high = {true, true, set->constant}};
}

static ex_Bounds boundsOf(const ex_Node *node, int attrNum)
{
    if (node->kind == EX_TEST)
        return boundsOfTest(node, attrNum);
    if (node->kind == EX_SET)
        return boundsOfSet(node, attrNum);
    if (node->kind == EX_CONSTANT)
        return node->constant.dt == DT_BOOL && node->constant.v.integer ? (ex_Bounds){.exact = true}
                                                                        : NOTHING;
    if (node->kind != EX_ALL && node->kind != EX_ANY)
        return ANYTHING;

    ex_Bounds bounds = {.empty = node->kind == EX_ANY, .exact = true};
    for (const ex_Node *child = ex_firstChild(node); child; child = ex_nextChild(node, child)) {
        const ex_Bounds part = boundsOf(child, attrNum);
        if (node->kind == EX_ALL)
            intersect(&bounds, &part);
        else
            enclose(&bounds, &part);
    }
    return bounds;
}

void ex_findBounds(const ex_Predicate *predicate, int attrNum, ex_Bounds *bounds)
{
    *bounds = boundsOf(predicate->root, attrNum);
}
