/* The commands of minidb console relations. */
#include "language.h"
#include "pictures/page_view.h"
#include "relations.h"

static Status takeRelation(Relations *relations, const char **rest, Relation **relation)
{
    Word name;
    TRY(takeItem(&relations->console, rest, "NAME", &name));
    return findRelation(relations, name, relation);
}

static Status takeLastNumber(Console *console, const char *rest, const char *name, int least,
                             int *number)
{
    Word item;
    TRY(takeItem(console, &rest, name, &item));
    TRY(readNumber(console, item, name, least, number));
    return expectEnd(console, rest);
}

typedef Status KeyAction(Console *console, Relation *relation, const Value *key, const char *rest);

/* For the commands that go on with a NAME and a KEY. */
static Status withKey(Relations *relations, const char *rest, KeyAction *action)
{
    Relation *relation;
    Value key;
    TRY(takeRelation(relations, &rest, &relation));
    TRY(takeKey(&relations->console, &rest, relation, &key));
    const Status status = action(&relations->console, relation, &key, rest);
    freeKey(&key);
    return status;
}

/* ---- Changes ---- */

static Status define(void *state, const char *rest)
{
    Relations *relations = state;
    Console *console = &relations->console;
    Word name;
    Word type;
    int length;
    TRY(takeItem(console, &rest, "NAME", &name));
    TRY(takeItem(console, &rest, "the key's type", &type));
    if (!wordIs(type, "Integer") && !wordIs(type, "String"))
        return refuse(console, "the key's type must be Integer or String, not '" WORD_FORMAT "'",
                      WORD_ARGUMENTS(type));
    TRY(takeLastNumber(console, rest, "LENGTH", 1, &length));
    return defineRelation(relations, name, wordIs(type, "Integer") ? DT_INT : DT_STRING, length);
}

static Status insert(void *state, const char *rest)
{
    Relations *relations = state;
    Relation *relation;
    TRY(takeRelation(relations, &rest, &relation));
    return insertRows(&relations->console, relation, rest);
}

/*
 * Reads the key's record into relation->record. A key that is too long to be stored is not found.
 */
static RC lookUp(Relation *relation, const Value *key)
{
    const size_t length = key->dt == DT_STRING ? strlen(key->v.stringV) : 0;
    if (length > relation->length || (length > 0 && length > relation->longestKey))
        return RC_IM_KEY_NOT_FOUND;
    return getRecordByKey(&relation->table, key, relation->record);
}

static Status removeKey(Console *console, Relation *relation, const Value *key, const char *rest)
{
    TRY(expectEnd(console, rest));
    const RC rc = lookUp(relation, key);
    if (rc == RC_IM_KEY_NOT_FOUND)
        return refuse(console, "key not found in %s", relation->table.name);
    TRY(checked(console, rc));
    const RID rid = relation->record->id;
    TRY(checkedChange(console, deleteRecord(&relation->table, rid)));
    tell(console, "deleted %d.%d\n", rid.page, rid.slot);
    return STATUS_OK;
}

static Status removeRow(void *state, const char *rest)
{
    return withKey(state, rest, removeKey);
}

/* ---- Queries ---- */

static Status printKey(Console *console, Relation *relation, const Value *key)
{
    const RC rc = lookUp(relation, key);
    if (rc == RC_IM_KEY_NOT_FOUND) {
        puts("not found");
        return STATUS_OK;
    }
    TRY(checked(console, rc));
    ValueView rest;
    TRY(checked(console, getAttrView(relation->record, relation->layout, REST_ATTR, &rest)));
    const RID rid = relation->record->id;
    if (key->dt == DT_INT)
        printLine("key: %d, size: %zu, rid: %d.%d", key->v.intV, rest.length, rid.page, rid.slot);
    else
        printLine("key: %s, size: %zu, rid: %d.%d", key->v.stringV, rest.length, rid.page,
                  rid.slot);
    return STATUS_OK;
}

