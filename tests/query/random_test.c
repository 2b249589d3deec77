/*
 * Random trees of operators over random tables, against the model. Each tree runs twice: as the
 * planner would have it, and just as it was built. QUERY_SEEDS=500 tries more of them, and
 * QUERY_PLANS=1 prints their plans.
 */
#include <math.h>

#include "db_text.h"
#include "engine.h"
#include "expr_bind.h"
#include "query_left_join.h"
#include "query_plan.h"
#include "qy_operator.h"
#include "rm_table.h"
#include "table_alter.h"

enum { SEEDS = 12, TABLES = 5, QUERIES = 60, MOST_JOINED_ROWS = 6000, TEXT_BYTES = 10000 };

typedef struct {
    Random random;
    char text[TEXT_BYTES]; /* every string is a part of this */
    char bytes[TEXT_BYTES];
    Relation relations[TABLES];
    RM_TableData tables[TABLES];
    bool indexed[TABLES][MOST_COLUMNS];
} World;

/* A query twice over, for the planner and without it, and what it must give. */
typedef struct {
    QY_Query *queries[2];
    Relation rows;
    int table; /* if the query is a scan; else -1 */
} Plan;

/* Puts an operator on top of both queries. The call has `each` for their number. */
#define OPEN_BOTH(plan, opener, ...)                                                               \
    for (int each = 0; each < 2; each++)                                                           \
    EXPECT_OK(opener(&(plan)->queries[each], (plan)->queries[each], __VA_ARGS__))

static int below(World *world, int bound)
{
    return randomBelow(&world->random, bound);
}

/* ---- Tables ---- */

/* Equal numbers give equal values in all types that go together, but for a few extreme values. */
static ValueView valueFor(World *world, Column column, int number)
{
    static const int64_t longs[] = {INT64_MIN, INT64_MAX, INT64_C(1) << 32, -257, 65536, INT32_MIN};
    static const double reals[] = {NAN, INFINITY, -INFINITY, -0.0, 0x1p24, 0x1p24 + 1};
    const int extreme = below(world, 300);
    ValueView value = {.dt = DT_BASE_TYPE(column.type), .v.integer = number - 3};
    if (value.dt == DT_BOOL) {
        value.v.integer = number % 2;
    } else if (value.dt == DT_STRING || value.dt == DT_BYTES) {
        /* Long ones share their beginnings, and a few are long enough to lie apart. */
        const int length = extreme == 0 ? 9000 : number % 5 ? number % 13 : number % 700;
        value.v.chars =
            (value.dt == DT_STRING ? world->text : world->bytes) + number % (length < 13 ? 499 : 3);
        value.length = (size_t)(length < column.length || !column.length ? length : column.length);
    } else if (value.dt == DT_FLOAT) {
        value.v.real = extreme < 5 ? reals[extreme] : (number - 3) / 4.0;
    } else if (value.dt == DT_DOUBLE) {
        value.v.real = extreme < 6 ? reals[extreme] : (number - 3) / 4.0;
    } else if (extreme < 6) {
        value.v.integer = value.dt == DT_LONG ? longs[extreme] : (int32_t)longs[extreme];
    }
    return value;
}

static Column randomColumn(World *world)
{
    static const DataType types[] = {DT_INT,  DT_INT,    DT_LONG,   DT_FLOAT, DT_DOUBLE,
                                     DT_BOOL, DT_STRING, DT_STRING, DT_BYTES};
    static const int lengths[] = {3, 12, 300, 700, 0};
    const DataType type = types[below(world, 9)];
    return (Column){.type = below(world, 2) ? DT_OR_NULL(type) : type,
                    .length = type == DT_STRING || type == DT_BYTES ? lengths[below(world, 5)] : 0};
}

/* Replaces the first one or two columns by a key, in an order of its own. */
static int addKeyColumns(World *world, Relation *relation)
{
    const int size = relation->width > 1 && below(world, 2) ? 2 : 1;
    const int step = below(world, 2) ? 1 : 7919;
    for (int i = 0; i < size; i++) {
        relation->columns[i] = (Column){.type = i ? DT_LONG : DT_INT};
        for (int row = 0; row < relation->count; row++) {
            const int number = row * step % relation->count;
            rowOf(relation, row)[i] = (ValueView){relation->columns[i].type,
                                                  {size == 1 ? number
                                                   : i       ? number / 5
                                                             : number % 5},
                                                  0};
        }
    }
    return size;
}

