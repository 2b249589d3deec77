/* The plan as text. */
#include <inttypes.h>

#include "ex_rewrite.h"
#include "query_plan.h"
#include "qy_plan.h"
#include "qy_scan.h"

static RC planUnlessPlanned(QY_Query *query)
{
    query = qy_rootOf(query);
    if (!query->algorithm && query->status != RC_OK)
        return QY_HAS_FAILED(query);
    return query->algorithm ? RC_OK : qy_plan(query);
}

RC getQueryJoinPlan(QY_Query *join, QY_JoinPlan *plan)
{
    DB_TRY(qy_checkOpen(join, __func__));
    DB_REQUIRE(plan);
    if (join->type != QY_IS_JOIN)
        return DB_FAIL(RC_INVALID_ARGUMENT, "%s: the query is not a join", __func__);
    DB_TRY(planUnlessPlanned(join));
    *plan = (QY_JoinPlan){join->join.chosen, .swapped = join->join.inner == QY_LEFT};
    return RC_OK;
}

/* ---- One step ---- */

static const char *nameOf(const QY_Query *query, int column)
{
    return query->schema->attrNames[column];
}

static void putOrder(db_Text *text, const QY_Query *input, qy_Order order)
{
    for (int i = 0; i < order.count; i++)
        db_appendf(text, "%s%s%s", i ? ", " : " by ", nameOf(input, order.keys[i].column),
                   order.keys[i].descending ? " desc" : "");
}

static void putJoin(db_Text *text, const QY_Query *query)
{
    const qy_Join *join = &query->join;
    db_appendf(text, "%s%s", join->keepsLeft ? "left " : "", query->algorithm->name);
    for (int i = 0; i < join->keys[QY_LEFT].count; i++)
        db_appendf(text, "%s%s = %s", i ? ", " : " on ",
                   nameOf(query->inputs[QY_LEFT], join->keys[QY_LEFT].keys[i].column),
                   nameOf(query->inputs[QY_RIGHT], join->keys[QY_RIGHT].keys[i].column));
    if (join->chosen == QY_JOIN_HASH)
        db_appendf(text, ", hashing the %s", join->inner == QY_LEFT ? "first" : "second");
}

static void putGroup(db_Text *text, const QY_Query *query)
{
    const qy_Group *group = &query->group;
    const bool streams = query->algorithm == &qy_sortGroup && group->sorted;
    db_appendf(text, "%s", streams ? "running aggregate" : query->algorithm->name);
    putOrder(text, query->inputs[0], group->columns);
    for (int i = group->columns.count; i < qy_width(query); i++)
        db_appendf(text, "%s%s", i > group->columns.count ? ", " : ": ", nameOf(query, i));
}

static void putOperation(db_Text *text, const QY_Query *query)
{
    if (query->type == QY_IS_SCAN)
        rm_describeScan(&query->scan->handle, query->schema->attrNames, text);
    else if (query->type == QY_IS_JOIN)
        putJoin(text, query);
    else if (query->type == QY_IS_GROUP)
        putGroup(text, query);
    else
        db_appendf(text, "%s", query->algorithm->name);
    if (query->algorithm == &qy_externalSort)
        putOrder(text, query, query->sort);
    if (query->algorithm == &qy_externalSort && query->rowsWanted > 0)
        db_appendf(text, ", keeping the first %" PRIu64, query->rowsWanted);
    if (query->type == QY_IS_LIMIT && query->limit.rows < INT64_MAX)
        db_appendf(text, " %" PRId64, query->limit.rows);
    if (query->type == QY_IS_LIMIT && query->limit.offset > 0)
        db_appendf(text, " after %" PRId64, query->limit.offset);
    for (int i = 0; query->type == QY_IS_PROJECTION && i < qy_width(query); i++)
        db_appendf(text, "%s%s", i ? ", " : " ", nameOf(query, i));
}

/* ---- The tree ---- */

static int64_t pagesUnder(const QY_Query *query)
{
    if (query->type == QY_IS_SCAN)
        return rm_pagesVisited(&query->scan->handle);
    return pagesUnder(query->inputs[0]) + (query->inputs[1] ? pagesUnder(query->inputs[1]) : 0);
}

typedef struct {
    db_Text text;
    int width; /* of each column of numbers */
} Listing;

static void putStep(Listing *listing, const QY_Query *query, int depth)
{
    db_Text *text = &listing->text;
    while (query->algorithm == &qy_passOn && !query->filter)
        query = query->inputs[0];
    db_appendf(text, "%*" PRId64 "  %*" PRId64 "  %*s", listing->width, query->rowsGiven,
               listing->width, pagesUnder(query), 2 * depth, "");
    putOperation(text, query);
    if (query->filter) {
        db_appendf(text, "%s", query->algorithm == &qy_passOn ? " " : ", where ");
        ex_describePredicate(text, query->filter, query->schema->attrNames);
    }
    if (query->watch.bytesWritten > 0)
        db_appendf(text, ", spilling %" PRIu64 " bytes", query->watch.bytesWritten);
    db_appendf(text, "\n");
    for (int side = QY_LEFT; side <= QY_RIGHT && query->inputs[side]; side++)
        putStep(listing, query->inputs[side], depth + 1);
}

static int64_t mostRows(const QY_Query *query, int64_t most)
{
    for (int side = QY_LEFT; side <= QY_RIGHT && query->inputs[side]; side++)
        most = mostRows(query->inputs[side], most);
    return query->rowsGiven > most ? query->rowsGiven : most;
}

RC describeQuery(QY_Query *query, char **text)
{
    DB_REQUIRE(text);
    *text = NULL;
    DB_TRY(qy_checkRoot(query, __func__));
    DB_TRY(planUnlessPlanned(query));
    Listing listing = {.width = sizeof "pages" - 1};
    for (int64_t rest = mostRows(query, pagesUnder(query)) / 100000; rest > 0; rest /= 10)
        listing.width++;
    db_appendf(&listing.text, "%*s  %*s  step\n", listing.width, "rows", listing.width, "pages");
    putStep(&listing, query, 0);
    *text = db_finishText(&listing.text);
    return *text ? RC_OK : RC_NO_MEMORY;
}
