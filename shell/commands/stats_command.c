/* minidb stats. */
#include <inttypes.h>

#include "btree_inspect.h"
#include "columns.h"
#include "commands.h"
#include "database_work.h"
#include "index_work.h"
#include "table_inspect.h"

static void printFill(const char *what, int nodes, BT_Fill fill)
{
    if (nodes == 0)
        printLine("  %s: 0", what);
    else
        printLine("  %s: %d, %.0f%% full (%.0f%% to %.0f%%)", what, nodes, 100 * fill.mean,
                  100 * fill.least, 100 * fill.greatest);
}

static void printPages(int pages, int pageSize, int freePages)
{
    printLine("  pages: %d of %d bytes, %d free", pages, pageSize, freePages);
}

/* Data that is too long for a leaf has pages of its own. Only a clustered tree can have those. */
static Status countLongPages(BTreeHandle *tree, const BT_Info *info, int *count)
{
    *count = 0;
    const bool possible = info->options.clustered && info->options.dataSize == 0 &&
                          info->pages > 1 + info->leaves + info->innerNodes;
    for (int page = 1; possible && page < info->pages; page++) {
        BT_Node *node;
        TRY_RC(readTreeNode(tree, page, &node));
        *count += node->level < 0;
        freeTreeNode(node);
    }
    return STATUS_OK;
}

static Status printOpenTree(BTreeHandle *tree)
{
    BT_Info info;
    BT_Stats stats;
    int longPages;
    showBusy("reading");
    TRY_RC(getTreeInfo(tree, &info));
    TRY_RC(getTreeStats(tree, &stats));
    TRY(countLongPages(tree, &info, &longPages));
    printLine("  entries: %" PRId64 "%s", info.entries,
              info.options.duplicates  ? ", keys may repeat"
              : info.options.clustered ? ", clustered"
                                       : "");
    if (info.options.n > 0)
        printLine("  n: %d", info.options.n);
    printLine("  height: %d", info.height);
    printFill("leaves", info.leaves, stats.leaves);
    printFill("inner nodes", info.innerNodes, stats.innerNodes);
    if (longPages > 0)
        printLine("  pages of long data: %d", longPages);
    printPages(info.pages, info.options.pageSize,
               info.pages - 1 - info.leaves - info.innerNodes - longPages);
    return STATUS_OK;
}

static Status printIndex(RM_TableData *table, const RM_Index *index, void *context)
{
    BTreeHandle *tree;
    Buffer columns = {0};
    (void)context;
    TRY_RC(openIndexOn(table, index->columns, index->columnCount, &tree));
    appendNames(&columns, table->schema, index->columns, index->columnCount);
    printLine("index %s on %s%s%s", fileOfIndex(index), index->isKey ? "the key " : "",
              bufferText(&columns), index->unique && !index->isKey ? ", unique" : "");
    freeBuffer(&columns);
    const Status status = printOpenTree(tree);
    return firstFailure(status, statusOf(closeBtree(tree)));
}

static Status printTable(const Invocation *call, RM_TableData *table)
{
    RM_TableInfo info;
    RM_TableStats stats;
    showBusy("reading");
    TRY_RC(getTableInfo(table, &info));
    TRY_RC(getTableStats(table, &stats));
    printLine("table %s", call->arguments[0]);
    printLine("  rows: %" PRId64, info.records);
    if (stats.chainedRecords > 0)
        printLine("  rows that continue on other pages: %" PRId64, stats.chainedRecords);
    printLine("  columns: %d", table->schema->numAttr);
    printLine("  data pages: %d, %.0f%% full", info.dataPages, 100 * stats.fill);
    printPages(info.pages, info.options.pageSize, info.freePages);
    return forEachIndex(table, printIndex, NULL);
}

static Status printTreeAs(const char *kind, const Invocation *call, BTreeHandle *tree)
{
    printLine("%s %s with %s keys", kind, call->arguments[0], typeName(tree->keyType));
    return printOpenTree(tree);
}

static Status printTreeFile(const Invocation *call, BTreeHandle *tree)
{
    DB_FileKind kind;
    TRY_RC(getFileKind(call->arguments[0], &kind));
    return printTreeAs(kind == DB_FILE_INDEX ? "index" : "tree", call, tree);
}

static Status printMemberTree(const Invocation *call, BTreeHandle *tree)
{
    return printTreeAs("tree", call, tree);
}

static Status printDatabase(const Invocation *call, DB_Database *db)
{
    DB_DatabaseInfo info;
    TRY_RC(getDatabaseInfo(db, &info));
    printLine("database %s", call->arguments[0]);
    printLine("  page size: %d", info.pageSize);
    printLine("  log: %" PRId64 " bytes", info.logBytes);
    return useMembers(call, db, printTable, printMemberTree);
}

static Status runStats(const Invocation *call)
{
    if (isDatabase(call->arguments[0]))
        return readDatabase(call, printDatabase);
    return useFile(call, &call->reading, printTable, printTreeFile);
}

const Command statsCommand = {
    .name = "stats",
    .summary = "count the rows, pages and nodes of a table, tree or database",
    .usage = "FILE|DIR",
    .description = "FILE is a table, one of its indexes, or a tree. DIR is a whole database.",
    .examples = "minidb stats cities",
    .minArguments = 1,
    .maxArguments = 1,
    .run = runStats,
};
