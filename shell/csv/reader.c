/*
 * A row is parsed where it lies in the buffer, which ends in zero bytes so that the inner loops
 * need no other bound. A row that runs into the end is parsed again once more text is there.
 */
#include "csv/reader.h"

#include <errno.h>
#include <unistd.h>

#include "text.h"

enum { READ_BYTES = 16 * 1024, DOS_END_OF_FILE = 0x1A };

/* A power of two, so that the room for cells runs out exactly at MAX_ROW_CELLS. */
enum { FIRST_CAPACITY = 16 };

/* A flawed row can be passed over. Nothing can be read beyond a broken one. */
typedef enum { PARSED, NEEDS_MORE, FLAWED, BROKEN } Outcome;

/* How far the parse of a row has come. */
typedef struct {
    char *at;
    const char *end;
    int64_t line;
    bool escapes;
} Cursor;

static const char *const tooLong = "the row is longer than 65 MiB; is a quote left open?";

static Outcome flawed(CsvReader *reader, const char *flaw)
{
    reader->flaw = flaw;
    return FLAWED;
}

static Outcome broken(CsvReader *reader, int64_t line, const char *problem, const char *advice)
{
    reader->line = line;
    snprintf(reader->problem, sizeof reader->problem, "%s%s", problem, advice);
    return BROKEN;
}

/* A zero byte is a flaw in the text, the end of the buffer, or the end of the file (PARSED). */
static Outcome atZero(CsvReader *reader, const Cursor *cursor)
{
    if (cursor->at != cursor->end)
        return flawed(reader,
                      "a zero byte, which text cannot hold (if this is UTF-16, give --encoding)");
    if (!reader->ended)
        return NEEDS_MORE;
    if (!reader->decoder->problem[0])
        return PARSED;
    return broken(reader, cursor->line, reader->decoder->problem,
                  " (give --encoding, or convert the file to UTF-8 with iconv)");
}

/* ---- Cells ---- */

