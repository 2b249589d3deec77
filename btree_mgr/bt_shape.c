/* From the options of a tree to the layout and the limits of its nodes. */
#include "bt_tree.h"

#include "ex_key.h"

static RC checkOptions(const bt_Shape *shape)
{
    const BT_Options *options = &shape->options;
    if (((unsigned)options->keyType > DT_DOUBLE && options->keyType != DT_BYTES) ||
        (shape->composite && options->keyType != DT_STRING))
        return DB_FAIL(RC_RM_UNKOWN_DATATYPE, "%d is not a type that a key can have",
                       (int)options->keyType);
    if (options->n < 0 || options->n == 1)
        return DB_FAIL(RC_INVALID_ARGUMENT, "n is %d, but a node must be able to hold 2 keys",
                       options->n);
    if (options->clustered && options->duplicates)
        return DB_FAIL(RC_INVALID_ARGUMENT, "a clustered tree cannot have duplicates");
    if (options->dataSize < 0 || (options->dataSize > 0 && !options->clustered))
        return DB_FAIL(RC_INVALID_ARGUMENT,
                       "dataSize is %d, but it is the size of a clustered tree's data",
                       options->dataSize);
    return DB_CHECK_RESERVED(options);
}

/* With duplicates a key ends in its RID, and a string needs a terminator before that. */
static size_t bytesAddedToKey(const bt_Tree *tree)
{
    return tree->shape.options.duplicates ? bt_hasPlainStrings(tree) + tree->ridSize : 0;
}

/*
 * Chooses the layout, and fills in its sizes. Returns how many entries fit a page at best, and
 * gives the longest key that a node can take.
 */
static uint32_t layOut(const bt_Tree *tree, bt_Format *format, size_t *longestKey)
{
    const size_t width = ex_keyWidth(tree->shape.options.keyType);
    const size_t shortest = width + bytesAddedToKey(tree);
    format->pageSize = tree->store->pageSize;
    if (width > 0 && !format->valueVaries) {
        format->headSize = (uint32_t)width;
        format->tailSize = (uint32_t)(shortest - width);
        format->cellSize = format->tailSize + format->valueSize;
        const uint32_t capacity =
            (format->pageSize - BT_HEADS) / (format->headSize + format->cellSize);
        format->cellsAt = BT_HEADS + capacity * format->headSize;
        *longestKey = shortest;
        return capacity;
    }
    const size_t overhead = bt_slottedOverhead(format) + format->valueSize;
    *longestKey = bt_slottedMaxEntry(format) - db_min(overhead, bt_slottedMaxEntry(format));
    return (uint32_t)((format->pageSize - BT_PREFIX) / (overhead + db_max(shortest, 1)));
}

static void setKeyCounts(const BT_Options *options, bt_Format *format, uint32_t capacity, bool leaf)
{
    if (options->n == 0 && !bt_isFixed(format)) {
        /* Bytes limit such a node, and a shared prefix may let in more keys than `capacity`. */
        format->maxKeys = (uint32_t)(format->pageSize / bt_slottedOverhead(format));
        return;
    }
    format->maxKeys = options->n ? (uint32_t)options->n : capacity;
    if (options->n || options->halfFull)
        format->minKeys = (format->maxKeys + leaf) / 2;
    else
        format->minKeys = (uint32_t)db_max(capacity / 4, 1);
}

static RC setKeySizes(bt_Tree *tree, size_t longestKey)
{
    const size_t width = ex_keyWidth(tree->shape.options.keyType);
    const size_t added = bytesAddedToKey(tree);
    const size_t growth = bt_escapesKeys(tree) ? 2 : 1; /* escaping may double a key */
    if (longestKey < db_max(width, growth) + added)
        return DB_FAIL(RC_IM_DATA_TOO_LONG, "a page of %u bytes cannot hold two such entries",
                       tree->store->pageSize);
    tree->maxKeyBytes = width ? width : db_min(longestKey - added, BT_MAX_KEY_BYTES) / growth;
    tree->leaf.minKeyBytes = (uint32_t)(width + added);
    tree->leaf.maxKeyBytes = (uint32_t)(tree->maxKeyBytes * growth + added);
    tree->inner.maxKeyBytes = tree->leaf.maxKeyBytes;
    return RC_OK;
}

RC bt_applyShape(bt_Tree *tree)
{
    BT_Options *options = &tree->shape.options;
    DB_TRY(checkOptions(&tree->shape));
    options->pageSize = (int)tree->store->pageSize;
    tree->ridSize = tree->shape.shortRids ? 4 : 8;
    tree->fillsPages = options->n == 0 && !options->halfFull;
    tree->inner = (bt_Format){.valueSize = BT_CHILD_BYTES};
    if (options->clustered)
        tree->leaf = (bt_Format){.valueSize = (uint32_t)options->dataSize,
                                 .valueVaries = options->dataSize == 0};
    else
        tree->leaf = (bt_Format){.valueSize = options->duplicates ? 0 : (uint32_t)tree->ridSize};

    size_t leafKey;
    size_t innerKey;
    const uint32_t leafCapacity = layOut(tree, &tree->leaf, &leafKey);
    const uint32_t innerCapacity = layOut(tree, &tree->inner, &innerKey);
    const size_t capacity = db_min(leafCapacity, innerCapacity);
    DB_TRY(setKeySizes(tree, capacity < 2 ? 0 : db_min(leafKey, innerKey)));
    if ((size_t)options->n > capacity)
        return DB_FAIL(RC_IM_N_TO_LAGE,
                       "n is %d, but a page of %u bytes holds at most %zu such keys", options->n,
                       tree->store->pageSize, capacity);
    setKeyCounts(options, &tree->leaf, leafCapacity, true);
    setKeyCounts(options, &tree->inner, innerCapacity, false);
    return RC_OK;
}
