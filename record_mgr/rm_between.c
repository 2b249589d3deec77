#include "rm_between.h"

/* ---- Copying ---- */

/* One for the row that is being tested, and one for each of the three bounds. */
enum { VIEWS_PER_COLUMN = 4 };

/* Checks a bound, and adds the length of its text and bytes to `*size`. */
static RC measure(const rm_Index *index, const RM_Bound *bound, size_t *size)
{
    if (bound->count < 0 || bound->count > index->columns.count)
        return DB_FAIL(RC_INVALID_ARGUMENT, "a bound has %d values, and the index %d columns",
                       bound->count, index->columns.count);
    for (int i = 0; i < bound->count; i++) {
        DB_REQUIRE(bound->values);
        if (ex_hasLength(bound->values[i].dt) && bound->values[i].length > RM_MAX_VALUE_SIZE)
            return DB_FAIL(RC_RM_STRING_TOO_LONG, "a bound is longer than any value can be");
        *size += ex_hasLength(bound->values[i].dt) ? bound->values[i].length : 0;
    }
    return RC_OK;
}

/* Where the next view, and the next text, go in the block. */
typedef struct {
    ValueView *views;
    uint8_t *bytes;
} Space;

static RC copyBound(const rm_Table *table, const rm_Index *index, const RM_Bound *given,
                    Space *space, RM_Bound *copy)
{
    const ex_Layout *layout = table->format.layout;
    *copy = (RM_Bound){space->views, given->count};
    for (int i = 0; i < given->count; i++) {
        const int column = index->columns.list[i];
        ValueView *value = space->views++;
        DB_TRY(ex_fitView(layout->attrs[column].type, &given->values[i], layout->names[column],
                          value));
        if (ex_hasLength(value->dt)) {
            const db_Bytes bytes = ex_stringBytes(value);
            value->v.chars = (const char *)space->bytes;
            space->bytes = db_putBytes(space->bytes, bytes);
        }
    }
    return RC_OK;
}

static RC fill(const rm_Table *table, const rm_Index *index, const RM_IndexRange *given,
               rm_Between *between)
{
    const size_t count = (size_t)index->columns.count;
    RM_IndexRange *copy = &between->range;
    between->ofRow = (ValueView *)(between + 1);
    int *columns = (int *)(between->ofRow + VIEWS_PER_COLUMN * count);
    *copy = (RM_IndexRange){.columns = memcpy(columns, index->columns.list, count * sizeof(int)),
                            .columnCount = (int)count,
                            .partialPrefix = given->partialPrefix && given->prefix.count > 0,
                            .excludeLow = given->excludeLow && given->low.count > 0,
                            .excludeHigh = given->excludeHigh && given->high.count > 0};
    Space space = {between->ofRow + count, (uint8_t *)(columns + count)};
    DB_TRY(copyBound(table, index, &given->prefix, &space, &copy->prefix));
    DB_TRY(copyBound(table, index, &given->low, &space, &copy->low));
    DB_TRY(copyBound(table, index, &given->high, &space, &copy->high));
    if (copy->partialPrefix && !ex_hasLength(copy->prefix.values[copy->prefix.count - 1].dt))
        return DB_FAIL(RC_INVALID_ARGUMENT, "a partial prefix must end with text or bytes");
    return RC_OK;
}

/* ---- The part of the index ---- */

static bool canBeInKey(const rm_Table *table, const rm_Index *index, int part,
                       const ValueView *value)
{
    if (!index->composite)
        return ex_isOrdered(value);
    return value->dt != DT_NULL || table->format.layout->attrs[index->columns.list[part]].nullMask;
}

/*
 * The bound ends before the first value that no key can have, such as a NULL in a column that is
 * not nullable. The test of each row makes up for that.
 */
static bt_Bound boundOf(const rm_Table *table, const rm_Index *index, const RM_Bound *bound,
                        bool exclusive, rm_Key *key)
{
    int parts = 0;
    rm_clearKey(key);
    for (; parts < bound->count && canBeInKey(table, index, parts, &bound->values[parts]); parts++)
        rm_appendValue(table, index, parts, &bound->values[parts], key);
    return parts > 0 ? rm_boundAt(index, key, !exclusive || parts < bound->count) : (bt_Bound){0};
}

/* The keys that start with "ab" lie from "ab" up to, but not including, "ac". */
static void widenToPartialPrefix(const rm_Index *index, rm_Range *range)
{
    db_Bytes start = range->lowKey.bytes;
    start.size -= index->composite && !range->lowKey.tooLong; /* the zero that ends a part */
    range->low = (bt_Bound){start, false};
    uint8_t *after = range->highKey.buffer;
    size_t size = (size_t)(db_putBytes(after, start) - after);
    while (size > 0 && ++after[size - 1] == 0)
        size--;
    range->high = size > 0 ? (bt_Bound){{after, size}, true} : (bt_Bound){0};
}

