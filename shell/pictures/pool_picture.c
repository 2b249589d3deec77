#include "pool_picture.h"

#include "drawing.h"

enum {
    STEPS_SHOWN = 20,
    STEPS_AHEAD = 4,
    LEFT = 96, /* room for the names of the rows */
    LEAST_COLUMN = 38,
    ROW = 24,
    FRAME_WIDTH = 116,
    FRAME_GAP = 8,
    FRAME_HEIGHT = 78,
    LOW_FRAME_HEIGHT = 54, /* when runs are compared */
    FRAMES_A_ROW = 8,
    HEADING = 20,
    COUNTS_WIDTH = 250
};

typedef enum { TEXT_PLAIN, TEXT_SMALL, TEXT_RIGHT, TEXT_LEFT } TextStyle;

static int lesser(int a, int b)
{
    return a < b ? a : b;
}

static void drawText(int x, int y, TextStyle style, const char *ink, const char *format, ...)
    PRINTF_LIKE(5);

/* Page names are digits or a letter, so no text here needs escaping. */
static void drawText(int x, int y, TextStyle style, const char *ink, const char *format, ...)
{
    printf("<text x=\"%d\" y=\"%d\" fill=\"%s\" font-size=\"%d\"%s>", x, y, ink,
           style == TEXT_PLAIN ? KEY_FONT : SMALL_FONT,
           style == TEXT_RIGHT  ? " text-anchor=\"end\""
           : style == TEXT_LEFT ? " text-anchor=\"start\""
                                : "");
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    puts("</text>");
}

static void drawBox(int x, int y, int width, int height, const char *fill, const char *ink)
{
    printf("<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" rx=\"3\" fill=\"%s\" "
           "stroke=\"%s\"/>\n",
           x, y, width, height, fill, ink);
}

static const char *fillFor(Outcome outcome)
{
    return outcome == OUTCOME_HIT    ? NEW_FILL
           : outcome == OUTCOME_MISS ? CHANGED_FILL
                                     : VISITED_FILL;
}

/* ---- The requests, and what the frames held after each ---- */

Moment momentOf(const PoolRun *run)
{
    Moment moment = {.outcome = run->outcome, .touched = run->touched};
    for (int i = 0; i < run->frameCount; i++)
        moment.pages[i] = run->frames[i].page;
    return moment;
}

static int columnWidth(const Requests *requests)
{
    const int width = requests->widestName * textWidth("0", KEY_FONT) + FRAME_GAP;
    return width > LEAST_COLUMN ? width : LEAST_COLUMN;
}

static void drawMoment(const PoolRun *run, const Moment *moment, int x, int top)
{
    static const char *const words[] = {"hit", "miss", "", "no"};
    static const char *const inks[] = {NEW_INK, CHANGED_INK, INK, BROKEN_INK};
    const int width = columnWidth(run->requests);
    for (int i = 0; i < run->frameCount; i++, top += ROW) {
        drawBox(x + 2, top, width - 4, ROW,
                i == moment->touched ? fillFor(moment->outcome) : "#fff", "#9aa3b2");
        if (moment->pages[i] != NO_PAGE)
            drawText(x + width / 2, top + ROW - 6, TEXT_PLAIN, INK, "%s",
                     pageName(run, moment->pages[i]));
    }
    drawText(x + width / 2, top + 15, TEXT_SMALL, inks[moment->outcome], "%s",
             words[moment->outcome]);
}

static int stepsHeight(const PoolRun *run, const Moment *past)
{
    return 3 * ROW + (past ? (run->frameCount + 1) * ROW : 0);
}

static void drawSteps(const PoolRun *run, const Moment *past)
{
    const Requests *requests = run->requests;
    const int width = columnWidth(requests);
    const int last =
        lesser(requests->count,
               STEPS_SHOWN > run->step + STEPS_AHEAD ? STEPS_SHOWN : run->step + STEPS_AHEAD);
    const int top = 3 * ROW - FRAME_GAP;
    drawText(LEFT - FRAME_GAP, 14, TEXT_RIGHT, FAINT_INK, "step");
    drawText(LEFT - FRAME_GAP, 2 * ROW + 4, TEXT_RIGHT, FAINT_INK, "page");
    for (int i = 0; past && i < run->frameCount; i++)
        drawText(LEFT - FRAME_GAP, top + i * ROW + 16, TEXT_RIGHT, FAINT_INK, "frame %d", i);
    for (int step = last - lesser(last, STEPS_SHOWN) + 1, x = LEFT; step <= last;
         step++, x += width) {
        const Request *request = &requests->items[step - 1];
        const char *ink = step > run->step ? FAINT_INK : INK;
        if (step == run->step)
            drawBox(x, 1, width, top - 5, VISITED_FILL, LINK_INK);
        drawText(x + width / 2, 14, TEXT_SMALL, FAINT_INK, "%d", step);
        if (request->action != ACTION_READ)
            drawText(x + width / 2, ROW + 7, TEXT_SMALL, ink, "%s", actionName(request->action));
        if (request->page >= 0)
            drawText(x + width / 2, 2 * ROW + 4, TEXT_PLAIN, ink, "%s",
                     pageName(run, request->page));
        if (past && step <= run->step)
            drawMoment(run, &past[step - 1], x, top);
    }
}

