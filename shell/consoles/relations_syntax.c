/* The items of a line of minidb console relations. */
#include "relations.h"

#define STRAIGHT "\""
#define OPENING "“"
#define CLOSING "”"

/*
 * A string ends at the quote that matches its first, so the other kinds are text inside it. Where
 * a word processor has curled only one of a pair, any kind will do.
 */
static const struct {
    const char *start;
    const char *ends[3];
} quotes[] = {
    {STRAIGHT, {STRAIGHT, CLOSING, OPENING}},
    {OPENING, {CLOSING, STRAIGHT, OPENING}},
    {CLOSING, {CLOSING, STRAIGHT, OPENING}},
    {"„", {OPENING, CLOSING, STRAIGHT}},
};

static Status takeString(Console *console, const char **cursor, size_t kind, Word *item)
{
    const char *text = *cursor + strlen(quotes[kind].start);
    /* A curly string does not run on into the next one. */
    const char *limit = strcmp(quotes[kind].start, OPENING) == 0 ? strstr(text, OPENING) : NULL;
    for (size_t i = 0; i < COUNT_OF(quotes[kind].ends); i++) {
        const char *end = strstr(text, quotes[kind].ends[i]);
        if (end && (!limit || end <= limit)) {
            *item = (Word){text, (size_t)(end - text)};
            *cursor = end + strlen(quotes[kind].ends[i]);
            return STATUS_OK;
        }
    }
    const Word rest = takeRest(cursor);
    return refuse(console, "the string " WORD_FORMAT " has no closing quote", WORD_ARGUMENTS(rest));
}

Status takeItem(Console *console, const char **cursor, const char *name, Word *item)
{
    *cursor = skipSpaces(*cursor);
    if (**cursor == ',')
        *cursor = skipSpaces(*cursor + 1);
    for (size_t kind = 0; kind < COUNT_OF(quotes); kind++)
        if (strncmp(*cursor, quotes[kind].start, strlen(quotes[kind].start)) == 0)
            return takeString(console, cursor, kind, item);
    *item = takeWord(cursor, ",;");
    return item->length > 0 ? STATUS_OK : refuse(console, "%s is missing", name);
}

Status takeKey(Console *console, const char **cursor, const Relation *relation, Value *key)
{
    Word item;
    *key = (Value){.dt = DT_INT};
    TRY(takeItem(console, cursor, "KEY", &item));
    if (relation->keyType == DT_INT)
        return readNumber(console, item, "KEY", INT_MIN, &key->v.intV);
    *key = (Value){DT_STRING, {.stringV = copyText(item.text, item.length)}};
    return STATUS_OK;
}

void freeKey(Value *key)
{
    if (key->dt == DT_STRING)
        free(key->v.stringV);
}
