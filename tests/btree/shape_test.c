/* The shape of a tree with a given n, against the rules as one would follow them on paper. */
#include "db_text.h"
#include "trees.h"

enum { MAX_N = 9 };

/* A key is its rank among the test's keys, and key k has the RID k.1. */
typedef struct Node {
    int count;
    int keys[MAX_N + 1];
    struct Node *children[MAX_N + 2]; /* all NULL in a leaf */
} Node;

typedef struct {
    int n;
    Node *root;
    char **keyTexts;
    int events[EVENT_KINDS];
} Paper;

static Node *newNode(void)
{
    Node *node = calloc(1, sizeof *node);
    EXPECT(node != NULL);
    return node;
}

static bool isLeaf(const Node *node)
{
    return !node->children[0];
}

/* The child goes left of the key if `childAt` is `at`, and right of it if it is `at` + 1. */
static void put(Node *node, int at, int key, int childAt, Node *child)
{
    for (int i = node->count; i > at; i--)
        node->keys[i] = node->keys[i - 1];
    for (int i = node->count + 1; i > childAt; i--)
        node->children[i] = node->children[i - 1];
    node->keys[at] = key;
    node->children[childAt] = child;
    node->count++;
}

static void cut(Node *node, int at, int childAt)
{
    node->count--;
    for (int i = at; i < node->count; i++)
        node->keys[i] = node->keys[i + 1];
    for (int i = childAt; i <= node->count; i++)
        node->children[i] = node->children[i + 1];
}

static void append(Node *node, int key, Node *child)
{
    put(node, node->count, key, node->count + 1, child);
}

static int keysUpTo(const Node *node, int key)
{
    int count = 0;
    while (count < node->count && node->keys[count] <= key)
        count++;
    return count;
}

static void splitChild(Paper *paper, Node *parent, int at)
{
    Node *left = parent->children[at];
    Node *right = newNode();
    const int kept = isLeaf(left) ? (paper->n + 2) / 2 : (paper->n + 1) / 2;
    right->children[0] = left->children[kept + 1];
    for (int i = isLeaf(left) ? kept : kept + 1; i < left->count; i++)
        append(right, left->keys[i], left->children[i + 1]);
    left->count = kept;
    put(parent, at, left->keys[kept], at + 1, right);
    paper->events[BT_SPLIT]++;
}

static void insertBelow(Paper *paper, Node *node, int key)
{
    const int at = keysUpTo(node, key);
    if (isLeaf(node)) {
        put(node, at, key, at, NULL);
        return;
    }
    insertBelow(paper, node->children[at], key);
    if (node->children[at]->count > paper->n)
        splitChild(paper, node, at);
}

static void insertOnPaper(Paper *paper, int key)
{
    insertBelow(paper, paper->root, key);
    if (paper->root->count <= paper->n)
        return;
    Node *root = newNode();
    root->children[0] = paper->root;
    paper->root = root;
    splitChild(paper, root, 0);
    paper->events[BT_NEW_ROOT]++;
}

/* moveRight, moveLeft and merge work on the children on either side of the parent's key `at`. */
static void moveRight(Node *parent, int at)
{
    Node *left = parent->children[at];
    const int last = left->keys[left->count - 1];
    put(parent->children[at + 1], 0, isLeaf(left) ? last : parent->keys[at], 0,
        left->children[left->count]);
    parent->keys[at] = last;
    left->count--;
}

static void moveLeft(Node *parent, int at)
{
    Node *right = parent->children[at + 1];
    append(parent->children[at], isLeaf(right) ? right->keys[0] : parent->keys[at],
           right->children[0]);
    parent->keys[at] = right->keys[isLeaf(right) ? 1 : 0];
    cut(right, 0, 0);
}

static void merge(Node *parent, int at)
{
    Node *left = parent->children[at];
    Node *right = parent->children[at + 1];
    if (!isLeaf(left))
        append(left, parent->keys[at], right->children[0]);
    for (int i = 0; i < right->count; i++)
        append(left, right->keys[i], right->children[i + 1]);
    cut(parent, at, at + 1);
    free(right);
}

