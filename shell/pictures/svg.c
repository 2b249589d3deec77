/*
 * Draws a layout. Slide programs read little of SVG, so there are no style sheets and no markers:
 * only shapes, text and their attributes.
 */
#include <inttypes.h>

#include "drawing.h"
#include "layout.h"
#include "markup.h"

enum { CAPTION_HEIGHT = 28, CAPTION_FONT = 14, ARROW = 8, STUB = 9, STUB_HEIGHT = 18 };

typedef struct {
    const char *name;
    const char *ink;
    const char *fill;
} MarkStyle;

static const MarkStyle markStyles[] = {
    [MARK_NONE] = {"", INK, NULL},
    [MARK_CHANGED] = {"changed", CHANGED_INK, CHANGED_FILL},
    [MARK_NEW] = {"new", NEW_INK, NEW_FILL},
};

static bool isLeaf(const Box *box)
{
    return box->figure->node->kind == BT_LEAF;
}

static int heightOf(const Box *box)
{
    return KEY_HEIGHT + (isLeaf(box) ? PAYLOAD_HEIGHT : 0);
}

static void printRectangle(int x, int y, int width, int height, const char *fill)
{
    printf("<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"%s\"/>\n", x, y, width,
           height, fill);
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
    return marked ? marked : isLeaf(box) ? "#fff" : INNER_FILL;
}

static void drawCells(const Box *box)
{
    puts("<g stroke=\"#9aa3b2\">");
    for (const Cell *cell = box->cells; cell < box->cells + box->cellCount; cell++) {
        const int x = box->x + cell->x;
        printRectangle(x, box->y, cell->width, KEY_HEIGHT, fillOf(box, cell));
        if (isLeaf(box))
            printRectangle(x, box->y + KEY_HEIGHT, cell->width, PAYLOAD_HEIGHT, PAYLOAD_FILL);
    }
    const Mark mark = box->figure->mark;
    printf("</g>\n<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"2\" fill=\"none\" "
           "stroke=\"%s\" stroke-width=\"%s\"/>\n",
           box->x, box->y, box->width, heightOf(box), markStyles[mark].ink, mark ? "2.5" : "1.5");
}

static void drawCellText(const Box *box, const Cell *cell)
{
    const FigureKey *key = cell->kind == CELL_KEY ? &box->figure->keys[cell->position] : NULL;
    const int x = box->x + cell->x + cell->width / 2;
    printf("<text x=\"%d\" y=\"%d\"%s%s>", x, box->y + KEY_HEIGHT / 2 + KEY_FONT * 3 / 8,
           key && key->marked ? " font-weight=\"bold\" fill=\"" CHANGED_INK "\"" : "",
           strchr(cell->text, ' ') ? " xml:space=\"preserve\"" : "");
    printEscaped(cell->text);
    if (key && key->text[0] && strcmp(key->text, cell->text) != 0) {
        fputs("<title>", stdout);
        printEscaped(key->text);
        fputs("</title>", stdout);
    }
    puts("</text>");
    if (cell->payload) {
        startSmallText(x, box->y + heightOf(box) - 6, "middle", FAINT_INK);
        printf("%s</text>\n", cell->payload);
    }
}

/* Below a leaf. Above an inner node, on the side that the edge from its parent leaves free. */
static void startLabel(const Box *box, const char *ink)
{
    const Figure *figure = box->figure;
    if (isLeaf(box))
        startSmallText(box->x + box->width / 2, box->y + heightOf(box) + 15, "middle", ink);
    else if (figure->parent && 2 * figure->position > figure->parent->node->count)
        startSmallText(box->x + box->width, box->y - 6, "end", ink);
    else
        startSmallText(box->x, box->y - 6, "start", ink);
}

