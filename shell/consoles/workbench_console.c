/* The menu of minidb console workbench. */
#include <errno.h>
#include <inttypes.h>
#include <time.h>
#include <unistd.h>

#include "menu.h"
#include "pictures/scratch_tree.h"
#include "workbench.h"

enum {
    DEFAULT_ORDER = 16, /* the exercise expects choice 7 to give a height under 5 */
    LARGE_KEYS = 4000,  /* choice 7 */
    LARGE_LOW = 2000,
    LARGE_HIGH = 3000,
    SPARSE_KEYS = 2000, /* choice 9 */
    SPARSE_DELETIONS = 1950
};

static RC commit(void *state)
{
    const Workbench *bench = state;
    return bench->tree ? commitBtree(bench->tree) : RC_OK;
}

static RC rollback(void *state)
{
    const Workbench *bench = state;
    return bench->tree ? rollbackBtree(bench->tree) : RC_OK;
}

/*
 * A choice makes many changes and may fail halfway, so each choice is a transaction of its own.
 * That costs little, as a scratch tree never syncs.
 */
static Status allOrNothing(Workbench *bench, Status status)
{
    if (status != STATUS_OK) {
        undoWork(&bench->console);
        return status;
    }
    noteChange(&bench->console);
    return saveWork(&bench->console);
}

static Range rangeOf(const Arguments *arguments)
{
    return (Range){arguments->numbers[0], arguments->numbers[1]};
}

/* ---- When a choice is allowed ---- */

static Status needsTree(void *state)
{
    Workbench *bench = state;
    return bench->tree ? STATUS_OK
                       : refuse(&bench->console, "there is no tree: choice 1 creates it");
}

static Status needsNoTree(void *state)
{
    Workbench *bench = state;
    if (!bench->tree)
        return STATUS_OK;
    return refuse(&bench->console, "there is a tree already: choice 6 destroys it");
}

static Status needsSeven(void *state)
{
    Workbench *bench = state;
    return bench->madeBySeven ? STATUS_OK : refuse(&bench->console, "choice 8 follows choice 7");
}

/* ---- The choices ---- */

static RC openTree(Workbench *bench)
{
    const BT_Options shape = {
        .keyType = DT_INT, .n = bench->n, .pageSize = LEAST_PAGE_SIZE, .duplicates = true};
    BTreeHandle *tree;
    const RC rc = openScratchTree(shape, bench->options, &tree);
    bench->tree = rc == RC_OK ? tree : NULL;
    return rc;
}

static void dropTree(Workbench *bench)
{
    closeScratchTree(bench->tree);
    bench->tree = NULL;
    bench->madeBySeven = false;
    bench->source.entriesMade = 0;
}

static Status create(void *state, const Arguments *arguments)
{
    (void)arguments;
    Workbench *bench = state;
    TRY(checked(&bench->console, openTree(bench)));
    printf("created a tree with n = %d\n", bench->n);
    return STATUS_OK;
}

static Status destroy(void *state, const Arguments *arguments)
{
    (void)arguments;
    dropTree(state);
    puts("destroyed the tree");
    return STATUS_OK;
}

static Status insertAndReport(Workbench *bench, Range range)
{
    TRY(insertRandomKeys(bench, range));
    return writeReport(bench);
}

static Status insert(void *state, const Arguments *arguments)
{
    return allOrNothing(state, insertAndReport(state, rangeOf(arguments)));
}

static Status printRange(void *state, const Arguments *arguments)
{
    const Range range = rangeOf(arguments);
    int64_t count;
    return printScan(state, &range.low, &range.high, SCAN_KEEPS, &count);
}

static Status insertAndHalve(Workbench *bench, Range range)
{
    const Source before = bench->source;
    TRY(insertAndReport(bench, range));
    TRY(deleteHalf(bench, range, before));
    return writeReport(bench);
}

static Status insertThenDelete(void *state, const Arguments *arguments)
{
    return allOrNothing(state, insertAndHalve(state, rangeOf(arguments)));
}

static Status scanAndReport(Workbench *bench, Range range)
{
    int64_t count;
    TRY(printScan(bench, NULL, NULL, SCAN_KEEPS, &count));
    TRY(printScan(bench, NULL, &range.high, SCAN_KEEPS, &count));
    TRY(printScan(bench, &range.high, &range.high, SCAN_KEEPS, &count));
    TRY(printScan(bench, &range.low, &range.high, SCAN_DELETES, &count));
    return writeReport(bench);
}

