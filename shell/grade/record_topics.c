/* What the third assignment fixes about records and tables. */
#include "driver/grade_records.h"
#include "layer.h"

#include "driver/grade_blanks.h"

#define CREATE_RULE "createTable makes a table with the given schema."
#define SET_RULE "setAttr sets an attribute to a value of its type."
#define INSERT_RULE "insertRecord stores the record and sets its RID."
#define GET_RULE "getRecord gives the record with that RID as it was last inserted or updated."
#define SCAN_RULE                                                                                  \
    "A scan gives each record that meets its condition once, in any order, and then "              \
    "RC_RM_NO_MORE_TUPLES. With NULL for a condition it gives them all."

/* clang-format off */
#define RECORD_CALLS(X) \
    X(INIT, STARTS, sayStarted(initRecordManager(NULL)), "initRecordManager succeeds.") \
    X(SHUT_DOWN, STOPS, sayStopped(shutdownRecordManager()), "shutdownRecordManager succeeds.") \
    X(RESTART, RESTARTS, "", "") \
    X(NEW_RECORD, PLAIN, sayCode(createRecord(&record1, intFloatStringBool())), \
      "createRecord makes a record with room for all of its schema's attributes.") \
    X(SET_INT, PLAIN, sayCode(setAttr(record1, schemaInUse, 0, anInt(B))), SET_RULE) \
    X(SET_FLOAT, PLAIN, sayCode(setAttr(record1, schemaInUse, 1, aFloat(B / 4.0))), SET_RULE) \
    X(SET_STRING, PLAIN, sayCode(setAttr(record1, schemaInUse, 2, aString(WORD(B)))), SET_RULE) \
    X(SET_BOOL, PLAIN, sayCode(setAttr(record1, schemaInUse, 3, aBool(B))), SET_RULE) \
    X(GET_ATTRIBUTE, PLAIN, sayValue(getAttr(record1, schemaInUse, A, &valueGiven)), \
      "getAttr gives the value that setAttr last set, whatever was done to other attributes. A " \
      "string of length 4 takes 4 bytes of the record, with no terminator.") \
    X(CREATE, PLAIN, sayCode(createTable(EITHER(name), intStringInt())), CREATE_RULE) \
    X(CREATE_MIXED, PLAIN, sayCode(createTable(EITHER(name), intFloatStringBool())), CREATE_RULE) \
    X(OPEN, OPENS | CHANGES, sayCode(openTable(&EITHER(table), EITHER(name))), \
      "A table can be opened.") \
    X(CLOSE, CLOSES, sayCode(closeTable(&EITHER(table))), "An open table can be closed.") \
    X(DROP, PLAIN, sayRemoved(deleteTable(EITHER(name)), EITHER(name)), \
      "deleteTable deletes the table's file.") \
    X(SCHEMA, PLAIN, saySchema(EITHER(table).schema), \
      "The table's file keeps its schema, and openTable reads it from there.") \
    X(COUNT, WATCHES, sayNumber(getNumTuples(&EITHER(table))), \
      "getNumTuples gives the number of records in the table.") \
    X(INSERT, NAMES_A | CHANGES, \
      sayInserted(insertRecord(&EITHER(table), aRow(A, WORD(B), C)), A), INSERT_RULE) \
    X(INSERT_MIXED, NAMES_A, \
      sayInserted(insertRecord(&EITHER(table), aMixedRow(A, C / 4.0, WORD(B), C % 2)), A), \
      INSERT_RULE) \
    X(GET, NAMES_A, sayRow(getRecord(&EITHER(table), ridOfRow(A), blankRecord())), GET_RULE) \
    X(UPDATE, NAMES_A | CHANGES, \
      sayCode(updateRecord(&EITHER(table), withRid(ridOfRow(A), aRow(A, WORD(B), C)))), \
      "updateRecord replaces the record that has the same RID.") \
    X(DELETE, NAMES_A | CHANGES, sayCode(deleteRecord(&EITHER(table), ridOfRow(A))), \
      "deleteRecord removes the record with that RID.") \
    X(SCAN_ALL, PLAIN, scanRows(&EITHER(table), NULL), SCAN_RULE) \
    X(SCAN_EQUAL, PLAIN, scanRows(&EITHER(table), whereEqual(2, anInt(C))), SCAN_RULE) \
    X(SCAN_WORD, PLAIN, scanRows(&EITHER(table), whereEqual(1, aString(WORD(B)))), SCAN_RULE) \
    X(SCAN_NOT_SMALLER, PLAIN, scanRows(&EITHER(table), negationOf(whereSmaller(2, anInt(C)))), \
      SCAN_RULE) \
    X(SCAN_TWICE, PLAIN, \
      scanRowsTwice(&EITHER(table), whereEqual(2, anInt(B)), whereSmaller(2, anInt(C))), \
      "Each scan keeps its own place, so two can take turns. " SCAN_RULE) \
    X(INSERT_MANY, CHANGES, insertMany(&EITHER(table), A), INSERT_RULE) \
    X(GET_MANY, PLAIN, getMany(&EITHER(table)), GET_RULE) \
    X(DELETE_MANY, CHANGES, deleteMany(&EITHER(table)), "deleteRecord removes a record.")
