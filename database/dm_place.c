#include "dm_place.h"

#include "db_memory.h"
#include "dm_folder.h"

/* ---- From a classic call's name ---- */

RC dm_splitName(const char *name, sm_Path *folder, const char **member)
{
    bool inDatabase;
    *member = sm_folderOf(name, folder);
    DB_TRY(dm_isDatabase(folder->text, &inDatabase));
    if (!inDatabase)
        *member = NULL;
    return RC_OK;
}

static RC openDatabaseOf(const char *folder, const DB_Options *options, tx_Purpose purpose,
                         tx_Store **store)
{
    const RC rc = dm_openFolder(folder, options, purpose, store);
    if (rc != RC_FILE_LOCKED)
        return rc;
    return DB_FAIL(
        rc, "%s; a program that needs several tables of one database opens them with openTableIn",
        RC_message);
}

RC dm_openPlace(const char *name, tx_FileKind kind, const DB_Options *options, tx_Purpose purpose,
                dm_Place *place)
{
    sm_Path folder;
    *place = (dm_Place){0};
    DB_TRY(dm_splitName(name, &folder, &place->name));
    if (place->name)
        return openDatabaseOf(folder.text, options, purpose, &place->store);
    return tx_openStore(name, kind, options, purpose, &place->store);
}

RC dm_openNewPlace(const char *name, tx_FileKind kind, int pageSize, const DB_Options *options,
                   dm_Place *place)
{
    sm_Path folder;
    *place = (dm_Place){0};
    DB_TRY(dm_splitName(name, &folder, &place->name));
    if (place->name)
        return openDatabaseOf(folder.text, options, TX_FOR_HANDLE, &place->store);
    return tx_createStore(name, kind, pageSize, options, &place->store);
}

/* A copy is written by a connection of its own, which must not wait for the original's. */
static RC checkNotInOwnWay(const char *name, const tx_Store *from)
{
    sm_Path own;
    sm_Path folder;
    sm_Path resolved;
    if (from->kind != TX_DATABASE || !(from->keepsTurn || from->state == TX_WRITING))
        return RC_OK;
    sm_folderOf(from->main->path, &own);
    sm_folderOf(name, &folder);
    DB_TRY(sm_resolve(folder.text, &resolved));
    if (strcmp(resolved.text, own.text) != 0)
        return RC_OK;
    return DB_FAIL(RC_FILE_LOCKED,
                   "cannot make %s: the original keeps writers out of its own database meanwhile; "
                   "make the copy elsewhere, and then copy that in",
                   name);
}

RC dm_openCopy(const char *name, const tx_File *original, tx_FileKind kind,
               const DB_Options *options, dm_Place *place)
{
    const tx_Store *from = original->store;
    const DB_Options usual = {.cacheBytes = from->options.cacheBytes,
                              .cacheFrames = from->options.cacheFrames,
                              .waitMilliseconds = from->options.waitMilliseconds};
    DB_TRY(checkNotInOwnWay(name, from));
    DB_TRY(dm_openNewPlace(name, kind, (int)from->pageSize, options ? options : &usual, place));
    if (!place->name)
        tx_copyAccess(from, place->store);
    return RC_OK;
}

RC dm_closePlace(dm_Place place, RC rc)
{
    if (rc == RC_OK)
        return tx_closeStore(place.store);
    tx_abandonStore(place.store);
    return rc;
}

static RC lookUpKind(dm_Place place, tx_FileKind kind, dm_Entry *entry)
{
    DB_TRY(dm_lookUp(place.store, place.name, entry));
    if (entry->kind == kind)
        return RC_OK;
    return DB_FAIL(RC_WRONG_FILE_TYPE, "%s is %s", place.name,
                   kind == TX_TABLE ? "a B+-tree, not a table" : "a table, not a B+-tree");
}

/*
 * The numbers of a lone table's indexes. If the table cannot tell, there are none: damage must not
 * keep it from being deleted.
 */
static tx_Numbers indexesOf(const char *name)
{
    tx_Numbers numbers = {0};
    tx_Store *store;
    tx_File *file;
    rm_Table *table = NULL;
    if (tx_openStore(name, TX_TABLE, &dm_salvageOptions, TX_FOR_HANDLE, &store) != RC_OK)
        return numbers;
    if (dm_findFile((dm_Place){.store = store}, TX_TABLE, &file, NULL) == RC_OK &&
        rm_openWithoutIndexes(file, name, &table) == RC_OK)
        numbers.list = db_calloc((size_t)table->catalog.indexCount, sizeof *numbers.list);
    for (int i = 0; numbers.list && i < table->catalog.indexCount; i++)
        numbers.list[numbers.count++] = table->catalog.indexes[i].member;
    rm_releaseTable(table);
    tx_abandonStore(store);
    return numbers;
}

static RC deleteLone(const char *name, tx_FileKind kind)
{
    sm_Path path;
    DB_TRY(sm_resolve(name, &path));
    /* The indexes are found by listing the folder or, if that is forbidden, by asking the table. */
    const bool mustAsk = kind == TX_TABLE && sm_isInUnreadableFolder(path.text);
    const tx_Numbers indexes = mustAsk ? indexesOf(name) : (tx_Numbers){0};
    const RC rc = tx_deleteStore(name, kind, indexes);
    free(indexes.list);
    return rc;
}

