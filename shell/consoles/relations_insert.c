/*
 * The command I, which inserts all of its rows or none. A rollback would take the script's earlier
 * lines with it, so every row is judged before the first goes in.
 */
#include "relations.h"

#include "tree_file.h"

typedef struct {
    Value key;
    Word rest;
    RID rid;
} Row;

typedef struct {
    Console *console;
    Relation *relation;
    Row *rows;
    size_t count;
    size_t capacity;
} Batch;

static Status refuseKey(Batch *batch, const Value *key, const char *problem)
{
    if (key->dt == DT_INT)
        return refuse(batch->console, "key %d %s; nothing was inserted", key->v.intV, problem);
    const Word word = {key->v.stringV, strlen(key->v.stringV)};
    return refuse(batch->console, "key \"" WORD_FORMAT "\" %s; nothing was inserted",
                  WORD_ARGUMENTS(word), problem);
}

static Status readRows(Batch *batch, const char *line)
{
    do {
        if (batch->count == batch->capacity) {
            batch->capacity = 2 * batch->capacity + 1;
            batch->rows = reallocate(batch->rows, batch->capacity, sizeof(Row));
        }
        Row *row = &batch->rows[batch->count++];
        TRY(takeKey(batch->console, &line, batch->relation, &row->key));
        TRY(takeItem(batch->console, &line, "REST", &row->rest));
        line = skipSpaces(line);
        if (*line != ';')
            return expectEnd(batch->console, line);
        line = skipSpaces(line + 1);
    } while (*line);
    return STATUS_OK;
}

static Status judgeRow(Batch *batch, const Row *row)
{
    Relation *relation = batch->relation;
    const size_t keyBytes = row->key.dt == DT_INT ? INT_BYTES : strlen(row->key.v.stringV);
    char problem[100];
    if (keyBytes + row->rest.length > relation->length) {
        snprintf(problem, sizeof problem, "and its rest are too long: %zu bytes, and LENGTH is %zu",
                 keyBytes + row->rest.length, relation->length);
        return refuseKey(batch, &row->key, problem);
    }
    if (row->key.dt == DT_STRING && keyBytes > relation->longestKey) {
        snprintf(problem, sizeof problem, "is too long: %zu bytes, and the index takes %zu",
                 keyBytes, relation->longestKey);
        return refuseKey(batch, &row->key, problem);
    }
    const RC rc = getRecordByKey(&relation->table, &row->key, relation->record);
    if (rc == RC_OK)
        return refuseKey(batch, &row->key, "already exists");
    return rc == RC_IM_KEY_NOT_FOUND ? STATUS_OK : checked(batch->console, rc);
}

static int compareKeys(const void *left, const void *right)
{
    const Value *a = left;
    const Value *b = right;
    if (a->dt == DT_STRING)
        return strcmp(a->v.stringV, b->v.stringV);
    return (a->v.intV > b->v.intV) - (a->v.intV < b->v.intV);
}

static Status refuseRepeats(Batch *batch)
{
    Value *keys = allocate(batch->count, sizeof *keys);
    for (size_t i = 0; i < batch->count; i++)
        keys[i] = batch->rows[i].key;
    qsort(keys, batch->count, sizeof *keys, compareKeys);
    Status status = STATUS_OK;
    for (size_t i = 1; status == STATUS_OK && i < batch->count; i++)
        if (compareKeys(&keys[i - 1], &keys[i]) == 0)
            status = refuseKey(batch, &keys[i], "is repeated in this line");
    free(keys);
    return status;
}

static RC storeRow(Relation *relation, Row *row)
{
    const ValueView rest = {DT_STRING, {.chars = row->rest.text}, row->rest.length};
    RC rc = setAttr(relation->record, relation->table.schema, KEY_ATTR, &row->key);
    if (rc == RC_OK)
        rc = setAttrView(relation->record, relation->layout, REST_ATTR, &rest);
    if (rc == RC_OK)
        rc = insertRecord(&relation->table, relation->record);
    row->rid = relation->record->id;
    return rc;
}

/*
 * Deletes the rows that went in before a failure that judgeRow could not foresee, such as a
 * relation that has used up its page numbers.
 */
static void takeBack(Batch *batch, size_t stored)
{
    RC rc = RC_OK;
    while (rc == RC_OK && stored > 0)
        rc = deleteRecord(&batch->relation->table, batch->rows[--stored].rid);
    if (rc != RC_OK)
        undoWork(batch->console);
}

static Status insertBatch(Batch *batch, const char *line)
{
    TRY(readRows(batch, line));
    for (size_t i = 0; i < batch->count; i++)
        TRY(judgeRow(batch, &batch->rows[i]));
    TRY(refuseRepeats(batch));
    for (size_t i = 0; i < batch->count; i++) {
        if (checked(batch->console, storeRow(batch->relation, &batch->rows[i])) != STATUS_OK) {
            takeBack(batch, i);
            return recoverWork(batch->console);
        }
    }
    noteChange(batch->console);
    for (size_t i = 0; i < batch->count; i++)
        printf("%d.%d\n", batch->rows[i].rid.page, batch->rows[i].rid.slot);
    return STATUS_OK;
}

Status insertRows(Console *console, Relation *relation, const char *rest)
{
    Batch batch = {.console = console, .relation = relation};
    const Status status = insertBatch(&batch, rest);
    for (size_t i = 0; i < batch.count; i++)
        freeKey(&batch.rows[i].key);
    free(batch.rows);
    return status;
}
