/* Salvage: reads each page of a damaged tree by itself, and trusts no link or count. */
#include "bt_data.h"

#include "db_memory.h"

RC bt_openDamaged(tx_File *file, const bt_Shape *shape, bt_Tree **tree)
{
    if (!file->headerGuessed)
        return bt_openTree(file, tree);
    if (!shape)
        return TX_DAMAGED(file, 0, "the tree's options are lost with it, and must be given");
    return bt_newTree(file, shape, tree);
}

typedef struct {
    bt_Tree *tree;
    bt_EntryVisitor *visit;
    void *context;
    db_Room longData;
    int64_t broken; /* entries that have lost a part of their long data */
} Search;

static RC visitEntry(Search *search, const uint8_t *leaf, size_t position)
{
    const bt_Format *format = &search->tree->leaf;
    const tx_LongValue longValue = bt_nodeLong(format, leaf, position);
    db_Bytes value = bt_nodeValue(format, leaf, position);
    const RC rc = longValue.size > 0
                      ? bt_readLongData(search->tree, longValue, &search->longData, &value)
                      : RC_OK;
    if (tx_isLoss(rc) || rc == RC_FILE_NOT_FOUND) {
        search->broken++;
        return RC_OK;
    }
    DB_TRY(rc);
    bt_Key key;
    bt_nodeKey(format, leaf, position, &key);
    return search->visit(search->context, bt_bytesOf(&key), value);
}

static RC visitLeaf(void *search, const bm_Frame *frame)
{
    const uint8_t *node = frame->data;
    for (size_t at = 0; node[TX_PAGE_KIND] == TX_LEAF_PAGE && at < bt_count(node); at++)
        DB_TRY(visitEntry(search, node, at));
    return RC_OK;
}

static RC runSearch(Search *search, int64_t *pagesLost)
{
    const RC rc = tx_visitIntactPages(search->tree->file, visitLeaf, search, pagesLost);
    db_freeRoom(&search->longData);
    return rc;
}

RC bt_visitIntactEntries(bt_Tree *tree, bt_EntryVisitor *visit, void *context, int64_t *pagesLost)
{
    Search search = {.tree = tree, .visit = visit, .context = context};
    const RC rc = runSearch(&search, pagesLost);
    *pagesLost += search.broken;
    return rc;
}

typedef struct {
    bt_Tree *to;
    bt_Salvaged *salvaged;
} Copy;

static RC saveEntry(void *context, db_Bytes key, db_Bytes value)
{
    const Copy *copy = context;
    const bool fits =
        key.size <= copy->to->leaf.maxKeyBytes && !bt_lacksTerminator(copy->to, key) &&
        bt_checkDataSize(copy->to, value.size, bt_mostData(copy->to, key.size)) == RC_OK;
    const RC rc = fits ? bt_storeData(copy->to, key, value, BT_REFUSE) : RC_IM_KEY_TOO_LONG;
    copy->salvaged->saved += rc == RC_OK;
    copy->salvaged->lost += rc != RC_OK;
    return rc == RC_IM_KEY_TOO_LONG || rc == RC_IM_KEY_ALREADY_EXISTS ? RC_OK : rc;
}

RC bt_salvage(bt_Tree *from, bt_Tree *to, bt_Salvaged *salvaged)
{
    Copy copy = {to, salvaged};
    Search search = {.tree = from, .visit = saveEntry, .context = &copy};
    *salvaged = (bt_Salvaged){0};
    const RC rc = runSearch(&search, &salvaged->pagesLost);
    salvaged->lost += search.broken;
    return rc;
}
