/*
 * A picture is a copy in memory of the nodes that are to be shown, with their keys as text. Each
 * such node is a figure. A whole picture has every node, and an outline only a few leaves and the
 * paths from the root to them.
 *
 * A picture is taken of a tree in a file, or read from printTree's text (text_reader.h). layout.h
 * then places its figures, and drawing.h prints it.
 *
 * Text is called "safe to show" once appendVisible has replaced its control characters.
 */
#ifndef MINIDB_SHELL_PICTURE_H
#define MINIDB_SHELL_PICTURE_H

#include "btree_inspect.h"
#include "report.h"

/* Beyond this, keys get too small to read when the picture is made to fit a slide. */
enum { MOST_ENTRIES_DRAWN = 60 };

typedef enum {
    MARK_NONE,
    MARK_CHANGED,
    MARK_NEW,
    MARK_VISITED,
    MARK_OVERFULL,
    MARK_UNDERFULL,
    MARK_DIFFERS,
    MARK_BROKEN,
} Mark;

/* All three texts are safe to show. */
typedef struct {
    char *text;
    char *note; /* what goes with the key, such as its RID; NULL if nothing does */
    char *name; /* with duplicates, text and note together as KEY=PAGE.SLOT; else NULL */
    bool marked;
} FigureKey;

/* One node. */
typedef struct Figure {
    int page;   /* in a picture of printTree's text, the same as its number */
    int number; /* as printTree gives it, if the picture is numbered */
    int level;  /* 0 for the lowest */
    int next;   /* the page of the next leaf, or -1 */
    int count;  /* of keys */
    FigureKey *keys;
    struct Figure *parent;
    int position;             /* among its parent's children */
    struct Figure **children; /* count + 1 in an inner node; NULL for each that is left out */
    int *childPages;
    Mark mark;
    bool wrongLink; /* `next` is not the leaf that follows */
    bool inOutline;
} Figure;

typedef struct {
    BT_Info info;
    bool whole;    /* else it is an outline */
    bool numbered; /* its nodes are labelled as by printTree, and not with their pages */
    int leaves;    /* how many are shown */
    int figureCount;
    Figure *root;
    Figure **byPage; /* NULL in a picture of printTree's text */
} Picture;

/* Release the picture with freePicture, even if these fail. */
Status takeWholePicture(BTreeHandle *tree, Picture *picture);
/* Takes two leaves from each end and two from the middle, and reads only the paths to them. */
Status takeOutline(BTreeHandle *tree, Picture *picture);
void freePicture(Picture *picture);

/* Cuts a whole picture down to the same outline, but keeps its first few marked nodes too. */
void cutToOutline(Picture *picture);

/* Adds a figure with room for `count` keys. The caller fills them in and links it to its parent. */
Figure *addFigure(Picture *picture, int page, BT_NodeKind kind, int count);

/* Frees the figure and its subtree. The caller unlinks it from its parent. */
void removeFigure(Picture *picture, Figure *figure);
void freeFigureKey(FigureKey *key);

/* Both take a whole picture of a tree in a file. */
void copyPicture(const Picture *picture, Picture *copy);
void numberFigures(Picture *picture);

/* What tells a key from all others on its level. */
static inline const char *nameOf(const FigureKey *key)
{
    return key->name ? key->name : key->text;
}

static inline bool isLeaf(const Figure *figure)
{
    return !figure->children;
}

static inline bool hasNotes(const Figure *figure)
{
    return figure->count > 0 && figure->keys[0].note;
}

/* NULL if the picture does not show the page. */
const Figure *figureAt(const Picture *picture, int page);

/* Marks the nodes that differ from those in `before`, and the keys that are new to them. */
void markChanges(Picture *picture, const Picture *before);

/* Marks a node that took part in a split or a merge, even if it ended up with the same keys. */
void markInvolved(Picture *picture, int page);

/* For two whole pictures side by side: marks, in both, the nodes that the other one lacks. */
void markDifferences(Picture *one, Picture *other);

/* Appends a value with its control characters made visible. */
void appendValue(Buffer *buffer, const Value *value);

#endif
