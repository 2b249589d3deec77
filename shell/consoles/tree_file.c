#include "tree_file.h"

enum { MESSAGE_BYTES = 512 };

static bool sameShape(const BT_Options *a, const BT_Options *b)
{
    return a->keyType == b->keyType && a->n == b->n && a->pageSize == b->pageSize &&
           a->clustered == b->clustered && a->dataSize == b->dataSize;
}

RC openTreeFile(const char *name, const BT_Options *shape, const DB_Options *options,
                BTreeHandle **tree, bool *created)
{
    static char problem[MESSAGE_BYTES];
    RC rc = openBtreeWith(tree, name, options);
    *created = rc == RC_FILE_NOT_FOUND;
    if (*created && (rc = createBtreeWith(name, shape)) == RC_OK)
        rc = openBtreeWith(tree, name, options);
    if (rc != RC_OK)
        return rc;

    BT_Info info;
    if (getTreeInfo(*tree, &info) == RC_OK && sameShape(&info.options, shape))
        return RC_OK;
    closeBtree(*tree);
    snprintf(problem, sizeof problem, "%s holds a tree that this console did not make", name);
    THROW(RC_WRONG_FILE_TYPE, problem);
}
