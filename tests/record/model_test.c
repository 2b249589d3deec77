/* Seeded random work on a table and on an array of records, which must agree at every step. */
#include <math.h>

#include "fixture.h"

enum { ID, GROUP, NAME, SCORE, SERIAL, ATTRS };
enum { MOST_ROWS = 250, STEPS = 2500, IDS = 400, GROUPS = 12, MOST_RECORD_BYTES = 20100 };

static const struct {
    const char *schema;
    RM_Options options;
    int frames;
} setups[] = {
    {"*id:i group:i? name:s100? score:d? serial:i", {.pageSize = 64}, 3},
    {"*id:i group:i? name:s100 score:d? serial:i", {.pageSize = 128, .shortRids = true}, 3},
    {"*id:i group:i name:s300? score:d serial:i", {.pageSize = 256, .repeatingKey = true}, 4},
    {"id:i group:i? name:s600? score:d? serial:i", {.pageSize = 512}, 3},
    {"id:i group:i? *name:s200 score:d? serial:i", {.pageSize = 256}, 8},
    {"*id:i *group:i name:s40? score:d? serial:i", {.pageSize = 128}, 3},
    {"id:i *group:i *name:s150 *score:d serial:i", {.pageSize = 256}, 5},
    {"id:i *group:i *name:s30 score:d? serial:i", {.pageSize = 512, .repeatingKey = true}, 0},
    {"id:i group:i? name:s20 *score:d serial:i", {.pageSize = 1024}, 0},
    {"*id:i group:i? name:s5000? score:d? serial:i", {0}, 3},
    {"*id:i group:i? name:s20000 score:d? serial:i", {.pageSize = 65536}, 3},
};

/* Every version of a record lives until the test ends, so a state is a cheap array of them. */
typedef struct {
    Record rows[MOST_ROWS];
    int count;
    bool indexed[ATTRS];
} State;

/* A scan that goes on while the table changes. */
typedef struct {
    bool open;
    RM_ScanHandle scan;
    Expr *condition;
    bool owed[STEPS]; /* by serial: it has met the condition ever since the scan began */
    bool seen[STEPS];
} Watcher;

typedef struct {
    Table table;
    Random random;
    size_t recordSize;
    size_t maxKeyBytes;
    bool uniqueKey;
    State now;
    State committed;
    Watcher watcher;
    int step;
    char **versions;
    size_t versionCount;
} Model;

static int below(Model *model, int bound)
{
    return randomBelow(&model->random, bound);
}

static const Schema *schemaOf(const Model *model)
{
    return model->table.rel.schema;
}

static const char *fieldOf(const Model *model, const Record *record, int attr, size_t *size)
{
    const int from = getSchemaAttrOffset(schemaOf(model), attr);
    *size = attr == NAME ? (size_t)schemaOf(model)->typeLength[NAME] : attr == SCORE ? 8 : 4;
    return record->data + from;
}

static int serialOf(const Model *model, const Record *record)
{
    size_t size = 0;
    int serial = 0;
    memcpy(&serial, fieldOf(model, record, SERIAL, &size), sizeof serial);
    return serial;
}

static Record newVersion(Model *model, const Record *from)
{
    char **versions = realloc((void *)model->versions, (model->versionCount + 1) * sizeof(char *));
    char *data = malloc(model->recordSize);
    EXPECT(versions && data);
    model->versions = versions;
    versions[model->versionCount++] = memcpy(data, from->data, model->recordSize);
    return (Record){from->id, data};
}

/* ---- Random values and conditions ---- */

/* Names share long beginnings, so that an index of beginnings cannot tell them apart. */
static char *randomName(Model *model, char *text, int longest)
{
    const int length = below(model, below(model, 4) ? 4 : longest + 1);
    memset(text, 'm', (size_t)length);
    text[length] = '\0';
    if (length)
        text[length - 1] = (char)('k' + below(model, 5));
    return text;
}

static Value randomValue(Model *model, int attr)
{
    static char text[MOST_RECORD_BYTES];
    if (DT_IS_NULLABLE(schemaOf(model)->dataTypes[attr]) && below(model, 8) == 0)
        return (Value){.dt = DT_NULL};
    if (attr == NAME)
        return stringValue(randomName(model, text, schemaOf(model)->typeLength[NAME]));
    if (attr == SCORE)
        return (Value){DT_DOUBLE,
                       {.doubleV = below(model, 30) ? below(model, IDS) / 4.0 - 9 : NAN}};
    return intValue(below(model, attr == ID ? IDS : GROUPS) - 3);
}

