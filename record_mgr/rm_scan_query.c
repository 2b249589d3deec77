/* The scans of queries (rm_query.h): preparing, planning, counting, and giving rows as views. */
#include "ex_rewrite.h"
#include "rm_index.h"
#include "rm_scan_state.h"

/* ---- Preparing and planning ---- */

RC rm_prepareScan(RM_TableData *rel, RM_ScanHandle *handle, const Expr *cond, so_SpillWatch *watch)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_openScan(rel, handle, &scan));
    scan->watch = watch;
    scan->pagesVisited = 0;
    scan->hasChoice = scan->isCounted = false;
    scan->probed = (rm_Columns){0};
    return rm_keepIfStarted(
        handle,
        cond ? ex_compilePredicate(scan->table->format.layout, cond, &scan->filter) : RC_OK);
}

const ex_Layout *rm_layoutOfScan(const RM_ScanHandle *handle)
{
    return ((const rm_Scan *)handle->mgmtData)->table->format.layout;
}

RC rm_narrowScan(RM_ScanHandle *handle, const ex_Predicate *more)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    if (!scan->isNarrowed)
        DB_TRY(ex_copyConjuncts(scan->filter, NULL, &scan->ownFilter));
    scan->isNarrowed = true;
    scan->hasChoice = false;
    DB_TRY(ex_copyConjuncts(more, NULL, &scan->filter));
    ex_useLayout(scan->filter, scan->table->format.layout);
    return RC_OK;
}

RC rm_guessScan(RM_ScanHandle *handle, rm_Guess *guess)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    return rm_endWork(scan, rm_guessFromChoice(scan, guess));
}

RC rm_planScan(RM_ScanHandle *handle, const rm_Request *request, rm_Grant *grant)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    scan->probed = (rm_Columns){0};
    scan->isCounted = false;
    return rm_endWork(scan, rm_startRequested(scan, request, grant));
}

RC rm_turnAround(RM_ScanHandle *handle)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    rm_Walk *walk = &scan->walk;
    if (walk->manner.runParts == 0) /* all rows have one value, and so the two ends are the same */
        return RC_OK;
    walk->manner.backwards = !walk->manner.backwards;
    walk->begun = 0;
    walk->inStretch = false;
    scan->source = RM_FROM_INDEX;
    return RC_OK;
}

void rm_warnOfChange(RM_ScanHandle *handle, void (*warn)(so_SpillWatch *watch))
{
    ((rm_Scan *)handle->mgmtData)->warn = warn;
}

/* ---- Counting ---- */

static RC findExactPath(rm_Scan *scan, rm_Path *path, bool *found)
{
    const rm_Catalog *catalog = &scan->table->catalog;
    *found = !scan->filter;
    for (int i = 0; i < catalog->indexCount && !*found; i++) {
        if (catalog->indexes[i].role == RM_ON_GAPS)
            continue;
        DB_TRY(rm_findStretches(scan->table, &catalog->indexes[i], scan->filter->root, NULL,
                                &scan->stretches, path));
        *found = !path->lacksGaps && rm_isExact(path, scan->filter);
    }
    return RC_OK;
}

RC rm_planCount(RM_ScanHandle *handle, bool *possible)
{
    rm_Scan *scan = NULL;
    rm_Path path = {0};
    DB_TRY(rm_beginWork(handle, &scan));
    if (!scan->hasChoice)
        rm_clearStretches(&scan->stretches);
    DB_TRY(findExactPath(scan, &path, possible));
    scan->isCounted = *possible;
    return *possible ? rm_startPath(scan, &path, (rm_Manner){0}) : RC_OK;
}

static RC countStretches(rm_Scan *scan, int64_t *count)
{
    const rm_Stretches *all = &scan->stretches;
    for (size_t i = 0; i < scan->walk.count; i++) {
        const rm_Stretch *stretch = &all->list[scan->walk.first + i];
        uint64_t entries;
        DB_TRY(bt_countRange(rm_findMember(&scan->table->catalog, stretch->member)->tree,
                             rm_boundOf(all, stretch->low), rm_boundOf(all, stretch->high),
                             &entries));
        *count += (int64_t)entries;
    }
    return RC_OK;
}

/* A scan that has let go of its index since it was planned has to visit its rows after all. */
static RC countRows(rm_Scan *scan, int64_t *count)
{
    rm_Row row;
    RC rc;
    while ((rc = rm_nextMatch(scan, &row)) == RC_OK)
        ++*count;
    return db_unlessEnd(rc);
}

RC rm_countMatches(RM_ScanHandle *handle, int64_t *count)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    *count = scan->filter ? 0 : (int64_t)scan->table->heap.state.rows;
    if (!scan->filter)
        return RC_OK;
    return rm_endWork(scan, scan->source == RM_FROM_INDEX ? countStretches(scan, count)
                                                          : countRows(scan, count));
}

/* ---- Values from a row ---- */

