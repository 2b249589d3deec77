/*
 * minidb grade. The work goes through these files, of which layer.h is the one to read first:
 *
 *     folder.c      finds the engine's sources
 *     choice.c      chooses those that a layer needs
 *     build.c       compiles them, and links them with the driver in driver/
 *     *_topics.c    say which calls are drawn at random for each topic
 *     examine.c     takes a layer through its topics
 *     trial.c       gives one sequence of calls to both engines (run.c), and compares their answers
 *     shrink.c      cuts a failing sequence down
 *     results*.c    print the report, and replay.c writes each failure as a C program
 */
#include <errno.h>
#include <sys/stat.h>

#include "commands.h"
#include "examine.h"
#include "host.h"

enum { DEFAULT_CASES = 30, MOST_CASES = 100000 };

typedef enum { RESULTS_TEXT, RESULTS_JSON, RESULTS_HTML } ResultsFormat;

typedef struct {
    ExamOptions exam;
    ResultsFormat format;
    int only;           /* a layer, or -1 for all */
    const char *output; /* NULL for a new temporary folder */
    Folder folder;
    Results results;
    char *replays; /* the output folder, once there is something to put in it */
} Grading;

static Status readOptions(const Invocation *call, Grading *grading)
{
    const char *names[LAYER_COUNT + 1] = {0};
    for (int i = 0; i < LAYER_COUNT; i++)
        names[i] = layers[i]->name;
    int format = RESULTS_TEXT;
    int64_t seed = 1, cases = DEFAULT_CASES;
    grading->only = -1;
    TRY(optionChoice(call, "format", (const char *[]){"text", "json", "html", NULL}, &format));
    TRY(optionChoice(call, "only", names, &grading->only));
    TRY(optionInteger(call, "seed", 0, UINT32_MAX, &seed));
    TRY(optionInteger(call, "cases", 1, MOST_CASES, &cases));
    grading->format = (ResultsFormat)format;
    grading->output = optionValue(call, "output");
    grading->results.seed = seed;
    grading->exam = (ExamOptions){(uint64_t)seed, (int)cases, !hasOption(call, "no-sanitizer"),
                                  format == RESULTS_HTML, millisecondsNow()};
    return STATUS_OK;
}

static Status makeOutputFolder(Grading *grading)
{
    if (!grading->output)
        return makeFolderIn(temporaryFolder(), "minidb-failures", &grading->replays);
    struct stat status;
    if (mkdir(grading->output, 0777) != 0 &&
        (errno != EEXIST || stat(grading->output, &status) != 0 || !S_ISDIR(status.st_mode)))
        return fail("cannot make the folder %s: %s", grading->output, strerror(errno));
    grading->replays = formatted("%s", grading->output);
    return STATUS_OK;
}

static Status writeReplays(Grading *grading, const Engine *engine)
{
    for (int i = 0; i < grading->results.failureCount; i++) {
        Failure *failure = &grading->results.failures[i];
        if (failure->layer != engine->layer || failure->kind == FAILURE_BUILD)
            continue;
        if (!grading->replays)
            TRY(makeOutputFolder(grading));
        TRY(writeDriverFiles(grading->replays));
        TRY(writeReplay(grading->replays, &grading->folder, engine, i + 1, failure));
    }
    return STATUS_OK;
}

static char *namesOfSources(const Folder *folder, const Engine *engine)
{
    Buffer names = {0};
    for (int i = 0; i < folder->sourceCount; i++)
        if (engine->choice.taken[i])
            appendFormat(&names, "%s\n", folder->sources[i].name);
    return bufferText(&names);
}

static Status gradeLayer(Grading *grading, Workshop *workshop, int layer)
{
    Engine engine;
    Status status = STATUS_OK;
    if (findEngine(workshop, layer, &engine)) {
        grading->results.sources[layer] = namesOfSources(&grading->folder, &engine);
        status = examineEngine(workshop, &engine, &grading->exam, &grading->results);
        if (status == STATUS_OK)
            status = writeReplays(grading, &engine);
    }
    freeEngine(&engine);
    return status;
}

