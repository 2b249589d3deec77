#include "qy_aggregate.h"

#include "db_memory.h"
#include "qy_row.h"
#include "qy_sum.h"

/* What malloc is taken to need beyond the bytes that it is asked for. */
enum { HEAP_OVERHEAD = 32 };

/* How an aggregate is worked out, which follows from its function and its column's type. */
typedef enum {
    COUNTING,
    ADDING_INTEGERS,
    ADDING_REALS,
    PICKING_INTEGER,
    PICKING_REAL,
    PICKING_STRING
} Method;

typedef struct {
    char *chars;
    uint32_t length;
    uint32_t capacity;
} String;

/* One aggregate's part of a state, which has room only for the member that it uses. */
typedef struct {
    int64_t count; /* of the values so far */
    union {
        qy_Wide integerSum;
        qy_RealSum realSum;
        int64_t integer;
        double real;
        String string;
    };
} Part;

typedef struct qy_Aggregate {
    QY_Function function;
    Method method;
    int column; /* of the input; -1 if no value of it is read */
    size_t offset;
    qy_Column result;
} Aggregate;

static Part *partOf(const Aggregate *aggregate, uint8_t *state)
{
    return (Part *)(state + aggregate->offset);
}

static const Part *readPart(const Aggregate *aggregate, const uint8_t *state)
{
    return (const Part *)(state + aggregate->offset);
}

/* ---- Setting up ---- */

static size_t partSize(Method method)
{
    static const size_t memberSizes[] = {[ADDING_INTEGERS] = sizeof(qy_Wide),
                                         [ADDING_REALS] = sizeof(qy_RealSum),
                                         [PICKING_INTEGER] = sizeof(int64_t),
                                         [PICKING_REAL] = sizeof(double),
                                         [PICKING_STRING] = sizeof(String)};
    return (offsetof(Part, integer) + memberSizes[method] + 7) / 8 * 8;
}

static RC chooseMethod(Aggregate *aggregate, const QY_Query *query, qy_Column column)
{
    const DataType type = DT_BASE_TYPE(column.type);
    const bool real = ex_isReal(type);
    if (aggregate->function == QY_MIN || aggregate->function == QY_MAX) {
        aggregate->method = ex_hasLength(type) ? PICKING_STRING
                            : real             ? PICKING_REAL
                                               : PICKING_INTEGER;
        aggregate->result = (qy_Column){.type = DT_OR_NULL(type), .length = column.length};
    } else if (aggregate->function == QY_SUM || aggregate->function == QY_AVG) {
        if (!ex_isNumber(type))
            return DB_FAIL(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE,
                           "%s: sum and avg take numbers, but column %s is %s", query->opener,
                           column.name, getDataTypeName(type));
        aggregate->method = real ? ADDING_REALS : ADDING_INTEGERS;
        aggregate->result.type =
            DT_OR_NULL(real || aggregate->function == QY_AVG ? DT_DOUBLE : DT_LONG);
    }
    return RC_OK;
}

static void addArgument(qy_Columns *arguments, int column)
{
    for (int i = 0; i < arguments->count; i++) {
        if (arguments->numbers[i] == column)
            return;
    }
    arguments->numbers[arguments->count++] = column;
}

/* The name that was given, or else one such as "sum(x)". */
static RC nameResult(QY_Query *query, const QY_Aggregate *asked, const char *column, char **name)
{
    static const char *const starts[] = {"count", "count(", "sum(",           "min(",
                                         "max(",  "avg(",   "count(distinct "};
    const char *start = asked->name ? asked->name : starts[asked->function];
    const bool namesColumn = column && !asked->name;
    QY_ALLOCATE(query, *name, strlen(start) + (namesColumn ? strlen(column) + 1 : 0) + 1);
    char *end = stpcpy(*name, start);
    if (namesColumn)
        stpcpy(stpcpy(end, column), ")");
    return RC_OK;
}

