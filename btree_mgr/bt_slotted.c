#include "bt_slotted.h"

/* Up to this many cells, prefetching all of them is faster than waiting for each in turn. */
enum { CELLS_AT_ONCE = 128 };
/* No more than this is prefetched of one cell. */
enum { CELL_BYTES_AHEAD = 2048 };

DB_INLINE uint32_t headOf(db_Bytes suffix)
{
    if (suffix.size >= BT_HEAD_BYTES)
        return db_loadBig32(suffix.data);
    uint32_t head = 0;
    for (size_t i = 0; i < suffix.size; i++)
        head |= (uint32_t)suffix.data[i] << (24 - 8 * i);
    return head;
}

DB_INLINE db_Bytes suffixOf(const bt_Format *format, const uint8_t *cell)
{
    return (db_Bytes){cell + bt_cellHeaderSize(format) + bt_cellValueSize(format, cell),
                      db_load16(cell)};
}

static size_t cellSize(const bt_Format *format, const uint8_t *cell)
{
    return bt_cellHeaderSize(format) + bt_cellValueSize(format, cell) + db_load16(cell);
}

/*
 * As db_compareBytes, but without a call to memcmp, since most keys differ within their first few
 * words. The loads may overlap, so that none reads beyond the shorter string.
 */
DB_INLINE int compareWords(db_Bytes a, db_Bytes b)
{
    const size_t shared = db_min(a.size, b.size);
    uint64_t left = 0;
    uint64_t right = 0;
    if (shared >= 8) {
        size_t at = 0;
        while (at + 8 < shared && db_load64(a.data + at) == db_load64(b.data + at))
            at += 8;
        at = db_min(at, shared - 8);
        left = db_loadBig64(a.data + at);
        right = db_loadBig64(b.data + at);
    } else if (shared >= 4) {
        left = (uint64_t)db_loadBig32(a.data) << 32 | db_loadBig32(a.data + shared - 4);
        right = (uint64_t)db_loadBig32(b.data) << 32 | db_loadBig32(b.data + shared - 4);
    } else if (shared > 0) {
        left = (uint32_t)(a.data[0] << 16 | a.data[shared / 2] << 8 | a.data[shared - 1]);
        right = (uint32_t)(b.data[0] << 16 | b.data[shared / 2] << 8 | b.data[shared - 1]);
    }
    if (left != right)
        return left < right ? -1 : 1;
    return (a.size > b.size) - (a.size < b.size);
}

/*
 * Returns 0 if the key starts with the node's prefix. Otherwise the key is below all of the node's
 * keys or above them all, and the sign tells which.
 */
DB_INLINE int compareToPrefix(const uint8_t *node, db_Bytes key)
{
    const size_t size = db_load16(node + BT_PREFIX_SIZE);
    return compareWords((db_Bytes){key.data, db_min(key.size, size)},
                        (db_Bytes){node + BT_PREFIX, size});
}

DB_INLINE db_Bytes withoutPrefix(const uint8_t *node, db_Bytes key)
{
    const size_t size = db_load16(node + BT_PREFIX_SIZE);
    return (db_Bytes){key.data + size, key.size - size};
}

/*
 * A search needs the suffix, which lies at the end of the cell. The cell's size is not known until
 * it arrives, so the mean size of the node's cells stands in for it.
 */
DB_INLINE void prefetchCell(const bt_Format *format, const uint8_t *node, size_t offset)
{
    const size_t mean = (uint32_t)db_load16(node + BT_HEAP_SIZE) / bt_count(node);
    db_prefetch(node + offset, db_min(db_min(mean, CELL_BYTES_AHEAD), format->pageSize - offset));
}

