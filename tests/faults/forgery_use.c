/*
 * A forged file may give any answer and any error. But no call may crash, hang or leak, and a store
 * that passes its verification must still pass it after any change.
 */
#include "forgery.h"

#include "btree_inspect.h"
#include "table_admin.h"
#include "table_inspect.h"

enum { ENDLESS = 100000 };

static void require(bool condition, const char *what)
{
    if (condition)
        return;
    fprintf(stderr, "expected %s (last message: %s)\n", what, RC_message ? RC_message : "none");
    abort();
}

/* ---- Trees ---- */

static RC stepTree(BT_ScanHandle *scan, bool clustered)
{
    RID rid;
    const void *data;
    size_t size;
    return clustered ? nextEntryData(scan, &data, &size) : nextEntry(scan, &rid);
}

/* Deletes every `gap`th entry, or with 0 none. */
static void scanTree(BTreeHandle *tree, int gap)
{
    BT_Info info;
    BT_ScanHandle *scan;
    if (getTreeInfo(tree, &info) != RC_OK || openTreeScan(tree, &scan) != RC_OK)
        return;
    for (int count = 0; stepTree(scan, info.options.clustered) == RC_OK; count++) {
        require(count < ENDLESS, "a scan to end");
        Value *key;
        if (getScanKey(scan, &key) == RC_OK)
            freeVal(key);
        if (gap > 0 && count % gap == 0)
            deleteScanEntry(scan);
    }
    closeTreeScan(scan);
}

static void readTree(BTreeHandle *tree)
{
    BT_Info info;
    BT_Stats stats;
    scanTree(tree, 0);
    free(printTree(tree));
    getTreeStats(tree, &stats);
    for (int page = 1; getTreeInfo(tree, &info) == RC_OK && page < info.pages; page++) {
        BT_Node *node;
        if (readTreeNode(tree, page, &node) == RC_OK)
            freeTreeNode(node);
    }
    const Value keys[] = {{DT_INT, {.intV = KEYS}}, {DT_STRING, {.stringV = "key-4"}}};
    for (int i = 0; i < 2; i++) {
        Value *nearest;
        int place[2];
        findKeyNaively(tree, &keys[i], &place[0], &place[1]);
        if (findNearestKey(tree, &keys[i], &nearest) == RC_OK)
            freeVal(nearest);
    }
}

static void changeTree(Handle *handle)
{
    for (int key = 0; key < KEYS; key += 3) {
        uint8_t version;
        treeCalls.find(handle, key, &version);
        treeCalls.change(handle, key, version, !version);
    }
    scanTree(handle->tree, 2);
    scanTree(handle->tree, 1);
    for (int key = 0; key < KEYS; key += 2)
        treeCalls.change(handle, key, 0, 1);
}

/* ---- Tables, whose schema may be anything by now ---- */

static void changeRecord(RM_TableData *table, Record *record, int count)
{
    char text[400] = "";
    memset(text, 'x', (size_t)count * 61 % sizeof text);
    setAttr(record, table->schema, TEXT_ATTR, &(Value){DT_STRING, {.stringV = text}});
    if (count % 4 == 0)
        updateRecord(table, record);
    else if (count % 4 < 3)
        deleteRecord(table, record->id);
    setAttr(record, table->schema, ID_ATTR, &(Value){DT_INT, {.intV = -count}});
    if (count % 4 == 1 && count < KEYS)
        insertRecord(table, record);
}

/* ATTRS stands for the heap. */
static void scanTable(RM_TableData *table, int attr, bool changing)
{
    RM_ScanHandle scan;
    Record *record;
    require(createRecord(&record, table->schema) == RC_OK, "an open table to have a valid schema");
    if ((attr == ATTRS ? startScan(table, &scan, NULL)
                       : startRangeScan(table, &scan, attr, NULL, NULL)) == RC_OK) {
        for (int count = 0; next(&scan, record) == RC_OK; count++) {
            require(count < ENDLESS, "a scan to end");
            if (changing)
                changeRecord(table, record, count);
        }
        closeScan(&scan);
    }
    freeRecord(record);
}

static void readTable(RM_TableData *table)
{
    RM_TableInfo info;
    RM_TableStats stats;
    BTreeHandle *index;
    scanTable(table, ATTRS, false);
    scanTable(table, NAME_ATTR, false);
    getTableStats(table, &stats);
    for (int page = 0; getTableInfo(table, &info) == RC_OK && page < info.pages; page++) {
        RM_Page *copy;
        if (readTablePage(table, page, &copy) == RC_OK)
            freeTablePage(copy);
    }
    if (openTableIndex(table, RM_KEY_INDEX, &index) == RC_OK) {
        readTree(index);
        closeBtree(index);
    }
}

static void changeTable(RM_TableData *table)
{
    scanTable(table, RM_KEY_INDEX, true);
    createIndex(table, VERSION_ATTR);
    scanTable(table, ATTRS, true);
}

static void repairTable(Run *run)
{
    RM_SalvageReport report;
    RM_TableData copy;
    if (salvageTable(STORE_NAME, COPY_NAME, schemaOf(run->subject), NULL, &report) == RC_OK) {
        require(openTableWith(&copy, COPY_NAME, &run->options) == RC_OK &&
                    verifyTable(&copy) == RC_OK && closeTable(&copy) == RC_OK,
                "a salvaged table to be sound");
    }
    rebuildIndexes(STORE_NAME, &run->options);
}

/* ---- Both ---- */

static void useHandle(Handle *handle)
{
    const SubjectCalls *calls = handle->subject->calls;
    const bool sound = calls->verify(handle) == RC_OK;
    if (isTable(handle->subject)) {
        readTable(&handle->table);
        changeTable(&handle->table);
    } else {
        readTree(handle->tree);
        changeTree(handle);
    }
    const RC rc = calls->commit(handle);
    require(!sound || (rc == RC_OK && calls->verify(handle) == RC_OK), "a sound store to stay so");
    calls->rollback(handle);
    const RC compacted = calls->compact(handle);
    require(!sound || (compacted == RC_OK && calls->verify(handle) == RC_OK),
            "a sound store to stay so when compacted");
}

void useForgery(Run *run)
{
    const SubjectCalls *calls = run->subject->calls;
    Handle *handle = &run->handle;
    if (isTable(run->subject)) {
        Run other;
        branchRun(&other, run, afterKill(run->disk));
        repairTable(&other);
        require(other.disk->held == 0, "repairs to close every file");
        endRun(&other);
        useDisk(run->disk);
    }
    if (calls->open(handle, STORE_NAME, &run->options) == RC_OK) {
        useHandle(handle);
        calls->close(handle);
    }
    calls->destroy(STORE_NAME);
    require(run->disk->held == 0, "every file to be closed");
}
