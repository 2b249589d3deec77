/*
 * Pairs on their way to a hash table, with their hashes. A large table is not in the processor's
 * cache, so pairs are read a batch ahead, and their slots and entries are fetched meanwhile.
 */
#ifndef MINIDB_QY_HASH_FEED_H
#define MINIDB_QY_HASH_FEED_H

#include "qy_hash_table.h"
#include "qy_source.h"

enum { QY_BATCH_PAIRS = 32 };

typedef struct {
    so_Pair pair;
    uint64_t hash;
} qy_Hashed;

/* Starts as {0}. Its owner frees `copies`. */
typedef struct {
    qy_Source *source;
    const qy_HashTable *table;
    unsigned level;
    qy_Hashed batch[QY_BATCH_PAIRS];
    int count;
    int next;
    db_Room copies;
} qy_Feed;

void qy_startFeed(qy_Feed *feed, qy_Source *source, const qy_HashTable *table, unsigned level);

/* The slow path of qy_nextHashed. */
RC qy_readBatch(qy_Feed *feed);

/* The pair is valid until the next call on the feed. Ends, and stays, at RC_RM_NO_MORE_TUPLES. */
DB_INLINE RC qy_nextHashed(qy_Feed *feed, const qy_Hashed **item)
{
    if (feed->next == feed->count)
        DB_TRY(qy_readBatch(feed));
    *item = &feed->batch[feed->next++];
    return RC_OK;
}

/* The next call of qy_nextHashed will give the last pair again. */
DB_INLINE void qy_putBack(qy_Feed *feed)
{
    feed->next--;
}

#endif
