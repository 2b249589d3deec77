/* The public calls on scans. */
#include "bt_handle.h"

#include "db_memory.h"

static RC encodeEnd(const bt_Tree *tree, const Value *value, bt_ClientKey *key)
{
    key->bytes = (db_Bytes){0};
    return value ? bt_encodeBound(tree, value, key) : RC_OK;
}

RC bt_attachScan(BTreeHandle *tree, bt_Scan *scan)
{
    scan->handle = tree->mgmtData;
    DB_TRY(bt_initCursor(scan->handle->tree, &scan->cursor));
    scan->visible = (BT_ScanHandle){tree, &scan->cursor};
    scan->next = scan->handle->scans;
    scan->handle->scans = scan;
    return RC_OK;
}

RC openTreeRangeScan(BTreeHandle *tree, const Value *low, const Value *high, BT_ScanHandle **handle)
{
    bt_Tree *opened;
    bt_ClientKey from;
    bt_ClientKey to;
    DB_REQUIRE(handle);
    *handle = NULL;
    DB_TRY(bt_treeToRead(tree, &opened));
    DB_TRY(encodeEnd(opened, low, &from));
    DB_TRY(encodeEnd(opened, high, &to));
    bt_Scan *scan = db_malloc(sizeof *scan);
    if (!scan || bt_attachScan(tree, scan) != RC_OK) {
        free(scan);
        return RC_NO_MEMORY;
    }
    bt_startCursor(&scan->cursor, (bt_Bound){.key = from.bytes}, (bt_Bound){.key = to.bytes});
    *handle = &scan->visible;
    return RC_OK;
}

RC openTreeScan(BTreeHandle *tree, BT_ScanHandle **handle)
{
    return openTreeRangeScan(tree, NULL, NULL, handle);
}

RC closeTreeScan(BT_ScanHandle *handle)
{
    if (!handle || !handle->tree)
        return BT_CLOSED(handle, "scan");
    bt_Scan *scan = (bt_Scan *)handle;
    if (scan->handle) {
        bt_Scan **link = &scan->handle->scans;
        while (*link != scan)
            link = &(*link)->next;
        *link = scan->next;
    }
    bt_releaseCursor(&scan->cursor);
    db_retireHandle(scan, sizeof *scan);
    return RC_OK;
}

static RC cursorOf(const BT_ScanHandle *handle, bt_Cursor **cursor)
{
    *cursor = handle ? handle->mgmtData : NULL;
    return *cursor ? RC_OK : BT_CLOSED(handle, "scan");
}

DB_NOINLINE static RC checkAndGiveNext(BT_ScanHandle *handle, RID *result)
{
    bt_Cursor *cursor;
    DB_TRY(cursorOf(handle, &cursor));
    DB_TRY(bt_requireClustered(cursor->tree, false));
    if (!result)
        return DB_FAIL(RC_INVALID_ARGUMENT, "nextEntry: result is NULL");
    return bt_nextRid(cursor, result);
}

/* The common case needs no call. Everything else, errors included, is left to checkAndGiveNext. */
RC nextEntry(BT_ScanHandle *handle, RID *result)
{
    if (DB_UNLIKELY(!handle || !result))
        return checkAndGiveNext(handle, result);
    bt_Cursor *cursor = &((bt_Scan *)handle)->cursor;
    if (DB_UNLIKELY(handle->mgmtData != cursor || !bt_ridIsReady(cursor)))
        return checkAndGiveNext(handle, result);
    *result = cursor->rids[cursor->next++];
    return RC_OK;
}

RC nextEntryData(BT_ScanHandle *handle, const void **data, size_t *size)
{
    bt_Cursor *cursor;
    db_Bytes value;
    DB_TRY(cursorOf(handle, &cursor));
    DB_TRY(bt_requireClustered(cursor->tree, true));
    DB_REQUIRE(data);
    DB_REQUIRE(size);
    DB_TRY(bt_nextValue(cursor, &value));
    *data = value.data;
    *size = value.size;
    return RC_OK;
}

static RC cursorOnEntry(const BT_ScanHandle *handle, bt_Cursor **cursor)
{
    DB_TRY(cursorOf(handle, cursor));
    return bt_hasCurrent(*cursor) ? RC_OK
                                  : DB_FAIL(RC_IM_KEY_NOT_FOUND, "the scan is not on an entry");
}

RC getScanKey(BT_ScanHandle *handle, Value **key)
{
    bt_Cursor *cursor;
    DB_REQUIRE(key);
    *key = NULL;
    DB_TRY(cursorOnEntry(handle, &cursor));
    return bt_decodeKey(cursor->tree, bt_currentKey(cursor), key);
}

RC deleteScanEntry(BT_ScanHandle *handle)
{
    bt_Cursor *cursor;
    bt_Tree *tree;
    DB_TRY(cursorOnEntry(handle, &cursor));
    DB_TRY(bt_treeToChange(handle->tree, &tree));
    /* The key may have been deleted and inserted again since, and that would be another entry. */
    const db_Bytes value = bt_nodeValue(&tree->leaf, cursor->leaf, bt_currentPosition(cursor));
    const uint64_t before = tree->store->changes;
    return tx_endChange(tree->store, before, bt_remove(tree, bt_currentKey(cursor), &value));
}
