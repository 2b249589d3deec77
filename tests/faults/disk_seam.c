/* The calls of sm_system.h on the simulated disk, with the faults that a test asks for. */
#include "disk.h"

#include <errno.h>

#include "db_cpu.h"
#include "db_memory.h"

enum { SMALL_CACHE_BYTES = 128 << 10 };

static Disk *current;

/* Other processes may run here, and this one may be killed. */
static bool isKilled(void)
{
    return current->processes && !current->processes->mayCall();
}

static bool fails(CallKind kind)
{
    Fault *fault = &current->fault;
    if (fault->kind != kind)
        return false;
    if (fault->countdown == 0)
        return fault->struck && fault->forGood;
    fault->struck = --fault->countdown == 0;
    return fault->struck;
}

static bool failsOtherwise(void)
{
    return isKilled() || fails(OTHER_CALL);
}

static void announce(long *counter)
{
    ++*counter;
    if (current->beforeChange)
        current->beforeChange(current->context);
}

static void announceChange(void)
{
    announce(&current->changes);
}

/* Using a descriptor that is closed would hit somebody else's file on a real system. */
static Descriptor *descriptorOf(int fd)
{
    if (fd < 0 || fd >= MOST_DESCRIPTORS || !current->descriptors[fd].open)
        abort();
    return &current->descriptors[fd];
}

static File *fileOf(int fd)
{
    return &current->files[descriptorOf(fd)->file];
}

static int openDescriptor(int file, bool writable, int *fd)
{
    for (*fd = 0; *fd < MOST_DESCRIPTORS; ++*fd) {
        if (!current->descriptors[*fd].open) {
            current->descriptors[*fd] = (Descriptor){true, writable, current->process, file};
            current->held++;
            return 0;
        }
    }
    return EMFILE;
}

/* ENOENT or ENOTDIR unless the path is a folder's. */
static int checkFolder(Name folder)
{
    if (!folder.text[0])
        return 0;
    const int file = lookUp(current, folder.text);
    if (file == NO_FILE)
        return ENOENT;
    return current->files[file].isFolder ? 0 : ENOTDIR;
}

static int create(const char *path, bool isFolder)
{
    const int error = checkFolder(folderOf(nameOf(path)));
    if (error)
        return error;
    announceChange();
    const int file = addFile(current);
    current->files[file].isFolder = isFolder;
    changeName(current, "", path, file);
    return 0;
}

static int diskOpen(const char *path, sm_OpenMode mode, int *fd)
{
    if (failsOtherwise())
        return EMFILE;
    current->changes += mode != SM_OPEN_READ;
    const int error =
        lookUp(current, path) == NO_FILE && mode == SM_OPEN_CREATE ? create(path, false) : 0;
    const int file = lookUp(current, path);
    if (error || file == NO_FILE)
        return error ? error : ENOENT;
    return openDescriptor(file, mode != SM_OPEN_READ, fd);
}

static int diskOpenTemporary(int *fd)
{
    return failsOtherwise() ? EMFILE : openDescriptor(addFile(current), true, fd);
}

static int diskClose(int fd)
{
    dropLocks(current, fd);
    *descriptorOf(fd) = (Descriptor){0};
    current->held--;
    return 0;
}

/* No system promises that a reader sees all of a write or none, nor that a kill leaves it whole. */
static size_t firstPart(size_t size)
{
    const bool splits = current->processes && diskRandomBelow(current, 4) == 0;
    return splits ? 1 + diskRandomBelow(current, size) : size;
}

static int readPart(int fd, void *bytes, size_t size, uint64_t offset, size_t *got)
{
    *got = 0;
    if (isKilled())
        return EIO;
    const Content *content = &fileOf(fd)->seen;
    if (fails(READ_CALL)) {
        memset(bytes, 0xA5, size);
        return EIO;
    }
    if (offset < content->size) {
        *got = db_min(size, content->size - offset);
        memcpy(bytes, content->bytes + offset, *got);
    }
    return 0;
}

