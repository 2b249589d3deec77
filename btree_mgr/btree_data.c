/* The public calls that take keys as views. */
#include "btree_data.h"

#include "bt_data.h"
#include "bt_handle.h"

RC bt_encodeViewBound(const bt_Tree *tree, const ValueView *view, bt_ClientKey *key)
{
    ValueView fitted;
    if (!view)
        return DB_FAIL(RC_INVALID_ARGUMENT, "the key is a NULL pointer");
    DB_TRY(bt_requireSingleKeys(tree));
    DB_TRY(ex_fitView(tree->shape.options.keyType, view, "the tree's key", &fitted));
    if (fitted.dt == DT_NULL)
        return DB_FAIL(RC_RM_NULL_NOT_ALLOWED, "a key cannot be NULL");
    if (!ex_isOrdered(&fitted))
        return DB_FAIL(RC_INVALID_ARGUMENT, "a key cannot be NaN");
    key->bytes = ex_encodeView(&fitted, key->number);
    if (key->bytes.size == 0)
        key->bytes.data = key->number; /* a NULL pointer would mean an open end */
    return RC_OK;
}

/* As bt_encodeKey, for a view. An integer that fits takes a short cut. */
DB_INLINE RC encodeView(const bt_Tree *tree, const ValueView *view, bt_ClientKey *key)
{
    const DataType type = tree->shape.options.keyType;
    const bool isInteger = view && (view->dt == DT_LONG || view->dt == DT_INT);
    const bool fitsInt = isInteger && view->v.integer == (int32_t)view->v.integer;
    if ((type == DT_INT && fitsInt) || (type == DT_LONG && isInteger && view->dt == DT_LONG)) {
        key->bytes = ex_encodeView(&(ValueView){type, view->v, 0}, key->number);
        return RC_OK;
    }
    DB_TRY(bt_encodeViewBound(tree, view, key));
    return key->bytes.size > tree->maxKeyBytes ? bt_keyTooLong(tree, key->bytes.size) : RC_OK;
}

RC putData(BTreeHandle *tree, const ValueView *key, const void *data, size_t size)
{
    bt_Tree *opened;
    bt_ClientKey encoded;
    DB_TRY(bt_treeToChange(tree, &opened));
    DB_TRY(bt_requireClustered(opened, true));
    DB_TRY(encodeView(opened, key, &encoded));
    if (size > 0)
        DB_REQUIRE(data);
    DB_TRY(bt_checkDataSize(opened, size, bt_mostData(opened, encoded.bytes.size)));
    const uint64_t before = opened->store->changes;
    return tx_endChange(opened->store, before,
                        bt_storeData(opened, encoded.bytes, (db_Bytes){data, size}, BT_REPLACE));
}

RC getData(BTreeHandle *tree, const ValueView *key, const void **data, size_t *size)
{
    bt_Tree *opened;
    bt_ClientKey encoded;
    db_Bytes found;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_TRY(bt_requireClustered(opened, true));
    DB_TRY(encodeView(opened, key, &encoded));
    DB_REQUIRE(data);
    DB_REQUIRE(size);
    DB_TRY(bt_findData(opened, encoded.bytes, &found));
    *data = found.data;
    *size = found.size;
    return RC_OK;
}

RC deleteData(BTreeHandle *tree, const ValueView *key)
{
    bt_Tree *opened;
    bt_ClientKey encoded;
    DB_TRY(bt_treeToChange(tree, &opened));
    DB_TRY(bt_requireClustered(opened, true));
    DB_TRY(encodeView(opened, key, &encoded));
    const uint64_t before = opened->store->changes;
    return tx_endChange(opened->store, before, bt_remove(opened, encoded.bytes, NULL));
}

RC findKeys(BTreeHandle *tree, const ValueView *keys, size_t count, RID *results, bool *found)
{
    bt_Tree *opened;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_TRY(bt_requireClustered(opened, false));
    if (count == 0)
        return RC_OK;
    DB_REQUIRE(keys);
    DB_REQUIRE(results);
    DB_REQUIRE(found);
    for (size_t first = 0; first < count; first += BT_GROUP) {
        bt_ClientKey encoded[BT_GROUP];
        db_Bytes group[BT_GROUP];
        const size_t size = db_min(count - first, BT_GROUP);
        for (size_t i = 0; i < size; i++) {
            DB_TRY(encodeView(opened, &keys[first + i], &encoded[i]));
            group[i] = encoded[i].bytes;
        }
        DB_TRY(bt_findRids(opened, group, size, results + first, found + first));
    }
    return RC_OK;
}
