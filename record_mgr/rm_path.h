/*
 * A *path* is the way that a scan goes: through the heap, or along some stretches of indexes. A
 * *stretch* is the entries of one index between two keys. For "id < 5 OR id > 90" the path is two
 * stretches of the index on id.
 *
 * The stretches hold every row that matches, and maybe others. So a scan still tests each row, and
 * a bound that is too long for a key may simply be cut.
 */
#ifndef MINIDB_RM_PATH_H
#define MINIDB_RM_PATH_H

#include "ex_bounds.h"
#include "rm_key.h"

/* A path bounds so many columns of an index at most. The rest are left to the test of each row. */
enum { RM_MOST_PARTS = 16 };

/* A bt_Bound whose key lies among the bytes of its rm_Stretches. */
typedef struct {
    size_t at;
    size_t size;
    bool unbounded;
    bool exclusive;
} rm_End;

typedef struct {
    uint32_t member; /* of its index, which may be one of gaps */
    bool isPoint;    /* both ends are one whole key */
    rm_End low;
    rm_End high;
} rm_Stretch;

/* The stretches of all the paths that are being compared. It starts as {0}, and can be reused. */
typedef struct {
    rm_Stretch *list;
    size_t count;
    size_t capacity;
    uint8_t *bytes;
    size_t byteCount;
    size_t byteCapacity;
    ex_Intervals intervals;
} rm_Stretches;

static inline void rm_clearStretches(rm_Stretches *all)
{
    all->count = all->byteCount = 0;
}

void rm_freeStretches(rm_Stretches *all);

RC rm_addStretch(rm_Stretches *all, const rm_Index *index, bt_Bound low, bt_Bound high,
                 bool isPoint);

static inline bt_Bound rm_boundOf(const rm_Stretches *all, rm_End end)
{
    return end.unbounded ? (bt_Bound){0}
                         : (bt_Bound){{all->bytes + end.at, end.size}, end.exclusive};
}

/* Whether a key of this size may be only the beginning of a longer value. */
static inline bool rm_mayBeCut(const rm_Index *index, size_t keySize)
{
    return keySize >= index->maxKeyBytes &&
           (index->composite || bt_shapeOf(index->tree)->options.keyType == DT_STRING);
}

/* A bound at a key that may be cut is always inclusive, or it would lose the longer values. */
static inline bt_Bound rm_boundAt(const rm_Index *index, const rm_Key *key, bool inclusive)
{
    return (bt_Bound){key->bytes, !inclusive && !rm_mayBeCut(index, key->bytes.size)};
}

/* A path is valid only while the table stays as it is. {0} is the path through the heap. */
typedef struct {
    const rm_Index *index; /* NULL for the heap; of a union, the first index */
    size_t first;          /* its stretches; those of one index are in order, and disjoint */
    size_t count;
    int bounded;    /* how many of the index's columns they limit */
    bool isCut;     /* some bound lets in more than the condition does */
    bool lacksGaps; /* it is of no use: it needs NULLs or NaNs that no index lists */
    bool isUnion;   /* it joins the paths for the alternatives of an OR */
    bool sortsRids; /* the RIDs are gathered, and the rows visited in their order, each once */
    double entries; /* a guess, from rm_estimatePath; for the heap, its rows */
} rm_Path;

/* The values that a join seeks in some columns. Their types need only compare with the columns'. */
typedef struct {
    rm_Columns columns;
    const ValueView *values;
} rm_Given;

/*
 * Appends the stretches of an index that hold the rows for a condition, and sets `path` to them.
 * `condition` and `given` may each be NULL.
 */
RC rm_findStretches(const rm_Table *table, const rm_Index *index, const ex_Node *condition,
                    const rm_Given *given, rm_Stretches *all, rm_Path *path);

/* Sets path->entries, by asking the trees roughly how many entries its stretches have. */
RC rm_estimatePath(const rm_Table *table, const rm_Stretches *all, rm_Path *path);

/* Whether the condition leaves the column just one value. */
RC rm_isFixed(const rm_Table *table, const ex_Node *condition, int column, rm_Stretches *all,
              bool *fixed);

/* Whether every row on the path meets the condition, so that there is nothing left to test. */
bool rm_isExact(const rm_Path *path, const ex_Predicate *filter);

bool rm_hasAtMostOneRow(const rm_Stretches *all, const rm_Path *path);
bool rm_isInRidOrder(const rm_Stretches *all, const rm_Path *path);

#endif
