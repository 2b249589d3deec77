#include "ex_retype.h"

RC ex_retype(const ValueView *value, DataType type, char buffer[VALUE_TEXT_SIZE], ValueView *result)
{
    size_t length;
    *result = *value;
    if (value->dt == DT_NULL)
        return RC_OK;
    if (ex_hasLength(value->dt) || ex_hasLength(type)) {
        const char *text = formatValueView(value, buffer, &length);
        return parseValueView(type, text, length, result);
    }
    if (ex_isOrdered(value)) {
        const ex_Fitted fitted = ex_fitNumber(value, type);
        *result = fitted.value;
        if (fitted.side == EX_EQUAL)
            return RC_OK;
    } else if (ex_isReal(type)) {
        *result = ex_realView(type, NAN);
        return RC_OK;
    }
    return DB_FAIL(RC_RM_OVERFLOW, "no value of the type %s is exactly %s", getDataTypeName(type),
                   formatValueView(value, buffer, &length));
}
