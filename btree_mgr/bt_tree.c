/*
 * A tree as the owner of a file. Its state, in the file's header:
 *
 *   offset  size
 *        0     8  entries
 *        8     4  root page
 *       12     4  leaves
 *       16     4  inner nodes
 *       20     1  height
 *       21     1  key type, as DataType
 *       22     2  n, or 0
 *       24     2  size of a clustered tree's data, or 0
 *       26     1  flags
 */
#include "bt_handle.h"

#include "db_memory.h"

enum {
    AT_ENTRIES = 0,
    AT_ROOT = 8,
    AT_LEAVES = 12,
    AT_INNER_NODES = 16,
    AT_HEIGHT = 20,
    AT_SHAPE = 21
};

enum { SHAPE_KEY_TYPE = 0, SHAPE_N = 1, SHAPE_DATA_SIZE = 3, SHAPE_FLAGS = 5 };

enum {
    DUPLICATES = 1,
    CLUSTERED = 2,
    HALF_FULL = 4,
    COMPOSITE = 8,
    SHORT_RIDS = 16,
    IRREGULAR = 32
};

void bt_storeShape(const bt_Shape *shape, uint8_t bytes[BT_SHAPE_BYTES])
{
    const BT_Options *options = &shape->options;
    bytes[SHAPE_KEY_TYPE] = (uint8_t)options->keyType;
    db_store16(bytes + SHAPE_N, (uint16_t)options->n);
    db_store16(bytes + SHAPE_DATA_SIZE, (uint16_t)options->dataSize);
    bytes[SHAPE_FLAGS] = (uint8_t)(options->duplicates * DUPLICATES |
                                   options->clustered * CLUSTERED | options->halfFull * HALF_FULL |
                                   shape->composite * COMPOSITE | shape->shortRids * SHORT_RIDS);
}

bt_Shape bt_loadShape(const uint8_t bytes[BT_SHAPE_BYTES])
{
    const uint8_t flags = bytes[SHAPE_FLAGS];
    return (bt_Shape){.options = {.keyType = (DataType)bytes[SHAPE_KEY_TYPE],
                                  .n = db_load16(bytes + SHAPE_N),
                                  .duplicates = flags & DUPLICATES,
                                  .clustered = flags & CLUSTERED,
                                  .halfFull = flags & HALF_FULL,
                                  .dataSize = db_load16(bytes + SHAPE_DATA_SIZE)},
                      .composite = flags & COMPOSITE,
                      .shortRids = flags & SHORT_RIDS};
}

/* ---- What the store asks of its files' owners ---- */

static void saveState(void *owner, uint8_t state[SM_STATE_BYTES])
{
    const bt_Tree *tree = owner;
    db_store64(state + AT_ENTRIES, tree->entries);
    db_store32(state + AT_ROOT, bt_pageOf(tree, tree->root));
    db_store32(state + AT_LEAVES, tree->leaves);
    db_store32(state + AT_INNER_NODES, tree->innerNodes);
    state[AT_HEIGHT] = (uint8_t)tree->height;
    bt_storeShape(&tree->shape, state + AT_SHAPE);
    state[AT_SHAPE + SHAPE_FLAGS] |= tree->irregular ? IRREGULAR : 0;
}

static RC impossible(const tx_File *file)
{
    return TX_DAMAGED(file, 0, "it describes an impossible tree");
}

static RC loadState(void *owner, const uint8_t state[SM_STATE_BYTES])
{
    bt_Tree *tree = owner;
    const uint32_t pages = tree->file->header.pageCount;
    const uint32_t root = db_load32(state + AT_ROOT);
    bt_unlinkRoot(tree);
    tree->entries = db_load64(state + AT_ENTRIES);
    tree->root = root < pages ? root : 0;
    tree->leaves = db_load32(state + AT_LEAVES);
    tree->innerNodes = db_load32(state + AT_INNER_NODES);
    tree->height = state[AT_HEIGHT];
    tree->irregular = state[AT_SHAPE + SHAPE_FLAGS] & IRREGULAR;
    const bool makesSense = tree->root > 0 && tree->height > 0 && tree->height <= BT_MAX_HEIGHT &&
                            tree->leaves > 0 && (uint64_t)tree->leaves + tree->innerNodes < pages &&
                            tree->entries <= (uint64_t)tree->leaves * tree->leaf.maxKeys;
    return makesSense ? RC_OK : impossible(tree->file);
}

