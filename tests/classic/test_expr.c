/* Values, schemas, records and expressions, through the public headers as a client uses them. */
#include <math.h>

#include "dberror.h"
#include "expr.h"
#include "tables.h"
#include "test_helper.h"

char *testName;

typedef RC BinaryCall(const Value *left, const Value *right, Value *result);

static void assertText(const char *expected, char *text, const char *message)
{
    ASSERT_EQUALS_STRING(expected, text, message);
    free(text);
}

/* These two free the value. */
static void assertValue(const char *expected, Value *value, const char *message)
{
    assertText(expected, serializeValue(value), message);
    freeVal(value);
}

static RC store(Record *record, Schema *schema, int attrNum, Value *value)
{
    const RC rc = setAttr(record, schema, attrNum, value);
    freeVal(value);
    return rc;
}

static RC callOnTexts(BinaryCall *call, const char *left, const char *right, Value *result)
{
    Value *a = stringToValue(left);
    Value *b = stringToValue(right);
    const RC rc = call(a, b, result);
    freeVal(a);
    freeVal(b);
    return rc;
}

static void assertCall(const char *expected, BinaryCall *call, const char *left, const char *right)
{
    char message[100];
    Value result;
    snprintf(message, sizeof message, "%s and %s", left, right);
    ASSERT_EQUALS_INT(RC_OK, callOnTexts(call, left, right, &result), message);
    assertText(expected, serializeValue(&result), message);
}

static Schema *classicSchema(void)
{
    char *names[] = {"a", "b", "c"};
    DataType types[] = {DT_INT, DT_STRING, DT_FLOAT};
    int lengths[] = {0, 4, 0};
    int keys[] = {0};
    return createSchema(3, names, types, lengths, 1, keys);
}

static Record *classicRecord(Schema *schema, int a, const char *b, float c)
{
    Record *record;
    Value *value;
    TEST_CHECK(createRecord(&record, schema));
    MAKE_VALUE(value, DT_INT, a);
    TEST_CHECK(store(record, schema, 0, value));
    MAKE_STRING_VALUE(value, b);
    TEST_CHECK(store(record, schema, 1, value));
    MAKE_VALUE(value, DT_FLOAT, c);
    TEST_CHECK(store(record, schema, 2, value));
    return record;
}

