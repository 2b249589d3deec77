/* The processes of a schedule: each connects, reads or writes, and reports what should not be. */
#include "actors.h"

#include "scheduler.h"
#include "tx_internal.h"
#include "workload.h"

typedef enum {
    WRITER,    /* a connection to a database; a classic handle on a lone table or tree */
    READER,    /* with snapshots */
    HOLDER,    /* readOnly */
    DESTROYER, /* tries to delete a lone store while others have it open */
} Role;

typedef enum { AWAY, OPENING, CONNECTED, CLOSING } Presence;

typedef struct {
    Role role;
    DB_Options options;
    Handle handle;
    Presence presence;
    long visit;        /* when it last connected, by world.clock */
    long waitingSince; /* for the turn; 0 if it is not waiting, and -1 after its first try */
    long beganAt;      /* when its latest open, close or transaction began */
    bool committing;   /* during a commit whose sync of the log may be made to fail */
    bool syncWasFailed;
} Actor;

static struct {
    const Subject *subject;
    Disk *disk;
    History history;
    Actor actors[MOST_PROCESSES];
    int actorCount;
    int lockTakenOut;
    bool syncsMayFail;
    long clock;
    uint64_t seed;
    Tally *tally;
} world;

static int pick(int bound)
{
    return (int)diskRandomBelow(world.disk, (size_t)bound);
}

static Actor *me(void)
{
    return &world.actors[thisProcess()];
}

static bool isDatabaseRun(void)
{
    return world.subject->calls == &databaseCalls;
}

static void report(const char *finding)
{
    Tally *tally = world.tally;
    if (finding && !tally->finding[0])
        snprintf(tally->finding, sizeof tally->finding, "seed %llu, %s: %s (last message: %s)",
                 (unsigned long long)world.seed, world.subject->name, finding,
                 RC_message ? RC_message : "none");
}

/* Whether to go on. Nothing is expected of a process that has been killed. */
static bool succeeded(RC rc, const char *what)
{
    if (rc != RC_OK && !amKilled())
        report(what);
    return rc == RC_OK && !amKilled() && !world.tally->finding[0];
}

static void startCall(Actor *actor)
{
    actor->beganAt = ++world.clock;
    actor->waitingSince = 0;
}

/* ---- What the scheduler and the disk tell us ---- */

static void noteKill(int process)
{
    world.actors[process].presence = AWAY;
    world.actors[process].waitingSince = 0;
    world.tally->kills++;
}

static bool ignoresLock(const char *name, uint64_t byte)
{
    if (byte >= WHOLE_FILE)
        return false;
    const bool ofLog = strstr(name, TX_LOG_ENDING) || !name[0];
    return world.lockTakenOut == (ofLog ? DOUBT_LOCK : (int)(byte % 64 / 2));
}

static void checkTurnIsFair(const Actor *taker)
{
    for (const Actor *other = world.actors; other < world.actors + world.actorCount; other++) {
        if (other == taker)
            continue;
        if (other->waitingSince > 0 && other->waitingSince < taker->beganAt)
            report("a writer took its turn before one that was already waiting");
        if (taker->presence == CLOSING && other->role == WRITER && other->presence == CONNECTED &&
            other->visit < taker->beganAt)
            report("a connection held a writer up to empty the log, though it was not the last");
    }
}

static void triedLock(uint64_t byte, sm_LockMode mode, bool granted)
{
    if (byte != TX_FIRST_LOCK_BYTE + 2 * TX_TURN_LOCK || mode != SM_EXCLUSIVE)
        return;
    Actor *actor = me();
    if (granted) {
        actor->waitingSince = 0;
        checkTurnIsFair(actor);
    } else if (actor->waitingSince <= 0 && actor->options.waitMilliseconds < 0) {
        /* Its first try is before it joins the queue. */
        actor->waitingSince = actor->waitingSince == 0 ? -1 : ++world.clock;
    }
}

