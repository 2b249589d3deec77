/* Crashes a run at every change to its disk, and judges what each crash leaves. */
#ifndef MINIDB_JUDGE_H
#define MINIDB_JUDGE_H

#include "workload.h"

typedef struct {
    /* How many power losses are tried at each point. */
    int powerLosses;
    /* One in so many is followed by recovery, more work and more crashes; 0 for none. */
    int followPowerLoss;
    int followKill;

    long states; /* that a power loss left */
    long statesInRecovery;
    long kills;
    char finding[DB_MESSAGE_BYTES + 256]; /* the first thing that was wrong, or "" */
} Judge;

/* From now on the run is crashed at every point. */
void watchWith(Run *run, Judge *judge);

/* Notes a finding, unless there is one already, and returns false. */
bool convict(Judge *judge, const Run *run, const char *format, ...) DB_PRINTF(3);

/*
 * For a run without a handle: checks that readers and writers find the same sound state, which is
 * one of its outcomes, and takes that as committed. With `goOn`, changes it and commits.
 */
bool takeStock(Judge *judge, Run *run, bool goOn);

/* Cuts the power once, and judges what is left. */
void cutPower(Judge *judge, Run *run, Loss loss);

/* How many times the quick run's work is wanted: $FAULT_ROUNDS, or 1. */
int faultRounds(void);

#endif
