#include "buffer.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static void *orExit(void *block)
{
    if (!block) {
        fputs("minidb: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return block;
}

void *allocate(size_t count, size_t size)
{
    return orExit(calloc(count ? count : 1, size));
}

void *reallocate(void *block, size_t count, size_t size)
{
    return orExit(count <= SIZE_MAX / size ? realloc(block, count ? count * size : 1) : NULL);
}

char *copyText(const char *text, size_t length)
{
    return memcpy(allocate(length + 1, 1), text, length);
}

void growBuffer(Buffer *buffer, size_t room)
{
    const size_t needed = buffer->length + room + 1;
    buffer->capacity = needed > 2 * buffer->capacity ? needed : 2 * buffer->capacity;
    buffer->bytes = reallocate(buffer->bytes, buffer->capacity, 1);
}

void appendFormatList(Buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(NULL, 0, format, arguments);
    if (length > 0) {
        vsnprintf(reserve(buffer, (size_t)length), (size_t)length + 1, format, again);
        buffer->length += (size_t)length;
    }
    va_end(again);
}

void appendFormat(Buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    appendFormatList(buffer, format, arguments);
    va_end(arguments);
}

char *bufferText(Buffer *buffer)
{
    *reserve(buffer, 0) = '\0';
    return buffer->bytes;
}

void freeBuffer(Buffer *buffer)
{
    free(buffer->bytes);
    *buffer = (Buffer){0};
}
