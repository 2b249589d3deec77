#include "trees.h"

#include <float.h>
#include <limits.h>
#include <math.h>

#include "bt_handle.h"

BTreeHandle *openTree(int frames)
{
    BTreeHandle *tree;
    EXPECT_OK(
        openBtreeWith(&tree, TREE_FILE, &(DB_Options){.noSync = true, .cacheFrames = frames}));
    return tree;
}

BTreeHandle *newTree(BT_Options options, int frames)
{
    EXPECT_OK(createBtreeWith(TREE_FILE, &options));
    return openTree(frames);
}

static void expectNoPins(BTreeHandle *tree)
{
    const bt_Handle *handle = tree->mgmtData;
    const bm_Pool *pool = &handle->tree->store->pool;
    for (uint32_t i = 0; i < pool->used; i++)
        EXPECT(pool->frames[i].pins == 0);
}

void expectSound(BTreeHandle *tree, int entries)
{
    int count;
    EXPECT_OK(verifyBtree(tree));
    EXPECT_OK(getNumEntries(tree, &count));
    EXPECT(count == entries);
    expectNoPins(tree);
}

void dropTree(BTreeHandle *tree)
{
    EXPECT_OK(closeBtree(tree));
    EXPECT_OK(deleteBtree(TREE_FILE));
}

BT_Info infoOf(BTreeHandle *tree)
{
    BT_Info info;
    EXPECT_OK(getTreeInfo(tree, &info));
    return info;
}

BT_Node *nodeOf(BTreeHandle *tree, int page)
{
    BT_Node *node;
    EXPECT_OK(readTreeNode(tree, page, &node));
    return node;
}

void insertInts(BTreeHandle *tree, int first, int end)
{
    for (int key = first; key < end; key++)
        EXPECT_OK(insertKey(tree, INT_KEY(key), RID_OF(key, -key)));
}

void deleteInts(BTreeHandle *tree, int first, int end)
{
    for (int key = first; key < end; key++)
        EXPECT_OK(deleteKey(tree, INT_KEY(key)));
}

void expectInts(BTreeHandle *tree, int first, int end)
{
    BT_ScanHandle *scan;
    RID scanned;
    RID found;
    EXPECT_OK(openTreeScan(tree, &scan));
    for (int key = first; key < end; key++) {
        EXPECT_OK(nextEntry(scan, &scanned));
        EXPECT_OK(findKey(tree, INT_KEY(key), &found));
        EXPECT(sameRid(scanned, RID_OF(key, -key)) && sameRid(found, scanned));
    }
    EXPECT_RC(RC_IM_NO_MORE_ENTRIES, nextEntry(scan, &scanned));
    EXPECT_OK(closeTreeScan(scan));
    expectSound(tree, end - first);
}

bool sameRid(RID a, RID b)
{
    return a.page == b.page && a.slot == b.slot;
}

#define ORDER(field) ((a->v.field > b->v.field) - (a->v.field < b->v.field))

int compareKeys(const Value *a, const Value *b)
{
    EXPECT(a->dt == b->dt);
    switch (a->dt) {
    case DT_INT:
        return ORDER(intV);
    case DT_LONG:
        return ORDER(longV);
    case DT_FLOAT:
        return ORDER(floatV);
    case DT_DOUBLE:
        return ORDER(doubleV);
    case DT_BOOL:
        return ORDER(boolV);
    default:
        return strcmp(a->v.stringV, b->v.stringV);
    }
}

void expectKey(const Value *expected, Value *actual)
{
    EXPECT(compareKeys(expected, actual) == 0);
    freeVal(actual);
}

int *shuffledNumbers(Random *random, int count)
{
    int *numbers = calloc((size_t)count, sizeof *numbers);
    EXPECT(numbers != NULL);
    for (int i = 0; i < count; i++) {
        const int other = randomBelow(random, i + 1);
        numbers[i] = numbers[other];
        numbers[other] = i;
    }
    return numbers;
}

/* Some of an earlier string, and then bytes from both ends of the range. */
static char *randomString(Random *random, const char *earlier, int longest)
{
    const int limit = randomBelow(random, 4) ? longest / 8 + 3 : longest;
    int length = randomBelow(random, 16) ? 1 + randomBelow(random, limit) : longest;
    length = length < longest ? length : longest;
    char *text = calloc((size_t)length + 1, 1);
    EXPECT(text != NULL);
    strncpy(text, earlier, (size_t)randomBelow(random, length + 1));
    for (int i = (int)strlen(text); i < length; i++)
        text[i] = "\1abc\177\200\377"[randomBelow(random, 7)];
    return text;
}

static Value randomNumber(Random *random, DataType type, int index)
{
    const int ints[] = {INT_MIN, INT_MAX, 0, -1, 1, INT_MIN + 1, INT_MAX - 1};
    const int64_t longs[] = {INT64_MIN, INT64_MAX, 0, -1, 1, INT64_MIN + 1, INT64_MAX - 1};
    const float floats[] = {-INFINITY, INFINITY, 0, -FLT_MAX, FLT_MAX, FLT_TRUE_MIN, -FLT_MIN};
    const double doubles[] = {-INFINITY, INFINITY, 0, -DBL_MAX, DBL_MAX, DBL_TRUE_MIN, -DBL_MIN};
    const bool extreme = index < COUNT_OF(ints);
    const int64_t bits = (int64_t)randomNext(random);
    const int64_t number = bits / ((int64_t)1 << randomBelow(random, 56));
    Value value = {.dt = type};
    if (type == DT_INT)
        value.v.intV = extreme ? ints[index] : (int)(number % INT_MAX);
    else if (type == DT_LONG)
        value.v.longV = extreme ? longs[index] : number;
    else if (type == DT_FLOAT)
        value.v.floatV = extreme ? floats[index] : (float)number / 1024;
    else if (type == DT_DOUBLE)
        value.v.doubleV = extreme ? doubles[index] : (double)number / 1024;
    else
        value.v.boolV = index % 2;
    return value;
}

static int compareForSort(const void *a, const void *b)
{
    return compareKeys(a, b);
}

static void freeKey(Value *key)
{
    if (key->dt == DT_STRING)
        free(key->v.stringV);
}

Keys randomKeys(Random *random, DataType type, int count, int longest)
{
    Value *values = calloc((size_t)count, sizeof *values);
    EXPECT(values != NULL);
    for (int i = 0; i < count; i++) {
        if (type != DT_STRING)
            values[i] = randomNumber(random, type, i);
        else if (i == 0)
            values[i] = *STRING_KEY(calloc(1, 1));
        else
            values[i] = *STRING_KEY(
                randomString(random, values[randomBelow(random, i)].v.stringV, longest));
    }
    qsort(values, (size_t)count, sizeof *values, compareForSort);
    Keys keys = {values, 1};
    for (int i = 1; i < count; i++) {
        if (compareKeys(&values[keys.count - 1], &values[i]) == 0)
            freeKey(&values[i]);
        else
            values[keys.count++] = values[i];
    }
    return keys;
}

void freeKeys(Keys *keys)
{
    for (int i = 0; i < keys->count; i++)
        freeKey(&keys->values[i]);
    free(keys->values);
}

void countEvent(void *counts, const BT_Event *event)
{
    ((int *)counts)[event->kind]++;
}
