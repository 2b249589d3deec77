/* Helpers for comparisons and expressions. */
#ifndef MINIDB_GRADE_EXPR_H
#define MINIDB_GRADE_EXPR_H

#include "grade_values.h"

#include "expr.h"

enum { EXPRESSIONS_AT_MOST = 64 };

SOMETIMES_UNUSED static Expr *part[EXPRESSIONS_AT_MOST];
static Value truthGiven;

/* Only the truth is judged: the course's own boolAnd leaves the result's type alone. */
static inline const char *sayTruth(RC rc)
{
    return rc != RC_OK ? sayCode(rc) : truthGiven.v.boolV ? "true" : "false";
}

/* Likewise, only the truth of a whole condition is judged. */
static inline const char *sayEvaluated(RC rc)
{
    if (rc == RC_OK && !valueGiven)
        return "NULL";
    return rc != RC_OK ? sayCode(rc) : valueGiven->v.boolV ? "true" : "false";
}

static inline Expr *constantOf(Value *given)
{
    Expr *made;
    MAKE_CONS(made, given);
    return made;
}

static inline Expr *attributeAt(int position)
{
    Expr *made;
    MAKE_ATTRREF(made, position);
    return made;
}

static inline Expr *negationOf(Expr *input)
{
    Expr *made;
    MAKE_UNOP_EXPR(made, input, OP_BOOL_NOT);
    return made;
}

static inline Expr *binaryOf(Expr *leftInput, OpType which, Expr *rightInput)
{
    Expr *made;
    MAKE_BINOP_EXPR(made, leftInput, rightInput, which);
    return made;
}

#endif
