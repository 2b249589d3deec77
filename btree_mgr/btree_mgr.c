/*
 * The public calls on a tree as a whole: its handle and its transactions. Those that take a name
 * are in database/dm_trees.c, since a name may lead into a database.
 */
#include "bt_handle.h"

#include <limits.h>

#include "db_memory.h"

static db_Registry openTrees = DB_EMPTY_REGISTRY;

RC initIndexManager(void *mgmtData)
{
    (void)mgmtData;
    return RC_OK;
}

static RC closeRegistered(db_Registered *entry)
{
    return closeBtree(&((bt_Handle *)entry)->visible);
}

RC shutdownIndexManager(void)
{
    return db_closeRegistered(&openTrees, closeRegistered);
}

static RC newHandle(bt_Tree *tree, const char *name, tx_Store *ownStore, BTreeHandle **visible)
{
    bt_Handle *handle = db_malloc(sizeof *handle);
    char *idxId = handle ? db_strdup(name) : NULL;
    if (!idxId) {
        free(handle);
        return RC_NO_MEMORY;
    }
    *handle = (bt_Handle){.visible = {tree->shape.options.keyType, idxId, handle},
                          .tree = tree,
                          .ownStore = ownStore,
                          .next = tree->handles};
    tree->handles = handle;
    db_register(&openTrees, &handle->registered);
    *visible = &handle->visible;
    return RC_OK;
}

RC bt_lendHandle(bt_Tree *tree, BTreeHandle **handle)
{
    return newHandle(tree, tree->file->path, NULL, handle);
}

static void closeIfUnused(bt_Tree *tree)
{
    if (tree && tree->keptByHandles && !tree->handles)
        bt_closeTree(tree);
}

RC bt_openHandle(tx_File *file, const char *name, bool ownsStore, BTreeHandle **handle)
{
    bt_Tree *tree = bt_ownerOf(file);
    if (!tree) {
        DB_TRY(bt_openTree(file, &tree));
        tree->keptByHandles = true;
    }
    const RC rc = newHandle(tree, name, ownsStore ? file->store : NULL, handle);
    closeIfUnused(tree);
    return rc;
}

void bt_detachHandle(bt_Handle *handle)
{
    if (handle->tree->watch.setBy == &handle->visible)
        observeTree(&handle->visible, NULL, NULL);
    for (bt_Scan *scan = handle->scans; scan; scan = scan->next) {
        bt_releaseCursor(&scan->cursor);
        scan->visible.mgmtData = NULL;
        scan->handle = NULL;
    }
    handle->scans = NULL;
    bt_Handle **link = &handle->tree->handles;
    while (*link != handle)
        link = &(*link)->next;
    *link = handle->next;
    handle->tree = NULL;
}

RC closeBtree(BTreeHandle *tree)
{
    bt_Handle *handle = tree ? tree->mgmtData : NULL;
    if (!handle || !handle->visible.mgmtData)
        return BT_CLOSED(tree, "tree");
    bt_Tree *opened = handle->tree;
    tx_Store *store = handle->ownStore;
    db_unregister(&openTrees, &handle->registered);
    if (opened)
        bt_detachHandle(handle);
    free(handle->visible.idxId);
    db_retireHandle(handle, sizeof *handle);
    /* Closing the store closes the tree too. */
    if (store)
        return tx_closeStore(store);
    closeIfUnused(opened);
    return RC_OK;
}

static RC requireOwnTransaction(const BTreeHandle *visible, const bt_Tree *tree)
{
    const bt_Handle *handle = visible->mgmtData;
    if (handle->ownStore || !tree->keptByHandles)
        return RC_OK;
    return DB_FAIL(RC_INVALID_ARGUMENT,
                   "%s was opened with openBtreeIn: use commitDatabase, rollbackDatabase or "
                   "compactDatabase",
                   visible->idxId);
}

/* A handle on a table's index does nothing here, because the transaction is the table's. */
static RC endTransaction(const BTreeHandle *visible, RC (*end)(tx_Store *store))
{
    bt_Tree *tree;
    DB_TRY(bt_treeOf(visible, &tree));
    DB_TRY(requireOwnTransaction(visible, tree));
    return tree->keptByHandles ? end(tree->store) : RC_OK;
}

RC commitBtree(BTreeHandle *tree)
{
    return endTransaction(tree, tx_commit);
}

RC rollbackBtree(BTreeHandle *tree)
{
    return endTransaction(tree, tx_rollback);
}

RC verifyBtree(BTreeHandle *tree)
{
    bt_Tree *opened;
    DB_TRY(bt_treeToRead(tree, &opened));
    return bt_verify(opened);
}

RC compactBtree(BTreeHandle *tree)
{
    bt_Tree *opened;
    DB_TRY(bt_treeToChange(tree, &opened));
    DB_TRY(requireOwnTransaction(tree, opened));
    const uint64_t before = opened->store->changes;
    DB_TRY(tx_endChange(opened->store, before, bt_compact(opened)));
    return tx_commit(opened->store);
}

static RC giveCount(uint64_t count, int *result)
{
    if (count > INT_MAX)
        return DB_FAIL(RC_LIMIT_EXCEEDED, "%llu is too many for an int: use getTreeInfo",
                       (unsigned long long)count);
    *result = (int)count;
    return RC_OK;
}

RC getNumNodes(BTreeHandle *tree, int *result)
{
    bt_Tree *opened;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_REQUIRE(result);
    return giveCount((uint64_t)opened->leaves + opened->innerNodes, result);
}

RC getNumEntries(BTreeHandle *tree, int *result)
{
    bt_Tree *opened;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_REQUIRE(result);
    return giveCount(opened->entries, result);
}

RC getKeyType(BTreeHandle *tree, DataType *result)
{
    bt_Tree *opened;
    DB_TRY(bt_treeOf(tree, &opened));
    DB_REQUIRE(result);
    *result = opened->shape.options.keyType;
    return RC_OK;
}
