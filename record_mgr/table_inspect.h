/* A look inside a table: its statistics, its indexes and its pages. */
#ifndef MINIDB_TABLE_INSPECT_H
#define MINIDB_TABLE_INSPECT_H

#include "btree_mgr.h"
#include "record_mgr.h"

DB_BEGIN_PUBLIC

typedef struct RM_TableInfo {
    RM_Options options; /* as the table was made, with its page size filled in */
    int64_t records;
    int pages;     /* in the file: the header, the catalog, the data pages and the free pages */
    int dataPages; /* those of long values included */
    int freePages;
    int indexes; /* the key's, and those on one attribute; listIndexes tells of all */
} RM_TableInfo;

/* Takes constant time. */
RC getTableInfo(RM_TableData *rel, RM_TableInfo *info);

typedef struct RM_TableStats {
    double fill;            /* the share of the data pages that is in use, from 0 to 1 */
    int64_t chainedRecords; /* those that outgrew their place or a page, or have a long value */
} RM_TableStats;

/* Reads every page. */
RC getTableStats(RM_TableData *rel, RM_TableStats *stats);

/* For a table in a database, these are the totals of its whole connection. */
RC getTableIoCounts(RM_TableData *rel, DB_IoCounts *counts);

/* ---- Indexes ---- */

typedef struct RM_IndexInfo {
    int attr; /* or RM_KEY_INDEX */
    bool unique;
    const char *fileName; /* the table's; valid until a rollback, a drop or the close */
} RM_IndexInfo;

/* Positions run from 0 to RM_TableInfo.indexes - 1, and the key's index is the first. */
RC getIndexInfo(RM_TableData *rel, int position, RM_IndexInfo *info);

/*
 * Gives a read-only handle on the index of an attribute or, with RM_KEY_INDEX, of the key. It
 * serves for printTree, scans and all of btree_inspect.h, and sees the table's uncommitted changes.
 * Release it with closeBtree. After a rollback, a compaction, the index's drop or the table's
 * close, that is the only call that it takes. Returns RC_RM_INDEX_NOT_FOUND if there is no index.
 */
RC openTableIndex(RM_TableData *rel, int attr, BTreeHandle **tree);

/* ---- Pages ---- */

typedef enum RM_PageKind {
    RM_PAGE_HEADER,  /* page 0 */
    RM_PAGE_CATALOG, /* page 1: a slotted page whose one record describes the table */
    RM_PAGE_DATA,    /* a slotted page or, if it has no slots, a part of a long value */
    RM_PAGE_FREE
} RM_PageKind;

typedef enum RM_SlotKind {
    RM_SLOT_VACANT,
    RM_SLOT_RECORD,  /* a whole record */
    RM_SLOT_FORWARD, /* a record whose bytes lie in a chain of pieces, from `next` on */
    RM_SLOT_PIECE    /* a piece of the record `home` */
} RM_SlotKind;

/* On a data page, getRecord with the page and the slot gives a RECORD's or a FORWARD's values. */
typedef struct RM_Slot {
    RM_SlotKind kind;
    int offset; /* of its bytes in the page */
    int size;
    RID next; /* {-1, -1} where there is none */
    RID home;
} RM_Slot;

/* A copy of a page. The header, the slot directory, the used and the free bytes add up to it. */
typedef struct RM_Page {
    int page;
    RM_PageKind kind;
    int size;
    const unsigned char *bytes; /* all of them; the checksum is as of the page's last write */
    int headerBytes;
    int directoryBytes;
    int usedBytes;
    int freeBytes;
    int gapBytes; /* the part of the free bytes that lies between the directory and the records */
    int nextFree; /* of a free page; -1 if there is none */
    int numSlots;
    RM_Slot *slots;
} RM_Page;

/*
 * Copies a page, which the caller releases with freeTablePage. The pages go from 0 to
 * RM_TableInfo.pages - 1, and any other number gives RC_READ_NON_EXISTING_PAGE.
 */
RC readTablePage(RM_TableData *rel, int page, RM_Page **copy);
/* NULL is ignored. */
void freeTablePage(RM_Page *copy);

DB_END_PUBLIC

#endif
