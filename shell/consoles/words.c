#include "words.h"

#include <strings.h>

#include "columns.h"
#include "text.h"

enum { SHOWN_BYTES = 40, DOS_END_OF_FILE = 0x1A, BYTE_ORDER_MARK = 0xFEFF };

int shownLength(Word word)
{
    return (int)clippedLength(word.text, word.length, SHOWN_BYTES);
}

const char *omissionMark(Word word)
{
    return word.length > SHOWN_BYTES ? "..." : "";
}

/* Scripts that were joined end to end have byte-order marks and end marks in the middle. */
static size_t spaceLength(const char *text)
{
    uint32_t character = (unsigned char)*text;
    if (character < 0x80)
        return character == ' ' || character == '\t' || character == '\f' ||
               character == DOS_END_OF_FILE;
    const size_t length = decodeUtf8(text, strnlen(text, MAX_UTF8_BYTES), &character);
    const bool space = character == 0xA0 || (character >= 0x2000 && character <= 0x200B) ||
                       character == 0x202F || character == 0x3000 || character == BYTE_ORDER_MARK;
    return space ? length : 0;
}

const char *skipSpaces(const char *text)
{
    for (size_t length; (length = spaceLength(text)) > 0;)
        text += length;
    return text;
}

Word takeWord(const char **cursor, const char *stops)
{
    const char *start = skipSpaces(*cursor);
    const char *end = start;
    while (*end && !spaceLength(end) && !strchr(stops, *end))
        end++;
    *cursor = end;
    return (Word){start, (size_t)(end - start)};
}

Word takeRest(const char **cursor)
{
    Word rest = takeWord(cursor, "");
    while (*skipSpaces(*cursor)) {
        takeWord(cursor, "");
        rest.length = (size_t)(*cursor - rest.text);
    }
    return rest;
}

Word withoutQuotes(Word word)
{
    const bool quoted =
        word.length >= 2 && word.text[0] == '"' && word.text[word.length - 1] == '"';
    return quoted ? (Word){word.text + 1, word.length - 2} : word;
}

size_t countWords(const char *text)
{
    size_t count = 0;
    while (takeWord(&text, "").length > 0)
        count++;
    return count;
}

bool wordIs(Word word, const char *text)
{
    return strlen(text) == word.length && strncasecmp(word.text, text, word.length) == 0;
}

bool wordToInt(Word word, int *number)
{
    return parseInt(word.text, word.length, number);
}