bt_Place bt_slottedSearch(bt_Format format, const uint8_t *node, db_Bytes key)
{
    const uint32_t count = bt_count(node);
    const int side = compareToPrefix(node, key);
    if (side != 0)
        return (bt_Place){side < 0 ? 0 : count, false};

    const db_Bytes suffix = withoutPrefix(node, key);
    const uint32_t head = headOf(suffix);
    const uint8_t *heads = node + bt_slottedHeadsAt(node);
    const uint8_t *offsets = heads + (size_t)count * BT_HEAD_BYTES;
    size_t first = db_kernels.countBelow32(heads, count, head);
    if (first == count || db_load32(heads + first * BT_HEAD_BYTES) != head)
        return (bt_Place){(uint32_t)first, false};

    /* Only among equal heads are the cells compared. */
    size_t end = first + 1;
    if (end < count && db_load32(heads + end * BT_HEAD_BYTES) == head)
        end = head == UINT32_MAX ? count : db_kernels.countBelow32(heads, count, head + 1);
    for (size_t i = first; i < end && end - first <= CELLS_AT_ONCE; i++)
        __builtin_prefetch(node + db_load16(offsets + i * BT_OFFSET_BYTES));
    if (end - first == 1)
        prefetchCell(&format, node, db_load16(offsets + first * BT_OFFSET_BYTES));
    while (first < end) {
        const size_t middle = (first + end) / 2;
        const uint8_t *cell = node + db_load16(offsets + middle * BT_OFFSET_BYTES);
        const int order = compareWords(suffixOf(&format, cell), suffix);
        if (order == 0)
            return (bt_Place){(uint32_t)middle, true};
        if (order < 0)
            first = middle + 1;
        else
            end = middle;
    }
    return (bt_Place){(uint32_t)first, false};
}

DB_INLINE bt_Entry entryAt(const bt_Format *format, const uint8_t *node, size_t position)
{
    const uint8_t *cell = node + bt_slottedCellAt(node, position);
    const db_Bytes suffix = suffixOf(format, cell);
    return (bt_Entry){node + BT_PREFIX,
                      suffix.data,
                      cell + bt_cellHeaderSize(format),
                      db_load16(node + BT_PREFIX_SIZE),
                      (uint16_t)suffix.size,
                      (uint16_t)bt_cellValueSize(format, cell),
                      bt_cellIsLong(format, cell)};
}

void bt_slottedKey(const bt_Format *format, const uint8_t *node, size_t position, bt_Key *key)
{
    const bt_Entry entry = entryAt(format, node, position);
    bt_entryKey(&entry, key);
}

/* Whether the heap can take such a cell while the node has `count` slots. */
DB_INLINE bool hasRoom(const bt_Format *format, const uint8_t *node, size_t count,
                       size_t suffixSize, size_t valueSize)
{
    return bt_slottedHeadsAt(node) + count * BT_SLOT_BYTES + db_load16(node + BT_HEAP_SIZE) +
               bt_cellHeaderSize(format) + valueSize + suffixSize <=
           format->pageSize;
}

/* Writes an entry's cell and its slot. The node's count must include the entry already. */
DB_INLINE void putEntry(const bt_Format *format, uint8_t *node, size_t position, db_Bytes suffix,
                        db_Bytes value)
{
    const size_t header = bt_cellHeaderSize(format);
    const size_t heapSize = db_load16(node + BT_HEAP_SIZE) + header + value.size + suffix.size;
    const size_t offset = format->pageSize - heapSize;
    db_store16(node + BT_HEAP_SIZE, (uint16_t)heapSize);
    db_store32(node + bt_slottedHeadsAt(node) + position * BT_HEAD_BYTES, headOf(suffix));
    db_store16(node + bt_slottedOffsetsAt(node) + position * BT_OFFSET_BYTES, (uint16_t)offset);

    uint8_t *cell = node + offset;
    db_store16(cell, (uint16_t)suffix.size);
    if (format->valueVaries)
        db_store16(cell + 2, (uint16_t)value.size);
    bt_copyValue(cell + header, value.data, value.size);
    memcpy(cell + header + value.size, suffix.data, suffix.size);
}

/*
 * Where a slot's two halves are. The offsets follow the heads directly, so opening or closing a
 * slot takes two moves: the bytes from `head` to `offset`, and those from `offset` to `end`.
 */
typedef struct {
    uint8_t *head;
    uint8_t *offset;
    uint8_t *end;
} Slot;

static Slot slotAt(uint8_t *node, size_t position)
{
    uint8_t *offsets = node + bt_slottedOffsetsAt(node);
    return (Slot){node + bt_slottedHeadsAt(node) + position * BT_HEAD_BYTES,
                  offsets + position * BT_OFFSET_BYTES,
                  offsets + (size_t)bt_count(node) * BT_OFFSET_BYTES};
}

