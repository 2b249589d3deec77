/* Shows one physical page on standard output. These return an error and do not print it. */
#ifndef MINIDB_SHELL_PAGE_VIEW_H
#define MINIDB_SHELL_PAGE_VIEW_H

#include "btree_inspect.h"
#include "table_inspect.h"

/* The header, the slot directory, the records and the free space. */
RC showTablePage(RM_TableData *table, int page);

/* The same page, sixteen bytes a line. */
RC showTablePageBytes(RM_TableData *table, int page);

RC showTreePage(BTreeHandle *tree, int page);

/* "leaf", "inner" or "free". */
const char *nodeKindName(BT_NodeKind kind);

#endif
