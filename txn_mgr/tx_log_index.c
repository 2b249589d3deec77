#include "tx_log_index.h"

#include "db_bytes.h"
#include "db_fail.h"
#include "db_memory.h"

enum { FIRST_CAPACITY = 64, MOST_FRAMES = 1 << 30 };

/* The page's slot, or the empty one that it would get. At most half of the slots are in use. */
static uint32_t *slotOf(const tx_LogIndex *index, uint32_t file, uint32_t page)
{
    const size_t mask = 2 * index->capacity - 1;
    for (size_t at = (size_t)db_mix(tx_pageKey(file, page));; at++) {
        uint32_t *slot = &index->slots[at & mask];
        if (!*slot ||
            (index->frames[*slot - 1].page == page && index->frames[*slot - 1].file == file))
            return slot;
    }
}

static void makeNewest(tx_LogIndex *index, size_t at)
{
    tx_LogFrame *frame = &index->frames[at];
    uint32_t *slot = slotOf(index, frame->file, frame->page);
    frame->older = *slot;
    *slot = (uint32_t)at + 1;
}

static void fillSlots(tx_LogIndex *index)
{
    memset(index->slots, 0, 2 * index->capacity * sizeof *index->slots);
    for (size_t at = 0; at < index->count; at++)
        makeNewest(index, at);
}

static RC grow(tx_LogIndex *index)
{
    if (index->capacity == MOST_FRAMES)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "the log may hold at most %d pages", MOST_FRAMES);
    size_t capacity = index->capacity;
    tx_LogFrame *frames =
        db_grow(index->frames, &capacity, db_max(capacity + 1, FIRST_CAPACITY), sizeof *frames);
    if (!frames)
        return RC_NO_MEMORY;
    index->frames = frames;
    uint32_t *slots = db_realloc(index->slots, 2 * capacity * sizeof *slots);
    if (!slots)
        return RC_NO_MEMORY;
    index->slots = slots;
    index->capacity = capacity;
    fillSlots(index);
    return RC_OK;
}

RC tx_indexFrame(tx_LogIndex *index, tx_LogFrame frame)
{
    if (index->count == index->capacity)
        DB_TRY(grow(index));
    index->frames[index->count] = frame;
    makeNewest(index, index->count++);
    return RC_OK;
}

tx_LogFrame *tx_findFrame(const tx_LogIndex *index, size_t among, uint32_t file, uint32_t page)
{
    uint32_t link = among > 0 ? *slotOf(index, file, page) : 0;
    while (link > among)
        link = index->frames[link - 1].older;
    return link ? &index->frames[link - 1] : NULL;
}

/* Newest first, so a slot is emptied only after every one that was probed past it. */
void tx_keepFrames(tx_LogIndex *index, size_t count)
{
    while (index->count > count) {
        const tx_LogFrame *newest = &index->frames[--index->count];
        *slotOf(index, newest->file, newest->page) = newest->older;
    }
}

/* A huge transaction may have blown the arrays up. They stay as they are if they cannot shrink. */
static void shrink(tx_LogIndex *index)
{
    while (index->capacity > FIRST_CAPACITY && index->capacity > 4 * index->count)
        index->capacity /= 2;
    tx_LogFrame *frames = realloc(index->frames, index->capacity * sizeof *frames);
    uint32_t *slots = realloc(index->slots, 2 * index->capacity * sizeof *slots);
    index->frames = frames ? frames : index->frames;
    index->slots = slots ? slots : index->slots;
}

void tx_forgetFrames(tx_LogIndex *index, size_t count)
{
    if (count == 0)
        return;
    index->count -= count;
    memmove(index->frames, index->frames + count, index->count * sizeof *index->frames);
    shrink(index);
    fillSlots(index);
}

void tx_freeLogIndex(tx_LogIndex *index)
{
    free(index->frames);
    free(index->slots);
    *index = (tx_LogIndex){0};
}
