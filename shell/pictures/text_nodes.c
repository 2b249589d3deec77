/* Cuts printTree's text into nodes and their fields, and keeps the list of faults. */
#include "text_nodes.h"

#include <ctype.h>

#include "columns.h"
#include "text.h"

static const char *const invariantNames[] = {
    [FAULT_NOTATION] = "notation",     [FAULT_NUMBERING] = "numbering",
    [FAULT_ONE_PARENT] = "one parent", [FAULT_KEY_ORDER] = "key order",
    [FAULT_SEPARATOR] = "separator",   [FAULT_BALANCE] = "balance",
    [FAULT_LEAF_CHAIN] = "leaf chain", [FAULT_OVERFLOW] = "overflow",
    [FAULT_UNDERFLOW] = "underflow"};

void addFault(Faults *faults, FaultKind kind, const TextNode *node, const char *format, ...)
{
    if (node->figure)
        node->figure->mark = MARK_BROKEN;
    faults->total++;
    if (faults->count == MOST_FAULTS_KEPT)
        return;
    Buffer raw = {0};
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    appendFormatList(&raw, format, arguments);
    va_end(arguments);
    appendFormat(&message, "%s: ", invariantNames[kind]);
    appendVisible(&message, bufferText(&raw), raw.length);
    freeBuffer(&raw);
    faults->kept[faults->count++] = (Fault){kind, node->line, bufferText(&message)};
}

void freeFaults(Faults *faults)
{
    for (int i = 0; i < faults->count; i++)
        free(faults->kept[i].message);
    faults->count = 0;
}

/* ---- Fields ---- */

static const char *afterSpaces(const char *at, const char *end)
{
    while (at < end && isspace((unsigned char)*at))
        at++;
    return at;
}

Span trimmed(Span span)
{
    const char *end = span.start + span.length;
    const char *start = afterSpaces(span.start, end);
    while (end > start && isspace((unsigned char)end[-1]))
        end--;
    return (Span){start, (size_t)(end - start)};
}

bool spanToInt(Span span, int *number)
{
    span = trimmed(span);
    return parseInt(span.start, span.length, number);
}

bool spanToNumber(Span span, ValueView *number)
{
    span = trimmed(span);
    return parseValueView(DT_LONG, span.start, span.length, number) == RC_OK ||
           (parseValueView(DT_DOUBLE, span.start, span.length, number) == RC_OK &&
            number->v.real == number->v.real);
}

static void splitFields(TextNodes *nodes, TextNode *node, Span body)
{
    const char *end = body.start + body.length;
    size_t commas = 0;
    for (const char *at = body.start; at < end; at++)
        commas += *at == ',';
    node->fields = allocate(commas + 1, sizeof(Span));
    if (trimmed(body).length == 0)
        return;
    for (const char *at = body.start; at <= end;) {
        const char *comma = memchr(at, ',', (size_t)(end - at));
        const Span field = {at, (size_t)((comma ? comma : end) - at)};
        node->fields[node->fieldCount++] = field;
        at += field.length + 1;
    }
    /* A space in a key may be part of it, so look at fields 0 and 2, which are children or RIDs. */
    ValueView number;
    for (int i = 0; i < node->fieldCount && i <= 2; i += 2)
        nodes->spaced |= trimmed(node->fields[i]).length < node->fields[i].length &&
                         spanToNumber(node->fields[i], &number);
}

/* ---- Nodes ---- */

/* What follows "(7)[", or NULL if that is not what stands here. */
static const char *afterOpening(const char *at, const char *end, int *number)
{
    if (at == end || *at != '(')
        return NULL;
    const char *close = afterSpaces(at + 1, end);
    while (close < end && isdigit((unsigned char)*close))
        close++;
    close = afterSpaces(close, end);
    if (close == end || *close != ')' ||
        !spanToInt((Span){at + 1, (size_t)(close - at - 1)}, number))
        return NULL;
    const char *bracket = afterSpaces(close + 1, end);
    return bracket < end && *bracket == '[' ? bracket + 1 : NULL;
}

const char *findNode(const char *line, const char *end, int *number)
{
    for (const char *at = line; at < end; at++)
        if (afterOpening(at, end, number))
            return at;
    return NULL;
}

/*
 * A key may hold a ], so a node ends at the ] before the next node, or else at the line's last ].
 */
static const char *closingBracket(const char *body, const char *end)
{
    const char *last = NULL;
    int number;
    for (const char *at = body; at < end; at++) {
        if (*at != ']')
            continue;
        last = at;
        if (afterOpening(afterSpaces(at + 1, end), end, &number))
            break;
    }
    return last;
}

static bool splitLine(TextNodes *nodes, const char *at, const char *end, int line)
{
    TextNode node = {.line = line};
    while ((at = findNode(at, end, &node.number))) {
        const char *body = afterOpening(at, end, &node.number);
        at = closingBracket(body, end);
        if (!at) {
            addFault(nodes->faults, FAULT_NOTATION, &node, "(%d) lacks its closing ]", node.number);
            return false;
        }
        /* The array doubles whenever the count is a power of two. */
        if ((nodes->count & (nodes->count - 1)) == 0)
            nodes->nodes = reallocate(nodes->nodes, 2 * (size_t)nodes->count + 1, sizeof node);
        nodes->nodes[nodes->count] = node;
        splitFields(nodes, &nodes->nodes[nodes->count++], (Span){body, (size_t)(at - body)});
    }
    return true;
}

static int compareNumbers(const void *one, const void *other)
{
    const TextNode *a = one;
    const TextNode *b = other;
    return (a->number > b->number) - (a->number < b->number);
}

static bool sortNodes(TextNodes *nodes)
{
    qsort(nodes->nodes, (size_t)nodes->count, sizeof(TextNode), compareNumbers);
    for (const TextNode *node = nodes->nodes + 1; node < nodes->nodes + nodes->count; node++) {
        if (node->number == node[-1].number) {
            addFault(nodes->faults, FAULT_NOTATION, node->line > node[-1].line ? node : node - 1,
                     "two nodes have the number %d", node->number);
            return false;
        }
    }
    return true;
}

bool splitNodes(const char *text, TextNodes *nodes)
{
    for (int line = 1; *text; line++) {
        const char *end = text + strcspn(text, "\n");
        if (!splitLine(nodes, text, end, line))
            return false;
        text = end + (*end == '\n');
    }
    if (nodes->count > 0)
        return sortNodes(nodes);
    addFault(nodes->faults, FAULT_NOTATION, &(TextNode){.line = 1},
             "there is no node, such as (0)[1.1,13]");
    return false;
}

void freeNodes(TextNodes *nodes)
{
    for (int i = 0; i < nodes->count; i++) {
        free(nodes->nodes[i].fields);
        free(nodes->nodes[i].keys);
    }
    free(nodes->nodes);
}

TextNode *nodeNumbered(const TextNodes *nodes, int number)
{
    const TextNode wanted = {.number = number};
    return bsearch(&wanted, nodes->nodes, (size_t)nodes->count, sizeof wanted, compareNumbers);
}