static void drawNode(const Box *box, SvgForm form)
{
    const MarkStyle *style = &markStyles[box->figure->mark];
    printf("<g class=\"%s%s%s\">\n", isLeaf(box) ? "leaf" : "inner", style->fill ? " " : "",
           style->name);
    drawCells(box);
    for (int i = 0; i < box->cellCount; i++)
        if (box->cells[i].text)
            drawCellText(box, &box->cells[i]);
    if (style->fill) {
        startLabel(box, style->ink);
        printf("%s</text>\n", style->name);
    } else if (form == SVG_DOCUMENT) {
        startLabel(box, FAINT_INK);
        printf("p%d</text>\n", box->figure->node->page);
    }
    puts("</g>");
}

/* ---- What joins them ---- */

/* A triangle stands for subtrees that are left out. */
static void drawStub(int x, int y, int subtrees)
{
    printf("<path class=\"elided\" d=\"M%d %dl%d %dh%dz\" fill=\"#d5dae2\" stroke=\"#9aa3b2\"/>\n",
           x, y, STUB, STUB_HEIGHT, -2 * STUB);
    if (subtrees > 1) {
        startSmallText(x, y + STUB_HEIGHT + 14, "middle", FAINT_INK);
        printf("×%d</text>\n", subtrees);
    }
}

static void drawEdges(const Box *box)
{
    const int bottom = box->y + KEY_HEIGHT;
    for (const Cell *cell = box->cells; cell < box->cells + box->cellCount; cell++) {
        const int x = box->x + cell->x + cell->width / 2;
        const Box *child = cell->kind == CELL_POINTER ? box->children[cell->position] : NULL;
        if (child)
            printf("<circle cx=\"%d\" cy=\"%d\" r=\"2.5\"/>\n<path class=\"edge\" "
                   "d=\"M%d %dV%dL%d %d\" fill=\"none\" stroke=\"" INK
                   "\" stroke-width=\"1.3\"/>\n",
                   x, bottom - KEY_HEIGHT / 2, x, bottom - KEY_HEIGHT / 2, bottom + 4,
                   child->x + child->width / 2, child->y);
        else if (cell->kind == CELL_POINTER || cell->kind == CELL_ELIDED)
            drawStub(x, bottom, cell->count);
    }
}

/* The link is dotted where it passes through leaves that are left out. */
static void drawLink(const Box *from, const Box *to)
{
    const bool direct = from->figure->node->next == to->figure->node->page;
    const int y = from->y + KEY_HEIGHT / 2;
    printf("<g class=\"link\" fill=\"" LINK_INK "\"><path d=\"M%d %dH%d\" stroke=\"" LINK_INK
           "\" stroke-width=\"1.6\"%s/><path d=\"M%d %dl%d %dv%dz\"/></g>\n",
           from->x + from->width, y, to->x - ARROW, direct ? "" : " stroke-dasharray=\"2 5\"",
           to->x - 1, y, -ARROW, -ARROW / 2, ARROW);
}

static void drawLayout(const Layout *layout, SvgForm form)
{
    const Box *previousLeaf = NULL;
    for (const Box *box = layout->boxes; box < layout->boxes + layout->boxCount; box++) {
        drawNode(box, form);
        if (!isLeaf(box)) {
            drawEdges(box);
            continue;
        }
        if (previousLeaf)
            drawLink(previousLeaf, box);
        previousLeaf = box;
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
    printf("<svg%s width=\"%d\" height=\"%d\" viewBox=\"%d 0 %d %d\" role=\"img\" "
           "aria-label=\"B+-tree: %s\" font-family=\"'DejaVu Sans Mono', Menlo, Consolas, "
           "monospace\" font-size=\"%d\" text-anchor=\"middle\" fill=\"" INK "\">\n",
           alone ? " xmlns=\"http://www.w3.org/2000/svg\"" : "", width, height,
           (layout.width - width) / 2, width, height, bufferText(&caption), KEY_FONT);
    if (alone) {
        printRectangle((layout.width - width) / 2, 0, width, height, "#fff");
        printf("<text x=\"%d\" y=\"%d\" font-size=\"%d\" fill=\"" FAINT_INK "\">%s</text>\n",
               layout.width / 2, height - CAPTION_FONT, CAPTION_FONT, bufferText(&caption));
    }
    drawLayout(&layout, form);
    puts("</svg>");
    freeBuffer(&caption);
    freeLayout(&layout);
}