static void testValuesAsText(void)
{
    testName = "values as text";
    static const char *const pairs[][2] = {{"i10", "10"},
                                           {"i-2147483648", "-2147483648"},
                                           {"f5.3", "5.300000"},
                                           {"f-0.25", "-0.250000"},
                                           {"sHello World", "Hello World"},
                                           {"s", ""},
                                           {"bt", "true"},
                                           {"btrue", "true"},
                                           {"bf", "false"},
                                           {"l9007199254740993", "9007199254740993"},
                                           {"d47.3768866", "47.3768866"},
                                           {"n", "NULL"}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
        assertValue(pairs[i][1], stringToValue(pairs[i][0]), pairs[i][0]);

    static const char *const bad[] = {"", "x1", "i", "i1x", "i2147483648", "f1e39", "bmaybe"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        ASSERT_TRUE(stringToValue(bad[i]) == NULL, RC_message);
    TEST_DONE();
}

static void testValueMacros(void)
{
    testName = "value macros";
    Value *value;
    int counter = 7;
    MAKE_VALUE(value, DT_INT, counter++);
    ASSERT_EQUALS_INT(8, counter, "the argument is evaluated once");
    ASSERT_EQUALS_INT(7, value->v.intV, "an int");
    free(value);
    MAKE_VALUE(value, DT_BOOL, 256);
    assertValue("true", value, "a bool");
    MAKE_VALUE(value, DT_LONG, INT64_MAX);
    assertValue("9223372036854775807", value, "a long");
    MAKE_VALUE(value, DT_DOUBLE, 0.1);
    assertValue("0.1", value, "a double");
    MAKE_NULL_VALUE(value);
    assertValue("NULL", value, "NULL");

    Value copy;
    MAKE_STRING_VALUE(value, "text");
    CPVAL(&copy, value);
    free(value->v.stringV);
    free(value);
    assertText("text", copy.v.stringV, "a copy has its own string");
    TEST_DONE();
}

static void testComparisons(void)
{
    testName = "comparisons";
    static const char *const ascending[][2] = {{"i-3", "i10"},
                                               {"i-2147483648", "i2147483647"},
                                               {"f5.0", "f6.5"},
                                               {"bf", "bt"},
                                               {"sab", "sabc"},
                                               {"sZ", "sa"},
                                               {"sz", "s\xC3\xA9"},
                                               {"d0.1", "d0.10000000000000002"},
                                               {"l9007199254740992", "l9007199254740993"}};
    for (size_t i = 0; i < sizeof ascending / sizeof *ascending; i++) {
        const char *low = ascending[i][0];
        const char *high = ascending[i][1];
        assertCall("true", valueSmaller, low, high);
        assertCall("false", valueSmaller, high, low);
        assertCall("false", valueSmaller, low, low);
        assertCall("true", valueEquals, low, low);
        assertCall("false", valueEquals, low, high);
    }
    assertCall("true", valueEquals, "f-0.0", "f0.0");
    assertCall("NULL", valueEquals, "n", "n");
    assertCall("NULL", valueSmaller, "i1", "n");
    assertCall("NULL", valueEquals, "fnan", "fnan");

    Value result;
    ASSERT_EQUALS_INT(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
                      callOnTexts(valueEquals, "i1", "f1", &result), "an int and a float");
    ASSERT_EQUALS_INT(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
                      callOnTexts(valueSmaller, "s1", "i1", &result), "a string and an int");
    TEST_DONE();
}

static void testLogic(void)
{
    testName = "three-valued logic";
    static const char *const inputs[] = {"bf", "n", "bt"};
    static const char *const outputs[] = {"false", "NULL", "true"};
    Value result;
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            assertCall(outputs[a < b ? a : b], boolAnd, inputs[a], inputs[b]);
            assertCall(outputs[a > b ? a : b], boolOr, inputs[a], inputs[b]);
        }
        Value *value = stringToValue(inputs[a]);
        TEST_CHECK(boolNot(value, value));
        assertValue(outputs[2 - a], value, "NOT, in place");
    }
    ASSERT_EQUALS_INT(RC_RM_BOOLEAN_EXPR_ARG_IS_NOT_BOOLEAN,
                      callOnTexts(boolAnd, "bf", "i1", &result), "AND of an int");
    ASSERT_ERROR(boolNot(NULL, &result), "NOT of nothing");
    TEST_DONE();
}

static void testRecords(void)
{
    testName = "schemas and records";
    Schema *schema = classicSchema();
    ASSERT_EQUALS_INT(12, getRecordSize(schema), "no padding and no terminator");
    ASSERT_EQUALS_INT(8, getSchemaAttrOffset(schema, 2), "the offset of c");
    assertText("Schema with <3> attributes (a: INT, b: STRING[4], c: FLOAT) with keys: (a)",
               serializeSchema(schema), "the schema");

    Record *record = classicRecord(schema, 1, "abcd", 2.5F);
    record->id = (RID){1, 0};
    assertText("[1-0] (a:1,b:abcd,c:2.500000)", serializeRecord(record, schema), "the record");
    assertText("b:abcd", serializeAttr(record, schema, 1), "one attribute");

    Value *value;
    ASSERT_EQUALS_INT(RC_RM_STRING_TOO_LONG, store(record, schema, 1, stringToValue("sabcde")),
                      "a string that does not fit");
    ASSERT_ERROR(store(record, schema, 1, stringToValue("i1")), "the wrong type");
    ASSERT_ERROR(store(record, schema, 1, stringToValue("n")), "NULL where it is not allowed");
    ASSERT_ERROR(getAttr(record, schema, 3, &value), "no such attribute");
    TEST_CHECK(getAttr(record, schema, 1, &value));
    assertValue("abcd", value, "what was refused changed nothing");

    Record *other = classicRecord(schema, 1, "x", 0.0F);
    TEST_CHECK(store(record, schema, 1, stringToValue("sx")));
    TEST_CHECK(store(record, schema, 2, stringToValue("f-0.0")));
    ASSERT_TRUE(memcmp(record->data, other->data, 12) == 0, "equal values give equal bytes");
    free(other->data);
    free(other);
    TEST_CHECK(freeRecord(record));
    TEST_CHECK(freeSchema(schema));
    TEST_DONE();
}

