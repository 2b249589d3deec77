#include "sm_header.h"

#include "db_cpu.h"

enum {
    AT_VERSION = 6,
    AT_ID = 8,
    AT_GENERATION = 16,
    AT_PAGE_COUNT = 20,
    AT_FIRST_FREE = 24,
    AT_KIND = 28,
    AT_PAGE_SHIFT = 29,
    AT_STATE = 30,
    AT_CHECKSUM = 60,
    CHECKSUM_BYTES = 4
};

static const uint8_t magic[AT_VERSION] = {'m', 'i', 'n', 'i', 'd', 'b'};

static uint32_t checksum(uint32_t fileNumber, uint32_t pageNumber, const uint8_t *bytes,
                         size_t size)
{
    uint8_t place[8];
    db_store32(place, fileNumber);
    db_store32(place + 4, pageNumber);
    return db_kernels.crc(db_kernels.crc(0, place, sizeof place), bytes, size);
}

bool sm_isPageSize(int64_t size)
{
    return size >= SM_MIN_PAGE_SIZE && size <= SM_MAX_PAGE_SIZE && (size & (size - 1)) == 0;
}

void sm_encodeHeader(const sm_Header *header, uint32_t fileNumber, uint8_t bytes[SM_HEADER_BYTES])
{
    memcpy(bytes, magic, sizeof magic);
    db_store16(bytes + AT_VERSION, header->version);
    db_store64(bytes + AT_ID, header->id);
    db_store32(bytes + AT_GENERATION, header->generation);
    db_store32(bytes + AT_PAGE_COUNT, header->pageCount);
    db_store32(bytes + AT_FIRST_FREE, header->firstFree);
    bytes[AT_KIND] = header->kind;
    bytes[AT_PAGE_SHIFT] = (uint8_t)__builtin_ctz(header->pageSize);
    memcpy(bytes + AT_STATE, header->state, SM_STATE_BYTES);
    db_store32(bytes + AT_CHECKSUM, checksum(fileNumber, 0, bytes, AT_CHECKSUM));
}

static bool hasChecksumOfVersion(const uint8_t bytes[SM_HEADER_BYTES], uint32_t fileNumber,
                                 uint8_t version)
{
    uint8_t guarded[AT_CHECKSUM];
    memcpy(guarded, bytes, sizeof guarded);
    guarded[AT_VERSION] = version;
    return db_load32(bytes + AT_CHECKSUM) == checksum(fileNumber, 0, guarded, sizeof guarded);
}

bool sm_decodeHeader(const uint8_t bytes[SM_HEADER_BYTES], uint32_t fileNumber, sm_Header *header)
{
    *header = (sm_Header){.id = db_load64(bytes + AT_ID),
                          .generation = db_load32(bytes + AT_GENERATION),
                          .pageCount = db_load32(bytes + AT_PAGE_COUNT),
                          .firstFree = db_load32(bytes + AT_FIRST_FREE),
                          .pageSize = bytes[AT_PAGE_SHIFT] < 32 ? 1U << bytes[AT_PAGE_SHIFT] : 0,
                          .kind = bytes[AT_KIND],
                          .version = bytes[AT_VERSION]};
    memcpy(header->state, bytes + AT_STATE, SM_STATE_BYTES);
    const bool matches = hasChecksumOfVersion(bytes, fileNumber, header->version);
    header->justUpgraded =
        !matches && header->version == 2 && hasChecksumOfVersion(bytes, fileNumber, 1);
    return (matches || header->justUpgraded) && db_load16(bytes + AT_VERSION) != 0 &&
           sm_isPageSize(header->pageSize) && header->pageCount <= SM_MAX_PAGES &&
           header->firstFree < header->pageCount;
}

RC sm_checkVersion(const char *path, unsigned version)
{
    if (version <= SM_FORMAT_VERSION)
        return RC_OK;
    return DB_FAIL(RC_FORMAT_TOO_NEW,
                   "%s has format version %u on page 0, and minidb " MINIDB_VERSION
                   " reads up to version %d: it needs a newer minidb",
                   path, version, SM_FORMAT_VERSION);
}

static RC checkPadding(const sm_File *file, uint32_t pageSize, bool *intact)
{
    static const uint8_t zeros[PAGE_SIZE];
    uint8_t bytes[PAGE_SIZE];
    for (size_t at = SM_HEADER_BYTES; *intact && at < pageSize; at += sizeof bytes) {
        const size_t size = db_min(sizeof bytes, pageSize - at);
        size_t got;
        DB_TRY(sm_read(file, bytes, size, at, &got));
        *intact = got == size && memcmp(bytes, zeros, size) == 0;
    }
    return RC_OK;
}

RC sm_readHeader(const sm_File *file, uint32_t fileNumber, sm_Header *header, bool *intact)
{
    uint8_t bytes[SM_HEADER_BYTES] = {0};
    size_t got;
    DB_TRY(sm_read(file, bytes, sizeof bytes, 0, &got));
    *intact = sm_decodeHeader(bytes, fileNumber, header);
    if (memcmp(bytes, magic, sizeof magic) != 0 || got < AT_ID ||
        bytes[AT_VERSION + 1] != 0 /* as in a text that starts with our name */) {
        *intact = false;
        return DB_FAIL(RC_WRONG_FILE_TYPE, "%s is not a minidb file: %s", file->path,
                       got ? "page 0 lacks the magic number" : "it is empty, without even page 0");
    }
    DB_TRY(sm_checkVersion(file->path, db_load16(bytes + AT_VERSION)));
    return checkPadding(file, header->pageSize, intact);
}

RC sm_peekHeader(const sm_File *file, uint32_t fileNumber, sm_Header *header, bool *intact)
{
    uint8_t bytes[SM_HEADER_BYTES] = {0};
    size_t got;
    DB_TRY(sm_read(file, bytes, sizeof bytes, 0, &got));
    *intact = sm_decodeHeader(bytes, fileNumber, header);
    return RC_OK;
}

RC sm_upgradeHeader(const sm_File *file)
{
    const uint8_t version = 2;
    DB_TRY(sm_write(file, &version, 1, AT_VERSION));
    return sm_sync(file);
}

static uint32_t pageChecksum(const uint8_t *page, uint32_t pageSize, uint32_t fileNumber,
                             uint32_t pageNumber)
{
    return checksum(fileNumber, pageNumber, page + CHECKSUM_BYTES, pageSize - CHECKSUM_BYTES);
}

void sm_setChecksum(uint8_t *page, uint32_t pageSize, uint32_t fileNumber, uint32_t pageNumber)
{
    db_store32(page, pageChecksum(page, pageSize, fileNumber, pageNumber));
}

bool sm_isChecksumRight(const uint8_t *page, uint32_t pageSize, uint32_t fileNumber,
                        uint32_t pageNumber)
{
    return db_load32(page) == pageChecksum(page, pageSize, fileNumber, pageNumber);
}

void sm_nameDamagedPage(const char *path, uint32_t page)
{
    db_setMessage("%s: page %u is damaged: %s", path, page, RC_message);
}
