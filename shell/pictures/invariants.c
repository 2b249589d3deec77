/* What makes a tree a B+-tree, checked on one that was read from text. */
#include "text_nodes.h"

/* A composite is a key of several attributes, such as (1,abc). */
typedef enum { AS_NUMBERS, AS_COMPOSITES, AS_TEXT } KeyOrder;

/* A separator that limits the keys of a subtree below it. `node` is NULL at the tree's edges. */
typedef struct {
    const TextNode *node;
    int position;
} Bound;

typedef struct {
    const TextNodes *nodes;
    const TreeRules *rules;
    KeyOrder order;
    int visited;
    bool misnumbered;
    bool gap; /* a subtree is missing since the last leaf, so its link cannot be judged */
    const TextNode *lastLeaf;
} Checker;

/* ---- The order of keys ---- */

static double realOf(const ValueView *number)
{
    return number->dt == DT_LONG ? (double)number->v.integer : number->v.real;
}

static int compareText(Span a, Span b)
{
    const int order = memcmp(a.start, b.start, a.length < b.length ? a.length : b.length);
    return order != 0 ? order : (a.length > b.length) - (a.length < b.length);
}

static int compareNumbersOrText(Span a, Span b)
{
    ValueView x;
    ValueView y;
    if (!spanToNumber(a, &x) || !spanToNumber(b, &y))
        return compareText(a, b);
    if (x.dt == DT_LONG && y.dt == DT_LONG)
        return (x.v.integer > y.v.integer) - (x.v.integer < y.v.integer);
    return (realOf(&x) > realOf(&y)) - (realOf(&x) < realOf(&y));
}

/* Takes "(1" or ",abc" from the front of a key, and gives it without that first character. */
static Span takePart(Span *rest)
{
    const char *comma = memchr(rest->start + 1, ',', rest->length - 1);
    const size_t taken = comma ? (size_t)(comma - rest->start) : rest->length - 1;
    const Span part = {rest->start + 1, taken - 1};
    *rest = (Span){rest->start + taken, rest->length - taken};
    return part;
}

static int compareKeys(const Checker *checker, Span a, Span b)
{
    if (checker->order != AS_COMPOSITES)
        return checker->order == AS_TEXT ? compareText(a, b) : compareNumbersOrText(a, b);
    int order = 0;
    while (order == 0 && a.length > 1 && b.length > 1)
        order = compareNumbersOrText(takePart(&a), takePart(&b));
    return order != 0 ? order : (a.length > 1) - (b.length > 1);
}

static KeyOrder orderOf(const TextNodes *nodes)
{
    bool numbers = true;
    bool composites = true;
    ValueView number;
    for (const TextNode *node = nodes->nodes; node < nodes->nodes + nodes->count; node++) {
        for (int i = 0; node->figure && i < node->figure->count; i++) {
            const Span key = node->keys[i];
            numbers = numbers && spanToNumber(key, &number);
            composites = composites && key.length > 1 && *key.start == '(' &&
                         key.start[key.length - 1] == ')';
        }
    }
    return numbers ? AS_NUMBERS : composites ? AS_COMPOSITES : AS_TEXT;
}

/* ---- One node ---- */

static const char *keyText(const TextNode *node, int position)
{
    return node->figure->keys[position].text;
}

static void checkOrder(const Checker *checker, const TextNode *node)
{
    for (int i = 1; i < node->figure->count; i++) {
        const int order = compareKeys(checker, node->keys[i - 1], node->keys[i]);
        if (order < 0 || (order == 0 && checker->rules->duplicates))
            continue;
        node->figure->keys[i - 1].marked = node->figure->keys[i].marked = true;
        if (order == 0)
            addFault(checker->nodes->faults, FAULT_KEY_ORDER, node, "(%d) has %s twice",
                     node->number, keyText(node, i));
        else
            addFault(checker->nodes->faults, FAULT_KEY_ORDER, node, "in (%d), %s comes before %s",
                     node->number, keyText(node, i - 1), keyText(node, i));
        return;
    }
}

static void checkBounds(const Checker *checker, const TextNode *node, Bound low, Bound high)
{
    const int greatest = checker->rules->duplicates ? 0 : -1;
    for (int i = 0; i < node->figure->count; i++) {
        const Span key = node->keys[i];
        const bool tooLow = low.node && compareKeys(checker, key, low.node->keys[low.position]) < 0;
        const bool tooHigh =
            high.node && compareKeys(checker, key, high.node->keys[high.position]) > greatest;
        if (!tooLow && !tooHigh)
            continue;
        const Bound passed = tooLow ? low : high;
        node->figure->keys[i].marked = true;
        addFault(checker->nodes->faults, FAULT_SEPARATOR, node,
                 "%s in (%d) lies to the %s of %s in (%d), where keys must be %s", keyText(node, i),
                 node->number, tooLow ? "right" : "left", keyText(passed.node, passed.position),
                 passed.node->number, tooLow ? "equal or greater" : "smaller");
        return;
    }
}

