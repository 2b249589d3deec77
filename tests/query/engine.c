#include "engine.h"

#include "query_rows.h"
#include "rm_change.h"
#include "table_rows.h"

void storeRelation(RM_TableData *table, const char *name, Relation *relation, Storage storage)
{
    char text[MOST_COLUMNS][16];
    char *names[MOST_COLUMNS];
    DataType types[MOST_COLUMNS];
    int lengths[MOST_COLUMNS];
    for (int i = 0; i < relation->width; i++) {
        snprintf(names[i] = text[i], sizeof text[i], "c%d", i);
        types[i] = relation->columns[i].type;
        lengths[i] = relation->columns[i].length;
    }
    const Schema schema = {relation->width,      names,          types, lengths,
                           (int *)everyColumn(), storage.keySize};
    const DB_Options options = {.cacheBytes = storage.cacheBytes, .noSync = true};
    rm_Table *opened;
    EXPECT_OK(createAndOpenTable(table, name, &schema, &storage.options, &options));
    EXPECT_OK(rm_enterToChange(table, &opened));
    relation->ids = calloc((size_t)relation->count + 1, sizeof(RID));
    EXPECT(relation->ids != NULL);
    for (int row = 0; row < relation->count; row++)
        EXPECT_OK(rm_insert(opened, rowOf(relation, row), &relation->ids[row]));
}

/* Rows mostly come in the order they were stored, so the search starts after the last one found. */
static int findRow(const Relation *stored, RID id, int last)
{
    for (int tries = 0, row = last; tries < stored->count; tries++) {
        row = row + 1 < stored->count ? row + 1 : 0;
        if (stored->ids[row].page == id.page && stored->ids[row].slot == id.slot)
            return row;
    }
    testFailed(__FILE__, __LINE__, "a RID that was stored");
}

Relation modelScan(RM_TableData *table, const Expr *expr, const Relation *stored,
                   const Condition *condition)
{
    Relation result = emptyLike(stored);
    bool *seen = calloc((size_t)stored->count + 1, sizeof *seen);
    EXPECT(seen != NULL);
    RM_ScanHandle handle;
    ValueView none;
    RID id;
    RC rc;
    EXPECT_OK(startScan(table, &handle, expr));
    for (int row = -1; (rc = nextRow(&handle, NULL, &none, 0, &id)) == RC_OK; seen[row] = true) {
        row = findRow(stored, id, row);
        EXPECT(!seen[row]);
        copyRow(&result, stored, row);
    }
    EXPECT_RC(RC_RM_NO_MORE_TUPLES, rc);
    EXPECT_OK(closeScan(&handle));
    for (int row = 0; row < stored->count; row++)
        EXPECT(seen[row] == meets(rowOf(stored, row), condition));
    free(seen);
    result.ordered = true;
    return result;
}

QY_Query *scan(RM_TableData *table, const char *text)
{
    Expr *condition = NULL;
    QY_Query *query;
    if (text)
        EXPECT_OK(parseCondition(text, table->schema, &condition, NULL));
    EXPECT_OK(openQueryScan(&query, table, condition));
    freeExpr(condition);
    return query;
}

static void expectColumns(const Schema *schema, const Relation *expected)
{
    EXPECT(schema->numAttr == expected->width && schema->keySize == 0);
    for (int i = 0; i < expected->width; i++) {
        EXPECT(schema->dataTypes[i] == expected->columns[i].type);
        EXPECT(schema->typeLength[i] == expected->columns[i].length);
        EXPECT(findSchemaAttr(schema, schema->attrNames[i]) == i);
    }
}

/* As a record if the schema allows it, and else as views. */
static RC readRow(QY_Query *query, Record *record, const RecordLayout *layout, ValueView *cells)
{
    const int width = getQuerySchema(query)->numAttr;
    const RC rc = record ? nextQueryRecord(query, record) : nextQueryRow(query, cells, width);
    for (int i = 0; i < width && rc == RC_OK; i++) {
        if (record)
            EXPECT_OK(getAttrView(record, layout, i, &cells[i]));
        EXPECT(cells[i].dt == DT_NULL ||
               cells[i].dt == DT_BASE_TYPE(getQuerySchema(query)->dataTypes[i]));
    }
    return rc;
}

/* The result owns its strings. */
static Relation readRows(QY_Query *query, const Relation *expected)
{
    Relation rows = emptyLike(expected);
    Record *record = NULL;
    RecordLayout *layout;
    if (createRecordLayout(&layout, getQuerySchema(query)) == RC_OK)
        EXPECT_OK(createRecord(&record, getQuerySchema(query)));
    for (int row = 0; row < expected->count; row++) {
        ValueView *cells = appendRow(&rows);
        memset(cells, 0, (size_t)rows.width * sizeof *cells);
        EXPECT_OK(readRow(query, record, layout, cells));
        for (int i = 0; i < rows.width; i++) {
            char *copy = hasLength(cells[i].dt) ? malloc(cells[i].length + 1) : NULL;
            if (copy)
                cells[i].v.chars = memcpy(copy, cells[i].v.chars, cells[i].length);
        }
    }
    for (int again = 0; again < 2; again++)
        EXPECT_RC(RC_RM_NO_MORE_TUPLES,
                  readRow(query, record, layout, (ValueView[MOST_COLUMNS]){0}));
    freeRecordLayout(layout);
    freeRecord(record);
    return rows;
}

void expectRows(QY_Query *query, const Relation *expected)
{
    expectColumns(getQuerySchema(query), expected);
    const Relation rows = readRows(query, expected);
    EXPECT(haveSameRows(&rows, expected, expected->ordered));
    for (int cell = 0; cell < rows.count * rows.width; cell++) {
        if (hasLength(rows.cells[cell].dt))
            free((char *)rows.cells[cell].v.chars);
    }
    free(rows.cells);
}
