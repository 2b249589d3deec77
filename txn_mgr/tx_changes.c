/*
 * Which chunks of a page a transaction has changed, so that the log need not hold all of it.
 *
 * Owners do not have to say what they change. A page is copied before its change, and compared with
 * that *original* later. There is room for only a few originals, which is used in turn. So the
 * comparison happens at the commit, or earlier if another page needs the room. The frame collects
 * the results in its `changed` mask. If the page then changes again, it is copied again.
 */
#include "tx_internal.h"

#include "db_bytes.h"
#include "db_memory.h"

enum { BYTES_OF_ORIGINALS = 256 << 10, FEWEST_ORIGINALS = 4 };

/* Beyond either of these, it costs less to log a page whole than to go on copying it. */
enum { MOST_COPIES = 12, MOST_CHANGED_CHUNKS = TX_CHUNKS / 2 };

RC tx_startOriginals(tx_Store *store)
{
    const size_t fitting = db_min(store->pool.capacity / 8, BYTES_OF_ORIGINALS / store->pageSize);
    tx_Originals *originals = &store->originals;
    originals->count = (uint8_t)db_max(db_min(fitting, TX_MOST_ORIGINALS), FEWEST_ORIGINALS);
    originals->pages = db_malloc((size_t)originals->count * store->pageSize);
    return originals->pages ? RC_OK : RC_NO_MEMORY;
}

static uint8_t *originalAt(const tx_Store *store, size_t place)
{
    return store->originals.pages + place * store->pageSize;
}

DB_INLINE uint64_t compareChunks(const uint8_t *page, const uint8_t *original, size_t chunkSize)
{
    uint64_t mask = 0;
    for (size_t chunk = 0; chunk < TX_CHUNKS; chunk++) {
        const size_t at = chunk * chunkSize;
        mask |= (uint64_t)(memcmp(page + at, original + at, chunkSize) != 0) << chunk;
    }
    return mask;
}

uint64_t tx_changedChunks(const tx_Store *store, const bm_Frame *frame)
{
    if (!frame->original || frame->changed == TX_WHOLE_PAGE)
        return frame->changed;
    const uint8_t *original = originalAt(store, frame->original - 1U);
    /* With a constant size, the compiler compares without a call. */
    if (store->pageSize == PAGE_SIZE)
        return frame->changed | compareChunks(frame->data, original, PAGE_SIZE / TX_CHUNKS);
    return frame->changed | compareChunks(frame->data, original, store->pageSize / TX_CHUNKS);
}

/*
 * Compares the oldest original with its page, and returns its place for reuse. A page that is
 * pinned or has swizzled links may change further without a call of tx_willChange. It therefore
 * counts as changed all over.
 */
static uint8_t freeOldestOriginal(tx_Store *store)
{
    tx_Originals *originals = &store->originals;
    const uint8_t place = originals->next;
    originals->next = (uint8_t)((place + 1) % originals->count);
    bm_Frame *frame = originals->frames[place];
    if (frame && frame->dirtyAt && frame->original == place + 1) {
        const bool isSettled = frame->pins == 0 && frame->linksHeld == 0;
        frame->changed = isSettled ? tx_changedChunks(store, frame) : TX_WHOLE_PAGE;
        frame->original = 0;
    }
    return place;
}

/*
 * An original is of use only if the page differs from the last commit in no chunk but those of its
 * mask. That may not be so after a spill (tx_pages.c), or if the page has swizzled links.
 */
static bool isWorthCopying(const tx_Store *store, const bm_Frame *frame)
{
    return !store->spilled && !frame->linksHeld && frame->copies < MOST_COPIES &&
           __builtin_popcountll(frame->changed) <= MOST_CHANGED_CHUNKS;
}

/* The checksum is set only at the commit, when the page may no longer have an original. */
static uint64_t chunksOfChecksum(const tx_Store *store)
{
    const uint32_t chunks = TX_PAGE_KIND * TX_CHUNKS / store->pageSize;
    return chunks > 1 ? ((uint64_t)1 << chunks) - 1 : 1;
}

static void markDirty(tx_File *file, bm_Frame *frame)
{
    if (frame->dirtyAt)
        return;
    frame->changed = chunksOfChecksum(file->store);
    frame->original = frame->copies = 0;
    tx_touch(file);
    bm_poolMarkDirty(&file->store->pool, frame);
}

void tx_willChangeWhole(tx_File *file, bm_Frame *frame)
{
    markDirty(file, frame);
    frame->changed = TX_WHOLE_PAGE;
    file->changedAt = ++file->store->changes;
}

void tx_keepOriginal(tx_File *file, bm_Frame *frame)
{
    tx_Store *store = file->store;
    markDirty(file, frame);
    if (!isWorthCopying(store, frame)) {
        frame->changed = TX_WHOLE_PAGE;
        return;
    }
    const uint8_t place = freeOldestOriginal(store);
    store->originals.frames[place] = frame;
    frame->original = place + 1;
    frame->copies++;
    memcpy(originalAt(store, place), frame->data, store->pageSize);
}