static CsvCell *addCell(CsvReader *reader)
{
    if (reader->count == reader->capacity) {
        reader->capacity *= 2;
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

static bool isStop(const CsvReader *reader, char character)
{
    return reader->stops[(unsigned char)character];
}

static bool endsLine(const char *at)
{
    return *at == '\n' || (*at == '\r' && at[1] != '\n');
}

/* Whether `at` is the first of a pair that stands for its second character, such as "" or \". */
static bool isEscape(const CsvReader *reader, const char *at, bool inQuotes)
{
    if (*at == reader->quote)
        return inQuotes && at[1] == reader->quote;
    return *at == '\\' && reader->dialect.quoting == QUOTING_BACKSLASH && at[1] != '\0' &&
           (at[1] == '\\' || at[1] == reader->quote || isStop(reader, at[1]));
}

static Outcome parseQuoted(CsvReader *reader, Cursor *cursor, CsvCell *cell)
{
    *cell = (CsvCell){.text = cursor->at + 1, .quoted = true};
    char *at = cell->text;
    for (reader->metQuote = true;; at++) {
        while ((unsigned char)*at > '\'' && *at != '\\')
            at++;
        if (isEscape(reader, at, true)) {
            cursor->escapes = cell->escaped = true;
            at++;
        } else if (*at == '\0' || *at == reader->quote) {
            break;
        }
        cursor->line += endsLine(at);
    }
    cursor->at = at;
    if (*at == '\0') {
        const Outcome outcome = atZero(reader, cursor);
        return outcome == PARSED ? flawed(reader, "a quote is opened and never closed") : outcome;
    }
    cell->length = (size_t)(at - cell->text);
    cursor->at = skipSpaces(reader, at + 1);
    if (isStop(reader, *cursor->at))
        return PARSED;
    return flawed(reader, "a quoted cell goes on after its closing quote (a quote inside is "
                          "written twice; --quoting names other ways)");
}

/* Looks at eight bytes at a time, because a loop over single ones mispredicts at every cell. */
static inline char *findStop(const CsvReader *reader, char *at)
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

static char *findUnescapedStop(const CsvReader *reader, Cursor *cursor, CsvCell *cell)
{
    char *at = cursor->at;
    for (; !isStop(reader, *at); at++) {
        if (isEscape(reader, at, false)) {
            cursor->escapes = cell->escaped = true;
            cursor->line += endsLine(++at);
        }
    }
    return at;
}

static void parseBare(const CsvReader *reader, Cursor *cursor, CsvCell *cell)
{
    *cell = (CsvCell){.text = cursor->at};
    cursor->at = reader->dialect.quoting == QUOTING_BACKSLASH
                     ? findUnescapedStop(reader, cursor, cell)
                     : findStop(reader, cursor->at);
    cell->length = (size_t)(cursor->at - cell->text);
    if (reader->dialect.trims)
        *cell = trimCell(*cell);
}

/*
 * Finds the quote that ends a cell such as "say "hi", then go". That is the first one that a
 * delimiter or a line end follows, unless it closes an inner pair and a space comes after the
 * delimiter. Returns NULL if only a part of the cell is in quotes, as in "A" and B.
 */
static char *findLooseEnd(const CsvReader *reader, char *at)
{
    const char delimiter = reader->dialect.delimiter;
    for (bool inPair = false; *at != '\0' && *at != '\n' && *at != '\r'; at++) {
        if (*at == delimiter && inPair && at[1] != ' ')
            return NULL;
        if (*at != '"')
            continue;
        if (isStop(reader, at[1]) && !(inPair && delimiter && at[1] == delimiter && at[2] == ' '))
            return at;
        inPair = !inPair;
    }
    return NULL;
}

/* Tries standard quoting first. A quote that is not closed on its line stays a flaw. */
static Outcome parseLoose(CsvReader *reader, Cursor *cursor, CsvCell *cell)
{
    const Cursor start = *cursor;
    const Outcome outcome = parseQuoted(reader, cursor, cell);
    if (outcome != FLAWED || cursor->line != start.line || *cursor->at == '\0')
        return outcome;
    if (!reader->ended && !strpbrk(cursor->at, "\r\n"))
        return NEEDS_MORE;
    reader->flaw = NULL;
    *cursor = start;
    char *end = findLooseEnd(reader, start.at + 1);
    if (end) {
        *cell = (CsvCell){start.at + 1, (size_t)(end - start.at - 1), .quoted = true};
        cursor->at = end + 1;
    } else {
        parseBare(reader, cursor, cell);
    }
    return PARSED;
}

static Outcome parseCell(CsvReader *reader, Cursor *cursor, CsvCell *cell)
{
    const Quoting quoting = reader->dialect.quoting;
    if (reader->dialect.trims || quoting == QUOTING_LOOSE) {
        char *first = skipSpaces(reader, cursor->at);
        if (reader->dialect.trims || *first == '"')
            cursor->at = first;
    }
    if (*cursor->at == reader->quote && quoting != QUOTING_NONE)
        return quoting == QUOTING_LOOSE ? parseLoose(reader, cursor, cell)
                                        : parseQuoted(reader, cursor, cell);
    parseBare(reader, cursor, cell);
    return PARSED;
}

/* ---- Rows ---- */

static inline Outcome parseLineEnd(CsvReader *reader, Cursor *cursor)
{
    reader->raw.length = (size_t)(cursor->at - reader->raw.text);
    if (*cursor->at == '\0')
        return atZero(reader, cursor);
    if (*cursor->at == '\r' && cursor->at + 1 == cursor->end && !reader->ended)
        return NEEDS_MORE;
    reader->endsInCrLf = cursor->at[0] == '\r' && cursor->at[1] == '\n';
    cursor->at += reader->endsInCrLf ? 2 : 1;
    cursor->line++;
    return PARSED;
}

/* Goes to the last space of a run, or past it if it ends the line. */
static void mergeSpaces(const CsvReader *reader, Cursor *cursor)
{
    const size_t run = strspn(cursor->at, " ");
    cursor->at += run > 0 && !isStop(reader, cursor->at[run]) ? run - 1 : run;
}

/*
 * Most cells of most files take this short way. It returns true if it leaves a cell to parseCell,
 * because that starts with a quote or there is no room for it, and false at the row's end.
 */
static bool parsePlainCells(CsvReader *reader, Cursor *cursor)
{
    const char delimiter = reader->dialect.delimiter;
    const CsvCell *const limit = reader->cells + reader->capacity;
    CsvCell *cell = reader->cells + reader->count;
    char *at = cursor->at;
    bool goesOn = true;
    while (goesOn && cell < limit && *at != '"') {
        char *stop = findStop(reader, at);
        *cell++ = (CsvCell){.text = at, .length = (size_t)(stop - at)};
        goesOn = *stop == delimiter;
        at = stop + 1;
    }
    reader->count = (int)(cell - reader->cells);
    cursor->at = goesOn ? at : at - 1;
    return goesOn;
}

static Outcome parseRow(CsvReader *reader, Cursor *cursor)
{
    const CsvDialect *dialect = &reader->dialect;
    if (dialect->mergesSpaces)
        cursor->at += strspn(cursor->at, " ");
    while (!reader->hasPlainCells || parsePlainCells(reader, cursor)) {
        if (reader->count >= MAX_ROW_CELLS)
            return flawed(reader, "more than 32768 cells");
        const Outcome outcome = parseCell(reader, cursor, addCell(reader));
        if (outcome != PARSED)
            return outcome;
        if (dialect->mergesSpaces)
            mergeSpaces(reader, cursor);
        if (*cursor->at != dialect->delimiter || *cursor->at == '\0')
            break;
        cursor->at++;
    }
    return parseLineEnd(reader, cursor);
}

/* Takes a line as one cell, whatever is in it. */
static Outcome parseLine(CsvReader *reader, Cursor *cursor)
{
    while (cursor->at != cursor->end && *cursor->at != '\n' && *cursor->at != '\r')
        cursor->at++;
    const Outcome outcome = parseLineEnd(reader, cursor);
    *addCell(reader) = reader->raw;
    return outcome;
}

/* The cells are copied, so that the row stays as it was written. */
static void removeEscapes(CsvReader *reader)
{
    char *out = reserve(&reader->unescaped, reader->raw.length);
    for (CsvCell *cell = reader->cells; cell < reader->cells + reader->count; cell++) {
        if (!cell->escaped)
            continue;
        size_t kept = 0;
        for (size_t i = 0; i < cell->length; i++) {
            i += i + 1 < cell->length && isEscape(reader, cell->text + i, cell->quoted);
            out[kept++] = cell->text[i];
        }
        cell->text = out;
        cell->length = kept;
        out += kept;
    }
}

static void terminate(Buffer *text)
{
    memset(reserve(text, sizeof(uint64_t)), 0, sizeof(uint64_t));
}

/* Keeps the unfinished row and reads as much again, so that a long one is parsed few times. */
static void refill(CsvReader *reader)
{
    Buffer *text = &reader->text;
    const size_t done = reader->markedLine ? reader->mark : reader->position;
    text->length -= done;
    memmove(text->bytes, text->bytes + done, text->length);
    reader->position -= done;
    reader->mark = 0;
    size_t row = text->length - reader->position;
    for (const size_t wanted = 2 * row + 1;
         row < wanted && row <= MAX_ROW_BYTES && !reader->ended;) {
        const size_t got = readDecoded(reader->decoder, reserve(text, READ_BYTES), READ_BYTES);
        text->length += got;
        row += got;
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

typedef enum { AS_CELLS, AS_ONE_LINE } Splitting;

/* False at the end of the text, and at a row that is flawed or broken. */
static bool readNext(CsvReader *reader, Splitting splitting)
{
    while (!reader->problem[0] && !atEnd(reader)) {
        char *text = reader->text.bytes;
        Cursor cursor = {text + reader->position, text + reader->text.length, reader->nextLine,
                         false};
        reader->rowStart = reader->position;
        reader->raw.text = cursor.at;
        reader->line = reader->nextLine;
        reader->count = 0;
        reader->endsInCrLf = false;
        Outcome outcome =
            splitting == AS_CELLS ? parseRow(reader, &cursor) : parseLine(reader, &cursor);
        if (outcome == PARSED) {
            if (cursor.escapes)
                removeEscapes(reader);
            reader->position = (size_t)(cursor.at - text);
            reader->nextLine = cursor.line;
        }
        if (outcome == NEEDS_MORE && reader->text.length - reader->position > MAX_ROW_BYTES)
            outcome = splitting == AS_ONE_LINE ? broken(reader, reader->line, tooLong, "")
                                               : flawed(reader, tooLong);
        if (outcome != NEEDS_MORE)
            return outcome == PARSED;
        refill(reader);
    }
    return false;
}

bool cutCsvRow(CsvReader *reader)
{
    reader->position = reader->rowStart;
    reader->nextLine = reader->line;
    return readNext(reader, AS_ONE_LINE);
}

bool readCsvRow(CsvReader *reader)
{
    reader->flaw = NULL;
    if (!readNext(reader, AS_CELLS))
        return reader->flaw && cutCsvRow(reader);
    if (reader->decoder->passedStrayByte && !isUtf8(reader->raw.text, reader->raw.length))
        reader->flaw = "a byte is not UTF-8";
    return true;
}

void markCsvRow(CsvReader *reader)
{
    reader->mark = reader->rowStart;
    reader->markedLine = reader->line;
}

void returnToCsvMark(CsvReader *reader)
{
    reader->position = reader->mark;
    reader->nextLine = reader->markedLine;
    reader->markedLine = 0;
    reader->problem[0] = '\0';
    readCsvRow(reader);
}

void openCsvReader(CsvReader *reader, const CsvInput *input, const CsvDialect *dialect)
{
    *reader =
        (CsvReader){.dialect = *dialect, .line = 1, .nextLine = 1, .capacity = FIRST_CAPACITY};
    reader->cells = allocate(FIRST_CAPACITY, sizeof *reader->cells);
    reader->hasPlainCells = dialect->quoting == QUOTING_STANDARD && !dialect->trims &&
                            !dialect->mergesSpaces && dialect->delimiter != NO_DELIMITER;
    reader->quote = dialect->quoting == QUOTING_SINGLE ? '\'' : '"';
    reader->stops['\0'] = reader->stops['\n'] = reader->stops['\r'] = true;
    reader->stops[(unsigned char)dialect->delimiter] = true;
    reader->decoder = reallocate(NULL, 1, sizeof *reader->decoder);
    terminate(&reader->text);
    startDecoder(reader->decoder, input->file, dialect->encoding);
    reader->decoder->passesStrayBytes = dialect->passesStrayBytes;
    if (lseek(input->file, input->start, SEEK_SET) < 0)
        broken(reader, 1, strerror(errno), "");

    /* Skipped lines need not be CSV. */
    while (reader->nextLine <= dialect->skip && readNext(reader, AS_ONE_LINE))
        continue;
}

void closeCsvReader(CsvReader *reader)
{
    free(reader->cells);
    free(reader->decoder);
    freeBuffer(&reader->text);
    freeBuffer(&reader->unescaped);
}

bool isBlankFrom(const CsvReader *reader, int first, bool quotesCount)
{
    for (int i = first; i < reader->count; i++)
        if (isPlainlyTrimmed(&reader->cells[i]) || trimCell(reader->cells[i]).length > 0 ||
            (quotesCount && reader->cells[i].quoted))
            return false;
    return true;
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
