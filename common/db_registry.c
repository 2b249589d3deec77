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

bool db_isRegistered(db_Registry *registry, const void *entry)
{
    pthread_mutex_lock(&registry->lock);
    const db_Registered *known = registry->first;
    while (known && known != entry)
        known = known->next;
    pthread_mutex_unlock(&registry->lock);
    return known != NULL;
}

static db_Registered *takeAny(db_Registry *registry)
{
    pthread_mutex_lock(&registry->lock);
    db_Registered *entry = registry->first;
    if (entry)
        registry->first = entry->next;
    pthread_mutex_unlock(&registry->lock);
    return entry;
}

RC db_closeRegistered(db_Registry *registry, RC (*closeEntry)(db_Registered *entry))
{
    RC first = RC_OK;
    db_SavedMessage message;
    for (db_Registered *entry; (entry = takeAny(registry));) {
        const RC rc = closeEntry(entry);
        if (first == RC_OK && rc != RC_OK) {
            first = rc;
            db_saveMessage(&message);
        }
    }
    if (first != RC_OK)
        db_restoreMessage(&message);
    return first;
}
