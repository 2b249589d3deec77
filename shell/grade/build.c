#define _DARWIN_C_SOURCE /* for _SC_NPROCESSORS_ONLN */
#include "build.h"

#include <stdlib.h>
#include <unistd.h>

#include "host.h"

enum { SECONDS_TO_BUILD = 120, MOST_JOBS = 16, MOST_LOG_BYTES = 16 << 20, COMPLAINT_LINES = 12 };

/* Accepts what the compilers of the course's early years did. An unknown -Wno- flag is harmless. */
#define LENIENT_FLAGS                                                                              \
    " -std=gnu11 -g -w -fcommon -Wno-implicit-function-declaration -Wno-implicit-int"              \
    " -Wno-int-conversion -Wno-incompatible-pointer-types -Wno-return-type -Wno-return-mismatch"   \
    " -Wno-declaration-missing-parameter-type"
#define RENAME_MAIN " -Dmain=mainOfTheEngine"
#define LIBRARIES " -lm -pthread"
#define TAKE_FIRST_DEFINITION " -Wl,-z,muldefs"

/*
 * A function that is called without a declaration is taken to return an int. If it really returns a
 * pointer, that still works as long as the heap lies at low addresses, as it did for old engines.
 * The sanitized build shows the bug all the same.
 */
#ifdef __linux__
#define LOW_HEAP " -no-pie"
#else
#define LOW_HEAP ""
#endif

static const char *const kindNames[BUILD_KINDS] = {"plain", "sanitized"};

static void startCommand(Buffer *command, BuildKind kind)
{
    const char *compiler = getenv("CC");
    const char *flags = getenv("CFLAGS");
    appendFormat(command, "%s" LENIENT_FLAGS "%s%s%s", compiler && *compiler ? compiler : "cc",
                 kind == BUILD_SANITIZED ? " -fsanitize=address -fsanitize-recover=address" : "",
                 flags && *flags ? " " : "", flags ? flags : "");
}

static void appendIncludeFlags(Buffer *command, const Folder *folder)
{
    if (folder->includeFlags.length > 0)
        appendBytes(command, folder->includeFlags.bytes, folder->includeFlags.length);
}

/* ---- Running the compiler. Job number N leaves its output in N.log. ---- */

static char *logPath(const Workshop *workshop, int number)
{
    return formatted("%s/%d.log", workshop->scratch, number);
}

static char *readLog(const Workshop *workshop, int number)
{
    Buffer text = {0};
    char *path = logPath(workshop, number);
    appendFileEnd(&text, path, MOST_LOG_BYTES);
    free(path);
    return bufferText(&text);
}

typedef struct {
    Buffer command; /* empty if there is nothing to do */
    pid_t child;
    bool succeeded;
} Job;

/* Runs as many at a time as there are processors, and releases their commands. */
static Status runJobs(const Workshop *workshop, Job *jobs, int count, int firstNumber)
{
    const long processors = sysconf(_SC_NPROCESSORS_ONLN);
    const int width = processors < 1 ? 1 : processors > MOST_JOBS ? MOST_JOBS : (int)processors;
    Status status = STATUS_OK;
    for (int started = 0, done = 0, running = 0; done < count; done++) {
        for (; started < count && running < width && status == STATUS_OK; started++) {
            if (jobs[started].command.length == 0)
                continue;
            char *log = logPath(workshop, firstNumber + started);
            status = startShell(workshop->scratch, log, bufferText(&jobs[started].command),
                                &jobs[started].child);
            running++;
            free(log);
        }
        if (jobs[done].child > 0) {
            jobs[done].succeeded = awaitChild(jobs[done].child, SECONDS_TO_BUILD) == 0;
            running--;
        }
        freeBuffer(&jobs[done].command);
        if (interrupted())
            status = STATUS_FAILED;
    }
    return status;
}

/* The lines of a log from its first error on, with paths made short. */
static char *complaintIn(const Workshop *workshop, int number)
{
    char *log = readLog(workshop, number);
    const char *start = strstr(log, "error: ");
    const char *undefined = strstr(log, "undefined ");
    start = undefined && (!start || undefined < start) ? undefined : start ? start : log;
    while (start > log && start[-1] != '\n')
        start--;
    const char *path = workshop->folder->path;
    const size_t length = strlen(path);
    Buffer lines = {0};
    for (int count = 0; *start && (count += *start == '\n') < COMPLAINT_LINES; start++) {
        if (strncmp(start, path, length) == 0 && start[length] == '/')
            start += length;
        else
            appendChar(&lines, *start);
    }
    free(log);
    return bufferText(&lines);
}