static int diskRead(int fd, void *bytes, size_t size, uint64_t offset, size_t *got)
{
    const size_t first = db_min(firstPart(size), size);
    size_t rest = 0;
    int error = readPart(fd, bytes, first, offset, got);
    if (!error && *got == first && first < size)
        error = readPart(fd, (uint8_t *)bytes + first, size - first, offset + first, &rest);
    *got += rest;
    return error;
}

/* The size that a file can reach. */
static size_t roomFor(const File *file)
{
    if (current->room == 0)
        return SIZE_MAX;
    return file->seen.size + current->room - db_min(current->room, bytesInUse(current));
}

/* A write that fails may have been done in part, or in full. */
static int writePart(int fd, const void *bytes, size_t size, uint64_t offset)
{
    if (isKilled())
        return EIO;
    if (!descriptorOf(fd)->writable)
        return EBADF;
    announceChange();
    File *file = fileOf(fd);
    int error = 0;
    if (fails(WRITE_CALL)) {
        error = EIO;
        size = db_min(size, diskRandomBelow(current, 2 * size));
    } else if (offset + size > roomFor(file)) {
        error = ENOSPC;
        size = roomFor(file) - db_min(offset, roomFor(file));
    }
    changeFile(file, (FileChange){offset, size, (uint8_t *)bytes});
    return error;
}

static int diskWrite(int fd, const void *bytes, size_t size, uint64_t offset)
{
    const size_t first = db_min(firstPart(size), size);
    const int error = writePart(fd, bytes, first, offset);
    if (error || first == size)
        return error;
    return writePart(fd, (const uint8_t *)bytes + first, size - first, offset + first);
}

static int diskTruncate(int fd, uint64_t size)
{
    if (!descriptorOf(fd)->writable)
        return EBADF;
    announceChange();
    if (failsOtherwise())
        return EIO;
    changeFile(fileOf(fd), (FileChange){.offset = size});
    return 0;
}

static bool isIgnored(int file)
{
    return current->ignoresSync && current->ignoresSync(current->context, file);
}

static int diskSync(int fd)
{
    if (isKilled() || (current->processes &&
                       current->processes->failsSync(nameOfFile(current, descriptorOf(fd)->file))))
        return EIO;
    announce(&current->syncs);
    File *file = fileOf(fd);
    if (fails(SYNC_CALL)) {
        dropDirtyPages(current, file);
        return EIO;
    }
    if (isIgnored(descriptorOf(fd)->file))
        return 0;
    for (size_t i = 0; i < file->changeCount; i++)
        applyFileChange(&file->durable, file->changes[i]);
    resizeContent(&file->durable, file->seen.size);
    forgetChanges(file);
    return 0;
}

static int diskSyncFolder(const char *folder)
{
    if (isKilled())
        return EIO;
    announce(&current->syncs);
    const int error = fails(SYNC_CALL) ? EIO : checkFolder(nameOf(folder));
    if (!error && !isIgnored(NO_FILE))
        settleNames(current, folder);
    return error;
}

/* Giving a lock up cannot fail. */
static int diskLockBytes(int fd, uint64_t byte, sm_LockMode mode)
{
    const Processes *processes = current->processes;
    const int file = descriptorOf(fd)->file;
    if (isKilled() || (mode != SM_UNLOCKED && fails(OTHER_CALL)))
        return ENOLCK;
    const bool ignored = processes && processes->ignoresLock(nameOfFile(current, file), byte);
    const int error = ignored ? 0 : setLock(current, fd, byte, mode);
    if (processes)
        processes->triedLock(byte, mode, !error);
    return error;
}

static int diskLock(int fd, sm_LockMode mode)
{
    return diskLockBytes(fd, WHOLE_FILE, mode);
}

static int diskTestBytes(int fd, uint64_t byte, bool *locked)
{
    descriptorOf(fd);
    if (failsOtherwise())
        return ENOLCK;
    *locked = isLockedByOthers(current, fd, byte, SM_EXCLUSIVE);
    return 0;
}

static uint64_t diskPause(uint32_t microseconds)
{
    if (current->processes)
        current->processes->pause();
    return microseconds;
}

static int describe(int file, sm_Status *status)
{
    if (file == NO_FILE)
        return ENOENT;
    const File *found = &current->files[file];
    *status = (sm_Status){1, (uint64_t)file, found->seen.size, !found->isFolder};
    return 0;
}

