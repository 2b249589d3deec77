/* What is behind a BTreeHandle and a BT_ScanHandle, and the checks that every public call makes. */
#ifndef MINIDB_BT_HANDLE_H
#define MINIDB_BT_HANDLE_H

#include "bt_cursor.h"
#include "db_registry.h"

typedef struct bt_Scan {
    BT_ScanHandle visible; /* its mgmtData is the cursor, or NULL once the tree is closed */
    struct bt_Handle *handle;
    struct bt_Scan *next;
    /* It lies at a fixed offset from `visible`, so nextEntry need not load a pointer to it. */
    bt_Cursor cursor;
} bt_Scan;

typedef struct bt_Handle {
    db_Registered registered;
    BTreeHandle visible; /* its mgmtData is this bt_Handle */
    bt_Tree *tree;       /* NULL once that is closed, or its file is gone */
    tx_Store *ownStore;  /* NULL if the store is a table's or a database connection's */
    bt_Scan *scans;
    struct bt_Handle *next; /* on the same tree */
} bt_Handle;

/* Starts a scan of the whole of an open tree, in malloc'd memory that closeTreeScan frees. */
RC bt_attachScan(BTreeHandle *tree, bt_Scan *scan);

/* Cuts a handle and its scans off from their tree. After that they can only be closed. */
void bt_detachHandle(bt_Handle *handle);

#define BT_CLOSED(handle, what)                                                                    \
    DB_FAIL(RC_FILE_HANDLE_NOT_INIT, "the " what "'s handle is %s", (handle) ? "closed" : "NULL")

DB_INLINE RC bt_treeOf(const BTreeHandle *visible, bt_Tree **tree)
{
    const bt_Handle *handle = visible ? visible->mgmtData : NULL;
    if (DB_UNLIKELY(!handle || !handle->tree))
        return BT_CLOSED(visible, "tree");
    *tree = handle->tree;
    return RC_OK;
}

DB_INLINE RC bt_treeToRead(const BTreeHandle *visible, bt_Tree **tree)
{
    DB_TRY(bt_treeOf(visible, tree));
    return tx_mayRead((*tree)->file);
}

DB_INLINE RC bt_treeToChange(const BTreeHandle *visible, bt_Tree **tree)
{
    DB_TRY(bt_treeOf(visible, tree));
    if (DB_UNLIKELY((*tree)->file->header.kind == TX_INDEX))
        return DB_FAIL(RC_READ_ONLY, "%s is an index, which is read-only but for its table",
                       (*tree)->file->path);
    return tx_mayChange((*tree)->file);
}

/* A client's key, encoded. It points into itself or into the client's string. */
typedef struct {
    db_Bytes bytes;
    uint8_t number[8];
} bt_ClientKey;

/* Refuses an index whose keys are composite, since a client cannot give such a key. */
RC bt_requireSingleKeys(const bt_Tree *tree);

/* Each checks and encodes a client's key, but allows any length, as for the end of a range. */
RC bt_encodeBound(const bt_Tree *tree, const Value *value, bt_ClientKey *key);
RC bt_encodeViewBound(const bt_Tree *tree, const ValueView *view, bt_ClientKey *key);

/* The same for the key of an entry, which must not be too long. An int takes a short cut. */
DB_INLINE RC bt_encodeKey(const bt_Tree *tree, const Value *value, bt_ClientKey *key)
{
    if (value && value->dt == DT_INT && tree->shape.options.keyType == DT_INT) {
        db_storeBig32(key->number, ex_orderInt(value->v.intV));
        key->bytes = (db_Bytes){key->number, 4};
        return RC_OK;
    }
    DB_TRY(bt_encodeBound(tree, value, key));
    return key->bytes.size > tree->maxKeyBytes ? bt_keyTooLong(tree, key->bytes.size) : RC_OK;
}

/* Refuses a call for data on a tree of RIDs, and a call for RIDs on a clustered tree. */
DB_INLINE RC bt_requireClustered(const bt_Tree *tree, bool clustered)
{
    if (DB_UNLIKELY(tree->shape.options.clustered != clustered))
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s is %s", tree->file->path,
                       clustered ? "not clustered: its entries have RIDs, not data"
                                 : "clustered: its entries have data, not RIDs");
    return RC_OK;
}

#endif
