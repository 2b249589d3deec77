/* What the fourth assignment fixes about B+-trees. */
#include <limits.h>

#include "driver/grade_tree.h"
#include "tree_shape.h"

#include "driver/grade_blanks.h"

#define CREATE_RULE "createBtree makes an empty tree with at most n keys in a node."
#define INSERT_RULE "insertKey adds a key that is not yet in the tree."
#define FIND_RULE "findKey gives the RID that was inserted with the key."
#define DELETE_RULE "deleteKey removes a key that is in the tree."
#define SCAN_RULE                                                                                  \
    "A scan gives the RID of every entry, in ascending order of keys, and then "                   \
    "RC_IM_NO_MORE_ENTRIES."
#define PRINT_RULE                                                                                 \
    "printTree returns a line for each node, numbered depth first. An inner node reads "           \
    "(0)[child,key,child], and a leaf (1)[page.slot,key,next leaf]. The last leaf has no next."
#define CHANGES_KEY (NAMES_A | CHANGES)

/* clang-format off */
#define TREE_CALLS(X) \
    X(INIT, STARTS, sayStarted(initIndexManager(NULL)), "initIndexManager succeeds.") \
    X(SHUT_DOWN, STOPS, sayStopped(shutdownIndexManager()), "shutdownIndexManager succeeds.") \
    X(RESTART, RESTARTS, "", "") \
    X(CREATE, PLAIN, sayCode(createBtree(EITHER(name), DT_INT, A)), CREATE_RULE) \
    X(CREATE_FLOAT, PLAIN, sayCode(createBtree(EITHER(name), DT_FLOAT, A)), CREATE_RULE) \
    X(CREATE_WORD, PLAIN, sayCode(createBtree(EITHER(name), DT_STRING, A)), CREATE_RULE) \
    X(OPEN, OPENS, sayCode(openBtree(&EITHER(tree), EITHER(name))), "A tree can be opened.") \
    X(CLOSE, CLOSES, sayCode(closeBtree(EITHER(tree))), "An open tree can be closed.") \
    X(DROP, PLAIN, sayRemoved(deleteBtree(EITHER(name)), EITHER(name)), \
      "deleteBtree deletes the tree's file.") \
    X(KEY_TYPE, PLAIN, sayType(getKeyType(EITHER(tree), &typeGiven)), \
      "getKeyType gives the type that the tree was created with.") \
    X(INSERT, CHANGES_KEY, sayCode(insertKey(EITHER(tree), anInt(A), aRid(C, B))), INSERT_RULE) \
    X(INSERT_FLOAT, CHANGES_KEY, sayCode(insertKey(EITHER(tree), aFloat(A / 4.0), aRid(C, B))), \
      INSERT_RULE) \
    X(INSERT_WORD, CHANGES_KEY, sayCode(insertKey(EITHER(tree), aString(WORD(A)), aRid(C, B))), \
      INSERT_RULE) \
    X(FIND, NAMES_A, sayRid(findKey(EITHER(tree), anInt(A), &ridGiven)), FIND_RULE) \
    X(FIND_FLOAT, NAMES_A, sayRid(findKey(EITHER(tree), aFloat(A / 4.0), &ridGiven)), FIND_RULE) \
    X(FIND_WORD, NAMES_A, sayRid(findKey(EITHER(tree), aString(WORD(A)), &ridGiven)), FIND_RULE) \
    X(DELETE, CHANGES_KEY | REMOVES, sayCode(deleteKey(EITHER(tree), anInt(A))), DELETE_RULE) \
    X(INSERT_AGAIN, NAMES_A, sayCode(insertKey(EITHER(tree), anInt(A), aRid(C, B))), \
      "insertKey gives RC_IM_KEY_ALREADY_EXISTS for a key that is in the tree, and keeps its RID.") \
    X(FIND_ABSENT, NAMES_A, sayRid(findKey(EITHER(tree), anInt(A), &ridGiven)), \
      "findKey gives RC_IM_KEY_NOT_FOUND for a key that is not in the tree.") \
    X(DELETE_ABSENT, NAMES_A, sayCode(deleteKey(EITHER(tree), anInt(A))), \
      "deleteKey gives RC_IM_KEY_NOT_FOUND for a key that is not in the tree.") \
    X(SCAN, PLAIN, scanEntries(EITHER(tree)), SCAN_RULE) \
    X(ENTRIES, WATCHES, sayCount(getNumEntries(EITHER(tree), &countGiven)), \
      "getNumEntries gives the number of keys in the tree.") \
    X(NODES, WATCHES, sayCount(getNumNodes(EITHER(tree), &countGiven)), \
      "getNumNodes counts leaves and inner nodes. A node splits when it would have more than n " \
      "keys, and the rules for splitting fix how many nodes a series of insertions makes.") \
    X(PRINT, WATCHES, sayTree(printTree(EITHER(tree))), PRINT_RULE) \
    X(PRINT_LEAVES, WATCHES, sayLeaves(printTree(EITHER(tree))), PRINT_RULE) \
    X(INSERT_MANY, CHANGES, insertManyKeys(EITHER(tree), A), INSERT_RULE) \
    X(FIND_MANY, PLAIN, findManyKeys(EITHER(tree)), FIND_RULE) \
    X(SCAN_MANY, PLAIN, scanManyKeys(EITHER(tree)), SCAN_RULE) \
    X(DELETE_MANY, CHANGES, deleteManyKeys(EITHER(tree)), DELETE_RULE)
