/* The names of a store's files, and what can be done by name alone: telling kinds, and deleting. */
#include "tx_internal.h"

#include <string.h>

#define KEY_ENDING ".key"

RC tx_memberPath(const char *mainPath, uint32_t number, sm_Path *path)
{
    char ending[16] = KEY_ENDING;
    if (number != SM_KEY_MEMBER)
        snprintf(ending, sizeof ending, ".%u", number);
    return sm_joinPath(mainPath, number == SM_MAIN_FILE ? "" : ending, path);
}

/* Reads ".key" or ".NUMBER", and returns what follows; NULL if it is neither. */
static const char *readEnding(const char *ending, uint32_t *number)
{
    if (strncmp(ending, KEY_ENDING, strlen(KEY_ENDING)) == 0) {
        *number = SM_KEY_MEMBER;
        return ending + strlen(KEY_ENDING);
    }
    const size_t digits = ending[0] == '.' ? strspn(ending + 1, "0123456789") : 0;
    if (digits == 0 || digits > 9 || (digits > 1 && ending[1] == '0'))
        return NULL;
    *number = (uint32_t)strtoul(ending + 1, NULL, 10);
    return ending + 1 + digits;
}

bool tx_isMemberPath(const char *path, uint32_t *number, size_t *mainLength)
{
    const char *dot = strrchr(path, '.');
    const char *rest = dot ? readEnding(dot, number) : NULL;
    *mainLength = dot ? (size_t)(dot - path) : 0;
    return rest && !*rest;
}

static bool endsWith(const char *text, const char *ending)
{
    const size_t length = strlen(text);
    return length >= strlen(ending) && strcmp(text + length - strlen(ending), ending) == 0;
}

RC tx_checkNameIsNew(const char *path)
{
    if (endsWith(path, TX_LOG_ENDING) || endsWith(path, TX_SCRATCH_ENDING))
        return DB_FAIL(RC_INVALID_ARGUMENT,
                       "cannot create %s: names that end in " TX_LOG_ENDING " or " TX_SCRATCH_ENDING
                       " are reserved",
                       path);
    bool exists;
    DB_TRY(sm_nameExists(path, &exists));
    return exists ? DB_FAIL(RC_FILE_EXISTS, "%s already exists", path) : RC_OK;
}

static RC readKind(const sm_File *file, tx_FileKind *kind)
{
    sm_Header header;
    bool intact;
    DB_TRY(sm_readHeader(file, SM_MAIN_FILE, &header, &intact));
    *kind = (tx_FileKind)header.kind;
    if (header.kind < TX_TABLE || header.kind > TX_DATABASE) {
        db_setMessage("%u is no kind of file", header.kind);
        sm_nameDamagedPage(file->path, 0);
        return RC_FILE_DAMAGED;
    }
    return RC_OK;
}

RC tx_kindOfFile(const char *name, tx_FileKind *kind)
{
    sm_File file;
    DB_TRY(sm_openFile(&file, name, SM_OPEN_READ));
    const RC rc = readKind(&file, kind);
    sm_closeFile(&file);
    return rc;
}

RC tx_peekCatalog(const char *mainPath, sm_Header *header, bool *found)
{
    sm_Path path;
    sm_File file;
    *found = false;
    DB_TRY(tx_memberPath(mainPath, 0, &path));
    RC rc = sm_openFile(&file, path.text, SM_OPEN_READ);
    if (rc == RC_OK)
        rc = sm_peekHeader(&file, 0, header, found);
    sm_closeFile(&file);
    *found = *found && header->kind == TX_TREE;
    return tx_isUnusable(rc) || rc == RC_PERMISSION_DENIED ? RC_OK : rc;
}

static const char *kindName(tx_FileKind kind)
{
    switch (kind) {
    case TX_TABLE:
        return "a table";
    case TX_TREE:
        return "a B+-tree";
    case TX_INDEX:
        return "an index of a table";
    case TX_DATABASE:
        return "the main file of a database";
    default:
        return "of an unknown kind";
    }
}

RC tx_checkKind(const char *name, tx_FileKind found, tx_FileKind wanted)
{
    if (found == wanted)
        return RC_OK;
    return DB_FAIL(RC_WRONG_FILE_TYPE, "%s is %s, not %s, according to its page 0", name,
                   kindName(found), kindName(wanted));
}

/* ---- Sweeping up ---- */

typedef struct {
    const char *mainPath;
    const char *mainName; /* without its folder */
    tx_Store *store;      /* if there is one, its members stay */
    bool allIndexes;      /* without a store: remove the indexes too, not just scratch files */
} Sweep;

static bool isIndex(const char *path)
{
    tx_FileKind kind;
    return tx_kindOfFile(path, &kind) == RC_OK && kind == TX_INDEX;
}

