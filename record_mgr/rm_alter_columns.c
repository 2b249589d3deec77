/*
 * The calls of table_alter.h on columns. Each drafts the new schema, checks all that could refuse
 * it, and only then adopts it. Adding a column rewrites no row, since each row tells how many it
 * has.
 */
#include "ex_letters.h"
#include "ex_retype.h"
#include "rm_change.h"
#include "rm_index.h"
#include "table_alter.h"

typedef struct {
    rm_Table *table;
    int column;
    bool drops;
    Schema *schema;      /* the new one, until the table has it; then the old */
    rm_RowFormat format; /* likewise */
    ValueView original;  /* the value that was last converted */
} Alteration;

typedef struct {
    const char *name; /* NULL for a column that is dropped */
    DataType type;
    int length;
} Column;

static Column columnOf(const Schema *schema, int at)
{
    return (Column){schema->attrNames[at], schema->dataTypes[at], schema->typeLength[at]};
}

static RC checkName(const Schema *schema, int column, const char *name)
{
    DB_REQUIRE(name);
    for (int i = 0; i < schema->numAttr; i++)
        if (i != column && ex_equalsAnyCase(name, strlen(name), schema->attrNames[i]))
            return DB_FAIL(RC_INVALID_ARGUMENT, "there is already a column named %s", name);
    return *name ? RC_OK : DB_FAIL(RC_INVALID_ARGUMENT, "a column needs a name");
}

/* ---- The new schema ---- */

static void fillDraft(const Schema *old, int at, Column column, Schema *draft)
{
    for (int i = 0; i < old->numAttr || i == at; i++) {
        const Column next = i == at ? column : columnOf(old, i);
        if (!next.name)
            continue;
        draft->attrNames[draft->numAttr] = (char *)next.name;
        draft->dataTypes[draft->numAttr] = next.type;
        draft->typeLength[draft->numAttr++] =
            ex_hasLength(DT_BASE_TYPE(next.type)) ? next.length : 0;
    }
    for (; draft->keySize < old->keySize; draft->keySize++) {
        const int attr = old->keyAttrs[draft->keySize];
        draft->keyAttrs[draft->keySize] = attr - (!column.name && attr > at);
    }
}

/*
 * Makes the job's schema and format: the table's, with `column` in place of the job's column. If
 * that is one past the last, `column` is added.
 */
static RC draftSchema(Alteration *job, Column column, int plainColumns)
{
    const Schema *old = job->table->catalog.schema;
    Schema draft;
    RC rc = rm_allocateDraft(old->numAttr + 1, old->keySize, &draft);
    if (rc == RC_OK) {
        fillDraft(old, job->column, column, &draft);
        rc = validateSchema(&draft);
    }
    job->schema = rc == RC_OK ? duplicateSchema(&draft) : NULL;
    rm_freeDraft(&draft);
    DB_TRY(rc);
    return job->schema ? rm_makeFormat(&job->table->heap, job->schema, plainColumns, &job->format)
                       : RC_NO_MEMORY;
}

static RC finish(Alteration *job, uint64_t before, RC rc)
{
    rm_freeFormat(&job->format);
    freeSchema(job->schema);
    return tx_endChange(job->table->store, before, rc);
}

static RC adopt(Alteration *job)
{
    rm_willReshape(job->table);
    rm_swapSchema(job->table, job->schema, &job->format);
    return rm_saveCatalog(&job->table->heap, &job->table->catalog);
}

static RC changeCatalogOnly(rm_Table *table, int at, Column column)
{
    Alteration job = {.table = table, .column = at};
    const uint64_t before = table->store->changes;
    const RC rc = draftSchema(&job, column, table->catalog.plainColumns);
    return finish(&job, before, rc == RC_OK ? adopt(&job) : rc);
}

