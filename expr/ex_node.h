/*
 * The compiled form of an expression: a tree laid out in one array, each node right after its
 * children. The first child lies last, next to its parent, so "a LIKE b" is [b] [a] [LIKE].
 *
 * There is no NOT. The compiler pushes it down to the comparisons, which De Morgan's laws
 * allow with three truth values as with two.
 */
#ifndef MINIDB_EX_NODE_H
#define MINIDB_EX_NODE_H

#include "ex_predicate.h"

typedef enum {
    EX_CONSTANT,
    EX_ATTRIBUTE, /* only as an operand; as a condition, b is the test "b = true" */
    EX_TEST,      /* attr against constant, which has attr's type or is NULL */
    EX_SET,       /* an IN list: the last of `span` tests of one attr, sorted by constant */
    EX_COMPARE,   /* the first child against the second */
    EX_IS_NULL,
    EX_IS_NOT_NULL,
    EX_LIKE, /* the first child against the pattern in the second */
    EX_NOT_LIKE,
    EX_ALL, /* AND, of any number of children */
    EX_ANY  /* OR */
} ex_NodeKind;

struct ex_Node {
    ex_NodeKind kind;
    unsigned
        orders; /* for which a comparison holds. In a set, EX_EQUAL is IN, and the others NOT IN */
    uint32_t span; /* the nodes in this subtree */
    bool raises;   /* while compiling: the last byte of the constant is yet to be raised by one */
    ex_Attr attr;
    ValueView constant;
};

static inline const ex_Node *ex_firstChild(const ex_Node *parent)
{
    return parent - 1;
}

/* NULL after the last. */
static inline const ex_Node *ex_nextChild(const ex_Node *parent, const ex_Node *child)
{
    return (uint32_t)(parent - child) + child->span < parent->span ? child - child->span : NULL;
}

/* The `span` nodes of a subtree, or the members of a set. The node itself is the last. */
static inline const ex_Node *ex_subtree(const ex_Node *node)
{
    return node - (node->span - 1);
}

static inline bool ex_isChain(const ex_Node *node)
{
    return node->kind == EX_ALL || node->kind == EX_ANY;
}

static inline bool ex_readsAttr(const ex_Node *node)
{
    return node->kind == EX_ATTRIBUTE || node->kind == EX_TEST || node->kind == EX_SET;
}

/* A predicate's block ends with the strings of its constants. This is the room that one takes. */
static inline size_t ex_stringBytesOf(const ex_Node *node)
{
    return ex_hasLength(node->constant.dt) ? node->constant.length + 1 : 0;
}

/* Copies those strings to `to`, and points the constants there. */
void ex_copyStrings(ex_Node *nodes, uint32_t nodeCount, char *to);

/*
 * For an int, "< 2.5" is "<= 2", and ">= 2.5" is "> 2". This turns a comparison with a number into
 * the one with its fitted value (ex_Fitted) that means the same.
 */
static inline unsigned ex_fitOrders(unsigned orders, ex_Order side)
{
    if (side == EX_EQUAL)
        return orders;
    return (orders & (EX_LESS | EX_GREATER)) | (orders & ex_mirror(side) ? EX_EQUAL : 0U);
}

/* How many inputs the operator takes, or 0 if there is no such operator. */
int ex_arity(OpType type);

/* The rules of types, for the compiler, the parser and the calls on single values alike. */
RC ex_checkComparable(OpType comparison, DataType left, DataType right);
RC ex_checkBoolean(DataType type);

/* As ex_compilePredicate, for any type of result. Without a layout no attribute may be named. */
RC ex_compile(const ex_Layout *layout, const Expr *expr, ex_Predicate **compiled);

/* Fills predicate->range, if the condition is no more than that. */
void ex_prepareRange(ex_Predicate *predicate);

#endif
