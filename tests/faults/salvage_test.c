/*
 * After any crash and any one damaged page or piece of the log, salvage gives only rows that were
 * committed, and says that nothing was lost only if that is so.
 */
#include "judge.h"
#include "scenarios.h"
#include "table_admin.h"
#include "testing.h"

typedef struct {
    bool committed[KEYS][UINT8_MAX + 1]; /* each version that a key has had in some commit */
    long trials;
    long losses;
    long refusals;
} Model;

static void noteCommitted(Model *model, const State *state)
{
    for (int key = 0; key < KEYS; key++)
        model->committed[key][state->versions[key]] = true;
}

static void damage(Disk *disk, Content *file)
{
    /* A third of the damage falls on a header. */
    const size_t reach = diskRandomBelow(disk, 3) ? file->size : db_min(file->size, 64);
    const size_t at = diskRandomBelow(disk, reach);
    if (diskRandomBelow(disk, 2)) {
        file->bytes[at] ^= (uint8_t)(1U << diskRandomBelow(disk, 8));
        return;
    }
    const size_t start = at / 128 * 128;
    memset(file->bytes + start, diskRandomBelow(disk, 2) ? 0 : 0xA5,
           db_min(128, file->size - start));
}

static void damageSomething(Disk *disk)
{
    size_t name;
    do
        name = diskRandomBelow(disk, (size_t)disk->seen.count);
    while (disk->files[disk->seen.files[name]].seen.size == 0);
    damage(disk, &disk->files[disk->seen.files[name]].seen);
}

/* A database may have lost a table, or its name. Each is read as a lone one would be. */
static RC readMembers(State *state)
{
    DB_Database *db;
    DB_Member *members;
    int count;
    EXPECT_OK(openDatabase(&db, COPY_NAME, NULL));
    EXPECT_OK(beginRead(db));
    EXPECT_OK(verifyDatabase(db));
    EXPECT_OK(listDatabase(db, &members, &count));
    *state = (State){.exists = true};
    RC rc = RC_OK;
    for (int i = 0; i < count && rc == RC_OK; i++) {
        const bool isTableMember = members[i].kind == DB_FILE_TABLE;
        Handle part = {.subject = &subjects[isTableMember ? TABLE : SLOTTED_TREE]};
        EXPECT_OK(isTableMember ? openTableIn(db, &part.table, members[i].name)
                                : openBtreeIn(db, &part.tree, members[i].name));
        State own;
        rc = readState(&part, &own);
        for (int key = 0; key < KEYS && rc == RC_OK; key++)
            state->versions[key] |= own.versions[key];
        closeParts(&part);
    }
    free(members);
    EXPECT_OK(closeDatabase(db));
    return rc;
}

static void judgeSalvage(Model *model, const Run *run, const State *beforeDamage)
{
    int64_t saved;
    int64_t lost;
    State copy;
    const RC rc = run->subject->calls->salvage(run->subject, STORE_NAME, COPY_NAME, &saved, &lost);
    model->trials++;
    /* Only a file without a single intact page may be refused. */
    if (rc == RC_WRONG_FILE_TYPE && strstr(RC_message, "nor an intact page")) {
        model->refusals++;
        return;
    }
    EXPECT_OK(rc);
    const RC read = run->subject == &subjects[DATABASE]
                        ? readMembers(&copy)
                        : readStateOf(run->subject, COPY_NAME, true, &copy);
    EXPECT_OK(read);
    for (int key = 0; key < KEYS; key++) {
        EXPECT(copy.versions[key] == 0 || model->committed[key][copy.versions[key]]);
        saved -= copy.versions[key] != 0;
    }
    EXPECT(saved == 0);
    EXPECT(lost > 0 || memcmp(copy.versions, beforeDamage->versions, KEYS) == 0);
    model->losses += lost > 0;
}

static void crashDamageAndSalvage(Run *crashed)
{
    Model *model = crashed->watcher;
    db_SavedMessage message;
    db_saveMessage(&message);
    noteCommitted(model, &crashed->committed);
    for (int i = 0; i < 2; i++) {
        Run run;
        State before;
        branchRun(
            &run, crashed,
            i ? afterKill(crashed->disk)
              : afterPowerLoss(crashed->disk, (Loss)diskRandomBelow(crashed->disk, LOSS_KINDS)));
        /* Half of the time a writer has come by, and has left no log. */
        EXPECT_OK(readStateOf(run.subject, STORE_NAME, diskRandomBelow(run.disk, 2), &before));
        Model withLatest = *model;
        noteCommitted(&withLatest, &before);
        damageSomething(run.disk);
        judgeSalvage(&withLatest, &run, &before);
        model->trials = withLatest.trials;
        model->losses = withLatest.losses;
        model->refusals = withLatest.refusals;
        endRun(&run);
    }
    useDisk(crashed->disk);
    db_restoreMessage(&message);
}