/* clang-format on */

/* minidb's own calls skip their syncs. The calls' text, which the engine gets, is not affected. */
#define openTable(table, name) openTableWith(table, name, &(DB_Options){.noSync = true})

DEFINE_CALLS(RECORD_CALLS)

/* ---- The model. No two rows have the same a, so an engine need not check keys. ---- */

enum { MIXED_ATTRIBUTES = SET_BOOL - SET_INT + 1 };

typedef struct {
    bool exists[2];
    bool open[2];
    bool mixed;
    int tableOf[FEW_ROWS]; /* 1 or 2; 0 if there is no such row */
    int manyIn;            /* the same for the rows of insertMany */
    bool thinned;
    bool hasRecord;
    bool isSet[MIXED_ATTRIBUTES];
} RecordModel;

static bool admitsOnRecord(RecordModel *model, const Step *step)
{
    if (step->call == NEW_RECORD)
        return setOnce(&model->hasRecord);
    if (step->call == GET_ATTRIBUTE)
        return model->isSet[A];
    model->isSet[step->call - SET_INT] = model->hasRecord;
    return model->hasRecord;
}

static bool admitsWhileOpen(RecordModel *model, const Step *step)
{
    const int table = step->second + 1;
    switch (step->call) {
    case CLOSE:
        model->open[step->second] = false;
        return true;
    case INSERT:
    case INSERT_MIXED:
        if (model->tableOf[A] != 0 || model->mixed != (step->call == INSERT_MIXED))
            return false;
        model->tableOf[A] = table;
        return true;
    case GET:
    case UPDATE:
        return model->tableOf[A] == table;
    case DELETE:
        if (model->tableOf[A] != table)
            return false;
        model->tableOf[A] = 0;
        return true;
    case INSERT_MANY:
        if (model->manyIn != 0 || A < 1)
            return false;
        model->manyIn = table;
        return true;
    case GET_MANY:
        return model->manyIn == table;
    case DELETE_MANY:
        return model->manyIn == table && setOnce(&model->thinned);
    default:
        return step->call == SCHEMA || (step->call >= SCAN_ALL && step->call <= SCAN_TWICE);
    }
}

static bool admits(void *anyModel, Step *step)
{
    RecordModel *model = anyModel;
    bool *exists = &model->exists[step->second];
    if (step->call >= NEW_RECORD && step->call <= GET_ATTRIBUTE)
        return admitsOnRecord(model, step);
    if (model->open[step->second])
        return admitsWhileOpen(model, step);
    if ((step->call == CREATE || step->call == CREATE_MIXED) && !*exists) {
        model->mixed = step->call == CREATE_MIXED;
        *exists = true;
        return true;
    }
    if (step->call == DROP && *exists) {
        *model = (RecordModel){0}; /* no topic drops one of two tables */
        return true;
    }
    if (step->call == OPEN)
        return *exists && setOnce(&model->open[step->second]);
    return step->call == RESTART && !model->open[!step->second];
}

/* ---- Moves ---- */

static int drawRow(Maker *maker)
{
    return drawNumber(maker, 1, 2 + maker->size / 3 % (FEW_ROWS - 2));
}

static void emitRow(Maker *maker, int call)
{
    const int a = drawRow(maker);
    const int word = drawNumber(maker, 0, 3);
    emit(maker, call, a, word, drawNumber(maker, 1, 4));
}

static void newRecord(Maker *maker)
{
    emit(maker, NEW_RECORD, 0, 0, 0);
}

static void setAttribute(Maker *maker)
{
    const int call = drawNumber(maker, SET_INT, SET_BOOL);
    emit(maker, call, 0, drawNumber(maker, 0, call == SET_BOOL ? 1 : GRADE_WORDS - 1), 0);
}

static void getAttribute(Maker *maker)
{
    emit(maker, GET_ATTRIBUTE, drawNumber(maker, 0, MIXED_ATTRIBUTES - 1), 0, 0);
}

static void openNewTable(Maker *maker)
{
    emit(maker, CREATE, 0, 0, 0);
    emit(maker, OPEN, 0, 0, 0);
}

static void openMixedTable(Maker *maker)
{
    emit(maker, CREATE_MIXED, 0, 0, 0);
    emit(maker, OPEN, 0, 0, 0);
}

static void openTwoTables(Maker *maker)
{
    openNewTable(maker);
    maker->second = 1;
    openNewTable(maker);
}

static void makeAndDrop(Maker *maker)
{
    for (int create = CREATE; create <= CREATE_MIXED; create++) {
        const int steps[] = {create, OPEN, SCHEMA, CLOSE, DROP};
        for (size_t i = 0; i < COUNT_OF(steps); i++)
            emit(maker, steps[i], 0, 0, 0);
    }
}

