/*
 * Making the views (ValueView, in tables.h) in which keys and rows are passed:
 *
 *     const ValueView row[] = {viewOfInt(7), viewOfText("tea"), viewOfNull()};
 *
 * A view copies nothing, so its text or bytes must outlast it. The calls of table_rows.h and
 * btree_data.h take viewOfInt for an int too, if the number fits, and viewOfReal for a float too,
 * rounded to the nearest.
 */
#ifndef MINIDB_DB_VIEWS_H
#define MINIDB_DB_VIEWS_H

#include "tables.h"

DB_BEGIN_PUBLIC

static inline ValueView viewOfNull(void)
{
    const ValueView view = {DT_NULL, {0}, 0};
    return view;
}

static inline ValueView viewOfInt(int64_t integer)
{
    const ValueView view = {DT_LONG, {integer}, 0};
    return view;
}

static inline ValueView viewOfBool(bool truth)
{
    const ValueView view = {DT_BOOL, {truth}, 0};
    return view;
}

static inline ValueView viewOfReal(double real)
{
    ValueView view = {DT_DOUBLE, {0}, 0};
    view.v.real = real;
    return view;
}

static inline ValueView viewOfBytes(const void *bytes, size_t length)
{
    ValueView view = {DT_BYTES, {0}, length};
    view.v.chars = (const char *)bytes;
    return view;
}

/* A NULL pointer gives the value NULL. */
static inline ValueView viewOfText(const char *text)
{
    ValueView view = {text ? DT_STRING : DT_NULL, {0}, text ? strlen(text) : 0};
    view.v.chars = text;
    return view;
}

DB_END_PUBLIC

#endif
