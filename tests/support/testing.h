/* What every Check program shares. Each test starts in an empty folder of its own. */
#ifndef MINIDB_TESTING_H
#define MINIDB_TESTING_H

#include <check.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "dberror.h"

/* Each test program defines this, and adds its tests with tcase_add_test and the like. */
void addTests(TCase *tests);

/* Check's own assertions make a system call each time they pass; these are free in a hot loop. */
#define EXPECT(condition) ((condition) ? (void)0 : testFailed(__FILE__, __LINE__, #condition))
#define EXPECT_RC(expected, call) expectRc(__FILE__, __LINE__, #call, (expected), (call))
#define EXPECT_OK(call) EXPECT_RC(RC_OK, call)
/* The call fails with this code, and its message contains `words`. */
#define EXPECT_ERROR(expected, words, call)                                                        \
    (EXPECT_RC(expected, call), expectMessage(__FILE__, __LINE__, (words)))

_Noreturn void testFailed(const char *file, int line, const char *what);
_Noreturn void wrongRc(const char *file, int line, const char *call, RC expected, RC got);
void expectMessage(const char *file, int line, const char *words);

static inline void expectRc(const char *file, int line, const char *call, RC expected, RC got)
{
    if (got != expected)
        wrongRc(file, line, call, expected, got);
}

/* A seeded generator (SplitMix64) that gives the same numbers on every machine. */
typedef struct {
    uint64_t state;
} Random;

uint64_t randomNext(Random *random);
/* A number from 0 to bound - 1. */
int randomBelow(Random *random, int bound);

/* The size of a file, or -1 if there is none. */
int64_t fileSize(const char *path);
void writeFile(const char *path, const void *bytes, size_t size);
/* The whole file with a zero byte after it, malloc'd. */
char *readFile(const char *path, size_t *size);
void copyFile(const char *from, const char *to);

#endif
