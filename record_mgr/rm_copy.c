/* Copying a table page by page, so that every record keeps its RID. */
#include "rm_index.h"

/* From one lone table to another, the indexes keep their numbers. Otherwise they get new ones. */
static RC copyIndexes(tx_Store *from, rm_Table *copy)
{
    rm_Catalog *catalog = &copy->catalog;
    const bool renumbered = from->kind == TX_DATABASE || copy->store->kind == TX_DATABASE;
    for (int i = 0; i < catalog->indexCount; i++) {
        rm_Index *index = &catalog->indexes[i];
        DB_TRY(tx_committedMember(from, index->member, &index->file));
        if (renumbered)
            index->member = RM_USUAL_MEMBER;
    }
    for (int i = 0; i < catalog->indexCount; i++) {
        rm_Index *index = &catalog->indexes[i];
        tx_File *original = index->file;
        DB_TRY(rm_addIndexFile(copy, index, index->member, false));
        DB_TRY(tx_copyFile(original, index->file));
    }
    return renumbered ? rm_saveCatalog(&copy->heap, catalog) : RC_OK;
}

/* The copy's own catalog tells which indexes the table had at its last commit. */
RC rm_copyTable(rm_Table *table, tx_File *copy)
{
    rm_Table *opened = NULL;
    DB_TRY(tx_copyFile(table->heap.file, copy));
    DB_TRY(rm_openWithoutIndexes(copy, table->name, &opened));
    const RC rc = copyIndexes(table->store, opened);
    rm_releaseTable(opened);
    return rc;
}
