#include "picture.h"

#include <limits.h>

#include "columns.h"
#include "stored_int.h"
#include "text.h"

typedef enum { LEFTWARD = -1, RIGHTWARD = 1 } Direction;

enum { MOST_MARKS_KEPT = 3 };

void appendValue(Buffer *buffer, const Value *value)
{
    ValueView view = {.dt = DT_NULL};
    char digits[VALUE_TEXT_SIZE];
    size_t length = 0;
    valueToView(value, &view);
    const char *text = formatValueView(&view, digits, &length);
    if (view.dt == DT_BYTES)
        appendBytesLiteral(buffer, &view);
    else
        appendVisible(buffer, text, length);
}

/* ---- Figures ---- */

Figure *addFigure(Picture *picture, int page, BT_NodeKind kind, int count)
{
    Figure *figure = allocate(1, sizeof *figure);
    *figure = (Figure){.page = page, .number = page, .next = -1, .count = count};
    figure->keys = allocate((size_t)count, sizeof *figure->keys);
    if (kind == BT_INNER) {
        figure->children = allocate((size_t)count + 1, sizeof(Figure *));
        figure->childPages = allocate((size_t)count + 1, sizeof(int));
    }
    if (picture->byPage)
        picture->byPage[page] = figure;
    picture->figureCount++;
    picture->leaves += kind == BT_LEAF;
    return figure;
}

void freeFigureKey(FigureKey *key)
{
    free(key->text);
    free(key->note);
    free(key->name);
}

void removeFigure(Picture *picture, Figure *figure)
{
    if (!figure)
        return;
    for (int i = 0; i < figure->count; i++)
        freeFigureKey(&figure->keys[i]);
    for (int i = 0; figure->children && i <= figure->count; i++)
        removeFigure(picture, figure->children[i]);
    if (picture->byPage)
        picture->byPage[figure->page] = NULL;
    picture->figureCount--;
    picture->leaves -= isLeaf(figure);
    free(figure->keys);
    free(figure->children);
    free(figure->childPages);
    free(figure);
}

void freePicture(Picture *picture)
{
    removeFigure(picture, picture->root);
    free(picture->byPage);
    *picture = (Picture){0};
}

const Figure *figureAt(const Picture *picture, int page)
{
    return page >= 0 && page < picture->info.pages ? picture->byPage[page] : NULL;
}

static char *copyOrNull(const char *text)
{
    return text ? copyText(text, strlen(text)) : NULL;
}

static Figure *copyFigure(Picture *picture, const Figure *model, Figure *parent)
{
    Figure *figure =
        addFigure(picture, model->page, isLeaf(model) ? BT_LEAF : BT_INNER, model->count);
    figure->number = model->number;
    figure->level = model->level;
    figure->next = model->next;
    figure->parent = parent;
    figure->position = model->position;
    figure->mark = model->mark;
    for (int i = 0; i < model->count; i++) {
        const FigureKey *key = &model->keys[i];
        figure->keys[i] = (FigureKey){copyOrNull(key->text), copyOrNull(key->note),
                                      copyOrNull(key->name), key->marked};
    }
    for (int i = 0; figure->children && i <= model->count; i++) {
        figure->childPages[i] = model->childPages[i];
        figure->children[i] = copyFigure(picture, model->children[i], figure);
    }
    return figure;
}

void copyPicture(const Picture *picture, Picture *copy)
{
    *copy = (Picture){.info = picture->info, .whole = true, .numbered = picture->numbered};
    copy->byPage = allocate((size_t)copy->info.pages, sizeof(Figure *));
    copy->root = copyFigure(copy, picture->root, NULL);
}

static int numberFrom(Figure *figure, int number)
{
    figure->number = number++;
    for (int i = 0; figure->children && i <= figure->count; i++)
        number = numberFrom(figure->children[i], number);
    return number;
}

void numberFigures(Picture *picture)
{
    picture->numbered = true;
    numberFrom(picture->root, 0);
}

/* ---- Reading ---- */

/* With duplicates a separator ends in a RID, which breaks the tie. It may be cut short. */
static void appendSeparatorRid(Buffer *note, RID rid)
{
    if (rid.page == INT_MIN)
        appendChar(note, '*');
    else if (rid.slot == INT_MIN)
        appendFormat(note, "%d.*", rid.page);
    else
        appendFormat(note, "%d.%d", rid.page, rid.slot);
}

/* The small print below a key. In a leaf it is what printTree gives beside the key. */
static char *noteOf(const BT_Options *options, const BT_Node *node, const BT_NodeEntry *entry)
{
    Buffer note = {0};
    if (node->kind == BT_INNER && !options->duplicates)
        return NULL;
    if (node->kind == BT_INNER)
        appendSeparatorRid(&note, entry->rid);
    else if (options->dataSize == INT_BYTES)
        appendFormat(&note, "%d", loadInt(entry->data));
    else if (options->clustered)
        appendFormat(&note, "#%zu", entry->data ? entry->size : (size_t)entry->rid.slot);
    else
        appendFormat(&note, "%d.%d", entry->rid.page, entry->rid.slot);
    return bufferText(&note);
}

