/* The steps of readTreeText: lines become nodes, nodes a tree, and then the tree is checked. */
#ifndef MINIDB_SHELL_TEXT_NODES_H
#define MINIDB_SHELL_TEXT_NODES_H

#include "text_reader.h"

/* A part of the text. */
typedef struct {
    const char *start;
    size_t length;
} Span;

typedef struct {
    int number;
    int line;
    Span *fields; /* what stands between the commas */
    int fieldCount;

    bool isChild;   /* an inner node with keys lists it as a child */
    Figure *figure; /* once it has its place in the tree */
    Span *keys;     /* as they were written; the figure's are made safe to show */
} TextNode;

typedef struct {
    TextNode *nodes; /* in order of their numbers */
    int count;
    bool spaced; /* commas have spaces beside them, which are then no part of a key */
    Faults *faults;
} TextNodes;

/* Where the first node of a line starts, as in "tree: (0)[1,13,2]"; NULL if it has none. */
const char *findNode(const char *line, const char *end, int *number);

/* False after a fault of notation. Release the nodes in either case. */
bool splitNodes(const char *text, TextNodes *nodes);
void freeNodes(TextNodes *nodes);

/* NULL if there is none. */
TextNode *nodeNumbered(const TextNodes *nodes, int number);

Span trimmed(Span span);
bool spanToInt(Span span, int *number);
/* Gives a DT_LONG if the text is a whole number, and else a DT_DOUBLE. False if it is neither. */
bool spanToNumber(Span span, ValueView *number);

/* Also marks the node's figure, if it has one. */
void addFault(Faults *faults, FaultKind kind, const TextNode *node, const char *format, ...)
    PRINTF_LIKE(4);

void checkInvariants(const TextNodes *nodes, const TreeRules *rules, const Picture *picture);

#endif
