/*
 * Changing a table's indexes and columns. Each change is part of the transaction. A call that is
 * refused changes nothing, and the transaction goes on. Columns are numbered from 0, and
 * findSchemaAttr finds one by its name. A number that no column has gives RC_INVALID_ARGUMENT.
 */
#ifndef MINIDB_TABLE_ALTER_H
#define MINIDB_TABLE_ALTER_H

#include "btree_mgr.h"
#include "record_mgr.h"

DB_BEGIN_PUBLIC

/* ---- Indexes ----
 *
 * An index is known by its columns, in their order: (a, b) and (b, a) are two indexes. `columns` is
 * an array of `count` column numbers, and stays the caller's.
 */

/*
 * As createIndex, on one column or several. Returns RC_RM_INDEX_EXISTS if they have an index.
 *
 * A unique index refuses a row that equals another in all of its columns
 * (RC_IM_KEY_ALREADY_EXISTS), or whose values are too long for a key (RC_IM_KEY_TOO_LONG). If the
 * table already has such a row, this call returns that code. NULL and NaN equal nothing, and so may
 * repeat.
 */
RC createIndexOn(RM_TableData *rel, const int *columns, int count, bool unique);

/*
 * Makes these columns the key of a table that has none, and builds its index. Millions of rows in
 * no order are loaded far sooner if their key is added afterwards.
 *
 * Returns RC_RM_INDEX_EXISTS if the table has a key or the columns have an index, and
 * RC_RM_NULL_NOT_ALLOWED if a column is nullable. If a row has a key that insertRecord would
 * refuse, this call returns the same code.
 */
RC addKey(RM_TableData *rel, const int *columns, int count);

/*
 * Drops the index on these columns. Returns RC_RM_INDEX_NOT_FOUND if there is none, and
 * RC_INVALID_ARGUMENT for the key's index.
 */
RC dropIndexOn(RM_TableData *rel, const int *columns, int count);

/* As openTableIndex (table_inspect.h), for any index. A count of 0 names the key's. */
RC openIndexOn(RM_TableData *rel, const int *columns, int count, BTreeHandle **tree);

typedef struct RM_Index {
    const int *columns;
    int columnCount;
    bool isKey;
    bool unique;
    const char *fileName;
} RM_Index;

/*
 * Describes all of the table's indexes, the key's first. The array and all that it points to are
 * one block, which the caller releases with free.
 */
RC listIndexes(RM_TableData *rel, RM_Index **indexes, int *count);

/* ---- Columns ----
 *
 * Rows keep their RIDs. The arrays in `rel->schema` are replaced, by the call and again by a
 * rollbackTable, so keep no pointer into them and make new records with createRecord. Scans still
 * open can only be closed.
 *
 * `type` and `length` are as in a Schema, and are refused as by validateSchema. A name that is
 * empty, or that another column has in any letter case, gives RC_INVALID_ARGUMENT.
 */

/*
 * Adds a column after the last, in constant time. The rows that exist have NULL in it or, if it is
 * not nullable, 0, false or an empty value.
 */
RC addColumn(RM_TableData *rel, const char *name, DataType type, int length);

/* Gives a column another name, in constant time. */
RC renameColumn(RM_TableData *rel, int column, const char *name);

/*
 * Removes a column, which rewrites every row. The columns after it move up by one. Returns
 * RC_INVALID_ARGUMENT for the table's only column, and for one that is in the key or an index.
 */
RC dropColumn(RM_TableData *rel, int column);

/*
 * Gives a column another type or width, and converts every value or none. Widening text or bytes
 * takes constant time, and any other change rewrites every row.
 *
 * A number must stay exactly what it is (else RC_RM_OVERFLOW). Text is read as by parseValueView
 * (else RC_RM_SYNTAX_ERROR), and written as by formatValueView. False and true are 0 and 1. The
 * result must suit the new column, as in table_rows.h. In a unique index each value must also
 * convert back to itself (else RC_INVALID_ARGUMENT), so that "01" and "1" cannot become one number.
 * The message names the first record that is refused.
 */
RC retypeColumn(RM_TableData *rel, int column, DataType type, int length);

DB_END_PUBLIC

#endif
