#include "menu.h"

enum { ARGUMENTS_COLUMN = 11, PROMPT_BYTES = 32 };

/* An argument, and where it stood. */
typedef struct {
    char *text;
    int64_t line;
} Given;

static size_t argumentCount(const Choice *choice)
{
    return choice->arguments[1] ? 2 : choice->arguments[0] ? 1 : 0;
}

static bool takesFile(const Choice *choice)
{
    return choice->arguments[0] && strcmp(choice->arguments[0], "FILE") == 0;
}

static void showMenu(const Console *console, const Menu *menu)
{
    for (int i = 0; i < menu->count; i++) {
        const Choice *choice = &menu->choices[i];
        char names[PROMPT_BYTES];
        snprintf(names, sizeof names, "%s %s", choice->arguments[0] ? choice->arguments[0] : "",
                 choice->arguments[1] ? choice->arguments[1] : "");
        tell(console, "%4d %-*s%s\n", i + 1, ARGUMENTS_COLUMN, names, choice->label);
    }
    tell(console, "Type a number, or ? to see this menu again.\n");
}

static const Choice *choiceFor(const Menu *menu, Word word)
{
    int number;
    const bool known = wordToInt(word, &number) && number >= 1 && number <= menu->count;
    return known ? &menu->choices[number - 1] : NULL;
}

/*
 * After the line "2 7", which lacks its VALUE, the line "5 10" is a choice of its own: it has more
 * words than are missing, and just as many as choice 5 takes.
 */
static bool isAnotherChoice(const Menu *menu, const char *line, size_t missing)
{
    const size_t words = countWords(line);
    const Choice *choice = choiceFor(menu, takeWord(&line, ""));
    return words > missing && choice && words == 1 + argumentCount(choice);
}

/*
 * Takes all of a choice's arguments before any is checked, so that those after a bad one are not
 * mistaken for choices.
 */
static Status gather(Console *console, const Menu *menu, const Choice *choice, const char *rest,
                     Given *given)
{
    const size_t count = argumentCount(choice);
    for (size_t i = 0; i < count; i++) {
        if (!*skipSpaces(rest)) {
            const int64_t line = console->line;
            char prompt[PROMPT_BYTES];
            snprintf(prompt, sizeof prompt, "%s? ", choice->arguments[i]);
            rest = nextLine(console, prompt);
            console->repeatLine =
                rest && !takesFile(choice) && isAnotherChoice(menu, rest, count - i);
            if (!rest || console->repeatLine) {
                console->line = line;
                return refuse(console, "%s is missing", choice->arguments[i]);
            }
        }
        const Word word = takesFile(choice) ? withoutQuotes(takeRest(&rest)) : takeWord(&rest, "");
        given[i] = (Given){copyText(word.text, word.length), console->line};
    }
    return expectEnd(console, rest);
}

static Status interpret(Console *console, const Menu *menu, const Choice *choice,
                        const Given *given, Arguments *arguments)
{
    if (takesFile(choice)) {
        arguments->file = given[0].text;
        return STATUS_OK;
    }
    for (size_t i = 0; i < MAX_ARGUMENTS && given[i].text; i++) {
        console->line = given[i].line;
        TRY(readNumber(console, (Word){given[i].text, strlen(given[i].text)}, choice->arguments[i],
                       menu->leastNumber, &arguments->numbers[i]));
    }
    return STATUS_OK;
}

static Status checkAllowed(Console *console, const Choice *choice)
{
    return choice->allowed ? choice->allowed(console->work.state) : STATUS_OK;
}

/*
 * A person is told at once if a choice is not allowed. A script has its arguments on the next lines
 * in any case, so they are read first.
 */
static Status takeChoice(Console *console, const Menu *menu, const Choice *choice, const char *rest,
                         Given *given)
{
    const int64_t line = console->line;
    Arguments arguments = {0};
    if (console->interactive)
        TRY(checkAllowed(console, choice));
    TRY(gather(console, menu, choice, rest, given));
    TRY(interpret(console, menu, choice, given, &arguments));
    console->line = line;
    TRY(checkAllowed(console, choice));
    if (choice->run)
        return choice->run(console->work.state, &arguments);
    console->stopped = true;
    return STATUS_OK;
}

static void takeLine(Console *console, const Menu *menu, const char *line)
{
    const Word word = takeWord(&line, "");
    const Choice *choice = choiceFor(menu, word);
    const bool alone = !*skipSpaces(line);
    Given given[MAX_ARGUMENTS] = {{0}};
    if (choice)
        takeChoice(console, menu, choice, line, given);
    else if (alone && wordIs(word, "0"))
        console->stopped = true;
    else if (alone && (wordIs(word, "?") || wordIs(word, "help")))
        showMenu(console, menu);
    else
        noteError(console, "'" WORD_FORMAT "' is no choice: they run from 1 to %d, and 0 leaves",
                  WORD_ARGUMENTS(word), menu->count);
    for (size_t i = 0; i < MAX_ARGUMENTS; i++)
        free(given[i].text);
}

void runMenu(Console *console, const Menu *menu)
{
    char prompt[PROMPT_BYTES];
    snprintf(prompt, sizeof prompt, "%s> ", menu->name);
    showMenu(console, menu);
    for (const char *line; (line = nextLine(console, prompt));)
        takeLine(console, menu, line);
}
