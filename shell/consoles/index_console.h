/* minidb console index, as its parts see it. */
#ifndef MINIDB_SHELL_INDEX_CONSOLE_H
#define MINIDB_SHELL_INDEX_CONSOLE_H

#include "menu.h"
#include "tree_file.h"

enum { INDEX_ORDER = 2, NONE = -1 };

typedef struct {
    Console console;
    const DB_Options *options;
    BTreeHandle *tree; /* NULL until a file is open */
    int currentKey;    /* or NONE; it may have been deleted since */
    int currentPage;   /* or NONE */
    bool debugging;
} IndexConsole;

RC insertIndexEntry(IndexConsole *index, int key, int value);

/* Inserts every entry of a text file, or none. */
Status insertIndexFile(IndexConsole *index, const char *name);

Status showIndexHeader(IndexConsole *index);
/* Makes it the current page. */
Status showIndexPage(IndexConsole *index, int page);

/* Names the blocks that are split, borrowed from and merged, while `debugging` is set. */
BT_Observer showIndexEvent;

#endif
