#include "layout.h"

#include "short_keys.h"
#include "stored_int.h"
#include "text.h"

enum {
    LEAST_KEY_WIDTH = 34,
    POINTER_WIDTH = 12,
    UNUSED_WIDTH = 22,
    PADDING = 6,
    NODE_GAP = 26,
    ELISION_GAP = 64, /* between leaves that are not neighbours */
    LEAST_DROP = 52,  /* the height of the gap between two levels */
    GREATEST_DROP = 140,

    OUTLINE_WIDTH = 1300,     /* the width that the leaves of an outline share */
    GREATEST_DRAWN_ORDER = 4, /* up to this n, the room left in a node is drawn */
    FEW_KEYS = 3              /* an inner node with no more keys than this shows them all */
};

static int greater(int a, int b)
{
    return a > b ? a : b;
}

int textWidth(const char *text, int font)
{
    /* The usual fixed-width fonts are six tenths as wide as they are high. */
    return ((int)displayWidth(text, strlen(text)) * font * 6 + 9) / 10;
}

/* ---- The cells of a node ---- */

typedef struct {
    const Picture *picture;
    KeySet keys;
    Layout *layout;
    const Box **lastOnLevel;
} Placer;

static void addCell(Box *box, Cell cell)
{
    if (cell.text)
        cell.width = greater(LEAST_KEY_WIDTH, textWidth(cell.text, KEY_FONT) + 2 * PADDING);
    if (cell.note)
        cell.width = greater(cell.width, textWidth(cell.note, SMALL_FONT) + 2 * PADDING);
    cell.x = box->width;
    box->width += cell.width;
    box->cells[box->cellCount++] = cell;
}

static void addKey(Box *box, const Placer *placer, int position)
{
    const FigureKey *key = &box->figure->keys[position];
    Cell cell = {CELL_KEY, position, .text = shortKey(&placer->keys, key->text)};
    if (box->height > KEY_HEIGHT)
        cell.note = copyText(key->note, strlen(key->note));
    addCell(box, cell);
}

static void addElided(Box *box, int count)
{
    Buffer note = {0};
    appendFormat(&note, "+%d", count);
    addCell(box,
            (Cell){CELL_ELIDED, .text = copyText("…", strlen("…")), .note = bufferText(&note)});
}

/*
 * In an outline a leaf shows only the keys that fit its share of the width, but always the first,
 * the last and the marked ones.
 */
static void fillLeaf(Box *box, const Placer *placer)
{
    const Picture *picture = placer->picture;
    const int count = box->figure->count;
    const FigureKey *keys = box->figure->keys;
    const int share = OUTLINE_WIDTH / greater(picture->leaves, 1);
    for (int i = 0; i < count; i++) {
        const int following = count - 1 - i;
        const bool crowded = i > 0 && box->width + 3 * (box->width / i) > share;
        int run = 0;
        while (!picture->whole && crowded && run < following && !keys[i + run].marked)
            run++;
        if (run > 1) {
            addElided(box, run);
            i += run;
        }
        addKey(box, placer, i);
    }
}

static void fillInner(Box *box, const Placer *placer)
{
    const Picture *picture = placer->picture;
    const Figure *figure = box->figure;
    const int count = figure->count;
    for (int i = 0; i <= count; i++) {
        int run = 0;
        while (!picture->whole && count > FEW_KEYS && i + run <= count &&
               !figure->children[i + run])
            run++;
        if (run > 1) {
            addElided(box, run);
            i += run - 1;
        } else {
            addCell(box, (Cell){CELL_POINTER, i, .width = POINTER_WIDTH});
        }
        if (i < count)
            addKey(box, placer, i);
    }
}

/*
 * A node has a second row if its keys have notes. Data of a fixed size gets none, unless it is
 * shown as a number, since the note would be the same under every key.
 */
static int heightOf(const Figure *figure, const Picture *picture)
{
    const int dataSize = picture->info.options.dataSize;
    const bool noted = isLeaf(figure) ? dataSize == 0 || dataSize == INT_BYTES : hasNotes(figure);
    return KEY_HEIGHT + (noted ? PAYLOAD_HEIGHT : 0);
}

