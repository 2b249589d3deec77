#include "db_text.h"

#include <stdarg.h>
#include <string.h>

#include "db_memory.h"

/* Makes room for `length` more characters and a terminator. */
static bool reserve(db_Text *text, size_t length)
{
    if (text->failed)
        return false;
    char *chars = db_grow(text->chars, &text->capacity, text->length + length + 1, 1);
    if (chars)
        text->chars = chars;
    text->failed = !chars;
    return chars != NULL;
}

void db_append(db_Text *text, const char *chars, size_t length)
{
    if (!reserve(text, length))
        return;
    memcpy(text->chars + text->length, chars, length);
    text->length += length;
    text->chars[text->length] = '\0';
}

static void appendFormatted(db_Text *text, const char *format, va_list arguments)
{
    va_list copy;
    va_copy(copy, arguments);
    const int length = vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    if (length < 0)
        text->failed = true;
    else if (reserve(text, (size_t)length))
        text->length +=
            (size_t)vsnprintf(text->chars + text->length, (size_t)length + 1, format, arguments);
}

void db_appendf(db_Text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    appendFormatted(text, format, arguments);
    va_end(arguments);
}

char *db_finishText(db_Text *text)
{
    db_append(text, "", 0);
    char *chars = text->chars;
    if (text->failed) {
        free(chars);
        chars = NULL;
    }
    *text = (db_Text){0};
    return chars;
}

char *db_format(const char *format, ...)
{
    db_Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    appendFormatted(&text, format, arguments);
    va_end(arguments);
    return db_finishText(&text);
}
