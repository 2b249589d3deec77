/*
 * A list of the handles of one kind that are open in this process. It tells a real handle from
 * garbage, and lets a shutdown close them all.
 */
#ifndef MINIDB_DB_REGISTRY_H
#define MINIDB_DB_REGISTRY_H

#include <pthread.h>
#include <stdbool.h>

#include "db_fail.h"

/* The first member of whatever is registered. */
typedef struct db_Registered {
    struct db_Registered *next;
} db_Registered;

typedef struct {
    pthread_mutex_t lock;
    db_Registered *first;
} db_Registry;

#define DB_EMPTY_REGISTRY                                                                          \
    {                                                                                              \
        PTHREAD_MUTEX_INITIALIZER, NULL                                                            \
    }

void db_register(db_Registry *registry, db_Registered *entry);
/* Does nothing if the entry is not registered. */
void db_unregister(db_Registry *registry, db_Registered *entry);
/* Does not follow the pointer, so it may come from a handle that was never opened. */
bool db_isRegistered(db_Registry *registry, const void *entry);
/* Removes and closes every entry. Returns the first error, with its message. */
RC db_closeRegistered(db_Registry *registry, RC (*closeEntry)(db_Registered *entry));

#endif
