/* A connection that follows the commits of another, when something is wrong with one of them. */
#include "bt_handle.h"
#include "btree_data.h"
#include "testing.h"
#include "tx_log_format.h"
#include "workload.h"

/* A connection to a database, with its tree "t" open. The tree has one entry, of one byte. */
typedef struct {
    DB_Database *db;
    BTreeHandle *tree;
} Connection;

typedef struct {
    Disk *disk;
    Connection writer;
    Connection follower;
} Pair;

static RC readValue(const Connection *connection, uint8_t *value)
{
    const void *data;
    size_t size;
    DB_TRY(getData(connection->tree, (const ValueView[]){viewOfInt(0)}, &data, &size));
    *value = *(const uint8_t *)data;
    return RC_OK;
}

static uint8_t valueSeen(const Connection *connection, RC (*begin)(DB_Database *db))
{
    uint8_t value = 0;
    EXPECT_OK(begin(connection->db));
    EXPECT_OK(readValue(connection, &value));
    EXPECT_OK(commitDatabase(connection->db));
    return value;
}

static void commitValue(const Connection *connection, uint8_t value)
{
    EXPECT_OK(beginWrite(connection->db));
    EXPECT_OK(putData(connection->tree, (const ValueView[]){viewOfInt(0)}, &value, 1));
    EXPECT_OK(commitDatabase(connection->db));
}

static Connection connectWith(DB_Options options)
{
    Connection connection;
    EXPECT_OK(openDatabase(&connection.db, STORE_NAME, &options));
    EXPECT_OK(beginRead(connection.db));
    EXPECT_OK(openBtreeIn(connection.db, &connection.tree, "t"));
    EXPECT_OK(commitDatabase(connection.db));
    return connection;
}

static void disconnect(const Connection *connection)
{
    EXPECT_OK(closeBtree(connection->tree));
    EXPECT_OK(closeDatabase(connection->db));
}

static void commitNewTree(DB_Database *db, const char *name)
{
    EXPECT_OK(beginWrite(db));
    EXPECT_OK(createBtreeIn(db, name, &(BT_Options){DT_INT, .clustered = true}));
    EXPECT_OK(commitDatabase(db));
}

/* The value is 1, and in the follower's cache. The log has begun, but has nothing on the tree. */
static Pair makePair(DB_Options options)
{
    Pair pair = {.disk = newDisk(1)};
    DB_Database *db;
    useDisk(pair.disk);
    EXPECT_OK(createDatabase(STORE_NAME, &(DB_DatabaseOptions){.pageSize = 256}));
    EXPECT_OK(openDatabase(&db, STORE_NAME, NULL));
    commitNewTree(db, "t");
    const Connection filler = connectWith(options);
    commitValue(&filler, 1);
    disconnect(&filler);
    EXPECT_OK(closeDatabase(db));

    pair.writer = connectWith(options);
    commitNewTree(pair.writer.db, "other");
    pair.follower = connectWith(options);
    EXPECT(valueSeen(&pair.follower, beginRead) == 1);
    return pair;
}

static void endPair(Pair *pair)
{
    disconnect(&pair->follower);
    disconnect(&pair->writer);
    useDisk(NULL);
    freeDisk(pair->disk);
}

static tx_File *fileOfTree(const Connection *connection)
{
    bt_Tree *tree;
    EXPECT_OK(beginWrite(connection->db));
    EXPECT_OK(bt_treeToChange(connection->tree, &tree));
    EXPECT_OK(commitDatabase(connection->db));
    return tree->file;
}

static const tx_Segment *segmentOf(const Connection *connection)
{
    return &fileOfTree(connection)->store->log.current;
}

/* After a failed sync, the kernel may drop a commit that was made with `noSync`. */
START_TEST(aCommitThatVanishesLeavesNothingInTheCache)
{
    Pair pair = makePair((DB_Options){.noSync = true});
    const int logFile = lookUp(pair.disk, segmentOf(&pair.writer)->file.path);
    Content before = {0};
    copyContent(&before, &pair.disk->files[logFile].seen);
    commitValue(&pair.writer, 2);
    EXPECT_OK(beginRead(pair.follower.db)); /* which follows it, but does not use the tree */
    EXPECT_OK(commitDatabase(pair.follower.db));

    copyContent(&pair.disk->files[logFile].seen, &before);
    free(before.bytes);
    EXPECT(valueSeen(&pair.follower, beginRead) == 1);
    endPair(&pair);
}
END_TEST

