/*
 * Seeded random operations on every form of tree, against a model: an array with a cell for each
 * entry that the tree could hold, in the tree's order. SEED in the environment varies the run.
 */
#include <limits.h>

#include "trees.h"

typedef enum { UNIQUE, DUPLICATES, FIXED_DATA, VARYING_DATA, FORMS } Form;

enum { SCANS = 3, STEPS = 900, SPELLS = 6, MAX_PAGE_SIZE = 65536 };

typedef struct {
    BT_ScanHandle *handle;
    int next; /* the first cell that it may still give */
    int end;
    int given; /* the cell last given, or -1 */
    int givenVersion;
} Scan;

typedef struct {
    Random random;
    BTreeHandle *tree;
    BT_Options options;
    Keys keys;
    int cellsPerKey; /* 1 without duplicates */
    int cells;
    int *versions; /* 0 if the cell is empty; else it decides the RID or the data */
    int *committed;
    int lastVersion;
    Scan scans[SCANS];
} Model;

static int below(Model *model, int bound)
{
    return randomBelow(&model->random, bound);
}

static const Value *keyOf(const Model *model, int cell)
{
    return &model->keys.values[cell / model->cellsPerKey];
}

/* Among duplicates, RIDs ascend with the cells, from negative pages and slots to positive ones. */
static RID ridOf(const Model *model, int cell, int version)
{
    if (!model->options.duplicates)
        return RID_OF(INT_MIN + version, INT_MAX - cell);
    const int slots[] = {INT_MIN, -1, 0, INT_MAX};
    const int place = cell % model->cellsPerKey;
    return RID_OF((place / 4 - 1) * 257, slots[place % 4]);
}

static uint8_t dataSource[MAX_PAGE_SIZE];

static const uint8_t *dataOf(int version)
{
    return dataSource + version % 1000;
}

static size_t dataSizeOf(const Model *model, int version)
{
    Random random = {(uint64_t)version};
    const int page = model->options.pageSize;
    if (model->options.dataSize)
        return (size_t)model->options.dataSize;
    return (size_t)randomBelow(&random, randomBelow(&random, 16) ? page / 16 + 4 : page / 2);
}

static void expectData(const Model *model, int cell, const void *data, size_t size)
{
    const int version = model->versions[cell];
    EXPECT(size == dataSizeOf(model, version));
    EXPECT(size == 0 || memcmp(data, dataOf(version), size) == 0);
}

static int firstFilled(const Model *model, int cell, int end)
{
    while (cell < end && !model->versions[cell])
        cell++;
    return cell;
}

/* ---- Changes and look-ups ---- */

static void insert(Model *model, int cell)
{
    const Value *key = keyOf(model, cell);
    const int version = ++model->lastVersion;
    RC rc;
    if (model->options.clustered) {
        const size_t size = dataSizeOf(model, version);
        const size_t keySize = key->dt == DT_STRING ? strlen(key->v.stringV) : 8;
        rc = insertKeyData(model->tree, key, dataOf(version), size);
        if (rc == RC_IM_DATA_TOO_LONG && size + keySize + 24 > (size_t)model->options.pageSize / 2)
            return;
    } else {
        rc = insertKey(model->tree, key, ridOf(model, cell, version));
    }
    EXPECT_RC(model->versions[cell] ? RC_IM_KEY_ALREADY_EXISTS : RC_OK, rc);
    if (rc == RC_OK)
        model->versions[cell] = version;
}

static void removeKey(Model *model, int cell)
{
    const int first = cell - cell % model->cellsPerKey;
    const int end = first + model->cellsPerKey;
    EXPECT_RC(firstFilled(model, first, end) < end ? RC_OK : RC_IM_KEY_NOT_FOUND,
              deleteKey(model->tree, keyOf(model, cell)));
    memset(model->versions + first, 0, (size_t)model->cellsPerKey * sizeof(int));
}

