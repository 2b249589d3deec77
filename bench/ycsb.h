/* A key-value store, as the YCSB workloads use each engine. */
#ifndef MINIDB_BENCH_YCSB_H
#define MINIDB_BENCH_YCSB_H

#include <string.h>

#include "harness.h"

/* "user" and 19 digits. */
enum { YCSB_KEY_BYTES = 23, YCSB_CACHE = 512 << 20 };

/* A process has one store open. A read gives the sumOfWords of all values that it has read. */
typedef struct {
    void (*open)(size_t valueSize);
    void (*begin)(bool writes);
    void (*commit)(void);
    void (*put)(const char *key, const void *value, size_t size, bool isNew);
    uint64_t (*get)(const char *key);
    uint64_t (*scan)(const char *firstKey, int count);
    void (*close)(void);
} Store;

extern const Store minidbStore;
extern const Store lmdbStore;
extern const Store lmdbWriteMapStore;
extern const Store sqliteStore;

/* Reads every byte of a value, whose size is a multiple of 4. */
static inline uint64_t sumOfWords(const void *value, size_t size)
{
    typedef uint32_t Words __attribute__((vector_size(16)));
    Words sums[2] = {{0}, {0}};
    const char *at = value;
    for (; size >= sizeof sums; size -= sizeof sums, at += sizeof sums) {
        Words first;
        Words second;
        memcpy(&first, at, sizeof first);
        memcpy(&second, at + sizeof first, sizeof second);
        sums[0] += first;
        sums[1] += second;
    }
    const Words lanes = sums[0] + sums[1];
    uint32_t sum = lanes[0] + lanes[1] + lanes[2] + lanes[3];
    for (uint32_t word; size > 0; size -= sizeof word, at += sizeof word) {
        memcpy(&word, at, sizeof word);
        sum += word;
    }
    return sum;
}

#endif