static void mendChild(Paper *paper, Node *parent, int at)
{
    const int least = isLeaf(parent->children[at]) ? (paper->n + 1) / 2 : paper->n / 2;
    if (parent->children[at]->count >= least)
        return;
    if (at > 0 && parent->children[at - 1]->count > least) {
        moveRight(parent, at - 1);
        paper->events[BT_BORROW_LEFT]++;
    } else if (at < parent->count && parent->children[at + 1]->count > least) {
        moveLeft(parent, at);
        paper->events[BT_BORROW_RIGHT]++;
    } else {
        merge(parent, at > 0 ? at - 1 : at);
        paper->events[at > 0 ? BT_MERGE_LEFT : BT_MERGE_RIGHT]++;
    }
}

static void deleteBelow(Paper *paper, Node *node, int key)
{
    const int at = keysUpTo(node, key);
    if (isLeaf(node)) {
        cut(node, at - 1, at - 1);
        return;
    }
    deleteBelow(paper, node->children[at], key);
    mendChild(paper, node, at);
}

static void deleteOnPaper(Paper *paper, int key)
{
    Node *root = paper->root;
    deleteBelow(paper, root, key);
    if (root->count > 0 || isLeaf(root))
        return;
    paper->root = root->children[0];
    free(root);
    paper->events[BT_DROP_ROOT]++;
}

static int nodesIn(const Node *node)
{
    int nodes = 1;
    for (int i = 0; !isLeaf(node) && i <= node->count; i++)
        nodes += nodesIn(node->children[i]);
    return nodes;
}

/* `nextLeaf` is the number of the first leaf after this subtree, or 0 if there is none. */
static void draw(const Paper *paper, const Node *node, int number, int nextLeaf, db_Text *text)
{
    db_appendf(text, "(%d)[", number);
    if (isLeaf(node)) {
        for (int i = 0; i < node->count; i++)
            db_appendf(text, "%s%d.1,%s", i ? "," : "", node->keys[i],
                       paper->keyTexts[node->keys[i]]);
        db_appendf(text, nextLeaf ? ",%d]\n" : "]\n", nextLeaf);
        return;
    }
    int numbers[MAX_N + 2] = {number + 1};
    for (int i = 0; i < node->count; i++) {
        db_appendf(text, "%d,%s,", numbers[i], paper->keyTexts[node->keys[i]]);
        numbers[i + 1] = numbers[i] + nodesIn(node->children[i]);
    }
    db_appendf(text, "%d]\n", numbers[node->count]);
    int stepsToLeaf = 0;
    for (const Node *below = node->children[0]; !isLeaf(below); below = below->children[0])
        stepsToLeaf++;
    for (int i = 0; i <= node->count; i++)
        draw(paper, node->children[i], numbers[i],
             i < node->count ? numbers[i + 1] + stepsToLeaf : nextLeaf, text);
}

static void expectAsOnPaper(BTreeHandle *tree, const Paper *paper, const int *events)
{
    db_Text text = {0};
    draw(paper, paper->root, 0, 0, &text);
    char *drawing = db_finishText(&text);
    EXPECT_TREE(drawing, tree);
    free(drawing);
    int nodes;
    EXPECT_OK(getNumNodes(tree, &nodes));
    EXPECT(nodes == nodesIn(paper->root));
    for (int kind = BT_SPLIT; kind < EVENT_KINDS; kind++)
        EXPECT(events[kind] == paper->events[kind]);
}

typedef enum { ASCENDING, DESCENDING, SHUFFLED, ORDERS } Order;

typedef struct {
    BTreeHandle *tree;
    Paper paper;
    Keys keys;
    bool *present;
    int entries;
    int events[EVENT_KINDS];
} Exercise;

static void setKey(Exercise *exercise, int key, bool present)
{
    if (exercise->present[key] == present)
        return;
    exercise->present[key] = present;
    exercise->entries += present ? 1 : -1;
    const Value *value = &exercise->keys.values[key];
    EXPECT_OK(present ? insertKey(exercise->tree, value, RID_OF(key, 1))
                      : deleteKey(exercise->tree, value));
    (present ? insertOnPaper : deleteOnPaper)(&exercise->paper, key);
    expectAsOnPaper(exercise->tree, &exercise->paper, exercise->events);
}

