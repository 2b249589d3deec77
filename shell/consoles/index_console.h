/* minidb console index, as its parts see it. */
#ifndef MINIDB_SHELL_INDEX_CONSOLE_H
#define MINIDB_SHELL_INDEX_CONSOLE_H

#include "menu.h"
#include "tree_file.h"

enum { INDEX_ORDER = 2, NONE = -1 };

/*
 * Where the current entry is. If its key has been deleted since, the next greater key is still in
 * that leaf or the one after it.
 */
typedef struct {
    int key;
    int leaf;
} Place;

#define NOWHERE ((Place){NONE, NONE})

typedef struct {
    int left;
    int right;
} LeafPair;

typedef struct {
    Console console;
    const DB_Options *options;
    BTreeHandle *tree; /* NULL until a file is open */
    Place current;
    int currentPage; /* or NONE */
    bool debugging;
    int lastVisited;   /* the leaf that the tree visited last */
    LeafPair reshaped; /* the leaves that the last change split, evened out or merged; else zeros */
} IndexConsole;

/* Keeps lastVisited and reshaped up to date, and calls showIndexEvent. */
BT_Observer watchIndex;

/* The new entry becomes current. */
RC insertIndexEntry(IndexConsole *index, int key, int value);
RC deleteIndexEntry(IndexConsole *index, int key);

/* Goes to the first key from `least` on, in this leaf or the next, or else says `otherwise`. */
Status goToEntry(IndexConsole *index, int leaf, int64_t least, const char *otherwise);

/* Inserts every entry of a text file, or none. */
Status insertIndexFile(IndexConsole *index, const char *name);

Status showIndexHeader(IndexConsole *index);
/* Prints the page, and makes it the current page. */
Status showIndexPage(IndexConsole *index, int page);

/* Names the blocks that are split, borrowed from and merged, while `debugging` is set. */
void showIndexEvent(const IndexConsole *index, const BT_Event *event);

#endif
