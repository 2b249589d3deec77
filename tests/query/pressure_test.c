/* Every algorithm under pressure: skew, huge rows, little memory, and a system that fails. */
#include <errno.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "db_memory.h"
#include "engine.h"
#include "query_left_join.h"
#include "sm_system.h"

enum { BUDGET = 64 << 10, TEXT_BYTES = 1 << 20, KEY = 0, NUMBER = 1, TEXT = 2, OFFSET = 2 };

typedef enum {
    HASH_JOIN = QY_JOIN_HASH,
    MERGE_JOIN = QY_JOIN_MERGE,
    NESTED_JOIN = QY_JOIN_NESTED,
    INDEX_JOIN = QY_JOIN_INDEX,
    HASH_GROUP,
    SORT_GROUP,
    SORT,
    FIRST_ROWS, /* a limit over a projection of a sort */
    UNION,
    ALGORITHMS
} Algorithm;

/* ---- A system that is watched, and that can fail ---- */

static struct {
    long callsBeforeFault; /* negative for never */
    bool failsForGood;
    bool struck;
    bool temporary[1024];
    int openFiles;
    int mostOpenFiles;
    size_t reserved;
    size_t mostReserved;
} watched = {.callsBeforeFault = -1};

static bool strikes(void)
{
    if (watched.callsBeforeFault-- == 0 || (watched.struck && watched.failsForGood))
        return watched.struck = true;
    return false;
}

static bool failsFiles;

static int openTemporary(int *fd)
{
    const int error = failsFiles && strikes() ? EMFILE : sm_posix.openTemporary(fd);
    if (error == 0) {
        watched.temporary[*fd] = true;
        if (++watched.openFiles > watched.mostOpenFiles)
            watched.mostOpenFiles = watched.openFiles;
    }
    return error;
}

static int closeFile(int fd)
{
    watched.openFiles -= watched.temporary[fd];
    watched.temporary[fd] = false;
    return sm_posix.close(fd);
}

static int readFileAt(int fd, void *bytes, size_t size, uint64_t offset, size_t *got)
{
    if (!failsFiles || !watched.temporary[fd] || !strikes())
        return sm_posix.read(fd, bytes, size, offset, got);
    *got = 0;
    return watched.failsForGood ? EIO : 0;
}

static int writeFileAt(int fd, const void *bytes, size_t size, uint64_t offset)
{
    const bool fails = failsFiles && watched.temporary[fd] && strikes();
    return fails ? ENOSPC : sm_posix.write(fd, bytes, size, offset);
}

static int reserve(size_t size, void **memory)
{
    if (db_allocationFault && strikes())
        return ENOMEM;
    watched.reserved += size;
    if (watched.reserved > watched.mostReserved)
        watched.mostReserved = watched.reserved;
    return sm_posix.reserve(size, memory);
}

static void release(void *memory, size_t size)
{
    watched.reserved -= size;
    sm_posix.release(memory, size);
}

static void watchSystem(void)
{
    static sm_System system;
    system = sm_posix;
    system.openTemporary = openTemporary;
    system.close = closeFile;
    system.read = readFileAt;
    system.write = writeFileAt;
    system.reserve = reserve;
    system.release = release;
    sm_system = &system;
}

/* ---- Two tables of (key, number, text), and each algorithm on them ---- */

typedef struct {
    int rows;
    int keys;
    int hotPercent; /* of the rows have the key `hotKey` */
    int hotKey;
    int longestText;
} Shape;

static Relation relations[2];
static RM_TableData tables[2];

