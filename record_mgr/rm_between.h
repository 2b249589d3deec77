/* A range of an index that a client has given as values (RM_IndexRange), and not as a condition. */
#ifndef MINIDB_RM_BETWEEN_H
#define MINIDB_RM_BETWEEN_H

#include "rm_path.h"
#include "table_rows.h"

/* The stretch of an index that holds a range. It points into itself, and must not be copied. */
typedef struct {
    bt_Bound low;
    bt_Bound high;
    bool empty; /* no row matches */
    bool point; /* both bounds are one whole key */
    rm_Key lowKey;
    rm_Key highKey;
} rm_Range;

/* A scan's own copy of a range. It is one block, which is released with free. */
typedef struct {
    RM_IndexRange range; /* it always lists its columns, and its values have their types */
    ValueView *ofRow;    /* room for a row's values in those columns */
} rm_Between;

/*
 * Checks and copies the range, and finds its stretch. The caller frees `*between`, even after an
 * error.
 */
RC rm_makeBetween(const rm_Table *table, const rm_Index *index, const RM_IndexRange *given,
                  rm_Between **between, rm_Range *range);

/*
 * Tests a row against the range. The index cannot vouch for a row that has changed since it was
 * listed, or whose entry holds only the beginning of its key.
 */
RC rm_isBetween(rm_Table *table, const rm_Between *between, rm_Row *row, bool *within);

#endif
