#include "so_area.h"

#include "db_memory.h"
#include "sm_system.h"

/* While an area moves, its old and its new memory are both held. So a small one stays far below the
 * budget. */
enum { FIRST_STEP = 4 << 10, LAST_STEP = 256 << 10, GROWTH = 8 };

static RC allocate(so_Area *area, size_t size)
{
    for (size_t step = FIRST_STEP; step <= db_min(LAST_STEP, area->budget / GROWTH);
         step *= GROWTH) {
        if (size <= step) {
            area->capacity = step;
            area->bytes = db_malloc(step);
            return area->bytes ? RC_OK : RC_NO_MEMORY;
        }
    }
    void *memory;
    area->capacity = db_max(area->budget, size + 7) / 8 * 8;
    if (sm_system->reserve(area->capacity, &memory) != 0)
        return DB_NO_MEMORY();
    area->bytes = memory;
    area->isMapped = true;
    return RC_OK;
}

RC so_growArea(so_Area *area, size_t size)
{
    if (size <= area->capacity)
        return RC_OK;
    if (area->used == 0)
        so_freeArea(area);
    so_Area larger = {.budget = area->budget, .used = area->used};
    DB_TRY(allocate(&larger, size));
    db_putBytes(larger.bytes, (db_Bytes){area->bytes, area->used});
    so_freeArea(area);
    *area = larger;
    return RC_OK;
}

void so_freeArea(so_Area *area)
{
    if (area->isMapped)
        sm_system->release(area->bytes, area->capacity);
    else
        free(area->bytes);
    area->bytes = NULL;
    area->capacity = area->used = 0;
    area->isMapped = false;
}

RC so_keepPair(so_Area *area, const so_Pair *pair, bool *kept)
{
    const size_t end = area->used + so_pairSize(pair);
    if (DB_UNLIKELY(end > area->capacity) && (area->used == 0 || end <= area->budget))
        DB_TRY(so_growArea(area, end));
    *kept = end <= area->capacity;
    if (*kept) {
        so_storePair(area->bytes + area->used, pair);
        area->used = end;
    }
    return RC_OK;
}
