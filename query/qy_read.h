/* How a client's call moves a whole query to its next row. */
#ifndef MINIDB_QY_READ_H
#define MINIDB_QY_READ_H

#include "qy_plan.h"
#include "qy_rest.h"

/* The root must have passed qy_checkRoot. The first call plans the query. */
DB_INLINE RC qy_nextForClient(QY_Query *root)
{
    if (DB_UNLIKELY(root->status != RC_OK))
        return root->status == RC_RM_NO_MORE_TUPLES ? SO_END() : QY_HAS_FAILED(root);
    if (DB_UNLIKELY(!root->algorithm))
        DB_TRY(qy_plan(root));
    root->isBusy = true;
    const RC rc = DB_UNLIKELY(root->rest) ? qy_nextOfRest(root) : qy_next(root);
    root->isBusy = false;
    return qy_stopOnError(root, rc);
}

#endif
