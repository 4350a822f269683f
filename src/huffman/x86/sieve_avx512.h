/* One pass of 64 numbers through a sieve. */
#ifndef WH_HUFFMAN_X86_SIEVE_AVX512_H
#define WH_HUFFMAN_X86_SIEVE_AVX512_H

#include "base/bytes.h"
#include "huffman/sieve.h"

#include <immintrin.h>

/* A bit for each number that passes, in order. */
static WH_ALWAYS_INLINE uint64_t sift_vectors(const wh_sieve *sieve, const size_t layers,
                                              const __m512i numbers[4])
{
    /* Picks the lowest byte of 32 numbers, and then their next. */
    const __m512i planes = _mm512_set_epi64(
        0x7d7975716d696561, 0x5d5955514d494541, 0x3d3935312d292521, 0x1d1915110d090501,
        0x7c7874706c686460, 0x5c5854504c484440, 0x3c3834302c282420, 0x1c1814100c080400);
    const __m512i early = _mm512_permutex2var_epi8(numbers[0], planes, numbers[1]);
    const __m512i late = _mm512_permutex2var_epi8(numbers[2], planes, numbers[3]);
    __m512i bytes = _mm512_shuffle_i32x4(early, late, 0x44),
            selected = _mm512_shuffle_i32x4(early, late, 0xee);
    __mmask64 passed = UINT64_MAX;
#pragma GCC unroll 8
    for (size_t layer = 0; layer < layers; layer++) {
        const uint8_t *const table = sieve->layers[layer];
        passed = _mm512_mask_test_epi8_mask(
            passed,
            _mm512_permutex2var_epi8(_mm512_loadu_si512(table), bytes,
                                     _mm512_loadu_si512(table + 64)),
            _mm512_permutexvar_epi8(selected, _mm512_loadu_si512(sieve->selectors)));
        const __m512i mixed =
            layer % 2 ? _mm512_xor_si512(bytes, selected) : _mm512_avg_epu8(bytes, selected);
        bytes = selected;
        selected = mixed;
    }
    return passed;
}

#endif
