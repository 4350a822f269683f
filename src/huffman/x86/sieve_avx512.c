#include "huffman/x86/sieve_avx512.h"

static WH_ALWAYS_INLINE size_t put_places(uint64_t passed, size_t first, uint32_t *places)
{
    const __m512i in_order = _mm512_set_epi64(
        0x3f3e3d3c3b3a3938, 0x3736353433323130, 0x2f2e2d2c2b2a2928, 0x2726252423222120,
        0x1f1e1d1c1b1a1918, 0x1716151413121110, 0x0f0e0d0c0b0a0908, 0x0706050403020100);
    __m512i packed = _mm512_mask_compress_epi8(in_order, passed, in_order);
    const size_t count = (size_t)__builtin_popcountll(passed);
    size_t done = 0;
    do {
        _mm512_storeu_si512(places + done,
                            _mm512_add_epi32(_mm512_cvtepu8_epi32(_mm512_castsi512_si128(packed)),
                                             _mm512_set1_epi32((int)first)));
        packed = _mm512_alignr_epi32(packed, packed, 4);
        done += 16;
    } while (WH_UNLIKELY(done < count));
    return count;
}

static WH_ALWAYS_INLINE size_t sift(const wh_sieve *shared, const size_t layers,
                                    const uint32_t *ranks, size_t count, uint32_t *places)
{
    const wh_sieve sieve = *shared; /* a copy that no store can alias stays in registers */
    __m512i numbers[4];
    size_t passed = 0, at = 0;
    for (; at + 64 <= count; at += 64) {
        for (size_t i = 0; i < 4; i++) numbers[i] = _mm512_loadu_si512(ranks + at + 16 * i);
        passed += put_places(sift_vectors(&sieve, layers, numbers), at, places + passed);
    }
    if (at == count) return passed;
    const uint64_t left = (1ULL << (count - at)) - 1;
    for (size_t i = 0; i < 4; i++)
        numbers[i] = _mm512_maskz_loadu_epi32((__mmask16)(left >> 16 * i), ranks + at + 16 * i);
    return passed + put_places(sift_vectors(&sieve, layers, numbers) & left, at, places + passed);
}

size_t wh_sift_avx512(const wh_sieve *sieve, const uint32_t *ranks, size_t count, uint32_t *places)
{
    return sieve->count <= WH_SIEVE_FEW ? sift(sieve, WH_SIEVE_FEW_LAYERS, ranks, count, places)
                                        : sift(sieve, WH_SIEVE_LAYERS, ranks, count, places);
}
