/*
 * Sorting aggregate: once the rows are sorted by their keys, or if they come so, one group at a
 * time is in memory.
 *
 * For count(distinct x) the key is longer: the group's columns, a number that says which count it
 * is, and x. Equal values of x then lie together, and each change of key adds one to the count. A
 * row makes one pair for each such count. The first pair carries the arguments of the other
 * aggregates.
 */
#include "qy_group.h"

enum { NUMBER_BYTES = 2 };

typedef struct {
    db_Room key;
    uint8_t *state;
} Slot;

typedef struct {
    qy_Grouper grouper;
    so_Sorter *sorter; /* NULL if the rows come sorted */
    Slot slots[2];     /* the next group starts while the last one's row is still in use */
    Slot *current;     /* NULL before the first group, and after the last */
    db_Room lastKey;
    bool ended;
} SortGroup;

/* ---- Pairs ---- */

/* Replaces what follows the group's part of the key. */
static RC extendKey(qy_Source *source, size_t groupBytes, qy_Order distinct, int which,
                    db_Bytes *key)
{
    const uint8_t number[NUMBER_BYTES] = {(uint8_t)(which >> 8), (uint8_t)which};
    source->keyBytes.size = groupBytes;
    DB_TRY(qy_appendBytes(&source->keyBytes, (db_Bytes){number, NUMBER_BYTES}));
    DB_TRY(qy_appendKey(&source->keyBytes, (qy_Order){&distinct.keys[which], 1}, NULL,
                        source->input->values));
    *key = qy_contents(&source->keyBytes);
    return RC_OK;
}

static RC sortWithDistinct(SortGroup *self, qy_Order distinct)
{
    qy_Source *source = &self->grouper.source;
    so_Pair pair;
    RC rc;
    while ((rc = qy_nextPair(source, &pair)) == RC_OK) {
        const size_t groupBytes = pair.key.size;
        for (int which = 0; which < distinct.count; which++) {
            DB_TRY(extendKey(source, groupBytes, distinct, which, &pair.key));
            DB_TRY(so_addToSorter(self->sorter, pair.key, pair.payload));
            pair.payload.size = 0;
        }
    }
    return db_unlessEnd(rc);
}

static RC start(QY_Query *query)
{
    SortGroup *self = query->state;
    const qy_Aggregates *aggregates = query->group.aggregates;
    DB_TRY(qy_startGrouper(query, &self->grouper));
    for (int i = 0; i < 2; i++)
        QY_ALLOCATE(query, self->slots[i].state, aggregates->stateBytes);
    if (query->group.sorted)
        return RC_OK;
    DB_TRY(so_openSorter(&self->sorter, query->budget, &query->watch));
    return aggregates->distinct.count > 0 ? sortWithDistinct(self, aggregates->distinct)
                                          : qy_sortSource(&self->grouper.source, self->sorter);
}

/* Rows that come sorted are used as they are, and get no payload. */
DB_INLINE RC nextPair(const QY_Query *query, SortGroup *self, so_Pair *pair)
{
    if (!query->group.sorted)
        return so_nextSorted(self->sorter, pair);
    const qy_Order distinct = query->group.aggregates->distinct;
    DB_TRY(qy_nextKey(&self->grouper.source, pair));
    return distinct.count == 0
               ? RC_OK
               : extendKey(&self->grouper.source, pair->key.size, distinct, 0, &pair->key);
}

/* ---- Groups ---- */

DB_INLINE bool isInGroup(const Slot *group, db_Bytes key)
{
    return group && key.size >= group->key.size &&
           qy_sameKey((db_Bytes){key.data, group->key.size}, qy_contents(&group->key));
}

static RC startGroup(QY_Query *query, SortGroup *self, db_Bytes key)
{
    if (query->group.aggregates->distinct.count > 0)
        DB_TRY(qy_decodeGroup(query, &self->grouper, key, &key.size));
    self->current = &self->slots[self->current == self->slots];
    return qy_copyBytes(&self->current->key, key);
}

/* Sets `*which` to the number of the count that this key is for. */
static RC countIfNew(SortGroup *self, db_Bytes key, int *which)
{
    qy_Aggregates *aggregates = self->grouper.aggregates;
    const uint8_t *rest = key.data + self->current->key.size;
    if (key.size <= self->current->key.size + NUMBER_BYTES)
        return QY_DAMAGED_ROW();
    *which = rest[0] << 8 | rest[1];
    if (rest[NUMBER_BYTES] == QY_TAG_NULL || qy_sameKey(key, qy_contents(&self->lastKey)))
        return RC_OK;
    qy_countDistinct(aggregates, self->current->state, *which);
    return qy_copyBytes(&self->lastKey, key);
}

DB_INLINE RC addPair(const QY_Query *query, SortGroup *self, const so_Pair *pair)
{
    qy_Grouper *grouper = &self->grouper;
    int which = 0;
    if (grouper->aggregates->distinct.count > 0)
        DB_TRY(countIfNew(self, pair->key, &which));
    if (which > 0)
        return RC_OK;
    if (query->group.sorted)
        return qy_accumulate(grouper->aggregates, self->current->state, query->inputs[0]->values);
    DB_TRY(qy_unpack(grouper->aggregates->arguments, pair->payload, grouper->arguments));
    return qy_accumulate(grouper->aggregates, self->current->state, grouper->arguments);
}

static RC finish(QY_Query *query, SortGroup *self, const Slot *group)
{
    return qy_finishGroup(query, &self->grouper, qy_contents(&group->key), group->state);
}

static RC nextGroup(QY_Query *query)
{
    SortGroup *self = query->state;
    qy_clearFinished(&self->grouper);
    if (self->ended)
        return SO_END();
    so_Pair pair = {0};
    RC rc;
    while ((rc = nextPair(query, self, &pair)) == RC_OK) {
        const Slot *before = self->current;
        if (!isInGroup(before, pair.key))
            DB_TRY(startGroup(query, self, pair.key));
        DB_TRY(addPair(query, self, &pair));
        if (before && before != self->current)
            return finish(query, self, before);
    }
    DB_TRY(db_unlessEnd(rc));
    self->ended = true;
    if (self->current)
        return finish(query, self, self->current);
    /* Without grouping columns there is one group even of no rows. */
    return query->group.columns.count == 0 ? finish(query, self, self->slots) : SO_END();
}

static void release(QY_Query *query)
{
    SortGroup *self = query->state;
    for (int i = 0; i < 2; i++) {
        if (self->slots[i].state)
            qy_clearState(query->group.aggregates, self->slots[i].state);
        db_freeRoom(&self->slots[i].key);
    }
    db_freeRoom(&self->lastKey);
    so_closeSorter(self->sorter);
    qy_freeGrouper(&self->grouper);
}

const qy_Algorithm qy_sortGroup = {"sorting aggregate", sizeof(SortGroup), nextGroup, start,
                                   release};
