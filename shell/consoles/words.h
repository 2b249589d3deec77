/* The words of a line. Spaces include those that come with text pasted from a document. */
#ifndef MINIDB_SHELL_WORDS_H
#define MINIDB_SHELL_WORDS_H

#include <stdbool.h>
#include <stddef.h>

/* A part of a line, without a terminator. */
typedef struct {
    const char *text;
    size_t length;
} Word;

/* For a message: printf(WORD_FORMAT, WORD_ARGUMENTS(word)). A long word is cut short. */
#define WORD_FORMAT "%.*s%s"
#define WORD_ARGUMENTS(word) shownLength(word), (word).text, omissionMark(word)
int shownLength(Word word);
const char *omissionMark(Word word);

const char *skipSpaces(const char *text);

/* Skips spaces, and takes what comes before the next space or one of `stops`. It may be empty. */
Word takeWord(const char **cursor, const char *stops);

/* All that is left, without the spaces around it. */
Word takeRest(const char **cursor);

/* Drops a pair of straight double quotes around it. */
Word withoutQuotes(Word word);

size_t countWords(const char *text);

/* In any letter case. */
bool wordIs(Word word, const char *text);

bool wordToInt(Word word, int *number);

#endif
