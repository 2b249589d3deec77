/* UTF-8, and how it looks on a terminal. */
#ifndef MINIDB_SHELL_TEXT_H
#define MINIDB_SHELL_TEXT_H

#include <stdbool.h>
#include <stdint.h>

#include "buffer.h"

enum { MAX_UTF8_BYTES = 4 };

/* The length of the character at `text`, or 0 if the bytes are no valid UTF-8 or are cut short. */
size_t decodeUtf8(const char *text, size_t length, uint32_t *character);

bool isUtf8(const char *text, size_t length);

/* Writes up to MAX_UTF8_BYTES and says how many. */
size_t encodeUtf8(uint32_t character, char *out);

/*
 * Appends text that is safe to show: \n, \r and \t for those, \xHH for other ASCII controls and for
 * bytes that are no UTF-8, and \uHHHH for the controls beyond ASCII and those that reorder text.
 */
void appendVisible(Buffer *buffer, const char *text, size_t length);

/* The columns that text without control characters takes: 2 for wide characters, 0 for accents. */
size_t displayWidth(const char *text, size_t length);

/* The length of the longest start of the text, up to `limit` bytes, that splits no character. */
size_t clippedLength(const char *text, size_t length, size_t limit);

#endif
