/*
 * The table of the hash join and the hash aggregate, within one area of memory. Entries fill it
 * from the front. At its end lie the slots, one for each distinct key, found by linear probing.
 */
#ifndef MINIDB_QY_HASH_TABLE_H
#define MINIDB_QY_HASH_TABLE_H

#include "qy_key.h"

/* Followed by the owner's state, then by a pair, and padded to a multiple of 8 bytes. */
typedef struct {
    uint32_t tag;      /* as in its slot; 0 if the slot belongs to an earlier entry with this key */
    uint32_t nextSame; /* the offset of another entry with this key, or 0 */
} qy_Entry;

typedef struct {
    uint32_t tag; /* the high half of the hash, but never 0, which marks an empty slot */
    uint32_t offset;
} qy_Slot;

/* Starts as {.area.budget = bytes, .stateBytes = a multiple of 8}. */
typedef struct {
    so_Area area;
    size_t stateBytes;
    qy_Slot *slots; /* NULL while the table is empty */
    size_t slotCount;
    size_t keyCount;
    size_t expectedKeys;
} qy_HashTable;

/* Each level of partitioning hashes differently, to separate what the last left together. */
DB_INLINE uint64_t qy_hash(db_Bytes key, unsigned level)
{
    uint64_t hash = (level + UINT64_C(1)) * 0x9E3779B97F4A7C15U;
    size_t depth = 0;
    do {
        hash = db_mix(hash ^ so_keyPiece(key, depth));
        depth += SO_PIECE_BYTES;
    } while (depth < key.size);
    return hash;
}

DB_INLINE uint32_t qy_tagOf(uint64_t hash)
{
    return (uint32_t)(hash >> 32) | 1;
}

/* Where the search for a tag starts. */
DB_INLINE size_t qy_homeSlot(const qy_HashTable *table, uint32_t tag)
{
    return (size_t)((uint64_t)tag * table->slotCount >> 32);
}

DB_INLINE size_t qy_slotAfter(const qy_HashTable *table, size_t slot)
{
    return slot + 1 < table->slotCount ? slot + 1 : 0;
}

DB_INLINE qy_Entry *qy_entryAt(const qy_HashTable *table, size_t offset)
{
    return (qy_Entry *)(table->area.bytes + offset);
}

DB_INLINE uint8_t *qy_entryState(qy_Entry *entry)
{
    return (uint8_t *)(entry + 1);
}

DB_INLINE so_Pair qy_entryPair(const qy_HashTable *table, qy_Entry *entry)
{
    return so_loadPair(qy_entryState(entry) + table->stateBytes);
}

DB_INLINE qy_Entry *qy_nextSame(const qy_HashTable *table, const qy_Entry *entry)
{
    return entry->nextSame ? qy_entryAt(table, entry->nextSame) : NULL;
}

/* The first entry with the key, or NULL. */
DB_INLINE qy_Entry *qy_findEntry(const qy_HashTable *table, db_Bytes key, uint64_t hash)
{
    if (!table->slots)
        return NULL;
    const uint32_t tag = qy_tagOf(hash);
    for (size_t at = qy_homeSlot(table, tag); table->slots[at].tag; at = qy_slotAfter(table, at)) {
        qy_Entry *entry = qy_entryAt(table, table->slots[at].offset);
        if (table->slots[at].tag == tag && qy_sameKey(qy_entryPair(table, entry).key, key))
            return entry;
    }
    return NULL;
}

/*
 * Adds a copy of the pair, with a state of zeros. `first` is what qy_findEntry gives for its key.
 * `*entry` is NULL if there is no room, but there always is for the first.
 */
RC qy_addEntry(qy_HashTable *table, const so_Pair *pair, uint64_t hash, qy_Entry *first,
               qy_Entry **entry);

/* Goes through the entries in the order they were added, from offset 0. NULL after the last. */
qy_Entry *qy_nextEntry(const qy_HashTable *table, size_t *offset);

/* Empties the table. A good guess of the keys to come, or 0, saves it from growing. */
void qy_clearTable(qy_HashTable *table, uint64_t expectedKeys);

/* About how many times the pairs of a run would fill the table, rounded up. */
uint64_t qy_tablesFor(const qy_HashTable *table, const so_Run *run);

#endif
