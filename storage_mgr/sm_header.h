/*
 * Page 0 of every table and tree, and the checksum of every other page.
 *
 *   offset  size
 *        0     6  "minidb"
 *        6     2  format version, below 256
 *        8     8  id, shared by the files of one store
 *       16     4  generation: drawn anew for each checkpoint, and given to the files that it writes
 *       20     4  pages in the file, this one included
 *       24     4  first free page, or 0
 *       28     1  kind of file
 *       29     1  log2 of the page size
 *       30    30  the owner's state
 *       60     4  checksum of bytes 0 to 59
 *       64        zeros
 *
 * Every other page has its checksum in bytes 0 to 3. A checksum is the CRC-32C of the file's number
 * and the page's number, four bytes each, followed by the bytes that it guards.
 */
#ifndef MINIDB_SM_HEADER_H
#define MINIDB_SM_HEADER_H

#include "sm_file.h"

enum {
    SM_FORMAT_VERSION = 2,
    SM_HEADER_BYTES = 64,
    SM_STATE_BYTES = 30,
    SM_MIN_PAGE_SIZE = 64,
    SM_MAX_PAGE_SIZE = 65536
};

#define SM_MAX_PAGES 0x7FFFFFFFU

/* File numbers. Any other number N stands for the member NAME.N. */
#define SM_MAIN_FILE 0xFFFFFFFFU
#define SM_KEY_MEMBER 0xFFFFFFFEU /* NAME.key */

typedef struct {
    uint64_t id;
    uint32_t generation;
    uint32_t pageCount;
    uint32_t firstFree;
    uint32_t pageSize;
    uint8_t kind;
    uint8_t version;
    bool justUpgraded; /* see sm_upgradeHeader */
    uint8_t state[SM_STATE_BYTES];
} sm_Header;

bool sm_isPageSize(int64_t size);

void sm_encodeHeader(const sm_Header *header, uint32_t fileNumber, uint8_t bytes[SM_HEADER_BYTES]);
/* Fills in `header` in any case, and tells whether the bytes are intact and make sense. */
bool sm_decodeHeader(const uint8_t bytes[SM_HEADER_BYTES], uint32_t fileNumber, sm_Header *header);

/*
 * Reads page 0. RC_WRONG_FILE_TYPE and RC_FORMAT_TOO_NEW are errors, but mere damage is left to
 * the caller, who may have a log that mends it.
 */
RC sm_readHeader(const sm_File *file, uint32_t fileNumber, sm_Header *header, bool *intact);

/* The same for the first 64 bytes alone, and with no error but that of the read. */
RC sm_peekHeader(const sm_File *file, uint32_t fileNumber, sm_Header *header, bool *intact);

/*
 * Raises the version of a main file from 1 to 2, durably. It writes a single byte, which cannot be
 * torn, and so the header keeps the checksum of version 1 until it is next written.
 */
RC sm_upgradeHeader(const sm_File *file);

/* RC_FORMAT_TOO_NEW if this build cannot read that format version. */
RC sm_checkVersion(const char *path, unsigned version);

/* These set and test the checksum of a page other than page 0. */
void sm_setChecksum(uint8_t *page, uint32_t pageSize, uint32_t fileNumber, uint32_t pageNumber);
bool sm_isChecksumRight(const uint8_t *page, uint32_t pageSize, uint32_t fileNumber,
                        uint32_t pageNumber);

/* Puts "PATH: page N is damaged: " before the current message. */
void sm_nameDamagedPage(const char *path, uint32_t page);

#endif
