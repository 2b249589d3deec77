/* From the operands of a condition's text to expressions: where a literal gets its type. */
#ifndef MINIDB_EX_OPERAND_H
#define MINIDB_EX_OPERAND_H

#include "ex_lexer.h"
#include "expr.h"

/* A place where a parameter stands: a constant, which is NULL until it is bound. */
typedef struct {
    Expr *constant;
    int number;     /* from 1 */
    DataType meets; /* the type that it is compared with, or DT_NULL if that is not known */
} ex_ParameterUse;

/* Starts as {0}. Its owner frees `uses`. */
typedef struct {
    ex_ParameterUse *uses;
    size_t useCount;
    size_t capacity;
    int count; /* the highest number */
} ex_Parameters;

/* The parser (ex_parser.c). If `parameters` is NULL, as for parseCondition, none is allowed. */
RC ex_parse(const char *text, const Schema *schema, ex_Parameters *parameters, Expr **condition,
            int *errorColumn);

typedef struct {
    ex_Token token;
    int attrNum;   /* -1 for a literal */
    DataType type; /* a number on its own is a DT_LONG if that holds it, and else a DT_DOUBLE */
    ex_Parameters *parameters; /* for a parameter, whose type is that of what it meets */
    int number;
} ex_Operand;

/* The token is a literal or a name. RC_RM_SYNTAX_ERROR if the schema has no such name. */
RC ex_readOperand(const ex_Token *token, const Schema *schema, ex_Operand *operand);

RC ex_readParameter(const ex_Token *token, ex_Parameters *parameters, ex_Operand *operand);

/* A copy of the operand, which gets this type if it is a parameter. */
static inline ex_Operand ex_meeting(const ex_Operand *operand, DataType type)
{
    ex_Operand typed = *operand;
    if (typed.parameters)
        typed.type = type;
    return typed;
}

/* An expression that is just the operand. NULL if memory ran out. */
Expr *ex_operandExpr(const ex_Operand *operand);

/*
 * Sets *comparison to an expression that compares left with right by `orders`, or to NULL on
 * failure. RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE.
 */
RC ex_compareOperands(const ex_Operand *left, unsigned orders, const ex_Operand *right,
                      Expr **comparison);

/* The same for LIKE. `escape` is the character that the pattern has in place of a backslash. */
RC ex_matchOperands(const ex_Operand *text, const ex_Operand *pattern, char escape, Expr **match);

#endif
