/* Views of values, and their order: the one meaning of "equal" and "smaller". */
#ifndef MINIDB_EX_VALUE_H
#define MINIDB_EX_VALUE_H

#include <math.h>

#include "db_bytes.h"
#include "db_fail.h"
#include "db_text.h"
#include "tables.h"

/*
 * How one value compares with another. These are bits, so a set of them (always named `orders`)
 * stands for a comparison: EX_LESS | EX_EQUAL is "<=".
 */
typedef enum { EX_UNORDERED = 0, EX_LESS = 1, EX_EQUAL = 2, EX_GREATER = 4 } ex_Order;

enum { EX_ANY_ORDER = EX_LESS | EX_EQUAL | EX_GREATER };

static inline bool ex_isReal(DataType type)
{
    return type == DT_FLOAT || type == DT_DOUBLE;
}

static inline bool ex_isNumber(DataType type)
{
    return type == DT_INT || type == DT_LONG || ex_isReal(type);
}

/* Whether a view of this type keeps its value in v.chars. */
static inline bool ex_hasLength(DataType type)
{
    return type == DT_STRING || type == DT_BYTES;
}

/* Whether a view of this type keeps its value in v.integer. */
static inline bool ex_isIntegral(DataType type)
{
    return type == DT_INT || type == DT_LONG || type == DT_BOOL;
}

/* The range of such a type. */
static inline int64_t ex_greatest(DataType type)
{
    return type == DT_LONG ? INT64_MAX : type == DT_INT ? INT32_MAX : 1;
}

static inline int64_t ex_least(DataType type)
{
    return type == DT_BOOL ? 0 : -ex_greatest(type) - 1;
}

static inline ValueView ex_nullView(void)
{
    return (ValueView){.dt = DT_NULL};
}

static inline ValueView ex_integerView(DataType type, int64_t integer)
{
    return (ValueView){.dt = type, .v.integer = integer};
}

static inline ValueView ex_realView(DataType type, double real)
{
    return (ValueView){.dt = type, .v.real = real};
}

static inline ValueView ex_charsView(DataType type, const char *chars, size_t length)
{
    return (ValueView){.dt = type, .v.chars = chars, .length = length};
}

static inline ValueView ex_stringView(const char *chars, size_t length)
{
    return ex_charsView(DT_STRING, chars, length);
}

/*
 * `*to = from`, a field at a time. Copied whole, a view that was just made goes through the stack,
 * and the processor stalls on a wide load of narrow stores.
 */
DB_INLINE void ex_setView(ValueView *to, ValueView from)
{
    to->dt = from.dt;
    to->v.integer = from.v.integer;
    to->length = from.length;
}

static inline db_Bytes ex_stringBytes(const ValueView *string)
{
    return (db_Bytes){(const uint8_t *)string->v.chars, string->length};
}

/* A Value that owns nothing. A string needs a terminator for this, and bytes are left out. */
Value ex_borrowValue(const ValueView *view);

/* Refuses a view that no value has: an unknown type, a number beyond its type, a zero byte. */
RC ex_checkView(const ValueView *view);

/*
 * Checks a client's view, and gives it as a value of `type`. An integer or a real may have either
 * width. NULL stays NULL. `what` names the column or the key, for the message.
 * RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE, RC_RM_OVERFLOW, RC_INVALID_ARGUMENT.
 */
RC ex_fitView(DataType type, const ValueView *view, const char *what, ValueView *fitted);

/* As serializeValue writes it. */
void ex_appendValue(db_Text *text, const ValueView *view);

/* The same comparison with its operands swapped: "<=" becomes ">=". */
static inline unsigned ex_mirror(unsigned orders)
{
    return (orders & EX_EQUAL) | (orders & EX_LESS ? EX_GREATER : 0U) |
           (orders & EX_GREATER ? EX_LESS : 0U);
}

#define EX_ORDER_OF(a, b)                                                                          \
    ((ex_Order)(((a) < (b)) * EX_LESS | ((a) == (b)) * EX_EQUAL | ((a) > (b)) * EX_GREATER))

/* False for NULL and NaN. */
static inline bool ex_isOrdered(const ValueView *view)
{
    return view->dt != DT_NULL && !(ex_isReal(view->dt) && isnan(view->v.real));
}

/* Exact, though neither type holds all values of the other. */
ex_Order ex_compareIntegerWithReal(int64_t integer, double real);

/* Two values of one type, or two numbers. EX_UNORDERED if either is NULL or NaN. */
DB_INLINE ex_Order ex_compare(const ValueView *a, const ValueView *b)
{
    if (a->dt == DT_NULL || b->dt == DT_NULL)
        return EX_UNORDERED;
    if (ex_hasLength(a->dt)) {
        const int order = db_compareBytes(ex_stringBytes(a), ex_stringBytes(b));
        return EX_ORDER_OF(order, 0);
    }
    if (ex_isReal(a->dt) && ex_isReal(b->dt))
        return EX_ORDER_OF(a->v.real, b->v.real);
    if (ex_isReal(a->dt))
        return (ex_Order)ex_mirror(ex_compareIntegerWithReal(b->v.integer, a->v.real));
    if (ex_isReal(b->dt))
        return ex_compareIntegerWithReal(a->v.integer, b->v.real);
    return EX_ORDER_OF(a->v.integer, b->v.integer);
}

/*
 * A value of some type that stands in for a number. 2.5 fitted to an int is the value 2, on the
 * side EX_GREATER. No other value of the type lies between the number and its stand-in.
 */
typedef struct {
    ValueView value;
    ex_Order side; /* how the number compares with the value */
} ex_Fitted;

/* The number must not be NaN. */
ex_Fitted ex_fitNumber(const ValueView *number, DataType type);

#endif
