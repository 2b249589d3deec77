/*
 * From an Expr to nodes (ex_node.h), in one block. A first walk checks and counts, and keeps the
 * nodes on the stack; only if they do not fit there does a second walk fill the block.
 */
#include "db_memory.h"
#include "ex_like.h"
#include "ex_node.h"

enum {
    MAX_VISITS = 1 << 22, /* also ends the walk of a tree that was tied into a loop */
    SMALLEST_SET = 4,
    NODES_ON_STACK = 16
};

typedef struct {
    const ex_Layout *layout;
    ex_Node *nodes;
    uint32_t capacity;
    uint32_t nodeCount; /* those beyond the capacity are only counted */
    size_t stringBytes;
    int depth;
    int visits;
} Compiler;

static bool isText(DataType type)
{
    return type == DT_STRING || type == DT_NULL;
}

RC ex_checkComparable(OpType comparison, DataType left, DataType right)
{
    if (comparison == OP_COMP_LIKE && !(isText(left) && isText(right)))
        return DB_FAIL(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, "LIKE takes STRING, not %s",
                       getDataTypeName(isText(left) ? right : left));
    const bool numeric =
        comparison == OP_COMP_NUMERIC_EQUAL || comparison == OP_COMP_NUMERIC_SMALLER;
    const bool comparable =
        numeric ? (ex_isNumber(left) || left == DT_NULL) && (ex_isNumber(right) || right == DT_NULL)
                : left == right || left == DT_NULL || right == DT_NULL;
    if (comparable)
        return RC_OK;
    return DB_FAIL(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, "cannot compare %s with %s%s",
                   getDataTypeName(left), getDataTypeName(right), numeric ? " as numbers" : "");
}

RC ex_checkBoolean(DataType type)
{
    if (type == DT_BOOL || type == DT_NULL)
        return RC_OK;
    return DB_FAIL(RC_RM_BOOLEAN_EXPR_ARG_IS_NOT_BOOLEAN, "AND, OR and NOT take BOOL, not %s",
                   getDataTypeName(type));
}

static bool isOperator(const Expr *expr, OpType type)
{
    return expr && expr->type == EXPR_OP && expr->expr.op && expr->expr.op->type == type;
}

static bool isLeaf(const Expr *expr)
{
    return expr && (expr->type == EXPR_CONST || expr->type == EXPR_ATTRREF);
}

/* Checks a node that should be an operator, before its inputs are read. */
static RC visitOperator(Compiler *compiler, const Expr *expr)
{
    if (!expr)
        return DB_FAIL(RC_INVALID_ARGUMENT, "an operator lacks an input");
    if (expr->type != EXPR_OP || !expr->expr.op || !expr->expr.op->args ||
        ex_arity(expr->expr.op->type) == 0)
        return DB_FAIL(RC_INVALID_ARGUMENT, "the expression has a node of no known kind");
    if (++compiler->visits > MAX_VISITS)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "the expression has over %d operators", MAX_VISITS);
    return RC_OK;
}

static RC descend(Compiler *compiler)
{
    if (++compiler->depth > EXPR_MAX_DEPTH)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "the expression nests over %d deep", EXPR_MAX_DEPTH);
    return RC_OK;
}

/* Appends a node, whose children are all that was appended since `start`. */
static void emit(Compiler *compiler, ex_Node *node, uint32_t start)
{
    node->span = compiler->nodeCount - start + 1;
    compiler->stringBytes += ex_stringBytesOf(node);
    if (compiler->nodeCount < compiler->capacity)
        compiler->nodes[compiler->nodeCount] = *node;
    compiler->nodeCount++;
}

/* Fills the node's constant or its attribute, whichever the leaf is. */
static RC readLeaf(const Compiler *compiler, const Expr *leaf, ex_Node *node, DataType *type)
{
    if (leaf->type == EXPR_CONST) {
        DB_TRY(valueToView(leaf->expr.cons, &node->constant));
        node->kind = EX_CONSTANT;
        *type = node->constant.dt;
        return RC_OK;
    }
    if (!compiler->layout)
        return DB_FAIL(RC_INVALID_ARGUMENT, "attribute %d is named without a record and a schema",
                       leaf->expr.attrRef);
    DB_TRY(ex_checkAttrNum(leaf->expr.attrRef, compiler->layout->attrCount));
    node->attr = compiler->layout->attrs[leaf->expr.attrRef];
    node->kind = EX_ATTRIBUTE;
    *type = node->attr.type;
    return RC_OK;
}

