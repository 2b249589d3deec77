#include "command.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "tables.h"

enum { HELP_COLUMN = 24 };

static const Option commonOptions[] = {
    {"cache", "SIZE", "the memory to use, such as 512K or 1G (default 64M)", false},
    {"help", NULL, "print this help", false},
    {0},
};

static const Option *const helpOption = &commonOptions[1];

static const Option changeOptions[] = {
    {"wait", "SECONDS", "how long to wait for another writer (default 0)", false},
    {0},
};

static const char *dashesOf(const char *name)
{
    return name[1] ? "--" : "-";
}

/* ---- Help ---- */

static void printLines(const char *text, const char *firstPrefix, const char *prefix,
                       const char *commandName)
{
    for (const char *line = text; *line;) {
        const size_t length = strcspn(line, "\n");
        fputs(line == text ? firstPrefix : prefix, stdout);
        if (commandName)
            printf("minidb %s ", commandName);
        printf("%.*s\n", (int)length, line);
        line += length + (line[length] == '\n');
    }
}

static void printOptions(const Option *options)
{
    for (const Option *option = options; option && option->name; option++) {
        const int width = printf("  %s%s %s", dashesOf(option->name), option->name,
                                 option->value ? option->value : "");
        if (width >= HELP_COLUMN)
            printf("\n%*s%s\n", HELP_COLUMN, "", option->help);
        else
            printf("%*s%s\n", HELP_COLUMN - width, "", option->help);
    }
}

static void printHelp(const Command *command)
{
    printLines(command->usage, "Usage: ", "       ", command->name);
    printf("\n%c%s.\n", toupper((unsigned char)command->summary[0]), command->summary + 1);
    if (command->description) {
        putchar('\n');
        printLines(command->description, "", "", NULL);
    }
    puts("\nOptions:");
    printOptions(command->options);
    printOptions(command->changes ? changeOptions : NULL);
    printOptions(command->hasNoCache ? helpOption : commonOptions);
    puts("\nExamples:");
    printLines(command->examples, "  ", "  ", NULL);
}

/* ---- Reading the words ---- */

static bool isOption(const char *word)
{
    return word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]) && word[1] != '.';
}

static const Option *findIn(const Option *options, const char *name, size_t length)
{
    for (const Option *option = options; option && option->name; option++)
        if (strlen(option->name) == length && memcmp(option->name, name, length) == 0)
            return option;
    return NULL;
}

/* Takes the option at words[*position], and the next word too if that is its value. */
static Status takeOption(Invocation *call, int count, char *const *words, int *position)
{
    const char *word = strcmp(words[*position], "-h") == 0 ? "--help" : words[*position];
    const bool isLong = word[1] == '-';
    const char *name = word + (isLong ? 2 : 1);
    const size_t length = isLong ? strcspn(name, "=") : 1;
    const Option *option = findIn(call->command->options, name, length);
    if (!option && call->command->changes)
        option = findIn(changeOptions, name, length);
    if (!option)
        option = findIn(commonOptions, name, length);
    if (!option)
        return failUsage("there is no option '%s'", word);

    const char *dashes = dashesOf(option->name);
    const char *value = name[length] ? name + length + (name[length] == '=') : NULL;
    if (value && !option->value)
        return failUsage("%s%s takes no value", dashes, option->name);
    if (!value && option->value) {
        if (*position + 1 == count)
            return failUsage("%s%s needs a value: %s", dashes, option->name, option->value);
        value = words[++*position];
    }
    if (option->value && !option->repeats && hasOption(call, option->name))
        return failUsage("%s%s is given twice", dashes, option->name);
    call->given[call->givenCount++] = (GivenOption){option, value ? value : ""};
    return STATUS_OK;
}

static Status takeWords(Invocation *call, int count, char *const *words)
{
    bool optionsEnded = false;
    for (int i = 0; i < count; i++) {
        if (optionsEnded || !isOption(words[i]))
            call->arguments[call->argumentCount++] = words[i];
        else if (strcmp(words[i], "--") == 0)
            optionsEnded = true;
        else
            TRY(takeOption(call, count, words, &i));
    }
    return STATUS_OK;
}

/* A number of bytes, or of K, M or G, which are powers of 1024 however they are spelled. */
static bool parseSize(const char *text, size_t *bytes)
{
    static const char units[] = "KMG";
    char *rest;
    errno = 0;
    const uintmax_t number = strtoumax(text, &rest, 10);
    if (errno || number == 0 || !isdigit((unsigned char)text[0]))
        return false;
    const char *unit = *rest ? strchr(units, toupper((unsigned char)*rest)) : NULL;
    const int shift = unit ? 10 * (int)(unit - units + 1) : 0;
    rest += unit != NULL;
    if (*rest && strcasecmp(rest, "B") != 0 && !(unit && strcasecmp(rest, "iB") == 0))
        return false;
    *bytes = (size_t)number << shift;
    return number <= SIZE_MAX >> shift;
}

