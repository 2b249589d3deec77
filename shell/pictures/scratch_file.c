#include "scratch_file.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "command.h"

enum { PATH_BYTES = 1024 };

static const int fatalSignals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGXFSZ};

/*
 * The paths are made in advance, because a signal handler may not call snprintf. They change only
 * while signals are blocked.
 */
static char folder[PATH_BYTES];
static char filePath[PATH_BYTES + sizeof "/file"];
static char logPath[PATH_BYTES + sizeof "/file-wal"];
static char secondLogPath[PATH_BYTES + sizeof "/file.second-wal"];
static struct sigaction formerActions[COUNT_OF(fatalSignals)];

static void removeFiles(void)
{
    if (!folder[0])
        return;
    unlink(filePath);
    unlink(logPath);
    unlink(secondLogPath);
    rmdir(folder);
}

static void removeFilesAndDie(int number)
{
    removeFiles();
    raise(number);
}

static void guardFiles(void)
{
    static bool registered;
    if (!registered)
        registered = atexit(removeFiles) == 0;
    struct sigaction action = {.sa_handler = removeFilesAndDie, .sa_flags = (int)SA_RESETHAND};
    sigfillset(&action.sa_mask);
    for (size_t i = 0; i < COUNT_OF(fatalSignals); i++) {
        sigaction(fatalSignals[i], NULL, &formerActions[i]);
        if (formerActions[i].sa_handler != SIG_IGN)
            sigaction(fatalSignals[i], &action, NULL);
    }
}

static void discardFiles(void)
{
    removeFiles();
    for (size_t i = 0; i < COUNT_OF(fatalSignals); i++)
        sigaction(fatalSignals[i], &formerActions[i], NULL);
    folder[0] = '\0';
}

static RC makeFolder(void)
{
    static char problem[PATH_BYTES];
    const char *parent = temporaryFolder();
    const bool fits = snprintf(folder, sizeof folder, "%s/minidb-XXXXXX", parent) < PATH_BYTES;
    if (!fits || !mkdtemp(folder)) {
        snprintf(problem, sizeof problem, "cannot make a scratch folder in %s: %s; set TMPDIR",
                 parent, strerror(fits ? errno : ENAMETOOLONG));
        folder[0] = '\0';
        THROW(RC_WRITE_FAILED, problem);
    }
    snprintf(filePath, sizeof filePath, "%s/file", folder);
    snprintf(logPath, sizeof logPath, "%s/file-wal", folder);
    snprintf(secondLogPath, sizeof secondLogPath, "%s/file.second-wal", folder);
    return RC_OK;
}

static sigset_t holdSignals(void)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    return before;
}

RC makeScratchFile(FileMaker *make, void *context)
{
    const sigset_t before = holdSignals();
    RC rc = makeFolder();
    if (rc == RC_OK) {
        guardFiles();
        if ((rc = make(filePath, context)) != RC_OK)
            discardFiles();
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return rc;
}

void discardScratchFile(void)
{
    const sigset_t before = holdSignals();
    discardFiles();
    sigprocmask(SIG_SETMASK, &before, NULL);
}
