/* What a subcommand is, and how it reads its command line. */
#ifndef MINIDB_SHELL_COMMAND_H
#define MINIDB_SHELL_COMMAND_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

#include "db_file.h"
#include "report.h"

typedef struct {
    const char *name;  /* "format" is --format; a name of one letter, "n", is -n */
    const char *value; /* what the help calls its value; NULL if it takes none */
    const char *help;
    bool repeats; /* may be given more than once */
} Option;

typedef struct Invocation Invocation;

enum { ANY_NUMBER = INT_MAX };
enum { LEAST_PAGE_SIZE = 64, GREATEST_PAGE_SIZE = 65536 };

typedef struct {
    const char *name;
    const char *summary;     /* one line for the list of commands: lower case, no full stop */
    const char *usage;       /* what follows "minidb NAME"; a line for each form */
    const char *description; /* whole sentences, in lines of up to 80 columns; may be NULL */
    const Option *options;   /* ends with {0}; may be NULL. All take --cache and --help as well */
    const char *examples;    /* a line each, starting with "minidb" */
    int minArguments;
    int maxArguments;
    bool changes;    /* it may have to wait for another writer, and so takes --wait */
    bool hasNoCache; /* --cache would mean nothing to it, so its help leaves that out */
    Status (*run)(const Invocation *call);
} Command;

typedef struct {
    const Option *option;
    const char *value;
} GivenOption;

struct Invocation {
    const Command *command;
    const char **arguments; /* the words that are not options, such as "-" and "-5" */
    int argumentCount;
    GivenOption *given;
    int givenCount;
    DB_Options writing; /* for opening files, with --cache and --wait applied */
    DB_Options reading; /* the same, for a snapshot */
};

/* Reads the words that follow the command's name, and runs it or prints its help. */
Status runCommand(const Command *command, int count, char *const *words);

/* $TMPDIR, or else /tmp. */
const char *temporaryFolder(void);

bool hasOption(const Invocation *call, const char *name);

/* NULL if the option was not given. */
const char *optionValue(const Invocation *call, const char *name);

/* Gives each value of an option that repeats, then NULL. `*position` starts at 0. */
const char *nextOptionValue(const Invocation *call, const char *name, int *position);

/* These two leave `*result` alone if the option was not given, and report a bad value. */
Status optionInteger(const Invocation *call, const char *name, int64_t least, int64_t greatest,
                     int64_t *result);
/* `choices` ends with NULL, and `*result` becomes a position in it. */
Status optionChoice(const Invocation *call, const char *name, const char *const *choices,
                    int *result);

#endif
