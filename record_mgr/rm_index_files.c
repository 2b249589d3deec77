/* Adding and dropping indexes, with their files. */
#include "rm_index.h"
#include "rm_key.h"
#include "rm_scan.h"

/*
 * Indexes on several columns, and indexes of gaps, are numbered from here. That is beyond any
 * attribute's offset, so they never take the file name of an index on one attribute.
 */
enum { OTHER_MEMBERS = 2000000 };

static uint32_t memberFor(const rm_Table *table, const rm_Index *index)
{
    const uint32_t offset = table->format.layout->attrs[index->columns.list[0]].offset;
    if (index->columns.count == 1 && index->role != RM_ON_GAPS)
        return offset;
    return index->role == RM_ON_KEY ? SM_KEY_MEMBER : OTHER_MEMBERS + offset;
}

/* The first number from `wanted` on that a new file of a lone table can have. */
static RC findLoneNumber(const rm_Table *table, uint32_t wanted, bool avoidOthers, uint32_t *number)
{
    for (*number = wanted;; *number = *number == SM_KEY_MEMBER ? 0 : *number + 1) {
        bool taken = false;
        *number = rm_unusedMember(&table->catalog, *number);
        if (avoidOthers)
            DB_TRY(tx_isNameTaken(table->store, *number, &taken));
        if (!taken && !tx_isNumberInLog(table->store, *number))
            return RC_OK;
    }
}

RC rm_addIndexFile(rm_Table *table, rm_Index *index, uint32_t wanted, bool avoidOthers)
{
    tx_Store *store = table->store;
    uint32_t number;
    index->member = SM_MAIN_FILE;
    if (store->kind == TX_DATABASE)
        DB_TRY(tx_nextNumber(store, &number));
    else
        DB_TRY(findLoneNumber(table, wanted == RM_USUAL_MEMBER ? memberFor(table, index) : wanted,
                              avoidOthers, &number));
    DB_TRY(tx_addMember(store, number, TX_INDEX, table->heap.file->number, &index->file));
    index->member = number;
    return RC_OK;
}

static RC dropOne(rm_Table *table, rm_Index *index)
{
    const uint32_t member = index->member;
    DB_TRY(rm_releaseIndex(table, index));
    rm_willReshape(table);
    rm_closeIndex(index);
    rm_unlistIndex(&table->catalog, index);
    return tx_dropMember(table->store, member);
}

/* ---- Adding ---- */

/* A refusal leaves the catalog as it was. */
static RC listWithFile(rm_Table *table, rm_Index model, rm_Index **index)
{
    rm_Catalog *catalog = &table->catalog;
    model.member = SM_MAIN_FILE;
    DB_TRY(rm_listIndex(catalog, &model));
    *index = &catalog->indexes[catalog->indexCount - 1];
    const RC rc = rm_addIndexFile(table, *index, RM_USUAL_MEMBER, model.role == RM_ON_GAPS);
    if (rc == RC_OK)
        rm_willReshape(table);
    else
        rm_unlistIndex(catalog, *index);
    return rc;
}

RC rm_addGapIndex(rm_Table *table, int column, rm_Index **index)
{
    DB_TRY(listWithFile(table, (rm_Index){RM_ON_GAPS, .columns = {&column, 1}}, index));
    DB_TRY(rm_startIndex(table, *index));
    return rm_saveCatalog(&table->heap, &table->catalog);
}

static RC buildWithGaps(rm_Table *table, rm_Index *index, bool isNew)
{
    bool hasGaps;
    DB_TRY(rm_buildIndex(table, index, isNew, &hasGaps));
    if (!hasGaps || rm_findGapIndex(&table->catalog, index))
        return RC_OK;
    DB_TRY(listWithFile(table, (rm_Index){RM_ON_GAPS, .columns = index->columns}, &index));
    return rm_buildIndex(table, index, isNew, &hasGaps);
}

RC rm_addIndex(rm_Table *table, rm_Index model)
{
    rm_Catalog *catalog = &table->catalog;
    rm_Index *index;
    DB_TRY(rm_checkIndexFits(table->store, catalog->schema, &catalog->options, &model));
    DB_TRY(listWithFile(table, model, &index));
    const RC rc = buildWithGaps(table, index, true);
    if (rm_isRefusedKey(rc)) {
        db_SavedMessage message;
        db_saveMessage(&message);
        DB_TRY(dropOne(table, index));
        db_restoreMessage(&message);
    }
    DB_TRY(rc);
    /* The key's index comes first. */
    if (model.role == RM_ON_KEY) {
        model = *index;
        memmove(catalog->indexes + 1, catalog->indexes,
                (size_t)(catalog->indexCount - 1) * sizeof model);
        catalog->indexes[0] = model;
    }
    return rm_saveCatalog(&table->heap, catalog);
}

RC rm_endAddition(rm_Table *table, uint64_t changesBefore, RC rc)
{
    return rm_isRefusedKey(rc) ? rc : tx_endChange(table->store, changesBefore, rc);
}

RC rm_refillIndexes(rm_Table *table, int column)
{
    const int count = table->catalog.indexCount;
    for (int i = 0; i < count; i++) {
        rm_Index *index = &table->catalog.indexes[i];
        if (column != RM_ALL_INDEXES && !rm_hasColumn(index->columns, column))
            continue;
        rm_closeIndex(index);
        tx_emptyFile(index->file);
        DB_TRY(buildWithGaps(table, index, false));
    }
    return rm_saveCatalog(&table->heap, &table->catalog);
}

RC rm_checkNotIndexed(const rm_Table *table, rm_Columns columns)
{
    if (!rm_findIndex(&table->catalog, columns))
        return RC_OK;
    char *names = rm_nameColumns(table, columns);
    db_setMessage("%s already has an index on %s", table->name, names ? names : "those columns");
    free(names);
    return RC_RM_INDEX_EXISTS;
}

RC rm_createIndex(rm_Table *table, rm_Columns columns, bool unique)
{
    const uint64_t before = table->store->changes;
    DB_TRY(rm_checkNotIndexed(table, columns));
    return rm_endAddition(table, before,
                          rm_addIndex(table, (rm_Index){RM_SECONDARY, columns, .unique = unique}));
}

RC createIndex(RM_TableData *rel, int attr)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(ex_checkAttrNum(attr, table->format.layout->attrCount));
    return rm_createIndex(table, (rm_Columns){&attr, 1}, false);
}

/* ---- Dropping ---- */

RC rm_dropIndex(rm_Table *table, rm_Index *index)
{
    if (index->role == RM_ON_KEY)
        return DB_FAIL(RC_INVALID_ARGUMENT, "the index on the key of %s cannot be dropped",
                       table->name);
    const uint64_t before = table->store->changes;
    const uint32_t member = index->member;
    rm_Index *gaps = rm_findGapIndex(&table->catalog, index);
    RC rc = gaps ? dropOne(table, gaps) : RC_OK;
    if (rc == RC_OK)
        rc = dropOne(table, rm_findMember(&table->catalog, member));
    if (rc == RC_OK)
        rc = rm_saveCatalog(&table->heap, &table->catalog);
    return tx_endChange(table->store, before, rc);
}

RC dropIndex(RM_TableData *rel, int attr)
{
    rm_Table *table = NULL;
    rm_Index *index = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(rm_namedIndex(table, attr, &index));
    return rm_dropIndex(table, index);
}
