/*
 * Locks on the simulated disk. As on Linux, those on bytes and those on a whole file never clash.
 */
#include "disk.h"

#include <errno.h>
#include <stdlib.h>

static bool covers(uint64_t asked, uint64_t byte)
{
    return asked == byte || (asked == SM_ALL_BYTES && byte != WHOLE_FILE);
}

bool isLockedByOthers(const Disk *disk, int fd, uint64_t byte, sm_LockMode against)
{
    for (int i = 0; i < disk->lockCount; i++) {
        const Lock *lock = &disk->locks[i];
        if (lock->fd != fd && disk->descriptors[lock->fd].file == disk->descriptors[fd].file &&
            covers(byte, lock->byte) && (against == SM_EXCLUSIVE || lock->mode == SM_EXCLUSIVE))
            return true;
    }
    return false;
}

static void unlock(Disk *disk, int fd, uint64_t byte)
{
    for (int i = disk->lockCount; i-- > 0;)
        if (disk->locks[i].fd == fd && covers(byte, disk->locks[i].byte))
            disk->locks[i] = disk->locks[--disk->lockCount];
}

int setLock(Disk *disk, int fd, uint64_t byte, sm_LockMode mode)
{
    if (mode == SM_EXCLUSIVE && byte != WHOLE_FILE && !disk->descriptors[fd].writable)
        return EBADF;
    if (mode != SM_UNLOCKED && isLockedByOthers(disk, fd, byte, mode))
        return EWOULDBLOCK;
    unlock(disk, fd, byte);
    if (disk->lockCount == MOST_LOCKS)
        abort();
    if (mode != SM_UNLOCKED)
        disk->locks[disk->lockCount++] = (Lock){fd, mode, byte};
    return 0;
}

void dropLocks(Disk *disk, int fd)
{
    unlock(disk, fd, SM_ALL_BYTES);
    unlock(disk, fd, WHOLE_FILE);
}

void dropLocksOf(Disk *disk, uint8_t process)
{
    for (int fd = 0; fd < MOST_DESCRIPTORS; fd++)
        if (disk->descriptors[fd].open && disk->descriptors[fd].process == process)
            dropLocks(disk, fd);
}
