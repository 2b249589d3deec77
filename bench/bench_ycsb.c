/*
 * The six core workloads of the Yahoo! Cloud Serving Benchmark, beside LMDB and SQLite. All
 * operations, and the answer to each, are worked out before any engine runs.
 */
#include "ycsb.h"

#include <inttypes.h>

enum { MIXES = 6, LONGEST_SCAN = 100, SCANS_FEWER = 10, COMMITS = 10 };

typedef enum { READ, UPDATE, READ_AND_UPDATE, INSERT, SCAN } Action;

typedef struct {
    const char *name;
    Action usual;
    Action other;
    int otherPercent;
    bool favoursLatest;
} Mix;

/* The two that add records come last. */
static const Mix mixes[MIXES] = {
    {"A: 50% updates", READ, UPDATE, 50, false},
    {"B: 5% updates", READ, UPDATE, 5, false},
    {"C: reads", READ, READ, 0, false},
    {"F: read, update", READ, READ_AND_UPDATE, 50, false},
    {"D: latest", READ, INSERT, 5, true},
    {"E: short scans", SCAN, INSERT, 5, false},
};

typedef struct {
    char key[YCSB_KEY_BYTES + 1];
    Action action;
    int count;       /* of the records to scan */
    uint32_t stamp;  /* the sum of the words of the value to write */
    uint64_t answer; /* of a read or a scan */
} Operation;

typedef struct {
    const char *title;
    size_t valueSize;
    int records;
    int operations; /* in each mix, but SCANS_FEWER times fewer in that of scans */
    bool withLmdb;
    double target;
} Row;

static const Row rows[] = {
    {"YCSB, 1M values of 100 B", 100, 1000000, 1000000, true, 2},
    {"YCSB, 200,000 values of 1 KB", 1000, 200000, 500000, true, 2},
    {"YCSB, 2,000 values of 100 KB", 100000, 2000, 5000, false, 1},
};

typedef struct {
    const Row *row;
    uint32_t *value;
    Operation *operations[MIXES];
    int counts[MIXES];
} Plan;

/* ---- Planning ---- */

/* Records are numbered in the order of their insertion, and their keys are scattered. */
static uint64_t keyNumber(int record)
{
    uint64_t state = (uint64_t)record;
    return nextRandom(&state) % UINT64_C(10000000000000000000);
}

static void writeKey(int record, char key[YCSB_KEY_BYTES + 1])
{
    snprintf(key, YCSB_KEY_BYTES + 1, "user%019" PRIu64, keyNumber(record));
}

static int compareRecords(const void *left, const void *right)
{
    const uint64_t a = keyNumber(*(const int *)left);
    const uint64_t b = keyNumber(*(const int *)right);
    return (a > b) - (a < b);
}

typedef struct {
    uint64_t seed;
    int records;
    int most;           /* that there can ever be */
    uint32_t *stamps;   /* by record */
    int *sorted;        /* all of those, by key */
    double *popularity; /* by rank, summed up */
    int ranks;
} Model;

static Model startModel(const Row *row)
{
    Model model = {.seed = 1, .records = row->records, .ranks = row->records};
    model.most = row->records + row->operations / 5;
    model.stamps = allocate((size_t)model.most, sizeof *model.stamps);
    model.sorted = allocate((size_t)model.most, sizeof *model.sorted);
    for (int i = 0; i < model.most; i++) {
        model.stamps[i] = (uint32_t)i;
        model.sorted[i] = i;
    }
    qsort(model.sorted, (size_t)model.most, sizeof *model.sorted, compareRecords);
    model.popularity = allocate((size_t)model.ranks, sizeof *model.popularity);
    for (int rank = 0; rank < model.ranks; rank++)
        model.popularity[rank] = (rank ? model.popularity[rank - 1] : 0) + 1.0 / (rank + 1);
    return model;
}

