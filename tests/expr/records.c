/* Schemas, records in memory and packed rows. */
#include "suites.h"

enum { MOST_ATTRS = 20 };

/* A schema with its layout and two records. */
typedef struct {
    Schema *schema;
    ex_Layout *layout;
    Record *record;
    Record *copy;
} Bench;

static Bench openBench(int count, const DataType *types, const int *lengths)
{
    static char *names[RM_MAX_ATTRS];
    for (int i = 0; i < count; i++)
        names[i] = "a";
    Bench bench = {.schema = createSchema(count, names, types, lengths, 0, NULL)};
    EXPECT_OK(createRecordLayout(&bench.layout, bench.schema));
    EXPECT_OK(createRecord(&bench.record, bench.schema));
    EXPECT_OK(createRecord(&bench.copy, bench.schema));
    return bench;
}

static void closeBench(const Bench *bench)
{
    freeRecord(bench->copy);
    freeRecord(bench->record);
    freeRecordLayout(bench->layout);
    freeSchema(bench->schema);
}

static Bench randomBench(Random *random)
{
    DataType types[MOST_ATTRS];
    int lengths[MOST_ATTRS];
    const bool nullable = randomBelow(random, 2);
    for (int i = 0; i < MOST_ATTRS; i++) {
        types[i] = (DataType)randomBelow(random, DT_NULL);
        if (nullable && randomBelow(random, 2))
            types[i] = DT_OR_NULL(types[i]);
        lengths[i] = 1 + randomBelow(random, randomBelow(random, 3) ? 10 : 400);
    }
    return openBench(1 + randomBelow(random, MOST_ATTRS), types, lengths);
}

/* In a block of just its size, so that the sanitizer sees any overrun. */
static uint8_t *pack(const ex_Layout *layout, const Record *record, size_t *size)
{
    *size = ex_sizeOfValues(layout, viewsOfRecord(layout, record->data));
    uint8_t *row = malloc(*size ? *size : 1);
    EXPECT(packRecord(layout, record->data, row) == *size);
    return row;
}

static bool sameValue(const ValueView *a, const ValueView *b)
{
    if (a->dt == DT_STRING)
        return b->dt == DT_STRING && ex_compare(a, b) == EX_EQUAL;
    return a->dt == b->dt && ex_bitsOfView(a) == ex_bitsOfView(b);
}

/* Whatever bytes the record holds, its row is that of the same values stored by setAttr. */
static void expectRoundTrip(const Bench *bench)
{
    size_t size;
    uint8_t *packed = pack(bench->layout, bench->record, &size);
    const db_Bytes row = {packed, size};
    for (int i = 0; i < bench->layout->attrCount; i++) {
        Value *value = NULL;
        ValueView inRecord = {0};
        ValueView inRow = {0};
        EXPECT_OK(getAttr(bench->record, bench->schema, i, &value));
        EXPECT_OK(setAttr(bench->copy, bench->schema, i, value));
        freeVal(value);
        EXPECT_OK(getAttrView(bench->record, bench->layout, i, &inRecord));
        EXPECT(ex_readRow(bench->layout->shape, &bench->layout->attrs[i], row, &inRow));
        EXPECT(sameValue(&inRecord, &inRow));
    }
    char *filled = malloc(bench->layout->recordSize);
    EXPECT(filled != NULL);
    memset(filled, 0xFF, bench->layout->recordSize);
    EXPECT(ex_fillRecord(bench->layout, viewsOfRecord(bench->layout, bench->record->data), filled));
    EXPECT(memcmp(filled, bench->copy->data, bench->layout->recordSize) == 0);
    free(filled);
    EXPECT(ex_unpackRow(bench->layout, row, bench->record->data));
    EXPECT(memcmp(bench->record->data, bench->copy->data, bench->layout->recordSize) == 0);
    free(packed);
}

static void scribble(Random *random, void *bytes, size_t size)
{
    static const uint8_t likely[] = {0, 0x80, 0xFF};
    const int oneIn = 1 << randomBelow(random, 9);
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)bytes)[i] = randomBelow(random, oneIn) ? (uint8_t)randomNext(random)
                                                           : likely[randomBelow(random, 3)];
}

START_TEST(rowsAreCanonicalAndComeBack)
{
    Random random = {3};
    for (int round = 0; round < 3000; round++) {
        const Bench bench = randomBench(&random);
        scribble(&random, bench.record->data, bench.layout->recordSize);
        expectRoundTrip(&bench);
        closeBench(&bench);
    }
}
END_TEST

