/*
 * What is asked of each layer of an engine. Take the buffer manager:
 *
 *     a call     is a row of the layer's table, such as pinPage on page A
 *     a step     is a call with its numbers filled in, such as pinPage on page 3
 *     a topic    is one line of the report, such as "LRU", and says how steps are drawn at random
 *     a case     is one sequence of steps that was drawn for a topic
 *     the model  follows a case, and drops each step whose outcome the assignment leaves free
 *
 * The right answer to a step is the one that minidb gives.
 */
#ifndef MINIDB_SHELL_GRADE_LAYER_H
#define MINIDB_SHELL_GRADE_LAYER_H

#include <stdbool.h>
#include <stdint.h>

#include "buffer.h"
#include "driver/grade_driver.h"

typedef GradeStep Step;
typedef struct Layer Layer;

/* Starts as {0}. */
typedef struct {
    Step *steps;
    int count;
} Sequence;

void addStep(Sequence *sequence, Step step);
Sequence copySequence(const Sequence *sequence);
void freeSequence(Sequence *sequence);

/*
 * A topic may have a watching call, such as getFrameContents, which looks at the engine's state
 * after every change. makeLegal adds the calls that watch, start and stop; moves never emit them.
 */
typedef enum {
    PLAIN = 0,
    NAMES_A = 1 << 0, /* A is a key or a page number: shrinking renames it in all steps at once */
    NAMES_B = 1 << 1,
    NAMES_C = 1 << 2,
    CHANGES = 1 << 3,  /* the topic's watching call follows it */
    WATCHES = 1 << 4,  /* it only looks, and the report shows it only where it goes wrong */
    STARTS = 1 << 5,   /* is added at the start of each process */
    STOPS = 1 << 6,    /* is added before a restart */
    RESTARTS = 1 << 7, /* the steps that follow go to a new process */
    OPENS = 1 << 8,    /* opens a file, table or tree that exists */
    CLOSES = 1 << 9,   /* closes it, or shuts a pool down */
    REMOVES = 1 << 10  /* deletes a key, so that the topic's judgeRemoval applies */
} CallFlag;

typedef struct {
    unsigned flags;
    /* A C expression that gives the answer in words, such as sayCode(closePageFile(...)). */
    const char *text;
    const char *rule; /* what the report quotes if the answer is wrong */
} Call;

/*
 * A layer lists its calls once, as X(NAME, flags, expression, rule). From that list DEFINE_CALLS
 * makes an enum of the names, the table `calls`, and `perform`, which makes a call on minidb.
 */
#define CALL_NAME(name, flags, expression, rule) name,
#define CALL_ENTRY(name, flags, expression, rule) {flags, #expression, rule},
#define CALL_CASE(name, flags, expression, rule)                                                   \
    case name:                                                                                     \
        return expression;
#define DEFINE_CALLS(LIST)                                                                         \
    enum { NO_CALL, LIST(CALL_NAME) CALL_COUNT };                                                  \
    _Static_assert(CALL_COUNT < 64, "a set of calls must fit 64 bits, with one to spare");         \
    static const Call calls[] = {{PLAIN, "\"\"", ""}, LIST(CALL_ENTRY)};                           \
    static const char *perform(const Step *step)                                                   \
    {                                                                                              \
        switch (step->call) {                                                                      \
            LIST(CALL_CASE)                                                                        \
        default:                                                                                   \
            return "";                                                                             \
        }                                                                                          \
    }

/* ---- Topics ---- */

/* Draws the steps of one case. Those that the model does not allow are dropped afterwards. */
typedef struct {
    const Layer *layer;
    uint64_t random;
    int size;   /* how many moves the case has */
    int second; /* 1 while steps go to the second of two handles */
    int chosen; /* a number that a topic's opening leaves for its moves */
    Sequence drawn;
} Maker;

