#include "dm_folder.h"

#include <errno.h>
#include <string.h>

bool dm_isOwnFile(const char *name)
{
    for (const char *own = DM_MAIN_NAME; *own; own++, name++)
        if (*name != *own && !(*own != '.' && *name == *own - 'a' + 'A'))
            return false;
    return true;
}

static RC mainPathOf(const char *folder, sm_Path *path)
{
    if (!*folder)
        return DB_FAIL(RC_INVALID_ARGUMENT, "the name of the database's folder is empty");
    return sm_joinPath(folder, folder[strlen(folder) - 1] == '/' ? DM_MAIN_NAME : "/" DM_MAIN_NAME,
                       path);
}

static void noteStranger(void *found, const char *name)
{
    *(bool *)found |= !dm_isOwnFile(name) && strcmp(name, ".") != 0 && strcmp(name, "..") != 0;
}

static bool holdsOtherFiles(const char *folder)
{
    bool found = false;
    (void)sm_system->list(folder, noteStranger, &found);
    return found;
}

/* The main file's name is not enough to go by, since a lone table may have that name too. */
RC dm_isDatabase(const char *folder, bool *is)
{
    sm_Path path;
    sm_Status status;
    sm_Header catalog;
    tx_FileKind kind;
    *is = false;
    if (mainPathOf(folder, &path) != RC_OK)
        return RC_OK;
    const int error = sm_system->statusOfName(path.text, &status);
    if (error == EIO || error == ENOMEM)
        return sm_systemError(error, RC_READ_FAILED, "examine", path.text);
    const RC rc = error ? RC_FILE_NOT_FOUND : tx_kindOfFile(path.text, &kind);
    *is = rc == RC_OK && kind == TX_DATABASE;
    if (*is || rc == RC_FILE_NOT_FOUND)
        return RC_OK;
    /* In a folder such as /tmp, another user's file must not lock everybody's tables away. */
    if (rc == RC_PERMISSION_DENIED)
        return holdsOtherFiles(folder) ? RC_OK : rc;
    if (rc != RC_OK && rc != RC_WRONG_FILE_TYPE && rc != RC_FILE_DAMAGED)
        return rc;
    /* The first bytes may be damaged, and then the catalog still tells. */
    return tx_peekCatalog(path.text, &catalog, is);
}

RC dm_openFolder(const char *folder, const DB_Options *options, tx_Purpose purpose,
                 tx_Store **store)
{
    sm_Path path;
    *store = NULL;
    DB_TRY(sm_resolve(folder, &path));
    DB_TRY(mainPathOf(folder, &path));
    const RC rc = tx_openStore(path.text, TX_DATABASE, options, purpose, store);
    if (rc == RC_FILE_NOT_FOUND)
        return DB_FAIL(RC_WRONG_FILE_TYPE,
                       "%s is not a database: it is no folder with a " DM_MAIN_NAME, folder);
    return rc;
}

/* ---- Creating ---- */

typedef struct {
    bool hasMain;
    bool hasScratchMain; /* a creation was killed, or is under way */
    bool hasMembers;     /* beyond an empty database's */
    bool hasOthers;
} Contents;

static bool isScratchMain(const char *name)
{
    return strcmp(name, DM_MAIN_NAME TX_SCRATCH_ENDING) == 0;
}

static bool isMember(const char *name)
{
    return strncmp(name, DM_MAIN_NAME ".", sizeof DM_MAIN_NAME) == 0;
}

static void noteName(void *context, const char *name)
{
    Contents *contents = context;
    if (strcmp(name, DM_MAIN_NAME) == 0)
        contents->hasMain = true;
    else if (isScratchMain(name))
        contents->hasScratchMain = true;
    else if (isMember(name))
        contents->hasMembers |=
            strcmp(name, DM_MAIN_NAME ".0") != 0 && !strstr(name, TX_SCRATCH_ENDING);
    else
        contents->hasOthers |= strcmp(name, ".") != 0 && strcmp(name, "..") != 0;
}

/* Members without any main file may be all that is left of somebody's data. */
static RC checkIsEmpty(const char *folder)
{
    Contents contents = {0};
    const int error = sm_system->list(folder, noteName, &contents);
    if (error == ENOTDIR || contents.hasMain)
        return DB_FAIL(RC_FILE_EXISTS, "%s already exists", folder);
    if (error)
        return sm_systemError(error, RC_READ_FAILED, "examine", folder);
    if (contents.hasOthers || (contents.hasMembers && !contents.hasScratchMain))
        return DB_FAIL(RC_FILE_EXISTS, "cannot create a database in %s: the folder is not empty",
                       folder);
    return RC_OK;
}

static void removeMember(void *context, const char *name)
{
    const tx_Store *store = context;
    sm_Path path;
    if (isMember(name) &&
        sm_joinPath(store->main->path, name + strlen(DM_MAIN_NAME), &path) == RC_OK)
        sm_system->remove(path.text);
}

/*
 * The main file's scratch name is synced first. After a crash, it shows that the other files in the
 * folder are only leftovers of this creation.
 */
static RC fillAndCommit(tx_Store *store, dm_Filler *fill, void *context)
{
    sm_Path folder;
    sm_folderOf(store->main->path, &folder);
    DB_TRY(sm_syncFolderOf(folder.text));
    DB_TRY(sm_syncFolderOf(store->main->path));
    sm_system->list(folder.text, removeMember, store);
    DB_TRY(fill(store, context));
    return tx_commit(store);
}

static RC createInside(const char *folder, int pageSize, const DB_Options *options, dm_Filler *fill,
                       void *context)
{
    sm_Path path;
    tx_Store *store;
    DB_TRY(mainPathOf(folder, &path));
    DB_TRY(checkIsEmpty(folder));
    DB_TRY(tx_createStore(path.text, TX_DATABASE, pageSize, options, &store));
    const RC rc = fillAndCommit(store, fill, context);
    tx_abandonStore(store);
    return rc;
}

RC dm_createFolder(const char *folder, int pageSize, const DB_Options *options, dm_Filler *fill,
                   void *context)
{
    const int error = sm_system->makeFolder(folder);
    if (error && error != EEXIST)
        return sm_systemError(error, RC_WRITE_FAILED, "create", folder);
    const RC rc = createInside(folder, pageSize, options, fill, context);
    if (rc != RC_OK && !error)
        sm_system->removeFolder(folder);
    return rc;
}
