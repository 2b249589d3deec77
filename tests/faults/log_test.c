/* Logs that are damaged, unreadable, or not the store's own. */
#include "scenarios.h"
#include "table_admin.h"
#include "testing.h"
#include "tx_log_format.h"

enum { COMMITS = 4 };

/* A store that was killed with commits in its log, and the state after each of them. */
typedef struct {
    Run run;
    State states[COMMITS + 1];
    size_t ends[COMMITS + 1];
    Name log; /* the file that has them */
} History;

static void makeHistory(History *history, const Subject *subject, uint64_t seed)
{
    Run *run = &history->run;
    setUpRun(run, subject, (DB_Options){.cacheFrames = ROOMY_CACHE}, filledAndClosed, seed);
    EXPECT_OK(runStep(run, OPEN));
    for (int i = 0; i <= COMMITS; i++) {
        if (i > 0)
            EXPECT_OK(runScript(run, SCRIPT(CHANGE_FEW, COMMIT)));
        history->states[i] = run->committed;
        history->ends[i] = subject->calls->store(&run->handle)->log.current.end;
    }
    history->log = currentLogName(run);
    EXPECT_OK(runStep(run, CRASH));
}

static void expectState(const Run *run, const State *expected)
{
    for (int readOnly = 1; readOnly >= 0; readOnly--) {
        State seen;
        EXPECT_OK(readStateOf(run->subject, STORE_NAME, readOnly, &seen));
        EXPECT(sameState(&seen, expected));
    }
}

static int commitsBefore(const History *history, size_t offset)
{
    int commits = 0;
    while (commits < COMMITS && history->ends[commits + 1] <= offset)
        commits++;
    return commits;
}

static void expectRefusalAndSalvage(Run *run, const char *log, const State *beforeDamage)
{
    State seen;
    int64_t saved;
    int64_t lost;
    const size_t logSize = contentOf(run->disk, log)->size;
    for (int readOnly = 0; readOnly <= 1; readOnly++)
        EXPECT_ERROR(RC_FILE_DAMAGED, log, readStateOf(run->subject, STORE_NAME, readOnly, &seen));
    EXPECT(contentOf(run->disk, log)->size == logSize);
    EXPECT_OK(run->subject->calls->salvage(run->subject, STORE_NAME, COPY_NAME, &saved, &lost));
    EXPECT_OK(readStateOf(run->subject, COPY_NAME, true, &seen));
    EXPECT(sameState(&seen, beforeDamage));
    EXPECT(lost > 0);
}

/* Even in the last commit, since its writer has noted after it that it was synced. */
START_TEST(aFlippedBitInTheLogIsReported)
{
    History history;
    makeHistory(&history, &subjects[_i], 1);
    for (size_t at = 0; at < history.ends[COMMITS]; at += at < 96 ? 1 : 13) {
        Run run;
        branchRun(&run, &history.run, afterKill(history.run.disk));
        contentOf(run.disk, history.log.text)->bytes[at] ^= (uint8_t)(1U << at % 8);
        expectRefusalAndSalvage(&run, history.log.text,
                                &history.states[commitsBefore(&history, at)]);
        endRun(&run);
    }
    endRun(&history.run);
}
END_TEST

/* To recovery this looks like a crash in the middle of the commit. Salvage must own up to it. */
START_TEST(salvageCountsADamagedLastCommitWhoseEndIsTorn)
{
    History history;
    int64_t saved;
    int64_t lost;
    makeHistory(&history, &subjects[TABLE], 1);
    uint8_t *log = contentOf(history.run.disk, history.log.text)->bytes;
    memset(log + history.ends[COMMITS - 1], 0, TX_MARK_BYTES);
    log[history.ends[COMMITS] + TX_MARK_CRC] ^= 1;
    EXPECT_OK(tableCalls.salvage(&subjects[TABLE], STORE_NAME, COPY_NAME, &saved, &lost));
    EXPECT(lost > 0);
    expectState(&history.run, &history.states[COMMITS - 1]);
    endRun(&history.run);
}
END_TEST