/* From `least` to `greatest`, both included. */
int drawNumber(Maker *maker, int least, int greatest);
/* Adds a step. The numbers stand for A, B and C in the call's text. */
void emit(Maker *maker, int call, int a, int b, int c);

/* A move emits a few steps that belong together, such as a pin and its unpin. */
typedef void Move(Maker *maker);

/* These two close the handle and open it again, through the calls flagged CLOSES and OPENS. */
Move reopen, reopenInNewProcess;
/* The steps that follow go to the other one of two files, pools, tables or trees. */
Move switchHandles;

typedef enum {
    SAME_ANSWER,
    FREE_DIFFERENCE, /* allowed, but the rest of the case can no longer be compared */
    WRONG_ANSWER,
    WRONG_SHAPE
} Agreement;

/* Judges the watching call's answer, and may name a rule other than that call's. */
typedef Agreement Judge(const char *expected, const char *got, const char **rule);

enum { MOST_MOVES = 10 };

typedef struct {
    const char *name;
    Move *opening;
    Move *moves[MOST_MOVES]; /* drawn with equal chances; with none, there is only one case */
    Move *ending;
    int watch;           /* the watching call, or 0 */
    Judge *judge;        /* NULL compares the texts */
    Judge *judgeRemoval; /* replaces `judge` after a call flagged REMOVES */
    const char *rule;    /* replaces the watching call's rule, unless it is NULL */
    const char *needs;   /* an earlier topic that must hold */
    Move *probe;         /* for an optional part: an engine that fails this does not have it */
    const char *absence; /* this answer means that the watching call is only a stub */
    const char *unless;  /* an engine that defines this function may break the topic's rule */
    bool large;          /* its one case is too long to run under the sanitizer */
} Topic;

struct Layer {
    const char *name;
    const char *header;           /* the engine's header, such as buffer_mgr.h */
    const char *helpers;          /* the driver's header for this layer */
    const char *const *functions; /* ends with NULL; a folder with the first has the layer */
    const Layer *alsoCalls;       /* a lower layer whose functions the helpers call */
    const Call *calls;
    int callCount;
    GradePerform *perform; /* makes a call on minidb */
    size_t modelSize;      /* the model starts as zeros */
    /*
     * Whether the assignments fix the step's outcome at this point. If they do, it updates the
     * model, and may also set a number of the step that follows from the others.
     */
    bool (*admits)(void *model, Step *step);
    const Topic *topics;    /* ends with {0} */
    int leastName;          /* shrinking renames keys and pages from this number up */
    int pictureCall;        /* the watching call that prints a tree, or 0 */
    const char *closedRule; /* quoted too if a failure needs a close */
    const char *secondRule; /* quoted too if it needs a second handle */
};

enum { LAYER_COUNT = 5 };
extern const Layer storageLayer, bufferLayer, expressionLayer, recordLayer, treeLayer;
/* Lowest first. */
extern const Layer *const layers[LAYER_COUNT];

/* For a model to admit something only once: sets the flag, and says whether it was clear. */
static inline bool setOnce(bool *flag)
{
    const bool wasClear = !*flag;
    *flag = true;
    return wasClear;
}

static inline bool hasFlag(const Layer *layer, const Step *step, unsigned flags)
{
    return (layer->calls[step->call].flags & flags) != 0;
}

/*
 * Keeps the steps that the model admits, and adds afresh the calls that start, stop and watch. A
 * step whose call is 0 is dropped.
 */
Sequence makeLegal(const Layer *layer, int watch, const Sequence *steps);

/* The same seed, topic and size always give the same steps. */
Sequence drawCase(const Layer *layer, const Topic *topic, uint64_t seed, int size);
Sequence drawProbe(const Layer *layer, const Topic *topic);

/* The step as C: the whole expression, or only the call inside it. */
void showExpression(Buffer *out, const Layer *layer, const Step *step);
void showCall(Buffer *out, const Layer *layer, const Step *step);

#endif
