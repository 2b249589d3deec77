/* Random numbers from a seed, which are the same on every machine. */
#ifndef MINIDB_SHELL_RANDOM_H
#define MINIDB_SHELL_RANDOM_H

#include <stdint.h>

/* SplitMix64: advances the state, which starts as the seed, and gives 0 to bound - 1. */
static inline int64_t drawBelow(uint64_t *state, int64_t bound)
{
    uint64_t bits = *state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return (int64_t)((bits ^ bits >> 31) % (uint64_t)bound);
}

#endif
