/* Helpers that make values and put them into words. */
#ifndef MINIDB_GRADE_VALUES_H
#define MINIDB_GRADE_VALUES_H

#include "grade_answers.h"
#include "tables.h"

static inline Value *valueOfType(DataType type)
{
    Value made;
    memset(&made, 0, sizeof made);
    made.dt = type;
    return lastingCopy(&made, sizeof made);
}

static inline Value *anInt(int number)
{
    Value *made = valueOfType(DT_INT);
    made->v.intV = number;
    return made;
}

static inline Value *aFloat(double number)
{
    Value *made = valueOfType(DT_FLOAT);
    made->v.floatV = (float)number;
    return made;
}

static inline Value *aBool(int truth)
{
    Value *made = valueOfType(DT_BOOL);
    made->v.boolV = truth != 0;
    return made;
}

static inline Value *aString(const char *text)
{
    Value *made = valueOfType(DT_STRING);
    made->v.stringV = lastingCopy(text, strlen(text) + 1);
    return made;
}

static inline const char *sayMoreValue(const Value *given)
{
    if (!given)
        return sayMore("NULL");
    switch ((int)given->dt) {
    case DT_INT:
        return sayMore("%d", given->v.intV);
    case DT_FLOAT:
        return sayMore("%.2f", (double)given->v.floatV);
    case DT_BOOL:
        return sayMore("%s", given->v.boolV ? "true" : "false");
    case DT_STRING:
        return sayMore("\"%.20s\"", given->v.stringV ? given->v.stringV : "(NULL)");
    default:
        return sayMore("a value whose dt is %d", (int)given->dt);
    }
}

/* Where getAttr and evalExpr put their result. */
static Value *valueGiven;

static inline const char *sayValue(RC rc)
{
    answerText[0] = '\0';
    return rc == RC_OK ? sayMoreValue(valueGiven) : sayCode(rc);
}

static inline const char *typeName(DataType type)
{
    return type == DT_INT      ? "DT_INT"
           : type == DT_FLOAT  ? "DT_FLOAT"
           : type == DT_BOOL   ? "DT_BOOL"
           : type == DT_STRING ? "DT_STRING"
                               : "no valid type";
}

#endif
