/* A tree for Graphviz. Nodes are named after their pages. */
#include "drawing.h"
#include "markup.h"

static void printCell(const char *text, const char *fill)
{
    printf("<td bgcolor=\"%s\">", fill);
    printEscapedForDot(text);
    fputs("</td>", stdout);
}

static void printInnerCells(const Figure *figure)
{
    for (int i = 0; i <= figure->node->count; i++) {
        printf("<td port=\"c%d\" bgcolor=\"" POINTER_FILL "\"></td>", i);
        if (i < figure->node->count)
            printCell(figure->keys[i].text, INNER_FILL);
    }
}

static void printLeafCells(const Picture *picture, const Figure *figure)
{
    const BT_Node *node = figure->node;
    if (node->count == 0) {
        printCell("  ", "white");
        return;
    }
    for (int i = 0; i < node->count; i++)
        printCell(figure->keys[i].text, "white");
    fputs("</tr><tr>", stdout);
    Buffer payload = {0};
    for (int i = 0; i < node->count; i++) {
        payload.length = 0;
        appendPayload(&payload, &picture->info, &node->entries[i]);
        printf("<td bgcolor=\"" PAYLOAD_FILL "\"><font point-size=\"10\">%s</font></td>",
               bufferText(&payload));
    }
    freeBuffer(&payload);
}

static void printNodes(const Picture *picture, const Figure *figure)
{
    const BT_Node *node = figure->node;
    printf("  p%d [label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\" "
           "cellpadding=\"4\"><tr>",
           node->page);
    if (figure->children)
        printInnerCells(figure);
    else
        printLeafCells(picture, figure);
    puts("</tr></table>>];");
    for (int i = 0; figure->children && i <= node->count; i++) {
        printf("  p%d:c%d:s -> p%d:n;\n", node->page, i, node->children[i]);
        printNodes(picture, figure->children[i]);
    }
}

static void printLinks(const Figure *figure)
{
    const BT_Node *node = figure->node;
    if (!figure->children && node->next >= 0)
        printf("    p%d -> p%d;\n", node->page, node->next);
    for (int i = 0; figure->children && i <= node->count; i++)
        printLinks(figure->children[i]);
}

void printDot(const Picture *picture)
{
    puts("digraph btree {\n"
         "  graph [splines=line, nodesep=0.35, ranksep=0.6];\n"
         "  node [shape=plain, fontname=\"monospace\"];\n"
         "  edge [arrowhead=none];");
    printNodes(picture, picture->root);
    puts("  {\n"
         "    rank=same;\n"
         "    edge [arrowhead=normal, arrowsize=0.7, color=\"" LINK_INK "\"];");
    printLinks(picture->root);
    puts("  }\n}");
}