/* Only a row with strings that are wanted is copied out of the cache. */
DB_INLINE RC readRow(rm_Scan *scan, rm_Row *row, ValueView *values)
{
    rm_RowFormat *format = &scan->table->format;
    const ex_Layout *layout = format->layout;
    const rm_Columns wanted = scan->wanted;
    if (DB_UNLIKELY(!rm_isPacked(format, row))) {
        DB_TRY(rm_holdValues(format, *row, wanted, &scan->given, format->values));
        for (int i = 0; i < wanted.count; i++)
            values[wanted.list[i]] = format->values[i];
        return RC_OK;
    }
    bool isKept = false;
    for (int i = 0; i < wanted.count; i++) {
        const ex_Attr *attr = &layout->attrs[wanted.list[i]];
        if (attr->hasLength && !isKept) {
            DB_TRY(rm_keepRow(row, &scan->given.row));
            isKept = true;
        }
        if (DB_UNLIKELY(!ex_readRow(layout->shape, attr, row->bytes, &values[wanted.list[i]])))
            return rm_damagedRow(&scan->table->heap, row->rid);
    }
    return RC_OK;
}

/* ---- Values from a key alone ---- */

/* False if the part is no value of the attribute. Strings are copied to `*room`. */
DB_INLINE bool decodePart(const ex_Attr *attr, DataType type, db_Bytes part, uint8_t **room,
                          ValueView *value)
{
    if (type == DT_NULL) {
        *value = ex_nullView();
        return attr->nullMask != 0;
    }
    if (type != attr->type || (!attr->hasLength && part.size != ex_keyWidth(type)))
        return false;
    if (attr->hasLength) {
        const uint8_t *start = *room;
        *room = type == DT_BYTES ? ex_unescape(*room, part) : db_putBytes(*room, part);
        part = (db_Bytes){start, (size_t)(*room - start)};
    }
    ex_setView(value, ex_viewOfKey(type, part));
    return value->length <= attr->size;
}

static RC readKey(rm_Scan *scan, const rm_Index *index, ValueView *values)
{
    const ex_Attr *attrs = scan->table->format.layout->attrs;
    db_Bytes key = {scan->key, scan->keySize};
    DB_TRY(db_makeRoom(&scan->given.row, key.size));
    uint8_t *room = scan->given.row.data;
    for (int i = 0; i < index->columns.count; i++) {
        const ex_Attr *attr = &attrs[index->columns.list[i]];
        db_Bytes part = key;
        DataType type = attr->type;
        if (index->role == RM_ON_GAPS) {
            const bool isNull = ex_viewOfKey(DT_INT, key).v.integer == RM_NULL_GAP;
            values[attr->number] = isNull ? ex_nullView() : ex_realView(type, NAN);
            continue;
        }
        if (index->composite)
            type = key.size > 0 ? ex_takePart(&key, &part) : DT_NULLABLE;
        if (DB_UNLIKELY(!decodePart(attr, type, part, &room, &values[attr->number])))
            return rm_indexMismatch(scan->table, index, scan->walk.last);
    }
    return RC_OK;
}

/* A key that was cut does not have the whole value, so its row is visited after all. */
static RC nextFromKeys(rm_Scan *scan, ValueView *values, RID *id)
{
    rm_Walk *walk = &scan->walk;
    const bool isSkipped = walk->manner.toSkip > 0;
    walk->manner.toSkip -= isSkipped;
    for (bool matches = false; !matches;) {
        const RC rc = rm_nextEntry(scan);
        if (rc == RC_IM_NO_MORE_ENTRIES)
            return rm_endScan(scan);
        DB_TRY(rc);
        *id = walk->last;
        if (DB_UNLIKELY(scan->keySize >= walk->cutSize)) {
            rm_Row row;
            DB_TRY(rm_fetchEntry(scan, &row, &matches));
            if (matches)
                return readRow(scan, &row, values);
        } else if (isSkipped) {
            matches = true;
        } else {
            DB_TRY(readKey(scan, rm_findMember(&scan->table->catalog, walk->current), values));
            matches = walk->manner.isExact || ex_testValues(scan->filter, values);
        }
        if (!matches)
            DB_TRY(rm_noteMiss(scan));
    }
    return RC_OK;
}

DB_INLINE RC nextFromRows(rm_Scan *scan, ValueView *values, RID *id)
{
    rm_Row row;
    DB_TRY(rm_nextMatch(scan, &row));
    *id = row.rid;
    return readRow(scan, &row, values);
}

RC rm_nextValues(RM_ScanHandle *handle, ValueView *values, RID *id)
{
    rm_Scan *scan = NULL;
    DB_TRY(rm_beginWork(handle, &scan));
    rm_Walk *walk = &scan->walk;
    const bool needsNoRow = walk->manner.coversColumns || walk->manner.toSkip > 0;
    const RC rc = scan->source == RM_FROM_INDEX && needsNoRow ? nextFromKeys(scan, values, id)
                                                              : nextFromRows(scan, values, id);
    walk->skipsRun = walk->manner.onePerRun && walk->runSize < walk->cutSize;
    return rm_endWork(scan, rc);
}

db_Bytes rm_runOfRow(const RM_ScanHandle *handle)
{
    const rm_Scan *scan = handle->mgmtData;
    const rm_Walk *walk = &scan->walk;
    const bool unsorted = walk->manner.sortsRuns || walk->runSize >= walk->cutSize;
    return scan->source == RM_FROM_INDEX && unsorted ? (db_Bytes){scan->key, walk->runSize}
                                                     : (db_Bytes){0};
}

int64_t rm_pagesVisited(const RM_ScanHandle *handle)
{
    return ((const rm_Scan *)handle->mgmtData)->pagesVisited;
}