/* ---- The driver ---- */

static Status writeInto(const char *place, const char *name, const void *text, size_t size)
{
    char *path = formatted("%s/%s", place, name);
    const Status status = writeWholeFile(path, text, size);
    free(path);
    return status;
}

Status writeDriverFiles(const char *place)
{
    for (const DriverFile *file = driverFiles; file->name; file++)
        TRY(writeInto(place, file->name, file->text, strlen((const char *)file->text)));
    return STATUS_OK;
}

static Status writeForLayer(const char *place, const Layer *layer, const char *role, Buffer *text)
{
    char *name = formatted("%s_%s.c", layer->name, role);
    const Status status = writeInto(place, name, bufferText(text), text->length);
    free(name);
    freeBuffer(text);
    return status;
}

Status writeStandIns(const char *place, const Engine *engine)
{
    if (engine->choice.missing.length == 0)
        return STATUS_OK;
    Buffer text = {0};
    appendText(&text, "/* The engine lacks these functions. */\n"
                      "#include <stdio.h>\n#include <stdlib.h>\n\n");
    for (const char *at = engine->choice.missing.bytes; at[1]; at = strchr(at + 1, '\n')) {
        const int length = (int)strcspn(at + 1, "\n");
        appendFormat(&text, "void %.*s(void) { puts(\"\\nthere is no %.*s\"); exit(%d); }\n",
                     length, at + 1, length, at + 1, GRADE_NO_FUNCTION);
    }
    return writeForLayer(place, engine->layer, "missing", &text);
}

/* The same switch that DEFINE_CALLS compiles into the command. */
static Status writeCalls(const char *place, const Layer *layer)
{
    Buffer text = {0};
    appendFormat(&text,
                 "#include \"%s\"\n#include \"grade_blanks.h\"\n"
                 "static const char *gradePerform(const GradeStep *step)\n{\n"
                 "switch (step->call) {\n",
                 layer->helpers);
    for (int i = 0; i < layer->callCount; i++)
        appendFormat(&text, "case %d: return %s;\n", i, layer->calls[i].text);
    appendText(&text, "}\nreturn \"\";\n}\nint main(void) { return gradeDrive(gradePerform); }\n");
    return writeForLayer(place, layer, "calls", &text);
}

/* ---- Objects. Job i compiles source i, and the job after the last one the driver. ---- */

static void compileSource(const Workshop *workshop, int source, BuildKind kind, Job *job)
{
    startCommand(&job->command, kind);
    appendIncludeFlags(&job->command, workshop->folder);
    appendFormat(&job->command, RENAME_MAIN " -o %d-%s.o -c", source, kindNames[kind]);
    appendShellWord(&job->command, workshop->folder->sources[source].path);
    if (kind == BUILD_PLAIN)
        appendFormat(&job->command, " && nm -P -g %d-plain.o >%d.log", source, source);
}

static void compileDriver(BuildKind kind, Job *job)
{
    startCommand(&job->command, kind);
    appendFormat(&job->command, " -c grade_driver.c -o driver-%s.o && nm -P -g driver-%s.o",
                 kindNames[kind], kindNames[kind]);
}

Status openWorkshop(Workshop *workshop, const Folder *folder, const char *scratch)
{
    const int count = folder->sourceCount;
    *workshop = (Workshop){folder, scratch, .symbols = allocate((size_t)count + 1, sizeof(Symbols)),
                           .sanitizedObjects = allocate((size_t)count + 1, sizeof(bool))};
    TRY(writeDriverFiles(scratch));
    Job *jobs = allocate((size_t)count + 1, sizeof *jobs);
    for (int i = 0; i < count; i++)
        compileSource(workshop, i, BUILD_PLAIN, &jobs[i]);
    compileDriver(BUILD_PLAIN, &jobs[count]);
    Status status = runJobs(workshop, jobs, count + 1, 0);
    for (int i = 0; i < count; i++) {
        char *listing = jobs[i].succeeded ? readLog(workshop, i) : NULL;
        if (listing)
            readSymbols(listing, &workshop->symbols[i]);
        free(listing);
    }
    if (status == STATUS_OK && !jobs[count].succeeded) {
        char *log = complaintIn(workshop, count);
        status = fail("grading needs nm and a C compiler, which is $CC or else cc: %.*s",
                      (int)strcspn(log, "\n"), log);
        free(log);
    }
    free(jobs);
    return status;
}