RC dm_deleteNamed(const char *name, tx_FileKind kind)
{
    sm_Path folder;
    dm_Place place;
    dm_Entry entry;
    DB_TRY(dm_splitName(name, &folder, &place.name));
    if (!place.name)
        return deleteLone(name, kind);
    DB_TRY(openDatabaseOf(folder.text, NULL, TX_FOR_HANDLE, &place.store));
    const RC rc = lookUpKind(place, kind, &entry);
    return dm_closePlace(place, rc == RC_OK ? dm_dropNamed(place.store, place.name) : rc);
}

static RC kindOfMember(const char *folder, const char *member, tx_FileKind *kind)
{
    const DB_Options options = {.snapshot = true, .cacheFrames = TX_MIN_FRAMES};
    tx_Store *store;
    dm_Entry entry = {0};
    DB_TRY(dm_openFolder(folder, &options, TX_FOR_HANDLE, &store));
    const RC rc = dm_lookUp(store, member, &entry);
    tx_abandonStore(store);
    *kind = entry.kind;
    return rc;
}

/* Of a database's own files, only an index can be named: RM_IndexInfo gives its file's name. */
RC getFileKind(const char *name, DB_FileKind *kind)
{
    DB_REQUIRE(name);
    DB_REQUIRE(kind);
    sm_Path folder;
    const char *member;
    tx_FileKind found;
    DB_TRY(dm_splitName(name, &folder, &member));
    const bool isOwn = member && dm_isOwnFile(member);
    DB_TRY(member && !isOwn ? kindOfMember(folder.text, member, &found)
                            : tx_kindOfFile(name, &found));
    if (found == TX_DATABASE || (isOwn && found != TX_INDEX))
        return DB_FAIL(RC_WRONG_FILE_TYPE, "%s is a part of a database: name a table in its folder",
                       name);
    *kind = (DB_FileKind)found;
    return RC_OK;
}

/* ---- Inside a transaction ---- */

RC dm_openEntry(tx_Store *store, const dm_Entry *entry, tx_File **file)
{
    const RC rc = tx_openMember(store, entry->number, file);
    if (rc == RC_OK && ((*file)->header.kind == entry->kind || (*file)->headerGuessed))
        return RC_OK;
    if (rc != RC_OK && rc != RC_FILE_NOT_FOUND)
        return rc;
    return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: its catalog and its roll disagree on member %u",
                   store->main->path, entry->number);
}

RC dm_findFile(dm_Place place, tx_FileKind kind, tx_File **file, dm_Entry *entry)
{
    dm_Entry found = {0};
    *file = place.store->main;
    if (place.name) {
        DB_TRY(lookUpKind(place, kind, &found));
        DB_TRY(dm_openEntry(place.store, &found, file));
    }
    if (entry)
        *entry = found;
    return RC_OK;
}

RC dm_addFile(dm_Place place, const bt_Shape *shape, int pageSize, tx_File **file)
{
    tx_Store *store = place.store;
    dm_Entry entry = {.kind = shape ? TX_TREE : TX_TABLE};
    *file = store->main;
    if (!place.name)
        return RC_OK;
    DB_TRY(tx_mayChange(store->main));
    if (pageSize != 0 && (uint32_t)pageSize != store->pageSize)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s cannot have pages of %d bytes: its database has %u",
                       place.name, pageSize, store->pageSize);
    if (shape)
        entry.shape = *shape;
    DB_TRY(dm_checkNewName(store, place.name, entry.kind));
    DB_TRY(tx_nextNumber(store, &entry.number));
    DB_TRY(tx_addMember(store, entry.number, entry.kind, 0, file));
    return dm_addName(store, place.name, &entry);
}

RC dm_dropNamed(tx_Store *store, const char *name)
{
    dm_Entry entry;
    DB_TRY(tx_mayChange(store->main));
    DB_TRY(dm_lookUp(store, name, &entry));
    const uint64_t before = store->changes;
    /* The file goes first, so that the log knows of the drop if the catalog spills a page. */
    const RC rc = tx_dropMember(store, entry.number);
    return tx_endChange(store, before, rc == RC_OK ? dm_removeName(store, name) : rc);
}

/* ---- For copies ---- */

RC dm_checkCommitted(const tx_File *file, dm_Place copy)
{
    if (!file->touched)
        return RC_OK;
    return DB_FAIL(RC_INVALID_ARGUMENT,
                   "%s has pages of %u bytes, so only what is committed can be copied there",
                   copy.store->main->path, copy.store->pageSize);
}

RC dm_checkAllCopied(const tx_File *file, dm_Place copy, int64_t recordsLost, int64_t pagesLost)
{
    if (pagesLost > 0)
        return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: %lld of its pages cannot be read",
                       file->path, (long long)pagesLost);
    if (recordsLost > 0)
        return DB_FAIL(RC_IM_KEY_TOO_LONG, "%lld records of %s are too long for pages of %u bytes",
                       (long long)recordsLost, file->path, copy.store->pageSize);
    return RC_OK;
}

/* Each page is read about once, so a large cache would be wasted. */
const DB_Options dm_salvageOptions = {.readOnly = true, .cacheBytes = 1 << 20};

int64_t dm_logPagesLost(const tx_Store *store)
{
    return (int64_t)((store->logBytesLost + store->pageSize - 1) / store->pageSize);
}
