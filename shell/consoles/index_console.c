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
    IndexConsole *index = state;
    index->current = NOWHERE;
    return rollbackBtree(index->tree);
}

/* ---- The file ---- */

static bool isOpen(const IndexConsole *index, const char *name)
{
    struct stat open;
    struct stat named;
    return index->tree && stat(index->tree->idxId, &open) == 0 && stat(name, &named) == 0 &&
           open.st_dev == named.st_dev && open.st_ino == named.st_ino;
}

/* If the new file cannot be opened, the old one stays open. */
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
    index->current = NOWHERE;
    index->currentPage = NONE;
    printLine("%s %s", created ? "created" : "opened", arguments->file);
    return checked(console, observeTree(index->tree, watchIndex, index));
}

/* Also starts counting the pages that the choice accesses. */
static Status needsFile(void *state)
{
    IndexConsole *index = state;
    if (!index->tree)
        return refuse(&index->console, "no file is open: choice 1 opens one");
    return checked(&index->console, startPageCount(index->tree));
}

/* Prints the count that needsFile started, and passes the status on. */
static Status withPageCount(IndexConsole *index, Status status)
{
    int pages;
    if (endPageCount(index->tree, &pages) == RC_OK)
        printf("pages accessed: %d\n", pages);
    return status;
}

/* ---- Changes ---- */

static Status insert(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    const int key = arguments->numbers[0];
    const RC rc = insertIndexEntry(index, key, arguments->numbers[1]);
    if (rc == RC_IM_KEY_ALREADY_EXISTS)
        return withPageCount(index, refuse(&index->console, "key %d already exists", key));
    if (rc == RC_OK)
        tell(&index->console, "inserted key %d value %d\n", key, arguments->numbers[1]);
    return withPageCount(index, checkedChange(&index->console, rc));
}

static Status insertFile(void *state, const Arguments *arguments)
{
    return withPageCount(state, insertIndexFile(state, arguments->file));
}

static Status removeKey(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    const int key = arguments->numbers[0];
    const RC rc = deleteIndexEntry(index, key);
    if (rc == RC_IM_KEY_NOT_FOUND)
        return withPageCount(index, refuse(&index->console, "key %d not found", key));
    if (rc == RC_OK)
        tell(&index->console, "deleted key %d\n", key);
    return withPageCount(index, checkedChange(&index->console, rc));
}

/* ---- The current entry ---- */

static Status firstKey(void *state, const Arguments *arguments)
{
    (void)arguments;
    IndexConsole *index = state;
    BT_Info info;
    TRY(checked(&index->console, getTreeInfo(index->tree, &info)));
    return withPageCount(index, goToEntry(index, info.firstLeaf, INT_MIN, "the tree is empty"));
}

static Status nextKey(void *state, const Arguments *arguments)
{
    (void)arguments;
    IndexConsole *index = state;
    const Place from = index->current;
    if (from.leaf == NONE) {
        puts("there is no current entry");
        return withPageCount(index, STATUS_OK);
    }
    return withPageCount(
        index, goToEntry(index, from.leaf, (int64_t)from.key + 1, "already at the last entry"));
}

/* Ends a search, which stopped in the leaf that it visited last. */
static Status arrive(IndexConsole *index, RC rc, const Value *key, const char *otherwise)
{
    if (rc == RC_OK)
        return withPageCount(index, goToEntry(index, index->lastVisited, key->v.intV, otherwise));
    if (rc == RC_IM_KEY_NOT_FOUND)
        puts(otherwise);
    return withPageCount(index, checked(&index->console, rc == RC_IM_KEY_NOT_FOUND ? RC_OK : rc));
}

static Status fetch(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    const Value wanted = intKey(arguments->numbers[0]);
    Value *key = NULL;
    const RC rc = findNearestKey(index->tree, &wanted, &key);
    const Status status = arrive(index, rc, key, "the tree is empty");
    freeVal(key);
    return status;
}

static Status searchNaively(void *state, const Arguments *arguments)
{
    IndexConsole *index = state;
    const Value key = intKey(arguments->numbers[0]);
    int page;
    int position;
    return arrive(index, findKeyNaively(index->tree, &key, &page, &position), &key, "not found");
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
