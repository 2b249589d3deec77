/*
 * Memory for the command's own small needs. Running out ends the program with status 1, which
 * leaves every file at its last commit.
 */
#ifndef MINIDB_SHELL_BUFFER_H
#define MINIDB_SHELL_BUFFER_H

#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])
#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/* None of these returns NULL, and free() releases what they give. allocate() zeroes. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);
__attribute__((returns_nonnull)) void *reallocate(void *block, size_t count, size_t size);
__attribute__((returns_nonnull)) char *copyText(const char *text, size_t length);

/* Bytes that grow. Starts as {0}; setting `length` to 0 empties it. */
typedef struct {
    char *bytes;
    size_t length;
    size_t capacity;
} Buffer;

void growBuffer(Buffer *buffer, size_t room);

/* Makes room for so many more bytes and a terminator, and says where they would go. */
static inline char *reserve(Buffer *buffer, size_t room)
{
    if (!buffer->bytes || buffer->capacity - buffer->length <= room)
        growBuffer(buffer, room);
    return buffer->bytes + buffer->length;
}

static inline void appendBytes(Buffer *buffer, const char *bytes, size_t length)
{
    memcpy(reserve(buffer, length), bytes, length);
    buffer->length += length;
}

static inline void appendChar(Buffer *buffer, char character)
{
    appendBytes(buffer, &character, 1);
}

static inline void appendText(Buffer *buffer, const char *text)
{
    appendBytes(buffer, text, strlen(text));
}

void appendFormat(Buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
void appendFormatList(Buffer *buffer, const char *format, va_list arguments);

/* The bytes with a terminator, valid until the buffer changes. */
char *bufferText(Buffer *buffer);

void freeBuffer(Buffer *buffer);

#endif
