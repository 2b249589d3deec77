#include "picture.h"

#include <limits.h>

#include "stored_int.h"
#include "text.h"

typedef enum { LEFTWARD = -1, RIGHTWARD = 1 } Direction;

void appendValue(Buffer *buffer, const Value *value)
{
    ValueView view = {.dt = DT_NULL};
    char digits[VALUE_TEXT_SIZE];
    size_t length = 0;
    valueToView(value, &view);
    const char *text = formatValueView(&view, digits, &length);
    appendVisible(buffer, text, length);
}

void appendPayload(Buffer *buffer, const BT_Info *info, const BT_NodeEntry *entry)
{
    if (info->options.dataSize == INT_BYTES)
        appendFormat(buffer, "%d", loadInt(entry->data));
    else if (info->options.clustered)
        appendFormat(buffer, "#%zu", entry->size);
    else
        appendFormat(buffer, "%d.%d", entry->rid.page, entry->rid.slot);
}

/* ---- Reading ---- */

static Figure *newFigure(BT_Node *node)
{
    Figure *figure = allocate(1, sizeof *figure);
    figure->node = node;
    figure->keys = allocate((size_t)node->count + 1, sizeof *figure->keys);
    if (node->kind == BT_INNER)
        figure->children = allocate((size_t)node->count + 1, sizeof(Figure *));
    Buffer text = {0};
    for (int i = 0; i < node->count; i++) {
        text.length = 0;
        appendValue(&text, node->entries[i].key);
        figure->keys[i].text = copyText(bufferText(&text), text.length);
    }
    freeBuffer(&text);
    return figure;
}

/* The checks make every walk over the figures end, however the file is damaged. */
static Status addFigure(BTreeHandle *tree, Picture *picture, int page, int level, Figure **figure)
{
    BT_Node *node;
    TRY_RC(readTreeNode(tree, page, &node));
    if (node->kind == BT_FREE || node->level != level || picture->byPage[page]) {
        freeTreeNode(node);
        return fail("%s is damaged: page %d is out of place in the tree", tree->idxId, page);
    }
    *figure = picture->byPage[page] = newFigure(node);
    picture->figureCount++;
    picture->leaves += node->kind == BT_LEAF;
    return STATUS_OK;
}

/*
 * Shows `*wanted` leaves, and counts it down: those below the child at `position`, and then below
 * its siblings in one direction.
 */
static Status reveal(BTreeHandle *tree, Picture *picture, Figure *parent, int position,
                     Direction direction, int *wanted)
{
    const BT_Node *node = parent->node;
    for (int i = position; i >= 0 && i <= node->count && *wanted > 0; i += direction) {
        if (!parent->children[i])
            TRY(addFigure(tree, picture, node->children[i], node->level - 1, &parent->children[i]));
        Figure *child = parent->children[i];
        child->parent = parent;
        child->position = i;
        const int edge = direction == RIGHTWARD ? 0 : child->node->count;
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
    if (!picture->root->children)
        return STATUS_OK;
    return reveal(tree, picture, picture->root, position, direction, &wanted);
}

static Status startPicture(BTreeHandle *tree, Picture *picture, bool whole)
{
    *picture = (Picture){.whole = whole};
    TRY_RC(getTreeInfo(tree, &picture->info));
    picture->byPage = allocate((size_t)picture->info.pages, sizeof(Figure *));
    return addFigure(tree, picture, picture->info.root, picture->info.height - 1, &picture->root);
}

Status takeWholePicture(BTreeHandle *tree, Picture *picture)
{
    TRY(startPicture(tree, picture, true));
    return revealLeaves(tree, picture, 0, RIGHTWARD, INT_MAX);
}

Status takeOutline(BTreeHandle *tree, Picture *picture)
{
    TRY(startPicture(tree, picture, false));
    const int last = picture->root->node->count;
    TRY(revealLeaves(tree, picture, 0, RIGHTWARD, 2));
    TRY(revealLeaves(tree, picture, last / 2, LEFTWARD, 1));
    TRY(revealLeaves(tree, picture, last / 2 + 1, RIGHTWARD, 1));
    return revealLeaves(tree, picture, last, LEFTWARD, 2);
}

static void freeFigure(Figure *figure)
{
    if (!figure)
        return;
    for (int i = 0; i < figure->node->count; i++)
        free(figure->keys[i].text);
    for (int i = 0; figure->children && i <= figure->node->count; i++)
        freeFigure(figure->children[i]);
    freeTreeNode(figure->node);
    free(figure->keys);
    free(figure->children);
    free(figure);
}

void freePicture(Picture *picture)
{
    freeFigure(picture->root);
    free(picture->byPage);
    *picture = (Picture){0};
}

const Figure *figureAt(const Picture *picture, int page)
{
    return page >= 0 && page < picture->info.pages ? picture->byPage[page] : NULL;
}

/* ---- Comparing ---- */

/* Most keys have not moved, so the search starts where this one is now. */
static bool hasKey(const Figure *figure, const char *text, int position)
{
    const int count = figure->node->count;
    for (int i = 0; i < count; i++)
        if (strcmp(figure->keys[(position + i) % count].text, text) == 0)
            return true;
    return false;
}

static void markFigure(Figure *figure, const Figure *before)
{
    bool changed = before && before->node->count != figure->node->count;
    for (int i = 0; before && i < figure->node->count; i++) {
        figure->keys[i].marked = !hasKey(before, figure->keys[i].text, i);
        changed = changed || figure->keys[i].marked;
    }
    figure->mark = !before ? MARK_NEW : changed ? MARK_CHANGED : MARK_NONE;
}

void markChanges(Picture *picture, const Picture *before)
{
    for (int page = 0; page < picture->info.pages; page++)
        if (picture->byPage[page])
            markFigure(picture->byPage[page], figureAt(before, page));
}

void markInvolved(Picture *picture, int page)
{
    if (figureAt(picture, page) && picture->byPage[page]->mark == MARK_NONE)
        picture->byPage[page]->mark = MARK_CHANGED;
}
