/*
 * Makes a tree of the nodes. The text does not say which of them are leaves, nor where a key with a
 * comma in it ends. Both are worked out from the form of the neighbouring fields.
 */
#include "text.h"
#include "text_nodes.h"

/* A sound tree of this height would have more leaves than any disk holds. */
enum { GREATEST_HEIGHT = 64 };

typedef struct {
    TextNodes *nodes;
    Picture *picture;
    int leafDepth; /* the leaves' depth if they hold bare numbers in place of RIDs; else -1 */
} Builder;

/* A node's fields by their roles. A lead is what stands before a key: a child, or a leaf's RID. */
typedef struct {
    Span *leads;
    Span *keys;
    int count;
    bool hasLast; /* the last child, or the next leaf */
    int last;
} Parts;

static bool isInteger(Span field)
{
    int number;
    return spanToInt(field, &number);
}

/* PAGE.SLOT, or the #SIZE that a clustered tree has in its place. */
static bool isRid(Span field)
{
    field = trimmed(field);
    const char *dot = memchr(field.start, '.', field.length);
    const size_t before = dot ? (size_t)(dot - field.start) : 0;
    return (dot ? isInteger((Span){field.start, before}) : field.length && *field.start == '#') &&
           isInteger((Span){field.start + before + 1, field.length - before - 1});
}

static bool isEmpty(Span field)
{
    return trimmed(field).length == 0;
}

static bool startsLikeLeaf(const TextNode *node)
{
    return node->fieldCount == 0 || !isInteger(node->fields[0]);
}

static TextNode *nodeNamedBy(const TextNodes *nodes, Span field)
{
    int number;
    return spanToInt(field, &number) ? nodeNumbered(nodes, number) : NULL;
}

/*
 * Leaves that hold bare numbers look like inner nodes. Only the last leaf stands out: it has no
 * link, so its number of fields is even. This follows the last children down to it, and gives its
 * depth. It gives -1 if any node starts with a RID, or if it finds no such leaf.
 */
static int findLeafDepth(const TextNodes *nodes)
{
    for (int i = 0; i < nodes->count; i++)
        if (startsLikeLeaf(&nodes->nodes[i]))
            return -1;
    int depth = 0;
    const TextNode *node = nodes->nodes;
    for (; node && node->fieldCount % 2 == 1 && depth < GREATEST_HEIGHT; depth++)
        node = nodeNamedBy(nodes, node->fields[node->fieldCount - 1]);
    return node && depth < GREATEST_HEIGHT ? depth : -1;
}

static void findChildren(const TextNodes *nodes)
{
    for (const TextNode *node = nodes->nodes; node < nodes->nodes + nodes->count; node++) {
        for (int i = 0; node->fieldCount > 1 && !startsLikeLeaf(node) && i < node->fieldCount;
             i += 2) {
            TextNode *child = nodeNamedBy(nodes, node->fields[i]);
            if (child)
                child->isChild = true;
        }
    }
}

/*
 * "[5]" is an empty leaf that links to (5) if (5) has another parent, and else an inner node with
 * no key.
 */
static bool isLeafNode(const Builder *builder, const TextNode *node, int depth)
{
    if (builder->leafDepth >= 0)
        return depth == builder->leafDepth;
    if (node->fieldCount != 1 || startsLikeLeaf(node))
        return startsLikeLeaf(node);
    const TextNode *named = nodeNamedBy(builder->nodes, node->fields[0]);
    return !named || named->isChild;
}

/* ---- The fields of one node ---- */

static bool isLead(const Builder *builder, Span field, bool leaf)
{
    return leaf && builder->leafDepth < 0 ? isRid(field) : isInteger(field);
}