static int printComparison(Model *model, char *to, size_t room)
{
    static const char *const signs[] = {"=", "=", "=", "<", "<=", ">", ">=", "<>"};
    const char *sign = signs[below(model, 8)];
    char name[300];
    const int low = below(model, IDS) - 3;
    switch (below(model, 7)) {
    case 0:
        return snprintf(to, room, "id %s %d", sign, low);
    case 1:
        return snprintf(to, room, "id BETWEEN %d AND %d.5", low, low + below(model, 50));
    case 2:
    case 3:
        return snprintf(to, room, "%d %s \"group\"", below(model, GROUPS) - 3, sign);
    case 4:
        return snprintf(to, room, "name %s '%s'", sign, randomName(model, name, 120));
    case 5:
        return snprintf(to, room, "score %s %g", sign, low / 4.0 - 9);
    default:
        return snprintf(to, room, "score > %d AND score <= %d", low / 4 - 9, low / 4);
    }
}

static Expr *randomCondition(Model *model)
{
    char text[1000];
    if (below(model, 20) == 0)
        return NULL;
    size_t at = (size_t)printComparison(model, text, sizeof text);
    for (int more = below(model, 3); more > 0; more--) {
        at += (size_t)snprintf(text + at, sizeof text - at, below(model, 6) ? " AND " : " OR ");
        at += (size_t)printComparison(model, text + at, sizeof text - at);
    }
    return conditionFrom(&model->table, text);
}

static bool meets(const Model *model, const Record *record, const Expr *condition)
{
    Value *verdict = NULL;
    if (!condition)
        return true;
    EXPECT_OK(evalExpr(record, schemaOf(model), condition, &verdict));
    const bool met = verdict->dt == DT_BOOL && verdict->v.boolV;
    freeVal(verdict);
    return met;
}

/* ---- What the model expects of a key ---- */

static bool sameKey(const Model *model, const Record *a, const Record *b)
{
    for (int i = 0; i < schemaOf(model)->keySize; i++) {
        size_t size = 0;
        const int attr = schemaOf(model)->keyAttrs[i];
        const char *field = fieldOf(model, a, attr, &size);
        if (memcmp(field, fieldOf(model, b, attr, &size), size) != 0)
            return false;
    }
    return true;
}

/* Whether the table should take rows[at] of a state. */
static bool isAcceptable(const Model *model, const State *state, int at)
{
    const Schema *schema = schemaOf(model);
    const bool inParts = schema->keySize > 1;
    size_t keyBytes = 0;
    for (int i = 0; i < schema->keySize; i++) {
        size_t size = 0;
        double score = 0;
        const char *field = fieldOf(model, &state->rows[at], schema->keyAttrs[i], &size);
        if (schema->keyAttrs[i] == SCORE)
            memcpy(&score, field, sizeof score);
        if (isnan(score))
            return false;
        keyBytes += inParts + (schema->keyAttrs[i] == NAME ? strnlen(field, size) + inParts : size);
    }
    for (int i = 0; model->uniqueKey && i < state->count; i++)
        if (i != at && sameKey(model, &state->rows[i], &state->rows[at]))
            return false;
    return keyBytes <= model->maxKeyBytes;
}

static void settle(Model *model, const State *wanted, bool acceptable, RC rc)
{
    if (acceptable) {
        EXPECT_OK(rc);
        model->now = *wanted;
    } else {
        EXPECT(rc == RC_IM_KEY_ALREADY_EXISTS || rc == RC_IM_KEY_TOO_LONG ||
               rc == RC_INVALID_ARGUMENT);
    }
}

/* ---- Steps ---- */

static void insertOne(Model *model)
{
    State wanted = model->now;
    if (wanted.count == MOST_ROWS)
        return;
    for (int attr = 0; attr < SERIAL; attr++)
        setValue(&model->table, attr, randomValue(model, attr));
    setValue(&model->table, SERIAL, intValue(model->step));
    Record *row = &wanted.rows[wanted.count++];
    *row = newVersion(model, model->table.record);
    const RC rc = insertRecord(&model->table.rel, row);
    settle(model, &wanted, isAcceptable(model, &wanted, wanted.count - 1), rc);
}

static void updateOne(Model *model, int at)
{
    State wanted = model->now;
    Record *row = &wanted.rows[at];
    *row = newVersion(model, row);
    for (int attr = 0; attr < SERIAL; attr++) {
        const Value value = randomValue(model, attr);
        if (below(model, 2))
            EXPECT_OK(setAttr(row, schemaOf(model), attr, &value));
    }
    settle(model, &wanted, isAcceptable(model, &wanted, at), updateRecord(&model->table.rel, row));
}

