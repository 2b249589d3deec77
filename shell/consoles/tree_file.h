/* The file of a console that works on one clustered tree. */
#ifndef MINIDB_SHELL_TREE_FILE_H
#define MINIDB_SHELL_TREE_FILE_H

#include "btree_inspect.h"
#include "stored_int.h"

/* Creates the tree if it is missing. RC_WRONG_FILE_TYPE if the file holds one of another shape. */
RC openTreeFile(const char *name, const BT_Options *shape, const DB_Options *options,
                BTreeHandle **tree, bool *created);

static inline Value intKey(int number)
{
    return (Value){DT_INT, {.intV = number}};
}

#endif
