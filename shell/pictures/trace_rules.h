/* Puts what a tree reported during one step into a learner's words. */
#ifndef MINIDB_SHELL_TRACE_RULES_H
#define MINIDB_SHELL_TRACE_RULES_H

#include "explanation.h"
#include "picture.h"

/* An insertion or a deletion. */
typedef struct {
    bool inserts;
    bool done;       /* false if the key was there already, or was missing */
    const char *key; /* as nameOf gives it */
    const Picture *before;
    const Picture *after;
    const BT_Event *events; /* all but the visits, in order */
    int eventCount;
} Change;

/* For a change without events. `after` has its changes marked. */
void explainPlainChange(const Change *change, Explanation *explanation);

/* For a change with events: what has happened before the first of them. */
void explainCause(const Change *change, Explanation *explanation);
void explainEvent(const Change *change, int position, Explanation *explanation);

/* Appends a node's keys, as in "[1, 11]". */
void appendNode(Buffer *text, const Figure *figure);

/* A find or a range. */
typedef struct {
    const char *low;
    const char *high; /* NULL for a find */
    const int *pages; /* those visited, in order */
    int pageCount;
    char **found; /* the entries, as KEY=PAGE.SLOT */
    int foundCount;
} Search;

/* Also marks the nodes that were visited, and the entries that were found. */
void explainSearch(const Search *search, Picture *picture, Explanation *explanation);

#endif
