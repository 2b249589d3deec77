/* The tables and the queries of bench_plans.c, as both engines see them. */
#ifndef MINIDB_BENCH_PLANS_H
#define MINIDB_BENCH_PLANS_H

#include "harness.h"
#include "minidb.h"

enum { ROWS = 500000, CUSTOMERS = ROWS / 10, TOWNS = 5000, STATUSES = 5, PICKS = 100 };
enum { CACHE = 256 << 20, TEXT_BYTES = 32, MOST_COLUMNS = 7, MOST_PARAMETERS = 3 };

/* ---- The data (plans_data.c) ---- */

enum { ORDERS, PEOPLE, LINES, PICKED, TABLES };
enum { ID, CUSTOMER, PLACED, STATUS, AMOUNT, COUPON, CODE, ORDER_COLUMNS };
enum { NAME = 1, CITY };    /* people also start with an ID */
enum { W, D, O, QUANTITY }; /* a line's key is its warehouse, district and order */

typedef struct {
    const char *name;
    int rows;
    Schema schema;
} PlanTable;

typedef struct {
    int table;
    int columns[2];
    int count;
} PlanIndex;

enum { INDEXES = 6 };
extern const PlanTable planTables[TABLES];
extern const PlanIndex planIndexes[INDEXES];

/* Row number `i` of a table. Its string, if it has one, goes to `text`. */
void makePlanRow(int table, int64_t i, ValueView *row, char text[TEXT_BYTES]);

/*
 * A random value for a parameter. Its kind is r for a row, c for a customer, t for a town, w or d
 * for that part of a line's key, s for a status, or p for three letters and then `wildcard`.
 */
ValueView drawParameter(char kind, uint64_t *seed, char wildcard, char text[TEXT_BYTES]);

/* ---- The queries (plans_queries.c) ---- */

/* What a query is made of, from the bottom up. A field that is left out adds no operator. */
typedef struct { /* NOLINT(clang-analyzer-optin.performance.Padding): it reads in order */
    const char *name;
    int repeats;
    const char *parameters; /* a letter for each: see drawParameter */
    const char *sql;

    int table;
    const char *where;
    enum { NO_JOIN, INNER, LEFT, ON_WHOLE_KEY } join;
    int joined;
    QY_JoinKey on;
    const char *thenWhere; /* on the joined rows, in place of `where` */
    int groupCount;
    int groupBy;
    int aggregateCount;
    QY_Aggregate aggregates[2];
    int orderCount;
    QY_SortKey orderBy;
    int limit;
    int offset;
    int columnCount;
    int columns[2];
} Query;

enum { QUERIES = 32 };
extern const Query planQueries[QUERIES];

/* ---- The answers (plans_answers.c): every run must give what the first run gave ---- */

typedef struct {
    uint64_t rows;
    uint64_t fingerprint;
} Answer;

void addToAnswer(Answer *answer, const Query *query, const ValueView *row, int count);
/* Ends the query's phase. `input` is the run's, and holds the first answer to each query. */
void endQuery(const void *input, const Query *query, Answer answer);

/* ---- The contenders (plans_minidb.c, plans_sqlite.c) ---- */

void runPlansInMinidb(const void *input, const void *variant);
void runPlansInSqlite(const void *input, const void *variant);

#endif