/* Zipf's law: the popularity of a rank is its inverse. */
static int popularRank(Model *model)
{
    const double share = (double)(nextRandom(&model->seed) >> 11) / 0x1p53;
    const double sought = share * model->popularity[model->ranks - 1];
    int low = 0;
    for (int high = model->ranks - 1; low < high;) {
        const int middle = (low + high) / 2;
        if (model->popularity[middle] < sought)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static uint64_t sumOfScan(const Model *model, int record, int count)
{
    const int *at =
        bsearch(&record, model->sorted, (size_t)model->most, sizeof record, compareRecords);
    uint64_t sum = 0;
    for (; at && at < model->sorted + model->most && count > 0; at++) {
        if (*at < model->records) {
            sum += model->stamps[*at];
            count--;
        }
    }
    return sum;
}

static Operation planOperation(Model *model, const Mix *mix)
{
    const bool isOther = (int)(nextRandom(&model->seed) % 100) < mix->otherPercent;
    Operation operation = {.action = isOther ? mix->other : mix->usual};
    const int rank = popularRank(model);
    /* A prime stride keeps the popular records from being those that were inserted together. */
    int record = mix->favoursLatest ? model->records - 1 - rank
                                    : (int)((int64_t)rank * 1000003 % model->ranks);
    if (operation.action == INSERT)
        record = model->records++;
    MUST(record < model->most);
    writeKey(record, operation.key);
    operation.count = 1 + (int)(nextRandom(&model->seed) % LONGEST_SCAN);
    operation.answer = operation.action == SCAN ? sumOfScan(model, record, operation.count)
                                                : model->stamps[record];
    if (operation.action != READ && operation.action != SCAN)
        operation.stamp = model->stamps[record] = (uint32_t)nextRandom(&model->seed);
    return operation;
}

static Plan makePlan(const Row *row)
{
    Plan plan = {.row = row, .value = allocate(row->valueSize, 1)};
    Model model = startModel(row);
    for (int m = 0; m < MIXES; m++) {
        plan.counts[m] = row->operations / (mixes[m].usual == SCAN ? SCANS_FEWER : 1);
        plan.operations[m] = allocate((size_t)plan.counts[m], sizeof(Operation));
        for (int i = 0; i < plan.counts[m]; i++)
            plan.operations[m][i] = planOperation(&model, &mixes[m]);
    }
    free(model.stamps);
    free(model.sorted);
    free(model.popularity);
    return plan;
}

/* ---- Running ---- */

/* Every word of the value depends on the stamp, so that an update leaves none as it was. */
static void put(const Store *store, const Plan *plan, const char *key, uint32_t stamp, bool isNew)
{
    const size_t size = plan->row->valueSize;
    const uint8_t filler = (uint8_t)stamp;
    memset(plan->value, filler, size);
    plan->value[0] = stamp - (uint32_t)(size / sizeof stamp - 1) * filler * 0x01010101U;
    store->put(key, plan->value, size, isNew);
}

static void perform(const Store *store, const Plan *plan, const Operation *operation)
{
    const Action action = operation->action;
    if (action == SCAN)
        MUST(store->scan(operation->key, operation->count) == operation->answer);
    if (action == READ || action == READ_AND_UPDATE)
        MUST(store->get(operation->key) == operation->answer);
    if (action != READ && action != SCAN)
        put(store, plan, operation->key, operation->stamp, action == INSERT);
}

static void load(const Store *store, const Plan *plan)
{
    store->begin(true);
    for (int record = 0; record < plan->row->records; record++) {
        char key[YCSB_KEY_BYTES + 1];
        writeKey(record, key);
        put(store, plan, key, (uint32_t)record, true);
    }
    store->commit();
}

static void run(const void *input, const void *variant)
{
    const Plan *plan = input;
    const Store *store = variant;
    store->open(plan->row->valueSize);
    load(store, plan);
    for (int m = 0; m < MIXES; m++) {
        const Operation *operation = plan->operations[m];
        startPhase();
        for (int commit = 0; commit < COMMITS; commit++) {
            store->begin(mixes[m].otherPercent > 0);
            for (int i = 0; i < plan->counts[m] / COMMITS; i++)
                perform(store, plan, operation++);
            store->commit();
        }
        endPhase(operation - plan->operations[m]);
    }
    store->close();
}

static void runWithLongWal(const void *input, const void *variant)
{
    setPragmas(LONG_WAL);
    run(input, variant);
}

static void runWithLargePages(const void *input, const void *variant)
{
    setPragmas("PRAGMA page_size = 65536"); /* which makes its WAL as long */
    run(input, variant);
}

static void runRow(const Row *row)
{
    const Plan plan = makePlan(row);
    Workload workload = {.title = row->title, .input = &plan};
    for (int m = 0; m < MIXES; m++)
        workload.phases[m] = (Phase){mixes[m].name, row->target};
    Contender *next = workload.contenders;
    *next++ = (Contender){"minidb", run, &minidbStore};
    if (row->withLmdb) {
        *next++ = (Contender){"LMDB", run, &lmdbStore};
        *next++ = (Contender){"WRITEMAP", run, &lmdbWriteMapStore};
    }
    *next++ = (Contender){"SQLite", runWithLongWal, &sqliteStore};
    if (!row->withLmdb)
        *next = (Contender){"64 KiB pages", runWithLargePages, &sqliteStore};
    compare(&workload);
    for (int m = 0; m < MIXES; m++)
        free(plan.operations[m]);
    free(plan.value);
}

int main(int argc, char **argv)
{
    startBench(argc, argv);
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (isSelected(rows[i].title))
            runRow(&rows[i]);
    return 0;
}
