#include "columns.h"
#include "csv/plan.h"

typedef struct {
    ImportPlan *plan;
    RM_TableData *table;
    RecordLayout *layout;
    Record *record;
    int64_t rows;
    int64_t rowsSkipped;
} Load;

static Status refuseCell(const Load *load, const ColumnPlan *column, const CsvCell *cell,
                         bool wouldChange)
{
    const CsvFile *file = &load->plan->file;
    const Example example = exampleOf(cell, file->line);
    const char *type = typeName(column->type);
    if (wouldChange)
        return failAtLine(file, file->line,
                          "'%s' would change in the %s column %s (--type %s=%s allows that)",
                          example.text, type, column->name, column->name, type);
    return failAtLine(file, file->line, "'%s' does not fit the %s column %s", example.text, type,
                      column->name);
}

/* For a trimmed cell that is not blank, in a column that is not text. */
static Status convertValue(const Load *load, const ColumnPlan *column, const CsvCell *cell,
                           ValueView *value)
{
    Number number;
    if (column->type != DT_BOOL && readCellNumber(cell, column->mark, &number)) {
        if (!convertNumber(&number, column->type, value))
            return refuseCell(load, column, cell, false);
        /* An inferred type is known to fit. */
        if (column->isTyped && !column->isForced &&
            (number.isCode || !fitsExactly(&number, column->type)))
            return refuseCell(load, column, cell, true);
        return STATUS_OK;
    }
    /* What is left for the library to read: truth values, inf and nan. */
    if (parseValueView(column->type, cell->text, cell->length, value) != RC_OK ||
        (column->type != DT_BOOL && isNumber(cell)))
        return refuseCell(load, column, cell, false);
    bool truth;
    if (column->type == DT_BOOL && !column->isForced && !readTruth(cell, &truth))
        return refuseCell(load, column, cell, true);
    return STATUS_OK;
}

static Status convertCell(const Load *load, const ColumnPlan *column, const CsvCell *cell,
                          ValueView *value)
{
    value->dt = column->type;
    if (column->type == DT_STRING) {
        value->v.chars = cell->text;
        value->length = cell->length;
        if (cell->length == 0 && !(cell->quoted && load->plan->quotes == QUOTES_TEXT))
            value->dt = DT_NULL;
        return STATUS_OK;
    }
    if (column->type == DT_LONG && readPlainInteger(cell, &value->v.integer))
        return STATUS_OK;
    if (isPlainlyTrimmed(cell))
        return convertValue(load, column, cell, value);
    const CsvCell trimmed = trimCell(*cell);
    if (trimmed.length > 0)
        return convertValue(load, column, &trimmed, value);
    value->dt = DT_NULL;
    return STATUS_OK;
}

static Status refuseRow(const Load *load, RC rc)
{
    const CsvFile *file = &load->plan->file;
    if (rc != RC_IM_KEY_ALREADY_EXISTS)
        return failAtLine(file, file->line, "%s", RC_message);
    Buffer key = {0};
    appendKey(&key, load->table->schema, load->record);
    noteAtLine(file, file->line, "duplicate key %s", bufferText(&key));
    freeBuffer(&key);
    return STATUS_FAILED;
}

/* In a file that quotes everything, an empty row is a row of "". */
static bool isQuotedFiller(const ImportPlan *plan, const CsvCell *cells)
{
    if (plan->quotes != QUOTES_PLAIN || plan->file.emptyRows == EMPTY_ROWS_KEEP ||
        (plan->file.emptyRows == EMPTY_ROWS_GUESS && plan->file.columns == 1))
        return false;
    for (int i = 0; i < plan->file.columns; i++)
        if (cells[i].length > 0 || !cells[i].quoted)
            return false;
    return true;
}

static Status loadRow(void *context, const CsvCell *cells)
{
    Load *load = context;
    const CsvFile *file = &load->plan->file;
    if (isQuotedFiller(load->plan, cells)) {
        load->rowsSkipped++;
        return STATUS_OK;
    }
    for (int i = 0; i < file->columns; i++) {
        const ColumnPlan *column = &load->plan->columns[i];
        if (column->attr == NO_ATTR)
            continue;
        ValueView value;
        TRY(convertCell(load, column, &cells[i], &value));
        const RC rc = setAttrView(load->record, load->layout, column->attr, &value);
        if (rc == RC_RM_NULL_NOT_ALLOWED)
            return failAtLine(file, file->line, "column %s is empty, but %s cannot be NULL",
                              column->name, column->isKey ? "a key" : "it");
        if (rc != RC_OK)
            return refuseRow(load, rc);
    }
    const RC rc = insertRecord(load->table, load->record);
    load->rows++;
    return rc == RC_OK ? STATUS_OK : refuseRow(load, rc);
}

static Status runLoad(Load *load)
{
    TRY_RC(createRecordLayout(&load->layout, load->table->schema));
    TRY(createNullRecord(load->table->schema, &load->record));
    TRY(forEachCsvRow(&load->plan->file, "importing", loadRow, load));
    load->plan->file.rowsSkipped += load->rowsSkipped;
    return STATUS_OK;
}

Status loadRows(ImportPlan *plan, RM_TableData *table, int64_t *rows)
{
    Load load = {.plan = plan, .table = table};
    const Status status = runLoad(&load);
    freeRecord(load.record);
    freeRecordLayout(load.layout);
    *rows = load.rows;
    return status;
}
