/*
 * The tree says which rule it applied to which pages. What those pages held is looked up in the
 * pictures from before and after the step, so nothing here decides anything.
 */
#include "trace_rules.h"

typedef struct {
    const Change *change;
    Explanation *explanation;
    Buffer *text;        /* of the remark being written */
    const char *lostKey; /* the key that the level in hand has just lost */
} Writer;

static void startRemark(Writer *writer, const char *rule)
{
    writer->text = addRemark(writer->explanation, rule);
}

static void appendKeys(Buffer *text, const Figure *figure, const char *except)
{
    const char *comma = "";
    for (int i = 0; i < figure->count; i++) {
        if (except && strcmp(nameOf(&figure->keys[i]), except) == 0)
            continue;
        appendFormat(text, "%s%s", comma, nameOf(&figure->keys[i]));
        comma = ", ";
    }
}

void appendNode(Buffer *text, const Figure *figure)
{
    appendChar(text, '[');
    appendKeys(text, figure, NULL);
    appendChar(text, ']');
}

static void sayNode(Writer *writer, const char *words, const Figure *figure, const char *except)
{
    appendFormat(writer->text, "%s[", words);
    appendKeys(writer->text, figure, except);
    appendChar(writer->text, ']');
}

/* The separator between a node and its left neighbour, which lies in one of its ancestors. */
static const char *separatorBefore(const Figure *figure)
{
    while (figure->parent && figure->position == 0)
        figure = figure->parent;
    return figure->parent ? nameOf(&figure->parent->keys[figure->position - 1]) : "";
}

/* ---- Growing ---- */

static void explainSplit(Writer *writer, const Figure *left, const Figure *right)
{
    const int n = writer->change->after->info.options.n;
    const char *separator = separatorBefore(right);
    startRemark(writer, isLeaf(left) ? "leaf split" : "inner split");
    appendChar(writer->text, '[');
    appendKeys(writer->text, left, NULL);
    appendText(writer->text, ", ");
    if (!isLeaf(left))
        appendFormat(writer->text, "%s, ", separator);
    appendKeys(writer->text, right, NULL);
    if (left->count + right->count + !isLeaf(left) > n)
        appendFormat(writer->text, "] has more than n = %d keys. ", n);
    else
        appendText(writer->text, "] is more than a page can hold. ");
    sayNode(writer, "", left, NULL);
    sayNode(writer, " stays, ", right, NULL);
    appendFormat(writer->text, " goes to a new %s, and %s %s up.", isLeaf(left) ? "leaf" : "node",
                 separator, isLeaf(left) ? "is copied" : "moves");
}

static void explainRoot(Writer *writer, const Figure *root, bool grew)
{
    const int height = writer->change->after->info.height;
    startRemark(writer, "new root");
    sayNode(writer,
            grew ? "There is no node above, so " : "The root has no key left, so its only child ",
            root, NULL);
    appendFormat(writer->text, " becomes the root. The height is now %d.", height);
}

/* ---- Shrinking. `node` and `sibling` are as they were before the step. ---- */

static void sayUnderflow(Writer *writer, const Figure *node)
{
    const int n = writer->change->after->info.options.n;
    const int least = isLeaf(node) ? (n + 1) / 2 : n / 2;
    sayNode(writer, isLeaf(node) ? "The leaf is now " : "The parent is now ", node,
            writer->lostKey);
    appendFormat(writer->text, ", but needs at least %d key%s. ", least, plural(least));
}

static void explainBorrow(Writer *writer, const Figure *node, const Figure *sibling,
                          const Figure *rightAfter)
{
    const bool fromLeft = sibling->position < node->position;
    const char *given = nameOf(&sibling->keys[fromLeft ? sibling->count - 1 : 0]);
    const char *separator = separatorBefore(fromLeft ? node : sibling);
    startRemark(writer, fromLeft ? "borrow from the left" : "borrow from the right");
    sayUnderflow(writer, node);
    if (!fromLeft && node->position > 0)
        appendText(writer->text, "Its left sibling has none to spare. ");
    sayNode(writer, fromLeft ? "Its left sibling " : "Its right sibling ", sibling, NULL);
    if (isLeaf(node))
        appendFormat(writer->text, " gives it %s, and the separator %s becomes %s.", given,
                     separator, separatorBefore(rightAfter));
    else
        appendFormat(writer->text,
                     " gives it a child: the separator %s comes down, and %s moves up.", separator,
                     given);
}