static Status gradeLayers(Grading *grading)
{
    char *scratch, *minidbScratch = NULL;
    TRY(makeFolderIn(temporaryFolder(), "minidb-grade", &scratch));
    Workshop workshop;
    Status status = openWorkshop(&workshop, &grading->folder, scratch);
    /*
     * minidb syncs each file that it creates. On a disk that would take most of the time, so it
     * works in memory if it can.
     */
    if (status == STATUS_OK)
        status = makeFolderIn(isInFolder(&grading->folder, quickestFolder()) ? scratch
                                                                             : quickestFolder(),
                              "minidb-grade", &minidbScratch);
    workshop.minidbScratch = minidbScratch;
    for (int i = 0; i < LAYER_COUNT && status == STATUS_OK; i++)
        if (grading->only < 0 || grading->only == i)
            status = gradeLayer(grading, &workshop, i);
    closeWorkshop(&workshop);
    if (minidbScratch)
        removeFolder(minidbScratch);
    removeFolder(scratch);
    free(minidbScratch);
    free(scratch);
    clearProgress();
    return status;
}

static Status failForNoLayer(const Grading *grading)
{
    const Layer *layer = layers[grading->only < 0 ? 0 : grading->only];
    return fail(
        "%s has no %s%slayer to grade: that takes a header%s %s, and a C file that defines %s",
        grading->folder.path, grading->only < 0 ? "" : layer->name, grading->only < 0 ? "" : " ",
        grading->only < 0 ? " such as" : "", layer->header, layer->functions[0]);
}

static Status grade(const Invocation *call, Grading *grading)
{
    TRY(readOptions(call, grading));
    const Folder *folder = &grading->folder;
    TRY(readFolder(call->arguments[0], &grading->folder));
    if (grading->output && isInFolder(folder, grading->output))
        return failUsage("grade never writes in %s; give --output a folder outside it",
                         folder->path);
    if (isInFolder(folder, temporaryFolder()))
        return fail("grade never writes in %s; set TMPDIR to a folder outside it", folder->path);
    if (grading->output)
        TRY(makeOutputFolder(grading));
    catchInterrupts();
    TRY(gradeLayers(grading));
    Results *results = &grading->results;
    if (results->topicCount == 0)
        return failForNoLayer(grading);
    results->folder = folder->path;
    if (grading->format == RESULTS_JSON)
        printResultsJson(results);
    else if (grading->format == RESULTS_HTML)
        printResultsHtml(results);
    else
        printResultsText(results);
    return results->failureCount == 0 ? STATUS_OK : STATUS_FAILED;
}

static Status runGrade(const Invocation *call)
{
    Grading grading = {0};
    const Status status = grade(call, &grading);
    freeResults(&grading.results);
    freeFolder(&grading.folder);
    free(grading.replays);
    return status;
}

static const Option gradeOptions[] = {
    {"format", "FORMAT", "text (the default), json, or html with pictures of trees", false},
    {"only", "LAYER", "storage, buffer, expressions, records or tree", false},
    {"output", "FOLDER", "where the failures' C files go; by default in $TMPDIR", false},
    {"seed", "N", "another seed gives other random calls; 1 by default", false},
    {"cases", "N", "sequences of calls for each topic; 30 by default", false},
    {"no-sanitizer", NULL, "skip AddressSanitizer, to finish sooner", false},
    {0},
};

const Command gradeCommand = {
    .name = "grade",
    .summary = "find the bugs in your own engine for the classic course",
    .usage = "FOLDER",
    .description =
        "Builds the folder's own sources, and gives the same random calls to them and to\n"
        "minidb. Each difference, crash or hang is cut down to a few calls, and shown\n"
        "with the rule that it breaks and as a C file for a debugger. The status is 0\n"
        "only if nothing failed. It needs a C compiler: $CC, or else cc.\n"
        "\n"
        "This runs the folder's code with your rights. It is no sandbox.",
    .options = gradeOptions,
    .examples = "minidb grade assign4\n"
                "minidb grade assign4 --only tree --format html > report.html",
    .minArguments = 1,
    .maxArguments = 1,
    .hasNoCache = true,
    .run = runGrade,
};