static RC compileCondition(Compiler *compiler, const Expr *expr, bool negated);

static RC compileOperand(Compiler *compiler, const Expr *expr, DataType *type)
{
    *type = DT_BOOL;
    if (!isLeaf(expr))
        return compileCondition(compiler, expr, false);
    ex_Node node = {0};
    DB_TRY(readLeaf(compiler, expr, &node, type));
    emit(compiler, &node, compiler->nodeCount);
    return RC_OK;
}

static RC compileBooleanLeaf(Compiler *compiler, const Expr *leaf, bool negated)
{
    ex_Node node = {0};
    DataType type = DT_NULL;
    DB_TRY(readLeaf(compiler, leaf, &node, &type));
    DB_TRY(ex_checkBoolean(type));
    if (node.kind == EX_ATTRIBUTE) {
        node.kind = EX_TEST;
        node.orders = EX_EQUAL;
        node.constant = ex_integerView(DT_BOOL, !negated);
    } else if (type == DT_BOOL) {
        node.constant.v.integer ^= negated;
    }
    emit(compiler, &node, compiler->nodeCount);
    return RC_OK;
}

static RC compileNullTest(Compiler *compiler, const Operator *op, bool negated)
{
    const uint32_t start = compiler->nodeCount;
    DataType type;
    DB_TRY(compileOperand(compiler, op->args[0], &type));
    emit(compiler, &(ex_Node){.kind = negated ? EX_IS_NOT_NULL : EX_IS_NULL}, start);
    return RC_OK;
}

/* Gives a test's constant the type of its attribute, so that an index can serve it. */
static void fitTest(ex_Node *test)
{
    if (!ex_isOrdered(&test->constant)) {
        test->constant = ex_nullView();
    } else if (test->constant.dt != test->attr.type) {
        const ex_Fitted fitted = ex_fitNumber(&test->constant, test->attr.type);
        test->constant = fitted.value;
        test->orders = ex_fitOrders(test->orders, fitted.side);
    }
}

static RC compileComparison(Compiler *compiler, const Operator *op, bool negated)
{
    const Expr *left = op->args[0];
    const Expr *right = op->args[1];
    const bool isEquality = op->type == OP_COMP_EQUAL || op->type == OP_COMP_NUMERIC_EQUAL;
    const unsigned orders = (isEquality ? EX_EQUAL : EX_LESS) ^ (negated ? EX_ANY_ORDER : 0U);
    const uint32_t start = compiler->nodeCount;
    DataType leftType = DT_NULL;
    DataType rightType = DT_NULL;
    ex_Node node = {0};

    if (isLeaf(left) && isLeaf(right) && left->type != right->type) {
        DB_TRY(readLeaf(compiler, left, &node, &leftType));
        DB_TRY(readLeaf(compiler, right, &node, &rightType));
        DB_TRY(ex_checkComparable(op->type, leftType, rightType));
        node.kind = EX_TEST;
        node.orders = left->type == EXPR_ATTRREF ? orders : ex_mirror(orders);
        fitTest(&node);
    } else {
        DB_TRY(compileOperand(compiler, right, &rightType));
        DB_TRY(compileOperand(compiler, left, &leftType));
        DB_TRY(ex_checkComparable(op->type, leftType, rightType));
        node = (ex_Node){.kind = EX_COMPARE, .orders = orders};
    }
    emit(compiler, &node, start);
    return RC_OK;
}

static RC compileMatch(Compiler *compiler, const Operator *op, bool negated)
{
    const uint32_t start = compiler->nodeCount;
    DataType types[2];
    DB_TRY(compileOperand(compiler, op->args[1], &types[1]));
    DB_TRY(compileOperand(compiler, op->args[0], &types[0]));
    emit(compiler, &(ex_Node){.kind = negated ? EX_NOT_LIKE : EX_LIKE}, start);
    return ex_checkComparable(OP_COMP_LIKE, types[0], types[1]);
}

