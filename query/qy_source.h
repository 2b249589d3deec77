/*
 * A source turns the rows of an operator into pairs (so_pair.h): some columns become the key, and
 * some the payload. Once such pairs have been written to a run, it can give them from there
 * instead.
 */
#ifndef MINIDB_QY_SOURCE_H
#define MINIDB_QY_SOURCE_H

#include "qy_key.h"
#include "qy_row.h"
#include "so_sorter.h"

/* Starts with the fields before the blank line set, and the others zero. */
typedef struct {
    QY_Query *input; /* NULL once the source reads from a run */
    qy_Order key;
    qy_Columns payload;
    const bool *mixed;
    bool joinableOnly; /* leave out the rows whose keys equal nothing */
    bool markable;     /* each payload ends in a spare byte, for qy_markMatched */

    db_Room keyBytes;
    db_Room payloadBytes;
    so_RunReader reader;
} qy_Source;

/* The two halves of qy_nextPair, for a source that has an input. */
DB_INLINE RC qy_nextKey(qy_Source *source, so_Pair *pair)
{
    do
        DB_TRY(qy_next(source->input));
    while (source->joinableOnly && !qy_isJoinable(source->key, source->input->values));
    source->keyBytes.size = 0;
    DB_TRY(qy_appendKey(&source->keyBytes, source->key, source->mixed, source->input->values));
    pair->key = qy_contents(&source->keyBytes);
    return RC_OK;
}

DB_INLINE RC qy_addPayload(qy_Source *source, so_Pair *pair)
{
    db_Room *bytes = &source->payloadBytes;
    DB_TRY(qy_pack(source->payload, source->input->values, bytes));
    if (source->markable)
        bytes->data[bytes->size++] = 0;
    pair->payload = qy_contents(bytes);
    return RC_OK;
}

/* The pair is valid until the next call. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
DB_INLINE RC qy_nextPair(qy_Source *source, so_Pair *pair)
{
    if (!source->input)
        return so_readPair(&source->reader, pair);
    DB_TRY(qy_nextKey(source, pair));
    return qy_addPayload(source, pair);
}

/* From now on the source gives the pairs of this run, from its start. */
void qy_readFromRun(qy_Source *source, so_Spill *spill, const so_Run *run);

/* Adds every pair to the sorter. */
RC qy_sortSource(qy_Source *source, so_Sorter *sorter);

void qy_freeSource(qy_Source *source);

#endif
