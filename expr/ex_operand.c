#include "ex_operand.h"

#include "db_memory.h"
#include "ex_letters.h"
#include "ex_like.h"
#include "ex_node.h"

enum { MOST_PARAMETERS = 100000 };

static bool isNumberLiteral(const ex_Operand *operand)
{
    return operand->token.kind == EX_TOKEN_NUMBER;
}

/* 0.1 means the float nearest to it, but a whole number that a long holds means just itself. */
static ex_Fitted fitLiteral(const ex_Token *token, DataType type)
{
    ex_Decimal decimal;
    ex_scanDecimal(token->start, token->length, &decimal);
    ex_Fitted fitted = ex_fitDecimal(&decimal, type);
    if (ex_isReal(type) && decimal.plain) {
        const ex_Fitted whole = ex_fitDecimal(&decimal, DT_LONG);
        if (whole.side == EX_EQUAL)
            fitted.side = ex_compare(&whole.value, &fitted.value);
    }
    return fitted;
}

static RC findName(const Schema *schema, ex_Operand *operand)
{
    const ex_Token *token = &operand->token;
    char *name = ex_tokenText(token);
    if (!name)
        return RC_NO_MEMORY;
    operand->attrNum = findSchemaAttr(schema, name);
    free(name);
    if (operand->attrNum < 0)
        return DB_FAIL(RC_RM_SYNTAX_ERROR,
                       "there is no attribute named %.*s (a string goes in 'single quotes')",
                       ex_quotedLength(token->start, token->length), token->start);
    operand->type = DT_BASE_TYPE(schema->dataTypes[operand->attrNum]);
    return RC_OK;
}

RC ex_readOperand(const ex_Token *token, const Schema *schema, ex_Operand *operand)
{
    *operand = (ex_Operand){.token = *token, .attrNum = -1, .type = DT_NULL};
    if (token->kind == EX_TOKEN_NAME || token->kind == EX_TOKEN_QUOTED_NAME)
        return findName(schema, operand);
    if (token->kind == EX_TOKEN_NUMBER)
        operand->type = fitLiteral(token, DT_LONG).side == EX_EQUAL ? DT_LONG : DT_DOUBLE;
    else if (token->kind == EX_TOKEN_STRING)
        operand->type = DT_STRING;
    else if (token->kind == EX_TOKEN_BYTES)
        operand->type = DT_BYTES;
    else if (token->kind != EX_TOKEN_NULL)
        operand->type = DT_BOOL;
    return RC_OK;
}

RC ex_readParameter(const ex_Token *token, ex_Parameters *parameters, ex_Operand *operand)
{
    if (!parameters)
        return DB_FAIL(RC_RM_SYNTAX_ERROR,
                       "unexpected character ? (only a prepared condition has parameters)");
    int number = token->length == 1 ? parameters->count + 1 : 0;
    for (size_t i = 1; i < token->length && number <= MOST_PARAMETERS; i++)
        number = 10 * number + (token->start[i] - '0');
    if (number < 1 || number > MOST_PARAMETERS)
        return DB_FAIL(RC_RM_SYNTAX_ERROR, "parameters are numbered from 1 to %d", MOST_PARAMETERS);
    if (number > parameters->count)
        parameters->count = number;
    *operand = (ex_Operand){*token, -1, DT_NULL, parameters, number};
    return RC_OK;
}

static Expr *constant(ValueView view)
{
    Value *value = NULL;
    viewToValue(&view, &value);
    return minidb_newConstant(value);
}

static Expr *useParameter(const ex_Operand *operand)
{
    ex_Parameters *all = operand->parameters;
    ex_ParameterUse *uses = db_grow(all->uses, &all->capacity, all->useCount + 1, sizeof *uses);
    if (!uses)
        return NULL;
    all->uses = uses;
    uses[all->useCount] =
        (ex_ParameterUse){constant(ex_nullView()), operand->number, operand->type};
    return uses[all->useCount++].constant;
}

Expr *ex_operandExpr(const ex_Operand *operand)
{
    if (operand->parameters)
        return useParameter(operand);
    if (operand->attrNum >= 0)
        return minidb_newAttrRef(operand->attrNum);
    if (isNumberLiteral(operand))
        return constant(fitLiteral(&operand->token, operand->type).value);
    if (!ex_hasLength(operand->type))
        return constant(ex_integerView(operand->type, operand->token.kind == EX_TOKEN_TRUE));
    size_t length = 0;
    char *text = operand->type == DT_BYTES ? ex_tokenBytes(&operand->token, &length)
                                           : ex_tokenText(&operand->token);
    if (text && operand->type == DT_STRING)
        length = strlen(text);
    Expr *string = text ? constant(ex_charsView(operand->type, text, length)) : NULL;
    free(text);
    return string;
}

