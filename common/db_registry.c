#include "db_registry.h"

void db_register(db_Registry *registry, db_Registered *entry)
{
    pthread_mutex_lock(&registry->lock);
    entry->next = registry->first;
    registry->first = entry;
    pthread_mutex_unlock(&registry->lock);
}

void db_unregister(db_Registry *registry, db_Registered *entry)
{
    pthread_mutex_lock(&registry->lock);
    db_Registered **link = &registry->first;
    while (*link && *link != entry)
        link = &(*link)->next;
    if (*link)
        *link = entry->next;
    pthread_mutex_unlock(&registry->lock);
}

db_Registered *db_takeRegistered(db_Registry *registry)
{
    pthread_mutex_lock(&registry->lock);
    db_Registered *entry = registry->first;
    if (entry)
        registry->first = entry->next;
    pthread_mutex_unlock(&registry->lock);
    return entry;
}
