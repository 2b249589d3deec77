#include "qy_memory.h"

#include "db_memory.h"

enum { DEFAULT_BUDGET = 16 << 20, LEAST_BUDGET = 64 << 10, GREATEST_BUDGET = 1 << 30 };

RC qy_setBudget(size_t *budget, const QY_Options *options)
{
    const size_t wanted = options && options->memoryBytes ? options->memoryBytes : DEFAULT_BUDGET;
    *budget = db_min(db_max(wanted, LEAST_BUDGET), GREATEST_BUDGET);
    return options ? DB_CHECK_RESERVED(options) : RC_OK;
}

/* ---- Arenas ---- */

enum { FIRST_BUFFER_BYTES = 256 };

typedef struct qy_Chunk {
    struct qy_Chunk *older;
    _Alignas(8) uint8_t bytes[];
} Chunk;

void *qy_newBlock(size_t size)
{
    void *block = db_malloc(size);
    return block ? memset(block, 0, size) : NULL;
}

bool qy_growArena(qy_Arena *arena, size_t size)
{
    const size_t room = db_max(size, QY_BLOCK_BYTES - sizeof(Chunk));
    Chunk *chunk = qy_newBlock(sizeof *chunk + room);
    if (!chunk)
        return false;
    chunk->older = arena->chunks;
    *arena = (qy_Arena){chunk->bytes, room, chunk};
    return true;
}

void qy_freeArena(qy_Arena *arena)
{
    while (arena->chunks) {
        Chunk *chunk = arena->chunks;
        arena->chunks = chunk->older;
        free(chunk);
    }
}

/* ---- Buffers ---- */

RC qy_growBuffer(db_Room *buffer, size_t more)
{
    if (more >= QY_LARGEST_BUFFER - buffer->size)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "a row of the query takes over 1 GiB");
    uint8_t *data = db_grow(buffer->data, &buffer->capacity,
                            db_max(buffer->size + more + 1, FIRST_BUFFER_BYTES), 1);
    if (!data)
        return RC_NO_MEMORY;
    buffer->data = data;
    return RC_OK;
}
