/* btree_data.h against a sorted array: keys of any bytes, data of any size, and cursors. */
#include "btree_data.h"
#include "database.h"
#include "db_salvage.h"
#include "trees.h"

enum { KEYS = 90, COPIES = 3, SLOTS = KEYS * COPIES, LONGEST_KEY = 24, MOST_DATA = 12000 };

/* Data is a stretch of these bytes. */
static uint8_t noise[2 * MOST_DATA];

typedef struct {
    bool present;
    int start;
    size_t size;
} Slot;

/* Slot s has the key s / COPIES. Without duplicates, only each key's first slot is used. */
static struct {
    BT_Options options;
    BTreeHandle *tree;
    Random random;
    ValueView keys[KEYS]; /* ascending */
    int keyCount;
    char bytes[KEYS][LONGEST_KEY];
    Slot slots[SLOTS];
    Slot committed[SLOTS];
} model;

static int pick(int bound)
{
    return randomBelow(&model.random, bound);
}

static int compareViews(const void *left, const void *right)
{
    const ValueView *a = left;
    const ValueView *b = right;
    if (a->dt != DT_STRING && a->dt != DT_BYTES)
        return (a->v.integer > b->v.integer) - (a->v.integer < b->v.integer);
    const int order = memcmp(a->v.chars, b->v.chars, a->length < b->length ? a->length : b->length);
    return order ? order : (a->length > b->length) - (a->length < b->length);
}

/* Many are prefixes of others, and they are made of the bytes that need care. */
static ValueView randomKey(int i, int longest)
{
    const DataType type = model.options.keyType;
    if (type != DT_STRING && type != DT_BYTES)
        return viewOfInt(i < 2 ? (i ? INT32_MAX : INT32_MIN) : pick(1000) - 500);
    const int length = i == 0 ? 0 : pick(4) ? 1 + pick(longest < 4 ? longest : 4) : longest;
    for (int at = 0; at < length; at++)
        model.bytes[i][at] = "\377\2\1\0"[pick(type == DT_BYTES ? 4 : 3)];
    return (ValueView){type, {.chars = model.bytes[i]}, (size_t)length};
}

static void startModel(BT_Options options, int frames, uint64_t seed)
{
    memset(&model, 0, sizeof model);
    model.options = options;
    model.random.state = seed;
    model.tree = newTree(options, frames);
    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (uint8_t)pick(256);
    /* On small pages the longest keys leave no room to refer to long data. */
    const int longest = infoOf(model.tree).maxKeyBytes - (options.clustered ? 10 : 0);
    for (int i = 0; i < KEYS; i++)
        model.keys[i] = randomKey(i, longest < LONGEST_KEY ? longest : LONGEST_KEY);
    qsort(model.keys, KEYS, sizeof *model.keys, compareViews);
    for (int i = 0; i < KEYS; i++)
        if (i == 0 || compareViews(&model.keys[model.keyCount - 1], &model.keys[i]) != 0)
            model.keys[model.keyCount++] = model.keys[i];
}

static void expectData(const Slot *slot, const void *data, size_t size)
{
    EXPECT(size == slot->size && memcmp(data, noise + slot->start, size) == 0);
}

/* ---- Changes ---- */

static size_t randomSize(void)
{
    const int page = model.options.pageSize;
    const int sizes[] = {0, 12, pick(page / 4), page / 2 - pick(30),
                         pick(3) * (page - 16) + pick(3)};
    return (size_t)(model.options.dataSize ? model.options.dataSize : sizes[pick(COUNT_OF(sizes))]);
}

static void changeData(int key)
{
    Slot *slot = &model.slots[key * COPIES];
    const int other = pick(model.keyCount);
    const void *data = NULL;
    size_t size = 0;
    EXPECT_RC(model.slots[other * COPIES].present ? RC_OK : RC_IM_KEY_NOT_FOUND,
              getData(model.tree, &model.keys[other], &data, &size));
    if (data)
        expectData(&model.slots[other * COPIES], data, size);
    if (pick(3) == 0) {
        EXPECT_RC(slot->present ? RC_OK : RC_IM_KEY_NOT_FOUND,
                  deleteData(model.tree, &model.keys[key]));
        slot->present = false;
    } else if (data && pick(3) == 0) { /* straight from the call before */
        *slot = model.slots[other * COPIES];
        EXPECT_OK(putData(model.tree, &model.keys[key], data, size));
    } else {
        *slot = (Slot){true, pick(MOST_DATA), randomSize()};
        EXPECT_OK(putData(model.tree, &model.keys[key], noise + slot->start, slot->size));
    }
}

