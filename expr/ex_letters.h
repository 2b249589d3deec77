/* Letters and digits, the same in every locale. */
#ifndef MINIDB_EX_LETTERS_H
#define MINIDB_EX_LETTERS_H

#include <stdbool.h>
#include <stddef.h>

static inline bool ex_isDigit(char c)
{
    return c >= '0' && c <= '9';
}

/* Whether a byte of UTF-8 goes on with a character rather than starting one. */
static inline bool ex_continuesCharacter(char c)
{
    return ((unsigned char)c & 0xC0) == 0x80;
}

/* Whether `length` bytes spell `word`, but for the case of Latin, Greek and Cyrillic letters. */
bool ex_equalsAnyCase(const char *text, size_t length, const char *word);

/* How much of a text a message should quote, for "%.*s". It ends between characters. */
int ex_quotedLength(const char *text, size_t length);

#endif
