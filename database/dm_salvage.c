/* Salvaging a tree, and a whole database. */
#include "db_salvage.h"

#include "db_memory.h"
#include "dm_folder.h"
#include "dm_place.h"

static RC saveTree(bt_Tree *tree, dm_Place place, DB_SalvageReport *report)
{
    bt_Salvaged salvaged = {0};
    const RC rc = dm_refillTree(tree, place, &salvaged);
    report->recordsSaved += salvaged.saved;
    report->recordsLost += salvaged.lost;
    report->pagesLost += salvaged.pagesLost;
    return rc;
}

RC salvageBtree(const char *idxId, const char *newName, const BT_Options *shape,
                const DB_Options *options, DB_SalvageReport *report)
{
    DB_REQUIRE(idxId);
    DB_REQUIRE(newName);
    DB_REQUIRE(report);
    dm_Place damaged;
    dm_Place place;
    dm_Entry entry;
    tx_File *file;
    bt_Tree *tree = NULL;
    RC rc;
    *report = (DB_SalvageReport){0};
    DB_TRY(dm_openPlace(idxId, TX_TREE, &dm_salvageOptions, TX_FOR_SALVAGE, &damaged));
    DB_TRY_DONE(dm_findFile(damaged, TX_TREE, &file, &entry));
    if (shape && !damaged.name)
        entry.shape.options = *shape;
    DB_TRY_DONE(bt_openDamaged(file, shape || damaged.name ? &entry.shape : NULL, &tree));
    DB_TRY_DONE(dm_openCopy(newName, file, TX_TREE, options, &place));
    rc = dm_closePlace(place, saveTree(tree, place, report));
    report->pagesLost += dm_logPagesLost(damaged.store);
done:
    bt_closeTree(tree);
    tx_abandonStore(damaged.store);
    return rc;
}

/* ---- A database ---- */

typedef struct {
    tx_Store *damaged;
    tx_Store *copy;
    DB_SalvageReport *report;
    uint32_t numbers; /* every member's number is below this */
    bool *met;        /* for each number, whether the catalog has named it */
} Salvage;

static RC saveTable(rm_Table *table, dm_Place place, DB_SalvageReport *report)
{
    RM_SalvageReport saved = {0};
    const RC rc = dm_refillTable(table, place, place.name, &saved);
    report->recordsSaved += saved.recordsSaved;
    report->recordsLost += saved.recordsLost;
    report->pagesLost += saved.pagesLost;
    return rc;
}

static RC saveMember(void *context, const char *name, const dm_Entry *entry)
{
    Salvage *salvage = context;
    const dm_Place place = {salvage->copy, name};
    tx_File *file;
    rm_Table *table = NULL;
    bt_Tree *tree = NULL;
    if (entry->number < salvage->numbers)
        salvage->met[entry->number] = true;
    RC rc = dm_openEntry(salvage->damaged, entry, &file);
    if (rc == RC_OK)
        rc = entry->kind == TX_TABLE ? rm_openDamaged(file, NULL, &table)
                                     : bt_openDamaged(file, &entry->shape, &tree);
    if (tx_isLoss(rc)) {
        salvage->report->membersLost++;
        return RC_OK;
    }
    DB_TRY(rc);
    rc = table ? saveTable(table, place, salvage->report) : saveTree(tree, place, salvage->report);
    rm_releaseTable(table);
    bt_closeTree(tree);
    return rc;
}

/* With a page of the catalog lost, the files themselves still tell what they are. */
static RC saveIfUnnamed(Salvage *salvage, uint32_t number)
{
    tx_File *file;
    char name[32];
    const RC rc = tx_openMember(salvage->damaged, number, &file);
    if (rc != RC_OK)
        return rc == RC_FILE_NOT_FOUND || tx_isLoss(rc) ? RC_OK : rc;
    if (file->header.kind != TX_TABLE && file->header.kind != TX_TREE)
        return RC_OK;
    const dm_Entry entry = {.kind = (tx_FileKind)file->header.kind, .number = number};
    snprintf(name, sizeof name, "unnamed-%u", number);
    /* An earlier salvage may have given that name, and tiny pages cannot hold it. */
    for (uint32_t spare = number; dm_checkNewName(salvage->copy, name, entry.kind) != RC_OK &&
                                  spare <= number + salvage->numbers;
         spare++)
        snprintf(name, sizeof name, "%u", spare);
    salvage->report->namesLost++;
    return saveMember(salvage, name, &entry);
}

static RC fillWithWhatIsLeft(tx_Store *copy, void *context)
{
    Salvage *salvage = context;
    int64_t catalogPagesLost = 0;
    salvage->copy = copy;
    tx_copyAccess(salvage->damaged, copy);
    DB_TRY(dm_createCatalog(copy));
    const RC rc = dm_visitIntactNames(salvage->damaged, saveMember, salvage, &catalogPagesLost);
    const bool catalogLost = rc == RC_FILE_DAMAGED && copy->state == TX_WRITING;
    DB_TRY(catalogLost ? RC_OK : rc);
    catalogPagesLost += catalogLost;
    for (uint32_t number = 1; catalogPagesLost > 0 && number < salvage->numbers; number++)
        if (!salvage->met[number])
            DB_TRY(saveIfUnnamed(salvage, number));
    salvage->report->pagesLost += catalogPagesLost + dm_logPagesLost(salvage->damaged);
    return RC_OK;
}

RC salvageDatabase(const char *folder, const char *newFolder, const DB_Options *options,
                   DB_SalvageReport *report)
{
    DB_REQUIRE(folder);
    DB_REQUIRE(newFolder);
    DB_REQUIRE(report);
    Salvage salvage = {.report = report};
    RC rc;
    *report = (DB_SalvageReport){0};
    DB_TRY(dm_openFolder(folder, &dm_salvageOptions, TX_FOR_SALVAGE, &salvage.damaged));
    DB_TRY_DONE(tx_nextNumber(salvage.damaged, &salvage.numbers));
    salvage.met = db_calloc(salvage.numbers, sizeof *salvage.met);
    rc = salvage.met ? dm_createFolder(newFolder, (int)salvage.damaged->pageSize, options,
                                       fillWithWhatIsLeft, &salvage)
                     : RC_NO_MEMORY;
done:
    free(salvage.met);
    tx_abandonStore(salvage.damaged);
    return rc;
}