static Status takeCache(Invocation *call)
{
    const char *size = optionValue(call, "cache");
    if (size && !parseSize(size, &call->writing.cacheBytes))
        return failUsage("--cache takes a size such as 512K, 16M or 1G, not '%s'", size);
    if (size && call->writing.cacheBytes < PAGE_SIZE)
        return failUsage("--cache %s is less than a page; add a unit, as in 16M", size);
    return STATUS_OK;
}

static Status takeWait(Invocation *call)
{
    const char *text = optionValue(call, "wait");
    ValueView seconds;
    if (!text)
        return STATUS_OK;
    if (parseValueView(DT_DOUBLE, text, strlen(text), &seconds) != RC_OK || !(seconds.v.real >= 0))
        return failUsage("--wait takes a number of seconds such as 5 or 0.5, or inf, not '%s'",
                         text);
    const double milliseconds = seconds.v.real * 1000;
    call->writing.waitMilliseconds = milliseconds < INT_MAX ? (int)milliseconds : -1;
    return STATUS_OK;
}

static Status failWithForms(const Command *command)
{
    Buffer forms = {0};
    for (const char *form = command->usage; *form; form += *form == '\n') {
        const size_t length = strcspn(form, "\n");
        appendFormat(&forms, "%sminidb %s %.*s", form == command->usage ? "" : ", or ",
                     command->name, (int)length, form);
        form += length;
    }
    const Status status = failUsage("too few arguments: %s", bufferText(&forms));
    freeBuffer(&forms);
    return status;
}

static Status parseAndRun(Invocation *call, int count, char *const *words)
{
    const Command *command = call->command;
    TRY(takeWords(call, count, words));
    if (hasOption(call, "help")) {
        printHelp(command);
        return STATUS_OK;
    }
    if (call->argumentCount < command->minArguments)
        return failWithForms(command);
    if (call->argumentCount > command->maxArguments)
        return failUsage("unexpected argument '%s'", call->arguments[command->maxArguments]);
    TRY(takeCache(call));
    TRY(takeWait(call));
    call->reading = call->writing;
    call->reading.snapshot = true;
    return command->run(call);
}

Status runCommand(const Command *command, int count, char *const *words)
{
    Invocation call = {.command = command};
    call.arguments = allocate((size_t)count + 1, sizeof *call.arguments);
    call.given = allocate((size_t)count + 1, sizeof *call.given);
    setHelpTopic(command->name);
    const Status status = parseAndRun(&call, count, words);
    free(call.arguments);
    free(call.given);
    return status;
}

const char *temporaryFolder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

/* ---- Options ---- */

const char *nextOptionValue(const Invocation *call, const char *name, int *position)
{
    while (*position < call->givenCount) {
        const GivenOption *given = &call->given[(*position)++];
        if (strcmp(given->option->name, name) == 0)
            return given->value;
    }
    return NULL;
}

const char *optionValue(const Invocation *call, const char *name)
{
    int position = 0;
    return nextOptionValue(call, name, &position);
}

bool hasOption(const Invocation *call, const char *name)
{
    return optionValue(call, name) != NULL;
}

Status optionInteger(const Invocation *call, const char *name, int64_t least, int64_t greatest,
                     int64_t *result)
{
    const char *text = optionValue(call, name);
    if (!text)
        return STATUS_OK;
    char *rest;
    errno = 0;
    const intmax_t number = strtoimax(text, &rest, 10);
    if (errno || rest == text || *rest)
        return failUsage("%s%s takes a whole number, not '%s'", dashesOf(name), name, text);
    if (number < least)
        return failUsage("%s%s must be at least %" PRId64, dashesOf(name), name, least);
    if (number > greatest)
        return failUsage("%s%s must be at most %" PRId64, dashesOf(name), name, greatest);
    *result = number;
    return STATUS_OK;
}

Status optionChoice(const Invocation *call, const char *name, const char *const *choices,
                    int *result)
{
    const char *text = optionValue(call, name);
    if (!text)
        return STATUS_OK;
    for (int i = 0; choices[i]; i++) {
        if (strcasecmp(text, choices[i]) == 0) {
            *result = i;
            return STATUS_OK;
        }
    }
    Buffer list = {0};
    for (int i = 0; choices[i]; i++)
        appendFormat(&list, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
    noteUsage("%s%s takes %s, not '%s'", dashesOf(name), name, bufferText(&list), text);
    freeBuffer(&list);
    return STATUS_USAGE;
}
