/* A list of RIDs to visit. A short one lies in an array, and a long one in the external sorter. */
#ifndef MINIDB_RM_RID_LIST_H
#define MINIDB_RM_RID_LIST_H

#include "so_sorter.h"
#include "tables.h"

/* It starts as {0}, and `sorts` is set before the first RID is added. */
typedef struct {
    bool sorts; /* they come out in order and without repeats; else as they were added */
    uint64_t *few;
    size_t count;
    size_t capacity;
    size_t next;
    so_Sorter *many;
    uint64_t last; /* the number of the RID that was taken last; at first 0, which no row has */
} rm_RidList;

/* A RID as one number. These numbers are in the order of their RIDs. */
static inline uint64_t rm_numberOfRid(RID rid)
{
    return (uint64_t)rid.page << 32 | (uint32_t)rid.slot;
}

/* All RIDs must be added before the first is taken. */
RC rm_addRid(rm_RidList *list, RID rid);

/* After the last RID, every call returns RC_IM_NO_MORE_ENTRIES. */
RC rm_takeRid(rm_RidList *list, RID *rid);

/* Empties the list, but keeps its array for the next use. */
void rm_clearRidList(rm_RidList *list);
/* Leaves {0}. */
void rm_freeRidList(rm_RidList *list);

#endif