static void makeTables(Shape left, Shape right)
{
    static char text[TEXT_BYTES];
    Random random = {1};
    for (int i = 0; i < TEXT_BYTES; i++)
        text[i] = (char)('a' + randomBelow(&random, 26));
    watchSystem();
    for (int side = 0; side < 2; side++) {
        const Shape shape = side ? right : left;
        relations[side] = (Relation){.width = 3,
                                     .columns = {{.type = DT_INT},
                                                 {.type = DT_LONG},
                                                 {.type = DT_STRING, .length = shape.longestText}}};
        for (int row = 0; row < shape.rows; row++) {
            const bool hot = randomBelow(&random, 100) < shape.hotPercent;
            ValueView *cells = appendRow(&relations[side]);
            cells[KEY] =
                (ValueView){DT_INT, {hot ? shape.hotKey : randomBelow(&random, shape.keys)}, 0};
            cells[NUMBER] = (ValueView){DT_LONG, {row}, 0};
            cells[TEXT] = (ValueView){DT_STRING,
                                      {.chars = text + randomBelow(&random, 5000)},
                                      (size_t)randomBelow(&random, shape.longestText + 1)};
        }
        storeRelation(&tables[side], side ? "right" : "left", &relations[side], (Storage){0});
    }
    EXPECT_OK(createIndex(&tables[1], KEY));
    watched.reserved = watched.mostReserved = 0;
    watched.mostOpenFiles = 0;
}

static void closeTables(void)
{
    for (int side = 0; side < 2; side++) {
        EXPECT_OK(closeTable(&tables[side]));
        free(relations[side].cells);
        free(relations[side].ids);
    }
}

static const QY_JoinKey JOIN_KEY = {KEY, KEY};
static bool keepsLeft;
static int limit = 500; /* more rows than the budget holds */
static const int GROUP_KEY = KEY;
static const QY_SortKey SORT_KEYS[] = {{KEY, true}, {TEXT, false}, {NUMBER, false}};
static const QY_Aggregate AGGREGATES[] = {{QY_MAX, TEXT, NULL}, {QY_SUM, NUMBER, NULL}};

static RC openAlgorithm(QY_Query **query, Algorithm algorithm)
{
    static const QY_Options options = {.memoryBytes = BUDGET};
    RC rc = openQueryScan(query, &tables[0], NULL);
    if (rc != RC_OK)
        return rc;
    if (algorithm == SORT || algorithm == FIRST_ROWS) {
        rc = openQuerySort(query, *query, SORT_KEYS, 3, &options);
        if (rc != RC_OK || algorithm == SORT)
            return rc;
        rc = openQueryProject(query, *query, (int[]){KEY, NUMBER, TEXT}, 3);
        return rc == RC_OK ? openQueryLimit(query, *query, limit, OFFSET) : rc;
    }
    if (algorithm == HASH_GROUP || algorithm == SORT_GROUP)
        return openQueryGroup(query, *query, &GROUP_KEY, 1, AGGREGATES, 2,
                              algorithm == HASH_GROUP ? QY_GROUP_HASH : QY_GROUP_SORT, &options);
    QY_Query *right;
    rc = openQueryScan(&right, &tables[1], NULL);
    if (rc != RC_OK)
        return rc;
    if (algorithm == UNION)
        return openQueryUnion(query, *query, right, &options);
    return (keepsLeft ? openQueryLeftJoin : openQueryJoin)(query, *query, right, &JOIN_KEY, 1,
                                                           (QY_JoinAlgorithm)algorithm, &options);
}

static Relation modelAlgorithm(Algorithm algorithm)
{
    bool overflowed = false;
    if (algorithm == UNION)
        return modelUnion(&relations[0], &relations[1], false);
    if (algorithm <= INDEX_JOIN)
        return modelJoin(&relations[0], &relations[1], &JOIN_KEY, 1, keepsLeft, INT32_MAX);
    Relation rows = algorithm == SORT || algorithm == FIRST_ROWS
                        ? modelSort(&relations[0], SORT_KEYS, 3)
                        : modelGroup(&relations[0], &GROUP_KEY, 1, AGGREGATES, 2, &overflowed);
    rows.ordered = algorithm != HASH_GROUP;
    if (algorithm != FIRST_ROWS)
        return rows;
    const Relation first = modelLimit(&rows, limit, OFFSET);
    free(rows.cells);
    return first;
}

static QY_Stats checkAlgorithm(Algorithm algorithm)
{
    QY_Query *query;
    QY_Stats stats;
    const Relation expected = modelAlgorithm(algorithm);
    EXPECT_OK(openAlgorithm(&query, algorithm));
    expectRows(query, &expected);
    /* A query that has ended holds nothing, though it is still open. */
    EXPECT(watched.openFiles == 0 && watched.reserved == 0);
    EXPECT(watched.mostOpenFiles <= 3);
    EXPECT_OK(getQueryStats(query, &stats));
    EXPECT_OK(closeQuery(query));
    free(expected.cells);
    return stats;
}

