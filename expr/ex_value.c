#include "ex_value.h"

#include "db_memory.h"

const char *getDataTypeName(DataType type)
{
    static const char *const names[] = {"INT",  "STRING", "FLOAT", "BOOL",
                                        "LONG", "DOUBLE", "NULL",  "BYTES"};
    const unsigned base = (unsigned)DT_BASE_TYPE(type);
    return base <= DT_BYTES ? names[base] : "?";
}

static RC unknownType(DataType type)
{
    return DB_FAIL(RC_RM_UNKOWN_DATATYPE, "a value cannot have the type %d", (int)type);
}

RC valueToView(const Value *value, ValueView *view)
{
    DB_REQUIRE(value);
    DB_REQUIRE(view);
    switch (value->dt) {
    case DT_INT:
        *view = ex_integerView(DT_INT, value->v.intV);
        return RC_OK;
    case DT_LONG:
        *view = ex_integerView(DT_LONG, value->v.longV);
        return RC_OK;
    case DT_BOOL:
        *view = ex_integerView(DT_BOOL, value->v.boolV);
        return RC_OK;
    case DT_FLOAT:
        *view = ex_realView(DT_FLOAT, value->v.floatV);
        return RC_OK;
    case DT_DOUBLE:
        *view = ex_realView(DT_DOUBLE, value->v.doubleV);
        return RC_OK;
    case DT_STRING:
        DB_REQUIRE(value->v.stringV);
        *view = ex_stringView(value->v.stringV, strlen(value->v.stringV));
        return RC_OK;
    case DT_BYTES:
        DB_REQUIRE(value->v.bytesV);
        *view = ex_charsView(DT_BYTES, value->v.bytesV->bytes, value->v.bytesV->length);
        return RC_OK;
    case DT_NULL:
        *view = ex_nullView();
        return RC_OK;
    default:
        return unknownType(value->dt);
    }
}

Value ex_borrowValue(const ValueView *view)
{
    Value value = {.dt = view->dt, .v.longV = 0};
    if (view->dt == DT_INT)
        value.v.intV = (int)view->v.integer;
    else if (view->dt == DT_LONG)
        value.v.longV = view->v.integer;
    else if (view->dt == DT_BOOL)
        value.v.boolV = view->v.integer != 0;
    else if (view->dt == DT_FLOAT)
        value.v.floatV = (float)view->v.real;
    else if (view->dt == DT_DOUBLE)
        value.v.doubleV = view->v.real;
    else if (view->dt == DT_STRING)
        value.v.stringV = (char *)view->v.chars;
    return value;
}

static bool isWithinType(const ValueView *number)
{
    if (ex_isIntegral(number->dt))
        return number->v.integer >= ex_least(number->dt) &&
               number->v.integer <= ex_greatest(number->dt);
    return number->dt != DT_FLOAT || isinf(number->v.real) || !isinf((float)number->v.real);
}

RC ex_checkView(const ValueView *view)
{
    if ((unsigned)view->dt > DT_BYTES)
        return unknownType(view->dt);
    if (view->dt == DT_BYTES && view->length > 0)
        DB_REQUIRE(view->v.chars);
    if (view->dt == DT_STRING) {
        DB_REQUIRE(view->v.chars);
        if (memchr(view->v.chars, '\0', view->length))
            return DB_FAIL(RC_INVALID_ARGUMENT, "a string cannot hold a zero byte");
    } else if (!isWithinType(view)) {
        return DB_FAIL(RC_RM_OVERFLOW, "the number is beyond the range of %s",
                       getDataTypeName(view->dt));
    }
    return RC_OK;
}

static bool servesFor(DataType given, DataType type)
{
    return given == type ||
           (ex_isNumber(given) && ex_isNumber(type) && ex_isReal(given) == ex_isReal(type));
}

