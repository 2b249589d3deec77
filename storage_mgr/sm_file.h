/* An open file and its name. These calls turn the seam's errors into codes and messages. */
#ifndef MINIDB_SM_FILE_H
#define MINIDB_SM_FILE_H

#include "dberror.h"
#include "sm_system.h"

/* {0} is a closed file. */
typedef struct {
    char *path; /* owned; NULL when closed */
    int fd;
    bool lockedWhole;
    bool lockedBytes;
} sm_File;

/*
 * Sets the message "cannot ACTION PATH: cause", and returns the code for this errno value. If it
 * has no code of its own, that is `otherwise`.
 */
RC sm_systemError(int error, RC otherwise, const char *action, const char *path);

/* Refuses anything but a regular file. */
RC sm_openFile(sm_File *file, const char *path, sm_OpenMode mode);
/*
 * The same for writing, with a lock until the close. RC_FILE_LOCKED if another has any lock on it.
 */
RC sm_openLocked(sm_File *file, const char *path, sm_OpenMode mode);
/* As sm_openFile, but a file that is not there is no error: it is left closed. */
RC sm_openIfThere(sm_File *file, const char *path, sm_OpenMode mode);
RC sm_openTemporary(sm_File *file);
/* Safe to repeat. It returns no error, since whatever must last has been synced before. */
void sm_closeFile(sm_File *file);
/* Tries to remove the file's name, unless that now leads to another file. Sets no message. */
void sm_removeName(const sm_File *file);
/* Gives `to` the owner, permissions and ACL of `from`, whose data it is going to hold. */
void sm_copyAccess(const sm_File *from, const sm_File *to);
/* Replaces whatever has that name. */
RC sm_renameFile(sm_File *file, const char *path);

/* Whether the file's name still leads to it. Somebody may have removed or replaced the file. */
RC sm_hasItsName(const sm_File *file, bool *has);
/* RC_FILE_LOCKED if whoever held a lock between our open and now has renamed or deleted it. */
RC sm_checkNameAfterLock(const sm_File *file);

/* As the seam's `lock` and `lockBytes`, and with their errno values. A close gives the locks up. */
int sm_lockWhole(sm_File *file, sm_LockMode mode);
int sm_lockByte(sm_File *file, uint64_t offset, sm_LockMode mode);
/* Locks, exclusively, a byte that nobody else wants. Does nothing where there are no such locks. */
RC sm_lockByteIfAble(sm_File *file, uint64_t offset);
void sm_unlockBytes(sm_File *file);
/* Whether another descriptor has locked the byte. False where there are no locks on bytes. */
RC sm_isByteLocked(const sm_File *file, uint64_t offset, bool *locked);

/* `*got` is less than `size` only at the end of the file. */
RC sm_read(const sm_File *file, void *bytes, size_t size, uint64_t offset, size_t *got);
RC sm_write(const sm_File *file, const void *bytes, size_t size, uint64_t offset);
RC sm_truncate(const sm_File *file, uint64_t size);
RC sm_sync(const sm_File *file);
RC sm_fileStatus(const sm_File *file, sm_Status *status);
RC sm_fileSize(const sm_File *file, uint64_t *size);

#endif
