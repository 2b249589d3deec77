/* Salvage: reads each page of a damaged table by itself, and trusts no count, list or index. */
#include "rm_change.h"
#include "rm_index.h"

static RC findSchema(rm_Table *table, const Schema *schema)
{
    rm_Catalog *catalog = &table->catalog;
    const RC rc = rm_loadCatalog(&table->heap, catalog);
    if (!tx_isLoss(rc))
        return rc;
    rm_freeCatalog(catalog);
    if (!schema)
        return DB_FAIL(RC_FILE_DAMAGED, "%s; the schema is lost, and must be given", RC_message);
    DB_TRY(validateSchema(schema));
    catalog->schema = duplicateSchema(schema);
    catalog->plainColumns = schema->numAttr;
    return catalog->schema ? RC_OK : RC_NO_MEMORY;
}

RC rm_openDamaged(tx_File *file, const Schema *schema, rm_Table **table)
{
    DB_TRY(rm_openHeapOnly(file, file->path, table));
    const rm_Catalog *catalog = &(*table)->catalog;
    RC rc = findSchema(*table, schema);
    if (rc == RC_OK)
        rc = rm_makeFormat(&(*table)->heap, catalog->schema, catalog->plainColumns,
                           &(*table)->format);
    if (rc != RC_OK) {
        rm_releaseTable(*table);
        *table = NULL;
    }
    return rc;
}

/* The copy gets its store's page size, and short RIDs only if they can name all of its pages. */
RM_Options rm_optionsForCopy(const rm_Table *table)
{
    RM_Options options = table->catalog.options;
    options.pageSize = 0;
    options.shortRids &= table->heap.file->header.pageCount <= UINT16_MAX;
    return options;
}

typedef struct {
    rm_Heap *heap;
    rm_RowFormat *format;
    rm_Table *copy;
    RM_SalvageReport *report;
} Salvage;

/* `found` is the outcome of reading the row. */
static RC saveRow(Salvage *salvage, RC found, const rm_Row *row)
{
    if (found == RC_OK)
        found = rm_checkRow(salvage->format, row);
    if (!tx_isLoss(found))
        DB_TRY(found);
    bool saved = found == RC_OK;
    if (saved) {
        RID rid;
        const RC rc = rm_insert(salvage->copy, salvage->format->oldValues, &rid);
        saved = !rm_isRefusedKey(rc);
        if (saved)
            DB_TRY(rc);
    }
    salvage->report->recordsSaved += saved;
    salvage->report->recordsLost += !saved;
    return RC_OK;
}

/* A row in pieces is saved through its forward cell or, if that is lost, from its first piece. */
static RC saveIfOrphaned(Salvage *salvage, RID piece, RID home)
{
    const uint8_t *page = NULL;
    rm_Row row;
    if (home.page == RM_CATALOG_PAGE)
        return RC_OK;
    const RC rc = rm_peekPage(salvage->heap, (uint32_t)home.page, &page);
    if (!tx_isLoss(rc))
        return rc;
    return saveRow(salvage, rm_readChain(salvage->heap, home, piece, &row, NULL), &row);
}

static RC saveCells(void *context, const bm_Frame *frame)
{
    Salvage *salvage = context;
    const uint8_t *page = frame->data;
    if (page[TX_PAGE_KIND] != TX_DATA_PAGE)
        return RC_OK;
    for (uint32_t slot = 0; slot < rm_slotCount(page); slot++) {
        const rm_Cell cell = rm_cellAt(page, slot);
        const RID rid = rm_rid(frame->page, slot);
        rm_Row row;
        if (rm_isRow(cell.kind))
            DB_TRY(saveRow(salvage, rm_rowOfCell(salvage->heap, page, cell, rid, &row), &row));
        else if (cell.kind == RM_FIRST_PIECE)
            DB_TRY(saveIfOrphaned(salvage, rid, rm_homeOf(page + cell.offset)));
    }
    return RC_OK;
}

static RC copyIndexes(const rm_Table *from, rm_Table *to, bool unique)
{
    for (int i = 0; i < from->catalog.indexCount; i++) {
        const rm_Index *index = &from->catalog.indexes[i];
        if (index->role == RM_SECONDARY && index->unique == unique)
            DB_TRY(rm_addIndex(to, *index));
    }
    return RC_OK;
}

/* The unique indexes come first, so that a row which they refuse is merely counted. */
RC rm_salvageRows(rm_Table *from, rm_Table *to, RM_SalvageReport *report)
{
    Salvage salvage = {&from->heap, &from->format, to, report};
    *report = (RM_SalvageReport){0};
    DB_TRY(copyIndexes(from, to, true));
    DB_TRY(tx_visitIntactPages(from->heap.file, saveCells, &salvage, &report->pagesLost));
    return copyIndexes(from, to, false);
}
