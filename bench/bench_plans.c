/*
 * The small queries of an application, which live by their plans, beside SQLite with the same
 * indexes. SQLite's statements are prepared once. minidb's conditions are too, but its tree of
 * operators is built, planned and closed for every query, and that is timed.
 */
#include <sys/mman.h>
#include <unistd.h>

#include "plans.h"

_Static_assert((int)QUERIES <= (int)MOST_PHASES, "each query is a phase");

int main(int argc, char **argv)
{
    startBench(argc, argv);
    /* Each run is a process of its own, so the answers lie in a file that all of them map. */
    const size_t bytes = QUERIES * sizeof(Answer);
    FILE *file = tmpfile();
    MUST(file && ftruncate(fileno(file), (off_t)bytes) == 0);
    void *answers = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fileno(file), 0);
    MUST(answers != MAP_FAILED);

    Workload workload = {
        .title = "Queries on 500,000 rows",
        .input = answers,
        .contenders = {{"minidb", runPlansInMinidb, NULL}, {"SQLite", runPlansInSqlite, NULL}},
        .meanTarget = 1};
    for (int i = 0; i < QUERIES; i++)
        workload.phases[i] = (Phase){planQueries[i].name, 0.5};
    compare(&workload);
    return 0;
}