void closeWorkshop(Workshop *workshop)
{
    for (int i = 0; workshop->symbols && i < workshop->folder->sourceCount; i++)
        freeSymbols(&workshop->symbols[i]);
    free(workshop->symbols);
    free(workshop->sanitizedObjects);
}

/* A source that fails to compile leaves no object, so the link that follows reports it. */
static Status compileSanitized(Workshop *workshop, const Choice *choice)
{
    const int count = workshop->folder->sourceCount;
    Job *jobs = allocate((size_t)count + 1, sizeof *jobs);
    for (int i = 0; i < count; i++)
        if (choice->taken[i] && !workshop->sanitizedObjects[i])
            compileSource(workshop, i, BUILD_SANITIZED, &jobs[i]);
    if (!workshop->sanitizedObjects[count])
        compileDriver(BUILD_SANITIZED, &jobs[count]);
    for (int i = 0; i <= count; i++)
        workshop->sanitizedObjects[i] |= jobs[i].command.length > 0;
    const Status status = runJobs(workshop, jobs, count + 1, count + 1);
    free(jobs);
    return status;
}

/* ---- Programs ---- */

bool findEngine(const Workshop *workshop, int layer, Engine *engine)
{
    *engine = (Engine){.layer = layers[layer]};
    return workshop->folder->hasHeader[layer] &&
           chooseSources(workshop->folder, workshop->symbols, engine->layer, &engine->choice);
}

/* Appends what follows the objects or sources in a command that links. */
static void endCommand(Buffer *command, const Engine *engine, BuildKind kind, const char *program)
{
    appendText(command, kind == BUILD_PLAIN ? LOW_HEAP : "");
    if (engine->choice.missing.length > 0)
        appendFormat(command, " %s_missing.c", engine->layer->name);
    appendFormat(command, "%s" LIBRARIES " -o %s",
                 engine->repeatsNames ? TAKE_FIRST_DEFINITION : "", program);
}

static Status linkEngine(const Workshop *workshop, Engine *engine, BuildKind kind)
{
    const Folder *folder = workshop->folder;
    char *program = formatted("%s-%s", engine->layer->name, kindNames[kind]);
    Job job = {0};
    startCommand(&job.command, kind);
    appendIncludeFlags(&job.command, folder);
    appendFormat(&job.command, " %s_calls.c driver-%s.o", engine->layer->name, kindNames[kind]);
    for (int i = 0; i < folder->sourceCount; i++)
        if (engine->choice.taken[i])
            appendFormat(&job.command, " %d-%s.o", i, kindNames[kind]);
    endCommand(&job.command, engine, kind, program);
    const Status status = runJobs(workshop, &job, 1, folder->sourceCount);
    if (job.succeeded)
        engine->programs[kind] = formatted("%s/%s", workshop->scratch, program);
    free(program);
    return status;
}

static Status buildPlain(const Workshop *workshop, Engine *engine)
{
    if (engine->choice.broken >= 0) {
        engine->complaint = complaintIn(workshop, engine->choice.broken);
        return STATUS_OK;
    }
    TRY(writeCalls(workshop->scratch, engine->layer));
    TRY(writeStandIns(workshop->scratch, engine));
    TRY(linkEngine(workshop, engine, BUILD_PLAIN));
    if (engine->programs[BUILD_PLAIN])
        return STATUS_OK;
    engine->complaint = complaintIn(workshop, workshop->folder->sourceCount);
    /* Try again, since two files may each have a main, or a variable that a header defines. */
    engine->repeatsNames = true;
    return linkEngine(workshop, engine, BUILD_PLAIN);
}

Status buildEngine(Workshop *workshop, Engine *engine, BuildKind kind)
{
    if (kind == BUILD_PLAIN)
        return buildPlain(workshop, engine);
    TRY(compileSanitized(workshop, &engine->choice));
    return linkEngine(workshop, engine, kind);
}

void freeEngine(Engine *engine)
{
    freeChoice(&engine->choice);
    for (int kind = 0; kind < BUILD_KINDS; kind++)
        free(engine->programs[kind]);
    free(engine->complaint);
}

void appendBuildCommand(Buffer *command, const Folder *folder, const Engine *engine, BuildKind kind,
                        const char *name)
{
    startCommand(command, kind);
    appendIncludeFlags(command, folder);
    appendFormat(command, RENAME_MAIN " %s.c", name);
    for (int i = 0; i < folder->sourceCount; i++)
        if (engine->choice.taken[i])
            appendShellWord(command, folder->sources[i].path);
    endCommand(command, engine, kind, name);
}
