/*
 * The fixed layout, for numeric keys with values of one size. A key's head is its number. Its tail
 * is the RID that follows in a tree with duplicates, and is otherwise empty. After the common
 * header come two arrays, each with room for as many entries as fit the page:
 *
 *   offset
 *       16  heads, little-endian, of 4 or 8 bytes
 *  cellsAt  cells: for each head, the key's tail and then the value
 *
 * The heads lie apart from the cells, so that a search reads nothing else and can compare many at
 * once with vector instructions.
 */
#ifndef MINIDB_BT_FIXED_H
#define MINIDB_BT_FIXED_H

#include "bt_format.h"

enum { BT_HEADS = 16, BT_GUESS_WINDOW = 32 };

/*
 * With no guess, it is not known which cell a search will need. Up to this many bytes, prefetching
 * all cells along with the heads is faster than waiting for the right one afterwards.
 */
enum { BT_CELL_BYTES_AT_ONCE = 3072 };

DB_INLINE size_t bt_fixedCellAt(const bt_Format *format, size_t position)
{
    return format->cellsAt + position * format->cellSize;
}

/* Goes on with a search among the entries that have the key's head, which start at `first`. */
bt_Place bt_fixedSearchTails(bt_Format format, const uint8_t *node, db_Bytes key, uint32_t first);

DB_INLINE uint64_t bt_headOfKey(const bt_Format *format, db_Bytes key)
{
    return format->headSize == 4 ? db_loadBig32(key.data) : db_loadBig64(key.data);
}

DB_INLINE uint64_t bt_head(const bt_Format *format, const uint8_t *node, size_t position)
{
    const uint8_t *heads = node + BT_HEADS;
    return format->headSize == 4 ? db_load32(heads + position * 4)
                                 : db_load64(heads + position * 8);
}

/* The first position from `first` up to `end` whose head is not below `head`, else `end`. */
DB_INLINE size_t bt_searchHeads(const bt_Format *format, const uint8_t *node, size_t first,
                                size_t end, uint64_t head)
{
    const uint8_t *heads = node + BT_HEADS;
    return first + (format->headSize == 4
                        ? db_kernels.countBelow32(heads + first * 4, end - first, (uint32_t)head)
                        : db_kernels.countBelow64(heads + first * 8, end - first, head));
}

/* Looks in the window of the guess first, and only then to the side where the key must be. */
DB_INLINE size_t bt_searchHeadsNear(const bt_Format *format, const uint8_t *node, uint64_t head,
                                    bt_Guess guess)
{
    const size_t count = bt_count(node);
    if (guess == BT_NO_GUESS || DB_UNLIKELY(count < BT_GUESS_WINDOW))
        return bt_searchHeads(format, node, 0, count, head);
    const size_t first = db_min(guess, count - BT_GUESS_WINDOW);
    const size_t at = bt_searchHeads(format, node, first, first + BT_GUESS_WINDOW, head);
    if (DB_UNLIKELY(at == first))
        return bt_searchHeads(format, node, 0, at, head);
    return DB_UNLIKELY(at == first + BT_GUESS_WINDOW)
               ? bt_searchHeads(format, node, at, count, head)
               : at;
}

DB_INLINE bt_Place bt_fixedSearch(const bt_Format *format, const uint8_t *node, db_Bytes key,
                                  bt_Guess guess)
{
    const uint64_t head = bt_headOfKey(format, key);
    const size_t at = bt_searchHeadsNear(format, node, head, guess);
    /* Reading the head after the last is safe, as the cells follow. */
    const bool equal = bt_head(format, node, at) == head;
    const bool found = equal & (at < bt_count(node));
    if (format->tailSize && found)
        return bt_fixedSearchTails(*format, node, key, (uint32_t)at);
    return (bt_Place){(uint32_t)at, found};
}

/*
 * Guesses where the key lies among the `count` keys of a child, by assuming that they are spread
 * evenly between the separators on either side. Between the separators 100 and 200, the key 175
 * should lie three quarters of the way along. Random keys are within the window 19 times in 20.
 */
DB_INLINE bt_Guess bt_fixedGuess(const bt_Format *format, const uint8_t *parent, size_t child,
                                 db_Bytes key, size_t count)
{
    if (child == 0 || child == bt_count(parent) || count < BT_GUESS_WINDOW)
        return BT_NO_GUESS;
    const uint64_t low = bt_head(format, parent, child - 1);
    const uint64_t width = bt_head(format, parent, child) - low;
    const uint64_t offset = db_min(bt_headOfKey(format, key) - low, width);
    /* Both are halved to fit a signed integer, which converts to a float faster. */
    const float share = (float)(int64_t)(offset / 2) / ((float)(int64_t)(width / 2) + 0.5F);
    const size_t middle = (size_t)(int32_t)(share * (float)(int32_t)count);
    return (bt_Guess)db_min(db_max(middle, BT_GUESS_WINDOW / 2) - BT_GUESS_WINDOW / 2,
                            count - BT_GUESS_WINDOW);
}

/* A search reads only the window of the guess. A change also moves every entry after it. */
DB_INLINE void bt_fixedPrefetch(const bt_Format *format, const uint8_t *node, size_t count,
                                bt_Guess guess, bool toChange)
{
    if (guess == BT_NO_GUESS) {
        db_prefetch(node, BT_HEADS + count * format->headSize);
        if (count * format->cellSize <= BT_CELL_BYTES_AT_ONCE)
            db_prefetch(node + format->cellsAt, count * format->cellSize + 1);
        return;
    }
    const size_t entries = toChange ? count - guess : BT_GUESS_WINDOW;
    db_prefetch(node + BT_HEADS + guess * format->headSize, entries * format->headSize);
    db_prefetch(node + bt_fixedCellAt(format, guess), entries * format->cellSize);
}

/* bt_node.h describes these: bt_fixedKey is bt_nodeKey for this layout, and so on. */
void bt_fixedKey(const bt_Format *format, const uint8_t *node, size_t position, bt_Key *key);
void bt_fixedInsert(const bt_Format *format, uint8_t *node, size_t position, db_Bytes key,
                    db_Bytes value);
void bt_fixedRemove(const bt_Format *format, uint8_t *node, size_t position);
void bt_fixedCopyPart(const bt_Format *format, uint8_t *to, const uint8_t *node, size_t first,
                      size_t count);
void bt_fixedUnpack(const bt_Format *format, uint8_t *copy, bt_Entry *entries);
void bt_fixedPack(const bt_Format *format, uint8_t *node, const bt_Entry *entries, size_t count);

#endif