static void explainMerge(Writer *writer, const Figure *node, const Figure *sibling,
                         const Figure *merged)
{
    const bool withLeft = sibling->position < node->position;
    const char *separator = separatorBefore(withLeft ? node : sibling);
    startRemark(writer, withLeft ? "merge with the left" : "merge with the right");
    sayUnderflow(writer, node);
    sayNode(writer, "No sibling has one to spare, so it joins ", sibling, NULL);
    if (isLeaf(node)) {
        appendFormat(writer->text, ", and the separator %s leaves the parent.", separator);
    } else {
        appendFormat(writer->text, ", and the separator %s comes down", separator);
        sayNode(writer, " to make ", merged, NULL);
        appendChar(writer->text, '.');
    }
}

/* ---- One step ---- */

static void sayEvent(Writer *writer, const BT_Event *event)
{
    const Figure *pageBefore = figureAt(writer->change->before, event->page);
    const Figure *otherBefore = figureAt(writer->change->before, event->other);
    const Figure *page = figureAt(writer->change->after, event->page);
    const Figure *other = figureAt(writer->change->after, event->other);
    const Figure *survivor = event->kind == BT_MERGE_LEFT ? other : page;
    const bool borrows = event->kind == BT_BORROW_LEFT || event->kind == BT_BORROW_RIGHT;
    const bool merges = event->kind == BT_MERGE_LEFT || event->kind == BT_MERGE_RIGHT;

    if (event->kind == BT_SPLIT && page && other)
        explainSplit(writer, page, other);
    else if (event->kind == BT_NEW_ROOT || event->kind == BT_DROP_ROOT)
        explainRoot(writer, writer->change->after->root, event->kind == BT_NEW_ROOT);
    else if (borrows && pageBefore && otherBefore && page && other)
        explainBorrow(writer, pageBefore, otherBefore,
                      event->kind == BT_BORROW_LEFT ? page : other);
    else if (merges && pageBefore && otherBefore && survivor)
        explainMerge(writer, pageBefore, otherBefore, survivor);
}

/*
 * The key whose loss led to this event: the deleted key at first, and after a merge the separator
 * that the merge took from the parent.
 */
static const char *keyLostBefore(const Change *change, int position)
{
    if (position == 0)
        return change->key;
    const BT_Event *merge = &change->events[position - 1];
    const Figure *right =
        figureAt(change->before, merge->kind == BT_MERGE_LEFT ? merge->page : merge->other);
    return right ? separatorBefore(right) : NULL;
}

void explainEvent(const Change *change, int position, Explanation *explanation)
{
    Writer writer = {change, explanation, NULL, keyLostBefore(change, position)};
    sayEvent(&writer, &change->events[position]);
}

void explainCause(const Change *change, Explanation *explanation)
{
    if (change->inserts)
        appendFormat(addRemark(explanation, "overflow"),
                     "%s goes into its leaf, which has no room.", change->key);
    else
        appendFormat(addRemark(explanation, "underflow"), "%s leaves its leaf with too few keys.",
                     change->key);
}

static void sayChangedLeaf(Writer *writer)
{
    const Change *change = writer->change;
    const Picture *after = change->after;
    for (int page = 0; page < after->info.pages; page++) {
        const Figure *leaf = figureAt(after, page);
        if (!leaf || leaf->mark == MARK_NONE)
            continue;
        startRemark(writer, change->inserts ? "it fits" : "no underflow");
        sayNode(writer, change->inserts ? "The leaf has room, and is now " : "The leaf is now ",
                leaf, NULL);
        if (change->inserts)
            appendChar(writer->text, '.');
        else if (!leaf->parent)
            appendText(writer->text, ". It is the root, so it has no minimum.");
        else if (strcmp(separatorBefore(leaf), change->key) == 0)
            appendFormat(writer->text, ", which is enough. The separator %s stays.", change->key);
        else
            appendText(writer->text, ", which is enough.");
        return;
    }
}

void explainPlainChange(const Change *change, Explanation *explanation)
{
    if (change->done)
        sayChangedLeaf(&(Writer){change, explanation, NULL, NULL});
    else
        appendFormat(addRemark(explanation, "no change"), "%s is %s.", change->key,
                     change->inserts ? "already in the tree" : "not in the tree");
}
