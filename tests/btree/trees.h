/* What the tests of trees share. */
#ifndef MINIDB_TREES_H
#define MINIDB_TREES_H

#include "btree_inspect.h"
#include "capture.h"
#include "testing.h"

#define TREE_FILE "tree"
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))
#define INT_KEY(number) (&(Value){.dt = DT_INT, .v.intV = (number)})
#define STRING_KEY(text) (&(Value){.dt = DT_STRING, .v.stringV = (text)})
#define RID_OF(page, slot) ((RID){(page), (slot)})
#define EXPECT_TREE(expected, tree) EXPECT_PRINTED(expected, printTree(tree))

enum { KEY_TYPES = DT_DOUBLE + 1, EVENT_KINDS = BT_DROP_ROOT + 1 };

/* Opens TREE_FILE without syncs, in a pool of that many frames; 0 is the default cache. */
BTreeHandle *openTree(int frames);
BTreeHandle *newTree(BT_Options options, int frames);
/* Verifies the tree, checks that no page is pinned, and that it has that many entries. */
void expectSound(BTreeHandle *tree, int entries);
/* Closes and deletes it. */
void dropTree(BTreeHandle *tree);
BT_Info infoOf(BTreeHandle *tree);
BT_Node *nodeOf(BTreeHandle *tree, int page);

/* The integer keys from `first` up to but not including `end`. Key k has the RID k.-k. */
void insertInts(BTreeHandle *tree, int first, int end);
void deleteInts(BTreeHandle *tree, int first, int end);
/* Fails unless the tree is sound and holds just those. */
void expectInts(BTreeHandle *tree, int first, int end);

bool sameRid(RID a, RID b);
int compareKeys(const Value *a, const Value *b);
/* Compares `actual`, which it frees. */
void expectKey(const Value *expected, Value *actual);
/* The numbers from 0 to count - 1 in a random order, malloc'd. */
int *shuffledNumbers(Random *random, int count);

/* Distinct keys in ascending order, the extremes of their type among them. */
typedef struct {
    Value *values;
    int count;
} Keys;

/* At most `count` keys. Strings have up to `longest` bytes, and many share prefixes. */
Keys randomKeys(Random *random, DataType type, int count, int longest);
void freeKeys(Keys *keys);

/* An observer that counts events by kind in an int[EVENT_KINDS]. */
void countEvent(void *counts, const BT_Event *event);

#endif
