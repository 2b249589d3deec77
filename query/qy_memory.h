/*
 * The memory of an operator. What lasts as long as the operator comes from its arena, and one row
 * or key at a time goes into a buffer (a db_Room). Many rows go into an area (so_area.h), which is
 * what the operator's budget limits.
 */
#ifndef MINIDB_QY_MEMORY_H
#define MINIDB_QY_MEMORY_H

#include "db_memory.h"
#include "query.h"
#include "so_area.h"
#include "so_spill.h"

/* Checks the options, and gives the budget that they stand for. */
RC qy_setBudget(size_t *budget, const QY_Options *options);

/* An arena holds many small things that are freed together, which saves calls of malloc. */
typedef struct {
    uint8_t *next;
    size_t room;
    struct qy_Chunk *chunks;
} qy_Arena;

/* malloc keeps freed blocks up to this size at hand. */
enum { QY_BLOCK_BYTES = 1024 };
/* As calloc, which is slower because it does not use those blocks. */
void *qy_newBlock(size_t size);

/* Gives the arena room for `size` bytes. All of an arena's room is zeroed. */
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

#endif
