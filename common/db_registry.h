/* The handles of one kind that are open in this process, so that a shutdown can close them. */
#ifndef MINIDB_DB_REGISTRY_H
#define MINIDB_DB_REGISTRY_H

#include <pthread.h>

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
/* Removes and returns any one entry, or NULL if none is left. */
db_Registered *db_takeRegistered(db_Registry *registry);

#endif
