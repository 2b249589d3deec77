/* Each node appends its intervals to one array, where AND and OR then combine their children's. */
#include "ex_bounds.h"

#include "db_memory.h"
#include "ex_node.h"

static const ex_Cut BEFORE_NULL = {EX_BEFORE, {.dt = DT_NULL}};
static const ex_Cut AFTER_NULL = {EX_AFTER, {.dt = DT_NULL}};
static const ex_Cut END = {EX_AFTER_ALL, {.dt = DT_NULL}};

static int compareCuts(const ex_Cut *a, const ex_Cut *b)
{
    if (a->side != EX_AFTER_ALL && b->side != EX_AFTER_ALL) {
        const ex_Order order = ex_compare(&a->value, &b->value);
        const int nulls = (b->value.dt == DT_NULL) - (a->value.dt == DT_NULL);
        if (order == EX_LESS || order == EX_GREATER || nulls)
            return nulls ? nulls : order == EX_LESS ? -1 : 1;
    }
    return (int)a->side - (int)b->side;
}

bool ex_isPoint(const ex_Interval *interval)
{
    const ex_Cut after = {EX_AFTER, interval->low.value};
    return compareCuts(&after, &interval->high) == 0;
}

RC ex_addInterval(ex_Intervals *intervals, ex_Interval interval)
{
    if (DB_UNLIKELY(intervals->count == intervals->capacity)) {
        ex_Interval *list =
            db_grow(intervals->list, &intervals->capacity, intervals->count + 1, sizeof *list);
        if (!list)
            return RC_NO_MEMORY;
        intervals->list = list;
    }
    intervals->list[intervals->count++] = interval;
    return RC_OK;
}

static RC addUnlessEmpty(ex_Intervals *intervals, ex_Cut low, ex_Cut high)
{
    return compareCuts(&low, &high) < 0 ? ex_addInterval(intervals, (ex_Interval){low, high})
                                        : RC_OK;
}

/* ---- Single tests ---- */

/* The start of an attribute's values, with NULL or without. */
static ex_Cut lowest(const ex_Attr *attr, bool withNull)
{
    return withNull && attr->nullMask ? BEFORE_NULL : AFTER_NULL;
}

/* The end of its values, without NaN. */
static ex_Cut highest(const ex_Attr *attr)
{
    return ex_isReal(attr->type) ? (ex_Cut){EX_AFTER, ex_realView(attr->type, INFINITY)} : END;
}

/* "a > 2" is "a >= 3", so that "a > 2 AND a < 4" comes out as a point. False on overflow. */
static bool makeInclusive(ex_Cut *cut, int step)
{
    const DataType type = cut->value.dt;
    if (!ex_isIntegral(type) || cut->side != (step > 0 ? EX_AFTER : EX_BEFORE))
        return true;
    if (cut->value.v.integer == (step > 0 ? ex_greatest(type) : ex_least(type)))
        return false;
    cut->value.v.integer += step;
    cut->side = step > 0 ? EX_BEFORE : EX_AFTER;
    return true;
}

static RC addBetween(ex_Intervals *intervals, ex_Cut low, ex_Cut high)
{
    return makeInclusive(&low, 1) && makeInclusive(&high, -1) ? addUnlessEmpty(intervals, low, high)
                                                              : RC_OK;
}

/* What lies between the `count` constants from `first` on, and beyond them. */
static RC addGaps(ex_Intervals *intervals, const ex_Attr *attr, const ex_Node *first,
                  uint32_t count)
{
    ex_Cut low = AFTER_NULL;
    for (const ex_Node *member = first; member < first + count; member++) {
        DB_TRY(addBetween(intervals, low, (ex_Cut){EX_BEFORE, member->constant}));
        low = (ex_Cut){EX_AFTER, member->constant};
    }
    return addBetween(intervals, low, highest(attr));
}

