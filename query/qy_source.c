#include "qy_source.h"

void qy_readFromRun(qy_Source *source, sm_Spill *spill, const sm_Run *run)
{
    source->input = NULL;
    sm_startRun(&source->reader, spill, run);
}

RC qy_sortSource(qy_Source *source, QY_Query *owner, size_t budget, sm_Sorter **sorter)
{
    DB_TRY(sm_openSorter(sorter, budget, &owner->watch));
    sm_wantOnlyFirst(*sorter, source->wanted);
    sm_Pair pair;
    RC rc;
    while ((rc = qy_nextPair(source, &pair)) == RC_OK)
        DB_TRY(sm_addToSorter(*sorter, pair.key, pair.payload));
    return db_unlessEnd(rc);
}

void qy_freeSource(qy_Source *source)
{
    qy_freeEncoder(&source->key);
    sm_closeRunReader(&source->reader);
}