/* Spells any of the six comparisons with "=", "<" and NOT. Takes over both expressions. */
static Expr *spell(Expr *left, unsigned orders, Expr *right, bool mixedNumbers)
{
    const bool negated = orders != EX_LESS && orders != EX_EQUAL && orders != EX_GREATER;
    const unsigned order = negated ? orders ^ EX_ANY_ORDER : orders;
    const OpType equal = mixedNumbers ? OP_COMP_NUMERIC_EQUAL : OP_COMP_EQUAL;
    const OpType smaller = mixedNumbers ? OP_COMP_NUMERIC_SMALLER : OP_COMP_SMALLER;
    Expr *plain = order == EX_GREATER
                      ? minidb_newOperator(smaller, right, left)
                      : minidb_newOperator(order == EX_EQUAL ? equal : smaller, left, right);
    return negated ? minidb_newOperator(OP_BOOL_NOT, plain, NULL) : plain;
}

/* Compares with a constant of the operand's own type, so that an index on it can be used. */
static Expr *compareWithNumber(const ex_Operand *operand, unsigned orders, const ex_Token *number)
{
    const ex_Fitted fitted = fitLiteral(number, operand->type);
    orders = ex_fitOrders(orders, fitted.side);
    if (orders != 0 && orders != EX_ANY_ORDER)
        return spell(ex_operandExpr(operand), orders, constant(fitted.value), false);

    /* It is never or always true, but unknown for NULL: just like "< least" or ">= least". */
    const ValueView least = ex_isReal(operand->type)
                                ? ex_realView(operand->type, -INFINITY)
                                : ex_integerView(operand->type, ex_least(operand->type));
    return spell(ex_operandExpr(operand), orders ? EX_GREATER | EX_EQUAL : EX_LESS, constant(least),
                 false);
}

static const char *kindOf(const ex_Operand *operand)
{
    return isNumberLiteral(operand) ? "a number" : getDataTypeName(operand->type);
}

static RC mismatch(const ex_Operand *left, const ex_Operand *right)
{
    const ex_Token *a = &left->token;
    const ex_Token *b = &right->token;
    return DB_FAIL(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
                   "cannot compare %.*s (%s) with %.*s (%s)", ex_quotedLength(a->start, a->length),
                   a->start, kindOf(left), ex_quotedLength(b->start, b->length), b->start,
                   kindOf(right));
}

RC ex_compareOperands(const ex_Operand *left, unsigned orders, const ex_Operand *right,
                      Expr **comparison)
{
    *comparison = NULL;
    const ex_Operand typed[2] = {ex_meeting(left, right->type), ex_meeting(right, left->type)};
    left = &typed[0];
    right = &typed[1];
    const bool numbers = ex_isNumber(left->type) && ex_isNumber(right->type);
    const bool mayDiffer = left->type != right->type || left->parameters || right->parameters;
    if (!numbers && ex_checkComparable(OP_COMP_EQUAL, left->type, right->type) != RC_OK)
        return mismatch(left, right);
    if (numbers && left->attrNum >= 0 && isNumberLiteral(right))
        *comparison = compareWithNumber(left, orders, &right->token);
    else if (numbers && right->attrNum >= 0 && isNumberLiteral(left))
        *comparison = compareWithNumber(right, ex_mirror(orders), &left->token);
    else
        *comparison =
            spell(ex_operandExpr(left), orders, ex_operandExpr(right), numbers && mayDiffer);
    return *comparison ? RC_OK : RC_NO_MEMORY;
}

/* The pattern in a string's token, with backslashes for its own escape character. */
static Expr *respellPattern(const ex_Token *token, char escape)
{
    char *pattern = ex_tokenText(token);
    if (!pattern)
        return NULL;
    db_Text text = {0};
    for (const char *at = pattern; *at; at++) {
        const bool escaped = *at == escape && at[1];
        at += escaped;
        if (*at == EX_LIKE_ESCAPE || (escaped && ex_isSpecialInPatterns(*at)))
            db_append(&text, "\\", 1);
        db_append(&text, at, 1);
    }
    free(pattern);
    pattern = db_finishText(&text);
    Expr *respelled = pattern ? constant(ex_stringView(pattern, strlen(pattern))) : NULL;
    free(pattern);
    return respelled;
}

RC ex_matchOperands(const ex_Operand *text, const ex_Operand *pattern, char escape, Expr **match)
{
    const ex_Operand typed[2] = {ex_meeting(text, DT_STRING), ex_meeting(pattern, DT_STRING)};
    *match = NULL;
    for (const ex_Operand *operand = typed; operand < typed + 2; operand++) {
        const ex_Token *token = &operand->token;
        if (operand->type != DT_STRING && operand->type != DT_NULL)
            return DB_FAIL(
                RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, "LIKE takes strings, not %.*s (%s)",
                ex_quotedLength(token->start, token->length), token->start, kindOf(operand));
    }
    const bool respelled = escape != EX_LIKE_ESCAPE;
    if (respelled && pattern->token.kind != EX_TOKEN_STRING)
        return DB_FAIL(RC_RM_SYNTAX_ERROR,
                       "only a pattern in quotes can have an ESCAPE other than '\\'");
    *match = minidb_newOperator(OP_COMP_LIKE, ex_operandExpr(&typed[0]),
                                respelled ? respellPattern(&pattern->token, escape)
                                          : ex_operandExpr(&typed[1]));
    return *match ? RC_OK : RC_NO_MEMORY;
}
