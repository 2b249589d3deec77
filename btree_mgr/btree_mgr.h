/*
 * B+-trees in files of their own: keys of one type, each with a RID or, in a clustered tree, with
 * bytes of the caller's. db_file.h describes transactions, locks and threads.
 *
 * Keys stay the caller's. Strings order as unsigned bytes, and -0.0 equals 0.0. Any call that takes
 * a key refuses one of the wrong type (RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE), a NaN
 * (RC_INVALID_ARGUMENT) and, but for the ends of a range, a string that is too long for the tree's
 * pages (RC_IM_KEY_TOO_LONG). Any change to a read-only tree is RC_READ_ONLY.
 */
#ifndef MINIDB_BTREE_MGR_H
#define MINIDB_BTREE_MGR_H

#include "db_file.h"
#include "dberror.h"
#include "tables.h"

DB_BEGIN_PUBLIC

typedef struct BTreeHandle {
    DataType keyType;
    char *idxId;
    void *mgmtData;
} BTreeHandle;

typedef struct BT_ScanHandle {
    BTreeHandle *tree;
    void *mgmtData;
} BT_ScanHandle;

/* Zero is the default of every field, and a NULL pointer stands for all defaults. */
typedef struct BT_Options {
    DataType keyType;
    int n;              /* the most keys in a node, 2 or more; 0 lets nodes fill their pages */
    int pageSize;       /* a power of two from 64 to 65536; 4096 by default */
    bool duplicates;    /* a key may have many RIDs */
    bool clustered;     /* leaves hold data in place of RIDs; not with duplicates */
    bool halfFull;      /* with n = 0: always split in halves, and mend nodes under half full */
    int dataSize;       /* in a clustered tree: the size of every entry's data; 0 if it varies */
    size_t reserved[4]; /* leave zero */
} BT_Options;

/* ---- Files ---- */

/* Optional and repeatable; the argument is ignored. */
RC initIndexManager(void *mgmtData);
/* Commits and closes every tree that is still open, and returns the first error. */
RC shutdownIndexManager(void);

/*
 * Creates an empty tree with at most n keys a node, atomically. RC_FILE_EXISTS;
 * RC_INVALID_ARGUMENT if n < 2; RC_IM_N_TO_LAGE if n keys cannot fit a page; RC_RM_UNKOWN_DATATYPE.
 */
RC createBtree(const char *idxId, DataType keyType, int n);
RC createBtreeWith(const char *idxId, const BT_Options *options);

/*
 * Allocates a handle, and recovers from a crash if there was one. A table's index opens read-only,
 * as a reader of its table. RC_FILE_NOT_FOUND, RC_FILE_LOCKED, RC_WRONG_FILE_TYPE,
 * RC_FORMAT_TOO_NEW, RC_PERMISSION_DENIED.
 */
RC openBtree(BTreeHandle **tree, const char *idxId);
RC openBtreeWith(BTreeHandle **tree, const char *idxId, const DB_Options *options);

/* Commits and frees the handle, whatever it returns. Scans still open can then only be closed. */
RC closeBtree(BTreeHandle *tree);

/* Removes the tree and its log. RC_FILE_LOCKED while it is open; RC_WRONG_FILE_TYPE. */
RC deleteBtree(const char *idxId);

/* Makes every change since the last commit durable, or undoes them all. Scans stay open. */
RC commitBtree(BTreeHandle *tree);
RC rollbackBtree(BTreeHandle *tree);

/* Checks every page, and their order, fill, links and counts. RC_FILE_DAMAGED names the page. */
RC verifyBtree(BTreeHandle *tree);

/* Copies the state of the last commit to a new tree, alone or in a database. RC_FILE_EXISTS. */
RC backupBtree(BTreeHandle *tree, const char *copyName);

/* Rebuilds the tree without free pages and commits. The file shrinks to what is left. */
RC compactBtree(BTreeHandle *tree);

