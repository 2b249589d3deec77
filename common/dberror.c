#include "db_fail.h"

#include <stdarg.h>
#include <string.h>

#include "db_text.h"

#define ERROR_FORMAT "EC (%d), \"%s\"\n"

static _Thread_local char *message;
static _Thread_local char formatted[DB_MESSAGE_BYTES];

char **minidb_messageLocation(void)
{
    return &message;
}

static const char *currentText(void)
{
    return message ? message : "";
}

void db_setMessage(const char *format, ...)
{
    char text[DB_MESSAGE_BYTES]; /* an argument may point into `formatted` */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    message = memcpy(formatted, text, strlen(text) + 1);
}

void db_saveMessage(db_SavedMessage *saved)
{
    snprintf(saved->text, sizeof saved->text, "%s", currentText());
}

void db_restoreMessage(const db_SavedMessage *saved)
{
    db_setMessage("%s", saved->text);
}

char *errorMessage(RC error)
{
    return db_format(ERROR_FORMAT, error, currentText());
}

void printError(RC error)
{
    printf(ERROR_FORMAT, error, currentText());
}
