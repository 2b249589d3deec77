/*
 * A file to play with, in a folder of its own under $TMPDIR. Nothing is left of it or its log when
 * it is discarded, or when the program exits or a signal ends it. There is one at a time.
 */
#ifndef MINIDB_SHELL_SCRATCH_FILE_H
#define MINIDB_SHELL_SCRATCH_FILE_H

#include "dberror.h"

/* The path is valid until the file is discarded. */
typedef RC FileMaker(const char *path, void *context);

/* Calls `make` with signals blocked. If that fails, the file is discarded. Prints nothing. */
RC makeScratchFile(FileMaker *make, void *context);
void discardScratchFile(void);

#endif
