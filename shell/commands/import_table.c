#include "import_table.h"

#include <sys/stat.h>

#include "database.h"
#include "table_alter.h"
#include "table_inspect.h"
#include "table_rows.h"
#include "table_work.h"

enum { MAX_TYPES_REPORTED = 30 };

/*
 * With so many rows the key is added after the load, which builds its index from a sort. A smaller
 * table gets its keys one by one, so that its tree has the shape that a learner expects.
 */
enum { ROWS_WORTH_SORTING = 100000 };

/* The column's typeLength. A text column that has 0 takes values of any length. */
static int declaredWidth(const ImportPlan *plan, int position)
{
    const ColumnPlan *column = &plan->columns[position];
    const size_t length = neededLength(plan, position);
    if (storedType(column) != DT_STRING || (column->isForced && column->length == 0))
        return column->holdsBytes ? column->length : 0;
    return length > RM_MAX_RECORD_SIZE ? 0 : length ? (int)length : 1;
}

/* ---- A new table ---- */

static void buildSchema(Import *import)
{
    Schema *schema = &import->schema;
    schema->numAttr = 0;
    for (int i = 0; i < import->plan.file.columns; i++) {
        ColumnPlan *column = &import->plan.columns[i];
        column->attr = isFillerColumn(&import->plan, i) ? NO_ATTR : schema->numAttr++;
        if (column->attr == NO_ATTR)
            continue;
        const DataType type = storedType(column);
        schema->attrNames[column->attr] = column->name;
        schema->dataTypes[column->attr] = column->isKey ? type : DT_OR_NULL(type);
        schema->typeLength[column->attr] = declaredWidth(&import->plan, i);
    }
    for (int i = 0; i < schema->keySize; i++)
        schema->keyAttrs[i] = import->plan.columns[schema->keyAttrs[i]].attr;
}

static Status checkLimits(const Import *import)
{
    const ImportPlan *plan = &import->plan;
    if (import->schema.numAttr > RM_MAX_ATTRS)
        return failAtLine(&plan->file, plan->file.headerLine,
                          "%d columns, but a table has up to %d", import->schema.numAttr,
                          RM_MAX_ATTRS);
    return STATUS_OK;
}

static void reportTypes(const Schema *schema)
{
    Buffer types = {0};
    for (int i = 0; i < schema->numAttr && i < MAX_TYPES_REPORTED; i++)
        appendFormat(&types, "%s%s %s", i ? ", " : "", schema->attrNames[i],
                     typeName(schema->dataTypes[i]));
    note("columns: %s%s", bufferText(&types), schema->numAttr > MAX_TYPES_REPORTED ? ", ..." : "");
    freeBuffer(&types);
}

/* Keys that come in order are simply appended to the index, which no sort can beat. */
static bool isWorthSorting(const ColumnSurvey *key)
{
    const int64_t rows = countValues(key);
    return rows >= ROWS_WORTH_SORTING && rows - key->rises > 1;
}

/* A load that skips or replaces rows must learn of each repeated key when its row is inserted. */
static bool keyCanComeLast(const Import *import)
{
    const ImportPlan *plan = &import->plan;
    return import->schema.keySize > 0 && import->onConflict == CONFLICT_REFUSE &&
           !plan->file.skipsBadRows && !hasOption(import->call, "n") &&
           !hasOption(import->call, "repeating-key") &&
           isWorthSorting(&plan->surveys[import->schema.keyAttrs[0]]);
}

static Status prepareNewTable(Import *import)
{
    TRY(inferTypes(&import->plan));
    import->keyComesLast = keyCanComeLast(import);
    buildSchema(import);
    TRY(checkLimits(import));
    fitWidths(&import->schema);
    reportTypes(&import->schema);
    Schema first = import->schema;
    first.keySize = import->keyComesLast ? 0 : first.keySize;
    TRY(createForChange(import->call, &first, &import->table));
    import->tableIsOpen = true;
    return STATUS_OK;
}

/* ---- An existing table ---- */

/* A column of empty cells was imported as text(1). While it holds only NULL, any type will do. */
static Status isEmptyText(RM_TableData *table, int attr, bool *empty)
{
    const Schema *schema = table->schema;
    RM_TableInfo info;
    RM_ScanHandle scan;
    ValueView value = viewOfNull();
    TRY_RC(getTableInfo(table, &info));
    *empty = schema->dataTypes[attr] == DT_OR_NULL(DT_STRING) && schema->typeLength[attr] == 1 &&
             info.records > 0;
    if (!*empty)
        return STATUS_OK;
    TRY_RC(startScan(table, &scan, NULL));
    RC rc = RC_OK;
    while (rc == RC_OK && value.dt == DT_NULL)
        rc = nextRow(&scan, &attr, &value, 1, NULL);
    closeScan(&scan);
    *empty = rc == RC_RM_NO_MORE_TUPLES;
    return *empty ? STATUS_OK : statusOf(rc);
}

