/* What minidb console workbench does to its tree. The menu puts these steps together. */
#ifndef MINIDB_SHELL_WORKBENCH_H
#define MINIDB_SHELL_WORKBENCH_H

#include "btree_inspect.h"
#include "console.h"

/* All that decides which entry comes next, so that a copy can draw the same ones again. */
typedef struct {
    uint64_t random;
    int64_t entriesMade;
} Source;

typedef struct {
    int low;
    int high;
} Range;

typedef struct {
    Console console;
    const DB_Options *options;
    int n;
    FILE *report;
    Source source;
    BTreeHandle *tree; /* or NULL */
    bool madeBySeven;  /* choice 7 made the tree, and nothing has been inserted since */
} Workbench;

/* Inserts HIGH - LOW + 1 entries, with keys drawn at random from the range. */
Status insertRandomKeys(Workbench *bench, Range range);

/*
 * Deletes every second entry that insertRandomKeys drew. `source` is a copy from before that call.
 */
Status deleteHalf(Workbench *bench, Range range, Source source);

/* Inserts the keys 1 to `count`, then deletes `deletions` of them at random. */
Status insertAndThin(Workbench *bench, int count, int deletions);

typedef enum { SCAN_KEEPS, SCAN_DELETES } ScanMode;

/* Prints a heading, the entries and their number. NULL leaves an end open. */
Status printScan(Workbench *bench, const int *low, const int *high, ScanMode mode, int64_t *count);

/* Writes the tree and its statistics to the report. */
Status writeReport(Workbench *bench);

#endif
