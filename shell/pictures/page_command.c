/* minidb page */
#include "commands.h"
#include "page_view.h"

static Status showPageOfTable(const Invocation *call, int page)
{
    RM_TableData table;
    TRY_RC(openTableWith(&table, call->arguments[0], &call->reading));
    const Status status = statusOf(hasOption(call, "hex") ? showTablePageBytes(&table, page)
                                                          : showTablePage(&table, page));
    return firstFailure(status, statusOf(closeTable(&table)));
}

static Status showPageOfTree(const Invocation *call, int page)
{
    if (hasOption(call, "hex"))
        return failUsage("--hex is for tables, and %s is a tree", call->arguments[0]);
    BTreeHandle *tree;
    TRY_RC(openBtreeWith(&tree, call->arguments[0], &call->reading));
    const Status status = statusOf(showTreePage(tree, page));
    return firstFailure(status, statusOf(closeBtree(tree)));
}

static Status runPage(const Invocation *call)
{
    const char *number = call->argumentCount > 1 ? call->arguments[1] : "0";
    ValueView page;
    if (parseValueView(DT_INT, number, strlen(number), &page) != RC_OK || page.v.integer < 0)
        return failUsage("PAGE is a page's number, from 0, not '%s'", number);
    DB_FileKind kind;
    TRY_RC(getFileKind(call->arguments[0], &kind));
    return kind == DB_FILE_TABLE ? showPageOfTable(call, (int)page.v.integer)
                                 : showPageOfTree(call, (int)page.v.integer);
}

static const Option pageOptions[] = {
    {"hex", NULL, "print the bytes of a table's page", false},
    {0},
};

const Command pageCommand = {
    .name = "page",
    .summary = "show one physical page of a table or a tree",
    .usage = "FILE [PAGE] [--hex]",
    .description = "Page 0, the default, is the header and says how many pages there are. A\n"
                   "table's data page shows its slot directory, records and free space, and a\n"
                   "tree's node its keys with their children or RIDs.",
    .options = pageOptions,
    .examples = "minidb page cities 2\n"
                "minidb page cities 2 --hex\n"
                "minidb page sample.idx 1",
    .minArguments = 1,
    .maxArguments = 2,
    .run = runPage,
};
