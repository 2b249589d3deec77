/*
 * A row is parsed where it lies in the buffer, which ends in zero bytes so that the inner loops
 * need no other bound. A row that runs into the end is parsed again once more text is there.
 */
#include "csv/reader.h"

#include <errno.h>
#include <unistd.h>

enum { READ_BYTES = 64 * 1024, DOS_END_OF_FILE = 0x1A };

typedef enum { PARSED, NEEDS_MORE, BROKEN } Outcome;

/* How far the parse of a row has come. */
typedef struct {
    char *at;
    const char *end;
    int64_t line;
    bool escapes;
} Cursor;

static void setDialect(CsvReader *reader, char delimiter, bool literalQuotes)
{
    reader->dialect.delimiter = delimiter;
    reader->dialect.literalQuotes = literalQuotes;
    memset(reader->stops, 0, sizeof reader->stops);
    reader->stops['\0'] = reader->stops['\n'] = reader->stops['\r'] = true;
    reader->stops[(unsigned char)delimiter] = true;
}

static Outcome broken(CsvReader *reader, int64_t line, const char *problem)
{
    reader->line = line;
    snprintf(reader->problem, sizeof reader->problem, "%s", problem);
    return BROKEN;
}

/* At a zero byte: PARSED if it is the true end of the text. */
static Outcome atZero(CsvReader *reader, const Cursor *cursor)
{
    if (cursor->at != cursor->end)
        return broken(reader, cursor->line,
                      "a zero byte, which text cannot hold (if this is UTF-16, give --encoding)");
    if (!reader->ended)
        return NEEDS_MORE;
    if (!reader->decoder->problem[0])
        return PARSED;
    reader->line = cursor->line;
    snprintf(reader->problem, sizeof reader->problem,
             "%s (give --encoding, or convert the file to UTF-8 with iconv)",
             reader->decoder->problem);
    return BROKEN;
}

static CsvCell *addCell(CsvReader *reader)
{
    if (reader->count == reader->capacity) {
        reader->capacity = reader->capacity * 2 + 16;
        reader->cells = reallocate(reader->cells, (size_t)reader->capacity, sizeof(CsvCell));
    }
    return &reader->cells[reader->count++];
}

static char *skipSpaces(const CsvReader *reader, char *at)
{
    while (*at == ' ' && reader->dialect.delimiter != ' ')
        at++;
    return at;
}

static Outcome parseQuoted(CsvReader *reader, Cursor *cursor, CsvCell *cell)
{
    const int64_t firstLine = cursor->line;
    *cell = (CsvCell){.text = cursor->at + 1, .quoted = true};
    char *at = cell->text;
    for (;; at++) {
        while ((unsigned char)*at > '"')
            at++;
        if (*at == '\0' || (*at == '"' && at[1] != '"'))
            break;
        if (*at == '"') {
            cursor->escapes = cell->escaped = true;
            at++;
        } else if (*at == '\n' || (*at == '\r' && at[1] != '\n')) {
            cursor->line++;
        }
    }
    cursor->at = at;
    if (*at == '\0') {
        const Outcome outcome = atZero(reader, cursor);
        return outcome == PARSED ? broken(reader, firstLine, "a quote is opened and never closed")
                                 : outcome;
    }
    cell->length = (size_t)(at - cell->text);
    cursor->at = skipSpaces(reader, at + 1);
    if (reader->stops[(unsigned char)*cursor->at])
        return PARSED;
    return broken(reader, firstLine,
                  "a quoted cell goes on after its closing quote (a quote inside is written twice; "
                  "--quotes literal reads quotes as ordinary characters)");
}

