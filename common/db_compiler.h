/* Hints that GCC and Clang share. */
#ifndef MINIDB_DB_COMPILER_H
#define MINIDB_DB_COMPILER_H

#define DB_PRINTF(formatAt) __attribute__((format(printf, formatAt, (formatAt) + 1)))
/* For the few functions on a hot path, and for the rare branches that are kept out of it. */
#define DB_INLINE static inline __attribute__((always_inline))
#define DB_NOINLINE __attribute__((noinline))
#define DB_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#endif
