#include "rm_plan.h"

#include "ex_rewrite.h"

/*
 * An index costs a visit to a page for each row that it finds, while the heap costs one for each
 * page. So an index is used for up to an eighth of the rows or, in a small table, for a handful.
 */
enum { INDEX_SHARE = 8, HANDFUL = 8 };

static bool isWorthAnIndex(double matches, double rows)
{
    return matches <= rows / INDEX_SHARE || (matches <= HANDFUL && matches <= rows / 2);
}

double rm_costOfPath(const rm_Table *table, const rm_Path *path, double fetchCost)
{
    if (!path->index)
        return (double)table->heap.state.rows +
               (double)table->heap.state.dataPages * RM_HEAP_PAGE_COST;
    return (double)path->count * RM_DESCENT_COST + path->entries * (RM_ENTRY_COST + fetchCost);
}

/*
 * Keeps in `best` the path with fewer entries, and drops the other's stretches. The stretches of
 * both must be the last in the list.
 */
static void keepBetter(rm_Stretches *all, rm_Path *best, const rm_Path *next)
{
    if (!best->index || next->entries < best->entries) {
        const size_t first = best->first;
        if (next->count > 0)
            memmove(all->list + first, all->list + next->first, next->count * sizeof *all->list);
        *best = *next;
        best->first = first;
    }
    all->count = best->first + best->count;
}

/* The index with the fewest entries for a condition. `best->index` is NULL if none limits it. */
static RC chooseIndex(const rm_Table *table, const ex_Node *condition, rm_Stretches *all,
                      rm_Path *best)
{
    *best = (rm_Path){.first = all->count};
    for (int i = 0; i < table->catalog.indexCount && !rm_hasAtMostOneRow(all, best); i++) {
        const rm_Index *index = &table->catalog.indexes[i];
        rm_Path path;
        if (index->role == RM_ON_GAPS)
            continue;
        DB_TRY(rm_findStretches(table, index, condition, NULL, all, &path));
        if (path.lacksGaps || (path.bounded == 0 && path.count > 0)) {
            all->count = path.first;
            continue;
        }
        DB_TRY(rm_estimatePath(table, all, &path));
        keepBetter(all, best, &path);
    }
    return RC_OK;
}

/* For "a = 1 OR b = 2": an index for each alternative, if they have under `most` entries in all. */
static RC chooseUnion(const rm_Table *table, const ex_Node *conjunct, double most,
                      rm_Stretches *all, rm_Path *both)
{
    *both = (rm_Path){.first = all->count, .isUnion = true, .sortsRids = true};
    for (const ex_Node *part = NULL; (part = ex_nextAlternative(conjunct, part));) {
        rm_Path path;
        DB_TRY(chooseIndex(table, part, all, &path));
        both->entries += path.entries;
        if (!path.index || both->entries >= most) {
            both->index = NULL;
            all->count = both->first;
            return RC_OK;
        }
        both->index = both->index ? both->index : path.index;
        both->count += path.count;
    }
    return RC_OK;
}

static RC tryUnions(const rm_Table *table, const ex_Predicate *filter, rm_Stretches *all,
                    rm_Path *best)
{
    for (const ex_Node *conjunct = NULL; (conjunct = ex_nextConjunct(filter, conjunct));) {
        rm_Path both;
        int column;
        if (!ex_nextAlternative(conjunct, NULL) || ex_isDecidedByIntervals(conjunct, &column))
            continue;
        DB_TRY(chooseUnion(table, conjunct,
                           best->index ? best->entries : (double)table->heap.state.rows, all,
                           &both));
        if (both.index)
            keepBetter(all, best, &both);
    }
    return RC_OK;
}

static bool fixesTheKey(const rm_Stretches *all, const rm_Path *path)
{
    return path->index->role == RM_ON_KEY && path->count == 1 && all->list[path->first].isPoint;
}

RC rm_choosePath(const rm_Table *table, const ex_Predicate *filter, rm_Stretches *all,
                 rm_Choice *choice)
{
    const double rows = (double)table->heap.state.rows;
    rm_Path *path = &choice->path;
    *path = (rm_Path){0};
    if (filter)
        DB_TRY(chooseIndex(table, filter->root, all, path));
    if (filter && !rm_hasAtMostOneRow(all, path))
        DB_TRY(tryUnions(table, filter, all, path));
    choice->narrowest = *path;
    choice->matches = path->index && path->entries < rows ? path->entries : rows;
    if (!path->index || !(isWorthAnIndex(path->entries, rows) || fixesTheKey(all, path)))
        *path = (rm_Path){.entries = rows};
    return RC_OK;
}
