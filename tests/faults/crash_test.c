/* Power loss and kills at every change to the disk, and proof that the harness notices. */
#include <signal.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "judge.h"
#include "scenarios.h"
#include "testing.h"
#include "tx_internal.h"

/* `make test-long` asks for ROUNDS_AT_LENGTH rounds, and must then judge the larger number. */
enum { LEAST_STATES = 10000, LEAST_STATES_AT_LENGTH = 1000000, ROUNDS_AT_LENGTH = 20 };

static void expectNoFinding(const Judge *judge, const char *workload, uint64_t seed)
{
    if (judge->finding[0])
        ck_abort_msg("%s, seed %d: %s", workload, (int)seed, judge->finding);
}

static void crashScript(Judge *judge, Run *run, const Step *script)
{
    watchWith(run, judge);
    EXPECT_OK(runScript(run, script));
    EXPECT(run->disk->held == 0);
    endRun(run);
}

static void crashScenario(Judge *judge, const Scenario *scenario, const Subject *subject,
                          DB_Options options, uint64_t seed)
{
    if (!suits(scenario, subject))
        return;
    Run run;
    setUpRun(&run, subject, options, scenario->setUp, seed);
    crashScript(judge, &run, scenario->script);
    expectNoFinding(judge, scenario->name, seed);
}

START_TEST(everyPowerLossLeavesACommit)
{
    Judge judge = {.followPowerLoss = 160, .followKill = 64};
    uint64_t seed = 0;
    long ofDatabases = 0;
    long ofVersion1 = 0;
    for (int round = 0; round < faultRounds(); round++) {
        for (int i = 0; i < SCENARIOS; i++) {
            const int tree = scenarios[i].kinds & OTHER_TREES ? (i + round) % 3 : 0;
            const Subject *trio[] = {&subjects[TABLE], &subjects[FIXED_TREE + tree],
                                     &subjects[DATABASE]};
            for (int kind = 0; kind < 3; kind++) {
                const long before = judge.states;
                judge.powerLosses = LOSS_KINDS;
                crashScenario(&judge, &scenarios[i], trio[kind],
                              (DB_Options){.cacheFrames = ROOMY_CACHE}, ++seed);
                crashScenario(&judge, &scenarios[i], trio[kind],
                              (DB_Options){.cacheFrames = ROOMY_CACHE, .noSync = true}, ++seed);
                judge.powerLosses = 2;
                tx_openMemberLimit = 2;
                crashScenario(&judge, &scenarios[i], trio[kind],
                              (DB_Options){.cacheFrames = TINY_CACHE, .noSync = round % 2}, ++seed);
                tx_openMemberLimit = TX_OPEN_MEMBERS;
                ofDatabases += trio[kind] == &subjects[DATABASE] ? judge.states - before : 0;
                ofVersion1 += scenarios[i].kinds == OF_VERSION_1 ? judge.states - before : 0;
            }
            crashScenario(&judge, &scenarios[i], &subjects[ROWS_TABLE],
                          (DB_Options){.cacheFrames = (i + round) % 2 ? ROOMY_CACHE : TINY_CACHE},
                          ++seed);
        }
    }
    printf("Judged %ld states after power loss (%ld of databases, %ld of version 1, %ld after an "
           "earlier crash) and %ld kills\n",
           judge.states, ofDatabases, ofVersion1, judge.statesInRecovery, judge.kills);
    EXPECT(judge.states >=
           (faultRounds() < ROUNDS_AT_LENGTH ? LEAST_STATES : LEAST_STATES_AT_LENGTH));
    EXPECT(ofDatabases >= judge.states / 10 && ofVersion1 >= judge.states / 50);
    EXPECT(judge.statesInRecovery >= LEAST_STATES / 10);
}
END_TEST

/* A script that makes sense: it ends without a handle, and has one whenever a step needs it. */
static void inventScript(Random *random, const Subject *subject, Step *script, int length)
{
    static const Step withHandle[] = {CHANGE_FEW, CHANGE_FEW, CHANGE_FEW, CHANGE_MANY,
                                      FILL,       ERASE_MOST, COMMIT,     COMMIT,
                                      COMMIT,     ROLLBACK,   COMPACT,    TOGGLE_NAME_INDEX,
                                      CLOSE,      CRASH,      READ,       TOGGLE_VERSION_INDEX,
                                      REMAKE};
    int at = 0;
    while (at < length - 6) {
        const Step step = withHandle[randomBelow(random, sizeof withHandle / sizeof *withHandle)];
        script[at++] = step;
        if (step != CLOSE && step != CRASH)
            continue;
        const int choice = randomBelow(random, 4);
        if (choice == 0)
            script[at++] = REBUILD;
        if (choice == 1 && subject->calls->destroy) {
            script[at++] = DESTROY;
            script[at++] = CREATE;
        }
        script[at++] = OPEN;
    }
    script[at++] = CLOSE;
    script[at] = END;
}

