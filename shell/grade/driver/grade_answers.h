/*
 * What all layers use to put an answer into words. A function named say... takes the result of a
 * call and gives text that leaves out whatever the assignments leave free.
 */
#ifndef MINIDB_GRADE_ANSWERS_H
#define MINIDB_GRADE_ANSWERS_H

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dberror.h"
#include "grade_driver.h"

#define SOMETIMES_UNUSED __attribute__((unused))

SOMETIMES_UNUSED static char name1[16] = "first.db", name2[16] = "second.db";

static char answerText[1 << 16];

__attribute__((format(printf, 1, 2))) static inline const char *sayMore(const char *format, ...)
{
    const size_t length = strlen(answerText);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(answerText + length, sizeof answerText - length, format, arguments);
    va_end(arguments);
    return answerText;
}

#define sayAnew(...) (answerText[0] = '\0', sayMore(__VA_ARGS__))
#define sayNothing(call) ((void)(call), "")

static inline const char *sayNumber(int number)
{
    return sayAnew("%d", number);
}

static inline const char *codeName(RC rc)
{
#define NAME_IF_IT_IS(code)                                                                        \
    if (rc == (code))                                                                              \
    return #code
    NAME_IF_IT_IS(RC_OK);
    NAME_IF_IT_IS(RC_FILE_NOT_FOUND);
    NAME_IF_IT_IS(RC_READ_NON_EXISTING_PAGE);
    NAME_IF_IT_IS(RC_WRITE_FAILED);
#ifdef RC_RM_NO_MORE_TUPLES
    NAME_IF_IT_IS(RC_RM_NO_MORE_TUPLES);
#endif
#ifdef RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE
    NAME_IF_IT_IS(RC_RM_COMPARE_VALUE_OF_DIFFERENT_DATATYPE);
#endif
#ifdef RC_RM_BOOLEAN_EXPR_ARG_IS_NOT_BOOLEAN
    NAME_IF_IT_IS(RC_RM_BOOLEAN_EXPR_ARG_IS_NOT_BOOLEAN);
#endif
#ifdef RC_IM_KEY_NOT_FOUND
    NAME_IF_IT_IS(RC_IM_KEY_NOT_FOUND);
    NAME_IF_IT_IS(RC_IM_KEY_ALREADY_EXISTS);
    NAME_IF_IT_IS(RC_IM_NO_MORE_ENTRIES);
#endif
    static char unnamed[32];
    snprintf(unnamed, sizeof unnamed, "code %d", rc);
    return unnamed;
}

static inline const char *sayCode(RC rc)
{
    return sayAnew("%s", codeName(rc));
}

/* For an error whose code the assignments do not name. */
static inline const char *sayRefused(RC rc)
{
    return rc == RC_OK ? "RC_OK" : "an error";
}

/* For a call that deletes a file. */
static inline const char *sayRemoved(RC rc, const char *name)
{
    return rc != RC_OK               ? sayCode(rc)
           : access(name, F_OK) == 0 ? "RC_OK, but the file is still there"
                                     : "RC_OK, and the file is gone";
}

/* Storing each block here tells a static analyser that it is not leaked by mistake. */
static void *volatile newestLasting;

/* An engine may keep a pointer to anything that it is given, so nothing is ever freed. */
static inline void *lastingCopy(const void *bytes, size_t size)
{
    void *copy = malloc(size);
    if (!copy)
        _exit(GRADE_OUT_OF_MEMORY);
    newestLasting = copy;
    return memcpy(copy, bytes, size);
}

/* keepNotes and recallNotes carry what the driver knows, such as RIDs, over a restart. */
static inline void keepNotes(const void *notes, size_t size)
{
    FILE *kept = fopen("driver.notes", "wb");
    if (!kept || fwrite(notes, size, 1, kept) != 1 || fclose(kept) != 0)
        exit(EXIT_FAILURE);
}

static inline void recallNotes(void *notes, size_t size)
{
    FILE *kept = fopen("driver.notes", "rb");
    if (kept && (fread(notes, size, 1, kept) != 1 || fclose(kept) != 0))
        exit(EXIT_FAILURE);
}

#endif
