/*
 * Draws a layout. Slide programs read little of SVG, so there are no style sheets and no markers:
 * only shapes, text and their attributes.
 */
#include <inttypes.h>

#include "drawing.h"

enum { CAPTION_HEIGHT = 28, CAPTION_FONT = 14, ARROW = 8, STUB = 8, STUB_HEIGHT = 14 };

/* What stands beside a node. */
typedef enum { LABEL_MARKS, LABEL_PAGES, LABEL_NUMBERS } Labels;

typedef struct {
    const char *name;
    const char *ink;
    const char *fill;
} MarkStyle;

static const MarkStyle markStyles[] = {
    [MARK_NONE] = {"", INK, NULL},
    [MARK_CHANGED] = {"changed", CHANGED_INK, CHANGED_FILL},
    [MARK_NEW] = {"new", NEW_INK, NEW_FILL},
    [MARK_VISITED] = {"visited", LINK_INK, VISITED_FILL},
    [MARK_OVERFULL] = {"overflow", BROKEN_INK, BROKEN_FILL},
    [MARK_UNDERFULL] = {"underflow", BROKEN_INK, BROKEN_FILL},
    [MARK_DIFFERS] = {"differs", CHANGED_INK, CHANGED_FILL},
    [MARK_BROKEN] = {"broken", BROKEN_INK, BROKEN_FILL},
};

const char *markName(Mark mark)
{
    return markStyles[mark].name;
}

/* Opens an element for small text, which the caller fills and closes. */
static void startSmallText(int x, int y, const char *anchor, const char *ink)
{
    printf("<text x=\"%d\" y=\"%d\" font-size=\"%d\" text-anchor=\"%s\" fill=\"%s\">", x, y,
           SMALL_FONT, anchor, ink);
}

/* ---- Nodes ---- */

static const char *fillOf(const Box *box, const Cell *cell)
{
    const char *marked = markStyles[box->figure->mark].fill;
    if (cell->kind == CELL_POINTER)
        return POINTER_FILL;
    if (cell->kind == CELL_UNUSED)
        return "#fff";
    return marked ? marked : isLeaf(box->figure) ? "#fff" : INNER_FILL;
}

static void drawCells(const Box *box)
{
    puts("<g stroke=\"#9aa3b2\">");
    for (const Cell *cell = box->cells; cell < box->cells + box->cellCount; cell++) {
        const int x = box->x + cell->x;
        const bool twoRows = box->height > KEY_HEIGHT && (isLeaf(box->figure) || cell->text);
        printRectangle(x, box->y, cell->width, twoRows ? KEY_HEIGHT : box->height,
                       fillOf(box, cell));
        if (twoRows)
            printRectangle(x, box->y + KEY_HEIGHT, cell->width, PAYLOAD_HEIGHT, PAYLOAD_FILL);
    }
    const Mark mark = box->figure->mark;
    printf("</g>\n<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"2\" fill=\"none\" "
           "stroke=\"%s\" stroke-width=\"%s\"/>\n",
           box->x, box->y, box->width, box->height, markStyles[mark].ink, mark ? "2.5" : "1.5");
}

static void drawCellText(const Box *box, const Cell *cell)
{
    const FigureKey *key = cell->kind == CELL_KEY ? &box->figure->keys[cell->position] : NULL;
    const int x = box->x + cell->x + cell->width / 2;
    const bool stacked = cell->note && box->height == KEY_HEIGHT;
    const int baseline = stacked ? KEY_HEIGHT / 3 : KEY_HEIGHT / 2 + KEY_FONT * 3 / 8;
    printf("<text x=\"%d\" y=\"%d\"", x, box->y + baseline);
    if (key && key->marked)
        printf(" font-weight=\"bold\" fill=\"%s\"", markStyles[box->figure->mark].ink);
    fputs(strchr(cell->text, ' ') ? " xml:space=\"preserve\">" : ">", stdout);
    printEscaped(cell->text);
    if (key && key->text[0] && strcmp(key->text, cell->text) != 0) {
        fputs("<title>", stdout);
        printEscaped(key->text);
        fputs("</title>", stdout);
    }
    puts("</text>");
    if (cell->note) {
        startSmallText(x, box->y + box->height - 6, "middle", FAINT_INK);
        printEscaped(cell->note);
        puts("</text>");
    }
}