/* The last field of a key of several attributes, such as "(1,abc)"; else `first`. */
static int endOfCompositeKey(const TextNode *node, int first)
{
    const Span opening = trimmed(node->fields[first]);
    if (opening.length == 0 || *opening.start != '(' || memchr(opening.start, ')', opening.length))
        return first;
    for (int i = first + 1; i < node->fieldCount; i++) {
        const Span field = trimmed(node->fields[i]);
        if (field.length > 0 && field.start[field.length - 1] == ')')
            return i;
    }
    return first;
}

/*
 * Gives the key's last field. A string key may hold commas, so it takes in each following field
 * that cannot be the next lead or the node's last number.
 */
static int endOfKey(const Builder *builder, const TextNode *node, int first, bool leaf)
{
    ValueView number;
    if (spanToNumber(node->fields[first], &number))
        return first;
    int last = endOfCompositeKey(node, first);
    for (; last + 1 < node->fieldCount; last++) {
        const Span after = node->fields[last + 1];
        if (last + 2 == node->fieldCount ? isInteger(after) : isLead(builder, after, leaf))
            break;
    }
    return last;
}

static bool refuseField(const Builder *builder, const TextNode *node, int position,
                        const char *wanted)
{
    const Span field = trimmed(node->fields[position]);
    addFault(builder->nodes->faults, FAULT_NOTATION, node,
             "in (%d), '%.*s' stands where %s belongs", node->number, (int)field.length,
             field.start, wanted);
    return false;
}

static bool takeLast(const Builder *builder, const TextNode *node, int at, bool leaf, Parts *parts)
{
    parts->hasLast = at < node->fieldCount && !isEmpty(node->fields[at]);
    if (parts->hasLast && !spanToInt(node->fields[at], &parts->last))
        return refuseField(builder, node, at, leaf ? "the next leaf's number" : "a child's number");
    if (!parts->hasLast && !leaf)
        addFault(builder->nodes->faults, FAULT_NOTATION, node,
                 "(%d) starts with a child, so it is an inner node and must end with one",
                 node->number);
    return parts->hasLast || leaf;
}

static bool takeParts(const Builder *builder, const TextNode *node, bool leaf, Parts *parts)
{
    const Span *fields = node->fields;
    /* A stray comma at the end, or before an empty leaf's link, is accepted. */
    int at = node->fieldCount == 2 && isEmpty(fields[0]);
    while (at + 1 < node->fieldCount) {
        if (at + 2 == node->fieldCount && isInteger(fields[at]) && isEmpty(fields[at + 1]))
            break;
        if (!isLead(builder, fields[at], leaf))
            return refuseField(builder, node, at, leaf ? "a RID, PAGE.SLOT," : "a child's number");
        const int last = endOfKey(builder, node, at + 1, leaf);
        const char *start = fields[at + 1].start;
        const Span key = {start, (size_t)(fields[last].start - start) + fields[last].length};
        parts->leads[parts->count] = trimmed(fields[at]);
        parts->keys[parts->count++] = builder->nodes->spaced ? trimmed(key) : key;
        at = last + 1;
    }
    return takeLast(builder, node, at, leaf, parts);
}

static char *visibleCopy(Span span)
{
    Buffer text = {0};
    appendVisible(&text, span.start, span.length);
    return bufferText(&text);
}

static Figure *figureOf(Picture *picture, int number, bool leaf, const Parts *parts)
{
    Figure *figure = addFigure(picture, number, leaf ? BT_LEAF : BT_INNER, parts->count);
    for (int i = 0; i < parts->count; i++) {
        figure->keys[i].text = visibleCopy(parts->keys[i]);
        if (leaf)
            figure->keys[i].note = visibleCopy(parts->leads[i]);
        else
            spanToInt(parts->leads[i], &figure->childPages[i]);
    }
    if (!leaf)
        figure->childPages[parts->count] = parts->last;
    else if (parts->hasLast && parts->last >= 0)
        figure->next = parts->last;
    picture->info.entries += leaf ? parts->count : 0;
    return figure;
}

/* ---- The tree ---- */

