/*
 * Most significant digit first. Each pass deals a range into buckets by the highest bits in which
 * its pieces differ, so what the keys share costs no pass. The pairs themselves are read only when
 * a range has used up its pieces.
 */
#include "so_sorter_radix.h"

enum { FEW_ENTRIES = 24, MOST_DIGIT_BITS = 10, PREFETCH_DISTANCE = 8 };

/* Entries whose keys agree in their first `depth` bytes, and whose pieces start there. */
typedef struct {
    so_SortEntry *entries;
    size_t count;
    size_t depth;
} Range;

static int bitLength(uint64_t number)
{
    return 64 - __builtin_clzll(number);
}

DB_INLINE bool comesBefore(const so_SortEntry *a, const so_SortEntry *b)
{
    if (DB_UNLIKELY(so_needsWholeKeys(a->piece, b->piece)))
        return db_compareBytes(so_loadPair(a->pair).key, so_loadPair(b->pair).key) < 0;
    return a->piece < b->piece;
}

DB_INLINE void sortByInsertion(so_SortEntry *entries, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        const so_SortEntry entry = entries[i];
        size_t at = i;
        for (; at > 0 && comesBefore(&entry, &entries[at - 1]); at--)
            entries[at] = entries[at - 1];
        entries[at] = entry;
    }
}

static uint64_t differingBits(const Range *range)
{
    uint64_t bits = 0;
    for (size_t i = 1; i < range->count; i++)
        bits |= range->entries[i].piece ^ range->entries[0].piece;
    return bits;
}

static void loadNextPieces(Range *range)
{
    so_SortEntry *entries = range->entries;
    range->depth += SO_PIECE_BYTES;
    for (size_t i = 0; i < range->count; i++) {
        if (i + PREFETCH_DISTANCE < range->count)
            __builtin_prefetch(entries[i + PREFETCH_DISTANCE].pair);
        entries[i].piece = so_keyPiece(so_loadPair(entries[i].pair).key, range->depth);
    }
}

/* A counting sort on the digit at `shift`. Bucket b then ends at ends[b]. */
static void deal(Range range, so_SortEntry *scratch, int shift, size_t buckets, uint32_t *ends)
{
    const size_t mask = buckets - 1;
    memset(ends, 0, buckets * sizeof *ends);
    for (size_t i = 0; i < range.count; i++)
        ends[range.entries[i].piece >> shift & mask]++;
    uint32_t start = 0;
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        const uint32_t size = ends[bucket];
        ends[bucket] = start;
        start += size;
    }
    for (size_t i = 0; i < range.count; i++)
        scratch[ends[range.entries[i].piece >> shift & mask]++] = range.entries[i];
    memcpy(range.entries, scratch, range.count * sizeof *scratch);
}

static void sortRange(Range range, so_SortEntry *scratch);

/*
 * Deals the range and sorts its buckets, but leaves to the caller one that has more than half of
 * the entries. So the recursion is shallow whatever the keys are.
 */
static Range sortSmallBuckets(Range range, so_SortEntry *scratch, uint64_t differing)
{
    uint32_t ends[1 << MOST_DIGIT_BITS];
    const size_t highest = (size_t)bitLength(differing);
    const size_t bits = db_min(db_min(MOST_DIGIT_BITS, (size_t)bitLength(range.count)), highest);
    const size_t buckets = (size_t)1 << bits;
    deal(range, scratch, (int)(highest - bits), buckets, ends);

    /* Small buckets that lie together are sorted in one go. No entry leaves its bucket. */
    Range large = {0};
    size_t sorted = 0;
    for (size_t i = 0, start = 0; i < buckets; start = ends[i++]) {
        const Range bucket = {range.entries + start, ends[i] - start, range.depth};
        if (bucket.count <= FEW_ENTRIES)
            continue;
        sortByInsertion(range.entries + sorted, start - sorted);
        sorted = ends[i];
        if (bucket.count > range.count / 2)
            large = bucket;
        else
            sortRange(bucket, scratch);
    }
    sortByInsertion(range.entries + sorted, range.count - sorted);
    return large;
}

static void sortRange(Range range, so_SortEntry *scratch)
{
    while (range.count > FEW_ENTRIES) {
        const uint64_t differing = differingBits(&range);
        if (differing)
            range = sortSmallBuckets(range, scratch, differing);
        else if (so_keyGoesOn(range.entries[0].piece))
            loadNextPieces(&range);
        else
            return;
    }
    sortByInsertion(range.entries, range.count);
}

void so_sortEntries(so_SortEntry *entries, so_SortEntry *scratch, size_t count)
{
    sortRange((Range){entries, count, 0}, scratch);
}
