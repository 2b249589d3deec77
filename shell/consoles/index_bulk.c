/* The bulk insert of minidb console index. */
#include "index_console.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

enum { PROGRESS_LINES = 4096 };

typedef struct {
    IndexConsole *index;
    const char *name;
    LineReader *reader;
    int entries;
} Bulk;

#define refuseFile(bulk, format, ...)                                                              \
    refuse(&(bulk)->index->console, "%s, line %" PRId64 ": " format "; nothing was inserted",      \
           (bulk)->name, (bulk)->reader->number, __VA_ARGS__)

/* A spreadsheet separates the two columns with a comma or a semicolon, and may quote them. */
static Word takeField(const char **cursor)
{
    const Word field = takeWord(cursor, ",;");
    *cursor = skipSpaces(*cursor);
    *cursor += **cursor == ',' || **cursor == ';';
    return withoutQuotes(field);
}

static Status readPositive(Bulk *bulk, Word word, const char *name, int *number)
{
    if (wordToInt(word, number) && *number > 0)
        return STATUS_OK;
    return refuseFile(bulk, "the %s must be a whole number from 1 to %d, not '" WORD_FORMAT "'",
                      name, INT_MAX, WORD_ARGUMENTS(word));
}

static bool hasOnlyEmptyFields(const char *line)
{
    while (*line)
        if (takeField(&line).length > 0)
            return false;
    return true;
}

static Status insertLine(Bulk *bulk, const char *line)
{
    if (hasOnlyEmptyFields(line))
        return STATUS_OK;
    int key;
    int value = bulk->entries + 1;
    TRY(readPositive(bulk, takeField(&line), "key", &key));
    const Word second = takeField(&line);
    if (second.length > 0)
        TRY(readPositive(bulk, second, "value", &value));
    if (!hasOnlyEmptyFields(line))
        return refuseFile(bulk, "%s", "there is more than a key and a value");
    const RC rc = insertIndexEntry(bulk->index, key, value);
    if (rc == RC_IM_KEY_ALREADY_EXISTS)
        return refuseFile(bulk, "key %d already exists", key);
    if (rc != RC_OK)
        return refuseFile(bulk, "%s", RC_message);
    bulk->entries++;
    return STATUS_OK;
}

static Status insertLines(Bulk *bulk)
{
    while (readLine(bulk->reader)) {
        if (bulk->reader->problem)
            return refuseFile(bulk, "%s", bulk->reader->problem);
        TRY(insertLine(bulk, bulk->reader->text));
        if (bulk->reader->number % PROGRESS_LINES == 0 && !bulk->index->debugging)
            showProgress("inserting", bulk->entries, 0, "keys");
    }
    clearProgress();
    return interrupted() ? refuseFile(bulk, "%s", "interrupted") : STATUS_OK;
}

Status insertIndexFile(IndexConsole *index, const char *name)
{
    Console *console = &index->console;
    /* So that a rollback undoes this file alone. */
    TRY(saveWork(console));
    const int file = open(name, O_RDONLY);
    if (file < 0)
        return refuse(console, "cannot open %s: %s", name, strerror(errno));
    Bulk bulk = {index, name, openLineReader(file), 0};
    const Place before = index->current;
    const Status status = insertLines(&bulk);
    closeLineReader(bulk.reader);
    close(file);
    if (status != STATUS_OK) {
        undoWork(console);
        index->current = before;
        return status;
    }
    printf("inserted %d key%s\n", bulk.entries, plural(bulk.entries));
    noteChange(console);
    return STATUS_OK;
}
