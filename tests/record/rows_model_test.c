/*
 * Seeded random work on rows as views, with long values, wide indexes and changing columns, and on
 * an array of rows, which must agree at every step.
 */
#include <math.h>
#include <stdlib.h>

#include "ex_value.h"
#include "fixture.h"
#include "table_alter.h"
#include "table_rows.h"

enum { ID, GROUP, NAME, DATA, SCORE, FIRST_ADDED, MOST_COLUMNS = 9 };
enum { MOST_ROWS = 60, IDS = 90, STEPS = 900, LONGEST = 20000, ENDINGS = 3 };

static const struct {
    int columns[3];
    int count;
    bool unique;
} indexes[] = {{{ID}, 1, true},          {{GROUP}, 1, false},          {{NAME}, 1, false},
               {{DATA}, 1, false},       {{SCORE}, 1, true},           {{GROUP, NAME}, 2, false},
               {{NAME, GROUP}, 2, true}, {{DATA, SCORE, ID}, 3, false}};
enum { INDEXES = sizeof indexes / sizeof *indexes };

typedef struct {
    ValueView values[MOST_COLUMNS];
    RID id;
} Row;

typedef struct {
    Row rows[MOST_ROWS];
    int count;
    DataType types[MOST_COLUMNS];
    int columns;
    bool indexed[INDEXES];
} State;

typedef struct {
    Table table;
    Random random;
    State now;
    State committed;
    size_t maxKeyBytes;
    int names; /* that have been given to columns */
    long longValues;
    long refusals;
} Model;

static int below(Model *model, int bound)
{
    return randomBelow(&model->random, bound);
}

/* ---- Values. Each is the end of a long run, so many share their beginning. ---- */

static ValueView randomChars(Model *model, DataType type)
{
    static char runs[2][ENDINGS][LONGEST];
    const int ending = below(model, ENDINGS);
    char *run = runs[type == DT_BYTES][ending];
    if (type == DT_STRING && !run[0])
        memset(run, 'm', LONGEST);
    run[LONGEST - 1] = (char)(type == DT_BYTES ? ending : 'l' + ending);
    const int kind = below(model, 12);
    const int length = kind == 0 ? 8190 + below(model, 5)
                                 : below(model, kind == 1   ? LONGEST
                                                : kind == 2 ? 200
                                                            : 4);
    model->longValues += length > 8192;
    return ex_charsView(type, run + LONGEST - length, (size_t)length);
}

static ValueView randomValue(Model *model, int column)
{
    const DataType type = DT_BASE_TYPE(model->now.types[column]);
    if (DT_IS_NULLABLE(model->now.types[column]) && below(model, 6) == 0)
        return viewOfNull();
    if (ex_hasLength(type))
        return randomChars(model, type);
    if (type == DT_DOUBLE)
        return viewOfReal(below(model, 20) ? below(model, column == SCORE ? IDS : 9) - 4.0 : NAN);
    return viewOfInt(below(model, column == ID ? IDS : 6) - 3);
}

/* NULL first and NaN last. */
static int compareValues(const ValueView *a, const ValueView *b)
{
    const int ranks[] = {a->dt == DT_NULL ? -1 : !ex_isOrdered(a),
                         b->dt == DT_NULL ? -1 : !ex_isOrdered(b)};
    if (ranks[0] || ranks[1])
        return ranks[0] - ranks[1];
    return (ex_compare(a, b) == EX_GREATER) - (ex_compare(a, b) == EX_LESS);
}

static Row *rowWith(State *state, const ValueView *id)
{
    for (int i = 0; i < state->count; i++)
        if (state->rows[i].values[ID].v.integer == id->v.integer)
            return &state->rows[i];
    return NULL;
}

static void expectRow(const State *state, const Row *row, const ValueView *values)
{
    for (int i = 0; i < state->columns; i++) {
        EXPECT(compareValues(&row->values[i], &values[i]) == 0);
        EXPECT(values[i].dt == DT_NULL || values[i].dt == DT_BASE_TYPE(state->types[i]));
    }
}

/* ---- What the indexes refuse ---- */

static bool clash(int index, const Row *a, const Row *b)
{
    for (int i = 0; i < indexes[index].count; i++) {
        const int column = indexes[index].columns[i];
        if (ex_compare(&a->values[column], &b->values[column]) != EX_EQUAL)
            return false;
    }
    return true;
}

/* Only one unique index has text, and a number after it. */
static bool isTooLong(const Model *model, int index, const Row *row)
{
    const ValueView *name = &row->values[NAME];
    const size_t size =
        (name->dt == DT_NULL ? 1 : name->length + 2) + (row->values[GROUP].dt == DT_NULL ? 1 : 5);
    return indexes[index].columns[0] == NAME && size > model->maxKeyBytes;
}

