/* Puts what a tree reported during one step into a learner's words. */
#ifndef MINIDB_SHELL_TRACE_RULES_H
#define MINIDB_SHELL_TRACE_RULES_H

#include "picture.h"

typedef struct {
    bool inserts;
    bool done; /* not if the key was there already, or was missing */
    const char *key;
    const Picture *before;
    const Picture *after;
    const BT_Event *events; /* all but the visits, in order */
    int eventCount;
} Change;

typedef struct {
    const char *rule; /* such as "leaf split" */
    Buffer reason;    /* whole sentences, safe to show */
} Remark;

typedef struct {
    Remark *remarks;
    int count;
} Explanation;

void explainChange(const Change *change, Explanation *explanation);
void freeExplanation(Explanation *explanation);

#endif
