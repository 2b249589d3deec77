/* One mixed workload under each replacement strategy, at three sizes of cache, with I/O counts. */
#include "btree_inspect.h"
#include "harness.h"

#define TITLE "Replacement strategies"

enum { KEYS = 8000000, OPERATIONS = 500000, SCAN_ENTRIES = 20000, OPERATIONS_A_COMMIT = 20000 };

typedef struct {
    const char *name;
    DB_Strategy strategy;
} Strategy;

static Value keyOf(int number)
{
    return (Value){DT_INT, {.intV = number}};
}

/* The even keys, in about 23,500 full leaves. */
static void buildTree(const char *name)
{
    BTreeHandle *tree;
    MUST_OK(createBtreeWith(name, NULL));
    MUST_OK(openBtree(&tree, name));
    for (int i = 0; i < KEYS; i++) {
        const Value key = keyOf(2 * i);
        MUST_OK(insertKey(tree, &key, (RID){i, 0}));
    }
    MUST_OK(closeBtree(tree));
}

/* Each tenfold of ranks is as popular as the next, as in Zipf's law, and neighbours share a leaf.
 */
static int popularKey(uint64_t *seed)
{
    uint64_t limit = KEYS / 10000;
    for (uint64_t tenfolds = nextRandom(seed) % 5; tenfolds > 0; tenfolds--)
        limit *= 10;
    return (int)(nextRandom(seed) % limit);
}

static void find(BTreeHandle *tree, int rank)
{
    const Value key = keyOf(2 * rank);
    RID rid;
    MUST_OK(findKey(tree, &key, &rid));
    MUST(rid.page == rank);
}

static void toggleOddKey(BTreeHandle *tree, int rank)
{
    const Value key = keyOf(2 * rank + 1);
    if (insertKey(tree, &key, (RID){rank, 1}) != RC_OK)
        MUST_OK(deleteKey(tree, &key));
}

static void scanFrom(BTreeHandle *tree, int rank)
{
    const Value low = keyOf(2 * rank);
    const Value high = keyOf(2 * (rank + SCAN_ENTRIES - 1));
    BT_ScanHandle *scan;
    RID rid;
    int evenKeys = 0;
    MUST_OK(openTreeRangeScan(tree, &low, &high, &scan));
    while (nextEntry(scan, &rid) == RC_OK)
        evenKeys += rid.slot == 0;
    MUST(evenKeys == SCAN_ENTRIES);
    MUST_OK(closeTreeScan(scan));
}

/* Of 1,000 operations, 1 is a scan anywhere, 100 insert or delete, and the rest are finds. */
static void runMix(BTreeHandle *tree)
{
    uint64_t seed = 7;
    for (int i = 1; i <= OPERATIONS; i++) {
        const uint64_t choice = nextRandom(&seed) % 1000;
        if (choice == 0)
            scanFrom(tree, (int)(nextRandom(&seed) % (KEYS - SCAN_ENTRIES)));
        else if (choice <= 100)
            toggleOddKey(tree, popularKey(&seed));
        else
            find(tree, popularKey(&seed));
        if (i % OPERATIONS_A_COMMIT == 0)
            MUST_OK(commitBtree(tree));
    }
}

static void measure(BTreeHandle *original, const Strategy *strategy, int frames)
{
    const DB_Options options = {.cacheFrames = frames, .strategy = strategy->strategy};
    BTreeHandle *tree;
    DB_IoCounts counts;
    MUST_OK(backupBtree(original, "mixed"));
    MUST_OK(openBtreeWith(&tree, "mixed", &options));
    const double start = secondsNow();
    runMix(tree);
    const double seconds = secondsNow() - start;
    MUST_OK(getTreeIoCounts(tree, &counts));
    MUST_OK(closeBtree(tree));
    MUST_OK(deleteBtree("mixed"));
    printf("| %6d | %-8s | %7lld | %7lld | %7.2f |\n", frames, strategy->name,
           (long long)counts.reads, (long long)counts.writes, seconds);
    fflush(stdout);
}

int main(int argc, char **argv)
{
    static const int frames[] = {20, 100, 10000};
    static const Strategy strategies[] = {{"FIFO", DB_FIFO},
                                          {"LRU", DB_LRU},
                                          {"CLOCK", DB_CLOCK},
                                          {"LFU", DB_LFU},
                                          {"LRU-2", DB_LRU_K}};
    startBench(argc, argv);
    if (!isSelected(TITLE))
        return 0;
    deleteBtree("original"); /* in case a run was interrupted */
    deleteBtree("mixed");
    buildTree("original");
    BTreeHandle *original;
    MUST_OK(openBtree(&original, "original"));
    printf("\n" TITLE
           "\n\n| frames | strategy |   reads |  writes | seconds |\n|--:|---|--:|--:|--:|\n");
    for (size_t f = 0; f < sizeof frames / sizeof *frames; f++)
        for (size_t s = 0; s < sizeof strategies / sizeof *strategies; s++)
            measure(original, &strategies[s], frames[f]);
    MUST_OK(closeBtree(original));
    MUST_OK(deleteBtree("original"));
    return 0;
}
