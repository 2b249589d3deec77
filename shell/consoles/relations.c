/* Defines, opens and closes relations. */
#include "relations.h"

#include <ctype.h>

#include "tree_file.h"

enum { RELATION_PAGE_SIZE = 512, GREATEST_LENGTH = RM_MAX_RECORD_SIZE / 2 };

/* Any other name could lead out of the folder, or be that of an index or a log. */
static Status checkName(Console *console, Word name)
{
    bool valid = name.length > 0;
    for (size_t i = 0; i < name.length; i++) {
        const unsigned char byte = (unsigned char)name.text[i];
        valid = valid && (isalnum(byte) || byte == '_' || byte == '-' || byte >= 0x80);
    }
    if (!valid)
        return refuse(console, "NAME must be letters, digits, _ and -, not '" WORD_FORMAT "'",
                      WORD_ARGUMENTS(name));
    const size_t ending = strlen("-wal");
    if (name.length > ending && wordIs((Word){name.text + name.length - ending, ending}, "-wal"))
        return refuse(console, "a NAME that ends in -wal is kept for logs");
    return STATUS_OK;
}

/*
 * Either attribute may take all of LENGTH, so `rest` is declared that long. That is also how LENGTH
 * is known when the relation is opened again.
 */
Status defineRelation(Relations *relations, Word name, DataType keyType, int length)
{
    static const RM_Options options = {.pageSize = RELATION_PAGE_SIZE, .shortRids = true};
    Console *console = &relations->console;
    TRY(checkName(console, name));
    if (keyType == DT_INT && length < INT_BYTES)
        return refuse(console, "LENGTH must be at least %d, the size of an integer", INT_BYTES);
    if (length > GREATEST_LENGTH)
        return refuse(console, "LENGTH must be at most %d", GREATEST_LENGTH);

    char *names[] = {[KEY_ATTR] = "key", [REST_ATTR] = "rest"};
    DataType types[] = {[KEY_ATTR] = keyType, [REST_ATTR] = DT_STRING};
    int lengths[] = {[KEY_ATTR] = keyType == DT_STRING ? length : 0, [REST_ATTR] = length};
    int key = KEY_ATTR;
    const Schema schema = {COUNT_OF(names), names, types, lengths, &key, 1};
    char *path = copyText(name.text, name.length);
    const Status status = checked(console, createTableWith(path, &schema, &options));
    if (status == STATUS_OK)
        tell(console, "defined %s\n", path);
    free(path);
    return status;
}

RC getRelationIndexInfo(Relation *relation, BT_Info *info)
{
    BTreeHandle *index;
    RC rc = openTableIndex(&relation->table, RM_KEY_INDEX, &index);
    if (rc != RC_OK)
        return rc;
    rc = getTreeInfo(index, info);
    closeBtree(index);
    return rc;
}

static bool isRelation(const Schema *schema)
{
    return schema->numAttr == 2 && schema->keySize == 1 && schema->keyAttrs[0] == KEY_ATTR &&
           (schema->dataTypes[KEY_ATTR] == DT_INT || schema->dataTypes[KEY_ATTR] == DT_STRING) &&
           schema->dataTypes[REST_ATTR] == DT_STRING;
}

static Status prepare(Console *console, Relation *relation)
{
    const Schema *schema = relation->table.schema;
    if (!isRelation(schema))
        return refuse(console, "%s is a table that this console did not make",
                      relation->table.name);
    BT_Info index;
    TRY(checked(console, getRelationIndexInfo(relation, &index)));
    relation->keyType = schema->dataTypes[KEY_ATTR];
    relation->length = (size_t)schema->typeLength[REST_ATTR];
    relation->longestKey = (size_t)index.maxKeyBytes;
    TRY(checked(console, createRecord(&relation->record, schema)));
    return checked(console, createRecordLayout(&relation->layout, schema));
}

static RC closeRelation(Relation *relation)
{
    freeRecord(relation->record);
    freeRecordLayout(relation->layout);
    return closeTable(&relation->table);
}

static Status openRelation(Relations *relations, const char *name, Relation *relation)
{
    Console *console = &relations->console;
    *relation = (Relation){0};
    const RC rc = openTableWith(&relation->table, name, relations->options);
    if (rc == RC_FILE_NOT_FOUND)
        return refuse(console, "there is no relation %s", name);
    TRY(checked(console, rc));
    const Status status = prepare(console, relation);
    if (status == STATUS_OK)
        relations->openCount++;
    else
        closeRelation(relation);
    return status;
}

Status findRelation(Relations *relations, Word name, Relation **relation)
{
    Console *console = &relations->console;
    for (int i = 0; i < relations->openCount; i++) {
        *relation = &relations->open[i];
        const char *openName = (*relation)->table.name;
        if (strlen(openName) == name.length && memcmp(openName, name.text, name.length) == 0)
            return STATUS_OK;
    }
    TRY(checkName(console, name));
    if (relations->openCount == MOST_OPEN_RELATIONS) {
        TRY(saveWork(console));
        TRY(checked(console, closeRelations(relations)));
    }
    char *path = copyText(name.text, name.length);
    *relation = &relations->open[relations->openCount];
    const Status status = openRelation(relations, path, *relation);
    free(path);
    return status;
}

/* Does the action to every relation, even if it fails for some. Gives the last failure. */
static RC forEach(Relations *relations, RC (*action)(Relation *))
{
    RC result = RC_OK;
    for (int i = 0; i < relations->openCount; i++) {
        const RC rc = action(&relations->open[i]);
        result = rc != RC_OK ? rc : result;
    }
    return result;
}

static RC commitRelation(Relation *relation)
{
    return commitTable(&relation->table);
}

static RC rollbackRelation(Relation *relation)
{
    return rollbackTable(&relation->table);
}

RC commitRelations(void *state)
{
    return forEach(state, commitRelation);
}

RC rollbackRelations(void *state)
{
    return forEach(state, rollbackRelation);
}

RC closeRelations(Relations *relations)
{
    const RC rc = forEach(relations, closeRelation);
    relations->openCount = 0;
    return rc;
}
