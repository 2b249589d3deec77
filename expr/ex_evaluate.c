/* What compiled expressions mean. The classic calls on values and evalExpr come here too. */
#include "ex_like.h"
#include "ex_node.h"

/* In this order AND is the least of its inputs, and OR the greatest. */
typedef enum { IS_FALSE, IS_UNKNOWN, IS_TRUE } Truth;

/* Where attributes come from: a packed row, views, or a record's data. */
typedef struct {
    enum { RECORD, PACKED_ROW, VIEWS } form;
    const ValueView *values;
    const char *data;
    db_Bytes row;
    ex_RowShape shape;
    bool damaged;
} Source;

DB_INLINE Truth truthOfOrder(ex_Order order, unsigned orders)
{
    return order & orders ? IS_TRUE : order == EX_UNORDERED ? IS_UNKNOWN : IS_FALSE;
}

static Truth truthOfView(const ValueView *view)
{
    return view->dt == DT_NULL ? IS_UNKNOWN : view->v.integer ? IS_TRUE : IS_FALSE;
}

static ValueView viewOfTruth(Truth truth)
{
    return truth == IS_UNKNOWN ? ex_nullView() : ex_integerView(DT_BOOL, truth == IS_TRUE);
}

/* AND if false is decisive, OR if true is. */
static Truth combine(Truth decisive, Truth a, Truth b)
{
    return a == decisive || b == decisive ? decisive : a == IS_UNKNOWN ? a : b;
}

DB_INLINE ValueView readAttr(const ex_Attr *attr, Source *source)
{
    if (source->form == VIEWS)
        return source->values[attr->number];
    if (source->form == RECORD)
        return ex_readRecord(attr, source->data);
    ValueView view;
    if (DB_UNLIKELY(!ex_readRow(source->shape, attr, source->row, &view))) {
        source->damaged = true;
        return ex_nullView();
    }
    return view;
}

DB_INLINE Truth truthOfTest(const ex_Node *test, Source *source)
{
    const ValueView value = readAttr(&test->attr, source);
    const bool onlyEquality = test->orders == ex_mirror(test->orders);
    if (test->attr.hasLength && value.dt != DT_NULL && test->constant.dt != DT_NULL &&
        onlyEquality && value.length != test->constant.length)
        return truthOfOrder(EX_LESS, test->orders); /* they differ; either way will do */
    return truthOfOrder(ex_compare(&value, &test->constant), test->orders);
}

static Truth truthOfSet(const ex_Node *set, Source *source)
{
    const ValueView value = readAttr(&set->attr, source);
    const ex_Node *members = ex_subtree(set);
    ex_Order order = EX_UNORDERED;
    for (uint32_t low = 0, high = set->span; low < high;) {
        const uint32_t middle = (low + high) / 2;
        order = ex_compare(&value, &members[middle].constant);
        if (order == EX_LESS)
            high = middle;
        else if (order == EX_GREATER)
            low = middle + 1;
        else
            break;
    }
    return truthOfOrder(order, set->orders);
}

static Truth truthOfOther(const ex_Node *node, Source *source);

DB_INLINE Truth truthOf(const ex_Node *node, Source *source)
{
    return node->kind == EX_TEST ? truthOfTest(node, source) : truthOfOther(node, source);
}

static ValueView valueOf(const ex_Node *node, Source *source)
{
    if (node->kind == EX_CONSTANT)
        return node->constant;
    if (node->kind == EX_ATTRIBUTE)
        return readAttr(&node->attr, source);
    return viewOfTruth(truthOf(node, source));
}

static Truth truthOfChain(const ex_Node *chain, Source *source)
{
    const Truth decisive = chain->kind == EX_ALL ? IS_FALSE : IS_TRUE;
    Truth truth = chain->kind == EX_ALL ? IS_TRUE : IS_FALSE;
    for (const ex_Node *child = ex_firstChild(chain); child && truth != decisive;
         child = ex_nextChild(chain, child))
        truth = combine(decisive, truth, truthOf(child, source));
    return truth;
}

static Truth truthOfComparison(const ex_Node *comparison, Source *source)
{
    const ex_Node *first = ex_firstChild(comparison);
    const ValueView left = valueOf(first, source);
    const ValueView right = valueOf(first - first->span, source);
    return truthOfOrder(ex_compare(&left, &right), comparison->orders);
}

