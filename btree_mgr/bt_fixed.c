#include "bt_fixed.h"

static size_t headAt(const bt_Format *format, size_t position)
{
    return BT_HEADS + position * format->headSize;
}

/* A head is little-endian in a node and big-endian in a key. This turns either into the other. */
DB_INLINE void swapHead(const bt_Format *format, uint8_t *to, const uint8_t *from)
{
    if (format->headSize == 4)
        db_store32(to, db_loadBig32(from));
    else
        db_store64(to, db_loadBig64(from));
}

bt_Place bt_fixedSearchTails(bt_Format format, const uint8_t *node, db_Bytes key, uint32_t first)
{
    const uint8_t *head = node + headAt(&format, first);
    uint32_t end = bt_count(node);
    while (first < end) {
        const uint32_t middle = (first + end) / 2;
        int order = 1;
        if (memcmp(node + headAt(&format, middle), head, format.headSize) == 0)
            order = memcmp(node + bt_fixedCellAt(&format, middle), key.data + format.headSize,
                           format.tailSize);
        if (order == 0)
            return (bt_Place){middle, true};
        if (order < 0)
            first = middle + 1;
        else
            end = middle;
    }
    return (bt_Place){first, false};
}

void bt_fixedKey(const bt_Format *format, const uint8_t *node, size_t position, bt_Key *key)
{
    key->size = format->headSize + format->tailSize;
    swapHead(format, key->bytes, node + headAt(format, position));
    bt_copyValue(key->bytes + format->headSize, node + bt_fixedCellAt(format, position),
                 format->tailSize);
}

DB_INLINE void putEntry(const bt_Format *format, uint8_t *node, size_t position,
                        const uint8_t *head, const uint8_t *tail, const uint8_t *value)
{
    uint8_t *cell = node + bt_fixedCellAt(format, position);
    swapHead(format, node + headAt(format, position), head);
    bt_copyValue(cell, tail, format->tailSize);
    bt_copyValue(cell + format->tailSize, value, format->valueSize);
}

DB_INLINE void moveEntries(const bt_Format *format, uint8_t *node, size_t to, size_t from,
                           size_t count)
{
    if (count == 0)
        return;
    memmove(node + headAt(format, to), node + headAt(format, from), count * format->headSize);
    memmove(node + bt_fixedCellAt(format, to), node + bt_fixedCellAt(format, from),
            count * format->cellSize);
}

void bt_fixedInsert(const bt_Format *format, uint8_t *node, size_t position, db_Bytes key,
                    db_Bytes value)
{
    const size_t count = bt_count(node);
    moveEntries(format, node, position + 1, position, count - position);
    putEntry(format, node, position, key.data, key.data + format->headSize, value.data);
    bt_setCount(node, count + 1);
}

void bt_fixedRemove(const bt_Format *format, uint8_t *node, size_t position)
{
    const size_t left = bt_count(node) - 1;
    moveEntries(format, node, position, position + 1, left - position);
    bt_setCount(node, left);
}

void bt_fixedCopyPart(const bt_Format *format, uint8_t *to, const uint8_t *node, size_t first,
                      size_t count)
{
    bt_copyAt(to, node, 0, BT_HEADS);
    bt_copyAt(to, node, headAt(format, first), count * format->headSize);
    bt_copyAt(to, node, bt_fixedCellAt(format, first), count * format->cellSize);
}

/*
 * This and bt_fixedPack work on a local copy of the format. The compiler can see that no write to
 * the node changes it, and so keeps it in registers.
 */
void bt_fixedUnpack(const bt_Format *format, uint8_t *copy, bt_Entry *entries)
{
    const bt_Format form = *format;
    const size_t count = bt_count(copy);
    for (size_t i = 0; i < count; i++) {
        uint8_t *head = copy + headAt(&form, i);
        const uint8_t *cell = copy + bt_fixedCellAt(&form, i);
        swapHead(&form, head, head);
        entries[i] = (bt_Entry){head,
                                cell,
                                cell + form.tailSize,
                                (uint16_t)form.headSize,
                                (uint16_t)form.tailSize,
                                (uint16_t)form.valueSize,
                                false};
    }
}

void bt_fixedPack(const bt_Format *format, uint8_t *node, const bt_Entry *entries, size_t count)
{
    const bt_Format form = *format;
    for (size_t i = 0; i < count; i++)
        putEntry(&form, node, i, entries[i].front, entries[i].back, entries[i].value);
}