static void checkWithinBudget(Algorithm algorithm, Shape left, Shape right)
{
    makeTables(left, right);
    const QY_Stats stats = checkAlgorithm(algorithm);
    EXPECT((stats.bytesSpilled > 0) == (algorithm != INDEX_JOIN));
    EXPECT((stats.runsSpilled > 0) == (algorithm != INDEX_JOIN));
    EXPECT(watched.mostReserved <= BUDGET);
    closeTables();
}

START_TEST(spillsMoreThanOnePassCanHold)
{
    checkWithinBudget((Algorithm)_i, (Shape){3000, 4000, 0, 0, 900},
                      (Shape){3000, 4000, 0, 0, 900});
}
END_TEST

START_TEST(oneKeyHoldsMostRowsOfEachSide)
{
    checkWithinBudget((Algorithm)_i, (Shape){3000, 1500, 70, 1, 300},
                      (Shape){3000, 1500, 70, 2, 300});
}
END_TEST

START_TEST(oneKeyOverflowsMemoryOnBothSides)
{
    checkWithinBudget((Algorithm)_i, (Shape){70, 9, 90, 1, 5000}, (Shape){70, 9, 90, 1, 5000});
}
END_TEST

START_TEST(aLeftJoinLosesNoRowWhenItSpills)
{
    const Algorithm algorithm = (Algorithm)(_i / 2);
    keepsLeft = true;
    if (_i % 2)
        checkWithinBudget(algorithm, (Shape){70, 30, 70, 1, 5000}, (Shape){70, 9, 90, 1, 5000});
    else
        checkWithinBudget(algorithm, (Shape){1500, 1500, 50, -1, 300},
                          (Shape){900, 1500, 0, 0, 300});
    keepsLeft = false;
}
END_TEST

START_TEST(rowsAreLargerThanTheBudget)
{
    const int longest = _i <= INDEX_JOIN ? 520000 : 1040000;
    makeTables((Shape){14, 7, 0, 0, longest}, (Shape){14, 7, 0, 0, longest});
    checkAlgorithm((Algorithm)_i);
    EXPECT(watched.mostReserved <= (size_t)(BUDGET + 2 * longest));
    closeTables();
}
END_TEST

START_TEST(aSortUnderASmallLimitSpillsNothing)
{
    makeTables((Shape){5000, 4000, 0, 0, 300}, (Shape){1, 1, 0, 0, 1});
    const int usualLimit = limit;
    limit = 40;
    const QY_Stats stats = checkAlgorithm(FIRST_ROWS);
    limit = usualLimit;
    EXPECT(stats.rowsScanned == 5000 && stats.bytesSpilled == 0);
    closeTables();
}
END_TEST

/* ---- Faults ---- */

/* Reads to the end, and returns the first error or RC_OK. */
static RC runToEnd(Algorithm algorithm, QY_Progress *progress, int *rows)
{
    static char data[4096];
    Record record = {.data = data};
    QY_Query *query;
    RC rc = openAlgorithm(&query, algorithm);
    if (rc == RC_OK) {
        EXPECT_OK(setQueryProgress(query, progress, NULL));
        for (*rows = 0; (rc = nextQueryRecord(query, &record)) == RC_OK;)
            ++*rows;
        EXPECT_RC(rc, nextQueryRecord(query, &record));
    }
    EXPECT_OK(closeQuery(query));
    EXPECT(watched.openFiles == 0 && watched.reserved == 0);
    return rc == RC_RM_NO_MORE_TUPLES ? RC_OK : rc;
}

/* Fails each of the first calls in turn, and then ever fewer of the later ones. */
static void failEachCall(Algorithm algorithm, QY_Progress *progress, bool (*isExpected)(RC))
{
    makeTables((Shape){1400, 600, 20, 1, 300}, (Shape){700, 600, 20, 2, 300});
    const Relation expected = modelAlgorithm(algorithm);
    db_allocationFault = progress || failsFiles ? NULL : strikes;
    long call = 0;
    for (;; call += 1 + call / 100 * 3) {
        int rows = 0;
        watched.callsBeforeFault = call;
        watched.failsForGood = call % 2;
        watched.struck = false;
        const RC rc = runToEnd(algorithm, progress, &rows);
        EXPECT(watched.struck ? isExpected(rc) : rc == RC_OK && rows == expected.count);
        if (!watched.struck)
            break;
    }
    EXPECT(call > 3 || algorithm == INDEX_JOIN);
    db_allocationFault = NULL;
    watched.callsBeforeFault = -1;
    free(expected.cells);
    closeTables();
}