/* Constant time. An empty tree has one node. RC_LIMIT_EXCEEDED if the count is beyond an int. */
RC getNumNodes(BTreeHandle *tree, int *result);
RC getNumEntries(BTreeHandle *tree, int *result);
RC getKeyType(BTreeHandle *tree, DataType *result);

/* ---- Entries with RIDs. Any pair of ints is a RID. ---- */

/* RC_IM_KEY_ALREADY_EXISTS if the key is there or, with duplicates, the key with this RID. */
RC insertKey(BTreeHandle *tree, const Value *key, RID rid);

/* Gives the key's RID or, with duplicates, its least RID. RC_IM_KEY_NOT_FOUND. */
RC findKey(BTreeHandle *tree, const Value *key, RID *result);

/*
 * Gives the key's RIDs in order, in an array that the caller frees. If there are none, it gives
 * NULL and 0, and returns RC_IM_KEY_NOT_FOUND.
 */
RC findAllEntries(BTreeHandle *tree, const Value *key, RID **rids, int *count);

/* Removes every entry with the key, in a clustered tree too. RC_IM_KEY_NOT_FOUND. */
RC deleteKey(BTreeHandle *tree, const Value *key);

/* Removes the one entry with this key and RID. RC_IM_KEY_NOT_FOUND. */
RC deleteKeyEntry(BTreeHandle *tree, const Value *key, RID rid);

/* ---- Entries of a clustered tree ---- */

/*
 * Stores a copy of the data under a new key. Returns RC_IM_KEY_ALREADY_EXISTS if the key is there,
 * and RC_IM_DATA_TOO_LONG if key and data exceed about half a page. Longer data can be stored with
 * putData (btree_data.h), and every call here can read and delete it.
 */
RC insertKeyData(BTreeHandle *tree, const Value *key, const void *data, size_t size);

/*
 * Gives the key's data, or returns RC_IM_KEY_NOT_FOUND. The tree owns `*data`, which may be
 * unaligned, and is valid until the next call on the tree returns.
 */
RC findKeyData(BTreeHandle *tree, const Value *key, const void **data, size_t *size);

/* ---- Scans ----
 *
 * A scan gives entries in ascending order. It pins no page, and survives any change, commit or
 * rollback. It goes on after the last entry that it gave, and never skips or repeats an entry that
 * has stayed in the tree.
 */

RC openTreeScan(BTreeHandle *tree, BT_ScanHandle **handle);

/* Both ends are included, and NULL leaves an end open. With low above high the scan is empty. */
RC openTreeRangeScan(BTreeHandle *tree, const Value *low, const Value *high,
                     BT_ScanHandle **handle);

/* Gives the next entry's RID. After the last, every call returns RC_IM_NO_MORE_ENTRIES. */
RC nextEntry(BT_ScanHandle *handle, RID *result);

/* The same in a clustered tree. `*data` is unaligned, and valid until the scan moves or closes. */
RC nextEntryData(BT_ScanHandle *handle, const void **data, size_t *size);

/*
 * The key of the entry last given, as a new value for freeVal. A table's key of several attributes
 * comes as a string such as "(1,abc)". RC_IM_KEY_NOT_FOUND before the first and after the last.
 */
RC getScanKey(BT_ScanHandle *handle, Value **key);

/* Removes the entry last given. RC_IM_KEY_NOT_FOUND if there is none or it is gone already. */
RC deleteScanEntry(BT_ScanHandle *handle);

/* Frees the handle. */
RC closeTreeScan(BT_ScanHandle *handle);

/*
 * A line a node, depth first, such as "(0)[1,13,2]": the node's number, then children and keys or,
 * in a leaf, RIDs and keys and the next leaf. In place of a RID a clustered leaf shows "#size" or,
 * if dataSize is 4, the data as a little-endian int.
 * The caller frees the text; NULL on an error, with the cause in RC_message.
 */
char *printTree(BTreeHandle *tree);

DB_END_PUBLIC

#endif
