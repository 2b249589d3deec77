/*
 * Queries: trees of operators, each an iterator over rows. A scan is a leaf, and every other
 * operator takes one or two queries as its input. Columns are numbered from 0 in the input's
 * schema.
 *
 * Every openQuery call takes over its input queries, ALSO WHEN IT FAILS: it then closes them and
 * sets `*query` to NULL. So only the root is ever read or closed, and `query` may point at the
 * variable that holds an input. An input must not have been read from. Arrays, names, options and
 * conditions are copied and stay the caller's. Opening checks columns and types, and reads no row.
 *
 * A planner looks at the whole tree when its first row is asked for (query_plan.h shows what it
 * chose). It may use an index in place of a sort or move a filter down, but keeps the rows and
 * every order that is promised here.
 *
 * Joins and unions pair up columns. DT_INT goes with DT_LONG, DT_FLOAT with DT_DOUBLE, a string
 * with a string of any length, and bytes with bytes. In a join an integer also goes with a real,
 * and they are compared exactly. Other pairs of types are
 * RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE. Strings order as unsigned bytes, and -0.0 equals 0.0.
 * A NULL joins nothing, but is one value in groups and unions.
 *
 * If two columns of a result would have the same name, in any letter case, the later one gets the
 * first of the suffixes _2, _3, ... that no other column has.
 *
 * A query is for one thread at a time, together with the tables that it reads.
 */
#ifndef MINIDB_QUERY_H
#define MINIDB_QUERY_H

#include <stddef.h>
#include <stdint.h>

#include "record_mgr.h"

DB_BEGIN_PUBLIC

typedef struct QY_Query QY_Query;

/* Zero is the default of every field, and a NULL pointer stands for all defaults. */
typedef struct QY_Options {
    /*
     * What this one operator may hold, besides a few copies of its largest row: 16 MiB by default,
     * taken as it is needed, and held between 64 KiB and 1 GiB. The rest goes to nameless files in
     * $TMPDIR.
     */
    size_t memoryBytes;
    size_t reserved[4]; /* leave zero */
} QY_Options;

/* ---- Operators that hold one row ---- */

/*
 * The rows of a table that meet the condition (NULL selects all), in the order that startScan would
 * give them. If the table is closed first, the query gives an error and can still be closed.
 */
RC openQueryScan(QY_Query **query, RM_TableData *table, const Expr *condition);

/* The rows for which the condition is true. Errors in the condition are as for startScan. */
RC openQueryFilter(QY_Query **query, QY_Query *input, const Expr *condition);

/* One or more of the columns, in any order and with repeats. */
RC openQueryProject(QY_Query **query, QY_Query *input, const int *columns, int count);

/* Skips `offset` rows, and then gives at most `limit`. Neither may be negative. */
RC openQueryLimit(QY_Query **query, QY_Query *input, int64_t limit, int64_t offset);

/* ---- Sorting ---- */

typedef struct QY_SortKey {
    int column;
    bool descending;
} QY_SortKey;

/* NULL is less than any value. Rows with equal keys keep their order. */
RC openQuerySort(QY_Query **query, QY_Query *input, const QY_SortKey *keys, int count,
                 const QY_Options *options);

/* ---- Joins ---- */

typedef enum QY_JoinAlgorithm {
    QY_JOIN_HASH,   /* hashes the right input, which should be the smaller */
    QY_JOIN_MERGE,  /* sorts both inputs; rows come in the order of the keys */
    QY_JOIN_NESTED, /* compares each block of left rows with all right rows */
    QY_JOIN_INDEX,  /* looks each left row up in the right table; rows keep the left's order */
    QY_JOIN_AUTO    /* picks an algorithm and a side by the inputs' sizes; in no particular order */
} QY_JoinAlgorithm;

/* A column of the left input, and the one of the right that it must equal. */
typedef struct QY_JoinKey {
    int left;
    int right;
} QY_JoinKey;

