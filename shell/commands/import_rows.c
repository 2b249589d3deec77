/* Puts the converted rows into the table, and deals with those whose key is there already. */
#include <inttypes.h>

#include "import_table.h"
#include "table_alter.h"
#include "table_rows.h"
#include "table_work.h"

typedef struct {
    Import *import;
    ValueView *row; /* in the order of the table's columns */
    int64_t inserted;
    int64_t conflicts;
} Load;

static Status refuseDuplicate(const Load *load)
{
    Buffer key = {0};
    CsvFile *file = &load->import->plan.file;
    appendKey(&key, load->import->table.schema, load->row);
    const Status status = refuseRow(file, "duplicate key %s", bufferText(&key));
    freeBuffer(&key);
    return status;
}

/* Only a code that blames the row makes it a bad one. Others, such as a full disk, end the load. */
static Status judge(CsvFile *file, RC rc)
{
    if (rc == RC_IM_KEY_ALREADY_EXISTS || rc == RC_IM_KEY_TOO_LONG || rc == RC_INVALID_ARGUMENT ||
        rc == RC_RM_STRING_TOO_LONG || rc == RC_RM_OVERFLOW)
        return refuseRow(file, "%s", RC_message);
    return rc == RC_OK ? STATUS_OK : complain(file, file->line, "%s", RC_message);
}

static Status resolveConflict(Load *load)
{
    Import *import = load->import;
    if (import->onConflict == CONFLICT_REFUSE)
        return refuseDuplicate(load);
    const RC rc = import->onConflict == CONFLICT_IGNORE
                      ? RC_OK
                      : putRow(&import->table, load->row, import->table.schema->numAttr);
    load->conflicts += rc == RC_OK;
    return judge(&import->plan.file, rc);
}

static Status storeRow(void *context)
{
    Load *load = context;
    RM_TableData *table = &load->import->table;
    const RC rc = insertRow(table, load->row, table->schema->numAttr);
    if (rc == RC_OK) {
        load->inserted++;
        return STATUS_OK;
    }
    bool repeatsKey = false;
    if (rc == RC_IM_KEY_ALREADY_EXISTS)
        TRY(tableHasKeyOf(table, load->row, &repeatsKey));
    return repeatsKey ? resolveConflict(load) : judge(&load->import->plan.file, rc);
}

static void summarize(const Load *load)
{
    Import *import = load->import;
    Buffer *summary = &import->summary;
    const int64_t bad = import->plan.file.tally.badRows;
    appendFormat(summary, "imported %" PRId64 " row%s into %s", load->inserted,
                 plural(load->inserted), import->call->arguments[0]);
    if (import->onConflict != CONFLICT_REFUSE)
        appendFormat(summary, ", %s %" PRId64,
                     import->onConflict == CONFLICT_IGNORE ? "ignored" : "replaced",
                     load->conflicts);
    if (import->plan.file.skipsBadRows)
        appendFormat(summary, ", skipped %" PRId64 " bad row%s", bad, plural(bad));
    if (bad > 0)
        note("saved %" PRId64 " bad row%s in %s", bad, plural(bad),
             bufferText(&import->rejects.path));
}

/*
 * addKey cannot say on which line of the file a key repeats. So if it refuses one, the rows are
 * loaded again with the key in place, which fails at that line.
 */
static Status addKeyAtLast(Load *load)
{
    RM_TableData *table = &load->import->table;
    const Schema *keyed = &load->import->schema;
    showBusy("indexing");
    const RC rc = addKey(table, keyed->keyAttrs, keyed->keySize);
    if (rc != RC_IM_KEY_ALREADY_EXISTS && rc != RC_IM_KEY_TOO_LONG && rc != RC_INVALID_ARGUMENT)
        return statusOf(rc);
    TRY_RC(deleteRecordsWhere(table, RM_ALL_RECORDS, NULL));
    TRY_RC(addKey(table, keyed->keyAttrs, keyed->keySize));
    load->inserted = 0;
    return convertRows(&load->import->plan, load->row, storeRow, load);
}

static Status runLoad(Load *load)
{
    Import *import = load->import;
    import->plan.file.rejects = &import->rejects;
    TRY(convertRows(&import->plan, load->row, storeRow, load));
    if (import->keyComesLast)
        TRY(addKeyAtLast(load));
    TRY(syncRejects(&import->rejects));
    summarize(load);
    return STATUS_OK;
}

Status storeRows(Import *import)
{
    const size_t count = (size_t)import->table.schema->numAttr;
    Load load = {.import = import, .row = allocate(count, sizeof *load.row)};
    for (size_t i = 0; i < count; i++)
        load.row[i] = viewOfNull();
    const Status status = runLoad(&load);
    free(load.row);
    return status;
}