static RC initAggregate(qy_Aggregates *aggregates, QY_Query *query, const QY_Aggregate *asked,
                        Aggregate *aggregate)
{
    if ((size_t)asked->function > QY_COUNT_DISTINCT)
        return QY_REFUSE(query, "there is no aggregate function %d", asked->function);
    *aggregate = (Aggregate){.function = asked->function, .column = -1, .result.type = DT_LONG};
    qy_Column column = {0};
    if (asked->function != QY_COUNT_ROWS) {
        DB_TRY(qy_checkColumn(query, query->inputs[0], asked->column));
        column = qy_columnOf(query->inputs[0], asked->column);
        DB_TRY(chooseMethod(aggregate, query, column));
    }
    if (asked->function == QY_COUNT && !DT_IS_NULLABLE(column.type))
        aggregate->function = QY_COUNT_ROWS;
    if (aggregate->function == QY_COUNT_DISTINCT) {
        aggregates->distinct.keys[aggregates->distinct.count++].column = asked->column;
    } else if (aggregate->function != QY_COUNT_ROWS) {
        aggregate->column = asked->column;
        addArgument(&aggregates->arguments, asked->column);
    }
    aggregate->offset = aggregates->stateBytes;
    aggregates->stateBytes += partSize(aggregate->method);
    aggregates->functions |= 1U << aggregate->function;
    aggregates->keepsStrings |= aggregate->method == PICKING_STRING;
    return nameResult(query, asked, column.name, &aggregate->result.name);
}

RC qy_initAggregates(qy_Aggregates *aggregates, QY_Query *query, const QY_Aggregate *list,
                     int count)
{
    DB_TRY(qy_checkList(query, "aggregates", list, count, 0));
    QY_ALLOCATE(query, aggregates->list, count);
    QY_ALLOCATE(query, aggregates->arguments.numbers, count);
    QY_ALLOCATE(query, aggregates->distinct.keys, count);
    aggregates->count = count;
    for (int i = 0; i < count; i++)
        DB_TRY(initAggregate(aggregates, query, &list[i], &aggregates->list[i]));
    return RC_OK;
}

qy_Column qy_aggregateColumn(const qy_Aggregates *aggregates, int number)
{
    return aggregates->list[number].result;
}

/* ---- Strings ---- */

static db_Bytes bytesOf(const String *string)
{
    return (db_Bytes){(const uint8_t *)string->chars, string->length};
}

static void freeString(qy_Aggregates *aggregates, String *string)
{
    if (string->chars)
        aggregates->stringBytes -= string->capacity + HEAP_OVERHEAD;
    free(string->chars);
    *string = (String){0};
}

static RC setString(qy_Aggregates *aggregates, String *string, db_Bytes bytes)
{
    if (!string->chars || bytes.size > string->capacity) {
        freeString(aggregates, string);
        string->chars = db_malloc(bytes.size);
        if (!string->chars)
            return RC_NO_MEMORY;
        string->capacity = (uint32_t)bytes.size;
        aggregates->stringBytes += bytes.size + HEAP_OVERHEAD;
    }
    memcpy(string->chars, bytes.data, bytes.size);
    string->length = (uint32_t)bytes.size;
    return RC_OK;
}

/* ---- Adding a row ---- */

/* As the rows would be sorted: NaN comes last. */
static int compareReals(double a, double b)
{
    return isunordered(a, b) ? (isnan(a) != 0) - (isnan(b) != 0) : (a > b) - (a < b);
}

/* Whether a new value replaces the min or max so far. `order` is how it compares with that. */
static bool replaces(const Aggregate *aggregate, const Part *part, int order)
{
    return part->count == 0 || (aggregate->function == QY_MIN ? order < 0 : order > 0);
}

DB_INLINE RC addValue(qy_Aggregates *aggregates, const Aggregate *aggregate, Part *part,
                      const ValueView *value)
{
    switch (aggregate->method) {
    case COUNTING:
        break;
    case ADDING_INTEGERS:
        qy_addWide(&part->integerSum, qy_widen(value->v.integer));
        break;
    case ADDING_REALS:
        qy_addReal(&part->realSum, value->v.real);
        break;
    case PICKING_INTEGER:
        if (replaces(aggregate, part,
                     (value->v.integer > part->integer) - (value->v.integer < part->integer)))
            part->integer = value->v.integer;
        break;
    case PICKING_REAL:
        if (replaces(aggregate, part, compareReals(value->v.real, part->real)))
            part->real = value->v.real;
        break;
    case PICKING_STRING:
        if (replaces(aggregate, part,
                     db_compareBytes(ex_stringBytes(value), bytesOf(&part->string))))
            DB_TRY(setString(aggregates, &part->string, ex_stringBytes(value)));
        break;
    }
    part->count++;
    return RC_OK;
}

