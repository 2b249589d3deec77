#include "model.h"

#include <math.h>

ValueView *rowOf(const Relation *relation, int row)
{
    return relation->cells + (size_t)row * (size_t)relation->width;
}

static size_t rowBytes(const Relation *relation)
{
    return (size_t)relation->width * sizeof(ValueView);
}

ValueView *appendRow(Relation *relation)
{
    if (relation->count == relation->capacity) {
        relation->capacity = 2 * relation->capacity + 16;
        ValueView *cells =
            realloc(relation->cells, (size_t)relation->capacity * rowBytes(relation) + 1);
        EXPECT(cells != NULL);
        relation->cells = cells;
    }
    return rowOf(relation, relation->count++);
}

void copyRow(Relation *to, const Relation *from, int row)
{
    memcpy(appendRow(to), rowOf(from, row), rowBytes(from));
}

Relation emptyLike(const Relation *relation)
{
    Relation empty = *relation;
    empty.cells = NULL;
    empty.count = empty.capacity = 0;
    return empty;
}

static bool isReal(DataType type)
{
    return DT_BASE_TYPE(type) == DT_FLOAT || DT_BASE_TYPE(type) == DT_DOUBLE;
}

static bool isInteger(DataType type)
{
    return DT_BASE_TYPE(type) == DT_INT || DT_BASE_TYPE(type) == DT_LONG;
}

bool typesGoTogether(DataType a, DataType b)
{
    return DT_BASE_TYPE(a) == DT_BASE_TYPE(b) || (isReal(a) && isReal(b)) ||
           (isInteger(a) && isInteger(b));
}

bool typesJoin(DataType a, DataType b)
{
    return typesGoTogether(a, b) || ((isReal(a) || isInteger(a)) && (isReal(b) || isInteger(b)));
}

bool hasLength(DataType type)
{
    return DT_BASE_TYPE(type) == DT_STRING || DT_BASE_TYPE(type) == DT_BYTES;
}

/* Exactly: a long beyond 2^53 is compared as an integer. */
static int compareWithReal(int64_t integer, double real)
{
    if (fabs(real) < 0x1p53)
        return ((double)integer > real) - ((double)integer < real);
    if (real >= 0x1p63 || real < -0x1p63)
        return real > 0 ? -1 : 1;
    return (integer > (int64_t)real) - (integer < (int64_t)real);
}

/* 0 for NULL, 2 for NaN, and 1 for the values that conditions and joins can compare. */
static int rankOf(const ValueView *value)
{
    return value->dt == DT_NULL ? 0 : isReal(value->dt) && isnan(value->v.real) ? 2 : 1;
}

int compareValues(const ValueView *a, const ValueView *b)
{
    if (rankOf(a) != 1 || rankOf(b) != 1)
        return rankOf(a) - rankOf(b);
    if (isReal(a->dt) != isReal(b->dt))
        return isReal(b->dt) ? compareWithReal(a->v.integer, b->v.real) : -compareValues(b, a);
    if (isReal(a->dt))
        return (a->v.real > b->v.real) - (a->v.real < b->v.real);
    if (!hasLength(a->dt))
        return (a->v.integer > b->v.integer) - (a->v.integer < b->v.integer);
    const int order = memcmp(a->v.chars, b->v.chars, a->length < b->length ? a->length : b->length);
    return order ? order : (a->length > b->length) - (a->length < b->length);
}

static bool holds(const ValueView *a, Test test, const ValueView *b)
{
    if (test == IS_NULL || test == NOT_NULL)
        return (a->dt == DT_NULL) == (test == IS_NULL);
    if (rankOf(a) != 1 || rankOf(b) != 1)
        return false;
    if (test == STARTS_WITH)
        return a->length >= b->length && memcmp(a->v.chars, b->v.chars, b->length) == 0;
    const int order = compareValues(a, b);
    const bool answers[] = {order == 0, (order < 0), (order > 0), order >= 0, order != 0};
    return answers[test];
}

bool meets(const ValueView *row, const Condition *condition)
{
    bool sofar = true;
    for (const Term *term = condition->terms; term < condition->terms + condition->count; term++) {
        if (!term->isAlternative && !sofar)
            return false;
        sofar =
            (term->isAlternative && sofar) || holds(&row[term->column], term->test, &term->value);
    }
    return sofar;
}

Relation modelFilter(const Relation *input, const Condition *condition)
{
    Relation result = emptyLike(input);
    for (int row = 0; row < input->count; row++) {
        if (meets(rowOf(input, row), condition))
            copyRow(&result, input, row);
    }
    return result;
}

Relation modelProject(const Relation *input, const int *columns, int count)
{
    Relation result = {.width = count, .ordered = input->ordered};
    for (int i = 0; i < count; i++)
        result.columns[i] = input->columns[columns[i]];
    for (int row = 0; row < input->count; row++) {
        ValueView *cells = appendRow(&result);
        for (int i = 0; i < count; i++)
            cells[i] = rowOf(input, row)[columns[i]];
    }
    return result;
}

