/* The nodes of a tree that a picture shows, copied into memory with their keys as text. */
#ifndef MINIDB_SHELL_PICTURE_H
#define MINIDB_SHELL_PICTURE_H

#include "btree_inspect.h"
#include "report.h"

typedef enum { MARK_NONE, MARK_CHANGED, MARK_NEW } Mark;

typedef struct {
    char *text; /* safe to show */
    bool marked;
} FigureKey;

/* One node. */
typedef struct Figure {
    BT_Node *node;
    FigureKey *keys;
    struct Figure *parent;
    int position;             /* among its parent's children */
    struct Figure **children; /* of an inner node; NULL for each that is left out */
    Mark mark;
} Figure;

typedef struct {
    BT_Info info;
    bool whole; /* else it is an outline */
    int leaves; /* those that are shown */
    int figureCount;
    Figure *root;
    Figure **byPage;
} Picture;

/* Release the picture with freePicture, even if these fail. */
Status takeWholePicture(BTreeHandle *tree, Picture *picture);
/* Two leaves from each end and two from the middle, and the ways to them. Reads no other page. */
Status takeOutline(BTreeHandle *tree, Picture *picture);
void freePicture(Picture *picture);

/* NULL if the picture does not show the page. */
const Figure *figureAt(const Picture *picture, int page);

/* Marks the nodes that differ from those in `before`, and the keys that are new to them. */
void markChanges(Picture *picture, const Picture *before);

/* For a node that took part in a split or a merge, and may have ended up with the same keys. */
void markInvolved(Picture *picture, int page);

/* Appends a value with its control characters made visible. */
void appendValue(Buffer *buffer, const Value *value);

/* Appends what a leaf holds beside a key, as printTree does. */
void appendPayload(Buffer *buffer, const BT_Info *info, const BT_NodeEntry *entry);

#endif
