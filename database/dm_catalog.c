#include "dm_catalog.h"

#include "bt_cursor.h"
#include "bt_data.h"
#include "bt_search.h"
#include "dm_folder.h"

enum { AT_NUMBER = 1, AT_SHAPE = 5, MOST_VALUE_BYTES = AT_SHAPE + BT_SHAPE_BYTES };

static const bt_Shape catalogShape = {.options = {.keyType = DT_STRING, .clustered = true}};

static size_t valueSize(tx_FileKind kind)
{
    return kind == TX_TREE ? MOST_VALUE_BYTES : AT_SHAPE;
}

static db_Bytes keyOf(const char *name)
{
    return (db_Bytes){(const uint8_t *)name, strlen(name)};
}

static RC nonsense(const bt_Tree *catalog)
{
    return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: an entry of the catalog makes no sense",
                   catalog->file->path);
}

static RC decode(const bt_Tree *catalog, db_Bytes value, dm_Entry *entry)
{
    *entry = (dm_Entry){.kind = value.size > 0 && value.data[0] == TX_TREE ? TX_TREE : TX_TABLE};
    if (value.size != valueSize(entry->kind) || value.data[0] != entry->kind ||
        db_load32(value.data + AT_NUMBER) == DM_CATALOG_NUMBER)
        return nonsense(catalog);
    entry->number = db_load32(value.data + AT_NUMBER);
    if (entry->kind == TX_TREE)
        entry->shape = bt_loadShape(value.data + AT_SHAPE);
    return RC_OK;
}

RC dm_createCatalog(tx_Store *store)
{
    tx_File *file;
    bt_Tree *catalog;
    DB_TRY(tx_addMember(store, DM_CATALOG_NUMBER, TX_TREE, 0, &file));
    DB_TRY(bt_createTree(file, &catalogShape, &catalog));
    bt_closeTree(catalog);
    return RC_OK;
}

/* The caller closes it with bt_closeTree. */
static RC openCatalog(tx_Store *store, bt_Tree **catalog)
{
    tx_File *file;
    DB_TRY(tx_mayRead(store->main));
    const RC rc = tx_openMember(store, DM_CATALOG_NUMBER, &file);
    if (rc == RC_FILE_NOT_FOUND)
        return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: it lists no catalog", store->main->path);
    DB_TRY(rc);
    DB_TRY(bt_openTree(file, catalog));
    if (bt_hasPlainStrings(*catalog) && (*catalog)->leaf.valueVaries)
        return RC_OK;
    bt_closeTree(*catalog);
    return TX_DAMAGED(file, 0, "it is not the kind of tree that a catalog is");
}

/* ---- Names ---- */

static RC refuseName(const char *name, const char *why)
{
    return DB_FAIL(RC_INVALID_ARGUMENT, "\"%.80s\" cannot be the name of a table or a tree: %s",
                   name, why);
}

