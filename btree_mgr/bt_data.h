/*
 * The data of a clustered tree. Data lies in its leaf if, with its key, it fits half a page. Longer
 * data is a long value, on pages of its own (tx_long.h), and the leaf holds a reference to it.
 */
#ifndef MINIDB_BT_DATA_H
#define MINIDB_BT_DATA_H

#include "bt_tree.h"

/* The most data that a leaf takes beside such a key. */
size_t bt_mostInLeaf(const bt_Tree *tree, size_t keySize);

/*
 * Returns RC_IM_DATA_TOO_LONG if `size` is above `most`, and RC_INVALID_ARGUMENT if the tree has a
 * dataSize and this is another.
 */
RC bt_checkDataSize(const bt_Tree *tree, size_t size, size_t most);
/* The most data that bt_storeData takes with such a key. */
size_t bt_mostData(const bt_Tree *tree, size_t keySize);

typedef enum { BT_REFUSE, BT_REPLACE } bt_IfPresent;

/*
 * As bt_insert or bt_put, for data of any size that the tree takes. The data must not lie in the
 * cache, where storing it might move it.
 */
RC bt_storeData(bt_Tree *tree, db_Bytes key, db_Bytes data, bt_IfPresent ifPresent);

/* The size of an entry's data, wherever that lies. */
size_t bt_dataSize(const bt_Tree *tree, const uint8_t *leaf, size_t position);

/* Reads a long value into the buffer. Any leaf that is not pinned may leave the cache. */
RC bt_readLongData(bt_Tree *tree, tx_LongValue value, db_Room *buffer, db_Bytes *data);

/*
 * Gives a copy of the key's data, which lasts until the next such call on the tree. Returns
 * RC_IM_KEY_NOT_FOUND if the key is not there.
 */
RC bt_findData(bt_Tree *tree, db_Bytes key, db_Bytes *data);

#endif