static void removeEntry(Model *model, int cell)
{
    const int version = model->versions[cell];
    if (model->options.clustered || below(model, 2 * model->cellsPerKey) == 0) {
        removeKey(model, cell);
        return;
    }
    EXPECT_RC(version ? RC_OK : RC_IM_KEY_NOT_FOUND,
              deleteKeyEntry(model->tree, keyOf(model, cell), ridOf(model, cell, version)));
    model->versions[cell] = 0;
}

static void findRids(Model *model, int cell, int end)
{
    const Value *key = keyOf(model, end - 1);
    const RC expected = cell < end ? RC_OK : RC_IM_KEY_NOT_FOUND;
    RID least;
    RID *rids;
    int count;
    EXPECT_RC(expected, findKey(model->tree, key, &least));
    EXPECT_RC(expected, findAllEntries(model->tree, key, &rids, &count));
    EXPECT(cell < end ? sameRid(least, rids[0]) : rids == NULL);
    int seen = 0;
    for (; cell < end; cell = firstFilled(model, cell + 1, end))
        EXPECT(seen < count && sameRid(rids[seen++], ridOf(model, cell, model->versions[cell])));
    EXPECT(seen == count);
    free(rids);
}

static void find(Model *model, int cell)
{
    const int first = cell - cell % model->cellsPerKey;
    const int end = first + model->cellsPerKey;
    if (!model->options.clustered) {
        findRids(model, firstFilled(model, first, end), end);
        return;
    }
    const void *data;
    size_t size;
    EXPECT_RC(model->versions[cell] ? RC_OK : RC_IM_KEY_NOT_FOUND,
              findKeyData(model->tree, keyOf(model, cell), &data, &size));
    if (model->versions[cell])
        expectData(model, cell, data, size);
}

static void findNearest(Model *model, int cell)
{
    int nearest = firstFilled(model, cell - cell % model->cellsPerKey, model->cells);
    while (nearest == model->cells || (nearest >= 0 && !model->versions[nearest]))
        nearest--;
    Value *key;
    EXPECT_RC(nearest >= 0 ? RC_OK : RC_IM_KEY_NOT_FOUND,
              findNearestKey(model->tree, keyOf(model, cell), &key));
    if (nearest >= 0)
        expectKey(keyOf(model, nearest), key);
}

/* ---- Scans ---- */

/* An end is the rank of a key, or -1 if it is open. */
static Scan openScan(Model *model, int low, int high)
{
    Scan scan = {.next = low < 0 ? 0 : low * model->cellsPerKey,
                 .end = high < 0 ? model->cells : (high + 1) * model->cellsPerKey,
                 .given = -1};
    EXPECT_OK(openTreeRangeScan(model->tree, low < 0 ? NULL : &model->keys.values[low],
                                high < 0 ? NULL : &model->keys.values[high], &scan.handle));
    return scan;
}

static Scan openRandomScan(Model *model)
{
    const int low = below(model, 5) ? below(model, model->keys.count) : -1;
    const int high = below(model, 5) ? below(model, model->keys.count) : -1;
    return openScan(model, low, below(model, 8) ? high : low);
}

static bool advance(Model *model, Scan *scan)
{
    const int cell = firstFilled(model, scan->next, scan->end);
    const void *data = NULL;
    size_t size = 0;
    RID rid = {0};
    EXPECT_RC(cell < scan->end ? RC_OK : RC_IM_NO_MORE_ENTRIES,
              model->options.clustered ? nextEntryData(scan->handle, &data, &size)
                                       : nextEntry(scan->handle, &rid));
    if (cell >= scan->end) {
        *scan = (Scan){.handle = scan->handle, .given = -1}; /* it stays at its end */
        return false;
    }
    if (model->options.clustered)
        expectData(model, cell, data, size);
    else
        EXPECT(sameRid(rid, ridOf(model, cell, model->versions[cell])));
    scan->given = cell;
    scan->givenVersion = model->versions[cell];
    scan->next = cell + 1;
    return true;
}