/* ---- The frames now ---- */

static void drawFrame(const PoolRun *run, int position, int x, int y, int height)
{
    const PoolFrame *frame = &run->frames[position];
    const bool touched = position == run->touched;
    const int middle = x + FRAME_WIDTH / 2;
    const int baseline = y + height / 2 - (height == FRAME_HEIGHT ? 10 : 4);
    printf("<g class=\"frame%s\">\n", touched ? " changed" : "");
    drawBox(x, y, FRAME_WIDTH, height, touched ? fillFor(run->outcome) : "#fff", INK);
    if (frame->page == NO_PAGE) {
        drawText(middle, y + height / 2 + 4, TEXT_SMALL, FAINT_INK, "empty");
    } else {
        Buffer standing = {0};
        appendStanding(&standing, run, frame);
        if (touched && run->victim != NO_PAGE && run->requests->widestName < 5)
            drawText(middle, baseline - 3, TEXT_PLAIN, INK,
                     "<tspan fill=\"" BROKEN_INK "\">%s</tspan> → %s", pageName(run, run->victim),
                     pageName(run, frame->page));
        else
            drawText(middle, baseline - 3, TEXT_PLAIN, INK, "%s", pageName(run, frame->page));
        if (frame->pins > 0)
            drawText(x + 5, y + height - 5, TEXT_LEFT, LINK_INK, "%d pin%s", frame->pins,
                     plural(frame->pins));
        if (frame->dirty)
            drawText(x + FRAME_WIDTH - 5, y + height - 5, TEXT_RIGHT, BROKEN_INK, "dirty");
        drawText(middle, y + height / 2 + (height == FRAME_HEIGHT ? 10 : 7), TEXT_SMALL, FAINT_INK,
                 "%s", bufferText(&standing));
        freeBuffer(&standing);
    }
    if (run->policy == BY_CLOCK && position == run->hand)
        printf("<path class=\"hand\" d=\"M%d %dl-9 -7v14z\" fill=\"" LINK_INK "\"/>\n", x + 11,
               y + 12);
    puts("</g>");
}

static int rowsOf(const PoolRun *run)
{
    return (run->frameCount + FRAMES_A_ROW - 1) / FRAMES_A_ROW;
}

static int framesRight(const PoolRun *run)
{
    return LEFT + lesser(run->frameCount, FRAMES_A_ROW) * (FRAME_WIDTH + FRAME_GAP);
}

static void drawRun(PoolRun *run, int top, int height)
{
    char name[POLICY_NAME_BYTES];
    Buffer counts = {0};
    appendCounts(&counts, run);
    drawText(LEFT / 2, top + height / 2 + 6, TEXT_PLAIN, INK, "%s", policyName(run, name));
    drawText(framesRight(run) + FRAME_GAP, top + height / 2 + 4, TEXT_LEFT, INK, "%s",
             bufferText(&counts));
    freeBuffer(&counts);
    for (int i = 0; i < run->frameCount; i++)
        drawFrame(run, i, LEFT + i % FRAMES_A_ROW * (FRAME_WIDTH + FRAME_GAP),
                  top + i / FRAMES_A_ROW * (height + FRAME_GAP), height);
}

void printPoolSvg(PoolRun *runs, int count, const Moment *past)
{
    past = count == 1 ? past : NULL;
    const int frameHeight = count == 1 ? FRAME_HEIGHT : LOW_FRAME_HEIGHT;
    const int runHeight = rowsOf(runs) * (frameHeight + FRAME_GAP);
    const int top = stepsHeight(runs, past) + HEADING;
    const int stepsRight =
        LEFT + lesser(runs->requests->count, STEPS_SHOWN) * columnWidth(runs->requests) + FRAME_GAP;
    const int runsRight = framesRight(runs) + COUNTS_WIDTH;
    startSvg((View){0, stepsRight > runsRight ? stepsRight : runsRight, top + count * runHeight},
             SVG_INLINE, "The frames of a buffer pool");
    drawSteps(runs, past);
    for (int i = 0; rowsOf(runs) == 1 && i < runs->frameCount; i++)
        drawText(LEFT + i * (FRAME_WIDTH + FRAME_GAP) + FRAME_WIDTH / 2, top - 6, TEXT_SMALL,
                 FAINT_INK, "frame %d", i);
    for (int i = 0; i < count; i++)
        drawRun(&runs[i], top + i * runHeight, frameHeight);
    puts("</svg>");
}
