/* Readers beside a writer, on the real file system: what they see, and what they cost. */
#include <pthread.h>
#include <time.h>

#include "accounts.h"
#include "tx_internal.h"

static const DB_Options snapshot = {.snapshot = true};
static const DB_Options quick = {.noSync = true};

static int64_t totalOf(RM_TableData *table)
{
    int64_t total;
    EXPECT_OK(sumAccounts(table, NULL, &total));
    return total;
}

static void commitBalance(DB_Database *db, RM_TableData *table, int id, int balance)
{
    EXPECT_OK(beginWrite(db));
    EXPECT_OK(putAccount(table, id, balance));
    EXPECT_OK(commitDatabase(db));
}

/* A writer and a reader, each with the table "t" open, and no transaction. */
typedef struct {
    DB_Database *writer;
    DB_Database *reader;
    RM_TableData written;
    RM_TableData read;
} Pair;

static Pair makePair(int rows)
{
    Pair pair = {.writer = newDatabase(0, &quick), .reader = connectWith(&snapshot)};
    EXPECT_OK(beginWrite(pair.writer));
    pair.written = newAccounts(pair.writer, "t", rows, 1);
    EXPECT_OK(commitDatabase(pair.writer));
    EXPECT_OK(beginRead(pair.reader));
    EXPECT_OK(openTableIn(pair.reader, &pair.read, "t"));
    EXPECT_OK(commitDatabase(pair.reader));
    return pair;
}

static void closePair(Pair *pair)
{
    EXPECT_OK(closeDatabase(pair->reader));
    EXPECT_OK(closeDatabase(pair->writer));
    EXPECT_OK(shutdownRecordManager());
}

static DB_DatabaseInfo infoOf(DB_Database *db)
{
    DB_DatabaseInfo info;
    EXPECT_OK(getDatabaseInfo(db, &info));
    return info;
}

static int64_t pagesRead(DB_Database *db)
{
    return infoOf(db).counts.reads;
}

static int64_t pagesReadForTotal(Pair *pair, int64_t total)
{
    EXPECT_OK(beginRead(pair->reader));
    const int64_t before = pagesRead(pair->reader);
    ck_assert_int_eq(totalOf(&pair->read), total);
    const int64_t read = pagesRead(pair->reader) - before;
    EXPECT_OK(commitDatabase(pair->reader));
    return read;
}

/* A small commit is applied to its cache. After a larger one it reads some changed pages again. */
START_TEST(aReaderKeepsThePagesThatHaveNotChanged)
{
    enum { ROWS = 20000, CHANGED = 50 };
    Pair pair = makePair(ROWS);
    EXPECT(pagesReadForTotal(&pair, ROWS) > 2 * CHANGED);
    for (int round = 0; round < 2; round++) {
        commitBalance(pair.writer, &pair.written, 9000 * round + 1, 2);
        ck_assert_int_eq(pagesReadForTotal(&pair, ROWS + round + 1), 0);
    }
    EXPECT_OK(beginWrite(pair.writer));
    for (int id = 0; id < ROWS; id += ROWS / CHANGED)
        EXPECT_OK(putAccount(&pair.written, id, 2));
    EXPECT_OK(commitDatabase(pair.writer));
    const int64_t read = pagesReadForTotal(&pair, ROWS + 2 + CHANGED);
    EXPECT(read > 0 && read <= CHANGED);
    closePair(&pair);
}
END_TEST

START_TEST(anIdleReaderKeepsTheTablesThatHaveNotChanged)
{
    Pair pair = makePair(20000);
    EXPECT_OK(closeDatabase(pair.writer));
    EXPECT_OK(beginRead(pair.reader));
    ck_assert_int_eq(totalOf(&pair.read), 20000);
    EXPECT_OK(commitDatabase(pair.reader));
    const int64_t before = pagesRead(pair.reader);
    EXPECT_OK(createTable(FOLDER "/other", &accountSchema));
    EXPECT_OK(createTable(FOLDER "/another", &accountSchema));
    EXPECT_OK(beginRead(pair.reader));
    ck_assert_int_eq(totalOf(&pair.read), 20000);
    EXPECT(pagesRead(pair.reader) - before <= 1);
    pair.writer = connectWith(NULL);
    closePair(&pair);
}
END_TEST