/* The index has the RIDs, so no data page is read. */
static Status printRids(Console *console, Relation *relation, const Value *low, const Value *high)
{
    BTreeHandle *index;
    BT_ScanHandle *scan;
    TRY(checked(console, openTableIndex(&relation->table, RM_KEY_INDEX, &index)));
    bool found = false;
    RC rc = openTreeRangeScan(index, low, high, &scan);
    if (rc == RC_OK) {
        for (RID rid; (rc = nextEntry(scan, &rid)) == RC_OK; found = true)
            printf("%d.%d\n", rid.page, rid.slot);
        closeTreeScan(scan);
    }
    closeBtree(index);
    TRY(checked(console, rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc));
    if (!found)
        tell(console, "no key is in that range\n");
    return STATUS_OK;
}

static Status queryRange(Console *console, Relation *relation, const Value *low, const char *rest)
{
    Value high;
    TRY(takeKey(console, &rest, relation, &high));
    Status status = expectEnd(console, rest);
    if (status == STATUS_OK)
        status = printRids(console, relation, low, &high);
    freeKey(&high);
    return status;
}

static Status queryKey(Console *console, Relation *relation, const Value *key, const char *rest)
{
    return *skipSpaces(rest) ? queryRange(console, relation, key, rest)
                             : printKey(console, relation, key);
}

static Status query(void *state, const char *rest)
{
    return withKey(state, rest, queryKey);
}

/* ---- Pages ---- */

static Status takeCounts(Relations *relations, const char *rest, BT_Info *index,
                         RM_TableInfo *table)
{
    Relation *relation;
    TRY(takeRelation(relations, &rest, &relation));
    TRY(expectEnd(&relations->console, rest));
    TRY(checked(&relations->console, getRelationIndexInfo(relation, index)));
    return checked(&relations->console, getTableInfo(&relation->table, table));
}

static Status scan(void *state, const char *rest)
{
    BT_Info index;
    RM_TableInfo table;
    TRY(takeCounts(state, rest, &index, &table));
    printf("leaf pages: %d, index pages: %d\n", index.leaves, index.leaves + index.innerNodes);
    return STATUS_OK;
}

static Status count(void *state, const char *rest)
{
    BT_Info index;
    RM_TableInfo table;
    TRY(takeCounts(state, rest, &index, &table));
    printf("index pages: %d, data pages: %d\n", index.leaves + index.innerNodes, table.dataPages);
    return STATUS_OK;
}

static Status printPage(void *state, const char *rest)
{
    Relations *relations = state;
    Relation *relation;
    int page;
    TRY(takeRelation(relations, &rest, &relation));
    TRY(takeLastNumber(&relations->console, rest, "PAGE", 0, &page));
    return checked(&relations->console, showTablePage(&relation->table, page));
}

static const Verb verbs[] = {
    {"R", NULL, "R, NAME, Integer|String, LENGTH", "define a relation", define},
    {"I", NULL, "I, NAME, KEY, \"REST\"; KEY, \"REST\"; ...", "insert all or none", insert},
    {"D", NULL, "D, NAME, KEY", "delete", removeRow},
    {"Scan", "S", "Scan NAME", "count leaf and index pages", scan},
    {"q", NULL, "q NAME KEY, or q NAME LOW HIGH", "find a key, or the RIDs of a range", query},
    {"p", NULL, "p NAME PAGE", "show a page; data starts at page 2", printPage},
    {"c", NULL, "c NAME", "count index and data pages", count},
};

Status runRelationsConsole(const Invocation *call)
{
    static const Language language = {"relations> ", verbs, COUNT_OF(verbs), .echoes = false};
    Relations relations = {.options = &call->writing};
    startConsole(&relations.console, (Work){&relations, commitRelations, rollbackRelations});
    runLanguage(&relations.console, &language);
    const Status status = endConsole(&relations.console);
    return firstFailure(status, statusOf(closeRelations(&relations)));
}
