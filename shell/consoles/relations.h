/*
 * The relations of minidb console relations. Each is a table in the current folder with two
 * attributes: the key, and a string called the rest.
 */
#ifndef MINIDB_SHELL_RELATIONS_H
#define MINIDB_SHELL_RELATIONS_H

#include "btree_inspect.h"
#include "console.h"
#include "table_inspect.h"

enum { KEY_ATTR, REST_ATTR };

/* A relation takes three descriptors, and some systems allow a process only 256. */
enum { MOST_OPEN_RELATIONS = 64 };

typedef struct {
    RM_TableData table;
    DataType keyType;
    size_t length;     /* the most bytes in a key and its rest together */
    size_t longestKey; /* the most bytes that the index allows in a key */
    Record *record;    /* to read and write through */
    RecordLayout *layout;
} Relation;

typedef struct {
    Console console;
    const DB_Options *options;
    Relation open[MOST_OPEN_RELATIONS];
    int openCount;
} Relations;

Status defineRelation(Relations *relations, Word name, DataType keyType, int length);

/* Opens the relation if need be. It stays valid until the next call. */
Status findRelation(Relations *relations, Word name, Relation **relation);

RC getRelationIndexInfo(Relation *relation, BT_Info *info);

/* For the console's Work. */
RC commitRelations(void *state);
RC rollbackRelations(void *state);

RC closeRelations(Relations *relations);

/* ---- Reading a line ---- */

/* Takes a word, or a string without its quotes, and the comma before it if there is one. */
Status takeItem(Console *console, const char **cursor, const char *name, Word *item);

/* Takes an item as a key of the relation's type. freeKey releases it. */
Status takeKey(Console *console, const char **cursor, const Relation *relation, Value *key);
void freeKey(Value *key);

/* The command I, from its first key on. */
Status insertRows(Console *console, Relation *relation, const char *rest);

#endif