START_TEST(aDroppedTableStaysForItsReaderAndNoLonger)
{
    Pair pair = makePair(20000);
    const int64_t full = bytesIn(FOLDER, "minidb.db.");
    EXPECT_OK(beginRead(pair.reader));
    EXPECT_OK(beginWrite(pair.writer));
    EXPECT_OK(dropIn(pair.writer, "t"));
    EXPECT_OK(commitDatabase(pair.writer));
    ck_assert_int_eq(totalOf(&pair.read), 20000);
    EXPECT_OK(verifyDatabase(pair.reader));
    EXPECT_OK(commitDatabase(pair.reader));

    EXPECT_OK(beginWrite(pair.writer));
    EXPECT_OK(commitDatabase(pair.writer));
    EXPECT(bytesIn(FOLDER, "minidb.db.") < full / 10);
    EXPECT_OK(beginRead(pair.reader));
    EXPECT_ERROR(RC_FILE_NOT_FOUND, "dropped", sumAccounts(&pair.read, NULL, NULL));
    closePair(&pair);
}
END_TEST

START_TEST(aChangeOfSchemaIsReportedAndOneOfIndexesIsFollowed)
{
    Pair pair = makePair(100);
    RM_TableData fresh;
    RM_ScanHandle scan;
    Account account;
    EXPECT_OK(beginWrite(pair.writer));
    EXPECT_OK(createIndex(&pair.written, BALANCE));
    EXPECT_OK(commitDatabase(pair.writer));
    EXPECT_OK(beginRead(pair.reader));
    EXPECT_OK(startRangeScan(&pair.read, &scan, BALANCE, NULL, NULL));
    EXPECT_OK(commitDatabase(pair.reader));

    EXPECT_OK(beginWrite(pair.writer));
    EXPECT_OK(widenAttribute(&pair.written, NOTE, 5000));
    EXPECT_OK(commitDatabase(pair.writer));
    EXPECT_OK(beginRead(pair.reader));
    EXPECT_ERROR(RC_DB_SCHEMA_CHANGED, "open it again",
                 getAccount(&pair.read, 1, &account.balance));
    EXPECT_RC(RC_DB_SCHEMA_CHANGED, next(&scan, &(Record){.data = (char *)&account}));
    EXPECT_OK(openTableIn(pair.reader, &fresh, "t"));
    EXPECT(fresh.schema->typeLength[NOTE] == 5000 &&
           pair.read.schema->typeLength[NOTE] == NOTE_BYTES);
    EXPECT_RC(RC_DB_SCHEMA_CHANGED, getAccount(&pair.read, 1, &account.balance));
    EXPECT_OK(verifyTable(&fresh));
    EXPECT_OK(closeScan(&scan));
    closePair(&pair);
}
END_TEST

START_TEST(aScanGoesOnInALaterTransactionUnlessRidsHaveChanged)
{
    Pair pair = makePair(100);
    RM_ScanHandle scan;
    Account account;
    Record record = {.data = (char *)&account};
    for (int id = 0; id < 50; id++) {
        EXPECT_OK(beginRead(pair.reader));
        if (id == 0)
            EXPECT_OK(_i ? startScan(&pair.read, &scan, NULL)
                         : startRangeScan(&pair.read, &scan, RM_KEY_INDEX, NULL, NULL));
        EXPECT_OK(next(&scan, &record));
        EXPECT(account.id == id && account.balance == (id ? 2 : 1));
        EXPECT_OK(commitDatabase(pair.reader));
        commitBalance(pair.writer, &pair.written, id + 1, 2);
    }
    EXPECT_OK(compactDatabase(pair.writer));
    EXPECT_OK(beginRead(pair.reader));
    EXPECT_ERROR(RC_FILE_HANDLE_NOT_INIT, "compacted", next(&scan, &record));
    EXPECT_OK(closeScan(&scan));
    ck_assert_int_eq(totalOf(&pair.read), 150);
    closePair(&pair);
}
END_TEST