static void addIndexes(World *world, int table, int keySize)
{
    RM_TableData *rel = &world->tables[table];
    const int width = world->relations[table].width;
    for (int i = 0; i < width; i++) {
        world->indexed[table][i] = below(world, 3) > 0;
        if (world->indexed[table][i] && !(i == 0 && keySize == 1))
            EXPECT_OK(createIndex(rel, i));
    }
    for (int tries = 0; width > 1 && tries < 2; tries++) {
        const int first = below(world, width);
        const int columns[] = {first, (first + 1) % width, (first + 2) % width};
        const RC rc = createIndexOn(rel, columns, width > 2 ? 2 + below(world, 2) : 2, false);
        EXPECT(rc == RC_OK || rc == RC_RM_INDEX_EXISTS);
    }
    /* An index of format version 1 does not know its NULLs and NaNs. */
    const rm_Catalog *catalog = &((rm_Table *)rel->mgmtData)->catalog;
    for (int i = 0; i < catalog->indexCount; i++)
        catalog->indexes[i].knowsGaps &= below(world, 4) > 0;
}

static void makeTable(World *world, int table)
{
    static const int counts[TABLES] = {0, 12, 300, 1500, 2500};
    static const int spreads[] = {4, 300, 3000, 100000};
    Relation *relation = &world->relations[table];
    relation->width = 1 + below(world, 5);
    for (int row = 0; row < counts[table]; row++)
        appendRow(relation);
    for (int i = 0; i < relation->width; i++) {
        const Column column = relation->columns[i] = randomColumn(world);
        const int spread = spreads[below(world, 4)];
        const bool skewed = below(world, 5) == 0;
        for (int row = 0; row < relation->count; row++) {
            const int number = skewed && below(world, 4) ? 205 : below(world, spread);
            const bool null = DT_IS_NULLABLE(column.type) && below(world, 8) == 0;
            rowOf(relation, row)[i] =
                null ? (ValueView){.dt = DT_NULL} : valueFor(world, column, number);
        }
    }
    Storage storage = {.keySize = below(world, 3) ? addKeyColumns(world, relation) : 0};
    storage.options.pageSize = below(world, 2) ? 256 : 0;
    storage.cacheBytes = storage.options.pageSize && below(world, 4) == 0 ? 3 * 256 : 0;
    storeRelation(&world->tables[table], (char[]){(char)('a' + table), 0}, relation, storage);
    addIndexes(world, table, storage.keySize);
}

/* ---- Operators, each applied to the query and to the model ---- */

static const QY_Options *randomBudget(World *world)
{
    static const QY_Options least = {.memoryBytes = 1};
    return below(world, 3) ? &least : NULL;
}

static void replaceRows(Plan *plan, Relation rows)
{
    free(plan->rows.cells);
    plan->rows = rows;
    plan->table = -1;
}

static Term randomTerm(World *world, const Relation *rows, int column)
{
    static const Test tests[] = {EQUAL,       EQUAL,     EQUAL,    SMALLER,     GREATER,
                                 NOT_SMALLER, NOT_EQUAL, NOT_NULL, STARTS_WITH, STARTS_WITH};
    Term term = {column, tests[below(world, 10)], {.dt = DT_NULL}, false};
    if (rows->count > 0)
        term.value = rowOf(rows, below(world, rows->count))[column];
    if (term.value.dt == DT_NULL && term.test != NOT_NULL && below(world, 8))
        term.test = IS_NULL;
    if (term.test == STARTS_WITH && term.value.dt != DT_STRING)
        term.test = EQUAL;
    if (term.test == STARTS_WITH)
        term.value.length -= (size_t)below(world, (int)term.value.length + 1) / 2;
    return term;
}

