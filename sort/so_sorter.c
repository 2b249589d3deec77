/*
 * Pairs gather in one area of memory. If they all fit, they are sorted and given out from there.
 * Otherwise each full area becomes a sorted run, and the runs are merged: in one pass if memory has
 * a block for each run, and else in several.
 *
 * If only the first few pairs are wanted, a full area is sorted and all the others are dropped. The
 * key of the last pair that stays is the cutoff: no later pair is kept unless its key is smaller.
 */
#include "so_sorter.h"

#include "db_memory.h"
#include "so_area.h"
#include "so_sorter_merge.h"
#include "so_sorter_radix.h"

enum {
    LEAST_MEMORY = 16 << 10,
    MOST_MEMORY = 1 << 30,
    SORTING_BYTES = 2 * sizeof(so_SortEntry), /* for each pair: an entry, and one in the scratch */
    ALIGNMENT = sizeof(so_SortEntry),
    PREFETCH_DISTANCE = 64,
    CACHE_LINE = 64
};

typedef enum { ADDING, READING_AREA, MERGING } Phase;

struct so_Sorter {
    Phase phase;
    size_t largestPair;
    uint64_t wanted;
    bool hasCutoff;
    db_Room cutoff;

    so_Area area; /* the pairs end to end and, once they are sorted, their entries */
    size_t count;
    const so_SortEntry *entries;
    size_t nextEntry;

    so_Spill spill;
    so_RunWriter writer;
    so_Run *runs; /* oldest first */
    size_t runCount;
    size_t runCapacity;
    so_Merge merge;
};

RC so_openSorter(so_Sorter **sorter, size_t memoryBytes, so_SpillWatch *watch)
{
    so_Sorter *made = *sorter = db_calloc(1, sizeof *made);
    if (!made)
        return RC_NO_MEMORY;
    memoryBytes = db_min(db_max(memoryBytes, LEAST_MEMORY), MOST_MEMORY);
    so_initSpill(&made->spill, memoryBytes, watch);
    made->writer.spill = &made->spill;
    made->area.budget = memoryBytes - made->spill.blockBytes;
    return RC_OK;
}

void so_wantOnlyFirst(so_Sorter *sorter, uint64_t count)
{
    sorter->wanted = count;
}

void so_clearSorter(so_Sorter *sorter)
{
    const bool hasSpilled = sorter->runs || sorter->writer.block;
    if (hasSpilled) {
        so_closeMerge(&sorter->merge);
        so_closeRunWriter(&sorter->writer);
        so_closeSpill(&sorter->spill);
    }
    sorter->phase = ADDING;
    sorter->hasCutoff = false;
    sorter->area.used = sorter->count = sorter->nextEntry = 0;
    sorter->largestPair = sorter->runCount = 0;
}

void so_closeSorter(so_Sorter *sorter)
{
    if (!sorter)
        return;
    so_clearSorter(sorter);
    so_freeArea(&sorter->area);
    db_freeRoom(&sorter->cutoff);
    free(sorter->runs);
    free(sorter);
}

/* ---- The area ---- */

/* How large the area must be to take one more pair, and then to sort them all. */
DB_INLINE size_t bytesNeeded(const so_Sorter *sorter, size_t pairSize)
{
    return sorter->area.used + pairSize + ALIGNMENT + (sorter->count + 1) * SORTING_BYTES;
}