static bool failsSync(const char *name)
{
    Actor *actor = me();
    const bool fails = actor->committing && strstr(name, TX_LOG_ENDING) && pick(4) == 0;
    actor->syncWasFailed |= fails;
    actor->committing &= !fails;
    return fails;
}

/* ---- Transactions ---- */

static bool readAndJudge(Actor *actor, int floor, State *state)
{
    const tx_Store *store = world.subject->calls->store(&actor->handle);
    world.tally->readsBesideSealed += tx_hasBegun(&store->log.sealed);
    if (pick(2))
        dawdle();
    if (!succeeded(readState(&actor->handle, state), "a transaction could not read"))
        return false;
    world.tally->reads++;
    report(noteRead(&world.history, state, floor));
    return true;
}

/* The second look comes after others have had time to commit and to checkpoint. */
static bool readTwice(Actor *actor, int floor)
{
    State first;
    State second;
    if (!readAndJudge(actor, floor, &first))
        return false;
    if (pick(2))
        return true;
    dawdle();
    if (pick(3) == 0 &&
        !succeeded(world.subject->calls->verify(&actor->handle), "damage was found"))
        return false;
    if (!succeeded(readState(&actor->handle, &second), "a transaction could not read again"))
        return false;
    return succeeded(sameState(&first, &second) ? RC_OK : WRONG_ANSWER, "a snapshot has changed");
}

static RC setKey(Actor *actor, State *state, int key, uint8_t version)
{
    const SubjectCalls *calls = world.subject->calls;
    uint8_t *now = &state->versions[key];
    if (*now && version && !canUpdate(world.subject)) {
        DB_TRY(calls->change(&actor->handle, key, *now, 0));
        *now = 0;
    }
    if (*now != version)
        DB_TRY(calls->change(&actor->handle, key, *now, version));
    *now = version;
    return RC_OK;
}

static RC makeChanges(Actor *actor, State *state)
{
    const SubjectCalls *calls = world.subject->calls;
    const int kind = pick(16);
    const bool erases = kind == 0;
    for (int count = kind < 3 ? KEYS / 2 : 1 + pick(3); count > 0; count--)
        DB_TRY(setKey(actor, state, 1 + pick(KEYS - 1),
                      erases || pick(3) == 0 ? 0 : (uint8_t)(1 + pick(UINT8_MAX))));
    if (kind == 3 && calls->remake)
        return calls->remake(&actor->handle);
    if (kind == 4 && calls->toggleIndex) {
        state->indexed[NAME_ATTR] = !state->indexed[NAME_ATTR];
        return calls->toggleIndex(&actor->handle, NAME_ATTR, !state->indexed[NAME_ATTR]);
    }
    return RC_OK;
}

static bool rollBack(Actor *actor)
{
    return succeeded(world.subject->calls->rollback(&actor->handle), "a rollback failed");
}

static bool commitAndJudge(Actor *actor, const State *state, int parent)
{
    const int serial = state->versions[SERIAL_KEY];
    noteAttempt(&world.history, state, parent, !actor->options.noSync);
    actor->syncWasFailed = false;
    actor->committing = world.syncsMayFail;
    const RC rc = world.subject->calls->commit(&actor->handle);
    actor->committing = false;
    if (rc != RC_OK && actor->syncWasFailed && !amKilled()) {
        /* With a killed writer's commit still unsynced, a failed sync is the end of the handle. */
        if (world.subject->calls->store(&actor->handle)->log.broken || !rollBack(actor))
            return false;
        world.tally->failedCommits++;
        report(noteRollback(&world.history, serial));
        return true;
    }
    if (!succeeded(rc, "a commit failed"))
        return false;
    world.tally->commits++;
    report(noteCommit(&world.history, serial));
    return !world.subject->calls->store(&actor->handle)->log.broken;
}