Relation modelLimit(const Relation *input, int limit, int offset)
{
    Relation result = emptyLike(input);
    for (int row = offset; row < input->count && result.count < limit; row++)
        copyRow(&result, input, row);
    return result;
}

/* ---- Sorting ---- */

typedef struct {
    const QY_SortKey *keys;
    int count;
} Order;

typedef struct {
    const ValueView *cells;
    const Order *order;
} SortedRow;

static int compareRows(const ValueView *a, const ValueView *b, const Order *order)
{
    for (int i = 0; i < order->count; i++) {
        const QY_SortKey key = order->keys[i];
        const int result = compareValues(&a[key.column], &b[key.column]);
        if (result != 0)
            return key.descending ? -result : result;
    }
    return 0;
}

static int compareStably(const void *left, const void *right)
{
    const SortedRow *a = left;
    const SortedRow *b = right;
    const int result = compareRows(a->cells, b->cells, a->order);
    return result ? result : (a->cells > b->cells) - (a->cells < b->cells);
}

Relation modelSort(const Relation *input, const QY_SortKey *keys, int count)
{
    const Order order = {keys, count};
    SortedRow *rows = calloc((size_t)input->count + 1, sizeof *rows);
    EXPECT(rows != NULL);
    for (int row = 0; row < input->count; row++)
        rows[row] = (SortedRow){rowOf(input, row), &order};
    qsort(rows, (size_t)input->count, sizeof *rows, compareStably);
    Relation result = emptyLike(input);
    for (int row = 0; row < input->count; row++)
        memcpy(appendRow(&result), rows[row].cells, rowBytes(input));
    free(rows);
    return result;
}

const int *everyColumn(void)
{
    static int columns[MOST_COLUMNS];
    for (int i = 0; i < MOST_COLUMNS; i++)
        columns[i] = i;
    return columns;
}

static Order ascendingBy(const int *columns, int count, QY_SortKey keys[MOST_COLUMNS])
{
    for (int i = 0; i < count; i++)
        keys[i] = (QY_SortKey){.column = columns[i]};
    return (Order){keys, count};
}

bool haveSameRows(const Relation *a, const Relation *b, bool inSameOrder)
{
    QY_SortKey keys[MOST_COLUMNS];
    const Order order = ascendingBy(everyColumn(), a->width, keys);
    const Relation first = modelSort(a, keys, inSameOrder ? 0 : order.count);
    const Relation second = modelSort(b, keys, inSameOrder ? 0 : order.count);
    bool same = first.count == second.count;
    for (int row = 0; same && row < first.count; row++)
        same = compareRows(rowOf(&first, row), rowOf(&second, row), &order) == 0;
    free(first.cells);
    free(second.cells);
    return same;
}

/* ---- Joins, groups and unions ---- */

Relation modelJoin(const Relation *left, const Relation *right, const QY_JoinKey *keys, int count,
                   bool keepsLeft, int most)
{
    Relation result = {.width = left->width + right->width};
    memcpy(result.columns, left->columns, (size_t)left->width * sizeof(Column));
    memcpy(result.columns + left->width, right->columns, (size_t)right->width * sizeof(Column));
    for (int i = left->width; keepsLeft && i < result.width; i++)
        result.columns[i].type = DT_OR_NULL(result.columns[i].type);
    for (int l = 0; l < left->count && result.count <= most; l++) {
        const int before = result.count;
        for (int r = 0; r < right->count; r++) {
            int equal = 0;
            while (equal < count && holds(&rowOf(left, l)[keys[equal].left], EQUAL,
                                          &rowOf(right, r)[keys[equal].right]))
                equal++;
            if (equal < count)
                continue;
            ValueView *cells = appendRow(&result);
            memcpy(cells, rowOf(left, l), rowBytes(left));
            memcpy(cells + left->width, rowOf(right, r), rowBytes(right));
        }
        if (keepsLeft && result.count == before) {
            ValueView *cells = appendRow(&result);
            for (int i = 0; i < result.width; i++)
                cells[i] = i < left->width ? rowOf(left, l)[i] : (ValueView){.dt = DT_NULL};
        }
    }
    return result;
}

static Column resultColumn(const Relation *input, QY_Aggregate aggregate)
{
    if (aggregate.function == QY_COUNT_ROWS || aggregate.function == QY_COUNT ||
        aggregate.function == QY_COUNT_DISTINCT)
        return (Column){.type = DT_LONG};
    Column column = input->columns[aggregate.column];
    if (aggregate.function == QY_AVG)
        column = (Column){.type = DT_DOUBLE, .rounded = true};
    else if (aggregate.function == QY_SUM)
        column.type = isReal(column.type) ? DT_DOUBLE : DT_LONG;
    column.type = DT_OR_NULL(column.type);
    return column;
}

static int compareCells(const void *a, const void *b)
{
    return compareValues(a, b);
}