/* One to three lists of alternatives. A long list is like IN, and a short one may mix columns. */
static Condition randomCondition(World *world, const Relation *rows)
{
    Condition condition = {.count = 0};
    for (int lists = 1 + below(world, 6) / 3 + below(world, 6) / 5; lists > 0; lists--) {
        const int column = below(world, rows->width);
        const int count = below(world, 3) ? 1 : 2 + below(world, 3);
        for (int i = 0; i < count; i++) {
            Term term = randomTerm(world, rows, count == 2 ? below(world, rows->width) : column);
            if (count == 4 && term.value.dt != DT_NULL)
                term.test = EQUAL;
            term.isAlternative = i > 0;
            condition.terms[condition.count++] = term;
        }
    }
    return condition;
}

static PreparedCondition *bindTerms(const Condition *condition, const Schema *schema,
                                    const Expr **expr)
{
    static const char *const tests[] = {"= ?",  "< ?",     "> ?",         ">= ?",
                                        "!= ?", "IS NULL", "IS NOT NULL", "LIKE ?"};
    static char patterns[12][TEXT_BYTES];
    ValueView values[12];
    int count = 0;
    db_Text text = {0};
    for (int i = 0; i < condition->count; i++) {
        const Term *term = &condition->terms[i];
        db_appendf(&text, "%s\"%s\" %s",
                   i == 0                ? "("
                   : term->isAlternative ? " OR "
                                         : ") AND (",
                   schema->attrNames[term->column], tests[term->test]);
        if (term->test == STARTS_WITH) {
            snprintf(patterns[i], TEXT_BYTES, "%.*s%%", (int)term->value.length,
                     term->value.v.chars);
            values[count++] = viewOfText(patterns[i]);
        } else if (term->test != IS_NULL && term->test != NOT_NULL) {
            values[count++] = term->value;
        }
    }
    db_appendf(&text, ")");
    char *written = db_finishText(&text);
    PreparedCondition *prepared;
    EXPECT_OK(prepareCondition(written, schema, &prepared, NULL));
    EXPECT_OK(bindCondition(prepared, values, count, expr));
    free(written);
    return prepared;
}

/* The model says which rows a scan gives, and startScan in which order. */
static Plan randomScan(World *world)
{
    static const int choices[] = {0, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4};
    Plan plan = {.table = choices[below(world, 13)]};
    RM_TableData *table = &world->tables[plan.table];
    const Relation *rows = &world->relations[plan.table];
    const Condition condition =
        below(world, 2) ? (Condition){.count = 0} : randomCondition(world, rows);
    const Expr *expr = NULL;
    PreparedCondition *prepared =
        condition.count ? bindTerms(&condition, table->schema, &expr) : NULL;
    for (int each = 0; each < 2; each++)
        EXPECT_OK(openQueryScan(&plan.queries[each], table, expr));
    plan.rows = modelScan(table, expr, rows, &condition);
    freePreparedCondition(prepared);
    return plan;
}

static void addFilter(World *world, Plan *plan)
{
    const Condition condition = randomCondition(world, &plan->rows);
    const Expr *expr;
    PreparedCondition *prepared = bindTerms(&condition, getQuerySchema(plan->queries[0]), &expr);
    OPEN_BOTH(plan, openQueryFilter, expr);
    replaceRows(plan, modelFilter(&plan->rows, &condition));
    freePreparedCondition(prepared);
}

static void project(Plan *plan, const int *columns, int count)
{
    OPEN_BOTH(plan, openQueryProject, columns, count);
    replaceRows(plan, modelProject(&plan->rows, columns, count));
}

static void addProjection(World *world, Plan *plan)
{
    int columns[MOST_COLUMNS];
    const int count = 1 + below(world, 10);
    for (int i = 0; i < count; i++)
        columns[i] = below(world, plan->rows.width);
    project(plan, columns, count);
}

/* Rows in no order are sorted by every column, and the others by a few, to test stability. */
static void addSort(World *world, Plan *plan)
{
    QY_SortKey keys[MOST_COLUMNS];
    const int width = plan->rows.width;
    const int count = plan->rows.ordered ? 1 + below(world, 3) : width;
    const int first = below(world, 2) * below(world, width);
    const int directions = below(world, 3);
    for (int i = 0; i < count; i++)
        keys[i] = (QY_SortKey){(first + i) % width, directions == 2 ? below(world, 2) : directions};
    OPEN_BOTH(plan, openQuerySort, keys, count, randomBudget(world));
    replaceRows(plan, modelSort(&plan->rows, keys, count));
    plan->rows.ordered = true;
}

