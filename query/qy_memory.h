/*
 * The three kinds of memory that operators have: an arena for what lasts as long as they do, a
 * buffer for one row, and an area for their budget.
 */
#ifndef MINIDB_QY_MEMORY_H
#define MINIDB_QY_MEMORY_H

#include "db_memory.h"
#include "query.h"
#include "so_spill.h"

/* Checks the options, and gives the budget that they stand for. */
RC qy_setBudget(size_t *budget, const QY_Options *options);

/* Many small things that are freed together. Opening a query then takes few calls of malloc. */
typedef struct {
    uint8_t *next;
    size_t room;
    struct qy_Chunk *chunks;
} qy_Arena;

/* A size that malloc keeps at hand, where calloc would take its slower way. */
enum { QY_BLOCK_BYTES = 1024 };
/* Zeroed, and for `free`. */
void *qy_newBlock(size_t size);

/* Gives it room for `size` bytes. All of an arena's room is zeroed. */
bool qy_growArena(qy_Arena *arena, size_t size);

/* Zeroed, and aligned to 8. NULL, with the message set, if memory ran out. */
DB_INLINE void *qy_allocate(qy_Arena *arena, size_t size)
{
    size = (size + 7) / 8 * 8;
    if (DB_UNLIKELY(size > arena->room) && !qy_growArena(arena, size))
        return NULL;
    arena->next += size;
    arena->room -= size;
    return arena->next - size;
}

void qy_freeArena(qy_Arena *arena);

/* ---- Appending to a buffer. RC_LIMIT_EXCEEDED if it would reach the largest size. ---- */

enum { QY_LARGEST_BUFFER = 1 << 30 };

/* The slow path of qy_reserve. */
RC qy_growBuffer(db_Room *buffer, size_t more);

/* Makes room for `more` bytes after the first `size`. `data` is then not NULL. */
DB_INLINE RC qy_reserve(db_Room *buffer, size_t more)
{
    return buffer->size + more < buffer->capacity ? RC_OK : qy_growBuffer(buffer, more);
}

DB_INLINE db_Bytes qy_contents(const db_Room *buffer)
{
    return (db_Bytes){buffer->data, buffer->size};
}

DB_INLINE RC qy_appendBytes(db_Room *buffer, db_Bytes bytes)
{
    DB_TRY(qy_reserve(buffer, bytes.size));
    db_putBytes(buffer->data + buffer->size, bytes);
    buffer->size += bytes.size;
    return RC_OK;
}

DB_INLINE RC qy_copyBytes(db_Room *buffer, db_Bytes bytes)
{
    buffer->size = 0;
    return qy_appendBytes(buffer, bytes);
}

DB_INLINE RC qy_appendPair(db_Room *buffer, const so_Pair *pair)
{
    const size_t size = so_pairSize(pair);
    DB_TRY(qy_reserve(buffer, size));
    so_storePair(buffer->data + buffer->size, pair);
    buffer->size += size;
    return RC_OK;
}

/*
 * Starts as {.budget = bytes}, and is filled from the front. Setting `used` to 0 empties it. It is
 * small at first, since mapping the whole budget takes longer than a small query does.
 */
typedef struct {
    size_t budget;
    uint8_t *bytes;
    size_t capacity;
    size_t used;
    bool isMapped;
} qy_Area;

/*
 * Readies an empty area for `size` bytes, even beyond its budget: an operator that could not hold
 * one row would never get on. The capacity is then a multiple of 8.
 */
RC qy_prepareArea(qy_Area *area, size_t size);

static inline bool qy_canGrowArea(const qy_Area *area)
{
    return area->capacity < area->budget / 8 * 8;
}

/* Moves what a small area holds to one of the whole budget. */
RC qy_growArea(qy_Area *area);

/* Appends a copy of the pair if there is room, as there always is for the first. */
RC qy_keepPair(qy_Area *area, const so_Pair *pair, bool *kept);

/* Gives the pair at `*offset` and moves that on. False after the last. */
DB_INLINE bool qy_nextKeptPair(const qy_Area *area, size_t *offset, so_Pair *pair)
{
    if (*offset >= area->used)
        return false;
    *pair = so_loadPair(area->bytes + *offset);
    *offset = (size_t)(so_pairEnd(pair) - area->bytes);
    return true;
}

/* Safe to repeat. The area may be used again. */
void qy_freeArea(qy_Area *area);

#endif
