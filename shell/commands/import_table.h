/* The table that an import fills: a new one, or one that it appends to. */
#ifndef MINIDB_SHELL_IMPORT_TABLE_H
#define MINIDB_SHELL_IMPORT_TABLE_H

#include "command.h"
#include "csv/plan.h"
#include "record_mgr.h"

/* What becomes of a row whose key the table has already. */
typedef enum { CONFLICT_IGNORE, CONFLICT_REPLACE, CONFLICT_REFUSE } OnConflict;

typedef struct {
    const Invocation *call;
    ImportPlan plan;
    Schema schema; /* first the file's columns, and then those that a new table gets */
    RM_TableData table;
    bool appends;
    bool tableIsOpen;
    bool keyComesLast; /* the new table gets its key once the rows are in */
    OnConflict onConflict;
    Rejects rejects;
    Buffer summary;
} Import;

/* import_table.c: opens the table of an append, or makes sure that a new one's name is free. */
Status openTarget(Import *import);

/* Once the file is surveyed: settles the types, and creates the table or makes room in it. */
Status prepareTable(Import *import);

/* import_rows.c: stores the rows, and leaves their counts in the summary. */
Status storeRows(Import *import);

#endif
