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

enum { FIRST_BUFFER_BYTES = 256, SMALL_AREA_BYTES = 32 << 10 };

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

/* ---- Areas ---- */

RC qy_prepareArea(qy_Area *area, size_t size)
{
    if (area->bytes && size <= area->capacity)
        return RC_OK;
    qy_freeArea(area);
    if (size <= SMALL_AREA_BYTES && area->budget > SMALL_AREA_BYTES) {
        area->capacity = SMALL_AREA_BYTES;
        area->bytes = db_malloc(SMALL_AREA_BYTES);
        return area->bytes ? RC_OK : RC_NO_MEMORY;
    }
    area->capacity = db_max(area->budget, size + 7) / 8 * 8;
    area->isMapped = true;
    return so_reserveArea(&area->bytes, area->capacity);
}

RC qy_growArea(qy_Area *area)
{
    qy_Area large = {area->budget, .capacity = area->budget / 8 * 8, area->used, .isMapped = true};
    DB_TRY(so_reserveArea(&large.bytes, large.capacity));
    memcpy(large.bytes, area->bytes, area->used);
    qy_freeArea(area);
    *area = large;
    return RC_OK;
}

RC qy_keepPair(qy_Area *area, const so_Pair *pair, bool *kept)
{
    const size_t size = so_pairSize(pair);
    if (area->used == 0)
        DB_TRY(qy_prepareArea(area, size));
    if (area->used + size > area->capacity && qy_canGrowArea(area))
        DB_TRY(qy_growArea(area));
    *kept = area->used + size <= area->capacity;
    if (*kept) {
        so_storePair(area->bytes + area->used, pair);
        area->used += size;
    }
    return RC_OK;
}

void qy_freeArea(qy_Area *area)
{
    if (area->isMapped)
        so_releaseArea(&area->bytes, area->capacity);
    else
        free(area->bytes);
    *area = (qy_Area){.budget = area->budget};
}
