/*
 * A tree cannot be looked at in the middle of a call, but its events say which nodes it split or
 * merged. So the states in between are rebuilt from two pictures. For a deletion, the merges are
 * done again on the picture from before. For an insertion, the splits are undone on the picture
 * from after.
 */
#include "trace_frames.h"

static void adoptChildren(Figure *parent)
{
    for (int i = 0; i <= parent->count; i++) {
        parent->children[i]->parent = parent;
        parent->children[i]->position = i;
        parent->childPages[i] = parent->children[i]->page;
    }
}

static FigureKey takeKey(Figure *figure, int position)
{
    const FigureKey key = figure->keys[position];
    memmove(figure->keys + position, figure->keys + position + 1,
            (size_t)(--figure->count - position) * sizeof key);
    return key;
}

/* Moves all that `right` holds into `left`. Between inner nodes the separator comes down. */
static void pour(Figure *left, FigureKey separator, Figure *right)
{
    const size_t keys = (size_t)left->count + (size_t)right->count + 1;
    left->keys = reallocate(left->keys, keys, sizeof(FigureKey));
    if (isLeaf(left)) {
        freeFigureKey(&separator);
        left->next = right->next;
    } else {
        left->keys[left->count++] = separator;
        left->children = reallocate(left->children, keys + 1, sizeof(Figure *));
        left->childPages = reallocate(left->childPages, keys + 1, sizeof(int));
        memcpy(left->children + left->count, right->children,
               ((size_t)right->count + 1) * sizeof(Figure *));
        right->children[0] = NULL;
    }
    memcpy(left->keys + left->count, right->keys, (size_t)right->count * sizeof(FigureKey));
    left->count += right->count;
    right->count = 0;
    if (!isLeaf(left))
        adoptChildren(left);
}

/*
 * Merges the event's two nodes in the picture. False if they are not siblings there, which happens
 * only when keys are so long that fewer than n fit a page.
 */
static bool join(Picture *picture, const BT_Event *event)
{
    const bool otherIsLeft = event->kind == BT_MERGE_LEFT;
    if (!figureAt(picture, event->page) || !figureAt(picture, event->other))
        return false;
    Figure *left = picture->byPage[otherIsLeft ? event->other : event->page];
    Figure *right = picture->byPage[otherIsLeft ? event->page : event->other];
    Figure *parent = left->parent;
    if (!parent || parent != right->parent || right->position != left->position + 1)
        return false;
    memmove(parent->children + right->position, parent->children + right->position + 1,
            (size_t)(parent->count - right->position) * sizeof(Figure *));
    pour(left, takeKey(parent, left->position), right);
    removeFigure(picture, right);
    adoptChildren(parent);
    picture->info.leaves = picture->leaves;
    return true;
}

static void dropRoot(Picture *picture)
{
    Figure *root = picture->root;
    picture->root = root->children[0];
    picture->root->parent = root->children[0] = NULL;
    picture->info.height--;
    removeFigure(picture, root);
}

static void removeEntry(Picture *picture, const char *name)
{
    for (int page = 0; page < picture->info.pages; page++) {
        Figure *leaf = picture->byPage[page];
        for (int i = 0; leaf && isLeaf(leaf) && i < leaf->count; i++) {
            if (strcmp(nameOf(&leaf->keys[i]), name) == 0) {
                FigureKey key = takeKey(leaf, i);
                freeFigureKey(&key);
                picture->info.entries--;
                return;
            }
        }
    }
}

/* ---- states[i] is the tree before event i, or has no root if it cannot be drawn. ---- */

/* Between the split of a root and the new root there are two trees, so that state is left out. */
static void undoSplits(const Change *change, Picture *states)
{
    Picture state;
    copyPicture(change->after, &state);
    for (int i = change->eventCount - 1; i >= 0; i--) {
        if (change->events[i].kind == BT_NEW_ROOT)
            continue;
        if (!join(&state, &change->events[i]))
            break;
        if (state.root->count == 0)
            dropRoot(&state);
        copyPicture(&state, &states[i]);
    }
    freePicture(&state);
}

/* A borrow, or a root that gives way, is the last event. */
static void redoMerges(const Change *change, Picture *states)
{
    Picture state;
    copyPicture(change->before, &state);
    removeEntry(&state, change->key);
    for (int i = 0; i < change->eventCount; i++) {
        const BT_Event *event = &change->events[i];
        copyPicture(&state, &states[i]);
        if ((event->kind != BT_MERGE_LEFT && event->kind != BT_MERGE_RIGHT) || !join(&state, event))
            break;
    }
    freePicture(&state);
}

/* ---- Frames ---- */

static void markFrame(Picture *picture, const Picture *previous, const BT_Event *events, int count)
{
    markChanges(picture, previous);
    for (int i = 0; i < count; i++) {
        markInvolved(picture, events[i].page);
        markInvolved(picture, events[i].other);
    }
    numberFigures(picture);
}

int makeFrames(const Change *change, Frame **frames)
{
    const int last = change->eventCount;
    Picture *states = allocate((size_t)last + 1, sizeof *states);
    if (last > 0)
        (change->inserts ? undoSplits : redoMerges)(change, states);
    copyPicture(change->after, &states[last]);

    *frames = allocate((size_t)last + 1, sizeof(Frame));
    int count = 0;
    for (int i = 0, told = 0; i <= last; i++) {
        if (!states[i].root)
            continue;
        Frame *frame = &(*frames)[count];
        frame->picture = states[i];
        markFrame(&frame->picture, count++ > 0 ? &frame[-1].picture : change->before,
                  change->events + told, i - told);
        if (i < last && figureAt(&frame->picture, change->events[i].page))
            frame->picture.byPage[change->events[i].page]->mark =
                change->inserts ? MARK_OVERFULL : MARK_UNDERFULL;
        if (i == 0 && last > 0)
            explainCause(change, &frame->explanation);
        for (; told < i; told++)
            explainEvent(change, told, &frame->explanation);
    }
    if (last == 0) {
        Change marked = *change;
        marked.after = &(*frames)->picture;
        explainPlainChange(&marked, &(*frames)->explanation);
    }
    free(states);
    return count;
}

void freeFrames(Frame *frames, int count)
{
    for (int i = 0; i < count; i++) {
        freePicture(&frames[i].picture);
        freeExplanation(&frames[i].explanation);
    }
    free(frames);
}
