/* One pass of 64 numbers through a sieve. */
#ifndef WH_HUFFMAN_X86_SIEVE_AVX512_H
#define WH_HUFFMAN_X86_SIEVE_AVX512_H

#include "base/bytes.h"
#include "huffman/sieve.h"

#include <immintrin.h>

static WH_ALWAYS_INLINE __mmask64 try_layer(const wh_sieve *sieve, size_t layer, __mmask64 passed,
                                            __m512i bytes, __m512i selected)
{
    const uint8_t *const table = sieve->layers[layer];
    return _mm512_mask_test_epi8_mask(
        passed,
        _mm512_permutex2var_epi8(_mm512_loadu_si512(table), bytes, _mm512_loadu_si512(table + 64)),
        _mm512_permutexvar_epi8(selected, _mm512_loadu_si512(sieve->selectors[layer])));
}

/* A bit for each number that passes, in order. */
static WH_ALWAYS_INLINE uint64_t sift_vectors(const wh_sieve *sieve, const __m512i numbers[4])
{
    /* Picks the lowest byte of 32 numbers, and then their next. */
    const __m512i planes = _mm512_set_epi64(
        0x7d7975716d696561, 0x5d5955514d494541, 0x3d3935312d292521, 0x1d1915110d090501,
        0x7c7874706c686460, 0x5c5854504c484440, 0x3c3834302c282420, 0x1c1814100c080400);
    const __m512i early = _mm512_permutex2var_epi8(numbers[0], planes, numbers[1]);
    const __m512i late = _mm512_permutex2var_epi8(numbers[2], planes, numbers[3]);
    const __m512i low = _mm512_shuffle_i32x4(early, late, 0x44),
                  high = _mm512_shuffle_i32x4(early, late, 0xee);
    const __m512i mean = _mm512_avg_epu8(low, high);
    return try_layer(sieve, 2,
                     try_layer(sieve, 1, try_layer(sieve, 0, UINT64_MAX, low, high), high, mean),
                     mean, low);
}

#endif