/* Whether `a` lets in less than `b` for certain. `inward` is 1 at the low end, else -1. */
static bool isTighter(bt_Bound a, bt_Bound b, int inward)
{
    if (!a.key.data || !b.key.data)
        return a.key.data != NULL;
    const size_t shared = db_min(a.key.size, b.key.size);
    const int order = shared ? memcmp(a.key.data, b.key.data, shared) : 0;
    return order ? order * inward > 0 : a.key.size >= b.key.size;
}

static void narrow(bt_Bound *bound, rm_Key *key, bt_Bound other, int inward)
{
    if (isTighter(other, *bound, inward)) {
        db_putBytes(key->buffer, other.key);
        *bound = (bt_Bound){{key->buffer, other.key.size}, other.exclusive};
    }
}

/* Each of the three bounds lets in all the rows that are wanted, so the tightest can be taken. */
static void findRange(const rm_Table *table, const rm_Index *index, const RM_IndexRange *given,
                      rm_Range *range)
{
    const RM_Bound *prefix = &given->prefix;
    rm_Key key;
    range->low = range->high = boundOf(table, index, prefix, false, &range->lowKey);
    range->empty = false;
    for (int i = 0; i < prefix->count; i++)
        range->empty |= !canBeInKey(table, index, i, &prefix->values[i]);
    if (given->partialPrefix && !range->empty)
        widenToPartialPrefix(index, range);
    else if (range->high.key.data)
        range->high.key.data =
            memcpy(range->highKey.buffer, range->low.key.data, range->low.key.size);
    narrow(&range->low, &range->lowKey, boundOf(table, index, &given->low, given->excludeLow, &key),
           1);
    narrow(&range->high, &range->highKey,
           boundOf(table, index, &given->high, given->excludeHigh, &key), -1);
    const int all = index->columns.count;
    const bool givesAllColumns = (prefix->count == all && !given->partialPrefix) ||
                                 (given->low.count == all && given->high.count == all);
    range->point = givesAllColumns && range->low.key.data && range->high.key.data &&
                   !range->low.exclusive && !range->high.exclusive &&
                   db_compareBytes(range->low.key, range->high.key) == 0;
}

RC rm_makeBetween(const rm_Table *table, const rm_Index *index, const RM_IndexRange *given,
                  rm_Between **between, rm_Range *range)
{
    size_t size = sizeof **between + (size_t)index->columns.count *
                                         (VIEWS_PER_COLUMN * sizeof(ValueView) + sizeof(int));
    DB_TRY(measure(index, &given->prefix, &size));
    DB_TRY(measure(index, &given->low, &size));
    DB_TRY(measure(index, &given->high, &size));
    *between = db_malloc(size);
    DB_TRY(*between ? fill(table, index, given, *between) : RC_NO_MEMORY);
    findRange(table, index, &(*between)->range, range);
    return RC_OK;
}

/* ---- Testing a row ---- */

/* NULL comes first, and NaN last. */
static int rankOf(const ValueView *value)
{
    return value->dt == DT_NULL ? -1 : !ex_isOrdered(value);
}

static ex_Order compareWith(const ValueView *values, const RM_Bound *bound, bool lastMayGoOn)
{
    ex_Order order = EX_EQUAL;
    for (int i = 0; i < bound->count && order == EX_EQUAL; i++) {
        const ValueView *other = &bound->values[i];
        ValueView value = values[i];
        if (lastMayGoOn && i == bound->count - 1)
            value.length = db_min(value.length, other->length);
        order = ex_compare(&value, other);
        if (order == EX_UNORDERED)
            order = EX_ORDER_OF(rankOf(&value), rankOf(other));
    }
    return order;
}

static bool passes(const ValueView *values, const RM_Bound *bound, bool exclusive, ex_Order inward)
{
    const ex_Order order = compareWith(values, bound, false);
    return order == inward || (order == EX_EQUAL && !exclusive);
}

RC rm_isBetween(rm_Table *table, const rm_Between *between, rm_Row *row, bool *within)
{
    rm_RowFormat *format = &table->format;
    const RM_IndexRange *range = &between->range;
    ValueView *values = between->ofRow;
    const bool fetches = rm_longValueCount(row) > 0;
    if (fetches)
        DB_TRY(rm_keepRow(row, &format->oldRow));
    DB_TRY(rm_viewRow(format, row, (rm_Columns){range->columns, range->columnCount}, values));
    if (fetches)
        DB_TRY(rm_fetchLongValues(&table->heap, values, range->columnCount, &format->longValues));
    /* An index on one column has no NULL and no NaN, so these lie outside all of its ranges. */
    *within = (range->columnCount > 1 || ex_isOrdered(values)) &&
              compareWith(values, &range->prefix, range->partialPrefix) == EX_EQUAL &&
              passes(values, &range->low, range->excludeLow, EX_GREATER) &&
              passes(values, &range->high, range->excludeHigh, EX_LESS);
    return RC_OK;
}