static void commitImpossibleLeaf(const Connection *writer)
{
    tx_File *file = fileOfTree(writer);
    bm_Frame *leaf;
    EXPECT_OK(beginWrite(writer->db));
    EXPECT_OK(tx_pin(file, 1, &leaf));
    tx_willChange(file, leaf);
    db_store16(leaf->data + BT_COUNT, UINT16_MAX);
    tx_unpin(file, &leaf);
    EXPECT_OK(commitDatabase(writer->db));
}

/* Only an open tree can check its pages, but they stay in the cache when it is closed. */
START_TEST(aForgedCommitIsCheckedWhetherOrNotItsTreeIsOpen)
{
    const bool closesTree = _i;
    Pair pair = makePair((DB_Options){0});
    Connection *follower = &pair.follower;
    uint8_t value;
    if (closesTree)
        EXPECT_OK(closeBtree(follower->tree));
    commitImpossibleLeaf(&pair.writer);
    EXPECT_OK(beginRead(follower->db));
    if (closesTree)
        EXPECT_OK(openBtreeIn(follower->db, &follower->tree, "t"));
    EXPECT_ERROR(RC_FILE_DAMAGED, "page 1", readValue(follower, &value));
    endPair(&pair);
}
END_TEST

static bool readDuringSync(void *follower, int file)
{
    (void)file;
    EXPECT(valueSeen(follower, beginRead) == 1);
    return false;
}

/* The kernel closes the files of a killed writer one by one, so its turn may be free first. */
START_TEST(theNextWriterDoesNotHeedADyingWritersLockOnItsMark)
{
    Pair pair = makePair((DB_Options){0});
    const tx_Segment *segment = segmentOf(&pair.writer);
    const uint64_t doubtByte = tx_doubtByte(segment);
    pair.disk->ignoresSync = readDuringSync;
    pair.disk->context = &pair.follower;
    commitValue(&pair.writer, 2);
    pair.disk->ignoresSync = NULL;

    sm_File dying;
    EXPECT_OK(sm_openFile(&dying, segment->file.path, SM_OPEN_WRITE));
    EXPECT_OK(sm_lockByteIfAble(&dying, doubtByte));
    EXPECT(valueSeen(&pair.follower, beginWrite) == 2);
    sm_closeFile(&dying);
    endPair(&pair);
}
END_TEST

/* If it went on, a reader that watches that lock would miss its commits. */
START_TEST(theNextWriterAddsNothingAfterAMarkThatIsStillInDoubt)
{
    Pair pair = makePair((DB_Options){0});
    const tx_Segment *segment = segmentOf(&pair.writer);
    const uint64_t doubtByte = tx_doubtByte(segment);
    commitValue(&pair.writer, 2);

    sm_File dying;
    const uint8_t noEnd[TX_MARK_BYTES] = {0};
    EXPECT_OK(sm_openFile(&dying, segment->file.path, SM_OPEN_WRITE));
    EXPECT_OK(sm_write(&dying, noEnd, sizeof noEnd, segment->end));
    EXPECT_OK(sm_lockByteIfAble(&dying, doubtByte));
    EXPECT_ERROR(RC_FILE_LOCKED, "has not finished", beginWrite(pair.follower.db));
    sm_closeFile(&dying);
    EXPECT(valueSeen(&pair.follower, beginWrite) == 2);
    endPair(&pair);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_test(tests, aCommitThatVanishesLeavesNothingInTheCache);
    tcase_add_loop_test(tests, aForgedCommitIsCheckedWhetherOrNotItsTreeIsOpen, 0, 2);
    tcase_add_test(tests, theNextWriterDoesNotHeedADyingWritersLockOnItsMark);
    tcase_add_test(tests, theNextWriterAddsNothingAfterAMarkThatIsStillInDoubt);
}