RC qy_accumulate(qy_Aggregates *aggregates, uint8_t *state, const ValueView *row)
{
    for (int i = 0; i < aggregates->count; i++) {
        const Aggregate *aggregate = &aggregates->list[i];
        Part *part = partOf(aggregate, state);
        if (aggregate->column < 0)
            part->count += aggregate->function == QY_COUNT_ROWS;
        else if (row[aggregate->column].dt != DT_NULL)
            DB_TRY(addValue(aggregates, aggregate, part, &row[aggregate->column]));
    }
    return RC_OK;
}

void qy_countDistinct(const qy_Aggregates *aggregates, uint8_t *state, int which)
{
    for (int i = 0; i < aggregates->count; i++) {
        if (aggregates->list[i].function == QY_COUNT_DISTINCT && which-- == 0)
            partOf(&aggregates->list[i], state)->count++;
    }
}

/* ---- Results ---- */

/* False if it overflows. */
static bool findResult(const Aggregate *aggregate, const Part *part, ValueView *result)
{
    const bool average = aggregate->function == QY_AVG;
    *result = (ValueView){.dt = DT_BASE_TYPE(aggregate->result.type)};
    switch (aggregate->method) {
    case COUNTING:
        result->v.integer = part->count;
        break;
    case ADDING_INTEGERS:
        if (!average)
            return qy_narrow(part->integerSum, &result->v.integer);
        result->v.real = qy_divideWide(part->integerSum, part->count);
        break;
    case ADDING_REALS:
        return qy_divideReal(&part->realSum, average ? part->count : 1, &result->v.real);
    case PICKING_INTEGER:
        result->v.integer = part->integer;
        break;
    case PICKING_REAL:
        result->v.real = part->real;
        break;
    case PICKING_STRING:
        *result = ex_charsView(result->dt, part->string.chars, part->string.length);
        break;
    }
    return true;
}

RC qy_aggregateResults(const qy_Aggregates *aggregates, const uint8_t *state, ValueView *results)
{
    for (int i = 0; i < aggregates->count; i++) {
        const Aggregate *aggregate = &aggregates->list[i];
        const Part *part = readPart(aggregate, state);
        if (part->count == 0 && aggregate->method != COUNTING)
            results[i] = ex_nullView();
        else if (!findResult(aggregate, part, &results[i]))
            return DB_FAIL(RC_RM_OVERFLOW, "%s overflows: it is beyond the range of a %s",
                           aggregate->result.name, getDataTypeName(aggregate->result.type));
    }
    return RC_OK;
}

/* ---- Whole states ---- */

void qy_clearState(qy_Aggregates *aggregates, uint8_t *state)
{
    for (int i = 0; aggregates->keepsStrings && i < aggregates->count; i++) {
        if (aggregates->list[i].method == PICKING_STRING)
            freeString(aggregates, &partOf(&aggregates->list[i], state)->string);
    }
    memset(state, 0, aggregates->stateBytes);
}

RC qy_saveState(const qy_Aggregates *aggregates, const uint8_t *state, db_Room *saved)
{
    DB_TRY(qy_appendBytes(saved, (db_Bytes){state, aggregates->stateBytes}));
    for (int i = 0; i < aggregates->count; i++) {
        if (aggregates->list[i].method == PICKING_STRING)
            DB_TRY(qy_appendBytes(saved, bytesOf(&readPart(&aggregates->list[i], state)->string)));
    }
    return RC_OK;
}

RC qy_loadState(qy_Aggregates *aggregates, uint8_t *state, db_Bytes saved)
{
    size_t nextString = aggregates->stateBytes;
    if (saved.size < nextString)
        return QY_DAMAGED_ROW();
    for (int i = 0; i < aggregates->count; i++) {
        const Aggregate *aggregate = &aggregates->list[i];
        Part *part = partOf(aggregate, state);
        memcpy(part, saved.data + aggregate->offset, partSize(aggregate->method));
        if (aggregate->method != PICKING_STRING)
            continue;
        const db_Bytes string = {saved.data + nextString, part->string.length};
        part->string = (String){0};
        if (string.size > saved.size - nextString)
            return QY_DAMAGED_ROW();
        DB_TRY(setString(aggregates, &part->string, string));
        nextString += string.size;
    }
    return RC_OK;
}
