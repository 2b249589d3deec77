/*
 * A table as the owner of its heap's file. A rollback or another connection's commit may have
 * changed anything, the catalog too, and the table catches up with that when it is next used.
 */
#include "rm_index.h"
#include "rm_scan.h"

static void closeIndexes(rm_Table *table)
{
    for (int i = 0; i < table->catalog.indexCount; i++)
        rm_closeIndex(&table->catalog.indexes[i]);
}

static void forgetFile(rm_Table *table, RC failure, const char *reason)
{
    rm_breakScans(table, reason);
    closeIndexes(table);
    table->heap.file = NULL;
    table->store = NULL;
    table->failure = failure;
    table->reason = reason;
}

void rm_detachTable(rm_Table *table, RC failure, const char *reason)
{
    if (!table->store)
        return;
    tx_File *file = table->heap.file;
    if (file->touched && file->lag == TX_IN_STEP)
        rm_saveHeapState(&table->heap, file->header.state);
    forgetFile(table, failure, reason);
    tx_setOwner(file, NULL, NULL);
}

void rm_willReshape(rm_Table *table)
{
    table->catalogSeen.length = 0;
    tx_touch(table->heap.file);
}

/* ---- Catching up with the catalog ---- */

static bool sameButForLengths(const Schema *a, const Schema *b)
{
    if (a->numAttr != b->numAttr || a->keySize != b->keySize)
        return false;
    for (int i = 0; i < a->numAttr; i++)
        if (a->dataTypes[i] != b->dataTypes[i] || strcmp(a->attrNames[i], b->attrNames[i]) != 0)
            return false;
    for (int i = 0; i < a->keySize; i++)
        if (a->keyAttrs[i] != b->keyAttrs[i])
            return false;
    return true;
}

/*
 * The client has sized its records for the schema that it knows, so a new one gives
 * RC_DB_SCHEMA_CHANGED. The exception is a writer from openTable. Only its own rollback can change
 * its schema, and it has been promised that this happens in place.
 */
static RC followSchema(rm_Table *table, rm_Catalog *stored)
{
    Schema *schema = table->catalog.schema;
    const size_t bytes = (size_t)schema->numAttr * sizeof *schema->typeLength;
    const bool alike = sameButForLengths(schema, stored->schema);
    if (alike && memcmp(schema->typeLength, stored->schema->typeLength, bytes) == 0) {
        table->catalog.plainColumns = table->format.plainColumns = stored->plainColumns;
        return RC_OK;
    }
    if (!table->ownStore || table->store->state != TX_WRITING)
        return DB_FAIL(RC_DB_SCHEMA_CHANGED,
                       "the columns of %s have changed: close it, and open it again", table->name);
    rm_RowFormat format;
    DB_TRY(rm_makeFormat(&table->heap, stored->schema, stored->plainColumns, &format));
    table->catalog.plainColumns = stored->plainColumns;
    if (alike) {
        rm_replaceFormat(table, format);
        memcpy(schema->typeLength, stored->schema->typeLength, bytes);
        return RC_OK;
    }
    closeIndexes(table);
    rm_swapSchema(table, stored->schema, &format);
    rm_freeFormat(&format);
    return RC_OK;
}

static bool indexesAreOpen(const rm_Catalog *catalog)
{
    for (int i = 0; i < catalog->indexCount; i++)
        if (!bt_fileOf(catalog->indexes[i].tree))
            return false;
    return true;
}

/* The indexes that are still the same stay open, with their scans. */
static RC followIndexes(rm_Table *table, rm_Catalog *stored)
{
    rm_Catalog *catalog = &table->catalog;
    const bool compacted = catalog->compactions != stored->compactions;
    if (compacted)
        rm_breakScans(table, "the scan has ended because its table was compacted");
    for (int i = 0; i < catalog->indexCount; i++) {
        rm_Index *old = &catalog->indexes[i];
        rm_Index *index = rm_findMember(stored, old->member);
        if (index && !compacted && bt_fileOf(old->tree) && index->role == old->role &&
            rm_sameColumns(index->columns, old->columns)) {
            index->file = old->file;
            index->tree = old->tree;
        } else {
            rm_breakIndexScans(table, old, "the scan has ended because its index has changed");
            rm_closeIndex(old);
        }
    }
    /* The two change places, except for their schemas: the client points to the table's. */
    const rm_Catalog old = *catalog;
    *catalog = *stored;
    catalog->schema = old.schema;
    Schema *unused = stored->schema;
    *stored = old;
    stored->schema = unused;
    return rm_openIndexes(table);
}

static RC reloadCatalog(rm_Table *table)
{
    rm_Catalog stored = {0};
    RC rc = rm_loadCatalog(&table->heap, &stored);
    if (rc == RC_OK)
        rc = followSchema(table, &stored);
    if (rc == RC_OK)
        rc = followIndexes(table, &stored);
    rm_freeCatalog(&stored);
    return rc;
}

/* Most commits leave the catalog alone, and then it need not be parsed again. */
static RC followCatalog(rm_Table *table)
{
    db_Text *seen = &table->catalogSeen;
    db_Bytes row;
    DB_TRY(rm_readCatalogRow(&table->heap, &row));
    if (seen->length > 0 && indexesAreOpen(&table->catalog) &&
        db_compareBytes(row, (db_Bytes){(const uint8_t *)seen->chars, seen->length}) == 0)
        return RC_OK;
    seen->length = 0;
    seen->failed = false;
    db_append(seen, (const char *)row.data, row.size);
    const RC rc = reloadCatalog(table);
    if (rc != RC_OK)
        seen->length = 0;
    return rc;
}

/* ---- What the store asks of its files' owners ---- */

static const char *checkPage(void *owner, const uint8_t *page)
{
    return rm_checkHeapPage(&((const rm_Table *)owner)->heap, page);
}

static void saveState(void *owner, uint8_t state[SM_STATE_BYTES])
{
    rm_saveHeapState(&((const rm_Table *)owner)->heap, state);
}

/* An index never changes without its heap, so this is also where the indexes catch up. */
static RC loadState(void *owner, const uint8_t state[SM_STATE_BYTES])
{
    rm_Table *table = owner;
    rm_loadHeapState(&table->heap, state);
    DB_TRY(followCatalog(table));
    for (int i = 0; i < table->catalog.indexCount; i++)
        DB_TRY(tx_refresh(table->catalog.indexes[i].file));
    return RC_OK;
}

static void loseFile(void *owner)
{
    forgetFile(owner, RC_FILE_HANDLE_NOT_INIT,
               "the table's database has been closed, or its creation rolled back");
}

/* A scan that cannot be saved reports that itself, and must not stand in the way. */
static void beforeRollback(void *owner)
{
    rm_Table *table = owner;
    rm_warnScans(table);
    for (int i = 0; i < table->catalog.indexCount; i++)
        (void)rm_releaseIndex(table, &table->catalog.indexes[i]);
}

const tx_OwnerCalls rm_ownerCalls = {.checkPage = checkPage,
                                     .saveState = saveState,
                                     .loadState = loadState,
                                     .loseFile = loseFile,
                                     .beforeRollback = beforeRollback};