static void shift(uint8_t *from, const uint8_t *end, int distance)
{
    memmove(from + distance, from, (size_t)(end - from));
}

bool bt_slottedInsert(const bt_Format *format, uint8_t *node, size_t position, db_Bytes key,
                      db_Bytes value)
{
    const size_t count = bt_count(node);
    /*
     * A key between two others has their prefix, so only one at an edge is checked. In a damaged
     * node a key between two might be shorter than the prefix, so that one is checked too.
     */
    const bool atEdge =
        position == 0 || position == count || key.size < db_load16(node + BT_PREFIX_SIZE);
    if (atEdge && compareToPrefix(node, key) != 0)
        return false;
    const db_Bytes suffix = withoutPrefix(node, key);
    if (!hasRoom(format, node, count + 1, suffix.size, value.size))
        return false;
    const Slot slot = slotAt(node, position);
    shift(slot.offset, slot.end, BT_SLOT_BYTES);
    shift(slot.head, slot.offset, BT_HEAD_BYTES);
    bt_setCount(node, count + 1);
    putEntry(format, node, position, suffix, value);
    return true;
}

void bt_slottedSetLong(const bt_Format *format, uint8_t *node, size_t position, tx_LongValue value)
{
    uint8_t *cell = node + bt_slottedCellAt(node, position);
    db_store16(cell + 2, BT_LONG_FLAG | TX_LONG_REFERENCE_BYTES);
    tx_storeLong(cell + bt_cellHeaderSize(format), value);
}

void bt_slottedRemove(const bt_Format *format, uint8_t *node, size_t position)
{
    const size_t dead =
        db_load16(node + BT_DEAD_BYTES) + cellSize(format, node + bt_slottedCellAt(node, position));
    db_store16(node + BT_DEAD_BYTES, (uint16_t)dead);
    const Slot slot = slotAt(node, position);
    shift(slot.head + BT_HEAD_BYTES, slot.offset, -BT_HEAD_BYTES);
    shift(slot.offset + BT_OFFSET_BYTES, slot.end, -BT_SLOT_BYTES);
    bt_setCount(node, bt_count(node) - 1);
}

void bt_slottedCopyPart(const bt_Format *format, uint8_t *to, const uint8_t *node, size_t first,
                        size_t count)
{
    bt_copyAt(to, node, 0, bt_slottedHeadsAt(node));
    bt_copyAt(to, node, bt_slottedOffsetsAt(node) + first * BT_OFFSET_BYTES,
              count * BT_OFFSET_BYTES);
    for (size_t i = first; i < first + count; i++) {
        const size_t at = bt_slottedCellAt(node, i);
        bt_copyAt(to, node, at, cellSize(format, node + at));
    }
}

void bt_slottedUnpack(const bt_Format *format, const uint8_t *copy, bt_Entry *entries)
{
    const size_t count = bt_count(copy);
    for (size_t i = 0; i < count; i++)
        entries[i] = entryAt(format, copy, i);
}

/* The keys are in order, so all of them have the prefix that the first and the last share. */
static void findPrefix(const bt_Entry *entries, size_t count, bt_Key *prefix)
{
    prefix->size = 0;
    if (count == 0)
        return;
    bt_Key last;
    bt_entryKey(&entries[0], prefix);
    bt_entryKey(&entries[count - 1], &last);
    prefix->size = bt_sharedBytes(prefix, &last);
}

size_t bt_slottedPackedSize(const bt_Format *format, const bt_Entry *entries, size_t count)
{
    bt_Key prefix;
    findPrefix(entries, count, &prefix);
    size_t size = BT_PREFIX + prefix.size + count * bt_slottedOverhead(format);
    for (size_t i = 0; i < count; i++)
        size += (size_t)entries[i].frontSize + entries[i].backSize + entries[i].valueSize;
    return size - count * prefix.size;
}

