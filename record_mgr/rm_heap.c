#include "rm_heap.h"

#include "db_memory.h"

enum { AT_ROWS = 0, AT_DATA_PAGES = 6, AT_TAIL = 10, AT_ROOM_LISTS = 14 };

/* ---- The heap's part in owning its file ---- */

const char *rm_checkHeapPage(const rm_Heap *heap, const uint8_t *page)
{
    if (page[TX_PAGE_KIND] != TX_DATA_PAGE && page[TX_PAGE_KIND] != TX_CATALOG_PAGE)
        return "it is no kind of page that a table has";
    return rm_checkSlots(page, heap->pageSize, heap->scratch);
}

void rm_saveHeapState(const rm_Heap *heap, uint8_t bytes[SM_STATE_BYTES])
{
    const rm_HeapState *state = &heap->state;
    db_store32(bytes + AT_ROWS, (uint32_t)state->rows);
    db_store16(bytes + AT_ROWS + 4, (uint16_t)(state->rows >> 32));
    db_store32(bytes + AT_DATA_PAGES, state->dataPages);
    db_store32(bytes + AT_TAIL, state->tail);
    for (size_t list = 0; list < RM_ROOM_LISTS; list++)
        db_store32(bytes + AT_ROOM_LISTS + 4 * list, state->roomLists[list]);
}

void rm_loadHeapState(rm_Heap *heap, const uint8_t bytes[SM_STATE_BYTES])
{
    rm_HeapState *state = &heap->state;
    state->rows = db_load32(bytes + AT_ROWS) | (uint64_t)db_load16(bytes + AT_ROWS + 4) << 32;
    state->dataPages = db_load32(bytes + AT_DATA_PAGES);
    state->tail = db_load32(bytes + AT_TAIL);
    for (size_t list = 0; list < RM_ROOM_LISTS; list++)
        state->roomLists[list] = db_load32(bytes + AT_ROOM_LISTS + 4 * list);
}

RC rm_openHeap(rm_Heap *heap, tx_File *file)
{
    const uint32_t pageSize = file->store->pageSize;
    *heap = (rm_Heap){.file = file, .pageSize = pageSize, .scratch = db_malloc(pageSize)};
    if (!heap->scratch)
        return RC_NO_MEMORY;
    /* On the largest pages this leaves room for exactly two or four full pieces. */
    heap->maxCell = (uint32_t)db_min(pageSize, RM_MAX_CELL_BYTES + 1) - rm_slotOffset(1);
    rm_loadHeapState(heap, file->header.state);
    return RC_OK;
}

void rm_freeHeap(rm_Heap *heap)
{
    free(heap->scratch);
    free(heap->joined);
}

RC rm_formatHeap(rm_Heap *heap)
{
    bm_Frame *frame = NULL;
    heap->state = (rm_HeapState){0};
    DB_TRY(tx_pinNew(heap->file, TX_CATALOG_PAGE, &frame));
    rm_formatPage(rm_pageOf(heap, frame));
    rm_addCell(rm_pageOf(heap, frame), RM_ROW, 0, heap->scratch);
    tx_unpin(heap->file, &frame);
    return RC_OK;
}

/* ---- Reading ---- */

RC rm_damagedRow(const rm_Heap *heap, RID rid)
{
    return TX_DAMAGED(heap->file, (uint32_t)rid.page, "record %d.%d does not match the schema",
                      rid.page, rid.slot);
}

RC rm_measureHead(const rm_Heap *heap, rm_Row *row)
{
    if (row->bytes.size < RM_HEAD_BYTES)
        return rm_damagedRow(heap, row->rid);
    row->headSize = rm_longEntryAt(db_load16(row->bytes.data + RM_AT_LONG_COUNT));
    return row->headSize <= row->bytes.size ? RC_OK : rm_damagedRow(heap, row->rid);
}

/*
 * The page's header, the slot and the row are each found through the one before, and each is likely
 * to miss the processor's cache. So ask for all three at once. The row is guessed to be where it
 * would lie if the rows before it were of average size.
 */
DB_INLINE void prefetchSlotAndRow(const rm_Heap *heap, const uint8_t *page, uint32_t slot)
{
    enum { LINE = 64 };
    const uint32_t within = heap->pageSize - 1;
    __builtin_prefetch(page);
    __builtin_prefetch(page + (rm_slotOffset(slot) & within));

    /* A full page is taken to have half a row to spare. */
    const uint64_t halfRows = (2 * heap->state.rows + heap->state.dataPages) | 1;
    const uint64_t room = (uint64_t)heap->state.dataPages * (heap->pageSize - RM_PAGE_HEADER_BYTES);
    const uint32_t withSlots = (uint32_t)(2 * room * (slot + 1) / halfRows);
    const uint32_t guess = heap->pageSize - withSlots + (slot + 1) * RM_SLOT_BYTES + LINE / 4;
    __builtin_prefetch(page + (guess & within));
    __builtin_prefetch(page + ((guess + LINE) & within));
    __builtin_prefetch(page + ((guess - LINE) & within));
}

