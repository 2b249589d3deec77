/*
 * The catalog: what a table knows about itself. It is stored as the row with the RID 1.0.
 *
 *   size
 *      1  flags: 1 if the key may repeat, 2 if indexes store RIDs in four bytes,
 *         4 if the next three fields are there
 *      2  the n of its indexes, or 0
 *      4  how often the table has been compacted
 *      2  the number of attributes in a row without a head (rm_heap.h)
 *      2  the number of attributes
 *      2  the number of attributes in the key
 *      2  the number of indexes
 *         for each attribute: its DataType in 2 bytes, its length in 4, its name and a zero
 *         for each attribute of the key: its number in 2 bytes
 *         for each index, the key's first: its attribute in 2 bytes (0xFFFF for the key), and the
 *         number in its file's name in 4. After the attribute 0xFFFE there follow the index's
 *         flags in 1 byte, the number of its columns in 2, and each column in 2.
 */
#ifndef MINIDB_RM_CATALOG_H
#define MINIDB_RM_CATALOG_H

#include "bt_index.h"
#include "record_mgr.h"
#include "rm_row.h"

/*
 * An index on one column has no entry for a row whose value is NULL or NaN, so that it stays the
 * tree that a learner expects. Such values are the index's *gaps*. Once there are any, a hidden
 * index beside it, the *index of gaps*, lists their rows.
 */
typedef enum { RM_ON_KEY, RM_SECONDARY, RM_ON_GAPS } rm_IndexRole;

typedef struct {
    rm_IndexRole role;
    rm_Columns columns; /* always with a list, which the catalog owns */
    bool unique;
    /* Any gaps that it has are in an index of gaps. False for an index made by version 1. */
    bool knowsGaps;
    uint32_t member; /* the number of its file in the store, which also identifies the index */

    /* These are set while it is open. */
    tx_File *file;
    bt_Tree *tree;
    size_t maxKeyBytes; /* the key's index and unique ones refuse more; others cut the key */
    bool composite;     /* its keys are made of parts (ex_key.h), so it has no gaps */
} rm_Index;

/*
 * Only such an index is a tree without duplicates. A unique secondary index needs duplicates,
 * because NULL may repeat in it.
 */
DB_INLINE bool rm_isUniqueKey(const rm_Index *index)
{
    return index->unique && index->role == RM_ON_KEY;
}

/* The `attr` by which the calls of record_mgr.h name this index. */
DB_INLINE int rm_attrOf(const rm_Index *index)
{
    return index->role == RM_ON_KEY ? RM_KEY_INDEX : index->columns.list[0];
}

typedef struct {
    Schema *schema;
    RM_Options options;
    rm_Index *indexes;
    size_t indexCapacity;
    int indexCount;
    uint32_t compactions;
    int plainColumns; /* see rm_RowFormat */
} rm_Catalog;

/* `catalog` starts as {0}, and needs rm_freeCatalog even after an error. */
RC rm_loadCatalog(rm_Heap *heap, rm_Catalog *catalog);
RC rm_saveCatalog(rm_Heap *heap, const rm_Catalog *catalog);
/* Leaves {0}. The indexes must have been closed. */
void rm_freeCatalog(rm_Catalog *catalog);

/*
 * A *draft* is a schema that is being put together. It starts without attributes, but with room for
 * so many, and does not own their names. It needs rm_freeDraft even after an error.
 */
RC rm_allocateDraft(int attrs, int keyAttrs, Schema *draft);
void rm_freeDraft(Schema *draft);

/* Appends an index that is not yet open, as `model` describes it. */
RC rm_listIndex(rm_Catalog *catalog, const rm_Index *model);
/* Removes one that has been closed. Those after it move up. */
void rm_unlistIndex(rm_Catalog *catalog, rm_Index *index);

/* Each gives NULL if there is no such index. An empty list of columns stands for the key. */
rm_Index *rm_findIndex(const rm_Catalog *catalog, rm_Columns columns);
rm_Index *rm_findGapIndex(const rm_Catalog *catalog, const rm_Index *index);
rm_Index *rm_findMember(const rm_Catalog *catalog, uint32_t member);

bool rm_sameColumns(rm_Columns a, rm_Columns b);

/* The first number from `wanted` on that no index has in its file's name. */
uint32_t rm_unusedMember(const rm_Catalog *catalog, uint32_t wanted);

#endif
