/* The members of a store: opening, adding, dropping and emptying them, and their owners. */
#include "tx_internal.h"

static void unlinkFrame(tx_File *file, bm_Frame *frame)
{
    file->calls->unlinkFrame(file->owner, frame);
}

void tx_setOwner(tx_File *file, const tx_OwnerCalls *calls, void *owner)
{
    /* The pool may hold links that only the old owner can undo. */
    if (file->calls && file->calls->unlinkFrame)
        tx_forEachFrame(file, unlinkFrame);
    file->calls = calls;
    file->owner = owner;
    tx_forgetIfUnused(file);
}

static RC findMember(tx_Store *store, uint32_t number, RC (*load)(tx_File *file), tx_File **found)
{
    tx_File *file;
    if (number == SM_MAIN_FILE)
        return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: it lists itself", store->main->path);
    DB_TRY(tx_listFile(store, number, store->main->path, &file));
    const RC rc = load(file);
    if (rc == RC_OK)
        *found = file;
    else
        tx_forgetIfUnused(file);
    return rc;
}

/* An owner catches up by itself, since it may have more to do than to load its state. */
static RC loadForUse(tx_File *file)
{
    if (file->status == TX_FILE_DROPPED)
        return tx_noSuchMember(file);
    return file->calls ? tx_loadHeader(file) : tx_refresh(file);
}

RC tx_openMember(tx_Store *store, uint32_t number, tx_File **file)
{
    return findMember(store, number, loadForUse, file);
}

static RC loadCommitted(tx_File *file)
{
    return file->status == TX_FILE_ADDED ? tx_noSuchMember(file) : tx_loadHeader(file);
}

RC tx_committedMember(tx_Store *store, uint32_t number, tx_File **file)
{
    return findMember(store, number, loadCommitted, file);
}

/* ---- Adding ---- */

/* If a member is added again while it is open or has just been dropped, it keeps its file. */
static tx_File *reusableFile(const tx_Store *store, uint32_t number)
{
    tx_File *file = tx_findFile(store, number);
    return file && file->lag <= TX_OWNER_BEHIND ? file : NULL;
}

bool tx_isNumberInLog(const tx_Store *store, uint32_t number)
{
    return !reusableFile(store, number) && tx_findHeaderFrame(&store->log, number);
}

static RC isOurs(const tx_Store *store, const sm_File *disk, uint32_t number, bool *ours)
{
    sm_Header header;
    bool intact;
    const RC rc = sm_readHeader(disk, SM_MAIN_FILE, &header, &intact);
    if (rc != RC_OK && rc != RC_WRONG_FILE_TYPE && rc != RC_FORMAT_TOO_NEW)
        return rc;
    *ours =
        !intact && rc == RC_OK && (header.kind == TX_INDEX || header.id == store->main->header.id);
    /*
     * A page's checksum covers the file's number, so it identifies a member that has lost page 0.
     */
    return *ours || intact ? RC_OK : tx_hasIntactPage(disk, number, store->pageSize, ours);
}

bool tx_isMissing(const tx_Store *store, uint32_t number)
{
    sm_Path path;
    bool exists;
    return tx_memberPath(store->main->path, number, &path) == RC_OK &&
           sm_nameExists(path.text, &exists) == RC_OK && !exists;
}

RC tx_isNameTaken(const tx_Store *store, uint32_t number, bool *taken)
{
    sm_Path path;
    sm_File disk;
    bool ours = false;
    DB_TRY(tx_memberPath(store->main->path, number, &path));
    DB_TRY(sm_nameExists(path.text, taken));
    if (!*taken)
        return RC_OK;
    RC rc = sm_openFile(&disk, path.text, SM_OPEN_READ);
    if (rc == RC_OK)
        rc = isOurs(store, &disk, number, &ours);
    sm_closeFile(&disk);
    *taken = !ours;
    return tx_isUnusable(rc) ? RC_OK : rc;
}

static RC startMember(tx_File *file, tx_FileKind kind, uint32_t parent)
{
    tx_Store *store = file->store;
    bool taken;
    DB_TRY(tx_isNameTaken(store, file->number, &taken));
    if (taken)
        return DB_FAIL(RC_FILE_EXISTS, "cannot make %s%s: another file has that name",
                       kind == TX_INDEX ? "the index " : "", file->path);
    DB_TRY(tx_startFile(file, kind, store->main->header.id));
    sm_copyAccess(&store->main->disk, &file->disk);
    if (store->kind != TX_DATABASE)
        return RC_OK;
    return tx_writeRoll(store, file->number, (tx_RollEntry){.pageCount = 1, .parent = parent});
}

RC tx_addMember(tx_Store *store, uint32_t number, tx_FileKind kind, uint32_t parent,
                tx_File **added)
{
    /* If we are killed, the log tells the next writer to look for what we have left. */
    DB_TRY(tx_prepareLog(store));
    tx_File *file = reusableFile(store, number);
    if (file && store->kind == TX_DATABASE)
        return TX_DAMAGED(store->main, 0, "its next number, %u, is in use", number);
    if (file) {
        if (file->status == TX_FILE_DROPPED)
            file->status = TX_FILE_LIVE;
        file->lag = TX_IN_STEP;
        tx_emptyFile(file);
        *added = file;
        return RC_OK;
    }
    DB_TRY(tx_listFile(store, number, store->main->path, &file));
    const RC rc = startMember(file, kind, parent);
    if (rc == RC_OK)
        *added = file;
    else
        tx_forgetIfUnused(file);
    return rc;
}

/* ---- Emptying and dropping ---- */

void tx_emptyFile(tx_File *file)
{
    tx_discardPages(file);
    if (file->header.pageCount > file->mostPages)
        file->mostPages = file->header.pageCount;
    file->header.pageCount = 1;
    file->header.firstFree = 0;
    tx_touch(file);
}

static RC dropFile(tx_Store *store, uint32_t number)
{
    tx_File *file;
    DB_TRY(tx_listFile(store, number, store->main->path, &file));
    tx_emptyFile(file);
    if (file->status == TX_FILE_ADDED) {
        tx_removeAdded(file);
        return store->kind == TX_DATABASE ? tx_writeRoll(store, number, (tx_RollEntry){0}) : RC_OK;
    }
    file->status = TX_FILE_DROPPED;
    tx_fallBehind(file, TX_OWNER_BEHIND);
    return RC_OK;
}

/* A member is made after its parent, and so has a higher number. */
static RC dropChildren(tx_Store *store, uint32_t parent)
{
    uint32_t end;
    DB_TRY(tx_nextNumber(store, &end));
    for (uint32_t number = parent + 1; number < end; number++) {
        tx_RollEntry entry;
        DB_TRY(tx_readRoll(store, number, &entry));
        if (entry.pageCount > 0 && entry.parent == parent)
            DB_TRY(dropFile(store, number));
    }
    return RC_OK;
}

RC tx_dropMember(tx_Store *store, uint32_t number)
{
    if (store->kind == TX_DATABASE)
        DB_TRY(dropChildren(store, number));
    return dropFile(store, number);
}