RC ex_fitView(DataType type, const ValueView *view, const char *what, ValueView *fitted)
{
    if (view->dt == DT_NULL) {
        *fitted = ex_nullView();
        return RC_OK;
    }
    if (DB_UNLIKELY(!servesFor(view->dt, type)))
        return DB_FAIL(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
                       "%s has the type %s, and the value %s", what, getDataTypeName(type),
                       getDataTypeName(view->dt));
    ex_setView(fitted, (ValueView){type, view->v, ex_hasLength(type) ? view->length : 0});
    const RC rc = ex_checkView(fitted);
    if (DB_UNLIKELY(rc != RC_OK))
        return DB_FAIL(rc, "%s: %s", what, RC_message);
    if (type == DT_FLOAT)
        fitted->v.real = (float)fitted->v.real;
    else if (type == DT_BYTES && fitted->length == 0)
        fitted->v.chars = "";
    return RC_OK;
}

ex_Order ex_compareIntegerWithReal(int64_t integer, double real)
{
    if (isnan(real))
        return EX_UNORDERED;
    if (real >= 0x1p63)
        return EX_LESS;
    if (real < -0x1p63)
        return EX_GREATER;
    const int64_t whole = (int64_t)real; /* both types hold this exactly */
    return integer != whole ? EX_ORDER_OF(integer, whole) : EX_ORDER_OF((double)whole, real);
}

ex_Fitted ex_fitNumber(const ValueView *number, DataType type)
{
    const ValueView least = ex_integerView(type, ex_least(type));
    const ValueView greatest = ex_integerView(type, ex_greatest(type));
    const bool isReal = ex_isReal(number->dt);
    ValueView value;
    if (ex_isReal(type)) {
        const double real = isReal ? number->v.real : (double)number->v.integer;
        value = ex_realView(type, type == DT_FLOAT ? (float)real : real);
    } else if (ex_compare(number, &least) == EX_LESS) {
        value = least;
    } else if (ex_compare(number, &greatest) == EX_GREATER) {
        value = greatest;
    } else {
        value = ex_integerView(type, isReal ? (int64_t)number->v.real : number->v.integer);
    }
    return (ex_Fitted){value, ex_compare(number, &value)};
}

/* Gives *value a string of its own. It is left alone on failure. */
static RC fillValue(Value *value, const ValueView *view)
{
    Value filled = ex_borrowValue(view);
    if (view->dt == DT_STRING) {
        filled.v.stringV = db_strndup(view->v.chars, view->length);
        if (!filled.v.stringV)
            return RC_NO_MEMORY;
    } else if (view->dt == DT_BYTES) {
        filled.v.bytesV = db_malloc(sizeof(DB_ByteString) + view->length);
        if (!filled.v.bytesV)
            return RC_NO_MEMORY;
        filled.v.bytesV->length = view->length;
        db_putBytes((uint8_t *)filled.v.bytesV + offsetof(DB_ByteString, bytes),
                    ex_stringBytes(view));
    }
    *value = filled;
    return RC_OK;
}

RC viewToValue(const ValueView *view, Value **value)
{
    DB_REQUIRE(value);
    *value = NULL;
    DB_REQUIRE(view);
    DB_TRY(ex_checkView(view));
    Value *made = db_malloc(sizeof *made);
    if (!made || fillValue(made, view) != RC_OK) {
        free(made);
        return RC_NO_MEMORY;
    }
    *value = made;
    return RC_OK;
}

Value *minidb_newValue(const Value *model)
{
    ValueView view;
    Value *value = NULL;
    if (valueToView(model, &view) == RC_OK)
        viewToValue(&view, &value);
    return value;
}

Value *minidb_newString(const char *text)
{
    return minidb_newValue(&(Value){.dt = DT_STRING, .v.stringV = (char *)text});
}

RC minidb_copyValue(Value *to, const Value *from)
{
    DB_REQUIRE(to);
    ValueView view;
    const RC rc = valueToView(from, &view);
    *to = (Value){.dt = DT_NULL, .v.longV = 0};
    return rc == RC_OK ? fillValue(to, &view) : rc;
}

void freeVal(Value *value)
{
    if (value && value->dt == DT_STRING)
        free(value->v.stringV);
    else if (value && value->dt == DT_BYTES)
        free(value->v.bytesV);
    free(value);
}
