/*
 * A disk in memory, behind the seam. It has one folder, "/".
 *
 * Of every file, and of the folder, it keeps what a program sees, what is durable, and the changes
 * that lie between the two. A power loss keeps any part of those changes. It needs no test
 * framework, so the fuzzers use it too.
 */
#ifndef MINIDB_DISK_H
#define MINIDB_DISK_H

#include "sm_system.h"

enum { NAME_BYTES = 32, MOST_NAMES = 24, MOST_DESCRIPTORS = 32, NO_FILE = -1 };

typedef struct {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
} Content;

/* A write or, without bytes, a truncation at `offset`. */
typedef struct {
    size_t offset;
    size_t size;
    uint8_t *bytes;
} FileChange;

typedef struct {
    Content seen;
    Content durable;
    FileChange *changes;
    size_t changeCount;
} File;

typedef struct {
    char text[NAME_BYTES];
} Name;

typedef struct {
    Name names[MOST_NAMES];
    int files[MOST_NAMES];
    int count;
} Folder;

/* A creation has an empty `from`, and a removal an empty `to`. Each is atomic. */
typedef struct {
    Name from;
    Name to;
    int file;
} NameChange;

typedef struct {
    bool open;
    bool writable;
    enum { UNLOCKED, SHARED, EXCLUSIVE } lock;
    int file;
} Descriptor;

typedef enum { READ_CALL, WRITE_CALL, SYNC_CALL, OTHER_CALL, ALLOCATION, CALL_KINDS } CallKind;

typedef struct {
    CallKind kind;
    long countdown; /* the call that takes it to 0 fails; 0 for no fault */
    bool forGood;   /* and so do all later calls of its kind */
    bool struck;
} Fault;

typedef struct Disk Disk;

struct Disk {
    File *files;
    int fileCount;
    Folder seen;
    Folder durable;
    NameChange *nameChanges;
    size_t nameChangeCount;
    Descriptor descriptors[MOST_DESCRIPTORS];
    uint64_t random;

    /* For a test to set. */
    Fault fault;
    size_t room; /* the most bytes that all files may hold; 0 for no limit */
    void (*beforeChange)(void *context);
    bool (*ignoresSync)(void *context, int file); /* NO_FILE stands for the folder */
    void *context;

    /* For a test to read. */
    long changes; /* calls that could change the disk, and opens for writing */
    long syncs;
    int held; /* descriptors and reservations of memory */
};

/* ---- The disk (disk.c, disk_seam.c) ---- */

Disk *newDisk(uint64_t seed);
void freeDisk(Disk *disk);

/* The library uses this disk from now on, or with NULL the real one. Returns the one before. */
Disk *useDisk(Disk *disk);

/* What a program sees of a file, or NULL. A test may change it, as damage does. */
Content *contentOf(const Disk *disk, const char *name);
/* Makes or replaces a file, durably. With NULL, removes it. */
void putFile(Disk *disk, const char *name, const Content *content);
/* "" for a file that has none. */
const char *nameOfFile(const Disk *disk, int file);
size_t bytesInUse(const Disk *disk);

/* ---- Crashes (disk_crash.c). Each gives a new disk, and leaves the old one to run on. ---- */

typedef enum {
    LOSE_ALL,
    LOSE_ALL_BUT_LAST, /* of each file, and of the folder */
    LOSE_ONE,
    LOSE_SOME, /* and reorder the rest */
    TEAR_SOME, /* at any byte, with junk where a file grew but its bytes never came */
    LOSS_KINDS
} Loss;

Disk *afterPowerLoss(Disk *disk, Loss loss);

/* The process is gone, but what it did not sync is still only in memory. */
Disk *afterKill(Disk *disk);

/* ---- Between those files ---- */

uint64_t diskRandom(Disk *disk);
size_t diskRandomBelow(Disk *disk, size_t bound);
/* As realloc, but it never fails. */
void *resized(void *block, size_t size);
void resizeContent(Content *content, size_t size);
void copyContent(Content *to, const Content *from);
void applyFileChange(Content *content, FileChange change);
void recordFileChange(File *file, FileChange change);
void applyNameChange(Folder *folder, const NameChange *change);
int addFile(Disk *disk);
void changeFile(File *file, FileChange change);
void forgetChanges(File *file);
Name nameOf(const char *path);
int lookUp(const Disk *disk, const char *path);
void changeName(Disk *disk, const char *from, const char *to, int file);
void settleNames(Disk *disk);
/* What a failed sync does to a file. */
void dropDirtyPages(Disk *disk, File *file);

#endif
