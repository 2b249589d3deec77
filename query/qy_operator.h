/*
 * What every operator is. An openQuery call records what is asked. When the first row is wanted,
 * the planner (qy_plan.h) decides how, by giving each operator an algorithm.
 *
 * An operator shows its current row as an array of views, and fills in only the columns that
 * something above it needs. A string is copied only by an operator that holds on to rows, such as
 * a sort.
 */
#ifndef MINIDB_QY_OPERATOR_H
#define MINIDB_QY_OPERATOR_H

#include "db_memory.h"
#include "ex_predicate.h"
#include "qy_memory.h"

/* Some of the columns of a row. */
typedef struct {
    int *numbers;
    int count;
} qy_Columns;

/* Columns to sort by, or to match. */
typedef struct {
    QY_SortKey *keys;
    int count;
} qy_Order;

typedef enum { QY_LEFT, QY_RIGHT } qy_Side;

static inline qy_Side qy_otherSide(qy_Side side)
{
    return side == QY_LEFT ? QY_RIGHT : QY_LEFT;
}

/* ---- The types of operator. The planner fills in what follows a blank line. ---- */

typedef enum {
    QY_IS_CLOSED,
    QY_IS_SCAN,
    QY_IS_FILTER,
    QY_IS_PROJECTION,
    QY_IS_LIMIT,
    QY_IS_SORT,
    QY_IS_JOIN,
    QY_IS_GROUP,
    QY_IS_UNION
} qy_Type;

typedef struct {
    int64_t rows;
    int64_t offset;
} qy_Limit;

typedef struct {
    qy_Order keys[2];
    bool *mixed; /* for each key: whether an integer meets a real */
    QY_JoinAlgorithm asked;
    bool keepsLeft; /* a left row without a partner is given too */

    QY_JoinAlgorithm chosen;
    qy_Side inner;         /* the input that is hashed, or looked up in */
    bool sorted[2];        /* whether an input comes in the order of its keys */
    qy_Columns carried[2]; /* the columns of each input that the result needs */
} qy_Join;

typedef struct {
    qy_Order columns;
    struct qy_Aggregates *aggregates;
    QY_GroupAlgorithm asked;

    bool sorted; /* the input comes a group at a time */
} qy_Group;

typedef struct {
    /* The planner sets this: how many rows of each input are enough, or 0 for all. */
    uint64_t enough[2];
} qy_Union;

/* ---- The operator ---- */

typedef struct {
    const char *name;
    size_t stateSize; /* of its struct in `state`, which starts as zeros */
    /* Fills `values` with a row, which is valid until this is called again. */
    RC (*next)(QY_Query *query);
    /* These may be NULL. `release` is called once if `start` was, even if that failed. */
    RC (*start)(QY_Query *query);
    void (*release)(QY_Query *query);
} qy_Algorithm;

/* The planner's guesses about an operator and all below it. Reading a row of a heap costs 1. */
typedef struct {
    bool known;
    double rows;
    double unfiltered; /* the rows that there would be without any condition */
    double cost;
} qy_Estimate;

struct QY_Query {
    so_SpillWatch watch; /* first, so that a poll finds its operator */
    qy_Type type;
    const char *opener; /* the public call, for messages */
    QY_Query *parent;
    QY_Query *inputs[2];
    int height;
    qy_Arena arena;

    Schema *schema;
    const int *widths;    /* as declared, even where the schema is too wide to say so */
    ex_Predicate *filter; /* any operator may have one, which its rows must pass */
    size_t budget;
    union {
        struct qy_Scan *scan;
        int *projected; /* the input's column for each of its own */
        qy_Limit limit;
        qy_Order sort;
        qy_Join join;
        qy_Group group;
        qy_Union united;
    };

    const qy_Algorithm *algorithm; /* NULL until it is planned */
    qy_Columns needed;             /* by its parent, or by its filter */
    uint64_t rowsWanted;           /* the most that it will have to make, or 0 if that is unknown */
    qy_Estimate estimate;
    bool savesSort; /* its rows come in an order that its parent asked for */

    RC status; /* RC_OK until the end or an error */
    RC (*next)(QY_Query *query);
    void *state;       /* the algorithm's, from its start until its release */
    ValueView *values; /* its current row; shared with an input that has the same columns */
    const RID *id;     /* of the last row, if it has one */
    int64_t rowsMade;  /* by the algorithm */
    int64_t rowsGiven; /* those that passed the filter */