/* A connection that reads on from where it was must not take damage for the end of the log. */
START_TEST(damageAheadOfAnIdleConnectionIsReported)
{
    Run run;
    DB_Database *idle;
    setUpRun(&run, &subjects[DATABASE], (DB_Options){0}, filledAndClosed, 1);
    EXPECT_OK(runScript(&run, SCRIPT(OPEN, CHANGE_FEW, COMMIT)));
    EXPECT_OK(openDatabase(&idle, STORE_NAME, NULL));
    const size_t known = databaseCalls.store(&run.handle)->log.current.end;
    EXPECT_OK(runScript(&run, SCRIPT(CHANGE_FEW, COMMIT, CHANGE_FEW, COMMIT)));
    contentOf(run.disk, currentLogName(&run).text)->bytes[known + (size_t)_i * TX_MARK_BYTES] ^= 1;
    EXPECT_ERROR(RC_FILE_DAMAGED, "acknowledged", beginWrite(idle));
    EXPECT_ERROR(RC_FILE_DAMAGED, "acknowledged", beginRead(idle));
    EXPECT_OK(closeDatabase(idle));
    EXPECT_OK(runStep(&run, CLOSE));
    endRun(&run);
}
END_TEST

START_TEST(aLogCutShortGivesItsWholeCommits)
{
    History history;
    makeHistory(&history, &subjects[_i], 2);
    for (size_t size = 0; size <= history.ends[COMMITS]; size += size < 64 ? 1 : 8) {
        Run run;
        branchRun(&run, &history.run, afterKill(history.run.disk));
        contentOf(run.disk, history.log.text)->size = size;
        expectState(&run, &history.states[commitsBefore(&history, size)]);
        endRun(&run);
    }
    endRun(&history.run);
}
END_TEST

START_TEST(aReadErrorFailsRecoveryAndKeepsTheLog)
{
    History history;
    makeHistory(&history, &subjects[_i / 2], 3);
    long failures = 0;
    for (bool struck = true; struck; failures += struck) {
        Run run;
        branchRun(&run, &history.run, afterKill(history.run.disk));
        run.options.readOnly = _i % 2;
        run.disk->fault = (Fault){.kind = READ_CALL, .countdown = failures + 1};
        const RC rc = runStep(&run, OPEN);
        struck = run.disk->fault.struck;
        run.disk->fault = (Fault){0};
        EXPECT(rc == (struck ? RC_READ_FAILED : RC_OK));
        if (!struck)
            EXPECT_OK(runStep(&run, CLOSE));
        expectState(&run, &history.states[COMMITS]);
        endRun(&run);
    }
    EXPECT(failures > COMMITS);
    endRun(&history.run);
}
END_TEST

static void copyLog(const Run *from, Disk *to)
{
    for (unsigned which = 0; which < TX_LOG_FILES; which++) {
        const Name name = logName(from->subject, which);
        putFile(to, name.text, contentOf(from->disk, name.text));
    }
}

START_TEST(aLogBesideAnotherStoreIsNotApplied)
{
    History history;
    makeHistory(&history, &subjects[_i], 4);
    Run other;
    setUpRun(&other, &subjects[_i], (DB_Options){0}, filledAndClosed, 5);
    copyLog(&history.run, other.disk);
    expectState(&other, &other.committed);
    endRun(&other);
    endRun(&history.run);
}
END_TEST

START_TEST(aLogBesideNoStoreIsNotApplied)
{
    History history;
    makeHistory(&history, &subjects[_i], 6);
    Run *run = &history.run;
    putFile(run->disk, STORE_NAME, NULL);
    expectState(run, &(State){0});
    EXPECT_OK(runStep(run, CREATE));
    expectState(run, &(State){.exists = true});
    endRun(run);
}
END_TEST

START_TEST(aLogBesideABackupIsNotApplied)
{
    Run run;
    setUpRun(&run, &subjects[FIXED_TREE], (DB_Options){0},
             SCRIPT(CREATE, OPEN, FILL, COMMIT, BACKUP, CHANGE_FEW, COMMIT, CRASH), 7);
    putFile(run.disk, STORE_NAME, contentOf(run.disk, COPY_NAME));
    expectState(&run, &run.copy.states[0]);
    endRun(&run);
}
END_TEST

/* The copy is as new as a copy can be: the log's first commit is the next change. */
static void putLogBesideOlderCopy(Run *copy, const Subject *subject)
{
    Run run;
    setUpRun(&run, subject, (DB_Options){0}, filledAndClosed, 8);
    branchRun(copy, &run, afterKill(run.disk));
    useDisk(run.disk);
    EXPECT_OK(runScript(&run, SCRIPT(OPEN, CHANGE_MANY, COMMIT, CRASH)));
    copyLog(&run, copy->disk);
    endRun(&run);
    useDisk(copy->disk);
}

