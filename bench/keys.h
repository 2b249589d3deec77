/* The workloads on keys and RIDs, as each engine runs them. */
#ifndef MINIDB_BENCH_KEYS_H
#define MINIDB_BENCH_KEYS_H

#include "btree_mgr.h"
#include "harness.h"

/* A key with its answer, so that a timed loop reads its input in sequence. */
typedef struct {
    const char *text; /* NULL for an integer key */
    int number;       /* the integer key, or the length of the text */
    int id;           /* the key's rank among all keys */
} Item;

typedef struct {
    int count;
    Item *inserts; /* every key, in the order of each phase */
    Item *finds;   /* NULL leaves the phase out */
    Item *deletes; /* the first half are deleted, after a scan; NULL leaves out both */
    bool ascending;
    bool commitEach;
    size_t cacheBytes;
} Keys;

/* A scan is so short that it is timed over several passes. */
enum { SCAN_PASSES = 5 };

static inline RID ridOf(int id)
{
    return (RID){id, ~id};
}

static inline bool isRidOf(RID rid, int id)
{
    return rid.page == id && rid.slot == ~id;
}

/* `input` is the Keys. `variant` is NULL or, for minidb, the DB_Options to start from. */
void runKeysOnMinidb(const void *input, const void *variant);
void runKeysOnLmdb(const void *input, const void *variant);
void runKeysOnSqlite(const void *input, const void *variant);

#endif
