#include "query_rows.h"

#include "qy_read.h"

/*
 * When a table changes, a watched query runs on to its end (qy_rest.h), and its current row is
 * gone. The client's views have to outlast that, so they point to copies.
 */
static RC copyStrings(QY_Query *query, ValueView *values, int count)
{
    size_t size = 0;
    for (int i = 0; i < count; i++)
        size += values[i].length;
    if (size > 0)
        DB_TRY(db_makeRoom(&query->given, size));
    uint8_t *to = query->given.data;
    for (int i = 0; i < count; i++) {
        if (values[i].length > 0) {
            const db_Bytes bytes = ex_stringBytes(&values[i]);
            values[i].v.chars = (const char *)to;
            to = db_putBytes(to, bytes);
        }
    }
    return RC_OK;
}

RC nextQueryRow(QY_Query *query, ValueView *values, int count)
{
    DB_TRY(qy_checkRoot(query, __func__));
    if (count != 0)
        DB_REQUIRE(values);
    if (count < 0 || count > query->schema->numAttr)
        return DB_FAIL(RC_INVALID_ARGUMENT, "the query has %d columns, not %d",
                       query->schema->numAttr, count);
    DB_TRY(qy_nextForClient(query));
    for (int i = 0; i < count; i++)
        ex_setView(&values[i], query->values[i]);
    return query->isWatched ? qy_stopOnError(query, copyStrings(query, values, count)) : RC_OK;
}