static Truth truthOfMatch(const ex_Node *like, Source *source)
{
    const ex_Node *first = ex_firstChild(like);
    const ValueView text = valueOf(first, source);
    const ValueView pattern = valueOf(first - first->span, source);
    if (text.dt == DT_NULL || pattern.dt == DT_NULL)
        return IS_UNKNOWN;
    const bool matches = ex_isLike(ex_stringBytes(&text), ex_stringBytes(&pattern));
    return matches == (like->kind == EX_LIKE) ? IS_TRUE : IS_FALSE;
}

static Truth truthOfOther(const ex_Node *node, Source *source)
{
    switch (node->kind) {
    case EX_ALL:
    case EX_ANY:
        return truthOfChain(node, source);
    case EX_SET:
        return truthOfSet(node, source);
    case EX_COMPARE:
        return truthOfComparison(node, source);
    case EX_LIKE:
    case EX_NOT_LIKE:
        return truthOfMatch(node, source);
    case EX_IS_NULL:
    case EX_IS_NOT_NULL: {
        const bool isNull = valueOf(ex_firstChild(node), source).dt == DT_NULL;
        return isNull == (node->kind == EX_IS_NULL) ? IS_TRUE : IS_FALSE;
    }
    default:
        return truthOfView(&node->constant);
    }
}

ex_Verdict ex_interpretRow(const ex_Predicate *predicate, db_Bytes row)
{
    Source source = {.form = PACKED_ROW, .row = row, .shape = predicate->shape};
    const Truth truth = truthOf(predicate->root, &source);
    return source.damaged ? EX_DAMAGED_ROW : truth == IS_TRUE ? EX_MATCH : EX_NO_MATCH;
}

bool ex_testValues(const ex_Predicate *predicate, const ValueView *values)
{
    Source source = {.form = VIEWS, .values = values};
    return truthOf(predicate->root, &source) == IS_TRUE;
}

/* ---- The classic calls ---- */

RC evalExpr(const Record *record, const Schema *schema, const Expr *expr, Value **result)
{
    DB_REQUIRE(result);
    *result = NULL;
    DB_REQUIRE(expr);
    RC rc = RC_OK;
    ex_Layout *layout = NULL;
    ex_Predicate *compiled = NULL;
    Source source = {.data = ""}; /* without a layout, nothing that reads it compiles */
    if (record && record->data && schema) {
        DB_TRY(createRecordLayout(&layout, schema));
        source.data = record->data;
    }
    DB_TRY_DONE(ex_compile(layout, expr, &compiled));
    const ValueView view = valueOf(compiled->root, &source);
    rc = viewToValue(&view, result);
done:
    free(compiled);
    freeRecordLayout(layout);
    return rc;
}

static RC setResult(Value *result, Truth truth)
{
    DB_REQUIRE(result);
    const ValueView view = viewOfTruth(truth);
    *result = ex_borrowValue(&view);
    return RC_OK;
}

static RC compareValues(const Value *left, const Value *right, ex_Order wanted, Value *result)
{
    ValueView a;
    ValueView b;
    DB_TRY(valueToView(left, &a));
    DB_TRY(valueToView(right, &b));
    DB_TRY(ex_checkComparable(OP_COMP_EQUAL, a.dt, b.dt));
    return setResult(result, truthOfOrder(ex_compare(&a, &b), wanted));
}

RC valueEquals(const Value *left, const Value *right, Value *result)
{
    return compareValues(left, right, EX_EQUAL, result);
}

RC valueSmaller(const Value *left, const Value *right, Value *result)
{
    return compareValues(left, right, EX_LESS, result);
}

static RC readTruth(const Value *value, Truth *truth)
{
    ValueView view;
    DB_TRY(valueToView(value, &view));
    DB_TRY(ex_checkBoolean(view.dt));
    *truth = truthOfView(&view);
    return RC_OK;
}

static RC combineValues(Truth decisive, const Value *left, const Value *right, Value *result)
{
    Truth a = IS_UNKNOWN;
    Truth b = IS_UNKNOWN;
    DB_TRY(readTruth(left, &a));
    DB_TRY(readTruth(right, &b));
    return setResult(result, combine(decisive, a, b));
}

RC boolAnd(const Value *left, const Value *right, Value *result)
{
    return combineValues(IS_FALSE, left, right, result);
}

RC boolOr(const Value *left, const Value *right, Value *result)
{
    return combineValues(IS_TRUE, left, right, result);
}

RC boolNot(const Value *input, Value *result)
{
    Truth truth = IS_UNKNOWN;
    DB_TRY(readTruth(input, &truth));
    return setResult(result, (Truth)(IS_TRUE - truth));
}
