#include "workbench.h"

#include <errno.h>
#include <inttypes.h>

#include "random.h"
#include "tree_file.h"

enum { SLOTS_A_PAGE = 100, MOST_KEYS_AT_ONCE = 10000000, PROGRESS_KEYS = 4096 };

typedef struct {
    Value key;
    RID rid;
} Entry;

/* ---- Drawing entries ---- */

static Entry entryFor(Source *source, int key)
{
    const int64_t number = source->entriesMade++;
    return (Entry){intKey(key), {(int)(1 + number / SLOTS_A_PAGE), (int)(number % SLOTS_A_PAGE)}};
}

static int64_t sizeOf(Range range)
{
    return (int64_t)range.high - range.low + 1;
}

static Entry drawEntry(Source *source, int low, int64_t size)
{
    return entryFor(source, (int)(low + drawBelow(&source->random, size)));
}

/* ---- Changes ---- */

Status insertRandomKeys(Workbench *bench, Range range)
{
    Console *console = &bench->console;
    const int64_t count = sizeOf(range);
    if (count < 1)
        return refuse(console, "LOW is above HIGH");
    if (count > MOST_KEYS_AT_ONCE)
        return refuse(console, "that is %" PRId64 " keys, and the most at once is %d", count,
                      MOST_KEYS_AT_ONCE);
    for (int64_t i = 0; i < count; i++) {
        const Entry entry = drawEntry(&bench->source, range.low, count);
        TRY(checked(console, insertKey(bench->tree, &entry.key, entry.rid)));
        if (i % PROGRESS_KEYS == 0)
            showProgress("inserting", i, count, "keys");
    }
    clearProgress();
    bench->madeBySeven = false;
    printf("inserted: %" PRId64 "\n", count);
    return STATUS_OK;
}

Status deleteHalf(Workbench *bench, Range range, Source source)
{
    const int64_t count = sizeOf(range);
    for (int64_t i = 1; i < count; i += 2) {
        drawEntry(&source, range.low, count);
        const Entry entry = drawEntry(&source, range.low, count);
        TRY(checked(&bench->console, deleteKeyEntry(bench->tree, &entry.key, entry.rid)));
    }
    printf("deleted: %" PRId64 "\n", count / 2);
    return STATUS_OK;
}

Status insertAndThin(Workbench *bench, int count, int deletions)
{
    Entry *entries = allocate((size_t)count, sizeof *entries);
    RC rc = RC_OK;
    for (int i = 0; rc == RC_OK && i < count; i++) {
        entries[i] = entryFor(&bench->source, i + 1);
        rc = insertKey(bench->tree, &entries[i].key, entries[i].rid);
    }
    for (int left = count; rc == RC_OK && left > 0 && left > count - deletions; left--) {
        Entry *victim = &entries[drawBelow(&bench->source.random, left)];
        rc = deleteKeyEntry(bench->tree, &victim->key, victim->rid);
        *victim = entries[left - 1];
    }
    free(entries);
    if (rc == RC_OK)
        printf("inserted: %d\ndeleted: %d\n", count, deletions);
    return checked(&bench->console, rc);
}

/* ---- Scans ---- */

static void printHeading(const int *low, const int *high, ScanMode mode)
{
    if (!low && !high)
        fputs("scan of everything", stdout);
    else if (!low)
        printf("scan up to %d", *high);
    else if (!high)
        printf("scan from %d up", *low);
    else if (low == high)
        printf("scan of exactly %d", *high);
    else
        printf("scan from %d to %d", *low, *high);
    puts(mode == SCAN_DELETES ? ", deleting" : "");
}

static RC printNextEntry(BT_ScanHandle *scan, ScanMode mode)
{
    RID rid;
    Value *key;
    RC rc = nextEntry(scan, &rid);
    if (rc != RC_OK || (rc = getScanKey(scan, &key)) != RC_OK)
        return rc;
    printf("key %d rid %d.%d\n", key->v.intV, rid.page, rid.slot);
    freeVal(key);
    return mode == SCAN_DELETES ? deleteScanEntry(scan) : RC_OK;
}

Status printScan(Workbench *bench, const int *low, const int *high, ScanMode mode, int64_t *count)
{
    const Value lowKey = intKey(low ? *low : 0);
    const Value highKey = intKey(high ? *high : 0);
    BT_ScanHandle *scan;
    RC rc = openTreeRangeScan(bench->tree, low ? &lowKey : NULL, high ? &highKey : NULL, &scan);
    TRY(checked(&bench->console, rc));
    printHeading(low, high, mode);
    for (*count = 0; (rc = printNextEntry(scan, mode)) == RC_OK;)
        ++*count;
    closeTreeScan(scan);
    TRY(checked(&bench->console, rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc));
    printf("found: %" PRId64 "\n", *count);
    return STATUS_OK;
}

/* ---- The report ---- */

/* How full the leaves are, or the inner nodes. */
typedef struct {
    int nodes;
    double sum;
    double greatest;
    int belowRoot;
    double least; /* among the nodes below the root, since the root has no minimum */
} Fills;

static void addFill(Fills *fills, double fill, bool isRoot)
{
    fills->nodes++;
    fills->sum += fill;
    if (fill > fills->greatest)
        fills->greatest = fill;
    if (!isRoot && (fills->belowRoot++ == 0 || fill < fills->least))
        fills->least = fill;
}

/* An inner node is measured by its children. By its keys, a legal one could be under half full. */
static Status surveyNodes(Workbench *bench, const BT_Info *info, Fills *leaves, Fills *inner)
{
    for (int page = 1; page < info->pages; page++) {
        BT_Node *node;
        TRY(checked(&bench->console, readTreeNode(bench->tree, page, &node)));
        if (node->kind == BT_LEAF)
            addFill(leaves, (double)node->count / bench->n, page == info->root);
        else if (node->kind == BT_INNER)
            addFill(inner, (node->count + 1.0) / (bench->n + 1), page == info->root);
        freeTreeNode(node);
    }
    return STATUS_OK;
}

static void writeFill(FILE *report, const char *kind, const Fills *fills)
{
    fprintf(report, "%s fill: mean %.1f%%, least ", kind,
            fills->nodes > 0 ? 100 * fills->sum / fills->nodes : 0);
    if (fills->belowRoot > 0)
        fprintf(report, "%.1f%%", 100 * fills->least);
    else
        fputs("none", report);
    fprintf(report, ", greatest %.1f%%\n", 100 * fills->greatest);
}

Status writeReport(Workbench *bench)
{
    Console *console = &bench->console;
    BT_Info info;
    Fills leaves = {0};
    Fills inner = {0};
    TRY(checked(console, getTreeInfo(bench->tree, &info)));
    TRY(surveyNodes(bench, &info, &leaves, &inner));
    char *tree = printTree(bench->tree);
    if (!tree)
        return refuse(console, "%s", RC_message);

    FILE *report = bench->report;
    fprintf(report, "report for line %" PRId64 "\n%s", console->line, tree);
    free(tree);
    /* The inner nodes hold one separator for each pair of neighbouring leaves. */
    fprintf(report, "nodes: %d\ndata entries: %" PRId64 "\nindex entries: %d\n",
            info.leaves + info.innerNodes, info.entries, info.leaves - 1);
    writeFill(report, "leaf", &leaves);
    writeFill(report, "inner", &inner);
    fprintf(report, "height: %d\n", info.height);
    if (report != stdout && fflush(report) != 0)
        return refuse(console, "cannot write the report: %s", strerror(errno));
    return STATUS_OK;
}
