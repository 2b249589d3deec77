/*
 * Every allocation of the library goes through here, so that tests can make one fail. The blocks
 * come from malloc and are released with free, by the library or by its client. A function that
 * returns NULL has set the message.
 */
#ifndef MINIDB_DB_MEMORY_H
#define MINIDB_DB_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dberror.h"

/* For tests. If set, it is called before every allocation, which fails if it returns true. */
extern bool (*db_allocationFault)(void);

void *db_malloc(size_t size);
void *db_calloc(size_t count, size_t size);
void *db_realloc(void *block, size_t size);
char *db_strdup(const char *text);
char *db_strndup(const char *text, size_t length);

/*
 * Returns `array`, perhaps moved, with room for at least `needed` (> 0) elements. `*capacity` is
 * doubled as often as it takes. If it returns NULL, the array and its capacity are as they were.
 */
void *db_grow(void *array, size_t *capacity, size_t needed, size_t elementSize);

/* A buffer that is used again and again. It starts as {0}, and db_freeRoom releases it. */
typedef struct {
    uint8_t *data;
    size_t capacity;
    size_t size; /* how much is filled, if the owner appends to it */
} db_Room;

/* Safe to repeat. The room may be used again. */
static inline void db_freeRoom(db_Room *room)
{
    free(room->data);
    *room = (db_Room){0};
}

enum { DB_ROOM_WORTH_KEEPING = 1 << 20 };

/* The rare path of db_makeRoom. */
RC db_replaceRoom(db_Room *room, size_t size);

/*
 * Makes room for `size` bytes, and may lose the contents. A large room also shrinks when far less
 * is asked for, so that one huge value does not hold its memory for good.
 */
static inline RC db_makeRoom(db_Room *room, size_t size)
{
    const bool suits = size < room->capacity &&
                       (room->capacity <= DB_ROOM_WORTH_KEEPING || size >= room->capacity / 4);
    return suits ? RC_OK : db_replaceRoom(room, size);
}

/*
 * Frees a handle that a client held, but only after many others have followed it. Until then it
 * reads as zeros, so that a call on a closed handle gets an error rather than freed memory.
 */
void db_retireHandle(void *handle, size_t size);

#endif
