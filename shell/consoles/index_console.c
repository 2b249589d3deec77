/* The menu of minidb console index. */
#include "index_console.h"

#include <sys/stat.h>

static const BT_Options shape = {
    .keyType = DT_INT, .n = INDEX_ORDER, .pageSize = 64, .clustered = true, .dataSize = INT_BYTES};

static RC commit(void *state)
{
    return commitBtree(((IndexConsole *)state)->tree);
}

static RC rollback(void *state)
{
    return rollbackBtree(((IndexConsole *)state)->tree);
}

/* ---- The file ---- */

static bool isOpen(const IndexConsole *index, const char *name)
{
    struct stat open;
    struct stat named;
    return index->tree && stat(index->tree->idxId, &open) == 0 && stat(name, &named) == 0 &&
           open.st_dev == named.st_dev && open.st_ino == named.st_ino;
}

/* The file that was open stays so until the new one is. */
static Status openFile(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    Console *console = &index->console;
    bool created = false;
    TRY(saveWork(console));
    if (!isOpen(index, arguments->file)) {
        BTreeHandle *tree;
        TRY(checked(console,
                    openTreeFile(arguments->file, &shape, index->options, &tree, &created)));
        if (index->tree)
            checked(console, closeBtree(index->tree));
        index->tree = tree;
    }
    index->currentKey = index->currentPage = NONE;
    printLine("%s %s", created ? "created" : "opened", arguments->file);
    return checked(console, observeTree(index->tree, showIndexEvent, index));
}

static Status needsFile(void *state)
{
    IndexConsole *index = state;
    if (!index->tree)
        return refuse(&index->console, "no file is open: choice 1 opens one");
    return checked(&index->console, startPageCount(index->tree));
}

/* Ends a choice that needsFile began. */
static Status withPageCount(IndexConsole *index, Status status)
{
    int pages;
    if (endPageCount(index->tree, &pages) == RC_OK)
        printf("pages accessed: %d\n", pages);
    return status;
}

/* ---- Changes ---- */

RC insertIndexEntry(IndexConsole *index, int key, int value)
{
    unsigned char data[INT_BYTES];
    const Value keyValue = intKey(key);
    storeInt(data, value);
    return insertKeyData(index->tree, &keyValue, data, sizeof data);
}

static Status insert(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    const int key = arguments->numbers[0];
    const RC rc = insertIndexEntry(index, key, arguments->numbers[1]);
    if (rc == RC_IM_KEY_ALREADY_EXISTS)
        return withPageCount(index, refuse(&index->console, "key %d already exists", key));
    if (rc == RC_OK) {
        index->currentKey = key;
        tell(&index->console, "inserted key %d value %d\n", key, arguments->numbers[1]);
    }
    return withPageCount(index, checkedChange(&index->console, rc));
}

static Status insertFile(void *state, const Arguments *arguments)
{
    return withPageCount(state, insertIndexFile(state, arguments->file));
}

static Status removeKey(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    const Value key = intKey(arguments->numbers[0]);
    const RC rc = deleteKey(index->tree, &key);
    if (rc == RC_IM_KEY_NOT_FOUND)
        return withPageCount(index, refuse(&index->console, "key %d not found", key.v.intV));
    if (rc == RC_OK)
        tell(&index->console, "deleted key %d\n", key.v.intV);
    return withPageCount(index, checkedChange(&index->console, rc));
}

/* ---- The current entry ---- */

static void goTo(IndexConsole *index, const Value *key, const void *data)
{
    index->currentKey = key->v.intV;
    printf("key %d value %d\n", key->v.intV, loadInt(data));
}

/* Goes to the first entry from `low` on, or else says `otherwise`. */
static Status goToFirstFrom(IndexConsole *index, const Value *low, const char *otherwise)
{
    BT_ScanHandle *scan;
    TRY(checked(&index->console, openTreeRangeScan(index->tree, low, NULL, &scan)));
    const void *data;
    size_t size;
    Value *key = NULL;
    RC rc = nextEntryData(scan, &data, &size);
    if (rc == RC_OK && (rc = getScanKey(scan, &key)) == RC_OK)
        goTo(index, key, data);
    else if (rc == RC_IM_NO_MORE_ENTRIES)
        puts(otherwise);
    freeVal(key);
    closeTreeScan(scan);
    return rc == RC_IM_NO_MORE_ENTRIES ? STATUS_OK : checked(&index->console, rc);
}

