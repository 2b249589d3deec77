/* The portable kernels, and the choice of the best ones for this processor. */
#include "db_cpu.h"

#include <pthread.h>

#define CASTAGNOLI 0x82F63B78U

/* crcTable[n][b] is the CRC of the byte b followed by n zeros, so a step takes eight bytes. */
static uint32_t crcTable[8][256];
static pthread_once_t crcTableOnce = PTHREAD_ONCE_INIT;

static void fillCrcTable(void)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int zeros = 0; zeros < 8; zeros++) {
            for (int bit = 0; bit < 8; bit++)
                crc = crc >> 1 ^ (crc & 1 ? CASTAGNOLI : 0);
            crcTable[zeros][byte] = crc;
        }
    }
}

static uint32_t crcPortable(uint32_t crc, const uint8_t *bytes, size_t size)
{
    pthread_once(&crcTableOnce, fillCrcTable);
    crc = ~crc;
    for (; size >= 8; bytes += 8, size -= 8) {
        const uint64_t word = db_load64(bytes) ^ crc;
        crc = 0;
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++)
            crc ^= crcTable[7 - i][word >> 8 * i & 0xFF];
    }
    for (; size > 0; bytes++, size--)
        crc = crc >> 8 ^ crcTable[0][(crc ^ *bytes) & 0xFF];
    return ~crc;
}

static size_t countBelow32Portable(const uint8_t *numbers, size_t count, uint32_t key)
{
    return db_countBelow(numbers, 4, count, key);
}

static size_t countBelow64Portable(const uint8_t *numbers, size_t count, uint64_t key)
{
    return db_countBelow(numbers, 8, count, key);
}

const db_Kernels db_portableKernels = {crcPortable, countBelow32Portable, countBelow64Portable};
db_Kernels db_kernels = {crcPortable, countBelow32Portable, countBelow64Portable};

#ifndef MINIDB_PORTABLE
__attribute__((constructor)) static void chooseKernels(void)
{
    db_useX86Kernels(&db_kernels);
    db_useArmKernels(&db_kernels);
}
#endif