static int diskStatus(int fd, sm_Status *status)
{
    return failsOtherwise() ? EIO : describe(descriptorOf(fd)->file, status);
}

static int diskStatusOfName(const char *path, sm_Status *status)
{
    return failsOtherwise() ? EIO : describe(lookUp(current, path), status);
}

static void diskCopyAccess(int fromFd, int toFd)
{
    descriptorOf(fromFd);
    descriptorOf(toFd);
}

static int diskRename(const char *from, const char *to)
{
    announceChange();
    if (failsOtherwise())
        return EIO;
    if (lookUp(current, from) == NO_FILE)
        return ENOENT;
    changeName(current, from, to, lookUp(current, from));
    return 0;
}

static int diskRemove(const char *path)
{
    return diskRename(path, "");
}

static int diskMakeFolder(const char *path)
{
    if (failsOtherwise())
        return EIO;
    return lookUp(current, path) == NO_FILE ? create(path, true) : EEXIST;
}

static bool liesIn(Name name, const char *folder)
{
    return strcmp(folderOf(name).text, nameOf(folder).text) == 0;
}

static int diskRemoveFolder(const char *path)
{
    for (int i = 0; i < current->seen.count; i++)
        if (liesIn(current->seen.names[i], path))
            return ENOTEMPTY;
    return diskRemove(path);
}

static int diskResolve(const char *path, char resolved[SM_PATH_BYTES])
{
    if (failsOtherwise())
        return EIO;
    const Name name = nameOf(path);
    resolved[0] = '/';
    memcpy(resolved + 1, name.text, sizeof name.text);
    return !name.text[0] || lookUp(current, path) != NO_FILE ? 0 : ENOENT;
}

static int diskList(const char *folder, sm_NameVisitor *visit, void *context)
{
    const int error = failsOtherwise() ? EIO : checkFolder(nameOf(folder));
    const Folder names = current->seen;
    for (int i = 0; !error && i < names.count; i++) {
        const char *slash = strchr(names.names[i].text, '/');
        if (liesIn(names.names[i], folder))
            visit(context, slash ? slash + 1 : names.names[i].text);
    }
    return error;
}

/* A small cache comes from the heap, which is quicker, and where a sanitizer guards its ends. */
static int diskReserve(size_t size, void **memory)
{
    if (fails(ALLOCATION))
        return ENOMEM;
    current->held++;
    if (size > SMALL_CACHE_BYTES)
        return sm_posix.reserve(size, memory);
    if (posix_memalign(memory, DB_CACHE_LINE, size) != 0)
        abort();
    memset(*memory, 0, size);
    return 0;
}

static void diskRelease(void *memory, size_t size)
{
    current->held--;
    if (size > SMALL_CACHE_BYTES)
        sm_posix.release(memory, size);
    else
        free(memory);
}

static uint64_t seededRandom(void)
{
    return diskRandom(current);
}

static bool allocationFails(void)
{
    return fails(ALLOCATION);
}

static const sm_System simulated = {
    .open = diskOpen,
    .openTemporary = diskOpenTemporary,
    .close = diskClose,
    .read = diskRead,
    .write = diskWrite,
    .truncate = diskTruncate,
    .sync = diskSync,
    .syncFolder = diskSyncFolder,
    .lock = diskLock,
    .lockBytes = diskLockBytes,
    .testBytes = diskTestBytes,
    .pause = diskPause,
    .status = diskStatus,
    .statusOfName = diskStatusOfName,
    .copyAccess = diskCopyAccess,
    .rename = diskRename,
    .remove = diskRemove,
    .makeFolder = diskMakeFolder,
    .removeFolder = diskRemoveFolder,
    .resolve = diskResolve,
    .list = diskList,
    .reserve = diskReserve,
    .release = diskRelease,
    .random = seededRandom,
};

Disk *useDisk(Disk *disk)
{
    Disk *before = current;
    current = disk;
    sm_system = disk ? &simulated : &sm_posix;
    db_allocationFault = disk ? allocationFails : NULL;
    return before;
}