static void sortArea(so_Sorter *sorter)
{
    const size_t count = sorter->count;
    if (count == 0)
        return;
    const size_t entriesAt = (sorter->area.used + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    so_SortEntry *entries = (so_SortEntry *)(sorter->area.bytes + entriesAt);
    const uint8_t *at = sorter->area.bytes;
    for (size_t i = 0; i < count; i++) {
        const so_Pair pair = so_loadPair(at);
        entries[i] = (so_SortEntry){so_keyPiece(pair.key, 0), at};
        at = so_pairEnd(&pair);
    }
    so_sortEntries(entries, entries + count, count);
    sorter->entries = entries;
}

/* Sorted pairs lie all over the area, so the start and the end of a later one are fetched now. */
DB_INLINE so_Pair sortedPair(const so_Sorter *sorter, size_t rank)
{
    if (rank + PREFETCH_DISTANCE < sorter->count) {
        const uint8_t *soon = sorter->entries[rank + PREFETCH_DISTANCE].pair;
        __builtin_prefetch(soon);
        __builtin_prefetch(soon + db_min(sorter->largestPair - 1, CACHE_LINE));
    }
    return so_loadPair(sorter->entries[rank].pair);
}

/* ---- Keeping only the first pairs ---- */

DB_INLINE int compareWithCutoff(const so_Sorter *sorter, db_Bytes key)
{
    return db_compareBytes(key, (db_Bytes){sorter->cutoff.data, sorter->cutoff.size});
}

bool so_isWanted(const so_Sorter *sorter, db_Bytes key)
{
    return !sorter->hasCutoff || compareWithCutoff(sorter, key) < 0;
}

/* Cuts the entries of a sorted area down to those that are wanted. */
static RC cutOff(so_Sorter *sorter)
{
    sorter->count = (size_t)sorter->wanted;
    const db_Bytes key = sortedPair(sorter, sorter->count - 1).key;
    DB_TRY(db_makeRoom(&sorter->cutoff, key.size));
    db_putBytes(sorter->cutoff.data, key);
    sorter->cutoff.size = key.size;
    sorter->hasCutoff = true;
    return RC_OK;
}

/* The wanted pairs move to the front of the area. They stay in the order in which they came. */
static RC dropUnwanted(so_Sorter *sorter)
{
    sortArea(sorter);
    DB_TRY(cutOff(sorter));
    const uint8_t *last = sorter->entries[sorter->count - 1].pair;
    uint8_t *to = sorter->area.bytes;
    for (const uint8_t *at = to; at < sorter->area.bytes + sorter->area.used;) {
        const so_Pair pair = so_loadPair(at);
        const size_t size = so_pairSize(&pair);
        const int order = compareWithCutoff(sorter, pair.key);
        if (order < 0 || (order == 0 && at <= last)) {
            memmove(to, at, size);
            to += size;
        }
        at += size;
    }
    sorter->area.used = (size_t)(to - sorter->area.bytes);
    return RC_OK;
}

/* ---- Adding pairs, and making runs of them ---- */

static RC appendRun(so_Sorter *sorter)
{
    so_Run *runs = db_grow(sorter->runs, &sorter->runCapacity, sorter->runCount + 1, sizeof *runs);
    if (!runs)
        return RC_NO_MEMORY;
    sorter->runs = runs;
    return so_finishRun(&sorter->writer, &runs[sorter->runCount++]);
}

static RC spillArea(so_Sorter *sorter)
{
    if (sorter->count == 0)
        return RC_OK;
    sortArea(sorter);
    if (sorter->wanted > 0 && sorter->wanted < sorter->count)
        DB_TRY(cutOff(sorter));
    for (size_t rank = 0; rank < sorter->count; rank++) {
        const so_Pair pair = sortedPair(sorter, rank);
        DB_TRY(so_writeStoredPair(&sorter->writer, sorter->entries[rank].pair, pair));
    }
    sorter->area.used = sorter->count = 0;
    return appendRun(sorter);
}

/* The area has no room for a pair of this size. Afterwards it has, unless no area could have. */
static DB_NOINLINE RC makeRoom(so_Sorter *sorter, size_t size)
{
    if (sorter->wanted > 0 && sorter->wanted <= sorter->count / 2)
        DB_TRY(dropUnwanted(sorter));
    if (bytesNeeded(sorter, size) > sorter->area.budget)
        DB_TRY(spillArea(sorter));
    const size_t needed = bytesNeeded(sorter, size);
    return needed <= sorter->area.budget ? so_growArea(&sorter->area, needed) : RC_OK;
}

static DB_NOINLINE RC addAsRunOfItsOwn(so_Sorter *sorter, so_Pair pair)
{
    DB_TRY(so_writePair(&sorter->writer, &pair));
    return appendRun(sorter);
}

RC so_addToSorter(so_Sorter *sorter, db_Bytes key, db_Bytes payload)
{
    if (DB_UNLIKELY(sorter->hasCutoff) && !so_isWanted(sorter, key))
        return RC_OK;
    const so_Pair pair = {key, payload};
    const size_t size = so_pairSize(&pair);
    sorter->largestPair = db_max(sorter->largestPair, size);
    if (DB_UNLIKELY(bytesNeeded(sorter, size) > sorter->area.capacity)) {
        DB_TRY(makeRoom(sorter, size));
        if (bytesNeeded(sorter, size) > sorter->area.capacity)
            return addAsRunOfItsOwn(sorter, pair);
    }
    uint8_t *to = sorter->area.bytes + sorter->area.used;
    sorter->area.used += size;
    sorter->count++;
    so_storePair(to, &pair);
    return RC_OK;
}

/* ---- Merging the runs ---- */

/* Merges `count` runs from `first` on, and drops them. */
static RC mergeRuns(so_Sorter *sorter, size_t first, size_t count, so_Run *merged)
{
    DB_TRY(so_openMerge(&sorter->merge, &sorter->spill, sorter->runs + first, count));
    so_Pair pair;
    RC rc;
    while ((rc = so_nextMerged(&sorter->merge, &pair)) == RC_OK)
        DB_TRY(so_writePair(&sorter->writer, &pair));
    DB_TRY(db_unlessEnd(rc));
    so_closeMerge(&sorter->merge);
    for (size_t run = first; run < first + count; run++)
        so_dropRun(&sorter->spill, &sorter->runs[run]);
    return so_finishRun(&sorter->writer, merged);
}

/* Merges neighbours, which keeps the sort stable, and stops as soon as `fanIn` runs are left. */
static RC mergePass(so_Sorter *sorter, size_t fanIn)
{
    size_t kept = 0;
    for (size_t first = 0; first < sorter->runCount; kept++) {
        const size_t left = sorter->runCount - first;
        const size_t excess = kept + left > fanIn ? kept + left - fanIn : 0;
        const size_t count = db_min(db_min(fanIn, left), excess + 1);
        if (count > 1)
            DB_TRY(mergeRuns(sorter, first, count, &sorter->runs[kept]));
        else
            sorter->runs[kept] = sorter->runs[first];
        first += count;
    }
    sorter->runCount = kept;
    return RC_OK;
}

static DB_NOINLINE RC finishAdding(so_Sorter *sorter)
{
    if (sorter->runCount == 0) {
        sortArea(sorter);
        sorter->phase = READING_AREA;
        return RC_OK;
    }
    DB_TRY(spillArea(sorter));
    so_freeArea(&sorter->area);
    const size_t readerBytes = sorter->spill.blockBytes + sorter->largestPair;
    const size_t fanIn = db_max(2, sorter->area.budget / readerBytes);
    while (sorter->runCount > fanIn)
        DB_TRY(mergePass(sorter, fanIn));
    sorter->phase = MERGING;
    return so_openMerge(&sorter->merge, &sorter->spill, sorter->runs, sorter->runCount);
}

RC so_nextSorted(so_Sorter *sorter, so_Pair *pair)
{
    if (DB_UNLIKELY(sorter->phase == ADDING))
        DB_TRY(finishAdding(sorter));
    if (sorter->phase == MERGING)
        return so_nextMerged(&sorter->merge, pair);
    if (sorter->nextEntry == sorter->count)
        return SO_END();
    *pair = sortedPair(sorter, sorter->nextEntry++);
    return RC_OK;
}
