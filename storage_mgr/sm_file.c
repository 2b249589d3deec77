#include "sm_file.h"

#include <errno.h>
#include <string.h>

#include "db_fail.h"
#include "db_memory.h"

static RC codeOf(int error, RC otherwise)
{
    switch (error) {
    case ENOENT:
    case ENOTDIR:
        return RC_FILE_NOT_FOUND;
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return RC_DISK_FULL;
    case EACCES:
    case EPERM:
    case EROFS:
        return RC_PERMISSION_DENIED;
    case EISDIR:
        return RC_WRONG_FILE_TYPE;
    case ENAMETOOLONG:
        return RC_INVALID_ARGUMENT;
    case ENOMEM:
        return RC_NO_MEMORY;
    default:
        return otherwise;
    }
}

RC sm_systemError(int error, RC otherwise, const char *action, const char *path)
{
    char cause[128];
    if (strerror_r(error, cause, sizeof cause) != 0)
        snprintf(cause, sizeof cause, "error %d", error);
    return DB_FAIL(codeOf(error, otherwise), "cannot %s %.800s: %s", action, path, cause);
}

static RC checked(int error, RC otherwise, const char *action, const sm_File *file)
{
    return error ? sm_systemError(error, otherwise, action, file->path) : RC_OK;
}

/* The name is copied first, so that no file is made and then left behind for want of memory. */
static RC setName(sm_File *file, const char *path)
{
    *file = (sm_File){.path = db_strdup(path)};
    return file->path ? RC_OK : RC_NO_MEMORY;
}

static RC finishOpen(sm_File *file, int error, bool creating)
{
    const RC rc = creating ? checked(error, RC_WRITE_FAILED, "create", file)
                           : checked(error, RC_READ_FAILED, "open", file);
    if (rc != RC_OK) {
        free(file->path);
        *file = (sm_File){0};
    }
    return rc;
}

RC sm_fileStatus(const sm_File *file, sm_Status *status)
{
    return checked(sm_system->status(file->fd, status), RC_READ_FAILED, "examine", file);
}

static RC openRegular(sm_File *file, const char *path, sm_OpenMode mode, bool mayBeMissing)
{
    DB_TRY(setName(file, path));
    const int error = sm_system->open(path, mode, &file->fd);
    if (error == ENOENT && mayBeMissing) {
        free(file->path);
        *file = (sm_File){0};
        return RC_OK;
    }
    DB_TRY(finishOpen(file, error, mode == SM_OPEN_CREATE));

    sm_Status status;
    RC rc = sm_fileStatus(file, &status);
    if (rc == RC_OK && !status.regular)
        rc = DB_FAIL(RC_WRONG_FILE_TYPE, "%s is not a regular file", path);
    if (rc != RC_OK)
        sm_closeFile(file);
    return rc;
}

RC sm_openFile(sm_File *file, const char *path, sm_OpenMode mode)
{
    return openRegular(file, path, mode, false);
}

RC sm_openIfThere(sm_File *file, const char *path, sm_OpenMode mode)
{
    return openRegular(file, path, mode, true);
}

static int compareWithName(const sm_File *file, bool *same)
{
    sm_Status opened;
    sm_Status named;
    *same = false;
    int error = sm_system->status(file->fd, &opened);
    if (!error)
        error = sm_system->statusOfName(file->path, &named);
    /* If the name is a symbolic link, we trust that it still leads to the file. */
    if (!error)
        *same = !named.regular || (opened.device == named.device && opened.inode == named.inode);
    return error == ENOENT || error == ENOTDIR ? 0 : error;
}

RC sm_hasItsName(const sm_File *file, bool *has)
{
    return checked(compareWithName(file, has), RC_READ_FAILED, "examine", file);
}

int sm_lockWhole(sm_File *file, sm_LockMode mode)
{
    const int error = sm_system->lock(file->fd, mode);
    if (!error)
        file->lockedWhole = mode != SM_UNLOCKED;
    return error;
}

int sm_lockByte(sm_File *file, uint64_t offset, sm_LockMode mode)
{
    const int error = sm_system->lockBytes(file->fd, offset, mode);
    file->lockedBytes |= !error;
    return error;
}