static const char *checkPage(void *owner, const uint8_t *page)
{
    const bt_Tree *tree = owner;
    if (page[TX_PAGE_KIND] != (bt_level(page) == 0 ? TX_LEAF_PAGE : TX_INNER_PAGE))
        return "it is not a node of a tree";
    return bt_nodeCheck(bt_formatAt(tree, bt_level(page)), page);
}

static void loseFile(void *owner)
{
    bt_Tree *tree = owner;
    tree->file = NULL;
    while (tree->handles)
        bt_detachHandle(tree->handles);
    if (tree->keptByHandles)
        bt_closeTree(tree);
}

static const tx_OwnerCalls ownerCalls = {.checkPage = checkPage,
                                         .saveState = saveState,
                                         .loadState = loadState,
                                         .loseFile = loseFile,
                                         .unlinkFrame = bt_unlinkFrame};

/* ---- Opening and closing ---- */

RC bt_checkShape(tx_Store *store, const bt_Shape *shape, size_t *maxKeyBytes)
{
    bt_Tree tree = {.store = store, .shape = *shape};
    DB_TRY(bt_applyShape(&tree));
    *maxKeyBytes = tree.maxKeyBytes;
    return RC_OK;
}

RC bt_newTree(tx_File *file, const bt_Shape *shape, bt_Tree **tree)
{
    bt_Tree draft = {.store = file->store, .file = file, .shape = *shape};
    *tree = NULL;
    if (file->owner)
        return DB_FAIL(RC_FILE_DAMAGED, "%s is damaged: it is listed twice", file->path);
    DB_TRY(bt_applyShape(&draft));
    /* A run is at most two nodes and the separator between them. */
    const size_t entries = 2 * db_max(draft.leaf.maxKeys, draft.inner.maxKeys) + 1;
    DB_TRY(tx_reserveScratch(file->store,
                             2 * (size_t)file->store->pageSize + entries * sizeof(bt_Entry)));
    *tree = db_malloc(sizeof **tree);
    if (!*tree)
        return RC_NO_MEMORY;
    **tree = draft;
    tx_setOwner(file, &ownerCalls, *tree);
    return RC_OK;
}

/* Returns `rc`. After an error it frees the tree, whose state must not be saved. */
static RC finishOpening(RC rc, bt_Tree **tree)
{
    if (rc != RC_OK && *tree) {
        tx_setOwner((*tree)->file, NULL, NULL);
        free(*tree);
        *tree = NULL;
    }
    return rc;
}

/* Starts the tree anew, as one empty leaf, in a file that has only its header. */
static RC plantRoot(bt_Tree *tree)
{
    bm_Frame *root;
    DB_TRY(tx_pinNew(tree->file, TX_LEAF_PAGE, &root));
    tree->root = root->page;
    tree->height = tree->leaves = 1;
    tree->entries = tree->innerNodes = 0;
    tree->irregular = false;
    tx_unpin(tree->file, &root);
    return RC_OK;
}

RC bt_empty(bt_Tree *tree)
{
    tx_emptyFile(tree->file);
    return plantRoot(tree);
}

RC bt_createTree(tx_File *file, const bt_Shape *shape, bt_Tree **tree)
{
    DB_TRY(bt_newTree(file, shape, tree));
    return finishOpening(plantRoot(*tree), tree);
}

RC bt_openTree(tx_File *file, bt_Tree **tree)
{
    const bt_Shape shape = bt_loadShape(file->header.state + AT_SHAPE);
    const RC rc = bt_newTree(file, &shape, tree);
    if (rc != RC_OK)
        return rc == RC_NO_MEMORY || rc == RC_FILE_DAMAGED ? rc : impossible(file);
    return finishOpening(loadState(*tree, file->header.state), tree);
}

void bt_closeTree(bt_Tree *tree)
{
    if (!tree)
        return;
    while (tree->handles)
        bt_detachHandle(tree->handles);
    tx_File *file = tree->file;
    if (file && file->touched && file->lag == TX_IN_STEP)
        saveState(tree, file->header.state);
    if (file)
        tx_setOwner(file, NULL, NULL);
    free(tree->watch.counted);
    db_freeRoom(&tree->found);
    free(tree);
}

bt_Tree *bt_ownerOf(const tx_File *file)
{
    return file->calls == &ownerCalls ? file->owner : NULL;
}

tx_File *bt_fileOf(const bt_Tree *tree)
{
    return tree ? tree->file : NULL;
}

const bt_Shape *bt_shapeOf(const bt_Tree *tree)
{
    return &tree->shape;
}

uint64_t bt_entryCount(const bt_Tree *tree)
{
    return tree->entries;
}

size_t bt_maxKeyBytes(const bt_Tree *tree)
{
    return tree->maxKeyBytes;
}
