/* The minidb command: finds the subcommand and runs it. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "commands.h"

typedef struct {
    const char *heading;
    const Command *commands[9];
} Group;

static const Group groups[] = {
    {"Make and change tables",
     {&importCommand, &createCommand, &insertCommand, &updateCommand, &deleteCommand, &indexCommand,
      &alterCommand, &dropCommand}},
    {"Keep tables together", {&initCommand, &copyCommand, &renameCommand}},
    {"Query",
     {&schemaCommand, &getCommand, &scanCommand, &joinCommand, &groupCommand, &unionCommand}},
    {"Look inside",
     {&treeCommand, &traceCommand, &poolCommand, &pageCommand, &statsCommand, &consoleCommand}},
    {"Look after", {&checkCommand, &backupCommand, &compactCommand, &salvageCommand}},
    {"For the course", {&gradeCommand}},
};

static void printOverview(FILE *out)
{
    fputs("Usage: minidb COMMAND [ARGUMENT...] [OPTION...]\n"
          "       minidb --help | --version\n\n"
          "Load a CSV file into a table, query it, and see its B+-tree.\n",
          out);
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        fprintf(out, "\n%s:\n", groups[i].heading);
        for (const Command *const *command = groups[i].commands; *command; command++)
            fprintf(out, "  %-9s%s\n", (*command)->name, (*command)->summary);
    }
    fputs("\nExamples:\n"
          "  minidb import cities cities.csv --key name\n"
          "  minidb scan cities --where 'population > 1000000' --order-by name\n"
          "  minidb tree cities --format svg > cities.svg\n\n"
          "'minidb COMMAND --help' describes a command, and 'man minidb' all of them.\n",
          out);
}

static Status runNamed(const char *name, int count, char *const *words)
{
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        for (const Command *const *command = groups[i].commands; *command; command++)
            if (strcmp((*command)->name, name) == 0)
                return runCommand(*command, count, words);
    if (name[0] == '-')
        return failUsage("expected a command, not '%s'; options follow the command", name);
    return failUsage("there is no command '%s'", name);
}

static Status run(int count, char **words)
{
    if (count == 0) {
        printOverview(stderr);
        return STATUS_USAGE;
    }
    const char *first = words[0];
    if (strcmp(first, "--version") == 0) {
        puts("minidb " MINIDB_VERSION);
        return STATUS_OK;
    }
    if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0) {
        if (count > 1)
            return runNamed(words[1], 1, (char *[]){"--help"});
        printOverview(stdout);
        return STATUS_OK;
    }
    /* Every command takes --cache, so it may also come before the command's name. */
    const int cacheWords = strcmp(first, "--cache") == 0 ? 2 : strncmp(first, "--cache=", 8) == 0;
    if (cacheWords > 0 && cacheWords < count) {
        first = words[cacheWords];
        memmove(words + 1, words, (size_t)cacheWords * sizeof *words);
    }
    return runNamed(first, count - 1, words + 1);
}

/* If a standard stream is closed, a table could get its descriptor, and messages would ruin it. */
static void occupyStandardStreams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && errno == EBADF && open("/dev/null", O_RDONLY) < 0)
            exit(STATUS_FAILED);
}

int main(int argc, char **argv)
{
    occupyStandardStreams();
    /* So that a limit on the size of files is an error with a message, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);
    return finishProgram(run(argc - 1, argv + 1));
}
