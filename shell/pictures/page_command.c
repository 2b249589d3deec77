/* minidb page */
#include "columns.h"
#include "commands.h"
#include "commands/table_work.h"
#include "page_view.h"

/* Negative if the argument is not a page number. */
static int pageOf(const Invocation *call)
{
    const char *number = call->argumentCount > 1 ? call->arguments[1] : "0";
    int page;
    return parseInt(number, strlen(number), &page) ? page : -1;
}

static Status showPageOfTable(const Invocation *call, RM_TableData *table)
{
    return statusOf(hasOption(call, "hex") ? showTablePageBytes(table, pageOf(call))
                                           : showTablePage(table, pageOf(call)));
}

static Status showPageOfTree(const Invocation *call, BTreeHandle *tree)
{
    if (hasOption(call, "hex"))
        return failUsage("--hex is for tables, and %s is a tree", call->arguments[0]);
    return statusOf(showTreePage(tree, pageOf(call)));
}

static Status runPage(const Invocation *call)
{
    if (pageOf(call) < 0)
        return failUsage("PAGE is a page's number, from 0, not '%s'", call->arguments[1]);
    return useFile(call, &call->reading, showPageOfTable, showPageOfTree);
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