/* Appends the tests that pass only the strings which start with the constant of `test`. */
static void emitPrefixTests(Compiler *compiler, ex_Node test, unsigned negation)
{
    ex_Node above = test;
    size_t *length = &above.constant.length;
    while (*length > 0 && (uint8_t)above.constant.v.chars[*length - 1] == UINT8_MAX)
        --*length;
    above.raises = true;
    above.orders = EX_LESS ^ negation;
    if (*length > 0)
        emit(compiler, &above, compiler->nodeCount);
    test.orders = (EX_GREATER | EX_EQUAL) ^ negation;
    emit(compiler, &test, compiler->nodeCount);
}

/* "a LIKE 'ab%z'" gains "a >= 'ab' AND a < 'ac'" for an index, and 'ab%' needs nothing more. */
static RC compileLike(Compiler *compiler, const Operator *op, bool negated)
{
    ex_Node test = {0};
    DataType types[2] = {DT_NULL, DT_NULL};
    for (int i = 0; i < 2 && isLeaf(op->args[i]); i++)
        DB_TRY(readLeaf(compiler, op->args[i], &test, &types[i]));
    if (types[0] != DT_STRING || types[1] != DT_STRING || op->args[0]->type != EXPR_ATTRREF ||
        op->args[1]->type != EXPR_CONST)
        return compileMatch(compiler, op, negated);

    const db_Bytes pattern = ex_stringBytes(&test.constant);
    const size_t plain = test.constant.length = ex_plainPrefix(pattern);
    const unsigned negation = negated ? EX_ANY_ORDER : 0U;
    const uint32_t start = compiler->nodeCount;
    test.kind = EX_TEST;
    if (plain == pattern.size) {
        test.orders = EX_EQUAL ^ negation;
        emit(compiler, &test, start);
        return RC_OK;
    }
    if (plain == 0)
        return compileMatch(compiler, op, negated);
    if (plain + 1 < pattern.size || pattern.data[plain] != '%')
        DB_TRY(compileMatch(compiler, op, negated));
    emitPrefixTests(compiler, test, negation);
    emit(compiler, &(ex_Node){.kind = negated ? EX_ANY : EX_ALL}, start);
    return RC_OK;
}

/* Appends all that a chain of one operator joins. It loops along the chain, on either side. */
static RC compileLinks(Compiler *compiler, const Expr *expr, OpType type, bool negated)
{
    while (isOperator(expr, type)) {
        DB_TRY(visitOperator(compiler, expr));
        Expr *const *args = expr->expr.op->args;
        const bool goesRight = !isOperator(args[0], type) && isOperator(args[1], type);
        const Expr *branch = args[!goesRight];
        if (isOperator(branch, type)) {
            DB_TRY(descend(compiler));
            DB_TRY(compileLinks(compiler, branch, type, negated));
            compiler->depth--;
        } else {
            DB_TRY(compileCondition(compiler, branch, negated));
        }
        expr = args[goesRight];
    }
    return compileCondition(compiler, expr, negated);
}

static bool isMember(const ex_Node *node, unsigned orders)
{
    return node->kind == EX_TEST && node->orders == orders && ex_isOrdered(&node->constant);
}

static int compareMembers(const void *a, const void *b)
{
    const ex_Order order =
        ex_compare(&((const ex_Node *)a)->constant, &((const ex_Node *)b)->constant);
    return (order == EX_GREATER) - (order == EX_LESS);
}

/* Among a chain's children, turns each run like "a = 3 OR a = 1 OR ..." into a sorted set. */
static void gatherSets(ex_Node *children, uint32_t nodeCount, unsigned orders)
{
    for (uint32_t end = nodeCount; end > 0; end -= children[end - 1].span) {
        ex_Node *last = &children[end - 1];
        uint32_t start = end;
        while (start > 0 && isMember(&children[start - 1], orders) &&
               children[start - 1].attr.number == last->attr.number)
            start--;
        if (end - start >= SMALLEST_SET) {
            qsort(children + start, end - start, sizeof *children, compareMembers);
            last->kind = EX_SET;
            last->span = end - start;
        }
    }
}