static RC addTest(ex_Intervals *intervals, const ex_Attr *attr, const ex_Node *test)
{
    const unsigned orders = test->orders;
    if (orders == (EX_LESS | EX_GREATER))
        return addGaps(intervals, attr, ex_subtree(test), test->span);
    if (orders == EX_EQUAL) {
        for (const ex_Node *member = ex_subtree(test); member <= test; member++) {
            if (member == test || ex_compare(&member->constant, &member[1].constant) != EX_EQUAL)
                DB_TRY(ex_addInterval(intervals, ex_pointAt(member->constant)));
        }
        return RC_OK;
    }
    const ex_Cut low = {orders & EX_EQUAL ? EX_BEFORE : EX_AFTER, test->constant};
    const ex_Cut high = {orders & EX_EQUAL ? EX_AFTER : EX_BEFORE, test->constant};
    return addBetween(intervals, orders & EX_LESS ? AFTER_NULL : low,
                      orders & EX_GREATER ? highest(attr) : high);
}

/* ---- AND and OR ---- */

/* Replaces the two lists from `first` and from `second` on by what they have in common. */
static RC intersect(ex_Intervals *intervals, size_t first, size_t second)
{
    const size_t end = intervals->count;
    for (size_t i = first, j = second; i < second && j < end;) {
        const ex_Interval *a = &intervals->list[i];
        const ex_Interval *b = &intervals->list[j];
        const bool aEndsFirst = compareCuts(&a->high, &b->high) < 0;
        ++*(aEndsFirst ? &i : &j);
        DB_TRY(addUnlessEmpty(intervals, compareCuts(&a->low, &b->low) > 0 ? a->low : b->low,
                              aEndsFirst ? a->high : b->high));
    }
    const size_t count = intervals->count - end;
    if (count > 0)
        memmove(intervals->list + first, intervals->list + end, count * sizeof *intervals->list);
    intervals->count = first + count;
    return RC_OK;
}

static int compareStarts(const void *a, const void *b)
{
    return compareCuts(&((const ex_Interval *)a)->low, &((const ex_Interval *)b)->low);
}

/* Sorts all from `first` on, and joins those that meet. */
static void unite(ex_Intervals *intervals, size_t first)
{
    if (intervals->count - first < 2)
        return;
    ex_Interval *last = intervals->list + first;
    qsort(last, intervals->count - first, sizeof *last, compareStarts);
    for (const ex_Interval *next = last + 1; next < intervals->list + intervals->count; next++) {
        if (compareCuts(&next->low, &last->high) > 0)
            *++last = *next;
        else if (compareCuts(&next->high, &last->high) > 0)
            last->high = next->high;
    }
    intervals->count = (size_t)(last + 1 - intervals->list);
}

static bool isNullTestOf(const ex_Node *node, int attrNum)
{
    return (node->kind == EX_IS_NULL || node->kind == EX_IS_NOT_NULL) &&
           ex_firstChild(node)->kind == EX_ATTRIBUTE && ex_firstChild(node)->attr.number == attrNum;
}

static bool isNeverTrue(const ex_Node *node)
{
    return (node->kind == EX_TEST && node->constant.dt == DT_NULL) ||
           (node->kind == EX_CONSTANT && !node->constant.v.integer);
}

/* Appends nothing, and sets `*limits` to false, for a node that lets the attribute be anything. */
static RC addNode(ex_Intervals *intervals, const ex_Attr *attr, const ex_Node *node, bool *limits);

static RC addChain(ex_Intervals *intervals, const ex_Attr *attr, const ex_Node *chain, bool *limits)
{
    const size_t first = intervals->count;
    *limits = chain->kind == EX_ANY;
    for (const ex_Node *child = ex_firstChild(chain); child; child = ex_nextChild(chain, child)) {
        const size_t second = intervals->count;
        bool childLimits;
        DB_TRY(addNode(intervals, attr, child, &childLimits));
        if (chain->kind == EX_ANY && !childLimits) {
            intervals->count = first;
            *limits = false;
            return RC_OK;
        }
        if (chain->kind == EX_ALL && childLimits && *limits)
            DB_TRY(intersect(intervals, first, second));
        *limits |= childLimits;
    }
    if (chain->kind == EX_ANY)
        unite(intervals, first);
    return RC_OK;
}