static void checkFill(const Checker *checker, const TextNode *node)
{
    Faults *faults = checker->nodes->faults;
    const Figure *figure = node->figure;
    const int n = checker->rules->n;
    const int count = figure->count;
    const int least = isLeaf(figure) ? n - n / 2 : n / 2;
    if (n > 0 && count > n)
        addFault(faults, FAULT_OVERFLOW, node, "(%d) has %d keys, but n = %d", node->number, count,
                 n);
    else if (figure->parent && count < least)
        addFault(faults, FAULT_UNDERFLOW, node,
                 "(%d) has %d key%s, but with n = %d %s needs at least %d", node->number, count,
                 plural(count), n, isLeaf(figure) ? "a leaf" : "an inner node", least);
    else if (figure->parent && count == 0)
        addFault(faults, FAULT_UNDERFLOW, node, "(%d) has no key", node->number);
    else if (!isLeaf(figure) && count == 0)
        addFault(faults, FAULT_UNDERFLOW, node,
                 "the root (%d) has no key, so its only child should be the root", node->number);
}

/* Only the first wrong number is named, since it shifts all that follow. */
static void checkNumber(Checker *checker, const TextNode *node)
{
    if (!checker->misnumbered && node->number != checker->visited) {
        addFault(checker->nodes->faults, FAULT_NUMBERING, &(TextNode){.line = node->line},
                 "counted depth first from 0, (%d) would be (%d)", node->number, checker->visited);
        checker->misnumbered = true;
    }
    checker->visited++;
}

/* ---- The leaves. `leaf` is NULL after the last. ---- */

static void checkLink(const Checker *checker, const TextNode *leaf)
{
    Faults *faults = checker->nodes->faults;
    const TextNode *before = checker->lastLeaf;
    if (!before || checker->gap || before->figure->next == (leaf ? leaf->number : -1))
        return;
    before->figure->wrongLink = true;
    if (!leaf)
        addFault(faults, FAULT_LEAF_CHAIN, before, "(%d) is the last leaf, but links to (%d)",
                 before->number, before->figure->next);
    else if (before->figure->next < 0)
        addFault(faults, FAULT_LEAF_CHAIN, before, "(%d) has no link to the next leaf, (%d)",
                 before->number, leaf->number);
    else
        addFault(faults, FAULT_LEAF_CHAIN, before, "(%d) links to (%d), but the next leaf is (%d)",
                 before->number, before->figure->next, leaf->number);
}

static void checkLeaf(Checker *checker, const TextNode *leaf)
{
    const TextNode *before = checker->lastLeaf;
    checkLink(checker, leaf);
    if (before && before->figure->level != leaf->figure->level) {
        const bool higher = leaf->figure->level > before->figure->level;
        addFault(checker->nodes->faults, FAULT_BALANCE, higher ? leaf : before,
                 "the leaf (%d) is nearer to the root than the leaf (%d)",
                 (higher ? leaf : before)->number, (higher ? before : leaf)->number);
    }
    checker->lastLeaf = leaf;
    checker->gap = false;
}

/* ---- The tree ---- */

static void checkSubtree(Checker *checker, const Figure *figure, Bound low, Bound high)
{
    const TextNode *node = nodeNumbered(checker->nodes, figure->page);
    if (isLeaf(figure))
        checkLeaf(checker, node);
    checkNumber(checker, node);
    checkOrder(checker, node);
    checkBounds(checker, node, low, high);
    checkFill(checker, node);
    for (int i = 0; figure->children && i <= figure->count; i++) {
        if (figure->children[i])
            checkSubtree(checker, figure->children[i], i > 0 ? (Bound){node, i - 1} : low,
                         i < figure->count ? (Bound){node, i} : high);
        else
            checker->gap = true;
    }
}

void checkInvariants(const TextNodes *nodes, const TreeRules *rules, const Picture *picture)
{
    for (const TextNode *node = nodes->nodes; node < nodes->nodes + nodes->count; node++)
        if (!node->figure)
            addFault(nodes->faults, FAULT_ONE_PARENT, node, "(%d) cannot be reached from the root",
                     node->number);
    /* Where nodes are missing or astray, their numbers cannot be right either. */
    Checker checker = {nodes, rules, rules->strings ? AS_TEXT : orderOf(nodes),
                       .misnumbered = nodes->faults->total > 0};
    checkSubtree(&checker, picture->root, (Bound){0}, (Bound){0});
    checkLink(&checker, NULL);
}