static void deleteOne(Model *model, int at)
{
    const RID rid = model->now.rows[at].id;
    EXPECT_OK(deleteRecord(&model->table.rel, rid));
    EXPECT_RC(RC_RM_RECORD_NOT_FOUND, getRecord(&model->table.rel, rid, model->table.record));
    model->now.rows[at] = model->now.rows[--model->now.count];
}

static void updateWhere(Model *model, const Expr *condition)
{
    State wanted = model->now;
    const int attr = below(model, SERIAL);
    const Value value = randomValue(model, attr);
    int64_t matches = 0;
    for (int i = 0; i < wanted.count; i++) {
        if (meets(model, &wanted.rows[i], condition)) {
            wanted.rows[i] = newVersion(model, &wanted.rows[i]);
            EXPECT_OK(setAttr(&wanted.rows[i], schemaOf(model), attr, &value));
            matches++;
        }
    }
    bool acceptable = true;
    for (int i = 0; acceptable && i < wanted.count; i++)
        acceptable =
            wanted.rows[i].data == model->now.rows[i].data || isAcceptable(model, &wanted, i);
    int64_t changed = -1;
    settle(model, &wanted, acceptable,
           updateRecordsWhere(&model->table.rel, condition ? condition : RM_ALL_RECORDS,
                              &(RM_Assignment){attr, &value}, 1, &changed));
    EXPECT(changed == (acceptable ? matches : 0));
}

static void deleteWhere(Model *model, const Expr *condition)
{
    State *state = &model->now;
    int64_t changed = -1;
    EXPECT_OK(
        deleteRecordsWhere(&model->table.rel, condition ? condition : RM_ALL_RECORDS, &changed));
    for (int i = state->count; i-- > 0;) {
        if (meets(model, &state->rows[i], condition)) {
            state->rows[i] = state->rows[--state->count];
            changed--;
        }
    }
    EXPECT(changed == 0);
}

static void toggleIndex(Model *model)
{
    const int attr = below(model, SERIAL);
    if (schemaOf(model)->keySize == 1 && schemaOf(model)->keyAttrs[0] == attr)
        return;
    EXPECT_OK((model->now.indexed[attr] ? dropIndex : createIndex)(&model->table.rel, attr));
    model->now.indexed[attr] ^= true;
}

/* The model's row that the table's record claims to be. */
static Record *modelRow(Model *model)
{
    const Record *record = model->table.record;
    const int serial = serialOf(model, record);
    int at = 0;
    while (at < model->now.count && serialOf(model, &model->now.rows[at]) != serial)
        at++;
    EXPECT(at < model->now.count);
    EXPECT(memcmp(model->now.rows[at].data, record->data, model->recordSize) == 0);
    return &model->now.rows[at];
}

/* ---- Scans ---- */

static void startWatcher(Model *model, Watcher *watcher, Expr *condition)
{
    *watcher = (Watcher){.open = true, .condition = condition};
    EXPECT_OK(startScan(&model->table.rel, &watcher->scan, condition));
    for (int i = 0; i < model->now.count; i++)
        watcher->owed[serialOf(model, &model->now.rows[i])] =
            meets(model, &model->now.rows[i], condition);
}

static void stopWatcher(Watcher *watcher)
{
    if (!watcher->open)
        return;
    EXPECT_OK(closeScan(&watcher->scan));
    freeExpr(watcher->condition);
    watcher->open = false;
}

static void forgiveWhatChanged(Model *model, Watcher *watcher)
{
    bool stillOwed[STEPS] = {false};
    for (int i = 0; i < model->now.count; i++) {
        const int serial = serialOf(model, &model->now.rows[i]);
        stillOwed[serial] =
            watcher->owed[serial] && meets(model, &model->now.rows[i], watcher->condition);
    }
    memcpy(watcher->owed, stillOwed, sizeof stillOwed);
}

static void advance(Model *model, Watcher *watcher)
{
    const Record *record = model->table.record;
    const RC rc = next(&watcher->scan, model->table.record);
    if (rc != RC_OK) {
        EXPECT_RC(RC_RM_NO_MORE_TUPLES, rc);
        EXPECT(!memchr(watcher->owed, true, sizeof watcher->owed));
        stopWatcher(watcher);
        return;
    }
    const int serial = serialOf(model, record);
    EXPECT(memcmp(&modelRow(model)->id, &record->id, sizeof(RID)) == 0);
    EXPECT(meets(model, record, watcher->condition) && !watcher->seen[serial]);
    watcher->seen[serial] = true;
    watcher->owed[serial] = false;
}

