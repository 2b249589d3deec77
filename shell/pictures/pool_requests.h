/* What minidb pool is asked to do, from words such as: 1 2 3w pin 4 unpin 4 flush */
#ifndef MINIDB_SHELL_POOL_REQUESTS_H
#define MINIDB_SHELL_POOL_REQUESTS_H

#include "command.h"

/* The first three pin their page. A read or a write unpins it again at once. */
typedef enum {
    ACTION_READ,
    ACTION_WRITE,
    ACTION_PIN,
    ACTION_UNPIN,
    ACTION_DIRTY,
    ACTION_FORCE,
    ACTION_FLUSH,
    ACTIONS
} Action;

enum { NEVER = INT_MAX, PAGE_NAME_BYTES = 12 };

typedef struct {
    Action action;
    int page;    /* its place in the scratch file, which has only the pages named; -1 for a flush */
    int nextPin; /* the step that next pins this page, or NEVER */
} Request;

typedef struct {
    char text[PAGE_NAME_BYTES];
} PageName;

typedef struct {
    Request *items; /* step 1 is the first */
    int count;
    PageName *names; /* by page */
    int pages;
    int widestName;
} Requests;

static inline bool pinsPage(const Request *request)
{
    return request->action <= ACTION_PIN;
}

/* From the arguments, of which "-" stands for standard input. Release them even if this fails. */
Status readRequests(const Invocation *call, Requests *requests);
void freeRequests(Requests *requests);

/* Appends "read 7" or "flush". */
void appendRequest(Buffer *text, const Requests *requests, int step);
const char *actionName(Action action);

#endif
