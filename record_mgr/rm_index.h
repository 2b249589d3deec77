/* A table's indexes as wholes: opening, building, checking, adding and dropping them. */
#ifndef MINIDB_RM_INDEX_H
#define MINIDB_RM_INDEX_H

#include "rm_table.h"

/* Opens each index that the catalog lists, unless it is open. */
RC rm_openIndexes(rm_Table *table);
/* Safe to repeat. */
void rm_closeIndex(rm_Index *index);

/*
 * These find the index that a client names, by its columns or by one attribute. They return
 * RC_RM_INDEX_NOT_FOUND if there is none.
 */
RC rm_indexOn(const rm_Table *table, rm_Columns columns, rm_Index **index);

DB_INLINE RC rm_namedIndex(const rm_Table *table, int attr, rm_Index **index)
{
    *index = table->catalog.indexes;
    if (attr == RM_KEY_INDEX && table->catalog.schema->keySize > 0)
        return RC_OK;
    return rm_indexOn(table, (rm_Columns){&attr, attr != RM_KEY_INDEX}, index);
}

/* The columns' names as "a, b", malloc'd. Returns NULL if memory runs out. */
char *rm_nameColumns(const rm_Table *table, rm_Columns columns);

/* Checks that the store's pages can hold such an index, and sets `composite` and `maxKeyBytes`. */
RC rm_checkIndexFits(tx_Store *store, const Schema *schema, const RM_Options *options,
                     rm_Index *index);

/* Returns the shape that the index's tree must have, and sets `index->composite`. */
bt_Shape rm_describeIndex(const Schema *schema, const RM_Options *options, rm_Index *index);

/* ---- Their entries (rm_index_build.c) ---- */

/* Gives a closed index a tree without entries. Its file must be empty. */
RC rm_startIndex(rm_Table *table, rm_Index *index);
/*
 * The same, and fills the tree from the rows. Sets `*hasGaps` if it has left some out. If the index
 * `isNew`, a row that it cannot take is a refusal. Otherwise that row was once accepted, so it is
 * damage.
 */
RC rm_buildIndex(rm_Table *table, rm_Index *index, bool isNew, bool *hasGaps);

/* ---- Their files (rm_index_files.c) ---- */

/* As `wanted` below, this asks for the usual number: the attribute's offset in a record. */
#define RM_USUAL_MEMBER SM_MAIN_FILE

/*
 * Gives an index in the catalog an empty file. In a database the file gets the next number, and
 * beside a lone table the first free one from `wanted` on. If somebody else's file has that name,
 * it returns RC_FILE_EXISTS or, with `avoidOthers`, tries the next number.
 */
RC rm_addIndexFile(rm_Table *table, rm_Index *index, uint32_t wanted, bool avoidOthers);

/* The next three save the catalog, and may move the indexes within it. */

/* Makes and fills an index, as `model` describes it. A refusal leaves the table as it was. */
RC rm_addIndex(rm_Table *table, rm_Index model);
/* Makes an empty index of gaps for a column. */
RC rm_addGapIndex(rm_Table *table, int column, rm_Index **index);
/* Builds the indexes on this column anew in their files, or with RM_ALL_INDEXES all of them. */
enum { RM_ALL_INDEXES = -1 };
RC rm_refillIndexes(rm_Table *table, int column);

/* As tx_endChange, but a key that rm_addIndex has refused does not fail the transaction. */
RC rm_endAddition(rm_Table *table, uint64_t changesBefore, RC rc);
/* Returns RC_RM_INDEX_EXISTS if there is an index on these columns. */
RC rm_checkNotIndexed(const rm_Table *table, rm_Columns columns);

/* These are the work of the public calls, up to and including tx_endChange. */
RC rm_createIndex(rm_Table *table, rm_Columns columns, bool unique);
RC rm_dropIndex(rm_Table *table, rm_Index *index);

/* ---- Checking ---- */

/* Checks the tree, and that its entries are exactly those that the rows call for. */
RC rm_verifyIndex(rm_Table *table, const rm_Index *index);

/* RC_FILE_DAMAGED for an index and a heap that disagree about a record. */
RC rm_indexMismatch(const rm_Table *table, const rm_Index *index, RID rid);

/* Reads the row of an index entry. */
DB_INLINE RC rm_readIndexedRow(rm_Table *table, const rm_Index *index, RID rid, rm_Row *row)
{
    const RC rc = rm_readRow(&table->heap, rid, row);
    return DB_UNLIKELY(rc == RC_RM_RECORD_NOT_FOUND) ? rm_indexMismatch(table, index, rid) : rc;
}

#endif
