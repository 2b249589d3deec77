/* Every read, write, sync, other system call and allocation fails in turn; and the disk fills. */
#include "judge.h"
#include "scenarios.h"
#include "testing.h"
#include "tx_internal.h"

typedef struct {
    Judge judge;
    Run run;
    Fault fault; /* as it was set */
    size_t room;
} Trial;

static void heal(Run *run)
{
    run->disk->fault = (Fault){0};
    run->disk->room = 0;
}

static bool isTransient(const Trial *trial)
{
    return !trial->fault.forGood && trial->room == 0;
}

/*
 * A failed sync can take commits with it, and leave a handle beyond repair, only with noSync. But
 * it can also drop the note that the last commit was synced, and a second failure then looks the
 * same.
 */
static bool mayLoseCommits(const Trial *trial)
{
    const Run *run = &trial->run;
    const bool looksSo = trial->fault.forGood && isOpen(&run->handle) &&
                         run->subject->calls->store(&run->handle)->log.broken;
    return trial->fault.kind == SYNC_CALL && (run->options.noSync || looksSo);
}

static bool namesTheCause(const Trial *trial, RC rc)
{
    if (!RC_message || !RC_message[0])
        return false;
    if (trial->room > 0)
        return rc == RC_DISK_FULL;
    switch (trial->fault.kind) {
    case READ_CALL:
        return rc == RC_READ_FAILED;
    case OTHER_CALL:
        return rc == RC_READ_FAILED || rc == RC_WRITE_FAILED;
    case ALLOCATION:
        return rc == RC_NO_MEMORY;
    default:
        return rc == RC_WRITE_FAILED || (mayLoseCommits(trial) && rc == RC_FILE_DAMAGED);
    }
}

static bool holdsPins(const Run *run)
{
    const bm_Pool *pool = &run->subject->calls->store(&run->handle)->pool;
    for (uint32_t i = 0; i < pool->used; i++)
        if (pool->frames[i].pins > 0)
            return true;
    return false;
}

/* A handle either shows that the failed call changed nothing, or refuses to go on. */
static bool checkHandle(Trial *trial, bool mayRefuse)
{
    Run *run = &trial->run;
    if (holdsPins(run))
        return convict(&trial->judge, run, "a pin was leaked");
    const Fault fault = run->disk->fault;
    const size_t room = run->disk->room;
    heal(run);
    const RC rc = runStep(run, READ);
    run->disk->fault = fault;
    run->disk->room = room;
    return rc == RC_OK || (mayRefuse && rc == RC_TRANSACTION_FAILED) ||
           (mayLoseCommits(trial) && namesTheCause(trial, rc)) ||
           convict(&trial->judge, run, "after the failure, reading got %d", rc);
}

/* Rolls back, and goes on with the same handle. */
static bool carryOn(Trial *trial)
{
    Run *run = &trial->run;
    RC rc = runStep(run, ROLLBACK);
    heal(run);
    if (rc != RC_OK && !isTransient(trial))
        rc = runStep(run, ROLLBACK);
    if (rc == RC_OK && run->committed.exists) {
        withdraw(&run->store);
        rc = checkHandle(trial, false) ? runScript(run, SCRIPT(CHANGE_FEW, COMMIT, READ)) : RC_OK;
    }
    return rc == RC_OK || mayLoseCommits(trial) ||
           convict(&trial->judge, run, "with the fault gone, the handle got %d", rc);
}

static void closeAfterFailure(Trial *trial)
{
    Run *run = &trial->run;
    const bool failed = run->subject->calls->store(&run->handle)->state == TX_FAILED;
    const bool discarded = !run->working.exists;
    if (failed && !discarded && run->subject->calls->close(&run->handle) != RC_TRANSACTION_FAILED)
        convict(&trial->judge, run, "closing a failed handle did not say so");
    if (isOpen(&run->handle))
        (void)runStep(run, CLOSE);
}

static bool leftScratchFile(const Disk *disk)
{
    for (int i = 0; i < disk->seen.count; i++)
        if (strstr(disk->seen.names[i].text, TX_SCRATCH_ENDING))
            return true;
    return false;
}

static void handleFailure(Trial *trial, RC rc)
{
    Run *run = &trial->run;
    if (!namesTheCause(trial, rc))
        convict(&trial->judge, run, "the failure was reported as %d", rc);
    if (isOpen(&run->handle) && run->working.exists && checkHandle(trial, true) &&
        diskRandom(run->disk) % 2)
        carryOn(trial);
    if (isOpen(&run->handle))
        closeAfterFailure(trial);
    /* Only a fault that lasts can keep a failed call from being undone. */
    if (isTransient(trial) && !mayLoseCommits(trial)) {
        withdraw(&run->store);
        withdraw(&run->copy);
    }
    /* A file that could not be locked may be somebody else's, and so has to stay. */
    if (trial->fault.kind != OTHER_CALL && trial->fault.kind != SYNC_CALL &&
        leftScratchFile(run->disk))
        convict(&trial->judge, run, "a scratch file was left");
}

static void crashOnceStruck(Run *run)
{
    Trial *trial = run->watcher;
    if (run->disk->fault.countdown == 0)
        cutPower(&trial->judge, run, (Loss)diskRandomBelow(run->disk, LOSS_KINDS));
}