START_TEST(aLoneTableHasSnapshotsToo)
{
    RM_TableData writer;
    RM_TableData reader;
    EXPECT_OK(createAndOpenTable(&writer, "t", &accountSchema, NULL, NULL));
    EXPECT_OK(putAccount(&writer, 1, 1));
    EXPECT_OK(createIndex(&writer, BALANCE));
    EXPECT_OK(commitTable(&writer));
    EXPECT_OK(putAccount(&writer, 2, 10));
    EXPECT_OK(openTableWith(&reader, "t", &snapshot));
    EXPECT_RC(RC_READ_ONLY, putAccount(&reader, 3, 3));
    EXPECT_OK(dropIndex(&writer, BALANCE));
    EXPECT_OK(compactTable(&writer));
    EXPECT_OK(createIndex(&writer, BALANCE));
    EXPECT_OK(closeTable(&writer));
    ck_assert_int_eq(totalOf(&reader), 1);
    EXPECT_OK(verifyTable(&reader));
    EXPECT_RC(RC_FILE_LOCKED, deleteTable("t"));
    EXPECT_OK(_i ? commitTable(&reader) : rollbackTable(&reader));
    ck_assert_int_eq(totalOf(&reader), 11);
    EXPECT_OK(verifyTable(&reader));
    EXPECT_OK(closeTable(&reader));

    EXPECT_OK(openTable(&writer, "t"));
    EXPECT_OK(closeTable(&writer));
    ck_assert_int_eq(filesIn("."), 3);
}
END_TEST

static void *commitSoon(void *db)
{
    nanosleep(&(struct timespec){.tv_nsec = 30000000}, NULL);
    EXPECT_OK(commitDatabase(db));
    return NULL;
}

START_TEST(writersTakeTurns)
{
    DB_Database *first = newDatabase(0, NULL);
    DB_Database *hasty = connectWith(&(DB_Options){.waitMilliseconds = _i ? 5 : 0});
    DB_Database *patient = connectWith(&(DB_Options){.waitMilliseconds = _i ? 600000 : -1});
    DB_Database *holder;
    pthread_t thread;
    EXPECT_OK(beginWrite(first));
    EXPECT_OK(createBtreeIn(first, "tree", NULL));
    EXPECT_ERROR(RC_FILE_LOCKED, "being written", beginWrite(hasty));
    EXPECT_RC(RC_FILE_LOCKED, openDatabase(&holder, FOLDER, &(DB_Options){.readOnly = true}));
    EXPECT(pthread_create(&thread, NULL, commitSoon, first) == 0);
    EXPECT_OK(beginWrite(patient));
    EXPECT(pthread_join(thread, NULL) == 0);
    EXPECT_OK(dropIn(patient, "tree"));
    EXPECT_OK(commitDatabase(patient));

    holder = connectWith(&(DB_Options){.readOnly = true});
    EXPECT_RC(RC_READ_ONLY, beginWrite(holder));
    EXPECT_RC(RC_FILE_LOCKED, beginWrite(hasty));
    EXPECT_OK(closeDatabase(holder));
    EXPECT_OK(beginWrite(hasty));
    EXPECT_OK(closeDatabase(hasty));
    EXPECT_OK(closeDatabase(patient));
    EXPECT_OK(closeDatabase(first));
}
END_TEST

static DB_Database *busyWriter;

/* Whenever somebody sleeps, the busy writer commits, and begins again if it may. */
static uint64_t pauseWhileItWrites(uint32_t microseconds)
{
    DB_Database *db = busyWriter;
    busyWriter = NULL;
    if (db && commitDatabase(db) == RC_OK && beginWrite(db) == RC_OK)
        busyWriter = db;
    return microseconds;
}

START_TEST(aBusyWriterStarvesNobody)
{
    sm_System system = sm_posix;
    system.pause = pauseWhileItWrites;
    sm_system = &system;
    DB_Database *busy = busyWriter = newDatabase(0, NULL);
    EXPECT_OK(beginWrite(busy));
    DB_Database *other = connectWith(&(DB_Options){.readOnly = _i, .waitMilliseconds = 100});
    EXPECT_OK(_i ? beginRead(other) : beginWrite(other));
    EXPECT(busyWriter == NULL);
    EXPECT_OK(closeDatabase(other));
    EXPECT_OK(beginWrite(busy));
    EXPECT_OK(closeDatabase(busy));
    sm_system = &sm_posix;
}
END_TEST

