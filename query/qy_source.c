#include "qy_source.h"

void qy_readFromRun(qy_Source *source, so_Spill *spill, const so_Run *run)
{
    source->input = NULL;
    so_startRun(&source->reader, spill, run);
}

RC qy_sortSource(qy_Source *source, so_Sorter *sorter)
{
    so_Pair pair;
    RC rc;
    while ((rc = qy_nextKey(source, &pair)) == RC_OK) {
        if (so_isWanted(sorter, pair.key)) {
            DB_TRY(qy_addPayload(source, &pair));
            DB_TRY(so_addToSorter(sorter, pair.key, pair.payload));
        }
    }
    return db_unlessEnd(rc);
}

void qy_freeSource(qy_Source *source)
{
    db_freeRoom(&source->keyBytes);
    db_freeRoom(&source->payloadBytes);
    so_closeRunReader(&source->reader);
}
