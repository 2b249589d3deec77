/* The calls of sm_system.h on the simulated disk, with the faults that a test asks for. */
#include "disk.h"

#include <errno.h>

#include "db_bytes.h"
#include "db_memory.h"

enum { SMALL_CACHE_BYTES = 128 << 10 };

static Disk *current;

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

static void announceChange(void)
{
    current->changes++;
    if (current->beforeChange)
        current->beforeChange(current->context);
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
            current->descriptors[*fd] = (Descriptor){true, writable, UNLOCKED, file};
            current->held++;
            return 0;
        }
    }
    return EMFILE;
}

static int diskOpen(const char *path, sm_OpenMode mode, int *fd)
{
    if (fails(OTHER_CALL))
        return EMFILE;
    current->changes += mode != SM_OPEN_READ;
    int file = lookUp(current, path);
    if (file == NO_FILE && mode == SM_OPEN_CREATE) {
        announceChange();
        file = addFile(current);
        changeName(current, "", path, file);
    }
    return file == NO_FILE ? ENOENT : openDescriptor(file, mode != SM_OPEN_READ, fd);
}

static int diskOpenTemporary(int *fd)
{
    return fails(OTHER_CALL) ? EMFILE : openDescriptor(addFile(current), true, fd);
}

static int diskClose(int fd)
{
    *descriptorOf(fd) = (Descriptor){0};
    current->held--;
    return 0;
}

static int diskRead(int fd, void *bytes, size_t size, uint64_t offset, size_t *got)
{
    const Content *content = &fileOf(fd)->seen;
    *got = 0;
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

/* The size that a file can reach. */
static size_t roomFor(const File *file)
{
    if (current->room == 0)
        return SIZE_MAX;
    return file->seen.size + current->room - db_min(current->room, bytesInUse(current));
}

/* A write that fails may have been done in part, or in full. */
static int diskWrite(int fd, const void *bytes, size_t size, uint64_t offset)
{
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

static int diskTruncate(int fd, uint64_t size)
{
    if (!descriptorOf(fd)->writable)
        return EBADF;
    announceChange();
    if (fails(OTHER_CALL))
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
    announceChange();
    current->syncs++;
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
    announceChange();
    current->syncs++;
    if (strcmp(folder, "/") != 0)
        return ENOENT;
    if (fails(SYNC_CALL))
        return EIO;
    if (!isIgnored(NO_FILE))
        settleNames(current);
    return 0;
}

static int diskLock(int fd, bool exclusive)
{
    Descriptor *own = descriptorOf(fd);
    if (fails(OTHER_CALL))
        return ENOLCK;
    for (int i = 0; i < MOST_DESCRIPTORS; i++) {
        const Descriptor *other = &current->descriptors[i];
        if (other != own && other->file == own->file && other->lock != UNLOCKED &&
            (exclusive || other->lock == EXCLUSIVE))
            return EWOULDBLOCK;
    }
    own->lock = exclusive ? EXCLUSIVE : SHARED;
    return 0;
}

static int describe(int file, sm_Status *status)
{
    if (fails(OTHER_CALL))
        return EIO;
    if (file == NO_FILE)
        return ENOENT;
    *status = (sm_Status){1, (uint64_t)file, current->files[file].seen.size, true};
    return 0;
}

static int diskStatus(int fd, sm_Status *status)
{
    return describe(descriptorOf(fd)->file, status);
}

static int diskStatusOfName(const char *path, sm_Status *status)
{
    return describe(lookUp(current, path), status);
}

static void diskCopyAccess(int fromFd, int toFd)
{
    descriptorOf(fromFd);
    descriptorOf(toFd);
}

static int diskRename(const char *from, const char *to)
{
    announceChange();
    if (fails(OTHER_CALL))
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

static int diskResolve(const char *path, char resolved[SM_PATH_BYTES])
{
    const bool isFolder = strcmp(path, ".") == 0 || strcmp(path, "/") == 0;
    if (fails(OTHER_CALL))
        return EIO;
    const Name name = nameOf(isFolder ? "" : path);
    snprintf(resolved, SM_PATH_BYTES, "/%s", name.text);
    return isFolder || lookUp(current, path) != NO_FILE ? 0 : ENOENT;
}

static int diskList(const char *folder, sm_NameVisitor *visit, void *context)
{
    (void)folder;
    if (fails(OTHER_CALL))
        return EIO;
    const Folder names = current->seen;
    for (int i = 0; i < names.count; i++)
        visit(context, names.names[i].text);
    return 0;
}

/* A small cache comes from the heap, which is quicker, and where a sanitizer guards its ends. */
static int diskReserve(size_t size, void **memory)
{
    if (fails(ALLOCATION))
        return ENOMEM;
    current->held++;
    if (size > SMALL_CACHE_BYTES)
        return sm_posix.reserve(size, memory);
    *memory = memset(resized(NULL, size), 0, size);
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
    .status = diskStatus,
    .statusOfName = diskStatusOfName,
    .copyAccess = diskCopyAccess,
    .rename = diskRename,
    .remove = diskRemove,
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
