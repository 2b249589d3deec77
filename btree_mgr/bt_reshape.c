#include "bt_reshape.h"

void bt_startRun(bt_Tree *tree)
{
    uint8_t *scratch = tree->store->scratch;
    tree->run = (bt_Run){.entries = (bt_Entry *)(scratch + 2 * (size_t)tree->store->pageSize),
                         .copies = scratch};
}

void bt_takeNode(bt_Tree *tree, bm_Frame *frame)
{
    bt_Run *run = &tree->run;
    const size_t pageSize = tree->store->pageSize;
    bt_unlinkChildren(tree, frame);
    uint8_t *copy = memcpy(run->copies + run->copied++ * pageSize, frame->data, pageSize);
    bt_nodeUnpack(bt_formatAt(tree, bt_level(copy)), copy, run->entries + run->count);
    run->count += bt_count(copy);
}

void bt_addToRun(bt_Tree *tree, unsigned level, size_t position, db_Bytes key, db_Bytes value)
{
    bt_Entry *entry = &tree->run.entries[position];
    memmove(entry + 1, entry, (tree->run.count++ - position) * sizeof *entry);
    *entry = bt_makeEntry(bt_formatAt(tree, level), key, value);
}

/* Where in the run the right node starts. Between inner nodes, the entry at the point moves up. */
static size_t rightStart(unsigned level, size_t point)
{
    return level == 0 ? point : point + 1;
}

bool bt_runFitsOneNode(const bt_Tree *tree, unsigned level)
{
    return bt_entriesFit(bt_formatAt(tree, level), tree->run.entries, tree->run.count);
}

bool bt_runFitsTwoNodes(const bt_Tree *tree, unsigned level, size_t point)
{
    const bt_Format *format = bt_formatAt(tree, level);
    const bt_Run *run = &tree->run;
    const size_t right = rightStart(level, point);
    return point > 0 && right < run->count && bt_entriesFit(format, run->entries, point) &&
           bt_entriesFit(format, run->entries + right, run->count - right);
}

static size_t leftSize(const bt_Tree *tree, unsigned level, size_t point)
{
    return bt_packedSize(bt_formatAt(tree, level), tree->run.entries, point);
}

static size_t rightSize(const bt_Tree *tree, unsigned level, size_t point)
{
    const size_t right = rightStart(level, point);
    return bt_packedSize(bt_formatAt(tree, level), tree->run.entries + right,
                         tree->run.count - right);
}

/* A binary search: as the point moves right, the left side only grows and the right shrinks. */
size_t bt_evenPoint(const bt_Tree *tree, unsigned level)
{
    const size_t count = tree->run.count;
    const size_t maxKeys = bt_formatAt(tree, level)->maxKeys;
    if (count <= rightStart(level, 1))
        return 0;
    const size_t sides = count - rightStart(level, 0); /* the entries that stay on this level */
    const size_t least = sides > maxKeys ? sides - maxKeys : 1;
    size_t point = least;
    for (size_t most = db_min(sides - 1, maxKeys); point < most;) {
        const size_t middle = (point + most) / 2;
        if (leftSize(tree, level, middle) < rightSize(tree, level, middle))
            point = middle + 1;
        else
            most = middle;
    }
    if (point > least && rightSize(tree, level, point - 1) < leftSize(tree, level, point))
        point--;
    return point;
}

static RC pack(bt_Tree *tree, bm_Frame *frame, size_t first, size_t end)
{
    tx_willChange(tree->file, frame);
    if (!bt_nodePack(bt_formatAt(tree, bt_level(frame->data)), frame->data,
                     tree->run.entries + first, end - first))
        return TX_DAMAGED(tree->file, frame->page,
                          "its keys, or its neighbour's, are out of order");
    return RC_OK;
}

RC bt_packOne(bt_Tree *tree, bm_Frame *frame)
{
    return pack(tree, frame, 0, tree->run.count);
}

/*
 * Any key can separate two leaves if it is above the left one's last key and not above the right
 * one's first. The shortest saves room: between "apple" and "banana" it is "b".
 */
static void cutShort(const bt_Entry *leftLast, bt_Key *separator)
{
    bt_Key last;
    bt_entryKey(leftLast, &last);
    separator->size = db_min(separator->size, bt_sharedBytes(&last, separator) + 1);
}

RC bt_packTwo(bt_Tree *tree, size_t point, bm_Frame *left, bm_Frame *right, bt_Key *separator)
{
    const unsigned level = bt_level(left->data);
    const bt_Entry *atPoint = &tree->run.entries[point];
    DB_TRY(pack(tree, left, 0, point));
    DB_TRY(pack(tree, right, rightStart(level, point), tree->run.count));
    if (level > 0)
        bt_setLink(right->data, db_load32(atPoint->value));

    bt_Key key; /* not built in `separator`, which an entry of the run may point into */
    bt_entryKey(atPoint, &key);
    if (level == 0 && bt_cutsSeparators(tree))
        cutShort(atPoint - 1, &key);
    bt_setKey(separator, bt_bytesOf(&key));
    return RC_OK;
}
