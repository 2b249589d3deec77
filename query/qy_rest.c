#include "qy_rest.h"

#include "qy_row.h"
#include "qy_scan.h"
#include "so_sorter.h"

typedef struct qy_Rest {
    so_Sorter *rows; /* under empty keys, so that they keep their order */
    db_Room packed;
    RC end; /* what came after them */
    db_SavedMessage message;
} Rest;

/* Returns the code that ended the rows. */
static RC keepRows(QY_Query *root, Rest *rest)
{
    size_t budget;
    DB_TRY(qy_setBudget(&budget, NULL));
    DB_TRY(so_openSorter(&rest->rows, budget, &root->watch));
    for (;;) {
        DB_TRY(qy_next(root));
        DB_TRY(qy_pack(root->needed, root->values, &rest->packed));
        DB_TRY(so_addToSorter(rest->rows, (db_Bytes){rest->packed.data, 0},
                              qy_contents(&rest->packed)));
    }
}

static void keepRest(so_SpillWatch *watch)
{
    QY_Query *root = qy_rootOf((QY_Query *)watch);
    if (root->rest || root->status != RC_OK || root->isBusy)
        return;
    db_SavedMessage message;
    db_saveMessage(&message);
    Rest *rest = root->rest = qy_allocate(&root->arena, sizeof *rest);
    RC rc = RC_NO_MEMORY;
    if (rest) {
        root->isBusy = true;
        rc = rest->end = keepRows(root, rest);
        db_saveMessage(&rest->message);
        root->isBusy = false;
    }
    qy_stop(root, rc);
    if (rest)
        root->status = RC_OK;
    db_restoreMessage(&message);
}

static bool savesAnySort(const QY_Query *query)
{
    return query &&
           (query->savesSort || savesAnySort(query->inputs[0]) || savesAnySort(query->inputs[1]));
}

static void watchScans(QY_Query *query)
{
    if (query->type == QY_IS_SCAN)
        rm_warnOfChange(&query->scan->handle, keepRest);
    for (int side = QY_LEFT; side <= QY_RIGHT && query->inputs[side]; side++)
        watchScans(query->inputs[side]);
}

void qy_watchForChanges(QY_Query *root)
{
    root->isWatched = savesAnySort(root);
    if (root->isWatched)
        watchScans(root);
}

RC qy_nextOfRest(QY_Query *root)
{
    Rest *rest = root->rest;
    so_Pair pair;
    RC rc = rest->rows ? so_nextSorted(rest->rows, &pair) : SO_END();
    if (rc == RC_OK)
        return qy_unpack(root->needed, pair.payload, root->values);
    if (rc == RC_RM_NO_MORE_TUPLES) {
        db_restoreMessage(&rest->message);
        rc = rest->end;
    }
    qy_freeRest(root);
    return rc;
}

void qy_freeRest(QY_Query *root)
{
    if (root->rest) {
        so_closeSorter(root->rest->rows);
        root->rest->rows = NULL;
        db_freeRoom(&root->rest->packed);
    }
}
