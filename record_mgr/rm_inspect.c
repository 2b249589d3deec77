/* Statistics, and copies of pages. */
#include <inttypes.h>
#include <limits.h>

#include "db_memory.h"
#include "rm_index.h"
#include "table_inspect.h"

int getNumTuples(RM_TableData *rel)
{
    rm_Table *table = NULL;
    if (rm_enterToRead(rel, &table) != RC_OK)
        return -1;
    const uint64_t rows = table->heap.state.rows;
    if (rows > INT_MAX)
        return DB_FAIL(-1, "%s has %" PRIu64 " records, too many for an int", table->name, rows);
    return (int)rows;
}

/* Whether a call that names an index by one attribute, or by RM_KEY_INDEX, can reach this one. */
static bool isNamedByAttr(const rm_Index *index)
{
    return index->role == RM_ON_KEY || (index->role == RM_SECONDARY && index->columns.count == 1);
}

static int countNamedIndexes(const rm_Catalog *catalog)
{
    int count = 0;
    for (int i = 0; i < catalog->indexCount; i++)
        count += isNamedByAttr(&catalog->indexes[i]);
    return count;
}

RC getTableInfo(RM_TableData *rel, RM_TableInfo *info)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToRead(rel, &table));
    DB_REQUIRE(info);
    const uint32_t pages = table->heap.file->header.pageCount;
    const rm_HeapState *state = &table->heap.state;
    *info = (RM_TableInfo){.options = table->catalog.options,
                           .records = (int64_t)state->rows,
                           .pages = (int)pages,
                           .dataPages = (int)state->dataPages,
                           .freePages = (int)(pages - RM_FIRST_DATA_PAGE - state->dataPages),
                           .indexes = countNamedIndexes(&table->catalog)};
    return RC_OK;
}

/* Whether the cell is a row that lies in pieces, or that has a long value. */
static bool liesElsewhereToo(const uint8_t *page, rm_Cell cell)
{
    return cell.kind == RM_FORWARD || (cell.kind == RM_HEADED && cell.size >= RM_HEAD_BYTES &&
                                       db_load16(page + cell.offset + RM_AT_LONG_COUNT) > 0);
}

RC getTableStats(RM_TableData *rel, RM_TableStats *stats)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToRead(rel, &table));
    DB_REQUIRE(stats);
    rm_Heap *heap = &table->heap;
    uint64_t bytes = 0;
    uint64_t freeBytes = 0;
    *stats = (RM_TableStats){0};
    for (uint32_t at = RM_FIRST_DATA_PAGE; at < heap->file->header.pageCount; at++) {
        const uint8_t *page = NULL;
        DB_TRY(rm_peekPage(heap, at, &page));
        if (page[TX_PAGE_KIND] != TX_FREE_PAGE)
            bytes += heap->pageSize;
        if (page[TX_PAGE_KIND] != TX_DATA_PAGE)
            continue;
        freeBytes += rm_freeBytes(page);
        for (uint32_t slot = 0; slot < rm_slotCount(page); slot++)
            stats->chainedRecords += liesElsewhereToo(page, rm_cellAt(page, slot));
    }
    if (bytes)
        stats->fill = (double)(bytes - freeBytes) / (double)bytes;
    return RC_OK;
}

RC getTableIoCounts(RM_TableData *rel, DB_IoCounts *counts)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enter(rel, &table));
    DB_REQUIRE(counts);
    *counts = table->store->counts;
    return RC_OK;
}

/* ---- Indexes ---- */

RC getIndexInfo(RM_TableData *rel, int position, RM_IndexInfo *info)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToRead(rel, &table));
    DB_REQUIRE(info);
    for (int i = 0, named = 0; i < table->catalog.indexCount; i++) {
        const rm_Index *index = &table->catalog.indexes[i];
        if (isNamedByAttr(index) && named++ == position) {
            *info = (RM_IndexInfo){rm_attrOf(index), index->unique, index->file->path};
            return RC_OK;
        }
    }
    return DB_FAIL(RC_INVALID_ARGUMENT, "%s has %d indexes, and none at position %d", table->name,
                   countNamedIndexes(&table->catalog), position);
}

RC openTableIndex(RM_TableData *rel, int attr, BTreeHandle **tree)
{
    rm_Table *table = NULL;
    rm_Index *index = NULL;
    DB_REQUIRE(tree);
    *tree = NULL;
    DB_TRY(rm_enterToRead(rel, &table));
    DB_TRY(rm_namedIndex(table, attr, &index));
    return bt_lendHandle(index->tree, tree);
}

/* ---- Pages ---- */

