/* How many entries lie in a range: exactly, or as an estimate. */
#include "bt_cursor.h"
#include "bt_search.h"

/* The path to the key's place in its leaf. With `after`, an entry with that very key is passed. */
static RC pathTo(bt_Tree *tree, const bt_Key *key, bool after, bt_Path *path)
{
    bt_Leaf leaf;
    DB_TRY(bt_descend(tree, bt_bytesOf(key), path, &leaf));
    path->steps[0].position += after && leaf.place.found;
    return RC_OK;
}

typedef struct {
    bt_End low;
    bt_End high;
    bt_Path toFirst; /* leads to the place before the range's first entry */
    bt_Path toEnd;   /* leads to the place after its last */
} Range;

static void setEnds(const bt_Tree *tree, bt_Bound low, bt_Bound high, Range *range)
{
    bt_setLowEnd(tree, low, &range->low);
    bt_setHighEnd(tree, high, &range->high);
}

static RC findPaths(bt_Tree *tree, Range *range)
{
    DB_TRY(pathTo(tree, &range->low.key, range->low.exclusive, &range->toFirst));
    return pathTo(tree, &range->high.key, !range->high.exclusive, &range->toEnd);
}

/* Adds up the counts of the leaves from page `first` up to, but not including, page `end`. */
static RC sumLeaves(bt_Tree *tree, uint32_t first, uint32_t end, uint64_t *entries)
{
    uint32_t from = first;
    *entries = 0;
    for (uint32_t page = first, leavesLeft = tree->leaves; page != end; leavesLeft--) {
        if (page == 0 || leavesLeft == 0)
            return TX_DAMAGED(tree->file, from, "the links between the leaves miss page %u", end);
        bm_Frame *frame;
        DB_TRY(bt_pinNode(tree, from, page, 0, &frame));
        *entries += bt_count(frame->data);
        from = page;
        page = bt_link(frame->data);
        tx_unpin(tree->file, &frame);
    }
    return RC_OK;
}

RC bt_countRange(bt_Tree *tree, bt_Bound low, bt_Bound high, uint64_t *count)
{
    Range range;
    setEnds(tree, low, high, &range);
    *count = 0;
    if (db_compareBytes(bt_bytesOf(&range.low.key), bt_bytesOf(&range.high.key)) > 0)
        return RC_OK;
    DB_TRY(findPaths(tree, &range));
    uint64_t beforeEnd;
    DB_TRY(sumLeaves(tree, range.toFirst.steps[0].page, range.toEnd.steps[0].page, &beforeEnd));
    beforeEnd += range.toEnd.steps[0].position;
    const uint32_t beforeFirst = range.toFirst.steps[0].position;
    *count = beforeEnd > beforeFirst ? beforeEnd - beforeFirst : 0;
    return RC_OK;
}

/*
 * Estimates the entries between two paths. It climbs from the leaves until the paths meet, and
 * takes each whole subtree between them to be as large as its neighbours on the paths.
 */
static double entriesBetween(const bt_Tree *tree, const bt_Path *low, const bt_Path *high)
{
    double entries = 0;
    double subtree = 1; /* the entries under one position of this level */
    for (unsigned level = 0; level < tree->height; level++) {
        const double onPath = level > 0; /* a child that a path goes through is counted below */
        const double first = low->steps[level].position + onPath;
        const double end = high->steps[level].position;
        if (low->steps[level].page == high->steps[level].page)
            return end < first ? 0 : entries + (end - first) * subtree;
        entries += (low->steps[level].count + onPath - first + end) * subtree;
        if (level == 0)
            subtree = (double)tree->entries / tree->leaves;
        else
            subtree *= (double)db_max(low->steps[level].count, high->steps[level].count) + 1;
    }
    return entries;
}

RC bt_estimateRange(bt_Tree *tree, bt_Bound low, bt_Bound high, double *share)
{
    Range range;
    setEnds(tree, low, high, &range);
    DB_TRY(findPaths(tree, &range));
    const double entries = entriesBetween(tree, &range.toFirst, &range.toEnd);
    *share = entries < (double)tree->entries ? entries / (double)tree->entries : tree->entries > 0;
    return RC_OK;
}