static void drawNode(const Box *box)
{
    const MarkStyle *style = &markStyles[box->figure->mark];
    printf("<g class=\"%s%s%s\">\n", isLeaf(box->figure) ? "leaf" : "inner", style->fill ? " " : "",
           style->name);
    drawCells(box);
    for (int i = 0; i < box->cellCount; i++)
        if (box->cells[i].text)
            drawCellText(box, &box->cells[i]);
    puts("</g>");
}

/*
 * Opens a label: below a leaf, or above an inner node on the side that its parent's edge, which
 * comes from `edgeX`, leaves free.
 */
static void startLabel(const Box *box, int edgeX, int line, int overhang)
{
    const Mark mark = box->figure->mark;
    const char *ink = mark == MARK_NONE ? FAINT_INK : markStyles[mark].ink;
    const int above = box->y - 6 - line * LABEL_HEIGHT;
    if (isLeaf(box->figure))
        startSmallText(middleOf(box), box->y + box->height + 15 + line * LABEL_HEIGHT, "middle",
                       ink);
    else if (edgeX < middleOf(box))
        startSmallText(box->x + box->width + overhang, above, "end", ink);
    else
        startSmallText(box->x - overhang, above, "start", ink);
}

static void drawLabel(const Box *box, int edgeX, Labels labels)
{
    const Figure *figure = box->figure;
    if (labels != LABEL_MARKS) {
        startLabel(box, edgeX, 0, 0);
        if (labels == LABEL_NUMBERS)
            printf("(%d)</text>\n", figure->number);
        else
            printf("p%d</text>\n", figure->page);
    }
    if (figure->mark != MARK_NONE) {
        /* A long word is wider than half of a small node. */
        const int beyond = textWidth(markName(figure->mark), SMALL_FONT) - box->width / 2;
        startLabel(box, edgeX, labels != LABEL_MARKS, beyond > 0 ? beyond : 0);
        printf("%s</text>\n", markStyles[figure->mark].name);
    }
}

/* ---- What joins them ---- */

/* A triangle stands for the subtrees that are left out, and "(7)?" for one that is missing. */
static bool hasStub(const Box *box, const Cell *cell)
{
    return cell->kind == CELL_ELIDED ||
           (cell->kind == CELL_POINTER && !box->children[cell->position]);
}

static void drawEdges(const Box *box, const Picture *picture, Labels labels)
{
    const Cell *end = box->cells + box->cellCount;
    const int top = box->y + KEY_HEIGHT / 2;
    const int bottom = box->y + box->height;
    int bend = bottom + 4; /* where edges turn aside, clear of any triangles */
    for (const Cell *cell = box->cells; cell < end; cell++)
        bend = hasStub(box, cell) ? bottom + STUB_HEIGHT + 2 : bend;

    for (const Cell *cell = box->cells; cell < end; cell++) {
        const int x = box->x + cell->x + cell->width / 2;
        if (hasStub(box, cell) && picture->whole) {
            startSmallText(x, bottom + STUB_HEIGHT, "middle", BROKEN_INK);
            printf("(%d)?</text>\n", box->figure->childPages[cell->position]);
        } else if (hasStub(box, cell)) {
            printf("<path class=\"elided\" d=\"M%d %dl%d %dh%dz\" fill=\"#d5dae2\" "
                   "stroke=\"#9aa3b2\"/>\n",
                   x, bottom, STUB, STUB_HEIGHT, -2 * STUB);
        } else if (cell->kind == CELL_POINTER) {
            const Box *child = box->children[cell->position];
            printf("<circle cx=\"%d\" cy=\"%d\" r=\"2.5\"/>\n", x, top);
            printf("<path class=\"edge\" d=\"M%d %dV%dL%d %d\" fill=\"none\" stroke=\"" INK
                   "\" stroke-width=\"1.3\"/>\n",
                   x, top, bend, middleOf(child), child->y);
            drawLabel(child, x, labels);
        }
    }
}