/* clang-format on */

/* minidb's own calls skip their syncs. The calls' text, which the engine gets, is not affected. */
#define openBtree(tree, name) openBtreeWith(tree, name, &(DB_Options){.noSync = true})

DEFINE_CALLS(TREE_CALLS)

/* ---- The model ---- */

enum { MOST_KEYS = ENTRIES_SCANNED - 1, PAGES_IN_RIDS = 1000, N_FOR_MANY = 32 };

typedef struct {
    int n; /* 0 if there is no tree */
    bool open;
    int keys[MOST_KEYS];
    int count;
    bool hasMany;
    bool thinned;
} TreeModel;

static bool admitsOnKey(TreeModel *tree, Step *step)
{
    int at = 0;
    while (at < tree->count && tree->keys[at] != A)
        at++;
    const bool present = at < tree->count;
    /* For a small key the RID's page is the key itself, so that a reader can match the two. */
    step->c = A > 0 && A < PAGES_IN_RIDS ? A : PAGES_IN_RIDS + abs(A % PAGES_IN_RIDS);
    if (step->call <= INSERT_WORD) {
        if (present || tree->count == MOST_KEYS || B < 1)
            return false;
        tree->keys[tree->count++] = A;
        return true;
    }
    if (step->call == DELETE && present)
        tree->keys[at] = tree->keys[--tree->count];
    return present != (step->call >= FIND_ABSENT);
}

static bool admitsWhileOpen(TreeModel *tree, Step *step)
{
    switch (step->call) {
    case CLOSE:
        tree->open = false;
        return true;
    case INSERT_MANY:
        /* With a smaller n, as many keys would outgrow the limit on files. */
        return A >= 1 && A <= MANY_KEYS / N_FOR_MANY * tree->n && setOnce(&tree->hasMany);
    case DELETE_MANY:
        return tree->hasMany && setOnce(&tree->thinned);
    case FIND_MANY:
    case SCAN_MANY:
        return tree->hasMany;
    default:
        return step->call == KEY_TYPE || step->call == SCAN ||
               (step->call >= INSERT && step->call <= DELETE_ABSENT && admitsOnKey(tree, step));
    }
}

static bool admits(void *model, Step *step)
{
    TreeModel *trees = model;
    TreeModel *tree = &trees[step->second];
    if (tree->open)
        return admitsWhileOpen(tree, step);
    if (step->call >= CREATE && step->call <= CREATE_WORD && tree->n == 0 && A >= 2) {
        tree->n = A;
        return true;
    }
    if (step->call == DROP && tree->n > 0) {
        *tree = (TreeModel){0};
        return true;
    }
    if (step->call == OPEN)
        return tree->n > 0 && setOnce(&tree->open);
    return step->call == RESTART && !trees[!step->second].open;
}

/* ---- Moves. `chosen` is the greatest key. ---- */

static int drawKey(Maker *maker)
{
    return drawNumber(maker, 1, maker->chosen);
}

static void emitKey(Maker *maker, int call, int key)
{
    emit(maker, call, key, drawNumber(maker, 1, 9), 0);
}

static void openWith(Maker *maker, int create, int n)
{
    maker->chosen = 3 + maker->size / 2 % (MOST_KEYS - 6);
    emit(maker, create, n, 0, 0);
    emit(maker, OPEN, 0, 0, 0);
}

static void openNewTree(Maker *maker)
{
    openWith(maker, CREATE, drawNumber(maker, 0, 1) ? 2 : drawNumber(maker, 3, 5));
}

static void openTwoTrees(Maker *maker)
{
    openNewTree(maker);
    maker->second = 1;
    openNewTree(maker);
}

static void scanEmptyTree(Maker *maker)
{
    openNewTree(maker);
    emit(maker, SCAN, 0, 0, 0);
}