START_TEST(aLogBesideAnOlderCopyIsNotApplied)
{
    Run copy;
    putLogBesideOlderCopy(&copy, &subjects[_i]);
    expectState(&copy, &copy.committed);
    endRun(&copy);
}
END_TEST

START_TEST(notEvenIfTheCopysHeaderIsDamaged)
{
    Run copy;
    State seen;
    putLogBesideOlderCopy(&copy, &subjects[_i]);
    contentOf(copy.disk, STORE_NAME)->bytes[SM_HEADER_BYTES - 1] ^= 1;
    EXPECT_ERROR(RC_FILE_DAMAGED, "/r: page 0",
                 readStateOf(copy.subject, STORE_NAME, false, &seen));
    endRun(&copy);
}
END_TEST

START_TEST(anIndexFromAnotherTimeOrTableIsRefused)
{
    Run run;
    Run other;
    State seen;
    setUpRun(&other, &subjects[TABLE], (DB_Options){0}, filledAndClosed, 9 + (uint64_t)_i % 2);
    setUpRun(&run, &subjects[TABLE], (DB_Options){0}, filledAndClosed, 9);
    EXPECT_OK(runScript(&run, SCRIPT(OPEN, CHANGE_MANY, COMMIT, _i / 2 ? CRASH : CLOSE)));
    putFile(run.disk, NAME_INDEX_NAME, contentOf(other.disk, NAME_INDEX_NAME));
    for (int readOnly = 1; readOnly >= 0; readOnly--)
        EXPECT_ERROR(RC_FILE_DAMAGED, NAME_INDEX_NAME,
                     readStateOf(run.subject, STORE_NAME, readOnly, &seen));
    EXPECT_OK(runStep(&run, REBUILD));
    expectState(&run, &run.committed);
    endRun(&run);
    endRun(&other);
}
END_TEST

static void openStrayIndex(Run *run)
{
    Run killed;
    State seen;
    BTreeHandle *index;
    branchRun(&killed, run, afterKill(run->disk));
    EXPECT_OK(readStateOf(run->subject, STORE_NAME, true, &seen));
    if (!seen.indexed[NAME_ATTR] && contentOf(killed.disk, NAME_INDEX_NAME)) {
        EXPECT_RC(RC_FILE_DAMAGED, openBtree(&index, NAME_INDEX_NAME));
        ++*(int *)run->watcher;
    }
    endRun(&killed);
    useDisk(run->disk);
}

START_TEST(anIndexThatWasNeverCommittedCannotBeRead)
{
    Run run;
    int strays = 0;
    setUpRun(&run, &subjects[TABLE], (DB_Options){0},
             SCRIPT(CREATE, OPEN, CHANGE_MANY, TOGGLE_NAME_INDEX), 11);
    run.watch = openStrayIndex;
    run.watcher = &strays;
    EXPECT_OK(runStep(&run, CLOSE));
    EXPECT(strays > 0);
    endRun(&run);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, aFlippedBitInTheLogIsReported, 0, SMALL_SUBJECTS);
    tcase_add_test(tests, salvageCountsADamagedLastCommitWhoseEndIsTorn);
    tcase_add_loop_test(tests, damageAheadOfAnIdleConnectionIsReported, 0, 2);
    tcase_add_loop_test(tests, aLogCutShortGivesItsWholeCommits, 0, SMALL_SUBJECTS);
    tcase_add_loop_test(tests, aReadErrorFailsRecoveryAndKeepsTheLog, 0, 4);
    tcase_add_loop_test(tests, aLogBesideAnotherStoreIsNotApplied, TABLE, FIXED_TREE + 1);
    tcase_add_loop_test(tests, aLogBesideNoStoreIsNotApplied, TABLE, FIXED_TREE + 1);
    tcase_add_test(tests, aLogBesideABackupIsNotApplied);
    tcase_add_loop_test(tests, aLogBesideAnOlderCopyIsNotApplied, TABLE, FIXED_TREE + 1);
    tcase_add_loop_test(tests, notEvenIfTheCopysHeaderIsDamaged, TABLE, FIXED_TREE + 1);
    tcase_add_loop_test(tests, anIndexFromAnotherTimeOrTableIsRefused, 0, 4);
    tcase_add_test(tests, anIndexThatWasNeverCommittedCannotBeRead);
}