RC addColumn(RM_TableData *rel, const char *name, DataType type, int length)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    const int count = table->catalog.schema->numAttr;
    DB_TRY(checkName(table->catalog.schema, count, name));
    return changeCatalogOnly(table, count, (Column){name, type, length});
}

RC renameColumn(RM_TableData *rel, int column, const char *name)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    const Schema *schema = table->catalog.schema;
    DB_TRY(ex_checkAttrNum(column, schema->numAttr));
    DB_TRY(checkName(schema, column, name));
    return changeCatalogOnly(table, column,
                             (Column){name, schema->dataTypes[column], schema->typeLength[column]});
}

/* ---- Rewriting rows ---- */

/* The row's values are in from->oldValues, and its new ones go to to->newValues. */
static RC convertRow(Alteration *job, rm_RowFormat *from, rm_RowFormat *to, rm_Row row,
                     char buffer[VALUE_TEXT_SIZE])
{
    DB_TRY(rm_keepRow(&row, &from->oldRow));
    DB_TRY(rm_viewRow(from, &row, rm_allColumns(from), from->oldValues));
    for (int i = 0; i < to->layout->attrCount; i++)
        to->newValues[i] = from->oldValues[i + (job->drops && i >= job->column)];
    if (job->drops)
        return RC_OK;
    ValueView *value = &to->newValues[job->column];
    ValueView converted;
    DB_TRY(rm_fetchLongValues(from->heap, value, 1, &from->longValues));
    job->original = *value;
    DB_TRY(ex_retype(value, to->layout->attrs[job->column].type, buffer, &converted));
    return rm_fitValue(to->layout, job->column, &converted, value);
}

/* The table has the new format by now, and the job the old one. */
static RC rewriteRow(rm_Table *table, const rm_Row *old, void *context)
{
    Alteration *job = context;
    rm_RowFormat *to = &table->format;
    char buffer[VALUE_TEXT_SIZE];
    rm_Row row = {.rid = old->rid};
    DB_TRY(convertRow(job, &job->format, to, *old, buffer));
    DB_TRY(rm_encodeRow(to, to->newValues, &row));
    DB_TRY(rm_freeLongValues(&table->heap, job->format.oldValues, job->format.layout->attrCount,
                             to->newValues, to->layout->attrCount));
    DB_TRY(rm_storeLongValues(to, to->newValues, &row));
    return rm_updateRow(&table->heap, &row);
}

static RC dropAndRewrite(Alteration *job)
{
    rm_Table *table = job->table;
    DB_TRY(draftSchema(job, (Column){0}, table->catalog.schema->numAttr - 1));
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const rm_Columns columns = table->catalog.indexes[i].columns;
        for (int part = 0; part < columns.count; part++)
            ((int *)columns.list)[part] -= columns.list[part] > job->column;
    }
    DB_TRY(adopt(job));
    return rm_visitRows(table, rewriteRow, job);
}

RC dropColumn(RM_TableData *rel, int column)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    const Schema *schema = table->catalog.schema;
    DB_TRY(ex_checkAttrNum(column, schema->numAttr));
    if (schema->numAttr == 1)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s is the only column of %s", schema->attrNames[0],
                       table->name);
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const rm_Index *index = &table->catalog.indexes[i];
        if (rm_hasColumn(index->columns, column))
            return DB_FAIL(RC_INVALID_ARGUMENT, "%s cannot be dropped: %s",
                           schema->attrNames[column],
                           index->role == RM_ON_KEY ? "it belongs to the key"
                                                    : "drop the indexes on it first");
    }
    Alteration job = {.table = table, .column = column, .drops = true};
    const uint64_t before = table->store->changes;
    return finish(&job, before, dropAndRewrite(&job));
}

/* ---- Retyping ---- */