static void insertRow(Maker *maker)
{
    emitRow(maker, INSERT);
}

static void insertMixedRow(Maker *maker)
{
    const int a = drawRow(maker);
    const int word = drawNumber(maker, 0, GRADE_WORDS - 1);
    emit(maker, INSERT_MIXED, a, word, drawNumber(maker, -99, 99));
}

static void getRow(Maker *maker)
{
    emit(maker, GET, drawRow(maker), 0, 0);
}

static void updateRow(Maker *maker)
{
    emitRow(maker, UPDATE);
}

static void deleteRow(Maker *maker)
{
    emit(maker, DELETE, drawRow(maker), 0, 0);
}

static void scanAll(Maker *maker)
{
    emit(maker, SCAN_ALL, 0, 0, 0);
}

static void scanSome(Maker *maker)
{
    emitRow(maker, drawNumber(maker, SCAN_EQUAL, SCAN_NOT_SMALLER));
}

static void scanTwice(Maker *maker)
{
    emitRow(maker, SCAN_TWICE);
}

static void getAll(Maker *maker)
{
    for (int a = 1; a < FEW_ROWS; a++)
        emit(maker, GET, a, 0, 0);
}

static void getAllInNewProcess(Maker *maker)
{
    reopenInNewProcess(maker);
    getAll(maker);
    insertRow(maker);
    getAll(maker);
}

static void useManyRows(Maker *maker)
{
    openNewTable(maker);
    emit(maker, INSERT_MANY, MANY_ROWS, 0, 0);
    emit(maker, GET_MANY, 0, 0, 0);
    emit(maker, SCAN_EQUAL, 0, 0, 3);
    emit(maker, DELETE_MANY, 0, 0, 0);
    emit(maker, SCAN_NOT_SMALLER, 0, 0, 0);
    getAllInNewProcess(maker);
    emit(maker, GET_MANY, 0, 0, 0);
}

static const Topic topics[] = {
    {"attributes", newRecord, .moves = {setAttribute, getAttribute}},
    {"creating and deleting", .opening = makeAndDrop},
    {"inserting", openNewTable, {insertRow, insertRow, getRow}, .ending = getAll},
    {"all four types",
     openMixedTable,
     {insertMixedRow, getRow},
     .ending = getAll,
     .needs = "attributes"},
    {"updating", openNewTable, {insertRow, updateRow, getRow}, .ending = getAll},
    {"deleting", openNewTable, {insertRow, insertRow, deleteRow, getRow}, .ending = getAll},
    {"getNumTuples", openNewTable, {insertRow, insertRow, updateRow, deleteRow}, .watch = COUNT},
    {"scanning all", openNewTable, {insertRow, insertRow, insertRow, scanAll}, .ending = scanAll},
    {"scanning by condition",
     openNewTable,
     {insertRow, insertRow, updateRow, scanSome},
     .ending = scanSome},
    {"scanning after deleting",
     openNewTable,
     {insertRow, insertRow, deleteRow, scanSome},
     .ending = scanSome,
     .needs = "scanning by condition"},
    {"two scans",
     openNewTable,
     {insertRow, insertRow, scanTwice},
     .ending = scanTwice,
     .needs = "scanning by condition"},
    {"reopening",
     openNewTable,
     {insertRow, insertRow, updateRow, getRow, reopen},
     .ending = getAllInNewProcess},
    {"getNumTuples after reopening",
     openNewTable,
     {insertRow, insertRow, deleteRow},
     .ending = getAllInNewProcess,
     .watch = COUNT,
     .needs = "getNumTuples"},
    {"two tables", openTwoTables, {switchHandles, insertRow, insertRow, getRow}, .ending = getAll},
    {"10,000 records", useManyRows, .needs = "inserting", .large = true},
    {0},
};

static const char *const functions[] = {"createTable",
                                        "initRecordManager",
                                        "shutdownRecordManager",
                                        "openTable",
                                        "closeTable",
                                        "deleteTable",
                                        "getNumTuples",
                                        "insertRecord",
                                        "deleteRecord",
                                        "updateRecord",
                                        "getRecord",
                                        "startScan",
                                        "next",
                                        "closeScan",
                                        "getRecordSize",
                                        "createSchema",
                                        "freeSchema",
                                        "createRecord",
                                        "freeRecord",
                                        "getAttr",
                                        "setAttr",
                                        NULL};

const Layer recordLayer = {
    .name = "records",
    .header = "record_mgr.h",
    .helpers = "grade_records.h",
    .functions = functions,
    .calls = calls,
    .callCount = CALL_COUNT,
    .perform = perform,
    .modelSize = sizeof(RecordModel),
    .admits = admits,
    .topics = topics,
    .leastName = 1,
    .closedRule = "closeTable writes all changes to the table's file, and openTable finds them.",
    .secondRule = "Each table has a file of its own, and each RM_TableData stands for one table.",
};