DB_INLINE const uint8_t *guessPage(const rm_Heap *heap, RID rid)
{
    return bm_poolGuess(&heap->file->store->pool, heap->file, (uint32_t)rid.page);
}

void rm_prefetchRow(const rm_Heap *heap, RID rid)
{
    prefetchSlotAndRow(heap, guessPage(heap, rid), (uint32_t)rid.slot);
}

/* As rm_peekPage, but has the processor fetch the row while the pool looks for the page. */
DB_INLINE RC peekPageOfRow(rm_Heap *heap, RID rid, const uint8_t **page)
{
    if (rm_holdsPage(heap, heap->lastFrame, (uint32_t)rid.page))
        return rm_peekPage(heap, (uint32_t)rid.page, page);
    const uint8_t *guessed = guessPage(heap, rid);
    prefetchSlotAndRow(heap, guessed, (uint32_t)rid.slot);
    DB_TRY(rm_peekPage(heap, (uint32_t)rid.page, page));
    if (*page != guessed)
        prefetchSlotAndRow(heap, *page, (uint32_t)rid.slot);
    return RC_OK;
}

RC rm_readRow(rm_Heap *heap, RID rid, rm_Row *row)
{
    if (rid.page >= RM_FIRST_DATA_PAGE && (uint32_t)rid.page < heap->file->header.pageCount) {
        const uint8_t *page = NULL;
        DB_TRY(peekPageOfRow(heap, rid, &page));
        const rm_Cell cell = rm_findCell(page, TX_DATA_PAGE, rid.slot);
        if (rm_isRow(cell.kind))
            return rm_rowOfCell(heap, page, cell, rid, row);
    }
    return DB_FAIL(RC_RM_RECORD_NOT_FOUND, "%s has no record %d.%d", heap->file->path, rid.page,
                   rid.slot);
}

RC rm_readCatalogRow(rm_Heap *heap, db_Bytes *row)
{
    const uint8_t *page = NULL;
    DB_TRY(rm_peekPage(heap, RM_CATALOG_PAGE, &page));
    const rm_Cell cell = rm_findCell(page, TX_CATALOG_PAGE, 0);
    if (!rm_isRow(cell.kind) || rm_slotCount(page) != 1)
        return TX_DAMAGED(heap->file, RM_CATALOG_PAGE, "it does not hold the catalog");
    rm_Row found = {0};
    const RC rc = rm_rowOfCell(heap, page, cell, RM_CATALOG_RID, &found);
    *row = found.bytes;
    return rc;
}

/* ---- Changing ---- */

static const uint8_t noLink[RM_LINK_BYTES];

/* Writes a row in pieces, and points its forward cell at them. */
static RC chainRow(rm_Heap *heap, const rm_Row *row)
{
    const RID rid = row->rid;
    RID first;
    bm_Frame *frame = NULL;
    DB_TRY(rm_writeChain(heap, row, &first));
    DB_TRY(rm_visitPage(heap, (uint32_t)rid.page, &frame));
    tx_willChange(heap->file, frame);
    rm_storeLink(frame->data + rm_cellAt(frame->data, (uint32_t)rid.slot).offset, first);
    return RC_OK;
}

/* Frees the row's pieces, if it has any, and gives the frame of its page as rm_visitPage does. */
static RC visitUnchained(rm_Heap *heap, RID rid, bm_Frame **frame)
{
    DB_TRY(rm_visitPage(heap, (uint32_t)rid.page, frame));
    const rm_Cell cell = rm_cellAt((*frame)->data, (uint32_t)rid.slot);
    if (cell.kind != RM_FORWARD)
        return RC_OK;
    const RID first = rm_loadLink((*frame)->data + cell.offset);
    DB_TRY(rm_freeChain(heap, rid, first));
    return rm_visitPage(heap, (uint32_t)rid.page, frame);
}

/* A headed row of a link's size would be taken for a forward cell. */
DB_INLINE bool canBeOneCell(const rm_Heap *heap, const rm_Row *row)
{
    return row->bytes.size <= heap->maxCell && !(row->headSize && row->bytes.size == RM_LINK_BYTES);
}

DB_INLINE rm_CellKind kindOfCell(const rm_Row *row, bool fits)
{
    return !fits ? RM_FORWARD : row->headSize ? RM_HEADED : RM_ROW;
}

RC rm_placeRow(rm_Heap *heap, const rm_Row *row, rm_Place *place)
{
    return rm_findRoom(heap, canBeOneCell(heap, row) ? row->bytes.size : RM_LINK_BYTES, place);
}

