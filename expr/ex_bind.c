/* A prepared condition is an Expr, and a list of its constants that stand for parameters. */
#include "db_memory.h"
#include "ex_node.h"
#include "ex_operand.h"
#include "expr_bind.h"

struct PreparedCondition {
    Expr *tree;
    ex_Parameters parameters;
};

RC prepareCondition(const char *text, const Schema *schema, PreparedCondition **prepared,
                    int *errorColumn)
{
    if (errorColumn)
        *errorColumn = 0;
    DB_REQUIRE(prepared);
    *prepared = NULL;
    DB_REQUIRE(text);
    PreparedCondition *made = db_calloc(1, sizeof *made);
    if (!made)
        return RC_NO_MEMORY;
    const RC rc = ex_parse(text, schema, &made->parameters, &made->tree, errorColumn);
    if (rc == RC_OK)
        *prepared = made;
    else
        freePreparedCondition(made);
    return rc;
}

void freePreparedCondition(PreparedCondition *prepared)
{
    if (!prepared)
        return;
    freeExpr(prepared->tree);
    free(prepared->parameters.uses);
    free(prepared);
}

/* As a literal does, a number takes the type that it is compared with, if it fits or is a real. */
static RC fitToUse(const ex_ParameterUse *use, ValueView *value)
{
    DB_TRY(ex_checkView(value));
    if (!ex_isNumber(use->meets) || !ex_isNumber(value->dt))
        return ex_checkComparable(OP_COMP_EQUAL, use->meets, value->dt);
    if (!ex_isOrdered(value))
        return RC_OK;
    const ex_Fitted fitted = ex_fitNumber(value, use->meets);
    const bool rounded =
        ex_isReal(value->dt) && ex_isReal(use->meets) && isnormal((float)fitted.value.v.real);
    if (fitted.side == EX_EQUAL || rounded)
        *value = fitted.value;
    return RC_OK;
}

static RC bindUse(const ex_ParameterUse *use, ValueView value)
{
    DB_TRY(fitToUse(use, &value));
    Value **constant = &use->constant->expr.cons;
    if (!ex_hasLength(value.dt) && !ex_hasLength((*constant)->dt)) {
        **constant = ex_borrowValue(&value);
        return RC_OK;
    }
    Value *copy;
    DB_TRY(viewToValue(&value, &copy));
    freeVal(*constant);
    *constant = copy;
    return RC_OK;
}

RC bindCondition(PreparedCondition *prepared, const ValueView *values, int count,
                 const Expr **condition)
{
    DB_REQUIRE(condition);
    *condition = NULL;
    DB_REQUIRE(prepared);
    const ex_Parameters *parameters = &prepared->parameters;
    if (count != parameters->count)
        return DB_FAIL(RC_INVALID_ARGUMENT, "the condition takes %d value%s, not %d",
                       parameters->count, parameters->count == 1 ? "" : "s", count);
    for (size_t i = 0; i < parameters->useCount; i++) {
        const ex_ParameterUse *use = &parameters->uses[i];
        DB_REQUIRE(values);
        const RC rc = bindUse(use, values[use->number - 1]);
        if (rc != RC_OK)
            return DB_FAIL(rc, "parameter %d: %s", use->number, RC_message);
    }
    *condition = prepared->tree;
    return RC_OK;
}
