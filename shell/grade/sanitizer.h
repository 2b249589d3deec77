/* Reads the report of AddressSanitizer. */
#ifndef MINIDB_SHELL_GRADE_SANITIZER_H
#define MINIDB_SHELL_GRADE_SANITIZER_H

#include <stdbool.h>

/* Where the last report in the output starts. The functions below read the first one they find. */
const char *lastReport(const char *output);

/* Such as "heap-buffer-overflow" or "SEGV". The caller frees it. */
char *reportedKind(const char *output);

/* Whether that is a signal that the sanitizer caught, rather than an access that it found wrong. */
bool isSignalKind(const char *kind);

/*
 * The places in `folder` that the report names, as in "in find (tree.c:12), from findKey
 * (tree.c:80); allocated in newNode (tree.c:5)". NULL if it names none. The caller frees it.
 */
char *reportedPlaces(const char *output, const char *folder);

#endif
