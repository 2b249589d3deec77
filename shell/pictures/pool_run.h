/*
 * A run gives the requests to one of the library's classic pools. The pool chooses each victim. The
 * run notes each frame's history only so that it can explain that choice.
 */
#ifndef MINIDB_SHELL_POOL_RUN_H
#define MINIDB_SHELL_POOL_RUN_H

#include "buffer_mgr.h"
#include "explanation.h"
#include "pool_requests.h"

/* The first five are the library's ReplacementStrategy, in the same order. */
typedef enum { BY_FIFO, BY_LRU, BY_CLOCK, BY_LFU, BY_LRU_K, BY_OPT, POLICIES } Policy;

enum { MOST_K = 16, POLICY_NAME_BYTES = 16 };

/* A frame and its history. Every time in it is the number of a step. */
typedef struct {
    int page; /* or NO_PAGE */
    bool dirty;
    int pins;

    int loaded;
    int uses;
    int lastUses[MOST_K]; /* the latest first; only the first `uses` of them are set */
    int nextPin;
    bool referenced; /* CLOCK's bit */
} PoolFrame;

typedef enum { OUTCOME_HIT, OUTCOME_MISS, OUTCOME_DONE, OUTCOME_REFUSED } Outcome;

typedef struct {
    const Requests *requests;
    Policy policy;
    int k;
    int frameCount;
    BM_BufferPool pool;
    PoolFrame *frames;
    int hand; /* the frame that CLOCK's hand points to */
    int hits;

    /* What happened in the last step. */
    int step;
    Outcome outcome;
    int touched; /* the frame, or -1 */
    int victim;  /* the page that left it, or NO_PAGE */
    Explanation explanation;
} PoolRun;

/* The caller sets the first four fields and zeroes the rest. Close the run even if this fails. */
RC openRun(PoolRun *run, const char *path);
void closeRun(PoolRun *run);

/* A request that the pool refuses is a step like any other. */
Status takeRequest(PoolRun *run);

/* ---- pool_reasons.c ---- */

/* "FIFO", "LRU-2" */
const char *policyName(const PoolRun *run, char name[POLICY_NAME_BYTES]);
const char *pageName(const PoolRun *run, int page);
void appendCounts(Buffer *text, PoolRun *run);

/* Appends why the page in this frame had to go. For CLOCK, it moves the hand there. */
void explainVictim(PoolRun *run, int frame, Buffer *text);

/* Appends what the policy goes by for this page, such as "used at 4". */
void appendStanding(Buffer *text, const PoolRun *run, const PoolFrame *frame);

#endif
