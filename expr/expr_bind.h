/*
 * Conditions with parameters, which are parsed once and given their values many times. A value is
 * never read as text, so it needs no quotes and cannot change what the condition means.
 *
 *     PreparedCondition *byAge;
 *     const Expr *condition;
 *     CHECK(prepareCondition("age >= ? AND name LIKE ?", rel.schema, &byAge, NULL));
 *     CHECK(bindCondition(byAge, (ValueView[]){viewOfInt(18), viewOfText("A%")}, 2, &condition));
 *     CHECK(startScan(&rel, &scan, condition));
 */
#ifndef MINIDB_EXPR_BIND_H
#define MINIDB_EXPR_BIND_H

#include "db_views.h"
#include "expr.h"

DB_BEGIN_PUBLIC

/* It is for one thread at a time, and does not refer to its text or schema once it is made. */
typedef struct PreparedCondition PreparedCondition;

/*
 * As parseCondition, but a parameter may stand wherever a literal may. ?1 is the first, ?2 the
 * second, and a bare ? gets the highest number so far plus one. `*prepared` is NULL on failure.
 */
RC prepareCondition(const char *text, const Schema *schema, PreparedCondition **prepared,
                    int *errorColumn);

/*
 * Copies a value for each parameter, and sets `*condition` to an expression that any call takes.
 * It belongs to `prepared`, and lasts until that is bound again or freed; scans and queries that
 * have started keep their own copy. As with a literal, any number may be compared with any numeric
 * attribute.
 *
 * RC_INVALID_ARGUMENT for the wrong count, or a zero byte in a string;
 * RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE. `*condition` is then NULL, which startScan takes for
 * "all records": so check the code.
 */
RC bindCondition(PreparedCondition *prepared, const ValueView *values, int count,
                 const Expr **condition);

/* NULL is ignored. */
void freePreparedCondition(PreparedCondition *prepared);

DB_END_PUBLIC

#endif
