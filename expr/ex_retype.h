/* Turning a value into one of another type, without loss. */
#ifndef MINIDB_EX_RETYPE_H
#define MINIDB_EX_RETYPE_H

#include "ex_value.h"

/*
 * NULL stays NULL. A number that becomes text is written to `buffer`. RC_RM_OVERFLOW if the type
 * has no equal value, and RC_RM_SYNTAX_ERROR for text that does not spell one.
 */
RC ex_retype(const ValueView *value, DataType type, char buffer[VALUE_TEXT_SIZE],
             ValueView *result);

#endif
