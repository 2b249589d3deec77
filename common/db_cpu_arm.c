/* Kernels for arm64: CRC by the CRC32 extension, search by NEON. */
#include "db_cpu.h"

#if defined(__aarch64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#include <arm_neon.h>

#ifdef __linux__
#include <sys/auxv.h>
#define HAS_CRC (getauxval(AT_HWCAP) & HWCAP_CRC32)
#elif defined(__APPLE__) || defined(__ARM_FEATURE_CRC32)
#define HAS_CRC true
#else
#define HAS_CRC false
#endif

#ifdef __clang__
#define WITH_CRC __attribute__((target("crc")))
#define CRC_OF_WORD __builtin_arm_crc32cd
#define CRC_OF_BYTE __builtin_arm_crc32cb
#else
#define WITH_CRC __attribute__((target("+crc")))
#define CRC_OF_WORD __builtin_aarch64_crc32cx
#define CRC_OF_BYTE __builtin_aarch64_crc32cb
#endif

WITH_CRC static uint32_t crcArm(uint32_t crc, const uint8_t *bytes, size_t size)
{
    crc = ~crc;
    for (; size >= 8; bytes += 8, size -= 8)
        crc = CRC_OF_WORD(crc, db_load64(bytes));
    for (; size > 0; bytes++, size--)
        crc = CRC_OF_BYTE(crc, *bytes);
    return ~crc;
}

enum { VECTOR_BYTES = 16, WINDOW_BYTES = 4 * VECTOR_BYTES };

/*
 * A comparison sets every byte of a number that is below the key to -1. Subtracting the results
 * counts those bytes, and dividing by the width counts the numbers.
 */
DB_INLINE size_t countBelowNeon(const uint8_t *numbers, size_t width, size_t count, uint64_t key)
{
    if (count < WINDOW_BYTES / width)
        return db_countBelow(numbers, width, count, key);
    const size_t first = db_narrow(numbers, width, count, key, WINDOW_BYTES / width);
    uint8x16_t bytesBelow = vdupq_n_u8(0);
    for (size_t at = 0; at < WINDOW_BYTES; at += VECTOR_BYTES) {
        const uint8x16_t some = vld1q_u8(numbers + first * width + at);
        const uint8x16_t below =
            width == 4
                ? vreinterpretq_u8_u32(
                      vcltq_u32(vreinterpretq_u32_u8(some), vdupq_n_u32((uint32_t)key)))
                : vreinterpretq_u8_u64(vcltq_u64(vreinterpretq_u64_u8(some), vdupq_n_u64(key)));
        bytesBelow = vsubq_u8(bytesBelow, below);
    }
    return first + vaddvq_u8(bytesBelow) / width;
}

static size_t countBelow32Neon(const uint8_t *numbers, size_t count, uint32_t key)
{
    return countBelowNeon(numbers, 4, count, key);
}

static size_t countBelow64Neon(const uint8_t *numbers, size_t count, uint64_t key)
{
    return countBelowNeon(numbers, 8, count, key);
}

void db_useArmKernels(db_Kernels *kernels)
{
    kernels->countBelow32 = countBelow32Neon;
    kernels->countBelow64 = countBelow64Neon;
    if (HAS_CRC)
        kernels->crc = crcArm;
}

#else

void db_useArmKernels(db_Kernels *kernels)
{
    (void)kernels;
}

#endif
