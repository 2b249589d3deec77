/* A trace as text, as slides or as one SVG. */
#include "drawing.h"
#include "trace.h"

static char *titleOf(const Trace *trace)
{
    Buffer title = {0};
    appendFormat(&title, "B+-tree with n = %d and %s keys%s", trace->n, trace->keyType.name,
                 trace->duplicates ? " that may repeat" : "");
    return bufferText(&title);
}

static void printRemarks(const Explanation *explanation)
{
    for (Remark *remark = explanation->remarks; remark < explanation->remarks + explanation->count;
         remark++)
        printf("  %s: %s\n", remark->rule, bufferText(&remark->reason));
}

/* The trees in mid-change are drawn indented, since printTree would never give them. */
static Status printStep(const Trace *trace, const char *title, const Frame *frames, int count,
                        bool changes)
{
    printf("\n%s\n", title);
    for (int i = count > 1 && !trace->framesAsText; i < count; i++) {
        printRemarks(&frames[i].explanation);
        if (trace->framesAsText && i + 1 < count)
            printIndented(&frames[i].picture, "    ");
    }
    return changes ? printTreeText(trace->tree) : STATUS_OK;
}

static void showFrame(Trace *trace, const Slide *slide, const Picture *picture)
{
    if (trace->format == TRACE_SVG) {
        addPanel(&trace->board, slide, picture);
        return;
    }
    Buffer text = {0};
    appendNotation(&text, picture);
    startSlide(slide);
    printSvg(picture, SVG_INLINE);
    endSlide(&(Aside){.heading = slide->part == slide->parts ? "printTree" : "on the way",
                      .lines = bufferText(&text)});
    freeBuffer(&text);
}

Status showStep(Trace *trace, const char *title, const Frame *frames, int count, bool changes)
{
    const int step = trace->stepsShown++;
    if (trace->format == TRACE_TEXT)
        return printStep(trace, title, frames, count, changes);
    for (int i = 0; i < count; i++)
        showFrame(trace, &(Slide){title, step, i + 1, count, &frames[i].explanation},
                  &frames[i].picture);
    return STATUS_OK;
}

void showOpening(Trace *trace)
{
    char *title = titleOf(trace);
    if (trace->format == TRACE_TEXT)
        puts(title);
    if (trace->format == TRACE_HTML) {
        Explanation start = {0};
        appendFormat(addRemark(&start, "empty tree"),
                     "A node holds up to %d keys. Step with the arrow keys.", trace->n);
        startSlides(title);
        numberFigures(&trace->picture);
        showFrame(trace, &(Slide){"start", 0, 1, 1, &start}, &trace->picture);
        freeExplanation(&start);
    }
    trace->stepsShown = 1;
    free(title);
}

void showEnding(Trace *trace)
{
    char *title = titleOf(trace);
    if (trace->format == TRACE_HTML)
        endSlides();
    else if (trace->format == TRACE_SVG)
        finishStoryboard(&trace->board, title);
    free(title);
}
