/*
 * The *seam*: the one place where minidb meets the operating system. All I/O goes through this
 * table of functions, and tests put their own in its place to inject faults and to simulate power
 * loss.
 *
 * A function that returns int gives 0 or an errno value, and sets no message. Reads and writes are
 * finished when they return: short transfers and EINTR are dealt with below the seam.
 */
#ifndef MINIDB_SM_SYSTEM_H
#define MINIDB_SM_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SM_PATH_BYTES = 4096 };

typedef enum {
    SM_OPEN_READ,
    SM_OPEN_WRITE,
    SM_OPEN_CREATE /* for writing; makes the file if it is missing, and never truncates */
} sm_OpenMode;

typedef enum { SM_UNLOCKED, SM_SHARED, SM_EXCLUSIVE } sm_LockMode;

/* For lockBytes and testBytes: every byte of a file, however far out. */
#define SM_ALL_BYTES UINT64_MAX

typedef struct {
    uint64_t device;
    uint64_t inode;
    uint64_t size;
    bool regular;
} sm_Status;

typedef void sm_NameVisitor(void *context, const char *name);

typedef struct {
    int (*open)(const char *path, sm_OpenMode mode, int *fd);
    /* A file without a name in $TMPDIR, which is gone when it is closed or the process dies. */
    int (*openTemporary)(int *fd);
    int (*close)(int fd);
    /* `*got` is less than `size` only at the end of the file. */
    int (*read)(int fd, void *bytes, size_t size, uint64_t offset, size_t *got);
    int (*write)(int fd, const void *bytes, size_t size, uint64_t offset);
    int (*truncate)(int fd, uint64_t size);
    /* Makes the file's bytes and size durable, though not its name. */
    int (*sync)(int fd);
    /* Optional, and only a hint: these bytes will be synced, so the disk may start on them. */
    void (*startSync)(int fd, uint64_t offset, size_t size);
    /* Makes the names in a folder durable. */
    int (*syncFolder)(const char *folder);
    /*
     * A lock belongs to its descriptor, so two descriptors exclude each other within one process
     * too. No call waits: it gives EWOULDBLOCK if another descriptor's lock is in the way.
     * `lock` takes the whole file. On some systems that conflicts with locks on its bytes.
     */
    int (*lock)(int fd, sm_LockMode mode);
    /* Locks one byte, or SM_ALL_BYTES. ENOTSUP where the system has no such locks. */
    int (*lockBytes)(int fd, uint64_t offset, sm_LockMode mode);
    /* Tells whether another descriptor has locked that byte, in either mode. */
    int (*testBytes)(int fd, uint64_t offset, bool *locked);
    /* Sleeps, and returns the microseconds that really passed. */
    uint64_t (*pause)(uint32_t microseconds);
    int (*status)(int fd, sm_Status *status);
    /* Like `status`, but by name. A symbolic link is not followed. */
    int (*statusOfName)(const char *path, sm_Status *status);
    /* Gives a file the owner, permissions and ACL of another, as far as the system allows. */
    void (*copyAccess)(int fromFd, int toFd);
    int (*rename)(const char *from, const char *to);
    int (*remove)(const char *path);
    int (*makeFolder)(const char *path);
    /* The folder must be empty. */
    int (*removeFolder)(const char *path);
    /* The absolute path of an existing file or folder, free of symbolic links. */
    int (*resolve)(const char *path, char resolved[SM_PATH_BYTES]);
    /* The visitor may remove the name that it is given. */
    int (*list)(const char *folder, sm_NameVisitor *visit, void *context);
    /* Zeroed memory that takes up room only once it is touched. */
    int (*reserve)(size_t size, void **memory);
    /* Optional, and only a hint: all of this reserved memory is about to be used. */
    void (*willFill)(void *memory, size_t size);
    void (*release)(void *memory, size_t size);
    /* A number that no other call, in any process, is likely to give. */
    uint64_t (*random)(void);
} sm_System;

extern const sm_System sm_posix;
/* The table in use. Change it only while no file is open. */
extern const sm_System *sm_system;

#endif
