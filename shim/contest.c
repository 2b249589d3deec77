/* The contest's shim, on the public headers alone. */
#include "contest.h"

#include <string.h>

#include "table_inspect.h"

#define REPLACEABLE __attribute__((weak))

enum { LEAST_CACHE_PAGES = 3 };

/* A copy of the handle, since the client may move its own. */
typedef struct OpenTable {
    RM_TableData handle;
    struct OpenTable *next;
} OpenTable;

static OpenTable *openTables;
static DB_Options openOptions;
/* The I/Os of closed tables, less all those from before the last reset. */
static long settledIOs;

void setTableCache(int pages)
{
    openOptions.cacheFrames = pages != 0 && pages < LEAST_CACHE_PAGES ? LEAST_CACHE_PAGES : pages;
}

static long iosOf(RM_TableData *table)
{
    DB_IoCounts counts;
    return getTableIoCounts(table, &counts) == RC_OK ? (long)(counts.reads + counts.writes) : 0;
}

long countTableIOs(void)
{
    long total = settledIOs;
    for (OpenTable *table = openTables; table; table = table->next)
        total += iosOf(&table->handle);
    return total;
}

void resetTableIOs(void)
{
    settledIOs -= countTableIOs();
}

RC contestCreateTable(const char *name, const Schema *schema)
{
    const RM_Options options = {.repeatingKey = schema && schema->keySize > 0};
    return createTableWith(name, schema, &options);
}

RC contestOpenTable(RM_TableData *rel, const char *name)
{
    OpenTable *table = malloc(sizeof *table);
    if (!table)
        THROW(RC_NO_MEMORY, "out of memory");
    const RC rc = openTableWith(rel, name, &openOptions);
    if (rc != RC_OK) {
        free(table);
        return rc;
    }
    *table = (OpenTable){*rel, openTables};
    openTables = table;
    return RC_OK;
}

RC contestCloseTable(RM_TableData *rel)
{
    OpenTable **link = &openTables;
    while (rel && *link && (*link)->handle.mgmtData != rel->mgmtData)
        link = &(*link)->next;
    if (!rel || !*link)
        return closeTable(rel);
    /* Closing discards the counts, so commit first and read them in between. */
    const RC committed = commitTable(rel);
    settledIOs += iosOf(rel);
    const RC closed = closeTable(rel);
    OpenTable *table = *link;
    *link = table->next;
    free(table);
    return committed != RC_OK ? committed : closed;
}

RC contestShutdownRecordManager(void)
{
    RC first = RC_OK;
    while (openTables) {
        RM_TableData handle = openTables->handle;
        const RC rc = contestCloseTable(&handle);
        first = first != RC_OK ? first : rc;
    }
    const RC rc = shutdownRecordManager();
    return first != RC_OK ? first : rc;
}

RC contestSetAttr(Record *record, const Schema *schema, int attrNum, const Value *value)
{
    const bool setsString = schema && attrNum >= 0 && attrNum < schema->numAttr &&
                            schema->dataTypes[attrNum] == DT_STRING && value &&
                            value->dt == DT_STRING && value->v.stringV;
    if (!setsString)
        return setAttr(record, schema, attrNum, value);
    char *cut = strndup(value->v.stringV, (size_t)schema->typeLength[attrNum]);
    if (!cut)
        THROW(RC_NO_MEMORY, "out of memory");
    const RC rc = setAttr(record, schema, attrNum, &(Value){.dt = DT_STRING, .v.stringV = cut});
    free(cut);
    return rc;
}

REPLACEABLE RC setUpContest(int numPages)
{
    setTableCache(numPages);
    resetTableIOs();
    return RC_OK;
}

REPLACEABLE RC shutdownContest(void)
{
    setTableCache(0);
    return contestShutdownRecordManager();
}

REPLACEABLE long getContestIOs(void)
{
    return countTableIOs();
}
