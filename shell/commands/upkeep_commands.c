/* minidb check, backup, copy and compact. */
#include <inttypes.h>

#include "btree_inspect.h"
#include "commands.h"
#include "database_work.h"
#include "index_work.h"
#include "pictures/text_file.h"
#include "table_admin.h"
#include "table_inspect.h"

/* What a command does with a table, and what with a tree. */
typedef struct {
    const char *activity;
    TableWork *onTable;
    TreeWork *onTree;
    bool changes;
    bool takesIndex; /* can be done to a table's index by itself */
} Job;

static Status refuseIndex(const Invocation *call)
{
    const char *name;
    char *folder = databaseOf(call->arguments[0], &name);
    char *owner = folder ? folder : tableOfIndex(call->arguments[0]);
    note("%s is an index, which goes with its table: minidb %s %s", call->arguments[0],
         call->command->name, owner);
    free(owner);
    return STATUS_FAILED;
}

static Status runJob(const Invocation *call, Job job)
{
    DB_FileKind kind;
    TRY(kindOfFile(call->arguments[0], &kind));
    if (kind == DB_FILE_INDEX && !job.takesIndex)
        return refuseIndex(call);
    showBusy(job.activity);
    return useFile(call, job.changes ? &call->writing : &call->reading, job.onTable, job.onTree);
}

/* ---- check ---- */

static Status declareTableSound(const Invocation *call, RM_TableData *table)
{
    RM_TableInfo info;
    RM_Index *indexes;
    int count;
    TRY_RC(getTableInfo(table, &info));
    TRY_RC(listIndexes(table, &indexes, &count));
    free(indexes);
    printLine("%s: ok, %" PRId64 " row%s, %d index%s", call->arguments[0], info.records,
              plural(info.records), count, count == 1 ? "" : "es");
    return STATUS_OK;
}

static Status declareTreeSound(const Invocation *call, BTreeHandle *tree)
{
    BT_Info info;
    TRY_RC(getTreeInfo(tree, &info));
    printLine("%s: ok, %" PRId64 " %s", call->arguments[0], info.entries,
              info.entries == 1 ? "entry" : "entries");
    return STATUS_OK;
}

static Status checkTable(const Invocation *call, RM_TableData *table)
{
    TRY_RC(verifyTable(table));
    return declareTableSound(call, table);
}

static Status checkTree(const Invocation *call, BTreeHandle *tree)
{
    TRY_RC(verifyBtree(tree));
    return declareTreeSound(call, tree);
}

static Status checkFile(const Invocation *call)
{
    return runJob(call, (Job){"checking", checkTable, checkTree, .takesIndex = true});
}

/* After damage each member is checked by itself, so that the user learns which are sound. */
static Status checkDatabase(const Invocation *call, DB_Database *db)
{
    showBusy("checking");
    if (verifyDatabase(db) == RC_OK) {
        TRY(useMembers(call, db, declareTableSound, declareTreeSound));
        printLine("%s: ok", call->arguments[0]);
        return STATUS_OK;
    }
    char *cause = copyText(RC_message, strlen(RC_message));
    if (useMembers(call, db, checkTable, checkTree) == STATUS_OK)
        note("%s", cause);
    free(cause);
    return STATUS_FAILED;
}

static Status runCheck(const Invocation *call)
{
    Status status = STATUS_OK;
    for (int i = 0; i < call->argumentCount; i++) {
        Invocation one = *call;
        one.arguments += i;
        status = firstFailure(status, isDatabase(one.arguments[0])
                                          ? readDatabase(&one, checkDatabase)
                                          : useTextOrFile(&one, checkTreeTexts, checkFile));
    }
    return status;
}

const Command checkCommand = {
    .name = "check",
    .summary = "verify every page of a table, a tree or a database",
    .usage = "FILE|DIR...",
    .description =
        "Checks checksums, order, links and counts, and matches a table's rows with its\n"
        "indexes. Damage gives status 1 and names the file and the page. 'minidb index\n"
        "--rebuild' mends an index, and 'minidb salvage' saves what is left of the rest.\n"
        "FILE may also hold printTree's text, from any program; - is standard input.",
    .options = (const Option[]){TREE_TEXT_OPTIONS, {0}},
    .examples = "minidb check cities\n"
                "minidb check printed.txt -n 2",
    .minArguments = 1,
    .maxArguments = ANY_NUMBER,
    .run = runCheck,
};

/* ---- backup ---- */

static Status backUpTable(const Invocation *call, RM_TableData *table)
{
    return statusOf(backupTable(table, call->arguments[1]));
}

static Status backUpTree(const Invocation *call, BTreeHandle *tree)
{
    return statusOf(backupBtree(tree, call->arguments[1]));
}

static Status backUpDatabase(const Invocation *call, DB_Database *db)
{
    showBusy("copying");
    return statusOf(backupDatabase(db, call->arguments[1]));
}

static Status runBackup(const Invocation *call)
{
    TRY(isDatabase(call->arguments[0])
            ? readDatabase(call, backUpDatabase)
            : runJob(call, (Job){"copying", backUpTable, backUpTree, .changes = false}));
    reportChange("copied %s to %s", call->arguments[0], call->arguments[1]);
    return STATUS_OK;
}

