/* Building and freeing expression trees. */
#include "db_memory.h"
#include "ex_node.h"

int ex_arity(OpType type)
{
    if (type == OP_BOOL_NOT || type == OP_COMP_IS_NULL)
        return 1;
    return (unsigned)type <= OP_COMP_LIKE ? 2 : 0;
}

static Expr *newNode(Expr model)
{
    Expr *node = db_malloc(sizeof *node);
    if (node)
        *node = model;
    return node;
}

Expr *minidb_newConstant(Value *value)
{
    Expr *node = value ? newNode((Expr){EXPR_CONST, {.cons = value}}) : NULL;
    if (!node)
        freeVal(value);
    return node;
}

Expr *minidb_newAttrRef(int attrNum)
{
    return newNode((Expr){EXPR_ATTRREF, {.attrRef = attrNum}});
}

/* A missing input keeps the message of whatever failed to make it. */
static bool hasItsInputs(OpType type, const Expr *left, const Expr *right)
{
    const int arity = ex_arity(type);
    if (arity == 0)
        db_setMessage("there is no operator %d", (int)type);
    else if (arity == 1 && right)
        db_setMessage("operator %d takes one input", (int)type);
    return left && arity == (right ? 2 : 1);
}

Expr *minidb_newOperator(OpType type, Expr *left, Expr *right)
{
    Expr **args = hasItsInputs(type, left, right) ? db_malloc(sizeof(Expr *[2])) : NULL;
    Operator *op = args ? db_malloc(sizeof *op) : NULL;
    Expr *node = op ? newNode((Expr){EXPR_OP, {.op = op}}) : NULL;
    if (!node) {
        free(op);
        free(args);
        freeExpr(left);
        freeExpr(right);
        return NULL;
    }
    args[0] = left;
    args[1] = right;
    *op = (Operator){type, args};
    return node;
}

static int inputCount(const Expr *node)
{
    const bool hasInputs = node && node->type == EXPR_OP && node->expr.op && node->expr.op->args;
    return hasInputs ? ex_arity(node->expr.op->type) : 0;
}

/* Frees one node and returns its last input. Any other input has been dealt with. */
static Expr *freeNode(Expr *node)
{
    const int count = inputCount(node);
    Expr *last = count ? node->expr.op->args[count - 1] : NULL;
    if (node->type == EXPR_CONST) {
        freeVal(node->expr.cons);
    } else if (node->type == EXPR_OP && node->expr.op) {
        free(node->expr.op->args);
        free(node->expr.op);
    }
    free(node);
    return last;
}

/* Needs no stack: it rotates the tree until the root has no left input, and frees the root. */
RC freeExpr(Expr *expr)
{
    while (expr) {
        Expr *left = inputCount(expr) == 2 ? expr->expr.op->args[0] : NULL;
        if (!left) {
            expr = freeNode(expr);
        } else if (inputCount(left) < 2) {
            expr->expr.op->args[0] = freeNode(left);
        } else {
            expr->expr.op->args[0] = left->expr.op->args[1];
            left->expr.op->args[1] = expr;
            expr = left;
        }
    }
    return RC_OK;
}
