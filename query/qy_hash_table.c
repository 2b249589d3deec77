#include "qy_hash_table.h"

/* At least half of the slots are empty, which keeps searches short. */
enum {
    ALIGNMENT = 8,
    SLOTS_A_KEY = 2,
    FEWEST_SLOTS = 256,
    BYTES_A_KEY = SLOTS_A_KEY * sizeof(qy_Slot)
};

static size_t entrySize(const qy_HashTable *table, const so_Pair *pair)
{
    const size_t size = sizeof(qy_Entry) + table->stateBytes + so_pairSize(pair);
    return (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

qy_Entry *qy_nextEntry(const qy_HashTable *table, size_t *offset)
{
    if (*offset >= table->area.used)
        return NULL;
    qy_Entry *entry = qy_entryAt(table, *offset);
    const so_Pair pair = qy_entryPair(table, entry);
    *offset += entrySize(table, &pair);
    return entry;
}

static void fillSlot(qy_HashTable *table, uint32_t tag, size_t offset)
{
    size_t at = qy_homeSlot(table, tag);
    while (table->slots[at].tag)
        at = qy_slotAfter(table, at);
    table->slots[at] = (qy_Slot){tag, (uint32_t)offset};
}

/* The new slots overwrite the old ones, so they are filled from the entries. */
static void makeSlots(qy_HashTable *table, size_t count)
{
    table->slotCount = count;
    table->slots = (qy_Slot *)(table->area.bytes + table->area.capacity) - count;
    memset(table->slots, 0, count * sizeof *table->slots);
    const qy_Entry *entry;
    for (size_t offset = 0, next = 0; (entry = qy_nextEntry(table, &next)); offset = next) {
        if (entry->tag)
            fillSlot(table, entry->tag, offset);
    }
}

/* The slots of a table that is full of entries of this size. */
static size_t slotsWhenFull(const qy_HashTable *table, size_t bytesOfEntries)
{
    return table->area.capacity / (bytesOfEntries + BYTES_A_KEY) * SLOTS_A_KEY;
}

static RC startTable(qy_HashTable *table, size_t size)
{
    DB_TRY(so_growArea(&table->area, size + FEWEST_SLOTS * sizeof(qy_Slot)));
    const size_t wanted = db_min(table->expectedKeys * SLOTS_A_KEY, slotsWhenFull(table, size));
    makeSlots(table, db_max(wanted, FEWEST_SLOTS));
    return RC_OK;
}

static bool hasRoom(const qy_HashTable *table, size_t size, size_t slotCount)
{
    return table->area.used + size + slotCount * sizeof(qy_Slot) <= table->area.capacity;
}

/* False if there is no room for enough slots to be worth the work. */
static bool growSlots(qy_HashTable *table, size_t size)
{
    const size_t most = slotsWhenFull(table, table->area.used / table->keyCount);
    const size_t count = db_min(4 * table->slotCount, most);
    if (count < table->slotCount + table->slotCount / 8 || !hasRoom(table, size, count))
        return false;
    makeSlots(table, count);
    return true;
}

static bool makeRoom(qy_HashTable *table, size_t size, bool isNewKey)
{
    if (!hasRoom(table, size, table->slotCount))
        return false;
    return !isNewKey || (table->keyCount + 1) * SLOTS_A_KEY <= table->slotCount ||
           growSlots(table, size);
}

/* Moves the table to a larger area. `*entry`, unless it is NULL, is made to point there. */
static RC growTable(qy_HashTable *table, qy_Entry **entry)
{
    const size_t offset = *entry ? (size_t)((uint8_t *)*entry - table->area.bytes) : 0;
    DB_TRY(so_growArea(&table->area, table->area.capacity + 1));
    makeSlots(table, table->slotCount);
    if (*entry)
        *entry = qy_entryAt(table, offset);
    return RC_OK;
}

RC qy_addEntry(qy_HashTable *table, const so_Pair *pair, uint64_t hash, qy_Entry *first,
               qy_Entry **entry)
{
    const size_t size = entrySize(table, pair);
    *entry = NULL;
    if (!table->slots)
        DB_TRY(startTable(table, size));
    while (!makeRoom(table, size, !first)) {
        if (!so_canGrowArea(&table->area))
            return RC_OK;
        DB_TRY(growTable(table, &first));
    }

    const size_t offset = table->area.used;
    table->area.used += size;
    qy_Entry *added = *entry = qy_entryAt(table, offset);
    if (table->stateBytes)
        memset(qy_entryState(added), 0, table->stateBytes);
    so_storePair(qy_entryState(added) + table->stateBytes, pair);
    if (first) {
        *added = (qy_Entry){.nextSame = first->nextSame};
        first->nextSame = (uint32_t)offset;
    } else {
        *added = (qy_Entry){.tag = qy_tagOf(hash)};
        fillSlot(table, added->tag, offset);
        table->keyCount++;
    }
    return RC_OK;
}

void qy_clearTable(qy_HashTable *table, uint64_t expectedKeys)
{
    table->area.used = table->keyCount = 0;
    table->slots = NULL;
    table->expectedKeys =
        expectedKeys < table->area.budget ? (size_t)expectedKeys : table->area.budget;
}

uint64_t qy_tablesFor(const qy_HashTable *table, const so_Run *run)
{
    const size_t overhead = sizeof(qy_Entry) + table->stateBytes + ALIGNMENT + BYTES_A_KEY;
    return (run->bytes + run->pairs * overhead + table->area.budget - 1) / table->area.budget;
}