static bool makeFigure(const Builder *builder, TextNode *node, int depth)
{
    if (depth == GREATEST_HEIGHT) {
        addFault(builder->nodes->faults, FAULT_BALANCE, node, "(%d) is %d levels below the root",
                 node->number, depth);
        return false;
    }
    const bool leaf = isLeafNode(builder, node, depth);
    Parts parts = {.leads = allocate((size_t)node->fieldCount, sizeof(Span))};
    parts.keys = node->keys = allocate((size_t)node->fieldCount, sizeof(Span));
    if (takeParts(builder, node, leaf, &parts))
        node->figure = figureOf(builder->picture, node->number, leaf, &parts);
    free(parts.leads);
    if (depth >= builder->picture->info.height)
        builder->picture->info.height = depth + 1;
    return node->figure != NULL;
}

/* NULL, after a fault, if the child cannot be given this place. */
static TextNode *claimChild(const TextNodes *nodes, const TextNode *parent, int number)
{
    TextNode *child = nodeNumbered(nodes, number);
    if (child && !child->figure)
        return child;
    if (!child)
        addFault(nodes->faults, FAULT_ONE_PARENT, parent,
                 "(%d) has the child (%d), but there is no such node", parent->number, number);
    else if (!child->figure->parent)
        addFault(nodes->faults, FAULT_ONE_PARENT, parent, "(%d) has the root (%d) as a child",
                 parent->number, number);
    else
        addFault(nodes->faults, FAULT_ONE_PARENT, parent,
                 "(%d) has the child (%d), which is already a child of (%d)", parent->number,
                 number, child->figure->parent->page);
    return NULL;
}

static bool addChildren(const Builder *builder, const TextNode *node, int depth)
{
    Figure *figure = node->figure;
    for (int i = 0; figure->children && i <= figure->count; i++) {
        TextNode *child = claimChild(builder->nodes, node, figure->childPages[i]);
        if (!child)
            continue;
        if (!makeFigure(builder, child, depth + 1))
            return false;
        figure->children[i] = child->figure;
        child->figure->parent = figure;
        child->figure->position = i;
        if (!addChildren(builder, child, depth + 1))
            return false;
    }
    return true;
}

static void setLevels(Figure *figure, int level)
{
    figure->level = level;
    for (int i = 0; figure->children && i <= figure->count; i++)
        if (figure->children[i])
            setLevels(figure->children[i], level - 1);
}

/* The root should be (0), but a program that prints page numbers may give it any number. */
static TextNode *findRoot(const Builder *builder)
{
    const TextNodes *nodes = builder->nodes;
    if (builder->leafDepth >= 0)
        return nodes->nodes;
    for (TextNode *node = nodes->nodes; node < nodes->nodes + nodes->count; node++)
        if ((node->number == 0 || !node->isChild) && !startsLikeLeaf(node))
            return node;
    return nodes->nodes;
}

static bool buildTree(TextNodes *nodes, Picture *picture)
{
    const Builder builder = {nodes, picture, findLeafDepth(nodes)};
    findChildren(nodes);
    TextNode *root = findRoot(&builder);
    if (!makeFigure(&builder, root, 0))
        return false;
    picture->root = root->figure;
    if (!addChildren(&builder, root, 0))
        return false;
    picture->info.leaves = picture->leaves;
    picture->info.innerNodes = picture->figureCount - picture->leaves;
    setLevels(picture->root, picture->info.height - 1);
    return true;
}

bool readTreeText(const char *text, const TreeRules *rules, Picture *picture, Faults *faults)
{
    *picture = (Picture){.info.options.n = rules->n, .whole = true, .numbered = true};
    *faults = (Faults){0};
    TextNodes nodes = {.faults = faults};
    const bool built = splitNodes(text, &nodes) && buildTree(&nodes, picture);
    if (built)
        checkInvariants(&nodes, rules, picture);
    freeNodes(&nodes);
    return built;
}