static bool refuses(const Model *model, int index, const Row *row, const Row *replaced)
{
    if (!indexes[index].unique)
        return false;
    for (int i = 0; i < model->now.count; i++)
        if (&model->now.rows[i] != replaced && clash(index, row, &model->now.rows[i]))
            return true;
    return isTooLong(model, index, row);
}

static bool expectOutcome(Model *model, bool refused, RC rc)
{
    if (refused)
        EXPECT(rc == RC_IM_KEY_ALREADY_EXISTS || rc == RC_IM_KEY_TOO_LONG);
    else
        EXPECT_OK(rc);
    model->refusals += refused;
    return !refused;
}

static void store(Model *model, const Row *row, Row *replaced, RC rc)
{
    bool refused = false;
    for (int index = 0; index < INDEXES; index++)
        refused |= model->now.indexed[index] && refuses(model, index, row, replaced);
    if (expectOutcome(model, refused, rc))
        *(replaced ? replaced : &model->now.rows[model->now.count++]) = *row;
}

/* ---- Changing rows ---- */

static void addRow(Model *model)
{
    State *now = &model->now;
    Row row = {0};
    if (now->count == MOST_ROWS)
        return;
    for (int i = 0; i < now->columns; i++)
        row.values[i] = randomValue(model, i);
    if (below(model, 2))
        store(model, &row, NULL, insertRow(&model->table.rel, row.values, now->columns));
    else
        store(model, &row, rowWith(now, &row.values[ID]),
              putRow(&model->table.rel, row.values, now->columns));
}

static void changeRow(Model *model)
{
    RM_TableData *rel = &model->table.rel;
    const ValueView key = randomValue(model, ID);
    Row *old = rowWith(&model->now, &key);
    const int columns[] = {below(model, model->now.columns), below(model, model->now.columns)};
    const ValueView values[] = {randomValue(model, columns[0]), randomValue(model, columns[1])};
    if (below(model, 4) == 0) {
        EXPECT_RC(old ? RC_OK : RC_IM_KEY_NOT_FOUND, deleteRow(rel, &key));
        if (old)
            *old = model->now.rows[--model->now.count];
    } else if (!old) {
        EXPECT_RC(RC_IM_KEY_NOT_FOUND, updateRow(rel, &key, columns, values, 2));
    } else {
        Row row = *old;
        row.values[columns[0]] = values[0];
        row.values[columns[1]] = values[1];
        store(model, &row, old, updateRow(rel, &key, columns, values, 2));
    }
}

/* What getRow gave may go straight back in. */
static void copyRow(Model *model)
{
    State *now = &model->now;
    ValueView values[MOST_COLUMNS];
    const ValueView key = randomValue(model, ID);
    const Row *old = rowWith(now, &key);
    EXPECT_RC(old ? RC_OK : RC_IM_KEY_NOT_FOUND,
              getRow(&model->table.rel, &key, NULL, values, now->columns));
    if (!old || now->count == MOST_ROWS)
        return;
    expectRow(now, old, values);
    Row row = *old;
    row.values[ID] = values[ID] = randomValue(model, ID);
    store(model, &row, rowWith(now, &values[ID]), putRow(&model->table.rel, values, now->columns));
}

/* ---- Scans ---- */

static int compareWithBound(const Row *row, const int *columns, const RM_Bound *bound, bool partial)
{
    int order = 0;
    for (int i = 0; i < bound->count && order == 0; i++) {
        ValueView value = row->values[columns[i]];
        if (partial && i == bound->count - 1 && value.length > bound->values[i].length)
            value.length = bound->values[i].length;
        order = compareValues(&value, &bound->values[i]);
    }
    return order;
}

static bool isWithin(const Row *row, const RM_IndexRange *range)
{
    const int low = compareWithBound(row, range->columns, &range->low, false);
    const int high = compareWithBound(row, range->columns, &range->high, false);
    return (range->columnCount > 1 || ex_isOrdered(&row->values[range->columns[0]])) &&
           compareWithBound(row, range->columns, &range->prefix, range->partialPrefix) == 0 &&
           low >= (range->low.count && range->excludeLow) &&
           high <= -(range->high.count && range->excludeHigh);
}

static RM_Bound randomBound(Model *model, int index, ValueView *values, bool *flag)
{
    const int count = below(model, 2) ? 0 : 1 + below(model, indexes[index].count);
    for (int i = 0; i < count; i++)
        values[i] = randomValue(model, indexes[index].columns[i]);
    *flag = below(model, 2);
    return (RM_Bound){values, count};
}