START_TEST(rowsWorkAroundEachWidthAndAfterWidening)
{
    const DataType types[] = {DT_STRING, DT_INT, DT_STRING, DT_STRING};
    for (int length = 235; length < 65545; length = length == 265 ? 65515 : length + 1) {
        const Bench narrow = openBench(4, types, (int[]){length, 0, 1, 2});
        const Bench wide = openBench(4, types, (int[]){100000, 0, 300, 2});
        memset(narrow.record->data, 'x', narrow.layout->recordSize);
        expectRoundTrip(&narrow);
        size_t size;
        size_t wideSize;
        uint8_t *row = pack(narrow.layout, narrow.record, &size);
        EXPECT(size == ex_sizeWithEnds(narrow.layout->shape, narrow.layout->recordSize));
        EXPECT(ex_unpackRow(wide.layout, (db_Bytes){row, size}, wide.record->data));
        uint8_t *wideRow = pack(wide.layout, wide.record, &wideSize);
        EXPECT(wideSize == size && memcmp(row, wideRow, size) == 0);
        free(wideRow);
        free(row);
        closeBench(&wide);
        closeBench(&narrow);
    }
}
END_TEST

START_TEST(aRowHasTheDocumentedBytes)
{
    const Bench bench = openBench(
        4, (DataType[]){DT_STRING, DT_INT, DT_OR_NULL(DT_BOOL), DT_STRING}, (int[]){9, 0, 0, 9});
    const char *const texts[] = {"sab", "i258", "n", "sxyz"};
    for (int i = 0; i < COUNT(texts); i++)
        setFromText(bench.record, bench.schema, i, texts[i]);
    EXPECT(getRecordSize(bench.schema) == 24 && bench.record->data[23] == 4);
    size_t size;
    uint8_t *row = pack(bench.layout, bench.record, &size);
    EXPECT(size == 12 && memcmp(row, "\4\2\1\0\0\0\11abxyz", size) == 0);
    free(row);
    closeBench(&bench);
}
END_TEST

/* Reads every part of the row, and returns whether it is refused. */
static bool isRefused(const Bench *bench, db_Bytes row)
{
    bool unreadable = false;
    for (int i = 0; i < bench->layout->attrCount; i++) {
        Expr *condition =
            minidb_newOperator(OP_COMP_EQUAL, minidb_newAttrRef(i), minidb_newAttrRef(i));
        ex_Predicate *predicate = NULL;
        EXPECT_OK(ex_compilePredicate(bench->layout, condition, &predicate));
        freeExpr(condition);
        unreadable |= ex_testRow(predicate, row) == EX_DAMAGED_ROW;
        free(predicate);
    }
    const bool unpacked = ex_unpackRow(bench->layout, row, bench->copy->data);
    EXPECT(!(unreadable && unpacked));
    return !unpacked;
}

START_TEST(damagedRowsAreNeverOverrun)
{
    Random random = {4};
    int refused = 0;
    for (int round = 0; round < 3000; round++) {
        const Bench bench = randomBench(&random);
        scribble(&random, bench.record->data, bench.layout->recordSize);
        size_t size;
        uint8_t *row = pack(bench.layout, bench.record, &size);
        if (round % 2)
            size = (size_t)randomBelow(&random, (int)size + 1);
        else if (size > bench.layout->shape.fixedSize)
            row[bench.layout->shape.fixedSize] = (uint8_t)randomNext(&random);
        uint8_t *cut = memcpy(malloc(size ? size : 1), row, size);
        const bool wasRefused = isRefused(&bench, (db_Bytes){cut, size});
        EXPECT(wasRefused || size >= bench.layout->shape.fixedSize);
        refused += wasRefused;
        free(cut);
        free(row);
        closeBench(&bench);
    }
    EXPECT(refused > 1000);
}
END_TEST

START_TEST(theLargestSchemaWorks)
{
    static DataType types[RM_MAX_ATTRS];
    static int lengths[RM_MAX_ATTRS];
    for (int i = 0; i < RM_MAX_ATTRS; i++) {
        types[i] = DT_OR_NULL(i % 2 ? DT_STRING : DT_LONG);
        lengths[i] = 1000;
    }
    lengths[1] += RM_MAX_RECORD_SIZE - 1008 * 1000 - 250;
    const Bench bench = openBench(RM_MAX_ATTRS, types, lengths);
    EXPECT(getRecordSize(bench.schema) == RM_MAX_RECORD_SIZE);
    memset(bench.record->data, 'A', RM_MAX_RECORD_SIZE);
    expectRoundTrip(&bench);
    bench.schema->typeLength[1]++;
    EXPECT_ERROR(RC_LIMIT_EXCEEDED, "1048577 bytes", validateSchema(bench.schema));
    closeBench(&bench);
}
END_TEST

