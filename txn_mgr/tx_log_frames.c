/* Reading from the log: bytes through a window, and pages and headers from their frames. */
#include "tx_log_format.h"

#include "db_memory.h"

/* Most looks at the log find nothing new, so the first read is small. Further ones grow. */
enum { FIRST_READ_AHEAD = 2048 };

void tx_dropWindow(tx_Log *log)
{
    log->window = (tx_LogWindow){.bytes = log->window.bytes, .readAhead = FIRST_READ_AHEAD};
}

static bool startsInWindow(const tx_LogWindow *window, const tx_Segment *segment, uint64_t offset)
{
    return window->size > 0 && window->generation == segment->generation &&
           offset >= window->offset && offset - window->offset <= window->size;
}

static RC fillWindow(tx_LogWindow *window, const tx_Segment *segment, uint64_t offset, size_t size)
{
    size_t got;
    if (!window->bytes && !(window->bytes = db_malloc(TX_WINDOW_BYTES)))
        return RC_NO_MEMORY;
    window->size = 0;
    DB_TRY(sm_read(&segment->file, window->bytes, size, offset, &got));
    window->generation = segment->generation;
    window->offset = offset;
    window->size = got;
    window->reachesEnd = got < size;
    return RC_OK;
}

static RC fetch(tx_Log *log, const tx_Segment *segment, uint64_t offset, size_t size,
                bool readsAhead, const uint8_t **bytes)
{
    tx_LogWindow *window = &log->window;
    if (!startsInWindow(window, segment, offset) ||
        (offset + size > window->offset + window->size && !window->reachesEnd)) {
        const size_t ahead = readsAhead ? window->readAhead : 0;
        DB_TRY(fillWindow(window, segment, offset, db_min(size + ahead, TX_WINDOW_BYTES)));
        if (readsAhead)
            window->readAhead = db_min(4 * ahead, TX_WINDOW_BYTES);
    }
    const size_t start = (size_t)(offset - window->offset);
    *bytes = start + size <= window->size ? window->bytes + start : NULL;
    return RC_OK;
}

RC tx_fetch(tx_Log *log, const tx_Segment *segment, uint64_t offset, size_t size,
            const uint8_t **bytes)
{
    return fetch(log, segment, offset, size, true, bytes);
}

static RC damagedFrame(const tx_Log *log, const tx_LogFrame *frame)
{
    return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: page %u cannot be read at byte %llu",
                   tx_segmentOf(log, frame)->file.path, frame->page,
                   (unsigned long long)frame->offset);
}

static RC fetchFrame(tx_Log *log, const tx_LogFrame *frame, const uint8_t **bytes)
{
    const size_t size = tx_frameSize(log, frame);
    DB_TRY(fetch(log, tx_segmentOf(log, frame), frame->offset, size, false, bytes));
    return *bytes && tx_frameChecksum(frame, *bytes, size) == frame->checksum
               ? RC_OK
               : damagedFrame(log, frame);
}

bool tx_coversPage(const tx_Log *log, const tx_LogFrame *newest)
{
    const tx_LogFrame *frame = newest;
    while (frame && frame->mask != TX_WHOLE_PAGE)
        frame = tx_olderFrame(&log->index, frame);
    return frame != NULL;
}

static RC copyChunks(tx_Log *log, const tx_LogFrame *frame, uint64_t wanted, uint8_t *page)
{
    const size_t chunkSize = log->pageSize / TX_CHUNKS;
    const uint8_t *from;
    DB_TRY(fetchFrame(log, frame, &from));
    if (wanted == TX_WHOLE_PAGE) {
        memcpy(page, from, log->pageSize);
        return RC_OK;
    }
    for (uint64_t left = frame->mask; left; left &= left - 1, from += chunkSize) {
        const size_t chunk = (size_t)__builtin_ctzll(left);
        if (wanted >> chunk & 1)
            memcpy(page + chunk * chunkSize, from, chunkSize);
    }
    return RC_OK;
}

/* From new to old, so a frame whose chunks have all been written again since is never read. */
RC tx_applyFrames(tx_Log *log, const tx_LogFrame *newest, uint8_t *page)
{
    uint64_t missing = TX_WHOLE_PAGE;
    for (const tx_LogFrame *frame = newest; frame && missing;
         frame = tx_olderFrame(&log->index, frame)) {
        if (frame->mask & missing)
            DB_TRY(copyChunks(log, frame, frame->mask & missing, page));
        missing &= ~frame->mask;
    }
    return RC_OK;
}

bool tx_applyFrameAtHand(tx_Log *log, const tx_LogFrame *frame, uint8_t *page)
{
    const tx_LogWindow *window = &log->window;
    return startsInWindow(window, tx_segmentOf(log, frame), frame->offset) &&
           frame->offset + tx_frameSize(log, frame) <= window->offset + window->size &&
           copyChunks(log, frame, frame->mask, page) == RC_OK;
}

RC tx_readHeaderFrame(tx_Log *log, const tx_LogFrame *frame, sm_Header *header)
{
    const uint8_t *bytes;
    DB_TRY(fetchFrame(log, frame, &bytes));
    if (tx_dropsFile(frame) || !sm_decodeHeader(bytes, frame->file, header) ||
        header->id != log->id || header->pageSize != log->pageSize ||
        header->pageCount > frame->mostPages)
        return damagedFrame(log, frame);
    /* Version 1 logged the generation before the checkpoint, where version 2 has that after it. */
    header->generation = tx_segmentOf(log, frame)->nextGeneration;
    return RC_OK;
}
