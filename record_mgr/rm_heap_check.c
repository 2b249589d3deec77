/* Checks how the pages of a heap fit together. Each page alone is checked when it is read. */
#include <inttypes.h>

#include "rm_heap.h"

typedef struct {
    rm_Heap *heap;
    tx_Census census;
    uint64_t rows;
    uint64_t pieces;
    uint64_t piecesInChains;
    uint32_t dataPages;
    uint32_t listedPages;
} Tally;

static tx_PageKind kindOfPage(uint32_t page)
{
    return page == RM_CATALOG_PAGE ? TX_CATALOG_PAGE : TX_DATA_PAGE;
}

static RC checkPiece(Tally *tally, RID piece, rm_CellKind kind, RID home)
{
    rm_Heap *heap = tally->heap;
    tally->pieces++;
    if (home.page >= RM_CATALOG_PAGE && (uint32_t)home.page < heap->file->header.pageCount) {
        const uint8_t *page = NULL;
        DB_TRY(rm_peekPage(heap, (uint32_t)home.page, &page));
        const rm_Cell cell = rm_findCell(page, kindOfPage((uint32_t)home.page), home.slot);
        if (cell.kind == RM_FORWARD &&
            (kind == RM_LATER_PIECE || rm_sameRid(rm_loadLink(page + cell.offset), piece)))
            return RC_OK;
    }
    return TX_DAMAGED(heap->file, (uint32_t)piece.page,
                      "slot %d holds a piece of record %d.%d, which does not lead to it",
                      piece.slot, home.page, home.slot);
}

/* The caller has pinned the page, and this pins one more at a time. */
static RC checkCell(Tally *tally, const uint8_t *page, RID rid)
{
    const rm_Cell cell = rm_cellAt(page, (uint32_t)rid.slot);
    const uint8_t *bytes = page + cell.offset;
    if (cell.kind == RM_VACANT)
        return RC_OK;
    if (rm_isPiece(cell.kind))
        return checkPiece(tally, rid, cell.kind, rm_homeOf(bytes));
    tally->rows += rid.page != RM_CATALOG_PAGE;
    rm_Row row;
    if (cell.kind == RM_FORWARD)
        DB_TRY(rm_readChain(tally->heap, rid, rm_loadLink(bytes), &row, &tally->piecesInChains));
    else
        DB_TRY(rm_rowOfCell(tally->heap, page, cell, rid, &row));
    for (uint32_t i = 0; i < rm_longValueCount(&row); i++) {
        const tx_LongValue value =
            tx_loadLong(row.bytes.data + rm_longEntryAt(i) + RM_LONG_REFERENCE);
        DB_TRY(tx_claimLong(&tally->census, value));
        tally->dataPages += tx_pagesOfLong(tally->heap->file, value);
    }
    return RC_OK;
}

static RC checkPage(Tally *tally, const bm_Frame *frame)
{
    const uint8_t *page = frame->data;
    if (page[TX_PAGE_KIND] == TX_FREE_PAGE ||
        (page[TX_PAGE_KIND] == TX_LONG_PAGE && frame->page != RM_CATALOG_PAGE))
        return RC_OK;
    DB_TRY(tx_claimPage(&tally->census, frame->page));
    if (page[TX_PAGE_KIND] != kindOfPage(frame->page))
        return TX_DAMAGED(tally->heap->file, frame->page, "it is of the wrong kind for its place");
    if (rm_slotCount(page) == 0)
        return TX_DAMAGED(tally->heap->file, frame->page, "it is empty, but not free");
    tally->dataPages += frame->page != RM_CATALOG_PAGE;
    tally->listedPages += page[RM_AT_LIST] != 0;
    for (uint32_t slot = 0; slot < rm_slotCount(page); slot++)
        DB_TRY(checkCell(tally, page, rm_rid(frame->page, slot)));
    return RC_OK;
}

static RC checkPages(Tally *tally)
{
    tx_File *file = tally->heap->file;
    for (uint32_t page = RM_CATALOG_PAGE; page < file->header.pageCount; page++) {
        bm_Frame *frame = NULL;
        DB_TRY(tx_pin(file, page, &frame));
        const RC rc = checkPage(tally, frame);
        tx_unpin(file, &frame);
        DB_TRY(rc);
    }
    return RC_OK;
}

/* This ends even on a list that loops, since some page's link back is then wrong. */
static RC checkRoomList(rm_Heap *heap, unsigned list, uint32_t *pages)
{
    uint32_t previous = 0;
    for (uint32_t at = heap->state.roomLists[list - 1]; at; ++*pages) {
        const uint8_t *page = NULL;
        DB_TRY(rm_peekPage(heap, at, &page));
        if (page[TX_PAGE_KIND] != TX_DATA_PAGE || page[RM_AT_LIST] != list ||
            rm_roomListFor(heap, rm_freeBytes(page)) != list)
            return TX_DAMAGED(heap->file, at, "it does not belong on room list %u", list);
        if (db_load32(page + RM_AT_PREVIOUS) != previous)
            return TX_DAMAGED(heap->file, at, "its link back along room list %u is wrong", list);
        previous = at;
        at = db_load32(page + RM_AT_NEXT);
    }
    return RC_OK;
}

static RC checkCount(const rm_Heap *heap, const char *what, uint64_t expected, uint64_t found)
{
    if (expected == found)
        return RC_OK;
    return TX_DAMAGED(heap->file, 0, "there should be %" PRIu64 " %s, but the file has %" PRIu64,
                      expected, what, found);
}

static RC checkState(const Tally *tally)
{
    rm_Heap *heap = tally->heap;
    uint32_t listed = 0;
    for (unsigned list = 1; list <= RM_ROOM_LISTS; list++)
        DB_TRY(checkRoomList(heap, list, &listed));
    if (heap->state.tail) {
        bm_Frame *frame = NULL;
        DB_TRY(rm_visitDataPage(heap, heap->state.tail, &frame));
    }
    DB_TRY(checkCount(heap, "records", heap->state.rows, tally->rows));
    DB_TRY(checkCount(heap, "data pages", heap->state.dataPages, tally->dataPages));
    DB_TRY(checkCount(heap, "pages on room lists", listed, tally->listedPages));
    return checkCount(heap, "pieces of records", tally->piecesInChains, tally->pieces);
}

RC rm_verifyHeap(rm_Heap *heap)
{
    Tally tally = {.heap = heap};
    DB_TRY(tx_beginCensus(&tally.census, heap->file));
    DB_TRY(tx_endCensus(&tally.census, checkPages(&tally)));
    return checkState(&tally);
}