/* Looks at eight bytes at a time, because a loop over single ones mispredicts at every cell. */
static char *findStop(const CsvReader *reader, char *at)
{
    const uint64_t ones = 0x0101010101010101U;
    const uint64_t delimiters = ones * (unsigned char)reader->dialect.delimiter;
    for (;; at++) {
        uint64_t word;
        memcpy(&word, at, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        word = __builtin_bswap64(word);
#endif
        /* The top bit is set in the first byte that is a delimiter, or no greater than CR. */
        const uint64_t others = word ^ delimiters;
        const uint64_t hits =
            (((others - ones) & ~others) | ((word - ones * ('\r' + 1)) & ~word)) & ones << 7;
        at += hits ? __builtin_ctzll(hits) / 8 : (int)sizeof word - 1;
        if (hits && reader->stops[(unsigned char)*at])
            return at;
    }
}

static void parseBare(const CsvReader *reader, Cursor *cursor, CsvCell *cell)
{
    char *at = findStop(reader, cursor->at);
    *cell = (CsvCell){.text = cursor->at, .length = (size_t)(at - cursor->at)};
    if (reader->dialect.trims)
        *cell = trimCell(*cell);
    cursor->at = at;
}

static Outcome parseLineEnd(CsvReader *reader, Cursor *cursor)
{
    if (*cursor->at == '\0')
        return atZero(reader, cursor);
    if (*cursor->at == '\r' && cursor->at + 1 == cursor->end && !reader->ended)
        return NEEDS_MORE;
    reader->endsInCrLf = cursor->at[0] == '\r' && cursor->at[1] == '\n';
    cursor->at += reader->endsInCrLf ? 2 : 1;
    cursor->line++;
    return PARSED;
}

static Outcome parseRow(CsvReader *reader, Cursor *cursor)
{
    reader->count = 0;
    reader->endsInCrLf = false;
    for (;; cursor->at++) {
        if (reader->count == MAX_ROW_CELLS)
            return broken(reader, cursor->line, "more than 32768 cells");
        CsvCell *cell = addCell(reader);
        if (reader->dialect.trims)
            cursor->at = skipSpaces(reader, cursor->at);
        if (*cursor->at == '"' && !reader->dialect.literalQuotes) {
            const Outcome outcome = parseQuoted(reader, cursor, cell);
            if (outcome != PARSED)
                return outcome;
        } else {
            parseBare(reader, cursor, cell);
        }
        if (*cursor->at != reader->dialect.delimiter || *cursor->at == '\0')
            return parseLineEnd(reader, cursor);
    }
}

static void undoubleQuotes(CsvCell *cell)
{
    size_t kept = 0;
    for (size_t i = 0; i < cell->length; i += cell->text[i] == '"' ? 2 : 1)
        cell->text[kept++] = cell->text[i];
    cell->length = kept;
}

static void terminate(Buffer *text)
{
    memset(reserve(text, sizeof(uint64_t)), 0, sizeof(uint64_t));
}

/* Keeps the unfinished row and reads as much again, so that a long one is parsed few times. */
static void refill(CsvReader *reader)
{
    Buffer *text = &reader->text;
    text->length -= reader->position;
    memmove(text->bytes, text->bytes + reader->position, text->length);
    reader->position = 0;
    const size_t wanted = 2 * text->length + 1;
    while (text->length < wanted && text->length <= MAX_ROW_BYTES && !reader->ended) {
        const size_t got = readDecoded(reader->decoder, reserve(text, READ_BYTES), READ_BYTES);
        text->length += got;
        reader->ended = got == 0;
    }
    terminate(text);
}

static bool atEnd(const CsvReader *reader)
{
    const size_t left = reader->text.length - reader->position;
    return reader->ended && !reader->decoder->problem[0] &&
           (left == 0 || (left == 1 && reader->text.bytes[reader->position] == DOS_END_OF_FILE));
}

bool readCsvRow(CsvReader *reader)
{
    while (!reader->problem[0] && !atEnd(reader)) {
        char *text = reader->text.bytes;
        Cursor cursor = {text + reader->position, text + reader->text.length, reader->nextLine,
                         false};
        reader->line = reader->nextLine;
        const Outcome outcome = parseRow(reader, &cursor);
        if (outcome == PARSED) {
            for (int i = 0; cursor.escapes && i < reader->count; i++)
                if (reader->cells[i].escaped)
                    undoubleQuotes(&reader->cells[i]);
            reader->position = (size_t)(cursor.at - text);
            reader->nextLine = cursor.line;
            return true;
        }
        if (outcome == NEEDS_MORE && reader->text.length - reader->position > MAX_ROW_BYTES)
            broken(reader, reader->line, "the row is longer than 4 MiB; is a quote left open?");
        else if (outcome == NEEDS_MORE)
            refill(reader);
    }
    return false;
}

void openCsvReader(CsvReader *reader, const CsvInput *input, const CsvDialect *dialect)
{
    *reader = (CsvReader){.dialect = *dialect, .line = 1, .nextLine = 1};
    reader->decoder = allocate(1, sizeof *reader->decoder);
    terminate(&reader->text);
    startDecoder(reader->decoder, input->file, dialect->encoding);
    if (lseek(input->file, input->start, SEEK_SET) < 0)
        broken(reader, 1, strerror(errno));

    /* Skipped lines need not be CSV. */
    setDialect(reader, NO_DELIMITER, true);
    while (reader->nextLine <= dialect->skip && readCsvRow(reader))
        continue;
    setDialect(reader, dialect->delimiter, dialect->literalQuotes);
}

void closeCsvReader(CsvReader *reader)
{
    free(reader->cells);
    free(reader->decoder);
    freeBuffer(&reader->text);
}

void padCsvRow(CsvReader *reader, int count)
{
    while (reader->count < count)
        *addCell(reader) = (CsvCell){.text = reader->text.bytes};
}

/* The length of the space that the text starts with, or 0. */
static size_t spaceAt(const char *text, size_t length)
{
    if (length >= 1 && (text[0] == ' ' || text[0] == '\t'))
        return 1;
    return length >= 2 && text[0] == '\xC2' && text[1] == '\xA0' ? 2 : 0;
}

CsvCell trimCell(CsvCell cell)
{
    for (size_t size; (size = spaceAt(cell.text, cell.length)) > 0; cell.length -= size)
        cell.text += size;
    for (;;) {
        if (cell.length >= 1 && spaceAt(cell.text + cell.length - 1, 1) == 1)
            cell.length -= 1;
        else if (cell.length >= 2 && spaceAt(cell.text + cell.length - 2, 2) == 2)
            cell.length -= 2;
        else
            return cell;
    }
}
