/*
 * Return codes and their messages.
 *
 * A call that fails returns a code other than RC_OK and leaves a sentence that names the cause in
 * RC_message. Besides the codes that its contract lists, any call may return RC_INVALID_ARGUMENT
 * (a NULL pointer, a number out of range), RC_FILE_HANDLE_NOT_INIT (a closed handle) and
 * RC_NO_MEMORY; and any call that touches a file may return RC_READ_FAILED, RC_WRITE_FAILED,
 * RC_DISK_FULL and RC_FILE_DAMAGED.
 */
#ifndef MINIDB_DBERROR_H
#define MINIDB_DBERROR_H

#include <stdio.h>
#include <stdlib.h>

#include "db_api.h"

DB_BEGIN_PUBLIC

/* musl's <limits.h> gives this name to the processor's page size. */
#undef PAGE_SIZE
#define PAGE_SIZE 4096

typedef int RC;

#define RC_OK 0
#define RC_FILE_NOT_FOUND 1
#define RC_FILE_HANDLE_NOT_INIT 2
#define RC_WRITE_FAILED 3
#define RC_READ_NON_EXISTING_PAGE 4
#define RC_READ_FAILED 10
#define RC_DISK_FULL 11
#define RC_FILE_DAMAGED 12
#define RC_FILE_LOCKED 13 /* another handle, here or in another process, has the file open */
#define RC_FILE_EXISTS 14
#define RC_WRONG_FILE_TYPE 15 /* not a minidb file, or not the kind that the call takes */
#define RC_FORMAT_TOO_NEW 16
#define RC_PERMISSION_DENIED 17
#define RC_READ_ONLY 18
#define RC_TRANSACTION_FAILED 19 /* a change failed half-way: roll back */
#define RC_INVALID_ARGUMENT 20
#define RC_NO_MEMORY 21
#define RC_LIMIT_EXCEEDED 22
#define RC_CANCELLED 23 /* a progress function asked to stop */

#define RC_BM_ALL_FRAMES_PINNED 100
#define RC_BM_PAGE_NOT_IN_POOL 101
#define RC_BM_PAGE_NOT_PINNED 102
#define RC_BM_PAGE_PINNED 103

#define RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE 200
#define RC_RM_EXPR_RESULT_IS_NOT_BOOLEAN 201
#define RC_RM_BOOLEAN_EXPR_ARG_IS_NOT_BOOLEAN 202
#define RC_RM_NO_MORE_TUPLES 203
#define RC_RM_NO_PRINT_FOR_DATATYPE 204
#define RC_RM_UNKOWN_DATATYPE 205
#define RC_RM_RECORD_NOT_FOUND 210
#define RC_RM_STRING_TOO_LONG 211
#define RC_RM_NULL_NOT_ALLOWED 212
#define RC_RM_INDEX_EXISTS 213
#define RC_RM_INDEX_NOT_FOUND 214
#define RC_RM_SYNTAX_ERROR 215
#define RC_RM_OVERFLOW 216

#define RC_IM_KEY_NOT_FOUND 300
#define RC_IM_KEY_ALREADY_EXISTS 301
#define RC_IM_N_TO_LAGE 302
#define RC_IM_NO_MORE_ENTRIES 303
#define RC_IM_KEY_TOO_LONG 310
#define RC_IM_DATA_TOO_LONG 311

#define RC_DB_NO_TRANSACTION 400 /* call beginRead or beginWrite first */
#define RC_DB_IN_TRANSACTION 401 /* commit or roll back first */
#define RC_DB_SCHEMA_CHANGED 402 /* the table's columns have changed: close and open it again */

/*
 * `char *RC_message` is the text of this thread's last error, or NULL before the first. Like errno
 * it is a variable of each thread, reached through a function. The library owns the text, which
 * lasts until the thread's next error.
 */
char **minidb_messageLocation(void);
#define RC_message (*minidb_messageLocation())

/* `EC (code), "text"` and a newline. The caller frees it; NULL if memory ran out. */
char *errorMessage(RC error);

/* Prints the same to standard output. */
void printError(RC error);

/* Sets the text, which must outlive the call, and returns from the enclosing function. */
#define THROW(rc, message)                                                                         \
    do {                                                                                           \
        RC_message = (char *)(message);                                                            \
        return rc;                                                                                 \
    } while (0)

/* For clients: prints the error and exits with 1 if the call fails. Brings its own semicolon. */
#define CHECK(call)                                                                                \
    do {                                                                                           \
        const RC checked_rc_ = (call);                                                             \
        if (checked_rc_ != RC_OK) {                                                                \
            printf("[%s-L%i] ERROR: ", __FILE__, __LINE__);                                        \
            printError(checked_rc_);                                                               \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0);

DB_END_PUBLIC

#endif