static RC checkName(const char *name)
{
    if (!*name || strlen(name) > DM_MAX_NAME_BYTES)
        return refuseName(name, "a name has 1 to 255 bytes");
    if (strchr(name, '/') || strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
        return refuseName(name, "it would lead to another folder");
    if (dm_isOwnFile(name))
        return refuseName(name, "the database's own files start with " DM_MAIN_NAME);
    for (const unsigned char *letter = (const unsigned char *)name; *letter; letter++)
        if (*letter < ' ' || *letter == 0x7F)
            return DB_FAIL(RC_INVALID_ARGUMENT,
                           "the name of a table or a tree cannot have a control character");
    return RC_OK;
}

static RC find(bt_Tree *catalog, const char *name, dm_Entry *entry)
{
    db_Bytes value;
    const RC rc = bt_find(catalog, keyOf(name), &value);
    if (rc == RC_IM_KEY_NOT_FOUND) {
        sm_Path folder;
        sm_folderOf(catalog->file->path, &folder);
        return DB_FAIL(RC_FILE_NOT_FOUND, "the database %.700s has no table or tree named %s",
                       folder.text, name);
    }
    return rc == RC_OK ? decode(catalog, value, entry) : rc;
}

RC dm_lookUp(tx_Store *store, const char *name, dm_Entry *entry)
{
    bt_Tree *catalog;
    DB_TRY(openCatalog(store, &catalog));
    RC rc = checkName(name);
    if (rc == RC_OK)
        rc = find(catalog, name, entry);
    bt_closeTree(catalog);
    return rc;
}

static RC checkIsFree(bt_Tree *catalog, const char *name, tx_FileKind kind)
{
    dm_Entry entry;
    DB_TRY(checkName(name));
    if (strlen(name) > catalog->maxKeyBytes ||
        valueSize(kind) > bt_mostInLeaf(catalog, strlen(name)))
        return refuseName(name, "it is too long for the database's small pages");
    const RC rc = find(catalog, name, &entry);
    if (rc == RC_OK)
        return DB_FAIL(RC_FILE_EXISTS, "a %s named %s already exists",
                       entry.kind == TX_TABLE ? "table" : "tree", name);
    return rc == RC_FILE_NOT_FOUND ? RC_OK : rc;
}

RC dm_checkNewName(tx_Store *store, const char *name, tx_FileKind kind)
{
    bt_Tree *catalog;
    DB_TRY(openCatalog(store, &catalog));
    const RC rc = checkIsFree(catalog, name, kind);
    bt_closeTree(catalog);
    return rc;
}

RC dm_addName(tx_Store *store, const char *name, const dm_Entry *entry)
{
    bt_Tree *catalog;
    uint8_t value[MOST_VALUE_BYTES] = {(uint8_t)entry->kind};
    db_store32(value + AT_NUMBER, entry->number);
    bt_storeShape(&entry->shape, value + AT_SHAPE);
    DB_TRY(openCatalog(store, &catalog));
    const RC rc = bt_insert(catalog, keyOf(name), (db_Bytes){value, valueSize(entry->kind)});
    bt_closeTree(catalog);
    return rc;
}

RC dm_removeName(tx_Store *store, const char *name)
{
    bt_Tree *catalog;
    DB_TRY(openCatalog(store, &catalog));
    const RC rc = bt_remove(catalog, keyOf(name), NULL);
    bt_closeTree(catalog);
    return rc;
}

/* ---- All of them ---- */

typedef struct {
    bt_Tree *catalog;
    dm_NameVisitor *visit;
    void *context;
} Walk;

static RC visitEntry(void *context, db_Bytes key, db_Bytes value)
{
    const Walk *walk = context;
    char name[DM_MAX_NAME_BYTES + 1];
    dm_Entry entry;
    snprintf(name, sizeof name, "%.*s", (int)key.size, (const char *)key.data);
    if (strlen(name) != key.size || checkName(name) != RC_OK)
        return nonsense(walk->catalog);
    DB_TRY(decode(walk->catalog, value, &entry));
    return walk->visit(walk->context, name, &entry);
}

static RC visitInOrder(Walk *walk)
{
    bt_Cursor *cursor;
    db_Bytes value;
    DB_TRY(bt_openCursor(walk->catalog, &cursor));
    RC rc = RC_OK;
    while (rc == RC_OK && (rc = bt_nextValue(cursor, &value)) == RC_OK)
        rc = visitEntry(walk, bt_currentKey(cursor), value);
    bt_closeCursor(cursor);
    return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
}

RC dm_visitNames(tx_Store *store, dm_NameVisitor *visit, void *context)
{
    Walk walk = {NULL, visit, context};
    DB_TRY(openCatalog(store, &walk.catalog));
    const RC rc = visitInOrder(&walk);
    bt_closeTree(walk.catalog);
    return rc;
}

RC dm_visitIntactNames(tx_Store *store, dm_NameVisitor *visit, void *context, int64_t *pagesLost)
{
    Walk walk = {NULL, visit, context};
    tx_File *file;
    DB_TRY(tx_openMember(store, DM_CATALOG_NUMBER, &file));
    DB_TRY(bt_newTree(file, &catalogShape, &walk.catalog));
    const RC rc = bt_visitIntactEntries(walk.catalog, visitEntry, &walk, pagesLost);
    bt_closeTree(walk.catalog);
    return rc;
}
