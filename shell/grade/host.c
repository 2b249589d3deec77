#define _DARWIN_C_SOURCE /* for mkdtemp */
#include "host.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "command.h"

enum { FOLDERS_OPEN_AT_ONCE = 16, CANNOT_START = 127, MIB_NEEDED_IN_MEMORY = 512 };

char *formatted(const char *format, ...)
{
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    appendFormatList(&text, format, arguments);
    va_end(arguments);
    return bufferText(&text);
}

bool appendFileEnd(Buffer *out, const char *path, size_t limit)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    const off_t size = fseeko(file, 0, SEEK_END) == 0 ? ftello(file) : -1;
    const size_t wanted = size < 0 ? 0 : (uint64_t)size < limit ? (size_t)size : limit;
    const bool placed = size >= 0 && fseeko(file, size - (off_t)wanted, SEEK_SET) == 0;
    if (placed)
        out->length += fread(reserve(out, wanted), 1, wanted, file);
    fclose(file);
    return placed;
}

Status writeWholeFile(const char *path, const void *bytes, size_t size)
{
    /* Some file systems sync a file that is truncated and written again, so make a new one. */
    unlink(path);
    FILE *file = fopen(path, "wb");
    const bool written = file && fwrite(bytes, 1, size, file) == size;
    if (!file || fclose(file) != 0 || !written)
        return fail("cannot write %s: %s", path, strerror(errno));
    return STATUS_OK;
}

Status makeFolderIn(const char *parent, const char *prefix, char **path)
{
    char *pattern = formatted("%s/%s-XXXXXX", parent, prefix);
    *path = mkdtemp(pattern) ? realpath(pattern, NULL) : NULL;
    const int error = errno;
    free(pattern);
    return *path ? STATUS_OK : fail("cannot make a folder in %s: %s", parent, strerror(error));
}

const char *quickestFolder(void)
{
    static const char inMemory[] = "/dev/shm";
    struct statvfs room;
    const bool usable = !getenv("TMPDIR") && access(inMemory, W_OK) == 0 &&
                        statvfs(inMemory, &room) == 0 &&
                        (uint64_t)room.f_bavail * room.f_frsize >> 20 >= MIB_NEEDED_IN_MEMORY;
    return usable ? inMemory : temporaryFolder();
}

static int removeEntry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

void removeFolder(const char *path)
{
    nftw(path, removeEntry, FOLDERS_OPEN_AT_ONCE, FTW_DEPTH | FTW_PHYS);
}

void appendShellWord(Buffer *command, const char *word)
{
    static const char harmless[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=,./";
    const bool quoted = !*word || word[strspn(word, harmless)] != '\0';
    appendText(command, quoted ? " '" : " ");
    for (; *word; word++) {
        if (*word == '\'')
            appendText(command, "'\\''");
        else
            appendChar(command, *word);
        /* A command may be shown in a C comment, which a star and a slash would end. */
        if (word[0] == '*' && word[1] == '/')
            appendText(command, "''");
    }
    appendText(command, quoted ? "'" : "");
}

/* ---- Children ---- */

static bool redirect(const char *path, int flags, int stream)
{
    const int file = open(path, flags, 0666);
    return file >= 0 && dup2(file, stream) >= 0 && close(file) == 0;
}

static bool prepareChild(const char *folder, const char *output)
{
    static const int signals[] = {SIGXFSZ, SIGPIPE, SIGALRM, SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        signal(signals[i], SIG_DFL);
    unlink(output);
    return setpgid(0, 0) == 0 && redirect("/dev/null", O_RDONLY, STDIN_FILENO) &&
           redirect(output, O_WRONLY | O_CREAT | O_APPEND, STDOUT_FILENO) &&
           dup2(STDOUT_FILENO, STDERR_FILENO) >= 0 && chdir(folder) == 0;
}

Status startChild(const char *folder, const char *output, ChildWork *work, const void *context,
                  pid_t *child)
{
    fflush(NULL);
    *child = fork();
    if (*child < 0)
        return fail("cannot start a process: %s", strerror(errno));
    if (*child == 0)
        _exit(prepareChild(folder, output) ? work(context) : CANNOT_START);
    setpgid(*child, *child); /* the child does so too, and either may be first */
    return STATUS_OK;
}

static int becomeShell(const void *command)
{
    execl("/bin/sh", "sh", "-c", (const char *)command, (char *)NULL);
    return CANNOT_START;
}

Status startShell(const char *folder, const char *output, const char *command, pid_t *child)
{
    return startChild(folder, output, becomeShell, command, child);
}

static void endTheWait(int number)
{
    (void)number;
}

int awaitChild(pid_t child, unsigned seconds)
{
    struct sigaction action = {.sa_handler = endTheWait}, former;
    sigemptyset(&action.sa_mask);
    sigaction(SIGALRM, &action, &former);
    alarm(seconds);
    /* The child is not collected yet, so that its number cannot pass to another process. */
    siginfo_t ending;
    if (!interrupted())
        waitid(P_PID, (id_t)child, &ending, WEXITED | WNOWAIT);
    alarm(0);
    sigaction(SIGALRM, &former, NULL);
    kill(-child, SIGKILL);
    kill(child, SIGKILL);
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return status;
}

int64_t millisecondsNow(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (int64_t)time.tv_sec * 1000 + time.tv_nsec / 1000000;
}