static void changeRid(int key)
{
    const int at = key * COPIES + (model.options.duplicates ? pick(COPIES) : 0);
    Value *value;
    ValueView view = model.keys[key];
    view.dt = model.options.keyType;
    EXPECT_OK(viewToValue(&view, &value));
    EXPECT_OK(
        (model.slots[at].present ? deleteKeyEntry : insertKey)(model.tree, value, RID_OF(at, 0)));
    model.slots[at].present = !model.slots[at].present;
    freeVal(value);
}

static void findEveryKey(void)
{
    RID rids[KEYS];
    bool found[KEYS];
    EXPECT_OK(findKeys(model.tree, model.keys, (size_t)model.keyCount, rids, found));
    for (int key = 0; key < model.keyCount; key++) {
        int first = key * COPIES;
        while (first < (key + 1) * COPIES && !model.slots[first].present)
            first++;
        EXPECT(found[key] == (first / COPIES == key) && (!found[key] || rids[key].page == first));
    }
}

static void changeSomething(void)
{
    const int choice = pick(100);
    if (choice == 0) {
        EXPECT_OK(rollbackBtree(model.tree));
        memcpy(model.slots, model.committed, sizeof model.slots);
    } else if (choice <= 2) {
        EXPECT_OK(choice == 1 || pick(4) ? commitBtree(model.tree) : compactBtree(model.tree));
        memcpy(model.committed, model.slots, sizeof model.slots);
    } else if (choice <= 5 && !model.options.clustered) {
        findEveryKey();
    } else {
        (model.options.clustered ? changeData : changeRid)(pick(model.keyCount));
    }
}

/* ---- Cursors ---- */

typedef struct {
    BT_Cursor *cursor;
    BT_CursorOptions options;
    enum { NEW, AT_SLOT, BEFORE_ALL, AFTER_ALL } state;
    int slot;
} Walker;

static const ValueView *keyOrNull(int oneIn)
{
    return pick(oneIn) == 0 ? &model.keys[pick(model.keyCount)] : NULL;
}

static bool sees(const BT_CursorOptions *options, int slot)
{
    const ValueView *key = &model.keys[slot / COPIES];
    const ValueView *prefix = options->prefix;
    return model.slots[slot].present &&
           (!options->low || compareViews(key, options->low) >= options->excludeLow) &&
           (!options->high || compareViews(options->high, key) >= options->excludeHigh) &&
           (!prefix || (key->length >= prefix->length &&
                        memcmp(key->v.chars, prefix->v.chars, prefix->length) == 0));
}

/* The first slot from this one on that the cursor should see, or -1. */
static int nearestSeen(const Walker *walker, int slot, int direction)
{
    for (; slot >= 0 && slot < model.keyCount * COPIES; slot += direction)
        if (sees(&walker->options, slot))
            return slot;
    return -1;
}

static void expectMove(Walker *walker, int slot, int direction, RC rc, const BT_Entry *entry)
{
    EXPECT_RC(slot < 0 ? RC_IM_NO_MORE_ENTRIES : RC_OK, rc);
    walker->state = slot >= 0 ? AT_SLOT : direction > 0 ? AFTER_ALL : BEFORE_ALL;
    walker->slot = slot;
    if (slot < 0)
        return;
    EXPECT(entry->key.dt == model.options.keyType);
    EXPECT(compareViews(&entry->key, &model.keys[slot / COPIES]) == 0);
    EXPECT(entry->key.length == 0 || entry->key.v.chars[entry->key.length] == '\0');
    if (!model.options.clustered)
        EXPECT(entry->rid.page == slot);
    else if (walker->options.keysOnly)
        EXPECT(!entry->data && entry->size == model.slots[slot].size);
    else
        expectData(&model.slots[slot], entry->data, entry->size);
}

static void stepWalker(Walker *walker, int direction)
{
    BT_Entry entry;
    const int edge = direction > 0 ? 0 : model.keyCount * COPIES - 1;
    const bool stays = walker->state == (direction > 0 ? AFTER_ALL : BEFORE_ALL);
    const int from = walker->state == AT_SLOT ? walker->slot + direction : edge;
    expectMove(walker, stays ? -1 : nearestSeen(walker, from, direction), direction,
               (direction > 0 ? nextCursorEntry : previousCursorEntry)(walker->cursor, &entry),
               &entry);
}

static void seekWalker(Walker *walker)
{
    BT_Entry entry;
    const BT_Seek where = (BT_Seek)pick(BT_BEFORE + 1);
    const int direction = where <= BT_AFTER ? 1 : -1;
    const bool toEdge = where != BT_AT && pick(8) == 0;
    const int key = toEdge ? (direction > 0 ? 0 : model.keyCount - 1) : pick(model.keyCount);
    const int start = key + (!toEdge && (where == BT_AFTER || where == BT_BEFORE) ? direction : 0);
    const int slot =
        nearestSeen(walker, start * COPIES + (direction > 0 ? 0 : COPIES - 1), direction);
    const RC rc = seekCursor(walker->cursor, where, toEdge ? NULL : &model.keys[key], &entry);
    if (where == BT_AT && (slot < 0 || slot / COPIES != key)) {
        EXPECT_RC(RC_IM_KEY_NOT_FOUND, rc);
        walker->state = AT_SLOT;
        walker->slot = key * COPIES;
        stepWalker(walker, pick(2) ? 1 : -1);
        return;
    }
    expectMove(walker, slot, direction, rc, &entry);
    if (slot >= 0 && !model.options.duplicates) /* with the key that the cursor itself holds */
        expectMove(walker, slot, 1, seekCursor(walker->cursor, BT_AT, &entry.key, &entry), &entry);
}

