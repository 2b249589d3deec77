/* Text inside SVG, HTML and the labels of Graphviz. */
#ifndef MINIDB_SHELL_MARKUP_H
#define MINIDB_SHELL_MARKUP_H

/*
 * Both print text that has been through appendVisible, so that none of it is taken for markup.
 * The first serves an element's content and a quoted attribute.
 */
void printEscaped(const char *text);
void printEscapedForDot(const char *text);

#endif