static Figure *copyNode(Picture *picture, const BT_Node *node)
{
    Figure *figure = addFigure(picture, node->page, node->kind, node->count);
    figure->level = node->level;
    figure->next = node->next;
    for (int i = 0; i < node->count; i++) {
        FigureKey *key = &figure->keys[i];
        Buffer text = {0};
        Buffer name = {0};
        appendValue(&text, node->entries[i].key);
        key->text = bufferText(&text);
        key->note = noteOf(&picture->info.options, node, &node->entries[i]);
        if (picture->info.options.duplicates) {
            appendFormat(&name, "%s=%s", key->text, key->note);
            key->name = bufferText(&name);
        }
    }
    if (figure->childPages)
        memcpy(figure->childPages, node->children, ((size_t)node->count + 1) * sizeof(int));
    return figure;
}

/* The checks make every walk over the figures end, however the file is damaged. */
static Status readFigure(BTreeHandle *tree, Picture *picture, int page, int level, Figure **figure)
{
    BT_Node *node;
    TRY_RC(readTreeNode(tree, page, &node));
    const bool inPlace = node->kind != BT_FREE && node->level == level && !picture->byPage[page];
    if (inPlace)
        *figure = copyNode(picture, node);
    freeTreeNode(node);
    if (!inPlace)
        return fail("%s is damaged: page %d is out of place in the tree", tree->idxId, page);
    return STATUS_OK;
}

/*
 * Adds up to `*wanted` leaves to the outline, and counts that number down. It starts below the
 * child at `position`, and goes on to that child's siblings in one direction. If `tree` is NULL it
 * reads nothing, and chooses among the figures that are there.
 */
static Status reveal(BTreeHandle *tree, Picture *picture, Figure *parent, int position,
                     Direction direction, int *wanted)
{
    for (int i = position; i >= 0 && i <= parent->count && *wanted > 0; i += direction) {
        if (tree && !parent->children[i])
            TRY(readFigure(tree, picture, parent->childPages[i], parent->level - 1,
                           &parent->children[i]));
        Figure *child = parent->children[i];
        if (!child)
            continue;
        child->parent = parent;
        child->position = i;
        child->inOutline = true;
        const int edge = direction == RIGHTWARD ? 0 : child->count;
        if (child->children)
            TRY(reveal(tree, picture, child, edge, direction, wanted));
        else
            --*wanted;
    }
    return STATUS_OK;
}

static Status revealLeaves(BTreeHandle *tree, Picture *picture, int position, Direction direction,
                           int wanted)
{
    if (isLeaf(picture->root))
        return STATUS_OK;
    return reveal(tree, picture, picture->root, position, direction, &wanted);
}

static Status revealOutline(BTreeHandle *tree, Picture *picture)
{
    const int last = picture->root->count;
    TRY(revealLeaves(tree, picture, 0, RIGHTWARD, 2));
    TRY(revealLeaves(tree, picture, last / 2, LEFTWARD, 1));
    TRY(revealLeaves(tree, picture, last / 2 + 1, RIGHTWARD, 1));
    return revealLeaves(tree, picture, last, LEFTWARD, 2);
}

static Status startPicture(BTreeHandle *tree, Picture *picture, bool whole)
{
    *picture = (Picture){.whole = whole};
    TRY_RC(getTreeInfo(tree, &picture->info));
    picture->byPage = allocate((size_t)picture->info.pages, sizeof(Figure *));
    return readFigure(tree, picture, picture->info.root, picture->info.height - 1, &picture->root);
}

Status takeWholePicture(BTreeHandle *tree, Picture *picture)
{
    TRY(startPicture(tree, picture, true));
    return revealLeaves(tree, picture, 0, RIGHTWARD, INT_MAX);
}

Status takeOutline(BTreeHandle *tree, Picture *picture)
{
    TRY(startPicture(tree, picture, false));
    return revealOutline(tree, picture);
}

/* Removes the subtrees that hold nothing to show, and says whether this one does. */
static bool prune(Picture *picture, Figure *figure, int *marksLeft)
{
    bool kept = figure->mark != MARK_NONE && *marksLeft > 0;
    *marksLeft -= kept;
    for (int i = 0; figure->children && i <= figure->count; i++) {
        if (figure->children[i] && prune(picture, figure->children[i], marksLeft)) {
            kept = true;
        } else {
            removeFigure(picture, figure->children[i]);
            figure->children[i] = NULL;
        }
    }
    return kept || figure->inOutline;
}

void cutToOutline(Picture *picture)
{
    int marksLeft = MOST_MARKS_KEPT;
    picture->whole = false;
    revealOutline(NULL, picture);
    prune(picture, picture->root, &marksLeft);
}
