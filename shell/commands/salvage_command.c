/* minidb salvage. */
#include <inttypes.h>
#include <sys/stat.h>

#include "commands.h"
#include "minidb.h"
#include "table_work.h"

static Status reportSalvage(const Invocation *call, const DB_SalvageReport *report)
{
    reportChange("saved %" PRId64 " row%s in %s; %" PRId64 " page%s lost", report->recordsSaved,
                 plural(report->recordsSaved), call->arguments[1], report->pagesLost,
                 plural(report->pagesLost));
    if (report->recordsLost > 0)
        printLine("%" PRId64 " row%s on intact pages could not be saved either",
                  report->recordsLost, plural(report->recordsLost));
    if (report->membersLost > 0)
        printLine("nothing could be saved of %" PRId64 " of the tables and trees",
                  report->membersLost);
    if (report->namesLost > 0)
        printLine("%" PRId64
                  " of the tables and trees lost their names, and are now unnamed-NUMBER",
                  report->namesLost);
    return STATUS_OK;
}

static Status salvageAsTable(const Invocation *call, const Schema *schema)
{
    RM_SalvageReport saved;
    TRY_RC(salvageTable(call->arguments[0], call->arguments[1], schema, &call->writing, &saved));
    return reportSalvage(call, &(DB_SalvageReport){saved.recordsSaved, saved.recordsLost,
                                                   .pagesLost = saved.pagesLost});
}

static Status salvageAsTree(const Invocation *call, const BT_Options *shape)
{
    DB_SalvageReport report;
    TRY_RC(salvageBtree(call->arguments[0], call->arguments[1], shape, &call->writing, &report));
    return reportSalvage(call, &report);
}

/* To open the model that --like names, runSalvage has put it in front of the other arguments. */
static Invocation withoutModel(const Invocation *call)
{
    Invocation rest = *call;
    rest.arguments++;
    return rest;
}

static Status salvageLikeTable(const Invocation *call, RM_TableData *model)
{
    const Invocation rest = withoutModel(call);
    return salvageAsTable(&rest, model->schema);
}

static Status salvageLikeTree(const Invocation *call, BTreeHandle *model)
{
    const Invocation rest = withoutModel(call);
    BT_Info info;
    TRY_RC(getTreeInfo(model, &info));
    return salvageAsTree(&rest, &info.options);
}

/* isDatabase would not do, since it reads the very bytes that may be damaged. */
static bool isFolder(const char *name)
{
    struct stat status;
    return stat(name, &status) == 0 && S_ISDIR(status.st_mode);
}

static Status runSalvage(const Invocation *call)
{
    DB_SalvageReport report;
    DB_FileKind kind;
    showBusy("salvaging");
    if (isFolder(call->arguments[0])) {
        if (hasOption(call, "like"))
            return failUsage("--like is for one table or tree, which may be DIR/TABLE");
        TRY_RC(salvageDatabase(call->arguments[0], call->arguments[1], &call->writing, &report));
        return reportSalvage(call, &report);
    }
    if (hasOption(call, "like")) {
        Invocation onModel = *call;
        onModel.arguments =
            (const char *[]){optionValue(call, "like"), call->arguments[0], call->arguments[1]};
        return useFile(&onModel, &call->reading, salvageLikeTable, salvageLikeTree);
    }
    if (getFileKind(call->arguments[0], &kind) == RC_OK && kind == DB_FILE_TREE)
        return salvageAsTree(call, NULL);
    return salvageAsTable(call, NULL);
}

const Command salvageCommand = {
    .name = "salvage",
    .summary = "copy what is intact of a damaged table, tree or database",
    .usage = "FILE|DIR NEW [--like FILE]",
    .description = "The damaged one is left as it is. The new one gets the same indexes, and only\n"
                   "what was committed. Nothing was lost if the count of lost pages is 0 and no\n"
                   "other line follows.",
    .options = (const Option[]){{"like", "FILE",
                                 "the table or tree to take a lost schema or options from", false},
                                {0}},
    .examples = "minidb salvage cities rescued\nminidb salvage shop rescued-shop",
    .minArguments = 2,
    .maxArguments = 2,
    .changes = true,
    .run = runSalvage,
};
