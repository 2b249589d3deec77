/* What the querying commands share: open the tables, sort, cut and print the rows, and explain. */
#ifndef MINIDB_SHELL_PIPELINE_H
#define MINIDB_SHELL_PIPELINE_H

#include "database.h"
#include "printer.h"
#include "query.h"

enum { MAX_TABLES = 2 };

typedef struct {
    const Invocation *call;
    int tableCount;
    RM_TableData tables[MAX_TABLES];
    DB_Database *db;             /* if both tables are in it */
    QY_Query *scans[MAX_TABLES]; /* for --explain */
    QY_Query *join;              /* likewise, if there is one */
    QY_Query *root;
    QY_Query *second; /* the scan of the second table, until an operator takes it */
    QY_Options memory;
    const char *combination; /* of the two tables, for --explain: "union", for example */
    bool groups;             /* the query is that of `minidb group` */
    bool needsRow;           /* an empty result is a failure */
} Pipeline;

/* Puts a command's query into `root`. runPipeline closes `root` and `second`, even on failure. */
typedef Status QueryBuilder(Pipeline *pipeline);

/*
 * Runs a query on the tables that the first `tables` arguments name. `holders` is the number of
 * sorts and hash tables that the builder adds, each of which gets a share of --cache.
 */
Status runPipeline(const Invocation *call, int tables, int holders, QueryBuilder *build);

/* Scans the first table into `root`, by the condition, and any second into `second`. */
Status scanTables(Pipeline *pipeline, const Expr *condition);

/* The same with the condition of --where. */
Status scanWhere(Pipeline *pipeline);

/* Filters `root` by the condition of an option, if it was given. */
Status filterBy(Pipeline *pipeline, const char *option);

/* Hands `second` over to an operator. */
QY_Query *takeSecond(Pipeline *pipeline);

#define COLUMNS_OPTION                                                                             \
    {                                                                                              \
        "columns", "COLS", "print only these columns, in this order", false                        \
    }
#define EXPLAIN_OPTIONS                                                                            \
    {"explain", NULL, "show the path taken and the pages read, on stderr", false},                 \
    {                                                                                              \
        "plan", NULL, "show each step with its rows and pages, on stderr", false                   \
    }
#define RESULT_OPTIONS                                                                             \
    COLUMNS_OPTION,                                                                                \
        {"order-by", "COLS", "sort; add ' desc' to a column for descending order", false},         \
        {"limit", "N", "print at most N rows", false},                                             \
        {"offset", "N", "leave out the first N rows", false}, FORMAT_OPTION, EXPLAIN_OPTIONS

#endif
