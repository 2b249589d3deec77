/* Short read transactions: beside a writer in another process, and in two threads at once. */
#include <lmdb.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness.h"
#include "minidb.h"

enum { KEYS = 100000, MOST_THREADS = 2 };

/* A value starts with its key, by which a reader checks it. */
typedef struct {
    int key;
    int version;
    char rest[92];
} Data;

typedef struct {
    DB_Database *db;
    BTreeHandle *tree;
    sqlite3 *sqlite;
    sqlite3_stmt *get;
    sqlite3_stmt *put;
    MDB_env *env;
    MDB_txn *reading;
    MDB_dbi dbi;
} Connection;

typedef struct {
    void (*open)(Connection *connection, bool creates, bool durable);
    /* One transaction each. A read gets the values of so many keys at random, and checks them. */
    void (*write)(Connection *connection, int first, int count, int version);
    void (*read)(Connection *connection, uint64_t *seed, int gets);
} Engine;

static int randomKey(uint64_t *seed)
{
    return (int)(nextRandom(seed) % KEYS);
}

static void checkValue(int key, const void *data, size_t size)
{
    MUST(size == sizeof(Data) && memcmp(data, &key, sizeof key) == 0);
}

/* ---- minidb ---- */

static void openMinidb(Connection *c, bool creates, bool durable)
{
    if (creates) {
        MUST_OK(createDatabase(".", NULL));
        MUST_OK(createBtreeWith(
            "./t", &(BT_Options){DT_INT, .clustered = true, .dataSize = sizeof(Data)}));
    }
    MUST_OK(openDatabase(&c->db, ".", &(DB_Options){.noSync = !durable, .waitMilliseconds = -1}));
    MUST_OK(beginRead(c->db));
    MUST_OK(openBtreeIn(c->db, &c->tree, "t"));
    MUST_OK(commitDatabase(c->db));
}

static void writeMinidb(Connection *c, int first, int count, int version)
{
    MUST_OK(beginWrite(c->db));
    for (int key = first; key < first + count; key++)
        MUST_OK(putData(c->tree, (const ValueView[]){viewOfInt(key)}, &(Data){key, version, ""},
                        sizeof(Data)));
    MUST_OK(commitDatabase(c->db));
}

static void readMinidb(Connection *c, uint64_t *seed, int gets)
{
    MUST_OK(beginRead(c->db));
    while (gets-- > 0) {
        const int key = randomKey(seed);
        const void *data;
        size_t size;
        MUST_OK(getData(c->tree, (const ValueView[]){viewOfInt(key)}, &data, &size));
        checkValue(key, data, size);
    }
    MUST_OK(commitDatabase(c->db));
}

/* ---- SQLite, where a lone statement is a transaction ---- */

static void openShared(Connection *c, bool creates, bool durable)
{
    c->sqlite = openSharedSqlite("t", DEFAULT_CACHE);
    runSql(c->sqlite, durable ? "" : "PRAGMA synchronous = NORMAL");
    runSql(c->sqlite, creates ? "CREATE TABLE t (k INTEGER PRIMARY KEY, v BLOB)" : "");
    c->get = prepareSql(c->sqlite, "SELECT v FROM t WHERE k = ?");
    c->put = prepareSql(c->sqlite, "INSERT INTO t VALUES (?, ?) ON CONFLICT DO UPDATE SET v = ?2");
}

static void writeSqlite(Connection *c, int first, int count, int version)
{
    if (count > 1)
        runSql(c->sqlite, "BEGIN");
    for (int key = first; key < first + count; key++) {
        const Data data = {key, version, ""};
        sqlite3_bind_int(c->put, 1, key);
        sqlite3_bind_blob(c->put, 2, &data, sizeof data, SQLITE_STATIC);
        finishStatement(c->put);
    }
    if (count > 1)
        runSql(c->sqlite, "COMMIT");
}

static void readSqlite(Connection *c, uint64_t *seed, int gets)
{
    const int key = randomKey(seed);
    sqlite3_bind_int(c->get, 1, key);
    MUST(gets == 1 && sqlite3_step(c->get) == SQLITE_ROW);
    const void *data = sqlite3_column_blob(c->get, 0);
    checkValue(key, data, (size_t)sqlite3_column_bytes(c->get, 0));
    sqlite3_reset(c->get);
}

/* ---- LMDB ---- */

static void openLmdb(Connection *c, bool creates, bool durable)
{
    (void)creates;
    MUST(mdb_env_create(&c->env) == 0 && mdb_env_set_mapsize(c->env, (size_t)1 << 30) == 0);
    MUST(mdb_env_open(c->env, ".", MDB_NOTLS | (durable ? 0 : MDB_NOSYNC), 0644) == 0);
    MUST(mdb_txn_begin(c->env, NULL, 0, &c->reading) == 0);
    MUST(mdb_dbi_open(c->reading, NULL, MDB_INTEGERKEY, &c->dbi) == 0);
    MUST(mdb_txn_commit(c->reading) == 0);
    MUST(mdb_txn_begin(c->env, NULL, MDB_RDONLY, &c->reading) == 0);
    mdb_txn_reset(c->reading);
}

