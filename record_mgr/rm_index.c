/* Opening and finding a table's indexes. */
#include "rm_index.h"

#include "rm_key.h"

/*
 * An index on bytes is composite even with one column. A zero byte separates a string key from its
 * RID, but bytes may hold zeros. As a part of a composite key they are escaped.
 */
bt_Shape rm_describeIndex(const Schema *schema, const RM_Options *options, rm_Index *index)
{
    const bool onGaps = index->role == RM_ON_GAPS;
    const DataType type = onGaps ? DT_INT : DT_BASE_TYPE(schema->dataTypes[index->columns.list[0]]);
    index->composite = index->columns.count > 1 || type == DT_BYTES;
    return (bt_Shape){.options = {.keyType = index->composite ? DT_STRING : type,
                                  .n = onGaps ? 0 : options->n,
                                  .duplicates = !rm_isUniqueKey(index)},
                      .composite = index->composite,
                      .shortRids = options->shortRids};
}

RC rm_checkIndexFits(tx_Store *store, const Schema *schema, const RM_Options *options,
                     rm_Index *index)
{
    const bt_Shape shape = rm_describeIndex(schema, options, index);
    size_t shortest = 0;
    DB_TRY(bt_checkShape(store, &shape, &index->maxKeyBytes));
    for (int i = 0; shape.composite && i < index->columns.count; i++) {
        const DataType type = DT_BASE_TYPE(schema->dataTypes[index->columns.list[i]]);
        shortest += ex_partSize(type, (db_Bytes){NULL, ex_keyWidth(type)});
    }
    if (shortest <= index->maxKeyBytes)
        return RC_OK;
    return DB_FAIL(RC_IM_KEY_TOO_LONG, "the key is too long: pages of %u bytes take keys up to %zu",
                   store->pageSize, index->maxKeyBytes);
}

static RC openIndex(rm_Table *table, rm_Index *index)
{
    const bt_Shape expected =
        rm_describeIndex(table->catalog.schema, &table->catalog.options, index);
    if (!index->tree) {
        DB_TRY(tx_openMember(table->store, index->member, &index->file));
        DB_TRY(tx_checkKind(index->file->path, (tx_FileKind)index->file->header.kind, TX_INDEX));
        DB_TRY(bt_openTree(index->file, &index->tree));
    }
    const bt_Shape *shape = bt_shapeOf(index->tree);
    if (shape->options.keyType != expected.options.keyType || shape->options.clustered ||
        shape->options.duplicates != expected.options.duplicates ||
        shape->composite != expected.composite)
        return TX_DAMAGED(index->file, 0, "it is not the kind of tree that the catalog describes");
    index->maxKeyBytes = bt_maxKeyBytes(index->tree);
    return RC_OK;
}

/*
 * A program that copies a lone table by the file names of getIndexInfo leaves its indexes of gaps
 * behind. Such a copy opens all the same, and scans its heap for NULLs.
 */
static void forgetMissingGaps(rm_Table *table)
{
    rm_Catalog *catalog = &table->catalog;
    for (int i = catalog->indexCount - 1; i >= 0 && table->store->kind != TX_DATABASE; i--) {
        rm_Index *gaps = &catalog->indexes[i];
        if (gaps->role != RM_ON_GAPS || gaps->tree || !tx_isMissing(table->store, gaps->member))
            continue;
        rm_Index *index = rm_findIndex(catalog, gaps->columns);
        if (index)
            index->knowsGaps = false;
        rm_unlistIndex(catalog, gaps);
    }
}

RC rm_openIndexes(rm_Table *table)
{
    forgetMissingGaps(table);
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const RC rc = openIndex(table, &table->catalog.indexes[i]);
        if (rc != RC_OK)
            rm_closeIndex(&table->catalog.indexes[i]);
        if (rc == RC_FILE_NOT_FOUND || rc == RC_FILE_DAMAGED || rc == RC_WRONG_FILE_TYPE)
            return DB_FAIL(RC_FILE_DAMAGED, "%s; the indexes of %s need rebuilding", RC_message,
                           table->name);
        DB_TRY(rc);
    }
    return RC_OK;
}

void rm_closeIndex(rm_Index *index)
{
    bt_closeTree(index->tree);
    index->tree = NULL;
}

char *rm_nameColumns(const rm_Table *table, rm_Columns columns)
{
    db_Text text = {0};
    for (int i = 0; i < columns.count; i++)
        db_appendf(&text, "%s%s", i ? ", " : "", table->format.layout->names[columns.list[i]]);
    return db_finishText(&text);
}

RC rm_indexOn(const rm_Table *table, rm_Columns columns, rm_Index **index)
{
    if (columns.count < 0 || (columns.count > 0 && !columns.list))
        return DB_FAIL(RC_INVALID_ARGUMENT, "the columns of an index are missing");
    for (int i = 0; i < columns.count; i++)
        DB_TRY(ex_checkAttrNum(columns.list[i], table->format.layout->attrCount));
    *index = rm_findIndex(&table->catalog, columns);
    if (*index)
        return RC_OK;
    if (columns.count == 0)
        return DB_FAIL(RC_RM_INDEX_NOT_FOUND, "%s has no key", table->name);
    char *names = rm_nameColumns(table, columns);
    db_setMessage("%s has no index on %s", table->name, names ? names : "those columns");
    free(names);
    return RC_RM_INDEX_NOT_FOUND;
}

RC rm_indexMismatch(const rm_Table *table, const rm_Index *index, RID rid)
{
    return DB_FAIL(RC_FILE_DAMAGED,
                   "%s is damaged: it disagrees with page %d of %s about record %d.%d",
                   index->file->path, rid.page, table->heap.file->path, rid.page, rid.slot);
}
