/*
 * From a condition to stretches of an index. The condition leaves each column some intervals of
 * values. The index's columns are used from the first on, for as long as those intervals are single
 * values, and then one more column is. On (a, b, c), the condition "a IN (1, 2) AND b > 5 AND c =
 * 0" gives two stretches: the keys after (1, 5) that start with 1, and those after (2, 5) that
 * start with 2.
 */
#include "rm_path.h"

#include "ex_decimal.h"
#include "ex_rewrite.h"

enum {
    MOST_COMBINATIONS =
        4096,          /* a column that would make more stretches is left to the row's test */
    MOST_ESTIMATED = 8 /* of more stretches than this, only a sample is estimated */
};

/* ---- The list ---- */

void rm_freeStretches(rm_Stretches *all)
{
    free(all->list);
    free(all->bytes);
    free(all->intervals.list);
    *all = (rm_Stretches){0};
}

static RC keepEnd(rm_Stretches *all, bt_Bound bound, rm_End *end)
{
    *end = (rm_End){all->byteCount, bound.key.size, !bound.key.data, bound.exclusive};
    if (DB_UNLIKELY(all->byteCount + end->size >= all->byteCapacity)) {
        uint8_t *bytes = db_grow(all->bytes, &all->byteCapacity, all->byteCount + end->size + 1, 1);
        if (!bytes)
            return RC_NO_MEMORY;
        all->bytes = bytes;
    }
    if (!end->unbounded)
        db_putBytes(all->bytes + end->at, bound.key);
    all->byteCount += end->size;
    return RC_OK;
}

static RC append(rm_Stretches *all, const rm_Stretch *stretch)
{
    if (DB_UNLIKELY(all->count == all->capacity)) {
        rm_Stretch *list = db_grow(all->list, &all->capacity, all->count + 1, sizeof *list);
        if (!list)
            return RC_NO_MEMORY;
        all->list = list;
    }
    all->list[all->count++] = *stretch;
    return RC_OK;
}

RC rm_addStretch(rm_Stretches *all, const rm_Index *index, bt_Bound low, bt_Bound high,
                 bool isPoint)
{
    rm_Stretch stretch = {.member = index->member, .isPoint = isPoint};
    DB_TRY(keepEnd(all, low, &stretch.low));
    DB_TRY(keepEnd(all, high, &stretch.high));
    return append(all, &stretch);
}

/* ---- From intervals to stretches ---- */

typedef struct {
    const rm_Table *table;
    const rm_Index *index;
    rm_Stretches *all;
    rm_Path *path;
    size_t starts[RM_MOST_PARTS + 1]; /* of each column's intervals */
    rm_Key key;                       /* the columns before the one at hand */
} Builder;

static const ex_Attr *attrOf(const Builder *builder, int part)
{
    return &builder->table->format.layout->attrs[builder->index->columns.list[part]];
}

static RC addGiven(const ex_Attr *attr, const ValueView *value, ex_Intervals *intervals)
{
    if (!ex_isOrdered(value))
        return RC_OK;
    const ex_Fitted fitted =
        value->dt == attr->type ? (ex_Fitted){*value, EX_EQUAL} : ex_fitNumber(value, attr->type);
    return fitted.side == EX_EQUAL ? ex_addInterval(intervals, ex_pointAt(fitted.value)) : RC_OK;
}

static RC addIntervals(const ex_Attr *attr, const ex_Node *condition, const rm_Given *given,
                       ex_Intervals *intervals)
{
    for (int i = 0; given && i < given->columns.count; i++) {
        if (given->columns.list[i] == attr->number)
            return addGiven(attr, &given->values[i], intervals);
    }
    return ex_findIntervals(condition, attr, intervals);
}

static bool holdsEverything(const ex_Attr *attr, const ex_Interval *interval)
{
    return ex_holdsNan(interval) && interval->low.value.dt == DT_NULL &&
           (ex_holdsNull(interval) || !attr->nullMask);
}

/*
 * Finds the intervals of each column that counts, and sets path->bounded. The first column gets its
 * intervals even if they bound nothing. `*empty` is set if some column is left no value at all.
 */