/*
 * An inner join on one or more keys: all of the left's columns, then all of the right's.
 * QY_JOIN_INDEX needs a scan as its right input, with one of the joined columns indexed or first in
 * its table's key; else RC_RM_INDEX_NOT_FOUND.
 */
RC openQueryJoin(QY_Query **query, QY_Query *left, QY_Query *right, const QY_JoinKey *keys,
                 int count, QY_JoinAlgorithm algorithm, const QY_Options *options);

/* ---- Groups ---- */

/* All but QY_COUNT_ROWS skip NULLs. Over no values a count is 0, and the others are NULL. */
typedef enum QY_Function {
    QY_COUNT_ROWS, /* DT_LONG; takes no column */
    QY_COUNT,      /* DT_LONG */
    QY_SUM,        /* DT_LONG of integers, DT_DOUBLE of reals; RC_RM_OVERFLOW if it does not fit */
    QY_MIN,        /* of the column's type */
    QY_MAX,
    QY_AVG,           /* DT_DOUBLE */
    QY_COUNT_DISTINCT /* DT_LONG: how many different values there are */
} QY_Function;

typedef struct QY_Aggregate {
    QY_Function function;
    int column;
    const char *name; /* of the result; NULL gives "count", "count(x)", "sum(x)" and so on */
} QY_Aggregate;

typedef enum QY_GroupAlgorithm {
    QY_GROUP_HASH, /* groups come in no particular order */
    QY_GROUP_SORT  /* groups come in ascending order */
} QY_GroupAlgorithm;

/*
 * A row a group: the grouping columns, then the aggregates. With no grouping columns there is
 * exactly one row, even for an empty input; with no aggregates this is SELECT DISTINCT. No result
 * depends on the algorithm or on the order of the rows.
 */
RC openQueryGroup(QY_Query **query, QY_Query *input, const int *columns, int columnCount,
                  const QY_Aggregate *aggregates, int aggregateCount, QY_GroupAlgorithm algorithm,
                  const QY_Options *options);

/* ---- Unions. The names are the first input's, and each type is the wider of the two. ---- */

/* The first input's rows, and then the second's. Both must have the same number of columns. */
RC openQueryUnionAll(QY_Query **query, QY_Query *first, QY_Query *second);

/* The same without repeated rows, in no particular order. */
RC openQueryUnion(QY_Query **query, QY_Query *first, QY_Query *second, const QY_Options *options);

/* ---- Reading a query ---- */

/* The schema of the rows, which has no key. The query owns it. NULL on an error. */
Schema *getQuerySchema(const QY_Query *query);

/*
 * Fills a record that createRecord made for the query's schema. Its id is the row's own if only
 * filters, projections and limits lie above a scan, and else -1.-1. Ends, and stays, at
 * RC_RM_NO_MORE_TUPLES; an error stays too.
 */
RC nextQueryRecord(QY_Query *query, Record *record);

/* Frees the whole tree, with its temporary files. Accepts NULL. */
RC closeQuery(QY_Query *query);

/* Totals so far, over all operators of a query. */
typedef struct QY_Stats {
    int64_t rowsScanned;  /* rows that came out of tables */
    int64_t bytesSpilled; /* written to temporary files; 0 if everything fitted in memory */
    int64_t runsSpilled;  /* sorted runs and hash partitions among those bytes */
    size_t reserved[4];
} QY_Stats;

RC getQueryStats(const QY_Query *query, QY_Stats *stats);

/* Returns false to stop the query, which then gives RC_CANCELLED. It must not use the query. */
typedef bool QY_Progress(void *context, const QY_Stats *stats);

/* Has `progress` called every few thousand rows of work, at any depth. Set it on the root. */
RC setQueryProgress(QY_Query *query, QY_Progress *progress, void *context);

/*
 * The record manager's scan behind a query made by openQueryScan, to ask which path it takes. It
 * may be called on a scan that has become an input, as long as the root is open. The query owns
 * the handle: do not advance or close it. NULL on an error.
 */
RM_ScanHandle *getQueryScan(QY_Query *query);

DB_END_PUBLIC

#endif