/* Whether a crash has left this file behind. If we cannot be sure, it stays. */
static bool isLeftover(const Sweep *sweep, const char *path, uint32_t number)
{
    tx_Store *store = sweep->store;
    tx_RollEntry entry;
    bool taken;
    if (!store)
        return sweep->allIndexes && isIndex(path);
    if (tx_findHeaderFrame(&store->log, number))
        return false;
    if (store->kind != TX_DATABASE)
        return tx_findHeaderFrame(&store->log, SM_MAIN_FILE) && isIndex(path);
    return tx_readRoll(store, number, &entry) == RC_OK && entry.pageCount == 0 &&
           tx_isNameTaken(store, number, &taken) == RC_OK && !taken;
}

/* The name may also be that of another store that is being created. Its scratch file is locked. */
static void removeIfUnlocked(const char *path)
{
    sm_File file;
    if (sm_openLocked(&file, path, SM_OPEN_WRITE) == RC_OK)
        sm_removeName(&file);
    sm_closeFile(&file);
}

static void sweepName(void *context, const char *name)
{
    const Sweep *sweep = context;
    const size_t length = strlen(sweep->mainName);
    uint32_t number;
    const char *rest =
        strncmp(name, sweep->mainName, length) == 0 ? readEnding(name + length, &number) : NULL;
    sm_Path path;
    if (!rest || sm_joinPath(sweep->mainPath, name + length, &path) != RC_OK)
        return;
    if (strcmp(rest, TX_SCRATCH_ENDING) == 0)
        removeIfUnlocked(path.text);
    else if (!*rest && isLeftover(sweep, path.text, number))
        sm_system->remove(path.text);
}

static void sweepFolder(Sweep sweep)
{
    sm_Path folder;
    sweep.mainName = sm_folderOf(sweep.mainPath, &folder);
    sm_system->list(folder.text, sweepName, &sweep);
}

void tx_sweepScratchFiles(const char *mainPath)
{
    sweepFolder((Sweep){.mainPath = mainPath});
}

void tx_sweepStore(tx_Store *store)
{
    if (store->kind != TX_TREE && tx_settleEnd(&store->log) == RC_OK)
        sweepFolder((Sweep){.mainPath = store->main->path, .store = store});
}

/* ---- Deleting ---- */

RC tx_unpublish(sm_File *main)
{
    sm_Path scratch;
    DB_TRY(sm_joinPath(main->path, TX_SCRATCH_ENDING, &scratch));
    DB_TRY(sm_renameFile(main, scratch.text));
    return sm_syncFolderOf(main->path);
}

/*
 * Keeps out the connections of both versions and, once the file has the scratch name, whoever would
 * create a store of this name.
 */
static RC lockForDeletion(sm_File *main)
{
    tx_Locks locks = {.file = main};
    sm_Header header;
    bool intact;
    DB_TRY(sm_peekHeader(main, SM_MAIN_FILE, &header, &intact));
    if (header.version == 1) {
        DB_TRY(tx_lockWholeFile(&locks, SM_EXCLUSIVE));
        DB_TRY(sm_peekHeader(main, SM_MAIN_FILE, &header, &intact));
    }
    if (header.version != 1) {
        DB_TRY(tx_lockOpen(&locks, SM_EXCLUSIVE, SM_EXCLUSIVE));
        (void)sm_lockWhole(main, SM_EXCLUSIVE); /* where this fails, the byte's lock serves */
    }
    return sm_checkNameAfterLock(main);
}

static void removeIndexes(const char *mainPath, tx_Numbers known)
{
    sweepFolder((Sweep){.mainPath = mainPath, .allIndexes = true});
    for (size_t i = 0; i < known.count; i++) {
        sm_Path path;
        if (tx_memberPath(mainPath, known.list[i], &path) == RC_OK && isIndex(path.text))
            sm_system->remove(path.text);
    }
}

static RC deleteOpened(sm_File *main, const char *path, tx_FileKind kind, tx_Numbers indexes)
{
    tx_FileKind found;
    DB_TRY(lockForDeletion(main));
    DB_TRY(readKind(main, &found));
    DB_TRY(tx_checkKind(path, found, kind));
    const RC rc = tx_unpublish(main);
    if (rc != RC_OK) {
        if (strcmp(main->path, path) != 0 && sm_system->rename(main->path, path) == 0)
            (void)sm_syncFolderOf(path);
        return rc;
    }
    (void)tx_removeLog(path);
    if (kind == TX_TABLE)
        removeIndexes(path, indexes);
    sm_removeName(main);
    return RC_OK;
}

RC tx_deleteStore(const char *name, tx_FileKind kind, tx_Numbers indexes)
{
    sm_Path path;
    DB_TRY(sm_resolve(name, &path));
    sm_File main;
    DB_TRY(sm_openFile(&main, path.text, SM_OPEN_WRITE));
    sm_Status named;
    const bool isLink = sm_system->statusOfName(name, &named) == 0 && !named.regular;
    const RC rc = deleteOpened(&main, path.text, kind, indexes);
    sm_closeFile(&main);
    if (rc == RC_OK && isLink)
        sm_system->remove(name);
    return rc;
}