static Status matchWithTable(Import *import, int position)
{
    const Schema *schema = import->table.schema;
    const CsvFile *file = &import->plan.file;
    ColumnPlan *column = &import->plan.columns[position];
    column->attr = findSchemaAttr(schema, column->name);
    if (column->attr < 0) {
        column->attr = NO_ATTR;
        return isFillerColumn(&import->plan, position) || hasOption(import->call, "add-columns")
                   ? STATUS_OK
                   : failAtLine(file, file->headerLine, "%s has no column '%s' (--add-columns)",
                                import->table.name, column->name);
    }
    const DataType type = DT_BASE_TYPE(schema->dataTypes[column->attr]);
    bool takesAnyType;
    TRY(isEmptyText(&import->table, column->attr, &takesAnyType));
    if (takesAnyType)
        return STATUS_OK;
    if (column->isForced && storedType(column) != type)
        return fail("column %s of %s is %s, and --append cannot change that; minidb alter can",
                    column->name, import->table.name, typeName(type));
    setColumnType(column, type);
    column->isTyped = true;
    column->isKey = keyPosition(schema, column->attr) >= 0;
    column->mayWiden = !column->isForced && !column->isKey;
    column->refusesNull = !DT_IS_NULLABLE(schema->dataTypes[column->attr]);
    column->length = 0;
    return STATUS_OK;
}

static Status addFileColumn(Import *import, int position)
{
    ColumnPlan *column = &import->plan.columns[position];
    const DataType type = storedType(column);
    TRY(addNullableColumn(&import->table, column->name, type,
                          declaredWidth(&import->plan, position)));
    column->attr = import->table.schema->numAttr - 1;
    note("added the %s column %s", typeName(type), column->name);
    return STATUS_OK;
}

/* If a stored value would change, the type stays, and the load then names the row that needs more.
 */
static Status retypeToFit(Import *import, ColumnPlan *column)
{
    const DataType old = import->table.schema->dataTypes[column->attr];
    const DataType type = storedType(column);
    const RC rc = retypeColumn(&import->table, column->attr,
                               DT_IS_NULLABLE(old) ? DT_OR_NULL(type) : type, 0);
    if (rc == RC_RM_OVERFLOW) {
        note("%s", RC_message);
        setColumnType(column, DT_BASE_TYPE(old));
        return STATUS_OK;
    }
    TRY_RC(rc);
    note("column %s was %s, and is now %s (--type %s=%s keeps it so)", column->name, typeName(old),
         typeName(type), column->name, typeName(old));
    return STATUS_OK;
}

/* Changes the table's column so that it holds the file's. */
static Status adaptColumn(Import *import, int position)
{
    ColumnPlan *column = &import->plan.columns[position];
    if (column->attr == NO_ATTR)
        return isFillerColumn(&import->plan, position) ? STATUS_OK
                                                       : addFileColumn(import, position);
    if (storedType(column) != DT_BASE_TYPE(import->table.schema->dataTypes[column->attr]))
        return retypeToFit(import, column);
    if (storedType(column) != DT_STRING)
        return STATUS_OK;
    return makeRoom(&import->table, column->attr, neededLength(&import->plan, position));
}

static Status checkSupplied(const Import *import, int attr)
{
    const Schema *schema = import->table.schema;
    const CsvFile *file = &import->plan.file;
    for (int i = 0; i < file->columns; i++)
        if (import->plan.columns[i].attr == attr)
            return STATUS_OK;
    if (!DT_IS_NULLABLE(schema->dataTypes[attr]))
        return failAtLine(file, file->headerLine, "column %s is missing, and cannot be NULL",
                          schema->attrNames[attr]);
    note("column %s is not in the file, and is left NULL", schema->attrNames[attr]);
    return STATUS_OK;
}

static Status prepareAppend(Import *import)
{
    const Schema *own = import->table.schema;
    for (int i = 0; i < import->plan.file.columns; i++)
        TRY(matchWithTable(import, i));
    for (int attr = 0; attr < own->numAttr; attr++)
        TRY(checkSupplied(import, attr));
    const Schema *asked = &import->schema;
    for (int i = 0; i < asked->keySize; i++)
        if (asked->keySize != own->keySize ||
            import->plan.columns[asked->keyAttrs[i]].attr != own->keyAttrs[i])
            return fail("that is not the key of %s, and --append cannot change it",
                        import->table.name);
    TRY(inferTypes(&import->plan));
    for (int i = 0; i < import->plan.file.columns; i++)
        TRY(adaptColumn(import, i));
    return STATUS_OK;
}

/* ---- Either ---- */

Status openTarget(Import *import)
{
    const char *name = import->call->arguments[0];
    struct stat status;
    DB_FileKind kind;
    if (isDatabase(name))
        return refuseDatabase(name);
    if (import->appends) {
        TRY(openNamedTable(&import->table, name, &import->call->writing));
        import->tableIsOpen = true;
    } else if (getFileKind(name, &kind) == RC_OK && kind == DB_FILE_TABLE) {
        return fail("%s exists; add to it with --append, or drop it first", name);
    } else if (lstat(name, &status) == 0) {
        return fail("%s exists and is no table; the new table's name comes first", name);
    }
    return STATUS_OK;
}

Status prepareTable(Import *import)
{
    return import->appends ? prepareAppend(import) : prepareNewTable(import);
}