static void addTwoSorts(World *world, Plan *plan)
{
    addSort(world, plan);
    addSort(world, plan);
}

static void addLimit(World *world, Plan *plan)
{
    if (!plan->rows.ordered || below(world, 4))
        addSort(world, plan);
    if (below(world, 3) == 0)
        (below(world, 2) ? addProjection : addFilter)(world, plan);
    const int limit = below(world, below(world, 2) ? 30 : 2 * plan->rows.count + 2);
    const int offset = below(world, 2) * below(world, 20);
    OPEN_BOTH(plan, openQueryLimit, limit, offset);
    replaceRows(plan, modelLimit(&plan->rows, limit, offset));
}

static QY_Aggregate randomAggregate(World *world, const Relation *rows)
{
    QY_Aggregate aggregate = {(QY_Function)below(world, QY_COUNT_DISTINCT + 1),
                              below(world, rows->width), 0};
    const Column column = rows->columns[aggregate.column];
    const DataType type = DT_BASE_TYPE(column.type);
    if ((aggregate.function == QY_SUM || aggregate.function == QY_AVG) &&
        (type == DT_STRING || type == DT_BYTES || type == DT_BOOL || column.rounded))
        aggregate.function = QY_MAX;
    return aggregate;
}

static void addGroup(World *world, Plan *plan)
{
    int columns[2];
    QY_Aggregate aggregates[5];
    const int columnCount = below(world, 3) ? 1 + below(world, 2) : 0;
    const int count = below(world, below(world, 2) ? 5 : 2) + (columnCount == 0);
    for (int i = 0; i < columnCount; i++)
        columns[i] = below(world, plan->rows.width);
    for (int i = 0; i < count; i++)
        aggregates[i] = randomAggregate(world, &plan->rows);
    if (columnCount == 0 && count == 2 && below(world, 2)) {
        aggregates[0].function = QY_MAX;
        aggregates[1] = (QY_Aggregate){QY_MIN, aggregates[0].column, NULL};
    }
    bool overflowed = false;
    Relation groups = modelGroup(&plan->rows, columns, columnCount, aggregates, count, &overflowed);
    if (overflowed) {
        free(groups.cells);
        return;
    }
    const QY_GroupAlgorithm algorithm = below(world, 2) ? QY_GROUP_HASH : QY_GROUP_SORT;
    OPEN_BOTH(plan, openQueryGroup, columns, columnCount, aggregates, count, algorithm,
              randomBudget(world));
    groups.ordered = algorithm == QY_GROUP_SORT;
    replaceRows(plan, groups);
}

/* Up to `wanted` pairs of columns whose types go together. */
static int matchColumns(World *world, const Relation *left, const Relation *right, QY_JoinKey *keys,
                        int wanted, bool (*match)(DataType, DataType))
{
    int count = 0;
    for (int tries = 0; tries < 30 && count < wanted; tries++) {
        const QY_JoinKey key = {below(world, left->width), below(world, right->width)};
        if (match(left->columns[key.left].type, right->columns[key.right].type))
            keys[count++] = key;
    }
    return count;
}

static Relation sortedByKeys(Relation rows, const QY_JoinKey *keys, int count)
{
    const QY_SortKey order[2] = {{keys[0].left, false}, {keys[count - 1].left, false}};
    const Relation sorted = modelSort(&rows, order, count);
    free(rows.cells);
    return sorted;
}

