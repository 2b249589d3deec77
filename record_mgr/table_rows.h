/*
 * Rows as arrays of views (db_views.h makes them), at their true size. Unlike the calls on a
 * Record, these also work on a table with bytes, or with text of no declared width. Everything else
 * about tables is in record_mgr.h.
 *
 *     const ValueView note[] = {viewOfInt(7), viewOfText("milk")};
 *     ValueView found[2];
 *     putRow(&notes, note, 2);
 *     getRow(&notes, &note[0], NULL, found, 2);
 *
 * The calls share these arguments, which all stay the caller's:
 *
 *     values    an array of `count` views
 *     columns   the number of the column for each of them; NULL means columns 0 to `count` - 1
 *     key       an array with a view for each column of the table's key
 *
 * A long value in a column that a call does not name is neither read nor written.
 *
 * A row or a key may be refused as in record_mgr.h, or with one of these codes. A refusal changes
 * nothing, and the transaction goes on.
 *
 *     RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE   a value is not of its column's type
 *     RC_RM_OVERFLOW           a number is beyond the range of its column
 *     RC_RM_NULL_NOT_ALLOWED   a NULL is meant for a column that is not nullable
 *     RC_RM_STRING_TOO_LONG    text or bytes exceed the declared width, or 64 MiB
 *     RC_INVALID_ARGUMENT      text holds a zero byte, or there is no such column
 *     RC_LIMIT_EXCEEDED        the values of a row exceed 256 MiB together
 */
#ifndef MINIDB_TABLE_ROWS_H
#define MINIDB_TABLE_ROWS_H

#include "db_views.h"
#include "record_mgr.h"

DB_BEGIN_PUBLIC

/* Stores a new row. The values are those of its first `count` columns, and the others are NULL. */
RC insertRow(RM_TableData *rel, const ValueView *values, int count);

/* ---- By key ----
 *
 * These return RC_RM_INDEX_NOT_FOUND if the table has no key, or one that may repeat. All but
 * putRow return RC_IM_KEY_NOT_FOUND if no row has the key.
 */

/* As insertRow, but if a row has the same key, it replaces that row, which keeps its RID. */
RC putRow(RM_TableData *rel, const ValueView *values, int count);

/*
 * Fills in `values` from the row with this key. Text and bytes have no terminator, and belong to
 * the table. They are valid until the next getRow or getRowAt on it, or until it is closed, and
 * may be passed to any call meanwhile.
 */
RC getRow(RM_TableData *rel, const ValueView *key, const int *columns, ValueView *values,
          int count);

/* Assigns the values to their columns, even those of the key. The other columns stay the same. */
RC updateRow(RM_TableData *rel, const ValueView *key, const int *columns, const ValueView *values,
             int count);

/* Deletes the row with this key. */
RC deleteRow(RM_TableData *rel, const ValueView *key);

/* ---- By RID ---- */

/* As getRow, in any table. Returns RC_RM_RECORD_NOT_FOUND if the RID names no row. */
RC getRowAt(RM_TableData *rel, RID id, const int *columns, ValueView *values, int count);

/* ---- Scans ---- */

/* Values for the first `count` columns of an index. With a count of 0 it lets in every row. */
typedef struct RM_Bound {
    const ValueView *values;
    int count;
} RM_Bound;

/*
 * An index, and the rows in it that meet all three bounds. In an index on (city, year), the prefix
 * ("Bern") selects all years of that city, and with the low bound ("Bern", 2020) those from 2020
 * on. The partial prefix ("Be") selects Berlin too.
 *
 * Zero is the default of every field, and a NULL pointer stands for the key's whole index,
 * ascending.
 */
typedef struct RM_IndexRange {
    const int *columns; /* all those of the index, in its order; none for the key's index */
    int columnCount;
    RM_Bound prefix;    /* a row has exactly these values in the index's first columns */
    RM_Bound low;       /* its values there are not less than these */
    RM_Bound high;      /* and not greater than these */
    bool partialPrefix; /* the prefix ends with text or bytes, which a row need only start with */
    bool excludeLow;    /* leaves out the rows whose values are equal to those of `low` */
    bool excludeHigh;
    bool backwards;
    size_t reserved[4]; /* leave zero */
} RM_IndexRange;

/*
 * As startScan, but gives the rows of a range in the order of their index. Rows with equal values
 * come in the order of their RIDs, and `backwards` reverses that too. The range is copied. Returns
 * RC_RM_INDEX_NOT_FOUND if there is no index on those columns.
 *
 * An index on one column leaves out NULL and NaN. In an index on several, NULL comes first and NaN
 * last. Values that are longer than a key (BT_Info.maxKeyBytes) are ordered by their beginnings.
 */
RC startIndexScan(RM_TableData *rel, RM_ScanHandle *handle, const RM_IndexRange *range);

/*
 * As `next`, for any scan, but fills in `values`. Text and bytes have no terminator, and are valid
 * until the scan moves on or is closed. `id` may be NULL. Otherwise it gets the row's RID, which
 * getRowAt and deleteRecord take.
 */
RC nextRow(RM_ScanHandle *handle, const int *columns, ValueView *values, int count, RID *id);

DB_END_PUBLIC

#endif
