/*
 * The public calls on connections, their transactions, and their tables and trees. No classic call
 * uses this file, so a classic client may have functions with these names.
 */
#include "dm_connection.h"

#include "db_memory.h"
#include "dm_folder.h"

/* ---- Connections ---- */

static RC fillWithCatalog(tx_Store *store, void *context)
{
    (void)context;
    return dm_createCatalog(store);
}

RC createDatabase(const char *folder, const DB_DatabaseOptions *options)
{
    DB_REQUIRE(folder);
    if (options)
        DB_TRY(DB_CHECK_RESERVED(options));
    return dm_createFolder(folder, options ? options->pageSize : 0,
                           &(DB_Options){.cacheFrames = TX_MIN_FRAMES}, fillWithCatalog, NULL);
}

bool isDatabase(const char *folder)
{
    bool is;
    return folder && dm_isDatabase(folder, &is) == RC_OK && is;
}

RC openDatabase(DB_Database **db, const char *folder, const DB_Options *options)
{
    DB_REQUIRE(db);
    *db = NULL;
    DB_REQUIRE(folder);
    DB_Database *made = db_malloc(sizeof *made);
    const RC rc =
        made ? dm_openFolder(folder, options, TX_FOR_CONNECTION, &made->store) : RC_NO_MEMORY;
    if (rc == RC_OK)
        *db = made;
    else
        free(made);
    return rc;
}

RC closeDatabase(DB_Database *db)
{
    tx_Store *store;
    DB_TRY(dm_storeOf(db, &store));
    db_retireHandle(db, sizeof *db);
    return tx_closeStore(store);
}

RC getDatabaseInfo(DB_Database *db, DB_DatabaseInfo *info)
{
    tx_Store *store;
    DB_TRY(dm_storeOf(db, &store));
    DB_REQUIRE(info);
    *info = (DB_DatabaseInfo){.pageSize = (int)store->pageSize,
                              .logBytes = (int64_t)(store->log.sealed.end + store->log.current.end),
                              .counts = store->counts};
    return RC_OK;
}

/* ---- Transactions ---- */

static RC onStore(const DB_Database *db, RC (*call)(tx_Store *store))
{
    tx_Store *store;
    DB_TRY(dm_storeOf(db, &store));
    return call(store);
}

RC beginRead(DB_Database *db)
{
    return onStore(db, tx_beginRead);
}

RC beginWrite(DB_Database *db)
{
    return onStore(db, tx_beginWrite);
}

RC commitDatabase(DB_Database *db)
{
    return onStore(db, tx_commit);
}

RC rollbackDatabase(DB_Database *db)
{
    return onStore(db, tx_rollback);
}

/* ---- Tables and trees ---- */

static RC placeIn(const DB_Database *db, const char *name, dm_Place *place)
{
    DB_TRY(dm_storeOf(db, &place->store));
    place->name = name;
    return name ? RC_OK : DB_FAIL(RC_INVALID_ARGUMENT, "the name of the table or tree is NULL");
}

RC createTableIn(DB_Database *db, const char *name, const Schema *schema, const RM_Options *options)
{
    dm_Place place;
    rm_Table *table;
    DB_TRY(placeIn(db, name, &place));
    DB_REQUIRE(schema);
    DB_TRY(dm_createTable(place, name, schema, options, &table));
    rm_releaseTable(table);
    return RC_OK;
}

RC createBtreeIn(DB_Database *db, const char *name, const BT_Options *options)
{
    dm_Place place;
    bt_Tree *tree;
    DB_TRY(placeIn(db, name, &place));
    DB_TRY(
        dm_createTree(place, &(bt_Shape){.options = options ? *options : (BT_Options){0}}, &tree));
    bt_closeTree(tree);
    return RC_OK;
}

RC openTableIn(DB_Database *db, RM_TableData *rel, const char *name)
{
    dm_Place place;
    rm_Table *table;
    DB_REQUIRE(rel);
    *rel = (RM_TableData){0};
    DB_TRY(placeIn(db, name, &place));
    DB_TRY(dm_openTable(place, name, &table));
    rm_handOver(table, false, rel);
    return RC_OK;
}

RC openBtreeIn(DB_Database *db, BTreeHandle **tree, const char *name)
{
    dm_Place place;
    tx_File *file;
    DB_REQUIRE(tree);
    *tree = NULL;
    DB_TRY(placeIn(db, name, &place));
    DB_TRY(dm_findFile(place, TX_TREE, &file, NULL));
    return bt_openHandle(file, name, false, tree);
}

RC dropIn(DB_Database *db, const char *name)
{
    dm_Place place;
    DB_TRY(placeIn(db, name, &place));
    return dm_dropNamed(place.store, name);
}

RC renameIn(DB_Database *db, const char *name, const char *newName)
{
    dm_Place place;
    dm_Entry entry;
    DB_TRY(placeIn(db, name, &place));
    DB_REQUIRE(newName);
    tx_Store *store = place.store;
    DB_TRY(tx_mayChange(store->main));
    DB_TRY(dm_lookUp(store, name, &entry));
    DB_TRY(dm_checkNewName(store, newName, entry.kind));
    const uint64_t before = store->changes;
    const RC rc = dm_removeName(store, name);
    return tx_endChange(store, before, rc == RC_OK ? dm_addName(store, newName, &entry) : rc);
}

/* The names are visited twice: first without `members`, to measure them, and then to copy them. */
typedef struct {
    DB_Member *members;
    char *names;
    int count;
    size_t nameBytes;
} Listing;

static RC listMember(void *context, const char *name, const dm_Entry *entry)
{
    Listing *listing = context;
    const size_t size = strlen(name) + 1;
    if (listing->members)
        listing->members[listing->count] = (DB_Member){
            memcpy(listing->names + listing->nameBytes, name, size), (DB_FileKind)entry->kind};
    listing->count++;
    listing->nameBytes += size;
    return RC_OK;
}

RC listDatabase(DB_Database *db, DB_Member **members, int *count)
{
    tx_Store *store;
    Listing sizes = {0};
    DB_REQUIRE(members);
    DB_REQUIRE(count);
    *members = NULL;
    *count = 0;
    DB_TRY(dm_storeOf(db, &store));
    DB_TRY(dm_visitNames(store, listMember, &sizes));
    DB_Member *block = db_malloc((size_t)sizes.count * sizeof *block + sizes.nameBytes);
    if (!block)
        return RC_NO_MEMORY;
    const RC rc =
        dm_visitNames(store, listMember, &(Listing){block, (char *)(block + sizes.count), 0, 0});
    if (rc != RC_OK) {
        free(block);
        return rc;
    }
    *members = block;
    *count = sizes.count;
    return RC_OK;
}