RC sm_lockByteIfAble(sm_File *file, uint64_t offset)
{
    const int error = sm_lockByte(file, offset, SM_EXCLUSIVE);
    return checked(error == ENOTSUP ? 0 : error, RC_WRITE_FAILED, "lock", file);
}

void sm_unlockBytes(sm_File *file)
{
    if (file->lockedBytes)
        sm_system->lockBytes(file->fd, SM_ALL_BYTES, SM_UNLOCKED);
    file->lockedBytes = false;
}

RC sm_isByteLocked(const sm_File *file, uint64_t offset, bool *locked)
{
    *locked = false;
    const int error = sm_system->testBytes(file->fd, offset, locked);
    return checked(error == ENOTSUP ? 0 : error, RC_READ_FAILED, "lock", file);
}

static RC lockAlone(sm_File *file)
{
    bool inUse;
    DB_TRY(sm_isByteLocked(file, SM_ALL_BYTES, &inUse));
    const int error = inUse ? EWOULDBLOCK : sm_lockWhole(file, SM_EXCLUSIVE);
    if (error == EWOULDBLOCK)
        return DB_FAIL(RC_FILE_LOCKED, "%s is locked: it is open, in this process or another",
                       file->path);
    DB_TRY(checked(error, RC_READ_FAILED, "lock", file));
    return sm_checkNameAfterLock(file);
}

RC sm_checkNameAfterLock(const sm_File *file)
{
    bool named;
    DB_TRY(sm_hasItsName(file, &named));
    return named ? RC_OK
                 : DB_FAIL(RC_FILE_LOCKED, "%s is locked: it is being replaced", file->path);
}

RC sm_openLocked(sm_File *file, const char *path, sm_OpenMode mode)
{
    DB_TRY(sm_openFile(file, path, mode));
    const RC rc = lockAlone(file);
    if (rc != RC_OK)
        sm_closeFile(file);
    return rc;
}

RC sm_openTemporary(sm_File *file)
{
    DB_TRY(setName(file, "a temporary file (in $TMPDIR, or /tmp)"));
    return finishOpen(file, sm_system->openTemporary(&file->fd), true);
}

/* A child that another thread is spawning shares the locks, so a close alone would not end them. */
void sm_closeFile(sm_File *file)
{
    sm_unlockBytes(file);
    if (file->lockedWhole)
        sm_system->lock(file->fd, SM_UNLOCKED);
    if (file->path)
        sm_system->close(file->fd);
    free(file->path);
    *file = (sm_File){0};
}

void sm_copyAccess(const sm_File *from, const sm_File *to)
{
    sm_system->copyAccess(from->fd, to->fd);
}

RC sm_renameFile(sm_File *file, const char *path)
{
    char *copy = db_strdup(path);
    if (!copy)
        return RC_NO_MEMORY;
    const RC rc = checked(sm_system->rename(file->path, path), RC_WRITE_FAILED, "rename", file);
    if (rc != RC_OK) {
        free(copy);
        return rc;
    }
    free(file->path);
    file->path = copy;
    return RC_OK;
}

void sm_removeName(const sm_File *file)
{
    bool named;
    if (compareWithName(file, &named) == 0 && named)
        sm_system->remove(file->path);
}

RC sm_read(const sm_File *file, void *bytes, size_t size, uint64_t offset, size_t *got)
{
    return checked(sm_system->read(file->fd, bytes, size, offset, got), RC_READ_FAILED, "read",
                   file);
}

RC sm_write(const sm_File *file, const void *bytes, size_t size, uint64_t offset)
{
    return checked(sm_system->write(file->fd, bytes, size, offset), RC_WRITE_FAILED, "write", file);
}

RC sm_truncate(const sm_File *file, uint64_t size)
{
    return checked(sm_system->truncate(file->fd, size), RC_WRITE_FAILED, "resize", file);
}

RC sm_sync(const sm_File *file)
{
    return checked(sm_system->sync(file->fd), RC_WRITE_FAILED, "sync", file);
}

RC sm_fileSize(const sm_File *file, uint64_t *size)
{
    sm_Status status;
    DB_TRY(sm_fileStatus(file, &status));
    *size = status.size;
    return RC_OK;
}
