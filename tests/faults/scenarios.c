#include "scenarios.h"

#include "testing.h"

static const Step nothing[] = {END};

const Scenario scenarios[SCENARIOS] = {
    {"create and delete", false, nothing,
     SCRIPT(CREATE, DESTROY, CREATE_AND_OPEN, CHANGE_FEW, COMMIT, CHANGE_FEW, CLOSE, DESTROY)},
    {"create with contents", true, nothing,
     SCRIPT(CREATE_AND_OPEN, CHANGE_FEW, ROLLBACK, CLOSE, CREATE_AND_OPEN, TOGGLE_NAME_INDEX,
            CHANGE_MANY, CLOSE)},
    {"delete with a log pending", false, filledAndKilled, SCRIPT(DESTROY, CREATE)},
    {"small commits", false, filledAndClosed,
     SCRIPT(OPEN, CHANGE_FEW, COMMIT, CHANGE_FEW, COMMIT, CHANGE_FEW, ROLLBACK, CHANGE_FEW, COMMIT,
            CHANGE_FEW, CLOSE)},
    {"large transactions", false, SCRIPT(CREATE),
     SCRIPT(OPEN, CHANGE_MANY, ROLLBACK, CHANGE_MANY, COMMIT, ERASE_MOST, ROLLBACK, CHANGE_MANY,
            CLOSE)},
    {"a load", false, SCRIPT(CREATE), SCRIPT(OPEN, CHANGE_MANY, COMMIT, CLOSE)},
    {"recovery", false, filledAndKilled, SCRIPT(OPEN, CHANGE_FEW, COMMIT, CRASH, OPEN, CLOSE)},
    {"compaction", false, SCRIPT(CREATE, OPEN, FILL, TOGGLE_NAME_INDEX, COMMIT, ERASE_MOST, CLOSE),
     SCRIPT(OPEN, CHANGE_FEW, COMMIT, CHANGE_FEW, COMPACT, CHANGE_FEW, COMMIT, READ, CLOSE)},
    {"backup", false, filledAndClosed, SCRIPT(OPEN, CHANGE_FEW, COMMIT, CHANGE_FEW, BACKUP, CLOSE)},
    {"indexes come and go", true, filledAndClosed,
     SCRIPT(OPEN, TOGGLE_VERSION_INDEX, CHANGE_FEW, COMMIT, TOGGLE_NAME_INDEX, COMMIT, CHANGE_FEW,
            COMMIT, TOGGLE_NAME_INDEX, TOGGLE_VERSION_INDEX, CLOSE)},
    {"indexes are rolled back and remade", true, filledAndClosed,
     SCRIPT(OPEN, TOGGLE_VERSION_INDEX, TOGGLE_NAME_INDEX, ROLLBACK, TOGGLE_NAME_INDEX, CHANGE_FEW,
            TOGGLE_NAME_INDEX, CLOSE)},
    {"rebuilding sound indexes", true, filledAndClosed, SCRIPT(REBUILD)},
    {"rebuilding lost indexes", true,
     SCRIPT(CREATE, OPEN, CHANGE_MANY, TOGGLE_NAME_INDEX, TOGGLE_VERSION_INDEX, COMMIT, CHANGE_FEW,
            COMMIT, CRASH, LOSE_INDEXES),
     SCRIPT(REBUILD, OPEN, READ, CLOSE)},
    {"salvage", true, filledAndKilled, SCRIPT(SALVAGE)},
};

void setUpRun(Run *run, const Subject *subject, DB_Options options, const Step *script,
              uint64_t seed)
{
    startRun(run, subject, options, newDisk(seed), seed);
    EXPECT_OK(runScript(run, script));
}
