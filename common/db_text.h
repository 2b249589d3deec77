/* A string builder. Running out of memory is remembered and reported once, at the end. */
#ifndef MINIDB_DB_TEXT_H
#define MINIDB_DB_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#include "db_fail.h"

/* Starts as {0}. */
typedef struct {
    char *chars;
    size_t length;
    size_t capacity;
    bool failed;
} db_Text;

void db_append(db_Text *text, const char *chars, size_t length);
void db_appendf(db_Text *text, const char *format, ...) DB_PRINTF(2);

/* Hands the text over, malloc'd, and empties the builder. NULL if memory ran out on the way. */
char *db_finishText(db_Text *text);

/* A malloc'd sprintf. */
char *db_format(const char *format, ...) DB_PRINTF(1);

#endif