START_TEST(aBackupRunsBesideAWriter)
{
    Pair pair = makePair(3000);
    DB_Database *copy;
    RM_TableData table;
    EXPECT_OK(beginRead(pair.reader));
    commitBalance(pair.writer, &pair.written, 0, 1000);
    EXPECT_OK(beginWrite(pair.writer));
    EXPECT_OK(dropIn(pair.writer, "t"));
    EXPECT_OK(createBtreeIn(pair.writer, "uncommitted", NULL));
    EXPECT_OK(backupDatabase(_i ? pair.writer : pair.reader, "copy"));
    EXPECT_RC(RC_FILE_EXISTS, backupDatabase(pair.reader, "copy"));
    closePair(&pair);

    EXPECT_OK(openDatabase(&copy, "copy", NULL));
    EXPECT_OK(verifyDatabase(copy));
    EXPECT_OK(beginRead(copy));
    EXPECT_OK(openTableIn(copy, &table, "t"));
    ck_assert_int_eq(totalOf(&table), _i ? 3999 : 3000);
    EXPECT_OK(closeTable(&table));
    EXPECT_OK(closeDatabase(copy));
    ck_assert_int_eq(filesIn("copy"), 4);
}
END_TEST

/* At every moment one of two readers is inside a transaction, which lasts for 100 commits. */
START_TEST(readersThatAlwaysOverlapKeepTheLogBounded)
{
    enum { COMMITS = 100000, ROWS = 5000, TURN = 50 };
    Pair pair = makePair(ROWS);
    DB_Database *readers[] = {pair.reader, connectWith(&snapshot)};
    Random random = {1};
    int64_t most = 0;
    EXPECT_OK(beginRead(readers[0]));
    EXPECT_OK(beginRead(readers[1]));
    for (int i = 0; i < COMMITS; i++) {
        commitBalance(pair.writer, &pair.written, randomBelow(&random, ROWS), i);
        if (i % TURN > 0)
            continue;
        EXPECT_OK(commitDatabase(readers[i / TURN % 2]));
        EXPECT_OK(beginRead(readers[i / TURN % 2]));
        const int64_t size = bytesIn(FOLDER, "-wal");
        most = size > most ? size : most;
    }
    printf("The log's files reached %.1f MiB\n", (double)most / (1 << 20));
    EXPECT(most < 3 * TX_LOG_LIMIT);
    EXPECT_OK(closeDatabase(readers[1]));
    closePair(&pair);
}
END_TEST

static void rewriteAll(Pair *pair, int rows, int balance)
{
    EXPECT_OK(beginWrite(pair->writer));
    for (int id = 0; id < rows; id++)
        EXPECT_OK(putAccount(&pair->written, id, balance));
    EXPECT_OK(commitDatabase(pair->writer));
}

static Pair *interrupted;
static int64_t logBytesMeanwhile;

/* In the middle of the next long read, the pair's reader ends and its writer commits. */
static int readAndInterrupt(int fd, void *bytes, size_t size, uint64_t offset, size_t *got)
{
    Pair *pair = offset > TX_LOG_LIMIT / 2 ? interrupted : NULL;
    if (pair) {
        interrupted = NULL;
        EXPECT_OK(commitDatabase(pair->reader));
        commitBalance(pair->writer, &pair->written, 0, 0);
        logBytesMeanwhile = infoOf(pair->writer).logBytes;
    }
    return sm_posix.read(fd, bytes, size, offset, got);
}

/* Programs that connect for each request spend most of their time in opening. */
START_TEST(aConnectionThatIsBeingOpenedHoldsUpNoCheckpoint)
{
    enum { ROWS = 20000 };
    sm_System system = sm_posix;
    system.read = readAndInterrupt;
    sm_system = &system;
    Pair pair = makePair(ROWS);
    EXPECT_OK(beginRead(pair.reader));
    for (int balance = 2; infoOf(pair.writer).logBytes <= TX_LOG_LIMIT; balance++)
        rewriteAll(&pair, ROWS, balance);
    interrupted = &pair;
    DB_Database *fresh = connectWith(&snapshot);
    EXPECT(!interrupted && logBytesMeanwhile < TX_LOG_LIMIT);
    EXPECT_OK(verifyDatabase(fresh));
    EXPECT_OK(closeDatabase(fresh));
    closePair(&pair);
    sm_system = &sm_posix;
}
END_TEST

static bool missesNextLock;