/* Makes some changes in the open write transaction, and ends it. */
static bool writeOnce(Actor *actor)
{
    State state;
    if (!readAndJudge(actor, world.history.established, &state))
        return false;
    const int parent = state.versions[SERIAL_KEY];
    const int serial = nextSerial(&world.history);
    if (serial == 0 || !succeeded(makeChanges(actor, &state), "a change failed") ||
        !succeeded(setKey(actor, &state, SERIAL_KEY, (uint8_t)serial), "a change failed"))
        return false;
    return pick(6) == 0 ? rollBack(actor) : commitAndJudge(actor, &state, parent);
}

static bool mayBeLocked(const Actor *actor, RC rc)
{
    return rc == RC_FILE_LOCKED && actor->options.waitMilliseconds >= 0 && actor->role != READER;
}

static bool readOnce(Actor *actor)
{
    const int floor = world.history.established;
    const long pauses = pausesSoFar();
    const RC rc = isDatabaseRun() ? beginWithParts(&actor->handle, false)
                                  : world.subject->calls->rollback(&actor->handle);
    if (pausesSoFar() != pauses)
        report("a reader had to wait");
    return succeeded(rc, "a read could not begin") && readTwice(actor, floor) &&
           (!isDatabaseRun() || rollBack(actor));
}

static bool transact(Actor *actor)
{
    const SubjectCalls *calls = world.subject->calls;
    const int choice = pick(12);
    startCall(actor);
    if (actor->role != WRITER || (isDatabaseRun() && choice < 2))
        return readOnce(actor);
    if (choice == 2 && (!isDatabaseRun() || actor->options.waitMilliseconds < 0))
        return succeeded(calls->compact(&actor->handle), "a compaction failed");
    const RC rc = isDatabaseRun() ? beginWithParts(&actor->handle, true) : RC_OK;
    return mayBeLocked(actor, rc) || (succeeded(rc, "a write could not begin") && writeOnce(actor));
}

/* ---- Processes ---- */

static void visit(Actor *actor)
{
    const SubjectCalls *calls = world.subject->calls;
    const int floor = world.history.established;
    actor->handle = (Handle){.subject = world.subject};
    startCall(actor);
    actor->presence = OPENING;
    const RC rc = isDatabaseRun() ? openConnection(&actor->handle, STORE_NAME, &actor->options)
                                  : calls->open(&actor->handle, STORE_NAME, &actor->options);
    actor->presence = rc == RC_OK && !amKilled() ? CONNECTED : AWAY;
    actor->visit = ++world.clock;
    bool goesOn = !mayBeLocked(actor, rc) && succeeded(rc, "an open failed");
    if (goesOn && !isDatabaseRun() && actor->role != WRITER)
        goesOn = readTwice(actor, floor);
    for (int count = 1 + pick(actor->role == HOLDER ? 1 : 5); goesOn && count > 0; count--) {
        if (pick(3) == 0)
            dawdle();
        goesOn = transact(actor);
    }
    if (rc != RC_OK)
        return;
    actor->presence = amKilled() ? AWAY : CLOSING;
    startCall(actor);
    /* A close would commit what is half done. */
    const bool isSound = calls->rollback(&actor->handle) == RC_OK && goesOn;
    const RC closed = calls->close(&actor->handle);
    actor->presence = AWAY;
    if (isSound)
        succeeded(closed, "a close failed");
}

/* The store is in use when this starts, so the deletion must fail and needs no scheduling. */
static void tryToDestroy(void)
{
    for (int i = 0; i < world.actorCount; i++) {
        if (world.actors[i].presence != CONNECTED || amKilled())
            continue;
        const Processes *hooks = world.disk->processes;
        Processes alone = *hooks;
        alone.mayCall = canSchedule;
        world.disk->processes = &alone;
        const RC rc = world.subject->calls->destroy(STORE_NAME);
        world.disk->processes = hooks;
        if (rc != RC_FILE_LOCKED)
            report("a store was deleted while it was open");
        return;
    }
}

static void act(int process)
{
    Actor *actor = &world.actors[process];
    for (int visits = 1 + pick(2); visits > 0 && !amKilled() && !world.tally->finding[0];
         visits--) {
        dawdle();
        if (actor->role == DESTROYER)
            tryToDestroy();
        else
            visit(actor);
    }
}