/* The entry's key without its first `skip` bytes, put together in `room` if it has to be. */
DB_INLINE db_Bytes suffixFrom(const bt_Entry *entry, size_t skip, bt_Key *room)
{
    const size_t size = (size_t)entry->frontSize + entry->backSize - skip;
    if (skip >= entry->frontSize)
        return (db_Bytes){entry->back + (skip - entry->frontSize), size};
    bt_entryKey(entry, room);
    return (db_Bytes){room->bytes + skip, size};
}

bool bt_slottedPack(const bt_Format *format, uint8_t *node, const bt_Entry *entries, size_t count)
{
    bt_Key key;
    findPrefix(entries, count, &key);
    const size_t prefixSize = key.size;
    db_store16(node + BT_PREFIX_SIZE, (uint16_t)prefixSize);
    memcpy(node + BT_PREFIX, key.bytes, prefixSize);
    for (size_t i = 0; i < count; i++) {
        const bt_Entry *entry = &entries[i];
        if ((size_t)entry->frontSize + entry->backSize < prefixSize)
            return false;
        const db_Bytes suffix = suffixFrom(entry, prefixSize, &key);
        if (!hasRoom(format, node, count, suffix.size, entry->valueSize))
            return false;
        putEntry(format, node, i, suffix, (db_Bytes){entry->value, entry->valueSize});
        if (entry->isLong)
            bt_slottedSetLong(format, node, i, tx_loadLong(entry->value));
    }
    return true;
}

/* Swizzling writes into the cells of inner nodes, so one cell must not overlap another. */
static bool cellsOverlap(const bt_Format *format, const uint8_t *node)
{
    uint8_t taken[SM_MAX_PAGE_SIZE / 8];
    memset(taken, 0, format->pageSize / 8);
    for (size_t i = 0; i < bt_count(node); i++) {
        const size_t start = bt_slottedCellAt(node, i);
        for (size_t at = start, end = start + cellSize(format, node + at); at < end; at++) {
            if (taken[at / 8] >> at % 8 & 1)
                return true;
            taken[at / 8] |= (uint8_t)(1U << at % 8);
        }
    }
    return false;
}

static bool isSoundReference(const bt_Format *format, const uint8_t *cell)
{
    if (bt_cellValueSize(format, cell) != TX_LONG_REFERENCE_BYTES)
        return false;
    const uint32_t size = tx_loadLong(cell + bt_cellHeaderSize(format)).size;
    return size > 0 && size <= RM_MAX_VALUE_SIZE;
}

const char *bt_slottedCheck(const bt_Format *format, const uint8_t *node)
{
    const size_t count = bt_count(node);
    const size_t prefixSize = db_load16(node + BT_PREFIX_SIZE);
    const size_t heapSize = db_load16(node + BT_HEAP_SIZE);
    if (prefixSize > format->maxKeyBytes ||
        bt_slottedHeadsAt(node) + count * BT_SLOT_BYTES + heapSize > format->pageSize)
        return "its slots run into its heap";
    size_t cellBytes = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t at = bt_slottedCellAt(node, i);
        if (at < format->pageSize - heapSize || at + bt_cellHeaderSize(format) > format->pageSize ||
            at + cellSize(format, node + at) > format->pageSize)
            return "an entry lies outside its heap";
        const size_t keySize = prefixSize + db_load16(node + at);
        if (keySize < format->minKeyBytes || keySize > format->maxKeyBytes)
            return "a key has an impossible size";
        if (bt_cellIsLong(format, node + at) && !isSoundReference(format, node + at))
            return "an entry refers to an impossible long value";
        cellBytes += cellSize(format, node + at);
    }
    if (cellBytes + db_load16(node + BT_DEAD_BYTES) != heapSize)
        return "its entries do not add up to its heap";
    return bt_level(node) > 0 && cellsOverlap(format, node) ? "two of its entries overlap" : NULL;
}

bool bt_slottedHeadsMatch(const bt_Format *format, const uint8_t *node)
{
    const uint8_t *heads = node + bt_slottedHeadsAt(node);
    for (size_t i = 0; i < bt_count(node); i++)
        if (db_load32(heads + i * BT_HEAD_BYTES) !=
            headOf(suffixOf(format, node + bt_slottedCellAt(node, i))))
            return false;
    return true;
}
