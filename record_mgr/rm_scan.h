/*
 * What a table must tell its open scans, so that they give each row at most once and skip none.
 *
 * A heap scan goes by RID, which no change affects. An index scan goes by key. If it has reached
 * 50, then changing a 10 to 90 would give that row twice, and changing a 90 to 10 would lose it.
 *
 * A new entry is simply hidden from the scan. Before an entry moves, the scan *lets go* of its
 * index: it writes down the RIDs that it has yet to visit, in a temporary file if they are many,
 * and goes on from that list. Removing an entry needs no notice.
 */
#ifndef MINIDB_RM_SCAN_H
#define MINIDB_RM_SCAN_H

#include "rm_table.h"

/* A scan that fails in one of these three returns the same error from then on. */

/* After an index has gained an entry. */
RC rm_hideEntry(rm_Table *table, const rm_Index *index, RID rid);
/* Before a row's entry is replaced by another, or it gets one where it had none. */
RC rm_willMoveEntry(rm_Table *table, const rm_Index *index, RID rid, bool hadEntry);
/* Before an index is rolled back or dropped. */
RC rm_releaseIndex(rm_Table *table, const rm_Index *index);

/* The open scans can only be closed from now on. `reason` is a literal. */
void rm_breakScans(rm_Table *table, const char *reason);
/* The same for the scans that are still reading this index. */
void rm_breakIndexScans(rm_Table *table, const rm_Index *index, const char *reason);

/* The table is being freed. */
void rm_detachScans(rm_Table *table);

#endif
