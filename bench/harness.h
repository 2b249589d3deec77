/*
 * What the benchmarks share. A workload is run by each of its contenders in turn, for several
 * rounds, each run in a process and an empty folder of its own. The report gives medians.
 */
#ifndef MINIDB_BENCH_HARNESS_H
#define MINIDB_BENCH_HARNESS_H

#include <stdbool.h>
#include <stdint.h>

#include <sqlite3.h>

#include "dberror.h"

enum { MOST_PHASES = 32, MOST_CONTENDERS = 5, DEFAULT_CACHE = 64 << 20 };

typedef struct {
    const char *name;
    double target; /* times the fastest peer; 0 if there is none */
} Phase;

typedef struct {
    const char *name;
    /* Goes through the phases in order, with startPhase and endPhase around each. */
    void (*run)(const void *input, const void *variant);
    const void *variant;
} Contender;

/* Both lists end at the first entry without a name. The first contender is the one to be judged. */
typedef struct {
    const char *title;
    const void *input;
    Phase phases[MOST_PHASES];
    Contender contenders[MOST_CONTENDERS];
    bool lastIsOnlyShown; /* the last contender is left out of the ratio */
    double
        meanTarget; /* if not 0, the geometric mean of the ratios is judged, and charted for them */
} Workload;

typedef struct {
    double seconds[MOST_PHASES];
    double operations[MOST_PHASES];
    double fileBytes;
    double peakBytes; /* what the run, or a program that it started, added to resident memory */
} Result;

/* Call it first. An argument selects the workloads that have it in their title. */
void startBench(int argc, char **argv);
bool isSelected(const char *title);

/* Runs a workload if it is selected, and prints a table. Returns the first contender's medians. */
Result compare(const Workload *workload);

double secondsNow(void);

/* ---- Inside a run ---- */

void startPhase(void);
/* What lies between these two does not count. */
void pausePhase(void);
void resumePhase(void);
void endPhase(int64_t operations);
/* Records the size of all files in the folder. If a run never calls it, its end counts. */
void measureFiles(void);

/* Each stops the benchmark if an answer is wrong or a call fails. */
#define MUST(condition) ((condition) ? (void)0 : benchFailed(__FILE__, __LINE__, #condition))
#define MUST_OK(call) ((call) == RC_OK ? (void)0 : benchFailed(__FILE__, __LINE__, RC_message))
_Noreturn void benchFailed(const char *file, int line, const char *what);

/* ---- Input ---- */

void *allocate(size_t count, size_t size);
/* Seeded, and the same on every machine. */
uint64_t nextRandom(uint64_t *state);
/* The numbers from 0 to count - 1 in a random order, malloc'd. */
int *shuffledNumbers(int count, uint64_t seed);

/* ---- SQLite at its best (sqlite.c) ---- */

/* A checkpoint after 64 MiB rather than 4. That is often faster over many commits. */
#define LONG_WAL "PRAGMA wal_autocheckpoint = 16000;"

/* From now on, each connection of this run starts with these. */
void setPragmas(const char *sql);
/* WAL, exclusive locking, no mutexes, and a sync at every commit, as minidb has. */
sqlite3 *openSqlite(const char *name, size_t cacheBytes);
/* The same with normal locking, for several connections. */
sqlite3 *openSharedSqlite(const char *name, size_t cacheBytes);
void runSql(sqlite3 *db, const char *sql);
sqlite3_stmt *prepareSql(sqlite3 *db, const char *sql);
/* Runs a statement that gives no rows, and resets it. */
void finishStatement(sqlite3_stmt *statement);
/* Finalizes its statements too. */
void closeSqlite(sqlite3 *db);

#endif
