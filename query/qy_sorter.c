#include "qy_sorter.h"

/* The buffer takes at most an eighth of the budget. Unwanted pairs go once there are enough. */
enum { LARGEST_BUFFER = 256 << 10, BUDGET_SHARE = 8, FEWEST_TO_DROP = 32 };

static so_SortEntry *entriesOf(const qy_Sorter *sorter)
{
    return (so_SortEntry *)(void *)sorter->entries.data;
}

static RC sortBuffer(qy_Sorter *sorter)
{
    const size_t bytes = sorter->count * sizeof(so_SortEntry);
    DB_TRY(qy_reserve(&sorter->entries, 2 * bytes));
    so_SortEntry *entries = entriesOf(sorter);
    const uint8_t *at = sorter->pairs.data;
    for (size_t i = 0; i < sorter->count; i++) {
        const so_Pair pair = so_loadPair(at);
        entries[i] = (so_SortEntry){so_keyPiece(pair.key, 0), at};
        at = so_pairEnd(&pair);
    }
    if (sorter->count > 1)
        so_sortEntries(entries, entries + sorter->count, sorter->count);
    return RC_OK;
}

static RC dropUnwanted(qy_Sorter *sorter)
{
    DB_TRY(sortBuffer(sorter));
    so_Pair pair = {0};
    db_Room *kept = &sorter->spare;
    kept->size = 0;
    sorter->count = (size_t)sorter->wanted;
    for (size_t i = 0; i < sorter->count; i++) {
        pair = so_loadPair(entriesOf(sorter)[i].pair);
        DB_TRY(qy_appendPair(kept, &pair));
    }
    const db_Room all = sorter->pairs;
    sorter->pairs = *kept;
    *kept = all;
    sorter->hasCutoff = true;
    return qy_copyBytes(&sorter->cutoff, pair.key);
}

static void freeBuffers(qy_Sorter *sorter)
{
    db_freeRoom(&sorter->pairs);
    db_freeRoom(&sorter->entries);
    db_freeRoom(&sorter->spare);
}

static RC handOver(qy_Sorter *sorter)
{
    DB_TRY(so_openSorter(&sorter->large, sorter->budget, sorter->watch));
    so_wantOnlyFirst(sorter->large, sorter->wanted);
    const uint8_t *at = sorter->pairs.data;
    for (size_t i = 0; i < sorter->count; i++) {
        const so_Pair pair = so_loadPair(at);
        DB_TRY(so_addToSorter(sorter->large, pair.key, pair.payload));
        at = so_pairEnd(&pair);
    }
    freeBuffers(sorter);
    return RC_OK;
}

static bool hasRoomFor(const qy_Sorter *sorter, const so_Pair *pair)
{
    const size_t entryBytes = 2 * (sorter->count + 1) * sizeof(so_SortEntry);
    return sorter->pairs.size + so_pairSize(pair) + entryBytes <=
           db_min(LARGEST_BUFFER, sorter->budget / BUDGET_SHARE);
}

RC qy_addToSorter(qy_Sorter *sorter, const so_Pair *pair)
{
    if (!sorter->large) {
        const bool full = !hasRoomFor(sorter, pair);
        if (sorter->wanted > 0 && sorter->count / 2 >= sorter->wanted &&
            (full || sorter->count >= sorter->wanted + FEWEST_TO_DROP))
            DB_TRY(dropUnwanted(sorter));
        if (!full || hasRoomFor(sorter, pair)) {
            sorter->count++;
            return qy_appendPair(&sorter->pairs, pair);
        }
        DB_TRY(handOver(sorter));
    }
    return so_addToSorter(sorter->large, pair->key, pair->payload);
}

RC qy_nextSorted(qy_Sorter *sorter, so_Pair *pair)
{
    if (sorter->large)
        return so_nextSorted(sorter->large, pair);
    if (sorter->nextEntry == sorter->count)
        return SO_END();
    if (sorter->nextEntry == 0)
        DB_TRY(sortBuffer(sorter));
    *pair = so_loadPair(entriesOf(sorter)[sorter->nextEntry++].pair);
    return RC_OK;
}

void qy_clearSorter(qy_Sorter *sorter)
{
    so_closeSorter(sorter->large);
    sorter->large = NULL;
    sorter->pairs.size = sorter->count = sorter->nextEntry = 0;
    sorter->hasCutoff = false;
}

void qy_freeSorter(qy_Sorter *sorter)
{
    qy_clearSorter(sorter);
    freeBuffers(sorter);
    db_freeRoom(&sorter->cutoff);
}
