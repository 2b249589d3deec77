#include "bt_data.h"

#include "bt_search.h"

size_t bt_mostInLeaf(const bt_Tree *tree, size_t keySize)
{
    const bt_Format *leaf = &tree->leaf;
    return leaf->valueVaries ? bt_slottedMaxEntry(leaf) - bt_slottedOverhead(leaf) - keySize
                             : leaf->valueSize;
}

/* On a small page, a long key may leave no room for a reference. */
size_t bt_mostData(const bt_Tree *tree, size_t keySize)
{
    const size_t inLeaf = bt_mostInLeaf(tree, keySize);
    return tree->leaf.valueVaries && inLeaf >= TX_LONG_REFERENCE_BYTES ? RM_MAX_VALUE_SIZE : inLeaf;
}

RC bt_checkDataSize(const bt_Tree *tree, size_t size, size_t most)
{
    if (!tree->leaf.valueVaries && size != tree->leaf.valueSize)
        return DB_FAIL(RC_INVALID_ARGUMENT, "the data has %zu bytes, but all data in %s has %u",
                       size, tree->file->path, tree->leaf.valueSize);
    if (size > most)
        return DB_FAIL(
            RC_IM_DATA_TOO_LONG,
            "the data is too long: it has %zu bytes, and with this key %s takes at most %zu", size,
            tree->file->path, most);
    return RC_OK;
}

/* Writes the long value, and puts its reference into the room that the key's entry has kept. */
static RC attachLongData(bt_Tree *tree, db_Bytes key, db_Bytes data)
{
    tx_LongValue value;
    bt_Leaf leaf;
    DB_TRY(tx_writeLong(tree->file, data, &value));
    DB_TRY(bt_descend(tree, key, NULL, &leaf));
    if (!leaf.place.found ||
        bt_nodeValue(&tree->leaf, leaf.node, leaf.place.position).size != TX_LONG_REFERENCE_BYTES)
        return TX_DAMAGED(tree->file, leaf.frame->page,
                          "a search misses a key that was just added");
    tx_willChange(tree->file, leaf.frame);
    bt_slottedSetLong(&tree->leaf, leaf.node, leaf.place.position, value);
    return RC_OK;
}

/*
 * The entry is stored first, with a blank reference. That frees the long value that it replaces, so
 * that the new one can take the same pages.
 */
RC bt_storeData(bt_Tree *tree, db_Bytes key, db_Bytes data, bt_IfPresent ifPresent)
{
    static const uint8_t noReference[TX_LONG_REFERENCE_BYTES];
    const bool isLong = data.size > bt_mostInLeaf(tree, key.size);
    const db_Bytes value = isLong ? (db_Bytes){noReference, sizeof noReference} : data;
    DB_TRY(ifPresent == BT_REPLACE ? bt_put(tree, key, value) : bt_insert(tree, key, value));
    return isLong ? attachLongData(tree, key, data) : RC_OK;
}

size_t bt_dataSize(const bt_Tree *tree, const uint8_t *leaf, size_t position)
{
    const tx_LongValue longValue = bt_nodeLong(&tree->leaf, leaf, position);
    return longValue.size > 0 ? longValue.size : bt_nodeValue(&tree->leaf, leaf, position).size;
}

RC bt_readLongData(bt_Tree *tree, tx_LongValue value, db_Room *buffer, db_Bytes *data)
{
    DB_TRY(tx_checkLong(tree->file, value));
    DB_TRY(db_makeRoom(buffer, value.size));
    *data = (db_Bytes){buffer->data, value.size};
    return tx_readLong(tree->file, value, buffer->data);
}

/*
 * The data is copied because its page may be evicted by a call on another tree, or in the middle of
 * the next call on this one, which may have been given the data as its key.
 */
RC bt_findData(bt_Tree *tree, db_Bytes key, db_Bytes *data)
{
    bt_Leaf leaf;
    DB_TRY(bt_descend(tree, key, NULL, &leaf));
    if (!leaf.place.found)
        return BT_NOT_FOUND();
    const tx_LongValue longValue = bt_nodeLong(&tree->leaf, leaf.node, leaf.place.position);
    if (longValue.size > 0)
        return bt_readLongData(tree, longValue, &tree->found, data);
    const db_Bytes value = bt_nodeValue(&tree->leaf, leaf.node, leaf.place.position);
    DB_TRY(db_makeRoom(&tree->found, value.size));
    db_putBytes(tree->found.data, value);
    *data = (db_Bytes){tree->found.data, value.size};
    return RC_OK;
}
