/* The formats that a tree is printed in, on standard output. */
#ifndef MINIDB_SHELL_DRAWING_H
#define MINIDB_SHELL_DRAWING_H

#include "layout.h"
#include "markup.h"

#define FAINT_INK "#5b6472"
#define LINK_INK "#2563eb"
#define INNER_FILL "#e0e9f8"
#define POINTER_FILL "#b9cbec"
#define PAYLOAD_FILL "#f1f3f6"
#define CHANGED_INK "#b45309"
#define CHANGED_FILL "#fef3c7"
#define NEW_INK "#15803d"
#define NEW_FILL "#dcfce7"
#define VISITED_FILL "#dbeafe"
#define BROKEN_INK "#b91c1c"
#define BROKEN_FILL "#fee2e2"

/* The word that stands beside a node with this mark. */
const char *markName(Mark mark);

/* What printTree gives. On a terminal, control characters are made visible. */
Status printTreeText(BTreeHandle *tree);

/* Appends printTree's text, safe to show. Takes a numbered picture of a tree in a file. */
void appendNotation(Buffer *text, const Picture *picture);

/* Prints a line for each node, indented below its parent. Takes a whole, numbered picture. */
void printIndented(const Picture *picture, const char *margin);

/*
 * An SVG_DOCUMENT also gets a caption, and its nodes their page numbers unless they are numbered.
 */
void printSvg(const Picture *picture, SvgForm form);
/* The shapes alone, for an SVG that the caller has started. */
void drawLayout(const Layout *layout, const Picture *picture, SvgForm form);

/* Takes a whole picture. */
void printDot(const Picture *picture);

#endif
