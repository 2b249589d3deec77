/* Between the model and the engine: storing a relation as a table, and checking a query's rows. */
#ifndef MINIDB_QUERY_ENGINE_H
#define MINIDB_QUERY_ENGINE_H

#include "model.h"

/*
 * The stored rows that meet `condition`, in the order in which startScan gives them. `expr` is the
 * same condition for the engine.
 */
Relation modelScan(RM_TableData *table, const Expr *expr, const Relation *stored,
                   const Condition *condition);

/* {0} is a table without a key, with all defaults. */
typedef struct {
    int keySize; /* the key is the first so many columns */
    RM_Options options;
    size_t cacheBytes;
} Storage;

/* Makes a table of the rows, with the columns c0, c1 and so on, and leaves it open. */
void storeRelation(RM_TableData *table, const char *name, Relation *relation, Storage storage);

/* A scan by a condition in text, or of all rows for NULL. */
QY_Query *scan(RM_TableData *table, const char *text);

/* Reads the query to its end, and expects the relation's columns and rows. */
void expectRows(QY_Query *query, const Relation *expected);

#endif