static int testBytesOrMiss(int fd, uint64_t offset, bool *locked)
{
    const int error = sm_posix.testBytes(fd, offset, locked);
    if (offset % 64 == 2 * TX_SEALED_LOCK && missesNextLock)
        *locked = missesNextLock = false;
    return error;
}

/*
 * Half-way through the next read of a header, the writer seals and checkpoints, and fills the file
 * of the segment before. It acts as if it had looked for readers just before this one came.
 */
static int readAndTear(int fd, void *bytes, size_t size, uint64_t offset, size_t *got)
{
    enum { HALF = SM_HEADER_BYTES / 2 };
    Pair *pair = offset == 0 && size == SM_HEADER_BYTES ? interrupted : NULL;
    const int error = sm_posix.read(fd, bytes, size, offset, got);
    if (!pair || error)
        return error;
    interrupted = NULL;
    missesNextLock = true;
    tx_segmentLimit = 1;
    commitBalance(pair->writer, &pair->written, 0, 1);
    tx_segmentLimit = TX_LOG_LIMIT;
    rewriteAll(pair, 1000, 1);
    return sm_posix.read(fd, (char *)bytes + HALF, HALF, HALF, &(size_t){0});
}

START_TEST(aTornHeaderDoesNotPassADeadSegmentOffAsSealed)
{
    sm_System system = sm_posix;
    system.read = readAndTear;
    system.testBytes = testBytesOrMiss;
    sm_system = &system;
    Pair pair = makePair(1000);
    EXPECT_OK(beginRead(pair.reader));
    tx_segmentLimit = 1;
    rewriteAll(&pair, 1000, 1);
    tx_segmentLimit = TX_LOG_LIMIT;
    EXPECT_OK(commitDatabase(pair.reader));
    EXPECT_OK(beginRead(pair.reader));
    EXPECT_OK(commitDatabase(pair.reader));
    commitBalance(pair.writer, &pair.written, 0, 1);

    interrupted = &pair;
    EXPECT_OK(beginRead(pair.reader));
    EXPECT(!interrupted && !missesNextLock);
    EXPECT_OK(verifyDatabase(pair.reader));
    ck_assert_int_eq(totalOf(&pair.read), 1000);
    closePair(&pair);
    sm_system = &sm_posix;
}
END_TEST

START_TEST(aLongReaderLetsTheLogGrowAndItShrinksAfterwards)
{
    enum { ROWS = 20000 };
    Pair pair = makePair(ROWS);
    EXPECT_OK(beginRead(pair.reader));
    for (int balance = 2; bytesIn(FOLDER, "-wal") < 5 * TX_LOG_LIMIT; balance++)
        rewriteAll(&pair, ROWS, balance);
    ck_assert_int_eq(totalOf(&pair.read), ROWS);
    EXPECT_OK(commitDatabase(pair.reader));
    commitBalance(pair.writer, &pair.written, 0, 0);
    EXPECT(bytesIn(FOLDER, "-wal") < 3 * TX_LOG_LIMIT);
    closePair(&pair);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, aReaderKeepsThePagesThatHaveNotChanged);
    tcase_add_test(tests, anIdleReaderKeepsTheTablesThatHaveNotChanged);
    tcase_add_test(tests, aDroppedTableStaysForItsReaderAndNoLonger);
    tcase_add_test(tests, aChangeOfSchemaIsReportedAndOneOfIndexesIsFollowed);
    tcase_add_loop_test(tests, aScanGoesOnInALaterTransactionUnlessRidsHaveChanged, 0, 2);
    tcase_add_loop_test(tests, aLoneTableHasSnapshotsToo, 0, 2);
    tcase_add_loop_test(tests, writersTakeTurns, 0, 2);
    tcase_add_loop_test(tests, aBusyWriterStarvesNobody, 0, 2);
    tcase_add_loop_test(tests, aBackupRunsBesideAWriter, 0, 2);
    tcase_add_test(tests, readersThatAlwaysOverlapKeepTheLogBounded);
    tcase_add_test(tests, aConnectionThatIsBeingOpenedHoldsUpNoCheckpoint);
    tcase_add_test(tests, aTornHeaderDoesNotPassADeadSegmentOffAsSealed);
    tcase_add_test(tests, aLongReaderLetsTheLogGrowAndItShrinksAfterwards);
}
