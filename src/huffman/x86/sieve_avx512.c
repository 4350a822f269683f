#include "huffman/sieve.h"

#include <immintrin.h>

size_t wh_sift_avx512(const wh_sieve *sieve, const uint32_t *ranks, size_t count, uint32_t *places)
{
    __m512i low[WH_SIEVE_LAYERS], high[WH_SIEVE_LAYERS];
    for (size_t layer = 0; layer < WH_SIEVE_LAYERS; layer++) {
        low[layer] = _mm512_loadu_si512(sieve->bits[layer]);
        high[layer] = _mm512_loadu_si512(sieve->bits[layer] + 16);
    }
    const __m512i multiplier = _mm512_set1_epi32((int)WH_SIEVE_MULTIPLIER),
                  one = _mm512_set1_epi32(1);
    __m512i place = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    size_t passed = 0;
    for (size_t at = 0; at < count; at += 16) {
        const __m512i hashes = _mm512_mullo_epi32(_mm512_loadu_si512(ranks + at), multiplier);
        __m512i held = one;
#pragma GCC unroll 4
        for (size_t layer = 0; layer < WH_SIEVE_LAYERS; layer++) {
            const __m512i bit = _mm512_srli_epi32(hashes, wh_sieve_shift(layer));
            const __m512i word =
                _mm512_permutex2var_epi32(low[layer], _mm512_srli_epi32(bit, 5), high[layer]);
            held = _mm512_and_si512(held, _mm512_rorv_epi32(word, bit));
        }
        __mmask16 passes = _mm512_test_epi32_mask(held, held);
        if (count - at < 16) passes = (__mmask16)_bzhi_u32(passes, (uint32_t)(count - at));
        _mm512_storeu_si512(places + passed, _mm512_maskz_compress_epi32(passes, place));
        passed += (size_t)__builtin_popcount(passes);
        place = _mm512_add_epi32(place, _mm512_set1_epi32(16));
    }
    return passed;
}
