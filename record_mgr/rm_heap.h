/*
 * The heap: rows of bytes under stable RIDs, on the slotted pages of a table's main file.
 *
 * A row that does not fit its page, because it grew or because it is huge, leaves a forward cell
 * in its slot and lies in a chain of pieces elsewhere. The catalog is such a row too, alone on
 * page 1. The heap's state in the file's header:
 *
 *   offset  size
 *        0     6  rows, without the catalog
 *        6     4  data pages, with those of long values
 *       10     4  the tail: the page that is being filled, or 0
 *       14    16  the first page of each room list, or 0
 *
 * A row that has long values, or was written after a column was added, starts with a *head*:
 *
 *        0     2  how many columns it has
 *        2     2  how many of its values lie apart, as long values (tx_long.h)
 *        4    14  for each of those: its column in 2 bytes, and its reference
 *
 * A row that a call gives points into the cache or into the heap's buffer. It is valid only until
 * the store's next pin, which may take its frame for another page.
 */
#ifndef MINIDB_RM_HEAP_H
#define MINIDB_RM_HEAP_H

#include "ex_predicate.h"
#include "rm_page.h"
#include "tx_long.h"

enum { RM_CATALOG_PAGE = 1, RM_FIRST_DATA_PAGE = 2 };
enum { RM_MAX_ROW_SIZE = 1 << 28 }; /* of all its values together */
enum { RM_AT_LONG_COUNT = 2, RM_HEAD_BYTES = 4 };
enum { RM_LONG_REFERENCE = 2, RM_LONG_ENTRY_BYTES = RM_LONG_REFERENCE + TX_LONG_REFERENCE_BYTES };

#define RM_CATALOG_RID rm_rid(RM_CATALOG_PAGE, 0)

typedef struct {
    db_Bytes bytes;
    uint32_t headSize; /* 0 if it has none */
    RID rid;
} rm_Row;

DB_INLINE uint32_t rm_longValueCount(const rm_Row *row)
{
    return row->headSize ? db_load16(row->bytes.data + RM_AT_LONG_COUNT) : 0;
}

DB_INLINE uint32_t rm_longEntryAt(uint32_t position)
{
    return RM_HEAD_BYTES + position * RM_LONG_ENTRY_BYTES;
}

typedef struct {
    uint64_t rows;
    uint32_t dataPages;
    uint32_t tail;
    uint32_t roomLists[RM_ROOM_LISTS];
} rm_HeapState;

typedef struct {
    tx_File *file;
    rm_HeapState state;
    uint32_t pageSize;
    uint32_t maxCell;
    uint8_t *scratch; /* a page */
    uint8_t *joined;  /* the last chained row that was read */
    size_t joinedCapacity;
    bm_Frame *lastFrame; /* the one that rm_visitPage gave last; it may hold another page by now */
} rm_Heap;

RC rm_openHeap(rm_Heap *heap, tx_File *file);
/* It is safe on a zeroed heap. */
void rm_freeHeap(rm_Heap *heap);
/* The store asks these of the file's owner, and the table passes them on to its heap. */
const char *rm_checkHeapPage(const rm_Heap *heap, const uint8_t *page);
void rm_saveHeapState(const rm_Heap *heap, uint8_t bytes[SM_STATE_BYTES]);
void rm_loadHeapState(rm_Heap *heap, const uint8_t bytes[SM_STATE_BYTES]);
/* Starts afresh, with an empty catalog row, in a file that has only its header page. */
RC rm_formatHeap(rm_Heap *heap);

/* Where a new cell would go. */
typedef struct {
    RID rid;
    bool newPage;
} rm_Place;

/*
 * Inserting takes two steps, between which the heap must not change. The first only finds the row's
 * RID. With that, the key's index can take or refuse the row before anything has changed.
 */
RC rm_placeRow(rm_Heap *heap, const rm_Row *row, rm_Place *place);
RC rm_insertRow(rm_Heap *heap, rm_Place place, const rm_Row *row);

/* Returns RC_RM_RECORD_NOT_FOUND for a RID that names no row, and for the catalog's. */
RC rm_readRow(rm_Heap *heap, RID rid, rm_Row *row);
/* Has the processor fetch a row that will soon be read. Any RID is safe. */
void rm_prefetchRow(const rm_Heap *heap, RID rid);
RC rm_readCatalogRow(rm_Heap *heap, db_Bytes *row);

/* The row must exist. Freeing its old long values is left to the caller. */
RC rm_updateRow(rm_Heap *heap, const rm_Row *row);
RC rm_deleteRow(rm_Heap *heap, RID rid);

/* Returns RC_FILE_DAMAGED, for a row whose bytes do not match the schema. */
RC rm_damagedRow(const rm_Heap *heap, RID rid);

/* ---- Scanning, in the order of RIDs ---- */

typedef struct {
    uint32_t page;
    uint32_t slot;
    uint32_t endPage; /* so that a scan ends, however much is inserted while it runs */
    bm_Frame *frame;  /* not pinned: where the page was last seen */
} rm_HeapCursor;

rm_HeapCursor rm_heapStart(const rm_Heap *heap);

/*
 * Gives the next row that passes `filter`, which may be NULL. A row with a head is given untested,
 * since the filter reads only packed rows. After the last row it returns RC_RM_NO_MORE_TUPLES.
 */