static RC compileChain(Compiler *compiler, const Expr *expr, bool negated)
{
    const OpType type = expr->expr.op->type;
    const bool isAll = (type == OP_BOOL_AND) != negated;
    const uint32_t start = compiler->nodeCount;
    DB_TRY(compileLinks(compiler, expr, type, negated));
    if (compiler->nodeCount <= compiler->capacity)
        gatherSets(compiler->nodes + start, compiler->nodeCount - start,
                   isAll ? EX_LESS | EX_GREATER : EX_EQUAL);
    emit(compiler, &(ex_Node){.kind = isAll ? EX_ALL : EX_ANY}, start);
    return RC_OK;
}

static RC compileCondition(Compiler *compiler, const Expr *expr, bool negated)
{
    for (; isOperator(expr, OP_BOOL_NOT); expr = expr->expr.op->args[0]) {
        DB_TRY(visitOperator(compiler, expr));
        negated = !negated;
    }
    if (isLeaf(expr))
        return compileBooleanLeaf(compiler, expr, negated);
    DB_TRY(visitOperator(compiler, expr));
    DB_TRY(descend(compiler));
    const Operator *op = expr->expr.op;
    if (op->type == OP_BOOL_AND || op->type == OP_BOOL_OR)
        DB_TRY(compileChain(compiler, expr, negated));
    else if (op->type == OP_COMP_IS_NULL)
        DB_TRY(compileNullTest(compiler, op, negated));
    else if (op->type == OP_COMP_LIKE)
        DB_TRY(compileLike(compiler, op, negated));
    else
        DB_TRY(compileComparison(compiler, op, negated));
    compiler->depth--;
    return RC_OK;
}

static RC compileRoot(Compiler *compiler, const Expr *expr, bool isCondition)
{
    DataType type;
    if (!isCondition || !isLeaf(expr))
        return compileOperand(compiler, expr, &type);
    DB_TRY(readLeaf(compiler, expr, &(ex_Node){0}, &type));
    if (type != DT_BOOL && type != DT_NULL)
        return DB_FAIL(RC_RM_EXPR_RESULT_IS_NOT_BOOLEAN, "a condition must be BOOL, not %s",
                       getDataTypeName(type));
    return compileBooleanLeaf(compiler, expr, false);
}

void ex_copyStrings(ex_Node *nodes, uint32_t nodeCount, char *to)
{
    for (uint32_t i = 0; i < nodeCount; i++) {
        ValueView *constant = &nodes[i].constant;
        if (ex_hasLength(constant->dt)) {
            constant->v.chars = memcpy(to, constant->v.chars, constant->length);
            to[constant->length] = '\0';
            if (nodes[i].raises)
                ((uint8_t *)to)[constant->length - 1]++;
            nodes[i].raises = false;
            to += constant->length + 1;
        }
    }
}

static RC compile(const ex_Layout *layout, const Expr *expr, bool isCondition, ex_Predicate **made)
{
    *made = NULL;
    ex_Node onStack[NODES_ON_STACK];
    Compiler first = {.layout = layout, .nodes = onStack, .capacity = NODES_ON_STACK};
    DB_TRY(compileRoot(&first, expr, isCondition));
    const uint32_t count = first.nodeCount;
    ex_Predicate *predicate =
        db_malloc(sizeof *predicate + count * sizeof(ex_Node) + first.stringBytes);
    if (!predicate)
        return RC_NO_MEMORY;
    ex_Node *nodes = (ex_Node *)(predicate + 1);
    if (count <= NODES_ON_STACK)
        memcpy(nodes, onStack, count * sizeof *nodes);
    else /* what has just succeeded cannot fail */
        (void)compileRoot(&(Compiler){.layout = layout, .nodes = nodes, .capacity = count}, expr,
                          isCondition);
    if (first.stringBytes) /* until now the nodes have pointed to the Expr's strings */
        ex_copyStrings(nodes, count, (char *)(nodes + count));
    *predicate = (ex_Predicate){.root = nodes + count - 1};
    *made = predicate;
    return RC_OK;
}

RC ex_compile(const ex_Layout *layout, const Expr *expr, ex_Predicate **compiled)
{
    return compile(layout, expr, false, compiled);
}

RC ex_compilePredicate(const ex_Layout *layout, const Expr *condition, ex_Predicate **predicate)
{
    DB_TRY(compile(layout, condition, true, predicate));
    (*predicate)->shape = layout->shape;
    ex_prepareRange(*predicate);
    return RC_OK;
}
