/* The key that a row has in an index. */
#ifndef MINIDB_RM_KEY_H
#define MINIDB_RM_KEY_H

#include "ex_key.h"
#include "rm_table.h"

/* `bytes` points into `buffer` or at the key's string value, so an rm_Key must not be copied. */
typedef struct {
    db_Bytes bytes;
    bool absent;  /* the index has no entry for such a row */
    bool hasGap;  /* some value is NULL or NaN, so the key equals no other */
    bool tooLong; /* `bytes` are only its beginning */
    uint8_t buffer[3 * BT_MAX_KEY_BYTES + 4]; /* with room for one part beyond the limit */
} rm_Key;

/* The keys in an index of the role RM_ON_GAPS, as ints. */
typedef enum { RM_NULL_GAP, RM_NAN_GAP } rm_Gap;

DB_INLINE void rm_clearKey(rm_Key *key)
{
    key->bytes = (db_Bytes){key->buffer, 0};
    key->absent = key->hasGap = key->tooLong = false;
}

/*
 * Adds the value of the index's next column, whose place in the index is `part`. The value has its
 * column's type, and is not apart.
 */
void rm_appendValue(const rm_Table *table, const rm_Index *index, int part, const ValueView *value,
                    rm_Key *key);

/*
 * Makes the key of a row. `values` has a view for each column of the table or, with `onlyIndexed`,
 * for each column of the index. Reading the start of a long value pins pages, so no view may point
 * into the cache.
 */
RC rm_keyOfValues(const rm_Table *table, const rm_Index *index, const ValueView *values,
                  bool onlyIndexed, rm_Key *key);

/* Refuses a NaN in the table's key, and too long a key there or in any unique index. */
RC rm_checkKey(const rm_Table *table, const rm_Index *index, const rm_Key *key);

/* Whether the code is that of a key which an index has refused. */
static inline bool rm_isRefusedKey(RC rc)
{
    return rc == RC_IM_KEY_ALREADY_EXISTS || rc == RC_IM_KEY_TOO_LONG || rc == RC_INVALID_ARGUMENT;
}

/*
 * Finds the row with this key, whose values have their columns' types. Refuses NULL and NaN, and
 * returns RC_IM_KEY_NOT_FOUND if there is no such row.
 */
RC rm_findByKey(rm_Table *table, const ValueView *key, rm_Row *row);

DB_INLINE bool rm_sameKey(const rm_Key *a, const rm_Key *b)
{
    return a->absent || b->absent ? a->absent == b->absent
                                  : db_compareBytes(a->bytes, b->bytes) == 0;
}

/*
 * Returns RC_IM_KEY_ALREADY_EXISTS, with a message such as "the key 7 already exists in r". `what`
 * is the middle of that.
 */
RC rm_repeatedKey(const rm_Table *table, const rm_Index *index, db_Bytes key, const char *what);

#endif