static void addJoin(World *world, Plan *left, Plan *right)
{
    static const QY_JoinAlgorithm algorithms[] = {QY_JOIN_HASH, QY_JOIN_MERGE, QY_JOIN_NESTED,
                                                  QY_JOIN_AUTO, QY_JOIN_AUTO};
    QY_JoinKey keys[2];
    const int count =
        matchColumns(world, &left->rows, &right->rows, keys, 1 + !below(world, 4), typesJoin);
    if (count == 0 || left->rows.width + right->rows.width > MOST_COLUMNS)
        return;
    const bool keepsLeft = below(world, 3) == 0;
    Relation rows = modelJoin(&left->rows, &right->rows, keys, count, keepsLeft, MOST_JOINED_ROWS);
    if (rows.count > MOST_JOINED_ROWS) {
        free(rows.cells);
        return;
    }
    const bool indexed = right->table >= 0 && world->indexed[right->table][keys[count - 1].right];
    const QY_JoinAlgorithm algorithm =
        indexed && below(world, 3) == 0 ? QY_JOIN_INDEX : algorithms[below(world, 5)];
    OPEN_BOTH(left, (keepsLeft ? openQueryLeftJoin : openQueryJoin), right->queries[each], keys,
              count, algorithm, randomBudget(world));
    right->queries[0] = right->queries[1] = NULL;
    if (algorithm == QY_JOIN_MERGE) {
        rows = sortedByKeys(rows, keys, count);
        rows.ordered = left->rows.ordered && right->rows.ordered;
    } else if (algorithm == QY_JOIN_INDEX) {
        rows.ordered = left->rows.ordered && isDistinctIn(&right->rows, keys[0].right);
    }
    replaceRows(left, rows);
}

static void addUnion(World *world, Plan *first, Plan *second)
{
    QY_JoinKey pairs[4];
    int columns[2][4];
    const int count = matchColumns(world, &first->rows, &second->rows, pairs, 1 + below(world, 4),
                                   typesGoTogether);
    if (count == 0)
        return;
    for (int i = 0; i < count; i++) {
        columns[0][i] = pairs[i].left;
        columns[1][i] = pairs[i].right;
    }
    project(first, columns[0], count);
    project(second, columns[1], count);
    const bool all = below(world, 2);
    if (all) {
        OPEN_BOTH(first, openQueryUnionAll, second->queries[each]);
    } else {
        OPEN_BOTH(first, openQueryUnion, second->queries[each], randomBudget(world));
    }
    second->queries[0] = second->queries[1] = NULL;
    replaceRows(first, modelUnion(&first->rows, &second->rows, all));
}

static void freePlan(Plan *plan)
{
    for (int each = 0; each < 2; each++)
        EXPECT_OK(closeQuery(plan->queries[each]));
    free(plan->rows.cells);
}

static Plan randomPlan(World *world, int depth)
{
    static void (*const unary[])(World *, Plan *) = {
        addFilter, addProjection, addTwoSorts, addLimit, addLimit, addGroup, addGroup};
    if (depth == 0)
        return randomScan(world);
    Plan plan = randomPlan(world, depth - 1);
    const int choice = below(world, 12);
    if (choice < 7) {
        unary[choice](world, &plan);
        return plan;
    }
    Plan other = randomPlan(world, below(world, depth));
    (choice < 11 ? addJoin : addUnion)(world, &plan, &other);
    freePlan(&other);
    return plan;
}

START_TEST(agreesWithTheModel)
{
    World world = {.random = {(uint64_t)_i}};
    for (int i = 0; i < TEXT_BYTES; i++) {
        world.text[i] = "aab\x01\xFF"[below(&world, 5)];
        world.bytes[i] = "a\0\0\x01\xFF"[below(&world, 5)];
    }
    for (int table = 0; table < TABLES; table++)
        makeTable(&world, table);
    int spilled = 0;
    for (int i = 0; i < QUERIES; i++) {
        Plan plan = randomPlan(&world, 1 + i % 3);
        QY_Stats stats;
        char *text;
        plan.queries[1]->isLiteral = true;
        for (int each = 0; each < 2; each++) {
            EXPECT_OK(describeQuery(plan.queries[each], &text));
            if (getenv("QUERY_PLANS"))
                fputs(text, stderr);
            free(text);
            expectRows(plan.queries[each], &plan.rows);
        }
        EXPECT_OK(getQueryStats(plan.queries[0], &stats));
        spilled += stats.bytesSpilled > 0;
        freePlan(&plan);
    }
    EXPECT(spilled > 0 && spilled < QUERIES);
    for (int table = 0; table < TABLES; table++) {
        EXPECT_OK(closeTable(&world.tables[table]));
        free(world.relations[table].cells);
        free(world.relations[table].ids);
    }
}
END_TEST

void addTests(TCase *tests)
{
    const char *seeds = getenv("QUERY_SEEDS");
    tcase_add_loop_test(tests, agreesWithTheModel, 0, seeds ? (int)strtol(seeds, NULL, 10) : SEEDS);
}
