/*
 * Every allocation of the library goes through here, so that tests can make one fail. The blocks
 * come from malloc and are released with free, by the library or by its client. A function that
 * returns NULL has set the message.
 */
#ifndef MINIDB_DB_MEMORY_H
#define MINIDB_DB_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#include "dberror.h"

/* If set, it is asked before every allocation, which fails when it returns true. */
extern bool (*db_allocationFault)(void);

void *db_malloc(size_t size);
void *db_calloc(size_t count, size_t size);
void *db_realloc(void *block, size_t size);
char *db_strdup(const char *text);
char *db_strndup(const char *text, size_t length);

/*
 * Returns `array` with room for at least `needed` (> 0) elements, doubling `*capacity` as it
 * grows. On NULL the array and its capacity are as they were.
 */
void *db_grow(void *array, size_t *capacity, size_t needed, size_t elementSize);

/*
 * Frees a handle that a client held, but only after many others have followed it. Until then it
 * reads as zeros, so that a call on a closed handle gets an error rather than freed memory.
 */
void db_retireHandle(void *handle, size_t size);

#endif