static void checkScanKey(const Model *model, const Scan *scan)
{
    Value *key;
    EXPECT_RC(scan->given >= 0 ? RC_OK : RC_IM_KEY_NOT_FOUND, getScanKey(scan->handle, &key));
    if (scan->given >= 0)
        expectKey(keyOf(model, scan->given), key);
}

static void removeAtScan(Model *model, const Scan *scan)
{
    const int version = scan->given >= 0 ? model->versions[scan->given] : 0;
    if (version && version != scan->givenVersion)
        return; /* another entry has taken its place */
    EXPECT_RC(version ? RC_OK : RC_IM_KEY_NOT_FOUND, deleteScanEntry(scan->handle));
    if (version)
        model->versions[scan->given] = 0;
}

static void useScan(Model *model, Scan *scan)
{
    if (below(model, scan->end ? 30 : 3) == 0) {
        EXPECT_OK(closeTreeScan(scan->handle));
        *scan = openRandomScan(model);
    }
    for (int moves = 1 + below(model, 6); moves > 0; moves--) {
        const int choice = below(model, 8);
        if (choice == 0)
            removeAtScan(model, scan);
        else if (choice == 1)
            checkScanKey(model, scan);
        else
            advance(model, scan);
    }
}

static void compareAll(Model *model)
{
    Scan scan = openScan(model, -1, -1);
    int entries = 0;
    while (advance(model, &scan))
        if (entries++ % 8 == 0)
            checkScanKey(model, &scan);
    EXPECT_OK(closeTreeScan(scan.handle));
    expectSound(model->tree, entries);
}

/* ---- Transactions and handles ---- */

static void openWithRandomPool(Model *model)
{
    const int frames[] = {3, 3, 4, 11, 2000, 2000};
    DB_Options options = {.noSync = true, .cacheFrames = frames[below(model, COUNT_OF(frames))]};
    options.strategy = (DB_Strategy)below(model, DB_LRU_K + 1);
    options.noSwizzling = below(model, 4) == 0;
    EXPECT_OK(openBtreeWith(&model->tree, TREE_FILE, &options));
}

static void openScans(Model *model)
{
    for (int i = 0; i < SCANS; i++)
        model->scans[i] = openRandomScan(model);
}

static void closeAll(Model *model)
{
    for (int i = 0; i < SCANS; i++)
        EXPECT_OK(closeTreeScan(model->scans[i].handle));
    EXPECT_OK(closeBtree(model->tree));
}

static void endTransaction(Model *model)
{
    const size_t size = (size_t)model->cells * sizeof(int);
    const int choice = below(model, 12);
    if (choice < 4) {
        EXPECT_OK(rollbackBtree(model->tree));
        memcpy(model->versions, model->committed, size);
    } else if (choice < 8) {
        EXPECT_OK(commitBtree(model->tree));
    } else if (choice < 9) {
        EXPECT_OK(compactBtree(model->tree));
    } else {
        closeAll(model);
        openWithRandomPool(model);
        openScans(model);
    }
    memcpy(model->committed, model->versions, size);
}

/* ---- The run ---- */

static void takeRandomStep(Model *model, bool growing)
{
    void (*change)(Model *, int) = (below(model, 6) > 0) == growing ? insert : removeEntry;
    Scan *scan = &model->scans[below(model, SCANS)];
    int cell = below(model, model->cells);
    if (below(model, 4) == 0) /* right where a scan stands */
        cell = (scan->next + model->cells + below(model, 3) - 1) % model->cells;
    const int choice = below(model, 100);
    if (choice < 45) {
        change(model, cell);
    } else if (choice < 58) {
        const int stride = below(model, 2) ? 1 : model->cells - 1;
        for (int left = below(model, model->cells / 5 + 1); left > 0; left--)
            change(model, cell = (cell + stride) % model->cells);
    } else if (choice < 75) {
        find(model, cell);
    } else if (choice < 78) {
        findNearest(model, cell);
    } else if (choice < 98) {
        useScan(model, scan);
    } else {
        endTransaction(model);
    }
}