static ValueView countDistinct(const Relation *input, int from, int to, int column)
{
    ValueView *values = calloc((size_t)(to - from) + 1, sizeof *values);
    EXPECT(values != NULL);
    for (int row = from; row < to; row++)
        values[row - from] = rowOf(input, row)[column];
    qsort(values, (size_t)(to - from), sizeof *values, compareCells);
    int count = 0;
    for (int i = 0; i < to - from; i++)
        count += values[i].dt != DT_NULL && (i == 0 || compareValues(&values[i - 1], &values[i]));
    free(values);
    return (ValueView){DT_LONG, {count}, 0};
}

static ValueView aggregateRows(const Relation *input, int from, int to, QY_Aggregate aggregate,
                               bool *overflowed)
{
    if (aggregate.function == QY_COUNT_DISTINCT)
        return countDistinct(input, from, to, aggregate.column);
    int count = 0;
    int64_t integerSum = 0;
    int wraps = 0; /* the true sum is that many times 2^64 more */
    double realSum = 0;
    ValueView best = {.dt = DT_NULL};
    for (int row = from; row < to; row++) {
        const ValueView *value = &rowOf(input, row)[aggregate.column];
        if (value->dt == DT_NULL)
            continue;
        if (isInteger(value->dt) &&
            __builtin_add_overflow(integerSum, value->v.integer, &integerSum))
            wraps += value->v.integer < 0 ? -1 : 1;
        realSum += isReal(value->dt) ? value->v.real : 0;
        if (count++ == 0 || (compareValues(value, &best) < 0) == (aggregate.function == QY_MIN))
            best = *value;
    }
    if (aggregate.function == QY_COUNT_ROWS || aggregate.function == QY_COUNT)
        return (ValueView){DT_LONG, {aggregate.function == QY_COUNT ? count : to - from}, 0};
    if (count == 0 || aggregate.function == QY_MIN || aggregate.function == QY_MAX)
        return best;
    const double wholeSum = (double)(wraps * 0x1p64L + (long double)integerSum);
    if (aggregate.function == QY_AVG)
        return (ValueView){DT_DOUBLE, {.real = (realSum + wholeSum) / count}, 0};
    if (isReal(best.dt))
        return (ValueView){DT_DOUBLE, {.real = realSum}, 0};
    *overflowed |= wraps != 0;
    return (ValueView){DT_LONG, {integerSum}, 0};
}

bool isDistinctIn(const Relation *relation, int column)
{
    return countDistinct(relation, 0, relation->count, column).v.integer == relation->count;
}

Relation modelGroup(const Relation *input, const int *columns, int columnCount,
                    const QY_Aggregate *aggregates, int aggregateCount, bool *overflowed)
{
    Relation result = {.width = columnCount + aggregateCount};
    for (int i = 0; i < result.width; i++)
        result.columns[i] = i < columnCount ? input->columns[columns[i]]
                                            : resultColumn(input, aggregates[i - columnCount]);
    QY_SortKey keys[MOST_COLUMNS];
    const Order order = ascendingBy(columns, columnCount, keys);
    const Relation sorted = modelSort(input, keys, columnCount);
    for (int from = 0, to = 0; from < sorted.count || (!columnCount && !result.count); from = to) {
        while (to < sorted.count && !compareRows(rowOf(&sorted, from), rowOf(&sorted, to), &order))
            to++;
        ValueView *cells = appendRow(&result);
        for (int i = 0; i < columnCount; i++)
            cells[i] = rowOf(&sorted, from)[columns[i]];
        for (int i = 0; i < aggregateCount; i++)
            cells[columnCount + i] = aggregateRows(&sorted, from, to, aggregates[i], overflowed);
    }
    free(sorted.cells);
    return result;
}

static Column eitherColumn(Column a, Column b)
{
    DataType type = DT_BASE_TYPE(a.type);
    if (type != DT_BASE_TYPE(b.type))
        type = isReal(type) ? DT_DOUBLE : DT_LONG;
    return (Column){DT_IS_NULLABLE(a.type | b.type) ? DT_OR_NULL(type) : type,
                    !a.length || !b.length ? 0
                    : a.length > b.length  ? a.length
                                           : b.length,
                    a.rounded || b.rounded};
}

Relation modelUnion(const Relation *first, const Relation *second, bool all)
{
    Relation both = {.width = first->width, .ordered = first->ordered && second->ordered};
    for (int i = 0; i < both.width; i++)
        both.columns[i] = eitherColumn(first->columns[i], second->columns[i]);
    for (int row = 0; row < first->count + second->count; row++) {
        const bool inFirst = row < first->count;
        copyRow(&both, inFirst ? first : second, inFirst ? row : row - first->count);
    }
    if (all)
        return both;
    const Relation distinct = modelGroup(&both, everyColumn(), both.width, NULL, 0, NULL);
    free(both.cells);
    return distinct;
}
