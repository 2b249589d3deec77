/* Random trees of operators over random tables, against the model. */
#include <math.h>

#include "model.h"

enum { SEEDS = 12, TABLES = 5, QUERIES = 40, MOST_JOINED_ROWS = 6000, TEXT_BYTES = 1200 };

typedef struct {
    Random random;
    char text[TEXT_BYTES]; /* every string is a part of this */
    Relation relations[TABLES];
    RM_TableData tables[TABLES];
    bool indexed[TABLES][MOST_COLUMNS];
} World;

/* A query, and what it must give. */
typedef struct {
    QY_Query *query;
    Relation rows;
    int table; /* if the query is a scan; else -1 */
} Plan;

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
    } else if (value.dt == DT_STRING) {
        const int length = number % 5 ? number % 13 : number % 700;
        value.v.chars = world->text + number % 499;
        value.length = (size_t)(length < column.length ? length : column.length);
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
    static const DataType types[] = {DT_INT,    DT_INT,  DT_LONG,   DT_FLOAT,
                                     DT_DOUBLE, DT_BOOL, DT_STRING, DT_STRING};
    static const int lengths[] = {3, 12, 300, 700};
    const DataType type = types[below(world, 8)];
    return (Column){.type = below(world, 2) ? DT_OR_NULL(type) : type,
                    .length = type == DT_STRING ? lengths[below(world, 4)] : 0};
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
    storeRelation(&world->tables[table], (char[]){(char)('a' + table), 0}, relation);
    for (int i = 0; i < relation->width; i++) {
        world->indexed[table][i] = below(world, 3) > 0;
        if (world->indexed[table][i])
            EXPECT_OK(createIndex(&world->tables[table], i));
    }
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

static Expr *randomCondition(World *world, const Relation *rows, Condition *condition)
{
    static const OpType tests[] = {OP_COMP_EQUAL, OP_COMP_SMALLER, OP_COMP_SMALLER};
    *condition = (Condition){below(world, rows->width), tests[below(world, 3)], {.dt = DT_NULL}};
    if (rows->count > 0)
        condition->value = rowOf(rows, below(world, rows->count))[condition->column];
    Expr *expr;
    MAKE_ATTRREF(expr, condition->column);
    if (condition->value.dt == DT_NULL) {
        condition->test = OP_COMP_IS_NULL;
        MAKE_UNOP_EXPR(expr, expr, OP_COMP_IS_NULL);
        return expr;
    }
    ValueView typed = condition->value;
    typed.dt = DT_BASE_TYPE(rows->columns[condition->column].type);
    Value *value;
    Expr *constant;
    EXPECT_OK(viewToValue(&typed, &value));
    MAKE_CONS(constant, value);
    MAKE_BINOP_EXPR(expr, expr, constant, condition->test);
    return expr;
}

static Plan randomScan(World *world)
{
    static const int choices[] = {0, 1, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4};
    Plan plan = {.table = choices[below(world, 13)]};
    const Relation *rows = &world->relations[plan.table];
    Condition condition;
    Expr *expr = below(world, 4) ? NULL : randomCondition(world, rows, &condition);
    EXPECT_OK(openQueryScan(&plan.query, &world->tables[plan.table], expr));
    plan.rows = expr ? modelFilter(rows, &condition) : modelLimit(rows, rows->count, 0);
    freeExpr(expr);
    return plan;
}

static void addFilter(World *world, Plan *plan)
{
    Condition condition;
    Expr *expr = randomCondition(world, &plan->rows, &condition);
    EXPECT_OK(openQueryFilter(&plan->query, plan->query, expr));
    replaceRows(plan, modelFilter(&plan->rows, &condition));
    freeExpr(expr);
}

static void project(Plan *plan, const int *columns, int count)
{
    EXPECT_OK(openQueryProject(&plan->query, plan->query, columns, count));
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

/* Unordered rows are sorted by every column. Ordered ones are sorted by a few, to show stability.
 */
static void addSort(World *world, Plan *plan)
{
    QY_SortKey keys[MOST_COLUMNS];
    const int width = plan->rows.width;
    const int count = plan->rows.ordered ? 1 + below(world, 2) : width;
    const int first = below(world, width);
    for (int i = 0; i < count; i++)
        keys[i] = (QY_SortKey){(first + i) % width, below(world, 2)};
    EXPECT_OK(openQuerySort(&plan->query, plan->query, keys, count, randomBudget(world)));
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
    addSort(world, plan);
    if (below(world, 2))
        (below(world, 2) ? addProjection : addFilter)(world, plan);
    const int limit = below(world, below(world, 2) ? 30 : 2 * plan->rows.count + 2);
    const int offset = below(world, 2) * below(world, 20);
    EXPECT_OK(openQueryLimit(&plan->query, plan->query, limit, offset));
    replaceRows(plan, modelLimit(&plan->rows, limit, offset));
}

static QY_Aggregate randomAggregate(World *world, const Relation *rows)
{
    QY_Aggregate aggregate = {(QY_Function)below(world, QY_AVG + 1), below(world, rows->width), 0};
    const Column column = rows->columns[aggregate.column];
    const DataType type = DT_BASE_TYPE(column.type);
    if ((aggregate.function == QY_SUM || aggregate.function == QY_AVG) &&
        (type == DT_STRING || type == DT_BOOL || column.rounded))
        aggregate.function = QY_MAX;
    return aggregate;
}

static void addGroup(World *world, Plan *plan)
{
    int columns[2];
    QY_Aggregate aggregates[5];
    const int columnCount = below(world, 6) ? 1 + below(world, 2) : 0;
    const int count = below(world, 5) + (columnCount == 0);
    for (int i = 0; i < columnCount; i++)
        columns[i] = below(world, plan->rows.width);
    for (int i = 0; i < count; i++)
        aggregates[i] = randomAggregate(world, &plan->rows);
    bool overflowed = false;
    Relation groups = modelGroup(&plan->rows, columns, columnCount, aggregates, count, &overflowed);
    if (overflowed) {
        free(groups.cells);
        return;
    }
    const QY_GroupAlgorithm algorithm = below(world, 2) ? QY_GROUP_HASH : QY_GROUP_SORT;
    EXPECT_OK(openQueryGroup(&plan->query, plan->query, columns, columnCount, aggregates, count,
                             algorithm, randomBudget(world)));
    groups.ordered = algorithm == QY_GROUP_SORT;
    replaceRows(plan, groups);
}

/* Up to `wanted` pairs of columns whose types go together. */
static int matchColumns(World *world, const Relation *left, const Relation *right, QY_JoinKey *keys,
                        int wanted)
{
    int count = 0;
    for (int tries = 0; tries < 30 && count < wanted; tries++) {
        const QY_JoinKey key = {below(world, left->width), below(world, right->width)};
        if (typesGoTogether(left->columns[key.left].type, right->columns[key.right].type))
            keys[count++] = key;
    }
    return count;
}

static void addJoin(World *world, Plan *left, Plan *right)
{
    QY_JoinKey keys[2];
    const int count = matchColumns(world, &left->rows, &right->rows, keys, 1 + !below(world, 4));
    if (count == 0 || left->rows.width + right->rows.width > MOST_COLUMNS)
        return;
    Relation rows = modelJoin(&left->rows, &right->rows, keys, count, MOST_JOINED_ROWS);
    if (rows.count > MOST_JOINED_ROWS) {
        free(rows.cells);
        return;
    }
    const bool indexed = right->table >= 0 && world->indexed[right->table][keys[count - 1].right];
    const QY_JoinAlgorithm algorithm =
        indexed && below(world, 2) ? QY_JOIN_INDEX : (QY_JoinAlgorithm)below(world, QY_JOIN_INDEX);
    EXPECT_OK(openQueryJoin(&left->query, left->query, right->query, keys, count, algorithm,
                            randomBudget(world)));
    right->query = NULL;
    replaceRows(left, rows);
}

static void addUnion(World *world, Plan *first, Plan *second)
{
    QY_JoinKey pairs[4];
    int columns[2][4];
    const int count = matchColumns(world, &first->rows, &second->rows, pairs, 1 + below(world, 4));
    if (count == 0)
        return;
    for (int i = 0; i < count; i++) {
        columns[0][i] = pairs[i].left;
        columns[1][i] = pairs[i].right;
    }
    project(first, columns[0], count);
    project(second, columns[1], count);
    const bool all = below(world, 2);
    EXPECT_OK(
        all ? openQueryUnionAll(&first->query, first->query, second->query)
            : openQueryUnion(&first->query, first->query, second->query, randomBudget(world)));
    second->query = NULL;
    replaceRows(first, modelUnion(&first->rows, &second->rows, all));
}

static void freePlan(Plan *plan)
{
    EXPECT_OK(closeQuery(plan->query));
    free(plan->rows.cells);
}

static Plan randomPlan(World *world, int depth)
{
    static void (*const unary[])(World *, Plan *) = {addFilter, addProjection, addTwoSorts,
                                                     addLimit,  addGroup,      addGroup};
    if (depth == 0)
        return randomScan(world);
    Plan plan = randomPlan(world, depth - 1);
    const int choice = below(world, 11);
    if (choice < 6) {
        unary[choice](world, &plan);
        return plan;
    }
    Plan other = randomPlan(world, below(world, depth));
    (choice < 10 ? addJoin : addUnion)(world, &plan, &other);
    freePlan(&other);
    return plan;
}

START_TEST(agreesWithTheModel)
{
    World world = {.random = {(uint64_t)_i}};
    for (int i = 0; i < TEXT_BYTES; i++)
        world.text[i] = "aab\x01\xFF"[below(&world, 5)];
    for (int table = 0; table < TABLES; table++)
        makeTable(&world, table);
    int spilled = 0;
    for (int i = 0; i < QUERIES; i++) {
        Plan plan = randomPlan(&world, 1 + i % 3);
        QY_Stats stats;
        expectRows(plan.query, &plan.rows);
        EXPECT_OK(getQueryStats(plan.query, &stats));
        spilled += stats.bytesSpilled > 0;
        freePlan(&plan);
    }
    EXPECT(spilled > 0 && spilled < QUERIES);
    for (int table = 0; table < TABLES; table++) {
        EXPECT_OK(closeTable(&world.tables[table]));
        free(world.relations[table].cells);
    }
}
END_TEST

void addTests(TCase *tests)
{
    const char *seeds = getenv("QUERY_SEEDS");
    tcase_add_loop_test(tests, agreesWithTheModel, 0, seeds ? (int)strtol(seeds, NULL, 10) : SEEDS);
}
