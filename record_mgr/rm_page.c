#include "rm_page.h"

static void setField(uint8_t *page, unsigned at, uint32_t value)
{
    db_store16(page + at, (uint16_t)value);
}

static uint32_t cellArea(const uint8_t *page)
{
    return db_load16(page + RM_AT_CELL_AREA);
}

static void setSlot(uint8_t *page, uint32_t slot, rm_Cell cell)
{
    db_store32(page + rm_slotOffset(slot),
               cell.offset | (cell.size | ((uint32_t)cell.kind & 3) << RM_SIZE_BITS) << 16);
}

void rm_formatPage(rm_Page page)
{
    setField(page.bytes, RM_AT_FREE_BYTES, page.size - RM_PAGE_HEADER_BYTES);
}

uint32_t rm_gapBytes(const uint8_t *page, uint32_t pageSize)
{
    return pageSize - cellArea(page) - rm_slotOffset(rm_slotCount(page));
}

/* Moves the cells together at the page's end, so that the holes between them join the gap. */
static DB_NOINLINE void compact(rm_Page page, uint8_t *scratch)
{
    const uint32_t slots = rm_slotCount(page.bytes);
    uint32_t lowest = page.size;
    memcpy(scratch, page.bytes, page.size);
    for (uint32_t slot = 0; slot < slots; slot++) {
        rm_Cell cell = rm_cellAt(page.bytes, slot);
        if (cell.kind == RM_VACANT)
            continue;
        lowest -= rm_cellSpan(cell.size);
        memcpy(page.bytes + lowest, scratch + cell.offset, cell.size);
        cell.offset = lowest;
        setSlot(page.bytes, slot, cell);
    }
    setField(page.bytes, RM_AT_CELL_AREA, page.size - lowest);
}

/* Takes a cell from the gap for a vacant slot, which may be one past the directory's end. */
DB_INLINE uint8_t *carveCell(rm_Page page, uint32_t slot, rm_CellKind kind, size_t size,
                             uint8_t *scratch)
{
    const bool newSlot = slot == rm_slotCount(page.bytes);
    const uint32_t needed = rm_cellSpan(size) + (newSlot ? RM_SLOT_BYTES : 0);
    if (DB_UNLIKELY(rm_gapBytes(page.bytes, page.size) < needed))
        compact(page, scratch);
    const uint32_t area = cellArea(page.bytes) + rm_cellSpan(size);
    if (newSlot)
        setField(page.bytes, RM_AT_SLOT_COUNT, slot + 1);
    setField(page.bytes, RM_AT_CELL_AREA, area);
    setField(page.bytes, RM_AT_FREE_BYTES, rm_freeBytes(page.bytes) - needed);
    setSlot(page.bytes, slot, (rm_Cell){kind, page.size - area, (uint32_t)size});
    return page.bytes + page.size - area;
}

static uint32_t firstVacantFrom(const uint8_t *page, uint32_t slot)
{
    while (slot < rm_slotCount(page) && rm_cellAt(page, slot).kind != RM_VACANT)
        slot++;
    return slot;
}

uint8_t *rm_addCell(rm_Page page, rm_CellKind kind, size_t size, uint8_t *scratch)
{
    const uint32_t slot = rm_vacantSlot(page.bytes);
    uint8_t *bytes = carveCell(page, slot, kind, size, scratch);
    setField(page.bytes, RM_AT_FIRST_VACANT, firstVacantFrom(page.bytes, slot + 1));
    return bytes;
}

/* Turns a cell into a hole. */
static void vacate(uint8_t *page, uint32_t slot)
{
    setField(page, RM_AT_FREE_BYTES, rm_freeBytes(page) + rm_cellSpan(rm_cellAt(page, slot).size));
    db_store32(page + rm_slotOffset(slot), 0);
}

uint8_t *rm_replaceCell(rm_Page page, uint32_t slot, rm_CellKind kind, size_t size,
                        uint8_t *scratch)
{
    const rm_Cell old = rm_cellAt(page.bytes, slot);
    vacate(page.bytes, slot);
    if (rm_cellSpan(size) > rm_cellSpan(old.size))
        return carveCell(page, slot, kind, size, scratch);
    setField(page.bytes, RM_AT_FREE_BYTES, rm_freeBytes(page.bytes) - rm_cellSpan(size));
    setSlot(page.bytes, slot, (rm_Cell){kind, old.offset, (uint32_t)size});
    return page.bytes + old.offset;
}

void rm_removeCell(rm_Page page, uint32_t slot)
{
    vacate(page.bytes, slot);
    const uint32_t slots = rm_slotCount(page.bytes);
    uint32_t kept = slots;
    while (kept > 0 && rm_cellAt(page.bytes, kept - 1).kind == RM_VACANT)
        kept--;
    setField(page.bytes, RM_AT_SLOT_COUNT, kept);
    setField(page.bytes, RM_AT_FREE_BYTES,
             rm_freeBytes(page.bytes) + (slots - kept) * RM_SLOT_BYTES);
    if (slot < rm_vacantSlot(page.bytes))
        setField(page.bytes, RM_AT_FIRST_VACANT, slot);
}

/* ---- Checking a page that was read ---- */

static bool suitsItsKind(rm_Cell cell)
{
    return rm_isRow(cell.kind) || cell.size > RM_PIECE_HEADER_BYTES;
}

static bool cellsOverlap(const uint8_t *page, uint32_t pageSize, uint8_t *taken)
{
    memset(taken, 0, pageSize);
    for (uint32_t slot = 0; slot < rm_slotCount(page); slot++) {
        const rm_Cell cell = rm_cellAt(page, slot);
        if (cell.kind == RM_VACANT)
            continue;
        if (memchr(taken + cell.offset, 1, rm_cellSpan(cell.size)))
            return true;
        memset(taken + cell.offset, 1, rm_cellSpan(cell.size));
    }
    return false;
}

const char *rm_checkSlots(const uint8_t *page, uint32_t pageSize, uint8_t *scratch)
{
    const uint32_t slots = rm_slotCount(page);
    if (rm_slotOffset(slots) + cellArea(page) > pageSize)
        return "its slots and its records overlap";
    if (page[RM_AT_LIST] > RM_ROOM_LISTS)
        return "it is on a room list that does not exist";
    if (!page[RM_AT_LIST] && (db_load32(page + RM_AT_PREVIOUS) || db_load32(page + RM_AT_NEXT)))
        return "it is on no room list, but has neighbours on one";
    if (rm_vacantSlot(page) != firstVacantFrom(page, 0))
        return "its first vacant slot is not the one that it names";

    const uint32_t lowest = pageSize - cellArea(page);
    uint32_t used = rm_slotOffset(slots);
    uint32_t previous = pageSize;
    bool descending = true; /* if each cell lies below the one before, none can overlap */
    for (uint32_t slot = 0; slot < slots; slot++) {
        const rm_Cell cell = rm_cellAt(page, slot);
        if (cell.kind == RM_VACANT)
            continue;
        const uint32_t end = cell.offset + rm_cellSpan(cell.size);
        if (cell.offset < lowest || end > pageSize || !suitsItsKind(cell))
            return "a slot has an impossible offset or size";
        descending &= end <= previous;
        previous = cell.offset;
        used += rm_cellSpan(cell.size);
    }
    if (used + rm_freeBytes(page) != pageSize)
        return "its count of free bytes is wrong";
    return descending || !cellsOverlap(page, pageSize, scratch) ? NULL : "two records overlap";
}