static void makeAndDrop(Maker *maker)
{
    for (int n = 2; n <= 3; n++) {
        openWith(maker, CREATE, n);
        emit(maker, KEY_TYPE, 0, 0, 0);
        emitKey(maker, INSERT, 1);
        emit(maker, CLOSE, 0, 0, 0);
        emit(maker, DROP, 0, 0, 0);
    }
}

static void insertOne(Maker *maker)
{
    emitKey(maker, INSERT, drawKey(maker));
}

static void openWithOneKey(Maker *maker)
{
    openNewTree(maker);
    insertOne(maker);
}

static void insertAgain(Maker *maker)
{
    emitKey(maker, INSERT_AGAIN, drawKey(maker));
}

static void findOne(Maker *maker)
{
    emit(maker, FIND, drawKey(maker), 0, 0);
}

static void findAbsent(Maker *maker)
{
    emit(maker, FIND_ABSENT, drawKey(maker), 0, 0);
}

static void deleteOne(Maker *maker)
{
    const int key = drawKey(maker);
    emit(maker, DELETE, key, 0, 0);
    emit(maker, FIND_ABSENT, key, 0, 0);
}

static void deleteAbsent(Maker *maker)
{
    emit(maker, DELETE_ABSENT, drawKey(maker), 0, 0);
}

static void useFarKey(Maker *maker)
{
    static const int keys[] = {0, -1, -2, 1, 70000, -70000, INT_MAX, INT_MAX - 1, INT_MIN + 1};
    const int key = keys[drawNumber(maker, 0, COUNT_OF(keys) - 1)];
    emitKey(maker, drawNumber(maker, 0, 1) ? INSERT : FIND, key);
}

static void scanAll(Maker *maker)
{
    emit(maker, SCAN, 0, 0, 0);
}

static void findAll(Maker *maker)
{
    for (int key = 1; key <= maker->chosen; key++)
        emit(maker, FIND, key, 0, 0);
}

/* Every key from 1 up, in a random order. */
static void emitShuffled(Maker *maker, int call)
{
    int keys[MOST_KEYS] = {0};
    for (int i = 0; i < maker->chosen; i++) {
        const int other = drawNumber(maker, 0, i);
        keys[i] = keys[other];
        keys[other] = i + 1;
    }
    for (int i = 0; i < maker->chosen; i++)
        emitKey(maker, call, keys[i]);
}

static void openFullTree(Maker *maker)
{
    openNewTree(maker);
    emitShuffled(maker, INSERT);
}

static void emptyAndRefill(Maker *maker)
{
    findAll(maker);
    emitShuffled(maker, DELETE);
    emitShuffled(maker, INSERT);
    findAll(maker);
}

/* With n above 3 a leaf could borrow one key or several, and the assignment does not say. */
static void openForUnderflow(Maker *maker)
{
    openWith(maker, CREATE, drawNumber(maker, 2, 3));
    maker->chosen += 3;
    emitShuffled(maker, INSERT);
}

static void deleteOnly(Maker *maker)
{
    emit(maker, DELETE, drawKey(maker), 0, 0);
}

static void printSmallTree(Maker *maker)
{
    openWith(maker, CREATE, 2);
    for (int key = 1; key <= 6; key++)
        emitKey(maker, INSERT, key);
}

static void findAllInNewProcess(Maker *maker)
{
    reopenInNewProcess(maker);
    findAll(maker);
    emitShuffled(maker, INSERT);
    findAll(maker);
}

static void useManyKeys(Maker *maker)
{
    static const int steps[] = {FIND_MANY, SCAN_MANY, DELETE_MANY, SCAN_MANY};
    openWith(maker, CREATE, N_FOR_MANY);
    emit(maker, INSERT_MANY, MANY_KEYS, 0, 0);
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        emit(maker, steps[i], 0, 0, 0);
    reopenInNewProcess(maker);
    emit(maker, FIND_MANY, 0, 0, 0);
}

/* ---- Optional types of key. An engine has one if it keeps a single leaf of them in order. ---- */

static void openFloatTree(Maker *maker)
{
    openWith(maker, CREATE_FLOAT, drawNumber(maker, 2, 4));
}

static void useFloatKey(Maker *maker)
{
    const int key = drawKey(maker) - maker->chosen / 2;
    emitKey(maker, drawNumber(maker, 0, 1) ? INSERT_FLOAT : FIND_FLOAT, key);
}

static void probeFloats(Maker *maker)
{
    openWith(maker, CREATE_FLOAT, 4);
    emitKey(maker, INSERT_FLOAT, -1);
    emitKey(maker, INSERT_FLOAT, -2);
    emitKey(maker, FIND_FLOAT, -2);
    scanAll(maker);
}