static Status fourScans(void *state, const Arguments *arguments)
{
    return allOrNothing(state, scanAndReport(state, rangeOf(arguments)));
}

static Status exercise(Workbench *bench, int keys, int deletions, Range range)
{
    TRY(create(bench, NULL));
    TRY(insertAndThin(bench, keys, deletions));
    return scanAndReport(bench, range);
}

static Status largeTree(void *state, const Arguments *arguments)
{
    (void)arguments;
    Workbench *bench = state;
    const Range range = {LARGE_LOW, LARGE_HIGH};
    const Status status = allOrNothing(bench, exercise(bench, LARGE_KEYS, LARGE_KEYS / 10, range));
    bench->madeBySeven = true;
    if (status != STATUS_OK)
        dropTree(bench);
    return status;
}

static Status printEmptyScan(Workbench *bench, const int *low, const int *high)
{
    int64_t count;
    TRY(printScan(bench, low, high, SCAN_KEEPS, &count));
    return count == 0 ? STATUS_OK : refuse(&bench->console, "the scan should have been empty");
}

static Status emptyScans(void *state, const Arguments *arguments)
{
    const Range backwards = {LARGE_HIGH, 1};
    const Range outside = {LARGE_KEYS + 1, 0};
    TRY(printEmptyScan(state, &backwards.low, &backwards.high));
    TRY(printEmptyScan(state, &outside.low, NULL));
    TRY(printEmptyScan(state, NULL, &outside.high));
    TRY(writeReport(state));
    return destroy(state, arguments);
}

static Status sparseTree(void *state, const Arguments *arguments)
{
    const Status status = exercise(state, SPARSE_KEYS, SPARSE_DELETIONS, rangeOf(arguments));
    if (status == STATUS_OK)
        return destroy(state, arguments);
    dropTree(state);
    return status;
}

static const Choice choices[] = {
    {"Create the tree", {NULL}, needsNoTree, create},
    {"Insert HIGH-LOW+1 random keys from that range", {"LOW", "HIGH"}, needsTree, insert},
    {"Print the entries in the range", {"LOW", "HIGH"}, needsTree, printRange},
    {"Insert as in 2, then delete half of those", {"LOW", "HIGH"}, needsTree, insertThenDelete},
    {"Four scans, the last of which deletes the range", {"LOW", "HIGH"}, needsTree, fourScans},
    {"Destroy the tree", {NULL}, needsTree, destroy},
    {"Create, insert 4000, delete a tenth, do 5", {NULL}, needsNoTree, largeTree},
    {"After 7: three empty scans, then destroy", {NULL}, needsSeven, emptyScans},
    {"Create, insert 2000, delete 1950, do 5, destroy", {"LOW", "HIGH"}, needsNoTree, sparseTree},
    {"Quit", {NULL}, NULL, NULL},
};

/* ---- The session ---- */

static Status openReport(const char *name, FILE **report)
{
    DB_FileKind kind;
    *report = stdout;
    if (!name || strcmp(name, "-") == 0)
        return STATUS_OK;
    if (getFileKind(name, &kind) == RC_OK)
        return fail("%s is a minidb file, which a report would overwrite", name);
    *report = fopen(name, "w");
    return *report ? STATUS_OK : fail("cannot create %s: %s", name, strerror(errno));
}

Status runWorkbenchConsole(const Invocation *call)
{
    static const Menu menu = {"workbench", choices, COUNT_OF(choices), INT_MIN};
    int64_t n = DEFAULT_ORDER;
    int64_t seed = (int64_t)time(NULL) % 100000 * 1000 + getpid() % 1000;
    TRY(optionInteger(call, "n", 2, INT_MAX, &n));
    TRY(optionInteger(call, "seed", INT64_MIN, INT64_MAX, &seed));
    Workbench bench = {.options = &call->writing, .n = (int)n, .source.random = (uint64_t)seed};
    /* An order that no page holds is better refused now than at every choice. */
    TRY_RC(openTree(&bench));
    dropTree(&bench);
    TRY(openReport(optionValue(call, "report"), &bench.report));

    startConsole(&bench.console, (Work){&bench, commit, rollback});
    tell(&bench.console, "These keys come again with --seed %" PRId64 ".\n", seed);
    runMenu(&bench.console, &menu);
    const Status status = endConsole(&bench.console);
    dropTree(&bench);
    if (bench.report != stdout && fclose(bench.report) != 0 && status == STATUS_OK)
        return fail("cannot write the report: %s", strerror(errno));
    return status;
}