/* Beyond a key's length the order is that of the RIDs. */
static void expectOrder(const RM_IndexRange *range, const Row *before, const Row *after)
{
    int order = 0;
    for (int i = 0; i < range->columnCount && order == 0; i++) {
        const int column = range->columns[i];
        if (before->values[column].length > 3 && after->values[column].length > 3)
            return;
        order = compareValues(&before->values[column], &after->values[column]);
    }
    if (order == 0)
        order = before->id.page != after->id.page ? before->id.page - after->id.page
                                                  : before->id.slot - after->id.slot;
    EXPECT(range->backwards ? order > 0 : order < 0);
}

static void scanIndex(Model *model)
{
    State *now = &model->now;
    const int index = below(model, INDEXES);
    ValueView ends[3][3];
    RM_IndexRange range = {indexes[index].columns, indexes[index].count,
                           .backwards = below(model, 2)};
    range.prefix = randomBound(model, index, ends[0], &range.partialPrefix);
    range.low = randomBound(model, index, ends[1], &range.excludeLow);
    range.high = randomBound(model, index, ends[2], &range.excludeHigh);
    range.partialPrefix &=
        range.prefix.count > 0 && ex_hasLength(ends[0][range.prefix.count - 1].dt);
    RM_ScanHandle scan;
    EXPECT_RC(now->indexed[index] ? RC_OK : RC_RM_INDEX_NOT_FOUND,
              startIndexScan(&model->table.rel, &scan, &range));
    if (!now->indexed[index])
        return;
    int expected = 0;
    for (int i = 0; i < now->count; i++)
        expected += isWithin(&now->rows[i], &range);
    const Row *last = NULL;
    for (Row found; expected > 0; expected--) {
        EXPECT_OK(nextRow(&scan, NULL, found.values, now->columns, &found.id));
        Row *row = rowWith(now, &found.values[ID]);
        EXPECT(row && row != last && isWithin(row, &range));
        expectRow(now, row, found.values);
        row->id = found.id;
        if (last)
            expectOrder(&range, last, row);
        last = row;
    }
    EXPECT_RC(RC_RM_NO_MORE_TUPLES, nextRow(&scan, NULL, NULL, 0, NULL));
    EXPECT_OK(closeScan(&scan));
}

static void expectTable(State *state, Table *table)
{
    RM_ScanHandle scan;
    ValueView values[MOST_COLUMNS];
    int named = 0;
    startWhere(table, &scan, NULL);
    for (int i = 0; i < state->count; i++) {
        EXPECT_OK(nextRow(&scan, NULL, values, state->columns, NULL));
        const Row *row = rowWith(state, &values[ID]);
        EXPECT(row);
        expectRow(state, row, values);
        named += values[NAME].dt != DT_NULL &&
                 compareValues(&values[NAME],
                               &(ValueView){DT_STRING, .v.chars = "mmm", .length = 3}) > 0;
    }
    EXPECT(drain(table, &scan) == 0 && table->rel.schema->numAttr == state->columns);
    EXPECT(countWhere(table, "name > 'mmm' AND id < 1000") == named);
    EXPECT_OK(verifyTable(&table->rel));
}

/* ---- Indexes and columns ---- */

static void toggleIndex(Model *model)
{
    State *now = &model->now;
    const int index = 1 + below(model, INDEXES - 1);
    RM_TableData *rel = &model->table.rel;
    if (now->indexed[index]) {
        EXPECT_OK(dropIndexOn(rel, indexes[index].columns, indexes[index].count));
        now->indexed[index] = false;
        return;
    }
    bool refused = false;
    for (int i = 0; i < now->count; i++)
        refused |= refuses(model, index, &now->rows[i], &now->rows[i]);
    now->indexed[index] = expectOutcome(
        model, refused,
        createIndexOn(rel, indexes[index].columns, indexes[index].count, indexes[index].unique));
}

static void addOrDropColumn(Model *model)
{
    static const DataType types[] = {DT_INT, DT_STRING, DT_BYTES, DT_DOUBLE};
    State *now = &model->now;
    char name[16];
    const int column = FIRST_ADDED + below(model, MOST_COLUMNS - FIRST_ADDED);
    if (column < now->columns && below(model, 2)) {
        EXPECT_OK(dropColumn(&model->table.rel, column));
        const size_t after = (size_t)(--now->columns - column);
        memmove(&now->types[column], &now->types[column + 1], after * sizeof(DataType));
        for (Row *row = now->rows; row < now->rows + now->count; row++)
            memmove(&row->values[column], &row->values[column + 1], after * sizeof(ValueView));
    } else if (now->columns < MOST_COLUMNS) {
        const DataType type = types[below(model, 4)];
        const bool nullable = below(model, 2);
        now->types[now->columns] = nullable ? DT_OR_NULL(type) : type;
        snprintf(name, sizeof name, "c%d", model->names++);
        EXPECT_OK(addColumn(&model->table.rel, name, now->types[now->columns], 0));
        for (Row *row = now->rows; row < now->rows + now->count; row++)
            row->values[now->columns] = (ValueView){.dt = nullable ? DT_NULL : type};
        now->columns++;
    }
}

