/*
 * Paths. A store keeps its paths absolute and free of symbolic links, so that it finds its log and
 * its members after a chdir, and under whichever name it was opened.
 */
#ifndef MINIDB_SM_PATH_H
#define MINIDB_SM_PATH_H

#include "sm_file.h"

typedef struct {
    char text[SM_PATH_BYTES];
} sm_Path;

/* The real path of an existing file. */
RC sm_resolve(const char *name, sm_Path *path);
/* The real path that a new file of this name would have. */
RC sm_resolveNew(const char *name, sm_Path *path);
/* `start` followed by `ending`. */
RC sm_joinPath(const char *start, const char *ending, sm_Path *path);

/* Splits off the folder, and returns the rest of `path`. */
const char *sm_folderOf(const char *path, sm_Path *folder);
RC sm_syncFolderOf(const char *path);

/* Whether we lack the right to list its folder. */
bool sm_isInUnreadableFolder(const char *path);

RC sm_nameExists(const char *path, bool *exists);

#endif
