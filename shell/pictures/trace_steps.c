#include "trace_steps.h"

#include <ctype.h>
#include <strings.h>

#include "columns.h"

/* In the order in which they are tried. A double comes first, so a float is only had by asking. */
static const char *const keyTypeNames[] = {"int",  "long",   "double", "float",
                                           "bool", "string", NULL};
static const DataType types[] = {DT_INT, DT_LONG, DT_DOUBLE, DT_FLOAT, DT_BOOL, DT_STRING};

/* A double holds any number of this many digits exactly enough to give it back. */
enum { DOUBLE_DIGITS = 15 };

/* Only an ending of the very form "=PAGE.SLOT" is a RID, so a string key may hold "=". */
static Step stepFor(bool inserts, const char *word)
{
    Step step = {.inserts = inserts};
    const char *equals = strrchr(word, '=');
    const char *dot = equals ? strchr(equals, '.') : NULL;
    step.hasRid = dot && parseInt(equals + 1, (size_t)(dot - equals - 1), &step.rid.page) &&
                  parseInt(dot + 1, strlen(dot + 1), &step.rid.slot);
    step.word = copyText(word, step.hasRid ? (size_t)(equals - word) : strlen(word));
    return step;
}

static bool isVerb(const char *word)
{
    return strcasecmp(word, "insert") == 0 || strcasecmp(word, "delete") == 0;
}

static Status splitWords(const Invocation *call, StepList *list)
{
    const char *const *words = call->arguments;
    bool inserts = true;
    if (!isVerb(words[0]))
        return failUsage("the steps start with insert or delete, not '%s'", words[0]);
    for (int i = 0; i < call->argumentCount; i++) {
        if (!isVerb(words[i]))
            list->steps[list->count++] = stepFor(inserts, words[i]);
        else if (i + 1 == call->argumentCount || isVerb(words[i + 1]))
            return failUsage("'%s' needs a key after it", words[i]);
        else
            inserts = strcasecmp(words[i], "insert") == 0;
    }
    return STATUS_OK;
}

/* ---- The type of the keys ---- */

static size_t countDigits(const char *word)
{
    size_t digits = 0;
    for (; *word && tolower((unsigned char)*word) != 'e'; word++)
        digits += isdigit((unsigned char)*word) != 0;
    return digits;
}

/* Stricter than parsing: 007, t and nan are more likely meant as text. */
static bool looksLike(DataType type, const char *word)
{
    ValueView view;
    if (type == DT_STRING)
        return true;
    if (type == DT_BOOL)
        return strcasecmp(word, "true") == 0 || strcasecmp(word, "false") == 0;
    const char *digits = word + (word[0] == '-' || word[0] == '+');
    const bool padded = digits[0] == '0' && isdigit((unsigned char)digits[1]);
    const bool exact = type == DT_INT || type == DT_LONG || countDigits(word) <= DOUBLE_DIGITS;
    return !padded && exact && countDigits(word) > 0 &&
           parseValueView(type, word, strlen(word), &view) == RC_OK;
}

static int inferType(const StepList *list)
{
    for (int type = 0;; type++) {
        int fitting = 0;
        while (fitting < list->count && looksLike(types[type], list->steps[fitting].word))
            fitting++;
        if (fitting == list->count)
            return type;
    }
}

/* "1, 11, 13" or "5=1" would be ordered as text, which is hardly what was meant. */
static Status refuseGarbledNumbers(const StepList *list)
{
    const char *garbled = NULL;
    for (int i = 0; i < list->count; i++) {
        const char *word = list->steps[i].word;
        if (word[strspn(word, "0123456789+-.,;= ")])
            return STATUS_OK;
        if (!garbled && strpbrk(word, ",;= ") && countDigits(word) > 0)
            garbled = word;
    }
    if (!garbled)
        return STATUS_OK;
    return failUsage("'%s' is no number: write each key as a word of its own, KEY or "
                     "KEY=PAGE.SLOT, or give --type string",
                     garbled);
}

static Status makeKey(StepList *list, Step *step)
{
    ValueView view;
    const size_t length = strlen(step->word);
    if (parseValueView(list->keyType, step->word, length, &view) != RC_OK ||
        ((view.dt == DT_FLOAT || view.dt == DT_DOUBLE) && view.v.real != view.v.real))
        return failUsage("'%s' is no key of type %s", step->word, list->keyTypeName);
    if (length > list->longestKey)
        list->longestKey = length;
    return statusOf(viewToValue(&view, &step->key));
}

Status readSteps(const Invocation *call, StepList *list)
{
    *list = (StepList){.steps = allocate((size_t)call->argumentCount, sizeof(Step))};
    TRY(splitWords(call, list));
    int type = inferType(list);
    TRY(optionChoice(call, "type", keyTypeNames, &type));
    if (!hasOption(call, "type"))
        TRY(refuseGarbledNumbers(list));
    list->keyType = types[type];
    list->keyTypeName = keyTypeNames[type];
    for (int i = 0; i < list->count; i++)
        TRY(makeKey(list, &list->steps[i]));
    return STATUS_OK;
}

void freeSteps(StepList *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->steps[i].word);
        freeVal(list->steps[i].key);
    }
    free(list->steps);
}
