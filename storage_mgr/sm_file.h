/* An open file and its name. These calls turn the seam's errors into codes and messages. */
#ifndef MINIDB_SM_FILE_H
#define MINIDB_SM_FILE_H

#include "dberror.h"
#include "sm_system.h"

/* {0} is a closed file. */
typedef struct {
    char *path; /* owned; NULL when closed */
    int fd;
} sm_File;

/* Sets the message "cannot ACTION PATH: cause". `otherwise` is for causes with no code of their
 * own. */
RC sm_systemError(int error, RC otherwise, const char *action, const char *path);

/* Refuses anything but a regular file. */
RC sm_openFile(sm_File *file, const char *path, sm_OpenMode mode);
/* The same with a lock, shared for SM_OPEN_READ and else exclusive, that lasts until the close. */
RC sm_openLocked(sm_File *file, const char *path, sm_OpenMode mode);
RC sm_openTemporary(sm_File *file);
/* Safe to repeat. What must last has been synced before, so an error would tell nothing. */
void sm_closeFile(sm_File *file);
/* Removes the file if it can, and closes it. For clean-up, so it leaves the message alone. */
void sm_discardFile(sm_File *file);
/* A file that is to hold another's data gets its owner and its permissions, if it can. */
void sm_copyAccess(const sm_File *from, const sm_File *to);
/* Replaces whatever has that name. */
RC sm_renameFile(sm_File *file, const char *path);

/* `*got` is less than `size` only at the end of the file. */
RC sm_read(const sm_File *file, void *bytes, size_t size, uint64_t offset, size_t *got);
RC sm_write(const sm_File *file, const void *bytes, size_t size, uint64_t offset);
RC sm_truncate(const sm_File *file, uint64_t size);
RC sm_sync(const sm_File *file);
RC sm_fileStatus(const sm_File *file, sm_Status *status);
RC sm_fileSize(const sm_File *file, uint64_t *size);

#endif