static void assertEvaluates(const char *expected, Record *record, Schema *schema, Expr *expr,
                            const char *message)
{
    Value *result;
    TEST_CHECK(evalExpr(record, schema, expr, &result));
    assertValue(expected, result, message);
}

static void testExpressions(void)
{
    testName = "expressions";
    Schema *schema = classicSchema();
    Record *record = classicRecord(schema, 3, "abcd", NAN);
    Expr *left;
    Expr *right;
    Expr *tree;
    Value *result;

    MAKE_CONS(left, stringToValue("i10"));
    assertEvaluates("10", NULL, NULL, left, "a constant needs no record");
    MAKE_ATTRREF(right, 0);
    assertEvaluates("3", record, schema, right, "an attribute");
    MAKE_BINOP_EXPR(tree, left, right, OP_COMP_SMALLER);
    assertEvaluates("false", record, schema, tree, "10 < a");
    ASSERT_ERROR(evalExpr(NULL, NULL, tree, &result), "an attribute needs a record");
    MAKE_UNOP_EXPR(tree, tree, OP_BOOL_NOT);
    assertEvaluates("true", record, schema, tree, "NOT 10 < a");

    MAKE_ATTRREF(left, 2);
    MAKE_CONS(right, stringToValue("f1"));
    MAKE_BINOP_EXPR(right, left, right, OP_COMP_EQUAL);
    MAKE_BINOP_EXPR(tree, tree, right, OP_BOOL_AND);
    assertEvaluates("NULL", record, schema, tree, "true AND NaN = 1");

    MAKE_ATTRREF(right, 1);
    MAKE_BINOP_EXPR(tree, tree, right, OP_BOOL_OR);
    ASSERT_EQUALS_INT(RC_RM_BOOLEAN_EXPR_ARG_IS_NOT_BOOLEAN,
                      evalExpr(record, schema, tree, &result), "OR of a string");
    TEST_CHECK(freeExpr(tree));
    freeRecord(record);
    freeSchema(schema);
    TEST_DONE();
}

static void testConditionsFromText(void)
{
    testName = "conditions from text";
    static const char *const pairs[][2] = {{"a = 3 and B = 'it''s'", "true"},
                                           {"a < 2.5 OR c = 0.1", "true"},
                                           {"c BETWEEN 1 AND 2", "false"},
                                           {"a NOT IN (1, 2, NULL)", "NULL"},
                                           {"NOT b IS NULL AND c < a", "true"}};
    Schema *schema = classicSchema();
    Record *record = classicRecord(schema, 3, "it's", 0.1F);
    Expr *condition;
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        TEST_CHECK(parseCondition(pairs[i][0], schema, &condition, NULL));
        assertEvaluates(pairs[i][1], record, schema, condition, pairs[i][0]);
        freeExpr(condition);
    }
    int column;
    ASSERT_EQUALS_INT(RC_RM_SYNTAX_ERROR, parseCondition("a = 1 AND", schema, &condition, &column),
                      RC_message);
    ASSERT_EQUALS_INT(10, column, "the error's column");
    freeRecord(record);
    freeSchema(schema);
    TEST_DONE();
}

int main(void)
{
    testValuesAsText();
    testValueMacros();
    testComparisons();
    testLogic();
    testRecords();
    testExpressions();
    testConditionsFromText();
    return 0;
}