static void scanWhole(Model *model, Expr *condition)
{
    Watcher watcher;
    startWatcher(model, &watcher, condition);
    while (watcher.open)
        advance(model, &watcher);
}

static void compact(Model *model)
{
    RM_ScanHandle scan;
    stopWatcher(&model->watcher);
    EXPECT_OK(compactTable(&model->table.rel));
    EXPECT(infoOf(&model->table).freePages == 0);
    startWhere(&model->table, &scan, NULL);
    while (next(&scan, model->table.record) == RC_OK)
        modelRow(model)->id = model->table.record->id;
    EXPECT_OK(closeScan(&scan));
    model->committed = model->now;
}

static void rareStep(Model *model)
{
    const int choice = below(model, 20);
    Expr *condition = randomCondition(model);
    if (choice < 5) {
        EXPECT_OK(commitTable(&model->table.rel));
        model->committed = model->now;
    } else if (choice < 8) {
        EXPECT_OK(rollbackTable(&model->table.rel));
        model->now = model->committed;
    } else if (choice < 11) {
        toggleIndex(model);
    } else if (choice < 15) {
        updateWhere(model, condition);
    } else if (choice < 17) {
        EXPECT_OK(verifyTable(&model->table.rel));
    } else if (choice == 17 && below(model, 2)) {
        deleteWhere(model, condition);
    } else if (choice == 18 && below(model, 4) == 0) {
        compact(model);
    } else if (choice == 19 && below(model, 4) == 0) {
        stopWatcher(&model->watcher);
        reopen(&model->table);
        model->committed = model->now;
    }
    freeExpr(condition);
}

static void takeStep(Model *model)
{
    const int choice = below(model, 100);
    const int row = model->now.count ? below(model, model->now.count) : -1;
    if (choice < 45 || row < 0)
        insertOne(model);
    else if (choice < 70)
        updateOne(model, row);
    else if (choice < 80)
        deleteOne(model, row);
    else if (choice < 90)
        scanWhole(model, randomCondition(model));
    else
        rareStep(model);

    Watcher *watcher = &model->watcher;
    if (watcher->open)
        forgiveWhatChanged(model, watcher);
    else
        startWatcher(model, watcher, randomCondition(model));
    for (int moves = below(model, 4); moves > 0 && watcher->open; moves--)
        advance(model, watcher);
    EXPECT(getNumTuples(&model->table.rel) == model->now.count);
}

static size_t longestKey(Table *table)
{
    BTreeHandle *tree = NULL;
    BT_Info info;
    if (table->rel.schema->keySize == 0)
        return 0;
    EXPECT_OK(openTableIndex(&table->rel, RM_KEY_INDEX, &tree));
    EXPECT_OK(getTreeInfo(tree, &info));
    EXPECT_OK(closeBtree(tree));
    return info.options.keyType == DT_STRING ? (size_t)info.maxKeyBytes : sizeof(double);
}

START_TEST(agreesWithTheModel)
{
    const int setup = _i % (int)(sizeof setups / sizeof *setups);
    Model *model = calloc(1, sizeof *model);
    EXPECT(model);
    model->table = makeTable(setups[setup].schema, setups[setup].options, setups[setup].frames);
    model->random = (Random){(uint64_t)_i};
    model->recordSize = (size_t)getRecordSize(schemaOf(model));
    model->maxKeyBytes = longestKey(&model->table);
    model->uniqueKey = schemaOf(model)->keySize > 0 && !setups[setup].options.repeatingKey;

    for (; model->step < STEPS; model->step++)
        takeStep(model);
    stopWatcher(&model->watcher);
    reopen(&model->table);
    scanWhole(model, NULL);

    finish(&model->table);
    for (size_t i = 0; i < model->versionCount; i++)
        free(model->versions[i]);
    free((void *)model->versions);
    free(model);
}
END_TEST

/* MODEL_ROUNDS in the environment runs each setup with that many seeds. */
void addTests(TCase *tests)
{
    const char *rounds = getenv("MODEL_ROUNDS");
    const int runs =
        (int)(sizeof setups / sizeof *setups) * (rounds ? (int)strtol(rounds, NULL, 10) : 1);
    tcase_add_loop_test(tests, agreesWithTheModel, 0, runs);
}