/* The link is dotted where it passes through leaves that are left out. */
static void drawLink(const Box *from, const Box *to)
{
    const bool direct = from->figure->next == to->figure->page;
    const int start = from->x + from->width;
    const int y = to->y + KEY_HEIGHT / 2;
    printf("<g class=\"link\" fill=\"" LINK_INK "\"><path d=\"M%d %d", start,
           from->y + KEY_HEIGHT / 2);
    if (from->y != to->y)
        printf("h%dV%d", ARROW, y);
    printf("H%d\"%s stroke=\"" LINK_INK "\" stroke-width=\"1.6\"%s/>"
           "<path d=\"M%d %dl%d %dv%dz\"/></g>\n",
           to->x - ARROW, from->y != to->y ? " fill=\"none\"" : "",
           direct ? "" : " stroke-dasharray=\"2 5\"", to->x - 1, y, -ARROW, -ARROW / 2, ARROW);
}

static void drawWrongLink(const Box *from)
{
    printf("<path class=\"wrong link\" d=\"M%d %dh%dm0 -5l10 10m0 -10l-10 10\" fill=\"none\" "
           "stroke=\"" BROKEN_INK "\" stroke-width=\"2\"/>\n",
           from->x + from->width, from->y + KEY_HEIGHT / 2, ARROW);
}

void drawLayout(const Layout *layout, const Picture *picture, SvgForm form)
{
    const Labels labels = picture->numbered      ? LABEL_NUMBERS
                          : form == SVG_DOCUMENT ? LABEL_PAGES
                                                 : LABEL_MARKS;
    const Box *previousLeaf = NULL;
    drawLabel(layout->boxes, layout->width, labels);
    for (const Box *box = layout->boxes; box < layout->boxes + layout->boxCount; box++) {
        drawNode(box);
        if (!isLeaf(box->figure)) {
            drawEdges(box, picture, labels);
            continue;
        }
        if (previousLeaf)
            drawLink(previousLeaf, box);
        if (box->figure->wrongLink)
            drawWrongLink(box);
        previousLeaf = box->figure->wrongLink ? NULL : box;
    }
}

/* ---- The whole ---- */

static void describe(const Picture *picture, Buffer *caption)
{
    const BT_Info *info = &picture->info;
    if (info->options.n > 0)
        appendFormat(caption, "n = %d, ", info->options.n);
    appendFormat(caption, "%" PRId64 " %s, height %d", info->entries,
                 info->entries == 1 ? "entry" : "entries", info->height);
    if (picture->leaves < info->leaves)
        appendFormat(caption, ", %d of %d leaves shown", picture->leaves, info->leaves);
}

void printSvg(const Picture *picture, SvgForm form)
{
    Layout layout;
    Buffer caption = {0};
    layOut(picture, &layout);
    describe(picture, &caption);

    const bool alone = form == SVG_DOCUMENT;
    const int captionWidth = alone ? textWidth(bufferText(&caption), CAPTION_FONT) + 2 * MARGIN : 0;
    const int width = layout.width > captionWidth ? layout.width : captionWidth;
    const int height = layout.height + (alone ? CAPTION_HEIGHT : 0);
    Buffer description = {0};
    appendFormat(&description, "B+-tree: %s", bufferText(&caption));
    startSvg((View){(layout.width - width) / 2, width, height}, form, bufferText(&description));
    freeBuffer(&description);
    if (alone)
        printf("<text x=\"%d\" y=\"%d\" font-size=\"%d\" fill=\"" FAINT_INK "\">%s</text>\n",
               layout.width / 2, height - CAPTION_FONT, CAPTION_FONT, bufferText(&caption));
    drawLayout(&layout, picture, form);
    puts("</svg>");
    freeBuffer(&caption);
    freeLayout(&layout);
}