static void walkAtRandom(void)
{
    const bool hasPrefixes = model.keys->dt != DT_LONG;
    Walker walker = {.options.low = keyOrNull(3)};
    walker.options.high = keyOrNull(3);
    walker.options.prefix = hasPrefixes ? keyOrNull(4) : NULL;
    walker.options.excludeLow = pick(2);
    walker.options.excludeHigh = pick(2);
    walker.options.keysOnly = pick(4) == 0;
    EXPECT_OK(openCursor(model.tree, &walker.options, &walker.cursor));
    for (int turn = 0; turn < 10; turn++) {
        const int direction = pick(2) ? 1 : -1;
        for (int steps = pick(4) ? pick(4) : 30; steps > 0; steps--)
            stepWalker(&walker, direction);
        for (int changes = pick(2) * pick(8); changes > 0; changes--)
            changeSomething();
        if (pick(3) == 0)
            seekWalker(&walker);
    }
    EXPECT_OK(closeCursor(walker.cursor));
}

static void expectModelIn(BTreeHandle *tree)
{
    Walker walker = {0};
    int entries = -1;
    EXPECT_OK(openCursor(tree, NULL, &walker.cursor));
    for (; walker.state != AFTER_ALL; entries++)
        stepWalker(&walker, 1);
    EXPECT_OK(closeCursor(walker.cursor));
    expectSound(tree, entries);
}

static void expectModelInCopy(const char *name)
{
    BTreeHandle *copy;
    EXPECT_OK(openBtree(&copy, name));
    expectModelIn(copy);
    EXPECT_OK(closeBtree(copy));
}

static const BT_Options FORMS[] = {
    {.keyType = DT_BYTES, .clustered = true, .pageSize = 128},
    {.keyType = DT_BYTES, .clustered = true, .pageSize = 256},
    {.keyType = DT_BYTES, .clustered = true, .pageSize = 4096},
    {.keyType = DT_STRING, .clustered = true, .pageSize = 128, .n = 3},
    {.keyType = DT_INT, .clustered = true, .pageSize = 128, .halfFull = true},
    {.keyType = DT_LONG, .clustered = true, .pageSize = 128, .dataSize = 5},
    {.keyType = DT_BYTES, .pageSize = 128},
    {.keyType = DT_BYTES, .duplicates = true, .pageSize = 128},
    {.keyType = DT_BYTES, .duplicates = true, .pageSize = 1024, .n = 4},
    {.keyType = DT_STRING, .duplicates = true, .pageSize = 256},
    {.keyType = DT_INT, .duplicates = true, .pageSize = 1024},
    {.keyType = DT_INT, .pageSize = 64},
    {.keyType = DT_LONG, .pageSize = 256},
};

START_TEST(everyCallAgreesWithTheModel)
{
    startModel(FORMS[_i / 2], _i % 2 ? 3 : 0, (uint64_t)_i);
    for (int round = 0; round < 100; round++) {
        walkAtRandom();
        if (round % 10 == 9)
            expectModelIn(model.tree);
    }
    EXPECT_OK(commitBtree(model.tree));
    EXPECT_OK(backupBtree(model.tree, "backup"));
    EXPECT_OK(closeBtree(model.tree));
    expectModelInCopy("backup");
    DB_SalvageReport report;
    EXPECT_OK(salvageBtree(TREE_FILE, "salvaged", NULL, NULL, &report));
    expectModelInCopy("salvaged");
}
END_TEST

START_TEST(aBackupMayHaveOtherPages)
{
    startModel(FORMS[2], 0, 1);
    for (int i = 0; i < 300; i++)
        changeSomething();
    EXPECT_OK(commitBtree(model.tree));
    EXPECT_OK(createDatabase("db", &(DB_DatabaseOptions){.pageSize = _i ? 256 : 16384}));
    EXPECT_OK(backupBtree(model.tree, "db/copy"));
    EXPECT_OK(closeBtree(model.tree));
    expectModelInCopy("db/copy");
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, everyCallAgreesWithTheModel, 0, 2 * COUNT_OF(FORMS));
    tcase_add_loop_test(tests, aBackupMayHaveOtherPages, 0, 2);
}
