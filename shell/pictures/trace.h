/* A scratch tree that shows each step that it takes. */
#ifndef MINIDB_SHELL_TRACE_H
#define MINIDB_SHELL_TRACE_H

#include "storyboard.h"
#include "trace_frames.h"
#include "trace_steps.h"

typedef enum { TRACE_TEXT, TRACE_HTML, TRACE_SVG } TraceFormat;

/* What the tree reported during the step in hand. */
typedef struct {
    BT_Event *events; /* all but the BT_VISIT events */
    int eventCount;
    int *pages; /* the pages that were visited, in order */
    int pageCount;
} Reports;

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    TraceFormat format;
    bool framesAsText;
    int n;
    bool duplicates;
    const DB_Options *options;

    BTreeHandle *tree; /* NULL until the trace has started */
    KeyType keyType;
    Picture picture; /* of the tree as it is */
    int inserted;
    Reports reports;
    int stepsShown;
    Storyboard board;
} Trace;

/* Makes a tree whose pages hold n keys of that length. Shows nothing yet. */
Status startTrace(Trace *trace, KeyType keyType, size_t longestKey);
/* False, with the list's problem set, if one of its keys is too long for that tree. */
bool keysFit(const Trace *trace, StepList *list);
Status takeSteps(Trace *trace, const StepList *list);
void endTrace(Trace *trace);

/* Takes steps from standard input, a line at a time, and starts the trace with the first. */
Status takeTypedSteps(Trace *trace, KeyType keyType);

/* ---- Output, in the trace's format ---- */

void showOpening(Trace *trace);
/* In text, the tree is printed only if `changes` is set: after an insertion or a deletion. */
Status showStep(Trace *trace, const char *title, const Frame *frames, int count, bool changes);
void showEnding(Trace *trace);

#endif
