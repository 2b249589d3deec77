/* A table as text. */
#include <inttypes.h>

#include "db_text.h"
#include "rm_table.h"

char *serializeTableInfo(RM_TableData *rel)
{
    rm_Table *table = NULL;
    if (rm_enterToRead(rel, &table) != RC_OK)
        return NULL;
    char *schema = serializeSchema(table->catalog.schema);
    if (!schema)
        return NULL;
    char *text = db_format("TABLE <%s> with <%" PRIu64 "> tuples:\n%s", table->name,
                           table->heap.state.rows, schema);
    free(schema);
    return text;
}

static RC appendRecords(RM_TableData *rel, const Schema *schema, db_Text *text)
{
    RM_ScanHandle scan;
    Record *record = NULL;
    DB_TRY(startScan(rel, &scan, NULL));
    RC rc = createRecord(&record, schema);
    while (rc == RC_OK && (rc = next(&scan, record)) == RC_OK) {
        char *line = serializeRecord(record, schema);
        if (line)
            db_appendf(text, "%s\n", line);
        else
            rc = RC_NO_MEMORY;
        free(line);
    }
    freeRecord(record);
    closeScan(&scan);
    return db_unlessEnd(rc);
}

char *serializeTableContent(RM_TableData *rel)
{
    rm_Table *table = NULL;
    if (rm_enterToRead(rel, &table) != RC_OK)
        return NULL;
    const Schema *schema = table->catalog.schema;
    db_Text text = {0};
    for (int i = 0; i < schema->numAttr; i++)
        db_appendf(&text, "%s%s", schema->attrNames[i], i + 1 < schema->numAttr ? ", " : "\n");
    if (appendRecords(rel, schema, &text) == RC_OK)
        return db_finishText(&text);
    free(text.chars);
    return NULL;
}
