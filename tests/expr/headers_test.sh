#!/bin/sh
# Each public header compiles alone as C99 and as C++, and so do the macros that clients expand.
set -eu
include=$BUILD/include/minidb
flags="-Wall -Wextra -pedantic -Werror -fsyntax-only -I$include"

compile() {
    ${CC:-cc} -std=c99 $flags -x c "$@"
    if command -v "${CXX:-c++}" >/dev/null; then
        ${CXX:-c++} -std=c++11 $flags -x c++ "$@"
    else
        echo "no C++ compiler: checked as C only"
    fi
}

mkdir alone
for header in "$include"/*.h; do
    name=$(basename "$header" .h)
    printf '#include "%s.h"\n#include "%s.h"\nint unit;\n' "$name" "$name" >"alone/$name.c"
done
test -f alone/tables.c
compile alone/*.c

cat >own_bool.c <<'END'
#include "dberror.h"
#include "storage_mgr.h"
#include "test_helper.h"
#if defined bool || defined true || defined false
#error bool was brought in
#endif
typedef short bool;
END
${CC:-cc} -std=c99 $flags own_bool.c

cat >macros.c <<'END'
#include "expr.h"

Expr *build(int number, DataType type, const char *text)
{
    static const DataType types[] = {DT_INT, DT_OR_NULL(DT_DOUBLE)};
    Value *value, *result, copy;
    Expr *left, *right, *op;
    if (DT_IS_NULLABLE(types[number]))
        MAKE_VALUE(value, DT_BASE_TYPE(types[number]), 2.5);
    else
        MAKE_VALUE(value, type, number + 1);
    CPVAL(&copy, value);
    MAKE_NULL_VALUE(result);
    free(result);
    MAKE_STRING_VALUE(result, text);
    MAKE_CONS(left, stringToValue("i10"));
    MAKE_ATTRREF(right, 2);
    MAKE_BINOP_EXPR(op, left, right, OP_COMP_SMALLER);
    MAKE_UNOP_EXPR(op, op, OP_BOOL_NOT);
    return op;
}
END
compile macros.c