/* The key goes between the two widths, and an added number between int and double. */
static void retype(Model *model)
{
    State *now = &model->now;
    const int column = below(model, 2) ? ID : now->columns - 1;
    const DataType old = DT_BASE_TYPE(now->types[column]);
    if (column == SCORE || ex_hasLength(old))
        return;
    const DataType type = old != DT_INT ? DT_INT : column == ID ? DT_LONG : DT_DOUBLE;
    const DataType declared = (DataType)((int)now->types[column] - (int)old + (int)type);
    bool hasNan = false;
    for (int i = 0; i < now->count; i++)
        hasNan |= now->rows[i].values[column].dt == DT_DOUBLE &&
                  isnan(now->rows[i].values[column].v.real);
    EXPECT_RC(hasNan ? RC_RM_OVERFLOW : RC_OK,
              retypeColumn(&model->table.rel, column, declared, 0));
    if (!hasNan)
        now->types[column] = declared;
}

/* ---- Transactions and upkeep ---- */

static void expectCopy(Model *model, RC rc)
{
    EXPECT_OK(rc);
    Table copy = useTable("copy", 3);
    expectTable(&model->committed, &copy);
    finish(&copy);
    EXPECT_OK(deleteTable("copy"));
}

static void endTransaction(Model *model)
{
    RM_TableData *rel = &model->table.rel;
    RM_SalvageReport report;
    const int choice = below(model, 12);
    if (choice < 3) {
        EXPECT_OK(rollbackTable(rel));
        model->now = model->committed;
    } else if (choice == 3) {
        expectCopy(model, backupTable(rel, "copy"));
    } else {
        EXPECT_OK(choice == 4 ? compactTable(rel) : commitTable(rel));
        model->committed = model->now;
    }
    if (choice == 5) {
        finish(&model->table);
        expectCopy(model, salvageTable("r", "copy", NULL, NULL, &report));
        EXPECT(report.recordsLost == 0 && report.pagesLost == 0);
        model->table = useTable("r", 3);
    }
    expectTable(&model->now, &model->table);
}

static void emptyTable(Model *model)
{
    int64_t deleted;
    if (below(model, 4) > 0)
        return;
    EXPECT_OK(deleteRecordsWhere(&model->table.rel, RM_ALL_RECORDS, &deleted));
    EXPECT(deleted == model->now.count);
    model->now.count = 0;
}

static void startModel(Model *model, int pageSize, uint64_t seed)
{
    *model = (Model){.random = {seed}, .now = {.columns = FIRST_ADDED, .indexed = {true}}};
    model->table = makeTable("*id:i group:i? name:s0? data:x0? score:d?",
                             (RM_Options){.pageSize = pageSize}, 3);
    memcpy(model->now.types, model->table.rel.schema->dataTypes, FIRST_ADDED * sizeof(DataType));
    model->committed = model->now;
    BTreeHandle *tree;
    BT_Info info;
    EXPECT_OK(createIndexOn(&model->table.rel, (const int[]){NAME, GROUP}, 2, true));
    EXPECT_OK(openIndexOn(&model->table.rel, (const int[]){NAME, GROUP}, 2, &tree));
    EXPECT_OK(getTreeInfo(tree, &info));
    EXPECT_OK(closeBtree(tree));
    EXPECT_OK(rollbackTable(&model->table.rel));
    model->maxKeyBytes = (size_t)info.maxKeyBytes;
}

START_TEST(rowsAgreeWithTheModel)
{
    static const struct {
        void (*act)(Model *model);
        int weight;
    } actions[] = {{addRow, 30},    {changeRow, 20},      {copyRow, 8},
                   {scanIndex, 30}, {toggleIndex, 3},     {emptyTable, 1},
                   {retype, 2},     {addOrDropColumn, 2}, {endTransaction, 4}};
    static Model model;
    const char *rounds = getenv("MODEL_ROUNDS");
    for (long round = 0; round < (rounds ? strtol(rounds, NULL, 10) : 1); round++) {
        startModel(&model, (int[]){128, 256, 1024, 4096}[_i], (uint64_t)(round * 4 + _i));
        for (int step = 0; step < STEPS; step++) {
            int at = 0;
            for (int choice = below(&model, 100); choice >= actions[at].weight; at++)
                choice -= actions[at].weight;
            actions[at].act(&model);
            expectNoPins(&model.table);
        }
        EXPECT(model.longValues > 20 && model.refusals > 5);
        finish(&model.table);
        EXPECT_OK(deleteTable("r"));
    }
}
END_TEST

void addTests(TCase *tests)
{
    tcase_add_loop_test(tests, rowsAgreeWithTheModel, 0, 4);
}