START_TEST(randomWorkloadsSurvivePowerLoss)
{
    Judge judge = {.powerLosses = 1, .followPowerLoss = 128, .followKill = 128};
    for (uint64_t seed = 0; seed < SMALL_SUBJECTS * (uint64_t)faultRounds(); seed++) {
        Random random = {seed};
        Step script[MOST_OUTCOMES];
        const Subject *subject =
            &subjects[seed % 2 ? TABLE + seed / 2 % 2 * DATABASE : FIXED_TREE + seed / 2 % 3];
        inventScript(&random, subject, script, MOST_OUTCOMES);
        const DB_Options options = {.cacheFrames = 8 + randomBelow(&random, 40),
                                    .noSync = randomBelow(&random, 3) == 0,
                                    .strategy = (DB_Strategy)randomBelow(&random, DB_LRU_K + 1)};
        Run run;
        setUpRun(&run, subject, options, SCRIPT(CREATE, OPEN), seed);
        crashScript(&judge, &run, script);
        expectNoFinding(&judge, "a random script", seed);
    }
}
END_TEST

/* With large pages, a load goes straight to the file, and the log soon outgrows its limit. */
START_TEST(bulkLoadsAndAFullLogSurvivePowerLoss)
{
    const Subject *subject = &subjects[WIDE_TABLE + _i];
    int directLoads = 0; /* now and then a seed's load is small enough for the log */
    for (uint64_t seed = 0; seed < (uint64_t)faultRounds(); seed++) {
        Judge judge = {.powerLosses = 2};
        Run run;
        setUpRun(&run, subject, (DB_Options){.cacheFrames = ROOMY_CACHE},
                 SCRIPT(CREATE, OPEN, CHANGE_FEW, COMMIT), seed);
        const tx_Log *log = &subject->calls->store(&run.handle)->log;
        watchWith(&run, &judge);
        EXPECT_OK(runScript(&run, SCRIPT(FILL, COMMIT)));
        directLoads += contentOf(run.disk, STORE_NAME)->size > log->current.end;

        run.watch = NULL;
        while (log->current.end < TX_LOG_LIMIT - 2 * (size_t)subject->shape.pageSize)
            EXPECT_OK(runScript(&run, SCRIPT(CHANGE_FEW, COMMIT)));
        watchWith(&run, &judge);
        for (const uint32_t generation = log->current.generation;
             log->current.generation == generation;)
            EXPECT_OK(runScript(&run, SCRIPT(CHANGE_FEW, COMMIT)));
        crashScript(&judge, &run, SCRIPT(CHANGE_FEW, COMMIT, CLOSE));
        expectNoFinding(&judge, "a full log", seed);
    }
    EXPECT(2 * directLoads > faultRounds());
}
END_TEST

/* ---- A real process, really killed ---- */

static const Step roundOfWork[] = {CHANGE_MANY, COMMIT,      TOGGLE_NAME_INDEX, CHANGE_FEW,
                                   COMMIT,      CHANGE_MANY, COMPACT,           END};

/* Tells its parent of each state before it commits it, and again after. */
static _Noreturn void workUntilKilled(Run *run, int toParent)
{
    if (runStep(run, OPEN) != RC_OK)
        _exit(EXIT_FAILURE);
    for (const Step *step = roundOfWork;; step = step[1] == END ? roundOfWork : step + 1) {
        const bool commits = *step == COMMIT || *step == COMPACT;
        const State pair[] = {run->committed, commits ? run->working : run->committed};
        if (write(toParent, pair, sizeof pair) != sizeof pair || runStep(run, *step) != RC_OK)
            _exit(EXIT_FAILURE);
    }
}

static void killOnce(Run *run, Random *random)
{
    int ends[2];
    EXPECT(pipe(ends) == 0);
    const pid_t child = fork();
    EXPECT(child >= 0);
    if (child == 0) {
        close(ends[0]);
        workUntilKilled(run, ends[1]);
    }
    close(ends[1]);
    State pair[2];
    for (int steps = 1 + randomBelow(random, 10); steps > 0; steps--)
        EXPECT(read(ends[0], pair, sizeof pair) == sizeof pair);
    nanosleep(&(struct timespec){.tv_nsec = randomBelow(random, 1000000)}, NULL);
    int status;
    EXPECT(kill(child, SIGKILL) == 0 && waitpid(child, &status, 0) == child);
    EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
    while (read(ends[0], pair, sizeof pair) == sizeof pair)
        continue;
    close(ends[0]);

    /* Often only a reader looks, and leaves recovery to the next child. */
    EXPECT_OK(readStateOf(run->subject, STORE_NAME, randomBelow(random, 2), &run->committed));
    EXPECT(sameState(&run->committed, &pair[0]) || sameState(&run->committed, &pair[1]));
    run->working = run->committed;
    run->random = randomNext(random);
}

START_TEST(aKilledProcessLosesNoCommit)
{
    Random random = {(uint64_t)_i};
    Run run;
    startRun(&run, &subjects[_i], (DB_Options){.cacheFrames = 8}, NULL, 1);
    EXPECT_OK(runStep(&run, CREATE));
    for (int kills = 0; kills < 20 * faultRounds(); kills++)
        killOnce(&run, &random);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, everyPowerLossLeavesACommit);
    tcase_add_test(tests, randomWorkloadsSurvivePowerLoss);
    tcase_add_loop_test(tests, bulkLoadsAndAFullLogSurvivePowerLoss, 0, 2);
    tcase_add_loop_test(tests, aKilledProcessLosesNoCommit, 0, SMALL_SUBJECTS);
}
