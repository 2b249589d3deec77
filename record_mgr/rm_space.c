/*
 * Finding room for a cell without a search.
 *
 * New cells fill one page after another, so a table that is only added to is scanned in the order
 * of its insertions. A page on which space is given back joins one of four doubly linked room
 * lists, for pages that are at least 1/16, 1/8, 1/4 and 1/2 free. Those are filled first.
 */
#include "rm_heap.h"

unsigned rm_roomListFor(const rm_Heap *heap, size_t freeBytes)
{
    unsigned list = 0;
    while (list < RM_ROOM_LISTS && freeBytes >= heap->pageSize >> (RM_ROOM_LISTS - list))
        list++;
    return list;
}

/* ---- The room lists. The page that moves is pinned while its neighbours are visited. ---- */

static RC setLink(rm_Heap *heap, uint32_t page, unsigned at, uint32_t target)
{
    bm_Frame *frame = NULL;
    DB_TRY(rm_visitDataPage(heap, page, &frame));
    tx_willChange(heap->file, frame);
    db_store32(frame->data + at, target);
    return RC_OK;
}

static RC leaveList(rm_Heap *heap, uint8_t *page)
{
    const unsigned list = page[RM_AT_LIST];
    const uint32_t previous = db_load32(page + RM_AT_PREVIOUS);
    const uint32_t following = db_load32(page + RM_AT_NEXT);
    if (!list)
        return RC_OK;
    if (previous)
        DB_TRY(setLink(heap, previous, RM_AT_NEXT, following));
    else
        heap->state.roomLists[list - 1] = following;
    if (following)
        DB_TRY(setLink(heap, following, RM_AT_PREVIOUS, previous));
    page[RM_AT_LIST] = 0;
    db_store32(page + RM_AT_PREVIOUS, 0);
    db_store32(page + RM_AT_NEXT, 0);
    return RC_OK;
}

static RC joinList(rm_Heap *heap, bm_Frame *frame, unsigned list)
{
    uint32_t *first = &heap->state.roomLists[list - 1];
    if (*first)
        DB_TRY(setLink(heap, *first, RM_AT_PREVIOUS, frame->page));
    frame->data[RM_AT_LIST] = (uint8_t)list;
    db_store32(frame->data + RM_AT_NEXT, *first);
    *first = frame->page;
    return RC_OK;
}

static RC freeEmptyPage(rm_Heap *heap, bm_Frame *frame)
{
    DB_TRY(leaveList(heap, frame->data));
    if (heap->state.tail == frame->page)
        heap->state.tail = 0;
    heap->state.dataPages--;
    tx_freePage(heap->file, frame);
    return RC_OK;
}

static RC refile(rm_Heap *heap, bm_Frame *frame)
{
    if (frame->page == RM_CATALOG_PAGE)
        return RC_OK;
    if (rm_slotCount(frame->data) == 0)
        return freeEmptyPage(heap, frame);
    const unsigned list = rm_roomListFor(heap, rm_freeBytes(frame->data));
    if (list == frame->data[RM_AT_LIST])
        return RC_OK;
    DB_TRY(leaveList(heap, frame->data));
    return list ? joinList(heap, frame, list) : RC_OK;
}

RC rm_refilePage(rm_Heap *heap, bm_Frame *frame)
{
    frame->pins++; /* or a neighbour on its list might take its frame */
    const RC rc = refile(heap, frame);
    tx_unpin(heap->file, &frame);
    return rc;
}

/* ---- Cells ---- */

/* Sets `place` if the page has room, and else leaves it alone. */
DB_INLINE RC tryPage(rm_Heap *heap, uint32_t page, size_t cellSize, rm_Place *place)
{
    bm_Frame *frame = NULL;
    DB_TRY(rm_visitDataPage(heap, page, &frame));
    if (rm_hasRoom(frame->data, cellSize))
        *place = (rm_Place){rm_rid(page, rm_vacantSlot(frame->data)), false};
    return RC_OK;
}

static bool hasListedPages(const rm_Heap *heap)
{
    uint32_t any = 0;
    for (int i = 0; i < RM_ROOM_LISTS; i++)
        any |= heap->state.roomLists[i];
    return any != 0;
}

/* A page on the cell's own list may have room for it, and any page on a later list has. */
static DB_NOINLINE RC tryRoomLists(rm_Heap *heap, size_t cellSize, rm_Place *place)
{
    const unsigned own = rm_roomListFor(heap, rm_cellSpan(cellSize) + RM_SLOT_BYTES);
    for (unsigned list = own ? own : 1; list <= RM_ROOM_LISTS && place->newPage; list++)
        if (heap->state.roomLists[list - 1])
            DB_TRY(tryPage(heap, heap->state.roomLists[list - 1], cellSize, place));
    return RC_OK;
}

RC rm_findRoom(rm_Heap *heap, size_t cellSize, rm_Place *place)
{
    const sm_Header *header = &heap->file->header;
    *place = (rm_Place){rm_rid(header->firstFree ? header->firstFree : header->pageCount, 0), true};
    if (hasListedPages(heap))
        DB_TRY(tryRoomLists(heap, cellSize, place));
    if (place->newPage && heap->state.tail)
        DB_TRY(tryPage(heap, heap->state.tail, cellSize, place));
    return RC_OK;
}

static DB_NOINLINE RC addCellOnNewPage(rm_Heap *heap, rm_CellKind kind, size_t size,
                                       uint8_t **bytes)
{
    bm_Frame *frame = NULL;
    DB_TRY(tx_pinNew(heap->file, TX_DATA_PAGE, &frame));
    rm_formatPage(rm_pageOf(heap, frame));
    *bytes = rm_addCell(rm_pageOf(heap, frame), kind, size, heap->scratch);
    heap->state.dataPages++;
    /* A piece that fills a page of its own is no reason to give up the old tail. */
    if (!rm_isPiece(kind) || rm_roomListFor(heap, rm_freeBytes(frame->data)))
        heap->state.tail = frame->page;
    tx_unpin(heap->file, &frame);
    return RC_OK;
}

RC rm_addCellAt(rm_Heap *heap, rm_Place place, rm_CellKind kind, size_t size, uint8_t **bytes)
{
    if (DB_UNLIKELY(place.newPage))
        return addCellOnNewPage(heap, kind, size, bytes);
    bm_Frame *frame = NULL;
    DB_TRY(rm_visitPage(heap, (uint32_t)place.rid.page, &frame));
    tx_willChange(heap->file, frame);
    *bytes = rm_addCell(rm_pageOf(heap, frame), kind, size, heap->scratch);
    return frame->data[RM_AT_LIST] ? rm_refilePage(heap, frame) : RC_OK;
}

RC rm_dropCell(rm_Heap *heap, bm_Frame *frame, uint32_t slot)
{
    const uint32_t freeBytes = rm_freeBytes(frame->data);
    tx_willChange(heap->file, frame);
    rm_removeCell(rm_pageOf(heap, frame), slot);
    return rm_noteChange(heap, frame, freeBytes);
}