static RC findIntervals(Builder *builder, const ex_Node *condition, const rm_Given *given,
                        bool *empty)
{
    ex_Intervals *intervals = &builder->all->intervals;
    const int parts = (int)db_min((size_t)builder->index->columns.count, RM_MOST_PARTS);
    size_t combinations = 1;
    bool arePoints = true;
    intervals->count = builder->starts[0] = 0;
    for (int part = 0; part < parts && arePoints; part++) {
        const size_t start = builder->starts[part];
        DB_TRY(addIntervals(attrOf(builder, part), condition, given, intervals));
        const size_t count = intervals->count - start;
        builder->starts[part + 1] = intervals->count;
        *empty = count == 0;
        if (*empty || holdsEverything(attrOf(builder, part), &intervals->list[start]) ||
            (part > 0 && count > 1 && count > MOST_COMBINATIONS / combinations))
            break;
        combinations *= count;
        builder->path->bounded = part + 1;
        for (size_t i = start; i < intervals->count; i++)
            arePoints = arePoints && ex_isPoint(&intervals->list[i]);
    }
    return RC_OK;
}

/* Goes back to a key of fewer columns. */
static void shorten(rm_Key *key, size_t size, bool tooLong)
{
    key->bytes = (db_Bytes){key->buffer, size};
    key->tooLong = tooLong;
}

static RC makeEnd(Builder *builder, int part, const ex_Cut *cut, bool isLow, rm_End *end)
{
    const rm_Index *index = builder->index;
    rm_Key *key = &builder->key;
    const size_t size = key->bytes.size;
    const bool tooLong = key->tooLong;
    const bool isUnbounded =
        cut->side == EX_AFTER_ALL ||
        (cut->value.dt == DT_NULL &&
         (cut->side == EX_BEFORE || !index->composite || !attrOf(builder, part)->nullMask));
    if (!isUnbounded)
        rm_appendValue(builder->table, index, part, &cut->value, key);
    builder->path->isCut |= rm_mayBeCut(index, key->bytes.size);
    const bool inclusive = isUnbounded || isLow == (cut->side == EX_BEFORE);
    DB_TRY(keepEnd(builder->all,
                   isUnbounded && part == 0 ? (bt_Bound){0} : rm_boundAt(index, key, inclusive),
                   end));
    shorten(key, size, tooLong);
    return RC_OK;
}

/* Two values that are cut to one key must not be read twice. */
static bool continuesLast(const Builder *builder, const rm_Stretch *stretch)
{
    const rm_Stretches *all = builder->all;
    if (!builder->path->isCut || all->count == builder->path->first)
        return false;
    const rm_Stretch *last = &all->list[all->count - 1];
    return last->member == stretch->member && !last->high.unbounded && !stretch->low.unbounded &&
           rm_mayBeCut(builder->index, stretch->low.size) &&
           db_compareBytes(rm_boundOf(all, last->high).key, rm_boundOf(all, stretch->low).key) == 0;
}

static RC addValues(Builder *builder, int part, const ex_Interval *interval)
{
    rm_Stretches *all = builder->all;
    rm_Stretch stretch = {.member = builder->index->member,
                          .isPoint =
                              part + 1 == builder->index->columns.count && ex_isPoint(interval)};
    DB_TRY(makeEnd(builder, part, &interval->low, true, &stretch.low));
    DB_TRY(makeEnd(builder, part, &interval->high, false, &stretch.high));
    if (!continuesLast(builder, &stretch))
        return append(all, &stretch);
    all->list[all->count - 1].high = stretch.high;
    all->list[all->count - 1].isPoint &= stretch.isPoint;
    return RC_OK;
}

static RC addGap(Builder *builder, rm_Gap gap)
{
    const rm_Index *gaps = rm_findGapIndex(&builder->table->catalog, builder->index);
    const ValueView number = ex_integerView(DT_INT, gap);
    uint8_t buffer[8];
    const bt_Bound bound = {ex_encodeView(&number, buffer), false};
    builder->path->lacksGaps |= !builder->index->knowsGaps;
    return gaps ? rm_addStretch(builder->all, gaps, bound, bound, true) : RC_OK;
}

/* An index on one column has its NULLs and NaNs in its index of gaps. */
static RC addInterval(Builder *builder, int part, const ex_Interval *interval)
{
    const rm_Index *index = builder->index;
    if (index->composite || index->role == RM_ON_KEY)
        return addValues(builder, part, interval);
    if (ex_holdsNull(interval))
        DB_TRY(addGap(builder, RM_NULL_GAP));
    if (ex_holdsNan(interval) || interval->high.value.dt != DT_NULL)
        DB_TRY(addValues(builder, part, interval));
    return ex_holdsNan(interval) && ex_isReal(attrOf(builder, part)->type)
               ? addGap(builder, RM_NAN_GAP)
               : RC_OK;
}