RC rm_nextInHeap(rm_Heap *heap, rm_HeapCursor *cursor, const ex_Predicate *filter, rm_Row *row);

/* ---- Checking (rm_heap_check.c) ---- */

/* Accounts for every page and cell, but does not look into rows. */
RC rm_verifyHeap(rm_Heap *heap);

/* ---- Chains (rm_chain.c). No pin is held on entry. ---- */

RC rm_writeChain(rm_Heap *heap, const rm_Row *row, RID *first);
/* Joins the pieces in the heap's buffer. Unless `pieces` is NULL, it adds their number to that. */
RC rm_readChain(rm_Heap *heap, RID home, RID first, rm_Row *row, uint64_t *pieces);
RC rm_freeChain(rm_Heap *heap, RID home, RID first);

/* ---- Free space (rm_space.c) ---- */

/* The list for a page with this many free bytes, or 0 if they are too few to bother. */
unsigned rm_roomListFor(const rm_Heap *heap, size_t freeBytes);

/* Finds a place for a cell, and changes nothing. */
RC rm_findRoom(rm_Heap *heap, size_t cellSize, rm_Place *place);

/* Adds a cell at its place. The caller fills in `*bytes` before the store's next pin. */
RC rm_addCellAt(rm_Heap *heap, rm_Place place, rm_CellKind kind, size_t size, uint8_t **bytes);

/* Moves a page to the room list that suits it, or frees it if it is empty. */
RC rm_refilePage(rm_Heap *heap, bm_Frame *frame);

/* Follows every change to a page's cells. A page joins a list only when space is given back. */
DB_INLINE RC rm_noteChange(rm_Heap *heap, bm_Frame *frame, uint32_t freeBytesBefore)
{
    const bool mayMove = frame->data[RM_AT_LIST] || rm_freeBytes(frame->data) > freeBytesBefore;
    return mayMove ? rm_refilePage(heap, frame) : RC_OK;
}

/* Removes a cell, and notes the change. */
RC rm_dropCell(rm_Heap *heap, bm_Frame *frame, uint32_t slot);

DB_INLINE rm_Page rm_pageOf(const rm_Heap *heap, const bm_Frame *frame)
{
    return (rm_Page){frame->data, heap->pageSize};
}

/* As rm_cellAt, but safe on any slot of any page. If there is no such cell, it is vacant. */
DB_INLINE rm_Cell rm_findCell(const uint8_t *page, tx_PageKind kind, int slot)
{
    if (page[TX_PAGE_KIND] != kind || (uint32_t)slot >= rm_slotCount(page))
        return (rm_Cell){.kind = RM_VACANT};
    return rm_cellAt(page, (uint32_t)slot);
}

/* Whether a frame that was remembered without a pin holds this page. `frame` may be NULL. */
DB_INLINE bool rm_holdsPage(const rm_Heap *heap, const bm_Frame *frame, uint32_t page)
{
    return frame && frame->page == page && frame->file == heap->file && frame->occupied;
}

/*
 * Gives a page's frame without keeping a pin, so it is valid until the store's next pin. A page is
 * mostly wanted several times running: to find room and to fill it, or to read a row and to change
 * it. Only the first time needs a search of the pool's page table.
 */
DB_INLINE RC rm_visitPage(rm_Heap *heap, uint32_t page, bm_Frame **frame)
{
    tx_Store *store = heap->file->store;
    if (rm_holdsPage(heap, heap->lastFrame, page)) {
        store->counts.accesses++;
        bm_poolHit(&store->pool, bm_frameIndex(&store->pool, heap->lastFrame));
    } else {
        DB_TRY(tx_pin(heap->file, page, &heap->lastFrame));
        bm_poolUnpin(&store->pool, heap->lastFrame);
    }
    *frame = heap->lastFrame;
    return RC_OK;
}

/* The same for a page that must be a data page, or else is damaged. */
DB_INLINE RC rm_visitDataPage(rm_Heap *heap, uint32_t page, bm_Frame **frame)
{
    DB_TRY(rm_visitPage(heap, page, frame));
    if (DB_UNLIKELY((*frame)->data[TX_PAGE_KIND] != TX_DATA_PAGE))
        return TX_DAMAGED(heap->file, page, "a data page was expected");
    return RC_OK;
}

/* The same for a caller that only reads the page's bytes. */
DB_INLINE RC rm_peekPage(rm_Heap *heap, uint32_t page, const uint8_t **bytes)
{
    bm_Frame *frame = NULL;
    DB_TRY(rm_visitPage(heap, page, &frame));
    *bytes = frame->data;
    return RC_OK;
}

/* Sets `row->headSize` from the head that the row's bytes start with. */
RC rm_measureHead(const rm_Heap *heap, rm_Row *row);

/* Gives the row of a cell for which rm_isRow holds. It follows a forward cell to the pieces. */
DB_INLINE RC rm_rowOfCell(rm_Heap *heap, const uint8_t *page, rm_Cell cell, RID rid, rm_Row *row)
{
    if (DB_UNLIKELY(cell.kind == RM_FORWARD))
        return rm_readChain(heap, rid, rm_loadLink(page + cell.offset), row, NULL);
    row->bytes = rm_cellBytes(page, cell);
    row->headSize = 0;
    row->rid = rid;
    return DB_UNLIKELY(cell.kind == RM_HEADED) ? rm_measureHead(heap, row) : RC_OK;
}

#endif