static void fillBox(Box *box, const Placer *placer)
{
    const Picture *picture = placer->picture;
    const Figure *figure = box->figure;
    const int count = figure->count;
    const int n = picture->info.options.n;
    const int unused = greater(n <= GREATEST_DRAWN_ORDER ? n - count : 0, count == 0);
    box->height = heightOf(figure, picture);
    box->cells = allocate(2 * (size_t)(count + unused) + 1, sizeof *box->cells);
    if (figure->children)
        fillInner(box, placer);
    else
        fillLeaf(box, placer);
    for (int i = 0; i < unused; i++) {
        addCell(box, (Cell){CELL_UNUSED, .width = count ? UNUSED_WIDTH : LEAST_KEY_WIDTH});
        if (figure->children)
            addCell(box, (Cell){CELL_UNUSED, .width = POINTER_WIDTH});
    }
}

/* ---- The places of the nodes ---- */

/* In a broken tree a leaf may lie above others. It then keeps the levels below it free. */
static int lowestLevel(const Figure *figure)
{
    return isLeaf(figure) ? 0 : figure->level;
}

static int leastX(const Placer *placer, const Figure *figure)
{
    int least = MARGIN;
    for (int level = lowestLevel(figure); level <= figure->level; level++) {
        const Box *left = placer->lastOnLevel[level];
        if (!left)
            continue;
        const bool apart =
            isLeaf(figure) && !placer->picture->whole && left->figure->next != figure->page;
        least = greater(least, left->x + left->width + (apart ? ELISION_GAP : NODE_GAP));
    }
    return least;
}

int middleOf(const Box *box)
{
    return box->x + box->width / 2;
}

/* Centres a node over its children. If its left neighbour is in the way, they all move right. */
static const Box *place(Placer *placer, const Figure *figure)
{
    Layout *layout = placer->layout;
    Box *box = &layout->boxes[layout->boxCount++];
    box->figure = figure;
    fillBox(box, placer);

    const Box *first = NULL;
    const Box *last = NULL;
    box->children = allocate((size_t)figure->count + 1, sizeof(const Box *));
    for (int i = 0; figure->children && i <= figure->count; i++) {
        if (figure->children[i])
            last = box->children[i] = place(placer, figure->children[i]);
        first = first ? first : last;
    }
    box->x = first ? (middleOf(first) + middleOf(last) - box->width) / 2 : 0;
    const int shift = greater(0, leastX(placer, figure) - box->x);
    for (Box *moved = box; moved < layout->boxes + layout->boxCount; moved++) {
        moved->x += shift;
        layout->width = greater(layout->width, moved->x + moved->width + MARGIN);
    }
    for (int level = lowestLevel(figure); level <= figure->level; level++)
        placer->lastOnLevel[level] = box;
    return box;
}

/* Edges that reach far sideways need a longer drop, or they would run together. */
static int dropBelow(const Layout *layout, int level)
{
    int reach = 0;
    for (const Box *box = layout->boxes; box < layout->boxes + layout->boxCount; box++) {
        for (int i = 0; box->figure->level == level && i <= box->figure->count; i++)
            if (box->children[i])
                reach = greater(reach, abs(middleOf(box->children[i]) - middleOf(box)));
    }
    const int drop = LEAST_DROP + reach / 10;
    return drop < GREATEST_DROP ? drop : GREATEST_DROP;
}

void layOut(const Picture *picture, Layout *layout)
{
    *layout = (Layout){.boxes = allocate((size_t)picture->figureCount, sizeof(Box))};
    Placer placer = {.picture = picture, .layout = layout};
    placer.lastOnLevel = allocate((size_t)picture->info.height, sizeof(const Box *));
    collectKeys(picture, &placer.keys);
    place(&placer, picture->root);
    freeKeySet(&placer.keys);
    free(placer.lastOnLevel);

    const int margin = MARGIN + (picture->numbered ? LABEL_HEIGHT : 0);
    int y = margin;
    for (int level = picture->info.height - 1; level >= 0; level--) {
        int height = 0;
        for (Box *box = layout->boxes; box < layout->boxes + layout->boxCount; box++) {
            if (box->figure->level == level) {
                box->y = y;
                height = greater(height, box->height);
            }
        }
        y += height + (level > 0 ? dropBelow(layout, level) : 0);
    }
    layout->height = y + margin;
}

void freeLayout(Layout *layout)
{
    for (Box *box = layout->boxes; box < layout->boxes + layout->boxCount; box++) {
        for (int i = 0; i < box->cellCount; i++) {
            free(box->cells[i].text);
            free(box->cells[i].note);
        }
        free(box->cells);
        free(box->children);
    }
    free(layout->boxes);
}