static RC addNode(ex_Intervals *intervals, const ex_Attr *attr, const ex_Node *node, bool *limits)
{
    *limits = true;
    if (ex_isChain(node))
        return addChain(intervals, attr, node, limits);
    if (isNeverTrue(node))
        return RC_OK;
    if ((node->kind == EX_TEST || node->kind == EX_SET) && node->attr.number == attr->number)
        return addTest(intervals, attr, node);
    if (isNullTestOf(node, attr->number))
        return node->kind == EX_IS_NULL ? addUnlessEmpty(intervals, lowest(attr, true), AFTER_NULL)
                                        : addUnlessEmpty(intervals, AFTER_NULL, END);
    *limits = false;
    return RC_OK;
}

RC ex_findIntervals(const ex_Node *condition, const ex_Attr *attr, ex_Intervals *intervals)
{
    bool limits = false;
    if (condition)
        DB_TRY(addNode(intervals, attr, condition, &limits));
    return limits ? RC_OK : ex_addInterval(intervals, (ex_Interval){lowest(attr, true), END});
}

/* ---- The shape of a condition ---- */

bool ex_isDecidedByIntervals(const ex_Node *conjunct, int *attrNum)
{
    const ex_Node *first = ex_subtree(conjunct);
    *attrNum = first->attr.number;
    for (const ex_Node *node = first; node <= conjunct; node++) {
        if (ex_readsAttr(node) ? node->attr.number != *attrNum
                               : !ex_isChain(node) && !isNullTestOf(node, *attrNum))
            return false;
    }
    return true;
}

const ex_Node *ex_nextAlternative(const ex_Node *conjunct, const ex_Node *previous)
{
    if (conjunct->kind != EX_ANY)
        return NULL;
    return previous ? ex_nextChild(conjunct, previous) : ex_firstChild(conjunct);
}

/* ---- The fast test of a range (ex_Range) ---- */

/* The last rank that a test lets in. `outward` is -1 at the low end and 1 at the high end. */
static bool findLastRank(const ex_Range *range, const ex_Node *test, int outward, int64_t *rank)
{
    const int64_t beyond = outward < 0 ? INT64_MIN : INT64_MAX;
    const bool isOpen = test->orders & (outward < 0 ? EX_LESS : EX_GREATER);
    const ValueView infinity = ex_realView(range->attr.type, outward < 0 ? -INFINITY : INFINITY);
    *rank = isOpen && !ex_isReal(range->attr.type)
                ? beyond
                : ex_rank(range, ex_bitsOfView(isOpen ? &infinity : &test->constant));
    if (isOpen || (test->orders & EX_EQUAL))
        return true;
    if (*rank == ~beyond)
        return false;
    *rank -= outward;
    return true;
}

void ex_prepareRange(ex_Predicate *predicate)
{
    const ex_Node *first = ex_subtree(predicate->root);
    const DataType type = first->attr.type;
    ex_Range range = {.attr = first->attr,
                      .flip = type == DT_FLOAT    ? INT32_MAX
                              : type == DT_DOUBLE ? INT64_MAX
                                                  : 0};
    int64_t low = INT64_MIN;
    int64_t high = INT64_MAX;
    predicate->range.applies = false;
    for (const ex_Node *test = first; test <= predicate->root; test++) {
        int64_t ranks[2];
        if (test->kind == EX_ALL)
            continue;
        if (test->kind != EX_TEST || test->attr.number != first->attr.number ||
            !ex_isNumber(test->constant.dt) || test->orders == (EX_LESS | EX_GREATER) ||
            !findLastRank(&range, test, -1, &ranks[0]) || !findLastRank(&range, test, 1, &ranks[1]))
            return;
        low = ranks[0] > low ? ranks[0] : low;
        high = ranks[1] < high ? ranks[1] : high;
    }
    range.applies = low <= high;
    range.low = (uint64_t)low;
    range.span = (uint64_t)high - (uint64_t)low;
    predicate->range = range;
}
