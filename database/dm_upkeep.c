/* Verifying, backing up and compacting a whole database. */
#include "dm_connection.h"

#include "dm_folder.h"

typedef RC Work(tx_Store *store, const char *argument);

static RC inAnyTransaction(const DB_Database *db, Work *work, const char *argument)
{
    tx_Store *store;
    DB_TRY(dm_storeOf(db, &store));
    if (store->state != TX_IDLE)
        return tx_canRead(store) ? work(store, argument) : tx_refuse(store);
    DB_TRY(tx_beginRead(store));
    const RC rc = work(store, argument);
    (void)tx_rollback(store);
    return rc;
}

/* ---- One member ---- */

typedef struct {
    RC (*onTable)(rm_Table *table);
    RC (*onTree)(bt_Tree *tree);
    uint32_t files; /* how many it has worked on */
    tx_Store *store;
} Job;

static RC workOnTable(Job *job, tx_File *file, const char *name)
{
    rm_Table *table;
    DB_TRY(rm_openTable(file, name, &table));
    job->files += 1 + (uint32_t)table->catalog.indexCount;
    const RC rc = job->onTable(table);
    rm_releaseTable(table);
    return rc;
}

static RC workOnTree(Job *job, tx_File *file)
{
    bt_Tree *tree = bt_ownerOf(file);
    job->files++;
    if (tree) {
        DB_TRY(tx_refresh(file));
        return job->onTree(tree);
    }
    DB_TRY(bt_openTree(file, &tree));
    const RC rc = job->onTree(tree);
    bt_closeTree(tree);
    return rc;
}

static RC workOnMember(void *context, const char *name, const dm_Entry *entry)
{
    Job *job = context;
    tx_File *file;
    RC rc = dm_openEntry(job->store, entry, &file);
    if (rc == RC_OK)
        rc = entry->kind == TX_TABLE ? workOnTable(job, file, name) : workOnTree(job, file);
    return rc == RC_FILE_DAMAGED ? DB_FAIL(rc, "in %s: %s", name, RC_message) : rc;
}

static RC workOnCatalog(Job *job)
{
    return workOnMember(job, "the catalog",
                        &(dm_Entry){.kind = TX_TREE, .number = DM_CATALOG_NUMBER});
}

/* ---- Verifying ---- */

static RC verifyAll(tx_Store *store, const char *unused)
{
    (void)unused;
    Job job = {rm_verifyTable, bt_verify, 0, store};
    uint32_t onRoll;
    DB_TRY(workOnCatalog(&job));
    DB_TRY(dm_visitNames(store, workOnMember, &job));
    DB_TRY(tx_verifyRoll(store, &onRoll));
    if (job.files == onRoll)
        return RC_OK;
    return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: it lists %u files, but the catalogs name %u",
                   store->main->path, onRoll, job.files);
}

RC verifyDatabase(DB_Database *db)
{
    return inAnyTransaction(db, verifyAll, NULL);
}

/* ---- Backing up ---- */

static RC fillWithCopies(tx_Store *copy, void *original)
{
    tx_copyAccess(original, copy);
    return tx_copyMembers(original, copy);
}

static RC backUp(tx_Store *store, const char *folder)
{
    return dm_createFolder(folder, (int)store->pageSize, &(DB_Options){.cacheFrames = 16},
                           fillWithCopies, store);
}

RC backupDatabase(DB_Database *db, const char *copyFolder)
{
    DB_REQUIRE(copyFolder);
    return inAnyTransaction(db, backUp, copyFolder);
}

/* ---- Compacting ---- */

static RC endWrite(tx_Store *store, RC rc)
{
    if (rc == RC_OK)
        rc = tx_commit(store);
    if (rc == RC_OK)
        return RC_OK;
    db_SavedMessage message;
    db_saveMessage(&message);
    (void)tx_rollback(store);
    db_restoreMessage(&message);
    return rc;
}

/* Between two of these transactions another writer has its turn, and may drop the member. */
static RC compactMember(Job *job, const char *name)
{
    dm_Entry entry;
    DB_TRY(tx_beginWrite(job->store));
    const RC rc = dm_lookUp(job->store, name, &entry);
    if (rc == RC_FILE_NOT_FOUND)
        return tx_rollback(job->store);
    return endWrite(job->store, rc == RC_OK ? workOnMember(job, name, &entry) : rc);
}

RC compactDatabase(DB_Database *db)
{
    Job job = {rm_compactTable, bt_compact, 0, NULL};
    DB_Member *members = NULL;
    int count = 0;
    DB_TRY(dm_storeOf(db, &job.store));
    DB_TRY(tx_beginWrite(job.store));
    tx_sweepStore(job.store);
    RC rc = listDatabase(db, &members, &count);
    rc = endWrite(job.store, rc == RC_OK ? workOnCatalog(&job) : rc);
    for (int i = 0; i < count && rc == RC_OK; i++)
        rc = compactMember(&job, members[i].name);
    free(members);
    return rc;
}
