/*
 * Some courses end with a contest that counts a workload's page reads and writes. This shim has
 * what its programs need beyond the classic interface. `make client SHIM=contest` links it; it is
 * no part of the library, and serves one thread only.
 */
#ifndef MINIDB_SHIM_CONTEST_H
#define MINIDB_SHIM_CONTEST_H

#include "record_mgr.h"

DB_BEGIN_PUBLIC

/* ---- The contest's setup file. A client may define any of these three itself. ---- */

/* Calls setTableCache and resetTableIOs. */
RC setUpContest(int numPages);
/* Closes the tables that are still open, and restores the default cache. */
RC shutdownContest(void);
/* The same as countTableIOs. */
long getContestIOs(void);

/* ---- What a setup file is made of ---- */

/* Each table opened from now on caches this many pages, but at least 3. Zero means the default. */
void setTableCache(int pages);

/*
 * The pages read and written by all tables, with their indexes and logs, since the last reset. A
 * table counts from its open to its last commit. The checkpoint that ends its close is left out.
 */
long countTableIOs(void);
void resetTableIOs(void);

/* ---- What the client's classic calls become, through contest_names.h ---- */

/* The table's key may repeat. */
RC contestCreateTable(const char *name, const Schema *schema);
RC contestOpenTable(RM_TableData *rel, const char *name);
RC contestCloseTable(RM_TableData *rel);
RC contestShutdownRecordManager(void);
/* Reads no more of a string than its column holds, so the string needs no terminator. */
RC contestSetAttr(Record *record, const Schema *schema, int attrNum, const Value *value);

DB_END_PUBLIC

#endif
