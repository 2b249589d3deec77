/* The steps of a trace, from words such as: insert 1 11=2.3 13 delete 11 */
#ifndef MINIDB_SHELL_TRACE_STEPS_H
#define MINIDB_SHELL_TRACE_STEPS_H

#include "command.h"
#include "tables.h"

typedef struct {
    bool inserts; /* else it deletes */
    char *word;   /* the key as it was written */
    Value *key;
    bool hasRid;
    RID rid;
} Step;

typedef struct {
    DataType keyType; /* from --type, or else the first that fits every key */
    const char *keyTypeName;
    size_t longestKey;
    Step *steps;
    int count;
} StepList;

/* Release the list with freeSteps, even if this fails. */
Status readSteps(const Invocation *call, StepList *list);
void freeSteps(StepList *list);

#endif