static bool isOutOfMemory(RC rc)
{
    return rc == RC_NO_MEMORY;
}

static bool isFileError(RC rc)
{
    return rc == RC_DISK_FULL || rc == RC_READ_FAILED || rc == RC_FILE_DAMAGED ||
           rc == RC_WRITE_FAILED || rc == RC_LIMIT_EXCEEDED;
}

static bool isCancelled(RC rc)
{
    return rc == RC_CANCELLED;
}

static bool goOnUnlessStruck(void *context, const QY_Stats *stats)
{
    EXPECT(!context && !watched.struck && stats->rowsScanned > 0);
    return !strikes();
}

START_TEST(anyAllocationMayFail)
{
    failEachCall((Algorithm)_i, NULL, isOutOfMemory);
}
END_TEST

START_TEST(anyUseOfATemporaryFileMayFail)
{
    failsFiles = true;
    failEachCall((Algorithm)_i, NULL, isFileError);
    failsFiles = false;
}
END_TEST

START_TEST(canBeCancelledAtAnyPoll)
{
    failEachCall((Algorithm)_i, goOnUnlessStruck, isCancelled);
}
END_TEST

static bool dieOnceSpilled(void *context, const QY_Stats *stats)
{
    (void)context;
    return stats->runsSpilled < 2 || raise(SIGKILL) != 0;
}

START_TEST(noTemporaryFileOutlivesAKilledProcess)
{
    EXPECT(mkdir("temporary", 0700) == 0 && setenv("TMPDIR", "temporary", 1) == 0);
    const pid_t child = fork();
    EXPECT(child >= 0);
    if (child == 0) {
        int rows;
        makeTables((Shape){2000, 600, 0, 0, 300}, (Shape){1, 1, 0, 0, 1});
        _exit(runToEnd(SORT, dieOnceSpilled, &rows));
    }
    int status;
    EXPECT(waitpid(child, &status, 0) == child);
    EXPECT(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
    EXPECT(rmdir("temporary") == 0);
}
END_TEST

START_TEST(aMissingTemporaryFolderIsNamed)
{
    static char data[4096];
    QY_Query *query;
    makeTables((Shape){2000, 600, 0, 0, 300}, (Shape){1, 1, 0, 0, 1});
    EXPECT(setenv("TMPDIR", "missing", 1) == 0);
    EXPECT_OK(openAlgorithm(&query, SORT));
    EXPECT_ERROR(RC_FILE_NOT_FOUND, "temporary", nextQueryRecord(query, &(Record){.data = data}));
    EXPECT_OK(closeQuery(query));
    closeTables();
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, spillsMoreThanOnePassCanHold, 0, ALGORITHMS);
    tcase_add_loop_test(tests, oneKeyHoldsMostRowsOfEachSide, 0, ALGORITHMS);
    tcase_add_loop_test(tests, oneKeyOverflowsMemoryOnBothSides, HASH_JOIN, INDEX_JOIN + 1);
    tcase_add_loop_test(tests, aLeftJoinLosesNoRowWhenItSpills, 0, 2 * (INDEX_JOIN + 1));
    tcase_add_loop_test(tests, rowsAreLargerThanTheBudget, 0, ALGORITHMS);
    tcase_add_test(tests, aSortUnderASmallLimitSpillsNothing);
    tcase_add_loop_test(tests, anyAllocationMayFail, 0, ALGORITHMS);
    tcase_add_loop_test(tests, anyUseOfATemporaryFileMayFail, 0, ALGORITHMS);
    tcase_add_loop_test(tests, canBeCancelledAtAnyPoll, 0, ALGORITHMS);
    tcase_add_test(tests, noTemporaryFileOutlivesAKilledProcess);
    tcase_add_test(tests, aMissingTemporaryFolderIsNamed);
}