static void setAllKeys(Exercise *exercise, Random *random, Order order, bool present)
{
    const int count = exercise->keys.count;
    int *shuffled = shuffledNumbers(random, count);
    for (int i = 0; i < count; i++)
        setKey(exercise, order == SHUFFLED ? shuffled[i] : order ? count - 1 - i : i, present);
    free(shuffled);
    expectSound(exercise->tree, exercise->entries);
}

/* Fills the tree, churns it and empties it, in the orders that `variant` stands for. */
static void runExercise(Exercise *exercise, Random *random, int variant)
{
    setAllKeys(exercise, random, (Order)(variant % ORDERS), true);
    for (int step = 0; step < 3 * exercise->keys.count; step++)
        setKey(exercise, randomBelow(random, exercise->keys.count), randomBelow(random, 2));
    expectSound(exercise->tree, exercise->entries);
    setAllKeys(exercise, random, (Order)(variant / 2 % ORDERS), false);
}

START_TEST(everyStepIsAsOnPaper)
{
    const int n = _i;
    Random random = {(uint64_t)n};
    int events[EVENT_KINDS] = {0};
    for (int type = 0; type < KEY_TYPES; type++) {
        /* Integers get enough keys for inner nodes to borrow and merge at every n. */
        const int count = type == DT_INT ? 40 + 4 * n * n : 60;
        Exercise exercise = {
            .tree = newTree((BT_Options){.keyType = (DataType)type, .n = n}, n % 2 ? 3 : 0),
            .paper = {.n = n, .root = newNode(), .keyTexts = calloc(count, sizeof(char *))},
            .keys = randomKeys(&random, (DataType)type, count, 20),
            .present = calloc(count, sizeof(bool))};
        for (int i = 0; i < exercise.keys.count; i++)
            exercise.paper.keyTexts[i] = serializeValue(&exercise.keys.values[i]);
        EXPECT_OK(observeTree(exercise.tree, countEvent, exercise.events));
        runExercise(&exercise, &random, n + type);
        for (int kind = 0; kind < EVENT_KINDS; kind++)
            events[kind] += exercise.events[kind];

        dropTree(exercise.tree);
        for (int i = 0; i < exercise.keys.count; i++)
            free(exercise.paper.keyTexts[i]);
        free(exercise.paper.keyTexts);
        free(exercise.paper.root);
        free(exercise.present);
        freeKeys(&exercise.keys);
    }
    for (int kind = 0; kind < EVENT_KINDS; kind++)
        EXPECT(events[kind] > 0);
}
END_TEST

START_TEST(innerSplitKeepsTheLargerHalfOnTheLeft)
{
    BTreeHandle *tree = newTree((BT_Options){.n = 3}, 0);
    for (int key = 1; key <= 10; key++)
        EXPECT_OK(insertKey(tree, INT_KEY(key), RID_OF(1, key)));
    EXPECT_TREE("(0)[1,7,5]\n"
                "(1)[2,3,3,5,4]\n"
                "(2)[1.1,1,1.2,2,3]\n"
                "(3)[1.3,3,1.4,4,4]\n"
                "(4)[1.5,5,1.6,6,6]\n"
                "(5)[6,9,7]\n"
                "(6)[1.7,7,1.8,8,7]\n"
                "(7)[1.9,9,1.10,10]\n",
                tree);
    dropTree(tree);
}
END_TEST

START_TEST(clusteredLeavesPrintTheirSizes)
{
    BTreeHandle *tree = newTree((BT_Options){.n = 2, .clustered = true}, 0);
    for (int key = 0; key < 3; key++)
        EXPECT_OK(insertKeyData(tree, INT_KEY(key), "abcdef", (size_t)key * 3));
    EXPECT_TREE("(0)[1,2,2]\n(1)[#0,0,#3,1,2]\n(2)[#6,2]\n", tree);
    dropTree(tree);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, everyStepIsAsOnPaper, 2, MAX_N + 1);
    tcase_add_test(tests, innerSplitKeepsTheLargerHalfOnTheLeft);
    tcase_add_test(tests, clusteredLeavesPrintTheirSizes);
}