START_TEST(badSchemasNameTheirFault)
{
    char *names[] = {"a", "b"};
    DataType types[] = {DT_INT, DT_STRING};
    int lengths[] = {-5, 4};
    const struct {
        Schema schema;
        RC rc;
        const char *words;
    } cases[] = {
        {{0, names, types, lengths, NULL, 0}, RC_INVALID_ARGUMENT, "not 0"},
        {{2001, names, types, lengths, NULL, 0}, RC_LIMIT_EXCEEDED, "not 2001"},
        {{2, NULL, types, lengths, NULL, 0}, RC_INVALID_ARGUMENT, "attrNames"},
        {{2, names, NULL, lengths, NULL, 0}, RC_INVALID_ARGUMENT, "dataTypes"},
        {{2, (char *[]){"a", NULL}, types, lengths, NULL, 0}, RC_INVALID_ARGUMENT, "1 has no name"},
        {{2, names, types, NULL, NULL, 0}, RC_INVALID_ARGUMENT, "b needs a length"},
        {{2, names, types, (int[]){0, -1}, NULL, 0}, RC_INVALID_ARGUMENT, "b needs a length"},
        {{2, names, types, (int[]){0, INT32_MAX}, NULL, 0}, RC_LIMIT_EXCEEDED, "bytes"},
        {{1, names, (DataType[]){DT_NULL}, NULL, NULL, 0}, RC_RM_UNKOWN_DATATYPE, "type 6"},
        {{2, names, types, lengths, NULL, 1}, RC_INVALID_ARGUMENT, "keyAttrs"},
        {{2, names, types, lengths, NULL, -1}, RC_INVALID_ARGUMENT, "key of -1"},
        {{2, names, types, lengths, (int[]){2}, 1}, RC_INVALID_ARGUMENT, "no attribute 2"},
        {{2, names, types, lengths, (int[]){1, 1}, 2}, RC_INVALID_ARGUMENT, "twice"},
        {{1, names, (DataType[]){DT_OR_NULL(DT_INT)}, NULL, (int[]){0}, 1},
         RC_RM_NULL_NOT_ALLOWED,
         "key"}};
    for (int i = 0; i < COUNT(cases); i++) {
        const Schema *schema = &cases[i].schema;
        Record *record;
        EXPECT_ERROR(cases[i].rc, cases[i].words, createRecord(&record, schema));
        EXPECT(getRecordSize(schema) == -1 && findSchemaAttr(schema, "a") == -1);
        EXPECT(!duplicateSchema(schema) && !serializeSchema(schema));
    }
    EXPECT(getRecordSize(NULL) == -1);
    EXPECT(getRecordSize(&(Schema){1, names, types, NULL, NULL, 0}) == 4);
}
END_TEST

START_TEST(namesMatchInAnyCaseButExactlyFirst)
{
    char *names[] = {"name", "NAME", "Année", "Имя", "Łódź", "Οδός"};
    const Schema schema = {COUNT(names), names, (DataType[COUNT(names)]){DT_INT}, NULL, NULL, 0};
    const char *const wanted[] = {"Name", "NAME", "ANNÉE", "иМЯ", "łÓDŹ", "ΟΔΌΣ"};
    for (int i = 0; i < COUNT(wanted); i++)
        EXPECT(findSchemaAttr(&schema, wanted[i]) == i);
    EXPECT(findSchemaAttr(&schema, "nam") == -1 && findSchemaAttr(&schema, "ANNÈE") == -1);
    EXPECT(findSchemaAttr(&schema, NULL) == -1);
}
END_TEST

START_TEST(viewsThatNoValueHasAreRefused)
{
    const Bench bench = openBench(4, sampleSchema.dataTypes, sampleSchema.typeLength);
    const struct {
        ValueView view;
        int attrNum;
        RC rc;
    } cases[] = {{ex_integerView(DT_INT, INT64_C(1) << 31), ATTR_I, RC_RM_OVERFLOW},
                 {ex_integerView(DT_BOOL, 2), ATTR_B, RC_RM_OVERFLOW},
                 {ex_realView(DT_FLOAT, 1e39), ATTR_F, RC_RM_OVERFLOW},
                 {ex_integerView(DT_LONG, 1), ATTR_I, RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE},
                 {ex_integerView(DT_OR_NULL(DT_INT), 1), ATTR_I, RC_RM_UNKOWN_DATATYPE},
                 {ex_stringView("a\0b", 3), ATTR_S, RC_INVALID_ARGUMENT},
                 {ex_stringView(NULL, 0), ATTR_S, RC_INVALID_ARGUMENT},
                 {ex_stringView("1234567", 7), ATTR_S, RC_RM_STRING_TOO_LONG},
                 {ex_nullView(), -1, RC_INVALID_ARGUMENT}};
    for (int i = 0; i < COUNT(cases); i++)
        EXPECT_RC(cases[i].rc,
                  setAttrView(bench.record, bench.layout, cases[i].attrNum, &cases[i].view));
    EXPECT(memcmp(bench.record->data, bench.copy->data, bench.layout->recordSize) == 0);
    closeBench(&bench);
}
END_TEST

void addRecordTests(TCase *tests)
{
    tcase_add_test(tests, rowsAreCanonicalAndComeBack);
    tcase_add_test(tests, rowsWorkAroundEachWidthAndAfterWidening);
    tcase_add_test(tests, aRowHasTheDocumentedBytes);
    tcase_add_test(tests, damagedRowsAreNeverOverrun);
    tcase_add_test(tests, theLargestSchemaWorks);
    tcase_add_test(tests, badSchemasNameTheirFault);
    tcase_add_test(tests, namesMatchInAnyCaseButExactlyFirst);
    tcase_add_test(tests, viewsThatNoValueHasAreRefused);
}
