/* How the library's own code reports an error and passes one on. */
#ifndef MINIDB_DB_FAIL_H
#define MINIDB_DB_FAIL_H

#include "db_compiler.h"
#include "dberror.h"

/* Sets RC_message without allocating. An argument may be RC_message itself, to add context. */
__attribute__((cold)) void db_setMessage(const char *format, ...) DB_PRINTF(1);

/* An expression that sets the message and has the value `rc`. */
#define DB_FAIL(rc, ...) (db_setMessage(__VA_ARGS__), (rc))
/* The same without formatting, for outcomes that are routine, such as a key that is not there. */
#define DB_FAIL_FAST(rc, literal) (RC_message = (char *)(literal), (rc))
#define DB_NO_MEMORY() DB_FAIL_FAST(RC_NO_MEMORY, "out of memory")

/* Returns the call's code if it fails. */
#define DB_TRY(call)                                                                               \
    do {                                                                                           \
        const RC tried_ = (call);                                                                  \
        if (DB_UNLIKELY(tried_ != RC_OK))                                                          \
            return tried_;                                                                         \
    } while (0)

/* Stores the call's code in `rc`, and jumps to the function's `done` label if it fails. */
#define DB_TRY_DONE(call)                                                                          \
    do {                                                                                           \
        rc = (call);                                                                               \
        if (DB_UNLIKELY(rc != RC_OK))                                                              \
            goto done;                                                                             \
    } while (0)

/* Returns RC_INVALID_ARGUMENT, naming the function and the argument, if it is NULL. */
#define DB_REQUIRE(argument)                                                                       \
    do {                                                                                           \
        if (DB_UNLIKELY(!(argument)))                                                              \
            return DB_FAIL(RC_INVALID_ARGUMENT, "%s: %s is NULL", __func__, #argument);            \
    } while (0)

/* Turns the code that ended a loop over all rows into its result: reaching the end is success. */
DB_INLINE RC db_unlessEnd(RC rc)
{
    return rc == RC_RM_NO_MORE_TUPLES ? RC_OK : rc;
}

/*
 * Refuses an options struct whose reserved words are not zero. A later release may give them a
 * meaning, and this one must not silently ignore such an option.
 */
#define DB_CHECK_RESERVED(options)                                                                 \
    db_checkReserved((options)->reserved, sizeof(options)->reserved / sizeof(size_t))

static inline RC db_checkReserved(const size_t *reserved, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (reserved[i])
            return DB_FAIL(RC_INVALID_ARGUMENT,
                           "the options' reserved words are not zero: start from {0}");
    return RC_OK;
}

/* Keeps the first error's message while clean-up that may itself fail is run. */
enum { DB_MESSAGE_BYTES = 1024 };
typedef struct {
    char text[DB_MESSAGE_BYTES];
} db_SavedMessage;

void db_saveMessage(db_SavedMessage *saved);
void db_restoreMessage(const db_SavedMessage *saved);

#endif
