#include "trace_steps.h"

#include <ctype.h>
#include <strings.h>

#include "columns.h"

const char *const stepNames[STEP_KINDS] = {"insert", "delete", "find", "range"};

/* Types are tried in this order. double comes before float, so only --type gives a float. */
static const char *const keyTypeNames[] = {"int",  "long",   "double", "float",
                                           "bool", "string", NULL};
static const DataType types[] = {DT_INT, DT_LONG, DT_DOUBLE, DT_FLOAT, DT_BOOL, DT_STRING};

/* A double holds any number of this many digits exactly enough to give it back. */
enum { DOUBLE_DIGITS = 15 };

#define refuseSteps(list, ...) (appendFormat(&(list)->problem, __VA_ARGS__), false)

/* Only an ending of the very form "=PAGE.SLOT" is a RID, so a string key may hold "=". */
static Step stepFor(StepKind kind, const char *word)
{
    Step step = {.kind = kind};
    const char *equals = strrchr(word, '=');
    const char *dot = equals ? strchr(equals, '.') : NULL;
    step.hasRid = dot && parseInt(equals + 1, (size_t)(dot - equals - 1), &step.rid.page) &&
                  parseInt(dot + 1, strlen(dot + 1), &step.rid.slot);
    step.word = copyText(word, step.hasRid ? (size_t)(equals - word) : strlen(word));
    return step;
}

/* STEP_KINDS if the word names no step. */
static StepKind kindNamed(const char *word)
{
    StepKind kind = STEP_INSERT;
    while (kind < STEP_KINDS && strcasecmp(word, stepNames[kind]) != 0)
        kind++;
    return kind;
}

static bool splitWords(const char *const *words, int count, StepList *list)
{
    for (int start = 0, end; start < count; start = end) {
        const StepKind kind = kindNamed(words[start]);
        if (kind == STEP_KINDS)
            return refuseSteps(list, "the steps start with insert, delete, find or range, not '%s'",
                               words[start]);
        for (end = start + 1; end < count && kindNamed(words[end]) == STEP_KINDS; end++)
            list->steps[list->count++] = stepFor(kind, words[end]);
        const int keys = end - start - 1;
        /* "find" or "range" with no key after it is itself a key, as in: insert a find */
        if (keys == 0 && kind >= STEP_FIND && list->count > 0 &&
            list->steps[list->count - 1].kind < STEP_FIND) {
            list->steps[list->count] = stepFor(list->steps[list->count - 1].kind, words[start]);
            list->count++;
        } else if (kind == STEP_RANGE && (keys == 0 || keys % 2 == 1)) {
            return refuseSteps(list, "'%s' needs two keys after it, LOW and HIGH", words[start]);
        } else if (keys == 0) {
            return refuseSteps(list, "'%s' needs a key after it", words[start]);
        }
    }
    return true;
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
static bool refuseGarbledNumbers(StepList *list)
{
    const char *garbled = NULL;
    for (int i = 0; i < list->count; i++) {
        const char *word = list->steps[i].word;
        if (word[strspn(word, "0123456789+-.,;= ")])
            return true;
        if (!garbled && strpbrk(word, ",;= ") && countDigits(word) > 0)
            garbled = word;
    }
    return !garbled || refuseSteps(list,
                                   "'%s' is no number: write each key as a word of its own, KEY or "
                                   "KEY=PAGE.SLOT, or give --type string",
                                   garbled);
}

/*
 * Whether a string key was probably meant as a step: it is a word such as "remove", and a key that
 * was named earlier follows it.
 */
static bool actsAsStep(const StepList *list, int position)
{
    static const char *const others[] = {"remove", "del", "erase", "search",
                                         "lookup", "get", "scan"};
    bool named = false;
    for (size_t i = 0; i < COUNT_OF(others); i++)
        named = named || strcasecmp(list->steps[position].word, others[i]) == 0;
    for (int i = 0; named && position + 1 < list->count && i < position; i++)
        if (strcmp(list->steps[i].word, list->steps[position + 1].word) == 0)
            return true;
    return false;
}

/* In "insert 1 5 remove 5" the word would become a key, and make text of the numbers. */
static bool refuseUnknownSteps(StepList *list)
{
    const bool numbers =
        looksLike(DT_LONG, list->steps[0].word) || looksLike(DT_DOUBLE, list->steps[0].word);
    for (int i = 1; i < list->count; i++) {
        const Step *step = &list->steps[i];
        if (!step->hasRid &&
            (numbers ? isalpha((unsigned char)step->word[0]) : actsAsStep(list, i)))
            return refuseSteps(list,
                               "'%s' looks like a step, but those are insert KEY, delete KEY, find "
                               "KEY and range LOW HIGH; if it is a key, give --type string",
                               step->word);
    }
    return true;
}

static bool makeKey(StepList *list, Step *step)
{
    ValueView view;
    const size_t length = strlen(step->word);
    if (parseValueView(list->keyType.type, step->word, length, &view) != RC_OK ||
        ((view.dt == DT_FLOAT || view.dt == DT_DOUBLE) && view.v.real != view.v.real))
        return refuseSteps(list, "'%s' is no key of type %s", step->word, list->keyType.name);
    /* The tree keeps -0.0 as 0.0, and a step must name its key as the tree does. */
    if ((view.dt == DT_FLOAT || view.dt == DT_DOUBLE) && view.v.real == 0)
        view.v.real = 0;
    if (length > list->longestKey)
        list->longestKey = length;
    return viewToValue(&view, &step->key) == RC_OK || refuseSteps(list, "%s", RC_message);
}

Status optionKeyType(const Invocation *call, KeyType *keyType)
{
    int type = -1;
    TRY(optionChoice(call, "type", keyTypeNames, &type));
    *keyType = type < 0 ? (KeyType){0} : (KeyType){keyTypeNames[type], types[type]};
    return STATUS_OK;
}

bool readSteps(const char *const *words, int count, KeyType keyType, StepList *list)
{
    *list = (StepList){keyType, .steps = allocate((size_t)count, sizeof(Step))};
    if (!splitWords(words, count, list))
        return false;
    if (!keyType.name) {
        const int type = inferType(list);
        list->keyType = (KeyType){keyTypeNames[type], types[type]};
        if (!refuseGarbledNumbers(list) || !refuseUnknownSteps(list))
            return false;
    }
    for (int i = 0; i < list->count; i++)
        if (!makeKey(list, &list->steps[i]))
            return false;
    return true;
}

void freeSteps(StepList *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->steps[i].word);
        freeVal(list->steps[i].key);
    }
    free(list->steps);
    freeBuffer(&list->problem);
}