/* Returns false if the script ended without meeting the fault. */
static bool runTrial(Trial *trial, Run *start, const Scenario *scenario)
{
    Run *run = &trial->run;
    branchRun(run, start, afterKill(start->disk));
    run->disk->fault = trial->fault;
    run->disk->room = trial->room;
    /* What a failed sync has dropped shows only at a power loss, however much later that comes. */
    if (trial->room == 0 && (trial->fault.kind == SYNC_CALL || diskRandom(run->disk) % 64 == 0))
        run->watch = crashOnceStruck;
    run->watcher = trial;

    RC_message = NULL;
    const RC rc = runScript(run, scenario->script);
    const bool struck = run->disk->fault.struck || rc != RC_OK;
    if (rc != RC_OK)
        handleFailure(trial, rc);
    heal(run);
    if (run->disk->held > 0)
        convict(&trial->judge, run, "a descriptor or a cache was leaked");
    if (run->disk->syncs > 0)
        cutPower(&trial->judge, run, LOSE_SOME);
    takeStock(&trial->judge, run, run->watch != NULL);
    endRun(run);
    if (trial->judge.finding[0])
        ck_abort_msg("%s, call %ld of kind %d%s, room %zu: %s", scenario->name,
                     trial->fault.countdown, trial->fault.kind,
                     trial->fault.forGood ? " for good" : "", trial->room, trial->judge.finding);
    return struck;
}

/* Each returns the number of trials that met their fault. */
typedef long Series(Run *start, const Scenario *scenario, CallKind kind);

static long failEachCall(Run *start, const Scenario *scenario, CallKind kind)
{
    /* To salvage, a page that cannot be read is one more that is lost. So is a member. */
    const bool losesMembers = kind == OTHER_CALL && start->subject == &subjects[DATABASE];
    if ((kind == READ_CALL || losesMembers) && scenario->script[0] == SALVAGE)
        return 0;
    for (long call = 1;; call++) {
        Trial once = {.fault = {kind, call, false, false}};
        Trial forGood = {.fault = {kind, call, true, false}};
        if (!runTrial(&once, start, scenario))
            return 2 * (call - 1);
        EXPECT(runTrial(&forGood, start, scenario));
    }
}

static long fillTheDisk(Run *start, const Scenario *scenario, CallKind kind)
{
    const size_t step = (size_t)start->subject->shape.pageSize * 2 / 3;
    for (long trials = 0;; trials++) {
        Trial trial = {.fault.kind = kind,
                       .room = bytesInUse(start->disk) + 1 + (size_t)trials * step};
        if (!runTrial(&trial, start, scenario))
            return trials;
    }
}

static long runSeries(Series *series, CallKind kind, const Scenario *scenario,
                      const Subject *subject, DB_Options options, uint64_t seed)
{
    if (!suits(scenario, subject))
        return 0;
    Run start;
    setUpRun(&start, subject, options, scenario->setUp, seed);
    const long trials = series(&start, scenario, kind);
    endRun(&start);
    return trials;
}

/* The quick run takes the configurations in turn, and the long run all of them. */
static long runEverySeries(Series *series, CallKind kind)
{
    static const DB_Options configurations[] = {{.cacheFrames = ROOMY_CACHE},
                                                {.cacheFrames = 12},
                                                {.cacheFrames = ROOMY_CACHE, .noSync = true},
                                                {.cacheFrames = TINY_CACHE},
                                                {.cacheFrames = 12, .noSync = true}};
    const int count = faultRounds() > 1 ? 5 : 3;
    long trials = 0;
    for (int round = 0; round < faultRounds(); round++) {
        for (int i = 0; i < SCENARIOS; i++) {
            const int turn = round + i + (int)kind;
            const uint64_t seed = (uint64_t)round * SCENARIOS + (uint64_t)i;
            trials += runSeries(series, kind, &scenarios[i], &subjects[TABLE],
                                configurations[turn % count], seed);
            if (faultRounds() > 1 || turn % 2)
                trials += runSeries(series, kind, &scenarios[i], &subjects[ROWS_TABLE],
                                    configurations[(turn / 2) % count], seed);
            const int tree = scenarios[i].kinds & OTHER_TREES ? turn % 3 : 0;
            trials += runSeries(series, kind, &scenarios[i], &subjects[FIXED_TREE + tree],
                                configurations[(turn + 2) % 5], seed);
            trials += runSeries(series, kind, &scenarios[i], &subjects[DATABASE],
                                configurations[(turn + 1) % count], seed);
        }
    }
    return trials;
}

START_TEST(everyCallFailsInTurn)
{
    static const char *const names[] = {"reads", "writes", "syncs", "other calls", "allocations"};
    const long trials = runEverySeries(failEachCall, (CallKind)_i);
    printf("Judged %ld failures of %s\n", trials, names[_i]);
    EXPECT(trials >= 300);
}
END_TEST

START_TEST(aFullDiskAndThenRoom)
{
    const long trials = runEverySeries(fillTheDisk, WRITE_CALL);
    printf("Judged %ld full disks\n", trials);
    EXPECT(trials >= 300);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, everyCallFailsInTurn, 0, CALL_KINDS);
    tcase_add_test(tests, aFullDiskAndThenRoom);
}
