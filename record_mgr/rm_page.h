/*
 * A slotted page. The slot directory grows from the header, and the cells from the page's end.
 * A cell may move within its page, but keeps its slot: that is what makes a RID stable.
 *
 *   offset  size
 *        0     4  checksum
 *        4     1  kind of page
 *        5     1  the room list that the page is on, or 0 (rm_space.c)
 *        6     2  slots in the directory
 *        8     2  bytes from the lowest cell to the page's end
 *       10     2  free bytes: the gap after the directory, and the holes between cells
 *       12     2  the first vacant slot, or the number of slots
 *       14     4  previous page on the room list, or 0
 *       18     4  next page on it, or 0
 *       22        slots: the cell's offset in 2 bytes, its size in 14 bits and its kind in 2.
 *                 A vacant slot is zeros.
 *
 * A *link* is a page in 4 bytes and a slot in 2. There are four kinds of cell:
 *
 *   row       A packed row (ex_row.h).
 *   headed    A head (rm_heap.h) and a packed row. Its slot has the same kind as a forward cell's,
 *             and the size tells them apart: a headed cell never has the size of a link.
 *   forward   A link to the first piece of a row that lies elsewhere.
 *   piece     A link to the next piece, or zeros; a link to the forward cell; a part of the row.
 *             In the first piece of a headed row, the second link has RM_HEADED_MARK in its slot.
 */
#ifndef MINIDB_RM_PAGE_H
#define MINIDB_RM_PAGE_H

#include "db_bytes.h"
#include "tables.h"
#include "tx_store.h"

enum {
    RM_AT_LIST = 5,
    RM_AT_SLOT_COUNT = 6,
    RM_AT_CELL_AREA = 8,
    RM_AT_FREE_BYTES = 10,
    RM_AT_FIRST_VACANT = 12,
    RM_AT_PREVIOUS = 14,
    RM_AT_NEXT = 18,
    RM_PAGE_HEADER_BYTES = 22,
    RM_SLOT_BYTES = 4,
    RM_SIZE_BITS = 14,
    RM_MAX_CELL_BYTES = (1 << RM_SIZE_BITS) - 1,
    RM_LINK_BYTES = 6,
    RM_PIECE_HEADER_BYTES = 2 * RM_LINK_BYTES,
    RM_HEADED_MARK = 0x8000,
    RM_ROOM_LISTS = 4
};

/* A slot stores the lowest two bits of these, in which RM_HEADED is the same as RM_FORWARD. */
typedef enum {
    RM_ROW,
    RM_FORWARD,
    RM_FIRST_PIECE,
    RM_LATER_PIECE,
    RM_VACANT,
    RM_HEADED
} rm_CellKind;

typedef struct {
    rm_CellKind kind;
    uint32_t offset;
    uint32_t size;
} rm_Cell;

typedef struct {
    uint8_t *bytes;
    uint32_t size;
} rm_Page;

DB_INLINE uint32_t rm_slotCount(const uint8_t *page)
{
    return db_load16(page + RM_AT_SLOT_COUNT);
}

DB_INLINE uint32_t rm_freeBytes(const uint8_t *page)
{
    return db_load16(page + RM_AT_FREE_BYTES);
}

/* The offset of a slot in its page. The directory ends at the offset of slot rm_slotCount. */
DB_INLINE uint32_t rm_slotOffset(uint32_t slot)
{
    return RM_PAGE_HEADER_BYTES + slot * RM_SLOT_BYTES;
}

/* `slot` is less than rm_slotCount. */
DB_INLINE rm_Cell rm_cellAt(const uint8_t *page, uint32_t slot)
{
    const uint32_t word = db_load32(page + rm_slotOffset(slot));
    const uint32_t size = word >> 16 & RM_MAX_CELL_BYTES;
    rm_CellKind kind = word ? (rm_CellKind)(word >> (16 + RM_SIZE_BITS)) : RM_VACANT;
    if (DB_UNLIKELY(kind == RM_FORWARD) && size != RM_LINK_BYTES)
        kind = RM_HEADED;
    return (rm_Cell){kind, word & UINT16_MAX, size};
}

DB_INLINE db_Bytes rm_cellBytes(const uint8_t *page, rm_Cell cell)
{
    return (db_Bytes){page + cell.offset, cell.size};
}

/* A cell takes at least the room of a link, so that any row can give way to a forward cell. */
DB_INLINE uint32_t rm_cellSpan(size_t size)
{
    return (uint32_t)db_max(size, RM_LINK_BYTES);
}

/* The slot that the next new cell gets. */
DB_INLINE uint32_t rm_vacantSlot(const uint8_t *page)
{
    return db_load16(page + RM_AT_FIRST_VACANT);
}

DB_INLINE bool rm_hasRoom(const uint8_t *page, size_t size)
{
    const uint32_t newSlot = rm_vacantSlot(page) == rm_slotCount(page) ? RM_SLOT_BYTES : 0;
    return rm_cellSpan(size) + newSlot <= rm_freeBytes(page);
}

/* Whether the cell in a slot can be replaced by one of this size. */
DB_INLINE bool rm_hasRoomInSlot(const uint8_t *page, uint32_t slot, size_t size)
{
    return size <= RM_MAX_CELL_BYTES &&
           rm_cellSpan(size) <= rm_freeBytes(page) + rm_cellSpan(rm_cellAt(page, slot).size);
}

DB_INLINE bool rm_isPiece(rm_CellKind kind)
{
    return kind == RM_FIRST_PIECE || kind == RM_LATER_PIECE;
}

/* Whether a RID names such a cell. */
DB_INLINE bool rm_isRow(rm_CellKind kind)
{
    return kind == RM_ROW || kind == RM_FORWARD || kind == RM_HEADED;
}

DB_INLINE RID rm_rid(uint32_t page, uint32_t slot)
{
    return (RID){(int)page, (int)slot};
}

DB_INLINE bool rm_sameRid(RID a, RID b)
{
    return a.page == b.page && a.slot == b.slot;
}

DB_INLINE RID rm_loadLink(const uint8_t *from)
{
    return rm_rid(db_load32(from), db_load16(from + 4));
}

DB_INLINE void rm_storeLink(uint8_t *to, RID link)
{
    db_store32(to, (uint32_t)link.page);
    db_store16(to + 4, (uint16_t)link.slot);
}

/* The RID of the row that a piece belongs to. */
DB_INLINE RID rm_homeOf(const uint8_t *piece)
{
    const RID link = rm_loadLink(piece + RM_LINK_BYTES);
    return (RID){link.page, link.slot & ~RM_HEADED_MARK};
}

/* Makes an empty slotted page of one that is all zeros but for its kind. */
void rm_formatPage(rm_Page page);

/*
 * These return the cell's bytes, for the caller to fill. The caller has checked that there is room.
 * `scratch` is as large as the page, and is used if the cells have to be moved together.
 */
uint8_t *rm_addCell(rm_Page page, rm_CellKind kind, size_t size, uint8_t *scratch);
uint8_t *rm_replaceCell(rm_Page page, uint32_t slot, rm_CellKind kind, size_t size,
                        uint8_t *scratch);

void rm_removeCell(rm_Page page, uint32_t slot);

/* The free bytes between the directory and the lowest cell. */
uint32_t rm_gapBytes(const uint8_t *page, uint32_t pageSize);

/* Returns NULL if the functions above are safe on the page, and else what is wrong with it. */
const char *rm_checkSlots(const uint8_t *page, uint32_t pageSize, uint8_t *scratch);

#endif