const Command backupCommand = {
    .name = "backup",
    .summary = "copy a table with its indexes, a tree or a database",
    .usage = "FILE|DIR COPY",
    .description = "The copy holds the last commit, and is used like the original. It must not\n"
                   "exist yet. A program may go on writing meanwhile.",
    .examples = "minidb backup cities cities-monday\nminidb backup shop shop-monday",
    .minArguments = 2,
    .maxArguments = 2,
    .changes = true,
    .run = runBackup,
};

/* As with cp, a table that is copied to a database keeps its name. */
static Status runCopy(const Invocation *call)
{
    const char *from = call->arguments[0];
    if (isDatabase(from) || !isDatabase(call->arguments[1]))
        return runBackup(call);
    Buffer to = {0};
    const char *folder = call->arguments[1];
    appendMemberPath(&to, folder, strrchr(from, '/') ? strrchr(from, '/') + 1 : from);
    Invocation named = *call;
    named.arguments = (const char *[]){from, bufferText(&to)};
    const Status status = runBackup(&named);
    freeBuffer(&to);
    return status;
}

const Command copyCommand = {
    .name = "copy",
    .summary = "copy a table or a tree into a database, or out of one",
    .usage = "FILE DIR[/NAME]\nDIR/NAME FILE",
    .description = "Rows keep their RIDs, unless the database has another page size.",
    .examples = "minidb copy cities shop\nminidb copy shop/orders orders",
    .minArguments = 2,
    .maxArguments = 2,
    .changes = true,
    .run = runCopy,
};

/* ---- compact ---- */

static Status countTreePages(BTreeHandle *tree, int64_t *pages)
{
    BT_Info info;
    TRY_RC(getTreeInfo(tree, &info));
    *pages += info.pages;
    return STATUS_OK;
}

static Status countIndexPages(RM_TableData *table, const RM_Index *index, void *pages)
{
    BTreeHandle *tree;
    TRY_RC(openIndexOn(table, index->columns, index->columnCount, &tree));
    const Status status = countTreePages(tree, pages);
    return firstFailure(status, statusOf(closeBtree(tree)));
}

static Status countTablePages(RM_TableData *table, int64_t *pages)
{
    RM_TableInfo info;
    TRY_RC(getTableInfo(table, &info));
    *pages += info.pages;
    return forEachIndex(table, countIndexPages, pages);
}

static Status reportCompaction(const Invocation *call, int64_t before, int64_t after)
{
    reportChange("compacted %s from %" PRId64 " to %" PRId64 " pages", call->arguments[0], before,
                 after);
    return STATUS_OK;
}

static Status shrinkTable(const Invocation *call, RM_TableData *table)
{
    int64_t before = 0;
    int64_t after = 0;
    TRY(countTablePages(table, &before));
    TRY_RC(compactTable(table));
    TRY(countTablePages(table, &after));
    return reportCompaction(call, before, after);
}

static Status shrinkTree(const Invocation *call, BTreeHandle *tree)
{
    int64_t before = 0;
    int64_t after = 0;
    TRY(countTreePages(tree, &before));
    TRY_RC(compactBtree(tree));
    TRY(countTreePages(tree, &after));
    return reportCompaction(call, before, after);
}

static Status countMemberTable(const char *name, RM_TableData *table, void *pages)
{
    (void)name;
    return countTablePages(table, pages);
}

static Status countMemberTree(const char *name, BTreeHandle *tree, void *pages)
{
    (void)name;
    return countTreePages(tree, pages);
}

static Status countDatabasePages(DB_Database *db, int64_t *pages)
{
    TRY_RC(beginRead(db));
    const Status status = forEachMember(db, (MemberWork){countMemberTable, countMemberTree, pages});
    return firstFailure(status, statusOf(commitDatabase(db)));
}

static Status shrinkDatabase(const Invocation *call, DB_Database *db)
{
    int64_t before = 0;
    int64_t after = 0;
    showBusy("compacting");
    TRY(countDatabasePages(db, &before));
    TRY_RC(compactDatabase(db));
    TRY(countDatabasePages(db, &after));
    return reportCompaction(call, before, after);
}

static Status runCompact(const Invocation *call)
{
    DB_Database *db;
    if (!isDatabase(call->arguments[0]))
        return runJob(call, (Job){"compacting", shrinkTable, shrinkTree, .changes = true});
    TRY_RC(openDatabase(&db, call->arguments[0], &call->writing));
    const Status status = shrinkDatabase(call, db);
    return firstFailure(status, statusOf(closeDatabase(db)));
}

const Command compactCommand = {
    .name = "compact",
    .summary = "give unused space back to the file system",
    .usage = "FILE|DIR",
    .description = "Rewrites a table and its indexes, a tree, or each one of a database, without\n"
                   "gaps. Rows get new RIDs.",
    .examples = "minidb compact cities",
    .minArguments = 1,
    .maxArguments = 1,
    .changes = true,
    .run = runCompact,
};