    /* These are used only in the root. */
    bool isLiteral; /* the tree runs just as it was built, so that tests can compare */
    bool isBusy;    /* it is working out a row */
    bool isWatched; /* it keeps the rest of its rows if a table changes (qy_rest.h) */
    struct qy_Rest *rest;
    ex_Layout *layout; /* of its records, once one is asked for */
    db_Room given;     /* the text and bytes that nextQueryRow gave last */
    QY_Progress *progress;
    void *progressContext;
};

/* ---- Opening: qy_create, then the type's own checks, whose result goes to qy_finishOpen ---- */

/* Takes over the inputs, even if it fails. */
RC qy_create(QY_Query **query, qy_Type type, const char *opener, QY_Query *first, QY_Query *second);

/* Returns `rc`. If that is an error, closes the query and sets it to NULL. */
RC qy_finishOpen(QY_Query **query, RC rc);

/* RC_INVALID_ARGUMENT, with a message that names the public call. */
#define QY_REFUSE(query, format, ...)                                                              \
    DB_FAIL(RC_INVALID_ARGUMENT, "%s: " format, (query)->opener, __VA_ARGS__)

/* Checks an array argument that needs at least `least` elements. */
RC qy_checkList(const QY_Query *query, const char *name, const void *list, int count, int least);

/* Refuses a query that is NULL or closed. `call` is the public call's name, for the message. */
DB_INLINE RC qy_checkOpen(const QY_Query *query, const char *call)
{
    if (DB_UNLIKELY(!query))
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s: the query is NULL", call);
    if (DB_UNLIKELY(query->type == QY_IS_CLOSED))
        return DB_FAIL(RC_FILE_HANDLE_NOT_INIT, "%s: the query is closed", call);
    return RC_OK;
}

/* Also refuses a query that has become the input of another. */
DB_INLINE RC qy_checkRoot(const QY_Query *query, const char *call)
{
    DB_TRY(qy_checkOpen(query, call));
    if (DB_UNLIKELY(query->parent))
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s: the query is already the input of another", call);
    return RC_OK;
}

/* Sets `pointer` to zeroed elements that last as long as the operator, or returns RC_NO_MEMORY. */
#define QY_ALLOCATE(query, pointer, count)                                                         \
    do {                                                                                           \
        (pointer) = qy_allocate(&(query)->arena, (size_t)(count) * sizeof *(pointer));             \
        if (DB_UNLIKELY(!(pointer)))                                                               \
            return RC_NO_MEMORY;                                                                   \
    } while (0)

static inline QY_Query *qy_rootOf(QY_Query *query)
{
    while (query->parent)
        query = query->parent;
    return query;
}

static inline int qy_width(const QY_Query *query)
{
    return query->schema->numAttr;
}

/* ---- Running ---- */

enum { QY_ROWS_BETWEEN_POLLS = 4096 };

/* Calls the root's progress function, if it has one. RC_CANCELLED. */
RC qy_poll(QY_Query *query);

/* Makes `rc` the answer from now on, and frees what the operator and its inputs work with. */
void qy_stop(QY_Query *query, RC rc);

/* Returns `rc`, and stops the operator unless that is RC_OK. */
DB_INLINE RC qy_stopOnError(QY_Query *query, RC rc)
{
    if (DB_UNLIKELY(rc != RC_OK))
        qy_stop(query, rc);
    return rc;
}

/* The answer to every later call on a root that an error has stopped. */
#define QY_HAS_FAILED(root) DB_FAIL((root)->status, "the query has failed, and can only be closed")

/* Moves an operator to its next row. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
DB_INLINE RC qy_next(QY_Query *query)
{
    if (DB_UNLIKELY(query->status != RC_OK))
        return query->status;
    do {
        DB_TRY(qy_stopOnError(query, query->next(query)));
        if (DB_UNLIKELY(++query->rowsMade % QY_ROWS_BETWEEN_POLLS == 0))
            DB_TRY(qy_poll(query));
    } while (query->filter && !ex_testValues(query->filter, query->values));
    query->rowsGiven++;
    return RC_OK;
}

/* ---- The algorithms ---- */

extern const qy_Algorithm qy_passOn, qy_project, qy_limit, qy_concatenate, qy_externalSort;
extern const qy_Algorithm qy_hashJoin, qy_mergeJoin, qy_nestedJoin, qy_indexJoin;
extern const qy_Algorithm qy_hashGroup, qy_sortGroup, qy_countInTree, qy_readEnds;

#endif
