#include "text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "consoles/line_reader.h"
#include "text_nodes.h"

static Status optionRules(const Invocation *call, TreeRules *rules)
{
    int64_t n = 0;
    TRY(optionInteger(call, "n", 2, INT_MAX, &n));
    *rules = (TreeRules){(int)n, hasOption(call, "duplicates"), hasOption(call, "strings")};
    return STATUS_OK;
}

/* A line without a node is kept as an empty one, so that faults have the file's line numbers. */
static void takeLine(TreeTexts *texts, const LineReader *reader, int *firstNumber)
{
    int number;
    const char *node = findNode(reader->text, reader->text + strlen(reader->text), &number);
    if (node && (texts->count == 0 || number == *firstNumber)) {
        texts->trees = reallocate(texts->trees, (size_t)texts->count + 1, sizeof(TreeText));
        texts->trees[texts->count++] = (TreeText){.firstLine = reader->number};
        *firstNumber = number;
    }
    if (texts->count > 0)
        appendFormat(&texts->trees[texts->count - 1].text, "%s\n", node ? node : "");
}

/*
 * A line that cannot be read is an error only after the first node. Before it, it means that the
 * file is of another kind.
 */
static Status readTexts(int file, TreeTexts *texts)
{
    LineReader *reader = openLineReader(file);
    int firstNumber = 0;
    while (readLine(reader) && !reader->problem)
        takeLine(texts, reader, &firstNumber);
    Status status = STATUS_OK;
    if (reader->problem && texts->count > 0)
        status = fail("%s, line %" PRId64 ": %s", texts->name, reader->number, reader->problem);
    closeLineReader(reader);
    return status;
}

static bool isPipe(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISFIFO(facts.st_mode);
}

/* Leaves the list empty if the path names something else, for the library to judge. */
static Status readPath(const char *path, TreeTexts *texts)
{
    DB_FileKind kind;
    const bool piped = isPipe(path);
    const RC rc = piped ? RC_WRONG_FILE_TYPE : getFileKind(path, &kind);
    const bool standard = rc != RC_OK && strcmp(path, "-") == 0;
    if (!standard && rc != RC_WRONG_FILE_TYPE)
        return STATUS_OK;
    texts->name = standard ? "standard input" : path;
    const int file = standard ? STDIN_FILENO : open(path, O_RDONLY);
    if (file < 0)
        return fail("cannot open %s: %s", path, strerror(errno));
    const Status status = readTexts(file, texts);
    if (!standard)
        close(file);
    if (status == STATUS_OK && texts->count == 0 && (standard || piped))
        return fail("%s holds no line of printTree's text, such as (0)[1.1,13]", texts->name);
    return status;
}

static Status useFileWithoutRules(const Invocation *call, const TreeRules *rules, FileWork *work)
{
    DB_FileKind kind;
    const bool given = rules->n > 0 || rules->duplicates || rules->strings;
    if (given && getFileKind(call->arguments[0], &kind) == RC_OK)
        return failUsage("-n, --duplicates and --strings are for printTree's text, and %s knows "
                         "its own rules",
                         call->arguments[0]);
    return work(call);
}

Status useTextOrFile(const Invocation *call, TextWork *onText, FileWork *onFile)
{
    TreeTexts texts = {0};
    TRY(optionRules(call, &texts.rules));
    Status status = readPath(call->arguments[0], &texts);
    if (status == STATUS_OK)
        status = texts.count > 0 ? onText(call, &texts)
                                 : useFileWithoutRules(call, &texts.rules, onFile);
    for (int i = 0; i < texts.count; i++)
        freeBuffer(&texts.trees[i].text);
    free(texts.trees);
    return status;
}

bool readTreeAt(const TreeTexts *texts, int position, Picture *picture, Faults *faults)
{
    return readTreeText(bufferText(&texts->trees[position].text), &texts->rules, picture, faults);
}

Status reportFaults(const TreeTexts *texts, int position, const Faults *faults)
{
    for (const Fault *fault = faults->kept; fault < faults->kept + faults->count; fault++)
        note("%s, line %" PRId64 ": %s", texts->name,
             texts->trees[position].firstLine + fault->line - 1, fault->message);
    if (faults->total > faults->count)
        note("%s: and %" PRId64 " more", texts->name, faults->total - faults->count);
    return faults->total == 0 ? STATUS_OK : STATUS_FAILED;
}

Status checkTreeTexts(const Invocation *call, const TreeTexts *texts)
{
    int64_t entries = 0;
    for (int i = 0; i < texts->count; i++) {
        Picture picture;
        Faults faults;
        readTreeAt(texts, i, &picture, &faults);
        const Status status = reportFaults(texts, i, &faults);
        entries = picture.info.entries;
        freePicture(&picture);
        freeFaults(&faults);
        if (status != STATUS_OK && texts->count > 1)
            note("%s: tree %d of %d is the first that is broken", texts->name, i + 1, texts->count);
        TRY(status);
    }
    char several[48] = "";
    if (texts->count > 1)
        snprintf(several, sizeof several, "%d trees, the last with ", texts->count);
    printLine("%s: ok, %s%" PRId64 " %s%s", texts->name, several, entries,
              entries == 1 ? "entry" : "entries",
              hasOption(call, "n") ? "" : "; give -n to check how full the nodes are");
    return STATUS_OK;
}