static void openWordTree(Maker *maker)
{
    openWith(maker, CREATE_WORD, drawNumber(maker, 2, 4));
}

static void useWordKey(Maker *maker)
{
    const int key = drawKey(maker) * 37 % GRADE_WORDS;
    emitKey(maker, drawNumber(maker, 0, 1) ? INSERT_WORD : FIND_WORD, key);
}

static void probeWords(Maker *maker)
{
    openWith(maker, CREATE_WORD, 4);
    emitKey(maker, INSERT_WORD, 2);
    emitKey(maker, INSERT_WORD, 1);
    emitKey(maker, FIND_WORD, 1);
    scanAll(maker);
}

static Agreement judgeNodeCount(const char *expected, const char *got, const char **rule)
{
    (void)rule;
    return strcmp(expected, got) == 0 ? SAME_ANSWER : WRONG_SHAPE;
}

static const Topic topics[] = {
    {"creating and deleting", .opening = makeAndDrop},
    {"inserting and finding", openNewTree, {insertOne, insertOne, findOne}, .ending = findAll},
    {"absent keys", openNewTree, {insertOne, findAbsent, deleteAbsent}, .ending = findAll},
    {"repeated keys",
     openNewTree,
     {insertOne, insertAgain},
     .ending = findAll,
     .unless = "findAllEntries"},
    {"zero, negative and large keys",
     openNewTree,
     {useFarKey},
     .ending = scanAll,
     .needs = "inserting and finding"},
    {"scanning an empty tree", .opening = scanEmptyTree},
    {"scanning", openWithOneKey, {insertOne, insertOne, insertOne, scanAll}, .ending = scanAll},
    {"deleting",
     openFullTree,
     {deleteOne, deleteOne, insertOne, findOne},
     .ending = emptyAndRefill},
    {"scanning after deleting",
     openFullTree,
     {deleteOnly, deleteOnly, insertOne, scanAll},
     .ending = scanAll,
     .needs = "scanning"},
    {"getNumEntries", openNewTree, {insertOne, insertOne, deleteOnly}, .watch = ENTRIES},
    {"getNumNodes", openNewTree, {insertOne}, .watch = NODES, .judge = judgeNodeCount},
    {"printTree", printSmallTree, .watch = PRINT, .judge = judgeNotation, .absence = NO_TREE_TEXT},
    {"leaf split",
     openNewTree,
     {insertOne},
     .watch = PRINT,
     .judge = judgeLeafSplit,
     .needs = "printTree"},
    {"inner split",
     openNewTree,
     {insertOne},
     .watch = PRINT,
     .judge = judgeInnerSplit,
     .needs = "leaf split"},
    {"leaf underflow",
     openForUnderflow,
     {deleteOnly},
     .watch = PRINT_LEAVES,
     .judge = judgeNotation,
     .judgeRemoval = judgeLeafUnderflow,
     .needs = "leaf split"},
    {"reopening",
     openNewTree,
     {insertOne, insertOne, findOne, reopen},
     .ending = findAllInNewProcess},
    {"two trees", openTwoTrees, {switchHandles, insertOne, insertOne, findOne}, .ending = findAll},
    {"float keys",
     openFloatTree,
     {useFloatKey},
     .ending = scanAll,
     .needs = "scanning",
     .probe = probeFloats},
    {"string keys",
     openWordTree,
     {useWordKey},
     .ending = scanAll,
     .needs = "scanning",
     .probe = probeWords},
    {"100,000 random keys", useManyKeys, .watch = ENTRIES, .needs = "inserting and finding",
     .large = true},
    {0},
};

static const char *const functions[] = {"createBtree",
                                        "initIndexManager",
                                        "shutdownIndexManager",
                                        "openBtree",
                                        "closeBtree",
                                        "deleteBtree",
                                        "getNumNodes",
                                        "getNumEntries",
                                        "getKeyType",
                                        "findKey",
                                        "insertKey",
                                        "deleteKey",
                                        "openTreeScan",
                                        "nextEntry",
                                        "closeTreeScan",
                                        "printTree",
                                        NULL};

const Layer treeLayer = {
    .name = "tree",
    .header = "btree_mgr.h",
    .helpers = "grade_tree.h",
    .functions = functions,
    .calls = calls,
    .callCount = CALL_COUNT,
    .perform = perform,
    .modelSize = 2 * sizeof(TreeModel),
    .admits = admits,
    .topics = topics,
    .leastName = 1,
    .pictureCall = PRINT,
    .closedRule = "A tree lives in its page file: closeBtree writes it there, and openBtree finds "
                  "it there.",
    .secondRule = "Each tree has a file of its own, and each BTreeHandle stands for one tree.",
};