/* Creates the tree on the smallest page, from the one asked for, that holds n keys. */
static void createTree(Model *model, Form form)
{
    BT_Options *options = &model->options;
    options->duplicates = form == DUPLICATES;
    options->clustered = form == FIXED_DATA || form == VARYING_DATA;
    if (form == FIXED_DATA)
        options->dataSize = 1 + below(model, options->pageSize / 16);
    RC rc;
    while ((rc = createBtreeWith(TREE_FILE, options)) == RC_IM_N_TO_LAGE && options->n)
        options->pageSize *= 2;
    EXPECT_OK(rc);
    openWithRandomPool(model);
}

/* Enough cells for three levels on small pages, and for a few leaves on the largest. */
static void layOutCells(Model *model)
{
    const BT_Options *options = &model->options;
    const bool smallEntries = options->keyType != DT_STRING && !options->clustered;
    const int cells = 250 + (smallEntries && !options->n ? options->pageSize / 5 : 0);
    const int keys = options->duplicates ? cells / (2 + below(model, 30)) : cells;
    model->keys =
        randomKeys(&model->random, options->keyType, keys, infoOf(model->tree).maxKeyBytes);
    model->cellsPerKey = options->duplicates ? cells / model->keys.count : 1;
    model->cells = model->keys.count * model->cellsPerKey;
    model->versions = calloc((size_t)model->cells, sizeof(int));
    model->committed = calloc((size_t)model->cells, sizeof(int));
}

static void run(Random *seeds, Form form, BT_Options options)
{
    Model model = {.random = {randomNext(seeds)}, .options = options};
    createTree(&model, form);
    layOutCells(&model);
    openScans(&model);
    for (int spell = 0; spell < SPELLS; spell++) {
        for (int step = 0; step < STEPS / SPELLS; step++)
            takeRandomStep(&model, spell % 2 == 0);
        compareAll(&model);
    }
    closeAll(&model);
    EXPECT_OK(deleteBtree(TREE_FILE));
    freeKeys(&model.keys);
    free(model.versions);
    free(model.committed);
}

static Random seedsFor(int iteration)
{
    const char *seed = getenv("SEED");
    Random random = {(seed ? strtoull(seed, NULL, 10) << 8 : 0) + (uint64_t)iteration};
    for (size_t i = 0; i < sizeof dataSource; i++)
        dataSource[i] = (uint8_t)randomNext(&random);
    return random;
}

START_TEST(treesWithAGivenNAgreeWithTheModel)
{
    Random seeds = seedsFor(_i);
    for (int n = 2; n <= 9; n++)
        run(&seeds, (Form)(_i / KEY_TYPES),
            (BT_Options){.keyType = (DataType)(_i % KEY_TYPES),
                         .n = n,
                         .pageSize = 64 << randomBelow(&seeds, 5)});
}
END_TEST

START_TEST(treesWithFullPagesAgreeWithTheModel)
{
    Random seeds = seedsFor(_i);
    const DataType type = (DataType)(_i % KEY_TYPES);
    const Form form = (Form)(_i / KEY_TYPES);
    for (int shift = 0; 64 << shift <= MAX_PAGE_SIZE; shift++) {
        BT_Options options = {.keyType = type, .pageSize = 64 << shift};
        /* Large pages are slow to fill, so the types and forms take turns at them. */
        if (options.pageSize <= 4096 || (shift + type + form) % 4 == 0)
            run(&seeds, form, options);
        options.halfFull = true;
        if (options.pageSize <= 512)
            run(&seeds, form, options);
    }
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, treesWithAGivenNAgreeWithTheModel, 0, FORMS * KEY_TYPES);
    tcase_add_loop_test(tests, treesWithFullPagesAgreeWithTheModel, 0, FORMS * KEY_TYPES);
}
