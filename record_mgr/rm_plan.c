#include "rm_plan.h"

/*
 * An index costs a visit to some page for each row, where the heap costs one for each page. So it
 * is used for up to an eighth of the rows or, in a small table, for a handful of them.
 */
enum { INDEX_SHARE = 8, HANDFUL = 8 };

static void clearRange(rm_Range *range)
{
    range->low = range->high = (bt_Bound){0};
    range->empty = range->point = false;
    rm_clearKey(&range->lowKey);
    rm_clearKey(&range->highKey);
}

/* A string as long as the longest key may stand for longer ones, so such a bound is inclusive. */
static bt_Bound simpleBound(const rm_Index *index, db_Bytes value, bool inclusive, bool isString)
{
    if (isString && value.size >= index->maxKeyBytes)
        return (bt_Bound){{value.data, index->maxKeyBytes}, false};
    return (bt_Bound){value, !inclusive};
}

/* `key` holds the parts that come before this one, if there are any. */
static bt_Bound makeBound(const rm_Index *index, const ex_Bound *bound, rm_Key *key)
{
    const ValueView *value = &bound->value;
    if (bound->present && !index->composite)
        return simpleBound(index, ex_encodeView(value, key->buffer), bound->inclusive,
                           value->dt == DT_STRING);
    uint8_t buffer[8];
    if (bound->present && rm_appendPart(key, value->dt, ex_encodeView(value, buffer)))
        return (bt_Bound){key->bytes, !bound->inclusive};
    return key->bytes.size ? (bt_Bound){key->bytes, false} : (bt_Bound){0};
}

/* Takes the key's attributes for as long as each has one value, and then one more. */
void rm_findRange(const rm_Table *table, const rm_Index *index, const ex_Predicate *filter,
                  rm_Range *range)
{
    const Schema *schema = table->catalog.schema;
    const int parts = index->composite ? schema->keySize : 1;
    clearRange(range);
    for (int part = 0; filter && part < parts; part++) {
        ex_Bounds bounds;
        ex_findBounds(filter, part ? schema->keyAttrs[part] : index->leadingAttr, &bounds);
        range->empty = bounds.empty;
        if (bounds.empty)
            return;
        const size_t sizeBefore = range->lowKey.bytes.size;
        range->low = makeBound(index, &bounds.low, &range->lowKey);
        range->high = makeBound(index, &bounds.high, &range->highKey);
        if (!bounds.point || (index->composite && range->lowKey.bytes.size == sizeBefore))
            return;
        range->point = part == parts - 1;
    }
}

void rm_rangeOfValue(const rm_Table *table, const rm_Index *index, db_Bytes value, rm_Range *range)
{
    const DataType type = table->format.layout->attrs[index->leadingAttr].type;
    clearRange(range);
    if (index->composite) {
        range->empty = !rm_appendPart(&range->lowKey, type, value);
        range->low = (bt_Bound){range->lowKey.bytes, false};
    } else {
        range->low = simpleBound(index, value, true, type == DT_STRING);
        range->point = true;
    }
    range->high = range->low;
}

static bool isWorthAnIndex(double matches, double rows)
{
    return matches <= rows / INDEX_SHARE || (matches <= HANDFUL && matches <= rows / 2);
}

RC rm_choosePath(rm_Table *table, const ex_Predicate *filter, const rm_Index **index,
                 rm_Range *range)
{
    const double rows = (double)table->heap.state.rows;
    double fewest = 0;
    *index = NULL;
    for (int i = 0; i < table->catalog.indexCount; i++) {
        const rm_Index *candidate = &table->catalog.indexes[i];
        rm_findRange(table, candidate, filter, range);
        if (range->empty || (range->point && candidate->unique)) {
            *index = candidate;
            return RC_OK;
        }
        if (!range->low.key.data && !range->high.key.data)
            continue;

        double share = 1;
        DB_TRY(bt_estimateRange(candidate->tree, range->low, range->high, &share));
        const double matches = share * (double)bt_entryCount(candidate->tree);
        const bool fixesTheKey = range->point && candidate->attr == RM_KEY_INDEX;
        if ((fixesTheKey || isWorthAnIndex(matches, rows)) && (!*index || matches < fewest)) {
            *index = candidate;
            fewest = matches;
        }
    }
    if (*index)
        rm_findRange(table, *index, filter, range);
    return RC_OK;
}
