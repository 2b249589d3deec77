/* Compaction: the entries go out to a temporary file, and come back in order into an empty tree. */
#include "bt_cursor.h"
#include "bt_data.h"
#include "bt_search.h"
#include "so_spill.h"

enum { SPILL_MEMORY = 4 << 20 };

static RC writeEntries(bt_Tree *tree, so_RunWriter *writer)
{
    bt_Cursor *cursor;
    DB_TRY(bt_openCursor(tree, &cursor));
    RC rc = RC_OK;
    while (rc == RC_OK) {
        so_Pair entry;
        rc = bt_nextValue(cursor, &entry.payload);
        if (rc == RC_OK) {
            entry.key = bt_currentKey(cursor);
            rc = so_writePair(writer, &entry);
        }
    }
    bt_closeCursor(cursor);
    return rc == RC_IM_NO_MORE_ENTRIES ? RC_OK : rc;
}

static RC insertEntries(bt_Tree *tree, so_RunReader *reader)
{
    so_Pair entry;
    RC rc;
    while ((rc = so_readPair(reader, &entry)) == RC_OK)
        DB_TRY(bt_storeData(tree, entry.key, entry.payload, BT_REFUSE));
    return db_unlessEnd(rc);
}

/*
 * Appending may leave the last node of each level nearly empty. A tree with a given n, or with
 * halfFull, promises more, so those nodes are mended.
 */
static RC mendLastNodes(bt_Tree *tree)
{
    bt_Key greatest;
    bt_highEnd(tree, (bt_Bound){0}, &greatest);
    for (unsigned level = 0; level + 1 < tree->height; level++) {
        const uint32_t minKeys = bt_formatAt(tree, level)->minKeys;
        for (uint32_t tries = 0; tries < minKeys && level + 1 < tree->height; tries++) {
            bt_Path path;
            bt_Leaf leaf;
            DB_TRY(bt_descend(tree, bt_bytesOf(&greatest), &path, &leaf));
            if (path.steps[level].count >= minKeys)
                break;
            DB_TRY(bt_mend(tree, &path, level));
        }
    }
    return RC_OK;
}

static RC rebuild(bt_Tree *tree, so_RunReader *reader)
{
    const bool fillsPages = tree->fillsPages;
    DB_TRY(bt_empty(tree));
    tree->fillsPages = true;
    const RC rc = insertEntries(tree, reader);
    tree->fillsPages = fillsPages;
    return rc == RC_OK && !fillsPages ? mendLastNodes(tree) : rc;
}

RC bt_compact(bt_Tree *tree)
{
    /* Rebuilding from what a scan of a damaged tree gives would hide the loss for good. */
    DB_TRY(bt_verify(tree));
    so_Spill spill;
    so_initSpill(&spill, SPILL_MEMORY, NULL);
    so_RunWriter writer = {.spill = &spill};
    so_RunReader reader = {0};
    so_Run run;
    RC rc;
    DB_TRY_DONE(writeEntries(tree, &writer));
    DB_TRY_DONE(so_finishRun(&writer, &run));
    so_startRun(&reader, &spill, &run);
    rc = rebuild(tree, &reader);
done:
    so_closeRunReader(&reader);
    so_closeRunWriter(&writer);
    so_closeSpill(&spill);
    return rc;
}
