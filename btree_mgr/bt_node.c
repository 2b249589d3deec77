#include "bt_node.h"

void bt_nodeUnpack(const bt_Format *format, uint8_t *copy, bt_Entry *entries)
{
    if (bt_isFixed(format))
        bt_fixedUnpack(format, copy, entries);
    else
        bt_slottedUnpack(format, copy, entries);
}

size_t bt_packedSize(const bt_Format *format, const bt_Entry *entries, size_t count)
{
    return bt_isFixed(format) ? BT_HEADS + count * (format->headSize + format->cellSize)
                              : bt_slottedPackedSize(format, entries, count);
}

bool bt_entriesFit(const bt_Format *format, const bt_Entry *entries, size_t count)
{
    return count <= format->maxKeys && bt_packedSize(format, entries, count) <= format->pageSize;
}

static void clearEntries(const bt_Format *format, uint8_t *node, size_t count)
{
    const size_t header = BT_LINK + BT_CHILD_BYTES;
    memset(node + header, 0, format->pageSize - header);
    bt_setCount(node, count);
}

bool bt_nodePack(const bt_Format *format, uint8_t *node, const bt_Entry *entries, size_t count)
{
    clearEntries(format, node, count);
    if (bt_isFixed(format)) {
        bt_fixedPack(format, node, entries, count);
        return true;
    }
    if (bt_slottedPack(format, node, entries, count))
        return true;
    clearEntries(format, node, 0);
    return false;
}

double bt_nodeFill(const bt_Format *format, const uint8_t *node)
{
    if (bt_isFixed(format) || format->minKeys > 0)
        return (double)bt_count(node) / format->maxKeys;
    return (double)bt_slottedUsed(node) / (format->pageSize - BT_PREFIX);
}

const char *bt_nodeCheck(const bt_Format *format, const uint8_t *node)
{
    const size_t count = bt_count(node);
    if (count > format->maxKeys)
        return "it has more keys than a node can";
    const char *flaw = bt_isFixed(format) ? NULL : bt_slottedCheck(format, node);
    for (size_t child = 0; !flaw && bt_level(node) > 0 && child <= count; child++)
        if (db_load32(node + bt_childAt(format, node, child)) > SM_MAX_PAGES)
            flaw = "a child has an impossible page number";
    return flaw;
}