static void castActors(void)
{
    static const Role roles[] = {WRITER, WRITER, WRITER, READER, READER, READER, HOLDER, DESTROYER};
    static const int caches[] = {TX_MIN_FRAMES, 8, 24, 200};
    static const int waits[] = {-1, -1, 0, 1};
    const bool noSyncs = !world.syncsMayFail && pick(3) == 0;
    world.actorCount = 2 + pick(MOST_PROCESSES - 2);
    for (int i = 0; i < world.actorCount; i++) {
        const Role role = i < 2 ? (Role)i : roles[pick(isDatabaseRun() ? 7 : 8)];
        world.actors[i] = (Actor){.role = role,
                                  .options = {.cacheFrames = caches[pick(4)],
                                              .readOnly = role == HOLDER,
                                              .snapshot = role == READER,
                                              .noSync = noSyncs && pick(3) > 0,
                                              .waitMilliseconds = waits[pick(4)]}};
    }
}

/* Each subject's first files are made once. */
static void setUpWorld(void)
{
    static Run originals[SMALL_SUBJECTS];
    Run *original = &originals[world.subject - subjects];
    if (!original->disk) {
        startRun(original, world.subject, (DB_Options){0}, newDisk(1), 1);
        if (runScript(original, SCRIPT(CREATE, OPEN, CHANGE_MANY)) != RC_OK)
            abort();
        Actor first = {.handle = original->handle};
        if (setKey(&first, &original->working, SERIAL_KEY, 1) != RC_OK ||
            runStep(original, CLOSE) != RC_OK)
            abort();
    }
    original->disk->random = world.seed;
    world.disk = afterKill(original->disk);
    useDisk(world.disk);
    startHistory(&world.history, &original->committed);
}

static void judgeWhatIsLeft(bool afterPowerLoss)
{
    State seen;
    if (readStateOf(world.subject, STORE_NAME, true, &seen) != RC_OK)
        report("the store cannot be read at the end");
    else if (afterPowerLoss)
        report(noteRecovery(&world.history, &seen));
    else
        report(noteRead(&world.history, &seen, world.history.established));
}

/* Returns whether it ended in a power loss. */
static bool runRound(void)
{
    static const int switches[] = {2, 6, 20, 60};
    castActors();
    const Schedule schedule = {
        .run = act,
        .processes = world.actorCount,
        .switchEvery = switches[pick(4)],
        .killEvery = pick(2) ? 1000 : 0,
        .powerLossEvery = pick(3) ? 0 : 1500,
        .killed = noteKill,
        .hooks = {.ignoresLock = ignoresLock, .triedLock = triedLock, .failsSync = failsSync}};
    Disk *after = runSchedule(world.disk, &schedule);
    if (world.disk->held > 0)
        report("a descriptor or a cache was leaked");
    if (after) {
        freeDisk(world.disk);
        useDisk(world.disk = after);
        world.tally->powerLosses++;
    }
    judgeWhatIsLeft(after != NULL);
    return after != NULL;
}

void runActors(uint64_t seed, int lockTakenOut, Tally *tally)
{
    static const int kinds[] = {DATABASE, DATABASE, TABLE, SLOTTED_TREE};
    static const uint64_t limits[] = {1, 1500, 4000, TX_LOG_LIMIT};
    world.subject = &subjects[kinds[seed % 4]];
    world.seed = seed;
    world.lockTakenOut = lockTakenOut;
    world.tally = tally;
    setUpWorld();
    world.syncsMayFail = pick(4) == 0;
    tx_segmentLimit = limits[pick(4)];
    tx_openMemberLimit = seed / 4 % 2 ? 2 : TX_OPEN_MEMBERS;
    for (int rounds = 0; rounds < 3 && runRound() && !tally->finding[0];)
        rounds++;
    tx_segmentLimit = TX_LOG_LIMIT;
    tx_openMemberLimit = TX_OPEN_MEMBERS;
    useDisk(NULL);
    freeDisk(world.disk);
    tally->schedules++;
}