RC rm_insertRow(rm_Heap *heap, rm_Place place, const rm_Row *row)
{
    const bool fits = canBeOneCell(heap, row);
    const db_Bytes cell = fits ? row->bytes : (db_Bytes){noLink, sizeof noLink};
    uint8_t *bytes;
    DB_TRY(rm_addCellAt(heap, place, kindOfCell(row, fits), cell.size, &bytes));
    db_putBytes(bytes, cell);
    heap->state.rows++;
    return fits ? RC_OK : chainRow(heap, row);
}

RC rm_updateRow(rm_Heap *heap, const rm_Row *row)
{
    bm_Frame *frame = NULL;
    DB_TRY(visitUnchained(heap, row->rid, &frame));
    const uint32_t slot = (uint32_t)row->rid.slot;
    const uint32_t freeBytes = rm_freeBytes(frame->data);
    const bool fits =
        canBeOneCell(heap, row) && rm_hasRoomInSlot(frame->data, slot, row->bytes.size);
    const db_Bytes cell = fits ? row->bytes : (db_Bytes){noLink, sizeof noLink};
    tx_willChange(heap->file, frame);
    uint8_t *bytes = rm_replaceCell(rm_pageOf(heap, frame), slot, kindOfCell(row, fits), cell.size,
                                    heap->scratch);
    db_putBytes(bytes, cell);
    DB_TRY(rm_noteChange(heap, frame, freeBytes));
    return fits ? RC_OK : chainRow(heap, row);
}

RC rm_deleteRow(rm_Heap *heap, RID rid)
{
    bm_Frame *frame = NULL;
    DB_TRY(visitUnchained(heap, rid, &frame));
    heap->state.rows--;
    return rm_dropCell(heap, frame, (uint32_t)rid.slot);
}

/* ---- Scanning ---- */

rm_HeapCursor rm_heapStart(const rm_Heap *heap)
{
    return (rm_HeapCursor){.page = RM_FIRST_DATA_PAGE, .endPage = heap->file->header.pageCount};
}

/* The cursor's page, without a look-up if it is still in the frame where it was last seen. */
DB_INLINE RC pageAtCursor(rm_Heap *heap, rm_HeapCursor *cursor, const uint8_t **page)
{
    bm_Frame *frame = cursor->frame;
    if (!rm_holdsPage(heap, frame, cursor->page)) {
        DB_TRY(tx_pin(heap->file, cursor->page, &frame));
        bm_poolUnpin(&heap->file->store->pool, frame);
        cursor->frame = frame;
    }
    *page = frame->data;
    return RC_OK;
}

/*
 * The hot loop of a filtering scan. It returns the first slot from `slot` on that needs the
 * caller's attention: a row that passes or is damaged, or a headed or forward cell. If there is
 * none, it returns the number of slots.
 */
static uint32_t skipMisses(const uint8_t *page, uint32_t slot, const ex_Predicate *filter,
                           ex_Verdict *verdict)
{
    for (const uint32_t slots = rm_slotCount(page); slot < slots; slot++) {
        const rm_Cell cell = rm_cellAt(page, slot);
        if (DB_UNLIKELY(cell.kind != RM_ROW)) {
            if (rm_isRow(cell.kind))
                break;
            continue;
        }
        const ex_Verdict found = filter ? ex_testRow(filter, rm_cellBytes(page, cell)) : EX_MATCH;
        if (found != EX_NO_MATCH) {
            *verdict = found;
            break;
        }
    }
    return slot;
}

RC rm_nextInHeap(rm_Heap *heap, rm_HeapCursor *cursor, const ex_Predicate *filter, rm_Row *row)
{
    while (cursor->page < cursor->endPage && cursor->page < heap->file->header.pageCount) {
        const uint8_t *page = NULL;
        DB_TRY(pageAtCursor(heap, cursor, &page));
        ex_Verdict verdict = EX_MATCH;
        if (page[TX_PAGE_KIND] == TX_DATA_PAGE)
            cursor->slot = skipMisses(page, cursor->slot, filter, &verdict);
        const rm_Cell cell = rm_findCell(page, TX_DATA_PAGE, (int)cursor->slot);
        if (cell.kind == RM_VACANT) {
            cursor->page += 1 + tx_pagesToSkip(page);
            cursor->slot = 0;
            continue;
        }
        DB_TRY(rm_rowOfCell(heap, page, cell, rm_rid(cursor->page, cursor->slot), row));
        if (cell.kind == RM_FORWARD && filter && !row->headSize)
            verdict = ex_testRow(filter, row->bytes);
        if (DB_UNLIKELY(verdict == EX_DAMAGED_ROW))
            return rm_damagedRow(heap, row->rid);
        cursor->slot++;
        if (verdict == EX_MATCH)
            return RC_OK;
    }
    return DB_FAIL_FAST(RC_RM_NO_MORE_TUPLES, "the scan has no more records");
}
