/* Kernels for x86-64: CRC by SSE 4.2, search by AVX2. */
#include "db_cpu.h"

#ifdef __x86_64__
#include <cpuid.h>
#include <immintrin.h>

#define SSE42 __attribute__((target("sse4.2")))
#define AVX2 __attribute__((target("avx2,popcnt")))

/*
 * The CRC instruction takes three cycles, but a new one can start in every cycle. So the bytes are
 * cut into stripes, and the CRCs of three stripes are computed side by side. Two such rounds cover
 * nearly all of a 4 KiB page.
 */
enum { STRIPE = 680 };

/*
 * A CRC is linear: that of two stripes is the CRC of the first followed by a stripe of zeros, xor
 * that of the second. This table has the effect of those zeros on each byte of a CRC.
 */
static uint32_t skipTable[4][256];

SSE42 static void fillSkipTable(void)
{
    for (int position = 0; position < 4; position++) {
        for (uint32_t bit = 1; bit < 256; bit *= 2) {
            uint64_t crc = bit << 8 * position;
            for (int i = 0; i < STRIPE; i += 8)
                crc = _mm_crc32_u64(crc, 0);
            for (uint32_t lower = 0; lower < bit; lower++)
                skipTable[position][bit + lower] = (uint32_t)crc ^ skipTable[position][lower];
        }
    }
}

static uint64_t skipStripe(uint64_t crc)
{
    return skipTable[0][crc & 0xFF] ^ skipTable[1][crc >> 8 & 0xFF] ^
           skipTable[2][crc >> 16 & 0xFF] ^ skipTable[3][crc >> 24 & 0xFF];
}

SSE42 static uint32_t crcSse42(uint32_t start, const uint8_t *bytes, size_t size)
{
    uint64_t crc = ~start;
    for (; size >= 3 * STRIPE; bytes += 3 * STRIPE, size -= 3 * STRIPE) {
        uint64_t second = 0;
        uint64_t third = 0;
        for (const uint8_t *at = bytes; at < bytes + STRIPE; at += 8) {
            crc = _mm_crc32_u64(crc, db_load64(at));
            second = _mm_crc32_u64(second, db_load64(at + STRIPE));
            third = _mm_crc32_u64(third, db_load64(at + 2 * STRIPE));
        }
        crc = skipStripe(skipStripe(crc) ^ second) ^ third;
    }
    for (; size >= 8; bytes += 8, size -= 8)
        crc = _mm_crc32_u64(crc, db_load64(bytes));
    for (; size > 0; bytes++, size--)
        crc = _mm_crc32_u8((uint32_t)crc, *bytes);
    return ~(uint32_t)crc;
}

enum { VECTOR_BYTES = 32, VECTORS = 4, WINDOW_BYTES = VECTORS * VECTOR_BYTES };

/* AVX2 compares signed numbers, so both sides have their top bit flipped. */
AVX2 DB_INLINE size_t countBelowAvx2(const uint8_t *numbers, size_t width, size_t count,
                                     uint64_t key)
{
    if (count < WINDOW_BYTES / width)
        return db_countBelow(numbers, width, count, key);
    const size_t first = db_narrow(numbers, width, count, key, WINDOW_BYTES / width);
    const __m256i top = width == 4 ? _mm256_set1_epi32(INT32_MIN) : _mm256_set1_epi64x(INT64_MIN);
    const __m256i keys = _mm256_xor_si256(top, width == 4 ? _mm256_set1_epi32((int32_t)key)
                                                          : _mm256_set1_epi64x((int64_t)key));
    size_t bytesBelow = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < VECTORS; i++) {
        const void *at = numbers + first * width + i * VECTOR_BYTES;
        const __m256i some = _mm256_xor_si256(top, _mm256_loadu_si256(at));
        const __m256i below =
            width == 4 ? _mm256_cmpgt_epi32(keys, some) : _mm256_cmpgt_epi64(keys, some);
        bytesBelow += (size_t)__builtin_popcount((unsigned)_mm256_movemask_epi8(below));
    }
    return first + bytesBelow / width;
}

AVX2 static size_t countBelow32Avx2(const uint8_t *numbers, size_t count, uint32_t key)
{
    return countBelowAvx2(numbers, 4, count, key);
}

AVX2 static size_t countBelow64Avx2(const uint8_t *numbers, size_t count, uint64_t key)
{
    return countBelowAvx2(numbers, 8, count, key);
}

/* The system must also save the wide registers when it switches threads. */
__attribute__((target("xsave"))) static bool canUseAvx2(unsigned features)
{
    enum { SAVES_XMM_AND_YMM = 6 };
    unsigned unused;
    unsigned extended = 0;
    __get_cpuid_count(7, 0, &unused, &extended, &unused, &unused);
    return (extended & bit_AVX2) && (features & bit_OSXSAVE) &&
           (_xgetbv(0) & SAVES_XMM_AND_YMM) == SAVES_XMM_AND_YMM;
}

/*
 * This asks the processor directly, because __builtin_cpu_supports needs a support library that not
 * every linker adds.
 */
void db_useX86Kernels(db_Kernels *kernels)
{
    unsigned unused;
    unsigned features = 0;
    __get_cpuid(1, &unused, &unused, &features, &unused);
    if (features & bit_SSE4_2) {
        fillSkipTable();
        kernels->crc = crcSse42;
    }
    if (canUseAvx2(features)) {
        kernels->countBelow32 = countBelow32Avx2;
        kernels->countBelow64 = countBelow64Avx2;
    }
}

#else

void db_useX86Kernels(db_Kernels *kernels)
{
    (void)kernels;
}

#endif
