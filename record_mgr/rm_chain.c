/*
 * Rows in pieces. Every piece names the forward cell that it belongs to, so a stray link is noticed
 * rather than followed into another row, and a row can be salvaged without its forward cell.
 */
#include "db_memory.h"
#include "rm_heap.h"

/* The last piece is written first, so that each one knows where its successor lies. */
RC rm_writeChain(rm_Heap *heap, const rm_Row *row, RID *first)
{
    const size_t perPiece = heap->maxCell - RM_PIECE_HEADER_BYTES;
    RID following = {0, 0};
    for (size_t end = row->bytes.size; end > 0;) {
        const size_t start = (end - 1) / perPiece * perPiece;
        const size_t size = RM_PIECE_HEADER_BYTES + end - start;
        rm_Place place;
        uint8_t *piece;
        DB_TRY(rm_findRoom(heap, size, &place));
        DB_TRY(rm_addCellAt(heap, place, start ? RM_LATER_PIECE : RM_FIRST_PIECE, size, &piece));

        const int mark = start == 0 && row->headSize ? RM_HEADED_MARK : 0;
        rm_storeLink(piece, following);
        rm_storeLink(piece + RM_LINK_BYTES, (RID){row->rid.page, row->rid.slot | mark});
        memcpy(piece + RM_PIECE_HEADER_BYTES, row->bytes.data + start, end - start);
        following = place.rid;
        end = start;
    }
    *first = following;
    return RC_OK;
}

typedef struct {
    RID home;
    RID at;            /* the next piece; its page is 0 after the last */
    rm_CellKind kind;  /* that it must have */
    uint32_t linkPage; /* where the link to it lies */
    bool headed;
} Walk;

static Walk startWalk(RID home, RID first)
{
    return (Walk){home, first, RM_FIRST_PIECE, (uint32_t)home.page, false};
}

/* Pins the page of the next piece, gives its part of the row, and moves on. */
static RC pinPiece(rm_Heap *heap, Walk *walk, bm_Frame **frame, db_Bytes *part)
{
    const uint32_t page = (uint32_t)walk->at.page;
    if (page >= RM_FIRST_DATA_PAGE && page < heap->file->header.pageCount) {
        DB_TRY(tx_pin(heap->file, page, frame));
        const rm_Cell cell = rm_findCell((*frame)->data, TX_DATA_PAGE, walk->at.slot);
        const uint8_t *bytes = (*frame)->data + cell.offset;
        if (cell.kind == walk->kind && rm_sameRid(rm_homeOf(bytes), walk->home)) {
            const bool marked = rm_loadLink(bytes + RM_LINK_BYTES).slot & RM_HEADED_MARK;
            *part = (db_Bytes){bytes + RM_PIECE_HEADER_BYTES, cell.size - RM_PIECE_HEADER_BYTES};
            *walk = (Walk){walk->home, rm_loadLink(bytes), RM_LATER_PIECE, page,
                           walk->headed || marked};
            return RC_OK;
        }
        tx_unpin(heap->file, frame);
    }
    return TX_DAMAGED(heap->file, walk->linkPage, "it links to %d.%d, no piece of record %d.%d",
                      walk->at.page, walk->at.slot, walk->home.page, walk->home.slot);
}

static RC appendPart(rm_Heap *heap, const Walk *walk, size_t size, db_Bytes part)
{
    /* No part is empty, so this also ends a chain that loops. */
    if (size + part.size > (uint64_t)heap->file->header.pageCount * heap->pageSize ||
        size + part.size > 2 * (size_t)RM_MAX_ROW_SIZE)
        return TX_DAMAGED(heap->file, walk->linkPage, "the pieces of record %d.%d have no end",
                          walk->home.page, walk->home.slot);
    uint8_t *joined = db_grow(heap->joined, &heap->joinedCapacity, size + part.size, 1);
    if (!joined)
        return RC_NO_MEMORY;
    heap->joined = joined;
    memcpy(joined + size, part.data, part.size);
    return RC_OK;
}

RC rm_readChain(rm_Heap *heap, RID home, RID first, rm_Row *row, uint64_t *pieces)
{
    Walk walk = startWalk(home, first);
    size_t size = 0;
    do {
        bm_Frame *frame = NULL;
        db_Bytes part;
        DB_TRY(pinPiece(heap, &walk, &frame, &part));
        const RC rc = appendPart(heap, &walk, size, part);
        tx_unpin(heap->file, &frame);
        DB_TRY(rc);
        size += part.size;
        if (pieces)
            ++*pieces;
    } while (walk.at.page);
    *row = (rm_Row){{heap->joined, size}, 0, home};
    return walk.headed ? rm_measureHead(heap, row) : RC_OK;
}

/* A chain that loops ends here too: it comes back to a piece that is gone. */
RC rm_freeChain(rm_Heap *heap, RID home, RID first)
{
    Walk walk = startWalk(home, first);
    do {
        const uint32_t slot = (uint32_t)walk.at.slot;
        bm_Frame *frame = NULL;
        db_Bytes part;
        DB_TRY(pinPiece(heap, &walk, &frame, &part));
        const RC rc = rm_dropCell(heap, frame, slot);
        tx_unpin(heap->file, &frame);
        DB_TRY(rc);
    } while (walk.at.page);
    return RC_OK;
}