static Status firstKey(void *state, const Arguments *arguments)
{
    (void)arguments;
    return withPageCount(state, goToFirstFrom(state, NULL, "the tree is empty"));
}

static Status nextKey(void *state, const Arguments *arguments)
{
    static const char atTheEnd[] = "already at the last entry";
    (void)arguments;
    IndexConsole *index = state;
    if (index->currentKey == NONE || index->currentKey == INT_MAX) {
        puts(index->currentKey == NONE ? "there is no current entry" : atTheEnd);
        return withPageCount(index, STATUS_OK);
    }
    const Value low = intKey(index->currentKey + 1);
    return withPageCount(index, goToFirstFrom(index, &low, atTheEnd));
}

static Status fetch(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    const Value wanted = intKey(arguments->numbers[0]);
    Value *key = NULL;
    const void *data;
    size_t size;
    RC rc = findNearestKey(index->tree, &wanted, &key);
    if (rc == RC_OK && (rc = findKeyData(index->tree, key, &data, &size)) == RC_OK)
        goTo(index, key, data);
    else if (rc == RC_IM_KEY_NOT_FOUND)
        puts("the tree is empty");
    freeVal(key);
    return withPageCount(index, checked(&index->console, rc == RC_IM_KEY_NOT_FOUND ? RC_OK : rc));
}

static Status searchNaively(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    const Value key = intKey(arguments->numbers[0]);
    BT_Node *leaf = NULL;
    int page;
    int position;
    RC rc = findKeyNaively(index->tree, &key, &page, &position);
    if (rc == RC_OK && (rc = readTreeNode(index->tree, page, &leaf)) == RC_OK)
        goTo(index, &key, leaf->entries[position].data);
    else if (rc == RC_IM_KEY_NOT_FOUND)
        puts("not found");
    freeTreeNode(leaf);
    return withPageCount(index, checked(&index->console, rc == RC_IM_KEY_NOT_FOUND ? RC_OK : rc));
}

/* ---- Pages ---- */

static Status headerPage(void *state, const Arguments *arguments)
{
    (void)arguments;
    return withPageCount(state, showIndexHeader(state));
}

static Status firstPage(void *state, const Arguments *arguments)
{
    (void)arguments;
    return withPageCount(state, showIndexPage(state, 1));
}

static Status nextPage(void *state, const Arguments *arguments)
{
    (void)arguments;
    IndexConsole *index = state;
    BT_Info info;
    TRY(checked(&index->console, getTreeInfo(index->tree, &info)));
    if (index->currentPage != NONE && index->currentPage + 1 < info.pages)
        return withPageCount(index, showIndexPage(index, index->currentPage + 1));
    puts(index->currentPage == NONE ? "there is no current page" : "already at the last page");
    return withPageCount(index, STATUS_OK);
}

static Status toggleDebugging(void *state, const Arguments *arguments)
{
    (void)arguments;
    IndexConsole *index = state;
    index->debugging = !index->debugging;
    printf("debug %s\n", index->debugging ? "on" : "off");
    return STATUS_OK;
}

static const Choice choices[] = {
    {"Open, or create", {"FILE"}, NULL, openFile},
    {"Insert", {"KEY", "VALUE"}, needsFile, insert},
    {"First key", {NULL}, needsFile, firstKey},
    {"Next key", {NULL}, needsFile, nextKey},
    {"Fetch that key, else the next larger, else the last", {"KEY"}, needsFile, fetch},
    {"Header page", {NULL}, needsFile, headerPage},
    {"First page of the file", {NULL}, needsFile, firstPage},
    {"Next page", {NULL}, needsFile, nextPage},
    {"Naive search, along the leaves", {"KEY"}, needsFile, searchNaively},
    {"Bulk insert: a key a line, with an optional value", {"FILE"}, needsFile, insertFile},
    {"Split/merge debug on or off", {NULL}, NULL, toggleDebugging},
    {"Exit", {NULL}, NULL, NULL},
    {"Delete", {"KEY"}, needsFile, removeKey},
};

Status runIndexConsole(const Invocation *call)
{
    static const Menu menu = {"index", choices, COUNT_OF(choices), 1};
    IndexConsole index = {.options = &call->writing};
    startConsole(&index.console, (Work){&index, commit, rollback});
    runMenu(&index.console, &menu);
    const Status status = endConsole(&index.console);
    return index.tree ? firstFailure(status, statusOf(closeBtree(index.tree))) : status;
}
