/* The sample schema and the helpers that suites.h declares, and the list of all suites. */
#include "suites.h"

static char *names[] = {"i", "s", "f", "b", "l", "d", "id", "Größe in \"m\""};
static DataType types[] = {DT_OR_NULL(DT_INT),
                           DT_OR_NULL(DT_STRING),
                           DT_OR_NULL(DT_FLOAT),
                           DT_OR_NULL(DT_BOOL),
                           DT_OR_NULL(DT_LONG),
                           DT_OR_NULL(DT_DOUBLE),
                           DT_INT,
                           DT_STRING};
static int lengths[] = {-1, 6, 99, 0, 0, 0, 0, 3};
static int keys[] = {ATTR_ID};

const Schema sampleSchema = {SAMPLE_ATTRS, names, types, lengths, keys, 1};

void setFromText(Record *record, const Schema *schema, int attrNum, const char *text)
{
    Value *value = stringToValue(text);
    EXPECT_OK(setAttr(record, schema, attrNum, value));
    freeVal(value);
}

const ex_Layout *sampleLayout(void)
{
    static ex_Layout *layout;
    if (!layout)
        EXPECT_OK(createRecordLayout(&layout, &sampleSchema));
    return layout;
}

ex_Predicate *compileForSample(const Expr *condition)
{
    ex_Predicate *predicate = NULL;
    EXPECT_OK(ex_compilePredicate(sampleLayout(), condition, &predicate));
    return predicate;
}

Expr *parseForSample(const char *text)
{
    Expr *condition = NULL;
    EXPECT_OK(parseCondition(text, &sampleSchema, &condition, NULL));
    return condition;
}

char truthOn(const Record *record, const Expr *condition)
{
    Value *value = NULL;
    EXPECT_OK(evalExpr(record, &sampleSchema, condition, &value));
    EXPECT(value->dt == DT_BOOL || (value->dt == DT_NULL && !value->v.boolV));
    const bool holds = value->v.boolV;
    const bool unknown = value->dt == DT_NULL;
    freeVal(value);

    uint8_t packed[SAMPLE_BYTES];
    const db_Bytes row = {packed, packRecord(sampleLayout(), record->data, packed)};
    ex_Predicate *predicate = compileForSample(condition);
    EXPECT(holdsForRecord(sampleLayout(), predicate, record->data) == holds);
    EXPECT(ex_testRow(predicate, row) == (holds ? EX_MATCH : EX_NO_MATCH));
    EXPECT(ex_interpretRow(predicate, row) == (holds ? EX_MATCH : EX_NO_MATCH));
    free(predicate);
    return "FT?"[unknown ? 2 : holds];
}

void addTests(TCase *tests)
{
    addNumberTests(tests);
    addRecordTests(tests);
    addBytesTests(tests);
    addLogicTests(tests);
    addPatternTests(tests);
    addParameterTests(tests);
    addParserTests(tests);
    addLimitTests(tests);
}
