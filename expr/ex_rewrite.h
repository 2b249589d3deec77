/*
 * Moving parts of a compiled condition from one operator of a query to another. A conjunct is one
 * of the parts that AND joins at the top: "a = 1 AND (b < 2 OR c)" has two.
 *
 * A map gives each attribute its number in another schema, where it has the same type, or -1 if it
 * is not there. A NULL predicate is true of every row.
 */
#ifndef MINIDB_EX_REWRITE_H
#define MINIDB_EX_REWRITE_H

#include "ex_predicate.h"

/* Goes through the conjuncts. Pass NULL for the first. NULL after the last. */
const ex_Node *ex_nextConjunct(const ex_Predicate *predicate, const ex_Node *previous);

/*
 * Adds to `*to` the conjuncts of `from` whose attributes are all in the map. A NULL map keeps every
 * number. The result tests views; it tests packed rows only after ex_useLayout.
 */
RC ex_copyConjuncts(const ex_Predicate *from, const int *map, ex_Predicate **to);

/* Removes those same conjuncts. If none is left, frees the predicate and sets it to NULL. */
void ex_dropConjuncts(ex_Predicate **predicate, const int *map);

/* Makes "attribute IS NOT NULL", to be copied into another predicate. */
RC ex_compileNotNull(int attrNum, ex_Predicate **predicate);

/* Makes the predicate fit to test packed rows of this layout. */
void ex_useLayout(ex_Predicate *predicate, const ex_Layout *layout);

/* Sets the flag of each attribute that the predicate reads. */
void ex_markAttrs(const ex_Predicate *predicate, bool *flags);

/* Whether it reads this attribute. */
bool ex_namesAttr(const ex_Predicate *predicate, int attrNum);
/* Whether it reads no attribute but these. */
bool ex_namesOnly(const ex_Predicate *predicate, const int *attrNums, int count);

/* Appends the condition as people would write it, with long lists and strings cut short. */
void ex_describePredicate(db_Text *text, const ex_Predicate *predicate, char *const *names);

#endif
