#include "tx_long.h"

#include "db_cpu.h"

static size_t bytesPerPage(const tx_File *file)
{
    return file->store->pageSize - TX_LONG_HEADER_BYTES;
}

static uint32_t stampOf(tx_LongValue value)
{
    return value.crc + value.page;
}

uint32_t tx_pagesOfLong(const tx_File *file, tx_LongValue value)
{
    return (uint32_t)((value.size + (uint64_t)bytesPerPage(file) - 1) / bytesPerPage(file));
}

RC tx_checkLong(tx_File *file, tx_LongValue value)
{
    if (value.size > 0 && tx_pagesOfLong(file, value) < file->header.pageCount)
        return RC_OK;
    return TX_DAMAGED(file, value.page, "a long value of %u bytes cannot start there", value.size);
}

/* ---- Writing ---- */

/* Pages that lie side by side. */
typedef struct {
    uint32_t first;
    uint32_t followers;
} Run;

static bool extendRun(Run *run, uint32_t page)
{
    const bool follows = page == run->first + run->followers + 1 && run->followers < UINT16_MAX;
    run->followers += follows;
    return follows;
}

static RC endRun(tx_File *file, Run run)
{
    bm_Frame *frame;
    if (run.followers == 0)
        return RC_OK;
    DB_TRY(tx_pin(file, run.first, &frame));
    tx_willChange(file, frame);
    db_store16(frame->data + TX_LONG_RUN, (uint16_t)run.followers);
    tx_unpin(file, &frame);
    return RC_OK;
}

/* Links a new page to the pinned one, and pins that in its place. */
static RC appendPage(tx_File *file, bm_Frame **frame, Run *run)
{
    bm_Frame *next;
    DB_TRY(tx_pinNew(file, TX_LONG_PAGE, &next));
    db_store32((*frame)->data + TX_LONG_NEXT, next->page);
    tx_unpin(file, frame);
    *frame = next;
    if (extendRun(run, next->page))
        return RC_OK;
    DB_TRY(endRun(file, *run));
    *run = (Run){next->page, 0};
    return RC_OK;
}

RC tx_writeLong(tx_File *file, db_Bytes bytes, tx_LongValue *value)
{
    bm_Frame *frame;
    DB_TRY(tx_pinNew(file, TX_LONG_PAGE, &frame));
    *value = (tx_LongValue){frame->page, (uint32_t)bytes.size,
                            db_kernels.crc(0, bytes.data, bytes.size)};
    Run run = {frame->page, 0};
    RC rc = RC_OK;
    for (size_t done = 0; done < bytes.size && rc == RC_OK;) {
        const size_t part = db_min(bytes.size - done, bytesPerPage(file));
        db_store32(frame->data + TX_LONG_STAMP, stampOf(*value));
        memcpy(frame->data + TX_LONG_HEADER_BYTES, bytes.data + done, part);
        done += part;
        rc = done < bytes.size ? appendPage(file, &frame, &run) : endRun(file, run);
    }
    tx_unpin(file, &frame);
    return rc;
}

/* ---- Following the links. The value's size bounds the walk. ---- */

typedef struct {
    tx_File *file;
    tx_LongValue value;
    uint32_t next; /* 0 after the last page */
    size_t done;
    db_Bytes part; /* the value's bytes on the page that was pinned last */
} Walk;

static RC startWalk(tx_File *file, tx_LongValue value, Walk *walk)
{
    *walk = (Walk){.file = file, .value = value, .next = value.page};
    return tx_checkLong(file, value);
}

static RC pinNextPage(Walk *walk, bm_Frame **frame)
{
    const uint32_t number = walk->next;
    DB_TRY(tx_pin(walk->file, number, frame));
    const uint8_t *page = (*frame)->data;
    walk->part = (db_Bytes){page + TX_LONG_HEADER_BYTES,
                            db_min(walk->value.size - walk->done, bytesPerPage(walk->file))};
    walk->done += walk->part.size;
    walk->next = db_load32(page + TX_LONG_NEXT);
    if (page[TX_PAGE_KIND] == TX_LONG_PAGE &&
        db_load32(page + TX_LONG_STAMP) == stampOf(walk->value) &&
        (walk->next == 0) == (walk->done == walk->value.size))
        return RC_OK;
    tx_unpin(walk->file, frame);
    return TX_DAMAGED(walk->file, number, "it is no fitting part of the long value at page %u",
                      walk->value.page);
}

RC tx_readStartOfLong(tx_File *file, tx_LongValue value, uint8_t *to, size_t size)
{
    Walk walk;
    DB_TRY(startWalk(file, value, &walk));
    while (walk.done < size) {
        const size_t before = walk.done;
        bm_Frame *frame;
        DB_TRY(pinNextPage(&walk, &frame));
        memcpy(to + before, walk.part.data, db_min(walk.part.size, size - before));
        tx_unpin(file, &frame);
    }
    return RC_OK;
}

RC tx_readLong(tx_File *file, tx_LongValue value, uint8_t *to)
{
    return tx_readStartOfLong(file, value, to, value.size);
}

/* The chain goes in front of the free list as it is, and not page by page in reverse. */
RC tx_freeLong(tx_File *file, tx_LongValue value)
{
    const uint32_t firstFree = file->header.firstFree;
    Walk walk;
    DB_TRY(startWalk(file, value, &walk));
    do {
        bm_Frame *frame;
        DB_TRY(pinNextPage(&walk, &frame));
        tx_freePage(file, frame);
        db_store32(frame->data + TX_NEXT_FREE, walk.next ? walk.next : firstFree);
        tx_unpin(file, &frame);
    } while (walk.next);
    file->header.firstFree = value.page;
    return RC_OK;
}

RC tx_claimLong(tx_Census *census, tx_LongValue value)
{
    Walk walk;
    uint32_t toFollow = 0;
    DB_TRY(startWalk(census->file, value, &walk));
    do {
        bm_Frame *frame;
        const uint32_t page = walk.next;
        DB_TRY(pinNextPage(&walk, &frame));
        const uint32_t claimed = tx_pagesToSkip(frame->data);
        tx_unpin(census->file, &frame);
        DB_TRY(tx_claimPage(census, page));
        const bool isFollower = toFollow > 0;
        toFollow = isFollower ? toFollow - 1 : claimed;
        if ((isFollower && claimed > 0) || (toFollow > 0 && walk.next != page + 1))
            return TX_DAMAGED(census->file, page, "it miscounts the pages that follow it");
    } while (walk.next);
    return RC_OK;
}
