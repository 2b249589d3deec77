/* From the operands of a condition's text to expressions: where a literal gets its type. */
#ifndef MINIDB_EX_OPERAND_H
#define MINIDB_EX_OPERAND_H

#include "ex_lexer.h"
#include "expr.h"

typedef struct {
    ex_Token token;
    int attrNum;   /* -1 for a literal */
    DataType type; /* a number on its own is a DT_LONG if that holds it, and else a DT_DOUBLE */
} ex_Operand;

/* The token is a literal or a name. RC_RM_SYNTAX_ERROR if the schema has no such name. */
RC ex_readOperand(const ex_Token *token, const Schema *schema, ex_Operand *operand);

/* The operand by itself. NULL if memory ran out. */
Expr *ex_operandExpr(const ex_Operand *operand);

/*
 * Sets *comparison to what holds if the order of left and right is one of `orders`, or to NULL on
 * failure. RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE.
 */
RC ex_compareOperands(const ex_Operand *left, unsigned orders, const ex_Operand *right,
                      Expr **comparison);

#endif
