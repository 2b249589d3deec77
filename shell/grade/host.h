/* Files, folders and child processes, as grading needs them. */
#ifndef MINIDB_SHELL_GRADE_HOST_H
#define MINIDB_SHELL_GRADE_HOST_H

#include <sys/types.h>

#include "report.h"

/* As printf, into new text that the caller frees. */
char *formatted(const char *format, ...) PRINTF_LIKE(1);

/* Appends the file, or as much of its end as `limit` allows. False if it cannot be read. */
bool appendFileEnd(Buffer *out, const char *path, size_t limit);
Status writeWholeFile(const char *path, const void *bytes, size_t size);

/* Makes PARENT/PREFIX-XXXXXX. `*path` is absolute, and the caller frees it. */
Status makeFolderIn(const char *parent, const char *prefix, char **path);
/*
 * /dev/shm, where syncs cost nothing, if it has room and $TMPDIR is not set; else
 * temporaryFolder().
 */
const char *quickestFolder(void);
/* Removes the folder and all that is in it. It follows no link. */
void removeFolder(const char *path);

/* Appends a space and the word, quoted if a shell would otherwise change it. */
void appendShellWord(Buffer *command, const char *word);

/* What a child process does. It returns its exit status, unless it becomes another program. */
typedef int ChildWork(const void *context);

/*
 * Starts a child in `folder` and in a process group of its own. It has no input, and both of its
 * outputs go to the file `output`.
 */
Status startChild(const char *folder, const char *output, ChildWork *work, const void *context,
                  pid_t *child);
Status startShell(const char *folder, const char *output, const char *command, pid_t *child);

/*
 * Gives waitpid's status. The child is killed after so many seconds or an interrupt, and whatever
 * it started is killed in any case.
 */
int awaitChild(pid_t child, unsigned seconds);

int64_t millisecondsNow(void);

#endif