static RC checkConvertsBack(const ValueView *original, const ValueView *converted)
{
    char buffer[VALUE_TEXT_SIZE];
    ValueView back;
    size_t length;
    if (!ex_isOrdered(original) || (ex_retype(converted, original->dt, buffer, &back) == RC_OK &&
                                    ex_compare(original, &back) == EX_EQUAL))
        return RC_OK;
    const char *text = formatValueView(original, buffer, &length);
    return DB_FAIL(RC_INVALID_ARGUMENT,
                   "its values are unique, and %.*s would not convert back to itself",
                   (int)db_min(length, 80), text);
}

/* A pass over all rows that changes nothing, and looks for one that the new type refuses. */
typedef struct {
    Alteration *job;
    rm_Table after;     /* the table as its keys will see it */
    rm_Index *refusing; /* the indexes on the column that can refuse a row, as they will be */
    int count;
} Trial;

static RC checkNewKey(const Trial *trial, const rm_Index *index)
{
    const Alteration *job = trial->job;
    rm_Key key;
    DB_TRY(rm_keyOfValues(&trial->after, index, job->format.newValues, false, &key));
    DB_TRY(rm_checkKey(&trial->after, index, &key));
    return index->unique ? checkConvertsBack(&job->original, &job->format.newValues[job->column])
                         : RC_OK;
}

static RC tryRow(rm_Table *table, const rm_Row *row, void *context)
{
    const Trial *trial = context;
    Alteration *job = trial->job;
    char buffer[VALUE_TEXT_SIZE];
    RC rc = convertRow(job, &table->format, &job->format, *row, buffer);
    for (int i = 0; i < trial->count && rc == RC_OK; i++)
        rc = checkNewKey(trial, &trial->refusing[i]);
    if (rc == RC_OK)
        return RC_OK;
    return DB_FAIL(rc, "%s cannot be retyped, because of record %d.%d: %s",
                   job->schema->attrNames[job->column], row->rid.page, row->rid.slot, RC_message);
}

static RC tryAllRows(Alteration *job)
{
    rm_Table *table = job->table;
    const rm_Catalog *catalog = &table->catalog;
    Trial trial = {job, *table, db_calloc((size_t)catalog->indexCount, sizeof(rm_Index)), 0};
    trial.after.catalog.schema = job->schema;
    trial.after.format = job->format;
    RC rc = trial.refusing ? RC_OK : RC_NO_MEMORY;
    for (int i = 0; i < catalog->indexCount && rc == RC_OK; i++) {
        rm_Index index = catalog->indexes[i];
        if (!rm_hasColumn(index.columns, job->column))
            continue;
        rc = rm_checkIndexFits(table->store, job->schema, &catalog->options, &index);
        if (index.unique || index.role == RM_ON_KEY)
            trial.refusing[trial.count++] = index;
    }
    if (rc == RC_OK)
        rc = rm_visitRows(table, tryRow, &trial);
    free(trial.refusing);
    return rc;
}

static RC retypeAndRewrite(Alteration *job, Column column)
{
    rm_Table *table = job->table;
    DB_TRY(draftSchema(job, column, table->catalog.schema->numAttr));
    DB_TRY(tryAllRows(job));
    DB_TRY(adopt(job));
    DB_TRY(rm_visitRows(table, rewriteRow, job));
    return rm_refillIndexes(table, job->column);
}

RC retypeColumn(RM_TableData *rel, int column, DataType type, int length)
{
    rm_Table *table = NULL;
    DB_TRY(rm_enterToChange(rel, &table));
    DB_TRY(ex_checkAttrNum(column, table->catalog.schema->numAttr));
    const Column old = columnOf(table->catalog.schema, column);
    const Column wanted = {old.name, type, length};
    if (type == old.type && (length == old.length || !ex_hasLength(DT_BASE_TYPE(type))))
        return RC_OK;
    if (type == old.type && (length == 0 || (old.length > 0 && length > old.length)))
        return changeCatalogOnly(table, column, wanted);
    Alteration job = {.table = table, .column = column};
    const uint64_t before = table->store->changes;
    return finish(&job, before, retypeAndRewrite(&job, wanted));
}