static void writeLmdb(Connection *c, int first, int count, int version)
{
    MDB_txn *txn;
    MUST(mdb_txn_begin(c->env, NULL, 0, &txn) == 0);
    for (int key = first; key < first + count; key++)
        MUST(mdb_put(txn, c->dbi, &(MDB_val){sizeof key, &key},
                     &(MDB_val){sizeof(Data), &(Data){key, version, ""}}, 0) == 0);
    MUST(mdb_txn_commit(txn) == 0);
}

static void readLmdb(Connection *c, uint64_t *seed, int gets)
{
    int key = randomKey(seed);
    MDB_val value;
    MUST(gets == 1 && mdb_txn_renew(c->reading) == 0);
    MUST(mdb_get(c->reading, c->dbi, &(MDB_val){sizeof key, &key}, &value) == 0);
    checkValue(key, value.mv_data, value.mv_size);
    mdb_txn_reset(c->reading);
}

/* ---- The workloads ---- */

typedef enum { NO_WRITER, DURABLE_WRITER, UNSYNCED_WRITER } Writer;

/* Fills the store, says so, and then commits one update after another until it is killed. */
static _Noreturn void beTheWriter(const Engine *engine, Writer writer, int ready)
{
    Connection connection;
    uint64_t state = 2;
    engine->open(&connection, true, writer != UNSYNCED_WRITER);
    engine->write(&connection, 0, KEYS, 0);
    MUST(write(ready, "", 1) == 1);
    if (writer == NO_WRITER)
        _exit(EXIT_SUCCESS);
    for (int version = 1;; version++)
        engine->write(&connection, randomKey(&state), 1, version);
}

typedef struct {
    Writer writer;
    int transactions; /* of each thread */
    int getsEach;
} Load;

typedef struct {
    const Engine *engine;
    int threads;
} Team;

typedef struct {
    const Engine *engine;
    const Load *load;
    Connection connection;
    uint64_t seed;
    pthread_t thread;
} Reader;

static void *readMany(void *context)
{
    Reader *reader = context;
    uint64_t seed = reader->seed;
    for (int i = 0; i < reader->load->transactions; i++)
        reader->engine->read(&reader->connection, &seed, reader->load->getsEach);
    return NULL;
}

static void run(const void *input, const void *variant)
{
    const Load *load = input;
    const Team *team = variant;
    Reader readers[MOST_THREADS];
    int ends[2];
    MUST(pipe(ends) == 0);
    const pid_t writer = fork();
    if (writer == 0)
        beTheWriter(team->engine, load->writer, ends[1]);
    close(ends[1]);
    MUST(writer > 0 && read(ends[0], (char[1]){0}, 1) == 1);
    for (int i = 0; i < team->threads; i++) {
        readers[i] = (Reader){.engine = team->engine, .load = load, .seed = 3 + (uint64_t)i};
        team->engine->open(&readers[i].connection, false, true);
    }
    startPhase();
    for (int i = 0; i < team->threads; i++)
        MUST(pthread_create(&readers[i].thread, NULL, readMany, &readers[i]) == 0);
    for (int i = 0; i < team->threads; i++)
        pthread_join(readers[i].thread, NULL);
    endPhase((int64_t)load->transactions * load->getsEach * team->threads);
    int status;
    kill(writer, SIGKILL);
    MUST(waitpid(writer, &status, 0) == writer &&
         (WIFSIGNALED(status) || WEXITSTATUS(status) == 0));
}

static const Engine minidb = {openMinidb, writeMinidb, readMinidb};
static const Engine sqlite = {openShared, writeSqlite, readSqlite};
static const Engine lmdb = {openLmdb, writeLmdb, readLmdb};

static void compareBeside(const char *title, Writer writer)
{
    compare(&(Workload){.title = title,
                        .input = &(Load){writer, 400000, 1},
                        .phases = {{"begin, get, end", 1.5}},
                        .contenders = {{"minidb", run, &(Team){&minidb, 1}},
                                       {"SQLite", run, &(Team){&sqlite, 1}},
                                       {"LMDB", run, &(Team){&lmdb, 1}}},
                        .lastIsOnlyShown = true});
}

static void compareThreads(const char *title, int transactions, int getsEach)
{
    compare(&(Workload){.title = title,
                        .input = &(Load){NO_WRITER, transactions, getsEach},
                        .phases = {{"get", 1.8}},
                        .contenders = {{"two threads", run, &(Team){&minidb, 2}},
                                       {"one", run, &(Team){&minidb, 1}}}});
}

int main(int argc, char **argv)
{
    startBench(argc, argv);
    compareBeside("A reader beside a durable writer", DURABLE_WRITER);
    compareBeside("A reader beside a writer without syncs", UNSYNCED_WRITER);
    compareThreads("Two threads, 100 gets a transaction", 50000, 100);
    compareThreads("Two threads, one get a transaction", 400000, 1);
    return 0;
}