static RC addFrom(Builder *builder, int part)
{
    rm_Key *key = &builder->key;
    const size_t size = key->bytes.size;
    const bool tooLong = key->tooLong;
    for (size_t i = builder->starts[part]; i < builder->starts[part + 1]; i++) {
        const ex_Interval *interval = &builder->all->intervals.list[i];
        if (part + 1 >= builder->path->bounded) {
            DB_TRY(addInterval(builder, part, interval));
            continue;
        }
        rm_appendValue(builder->table, builder->index, part, &interval->low.value, key);
        DB_TRY(addFrom(builder, part + 1));
        shorten(key, size, tooLong);
    }
    return RC_OK;
}

RC rm_findStretches(const rm_Table *table, const rm_Index *index, const ex_Node *condition,
                    const rm_Given *given, rm_Stretches *all, rm_Path *path)
{
    Builder builder; /* its key is large, and need not be cleared */
    builder.table = table;
    builder.index = index;
    builder.all = all;
    builder.path = path;
    rm_clearKey(&builder.key);
    *path = (rm_Path){.index = index, .first = all->count};
    bool empty = true;
    DB_TRY(findIntervals(&builder, condition, given, &empty));
    if (!empty)
        DB_TRY(addFrom(&builder, 0));
    path->count = all->count - path->first;
    return RC_OK;
}

/* ---- What is known of a path ---- */

static RC estimateStretch(const rm_Table *table, const rm_Stretches *all, const rm_Stretch *stretch,
                          double *entries)
{
    const rm_Index *index = rm_findMember(&table->catalog, stretch->member);
    double share = 1;
    *entries = 1;
    if (stretch->isPoint && rm_isUniqueKey(index))
        return RC_OK;
    if (!stretch->low.unbounded || !stretch->high.unbounded)
        DB_TRY(bt_estimateRange(index->tree, rm_boundOf(all, stretch->low),
                                rm_boundOf(all, stretch->high), &share));
    *entries = share * (double)bt_entryCount(index->tree);
    return RC_OK;
}

/*
 * Asks about a few stretches, evenly spread. The first and the last may be unbounded, and so count
 * only for themselves. Those between them stand for all the others.
 */
RC rm_estimatePath(const rm_Table *table, const rm_Stretches *all, rm_Path *path)
{
    const size_t asked = db_min(path->count, MOST_ESTIMATED);
    path->entries = 0;
    for (size_t i = 0; i < asked; i++) {
        const bool isEnd = i == 0 || i == asked - 1;
        const size_t at = i == 0 ? 0 : i * (path->count - 1) / (asked - 1);
        double entries;
        DB_TRY(estimateStretch(table, all, &all->list[path->first + at], &entries));
        path->entries +=
            isEnd ? entries : entries * (double)(path->count - 2) / (double)(asked - 2);
    }
    return RC_OK;
}

RC rm_isFixed(const rm_Table *table, const ex_Node *condition, int column, rm_Stretches *all,
              bool *fixed)
{
    all->intervals.count = 0;
    if (condition)
        DB_TRY(ex_findIntervals(condition, &table->format.layout->attrs[column], &all->intervals));
    *fixed = all->intervals.count == 1 && ex_isPoint(all->intervals.list);
    return RC_OK;
}

bool rm_isExact(const rm_Path *path, const ex_Predicate *filter)
{
    if (!path->index || path->isUnion || path->isCut)
        return !filter;
    const rm_Columns bounded = {path->index->columns.list, path->bounded};
    for (const ex_Node *conjunct = NULL; (conjunct = ex_nextConjunct(filter, conjunct));) {
        int column;
        if (!ex_isDecidedByIntervals(conjunct, &column) || !rm_hasColumn(bounded, column))
            return false;
    }
    return true;
}

bool rm_hasAtMostOneRow(const rm_Stretches *all, const rm_Path *path)
{
    return path->index &&
           (path->count == 0 || (path->count == 1 && !path->isUnion &&
                                 all->list[path->first].isPoint && rm_isUniqueKey(path->index)));
}

/* Entries with one key lie in the order of their RIDs. */
bool rm_isInRidOrder(const rm_Stretches *all, const rm_Path *path)
{
    return !path->index || path->sortsRids || path->count == 0 ||
           (path->count == 1 && all->list[path->first].isPoint);
}