START_TEST(salvageTellsTheTruth)
{
    static Model model;
    long trials = 0;
    long losses = 0;
    for (uint64_t seed = 0; seed < 4 * (uint64_t)faultRounds(); seed++) {
        Run run;
        const DB_Options options = {.cacheFrames = seed % 2 ? TINY_CACHE : ROOMY_CACHE,
                                    .noSync = seed % 4 == 2};
        setUpRun(&run, &subjects[_i], options, SCRIPT(CREATE, OPEN, CHANGE_MANY, CLOSE), seed);
        model = (Model){0};
        run.watch = crashDamageAndSalvage;
        run.watcher = &model;
        EXPECT_OK(runScript(&run, SCRIPT(OPEN, FILL, ROLLBACK, CHANGE_FEW, COMMIT, CHANGE_FEW,
                                         COMMIT, FILL, COMMIT, ERASE_MOST, COMPACT, CHANGE_FEW,
                                         COMMIT, CHANGE_MANY, CLOSE)));
        endRun(&run);
        EXPECT(model.refusals <= model.trials / 20);
        trials += model.trials;
        losses += model.losses;
    }
    printf("Judged %ld salvages of a %s, %ld with losses\n", trials, subjects[_i].name, losses);
    EXPECT(losses > trials / 10 && losses < trials * 9 / 10);
}
END_TEST

enum { TAIL_PAGES = 4 };

/* If salvage reads the copies, it meets their keys again and counts those records as lost. */
static void repeatLastPages(size_t pageSize)
{
    sm_File file;
    uint64_t size;
    uint8_t page[PAGE_SIZE];
    size_t got;
    EXPECT_OK(sm_openFile(&file, STORE_NAME, SM_OPEN_WRITE));
    EXPECT_OK(sm_fileSize(&file, &size));
    for (uint64_t at = size; at < size + TAIL_PAGES * pageSize; at += pageSize) {
        EXPECT_OK(sm_read(&file, page, pageSize, at - TAIL_PAGES * pageSize, &got));
        sm_setChecksum(page, (uint32_t)pageSize, SM_MAIN_FILE, (uint32_t)(at / pageSize));
        EXPECT_OK(sm_write(&file, page, pageSize, at));
    }
    sm_closeFile(&file);
}

/* Version 1 left the pages of a killed transaction at the end, with nothing but page 0 to tell. */
START_TEST(aTailOfVersion1IsNotTakenForCommitted)
{
    const bool upgraded = _i & 1;
    const bool hasTail = _i & 2;
    const size_t pageSize = (size_t)subjects[TABLE].shape.pageSize;
    Run sound;
    State seen;
    setUpRun(&sound, &subjects[TABLE], (DB_Options){0},
             SCRIPT(CREATE, OPEN, FILL, TOGGLE_NAME_INDEX, COMMIT, CHANGE_MANY, CLOSE,
                    TURN_INTO_VERSION_1),
             1);
    if (hasTail)
        repeatLastPages(pageSize);
    EXPECT_OK(readStateOf(sound.subject, STORE_NAME, !upgraded, &seen));
    for (size_t bit = 0; bit < 8 * (size_t)SM_HEADER_BYTES; bit += 3) {
        Run run;
        RM_SalvageReport report;
        /* If the length itself is damaged, nothing is left to tell a tail by. */
        if (hasTail && !upgraded && bit / 32 == 5)
            continue;
        branchRun(&run, &sound, afterKill(sound.disk));
        contentOf(run.disk, STORE_NAME)->bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        EXPECT_OK(salvageTable(STORE_NAME, COPY_NAME, NULL, NULL, &report));
        EXPECT_OK(readStateOf(run.subject, COPY_NAME, true, &seen));
        EXPECT(sameState(&seen, &sound.committed) && report.recordsLost == 0);
        EXPECT(report.pagesLost == (hasTail && !upgraded ? TAIL_PAGES : 0));
        endRun(&run);
    }
    endRun(&sound);
}
END_TEST

/* Any damage to any file of a database is found by its verification, which names the file. */
START_TEST(aFlippedBitOnAnyPageOfADatabaseIsFound)
{
    const size_t pageSize = (size_t)subjects[DATABASE].shape.pageSize;
    Run sound;
    setUpRun(&sound, &subjects[DATABASE], (DB_Options){0}, filledAndClosed, 1);
    const Folder names = sound.disk->seen;
    for (int i = 0; i < names.count * faultRounds(); i++) {
        const char *name = names.names[i % names.count].text;
        for (size_t at = 0; at < contentOf(sound.disk, name)->size; at += pageSize) {
            Run run;
            State seen;
            branchRun(&run, &sound, afterKill(sound.disk));
            contentOf(run.disk, name)->bytes[at + diskRandomBelow(run.disk, pageSize)] ^= 4;
            const RC rc = readStateOf(run.subject, STORE_NAME, i % 2, &seen);
            EXPECT(rc == RC_FILE_DAMAGED ||
                   (at == 0 && (rc == RC_WRONG_FILE_TYPE || rc == RC_FORMAT_TOO_NEW)));
            expectMessage(__FILE__, __LINE__, name);
            EXPECT(run.disk->held == 0);
            endRun(&run);
        }
    }
    endRun(&sound);
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, salvageTellsTheTruth, 0, SMALL_SUBJECTS);
    tcase_add_loop_test(tests, aTailOfVersion1IsNotTakenForCommitted, 0, 4);
    tcase_add_test(tests, aFlippedBitOnAnyPageOfADatabaseIsFound);
}