static RM_Slot describeSlot(const uint8_t *page, uint32_t slot)
{
    const RID none = {-1, -1};
    const rm_Cell cell = rm_cellAt(page, slot);
    RM_Slot described = {RM_SLOT_RECORD, (int)cell.offset, (int)cell.size, none, none};
    if (cell.kind == RM_VACANT) {
        described.kind = RM_SLOT_VACANT;
    } else if (cell.kind != RM_ROW && cell.kind != RM_HEADED) {
        const RID link = rm_loadLink(page + cell.offset);
        described.kind = cell.kind == RM_FORWARD ? RM_SLOT_FORWARD : RM_SLOT_PIECE;
        described.next = link.page ? link : none;
        if (rm_isPiece(cell.kind))
            described.home = rm_homeOf(page + cell.offset);
    }
    return described;
}

static RC describeSlots(RM_Page *copy)
{
    const uint8_t *page = copy->bytes;
    const uint32_t slots = rm_slotCount(page);
    copy->kind = page[TX_PAGE_KIND] == TX_DATA_PAGE ? RM_PAGE_DATA : RM_PAGE_CATALOG;
    copy->headerBytes = RM_PAGE_HEADER_BYTES;
    copy->directoryBytes = (int)slots * RM_SLOT_BYTES;
    copy->freeBytes = (int)rm_freeBytes(page);
    copy->usedBytes = copy->size - (int)rm_slotOffset(slots) - copy->freeBytes;
    copy->gapBytes = (int)rm_gapBytes(page, (uint32_t)copy->size);
    copy->numSlots = (int)slots;
    copy->slots = db_calloc(slots + 1, sizeof *copy->slots);
    if (!copy->slots)
        return RC_NO_MEMORY;
    for (uint32_t slot = 0; slot < slots; slot++)
        copy->slots[slot] = describeSlot(page, slot);
    return RC_OK;
}

static void describeWithoutSlots(RM_Page *copy, RM_PageKind kind, int headerBytes)
{
    copy->kind = kind;
    copy->headerBytes = headerBytes;
    copy->freeBytes = copy->gapBytes = copy->size - headerBytes;
}

static RC fillPage(rm_Heap *heap, RM_Page *copy, uint8_t *bytes)
{
    if (copy->page == 0) {
        sm_Header header = heap->file->header;
        rm_saveHeapState(heap, header.state);
        sm_encodeHeader(&header, heap->file->number, bytes);
        describeWithoutSlots(copy, RM_PAGE_HEADER, SM_HEADER_BYTES);
        return RC_OK;
    }
    bm_Frame *frame = NULL;
    uint32_t nextFree = 0;
    DB_TRY(tx_pin(heap->file, (uint32_t)copy->page, &frame));
    memcpy(bytes, frame->data, heap->pageSize);
    const bool isFree = bytes[TX_PAGE_KIND] == TX_FREE_PAGE;
    RC rc = RC_OK;
    if (isFree) {
        rc = tx_nextFreePage(heap->file, frame, &nextFree);
    } else if (bytes[TX_PAGE_KIND] == TX_LONG_PAGE) {
        copy->kind = RM_PAGE_DATA;
        copy->headerBytes = TX_LONG_HEADER_BYTES;
        copy->usedBytes = copy->size - TX_LONG_HEADER_BYTES;
    } else {
        rc = describeSlots(copy);
    }
    tx_unpin(heap->file, &frame);
    if (isFree) {
        copy->nextFree = nextFree ? (int)nextFree : -1;
        describeWithoutSlots(copy, RM_PAGE_FREE, TX_FREE_HEADER_BYTES);
    }
    return rc;
}

RC readTablePage(RM_TableData *rel, int page, RM_Page **copy)
{
    rm_Table *table = NULL;
    DB_REQUIRE(copy);
    *copy = NULL;
    DB_TRY(rm_enterToRead(rel, &table));
    rm_Heap *heap = &table->heap;
    const uint32_t pages = heap->file->header.pageCount;
    if ((uint32_t)page >= pages)
        return DB_FAIL(RC_READ_NON_EXISTING_PAGE, "%s has the pages 0 to %u, and no page %d",
                       table->name, pages - 1, page);

    RM_Page *made = db_calloc(1, sizeof *made + heap->pageSize);
    if (!made)
        return RC_NO_MEMORY;
    uint8_t *bytes = (uint8_t *)(made + 1);
    *made = (RM_Page){.page = page, .size = (int)heap->pageSize, .bytes = bytes, .nextFree = -1};
    const RC rc = fillPage(heap, made, bytes);
    if (rc == RC_OK)
        *copy = made;
    else
        freeTablePage(made);
    return rc;
}

void freeTablePage(RM_Page *copy)
{
    if (copy)
        free(copy->slots);
    free(copy);
}
