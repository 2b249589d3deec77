/*
 * Kernels: the few routines that gain from a processor's own instructions. Each has a portable
 * version, and the best set that the processor can run is chosen when the library is loaded.
 * Building with -DMINIDB_PORTABLE keeps the portable set.
 */
#ifndef MINIDB_DB_CPU_H
#define MINIDB_DB_CPU_H

#include <stdbool.h>

#include "db_bytes.h"
#include "db_fail.h"

typedef struct {
    /* Continues a CRC-32C; the first call passes 0. */
    uint32_t (*crc)(uint32_t crc, const uint8_t *bytes, size_t size);
    /* How many of `count` ascending little-endian numbers are below `key`. */
    size_t (*countBelow32)(const uint8_t *numbers, size_t count, uint32_t key);
    size_t (*countBelow64)(const uint8_t *numbers, size_t count, uint64_t key);
} db_Kernels;

extern db_Kernels db_kernels;
extern const db_Kernels db_portableKernels;

/* Each puts in the kernels that this processor can run. On another architecture it does nothing. */
void db_useX86Kernels(db_Kernels *kernels);
void db_useArmKernels(db_Kernels *kernels);

enum { DB_CACHE_LINE = 64 };

/*
 * Prefetches one or more bytes: the processor starts to load them into its cache, and goes on
 * without waiting. With a constant size, the loop is unrolled.
 */
DB_INLINE void db_prefetch(const uint8_t *bytes, size_t size)
{
#pragma GCC unroll 4
    for (size_t at = 0; at < size; at += DB_CACHE_LINE)
        __builtin_prefetch(bytes + at);
    __builtin_prefetch(bytes + size - 1);
}

/*
 * A binary search without branches, which stops when `window` numbers are left, so that vector
 * instructions can compare those at once. It returns where they start. They all lie within the
 * array. The numbers before them are below `key`, and those after them are not.
 */
DB_INLINE size_t db_narrow(const uint8_t *numbers, size_t width, size_t count, uint64_t key,
                           size_t window)
{
    size_t first = 0;
    for (size_t left = count; left > window; left -= left / 2) {
        const uint8_t *middle = numbers + (first + left / 2) * width;
        const bool below = (width == 4 ? db_load32(middle) : db_load64(middle)) < key;
        first = below ? first + left / 2 : first;
    }
    return db_min(first, count - window);
}

/* How many of the ascending numbers are below `key`, by the same search taken to its end. */
DB_INLINE size_t db_countBelow(const uint8_t *numbers, size_t width, size_t count, uint64_t key)
{
    if (count == 0)
        return 0;
    const size_t last = db_narrow(numbers, width, count, key, 1);
    return last +
           ((width == 4 ? db_load32(numbers + last * 4) : db_load64(numbers + last * 8)) < key);
}

#endif
